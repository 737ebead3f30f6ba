//! From the variables of a clause to those of a proof.

use harrop_algebra::grow;
use harrop_logic::{Formula, Term, Var};
use harrop_syntax::Name;
use rustc_hash::FxHashMap;

use crate::bindings::{Memo, Sharing, recall};

/// A renaming of the variables of one clause or query.
#[derive(Clone, Copy)]
pub(crate) struct Frame(usize);

/// All renamings, and the names of the variables that they lead to.
pub(crate) struct Renamings<'p> {
    pub(crate) names: Vec<Name>,
    frames: Vec<Pairs<'p>>,
    sharing: Sharing,
}

struct Pairs<'p> {
    outer: Option<Frame>,
    /// Sorted.
    pairs: Vec<(Var, Var)>,
    names: &'p [Name],
}

/// One copying of a formula.
struct Copying<'a> {
    sharing: &'a mut Sharing,
    names: &'a mut Vec<Name>,
    /// The names of the original's variables, if they are not the proof's.
    source: Option<&'a [Name]>,
    free: &'a dyn Fn(Var) -> Option<Var>,
    bound: FxHashMap<Var, Var>,
}

impl<'p> Renamings<'p> {
    pub(crate) fn new(names: Vec<Name>) -> Renamings<'p> {
        Renamings { names, frames: Vec::new(), sharing: Sharing::default() }
    }

    /// The renaming of no variable, for a clause whose variables have these names.
    pub(crate) fn closed(&mut self, names: &'p [Name]) -> Frame {
        self.frames.push(Pairs { outer: None, pairs: Vec::new(), names });
        Frame(self.frames.len() - 1)
    }

    pub(crate) fn extended(&mut self, outer: Frame, pairs: impl Iterator<Item = (Var, Var)>) -> Frame {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        self.frames.push(Pairs { outer: Some(outer), pairs, names: self.source_names(outer) });
        Frame(self.frames.len() - 1)
    }

    pub(crate) fn get(&self, frame: Frame, var: Var) -> Option<Var> {
        look_up(&self.frames, frame, var)
    }

    pub(crate) fn source_names(&self, frame: Frame) -> &'p [Name] {
        self.frames[frame.0].names
    }

    pub(crate) fn fresh(&mut self, name: Name) -> Var {
        self.names.push(name);
        Var(self.names.len() as u32 - 1)
    }

    /// New variables, named after these of a clause.
    pub(crate) fn fresh_for(&mut self, frame: Frame, variables: impl Iterator<Item = Var>) -> Vec<Var> {
        let names = self.source_names(frame);
        variables.map(|var| self.fresh(name_in(names, var))).collect()
    }

    /// A term of a clause, renamed. `None` if it has a variable that the frame lacks.
    pub(crate) fn term(&mut self, term: &Term, frame: Frame) -> Option<Term> {
        let Renamings { names, frames, sharing } = self;
        let free = |var| look_up(frames, frame, var);
        Copying { sharing, names, source: None, free: &free, bound: FxHashMap::default() }
            .term(term, &mut Memo::default())
    }

    /// A formula of a clause, renamed, with new bound variables.
    pub(crate) fn formula(&mut self, formula: &Formula, frame: Frame) -> Option<Formula> {
        let Renamings { names, frames, sharing } = self;
        let (free, source) = (|var| look_up(frames, frame, var), Some(frames[frame.0].names));
        Copying { sharing, names, source, free: &free, bound: FxHashMap::default() }.formula(formula)
    }

    /// A formula over the proof's variables, with new bound ones. `None` if a free one is not allowed.
    pub(crate) fn own_formula(&mut self, formula: &Formula, allowed: &dyn Fn(Var) -> bool) -> Option<Formula> {
        self.foreign_formula(formula, None, &|var| allowed(var).then_some(var))
    }

    /// Any formula, renamed by `free`, with new bound variables that are named after `source`.
    pub(crate) fn foreign_formula(
        &mut self,
        formula: &Formula,
        source: Option<&[Name]>,
        free: &dyn Fn(Var) -> Option<Var>,
    ) -> Option<Formula> {
        let Renamings { names, sharing, .. } = self;
        Copying { sharing, names, source, free, bound: FxHashMap::default() }.formula(formula)
    }
}

impl Copying<'_> {
    fn formula(&mut self, formula: &Formula) -> Option<Formula> {
        grow(|| {
            let mut shadowed = Vec::new();
            for var in formula.binders() {
                let new = Var(self.names.len() as u32);
                self.names.push(name_in(self.source.unwrap_or(self.names), *var));
                shadowed.push((*var, new, self.bound.insert(*var, new)));
            }
            let memo = &mut Memo::default();
            let terms: Option<Vec<Term>> = formula.operands().map(|term| self.term(term, memo)).collect();
            let parts: Option<Vec<Formula>> = formula.children().iter().map(|part| self.formula(part)).collect();
            let binders = shadowed.iter().map(|(_, new, _)| *new).collect();
            for (var, _, outer) in shadowed.into_iter().rev() {
                match outer {
                    Some(outer) => self.bound.insert(var, outer),
                    None => self.bound.remove(&var),
                };
            }
            let (mut terms, parts) = (terms?.into_iter(), parts?);
            Some(match formula {
                Formula::True | Formula::False => formula.clone(),
                Formula::Equal(..) => Formula::Equal(terms.next()?, terms.next()?),
                Formula::Compare(relation, ..) => Formula::Compare(*relation, terms.next()?, terms.next()?),
                Formula::Real(_) => Formula::Real(terms.next()?),
                Formula::Other(name, _) => Formula::Other(name.clone(), terms.collect()),
                Formula::Not(_) => Formula::and(parts).negated(),
                Formula::And(_) => Formula::and(parts),
                Formula::Or(_) => Formula::or(parts),
                Formula::Exists(..) => Formula::exists(binders, Formula::and(parts)),
                Formula::Forall(..) => Formula::forall(binders, Formula::and(parts)),
            })
        })
    }

    fn term(&mut self, term: &Term, memo: &mut Memo) -> Option<Term> {
        match term {
            Term::Var(var) => self.bound.get(var).copied().or_else(|| (self.free)(*var)).map(Term::Var),
            _ if self.sharing.is_plain(term) => Some(term.clone()),
            _ => recall(term, memo).or_else(|| {
                let arguments = term.arguments().iter().map(|part| grow(|| self.term(part, memo)));
                let arguments = arguments.collect::<Option<_>>()?;
                Some(self.sharing.rebuild(term, arguments, memo))
            }),
        }
    }
}

fn look_up(frames: &[Pairs], frame: Frame, var: Var) -> Option<Var> {
    let mut chain = std::iter::successors(Some(&frames[frame.0]), |inner| Some(&frames[inner.outer?.0]));
    chain.find_map(|Pairs { pairs, .. }| Some(pairs[pairs.binary_search_by_key(&var, |(own, _)| *own).ok()?].1))
}

fn name_in(names: &[Name], var: Var) -> Name {
    names.get(var.0 as usize).cloned().unwrap_or_else(|| "_".into())
}
