//! Satisfiability of formulas of the graph, which are turned into clauses as they are first used.
//! A quantified node is just a Boolean variable here.

use super::graph::{Atom, Graph, Lit, Node, Point};
use super::sat::{Literal, Sat};
use super::theory::Meaning;
use crate::linear::delta::Delta;
use harrop_algebra::{Budget, Relation, Stop, grow};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Solver {
    sat: Sat,
    literals: FxHashMap<Lit, Literal>,
    /// The variable of the tableau for each variable of the graph.
    columns: FxHashMap<u32, u32>,
    /// For each form, its variable of the tableau and its atoms from the weakest up.
    forms: FxHashMap<u32, (u32, Vec<(Delta, Literal)>)>,
    /// Every inequality that has been used, oldest first.
    pub inequalities: Vec<Lit>,
    /// The assumption that holds variables at a point.
    pins: Option<Literal>,
}

impl Solver {
    pub fn assert(&mut self, graph: &mut Graph, lit: Lit) {
        for part in graph.conjuncts(lit) {
            let clause = graph.disjuncts(part).into_iter().map(|case| self.encode(graph, case)).collect();
            self.sat.add_clause(clause);
        }
    }

    /// Holds variables at their values in a point, until `unpin`.
    pub fn pin(&mut self, variables: &[u32], point: &Point) {
        let pin = |variable: &u32| (self.column(*variable), point.get(variable).cloned().unwrap_or_default());
        let pins = variables.iter().map(pin).collect();
        self.pins = Some(self.sat.add_variable(Meaning::Pins(pins)));
    }

    pub fn unpin(&mut self) {
        if let Some(pins) = self.pins.take() {
            self.sat.theory.meanings[pins.variable()] = Meaning::None;
            self.sat.add_clause(vec![!pins]);
        }
    }

    /// Whether what has been asserted can hold together with the assumptions.
    pub fn solve(&mut self, graph: &mut Graph, assumptions: &[Lit], budget: &Budget) -> Result<bool, Stop> {
        let literals = self.pins.into_iter().chain(assumptions.iter().map(|lit| self.encode(graph, *lit))).collect();
        self.sat.solve(literals, budget)
    }

    /// After a failure, those of the assumptions that caused it.
    pub fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        let mut core = self.sat.core.clone();
        core.sort_unstable();
        let is_used = |lit: &Lit| self.find(*lit).is_some_and(|literal| core.binary_search(&literal).is_ok());
        assumptions.iter().copied().filter(is_used).collect()
    }

    /// After a success, the point that was found.
    pub fn point(&self) -> Point {
        let tableau = &self.sat.theory.tableau;
        let small = tableau.small_enough();
        let value = |column: u32| tableau.variable(column).value.at(&small);
        self.columns.iter().map(|(variable, column)| (*variable, value(*column))).collect()
    }

    /// After a success, atoms and quantified nodes that were made true and that imply `root`, which was too.
    pub fn implicant(&self, graph: &Graph, root: Lit) -> Vec<Lit> {
        let (mut waiting, mut choices, mut leaves) = (vec![root], Vec::new(), Vec::new());
        let mut chosen = FxHashSet::default();
        loop {
            while let Some(lit) = waiting.pop() {
                match &**graph.node(lit) {
                    _ if !chosen.insert(lit) => {}
                    Node::True => {}
                    Node::And(parts) if lit.is_negated() => choices.push(parts),
                    Node::And(parts) => waiting.extend(parts),
                    _ => leaves.push(lit),
                }
            }
            let Some(parts) = choices.pop() else { return leaves };
            let cases = parts.iter().map(|part| !*part);
            let cases = cases.filter(|case| self.find(*case).and_then(|literal| self.sat.value(literal)) == Some(true));
            let cost = |case: &Lit| {
                let narrowness = graph.atom(*case).map_or(2, |atom| u8::from(atom.relation == Relation::Eq));
                (!chosen.contains(case), graph.is_quantified(*case), narrowness)
            };
            waiting.push(cases.min_by_key(cost).expect("a true disjunction has a true case"));
        }
    }

    fn find(&self, lit: Lit) -> Option<Literal> {
        self.literals.get(&lit.positive()).map(|literal| literal.signed(!lit.is_negated()))
    }

    pub fn encode(&mut self, graph: &mut Graph, lit: Lit) -> Literal {
        if let Some(literal) = self.find(lit) {
            return literal;
        }
        let literal = match &*graph.node(lit).clone() {
            Node::True => self.gate(graph, &[]),
            Node::And(parts) => grow(|| self.gate(graph, parts)),
            Node::Atom(atom) if atom.relation == Relation::Eq => {
                let sides =
                    [Relation::Ge, Relation::Le].map(|relation| graph.literal(Atom { relation, ..atom.clone() }));
                self.gate(graph, &sides)
            }
            Node::Atom(atom) => {
                self.inequalities.push(lit.positive());
                self.inequality(graph, atom)
            }
            Node::Exists { .. } => self.sat.add_variable(Meaning::None),
        };
        self.literals.insert(lit.positive(), literal);
        literal.signed(!lit.is_negated())
    }

    fn gate(&mut self, graph: &mut Graph, parts: &[Lit]) -> Literal {
        let mut clause: Vec<_> = parts.iter().map(|part| !self.encode(graph, *part)).collect();
        let gate = self.sat.add_variable(Meaning::None);
        clause.iter().for_each(|part| self.sat.add_clause(vec![!gate, !*part]));
        clause.push(gate);
        self.sat.add_clause(clause);
        gate
    }

    fn inequality(&mut self, graph: &Graph, atom: &Atom) -> Literal {
        if !self.forms.contains_key(&atom.form) {
            let mut row = graph.form(atom.form).renamed(|variable| self.column(variable));
            let column = if let [(only, _)] = row.terms[..] {
                only
            } else {
                self.sat.theory.tableau.expand(&mut row);
                self.sat.theory.tableau.add_slack(row)
            };
            self.forms.insert(atom.form, (column, Vec::new()));
        }
        let (column, atoms) = self.forms.get_mut(&atom.form).expect("the form has a column");
        let least = Delta::new(atom.value.clone(), atom.is_strict().into());
        let literal = self.sat.add_variable(Meaning::AtLeast(*column, least.clone()));
        let at = atoms.partition_point(|other| other.0 < least);
        if let Some(weaker) = atoms[..at].last() {
            self.sat.add_clause(vec![!literal, weaker.1]);
        }
        if let Some(stronger) = atoms.get(at) {
            self.sat.add_clause(vec![!stronger.1, literal]);
        }
        atoms.insert(at, (least, literal));
        literal
    }

    fn column(&mut self, variable: u32) -> u32 {
        *self.columns.entry(variable).or_insert_with(|| self.sat.theory.tableau.add_variable())
    }
}
