//! The compact tree: the clauses, assumptions and constraints of a UC proof, with the values that are known.

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Formula, Goal, reify_clause};

use super::{Rich, Style, Wording, own, quoted};
use crate::bindings::{Bindings, Only};
use crate::check::Constraints;
use crate::derivation::{Claim, Derivation, Held, Line, Member, Obligation, Renamings};
use crate::proof::{Hypothesis, Origin, Outcome, Proof, Rule};

/// Indentation starts again from the left after this many levels.
const LEVELS: usize = 24;
/// Notes stand in one column, unless that would lie further right than this.
const NOTE_COLUMN: usize = 56;

pub(super) struct Row {
    pub(super) level: usize,
    pub(super) content: Rich,
    pub(super) note: Rich,
    pub(super) trusted: bool,
}

pub(super) fn rows(
    proof: &Proof,
    derivation: &mut Derivation,
    system: &dyn ConstraintSystem,
    style: &Style,
    budget: &Budget,
) -> Outcome<Vec<Row>> {
    let (mut constraints, mut wording) = (Constraints::new(system, budget), Wording::new(derivation, style));
    let Derivation { lines, entries, renamings, .. } = derivation;
    // The level of each line's premises; none if they are not shown.
    let (mut rows, mut levels) = (Vec::new(), Vec::<Option<usize>>::new());
    for line in lines.iter() {
        budget.check()?;
        let Some(level) = line.sequent.parent.map_or(Some(0), |parent| levels[parent]) else {
            levels.push(None);
            continue;
        };
        constraints.move_to(line.sequent.context, entries)?;
        let (bindings, claim, before) = (&mut constraints.bindings, line.sequent.claim, rows.len());
        let rule = &proof.steps[line.step].rule;
        let mut add = |content, note, trusted| rows.push(Row { level, content, note, trusted });
        match (rule, claim) {
            (Rule::Clause(hypothesis), _) => {
                let (note, trusted) = source(*hypothesis, line, proof, style);
                add(quoted(wording.instance(claim, renamings, bindings)?), note, trusted);
            }
            (Rule::Trusted(_), _) => {
                let note = own("on trust").at(" at ", style.place(claim.span()));
                add(quoted(wording.instance(claim, renamings, bindings)?), note, true);
            }
            (Rule::Constraint, _) if let Some(obligation) = &line.obligation => {
                for (text, place) in parts(obligation, &mut wording, renamings, bindings)? {
                    add(quoted(text), Rich::default().at("", place), false);
                }
            }
            (Rule::Assume, Claim::Goal(Goal::Assume(clauses, _), frame)) => {
                for clause in clauses {
                    let text = match Held::whole(clause, frame) {
                        Held::Head(..) => wording.atom(&clause.head, frame, renamings, bindings)?,
                        _ => wording.with_values(&reify_clause(clause), frame, renamings, bindings)?,
                    };
                    add(own("assuming ").quoted(text), Rich::default().at("", style.place(clause.span)), false);
                }
            }
            (Rule::Suppose { vacuous }, _)
                if let Member::Constraint(assumed) = &entries[line.premises[0].context].member =>
            {
                let (text, place) = (wording.constraint(assumed, renamings, bindings), style.place(claim.span()));
                let note = if *vacuous {
                    own("false here, so nothing is left to show").at("; ", place)
                } else {
                    Rich::default().at("", place)
                };
                add(own("assuming ").quoted(text), note, false);
            }
            (Rule::Forall(variables), _) => {
                let note = Rich::default().at("", style.place(claim.span()));
                add(own("for any ").quoted(wording.binders(variables, claim, renamings)), note, false);
            }
            _ => {}
        }
        levels.push((*rule != Rule::Suppose { vacuous: true }).then_some(level + usize::from(rows.len() > before)));
    }
    Ok(rows)
}

/// The constraints of a `C_R` that say something, and where they stand.
fn parts(
    obligation: &Obligation,
    wording: &mut Wording,
    renamings: &Renamings,
    bindings: &mut Bindings,
) -> Outcome<Vec<(String, Option<String>)>> {
    let (mark, mut own) = (bindings.mark(), Only(obligation.variables.iter().copied().collect()));
    let (heads, body) = obligation.parts.split_at(obligation.heads);
    let mut shown = Vec::new();
    for (equation, span) in heads {
        shown.extend(bindings.post(equation, &mut own)?.into_iter().map(|left_over| (left_over, *span)));
    }
    // Where the head's variables are known by the end, so may its arithmetic be.
    shown.retain(|(left_over, _)| bindings.simplify(left_over) != Ok(Formula::True));
    shown.extend(body.iter().filter(|(part, _)| *part != Formula::True).cloned());
    let worded =
        shown.iter().map(|(part, span)| (wording.constraint(part, renamings, bindings), wording.style.place(*span)));
    let worded = worded.collect();
    bindings.undo(mark);
    Ok(worded)
}

/// Where the clause of a step comes from, and whether that is taken on trust.
pub(super) fn source(hypothesis: Hypothesis, line: &Line, proof: &Proof, style: &Style) -> (Rich, bool) {
    let clause = line.used.and_then(Held::clause).map(|(clause, _)| clause);
    let origin = if let Hypothesis::Given(index) = hypothesis { Some(proof.clauses[index].origin) } else { None };
    let kind = match origin {
        None => "assumed",
        Some(Origin::Library) => "library",
        Some(Origin::Asserted) => "asserted, on trust",
        Some(Origin::Call(_)) => "goal built at run time",
        Some(Origin::Program) if clause.is_some_and(|clause| clause.body == Goal::TRUE) => "fact",
        Some(Origin::Program) => "rule",
    };
    (own(kind).at(" at ", clause.and_then(|clause| style.place(clause.span))), origin == Some(Origin::Asserted))
}

pub(super) fn text(rows: &[Row]) -> String {
    let start = |row: &Row| {
        let skipped = row.level - row.level % LEVELS;
        let marker = if skipped > 0 { format!("[{skipped}] ") } else { String::new() };
        format!("{marker}{}{}", "  ".repeat(row.level % LEVELS), row.content.text())
    };
    let starts: Vec<String> = rows.iter().map(start).collect();
    let width =
        starts.iter().map(|start| start.chars().count()).filter(|width| *width <= NOTE_COLUMN).max().unwrap_or(0);
    let line = |(start, row): (&String, &Row)| {
        if row.note.is_empty() { format!("{start}\n") } else { format!("{start:width$}  % {}\n", row.note.text()) }
    };
    if rows.is_empty() { "true\n".to_owned() } else { starts.iter().zip(rows).map(line).collect() }
}
