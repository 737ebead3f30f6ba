//! The built-ins that instrumented code calls. Each does nothing while the journal is muted.

use harrop_logic::{Atom, Context, Goal, Term, Var};
use harrop_proof::{Choice, Observation, called_clause};
use harrop_syntax::{Dialect, Name, Span};

use super::journal::{Entry, Instrumented};
use crate::builtins::{Builtin, Reads};
use crate::database::Setting;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

pub(crate) const BUILTINS: &[Builtin] = &[
    step("$begin", 0, begin),
    step("$answer", 1, answer),
    step("$passed", 0, |machine, _| machine.note(Entry::Passed)),
    step("$position", 1, |machine, x| machine.unify(x[0], machine.position())),
    step("$by_clause", 1, |machine, x| machine.choose(Choice::Clause(number(x[0])))),
    step("$by_assumed", 2, |machine, x| machine.choose(Choice::Assumed(number(x[0]), number(x[1])))),
    step("$by_side", 1, |machine, x| machine.choose(Choice::Side(number(x[0])))),
    step("$by_fact", 2, by_fact),
    step("$by_call", 4, by_call),
    step("$assumption", 1, assumption),
    step("$entered", 0, |machine, _| machine.choose(Choice::Entered)),
    step("$vacuous", 1, |machine, x| Ok(x[0] != machine.position() || machine.choose(Choice::Vacuous)?)),
    step("$mute", 2, mute),
    step("$in_braces", 2, in_braces),
    step("$observe", 3, observe),
];

const fn step(name: &'static str, arity: usize, run: fn(&mut Machine, &[Word]) -> Outcome) -> Builtin {
    Builtin::new(name, arity, run).reads(Reads::Nothing)
}

impl Machine {
    fn position(&self) -> Word {
        Word::index(self.context.journal as usize)
    }

    fn note(&mut self, entry: Entry) -> Outcome {
        if let Some(journal) = self.journal.as_mut().filter(|_| self.context.journal > 0) {
            self.context.journal = journal.add(self.context.journal, entry);
        }
        Ok(true)
    }

    fn choose(&mut self, choice: Choice) -> Outcome {
        self.note(Entry::Choice(choice))
    }

    /// The length that the branch had before `'$mute'` gave this token, and the values that it listed.
    fn token(&self, token: Word) -> Option<(u64, Vec<Word>)> {
        let (mut items, _) = self.heap.items(token);
        let length = self.heap.deref(items.pop()?).as_integer()?;
        Some((length.try_into().ok()?, items))
    }

    /// Takes back the `'$mute'` that has just run, as its goal turns out to have a proof.
    fn unmute(&mut self, length: u64) {
        self.journal.iter_mut().for_each(|journal| journal.retract());
        self.context.journal = length;
    }
}

fn number(word: Word) -> usize {
    word.as_integer().and_then(|number| number.try_into().ok()).unwrap_or(usize::MAX)
}

fn begin(machine: &mut Machine, _: &[Word]) -> Outcome {
    machine.context.journal = machine.journal.as_mut().map_or(0, |journal| journal.begin());
    Ok(true)
}

fn answer(machine: &mut Machine, x: &[Word]) -> Outcome {
    let length = machine.context.journal;
    let Some(journal) = machine.journal.as_mut().filter(|_| length > 0) else { return Ok(true) };
    let number = journal.keep_answer(length);
    machine.unify(x[0], Word::index(number))
}

/// A fact has no code that could note its use. It is the only clause that leaves the journal as it was.
fn by_fact(machine: &mut Machine, x: &[Word]) -> Outcome {
    if machine.context.journal == 0 || x[0] != machine.position() {
        return Ok(true);
    }
    Ok(machine.settle(&x[1..], true)? && machine.note(Entry::Fact(machine.read(x[1])?))?)
}

fn assumption(machine: &mut Machine, x: &[Word]) -> Outcome {
    let label = machine.position();
    Ok(machine.choose(Choice::Assumption(number(label)))? && machine.unify(x[0], label)?)
}

/// `'$mute'(Token, Site)`. The token lists the open variables of the assumed clauses, and then the branch's length.
fn mute(machine: &mut Machine, x: &[Word]) -> Outcome {
    let site = machine.journal.as_ref().and_then(|journal| journal.sites.get(number(x[1])));
    let Some(&(_, calls)) = site.filter(|_| machine.context.journal > 0) else { return Ok(true) };
    let (mut variables, mut values) = (Vec::new(), Vec::new());
    for (clause, tuple) in machine.assumed_clauses().take_while(|_| calls) {
        let captured = machine.heap.arguments(tuple);
        if captured.iter().all(|value| machine.heap.deref(*value).is_ground()) {
            continue;
        }
        let clause = &machine.code.assumed[clause as usize].clause;
        let Some(Goal::Call(by_assumed)) = clause.body.children().first() else { continue };
        let pairs: Vec<(Var, Word)> =
            clause.free_variables().into_iter().zip(captured.iter().map(|value| machine.heap.deref(*value))).collect();
        let label = pairs
            .iter()
            .find(|(var, _)| by_assumed.arguments.first() == Some(&Term::Var(*var)))
            .map(|(_, label)| number(*label));
        for (var, value) in pairs.into_iter().filter(|(_, value)| !value.is_ground()) {
            variables.push((label, var));
            values.push(value);
        }
    }
    values.push(machine.position());
    machine.note(Entry::Muted(variables))?;
    machine.context.journal = 0;
    let token = machine.heap.list(&values);
    machine.unify(x[0], token)
}

/// `'$observe'(Token, Site, Values)`.
fn observe(machine: &mut Machine, x: &[Word]) -> Outcome {
    let Some((length, mut words)) = machine.token(x[0]).filter(|_| machine.context.journal == 0) else {
        return Ok(true);
    };
    let Some(journal) = &machine.journal else { return Ok(true) };
    let (Some(Entry::Muted(assumed)), Some((own, _))) = (journal.entry(length + 1), journal.sites.get(number(x[1])))
    else {
        return Ok(true);
    };
    let variables = assumed.iter().copied().chain(own.iter().map(|var| (None, *var))).collect();
    words.extend(machine.heap.items(x[2]).0);
    machine.bind_fixed(&machine.heap.variables(&words));
    let mut reading = Reading::default();
    let values =
        words.iter().map(|word| reading.term(&machine.heap, *word, &machine.budget)).collect::<Result<_, _>>()?;
    let constraint = machine.constraint_on(&reading.slots)?;
    machine.context.journal = length + 1;
    machine.choose(Choice::Observed(Observation { variables, values, constraint }))
}

/// In braces of the Prolog dialect a value may be an expression or a float. If none is, the constraint is as written.
fn in_braces(machine: &mut Machine, x: &[Word]) -> Outcome {
    let is_plain =
        |value: &Word| machine.heap.deref(*value).is_variable() || machine.heap.deref(*value).is_exact_number();
    let Some((length, _)) = machine.token(x[0]).filter(|_| machine.heap.items(x[1]).0.iter().all(is_plain)) else {
        return Ok(true);
    };
    machine.unmute(length);
    machine.choose(Choice::Entered)
}

/// `'$by_call'(Token, Dialect, Call, Closure)`: the closure does what the call does, by a clause that says what it means.
fn by_call(machine: &mut Machine, x: &[Word]) -> Outcome {
    let dialect = if number(x[1]) == 1 { Dialect::Prolog } else { Dialect::Harrop };
    let Some((length, _)) = machine.token(x[0]) else { return machine.unify(x[3], x[2]) };
    let Some((head, values)) = head_of(machine, x[2], dialect)? else { return machine.unify(x[3], x[2]) };
    let Some(name) = closure_for(machine, head, values.len(), dialect)? else { return machine.unify(x[3], x[2]) };
    machine.unmute(length);
    let name = machine.heap.symbols.atom(&name);
    let closure = machine.heap.term(name, &values);
    machine.unify(x[3], closure)
}

/// The call with a variable for each of its data, and those data.
fn head_of(machine: &mut Machine, call: Word, dialect: Dialect) -> Outcome<Option<(Term, Vec<Word>)>> {
    let Some((name, _)) = machine.heap.name_and_arity(call) else { return Ok(None) };
    let (name, mut arguments) = (machine.heap.symbols.text(name).clone(), machine.heap.arguments(call).to_vec());
    let (Some(first), mut own) = (arguments.first().map(|first| machine.heap.deref(*first)), None) else {
        return Ok(None);
    };
    let Some((inner, arity)) = machine.heap.name_and_arity(first) else { return Ok(None) };
    let connective = match &*name {
        "$assume" => machine.heap.symbols.atom("=>"),
        "$post" => machine.heap.symbols.atom("{}"),
        _ if machine.code.closures.contains_key(&machine.heap.key(first))
            || &**machine.heap.symbols.text(inner) == ":" =>
        {
            return Ok(None);
        }
        _ => {
            arguments.splice(..1, machine.heap.arguments(first).iter().copied());
            own = Some(arity);
            inner
        }
    };
    let goal = machine.heap.term(connective, &arguments);
    let (shape, values) = machine.shape_of(goal, dialect);
    let shape = machine.read(shape)?;
    let mut parts = shape.arguments().to_vec();
    if let Some(own) = own {
        let goal = shape.with_arguments(parts.drain(..own).collect::<Vec<_>>());
        parts.insert(0, goal);
    }
    Ok(Some((Term::tree(name, parts), values)))
}

fn closure_for(machine: &mut Machine, head: Term, arity: usize, dialect: Dialect) -> Outcome<Option<Name>> {
    let key = (head, dialect);
    if let Some(known) = machine.journal.as_ref().and_then(|journal| journal.called.get(&key)) {
        return Ok(Some(known.clone()));
    }
    let Term::Tree(name, arguments) = &key.0 else { return Ok(None) };
    let head = Atom { name: name.clone(), arguments: arguments.to_vec(), span: Span::NONE };
    let Some(meant) = called_clause(&head, &Context { dialect, system: &*machine.system }) else { return Ok(None) };
    // With its goal or its assumption still unknown, the call would only stand for itself.
    if matches!(&meant.value.body, Goal::Call(again) if again.name.starts_with('$')) {
        return Ok(None);
    }
    let setting = Setting::Program(dialect);
    machine.note_assumptions(&meant.value.body);
    let body = machine.instrument(&meant.value, setting, Instrumented::Called(meant.clone(), dialect))?.body;
    let parameters: Vec<Var> = (0..arity as u32).map(Var).collect();
    let predicate = machine.auxiliary("call", &parameters, vec![body], setting);
    let name = Name::from(format!("$goal{}", predicate.0));
    let closure = machine.key_of(&Term::tree(name.clone(), parameters.into_iter().map(Term::Var).collect::<Vec<_>>()));
    machine.code.closures.insert(closure, predicate);
    machine.journal.iter_mut().for_each(|journal| _ = journal.called.insert(key.clone(), name.clone()));
    Ok(Some(name))
}
