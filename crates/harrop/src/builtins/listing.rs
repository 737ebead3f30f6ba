//! `portray_clause/1,2`: a clause laid out as a person would write it.

use harrop_algebra::grow;
use harrop_logic::reify_term;
use harrop_syntax::{Term, WriteOptions, write};

use super::Builtin;
use super::write::{end_sentence, letters, send, writer};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::term::{Reading, Word};

pub(super) const BUILTINS: &[Builtin] =
    &[writer("portray_clause", 1, portray_clause), writer("portray_clause", 2, portray_clause)];

/// Nesting beyond this is not indented further, which keeps the text linear in the size of the clause.
const DEEPEST_INDENT: usize = 120;

struct Layout<'a> {
    options: WriteOptions<'a>,
    text: String,
}

fn portray_clause(machine: &mut Machine, x: &[Word]) -> Outcome {
    let mut reading = Reading::default();
    let clause = reify_term(&reading.term(&machine.heap, x[x.len() - 1], &machine.budget)?);
    let names = letters(&clause, reading.slots.len());
    let options = WriteOptions {
        number_vars: true,
        space_after_comma: true,
        variables: &names,
        ..WriteOptions::new(machine.dialect, machine.operators_of(machine.dialect))
    };
    let mut layout = Layout { options, text: String::new() };
    match clause.functor() {
        Some((":-", [head, body])) if body.is_atom("true") => layout.term(head, 1199),
        Some((neck @ (":-" | "-->"), [head, body])) => {
            layout.term(head, 1199);
            layout.text.extend([" ", neck]);
            layout.line(4);
            layout.goal(body, 4);
        }
        Some((":-", [body])) => {
            layout.text.push_str(":- ");
            layout.goal(body, 3);
        }
        _ => layout.term(&clause, 1199),
    }
    let mut text = layout.text;
    end_sentence(&mut text);
    send(machine, x, 1, &(text + "\n"))
}

impl Layout<'_> {
    fn term(&mut self, term: &Term, priority: u16) {
        self.text.push_str(&write(term, &WriteOptions { priority, ..self.options }));
    }

    fn line(&mut self, indent: usize) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', indent.min(DEEPEST_INDENT)));
    }

    fn goal(&mut self, goal: &Term, indent: usize) {
        grow(|| match goal.functor() {
            Some((",", [first, rest])) => {
                self.goal(first, indent);
                self.text.push(',');
                self.line(indent);
                self.goal(rest, indent);
            }
            Some((";" | "->" | "*->", [_, _])) => {
                self.text.push_str("(   ");
                self.branches(goal, indent, true);
                self.line(indent);
                self.text.push(')');
            }
            Some(("\\+", [inner])) if matches!(inner.functor(), Some((",", [_, _]))) => {
                self.text.push_str("\\+ ( ");
                self.goal(inner, indent + 5);
                self.line(indent + 3);
                self.text.push(')');
            }
            Some(("\\+", [inner])) => {
                self.text.push_str("\\+ ");
                self.goal(inner, indent + 3);
            }
            _ => self.term(goal, 999),
        });
    }

    /// The inside of a parenthesis. Without `choice`, a `;` needs a parenthesis of its own here.
    fn branches(&mut self, goal: &Term, indent: usize, choice: bool) {
        grow(|| match goal.functor() {
            Some((";", [first, rest])) if choice => {
                self.branches(first, indent, false);
                self.line(indent);
                self.text.push_str(";   ");
                self.branches(rest, indent, true);
            }
            Some((arrow @ ("->" | "*->"), [condition, then])) => {
                self.goal(condition, indent + 4);
                self.line(indent);
                self.text.push_str(&format!("{arrow:4}"));
                self.goal(then, indent + 4);
            }
            _ => self.goal(goal, indent + 4),
        });
    }
}
