//! What decides which sentences a file has: `:- if(Goal).` and `term_expansion/2`.

use harrop_logic::reify_term;
use harrop_syntax::{Name, Sentence, Term, TermKind};

use super::Loading;
use crate::error::Error;
use crate::session::Session;

/// An `:- if` whose `:- endif` is still to come.
pub(super) struct Condition {
    /// Where it stands.
    pub(super) directive: Term,
    /// The sentences of the current branch are loaded.
    holds: bool,
    /// No later branch can be.
    decided: bool,
}

/// What a condition may call when the file is only being checked.
const HARMLESS: &[&str] = &[
    "true",
    "fail",
    "false",
    "exists_source",
    "current_predicate",
    "current_prolog_flag",
    "current_op",
    "=",
    "==",
    ">=",
    "<",
];

impl Loading {
    pub(super) fn is_skipping(&self) -> bool {
        self.conditions.last().is_some_and(|condition| !condition.holds)
    }
}

impl Session {
    /// Carries out a directive of conditional compilation, if that is what this is.
    pub(super) fn conditional(&mut self, sentence: &Sentence, loading: &mut Loading) -> Result<bool, Error> {
        let Some((":-", [directive])) = sentence.term.functor() else { return Ok(false) };
        let (word, test) = match directive.functor() {
            Some((word @ ("if" | "elif"), [test])) => (word, Some(test)),
            Some((word @ ("else" | "endif"), [])) => (word, None),
            _ => return Ok(false),
        };
        if word == "if" {
            let decided = loading.is_skipping();
            loading.conditions.push(Condition { directive: directive.clone(), holds: false, decided });
        }
        let Some(mut condition) = loading.conditions.pop() else {
            return Err(self.faulty(directive, format!("this `{word}` follows no `:- if(Goal).`")));
        };
        let holds = match test {
            _ if condition.decided => Ok(false),
            Some(test) if self.loaded.only_check && !self.is_harmless(test) => Ok(false),
            Some(test) => {
                let goal = Sentence { term: test.clone(), variables: sentence.variables.clone() };
                self.first_answer(&goal, None, loading.dialect).map(|answer| answer.is_some())
            }
            None => Ok(true),
        };
        condition.holds = matches!(holds, Ok(true));
        condition.decided |= condition.holds;
        loading.conditions.extend((word != "endif").then_some(condition));
        holds.map(|_| true)
    }

    /// The sentences that the program's `term_expansion/2` makes of one, if it has such a clause.
    pub(super) fn expanded(&mut self, sentence: &Sentence, loading: &Loading) -> Result<Option<Vec<Sentence>>, Error> {
        if !self.loaded.expands || self.loaded.only_check {
            return Ok(None);
        }
        let result = sentence.variables.len() as u32;
        let call = TermKind::Compound("term_expansion".into(), vec![sentence.term.clone(), Term::var(result)]);
        let variables = sentence.variables.iter().cloned().chain([Name::from("Expanded")]).collect();
        let goal = Sentence { term: Term::at(call, sentence.term.span), variables };
        let Some(answer) = self.first_answer(&goal, Some(result), loading.dialect)? else { return Ok(None) };
        let Some(value) = answer.values.first() else { return Ok(None) };
        let count = value.variables().map(|var| var.0 + 1).max().unwrap_or(0);
        let variables: Vec<Name> = (0..count).map(|number| format!("__{number}").into()).collect();
        let placed = |term: &Term| Sentence {
            term: Term::at(term.kind.clone(), sentence.term.span),
            variables: variables.clone(),
        };
        Ok(Some(super::directives::items(&reify_term(value)).iter().map(placed).collect()))
    }

    /// A program may define one of the harmless names itself, and then it could do anything.
    fn is_harmless(&self, goal: &Term) -> bool {
        let is_own = |name: &str| self.outline().iter().any(|predicate| &*predicate.name == name);
        match goal.functor() {
            Some(("," | ";" | "\\+", parts)) => {
                harrop_algebra::grow(|| parts.iter().all(|part| self.is_harmless(part)))
            }
            other => other.is_some_and(|(name, _)| HARMLESS.contains(&name) && !is_own(name)),
        }
    }
}
