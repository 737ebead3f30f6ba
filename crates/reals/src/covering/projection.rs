//! From the intervals above a sample to a reason one level down.
//!
//! The operator is Lazard's, which is complete also where a polynomial vanishes on a whole line (proved by McCallum,
//! Parusiński and Paunescu). It is cut down in three ways. Resultants are taken only with the polynomials that bound an
//! interval. The trailing coefficient is needed only where all coefficients vanish (Brown and McCallum). And on a root
//! of one polynomial, the sign of another follows from their resultant alone (Nair, Davenport and Sankaran).

use std::rc::Rc;

use harrop_algebra::{Budget, Poly, Stop};
use rustc_hash::FxHashMap;

use super::Covering;
use super::samples::SampleId;
use super::stack::Piece;
use crate::table::PolyId;

/// What has to stay as it is at the sample. Each includes the one before, and away from its zeros the first two agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Sign,
    /// The Lazard valuation: how the polynomial vanishes.
    Valuation,
    /// Also the number of its roots, and so which of them is which.
    Roots,
}

/// A value found at a sample holds on any cell around it that meets these needs.
#[derive(Clone, Debug, Default)]
pub(super) struct Reason {
    pub needs: Vec<(PolyId, Need)>,
    /// Unless this is set, the value also holds on the border of the cell, which then needs no sample of its own.
    pub open: bool,
}

impl Reason {
    pub fn extend(&mut self, other: &Self) {
        self.needs.extend(&other.needs);
        self.open |= other.open;
    }

    pub fn merge_repeats(&mut self) {
        self.needs.sort_unstable_by(|a, b| b.cmp(a));
        self.needs.dedup_by_key(|need| need.0);
    }

    fn add(&mut self, polys: &[PolyId], need: Need) {
        self.needs.extend(polys.iter().map(|&poly| (poly, need)));
    }
}

/// The irreducible factors of what has been projected.
#[derive(Default)]
pub(super) struct Projections {
    /// A polynomial with itself stands for its discriminant.
    resultants: FxHashMap<(PolyId, PolyId), Rc<[PolyId]>>,
    coefficients: FxHashMap<(PolyId, u32), Rc<[PolyId]>>,
}

impl Covering {
    /// What keeps each piece an interval with its value, and each in touch with the next.
    pub(super) fn explain<T>(
        &mut self,
        sample: SampleId,
        pieces: &[Piece<T>],
        budget: &Budget,
    ) -> Result<Reason, Stop> {
        let mut reason = Reason::default();
        if self.depth(sample) == 0 {
            return Ok(reason);
        }
        for piece in pieces {
            budget.spend(1 + piece.own.len() as u64)?;
            reason.extend(&piece.lower);
            match piece.span.point() {
                Some([edge, _]) => self.explain_section(sample, edge.cut.poly, piece, &mut reason, budget)?,
                None => self.explain_sector(sample, piece, &mut reason, budget)?,
            }
        }
        for pair in pieces.windows(2) {
            if let (Some(high), Some(low)) = (pair[0].span.high, pair[1].span.low) {
                self.keep_order(high.cut.poly, low.cut.poly, &mut reason, budget)?;
            }
        }
        reason.merge_repeats();
        Ok(reason)
    }

    fn explain_sector<T>(
        &mut self,
        sample: SampleId,
        piece: &Piece<T>,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (low, high) = (piece.span.low, piece.span.high);
        for &(poly, need, _) in &piece.own {
            let roots = self.roots(poly, sample, budget)?;
            if roots.nullified && need == Need::Sign {
                self.keep_nullified(sample, poly, reason, budget)?;
                continue;
            }
            self.keep_roots(sample, poly, reason, budget)?;
            let (Some(&first), Some(&last)) = (roots.places.first(), roots.places.last()) else { continue };
            if let Some(low) = low.filter(|low| self.rank(sample, first) <= self.rank(sample, low.place)) {
                self.keep_order(poly, low.cut.poly, reason, budget)?;
            }
            if let Some(high) = high.filter(|high| self.rank(sample, last) >= self.rank(sample, high.place)) {
                self.keep_order(poly, high.cut.poly, reason, budget)?;
            }
        }
        match low.zip(high) {
            Some((low, high)) => self.keep_order(low.cut.poly, high.cut.poly, reason, budget),
            None => Ok(()),
        }
    }

    pub(super) fn explain_section<T>(
        &mut self,
        sample: SampleId,
        defining: PolyId,
        piece: &Piece<T>,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.keep_roots(sample, defining, reason, budget)?;
        let nullified = self.roots(defining, sample, budget)?.nullified;
        for &(poly, need, vanishes) in piece.own.iter().filter(|own| own.0 != defining) {
            if nullified || need == Need::Roots || (need == Need::Valuation && vanishes) {
                self.keep_roots(sample, poly, reason, budget)?;
            } else if self.table[defining].degree == 1 {
                // The resultant is the polynomial's value on the section, up to a factor that does not vanish.
                let factors = self.resultant(poly, defining, budget)?;
                self.keep_sign(sample, &factors, reason, budget)?;
                continue;
            }
            self.keep_order(poly, defining, reason, budget)?;
        }
        Ok(())
    }

    /// Keeps the roots of the two polynomials in their order, given that each keeps its own.
    fn keep_order(&mut self, first: PolyId, second: PolyId, reason: &mut Reason, budget: &Budget) -> Result<(), Stop> {
        if first != second {
            reason.add(&self.resultant(first, second, budget)?, Need::Valuation);
        }
        Ok(())
    }

    /// Keeps the polynomial delineable: its roots are continuous functions that never meet.
    pub(super) fn keep_roots(
        &mut self,
        sample: SampleId,
        poly: PolyId,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (main, degree) = (self.table[poly].main, self.table[poly].degree);
        if degree > 1 {
            reason.add(&self.resultant(poly, poly, budget)?, Need::Valuation);
        }
        let leading = self.coefficient(poly, degree, budget)?;
        reason.add(&leading, Need::Valuation);
        if self.vanishing_factor(sample, &leading, budget)?.is_none() {
            return Ok(());
        }
        let mut others: Vec<(u32, Poly)> = (0..degree).zip(self.table[poly].poly.coefficients(main)).collect();
        others.retain(|(_, coefficient)| !coefficient.is_zero());
        let trailing = others.first().map(|other| other.0);
        others.sort_by_key(|(_, coefficient)| (coefficient.total_degree(), coefficient.len()));
        for (power, coefficient) in others {
            if self.sign_of(&coefficient, sample, budget)? != 0 {
                reason.add(&self.coefficient(poly, power, budget)?, Need::Sign);
                return Ok(());
            }
        }
        if let Some(power) = trailing {
            reason.add(&self.coefficient(poly, power, budget)?, Need::Valuation);
        }
        Ok(())
    }

    fn keep_nullified(
        &mut self,
        sample: SampleId,
        poly: PolyId,
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for power in 0..=self.table[poly].degree {
            let factors = self.coefficient(poly, power, budget)?;
            self.keep_sign(sample, &factors, reason, budget)?;
        }
        Ok(())
    }

    /// Keeps the sign of a product. If that is zero, one factor is enough.
    pub(super) fn keep_sign(
        &mut self,
        sample: SampleId,
        factors: &[PolyId],
        reason: &mut Reason,
        budget: &Budget,
    ) -> Result<(), Stop> {
        match self.vanishing_factor(sample, factors, budget)? {
            Some(factor) => reason.add(&[factor], Need::Sign),
            None => reason.add(factors, Need::Sign),
        }
        Ok(())
    }

    fn vanishing_factor(
        &mut self,
        sample: SampleId,
        factors: &[PolyId],
        budget: &Budget,
    ) -> Result<Option<PolyId>, Stop> {
        for &factor in factors {
            if self.sign(factor, sample, budget)? == 0 {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }

    /// The factors of the resultant in the main variable, which the two share; of the discriminant, if they are one.
    pub(crate) fn resultant(&mut self, first: PolyId, second: PolyId, budget: &Budget) -> Result<Rc<[PolyId]>, Stop> {
        let key = (first.min(second), first.max(second));
        if let Some(known) = self.projections.resultants.get(&key) {
            return Ok(known.clone());
        }
        let (p, q) = (&self.table[first], &self.table[second]);
        let product = if first == second {
            p.poly.discriminant(p.main, budget)?
        } else {
            p.poly.resultant(&q.poly, p.main, budget)?
        };
        let factors = self.factors(&product, budget)?;
        self.projections.resultants.insert(key, factors.clone());
        Ok(factors)
    }

    /// The factors of the coefficient of this power of the main variable.
    pub(crate) fn coefficient(&mut self, poly: PolyId, power: u32, budget: &Budget) -> Result<Rc<[PolyId]>, Stop> {
        if let Some(known) = self.projections.coefficients.get(&(poly, power)) {
            return Ok(known.clone());
        }
        let coefficient = self.table[poly].poly.coefficient(self.table[poly].main, power);
        let factors = self.factors(&coefficient, budget)?;
        self.projections.coefficients.insert((poly, power), factors.clone());
        Ok(factors)
    }

    /// The irreducible factors, the simplest first.
    pub(crate) fn factors(&mut self, poly: &Poly, budget: &Budget) -> Result<Rc<[PolyId]>, Stop> {
        let mut factors: Vec<PolyId> = self.table.factor(poly, budget)?.factors.iter().map(|factor| factor.0).collect();
        factors.sort_by_key(|&factor| (self.table[factor].main, self.table[factor].length));
        Ok(factors.into())
    }
}
