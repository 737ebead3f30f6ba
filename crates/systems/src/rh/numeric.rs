//! Eliminates existential quantifiers over variables that are known to be numbers.
//!
//! The trees are cleared out of the way until the formula is one over the reals. Where a tree holds a quantified
//! number, as in `X \= f(N)`, either `X` has that outline, and the equation is one between its leaves, or the equation
//! is false. A condition that holds no quantified variable, such as `real(L)`, is either true or false; where there
//! are many, each becomes the sign of a new variable instead, so that their combinations are not listed.

use harrop_algebra::{Poly, Rational, Relation, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, Kind, Node};
use super::quantifiers::Demands;
use super::terms::{Shape, TermId, Variable};
use super::{Outcome, Solver};

/// Up to this many outside conditions are split into their cases.
const MOST_CONDITIONS: usize = 5;

impl Solver<'_> {
    /// The variables are sorted, and `real` of each is among the parts.
    pub(super) fn eliminate_numbers(&mut self, variables: Vec<Variable>, parts: Vec<Node>) -> Outcome<Node> {
        let body: Vec<Node> = parts.iter().copied().filter(|part| self.graph.as_real(*part).is_none()).collect();
        if body.iter().all(|part| self.graph.is_arithmetic(*part)) {
            let body = self.graph.and(body);
            let quantified = self.graph.numeric(&variables, body);
            return self.simplify(quantified);
        }
        if let Some(index) = self.only_disjunction(&parts) {
            return self.split(variables, parts, index);
        }
        let demands = Demands::of(&self.graph, &parts);
        if let Some((_, index)) = variables.iter().filter_map(|variable| demands.on(*variable).equation).min() {
            return self.split(variables, parts, index);
        }
        let obstacles = Obstacles::of(&self.graph, &variables, &body);
        if let Some(tree) = obstacles.tree {
            return self.split_on_outline(&variables, parts, tree);
        }
        if obstacles.conditions.len() > MOST_CONDITIONS {
            return self.eliminate_with_flags(&variables, body, &obstacles.conditions.concat());
        }
        let condition = &obstacles.conditions[0];
        let (mut holding, mut failing) = (parts.clone(), parts);
        let truth: FxHashMap<Node, Node> = condition.iter().map(|n| (n.positive(), Node::TRUE.signed_as(*n))).collect();
        self.graph.rewrite(&mut holding, &mut |_, node| Ok(truth.get(&node).copied()))?;
        self.graph.rewrite(&mut failing, &mut |graph, node| {
            let is_conjunction = matches!(graph.kind(node), Kind::And(_));
            let has_all = is_conjunction && condition.iter().all(|part| graph.children(node).contains(part));
            Ok(has_all.then_some(Node::FALSE))
        })?;
        let condition = self.graph.and(condition.iter().copied());
        holding.push(condition);
        failing.push(!condition);
        self.any_case(&variables, [failing, holding])
    }

    /// Splits on whether the left side of an equation, or of one in a match, has the outline of the right side.
    fn split_on_outline(&mut self, variables: &[Variable], mut parts: Vec<Node>, tree: Node) -> Outcome<Node> {
        let equation = match self.graph.kind(tree) {
            Kind::Exists(bound, body) => {
                let binds = |n: &Node| self.graph.is_equation(*n) && bound.iter().any(|v| self.graph.mentions(*n, *v));
                self.graph.conjuncts(*body).into_iter().find(binds).expect("a match determines its variables")
            }
            _ => tree,
        };
        let Kind::Equal(left, right) = *self.graph.kind(equation) else { unreachable!("it is an equation") };
        let mut leaves = Vec::new();
        let outline = outline(&mut self.graph, right, &mut leaves);
        let has_outline = self.graph.equal(left, outline);
        let has_outline = self.graph.exists(&leaves, has_outline);
        let mut failing = parts.clone();
        self.graph.rewrite(&mut failing, &mut |graph, node| {
            let implies =
                matches!(*graph.kind(node), Kind::Equal(x, t) if x == left && graph.terms.has_outline(t, outline));
            Ok(implies.then_some(Node::FALSE))
        })?;
        failing.push(!has_outline);
        parts.push(has_outline);
        self.any_case(variables, [failing, parts])
    }

    fn eliminate_with_flags(
        &mut self,
        variables: &[Variable],
        mut body: Vec<Node>,
        conditions: &[Node],
    ) -> Outcome<Node> {
        let (mut flags, mut meanings) = (FxHashMap::default(), FxHashMap::default());
        for condition in conditions.iter().map(|condition| condition.positive()) {
            let flag = self.graph.fresh();
            flags.insert(condition, self.graph.atom(&Poly::variable(flag), Relation::Gt)?);
            meanings.insert(flag, condition);
        }
        self.graph.rewrite(&mut body, &mut |_, node| Ok(flags.get(&node).copied()))?;
        let body = self.graph.and(body);
        let quantified = self.graph.numeric(variables, body);
        let mut result = [self.eliminate_over_reals(quantified)?];
        self.graph.rewrite(&mut result, &mut |graph, node| {
            let Some((poly, relation)) = graph.as_atom(node) else { return Ok(None) };
            without_flags(graph, &poly.clone(), relation, &meanings).map(Some)
        })?;
        self.simplify(result[0])
    }
}

/// The atom, with each flag 1 where its condition holds and -1 elsewhere.
fn without_flags(
    graph: &mut Graph,
    poly: &Poly,
    relation: Relation,
    meanings: &FxHashMap<Variable, Node>,
) -> Outcome<Node> {
    let Some(flag) = poly.variables().into_iter().find(|variable| meanings.contains_key(variable)) else {
        return graph.atom(poly, relation);
    };
    let mut cases = [meanings[&flag], !meanings[&flag]];
    for (case, value) in cases.iter_mut().zip([1, -1]) {
        let atom = without_flags(graph, &poly.substitute_rational(flag, &Rational::from(value)), relation, meanings)?;
        *case = graph.and([*case, atom]);
    }
    Ok(graph.or(cases))
}

/// The term with a new variable at each place that holds one.
fn outline(graph: &mut Graph, term: TermId, leaves: &mut Vec<Variable>) -> TermId {
    let shape = match graph.terms.shape(term).clone() {
        Shape::Variable(_) => {
            leaves.push(graph.fresh());
            Shape::Variable(leaves[leaves.len() - 1])
        }
        Shape::Tree(root, arguments) if !graph.terms.is_ground(term) => {
            Shape::Tree(root, grow(|| arguments.iter().map(|argument| outline(graph, *argument, leaves)).collect()))
        }
        _ => return term,
    };
    graph.terms.add(shape)
}

/// What keeps a formula from being one over the reals.
#[derive(Default)]
struct Obstacles {
    /// The first equation or match that holds a quantified variable.
    tree: Option<Node>,
    /// For each conjunction, its parts that are neither arithmetic nor about the quantified variables.
    conditions: Vec<Vec<Node>>,
}

impl Obstacles {
    fn of(graph: &Graph, variables: &[Variable], parts: &[Node]) -> Obstacles {
        let is_outside = |node: Node| graph.variables(node).iter().all(|v| variables.binary_search(v).is_err());
        let (mut found, mut seen) = (Obstacles::default(), FxHashSet::default());
        graph.walk(parts, |node| {
            if graph.is_arithmetic(node) || is_outside(node) {
                return false;
            }
            let Kind::And(parts) = graph.kind(node) else {
                found.tree.get_or_insert(node);
                return false;
            };
            let mut condition: Vec<Node> =
                parts.iter().copied().filter(|part| !graph.is_arithmetic(*part) && is_outside(*part)).collect();
            condition.sort_unstable();
            if !condition.is_empty() && seen.insert(condition.clone()) {
                found.conditions.push(condition);
            }
            true
        });
        found
    }
}
