//! A short Boolean combination of sign conditions that tells the true examples from the false ones.
//!
//! The shortest is hard to find, so this is greedy. It drops the polynomials that the others can do without; takes out
//! the conditions that all true examples meet; covers what is left by conjunctions; does the same for the negation;
//! and keeps the shortest result, from which it deletes every part that no example needs.

use harrop_algebra::{Budget, Stop, grow};
use rustc_hash::FxHashMap;

use super::bits::Bits;
use crate::signs::{Kind, Signs};

/// One polynomial: its sign at each example, and how long it is to write.
pub(super) struct Column {
    pub signs: Vec<Signs>,
    pub cost: usize,
    /// Whether it is known to bound a cell, and so is unlikely to fit the examples by chance.
    pub border: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Guess {
    Atom(usize, Signs),
    /// With no parts, it is a constant.
    Junction(Kind, Vec<Guess>),
}

/// How many examples a new conjunction is grown from, to keep the best.
const SEEDS: usize = 4;

/// A guess and its length. No true example may have the same signs as a false one. Each `variation` above one ranks
/// the columns a little differently.
pub(super) fn shortest(
    columns: &[Column],
    truth: &[bool],
    variation: u64,
    budget: &Budget,
) -> Result<(Guess, usize), Stop> {
    let (yes, no) = (Bits::of(truth, |truth| truth), Bits::of(truth, |truth| !truth));
    let holding =
        |column: &Column| std::array::from_fn(|at| Bits::of(&column.signs, |sign| sign.is_within(Signs::PROPER[at])));
    let mut search =
        Search { columns, holding: columns.iter().map(holding).collect(), usable: Vec::new(), all: &yes | &no, budget };
    let needed = needed_columns(columns, truth, variation, budget)?;
    let dearest = needed.iter().map(|&at| columns[at].cost).max().unwrap_or(0);
    let wider: Vec<_> = (0..columns.len()).filter(|at| needed.contains(at) || columns[*at].cost <= dearest).collect();
    search.usable = needed;
    let mut best = search.formula(&yes, &no)?;
    if wider.len() > search.usable.len()
        && search.cost(&best) > search.usable.iter().map(|&at| columns[at].cost + 2).sum()
    {
        search.usable = wider;
        let other = search.formula(&yes, &no)?;
        if search.cost(&other) < search.cost(&best) {
            best = other;
        }
    }
    let length = search.cost(&best);
    Ok((best, length))
}

/// A set of columns that tells the examples apart, from which none can be dropped. The dearest go first.
fn needed_columns(columns: &[Column], truth: &[bool], variation: u64, budget: &Budget) -> Result<Vec<usize>, Stop> {
    // Rows are compared by a sum of hashes. A collision only keeps a column that could have gone.
    let hash = |column: usize, row: usize| scramble((column * 8 + columns[column].signs[row].index()) as u64);
    let mut rows: Vec<u64> = (0..truth.len())
        .map(|row| (0..columns.len()).fold(0, |sum, column| hash(column, row).wrapping_add(sum)))
        .collect();
    let mut order: Vec<usize> = (0..columns.len()).collect();
    let weight = |at: usize| match variation {
        0 | 1 => {
            if columns[at].border {
                16
            } else {
                24
            }
        }
        _ => 16 + (scramble(variation << 32 | at as u64) >> 60) as usize,
    };
    order.sort_by_key(|&at| std::cmp::Reverse(columns[at].cost * weight(at)));
    let (mut needed, mut seen) = (Vec::new(), FxHashMap::default());
    for column in order {
        budget.spend(1 + truth.len() as u64 / 32)?;
        let without: Vec<u64> = rows.iter().enumerate().map(|(row, sum)| sum.wrapping_sub(hash(column, row))).collect();
        seen.clear();
        if without.iter().zip(truth).all(|(&row, truth)| *seen.entry(row).or_insert(truth) == truth) {
            rows = without;
        } else {
            needed.push(column);
        }
    }
    Ok(needed)
}

fn scramble(number: u64) -> u64 {
    let spread = (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

struct Search<'a> {
    columns: &'a [Column],
    /// By column and by position in [`Signs::PROPER`], the examples at which the condition holds.
    holding: Vec<[Bits; 6]>,
    usable: Vec<usize>,
    all: Bits,
    budget: &'a Budget,
}

type Condition = (usize, Signs);

impl Search<'_> {
    fn formula(&self, yes: &Bits, no: &Bits) -> Result<Guess, Stop> {
        if yes.is_empty() || no.is_empty() {
            return Ok(Guess::Junction(if yes.is_empty() { Kind::Any } else { Kind::All }, Vec::new()));
        }
        let direct = self.conjunction(yes, no)?;
        let by_negation = self.conjunction(no, yes)?.negation();
        Ok(if self.cost(&by_negation) < self.cost(&direct) { by_negation } else { direct })
    }

    /// The conditions that every example of `yes` meets, and then the rest, as cases or by way of its negation.
    fn conjunction(&self, yes: &Bits, no: &Bits) -> Result<Guess, Stop> {
        let (mut parts, left) = self.necessary(yes, no);
        let mut options =
            vec![if left.is_empty() { Guess::Junction(Kind::All, Vec::new()) } else { self.cases(yes, &left)? }];
        if !left.is_empty() && !parts.is_empty() {
            options.push(grow(|| self.conjunction(&left, yes))?.negation());
        }
        let mut best: Option<Guess> = None;
        for rest in options {
            parts.push(rest);
            let mut whole = Guess::junction(Kind::All, parts.clone());
            self.prune(&mut whole, yes, no)?;
            best = best.into_iter().chain([whole]).min_by_key(|guess| self.cost(guess));
            parts.pop();
        }
        Ok(best.expect("there is at least one option"))
    }

    /// The strongest conditions that hold throughout `yes` and fail somewhere in `no`, and what is left of `no`.
    fn necessary(&self, yes: &Bits, no: &Bits) -> (Vec<Guess>, Bits) {
        let (mut parts, mut left) = (Vec::new(), no.clone());
        for &column in &self.usable {
            let strongest = Signs::PROPER.into_iter().find(|&signs| yes.is_within(self.holds((column, signs))));
            if let Some(signs) = strongest.filter(|&signs| !no.is_within(self.holds((column, signs)))) {
                parts.push(Guess::Atom(column, signs));
                left = &left & self.holds((column, signs));
            }
        }
        (parts, left)
    }

    /// A disjunction of conjunctions, with common conditions taken out.
    fn cases(&self, yes: &Bits, no: &Bits) -> Result<Guess, Stop> {
        let (mut cases, mut uncovered) = (Vec::new(), yes.clone());
        while !uncovered.is_empty() {
            let mut best: Option<(f64, Vec<Condition>, Bits)> = None;
            let mut untried = uncovered.clone();
            for _ in 0..SEEDS {
                let Some(seed) = untried.members().next() else { break };
                let case = self.case_around(seed, &uncovered, no)?;
                let covered =
                    case.iter().fold(uncovered.clone(), |covered, &condition| &covered & self.holds(condition));
                let merit = covered.count() as f64
                    / case.iter().map(|&condition| self.condition_cost(condition)).sum::<usize>() as f64;
                untried = &untried - &covered;
                if best.as_ref().is_none_or(|best| merit > best.0) {
                    best = Some((merit, case, covered));
                }
            }
            let (_, case, covered) = best.expect("an example was uncovered");
            uncovered = &uncovered - &covered;
            cases.push(Guess::junction(
                Kind::All,
                case.into_iter().map(|(column, signs)| Guess::Atom(column, signs)).collect(),
            ));
        }
        let mut cases = Guess::junction(Kind::Any, cases);
        self.prune(&mut cases, yes, no)?;
        Ok(self.factored(cases.into_parts(Kind::Any).into_iter().map(|case| case.into_parts(Kind::All)).collect()))
    }

    /// A conjunction that holds at the seed, at much of `yes`, and nowhere in `no`.
    fn case_around(&self, seed: usize, yes: &Bits, no: &Bits) -> Result<Vec<Condition>, Stop> {
        let (mut case, mut kept, mut admitted) = (Vec::<Condition>::new(), yes.clone(), no.clone());
        while !admitted.is_empty() {
            self.budget.spend(1 + self.usable.len() as u64 / 8)?;
            let (before, wrong) = (kept.count() as f64, admitted.count());
            let mut best = (f64::MIN, (0, Signs::ANY));
            for condition in self.usable.iter().flat_map(|&column| Signs::PROPER.map(|signs| (column, signs))) {
                let holds = self.holds(condition);
                let still_wrong = if holds.contains(seed) { admitted.count_shared(holds) } else { wrong };
                if still_wrong < wrong {
                    let share = kept.count_shared(holds) as f64 / before;
                    let merit =
                        share * share * (wrong - still_wrong) as f64 / (self.condition_cost(condition) as f64).sqrt();
                    if merit > best.0 {
                        best = (merit, condition);
                    }
                }
            }
            let (column, signs) = best.1;
            (kept, admitted) = (&kept & self.holds(best.1), &admitted & self.holds(best.1));
            match case.iter_mut().find(|known| known.0 == column) {
                Some(known) => known.1 = known.1 & signs,
                None => case.push(best.1),
            }
        }
        // Drop or weaken each condition that the later ones made too strong, the dearest first.
        case.sort_by_key(|&condition| self.condition_cost(condition));
        for at in (0..case.len()).rev() {
            let (column, signs) = case.remove(at);
            let admitted = case.iter().fold(no.clone(), |admitted, &other| &admitted & self.holds(other));
            if !admitted.is_empty() {
                let kept = case.iter().fold(yes.clone(), |kept, &other| &kept & self.holds(other));
                let weaker = Signs::PROPER.into_iter().filter(|&weaker| {
                    signs.is_within(weaker) && admitted.count_shared(self.holds((column, weaker))) == 0
                });
                let widest =
                    weaker.min_by_key(|&weaker| std::cmp::Reverse(kept.count_shared(self.holds((column, weaker)))));
                case.insert(at, (column, widest.unwrap_or(signs)));
            }
        }
        Ok(case)
    }

    /// Writes `a, b ; a, c` as `a, (b ; c)`.
    fn factored(&self, mut cases: Vec<Vec<Guess>>) -> Guess {
        let mut written = Vec::new();
        loop {
            let saving =
                |atom: &&Guess| (cases.iter().filter(|case| case.contains(atom)).count() - 1) * self.cost(atom);
            let Some(common) = cases.iter().flatten().max_by_key(saving).filter(|atom| saving(atom) > 0).cloned()
            else {
                break;
            };
            let mut sharing: Vec<_> = cases.extract_if(.., |case| case.contains(&common)).collect();
            sharing.iter_mut().for_each(|case| case.retain(|atom| *atom != common));
            written.push(Guess::junction(Kind::All, vec![common, grow(|| self.factored(sharing))]));
        }
        written.extend(cases.into_iter().map(|case| Guess::junction(Kind::All, case)));
        Guess::junction(Kind::Any, written)
    }

    /// Deletes parts, the dearest first, for as long as the guess stays true in `yes` and false in `no`.
    fn prune(&self, guess: &mut Guess, yes: &Bits, no: &Bits) -> Result<(), Stop> {
        loop {
            let before = self.cost(guess);
            self.prune_once(guess, yes, no)?;
            if self.cost(guess) == before {
                return Ok(());
            }
        }
    }

    fn prune_once(&self, guess: &mut Guess, yes: &Bits, no: &Bits) -> Result<(), Stop> {
        let Guess::Junction(kind, parts) = guess else { return Ok(()) };
        let kind = *kind;
        parts.sort_by_cached_key(|part| self.cost(part));
        let mut values: Vec<Bits> = parts.iter().map(|part| self.value(part)).collect();
        for at in (0..parts.len()).rev() {
            self.budget.spend(1 + parts.len() as u64 / 8)?;
            values.remove(at);
            // The examples that no other part settles.
            let mut open = if kind == Kind::All { no.clone() } else { yes.clone() };
            values.iter().for_each(|value| open = if kind == Kind::All { &open & value } else { &open - value });
            if open.is_empty() {
                parts.remove(at);
                continue;
            }
            let (yes, no) = if kind == Kind::All { (yes, &open) } else { (&open, no) };
            grow(|| self.prune_once(&mut parts[at], yes, no))?;
            values.insert(at, self.value(&parts[at]));
        }
        *guess = Guess::junction(kind, std::mem::take(parts));
        Ok(())
    }

    fn holds(&self, (column, signs): Condition) -> &Bits {
        Signs::PROPER.iter().position(|&proper| proper == signs).map_or(&self.all, |at| &self.holding[column][at])
    }

    fn value(&self, guess: &Guess) -> Bits {
        grow(|| match guess {
            Guess::Atom(column, signs) => self.holds((*column, *signs)).clone(),
            Guess::Junction(Kind::All, parts) => {
                parts.iter().fold(self.all.clone(), |all, part| &all & &self.value(part))
            }
            Guess::Junction(Kind::Any, parts) => {
                &self.all - &parts.iter().fold(self.all.clone(), |none, part| &none - &self.value(part))
            }
        })
    }

    fn condition_cost(&self, (column, _): Condition) -> usize {
        self.columns[column].cost
    }

    fn cost(&self, guess: &Guess) -> usize {
        match guess {
            Guess::Atom(column, signs) => self.condition_cost((*column, *signs)),
            Guess::Junction(_, parts) => 1 + grow(|| parts.iter().map(|part| self.cost(part)).sum::<usize>()),
        }
    }
}

impl Guess {
    fn junction(kind: Kind, parts: Vec<Self>) -> Self {
        let mut flat: Vec<Self> = parts.into_iter().flat_map(|part| part.into_parts(kind)).collect();
        if flat.len() == 1 { flat.swap_remove(0) } else { Self::Junction(kind, flat) }
    }

    fn into_parts(self, kind: Kind) -> Vec<Self> {
        match self {
            Self::Junction(own, parts) if own == kind => parts,
            other => vec![other],
        }
    }

    fn negation(self) -> Self {
        match self {
            Self::Atom(column, signs) => Self::Atom(column, !signs),
            Self::Junction(kind, parts) => {
                Self::Junction(kind.dual(), grow(|| parts.into_iter().map(Self::negation).collect()))
            }
        }
    }
}
