//! Projecting a polyhedron onto few dimensions, at a cost that follows the result and not the steps between.
//!
//! The polyhedron becomes a cone, with one more coordinate for the constants and one for the margin of the strict
//! inequalities. An outer approximation of the cone's shadow is kept by its generators (Motzkin's double description
//! method; Fukuda and Prodon, 1996). The simplex method tests each generator, and where one is outside the shadow its
//! conflict is an inequality that cuts it off. When none is outside, the cuts are the shadow.

use super::Session;
use super::graph::Lit;
use crate::linear::delta::Delta;
use crate::linear::row::Row;
use crate::linear::tableau::{Bound, Tableau};
use harrop_algebra::{Budget, Int, Relation, Stop};
use rustc_hash::FxHashMap;

type Vector = Vec<Int>;

/// A cone: all sums of any multiples of the lines and positive multiples of the rays.
struct Cone {
    lines: Vec<Vector>,
    rays: Vec<Ray>,
    cuts: Vec<Vector>,
}

struct Ray {
    vector: Vector,
    /// The cuts on whose boundary it lies, ascending.
    touches: Vec<u32>,
    is_inside: bool,
}

impl Session<'_> {
    /// The shadow on the `free` variables of a conjunction of inequalities.
    pub fn project_by_hull(&mut self, free: &[u32], parts: &[Lit]) -> Result<Lit, Stop> {
        let (unit, margin) = (free.len(), free.len() + 1);
        let mut tableau = Tableau::default();
        let mut columns: FxHashMap<_, _> = free.iter().map(|variable| (*variable, tableau.add_variable())).collect();
        let (unit_column, margin_column) = (tableau.add_variable(), tableau.add_variable());
        let mut any_strict = false;
        for atom in parts.iter().filter_map(|part| self.graph.atom(*part)) {
            let mut row = self.graph.row(&atom);
            if atom.is_upper() {
                row.negate();
            }
            row = row.renamed(|variable| *columns.entry(variable).or_insert_with(|| tableau.add_variable()));
            row.terms.push((unit_column, std::mem::take(&mut row.constant)));
            row.terms.push((margin_column, Int::from(-i64::from(atom.is_strict()))));
            row.terms.retain(|term| !term.1.is_zero());
            row.terms.sort_unstable_by_key(|term| term.0);
            any_strict |= atom.is_strict();
            let slack = tableau.add_slack(row);
            tableau.exchange_bound(slack, false, Bound { value: Delta::default(), tag: 0 });
        }
        let dimension = unit + 1 + usize::from(any_strict);
        let axis = |at: usize| (0..dimension).map(|other| Int::from(i64::from(other == at))).collect::<Vector>();
        let mut cone = Cone { lines: (0..dimension).map(axis).collect(), rays: Vec::new(), cuts: Vec::new() };
        (unit..dimension).try_for_each(|at| cone.cut(axis(at), self.budget))?;
        while let Some(cut) = cone.find_cut(&mut tableau, self.budget)? {
            cone.cut(cut, self.budget)?;
        }
        // The margin only ever weighs against a cut, so some positive one exists just where these hold strictly.
        let mut atoms = Vec::new();
        for cut in &cone.cuts[dimension - unit..] {
            let terms = free.iter().copied().zip(cut.iter().cloned()).filter(|term| !term.1.is_zero()).collect();
            let is_strict = cut.get(margin).is_some_and(Int::is_negative);
            let row = Row { terms, constant: cut[unit].clone(), denominator: Int::one() };
            atoms.push(self.graph.compare(row, if is_strict { Relation::Gt } else { Relation::Ge }));
        }
        let shadow = self.graph.and(atoms);
        let atoms = self.irredundant(self.graph.conjuncts(shadow), &[])?;
        Ok(self.graph.and(atoms))
    }
}

/// A valid inequality that a vector violates, if there is one. Its coordinates are the first variables of the tableau.
fn separate(tableau: &mut Tableau, vector: &[Int], budget: &Budget) -> Result<Option<Vector>, Stop> {
    for (variable, coordinate) in (0..).zip(vector) {
        let bound = Bound { value: Delta::new(coordinate.clone().into(), 0), tag: 0 };
        tableau.restore_bound(variable, true, None);
        tableau.exchange_bound(variable, false, bound.clone());
        tableau.exchange_bound(variable, true, bound);
    }
    let Some(conflict) = tableau.repair(budget)? else { return Ok(None) };
    // Every other bound is zero, so the conflict's line less its slacks is the inequality, up to its sign.
    let row = tableau.row(conflict.variable).expect("a variable in conflict is basic");
    let mut cut = vec![Int::zero(); vector.len()];
    for (variable, coefficient) in row.terms.iter().chain([&(conflict.variable, -&row.denominator)]) {
        if let Some(entry) = cut.get_mut(*variable as usize) {
            *entry = if conflict.upper { -coefficient } else { coefficient.clone() };
        }
    }
    Ok(Some(primitive(cut)))
}

impl Cone {
    fn find_cut(&mut self, tableau: &mut Tableau, budget: &Budget) -> Result<Option<Vector>, Stop> {
        while let Some(ray) = self.rays.iter_mut().find(|ray| !ray.is_inside) {
            if let Some(cut) = separate(tableau, &ray.vector, budget)? {
                return Ok(Some(cut));
            }
            ray.is_inside = true;
        }
        for vector in self.lines.iter().flat_map(|line| [line.clone(), line.iter().map(|entry| -entry).collect()]) {
            if let Some(cut) = separate(tableau, &vector, budget)? {
                return Ok(Some(cut));
            }
        }
        Ok(None)
    }

    /// Intersects the cone with the half-space `cut >= 0`.
    fn cut(&mut self, cut: Vector, budget: &Budget) -> Result<(), Stop> {
        let number = self.cuts.len() as u32;
        match self.lines.iter().position(|line| !dot(line, &cut).is_zero()) {
            Some(at) => self.halve_line(at, &cut, number),
            None => self.cut_rays(&cut, number, budget)?,
        }
        self.cuts.push(cut);
        Ok(())
    }

    /// Half of a line that crosses the cut becomes a ray, and all else slides along it onto the boundary.
    fn halve_line(&mut self, at: usize, cut: &[Int], number: u32) {
        let mut line = self.lines.swap_remove(at);
        if dot(&line, cut).is_negative() {
            line.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let height = dot(&line, cut);
        let slide = |vector: &Vector| on_boundary(&line, &height, vector, &dot(vector, cut));
        self.lines.iter_mut().for_each(|other| *other = slide(other));
        for ray in &mut self.rays {
            ray.is_inside &= dot(&ray.vector, cut).is_zero();
            ray.vector = slide(&ray.vector);
            ray.touches.push(number);
        }
        self.rays.push(Ray { vector: line, touches: (0..number).collect(), is_inside: false });
    }

    fn cut_rays(&mut self, cut: &[Int], number: u32, budget: &Budget) -> Result<(), Stop> {
        let heights: Vec<_> = self.rays.iter().map(|ray| dot(&ray.vector, cut)).collect();
        let side = |sign: i32| self.rays.iter().zip(&heights).filter(move |(_, height)| height.signum() == sign);
        let touches = |ray: &Ray, cut: &u32| ray.touches.binary_search(cut).is_ok();
        let mut new = Vec::new();
        for (below, depth) in side(-1) {
            for (above, height) in side(1) {
                budget.check()?;
                let shared = || below.touches.iter().copied().filter(|cut| touches(above, cut));
                if shared().count() + self.lines.len() + 2 < cut.len() {
                    continue;
                }
                // Two rays span an edge if no third lies on all the cuts that they share.
                let mut shared: Vec<_> = shared().collect();
                if self.rays.iter().filter(|ray| shared.iter().all(|cut| touches(ray, cut))).nth(2).is_none() {
                    shared.push(number);
                    let vector = on_boundary(&above.vector, height, &below.vector, depth);
                    new.push(Ray { vector, touches: shared, is_inside: false });
                }
            }
        }
        for (mut ray, height) in std::mem::replace(&mut self.rays, new).into_iter().zip(heights) {
            if height.is_zero() {
                ray.touches.push(number);
            }
            self.rays.extend((!height.is_negative()).then_some(ray));
        }
        Ok(())
    }
}

fn dot(a: &[Int], b: &[Int]) -> Int {
    let mut sum = Int::zero();
    a.iter().zip(b).for_each(|(a, b)| sum.add_product(a, b));
    sum
}

/// The combination of height zero of `above`, whose height is positive, and a positive multiple of `other`.
fn on_boundary(above: &[Int], height: &Int, other: &[Int], other_height: &Int) -> Vector {
    primitive(above.iter().zip(other).map(|(a, b)| b * height - a * other_height).collect())
}

fn primitive(vector: Vector) -> Vector {
    let content = vector.iter().fold(Int::zero(), |content, entry| content.gcd(entry));
    if content <= Int::one() { vector } else { vector.iter().map(|entry| entry / &content).collect() }
}
