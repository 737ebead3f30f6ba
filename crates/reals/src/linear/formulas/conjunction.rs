//! Conjunctions of atoms: dropping those that follow from the others, and writing the rest briefly.
//!
//! To test each atom against all the others, the list is halved: one half is posted to a store while the other is
//! tested, so n tests take O(n log n) posts.

use super::Session;
use super::graph::{Atom, Graph, Lit};
use crate::linear::LinearStore;
use crate::linear::row::Row;
use harrop_algebra::{Rational, Relation, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

impl Session<'_> {
    /// A store of atoms, or `None` if they are unsatisfiable.
    pub fn store_of(&self, atoms: &[Lit]) -> Result<Option<LinearStore>, Stop> {
        let mut store = LinearStore::default();
        Ok(self.post_all(&mut store, atoms)?.then_some(store))
    }

    fn post_all(&self, store: &mut LinearStore, atoms: &[Lit]) -> Result<bool, Stop> {
        for lit in atoms {
            let Some(atom) = self.graph.atom(*lit) else { return Ok(false) };
            if !store.post(&self.graph.expr(&atom), atom.relation, self.budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_entailed(&self, store: &mut LinearStore, lit: Lit) -> Result<bool, Stop> {
        let Some(atom) = self.graph.atom(lit) else { return Ok(false) };
        store.entails(&self.graph.expr(&atom), atom.relation, self.budget)
    }

    /// Some of the atoms, which with `given` say as much as all, and none of which can be spared; or just `FALSE`.
    pub fn irredundant(&self, mut atoms: Vec<Lit>, given: &[Lit]) -> Result<Vec<Lit>, Stop> {
        let Some(mut store) = self.store_of(given)? else { return Ok(vec![Lit::FALSE]) };
        let is_equation = |lit: &Lit| self.graph.atom(*lit).is_some_and(|atom| atom.relation == Relation::Eq);
        atoms.sort_by_key(|lit| (!is_equation(lit), self.graph.size(*lit)));
        let (start, mut kept) = (store.mark(), Vec::new());
        for lit in without_derived_bounds(&self.graph, atoms) {
            if !self.is_entailed(&mut store, lit)? {
                if !self.post_all(&mut store, &[lit])? {
                    return Ok(vec![Lit::FALSE]);
                }
                kept.push(lit);
            }
        }
        // An atom cannot be spared if it alone stops some variable from going one way.
        let mut stops = FxHashMap::<(u32, bool), u32>::default();
        kept.iter()
            .chain(given)
            .flat_map(|lit| stopped(&self.graph, *lit))
            .for_each(|way| *stops.entry(way).or_default() += 1);
        let (mut needed, doubtful): (Vec<_>, Vec<_>) = kept.into_iter().partition(|lit| {
            (is_equation(lit) && given.iter().all(is_equation))
                || stopped(&self.graph, *lit).any(|way| stops[&way] == 1)
        });
        if !doubtful.is_empty() {
            store.undo(start);
            self.post_all(&mut store, &needed)?;
            self.sift(&mut store, &doubtful, &mut needed)?;
        }
        Ok(needed)
    }

    /// Adds to `kept` those of the atoms that follow neither from the store nor from each other, trying the last first.
    fn sift(&self, store: &mut LinearStore, atoms: &[Lit], kept: &mut Vec<Lit>) -> Result<(), Stop> {
        if let [only] = atoms {
            kept.extend((!self.is_entailed(store, *only)?).then_some(*only));
            return Ok(());
        }
        let ((early, late), mark, before) = (atoms.split_at(atoms.len() / 2), store.mark(), kept.len());
        self.post_all(store, early)?;
        self.sift(store, late, kept)?;
        store.undo(mark);
        self.post_all(store, &kept[before..])?;
        self.sift(store, early, kept)?;
        store.undo(mark);
        Ok(())
    }

    /// The short form of a conjunction of atoms where other atoms are given.
    pub fn shorten_conjunction(&mut self, atoms: &[Lit], given: &[Lit]) -> Result<Lit, Stop> {
        let Some(mut store) = self.store_of(&[given, atoms].concat())? else { return Ok(Lit::FALSE) };
        let (mut equations, mut others) = (Vec::new(), Vec::new());
        let whole = self.graph.and(atoms.iter().copied());
        for variable in self.graph.variables(whole) {
            if let Some(value) = store.try_value(variable, self.budget)? {
                equations.push(self.graph.compare(Row::difference(variable, &value), Relation::Eq));
            }
        }
        for &lit in atoms {
            let Some(atom) = self.graph.atom(lit) else { continue };
            if atom.relation == Relation::Eq {
                equations.push(lit);
                continue;
            }
            match store.fixed_value(&self.graph.expr(&atom), self.budget)? {
                Some(gap) if gap.is_zero() => {
                    equations.push(self.graph.literal(Atom { relation: Relation::Eq, ..atom }))
                }
                // Only through `given` can the equations fail to imply it.
                Some(_) if given.is_empty() => {}
                _ => others.push(lit),
            }
        }
        let mut rewriter = Rewriter::new(&self.graph, given);
        equations.sort_by_key(|lit| self.graph.size(*lit));
        let mut short = Vec::new();
        for lit in equations {
            self.budget.check()?;
            let lit = rewriter.rewrite(&mut self.graph, lit);
            rewriter.add(&self.graph, lit);
            short.push(lit);
        }
        for lit in others {
            self.budget.check()?;
            short.push(rewriter.rewrite(&mut self.graph, lit));
        }
        let whole = self.graph.and(short);
        let atoms = self.irredundant(self.graph.conjuncts(whole), given)?;
        Ok(self.graph.and(atoms))
    }
}

/// The atoms less those bounds on one variable that plainly follow from an inequality of two and a bound on the
/// other. Along a chain that is nearly all of them, and the simplex method would walk the chain for each.
fn without_derived_bounds(graph: &Graph, mut atoms: Vec<Lit>) -> Vec<Lit> {
    let inequalities = |terms: usize| {
        let all = atoms.iter().filter_map(|lit| Some((*lit, graph.atom(*lit)?)));
        all.filter(move |(_, atom)| atom.is_inequality() && graph.form(atom.form).terms.len() == terms)
    };
    let bounds: FxHashMap<_, _> =
        inequalities(1).map(|(lit, atom)| ((graph.form(atom.form).terms[0].0, atom.is_upper()), (lit, atom))).collect();
    let mut supports = FxHashMap::default();
    for (_, link) in inequalities(2) {
        let terms = &graph.form(link.form).terms;
        for ((variable, own), (other, factor)) in [(&terms[0], &terms[1]), (&terms[1], &terms[0])] {
            let upper = link.is_upper() != own.is_negative();
            let found =
                bounds.get(&(*variable, upper)).zip(bounds.get(&(*other, link.is_upper() == factor.is_negative())));
            let Some(((lit, bound), (support, known))) = found else { continue };
            let derived = (&link.value - &known.value * Rational::from(factor.clone())) / Rational::from(own.clone());
            if bound.admits(&derived) || (derived == bound.value && (link.is_strict() || known.is_strict())) {
                supports.entry(*lit).or_insert(*support);
            }
        }
    }
    // A bound goes only once all that rely on it have gone, so none rests on itself.
    let mut dependents = FxHashMap::<Lit, u32>::default();
    supports.values().for_each(|support| *dependents.entry(*support).or_default() += 1);
    let mut ready: Vec<_> = supports.keys().copied().filter(|lit| !dependents.contains_key(lit)).collect();
    let mut gone = FxHashSet::default();
    while let Some(lit) = ready.pop() {
        let Some(support) = supports.get(&lit) else { continue };
        gone.insert(lit);
        let count = dependents.entry(*support).and_modify(|count| *count -= 1).or_default();
        ready.extend((*count == 0).then_some(*support));
    }
    atoms.retain(|lit| !gone.contains(lit));
    atoms
}

/// Each variable that an atom keeps from growing (true) or from shrinking (false) without end.
fn stopped(graph: &Graph, lit: Lit) -> impl Iterator<Item = (u32, bool)> {
    graph.atom(lit).into_iter().flat_map(move |atom| {
        let sides = [false, true].into_iter().filter({
            let atom = atom.clone();
            move |upper| atom.relation == Relation::Eq || (atom.is_inequality() && atom.is_upper() == *upper)
        });
        sides
            .flat_map(move |upper| graph.form(atom.form).terms.iter().map(move |(v, c)| (*v, upper != c.is_negative())))
    })
}

/// Uses equations to take terms out of atoms.
pub(super) struct Rewriter {
    equations: Vec<Row>,
    /// The shortest few equations of each variable.
    uses: FxHashMap<u32, Vec<usize>>,
}

impl Rewriter {
    /// For the equations among some formulas.
    pub fn new(graph: &Graph, known: &[Lit]) -> Self {
        let mut rewriter = Self { equations: Vec::new(), uses: FxHashMap::default() };
        known.iter().for_each(|lit| rewriter.add(graph, *lit));
        rewriter
    }

    fn add(&mut self, graph: &Graph, lit: Lit) {
        let Some(atom) = graph.atom(lit).filter(|atom| atom.relation == Relation::Eq) else { return };
        self.equations.push(graph.row(&atom));
        for (variable, _) in &graph.form(atom.form).terms {
            let uses = self.uses.entry(*variable).or_default();
            uses.push(self.equations.len() - 1);
            uses.sort_by_key(|equation| self.equations[*equation].terms.len());
            uses.truncate(8);
        }
    }

    /// A formula that is the same where the equations hold, and in which no one of them shortens an atom.
    pub fn rewrite(&self, graph: &mut Graph, lit: Lit) -> Lit {
        graph.map_atoms(lit, &mut |graph, atom| {
            let mut row = self.step(&graph.row(atom))?;
            while let Some(shorter) = self.step(&row) {
                row = shorter;
            }
            Some(graph.compare(row, atom.relation))
        })
    }

    fn step(&self, row: &Row) -> Option<Row> {
        let uses =
            row.terms.iter().flat_map(|term| self.uses.get(&term.0).into_iter().flatten().map(|at| (term.0, *at)));
        let mut helpful = uses.filter(|(_, at)| {
            let terms = &self.equations[*at].terms;
            2 * terms.iter().filter(|term| row.position(term.0).is_some()).count() > terms.len()
        });
        helpful.find_map(|(variable, at)| {
            let result = row.substituted(variable, &self.equations[at].clone().solved_for(variable), |_, _| {});
            (result.terms.len() < row.terms.len()).then_some(result)
        })
    }
}
