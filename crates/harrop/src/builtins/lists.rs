//! The parts of the list predicates, of `bagof/3` and of lambdas that are quicker in Rust.

use std::cmp::Ordering;

use harrop_syntax::Dialect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builtin, Reads};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Heap, Word, atoms};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("$skip_list", 3, |machine, x| {
        let (length, tail) = machine.heap.skip_list(x[1]);
        Ok(machine.unify(x[0], Word::index(length))? && machine.unify(x[2], tail)?)
    }),
    Builtin::new("$blank_list", 2, blank_list),
    Builtin::new("$drop", 4, drop_items),
    Builtin::new("$seek", 3, seek).reads(Reads::Nothing),
    Builtin::new("$pair", 3, pair).reads(Reads::Nothing),
    Builtin::new("$find_key", 3, find_key).reads(Reads::Nothing),
    Builtin::new("numlist", 3, numlist),
    Builtin::new("$free_variables", 4, free_variables).reads(Reads::Values),
    Builtin::new("$unify_variant_keys", 1, unify_variant_keys).reads(Reads::Values),
    Builtin::new("$copy_lambda", 3, |machine, x| {
        let (copy, _) = machine.renamed(x[1], &machine.heap.variables(&x[..1]))?;
        machine.unify(x[2], copy)
    })
    .reads(Reads::Values),
];

impl Heap {
    /// The length of a list, and what it ends in.
    pub(crate) fn skip_list(&self, list: Word) -> (usize, Word) {
        let (mut length, mut rest) = (0, self.deref(list));
        // No list is longer than the heap, unless `setarg/3` has tied it into a ring.
        while rest.has_functor(atoms::LIST) && length < self.cells.len() {
            (length, rest) = (length + 1, self.argument(rest, 1));
        }
        (length, rest)
    }
}

/// `'$pair'(Pair, Key, Value)`.
fn pair(machine: &mut Machine, x: &[Word]) -> Outcome {
    if machine.is_pair(x[0]) {
        return Ok(machine.unify(x[1], machine.heap.argument(x[0], 0))?
            && machine.unify(x[2], machine.heap.argument(x[0], 1))?);
    }
    let functor = if machine.caller_dialect() == Dialect::Harrop { atoms::QUALIFIED } else { atoms::PAIR };
    let pair = machine.heap.compound(functor, &x[1..]);
    machine.unify(x[0], pair)
}

/// `'$find_key'(Key, Assoc, Value)`.
fn find_key(machine: &mut Machine, x: &[Word]) -> Outcome {
    if machine.context.store > 0 && !machine.settle(&x[..1], true)? {
        return Ok(false);
    }
    let (heap, mut tree) = (&machine.heap, x[1]);
    while heap.arguments(tree).len() == 5 {
        machine.budget.check()?;
        tree = match heap.compare(x[0], heap.argument(tree, 0)) {
            Ordering::Less => heap.argument(tree, 3),
            Ordering::Greater => heap.argument(tree, 4),
            Ordering::Equal => return machine.unify(x[2], machine.heap.argument(tree, 1)),
        };
    }
    if machine.parts_of(tree) == Some(("t", 0)) { Ok(false) } else { Err(machine.wrong_type("assoc", tree)) }
}

/// A list of `length` items, each made from its position and its cell's address. They are all ground or all not.
fn generate(machine: &mut Machine, length: usize, item: impl Fn(usize, u32) -> Word) -> Outcome<Word> {
    machine.reserve_cells(length.saturating_mul(2))?;
    let mut list = Word::from(atoms::NIL);
    for position in (0..length).rev() {
        let address = machine.heap.top();
        let item = item(position, address);
        machine.heap.cells.extend([item, list]);
        list = Word::compound(atoms::LIST, address, item.is_ground());
    }
    Ok(list)
}

fn blank_list(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (length, level) = (machine.natural_argument(x[0])?, machine.heap.level);
    let list = generate(machine, length, |_, address| Word::variable(address, level))?;
    machine.unify(x[1], list)
}

fn numlist(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (low, high) = (machine.whole_argument(x[0])?, machine.whole_argument(x[1])?);
    if high < low {
        return Ok(false);
    }
    let length = (&high - &low).to_i64().map_or(usize::MAX, |span| span as usize + 1);
    if let (Some(low), Some(_)) = (x[0].as_integer(), x[1].as_integer()) {
        let list = generate(machine, length, |position, _| Word::integer(low + position as i64).unwrap_or(x[1]))?;
        return machine.unify(x[2], list);
    }
    machine.reserve_cells(length.saturating_mul(low.bits().max(high.bits()) / 64 + 8))?;
    let number = |position: i64| machine.heap.rational(&(&low + &position.into()).into());
    let items: Vec<Word> = (0..length as i64).map(number).collect();
    machine.unify_list(x[2], &items)
}

/// `'$drop'(Count, List, Missing, Rest)`: `Rest` is the list without as many of `Count` items as it has.
fn drop_items(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (mut missing, mut rest) = (machine.natural_argument(x[0])?.min(1 << 58), x[1]);
    while missing > 0 && rest.has_functor(atoms::LIST) {
        (missing, rest) = (missing - 1, machine.heap.argument(rest, 1));
    }
    Ok(machine.unify(x[2], Word::index(missing))? && machine.unify(x[3], rest)?)
}

/// `'$seek'(Item, List, Rest)`: `Rest` is the list from the first item that does not plainly differ from `Item`.
fn seek(machine: &mut Machine, x: &[Word]) -> Outcome {
    let heap = &machine.heap;
    let first_key = |term: Word| if term.is_compound() { heap.key(heap.argument(term, 0)) } else { Word::NONE };
    let differ = |one: Word, other: Word| one != other && one != Word::NONE && other != Word::NONE;
    let (root, first, mut rest) = (heap.key(x[0]), first_key(x[0]), x[1]);
    while rest.has_functor(atoms::LIST) {
        let item = heap.argument(rest, 0);
        if !differ(root, heap.key(item)) && !differ(first, first_key(item)) {
            break;
        }
        machine.budget.check()?;
        rest = heap.argument(rest, 1);
    }
    machine.unify(x[2], rest)
}

/// `'$free_variables'(Template, Ignored^Goal, Goal, Free)`: the variables by which `bagof/3` groups its answers.
fn free_variables(machine: &mut Machine, x: &[Word]) -> Outcome {
    let (mut bound, mut goal) = (vec![x[0]], machine.unqualified(x[1]));
    while machine.parts_of(goal) == Some(("^", 2)) {
        bound.push(machine.heap.argument(goal, 0));
        goal = machine.unqualified(machine.heap.argument(goal, 1));
    }
    let bound: FxHashSet<Word> = machine.heap.variables(&bound).into_iter().collect();
    let mut free = machine.heap.variables(&[goal]);
    free.retain(|variable| !bound.contains(variable) && !machine.is_rigid(*variable));
    Ok(machine.unify(x[2], goal)? && machine.unify_list(x[3], &free)?)
}

/// Makes those keys of a list of pairs identical that are variants of each other and have the same constraints.
fn unify_variant_keys(machine: &mut Machine, x: &[Word]) -> Outcome {
    let mut firsts = FxHashMap::default();
    for pair in machine.list_argument(x[0])? {
        machine.budget.check()?;
        let Some(&key) = machine.heap.arguments(pair).first() else { continue };
        let mut rigid = machine.heap.variables(&[key]);
        if rigid.is_empty() {
            continue;
        }
        rigid.iter_mut().filter(|variable| !machine.is_rigid(**variable)).for_each(|variable| *variable = Word::NONE);
        let captured = machine.capture(key)?;
        let class = (captured.term, captured.conditions.map(|conditions| conditions.constraint), rigid);
        let first = *firsts.entry(class).or_insert(key);
        if !machine.unify(first, key)? {
            return Ok(false);
        }
    }
    Ok(true)
}
