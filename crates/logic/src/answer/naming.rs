//! Numbers the variables of an answer from 0 and gives each its name.

use harrop_algebra::grow;
use harrop_syntax::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Formula, Solved, Term, Var};

/// The answer with its variables renumbered, and their names.
pub(super) fn name_variables(names: &[Name], mut solved: Solved) -> (Solved, Vec<Name>) {
    let mut numbers: FxHashMap<Var, Var> = FxHashMap::default();
    let mut variables = Vec::new();
    for (name, value) in names.iter().zip(&solved.values) {
        if let Term::Var(var) = value {
            numbers.entry(*var).or_insert_with(|| {
                variables.push(name.clone());
                Var(variables.len() as u32 - 1)
            });
        }
    }
    let mut count = variables.len() as u32;
    let mut renumber = |var: Var, count: &mut u32| {
        Term::Var(*numbers.entry(var).or_insert_with(|| Var(std::mem::replace(count, *count + 1))))
    };
    for value in solved.values.iter_mut().filter(|value| value.variables().next().is_some()) {
        *value = value.substitute(&mut |var| Some(renumber(var, &mut count)));
    }
    let mut anonymous = Anonymous::default();
    for constraint in &mut solved.constraints {
        *constraint = constraint.instantiate(&mut count, &mut renumber);
        anonymous.visit(constraint, 0);
    }
    if count as usize > variables.len() {
        let mut unused = hidden_names(names);
        variables.extend((variables.len() as u32..count).map(|number| match anonymous.uses.get(&Var(number)) {
            Some(Use { times: 1, .. }) => Name::from("_"),
            _ => unused.next().expect("there is no last name"),
        }));
    }
    (solved, variables)
}

/// `_A`, ..., `_Z`, `_A1`, ..., but for those that are taken.
pub(super) fn hidden_names(taken: &[Name]) -> impl Iterator<Item = Name> + use<> {
    let taken: FxHashSet<Name> = taken.iter().filter(|name| name.starts_with('_')).cloned().collect();
    let name = |index: usize| {
        let letter = char::from(b'A' + (index % 26) as u8);
        Name::from(if index < 26 { format!("_{letter}") } else { format!("_{letter}{}", index / 26) })
    };
    (0..).map(name).filter(move |name| !taken.contains(name))
}

/// Finds the variables that can be written `_`, which is local to the nearest negation around it.
#[derive(Default)]
struct Anonymous {
    uses: FxHashMap<Var, Use>,
}

struct Use {
    /// The number of negations around its quantifier.
    depth: u32,
    /// Its occurrences, where one under a further negation counts as two.
    times: u32,
}

impl Anonymous {
    fn visit(&mut self, formula: &Formula, depth: u32) {
        for var in formula.operands().flat_map(Term::variables) {
            if let Some(seen) = self.uses.get_mut(&var) {
                seen.times += 1 + u32::from(seen.depth != depth);
            }
        }
        let depth = match formula {
            Formula::Not(_) => depth + 1,
            // No `_` can be local to a universal quantifier, nor reach across one.
            Formula::Forall(..) => {
                let inside = formula.terms().flat_map(Term::variables);
                return inside.for_each(|var| _ = self.uses.remove(&var));
            }
            Formula::Exists(variables, _) if depth > 0 => {
                self.uses.extend(variables.iter().map(|var| (*var, Use { depth, times: 0 })));
                depth
            }
            _ => depth,
        };
        grow(|| formula.children().iter().for_each(|child| self.visit(child, depth)));
    }
}
