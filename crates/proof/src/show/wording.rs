//! Goals, clauses and constraints of a proof as text, with a name of its own for each variable.

use std::convert::Infallible;

use harrop_algebra::Stop;
use harrop_logic::{
    Atom, Binder, Formula, Goal, Sort, Term, Var, data_term, reify_clause, reify_formula, reify_goal, reify_term,
};
use harrop_syntax::{self as syntax, Dialect, Name, TermKind, WriteOptions, write};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use crate::bindings::Bindings;
use crate::derivation::{Backchain, Claim, Derivation, Frame, Held, Renamings};

/// A term is cut short after this many parts.
const LONGEST_TERM: usize = 120;
/// The priority below that of a comma, and that of a whole goal.
const OPERAND: u16 = 999;
const WHOLE: u16 = 1200;

pub(crate) struct Wording<'a> {
    pub(crate) style: Style<'a>,
    /// The names given so far, by variable. They are given on first use, which keeps their suffixes small.
    names: Vec<Name>,
    taken: FxHashSet<Name>,
    counts: FxHashMap<Name, usize>,
}

impl<'a> Wording<'a> {
    pub(crate) fn new(derivation: &Derivation, style: &Style<'a>) -> Wording<'a> {
        let mut wording =
            Wording { style: *style, names: Vec::new(), taken: FxHashSet::default(), counts: FxHashMap::default() };
        derivation.free.iter().for_each(|var| _ = wording.name(*var, &derivation.renamings));
        wording
    }

    pub(crate) fn name(&mut self, var: Var, renamings: &Renamings) -> Name {
        let Some(written) = renamings.names.get(var.0 as usize) else { return format!("_{}", var.0).into() };
        self.names.resize(self.names.len().max(var.0 as usize + 1), Name::default());
        let own = &mut self.names[var.0 as usize];
        while own.is_empty() {
            let count = self.counts.entry(written.clone()).or_default();
            *count += 1;
            let name: Name = match (&**written, *count) {
                ("_" | "", count) => format!("_{count}").into(),
                (_, 1) => written.clone(),
                (_, count) => format!("{written}_{count}").into(),
            };
            if self.taken.insert(name.clone()) {
                *own = name;
            }
        }
        own.clone()
    }

    pub(crate) fn term(&mut self, term: &Term, renamings: &Renamings) -> String {
        self.written(&reify_term(&abridged(term)), 699, renamings)
    }

    /// A constraint on the proof's variables, in braces if it is no conjunction of simpler ones.
    pub(crate) fn formula(&mut self, formula: &Formula, renamings: &Renamings) -> String {
        let written = reify_formula(&formula.map_terms(&mut abridged));
        let text = self.written(&written, WHOLE, renamings);
        if matches!(formula, Formula::Or(_)) { format!("{{{text}}}") } else { text }
    }

    fn written(&mut self, term: &syntax::Term, priority: u16, renamings: &Renamings) -> String {
        variables_of(term).for_each(|var| _ = self.name(var, renamings));
        self.write(term, priority, &self.names)
    }

    fn write(&self, term: &syntax::Term, priority: u16, variables: &[Name]) -> String {
        let mut term = term.clone();
        write_fractions(&mut term);
        write(
            &term,
            &WriteOptions {
                spacing: true,
                priority,
                variables,
                ..WriteOptions::new(Dialect::Harrop, self.style.operators)
            },
        )
    }

    /// Names for the variables of a part of a clause. A bound one keeps its own, with primes if that is in use.
    fn names_in(&mut self, term: &syntax::Term, frame: Frame, renamings: &Renamings) -> Vec<Name> {
        let (source, mut names, mut bound) = (renamings.source_names(frame), Vec::new(), Vec::new());
        for var in variables_of(term).filter(|var| (var.0 as usize) < source.len()) {
            names.resize(names.len().max(var.0 as usize + 1), Name::default());
            match renamings.get(frame, var) {
                Some(free) => names[var.0 as usize] = self.name(free, renamings),
                None => bound.push(var.0 as usize),
            }
        }
        let mut local = FxHashSet::default();
        for var in bound {
            for attempt in 0.. {
                let name: Name = match (&*source[var], attempt) {
                    _ if !names[var].is_empty() => break,
                    ("_", _) => format!("_{}'", local.len() + attempt + 1).into(),
                    (name, 0..=2) => format!("{name}{}", "'".repeat(attempt)).into(),
                    (name, _) => format!("{name}'{}", local.len() + attempt).into(),
                };
                if !self.taken.contains(&name) && local.insert(name.clone()) {
                    names[var] = name;
                }
            }
        }
        names
    }

    fn part(&mut self, term: &syntax::Term, priority: u16, frame: Frame, renamings: &Renamings) -> String {
        let names = self.names_in(term, frame, renamings);
        self.write(term, priority, &names)
    }

    pub(crate) fn claim(&mut self, claim: Claim, renamings: &Renamings) -> String {
        let used = match claim {
            Claim::Goal(goal, frame) => return self.part(&reify_goal(goal), WHOLE, frame, renamings),
            Claim::Instance(used) | Claim::Opened(used) | Claim::Match(used) => used,
        };
        let Backchain { call, caller, clause, frame } = used;
        let given: Vec<_> =
            call.arguments.iter().map(|term| self.part(&reify_term(term), 699, caller, renamings)).collect();
        let names = self.names_in(&reify_clause(clause), frame, renamings);
        let wanted = clause.head.arguments.iter().map(|term| self.write(&reify_term(term), 699, &names));
        let mut parts: Vec<_> = given.iter().zip(wanted).map(|(given, wanted)| format!("{given} = {wanted}")).collect();
        if !matches!(claim, Claim::Match(_)) && clause.body != Goal::TRUE {
            let priority = if matches!(clause.body, Goal::And(_)) { OPERAND + 1 } else { OPERAND };
            parts.push(self.write(&reify_goal(&clause.body), priority, &names));
        }
        let body = if parts.is_empty() { "true".to_owned() } else { parts.join(", ") };
        if !matches!(claim, Claim::Instance(_)) {
            return body;
        }
        let bound = clause.variables.iter().map(|var| syntax::Term::var(var.0)).collect();
        format!("exists({}, ({body}))", self.write(&syntax::Term::list(bound, None), OPERAND, &names))
    }

    pub(crate) fn held(&mut self, held: Held, renamings: &Renamings) -> String {
        let (written, frame) = match held {
            Held::All(clauses, frame) => {
                let parts: Vec<_> =
                    clauses.iter().map(|clause| self.held(Held::whole(clause, frame), renamings)).collect();
                return format!("({})", parts.join(", "));
            }
            Held::Whole(clause, frame) => (reify_clause(clause), frame),
            Held::Head(clause, frame) => (head(&clause.head), frame),
            Held::Opened(clause, frame) => {
                (syntax::Term::compound(":-", vec![head(&clause.head), reify_goal(&clause.body)]), frame)
            }
        };
        self.part(&written, OPERAND, frame, renamings)
    }

    /// A claim with the values of its variables put in.
    pub(crate) fn instance(
        &mut self,
        claim: Claim,
        renamings: &mut Renamings,
        bindings: &mut Bindings,
    ) -> Result<String, Stop> {
        match claim {
            Claim::Goal(Goal::Call(atom), frame) if !atom.name.starts_with('$') => {
                self.atom(atom, frame, renamings, bindings)
            }
            Claim::Goal(goal, frame) => self.with_values(&reify_goal(goal), frame, renamings, bindings),
            _ => Ok(self.claim(claim, renamings)),
        }
    }

    pub(crate) fn atom(
        &mut self,
        atom: &Atom,
        frame: Frame,
        renamings: &mut Renamings,
        bindings: &mut Bindings,
    ) -> Result<String, Stop> {
        let Some(arguments) = atom.arguments.iter().map(|term| renamings.term(term, frame)).collect::<Option<Vec<_>>>()
        else {
            return self.with_values(&head(atom), frame, renamings, bindings);
        };
        let arguments = arguments.iter().map(|term| value(term, bindings));
        let atom = Term::tree(atom.name.clone(), arguments.collect::<Result<Vec<_>, Stop>>()?);
        Ok(self.written(&reify_term(&atom), WHOLE, renamings))
    }

    /// The head of a clause that has not been used, with the values of its free variables put in.
    pub(crate) fn head(
        &mut self,
        atom: &Atom,
        frame: Frame,
        renamings: &mut Renamings,
        bindings: &mut Bindings,
    ) -> Result<String, Stop> {
        if variables_of(&head(atom)).any(|var| renamings.get(frame, var).is_some()) {
            return self.atom(atom, frame, renamings, bindings);
        }
        Ok(self.write(&head(atom), WHOLE, renamings.source_names(frame)))
    }

    pub(crate) fn with_values(
        &mut self,
        written: &syntax::Term,
        frame: Frame,
        renamings: &mut Renamings,
        bindings: &mut Bindings,
    ) -> Result<String, Stop> {
        let mut values = FxHashMap::default();
        for var in variables_of(written) {
            if let std::collections::hash_map::Entry::Vacant(entry) = values.entry(var) {
                let own = renamings.get(frame, var).unwrap_or_else(|| renamings.fresh_for(frame, [var].into_iter())[0]);
                entry.insert(value(&own.into(), bindings)?);
            }
        }
        let instance = data_term(written, Dialect::Harrop).substitute(&mut |var| values.get(&var).cloned());
        Ok(self.written(&reify_term(&instance), WHOLE, renamings))
    }

    /// A constraint with the values of its variables put in, and nothing worked out.
    pub(crate) fn constraint(&mut self, formula: &Formula, renamings: &Renamings, bindings: &mut Bindings) -> String {
        let formula = formula.map_terms(&mut |term| bindings.substitute(term).unwrap_or_else(|_| term.clone()));
        self.formula(&formula, renamings)
    }

    /// `X, Y:real`.
    pub(crate) fn binders(&mut self, variables: &[Var], claim: Claim, renamings: &Renamings) -> String {
        let binders = match claim {
            Claim::Goal(Goal::Forall(binders, ..) | Goal::Exists(binders, _), _) => &binders[..],
            _ => &[],
        };
        let sort = |at| {
            if binders.get(at).is_some_and(|binder: &Binder| binder.sort == Sort::Real) { ":real" } else { "" }
        };
        let names = variables.iter().enumerate().map(|(at, var)| format!("{}{}", self.name(*var, renamings), sort(at)));
        names.collect::<Vec<_>>().join(", ")
    }
}

/// Beside a power, a half is written as on paper, as it is in answers.
fn write_fractions(term: &mut syntax::Term) {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        let TermKind::Compound(name, arguments) = &mut term.kind else { continue };
        if let ("<" | "=<" | ">" | ">=" | "=\\=", [left, right]) = (&**name, &mut arguments[..])
            && let (Some(("^", _)), TermKind::Number(value)) = (left.functor(), &right.kind)
            && let Some((numerator @ -9..=9, denominator @ 2..=9)) = value.to_small()
        {
            *right = syntax::Term::compound("/", [numerator, denominator].map(syntax::Term::number).into());
        }
        pending.extend(arguments);
    }
}

fn head(atom: &Atom) -> syntax::Term {
    reify_term(&Term::tree(atom.name.clone(), atom.arguments.clone()))
}

fn variables_of(term: &syntax::Term) -> impl Iterator<Item = Var> {
    term.subterms().filter_map(|term| if let TermKind::Var(number) = term.kind { Some(Var(number)) } else { None })
}

fn abridged(term: &Term) -> Term {
    let Ok(shown) = within::<Infallible>(term, &mut { LONGEST_TERM }, &mut |term| Ok(term.clone()));
    shown
}

/// As much of a term's value as is shown.
fn value(term: &Term, bindings: &mut Bindings) -> Result<Term, Stop> {
    within(term, &mut { LONGEST_TERM }, &mut |term| bindings.root(term))
}

/// The first parts of a term, each as `root` gives it.
fn within<E>(term: &Term, room: &mut usize, root: &mut dyn FnMut(&Term) -> Result<Term, E>) -> Result<Term, E> {
    let term = root(term)?;
    if *room == 0 && !term.arguments().is_empty() {
        return Ok(Term::atom("..."));
    }
    *room = room.saturating_sub(1);
    let arguments = term.arguments().iter().map(|argument| within(argument, room, root));
    Ok(term.with_arguments(arguments.collect::<Result<Vec<_>, E>>()?))
}
