//! Splits constraints into groups that share no variable, by union-find.

use rustc_hash::FxHashMap;

/// Groups the items that are linked through their keys. Groups and their items keep the order of the input.
pub(crate) fn connected<T, Keys: IntoIterator<Item = u32>>(items: Vec<T>, keys: impl Fn(&T) -> Keys) -> Vec<Vec<T>> {
    if items.len() < 2 {
        return if items.is_empty() { Vec::new() } else { vec![items] };
    }
    let mut parent: Vec<usize> = (0..items.len()).collect();
    let mut first_holder = FxHashMap::default();
    for (index, item) in items.iter().enumerate() {
        for key in keys(item) {
            let holder = *first_holder.entry(key).or_insert(index);
            let (a, b) = (root(&mut parent, holder), root(&mut parent, index));
            parent[a.max(b)] = a.min(b);
        }
    }
    let mut groups: Vec<Vec<T>> = items.iter().map(|_| Vec::new()).collect();
    for (index, item) in items.into_iter().enumerate() {
        groups[root(&mut parent, index)].push(item);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The representative of a class, halving the path to it.
pub(crate) fn root(parent: &mut [usize], mut index: usize) -> usize {
    while parent[index] != index {
        parent[index] = parent[parent[index]];
        index = parent[index];
    }
    index
}
