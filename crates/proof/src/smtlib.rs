//! The entailments of a proof over RH in SMT-LIB 2.6, for a solver other than ours.
//!
//! Nothing is simplified on the way. `Γ` is asserted as the proof grows, each conclusion is denied in turn, and every
//! `check-sat` has to say `unsat`. A value is a number or a tree of one datatype. A variable that its own constraint
//! makes a number gets the sort `Real`, which keeps plain arithmetic within reach of a solver's complete methods.

use std::fmt::Write;

use harrop_algebra::{Budget, Rational, Real, Relation, grow};
use harrop_logic::{ConstraintSystem, Formula, Function, Sort, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bindings::{AnyVariable, Bindings, Only};
use crate::derivation::{Cursor, Derivation, Member};
use crate::proof::{Outcome, Proof, ProofError};

const PROLOGUE: &str = "; The entailments of a Harrop proof. Each holds if its check-sat answers unsat.
(set-logic ALL)
(declare-datatypes ((Value 0) (Values 0))
  (((number (value Real)) (tree (label Int) (arguments Values)))
   ((none) (more (first Value) (others Values)))))
";

/// A power is written as a product of at most this many factors.
const LARGEST_EXPONENT: i64 = 1000;

struct Writer<'a> {
    /// What has to be declared before the script.
    declarations: String,
    labels: FxHashMap<(Term, usize), usize>,
    roots: FxHashMap<Real, usize>,
    /// The names of the trees without variables, by the address of their arguments.
    constants: FxHashMap<(usize, *const Term), String>,
    reals: FxHashSet<Var>,
    /// What has to hold for the terms of the atom at hand to have values, and how many square roots they name.
    conditions: Vec<String>,
    square_roots: usize,
    /// Only for exponents, which SMT-LIB needs as numbers.
    bindings: Bindings<'a>,
    budget: &'a Budget,
}

/// A script in which every `check-sat` answers `unsat` if the entailments of the proofs hold.
pub fn smtlib(proofs: &[Proof], system: &dyn ConstraintSystem, budget: &Budget) -> Result<String, ProofError> {
    let mut scripts = Vec::new();
    for (number, proof) in (1..).zip(proofs) {
        if &*proof.system != "rh" {
            return Err(ProofError::Unsupported(format!(
                "SMT-LIB has no theory for the constraint system {}",
                proof.system
            )));
        }
        let (declarations, labels, roots, constants, reals, conditions) = Default::default();
        let bindings = Bindings::new(system, budget);
        let mut writer =
            Writer { declarations, labels, roots, constants, reals, conditions, square_roots: 0, bindings, budget };
        let script = writer.script(&Derivation::of(proof, budget)?, number)?;
        scripts.push(format!("(push 1)\n{}{script}", writer.declarations));
    }
    Ok(PROLOGUE.to_owned() + &scripts.concat())
}

impl Writer<'_> {
    fn script(&mut self, derivation: &Derivation, proof: usize) -> Outcome<String> {
        let (mut script, mut cursor, mut marks) = (String::new(), Cursor::default(), Vec::new());
        let entries = &derivation.entries;
        for line in &derivation.lines {
            let Some(obligation) = &line.obligation else { continue };
            let (kept, coming) = cursor.move_to(line.sequent.context, entries);
            if let Some(mark) = marks.get(kept) {
                _ = writeln!(script, "(pop {})", marks.len() - kept);
                self.bindings.undo(*mark);
                marks.truncate(kept);
            }
            // The variables and the constraint of one step come into force together, and leave together.
            for added in coming.chunk_by(|one, next| *one > 0 && entries[*one].step == entries[*next].step) {
                let members: Vec<&Member> = added.iter().map(|entry| &entries[*entry].member).collect();
                marks.extend(added.iter().map(|_| self.bindings.mark()));
                _ = writeln!(script, "(push {})", added.len());
                script += &self.assume(&members, if added[0] == 0 { &derivation.free } else { &[] })?;
            }
            let (wanted, mark) = (obligation.formula(), self.bindings.mark());
            self.bindings.post(&wanted, &mut Only::default())?;
            let denied = self.formula(&wanted)?;
            self.bindings.undo(mark);
            _ = writeln!(
                script,
                "(push 1) ; proof {proof}, step {}\n(assert (not {denied}))\n(check-sat)\n(pop 1)",
                line.step + 1
            );
        }
        _ = writeln!(script, "(pop {})", marks.len() + 1);
        Ok(script)
    }

    /// Declares the variables among the members, and those that are `free`, and asserts their constraint.
    fn assume(&mut self, members: &[&Member], free: &[Var]) -> Outcome<String> {
        let (mut variables, mut numbers, mut constraint) = (free.to_vec(), Vec::new(), &Formula::True);
        for member in members {
            match member {
                Member::Variable(var, sort) => {
                    variables.push(*var);
                    numbers.extend((*sort == Sort::Real).then_some(*var));
                }
                Member::Constraint(formula) => constraint = formula,
                Member::Hypothesis(..) => {}
            }
        }
        self.choose_sorts(&variables, constraint.conjuncts());
        self.reals.extend(numbers);
        self.bindings.post(constraint, &mut AnyVariable)?;
        let mut text: String = variables.iter().map(|var| format!("(declare-const {})\n", self.sorted(*var))).collect();
        if *constraint != Formula::True {
            _ = writeln!(text, "(assert {})", self.formula(constraint)?);
        }
        Ok(text)
    }

    /// Makes those variables real that can only satisfy the conjuncts as numbers.
    fn choose_sorts(&mut self, variables: &[Var], conjuncts: &[Formula]) {
        let own: FxHashSet<Var> = variables.iter().copied().collect();
        own.iter().for_each(|var| _ = self.reals.remove(var));
        for part in conjuncts.iter().chain(conjuncts.iter().rev()) {
            let is_numeric = matches!(part, Formula::Compare(..) | Formula::Real(_))
                || matches!(part, Formula::Equal(left, right) if self.is_number(left) || self.is_number(right));
            for term in part.operands() {
                let direct = if is_numeric { std::slice::from_ref(term) } else { &[] };
                let operands =
                    term.subterms().take(1000).filter(|term| matches!(term, Term::Apply(..))).flat_map(Term::arguments);
                let numbers = direct
                    .iter()
                    .chain(operands)
                    .filter_map(|term| if let Term::Var(var) = term { Some(*var) } else { None });
                self.reals.extend(numbers.filter(|var| own.contains(var)));
            }
        }
    }

    fn is_number(&self, term: &Term) -> bool {
        matches!(term, Term::Number(_) | Term::Apply(..)) || matches!(term, Term::Var(var) if self.reals.contains(var))
    }

    fn sorted(&self, var: Var) -> String {
        format!("v{} {}", var.0, if self.reals.contains(&var) { "Real" } else { "Value" })
    }

    fn formula(&mut self, formula: &Formula) -> Outcome<String> {
        self.budget.check()?;
        let connective = match formula {
            Formula::True => return Ok("true".into()),
            Formula::False => return Ok("false".into()),
            Formula::Not(_) => "not".to_owned(),
            Formula::And(_) => "and".to_owned(),
            Formula::Or(_) => "or".to_owned(),
            Formula::Exists(variables, body) => {
                self.choose_sorts(variables, body.conjuncts());
                format!("exists ({})", self.binders(variables))
            }
            Formula::Forall(variables, body) => {
                let sides = if let Formula::Or(sides) = &**body { sides } else { std::slice::from_ref(&**body) };
                let guards = sides
                    .iter()
                    .filter(|side| matches!(side, Formula::Not(_)))
                    .flat_map(|side| side.children()[0].conjuncts());
                self.choose_sorts(variables, &guards.cloned().collect::<Vec<_>>());
                format!("forall ({})", self.binders(variables))
            }
            _ => return self.atom(formula),
        };
        let parts = formula.children().iter().map(|part| grow(|| self.formula(part))).collect::<Outcome<Vec<_>>>()?;
        Ok(format!("({connective} {})", parts.join(" ")))
    }

    fn binders(&self, variables: &[Var]) -> String {
        variables.iter().map(|var| format!("({})", self.sorted(*var))).collect()
    }

    fn atom(&mut self, atom: &Formula) -> Outcome<String> {
        let text = match atom {
            Formula::Equal(left, right) if !self.is_number(left) || !self.is_number(right) => {
                format!("(= {} {})", self.value(left)?.0, self.value(right)?.0)
            }
            Formula::Equal(left, right) => format!("(= {} {})", self.number(left)?, self.number(right)?),
            Formula::Compare(relation, left, right) => {
                let symbol = match relation {
                    Relation::Eq => "=",
                    Relation::Ne => "distinct",
                    Relation::Lt => "<",
                    Relation::Le => "<=",
                    Relation::Gt => ">",
                    Relation::Ge => ">=",
                };
                format!("({symbol} {} {})", self.number(left)?, self.number(right)?)
            }
            Formula::Real(term) => self.number(term).map(|_| "true".to_owned())?,
            _ => return Err(ProofError::Unsupported("RH has no such relation".into())),
        };
        let conditions = std::mem::take(&mut self.conditions);
        let text = if conditions.is_empty() { text } else { format!("(and {} {text})", conditions.join(" ")) };
        let roots: String = (0..std::mem::take(&mut self.square_roots)).map(|root| format!("(s{root} Real)")).collect();
        Ok(if roots.is_empty() { text } else { format!("(exists ({roots}) {text})") })
    }

    /// A term of the sort `Value`, and whether it is constant.
    fn value(&mut self, term: &Term) -> Outcome<(String, bool)> {
        match term {
            _ if self.is_number(term) => {
                return Ok((format!("(number {})", self.number(term)?), matches!(term, Term::Number(_))));
            }
            Term::Var(var) => return Ok((format!("v{}", var.0), false)),
            _ => self.budget.check()?,
        }
        let (arguments, next) = (term.arguments(), self.labels.len());
        let label = *self.labels.entry((term.with_arguments([]), arguments.len())).or_insert(next);
        if let Some(name) = self.constants.get(&(label, arguments.as_ptr())) {
            return Ok((name.clone(), true));
        }
        let parts = arguments.iter().map(|argument| grow(|| self.value(argument))).collect::<Outcome<Vec<_>>>()?;
        let listed: String = parts.iter().map(|(part, _)| format!("(more {part} ")).collect();
        let text = format!("(tree {label} {listed}none{})", ")".repeat(parts.len()));
        if !parts.iter().all(|(_, is_constant)| *is_constant) {
            return Ok((text, false));
        }
        let name = format!("t{}", self.constants.len());
        _ = writeln!(self.declarations, "(define-fun {name} () Value {text})");
        self.constants.insert((label, arguments.as_ptr()), name.clone());
        Ok((name, true))
    }

    /// A term of the sort `Real`.
    fn number(&mut self, term: &Term) -> Outcome<String> {
        let (function, operands) = match term {
            Term::Number(value) => return self.real(value),
            Term::Var(var) if self.reals.contains(var) => return Ok(format!("v{}", var.0)),
            Term::Apply(function, operands) => (function, operands),
            _ => {
                let (value, _) = self.value(term)?;
                self.conditions.push(format!("((_ is number) {value})"));
                return Ok(format!("(value {value})"));
            }
        };
        let parts = operands.iter().map(|operand| grow(|| self.number(operand))).collect::<Outcome<Vec<_>>>()?;
        Ok(match (function, &parts[..]) {
            (Function::Divide, [dividend, divisor]) => self.quotient(dividend, divisor),
            (Function::Power, [base, _]) => {
                let exponent = if let Term::Number(value) = self.bindings.resolve(&operands[1])? {
                    value.as_rational().and_then(Rational::to_i64)
                } else {
                    None
                };
                let Some(exponent) = exponent.filter(|exponent| exponent.unsigned_abs() <= LARGEST_EXPONENT as u64)
                else {
                    return Err(ProofError::Unsupported(format!(
                        "SMT-LIB needs each exponent to be a known integer of at most {LARGEST_EXPONENT}"
                    )));
                };
                let product =
                    format!("(let ((b {base})) (* 1.0 1.0{}))", " b".repeat(exponent.unsigned_abs() as usize));
                self.conditions.extend(
                    (!matches!(operands[1], Term::Number(_)))
                        .then(|| format!("(= {} {})", parts[1], rational(&exponent.into()))),
                );
                if exponent < 0 { self.quotient("1.0", &product) } else { product }
            }
            (Function::Abs, [operand]) => format!("(let ((a {operand})) (ite (< a 0.0) (- a) a))"),
            (Function::Min, [left, right]) => format!("(let ((a {left}) (b {right})) (ite (< a b) a b))"),
            (Function::Max, [left, right]) => format!("(let ((a {left}) (b {right})) (ite (< a b) b a))"),
            (Function::Sqrt, [operand]) => {
                let root = format!("s{}", self.square_roots);
                self.square_roots += 1;
                self.conditions.push(format!("(>= {root} 0.0) (= (* {root} {root}) {operand})"));
                root
            }
            (Function::Other(_), _) => return Err(ProofError::Unsupported("RH has no such function".into())),
            _ => format!("({} {})", function.name(), parts.join(" ")),
        })
    }

    fn quotient(&mut self, dividend: &str, divisor: &str) -> String {
        self.conditions.push(format!("(distinct {divisor} 0.0)"));
        format!("(/ {dividend} {divisor})")
    }

    /// An irrational number is the one root of its polynomial between two rationals.
    fn real(&mut self, value: &Real) -> Outcome<String> {
        let algebraic = match value {
            Real::Rational(value) => return Ok(rational(value)),
            Real::Algebraic(algebraic) => algebraic,
        };
        let next = self.roots.len();
        let name = format!("r{}", self.roots.entry(value.clone()).or_insert(next));
        if self.roots.len() > next {
            let (others, mut precision) = (algebraic.minimal_polynomial().real_roots(self.budget)?, 8);
            let (low, high) = loop {
                let (low, high) = value.bounds(precision, self.budget)?;
                let within = Real::from(low.clone())..=Real::from(high.clone());
                if others.iter().filter(|other| within.contains(other)).count() == 1 {
                    break (rational(&low), rational(&high));
                }
                precision *= 2;
            };
            let coefficients =
                algebraic.coefficients().iter().rev().map(|coefficient| rational(&coefficient.clone().into()));
            let polynomial =
                coefficients.reduce(|higher, next| format!("(+ (* {higher} {name}) {next})")).unwrap_or_default();
            _ = writeln!(
                self.declarations,
                "(declare-const {name} Real)\n(assert (and (= {polynomial} 0.0) (<= {low} {name} {high})))"
            );
        }
        Ok(name)
    }
}

fn rational(value: &Rational) -> String {
    let (numerator, denominator) = (value.numerator().abs(), value.denominator());
    let size = if value.is_integer() { format!("{numerator}.0") } else { format!("(/ {numerator}.0 {denominator}.0)") };
    if value.is_negative() { format!("(- {size})") } else { size }
}
