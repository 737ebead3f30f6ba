//! The resolution that a record stands for, as the paper's states `Π[S □ G]` (section 5).

use std::fmt::Write;

use harrop_algebra::Budget;
use harrop_logic::{Formula, Var};

use super::{Style, Wording};
use crate::build::{Record, Replay};
use crate::derivation::{Derivation, Held, Member, Sequent};
use crate::proof::{Hypothesis, Origin, ProofError, Rule};

/// How many quantifiers, conjuncts, goals and assumptions a state shows. The earlier states have shown the others.
const QUANTIFIERS: usize = 10;
const CONJUNCTS: usize = 3;
const GOALS: usize = 3;
const ASSUMPTIONS: usize = 3;

struct State<'a> {
    derivation: &'a Derivation<'a>,
    wording: Wording<'a>,
    prefix: Vec<String>,
    /// The conjuncts of `S`, each with the number of the first state that has it.
    global: Vec<(usize, String)>,
    /// The first goal is last.
    goals: Vec<Sequent<'a>>,
}

/// The states of a branch, each after the number of the transformation that leads to it.
///
/// The record may end early. The states then end where the next choice would have come.
pub fn trace(record: &Record, style: &Style, budget: &Budget) -> Result<String, ProofError> {
    let Replay { derivation, steps, .. } = &Replay::without_answer(record, budget)?;
    let (wording, goals) = (Wording::new(derivation, style), vec![derivation.conclusion]);
    let mut state = State { derivation, wording, prefix: Vec::new(), global: Vec::new(), goals };
    let (mut text, width) = (String::new(), steps.len().to_string().len());
    _ = writeln!(text, "{:>width$} {:5} {}", 0, "", state.text());
    for (number, (line, step)) in (1..).zip(derivation.lines.iter().zip(steps)) {
        budget.check()?;
        state.goals.pop();
        state.goals.extend(line.premises.iter().rev());
        let (transformation, note) = match &step.rule {
            Rule::And => ("i)", None),
            Rule::Or(_) => ("ii)", None),
            Rule::Assume => ("iii)", None),
            Rule::Suppose { .. } => ("iv)", None),
            Rule::Exists(witness) => (state.quantify("∃", &witness.variables, line.sequent, "v)"), None),
            Rule::Forall(variables) => (state.quantify("∀", variables, line.sequent, "vi)"), None),
            Rule::Clause(hypothesis) => {
                let place = line.used.and_then(Held::clause).and_then(|(clause, _)| style.place(clause.span));
                let in_library =
                    matches!(hypothesis, Hypothesis::Given(index) if record.clauses[*index].origin == Origin::Library);
                ("viii)", place.or(in_library.then(|| "library".to_owned())))
            }
            Rule::Trusted(condition) => {
                if *condition != Formula::True {
                    let condition = state.wording.formula(condition, &derivation.renamings);
                    state.constrain(number, line.sequent, condition);
                }
                ("*)", Some("outside the logic".to_owned()))
            }
            _ => {
                let constraint = state.wording.claim(line.sequent.claim, &derivation.renamings);
                state.constrain(number, line.sequent, constraint);
                ("vii)", None)
            }
        };
        let note = note.map(|note| format!("  % {note}")).unwrap_or_default();
        _ = writeln!(text, "{number:>width$} {transformation:5} {}{note}", state.text());
    }
    Ok(text)
}

impl State<'_> {
    fn quantify(
        &mut self,
        quantifier: &str,
        variables: &[Var],
        goal: Sequent,
        transformation: &'static str,
    ) -> &'static str {
        let binders = self.wording.binders(variables, goal.claim, &self.derivation.renamings);
        self.prefix.extend(binders.split(", ").map(|binder| format!("{quantifier}{binder} ")));
        transformation
    }

    fn constrain(&mut self, number: usize, goal: Sequent, constraint: String) {
        match self.local_constraint(goal.context) {
            Some(local) => self.global.push((number, format!("({local} => {constraint})"))),
            None if constraint == "true" => {}
            None => self.global.push((number, constraint)),
        }
    }

    fn text(&mut self) -> String {
        let hidden = self.prefix.len().saturating_sub(QUANTIFIERS);
        let prefix = format!("{}{}", if hidden > 0 { "… " } else { "" }, self.prefix[hidden..].concat());
        let (older, newer) = self.global.split_at(self.global.len().saturating_sub(CONJUNCTS));
        let older = older.last().map(|(state, _)| format!("S{state}"));
        let global: Vec<String> = older.into_iter().chain(newer.iter().map(|(_, text)| text.clone())).collect();
        let first: Vec<Sequent> = self.goals.iter().rev().take(GOALS).copied().collect();
        let mut goals: Vec<String> = first.into_iter().map(|goal| self.triple(goal)).collect();
        goals.extend(self.goals.len().checked_sub(GOALS + 1).map(|more| format!("… {} more", more + 1)));
        let or = |parts: Vec<String>, separator, empty: &str| {
            if parts.is_empty() { empty.to_owned() } else { parts.join(separator) }
        };
        format!("{prefix}[{} □ {}]", or(global, " ∧ ", "⊤"), or(goals, ", ", "∅"))
    }

    fn triple(&mut self, goal: Sequent) -> String {
        let renamings = &self.derivation.renamings;
        let added = self.derivation.added(goal.context).map(|(_, held)| self.wording.held(held, renamings));
        let program = newest(added, ", ").map_or("Δ".to_owned(), |added| format!("Δ ∪ {{{added}}}"));
        let local = self.local_constraint(goal.context).unwrap_or("⊤".to_owned());
        format!("⟨{program}, {local}, {}⟩", self.wording.claim(goal.claim, renamings))
    }

    fn local_constraint(&mut self, context: usize) -> Option<String> {
        let Derivation { entries, renamings, .. } = self.derivation;
        let chain = std::iter::successors(Some(entries[context].constraint), |entry| {
            Some(entries[entries[*entry].parent].constraint)
        });
        let assumed = chain.take_while(|entry| *entry != 0).filter_map(|entry| match &entries[entry].member {
            Member::Constraint(formula @ Formula::And(_)) => {
                Some(format!("({})", self.wording.formula(formula, renamings)))
            }
            Member::Constraint(formula) => Some(self.wording.formula(formula, renamings)),
            _ => None,
        });
        newest(assumed, " ∧ ")
    }
}

/// The last few of some parts that come newest first, in their order.
fn newest(parts: impl Iterator<Item = String>, separator: &str) -> Option<String> {
    let mut shown: Vec<String> = parts.take(ASSUMPTIONS + 1).collect();
    if let Some(older) = shown.get_mut(ASSUMPTIONS) {
        *older = "…".to_owned();
    }
    shown.reverse();
    (!shown.is_empty()).then(|| shown.join(separator))
}
