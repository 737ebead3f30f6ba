//! The line above a point, cut by the roots of some polynomials.

use super::{Coordinate, Tower, order};
use crate::real::search;
use crate::{Poly, Rational, Stop};

/// The line above a point, cut into cells by the roots of some polynomials. Cell `2 * i` is the sector below root
/// `i`, cell `2 * i + 1` is that root, and the last cell is the sector above them all.
#[derive(Clone, Debug)]
pub struct Fiber {
    /// The distinct roots, ascending.
    pub roots: Vec<Root>,
    /// The indices of the polynomials that vanish on the whole line. `roots` has the roots of their Lazard residues.
    pub nullified: Vec<usize>,
    signs: Vec<Signs>,
}

/// A root in a [`Fiber`].
#[derive(Clone, Debug)]
pub struct Root {
    /// Where it is.
    pub value: Coordinate,
    /// The indices of the polynomials, or Lazard residues, that vanish there, ascending.
    pub polynomials: Vec<usize>,
}

/// The signs of one polynomial.
#[derive(Clone, Debug)]
struct Signs {
    /// In the last cell.
    last: i32,
    /// The cell of each of its roots, and whether the sign changes there.
    zeros: Vec<(usize, bool)>,
}

impl Fiber {
    /// A simple rational in the sector below root `index`, or above all if `index` is the number of roots.
    pub fn sector(&self, index: usize) -> Rational {
        let value = |index: usize| self.roots.get(index).map(|root| &root.value);
        order::between(index.checked_sub(1).and_then(value), value(index))
    }

    /// The sign of a polynomial, given by its index, on a cell.
    pub fn sign(&self, polynomial: usize, cell: usize) -> i32 {
        let signs = &self.signs[polynomial];
        let above = signs.zeros.iter().filter(|zero| zero.0 >= cell);
        above.fold(signs.last, |sign, &(place, changes)| match changes {
            _ if place == cell => 0,
            true => -sign,
            false => sign,
        })
    }
}

impl Tower<'_> {
    pub(super) fn fiber(&self, polys: &[&Poly]) -> Result<Fiber, Stop> {
        let (mut signs, mut nullified) = (Vec::with_capacity(polys.len()), Vec::new());
        let mut merged: Vec<(Coordinate, Vec<(usize, u32)>)> = Vec::new();
        for (index, poly) in polys.iter().enumerate() {
            let (roots, last) = match self.isolate(poly)? {
                Some(found) => found,
                None => {
                    nullified.push(index);
                    let residue = if poly.is_zero() { Poly::one() } else { self.lazard_residue(poly)? };
                    (self.isolate(&residue)?.expect("a residue does not vanish").0, 0)
                }
            };
            signs.push(Signs { last, zeros: Vec::with_capacity(roots.len()) });
            for (value, multiplicity) in roots {
                match search(merged.len(), |i| self.compare(&merged[i].0, &value))? {
                    Ok(place) => merged[place].1.push((index, multiplicity)),
                    Err(place) => merged.insert(place, (value, vec![(index, multiplicity)])),
                }
            }
        }
        for pair in merged.windows(2) {
            self.separate(&pair[0].0, &pair[1].0)?;
        }
        let mut roots = Vec::with_capacity(merged.len());
        for (place, (value, vanishing)) in merged.into_iter().enumerate() {
            for &(index, multiplicity) in &vanishing {
                signs[index].zeros.push((2 * place + 1, multiplicity % 2 == 1));
            }
            roots.push(Root { value, polynomials: vanishing.into_iter().map(|zero| zero.0).collect() });
        }
        Ok(Fiber { roots, nullified, signs })
    }
}
