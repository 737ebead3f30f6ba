//! Numbers, and how those that do not fit a word lie in the heap.

use harrop_algebra::{Algebraic, Int, Rational, Real};
use smallvec::SmallVec;

use super::{BlobKind, Heap, View, Word};

/// The value of a number.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    Exact(Real),
    /// Only the Prolog dialect makes these.
    Float(f64),
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Number {
        Number::Exact(value.into())
    }
}

impl From<Int> for Number {
    fn from(value: Int) -> Number {
        Rational::from(value).into()
    }
}

impl Heap {
    pub(crate) fn integer(&mut self, value: i64) -> Word {
        Word::integer(value).unwrap_or_else(|| self.rational(&value.into()))
    }

    pub(crate) fn rational(&mut self, value: &Rational) -> Word {
        if let Some((numerator, denominator)) = value.to_small() {
            let small = Word::integer(numerator).filter(|_| denominator == 1);
            return small
                .unwrap_or_else(|| self.blob(BlobKind::SmallRational, &[numerator as u64, denominator as u64]));
        }
        let mut raw = Vec::new();
        write_integer(&value.numerator(), &mut raw);
        write_integer(&value.denominator(), &mut raw);
        self.blob(BlobKind::BigRational, &raw)
    }

    pub(crate) fn real(&mut self, value: &Real) -> Word {
        match value {
            Real::Rational(value) => self.rational(value),
            Real::Algebraic(value) => {
                let mut raw = vec![value.index() as u64];
                value.coefficients().iter().for_each(|coefficient| write_integer(coefficient, &mut raw));
                self.blob(BlobKind::Algebraic, &raw)
            }
        }
    }

    pub(crate) fn float(&mut self, value: f64) -> Word {
        self.blob(BlobKind::Float, &[value.to_bits()])
    }

    pub(crate) fn number(&mut self, value: &Number) -> Word {
        match value {
            Number::Exact(value) => self.real(value),
            Number::Float(value) => self.float(*value),
        }
    }

    /// The value of a dereferenced rational number.
    #[inline]
    pub(crate) fn as_rational(&self, term: Word) -> Option<Rational> {
        match term.view() {
            View::Integer(value) => Some(value.into()),
            View::Blob(BlobKind::SmallRational) => {
                let raw = self.raw(term);
                Some(Rational::from_reduced((raw[0].0 as i64).into(), (raw[1].0 as i64).into()))
            }
            View::Blob(BlobKind::BigRational) => {
                let mut integers = read_integers(self.raw(term));
                Some(Rational::from_reduced(integers.next()?, integers.next()?))
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn as_float(&self, term: Word) -> Option<f64> {
        matches!(term.view(), View::Blob(BlobKind::Float)).then(|| f64::from_bits(self.raw(term)[0].0))
    }

    /// The value of a dereferenced number.
    pub(crate) fn as_number(&self, term: Word) -> Option<Number> {
        match term.view() {
            View::Blob(BlobKind::Float) => self.as_float(term).map(Number::Float),
            View::Blob(BlobKind::Algebraic) => {
                let (index, raw) = self.raw(term).split_first()?;
                let value = Algebraic::from_minimal(read_integers(raw).collect(), index.0 as usize);
                Some(Number::Exact(Real::Algebraic(value)))
            }
            _ => self.as_rational(term).map(Number::from),
        }
    }
}

/// An integer is a cell with its length and sign, and then its magnitude.
fn write_integer(value: &Int, raw: &mut Vec<u64>) {
    let header = raw.len();
    raw.push(0);
    value.write_words(raw);
    raw[header] = ((raw.len() - header - 1) as u64) << 1 | u64::from(value.signum() < 0);
}

fn read_integers(mut raw: &[Word]) -> impl Iterator<Item = Int> {
    std::iter::from_fn(move || {
        let (header, rest) = raw.split_first()?;
        let (magnitude, rest) = rest.split_at((header.0 >> 1) as usize);
        raw = rest;
        let magnitude: SmallVec<[u64; 16]> = magnitude.iter().map(|word| word.0).collect();
        Some(Int::from_words(header.0 & 1 == 1, &magnitude))
    })
}
