//! Constraints that have nothing to do with each other can be decided apart.

use harrop_logic::{Formula, Var};
use rustc_hash::FxHashMap;

/// Splits formulas into the groups that variables for which `links` holds connect. Each comes with those variables.
pub(crate) fn groups(formulas: Vec<Formula>, links: impl Fn(Var) -> bool) -> Vec<(Vec<Var>, Vec<Formula>)> {
    let linking = |formula: &Formula| formula.free_variables().into_iter().filter(|var| links(*var)).collect();
    let variables: Vec<Vec<Var>> = formulas.iter().map(linking).collect();
    let mut holders: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (index, own) in variables.iter().enumerate() {
        own.iter().for_each(|var| holders.entry(*var).or_default().push(index));
    }
    let mut group_of = vec![None; formulas.len()];
    let mut groups: Vec<(Vec<Var>, Vec<Formula>)> = Vec::new();
    for (first, formula) in formulas.into_iter().enumerate() {
        let group = group_of[first].unwrap_or_else(|| {
            let (mut found, mut pending) = (Vec::new(), vec![first]);
            while let Some(index) = pending.pop() {
                if group_of[index].replace(groups.len()).is_none() {
                    for (var, others) in variables[index].iter().filter_map(|var| holders.remove_entry(var)) {
                        found.push(var);
                        pending.extend(others);
                    }
                }
            }
            found.sort_unstable();
            groups.push((found, Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(formula);
    }
    groups
}
