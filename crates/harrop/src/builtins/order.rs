//! The standard order of terms, and sorting by it.

use std::cmp::Ordering;

use harrop_algebra::{Rational, Real};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Builtin, Reads};
use crate::evaluate;
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{BlobKind, Heap, Number, View, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("==", 2, |machine, x| Ok(identical(&machine.heap, x[0], x[1]))).reads(Reads::Values),
    Builtin::new("\\==", 2, |machine, x| Ok(!identical(&machine.heap, x[0], x[1]))).reads(Reads::Values),
    Builtin::new("@<", 2, |machine, x| Ok(machine.heap.compare(x[0], x[1]).is_lt())).reads(Reads::Values),
    Builtin::new("@>", 2, |machine, x| Ok(machine.heap.compare(x[0], x[1]).is_gt())).reads(Reads::Values),
    Builtin::new("@=<", 2, |machine, x| Ok(machine.heap.compare(x[0], x[1]).is_le())).reads(Reads::Values),
    Builtin::new("@>=", 2, |machine, x| Ok(machine.heap.compare(x[0], x[1]).is_ge())).reads(Reads::Values),
    Builtin::new("compare", 3, compare).reads(Reads::Values),
    Builtin::new("sort", 2, |machine, x| sort(machine, x, Sorting { distinct: true, ..WHOLE })).reads(Reads::Values),
    Builtin::new("msort", 2, |machine, x| sort(machine, x, WHOLE)).reads(Reads::Values),
    Builtin::new("sort", 4, sort_by_key).reads(Reads::Values),
    Builtin::new("keysort", 2, keysort).reads(Reads::Values),
];

struct Sorting {
    /// The argument to sort by, counting from 1; 0 for the whole term.
    key: usize,
    descending: bool,
    distinct: bool,
}

const WHOLE: Sorting = Sorting { key: 0, descending: false, distinct: false };

impl Heap {
    /// Variables by age, numbers by value, strings, atoms, and then compounds by arity, name and arguments.
    #[inline]
    pub(crate) fn compare(&self, left: Word, right: Word) -> Ordering {
        match (left.as_integer(), right.as_integer()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_terms(left, right),
        }
    }

    fn compare_terms(&self, left: Word, right: Word) -> Ordering {
        let mut pending: SmallVec<[(Word, Word); 8]> = SmallVec::new();
        let (mut next, mut steps, mut seen) = (Some((left, right)), 0, FxHashSet::default());
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            let (left, right) = (self.deref(left), self.deref(right));
            if left == right {
                continue;
            }
            if !left.is_compound() || !right.has_functor(left.functor()) {
                match self.compare_roots(left, right) {
                    Ordering::Equal => continue,
                    order => return order,
                }
            }
            steps += 1;
            // More steps than there are cells means shared subterms, which could take exponential time.
            if steps <= self.cells.len() || seen.insert((left, right)) {
                let (lefts, rights) = (self.arguments(left), self.arguments(right));
                (1..lefts.len()).rev().for_each(|at| pending.push((lefts[at], rights[at])));
                next = Some((lefts[0], rights[0]));
            }
        }
        Ordering::Equal
    }

    fn compare_roots(&self, left: Word, right: Word) -> Ordering {
        match (left.view(), right.view()) {
            (View::Integer(left), View::Integer(right)) => left.cmp(&right),
            (View::Variable, View::Variable) => left.address().cmp(&right.address()),
            (View::Atom(left), View::Atom(right)) if left != atoms::NIL && right != atoms::NIL => {
                self.symbols.text(left).cmp(self.symbols.text(right))
            }
            (View::Compound(left), View::Compound(right)) => {
                let key = |(name, arity)| (arity, self.symbols.text(name));
                key(self.symbols.parts(left)).cmp(&key(self.symbols.parts(right)))
            }
            (View::Blob(BlobKind::String), View::Blob(BlobKind::String)) => {
                self.as_string(left).cmp(&self.as_string(right))
            }
            _ => match (self.as_number(left), self.as_number(right)) {
                (Some(left), Some(right)) => compare_numbers(&left, &right),
                _ => rank(left).cmp(&rank(right)),
            },
        }
    }
}

fn rank(term: Word) -> u8 {
    match term.view() {
        View::Variable => 0,
        View::Blob(BlobKind::String) => 2,
        View::Integer(_) | View::Blob(_) => 1,
        View::Atom(atoms::NIL) => 3,
        View::Atom(_) => 4,
        View::Compound(_) => 5,
    }
}

/// A float comes before the exact number of the same value, and one that is not a number before all others.
fn compare_numbers(left: &Number, right: &Number) -> Ordering {
    let tie = |number: &Number| match number {
        Number::Float(value) if value.is_nan() => 0,
        Number::Float(value) => 1 + u8::from(value.is_sign_positive()),
        Number::Exact(_) => 3,
    };
    // Comparing exactly keeps the order transitive.
    let exact = |number: &Number| match number {
        Number::Exact(value) => Some(value.clone()),
        Number::Float(value) => Rational::from_f64_exact(*value).map(Real::from),
    };
    let order = match (left, right) {
        (Number::Exact(_), Number::Exact(_)) | (Number::Float(_), Number::Float(_)) => None,
        _ => exact(left).zip(exact(right)).map(|(left, right)| left.cmp(&right)),
    };
    order.or_else(|| evaluate::compare(left, right)).unwrap_or(Ordering::Equal).then_with(|| tie(left).cmp(&tie(right)))
}

#[inline]
fn identical(heap: &Heap, left: Word, right: Word) -> bool {
    left == right || left.is_pointer() && right.is_pointer() && heap.compare(left, right).is_eq()
}

fn compare(machine: &mut Machine, x: &[Word]) -> Outcome {
    if !x[0].is_variable() && !matches!(&*machine.atom_argument(x[0])?, "<" | "=" | ">") {
        return Err(machine.domain_error("order", x[0]));
    }
    let order = match machine.heap.compare(x[1], x[2]) {
        Ordering::Less => atoms::LESS,
        Ordering::Equal => atoms::EQUAL,
        Ordering::Greater => atoms::GREATER,
    };
    machine.unify(x[0], order.into())
}

fn sort_by_key(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (descending, distinct) = match &*machine.atom_argument(x[1])? {
        "@<" | "<" => (false, true),
        "@=<" | "=<" => (false, false),
        "@>" | ">" => (true, true),
        "@>=" | ">=" => (true, false),
        _ => return Err(machine.domain_error("order", x[1])),
    };
    sort(machine, &x[2..], Sorting { key: machine.natural_argument(x[0])?, descending, distinct })
}

fn keysort(machine: &mut Machine, x: &[Word]) -> Outcome {
    match machine.list_argument(x[0])?.into_iter().find(|item| !machine.is_pair(*item)) {
        Some(other) => Err(machine.wrong_type("pair", other)),
        None => sort(machine, x, Sorting { key: 1, ..WHOLE }),
    }
}

fn sort(machine: &mut Machine, x: &[Word], Sorting { key, descending, distinct }: Sorting) -> Outcome {
    let heap = &machine.heap;
    let keyed = |item: Word| match key {
        0 => Ok((item, item)),
        _ if !item.is_compound() => Err(machine.wrong_type("compound", item)),
        _ if key > heap.arguments(item).len() => Err(machine.error_about("existence_error", &["argument"], item)),
        _ => Ok((heap.argument(item, key - 1), item)),
    };
    let mut items = machine.list_argument(x[0])?.into_iter().map(keyed).collect::<Outcome<Vec<_>>>()?;
    // Sorted runs are merged in linear time, so sorting ever longer stretches costs little more, and can be stopped.
    let mut stretch = 1;
    while stretch < items.len() {
        stretch = (4 * stretch).max(1 << 16);
        for part in items.chunks_mut(stretch) {
            machine.budget.check()?;
            part.sort_by(|(a, _), (b, _)| if descending { heap.compare(*b, *a) } else { heap.compare(*a, *b) });
        }
    }
    if distinct {
        items.dedup_by(|(a, _), (b, _)| identical(heap, *a, *b));
    }
    let items: Vec<Word> = items.into_iter().map(|(_, item)| item).collect();
    machine.unify_list(x[1], &items)
}
