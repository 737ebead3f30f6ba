//! CFT against an evaluation on explicit graphs, against the laws, and on single cases.

use std::collections::{BTreeMap, HashMap, HashSet};

use harrop_algebra::Budget;
use harrop_logic::{ConstraintSystem, Formula, Shape, SolveError, Term, Var, Witness};
use harrop_syntax::Dialect;
use harrop_systems::Cft;
use harrop_systems::laws::{self, Dice, Vocabulary};

use crate::evaluation::nesting;
use crate::seeds;
use crate::text::{check_answers, check_reads_back, constraint};

/// Atoms that look one level deep, over the labels `a` and `b` and the features `f` and `g`.
struct Records;

fn record(label: &str, fields: Vec<(&str, Term)>) -> Term {
    if fields.is_empty() {
        return Term::atom(label);
    }
    let (features, values): (Vec<Term>, Vec<Term>) =
        fields.into_iter().map(|(f, value)| (Term::atom(f), value)).unzip();
    Term::Record(Shape { label: Term::atom(label), features }.into(), values.into())
}

fn features(dice: &mut Dice) -> &'static [&'static str] {
    dice.pick(&[&[][..], &["f"], &["f"], &["g"], &["f", "g"]])
}

impl Vocabulary for Records {
    fn atom(&self, dice: &mut Dice, variables: &[Term]) -> Formula {
        let (x, y, label) = (dice.pick(variables), dice.pick(variables), dice.pick(&["a", "b"]));
        match dice.below(7) {
            0 => Formula::Equal(x, y),
            1 => Formula::Other("label".into(), vec![x, Term::atom(label)]),
            2 => Formula::Other(
                "arity".into(),
                vec![x, Term::list(features(dice).iter().map(|f| Term::atom(*f)).collect())],
            ),
            3 | 4 => {
                Formula::Equal(x, record(label, features(dice).iter().map(|f| (*f, dice.pick(variables))).collect()))
            }
            _ => Formula::Other("feature".into(), vec![x, Term::atom(dice.pick(&["f", "f", "g"])), y]),
        }
    }

    fn value(&self, dice: &mut Dice) -> Term {
        let features = if dice.below(2) == 0 { features(dice) } else { &[] };
        record(dice.pick(&["a", "b"]), features.iter().map(|f| (*f, self.value(dice))).collect())
    }
}

/// Rational trees as the nodes of a graph: a label, and the node at each feature.
#[derive(Clone, Debug)]
struct World {
    nodes: Vec<(String, BTreeMap<String, usize>)>,
    values: HashMap<Var, usize>,
}

fn text(constant: &Term) -> String {
    let Term::Tree(name, _) = constant else { panic!("not an atom: {constant:?}") };
    name.to_string()
}

impl World {
    fn random(dice: &mut Dice) -> World {
        let node = |dice: &mut Dice| {
            (
                dice.pick(&["a", "a", "b"]).into(),
                features(dice).iter().map(|f| (f.to_string(), dice.below(4))).collect(),
            )
        };
        World { nodes: (0..4).map(|_| node(dice)).collect(), values: (0..3).map(|n| (Var(n), dice.below(4))).collect() }
    }

    fn node(&mut self, term: &Term) -> usize {
        let node = match term {
            Term::Var(var) => return self.values[var],
            Term::Record(shape, values) => (
                text(&shape.label),
                shape.features.iter().zip(values.iter()).map(|(f, v)| (text(f), self.node(v))).collect(),
            ),
            atom => (text(atom), BTreeMap::new()),
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn same(&self, a: usize, b: usize, assumed: &mut HashSet<(usize, usize)>) -> bool {
        let ((label, edges), (other_label, other_edges)) = (&self.nodes[a], &self.nodes[b]);
        !assumed.insert((a, b))
            || label == other_label
                && edges.keys().eq(other_edges.keys())
                && edges.values().zip(other_edges.values()).all(|(a, b)| self.same(*a, *b, assumed))
    }

    /// With `wide`, a quantifier also tries each new root over the values, itself and a new leaf.
    fn holds(&mut self, formula: &Formula, wide: bool) -> bool {
        let size = self.nodes.len();
        let holds = match formula {
            Formula::True | Formula::False => *formula == Formula::True,
            Formula::Not(inner) => !self.holds(inner, wide),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, wide)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, wide)),
            Formula::Forall(vars, body) => {
                !self.holds(&Formula::exists(vars.clone(), (**body).clone().negated()), wide)
            }
            Formula::Exists(vars, body) => {
                if wide {
                    self.add_candidates();
                }
                let rest = Formula::exists(vars[1..].to_vec(), (**body).clone());
                (0..self.nodes.len()).any(|node| {
                    self.values.insert(vars[0], node);
                    self.holds(&rest, wide)
                })
            }
            Formula::Equal(a, b) => {
                let (a, b) = (self.node(a), self.node(b));
                self.same(a, b, &mut HashSet::new())
            }
            Formula::Other(name, terms) => {
                let tree = self.node(&terms[0]);
                let (label, edges) = self.nodes[tree].clone();
                match &**name {
                    "label" => label == text(&terms[1]),
                    "arity" => Term::list(edges.into_keys().map(Term::atom).collect()) == terms[1],
                    _ => edges.get(&text(&terms[1])).is_some_and(|subtree| {
                        let value = self.node(&terms[2]);
                        self.same(*subtree, value, &mut HashSet::new())
                    }),
                }
            }
            _ => panic!("no constraint of CFT: {formula:?}"),
        };
        self.nodes.truncate(size);
        holds
    }

    fn add_candidates(&mut self) {
        let leaf = self.nodes.len();
        self.nodes.push(("leaf".into(), BTreeMap::new()));
        for (label, extra) in [("a", false), ("a", true), ("b", false), ("b", true), ("c", false), ("c", true)] {
            for choice in 0..36 {
                let subtree = |index| match index {
                    0..3 => Some(self.values[&Var(index)]),
                    3 => Some(self.nodes.len()),
                    _ => (index == 4).then_some(leaf),
                };
                let edges = [("f", subtree(choice % 6)), ("g", subtree(choice / 6)), ("h", extra.then_some(leaf))];
                self.nodes
                    .push((label.into(), edges.into_iter().filter_map(|(f, to)| Some((f.into(), to?))).collect()));
            }
        }
    }
}

#[test]
fn elimination_agrees_with_evaluation() {
    for seed in seeds(1200) {
        let mut dice = Dice::new(seed);
        let formula = dice.formula(&Records, 3, 3);
        if nesting(&formula) > 1 {
            continue;
        }
        let solved = Cft.eliminate(&formula, &Budget::unlimited()).unwrap();
        let satisfiable = Cft.solve(&formula, &Witness::new(), &Budget::unlimited()).unwrap().is_some();
        for _ in 0..8 {
            let mut world = World::random(&mut dice);
            let expected = world.clone().holds(&formula, true);
            assert_eq!(world.holds(&solved, false), expected, "seed {seed}: {formula:?}\n{solved:?}\n{world:?}");
            assert!(satisfiable || !expected, "seed {seed}");
        }
    }
}

#[test]
fn keeps_the_laws() {
    laws::check(&Cft, &Records, seeds(300)).unwrap();
}

#[test]
fn printed_answers_read_back() {
    for seed in seeds(600) {
        check_reads_back(&Cft, Dialect::Harrop, &Dice::new(seed).formula(&Records, 3, 2));
    }
}

#[test]
fn answers() {
    let rows = r"
        feature(book{title: T, year: 1999}, year, Y) ==> Y = 1999
        feature(R, size, A), feature(R, size, B) ==> A = B, feature(R, size, A)
        label(P, pair), arity(P, [2, 1]), feature(P, 1, left) ==> P = pair(left, _A)
        label(P, box), arity(P, [width, 3]) ==> P = box{3: _A, width: _B}
        label(P, 7), arity(P, [w]) ==> label(P, 7), arity(P, [w])
        arity(P, [w, h]), feature(P, w, 2) ==> arity(P, [h, w]), feature(P, w, 2)
        feature(P, inner, _Q), label(_Q, cell) ==> feature(P, inner, _A), label(_A, cell)
        X = [1, 2|X] ==> X = [1, 2|X]
        X = tick(Y), Y = tock(X) ==> Y = tock(X), X = tick(tock(X))
        X = [a, a|X], Y = [a|Y] ==> X = Y, X = [a|X]
        X = box(_C), _C = loop(_C) ==> X = box(_A), _A = loop(_A)
        X = loop(X), Y = loop(loop(Y)), X \= Y ==> false
        _C = loop(_C), X \= _C ==> X \= loop(X)
        not(feature(X, colour, _)), label(X, car) ==> label(X, car), not(feature(X, colour, _))
        not(feature(X, colour, _)), arity(X, [size]) ==> arity(X, [size])
        X \= a, X \= a, not(label(X, a)) ==> not(label(X, a))
        (X = f(a, b) ; X = f(a, c)) ==> X = f(a, _A), {_A = b ; _A = c}
        (X = a ; X = b), X \= a ==> X = b
        forall(V, (feature(X, next, V) => V = end)) ==> {not(feature(X, next, _)) ; feature(X, next, end)}
    ";
    check_answers(&Cft, Dialect::Harrop, rows);
}

#[test]
fn solving_binds_what_follows() {
    let (formula, _) = constraint(&Cft, "feature(R, f, V), feature(R, f, g(W)), C = s(C)");
    let solution = Cft.solve(&formula, &Witness::new(), &Budget::unlimited()).unwrap().unwrap();
    assert_eq!(solution.implied, [(Var(1), Term::tree("g", [Var(2).into()]))]);
}

#[test]
fn labels_and_features_have_to_be_known() {
    for text in ["label(X, L)", "feature(X, F, a)", "feature(X, f(a), a)", "arity(X, [a|T])", "arity(X, [F])"] {
        let error = Cft.solve(&constraint(&Cft, text).0, &Witness::new(), &Budget::unlimited()).unwrap_err();
        assert!(matches!(&error, SolveError::Invalid(message) if message.contains("known")), "{error}");
    }
}
