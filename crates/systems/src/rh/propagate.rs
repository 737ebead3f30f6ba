//! Brings a conjunction into solved form without splitting cases.
//!
//! Its equations are unified and substituted away, its existential quantifiers move to the front, and each remaining
//! part is simplified on the assumption that those before it hold. A round is linear in the size of the conjunction;
//! another follows only if a part has collapsed into something that the others can use.

use harrop_algebra::{Poly, Relation, grow};
use rustc_hash::FxHashSet;

use super::graph::{Kind, Node};
use super::terms::{Bindings, Shape, TermId, Variable};
use super::{Outcome, Solver};

/// `exists locals. equations, rest`, where no variable on the left of an equation is local or occurs elsewhere.
pub(super) struct Block {
    pub locals: FxHashSet<Variable>,
    pub equations: Vec<(Variable, TermId)>,
    /// Neither conjunctions, nor equations, nor matches; but the negations of any.
    pub rest: Vec<Node>,
}

impl Solver<'_> {
    /// The solved form of a formula, equivalent to it wherever the facts hold.
    pub(super) fn simplify(&mut self, node: Node) -> Outcome<Node> {
        if let Some(value) = self.facts.value(&self.graph, node) {
            return Ok(Node::from_bool(value));
        }
        self.graph.budget.check()?;
        let stored = node.positive();
        let solved = match *self.graph.kind(stored) {
            Kind::Numeric(..) if self.graph.variables(stored).is_empty() => Node::from_bool(self.decide(stored)?),
            Kind::True | Kind::Real(_) | Kind::Sign(..) | Kind::Numeric(..) => return Ok(node),
            Kind::Equal(left, right) => match self.is_solved_constant(left, right) {
                true => return Ok(node),
                false => self.exists(Vec::new(), vec![stored])?,
            },
            Kind::And(_) => grow(|| self.exists(Vec::new(), vec![stored]))?,
            Kind::Exists(ref variables, body) => {
                let variables = variables.to_vec();
                grow(|| self.exists(variables, vec![body]))?
            }
        };
        let solved = solved.signed_as(node);
        Ok(self.facts.value(&self.graph, solved).map_or(solved, Node::from_bool))
    }

    /// The common case `X = constant`, with nothing known of the sort of `X`.
    fn is_solved_constant(&mut self, left: TermId, right: TermId) -> bool {
        self.graph.terms.is_ground(right) && self.graph.terms.as_variable(left).is_some() && self.sort(left).is_none()
    }

    /// Whether the term is a number, if that is known.
    fn sort(&mut self, term: TermId) -> Option<bool> {
        let is_number = self.graph.is_number(term);
        self.facts.value(&self.graph, is_number)
    }

    /// The solved form of `exists locals. parts`, or `None` if it is found to be false.
    pub(super) fn propagate(&mut self, locals: Vec<Variable>, parts: Vec<Node>) -> Outcome<Option<Block>> {
        let mut block = Block { locals: locals.into_iter().collect(), equations: Vec::new(), rest: parts };
        loop {
            let Some(pairs) = self.flatten(&mut block)? else { return Ok(None) };
            if !pairs.is_empty() {
                if !self.bind(&mut block, pairs)? {
                    return Ok(None);
                }
                continue;
            }
            let mark = self.facts.mark();
            let round = self.round(&mut block);
            self.facts.undo(mark);
            match round? {
                Round::False => return Ok(None),
                Round::Settled => return Ok(Some(block)),
                Round::Changed => {}
            }
        }
    }

    /// Opens conjunctions and quantifiers, and takes the equations out.
    fn flatten(&mut self, block: &mut Block) -> Outcome<Option<Vec<(TermId, TermId)>>> {
        let (mut pending, mut pairs) = (std::mem::take(&mut block.rest), Vec::new());
        pending.reverse();
        while let Some(node) = pending.pop() {
            match self.graph.kind(node) {
                Kind::True if !node.is_positive() => return Ok(None),
                _ if !node.is_positive() => block.rest.push(node),
                Kind::True => {}
                Kind::And(parts) => pending.extend(parts.iter().rev()),
                Kind::Equal(left, right) => pairs.push((*left, *right)),
                Kind::Exists(bound, body) => {
                    let (bound, body) = (bound.clone(), *body);
                    pending.push(self.graph.open(&bound, body, &mut block.locals)?);
                }
                _ => block.rest.push(node),
            }
        }
        Ok(Some(pairs))
    }

    /// Solves the equations together with those of the block, and substitutes the solution.
    fn bind(&mut self, block: &mut Block, mut pairs: Vec<(TermId, TermId)>) -> Outcome<bool> {
        pairs.extend(block.equations.drain(..).map(|(variable, value)| (self.graph.terms.variable(variable), value)));
        let Some(solution) = self.graph.terms.unify(pairs, |variable| block.locals.contains(&variable)) else {
            return Ok(false);
        };
        if !block.rest.is_empty() {
            self.graph.substitute(&mut block.rest, &solution.iter().copied().collect::<Bindings>())?;
        }
        for (variable, value) in solution {
            if block.locals.remove(&variable) {
                if let Some(sample) = &mut self.sample {
                    sample.insert(variable, value);
                }
                continue;
            }
            let real = self.graph.real(variable);
            if self.facts.value(&self.graph, real) == Some(true) {
                block.rest.push(self.graph.is_number(value));
            }
            block.equations.push((variable, value));
        }
        Ok(true)
    }

    /// Simplifies each part under the earlier ones, the cheap ones first.
    fn round(&mut self, block: &mut Block) -> Outcome<Round> {
        let mut parts = std::mem::take(&mut block.rest);
        parts.sort_by_key(|part| match self.graph.kind(*part) {
            Kind::Real(_) | Kind::Sign(..) => 0,
            Kind::Equal(..) => 1,
            _ => 2 + u8::from(self.graph.is_quantified(*part)),
        });
        let mut changed = false;
        for part in parts {
            let simple = self.simplify(part)?;
            if simple == Node::FALSE {
                return Ok(Round::False);
            }
            changed |= simple != part && self.is_usable(simple);
            for conjunct in self.graph.conjuncts(simple) {
                match self.facts.value(&self.graph, conjunct) {
                    Some(true) => {}
                    Some(false) => return Ok(Round::False),
                    None => {
                        self.facts.assume(&self.graph, conjunct);
                        block.rest.push(conjunct);
                    }
                }
            }
        }
        if changed {
            return Ok(Round::Changed);
        }
        if !self.check_equations(block)? {
            return Ok(Round::False);
        }
        let mut merged = false;
        for part in &mut block.rest {
            let sharp = self.facts.sharpened(&mut self.graph, *part);
            merged |= std::mem::replace(part, sharp) != sharp;
        }
        if merged {
            let mut seen = FxHashSet::default();
            block.rest.retain(|part| seen.insert(*part));
        }
        Ok(Round::Settled)
    }

    /// Whether a part that has taken this form may simplify those before it.
    fn is_usable(&self, node: Node) -> bool {
        match self.graph.kind(node) {
            Kind::True | Kind::Numeric(..) => false,
            Kind::Real(_) | Kind::Sign(..) => true,
            Kind::Equal(..) | Kind::And(_) | Kind::Exists(..) => node.is_positive(),
        }
    }

    /// Checks the equations against the facts, and turns those between numbers into arithmetic.
    fn check_equations(&mut self, block: &mut Block) -> Outcome<bool> {
        for (variable, value) in std::mem::take(&mut block.equations) {
            let left = self.graph.terms.variable(variable);
            let (own, other) = (self.sort(left), self.sort(value));
            let equation = self.graph.equal(left, value);
            if own.zip(other).is_some_and(|(a, b)| a != b) || self.facts.value(&self.graph, equation) == Some(false) {
                return Ok(false);
            }
            let atom = match self.graph.terms.shape(value).clone() {
                Shape::Number(number) if own == Some(true) => self.graph.bound(variable, Relation::Eq, &number)?,
                Shape::Variable(twin) if other == Some(true) => {
                    self.graph.atom(&(Poly::variable(variable) - Poly::variable(twin)), Relation::Eq)?
                }
                _ => {
                    block.equations.push((variable, value));
                    continue;
                }
            };
            block.rest.extend(own.is_none().then(|| self.graph.real(variable)));
            match self.facts.value(&self.graph, atom) {
                Some(true) => {}
                Some(false) => return Ok(false),
                None => block.rest.push(atom),
            }
        }
        Ok(true)
    }

    /// The conjunction of solved parts. A `real(X)` that every case of a disjunction has is moved out of it.
    pub(super) fn conjoin(&mut self, parts: Vec<Node>) -> Node {
        let reals = |part: &Node| self.graph.conjuncts(!*part).into_iter().filter(|n| self.graph.as_real(*n).is_some());
        let mut common: Vec<Node> = if parts.len() > 1 { reals(&parts[0]).collect() } else { Vec::new() };
        for part in parts.iter().skip(1) {
            if common.is_empty() {
                break;
            }
            let own: FxHashSet<Node> = reals(part).collect();
            common.retain(|real| own.contains(real));
        }
        if common.is_empty() {
            return self.graph.and(parts);
        }
        let shared: FxHashSet<Node> = common.iter().copied().collect();
        let without = |part: Node| {
            let own = self.graph.conjuncts(!part).into_iter().filter(|node| !shared.contains(node));
            self.graph.and(own)
        };
        let cases: Vec<Node> = parts.into_iter().map(without).collect();
        common.push(self.graph.or(cases));
        !self.graph.and(common)
    }
}

enum Round {
    False,
    Settled,
    Changed,
}
