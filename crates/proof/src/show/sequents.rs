//! Every step of a proof with its sequent and its side conditions.
//!
//! A left side shows its newest members and names the rest, so that the text grows with the proof and not with its
//! square.

use std::fmt::Write;

use harrop_algebra::Budget;
use harrop_logic::{Formula, Goal};
use rustc_hash::FxHashMap;

use super::{Rich, Style, Wording, joined, outline, own, quoted};
use crate::derivation::{Backchain, Claim, Derivation, Held, Line, Member};
use crate::proof::{Hypothesis, Outcome, Proof, Rule, Witness};

/// How many members of each part of a left side are shown, and how long each may be.
const NEWEST: usize = 3;
const LONGEST: usize = 72;

const LEGEND: &str = "Δn and Γn are the clauses and the constraints in the last premise of step n. \
                      Cn is the constraint that step n adds, and R is the answer.";

pub(super) struct Sequents {
    pub(super) calculus: &'static str,
    pub(super) answer: String,
    pub(super) goal: String,
    pub(super) rows: Vec<Row>,
    /// What the abbreviations mean, if there are any.
    pub(super) legend: Option<&'static str>,
}

pub(super) struct Row {
    pub(super) number: usize,
    pub(super) parent: Option<usize>,
    pub(super) premises: Vec<usize>,
    pub(super) sequent: Rich,
    pub(super) rule: &'static str,
    /// What the step chose.
    pub(super) notes: Vec<Rich>,
    pub(super) entailment: Option<Rich>,
    pub(super) trusted: bool,
}

struct Writer<'a> {
    proof: &'a Proof,
    derivation: &'a Derivation<'a>,
    wording: Wording<'a>,
    members: FxHashMap<usize, String>,
    abbreviates: bool,
}

impl Sequents {
    pub(super) fn of(proof: &Proof, derivation: &Derivation, style: &Style, budget: &Budget) -> Outcome<Sequents> {
        let wording = Wording::new(derivation, style);
        let mut writer = Writer { proof, derivation, wording, members: FxHashMap::default(), abbreviates: false };
        let (answer, goal) = (writer.member(0), writer.claim(derivation.conclusion.claim));
        let rows =
            derivation.lines.iter().map(|line| budget.check().map(|()| writer.row(line))).collect::<Result<_, _>>()?;
        Ok(Sequents {
            calculus: proof.calculus.name(),
            answer,
            goal,
            rows,
            legend: writer.abbreviates.then_some(LEGEND),
        })
    }

    pub(super) fn text(&self) -> String {
        let (mut text, width) = (String::new(), self.rows.len().to_string().len());
        for row in &self.rows {
            _ = writeln!(text, "{:>width$}. {}", row.number, row.sequent.text());
            _ = writeln!(text, "{:width$}    {}", "", row.justification().text());
            if let Some(entailment) = &row.entailment {
                _ = writeln!(text, "{:width$}    since {}", "", entailment.text());
            }
        }
        text.extend(self.legend.map(|legend| format!("{legend}\n")));
        text
    }
}

impl Row {
    /// The rule, its premises and its notes.
    pub(super) fn justification(&self) -> Rich {
        let premises: Vec<String> = self.premises.iter().map(usize::to_string).collect();
        let from = if premises.is_empty() { String::new() } else { format!(" from {}", premises.join(", ")) };
        joined([own(format!("by {}{from}", self.rule))].into_iter().chain(self.notes.iter().cloned()), "; ")
    }
}

impl Writer<'_> {
    fn row(&mut self, line: &Line) -> Row {
        let (step, claim) = (&self.proof.steps[line.step], line.sequent.claim);
        let (program, constraints) = (self.program(line.sequent.context), self.constraints(line.sequent.context));
        let goal = self.claim(claim);
        let sequent = program.own("; ").then(constraints.clone()).own(" ⊢ ").quoted(&goal);
        let (mut notes, mut trusted) = (Vec::new(), false);
        if let (Some(hypothesis), Some(held)) = (step.rule.hypothesis(), line.used) {
            let clause = quoted(self.wording.held(held, &self.derivation.renamings));
            let (source, on_trust) = outline::source(hypothesis, line, self.proof, &self.wording.style);
            let source = if let Hypothesis::Added { step, .. } = hypothesis {
                own(format!("added by step {}", step + 1))
            } else {
                source
            };
            notes.push(clause.own(" (").then(source).own(")"));
            trusted = on_trust;
        }
        let entailed = match (&step.rule, claim, line.used) {
            (Rule::Constraint, ..) => Some(goal),
            (Rule::Atom(_), Claim::Goal(Goal::Call(call), caller), Some(Held::Head(clause, frame))) => {
                Some(self.claim(Claim::Match(Backchain { call, caller, clause, frame })))
            }
            (Rule::Exists(witness) | Rule::ForallLeft(_, witness), ..) => Some(self.witness(witness, line, &mut notes)),
            (Rule::Forall(variables), ..) => {
                notes.push(own("new: ").quoted(self.wording.binders(variables, claim, &self.derivation.renamings)));
                None
            }
            (Rule::Or(side), ..) => {
                notes.push(own(format!("side {}", side + 1)));
                None
            }
            _ => line.obligation.as_ref().map(|obligation| self.formula(&obligation.formula())),
        };
        match step.rule {
            Rule::Trusted(_) => {
                notes.push(own("outside the logic").at(", at ", self.wording.style.place(claim.span())))
            }
            Rule::Suppose { vacuous: true } => notes.push(own("the assumption is false")),
            _ => {}
        }
        Row {
            number: line.step + 1,
            parent: line.sequent.parent,
            premises: step.premises.iter().map(|premise| premise + 1).collect(),
            sequent,
            rule: step.rule.name(),
            notes,
            entailment: entailed.map(|entailed| constraints.own(" ⊢C ").quoted(entailed)),
            trusted: trusted || matches!(step.rule, Rule::Trusted(_)),
        }
    }

    /// Notes the new variables, and gives what has to be entailed.
    fn witness(&mut self, witness: &Witness, line: &Line, notes: &mut Vec<Rich>) -> String {
        let claim = line.sequent.claim;
        let variables = self.wording.binders(&witness.variables, claim, &self.derivation.renamings);
        let constraint = line.obligation.as_ref().and_then(|obligation| obligation.parts.last());
        let constraint = self.formula(constraint.map_or(&Formula::True, |(constraint, _)| constraint));
        notes.push(own("new: ").quoted(&variables));
        format!("exists([{variables}], ({constraint}))")
    }

    fn claim(&mut self, claim: Claim) -> String {
        self.wording.claim(claim, &self.derivation.renamings)
    }

    fn formula(&mut self, formula: &Formula) -> String {
        self.wording.formula(formula, &self.derivation.renamings)
    }

    fn member(&mut self, entry: usize) -> String {
        let (wording, Derivation { entries, renamings, .. }) = (&mut self.wording, self.derivation);
        let text = self.members.entry(entry).or_insert_with(|| match &entries[entry].member {
            Member::Constraint(formula) => wording.formula(formula, renamings),
            Member::Hypothesis(_, held) => wording.held(*held, renamings),
            Member::Variable(var, _) => wording.name(*var, renamings).to_string(),
        });
        text.clone()
    }

    fn is_short(&mut self, entry: usize) -> bool {
        if !self.members.contains_key(&entry) {
            self.member(entry);
        }
        self.members[&entry].len() <= LONGEST
    }

    fn program(&mut self, context: usize) -> Rich {
        let entries = &self.derivation.entries;
        let (mut shown, mut entry, mut last_step) = (Vec::new(), entries[context].hypothesis, None);
        // The clauses of one step are shown together, as there is no name for some of them.
        while entry != 0
            && (last_step == Some(entries[entry].step)
                || shown.len() < NEWEST && (shown.is_empty() || self.is_short(entry)))
        {
            shown.push(quoted(self.member(entry)));
            (last_step, entry) = (Some(entries[entry].step), entries[entries[entry].parent].hypothesis);
        }
        self.abbreviates |= entry != 0;
        shown.push(own(if entry == 0 { "Δ".to_owned() } else { format!("Δ{}", entries[entry].step + 1) }));
        joined(shown.into_iter().rev(), ", ")
    }

    fn constraints(&mut self, context: usize) -> Rich {
        let entries = &self.derivation.entries;
        let (mut shown, mut entry) = (Vec::new(), entries[context].constraint);
        while entry != 0 && shown.len() < NEWEST {
            shown.push(self.constraint(entry, format!("C{}", entries[entry].step + 1)));
            entry = entries[entries[entry].parent].constraint;
        }
        self.abbreviates |= entry != 0;
        if entry != 0 {
            shown.push(own(format!("Γ{}", entries[entry].step + 1)));
        } else if shown.is_empty() || self.proof.answer != Formula::True {
            shown.push(self.constraint(0, "R".to_owned()));
        }
        joined(shown.into_iter().rev(), ", ")
    }

    fn constraint(&mut self, entry: usize, name: String) -> Rich {
        if self.is_short(entry) {
            return quoted(self.member(entry));
        }
        self.abbreviates = true;
        own(name)
    }
}
