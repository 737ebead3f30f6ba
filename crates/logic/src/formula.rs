//! Constraints: first-order formulas with the classical connectives.

use harrop_algebra::{Relation, grow};
use harrop_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Term, Var};

/// A constraint. An atomic one that holds a term with no value is false.
///
/// Quantifiers range over all values: `forall(X:real, C)` is `Forall([X], Or([Not(Real(X)), C]))`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// Always holds.
    True,
    /// Never holds.
    False,
    /// Both sides have a value, and it is the same.
    Equal(Term, Term),
    /// Both sides are numbers, and compare so.
    Compare(Relation, Term, Term),
    /// The term is a number.
    Real(Term),
    /// A relation for which [`ConstraintSystem::is_relation`](crate::ConstraintSystem::is_relation) holds.
    Other(Name, Vec<Term>),
    /// Classical negation.
    Not(Box<Formula>),
    /// All hold.
    And(Vec<Formula>),
    /// At least one holds.
    Or(Vec<Formula>),
    /// Holds for some values of the variables.
    Exists(Vec<Var>, Box<Formula>),
    /// Holds for all values of the variables.
    Forall(Vec<Var>, Box<Formula>),
}

impl Formula {
    /// A flat conjunction, without `True` or `False` among its parts.
    pub fn and(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::True => {}
                Formula::False => return Formula::False,
                Formula::And(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() > 1 { Formula::And(flat) } else { flat.pop().unwrap_or(Formula::True) }
    }

    /// A flat disjunction, without `True` or `False` among its parts.
    pub fn or(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Formula::False => {}
                Formula::True => return Formula::True,
                Formula::Or(inner) => flat.extend(inner),
                other => flat.push(other),
            }
        }
        if flat.len() > 1 { Formula::Or(flat) } else { flat.pop().unwrap_or(Formula::False) }
    }

    /// The negation.
    pub fn negated(self) -> Formula {
        match self {
            Formula::True => Formula::False,
            Formula::False => Formula::True,
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }

    /// The classical implication `self => conclusion`.
    pub fn implies(self, conclusion: Formula) -> Formula {
        Formula::or([self.negated(), conclusion])
    }

    /// `body` for some values of `variables`.
    pub fn exists(variables: Vec<Var>, body: Formula) -> Formula {
        if variables.is_empty() || body.is_constant() { body } else { Formula::Exists(variables, Box::new(body)) }
    }

    /// `body` for all values of `variables`.
    pub fn forall(variables: Vec<Var>, body: Formula) -> Formula {
        if variables.is_empty() || body.is_constant() { body } else { Formula::Forall(variables, Box::new(body)) }
    }

    /// Whether this is literally `True` or `False`.
    pub fn is_constant(&self) -> bool {
        matches!(self, Formula::True | Formula::False)
    }

    /// The parts of a conjunction, or else the formula itself.
    pub fn conjuncts(&self) -> &[Formula] {
        match self {
            Formula::True => &[],
            Formula::And(parts) => parts,
            other => std::slice::from_ref(other),
        }
    }

    /// The formulas directly inside this one.
    pub fn children(&self) -> &[Formula] {
        match self {
            Formula::And(parts) | Formula::Or(parts) => parts,
            Formula::Not(inner) | Formula::Exists(_, inner) | Formula::Forall(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The formula and everything inside it, parents first and from left to right.
    pub fn subformulas(&self) -> impl Iterator<Item = &Formula> {
        let (mut first, mut pending) = (Some(self), Vec::new());
        std::iter::from_fn(move || {
            let formula = first.take().or_else(|| pending.pop())?;
            pending.extend(formula.children().iter().rev());
            Some(formula)
        })
    }

    /// The terms of an atomic formula; any other has none.
    pub fn operands(&self) -> impl Iterator<Item = &Term> {
        let (first, rest): (&[Term], Option<&Term>) = match self {
            Formula::Equal(left, right) | Formula::Compare(_, left, right) => (std::slice::from_ref(left), Some(right)),
            Formula::Real(term) => (std::slice::from_ref(term), None),
            Formula::Other(_, terms) => (terms, None),
            _ => (&[], None),
        };
        first.iter().chain(rest)
    }

    /// The terms of all atomic formulas inside.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.subformulas().flat_map(Formula::operands)
    }

    /// The free variables, each once, in the order of their first occurrence.
    pub fn free_variables(&self) -> Vec<Var> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        self.visit_free(&mut FxHashMap::default(), &mut |var| {
            if seen.insert(var) {
                found.push(var);
            }
        });
        found
    }

    fn visit_free(&self, bound: &mut FxHashMap<Var, u32>, visit: &mut dyn FnMut(Var)) {
        for var in self.operands().flat_map(Term::variables) {
            if bound.get(&var).is_none_or(|binders| *binders == 0) {
                visit(var);
            }
        }
        self.binders().iter().for_each(|var| *bound.entry(*var).or_default() += 1);
        self.children().iter().for_each(|child| grow(|| child.visit_free(bound, visit)));
        self.binders().iter().for_each(|var| *bound.entry(*var).or_default() -= 1);
    }

    /// The variables that a quantifier at the root binds.
    pub fn binders(&self) -> &[Var] {
        match self {
            Formula::Exists(variables, _) | Formula::Forall(variables, _) => variables,
            _ => &[],
        }
    }

    /// A number above that of every variable in the formula, bound or free.
    pub fn variable_limit(&self) -> u32 {
        let bound = self.subformulas().flat_map(|formula| formula.binders().iter().copied());
        bound.chain(self.terms().flat_map(Term::variables)).map(|var| var.0 + 1).max().unwrap_or(0)
    }

    /// Rebuilds the formula with `change` applied to the terms of its atoms. Quantifiers stay as they are.
    pub fn map_terms(&self, change: &mut dyn FnMut(&Term) -> Term) -> Formula {
        grow(|| match self {
            Formula::True | Formula::False => self.clone(),
            Formula::Equal(left, right) => Formula::Equal(change(left), change(right)),
            Formula::Compare(relation, left, right) => Formula::Compare(*relation, change(left), change(right)),
            Formula::Real(term) => Formula::Real(change(term)),
            Formula::Other(name, terms) => Formula::Other(name.clone(), terms.iter().map(change).collect()),
            Formula::Not(inner) => inner.map_terms(change).negated(),
            Formula::And(parts) => Formula::and(parts.iter().map(|part| part.map_terms(change))),
            Formula::Or(parts) => Formula::or(parts.iter().map(|part| part.map_terms(change))),
            Formula::Exists(variables, body) => Formula::exists(variables.clone(), body.map_terms(change)),
            Formula::Forall(variables, body) => Formula::forall(variables.clone(), body.map_terms(change)),
        })
    }

    /// Replaces each free variable by `replace(var, fresh)`, and gives each bound one the number `*fresh`, counting it up.
    ///
    /// Nothing is captured, provided that the replacements hold only variables below `*fresh` or drawn from it.
    pub fn instantiate(&self, fresh: &mut u32, replace: &mut dyn FnMut(Var, &mut u32) -> Term) -> Formula {
        self.instantiate_under(&mut FxHashMap::default(), fresh, replace)
    }

    fn instantiate_under(
        &self,
        renamed: &mut FxHashMap<Var, Var>,
        fresh: &mut u32,
        replace: &mut dyn FnMut(Var, &mut u32) -> Term,
    ) -> Formula {
        grow(|| match self {
            Formula::Not(inner) => inner.instantiate_under(renamed, fresh, replace).negated(),
            Formula::And(parts) => Formula::and(parts.iter().map(|p| p.instantiate_under(renamed, fresh, replace))),
            Formula::Or(parts) => Formula::or(parts.iter().map(|p| p.instantiate_under(renamed, fresh, replace))),
            Formula::Exists(variables, body) | Formula::Forall(variables, body) => {
                let new: Vec<Var> = (*fresh..).map(Var).take(variables.len()).collect();
                *fresh += new.len() as u32;
                let shadowed: Vec<_> =
                    variables.iter().zip(&new).map(|(old, new)| renamed.insert(*old, *new)).collect();
                let body = body.instantiate_under(renamed, fresh, replace);
                for (old, outer) in variables.iter().zip(shadowed).rev() {
                    match outer {
                        Some(outer) => renamed.insert(*old, outer),
                        None => renamed.remove(old),
                    };
                }
                if matches!(self, Formula::Exists(..)) {
                    Formula::exists(new, body)
                } else {
                    Formula::forall(new, body)
                }
            }
            atom => atom.map_terms(&mut |term| {
                term.substitute(&mut |var| {
                    Some(renamed.get(&var).map_or_else(|| replace(var, fresh), |new| Term::Var(*new)))
                })
            }),
        })
    }
}
