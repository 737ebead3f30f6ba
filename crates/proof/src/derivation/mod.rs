//! The sequents of a proof, worked out from its conclusion by the rules.
//!
//! This is where a rule has to fit its goal, a hypothesis has to be in force, and a new variable has to be new. The
//! entailments are only written down. The rules replace variables by variables, so a goal is a part of a clause with a
//! renaming, and the left sides of all sequents form one tree: a step costs what it adds.

mod renaming;
mod rules;

use harrop_algebra::{Budget, grow};
use harrop_logic::{Atom, Clause, Formula, Goal, Sort, Term, Var};
use harrop_syntax::{Name, Span};
use rustc_hash::FxHashMap;

use crate::proof::{Definition, Hypothesis, Outcome, Proof, Question, invalid};
pub(crate) use renaming::{Frame, Renamings};

pub(crate) struct Derivation<'p> {
    /// The steps with their sequents, each before those of its premises.
    pub(crate) lines: Vec<Line<'p>>,
    /// The members of all left sides. The first is the answer.
    pub(crate) entries: Vec<Entry<'p>>,
    pub(crate) renamings: Renamings<'p>,
    pub(crate) conclusion: Sequent<'p>,
    /// The variables that are free in the conclusion.
    pub(crate) free: Vec<Var>,
    clauses: &'p [Definition],
    /// The entries of the sequent at hand, oldest first.
    path: Vec<usize>,
    variables: FxHashMap<Var, usize>,
    hypotheses: FxHashMap<Hypothesis, usize>,
    /// For an argument list, an entry that has all its variables in scope. The term keeps the address in use.
    scoped: FxHashMap<*const Term, (Term, usize)>,
    budget: &'p Budget,
}

#[derive(Clone, Copy)]
pub(crate) struct Sequent<'p> {
    pub(crate) claim: Claim<'p>,
    /// The newest entry of its left side.
    pub(crate) context: usize,
    /// 1 for the conclusion of the proof.
    pub(crate) depth: usize,
    /// The line that it is a premise of.
    pub(crate) parent: Option<usize>,
}

/// The right side of a sequent.
#[derive(Clone, Copy)]
pub(crate) enum Claim<'p> {
    Goal(&'p Goal, Frame),
    /// `∃x1…xn (A ≈ A' ∧ G)`, the premise of `Clause`.
    Instance(Backchain<'p>),
    /// `A ≈ A' ∧ G`.
    Opened(Backchain<'p>),
    /// `A ≈ A'`.
    Match(Backchain<'p>),
}

/// A call, and the clause that it is to be proved by.
#[derive(Clone, Copy)]
pub(crate) struct Backchain<'p> {
    pub(crate) call: &'p Atom,
    pub(crate) caller: Frame,
    pub(crate) clause: &'p Clause,
    pub(crate) frame: Frame,
}

pub(crate) struct Line<'p> {
    pub(crate) step: usize,
    pub(crate) sequent: Sequent<'p>,
    pub(crate) premises: Vec<Sequent<'p>>,
    /// What `Γ` has to entail.
    pub(crate) obligation: Option<Obligation>,
    pub(crate) used: Option<Held<'p>>,
}

/// That some values of `variables` satisfy all `parts`.
#[derive(Default)]
pub(crate) struct Obligation {
    pub(crate) variables: Vec<Var>,
    pub(crate) parts: Vec<(Formula, Span)>,
    /// How many of the first parts equate a call with a head.
    pub(crate) heads: usize,
}

pub(crate) struct Entry<'p> {
    pub(crate) member: Member<'p>,
    pub(crate) parent: usize,
    /// The step that added it.
    pub(crate) step: usize,
    /// The newest constraint up to this entry, and the newest hypothesis or else 0.
    pub(crate) constraint: usize,
    pub(crate) hypothesis: usize,
    depth: usize,
}

pub(crate) enum Member<'p> {
    Variable(Var, Sort),
    Constraint(Formula),
    Hypothesis(usize, Held<'p>),
}

/// A definite clause on the left of a sequent.
#[derive(Clone, Copy)]
pub(crate) enum Held<'p> {
    /// `D1 ∧ … ∧ Dn`.
    All(&'p [Clause], Frame),
    /// `∀x1…xn (G ⇒ A)`.
    Whole(&'p Clause, Frame),
    /// `G ⇒ A`.
    Opened(&'p Clause, Frame),
    /// `A`.
    Head(&'p Clause, Frame),
}

/// The side of a tree of entries that is in force, for a reader who keeps a state along it.
#[derive(Default)]
pub(crate) struct Cursor(Vec<usize>);

impl<'p> Derivation<'p> {
    /// The sequents of all steps, if each step fits its rule.
    pub(crate) fn of(proof: &'p Proof, budget: &'p Budget) -> Outcome<Derivation<'p>> {
        let mut derivation = Derivation::new(&proof.clauses, &proof.question, &proof.answer, &proof.variables, budget)?;
        let (mut pending, mut unused) = (vec![(0, derivation.conclusion)], vec![true; proof.steps.len()]);
        while let Some((number, sequent)) = pending.pop() {
            let Some(step) = proof.steps.get(number).filter(|_| std::mem::take(&mut unused[number])) else {
                let parent = sequent.parent.map_or(0, |line| derivation.lines[line].step);
                return invalid(parent, "a premise is missing: its step does not exist, or proves something else");
            };
            if !step.rule.belongs_to(proof.calculus) {
                return invalid(number, format!("{} is no rule of {}", step.rule.name(), proof.calculus.name()));
            }
            let premises = derivation.apply(number, sequent, &step.rule, proof.variables.len(), proof.calculus)?;
            if premises.len() != step.premises.len() {
                let (name, needed, given) = (step.rule.name(), premises.len(), step.premises.len());
                return invalid(number, format!("{name} has {needed} premise(s) here, and the step gives {given}"));
            }
            pending.extend(step.premises.iter().copied().zip(premises).rev());
        }
        match unused.iter().position(|unused| *unused) {
            Some(number) => invalid(number, "this step is no premise of another"),
            None => Ok(derivation),
        }
    }

    /// A derivation that has only its conclusion.
    pub(crate) fn new(
        clauses: &'p [Definition],
        question: &'p Question,
        answer: &Formula,
        names: &[Name],
        budget: &'p Budget,
    ) -> Outcome<Derivation<'p>> {
        let mut renamings = Renamings::new(names.to_vec());
        let mut free: Vec<Var> = (0..question.free.len() as u32).map(Var).collect();
        let frame = renamings.closed(&question.names);
        let frame = renamings.extended(frame, question.free.iter().copied().zip(free.iter().copied()));
        free.extend(answer.free_variables().into_iter().filter(|var| var.0 as usize >= question.free.len()));
        if free.iter().any(|var| var.0 as usize >= names.len()) {
            return invalid(0, "the conclusion has a variable that the proof does not declare");
        }
        let answer = Member::Constraint(renamings.own_formula(answer, &|_| true).unwrap_or(Formula::True));
        Ok(Derivation {
            lines: Vec::new(),
            entries: vec![Entry { member: answer, parent: 0, step: 0, constraint: 0, hypothesis: 0, depth: 0 }],
            renamings,
            conclusion: Sequent { claim: Claim::Goal(&question.goal, frame), context: 0, depth: 1, parent: None },
            variables: free.iter().map(|var| (*var, 0)).collect(),
            free,
            clauses,
            path: vec![0],
            hypotheses: FxHashMap::default(),
            scoped: FxHashMap::default(),
            budget,
        })
    }

    /// The hypotheses that steps have added to a left side, newest first.
    pub(crate) fn added(&self, context: usize) -> impl Iterator<Item = (Hypothesis, Held<'p>)> {
        let newest = |entry: usize| Some(&self.entries[self.entries[entry].hypothesis]);
        std::iter::successors(newest(context), move |entry| newest(entry.parent)).map_while(|entry| {
            match entry.member {
                Member::Hypothesis(position, held) => Some((Hypothesis::Added { step: entry.step, position }, held)),
                _ => None,
            }
        })
    }

    /// Adds a member to the left side at hand.
    fn add(&mut self, step: usize, member: Member<'p>) {
        let (number, parent) = (self.entries.len(), self.context());
        let Entry { mut constraint, mut hypothesis, .. } = self.entries[parent];
        match member {
            Member::Variable(var, _) => _ = self.variables.insert(var, number),
            Member::Constraint(_) => constraint = number,
            Member::Hypothesis(position, _) => {
                self.hypotheses.insert(Hypothesis::Added { step, position }, number);
                hypothesis = number;
            }
        }
        self.entries.push(Entry { member, parent, step, constraint, hypothesis, depth: self.path.len() });
        self.path.push(number);
    }

    fn context(&self) -> usize {
        self.path[self.path.len() - 1]
    }

    fn is_in_force(&self, entry: usize) -> bool {
        self.path.get(self.entries[entry].depth) == Some(&entry)
    }

    fn is_in_scope(&mut self, term: &Term) -> bool {
        self.newest_needed(term).is_some()
    }

    /// The entry in force that came last among those of the term's variables; none if one has no such entry.
    fn newest_needed(&mut self, term: &Term) -> Option<usize> {
        let (arguments, is_in_force) = (term.arguments(), |entry: &usize| self.is_in_force(*entry));
        if let Term::Var(var) = term {
            return self.variables.get(var).copied().filter(is_in_force);
        }
        if let Some(entry) = self.scoped.get(&arguments.as_ptr()).map(|(_, entry)| *entry).filter(is_in_force) {
            return Some(entry);
        }
        let newest =
            arguments.iter().try_fold(0, |newest, part| Some(grow(|| self.newest_needed(part))?.max(newest)))?;
        self.scoped.insert(arguments.as_ptr(), (term.clone(), newest));
        Some(newest)
    }

    fn enter(&mut self, context: usize) {
        let mut cursor = Cursor(std::mem::take(&mut self.path));
        cursor.move_to(context, &self.entries);
        self.path = cursor.0;
    }
}

impl Cursor {
    /// Moves to a left side. Gives how many entries stay, and those that come after them.
    pub(crate) fn move_to(&mut self, mut context: usize, entries: &[Entry]) -> (usize, &[usize]) {
        let mut coming = Vec::new();
        let kept = loop {
            let entry = &entries[context];
            if self.0.get(entry.depth) == Some(&context) {
                break entry.depth + 1;
            }
            coming.push(context);
            if context == 0 {
                break 0;
            }
            context = entry.parent;
        };
        self.0.truncate(kept);
        self.0.extend(coming.into_iter().rev());
        (kept, &self.0[kept..])
    }
}

impl Obligation {
    pub(crate) fn body(&self) -> Formula {
        Formula::and(self.parts.iter().map(|(part, _)| part.clone()))
    }

    pub(crate) fn formula(&self) -> Formula {
        Formula::exists(self.variables.clone(), self.body())
    }
}

impl<'p> Held<'p> {
    /// The clause, unless this is a conjunction of several.
    pub(crate) fn clause(self) -> Option<(&'p Clause, Frame)> {
        match self {
            Held::All(..) => None,
            Held::Whole(clause, frame) | Held::Opened(clause, frame) | Held::Head(clause, frame) => {
                Some((clause, frame))
            }
        }
    }

    /// A clause in the simplest form that it has.
    pub(crate) fn whole(clause: &'p Clause, frame: Frame) -> Held<'p> {
        if clause.variables.is_empty() { Held::opened(clause, frame) } else { Held::Whole(clause, frame) }
    }

    fn opened(clause: &'p Clause, frame: Frame) -> Held<'p> {
        if clause.body == Goal::TRUE { Held::Head(clause, frame) } else { Held::Opened(clause, frame) }
    }
}

pub(crate) fn have_same_predicate(left: &Atom, right: &Atom) -> bool {
    left.name == right.name && left.arguments.len() == right.arguments.len()
}

impl Claim<'_> {
    /// Where it stands, if that is known.
    pub(crate) fn span(self) -> Span {
        match self {
            Claim::Goal(Goal::Call(atom), _) => atom.span,
            Claim::Goal(Goal::Constraint(_, span) | Goal::Suppose(_, span, _) | Goal::Forall(_, span, _), _) => *span,
            Claim::Goal(Goal::Cut(span) | Goal::Meta(_, _, span), _) => *span,
            Claim::Goal(..) => Span::NONE,
            Claim::Instance(used) | Claim::Opened(used) | Claim::Match(used) => used.clause.span,
        }
    }
}
