//! Writing terms with operators: where the parentheses and the spaces go.

use super::output::After;
use super::{Side, Slot, Step, Writer};
use crate::characters::starts_word;
use crate::operators::{Operator, is_chained_comparison};
use crate::{Dialect, Term, TermKind};

/// Whether an infix operator has spaces around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Spaced,
    Tight,
}

impl<'a> Writer<'a> {
    /// Writes a compound as an operator with its operands, if it is one.
    pub(super) fn operation(&mut self, name: &'a str, arguments: &'a [Term], slot: Slot) -> bool {
        let roles = self.options.operators.roles(name);
        match (arguments, roles.prefix, roles.infix, roles.postfix) {
            ([left, right], _, Some(operator), _) => {
                self.parenthesize_if(operator.priority > slot.priority);
                self.infix_operation(name, operator, left, right);
            }
            ([operand], Some(operator), _, _) => {
                self.parenthesize_if(operator.priority > slot.priority || slot.unsigned);
                self.prefix_operation(name, operator, operand);
            }
            ([operand], _, _, Some(operator)) => {
                self.parenthesize_if(operator.priority > slot.priority);
                self.steps.extend([Step::Postfix(name), Step::Term(operand, Slot::left(operator.left))]);
            }
            _ => return false,
        }
        true
    }

    fn infix_operation(&mut self, name: &'a str, operator: Operator, left: &'a Term, right: &'a Term) {
        let gap = self.gap(name, operator);
        let (mut left_slot, mut right_slot) = (Slot::left(operator.left), Slot::right(operator.right));
        // `-2^2` means one thing to Prolog, and another to Harrop and to people.
        left_slot.unsigned = is_power(name) && (self.options.spacing || self.options.dialect == Dialect::Harrop);
        right_slot.unsigned = self.options.spacing && gap == Gap::Tight;
        let chains = self.options.dialect == Dialect::Harrop || self.options.spacing && self.braces > 0;
        if chains
            && is_chained_comparison(name)
            && matches!(right.functor(), Some((next, [_, _])) if is_chained_comparison(next))
        {
            right_slot.priority = operator.priority;
        }
        // The dialects give `:` different priorities, and an answer should mean the same in both.
        if self.options.spacing && name == ":" {
            left_slot.priority = left_slot.priority.min(199);
            if !matches!(right.functor(), Some((":", [_, _]))) {
                right_slot.priority = right_slot.priority.min(200);
            }
        }
        self.steps.extend([Step::Term(right, right_slot), Step::Infix(name, gap), Step::Term(left, left_slot)]);
    }

    fn gap(&self, name: &str, operator: Operator) -> Gap {
        let arithmetic = self.options.dialect == Dialect::Harrop || self.braces > 0;
        let loose = operator.priority >= if arithmetic { 500 } else { 700 } && name != ":";
        if self.options.spacing && (loose || name.starts_with(starts_word)) { Gap::Spaced } else { Gap::Tight }
    }

    pub(super) fn infix(&mut self, name: &str, gap: Gap) {
        if name == "," {
            return self.comma();
        }
        if gap == Gap::Spaced {
            self.output.raw(" ");
        }
        let apart = if name == "|" { self.output.token(name) } else { self.atom(name) };
        if apart || gap == Gap::Spaced {
            self.output.raw(" ");
        }
    }

    fn prefix_operation(&mut self, name: &'a str, operator: Operator, operand: &'a Term) {
        self.atom(name);
        self.output.after = if name == "-" { After::PrefixMinus } else { After::PrefixOperator };
        let mut slot = Slot::right(operator.right);
        if self.options.spacing && operator.priority >= 700 {
            self.output.raw(" ");
        } else if self.options.spacing {
            // The space after the operator may go wherever `-(...)` reads as meant.
            let priority = self.priority_of(operand);
            if matches!(operand.kind, TermKind::Number(_) | TermKind::Float(..))
                || (operator.right + 1..1000).contains(&priority)
            {
                self.output.raw("(");
                self.steps.push(Step::Close(")"));
                slot = Slot::ARGUMENT;
            } else if let Some((power, [base, _])) = operand.functor()
                && name == "-"
                && is_power(power)
                && self.options.dialect == Dialect::Harrop
                && self.priority_of(base) < 1000
                && priority <= operator.right
            {
                self.output.after = After::Other;
            }
        }
        self.steps.push(Step::Term(operand, slot));
    }

    fn priority_of(&self, term: &Term) -> u16 {
        let operator = match term.functor() {
            Some((name, [_, _])) => self.options.operators.roles(name).infix,
            Some((name, [_])) => {
                let roles = self.options.operators.roles(name);
                roles.prefix.or(roles.postfix)
            }
            _ => None,
        };
        operator.map_or(0, |operator| operator.priority)
    }

    /// An operator that is itself an operand stands in parentheses, but `X = table` is clear without them.
    pub(super) fn atom_needs_parentheses(&self, name: &str, slot: Slot) -> bool {
        let clear =
            self.options.spacing && slot.side == Side::Right && slot.priority == 699 && name.starts_with(starts_word);
        slot.side != Side::Free && !clear && self.options.operators.is_operator(name)
    }
}

fn is_power(name: &str) -> bool {
    matches!(name, "^" | "**")
}
