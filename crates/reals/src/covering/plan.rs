//! A formula made ready for one variable order: one quantifier for each variable, as far inside as it goes; variables
//! numbered by level; and the parts of each junction in the order in which they make good reasons.

use std::hash::BuildHasher;
use std::rc::Rc;

use harrop_algebra::{Budget, Stop, grow};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::{Graph, Node, NodeId};
use crate::signs::{Kind, Signs};
use crate::table::{PolyId, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TestId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Atom(PolyId, Signs),
    /// With no parts, it is a constant.
    Junction(Kind, Rc<[TestId]>),
    /// Binds the variable of this level.
    Quantified(Kind, usize, TestId),
}

#[derive(Default)]
pub(crate) struct Tests {
    entries: Vec<Entry>,
    ids: FxHashMap<Test, TestId>,
}

struct Entry {
    test: Test,
    /// The fewest coordinates that may settle it, and the fewest that surely do.
    earliest: usize,
    latest: usize,
    quantified: bool,
    cost: usize,
}

impl Tests {
    pub fn get(&self, id: TestId) -> Test {
        self.entry(id).test.clone()
    }

    fn entry(&self, id: TestId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    /// A hash of all the tests and their polynomials.
    pub(super) fn digest(&self, table: &Table) -> u64 {
        self.entries.iter().fold(0, |digest, entry| {
            let poly = if let Test::Atom(poly, _) = entry.test { Some(&table[poly].poly) } else { None };
            FxBuildHasher.hash_one((digest, &entry.test, poly))
        })
    }

    pub(super) fn earliest(&self, id: TestId) -> usize {
        self.entry(id).earliest
    }

    pub fn atom(&mut self, table: &Table, poly: PolyId, signs: Signs) -> TestId {
        let entry = &table[poly];
        let (depth, cost) = (entry.main as usize + 1, entry.length.saturating_mul(entry.degree as usize));
        self.add(Entry { test: Test::Atom(poly, signs), earliest: depth, latest: depth, quantified: false, cost })
    }

    pub fn junction(&mut self, kind: Kind, mut parts: Vec<TestId>) -> TestId {
        // An equation that fails rules out all but a few points, and needs the other polynomials only there.
        let is_equation =
            |entry: &Entry| matches!(entry.test, Test::Atom(_, signs) if kind.undecided(signs) == Signs::ZERO);
        parts.sort_by_key(|&part| {
            let entry = self.entry(part);
            (entry.latest, entry.quantified, !is_equation(entry), entry.cost, part)
        });
        let entries = || parts.iter().map(|&part| self.entry(part));
        self.add(Entry {
            earliest: entries().map(|entry| entry.earliest).min().unwrap_or(0),
            latest: entries().map(|entry| entry.latest).max().unwrap_or(0),
            quantified: entries().any(|entry| entry.quantified),
            cost: entries().fold(0, |sum, entry| entry.cost.saturating_add(sum)),
            test: Test::Junction(kind, parts.into()),
        })
    }

    fn quantified(&mut self, kind: Kind, level: usize, body: TestId) -> TestId {
        let cost = self.entry(body).cost.saturating_mul(4);
        self.add(Entry {
            test: Test::Quantified(kind, level, body),
            earliest: level,
            latest: level,
            quantified: true,
            cost,
        })
    }

    fn add(&mut self, entry: Entry) -> TestId {
        *self.ids.entry(entry.test.clone()).or_insert_with(|| {
            self.entries.push(entry);
            TestId(self.entries.len() as u32 - 1)
        })
    }
}

pub(super) fn compile<const N: usize>(
    graph: &mut Graph,
    formulas: [NodeId; N],
    order: &[u32],
    free: &[u32],
    table: &mut Table,
    tests: &mut Tests,
    budget: &Budget,
) -> Result<[TestId; N], Stop> {
    let positions = |variables: &[u32]| variables.iter().zip(0..).map(|(&variable, at)| (variable, at)).collect();
    let mut compiler = Compiler { graph, table, tests, budget, ranks: positions(order), levels: positions(free) };
    let mut roots = [TestId(0); N];
    for (root, formula) in roots.iter_mut().zip(formulas) {
        let nested = compiler.nest(formula)?;
        *root = compiler.test(nested, &mut FxHashMap::default())?;
    }
    Ok(roots)
}

struct Compiler<'a> {
    graph: &'a mut Graph,
    table: &'a mut Table,
    tests: &'a mut Tests,
    budget: &'a Budget,
    ranks: FxHashMap<u32, u32>,
    levels: FxHashMap<u32, u32>,
}

impl Compiler<'_> {
    fn nest(&mut self, formula: NodeId) -> Result<NodeId, Stop> {
        self.budget.check()?;
        grow(|| match self.graph.node(formula) {
            Node::Junction(kind, parts) if self.graph.is_quantified(formula) => {
                let parts = parts.iter().map(|&part| self.nest(part)).collect::<Result<Vec<_>, _>>()?;
                Ok(self.graph.junction(kind, parts))
            }
            Node::Quantified(kind, bound, body) => {
                let mut bound = bound.to_vec();
                bound.sort_by_key(|variable| self.ranks[variable]);
                let body = self.nest(body)?;
                bound.into_iter().rev().try_fold(body, |body, variable| self.push(kind, variable, body))
            }
            _ => Ok(formula),
        })
    }

    fn push(&mut self, kind: Kind, variable: u32, body: NodeId) -> Result<NodeId, Stop> {
        let Node::Junction(own, parts) = self.graph.node(body) else {
            return Ok(self.graph.quantified(kind, &[variable], body));
        };
        self.budget.spend(parts.len() as u64)?;
        let (inside, mut result): (Vec<_>, Vec<_>) =
            parts.iter().partition(|&&part| self.graph.mentions(part, variable));
        if own == kind || inside.len() == 1 {
            for part in inside {
                result.push(grow(|| self.push(kind, variable, part))?);
            }
        } else {
            let inside = self.graph.junction(own, inside);
            result.push(self.graph.quantified(kind, &[variable], inside));
        }
        Ok(self.graph.junction(own, result))
    }

    /// `done` holds the parts already compiled under the same quantifier.
    fn test(&mut self, formula: NodeId, done: &mut FxHashMap<NodeId, TestId>) -> Result<TestId, Stop> {
        if let Some(&known) = done.get(&formula) {
            return Ok(known);
        }
        self.budget.check()?;
        let test = match self.graph.node(formula) {
            Node::Constant(truth) => self.tests.junction(if truth { Kind::All } else { Kind::Any }, Vec::new()),
            Node::Atom(poly, signs) => {
                let (poly, sign) = self.table.irreducible(&self.graph.table[poly].poly.rename(|v| self.levels[&v]));
                self.tests.atom(self.table, poly, signs.times(sign))
            }
            Node::Junction(kind, parts) => {
                let parts = grow(|| parts.iter().map(|&part| self.test(part, done)).collect::<Result<_, _>>())?;
                self.tests.junction(kind, parts)
            }
            Node::Quantified(kind, bound, body) => {
                let level = self.graph.variables(formula).iter().map(|v| self.levels[v] + 1).max().unwrap_or(0);
                self.levels.insert(bound[0], level);
                let body = grow(|| self.test(body, &mut FxHashMap::default()))?;
                self.tests.quantified(kind, level as usize, body)
            }
        };
        done.insert(formula, test);
        Ok(test)
    }
}
