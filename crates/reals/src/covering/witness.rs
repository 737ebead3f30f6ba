//! Why a witness for a quantifier persists as the lower coordinates vary.
//!
//! Only one point of its interval has to survive, so less is projected than for a piece of a covering: the point just
//! beside one end needs no discriminant but that end's, and a point far out needs leading coefficients only.

use harrop_algebra::{Budget, Stop};

use super::Covering;
use super::projection::{Need, Reason};
use super::samples::SampleId;
use super::stack::Piece;
use crate::table::PolyId;

impl Covering {
    /// The piece was found at `child`, above `sample`.
    pub(super) fn explain_witness<T>(
        &mut self,
        sample: SampleId,
        child: SampleId,
        mut piece: Piece<T>,
        budget: &Budget,
    ) -> Result<Reason, Stop> {
        let mut reason = std::mem::take(&mut piece.lower);
        let edges = piece.span.low.zip(piece.span.high).map(|(low, high)| [low, high]);
        let size = |poly: PolyId| (self.table[poly].degree, !self.is_monic(poly), self.table[poly].length);
        let bounded = match edges.into_iter().flatten().min_by_key(|edge| size(edge.cut.poly)) {
            Some(edge) => {
                if piece.span.point().is_none() {
                    for (poly, need, vanishes) in &mut piece.own {
                        let roots = self.roots(*poly, sample, budget)?;
                        *vanishes = roots.nullified || roots.places.contains(&edge.place);
                        // One that vanishes at the end has to keep its sign beside it too.
                        *need = Need::Valuation;
                    }
                }
                self.explain_section(sample, edge.cut.poly, &piece, &mut reason, budget)?;
                self.is_monic(edge.cut.poly) || (!reason.open && self.is_hemmed_in(child, &piece, budget)?)
            }
            None => {
                self.explain_far_out(sample, &piece, &mut reason, budget)?;
                piece.own.iter().all(|own| self.is_monic(own.0))
            }
        };
        // At the border of the cell, a witness that stays bounded has a limit, and a closed reason holds there too.
        reason.open |= !bounded;
        reason.merge_repeats();
        Ok(reason)
    }

    /// Keeps the leading coefficients, as they are at the sample.
    fn explain_far_out<T>(
        &mut self,
        sample: SampleId,
        piece: &Piece<T>,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for &(poly, need, _) in &piece.own {
            if need > Need::Sign && self.roots(poly, sample, budget)?.nullified {
                self.keep_roots(sample, poly, reason, budget)?;
                continue;
            }
            let coefficients = self.table[poly].poly.coefficients(self.table[poly].main);
            for (power, coefficient) in coefficients.iter().enumerate().rev() {
                let factors = self.coefficient(poly, power as u32, budget)?;
                self.keep_sign(sample, &factors, reason, budget)?;
                if self.sign_of(coefficient, sample, budget)? != 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Whether on each side, some monic polynomial has another sign at infinity than it keeps at the witness.
    fn is_hemmed_in<T>(&mut self, child: SampleId, piece: &Piece<T>, budget: &Budget) -> Result<bool, Stop> {
        let (mut below, mut above) = (false, false);
        for &(poly, ..) in &piece.own {
            if self.is_monic(poly) {
                let sign = self.sign(poly, child, budget)?;
                above |= sign != 1;
                below |= sign != if self.table[poly].degree.is_multiple_of(2) { 1 } else { -1 };
            }
        }
        Ok(below && above)
    }

    /// Whether the leading coefficient is a constant, which keeps the roots bounded. It is then positive.
    fn is_monic(&self, poly: PolyId) -> bool {
        let entry = &self.table[poly];
        entry.poly.terms()[0].0.total_degree() == entry.degree
    }
}
