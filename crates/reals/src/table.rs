//! Irreducible polynomials by number, so that each is stored, compared and factored once.

use std::ops::Index;
use std::rc::Rc;

use harrop_algebra::{Budget, Poly, Stop};
use rustc_hash::FxHashMap;

/// An irreducible, primitive polynomial with a positive leading coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PolyId(u32);

impl PolyId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(crate) struct Table {
    entries: Vec<Entry>,
    ids: FxHashMap<Rc<Poly>, PolyId>,
    factorizations: FxHashMap<Poly, Rc<[(PolyId, u32)]>>,
}

pub(crate) struct Entry {
    pub poly: Rc<Poly>,
    /// Ascending, and never empty.
    pub variables: Rc<[u32]>,
    /// The highest variable, and the degree in it.
    pub main: u32,
    pub degree: u32,
    pub length: usize,
}

/// A polynomial up to a positive constant: its sign times powers of irreducible factors.
pub(crate) struct Factored {
    pub sign: i32,
    pub factors: Rc<[(PolyId, u32)]>,
}

impl Table {
    /// The number of a polynomial known to be irreducible, and the sign of the constant that was divided out.
    pub fn irreducible(&mut self, poly: &Poly) -> (PolyId, i32) {
        (self.intern(poly.normalized()), poly.leading_sign())
    }

    fn intern(&mut self, poly: Poly) -> PolyId {
        if let Some(&id) = self.ids.get(&poly) {
            return id;
        }
        let id = PolyId(self.entries.len() as u32);
        let poly = Rc::new(poly);
        let variables: Rc<[u32]> = poly.variables().into();
        let main = *variables.last().expect("a constant is not irreducible");
        self.ids.insert(poly.clone(), id);
        self.entries.push(Entry { variables, main, degree: poly.degree(main), length: length(&poly), poly });
        id
    }

    pub fn factor(&mut self, poly: &Poly, budget: &Budget) -> Result<Factored, Stop> {
        if let Some(constant) = poly.as_constant() {
            return Ok(Factored { sign: constant.signum(), factors: Rc::new([]) });
        }
        budget.spend(1 + poly.len() as u64 / 4)?;
        let (sign, poly) = (poly.leading_sign(), poly.normalized());
        let factors = if poly.is_linear() || self.ids.contains_key(&poly) {
            Rc::from([(self.intern(poly), 1)])
        } else if let Some(known) = self.factorizations.get(&poly) {
            known.clone()
        } else {
            let found = poly.factor(budget)?.factors;
            let irreducible = matches!(found[..], [(_, 1)]);
            let factors: Rc<[_]> = found.into_iter().map(|(factor, power)| (self.intern(factor), power)).collect();
            if !irreducible {
                self.factorizations.insert(poly, factors.clone());
            }
            factors
        };
        Ok(Factored { sign, factors })
    }
}

impl Index<PolyId> for Table {
    type Output = Entry;
    fn index(&self, id: PolyId) -> &Entry {
        &self.entries[id.index()]
    }
}

/// About how many symbols an atom on this polynomial takes to write.
pub(crate) fn length(poly: &Poly) -> usize {
    let term = |(monomial, coefficient): &(harrop_algebra::Monomial, harrop_algebra::Int)| {
        let powers: usize = monomial.powers().map(|(_, exponent)| if exponent > 1 { 3 } else { 2 }).sum();
        let written = powers == 0 || coefficient.bits() > 1;
        powers + if written { 1 + coefficient.bits() / 16 } else { 0 }
    };
    3 + poly.terms().iter().map(term).sum::<usize>()
}
