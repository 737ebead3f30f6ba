//! Removes the quantifiers that need no decomposition, and leaves the others as far inside as they go.
//!
//! Blocks are taken from the inside out. Each is split over disjunctions and into groups of conjuncts that share no
//! variable; then one variable goes by the cheapest step there is: an equation, a change to a lower degree, the
//! linear solver, or virtual substitution. The cost is singly exponential in the variables of a block and does not
//! depend on the number of free ones, but degrees can double with each step.

mod definitions;
mod points;

use harrop_algebra::{Budget, Int, Monomial, Poly, Rational, Stop, grow};
use rustc_hash::FxHashMap;

use crate::graph::{FALSE, Facts, Graph, Node, NodeId, TRUE};
use crate::signs::{Kind, Signs};
use crate::table::PolyId;
use crate::{Formula, linear};
use points::{TestPoint, at_infinity};

pub(crate) use definitions::Definitions;

/// A block of more variables than this has its definitions substituted all at once, not the best first.
const FEW_VARIABLES: usize = 12;

/// How far to go. Each step further removes more quantifiers, and may leave a larger formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// Equations that give a variable one value.
    Definitions,
    /// Variables of degree one.
    Linear,
    /// Variables of degree up to two.
    Quadratic,
}

/// An equivalent formula without the quantifiers that are within reach.
pub(crate) fn reduce(graph: &mut Graph, formula: NodeId, reach: Reach, budget: &Budget) -> Result<NodeId, Stop> {
    let mut reducer = Reducer { graph, reach, budget, facts: Facts::default() };
    let formula = reducer.tidy(formula)?;
    if !reducer.graph.is_quantified(formula) {
        return Ok(formula);
    }
    let reduced = reducer.formula(formula)?;
    reducer.tidy(reduced)
}

struct Reducer<'a> {
    graph: &'a mut Graph,
    reach: Reach,
    budget: &'a Budget,
    facts: Facts,
}

/// The atoms in which one bound variable occurs.
type Uses = FxHashMap<u32, Vec<(PolyId, Signs)>>;

impl Reducer<'_> {
    fn tidy(&mut self, formula: NodeId) -> Result<NodeId, Stop> {
        self.graph.tidy(formula, &mut self.facts, self.budget)
    }

    fn formula(&mut self, formula: NodeId) -> Result<NodeId, Stop> {
        if !self.graph.is_quantified(formula) {
            return Ok(formula);
        }
        grow(|| match self.graph.node(formula) {
            Node::Junction(kind, parts) => {
                let mark = self.facts.mark();
                parts.iter().for_each(|&part| self.graph.assume(kind, part, &mut self.facts));
                let parts = parts.iter().map(|&part| self.formula(part)).collect::<Result<Vec<_>, _>>()?;
                self.facts.undo(mark);
                Ok(self.graph.junction(kind, parts))
            }
            Node::Quantified(..) if self.graph.is_linear(formula) => self.by_linear_solver(formula),
            Node::Quantified(Kind::Any, bound, body) => {
                let body = self.formula(body)?;
                self.exists(&bound, body)
            }
            _ => {
                let negation = self.graph.negation(formula);
                let reduced = self.formula(negation)?;
                Ok(self.graph.negation(reduced))
            }
        })
    }

    /// The bound variables must occur in no nonlinear monomial.
    fn by_linear_solver(&mut self, formula: NodeId) -> Result<NodeId, Stop> {
        let (linearized, meanings) = self.graph.linearize(formula, self.budget)?;
        let eliminated: Formula = linear::eliminate(&linearized, self.budget)?;
        self.graph.import_linearized(&eliminated, &meanings, self.budget)
    }

    /// `bound` is ascending.
    fn exists(&mut self, bound: &[u32], body: NodeId) -> Result<NodeId, Stop> {
        let body = self.tidy(body)?;
        let is_bound = |v: u32| bound.binary_search(&v).is_ok();
        if !self.graph.variables(body).iter().any(|&v| is_bound(v)) {
            return Ok(body);
        }
        grow(|| {
            if let Node::Junction(Kind::Any, cases) = self.graph.node(body) {
                return self.some_case(cases.iter().copied(), |this, case| this.exists(bound, case));
            }
            let (inside, mut parts): (Vec<_>, Vec<_>) = (self.graph.parts(Kind::All, body).into_iter())
                .partition(|&part| self.graph.variables(part).iter().any(|&v| is_bound(v)));
            let mark = self.facts.mark();
            parts.iter().for_each(|&part| self.graph.assume(Kind::All, part, &mut self.facts));
            for group in self.graph.components(&inside, is_bound) {
                let group = self.graph.and(group.into_iter().map(|at| inside[at]));
                let own: Vec<u32> = self.graph.variables(group).iter().copied().filter(|&v| is_bound(v)).collect();
                parts.push(self.connected(&own, group)?);
                if parts.last() == Some(&FALSE) {
                    break;
                }
            }
            self.facts.undo(mark);
            Ok(self.graph.and(parts))
        })
    }

    fn some_case<T>(
        &mut self,
        cases: impl IntoIterator<Item = T>,
        mut solve: impl FnMut(&mut Self, T) -> Result<NodeId, Stop>,
    ) -> Result<NodeId, Stop> {
        let mut solved = Vec::new();
        for case in cases {
            match solve(self, case)? {
                TRUE => return Ok(TRUE),
                other => solved.push(other),
            }
        }
        Ok(self.graph.or(solved))
    }

    /// One step on a conjunction that its bound variables hold together.
    fn connected(&mut self, bound: &[u32], body: NodeId) -> Result<NodeId, Stop> {
        let whole = self.graph.quantified(Kind::Any, bound, body);
        if self.graph.is_linear(body) {
            return self.by_linear_solver(whole);
        }
        if let Node::Junction(Kind::Any, _) = self.graph.node(body) {
            return self.exists(bound, body);
        }
        let mut uses: Uses = bound.iter().map(|&x| (x, Vec::new())).collect();
        for atom in self.graph.atoms(body) {
            self.budget.check()?;
            self.graph.table[atom.0]
                .variables
                .iter()
                .for_each(|x| uses.get_mut(x).into_iter().for_each(|list| list.push(atom)));
        }
        let equation = self.best_equation(body, &uses)?;
        if bound.len() > FEW_VARIABLES && equation.is_some() && !self.has_needless_definition(&uses) {
            let (definitions, rest) = Definitions::extract(self.graph, body, |v| uses.contains_key(&v), self.budget)?;
            if !definitions.is_empty() {
                return self.exists(bound, rest);
            }
        }
        if let Some((Reach::Definitions, x, poly)) = equation {
            return self.by_equation(bound, body, x, poly);
        }
        if let Some(result) = self.push_inside(bound, body)? {
            return Ok(result);
        }
        for &x in bound {
            if let Some(lowered) = self.lower_degree(body, x, &uses[&x])? {
                return self.exists(bound, lowered);
            }
        }
        if let Some(x) = self.scalable(bound, body, &uses) {
            return self.some_case([1, -1, 0], |this, value| {
                let (value, budget) = (Rational::from(value), this.budget);
                let fix = &mut |graph: &mut Graph, poly: &Poly, signs| {
                    graph.atom(&poly.substitute_rational(x, &value), signs, budget)
                };
                let fixed = this.graph.replace_atoms(body, x, fix)?;
                this.exists(bound, fixed)
            });
        }
        if let Some((_, x, poly)) = equation.filter(|equation| equation.0 <= self.reach.min(Reach::Linear)) {
            return self.by_equation(bound, body, x, poly);
        }
        if self.reach == Reach::Definitions {
            return Ok(whole);
        }
        if let Some(cases) = self.split_on_equations(bound, body) {
            return self.exists(bound, cases);
        }
        if !self.graph.is_quantified(body) {
            let plain: Vec<u32> = bound.iter().copied().filter(|x| self.occurs_plainly(*x, &uses[x])).collect();
            if plain.len() > 1 {
                let conjuncts = self.graph.parts(Kind::All, body).into_iter();
                let (own, mut others): (Vec<_>, Vec<_>) =
                    conjuncts.partition(|&part| plain.iter().any(|&x| self.graph.mentions(part, x)));
                let own = self.graph.and(own);
                let own = self.graph.quantified(Kind::Any, &plain, own);
                others.push(self.by_linear_solver(own)?);
                let rest = self.graph.and(others);
                return self.exists(bound, rest);
            }
        }
        let equation = equation.filter(|equation| equation.0 <= self.reach);
        match (self.best_test_points(bound, body, &uses)?, equation) {
            (Some((x, direction, points)), _)
                if equation.is_none() || points.iter().all(|point| point.degree() == 1) =>
            {
                self.by_test_points(bound, body, x, direction, &points)
            }
            (_, Some((_, x, poly))) => self.by_equation(bound, body, x, poly),
            _ => Ok(whole),
        }
    }

    /// The equation among the conjuncts that is cheapest to solve, for which variable, and the reach that it takes.
    fn best_equation(&mut self, body: NodeId, uses: &Uses) -> Result<Option<(Reach, u32, PolyId)>, Stop> {
        let mut options = Vec::new();
        for part in self.graph.parts(Kind::All, body) {
            let Node::Atom(id, Signs::ZERO) = self.graph.node(part) else { continue };
            let entry = &self.graph.table[id];
            for (x, atoms) in entry.variables.iter().filter_map(|x| Some((*x, uses.get(x)?))) {
                self.budget.check()?;
                let leading = entry.poly.leading_coefficient(x);
                let reach = match entry.poly.degree(x) {
                    1 if !self.facts.termwise_signs(&leading).contains(0) => Reach::Definitions,
                    1 => Reach::Linear,
                    2 => Reach::Quadratic,
                    _ => continue,
                };
                let degrees: u32 = atoms.iter().take(8).map(|atom| self.graph.table[atom.0].poly.degree(x)).sum();
                options.push((
                    reach,
                    atoms.len() > 1,
                    leading.total_degree(),
                    entry.poly.total_degree(),
                    degrees,
                    entry.length,
                    x,
                    id,
                ));
            }
        }
        Ok(options.into_iter().min().map(|(reach, .., x, id)| (reach, x, id)))
    }

    /// Whether some variable is defined and not used. Such ones go first, since they cost no substitution.
    fn has_needless_definition(&self, uses: &Uses) -> bool {
        uses.iter().any(|(&x, atoms)| match atoms[..] {
            [(id, Signs::ZERO)] => self.graph.table[id].poly.degree(x) == 1 && self.occurs_plainly(x, atoms),
            _ => false,
        })
    }

    fn by_equation(&mut self, bound: &[u32], body: NodeId, x: u32, equation: PolyId) -> Result<NodeId, Stop> {
        let poly = self.graph.table[equation].poly.clone();
        let atom = self.graph.literal(equation, Signs::ZERO);
        let rest = self.graph.and(self.graph.parts(Kind::All, body).into_iter().filter(|&part| part != atom));
        let points = TestPoint::of(&poly, Signs::ZERO, x, 1);
        self.some_case(points.iter().map(Some).chain([None]), |this, point| match point {
            Some(point) => this.at_point(bound, rest, x, point),
            None => {
                let vanishes = at_infinity(this.graph, &poly, Signs::ZERO, x, 1, this.budget)?;
                let degenerate = this.graph.and([vanishes, rest]);
                this.exists(bound, degenerate)
            }
        })
    }

    fn at_point(&mut self, bound: &[u32], body: NodeId, x: u32, point: &TestPoint) -> Result<NodeId, Stop> {
        let guard = point.guard(self.graph, self.budget)?;
        if self.tidy(guard)? == FALSE {
            return Ok(FALSE);
        }
        let substituted = point.substitute(self.graph, body, x, self.budget)?;
        let case = self.graph.and([guard, substituted]);
        self.exists(bound, case)
    }

    /// Eliminates inside a disjunction the variables that no other conjunct mentions.
    fn push_inside(&mut self, bound: &[u32], body: NodeId) -> Result<Option<NodeId>, Stop> {
        let mut parts = self.graph.parts(Kind::All, body);
        let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
        parts
            .iter()
            .flat_map(|&part| self.graph.variables(part).iter())
            .for_each(|&v| *counts.entry(v).or_default() += 1);
        let mut pushed = false;
        for part in &mut parts {
            if let Node::Junction(..) = self.graph.node(*part) {
                let private = |v: &u32| counts[v] == 1 && bound.binary_search(v).is_ok();
                let own: Vec<u32> = self.graph.variables(*part).iter().copied().filter(private).collect();
                if !own.is_empty() {
                    *part = self.exists(&own, *part)?;
                    pushed = true;
                }
            }
        }
        let body = self.graph.and(parts);
        if pushed { self.exists(bound, body).map(Some) } else { Ok(None) }
    }

    /// Multiplies out a disjunction, each of whose cases has an equation of degree one in a bound variable.
    fn split_on_equations(&mut self, bound: &[u32], body: NodeId) -> Option<NodeId> {
        let graph = &mut *self.graph;
        let solvable = |part: NodeId| match graph.node(part) {
            Node::Atom(id, Signs::ZERO) => bound.iter().any(|&x| graph.table[id].poly.degree(x) == 1),
            _ => false,
        };
        let mut parts = graph.parts(Kind::All, body);
        let at = parts.iter().position(|&part| match graph.node(part) {
            Node::Junction(_, cases) => {
                cases.iter().all(|&case| graph.parts(Kind::All, case).into_iter().any(solvable))
            }
            _ => false,
        })?;
        let cases = graph.parts(Kind::Any, parts.swap_remove(at));
        let cases: Vec<_> = cases.into_iter().map(|case| graph.and(parts.iter().copied().chain([case]))).collect();
        Some(graph.or(cases))
    }

    /// Writes `x` for `x^k`, if all powers of `x` are multiples of `k`. Atoms on `x` alone stay as they are.
    fn lower_degree(&mut self, body: NodeId, x: u32, atoms: &[(PolyId, Signs)]) -> Result<Option<NodeId>, Stop> {
        let table = &self.graph.table;
        let (alone, others): (Vec<_>, Vec<_>) =
            atoms.iter().partition(|atom: &&(PolyId, Signs)| table[atom.0].poly.len() == 1);
        let exponents =
            others.iter().flat_map(|atom: &&(PolyId, Signs)| table[atom.0].poly.terms()).map(|term| term.0.degree(x));
        let mut step = exponents.fold(0, gcd);
        if step < 2 {
            return Ok(None);
        }
        let conjuncts = self.graph.parts(Kind::All, body);
        let never_negative =
            |atom: &&(PolyId, Signs)| !atom.1.contains(-1) && conjuncts.contains(&self.graph.literal(atom.0, atom.1));
        if !alone.iter().all(|atom| atom.1.is_symmetric()) && !alone.clone().iter().any(never_negative) {
            step >>= step.trailing_zeros();
        }
        if step < 2 {
            return Ok(None);
        }
        let lower = |monomial: &Monomial| {
            Monomial::from_powers(monomial.powers().map(|(v, e)| (v, if v == x { e / step } else { e })))
        };
        let lowered = self.graph.replace_atoms(body, x, &mut |graph, poly, signs| match poly.terms() {
            [_] => graph.atom(poly, signs, self.budget),
            terms => {
                graph.atom(&Poly::from_terms(terms.iter().map(|(m, c)| (lower(m), c.clone()))), signs, self.budget)
            }
        })?;
        let range = if step % 2 == 0 { Signs::AT_LEAST_ZERO } else { Signs::ANY };
        let range = self.graph.atom(&Poly::variable(x), range, self.budget)?;
        Ok(Some(self.graph.and([lowered, range])))
    }

    /// If every atom is homogeneous in the bound variables, scaling them all changes no sign, so one of them may be
    /// taken to be 1, -1 or 0. This is the one of highest degree.
    fn scalable(&self, bound: &[u32], body: NodeId, uses: &Uses) -> Option<u32> {
        let polys = |x: &u32| uses[x].iter().map(|atom| &self.graph.table[atom.0].poly);
        let degree = |term: &(Monomial, Int)| {
            term.0.powers().filter(|power| uses.contains_key(&power.0)).map(|power| power.1).sum::<u32>()
        };
        let homogeneous = bound
            .iter()
            .flat_map(polys)
            .all(|poly| poly.terms().iter().all(|term| degree(term) == degree(&poly.terms()[0])));
        let highest = bound.iter().copied().max_by_key(|x| polys(x).map(|poly| poly.degree(*x)).max());
        highest.filter(|_| homogeneous && !self.graph.is_quantified(body))
    }

    /// Whether `x` occurs in no nonlinear monomial.
    fn occurs_plainly(&self, x: u32, atoms: &[(PolyId, Signs)]) -> bool {
        let mut terms = atoms.iter().flat_map(|atom| self.graph.table[atom.0].poly.terms());
        terms.all(|(monomial, _)| monomial.degree(x) == 0 || monomial.total_degree() == 1)
    }

    /// The variable and direction with the fewest and simplest test points.
    fn best_test_points(
        &mut self,
        bound: &[u32],
        body: NodeId,
        uses: &Uses,
    ) -> Result<Option<(u32, i32, Vec<TestPoint>)>, Stop> {
        let limit = if self.reach == Reach::Quadratic { 2 } else { 1 };
        let mut options = Vec::new();
        for &x in bound {
            if uses[&x].iter().any(|atom| self.graph.table[atom.0].poly.degree(x) > limit)
                || self.under_quantifier(body, x)
            {
                continue;
            }
            for direction in [1, -1] {
                let (mut points, mut cost) = (Vec::new(), 0);
                for &(id, signs) in &uses[&x] {
                    let entry = &self.graph.table[id];
                    self.budget.spend(entry.length as u64 / 8 + points.len() as u64 / 8 + 1)?;
                    for point in TestPoint::of(&entry.poly, signs, x, direction) {
                        if !points.contains(&point) {
                            cost += point.degree().pow(3) * entry.length;
                            points.push(point);
                        }
                    }
                }
                options.push((cost, (x, direction, points)));
            }
        }
        Ok(options.into_iter().min_by_key(|option| option.0).map(|option| option.1))
    }

    fn under_quantifier(&self, formula: NodeId, x: u32) -> bool {
        self.graph.is_quantified(formula)
            && self.graph.mentions(formula, x)
            && match self.graph.node(formula) {
                Node::Junction(_, parts) => grow(|| parts.iter().any(|&part| self.under_quantifier(part, x))),
                _ => true,
            }
    }

    fn by_test_points(
        &mut self,
        bound: &[u32],
        body: NodeId,
        x: u32,
        direction: i32,
        points: &[TestPoint],
    ) -> Result<NodeId, Stop> {
        self.some_case([None].into_iter().chain(points.iter().map(Some)), |this, point| match point {
            Some(point) => this.at_point(bound, body, x, point),
            None => {
                let budget = this.budget;
                let far = this.graph.replace_atoms(body, x, &mut |graph, poly, signs| {
                    at_infinity(graph, poly, signs, x, -direction, budget)
                })?;
                this.exists(bound, far)
            }
        })
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
