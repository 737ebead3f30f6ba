//! Operators and their operands.
//!
//! This is operator precedence parsing with an explicit stack (Dijkstra's shunting yard): an operator waits until one
//! that binds less tightly, or the end of the term, completes its right operand. Each token is handled once, and a run
//! of a million operators takes no native stack. Two tokens of lookahead tell a prefix operator from the same atom.

use super::{Parsed, Parser, number_kind};
use crate::lexer::{Kind, Token};
use crate::operators::{Operator, Roles, is_chained_comparison};
use crate::{Dialect, Name, Term, TermKind};

/// Which marks end a term rather than join two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Free,
    /// A comma ends it.
    Argument,
    /// A comma or a bar ends it.
    ListItem,
}

/// An operator whose right operand is being read.
pub(super) struct Pending {
    name: Name,
    operator: Operator,
    left: Option<Term>,
    start: usize,
}

/// A finished term, and where its text starts with any parenthesis.
struct Operand {
    term: Term,
    start: usize,
    priority: u16,
}

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self, context: Context) -> Parsed<Term> {
        let base = self.reader.pending.len();
        let mut operand = self.operand(base)?;
        while let Some((name, operator, postfix)) = self.operator_after_operand(context) {
            operand = self.reduce(base, operator.left, operand);
            if operand.priority > operator.left {
                return Err(self.clash(operand.term.functor().map_or("", |(name, _)| name)));
            }
            if let Some(waiting) = self.reader.pending[base..].last() {
                let chained =
                    self.in_constraints() && is_chained_comparison(&waiting.name) && is_chained_comparison(&name);
                if operator.priority > waiting.operator.right && !chained {
                    let other = waiting.name.clone();
                    return Err(self.clash(&other));
                }
            }
            self.advance();
            let Operand { term, start, .. } = operand;
            operand = if postfix {
                let term = Term::at(TermKind::Compound(name, vec![term]), self.span_from(start));
                Operand { term, start, priority: operator.priority }
            } else {
                self.reader.pending.push(Pending { name, operator, left: Some(term), start });
                self.operand(base)?
            };
        }
        Ok(self.reduce(base, u16::MAX, operand).term)
    }

    /// Gives the operand to the waiting operators up to a priority.
    #[inline]
    fn reduce(&mut self, base: usize, limit: u16, mut operand: Operand) -> Operand {
        while self.reader.pending.len() > base {
            let Some(waiting) = self.reader.pending.pop_if(|waiting| waiting.operator.priority <= limit) else { break };
            let arguments = match waiting.left {
                Some(left) => vec![left, operand.term],
                None => vec![operand.term],
            };
            let term = Term::at(TermKind::Compound(waiting.name, arguments), self.span_from(waiting.start));
            operand = Operand { term, start: waiting.start, priority: waiting.operator.priority };
        }
        operand
    }

    /// Reads any prefix operators, which are left waiting, and then a term that is not made by an operator.
    fn operand(&mut self, base: usize) -> Parsed<Operand> {
        loop {
            let start = self.token.start;
            if matches!(self.token.kind, Kind::Name) && self.text(&self.token) == "-" {
                match self.reader.lexer.byte(0) {
                    b'0'..=b'9' => return self.negative_number(base),
                    b'(' => return self.negated_parenthesis(base),
                    _ => {}
                }
            }
            let Some((name, operator)) = self.prefix_operator() else {
                return Ok(Operand { term: self.primary()?, start, priority: 0 });
            };
            self.advance();
            self.push_prefix(base, name, operator, start);
        }
    }

    /// A prefix operator binds no less tightly than its place allows, so `X = \+ a` and `2 ** -X` can be read.
    fn push_prefix(&mut self, base: usize, name: Name, mut operator: Operator, start: usize) {
        if let Some(waiting) = self.reader.pending[base..].last() {
            operator.priority = operator.priority.min(waiting.operator.right);
            operator.right = operator.right.min(waiting.operator.right);
        }
        self.reader.pending.push(Pending { name, operator, left: None, start });
    }

    fn negative_number(&mut self, base: usize) -> Parsed<Operand> {
        let start = self.token.start;
        self.advance();
        if matches!(self.token.kind, Kind::Fault(_)) {
            return Err(self.expected_term());
        }
        let digits = self.advance();
        let raised = self.negate_power(base, start);
        let kind = number_kind(digits, !raised).expect("a digit starts a number or a fault");
        let start = start + usize::from(raised);
        Ok(Operand { term: Term::at(kind, self.span_from(start)), start, priority: 0 })
    }

    fn negated_parenthesis(&mut self, base: usize) -> Parsed<Operand> {
        let start = self.token.start;
        let mut term = self.primary()?;
        if let TermKind::Compound(_, arguments) = &mut term.kind
            && arguments.len() == 1
            && self.negate_power(base, start)
        {
            let mut term = arguments.remove(0);
            term.parenthesized = true;
            return Ok(Operand { term, start: start + 1, priority: 0 });
        }
        Ok(Operand { term, start, priority: 0 })
    }

    /// In Harrop `-2^2` and `-(X + 1)^2` negate the power, as in mathematics. If a power follows, leaves the sign waiting.
    fn negate_power(&mut self, base: usize, start: usize) -> bool {
        let raised = self.reader.lexer.dialect == Dialect::Harrop && matches!(self.text(&self.token), "^" | "**");
        if raised {
            let minus = self.reader.names.intern("-");
            self.push_prefix(base, minus, Operator::new(200, "fy"), start);
        }
        raised
    }

    /// The current token, if it is a prefix operator that has an operand.
    #[inline]
    fn prefix_operator(&mut self) -> Option<(Name, Operator)> {
        let name = match self.token.kind {
            Kind::Connective("not") => return Some((self.reader.names.intern("not"), Operator::new(900, "fy"))),
            Kind::Name if !self.opens_brackets(&self.token) => self.text(&self.token),
            _ => return None,
        };
        let operator = self.operators.roles(name).prefix?;
        let mut ahead = self.reader.lexer;
        let next = ahead.next(self.operators);
        let has_operand = match self.joining_operator(&next) {
            // `- = X` and `table = X` speak of an atom, while `dynamic mod/2` declares one.
            Some(following) => {
                let third = ahead.next(self.operators);
                !starts_term(&third) || self.joining_operator(&third).is_some() && following.left < operator.priority
            }
            None => starts_term(&next),
        };
        has_operand.then(|| (self.reader.names.intern(name), operator))
    }

    /// The operator that a token is, if it wants an operand on its left and cannot well start a term: `-` can, but
    /// `:-` only starts a whole sentence.
    fn joining_operator(&self, token: &Token) -> Option<Operator> {
        let roles = match token.kind {
            Kind::Name if !self.opens_brackets(token) => self.roles(self.text(token)),
            _ => return None,
        };
        roles.infix.or(roles.postfix).filter(|_| roles.prefix.is_none_or(|prefix| prefix.priority == 1200))
    }

    /// The current token as an operator after an operand, and whether it is postfix.
    #[inline]
    fn operator_after_operand(&mut self, context: Context) -> Option<(Name, Operator, bool)> {
        let name = match &self.token.kind {
            Kind::Mark(b',') if context == Context::Free => ",",
            Kind::Mark(b'|') if context != Context::ListItem => "|",
            Kind::Name => self.text(&self.token),
            Kind::Connective(name) => name,
            Kind::Quoted(b'\'', name) if name != "," && name != "|" => name,
            _ => return None,
        };
        let roles = self.roles(name);
        let postfix = roles.postfix.filter(|_| {
            let next = { self.reader.lexer }.next(self.operators);
            roles.infix.is_none() || !starts_term(&next) || self.joining_operator(&next).is_some()
        });
        let operator = postfix.or(roles.infix)?;
        Some((self.reader.names.intern(name), operator, postfix.is_some()))
    }

    fn roles(&self, name: &str) -> Roles {
        let mut roles = self.operators.roles(name);
        if roles.infix.is_none() && self.braces > 0 && name == "<=" {
            roles.infix = Some(Operator::new(700, "xfx"));
        }
        roles
    }
}

pub(super) fn starts_term(token: &Token) -> bool {
    match token.kind {
        Kind::Mark(mark) => matches!(mark, b'(' | b'[' | b'{'),
        Kind::Connective(name) => name == "not",
        Kind::FullStop | Kind::EndOfText => false,
        _ => true,
    }
}
