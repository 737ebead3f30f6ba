//! Why a branch has no answer: the goal at which it stopped, the constraints that clash there, and a counterexample.

mod attempt;
mod clash;
mod counterexample;

use std::fmt;

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Formula, Goal, Term, Var};

use crate::bindings::{AnyVariable, Bindings};
use crate::build::{Record, Replay};
use crate::derivation::Claim;
use crate::proof::{Outcome, ProofError, Rule};
use crate::show::{Style, Wording};
use attempt::{Attempt, Kind};
use clash::{Clash, Reading};

/// How many calls and constraints a failure names at most. They are the last ones.
const MOST_CALLS: usize = 5;
const MOST_CONSTRAINTS: usize = 10;
/// How many heads it names, and how many constraints that keep a call from them. Of more it names none.
const MOST_HEADS: usize = 4;

/// Why one branch of a search came to nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Failure {
    /// The calls that were being proved, outermost first.
    pub calls: Vec<Cited>,
    /// The goal that could not go on, in a sentence, if that was no constraint.
    pub stuck: Option<Cited>,
    /// The heads that it does not match, if there are only a few.
    pub heads: Vec<Cited>,
    /// The assumed constraints that bear on the clash.
    pub assumptions: Vec<Cited>,
    /// Constraints that cannot all hold. Unless there are hundreds, none of them can be left out.
    pub clash: Vec<Cited>,
    /// How many earlier calls, and earlier constraints of the clash, are not listed.
    pub omitted: [usize; 2],
    /// Values for which the goal of a `forall` fails.
    pub counterexample: Option<Cited>,
    /// The variables of a `forall` that range over trees too, where the branch would hold for the numbers alone.
    pub should_be_real: Vec<String>,
}

/// Some text, and where it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cited {
    /// The text.
    pub text: String,
    /// A file and a line, or another word on its origin.
    pub source: Option<String>,
}

/// Explains the record of a branch that failed.
pub fn why_not(
    record: &Record,
    system: &dyn ConstraintSystem,
    style: &Style,
    budget: &Budget,
) -> Result<Failure, ProofError> {
    let mut replay = Replay::without_answer(record, budget)?;
    let mut attempt = Attempt::of(&mut replay, record, system, budget)?;
    let clash = Clash::find(&attempt, system, budget)?;
    let mut wording = Wording::new(&replay.derivation, style);
    let mut failure = Failure::default();
    let last = clash.as_ref().and_then(|clash| clash.leaves.last()).map(|leaf| &attempt.leaves[*leaf]);
    let is_stuck = last.is_none_or(|leaf| leaf.kind == Kind::Stuck);
    let at = last.map_or(replay.open.and_then(|open| open.parent), |leaf| leaf.line);
    let mut values = values_at(&attempt, clash.as_ref())?;
    let (derivation, steps) = (&mut replay.derivation, &replay.steps);
    let chain = std::iter::successors(at, |line| derivation.lines[*line].sequent.parent);
    let calls: Vec<usize> = chain.filter(|line| matches!(steps[*line].rule, Rule::Clause(_))).collect();
    for line in calls.iter().take(MOST_CALLS).rev().map(|line| &derivation.lines[*line]) {
        let text = wording.instance(line.sequent.claim, &mut derivation.renamings, &mut values)?;
        failure.calls.push(Cited { text, source: line.used.and_then(|held| style.place(held.clause()?.0.span)) });
    }
    failure.omitted[0] = calls.len() - failure.calls.len();
    if let Some(open) = replay.open.filter(|_| is_stuck) {
        let goal = wording.instance(open.claim, &mut derivation.renamings, &mut values)?;
        let text = match open.claim {
            Claim::Goal(Goal::Call(_), _) if attempt.candidates.as_ref().is_some_and(Vec::is_empty) => {
                format!("{goal} has no clause")
            }
            Claim::Goal(Goal::Call(_), _) if attempt.candidates.is_some() => format!("no clause matches {goal}"),
            Claim::Goal(Goal::Suppose(..), _) => format!("{goal} has no proof, even where its assumption is false"),
            _ => format!("{goal} fails"),
        };
        failure.stuck = Some(Cited { text, source: style.place(open.claim.span()) });
        for (clause, frame) in attempt.candidates.iter().filter(|clauses| clauses.len() <= MOST_HEADS).flatten() {
            let text = wording.head(&clause.head, *frame, &mut derivation.renamings, &mut values)?;
            failure.heads.push(Cited { text, source: style.place(clause.span) });
        }
    }
    let Some(clash) = clash else { return Ok(failure) };
    let renamings = &derivation.renamings;
    let mut cited: Vec<usize> =
        clash.leaves.iter().copied().filter(|leaf| attempt.leaves[*leaf].kind != Kind::Stuck).collect();
    if is_stuck && cited.len() > MOST_HEADS {
        cited.clear();
    }
    failure.omitted[1] = cited.len().saturating_sub(MOST_CONSTRAINTS);
    let scopes = attempt.scopes_of(&clash.leaves);
    for scope in scopes.iter().rev().take(MOST_CONSTRAINTS).rev().map(|scope| &attempt.scopes[*scope]) {
        if scope.assumed != Formula::True {
            let text = wording.constraint(&scope.assumed, renamings, &mut attempt.bindings);
            failure.assumptions.push(Cited { text, source: style.place(scope.span) });
        }
    }
    for leaf in cited[failure.omitted[1]..].iter().map(|leaf| &attempt.leaves[*leaf]) {
        let origin = match leaf.kind {
            Kind::Head => Some("from the head"),
            Kind::Vacuous => Some("the goal under this assumption has no other answer"),
            Kind::Observed => Some("from the goal"),
            Kind::Constraint | Kind::Stuck => None,
        };
        let source = match (origin, style.place(leaf.span)) {
            (Some(origin), Some(place)) => Some(format!("{origin} at {place}")),
            (origin, place) => place.or(origin.map(str::to_owned)),
        };
        failure.clash.push(Cited { text: wording.constraint(&leaf.formula, renamings, &mut attempt.bindings), source });
    }
    if clash.reading == Reading::default() {
        if let Some(found) = counterexample::find(&attempt, &clash, system, budget)? {
            let mut equations = |pairs: &[(Var, Term)]| {
                let equation = |(var, value): &(_, _)| {
                    format!("{} = {}", wording.name(*var, renamings), wording.term(value, renamings))
                };
                pairs.iter().map(equation).collect::<Vec<_>>().join(", ")
            };
            let (own, outer) = (equations(&found.universals), equations(&found.others));
            let text = if outer.is_empty() { own } else { format!("{own}, if {outer}") };
            failure.counterexample = Some(Cited { text, source: style.place(attempt.scopes[found.scope].span) });
        }
        let variables = counterexample::should_be_real(&attempt, &clash, system, budget)?;
        failure.should_be_real = variables.into_iter().map(|var| renamings.names[var.0 as usize].to_string()).collect();
    }
    Ok(failure)
}

/// The values that variables had just before the branch failed.
fn values_at<'a>(attempt: &Attempt<'a>, clash: Option<&Clash>) -> Outcome<Bindings<'a>> {
    let end = clash.and_then(|clash| clash.leaves.last().copied()).unwrap_or(attempt.leaves.len());
    let open: Vec<usize> =
        attempt.around(attempt.leaves.get(end).map_or(attempt.last_scope, |leaf| leaf.scope)).collect();
    let mut values = attempt.bindings.copy();
    let mut holds = vec![true; attempt.scopes.len()];
    for (number, scope) in attempt.scopes.iter().enumerate().skip(1) {
        holds[number] = holds[scope.parent]
            && (scope.assumed == Formula::True || open.binary_search_by(|own| number.cmp(own)).is_ok());
    }
    for leaf in attempt.leaves[..end].iter().filter(|leaf| holds[leaf.scope] && leaf.kind != Kind::Stuck) {
        values.post(&leaf.formula, &mut AnyVariable)?;
    }
    Ok(values)
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [calls, constraints] = self.omitted;
        if calls > 0 {
            writeln!(out, "in {calls} outer call(s), and")?;
        }
        self.calls.iter().try_for_each(|call| writeln!(out, "in {call}"))?;
        self.assumptions.iter().try_for_each(|assumption| writeln!(out, "assuming {assumption}"))?;
        self.stuck.iter().try_for_each(|stuck| writeln!(out, "{stuck}"))?;
        self.heads.iter().try_for_each(|head| writeln!(out, "  there is {head}"))?;
        match (self.clash.len(), &self.stuck) {
            (0, Some(_)) => {}
            (0, None) => writeln!(out, "the constraints so far can hold, but the search went no further")?,
            (_, Some(_)) => writeln!(out, "given")?,
            (1, None) if self.counterexample.is_some() => writeln!(out, "this does not always hold:")?,
            (_, None) if self.counterexample.is_some() => writeln!(out, "these do not always hold together:")?,
            (1, None) => writeln!(out, "this cannot hold:")?,
            (_, None) => writeln!(out, "these clash:")?,
        }
        if constraints > 0 {
            writeln!(out, "  {constraints} earlier constraint(s), and")?;
        }
        self.clash.iter().try_for_each(|constraint| writeln!(out, "  {constraint}"))?;
        self.counterexample.iter().try_for_each(|values| writeln!(out, "counterexample: {values}"))?;
        self.should_be_real
            .iter()
            .try_for_each(|name| writeln!(out, "{name} ranges over trees too: write {name}:real if numbers are meant"))
    }
}

impl fmt::Display for Cited {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            Some(source) => write!(out, "{}  % {source}", self.text),
            None => out.write_str(&self.text),
        }
    }
}
