//! Formulas as text, so that tests read as data. A variable is one letter, numbered by its place in the alphabet.

use harrop_algebra::{Int, Poly, Relation};

use crate::Formula;

const RELATIONS: [(&str, Relation); 6] = [
    ("<=", Relation::Le),
    (">=", Relation::Ge),
    ("!=", Relation::Ne),
    ("<", Relation::Lt),
    (">", Relation::Gt),
    ("=", Relation::Eq),
];

/// Reads `E xy [a x^2 + 2(y - 1) > 0 & A z [z = 0 | z != x]]`.
pub fn read(text: &str) -> Formula {
    let text = text.replace(' ', "");
    let mut reader = Reader(&text);
    let formula = reader.formula();
    assert_eq!(reader.0, "", "unread text");
    formula
}

struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn take(&mut self, token: &str) -> bool {
        self.0.strip_prefix(token).inspect(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &str {
        let (taken, rest) = self.0.split_at(self.0.find(|c| !accept(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn formula(&mut self) -> Formula {
        let mut cases = vec![vec![self.unit()]];
        loop {
            if self.take("|") {
                cases.push(Vec::new());
            } else if !self.take("&") {
                return Formula::or(cases.into_iter().map(Formula::and));
            }
            cases.last_mut().unwrap().push(self.unit());
        }
    }

    fn unit(&mut self) -> Formula {
        for (letter, quantify) in [("E", Formula::exists as fn(_, _) -> _), ("A", Formula::forall)] {
            if self.take(letter) {
                let bound = self.take_while(|c| c != '[').bytes().map(|letter| u32::from(letter - b'a')).collect();
                return quantify(bound, self.unit());
            }
        }
        if self.take("[") {
            let inner = self.formula();
            assert!(self.take("]"));
            return inner;
        }
        let left = self.sum();
        let (_, relation) = RELATIONS.into_iter().find(|(symbol, _)| self.take(symbol)).expect("a relation");
        Formula::atom(left - self.sum(), relation)
    }

    fn sum(&mut self) -> Poly {
        let mut sum = if self.0.starts_with('-') { Poly::zero() } else { self.product() };
        loop {
            if self.take("+") {
                sum += self.product();
            } else if self.take("-") {
                sum -= self.product();
            } else {
                return sum;
            }
        }
    }

    fn product(&mut self) -> Poly {
        let mut product = Poly::one();
        loop {
            let factor = match self.0.bytes().next() {
                Some(b'0'..=b'9') => {
                    Poly::constant(Int::from_str_radix(self.take_while(|c| c.is_ascii_digit()), 10).unwrap())
                }
                Some(letter @ b'a'..=b'z') => {
                    self.0 = &self.0[1..];
                    Poly::variable((letter - b'a').into())
                }
                _ if self.take("(") => (self.sum(), self.take(")")).0,
                _ => return product,
            };
            let exponent = if self.take("^") { self.take_while(|c| c.is_ascii_digit()).parse().unwrap() } else { 1 };
            product *= factor.pow(exponent);
        }
    }
}

/// Writes a formula without quantifiers, with the negative terms of each atom on its right.
pub fn write(formula: &Formula) -> String {
    let parts = formula.parts().iter().map(write);
    match formula {
        Formula::Atom(poly, relation) => {
            let (symbol, _) = RELATIONS.into_iter().find(|known| known.1 == *relation).unwrap();
            format!("{} {symbol} {}", side(poly, 1), side(poly, -1))
        }
        Formula::And(_) => parts.collect::<Vec<_>>().join(" & "),
        Formula::Or(_) => format!("[{}]", parts.collect::<Vec<_>>().join(" | ")),
        other => format!("{other:?}"),
    }
}

fn side(poly: &Poly, sign: i32) -> String {
    let mut terms = Vec::new();
    for (monomial, coefficient) in poly.terms().iter().filter(|term| term.1.signum() == sign) {
        let mut term = String::new();
        for (variable, exponent) in monomial.powers() {
            let power = if exponent > 1 { format!("^{exponent}") } else { String::new() };
            term = format!("{}{power}{term}", char::from(b'a' + variable as u8));
        }
        terms.push(if coefficient.abs().is_one() && !term.is_empty() {
            term
        } else {
            format!("{}{term}", coefficient.abs())
        });
    }
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}
