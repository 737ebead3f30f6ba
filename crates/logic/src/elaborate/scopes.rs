//! Gives each binder variables of its own, and notes which variables are written as numbers.

use harrop_syntax::{self as syntax, Name, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Elaborator, describe};
use crate::{Binder, Sort, Var};

pub(super) struct Scopes<'a> {
    names: &'a [Name],
    /// The names of the variables that binders have added.
    added: Vec<Name>,
    /// What the variables of the sentence stand for under the binders that are open.
    renamed: FxHashMap<u32, Var>,
    /// The added variables that were written as an operand of arithmetic or of a comparison.
    numeric: FxHashSet<Var>,
    /// The anonymous variables of the innermost negation or assumed constraint, if one is open.
    locals: Option<Vec<(u32, Var)>>,
}

/// A quantifier whose body is being elaborated.
pub(super) struct Open {
    /// Each variable, and its sort if that is written.
    binders: Vec<(Var, Option<Sort>)>,
    shadowed: Vec<(u32, Option<Var>)>,
}

impl<'a> Scopes<'a> {
    pub fn new(names: &'a [Name]) -> Scopes<'a> {
        Scopes { names, added: Vec::new(), renamed: FxHashMap::default(), numeric: FxHashSet::default(), locals: None }
    }

    pub fn into_names(self) -> Vec<Name> {
        self.names.iter().cloned().chain(self.added).collect()
    }

    pub fn has_variables(&self) -> bool {
        !self.names.is_empty()
    }

    /// What a variable of the sentence stands for here.
    pub fn variable(&mut self, number: u32) -> Var {
        if let Some(var) = self.renamed.get(&number) {
            return *var;
        }
        if self.locals.is_none() || self.names.get(number as usize).is_none_or(|name| &**name != "_") {
            return Var(number);
        }
        let var = self.fresh(number);
        self.renamed.insert(number, var);
        self.locals.get_or_insert_default().push((number, var));
        var
    }

    /// Notes that a term is written where a number has to be.
    pub fn mark_numeric(&mut self, operand: &syntax::Term) {
        if let TermKind::Var(number) = &operand.kind {
            self.numeric.extend(self.renamed.get(number));
        }
    }

    fn fresh(&mut self, like: u32) -> Var {
        self.added.push(self.names.get(like as usize).map_or_else(|| "_".into(), Name::clone));
        Var((self.names.len() + self.added.len() - 1) as u32)
    }

    /// Leaves a quantifier. With `infer`, a variable without a written sort is real if it was used as a number.
    pub fn close(&mut self, open: Open, infer: bool) -> Vec<Binder> {
        for (number, outer) in open.shadowed.into_iter().rev() {
            match outer {
                Some(outer) => self.renamed.insert(number, outer),
                None => self.renamed.remove(&number),
            };
        }
        let inferred = |var| if infer && self.numeric.contains(&var) { Sort::Real } else { Sort::Term };
        open.binders
            .into_iter()
            .map(|(var, sort)| Binder { var, sort: sort.unwrap_or_else(|| inferred(var)) })
            .collect()
    }
}

impl Elaborator<'_> {
    /// Elaborates something to which a `_` is local, and gives those variables too.
    pub(super) fn with_locals<T>(&mut self, elaborate: impl FnOnce(&mut Self) -> T) -> (Vec<Var>, T) {
        let outer = self.scopes.locals.replace(Vec::new());
        let result = elaborate(self);
        let locals = std::mem::replace(&mut self.scopes.locals, outer).unwrap_or_default();
        for (number, _) in &locals {
            self.scopes.renamed.remove(number);
        }
        (locals.into_iter().map(|(_, var)| var).collect(), result)
    }

    /// Elaborates the body of a quantifier, whose first argument is `bound`.
    pub(super) fn quantified<T>(
        &mut self,
        bound: &syntax::Term,
        infer: bool,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Binder>, T) {
        let open = self.open(bound);
        let body = body(self);
        (self.scopes.close(open, infer), body)
    }

    /// Enters a quantifier.
    pub(super) fn open(&mut self, bound: &syntax::Term) -> Open {
        let mut open = Open { binders: Vec::new(), shadowed: Vec::new() };
        let mut pending = vec![(bound, None)];
        while let Some((term, sort)) = pending.pop() {
            match (&term.kind, term.functor()) {
                (TermKind::Var(number), _) => {
                    let var = self.scopes.fresh(*number);
                    open.binders.push((var, sort));
                    open.shadowed.push((*number, self.scopes.renamed.insert(*number, var)));
                }
                (TermKind::List(items, tail), _) => {
                    pending.extend(items.iter().chain(tail.as_deref()).rev().map(|item| (item, sort)));
                }
                (_, Some(("[|]", [first, rest]))) => pending.extend([(rest, sort), (first, sort)]),
                (_, Some(("[]", []))) => {}
                (_, Some((":", [variables, written]))) => pending.push((variables, Some(self.sort(written)))),
                _ => {
                    let help = if term.functor().is_some_and(|(name, arguments)| name != "," && !arguments.is_empty()) {
                        "Prolog's `forall(Condition, Goal)` is written `\\+ (Condition, \\+ Goal)` here"
                    } else {
                        "write `X`, `X:real` or a list such as `[X, Y]`"
                    };
                    let message = format!("a quantifier binds variables, and {} is none", describe(term));
                    self.error(message, term.span, help);
                }
            }
        }
        open
    }

    fn sort(&mut self, written: &syntax::Term) -> Sort {
        if written.is_atom("real") {
            self.require_arithmetic("the sort `real`", written.span);
            return Sort::Real;
        }
        if !written.is_atom("term") {
            let help = "`X:real` ranges over the numbers, and `X:term` over all values";
            self.error(format!("{} is no sort", describe(written)), written.span, help);
        }
        Sort::Term
    }
}
