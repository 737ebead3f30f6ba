//! Faults, put into words.

use harrop_algebra::Stop;
use harrop_logic::{Term, reify_term};
use harrop_syntax::{Diagnostic, Sources, WriteOptions, quote_atom, write};

use crate::error::{Error, Report};
use crate::fault::{Ball, Fault};
use crate::machine::Machine;

impl Machine {
    pub(crate) fn error(&self, fault: Fault, sources: &Sources) -> Error {
        let invalid = |message, span| Error::Invalid(Report::new(vec![Diagnostic::error(message, span)], sources));
        match fault {
            Fault::Thrown(ball) => invalid(self.describe_ball(&ball), ball.span),
            Fault::Refused(message, span) => invalid(message, span),
            Fault::Stopped(reason) => Error::Stopped { reason, message: self.describe_stop(reason) },
            Fault::Halted(status) => Error::Halted(status),
            Fault::Output(error) => Error::Output(error),
        }
    }

    /// A term as an error message shows it, cut short if it is long.
    pub(crate) fn show(&self, term: &Term) -> String {
        let mut options = WriteOptions::new(self.dialect, self.operators_of(self.dialect));
        options.spacing = true;
        let text = match (term, term.arguments()) {
            (Term::Tree(slash, _), [name, arity]) if &**slash == "/" => {
                format!("{}/{}", self.show(name), self.show(arity))
            }
            _ => write(&reify_term(term), &options),
        };
        text.char_indices().nth(300).map_or_else(|| text.clone(), |(end, _)| format!("{} ...", &text[..end]))
    }

    pub(crate) fn describe_ball(&self, ball: &Ball) -> String {
        let ("error", [formal, context]) = parts(&ball.term) else {
            return format!("uncaught exception: {}", self.show(&ball.term));
        };
        if let ("context", [_, Term::String(message)]) = parts(context) {
            return message.to_string();
        }
        let words = |term: &Term| self.show(term).replace('_', " ");
        let problem = match parts(formal) {
            ("instantiation_error", []) => "an argument is not known yet, but has to be".to_owned(),
            ("type_error", [kind, culprit]) if *kind == Term::atom("evaluable") => {
                format!("{} is no arithmetic function or number", self.show(culprit))
            }
            ("type_error", [kind, culprit]) => {
                format!("type error: expected {}, found {}", words(kind), self.show(culprit))
            }
            ("domain_error", [domain, culprit]) => {
                format!("domain error: expected {}, found {}", words(domain), self.show(culprit))
            }
            ("existence_error", [kind, culprit]) => format!("{} {} does not exist", words(kind), self.show(culprit)),
            ("permission_error", [action, kind, culprit]) => {
                format!("no permission to {} {} {}", words(action), words(kind), self.show(culprit))
            }
            ("evaluation_error", [problem]) if *problem == Term::atom("zero_divisor") => "division by zero".to_owned(),
            ("evaluation_error", [problem]) => format!("arithmetic error: {}", words(problem)),
            ("syntax_error", [problem]) => format!("syntax error: {}", words(problem)),
            _ => return format!("uncaught exception: {}", self.show(&ball.term)),
        };
        match ball.thrower {
            Some((name, arity)) if name != "throw" => format!("{}/{arity}: {problem}", quote_atom(name, self.dialect)),
            _ => problem,
        }
    }

    fn describe_stop(&self, reason: Stop) -> String {
        let what = match reason {
            Stop::Timeout => "out of time",
            Stop::Memory => "out of memory",
            _ => return "interrupted".to_owned(),
        };
        if let Some(activity) = self.budget.activity() {
            let plural = if activity.variables == 1 { "" } else { "s" };
            return format!(
                "{what} while the solver was at work on {} variable{plural} of degree {}",
                activity.variables, activity.degree
            );
        }
        // Filling a table may take no calls at all.
        let filled = self.tables.generator().map(|generator| self.tables[generator.owner].pattern.predicate);
        let Some(predicate) = self.busy_with.or(filled).map(|id| &self.database[id]) else { return what.to_owned() };
        let name = quote_atom(self.heap.symbols.text(predicate.name), self.dialect);
        let place = format!("{name}/{}", predicate.arity);
        if self.fair.is_some() {
            return format!("{what} in {place}");
        }
        if predicate.tabled {
            return format!("{what} in {place}. It has a table, so it may have endlessly many answers or calls");
        }
        format!("{what} in {place}. If it recurses without end, try `--search fair`, or a table: `:- table({place}).`")
    }
}

fn parts(term: &Term) -> (&str, &[Term]) {
    if let Term::Tree(name, arguments) = term { (name, arguments) } else { ("", &[]) }
}
