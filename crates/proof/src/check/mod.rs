//! The checker: each step fits its rule, each clause is the program's, and each entailment holds.

mod context;

use std::sync::Arc;

use harrop_algebra::Budget;
use harrop_logic::{Atom, Clause, ConstraintSystem, Context, Formula, Goal, Term, Witness};
use harrop_syntax::{Dialect, Name, Span, quote_atom};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::derivation::{Claim, Derivation, Line};
use crate::json::Fingerprint;
use crate::normal::{called_clause, normal_clause};
use crate::proof::{Definition, Hypothesis, Origin, Outcome, Proof, ProofError, Rule, invalid};
use crate::show::{Style, Wording};
pub(crate) use context::Constraints;

/// What the checker has to know of a program.
pub trait Program {
    /// Its constraint system.
    fn system(&self) -> Arc<dyn ConstraintSystem>;

    /// What a call with this name and arity goes to.
    fn standing(&mut self, name: &str, arity: usize) -> Standing;

    /// The elaborated clauses of that predicate: the program's own, or else the library's.
    fn clauses(&mut self, name: &str, arity: usize) -> Vec<Clause>;
}

/// What kind of predicate a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The program defines it.
    Static,
    /// The program may add clauses to it while it runs.
    Dynamic,
    /// The program defines it, and its answers come from a table.
    Tabled,
    /// It is built in, or the library's.
    Provided,
    /// Nothing defines it, though clauses for it may be assumed or asserted.
    Unknown,
}

/// What the checker found in a valid proof.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Checked {
    /// How many entailments it decided.
    pub entailments: usize,
    /// What it had to take on trust.
    pub trusted: Vec<Trusted>,
}

/// A step that rests on something outside the logic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trusted {
    /// The step, counted from 0.
    pub step: usize,
    /// Its goal, with the values that are known there.
    pub goal: String,
    /// Why it could not be checked.
    pub reason: &'static str,
}

/// Checks that a proof is right, and about this program. `style` words the messages.
pub fn check(proof: &Proof, program: &mut dyn Program, style: &Style, budget: &Budget) -> Result<Checked, ProofError> {
    let system = program.system();
    if system.name() != &*proof.system {
        return invalid(
            0,
            format!("the proof is over the system {}, and the program over {}", proof.system, system.name()),
        );
    }
    let mut derivation = Derivation::of(proof, budget)?;
    let (mut constraints, mut wording) = (Constraints::new(&*system, budget), Wording::new(&derivation, style));
    let mut sources = Sources { program, known: FxHashMap::default(), verdicts: FxHashMap::default() };
    let mut checked = Checked::default();
    for line in std::mem::take(&mut derivation.lines) {
        constraints.move_to(line.sequent.context, &derivation.entries)?;
        if let Some(reason) = sources.vouch(&line, proof)? {
            let goal = wording.instance(line.sequent.claim, &mut derivation.renamings, &mut constraints.bindings)?;
            checked.trusted.push(Trusted { step: line.step, goal, reason });
        }
        let Some(obligation) = &line.obligation else { continue };
        checked.entailments += 1;
        match constraints.unentailed(&obligation.formula()) {
            Ok(None) => {}
            Ok(Some(part)) => {
                let part = wording.formula(&part, &derivation.renamings);
                return invalid(line.step, format!("the constraints there do not entail {part}"));
            }
            Err(ProofError::Unsupported(reason)) => return invalid(line.step, reason),
            Err(error) => return Err(error),
        }
    }
    let Some(answer) = Some(&proof.answer).filter(|answer| **answer != Formula::True) else { return Ok(checked) };
    match system.solve(answer, &Witness::new(), budget)? {
        Some(_) => Ok(checked),
        None => invalid(0, "the answer is unsatisfiable, so anything follows from it"),
    }
}

/// Compares what a proof relies on with the program.
struct Sources<'a> {
    program: &'a mut dyn Program,
    known: FxHashMap<(Name, usize), Known>,
    verdicts: FxHashMap<usize, Option<&'static str>>,
}

/// The clauses of one predicate.
#[derive(Default)]
struct Known {
    facts: FxHashSet<Vec<Term>>,
    rules: FxHashSet<Fingerprint>,
}

impl Sources<'_> {
    /// Why the line has to be taken on trust, if it has.
    fn vouch(&mut self, line: &Line, proof: &Proof) -> Outcome<Option<&'static str>> {
        let rule = &proof.steps[line.step].rule;
        if let Some(Hypothesis::Given(index)) = rule.hypothesis() {
            if !self.verdicts.contains_key(&index) {
                let verdict = self.vouch_for_clause(&proof.clauses[index], line.step)?;
                self.verdicts.insert(index, verdict);
            }
            return Ok(self.verdicts[&index]);
        }
        match (rule, line.sequent.claim) {
            (Rule::Trusted(_), Claim::Goal(Goal::Call(call), _)) => match self.standing(call) {
                Standing::Tabled => Ok(Some("an answer from a table")),
                Standing::Provided => Ok(Some("a built-in or library predicate")),
                _ => invalid(line.step, format!("{} needs a proof, as it is not outside the logic", indicator(call))),
            },
            (Rule::Trusted(_), Claim::Goal(Goal::Meta(name, arguments, _), _))
                if !self.is_control(name, arguments.len()) =>
            {
                invalid(line.step, format!("{name:?} is not outside the logic"))
            }
            (Rule::Trusted(_), _) => Ok(Some("outside the logic")),
            _ => Ok(None),
        }
    }

    /// Whether a goal with this name can take goals as its arguments, whoever defines it.
    fn is_control(&mut self, name: &Name, arity: usize) -> bool {
        if matches!(&**name, "not" | "\\+" | "{}") || self.program.standing(name, arity) == Standing::Provided {
            return true;
        }
        let goal = Term::tree(name.clone(), vec![Term::atom("goal"); arity]);
        let head = Atom { name: "call".into(), arguments: vec![goal], span: Span::NONE };
        let meant = called_clause(&head, &Context { dialect: Dialect::Prolog, system: &*self.program.system() });
        meant.is_some_and(|meant| matches!(meant.value.body, Goal::Meta(..)))
    }

    fn vouch_for_clause(&mut self, definition: &Definition, step: usize) -> Outcome<Option<&'static str>> {
        let (clause, standing) = (&definition.clause, self.standing(&definition.clause.head));
        let library_once = self.program.standing("once", 1) == Standing::Provided;
        let is_there = match definition.origin {
            Origin::Call(dialect) => called_clause(&clause.head, &Context { dialect, system: &*self.program.system() })
                .is_some_and(|meant| {
                    Fingerprint::of(&normal_clause(&meant.value, library_once)) == Fingerprint::of(clause)
                }),
            _ => self.has(clause, library_once),
        };
        match (definition.origin, standing) {
            _ if is_there => Ok(None),
            (Origin::Asserted, Standing::Dynamic | Standing::Unknown) => Ok(Some("by a clause that was asserted")),
            (Origin::Library, Standing::Provided) => Ok(Some("by a clause of another release of the library")),
            _ => invalid(step, format!("the program has no such clause of {}", indicator(&clause.head))),
        }
    }

    fn has(&mut self, clause: &Clause, library_once: bool) -> bool {
        let (name, arity) = (&clause.head.name, clause.head.arguments.len());
        let known = self.known.entry((name.clone(), arity)).or_insert_with(|| {
            let mut known = Known::default();
            for clause in self.program.clauses(name, arity) {
                if is_ground_fact(&clause) {
                    known.facts.insert(clause.head.arguments);
                } else {
                    known.rules.insert(Fingerprint::of(&normal_clause(&clause, library_once)));
                }
            }
            known
        });
        if is_ground_fact(clause) {
            known.facts.contains(&clause.head.arguments)
        } else {
            known.rules.contains(&Fingerprint::of(clause))
        }
    }

    fn standing(&mut self, atom: &Atom) -> Standing {
        self.program.standing(&atom.name, atom.arguments.len())
    }
}

fn is_ground_fact(clause: &Clause) -> bool {
    clause.body == Goal::TRUE && clause.head.arguments.iter().all(|argument| argument.variables().next().is_none())
}

fn indicator(atom: &Atom) -> String {
    format!("{}/{}", quote_atom(&atom.name, Dialect::Harrop), atom.arguments.len())
}
