//! Changing the program and looking at it.

use harrop_logic::{Context, Formula, Term, data_term, elaborate_clause, is_connective, reify_clause, reify_formula};
use harrop_syntax::Dialect::{self, Harrop, Prolog};
use smallvec::SmallVec;

use super::{Builtin, Effect, Reads};
use crate::database::{Body, Origin, PredicateId, Setting};
use crate::fault::{Fault, Outcome, indicator};
use crate::machine::Machine;
use crate::term::{Atom, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    change("assert", 1, |machine, x| assert(machine, x[0], false, machine.caller_dialect())),
    change("assert", 1, |machine, x| assert(machine, x[0], false, Harrop)).for_dialect(Harrop),
    change("assert", 1, |machine, x| assert(machine, x[0], false, Prolog)).for_dialect(Prolog),
    change("assertz", 1, |machine, x| assert(machine, x[0], false, machine.caller_dialect())),
    change("assertz", 1, |machine, x| assert(machine, x[0], false, Harrop)).for_dialect(Harrop),
    change("assertz", 1, |machine, x| assert(machine, x[0], false, Prolog)).for_dialect(Prolog),
    change("asserta", 1, |machine, x| assert(machine, x[0], true, machine.caller_dialect())),
    change("asserta", 1, |machine, x| assert(machine, x[0], true, Harrop)).for_dialect(Harrop),
    change("asserta", 1, |machine, x| assert(machine, x[0], true, Prolog)).for_dialect(Prolog),
    change("$retract", 3, retract).reads(Reads::Nothing),
    change("$dynamic", 2, |machine, x| {
        let (name, arity) = named_predicate(machine, x)?;
        machine.refuse_if_reserved(name, arity)?;
        let predicate = machine.database.predicate(name, arity, Origin::Program);
        machine.make_dynamic(predicate);
        Ok(true)
    }),
    change("$retractall", 1, |machine, x| {
        let (name, arity) = machine.head_argument(x[0])?;
        machine.changeable(name, arity).map(|_| true)
    }),
    change("$consult", 2, consult_clause),
    change("$abolish", 2, |machine, x| {
        let (name, arity) = named_predicate(machine, x)?;
        let id = machine.changeable(name, arity)?;
        (machine.database[id].defined, machine.database[id].dynamic) = (false, false);
        machine.code.unlink_all();
        Ok(true)
    }),
    change("$forget", 2, |machine, x| {
        let (name, arity) = named_predicate(machine, x)?;
        if let Some(id) = machine.database.find(name, arity, Origin::Program) {
            machine.erase_all(id);
        }
        Ok(true)
    }),
    Builtin::new("$clause_parts", 3, clause_parts).reads(Reads::Nothing),
    Builtin::new("$readable", 2, readable).reads(Reads::Nothing),
    Builtin::new("$clause", 3, |machine, x| clause(machine, x, false)).reads(Reads::Nothing),
    Builtin::new("$clause_as_written", 3, |machine, x| clause(machine, x, true)).reads(Reads::Nothing),
    Builtin::new("$predicates", 2, predicates),
    Builtin::new("$properties", 2, properties),
];

/// The predicates of the ISO standard that programs are most likely to change by mistake.
const RESERVED: &str = "is/2 </2 >/2 =</2 >=/2 =:=/2 =\\=/2 ==/2 \\==/2 =../2 call/1 catch/3 throw/1 findall/3 \
    bagof/3 setof/3 var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 callable/1 functor/3 arg/3 \
    copy_term/2 compare/3 asserta/1 assertz/1 retract/1 abolish/1 clause/2 atom_length/2 atom_chars/2 atom_codes/2 \
    length/2 sort/2 write/1 nl/0 read/1 once/1 repeat/0 halt/0 halt/1";

pub(super) const fn change(name: &'static str, arity: usize, run: fn(&mut Machine, &[Word]) -> Outcome) -> Builtin {
    Builtin::new(name, arity, run).reads(Reads::Values).effect(Effect::Changes)
}

impl Machine {
    fn head_argument(&self, head: Word) -> Outcome<(Atom, usize)> {
        self.heap.name_and_arity(head).ok_or_else(|| self.wrong_type("callable", head))
    }

    /// The head and the body of a term that is a rule or a fact.
    fn head_and_body(&self, clause: Word) -> (Word, Word) {
        let clause = self.unqualified(clause);
        if clause.has_functor(atoms::RULE) {
            return (self.unqualified(self.heap.argument(clause, 0)), self.heap.argument(clause, 1));
        }
        (clause, atoms::TRUE.into())
    }

    fn is_connective(&self, name: Atom, arity: usize) -> bool {
        is_connective(self.heap.symbols.text(name), arity, &Context { dialect: self.dialect, system: &*self.system })
    }

    fn is_reserved(&self, name: Atom, arity: usize) -> bool {
        let text = self.heap.symbols.text(name);
        let key = format!("{text}/{arity}");
        self.is_connective(name, arity)
            || RESERVED.split(' ').any(|reserved| reserved == key) && !self.is_defined_by_program(text, arity)
    }

    fn refuse_if_reserved(&self, name: Atom, arity: usize) -> Outcome<()> {
        if self.is_reserved(name, arity) {
            return Err(Fault::error(self.no_permission("modify", "static_procedure", name, arity)));
        }
        Ok(())
    }

    fn no_permission(&self, action: &str, kind: &str, name: Atom, arity: usize) -> Term {
        let predicate = indicator(self.heap.symbols.text(name), arity);
        Term::tree("permission_error", [Term::atom(action), Term::atom(kind), predicate])
    }

    /// The dynamic predicate with this name, which is made if there is no predicate yet.
    fn changeable(&mut self, name: Atom, arity: usize) -> Outcome<PredicateId> {
        match self.database.find(name, arity, Origin::Program) {
            Some(id) if self.database[id].dynamic => Ok(id),
            Some(id) if self.database[id].clauses.len() > 0 => Err(self.not_dynamic(id)),
            _ => {
                self.refuse_if_reserved(name, arity)?;
                let id = self.database.predicate(name, arity, Origin::Program);
                self.make_dynamic(id);
                Ok(id)
            }
        }
    }

    fn not_dynamic(&self, id: PredicateId) -> Box<Fault> {
        let (name, arity) = (self.database[id].name, self.database[id].arity);
        let shown = format!("{}/{arity}", harrop_syntax::quote_atom(self.heap.symbols.text(name), self.dialect));
        let message = format!("no permission to change the static predicate {shown}; declare `:- dynamic({shown}).`");
        Fault::explained(self.no_permission("modify", "static_procedure", name, arity), message)
    }

    /// The head and the body of a clause, with new variables.
    pub(super) fn clause_term(&mut self, id: PredicateId, clause: u32) -> (Word, Word) {
        let predicate = &self.database[id];
        let rule = match predicate.clauses.body(clause) {
            Body::Rule(rule) => rule.clone(),
            Body::Fact(head) => return (self.heap.load(head), atoms::TRUE.into()),
            _ => {
                let (name, arguments) = (predicate.name, self.fact_arguments(id, clause).unwrap_or_default());
                return (self.heap.term(name, &arguments), atoms::TRUE.into());
            }
        };
        let own = Some((predicate.name, predicate.arity));
        let source = rule.source.as_ref().map(|source| self.heap.load(source)).map(|term| self.head_and_body(term));
        source.filter(|(head, _)| self.heap.name_and_arity(*head) == own).unwrap_or_else(|| {
            let bare = harrop_logic::Clause { variables: Vec::new(), ..rule.clause.clone() };
            let term = self.heap.build(&data_term(&reify_clause(&bare), Harrop), &mut Vec::new());
            self.head_and_body(term)
        })
    }

    fn elaborated(&mut self, term: Word, dialect: Dialect) -> Outcome<Vec<harrop_logic::Clause>> {
        let sentence = self.sentence(term)?;
        elaborate_clause(&sentence, &Context { dialect, system: &*self.system }).map(|done| done.value).or_else(
            |errors| {
                let formal = Term::tree("type_error", [Term::atom("callable"), self.read(self.head_and_body(term).1)?]);
                Err(Fault::explained(formal, errors.first().map_or("this is no clause", |error| &error.message)))
            },
        )
    }
}

fn named_predicate(machine: &Machine, x: &[Word]) -> Outcome<(Atom, usize)> {
    let name = x[0].as_atom().ok_or_else(|| machine.wrong_type("atom", x[0]))?;
    let arity = u16::try_from(machine.natural_argument(x[1])?);
    Ok((name, arity.map_err(|_| Fault::beyond_limit("max_arity", "a predicate has at most 65535 arguments"))?.into()))
}

/// In a Harrop file `p(X + 1)` is `p(Z)` with a constraint on `Z`, so a clause has to keep its constraints to keep its meaning.
fn with_constraints(machine: &mut Machine, clause: Word) -> Outcome<Word> {
    let mut variables = machine.heap.variables(&[clause]);
    let constraint = machine.constraint_on(&variables)?;
    let (head, body) = machine.head_and_body(clause);
    let (name, arity) = machine.head_argument(head)?;
    if constraint == Formula::True || machine.is_connective(name, arity) {
        return Ok(clause);
    }
    let constraint = machine.heap.build(&data_term(&reify_formula(&constraint), Harrop), &mut variables);
    let braces = machine.named_term("{}", &[constraint]);
    let body = machine.named_term(",", &[braces, body]);
    Ok(machine.heap.compound(atoms::RULE, &[head, body]))
}

fn assert(machine: &mut Machine, clause: Word, in_front: bool, dialect: Dialect) -> Outcome {
    let clause =
        if dialect == Harrop && machine.context.store > 0 { with_constraints(machine, clause)? } else { clause };

    let (head, body) = machine.head_and_body(clause);
    let (name, arity) = machine.head_argument(head)?;
    let known = machine.database.find(name, arity, Origin::Program).filter(|id| machine.database[*id].dynamic);
    let is_compound_clause = known.is_none() && dialect == Harrop && machine.is_connective(name, arity);
    if !is_compound_clause {
        let predicate = known.map_or_else(|| machine.changeable(name, arity), Ok)?;
        machine.compact_if_due(predicate);
        if body == atoms::TRUE.into() {
            let arguments: SmallVec<[Word; 8]> = (0..arity).map(|at| machine.heap.argument(head, at)).collect();
            return machine.add_fact(predicate, &arguments, in_front).map(|()| true);
        }
    }
    let mut clauses = machine.elaborated(clause, dialect)?;
    if in_front {
        clauses.reverse();
    }
    let source = (clauses.len() == 1).then(|| machine.heap.store(clause).0);
    for clause in clauses {
        let name = machine.heap.symbols.atom(&clause.head.name);
        machine.changeable(name, clause.head.arguments.len())?;
        machine.add_clause(clause, Setting::Program(dialect), source.clone(), in_front)?;
    }
    Ok(true)
}

/// `'$consult'(Dialect, Clause)` adds a clause of a file that a goal loads.
fn consult_clause(machine: &mut Machine, x: &[Word]) -> Outcome {
    let dialect = machine.dialect_argument(x[0])?;
    let clauses = machine.elaborated(x[1], dialect)?;
    let source = (clauses.len() == 1).then(|| machine.heap.store(x[1]).0);
    for clause in clauses {
        machine.add_clause(clause, Setting::Program(dialect), source.clone(), false)?;
    }
    Ok(true)
}

/// `'$clause_parts'(Clause, Head, Body)`, for a clause that is to be retracted.
fn clause_parts(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (head, body) = machine.head_and_body(x[0]);
    let (name, arity) = machine.head_argument(head)?;
    match machine.database.find(name, arity, Origin::Program) {
        Some(id) if machine.database[id].dynamic => Ok(machine.unify(x[1], head)? && machine.unify(x[2], body)?),
        Some(id) if machine.database[id].clauses.len() > 0 => Err(machine.not_dynamic(id)),
        _ => machine.refuse_if_reserved(name, arity).map(|()| false),
    }
}

/// `'$readable'(Qualified, Head)`: the program has clauses for the head. The built-ins have none to show.
fn readable(machine: &mut Machine, x: &[Word]) -> Outcome {
    let head = machine.unqualified(x[0]);
    let (name, arity) = machine.head_argument(head)?;
    if machine.database.find(name, arity, Origin::Program).is_some_and(|id| machine.database[id].is_known()) {
        return machine.unify(x[1], head);
    }
    let text = machine.heap.symbols.text(name).clone();
    if machine.is_connective(name, arity) || machine.provided(&text, arity)?.is_some() {
        return Err(Fault::error(machine.no_permission("access", "private_procedure", name, arity)));
    }
    Ok(false)
}

/// The clause at a place that `'$enumerate'/2` gave, unless it has been erased.
fn clause_at(machine: &Machine, place: Word) -> Option<(PredicateId, u32)> {
    let (predicate, clause) = Some(place).filter(|place| place.is_integer())?.unpair();
    let id = Some(PredicateId(predicate)).filter(|id| (id.0 as usize) < machine.database.len())?;
    machine.database[id].clauses.stands(clause).then_some((id, clause))
}

/// `'$clause'(Place, Head, Body)`.
fn clause(machine: &mut Machine, x: &[Word], as_written: bool) -> Outcome {
    let Some((id, clause)) = clause_at(machine, x[0]) else { return Ok(false) };
    let (mut head, mut body) = machine.clause_term(id, clause);
    if body.is_variable() {
        body = machine.named_term("call", &[body]);
    }
    if let Body::Rule(rule) = machine.database[id].clauses.body(clause)
        && rule.setting == Setting::Program(Harrop)
        && machine.signature.arithmetic
        && !as_written
    {
        (head, body) = machine.unfolded(head, body)?;
    }
    Ok(machine.unify(x[1], head)? && machine.unify(x[2], body)?)
}

/// `'$retract'(Place, Head, Body)`.
fn retract(machine: &mut Machine, x: &[Word]) -> Outcome {
    let Some((id, number)) = clause_at(machine, x[0]) else { return Ok(false) };
    let matched = clause(machine, x, true)?;
    if matched {
        machine.erase_clause(id, number);
    }
    Ok(matched)
}

/// `'$predicates'(Name, Indicators)`: the program's predicates, or those with this name if it is known.
fn predicates(machine: &mut Machine, x: &[Word]) -> Outcome {
    let own = machine.database.iter().map(|(_, predicate)| predicate).filter(|predicate| {
        let is_wanted = match x[0].as_atom() {
            Some(name) => name == predicate.name,
            None => !machine.heap.symbols.text(predicate.name).starts_with('$'),
        };
        is_wanted && predicate.origin == Origin::Program && predicate.defined
    });
    let own: Vec<_> = own.map(|predicate| [predicate.name.into(), Word::index(predicate.arity)]).collect();
    let indicators: Vec<Word> = own.iter().map(|parts| machine.named_term("/", parts)).collect();
    machine.unify_list(x[1], &indicators)
}

/// `'$properties'(Head, Properties)`.
fn properties(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (name, arity) = machine.head_argument(machine.unqualified(x[0]))?;
    let text = machine.heap.symbols.text(name).clone();
    let own = machine.database.find(name, arity, Origin::Program).filter(|id| machine.database[*id].defined);
    let is_built_in = machine.is_connective(name, arity) || &*text == "call" && arity > 0;
    let kinds: &[&str] = match own {
        Some(id) if machine.database[id].dynamic => &["dynamic", "interpreted"],
        Some(_) => &["static", "interpreted"],
        None if is_built_in || machine.provided(&text, arity)?.is_some() => &["built_in", "system", "static"],
        None => return Ok(false),
    };
    let mut found: Vec<Word> = ["visible", "defined"].iter().chain(kinds).map(|kind| machine.heap.atom(kind)).collect();
    if let Some(id) = own {
        found.push(machine.named_term("number_of_clauses", &[Word::index(machine.database[id].clauses.len())]));
    }
    machine.unify_list(x[1], &found)
}
