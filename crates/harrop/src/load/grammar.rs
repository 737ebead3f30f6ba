//! Definite clause grammars: each nonterminal gets two more arguments, the input before it and after it.

use harrop_algebra::grow;
use harrop_syntax::{Diagnostic, Name, Sentence, Span, Term, TermKind};

/// The names of a sentence's variables, to which the translation adds.
struct Translation(Vec<Name>);

/// Whether a body with this name and arity is anything but a nonterminal.
pub(crate) fn is_control(name: &str, arity: usize) -> bool {
    matches!((name, arity), ("," | ";" | "|" | "->" | "*->" | "[|]", 2) | ("\\+" | "{}", 1) | ("!" | "[]" | "{}", 0))
}

/// The clause for a rule `Head --> Body` or `Head, Pushback --> Body`. Any other sentence stays as it is.
pub(crate) fn rule(sentence: &Sentence) -> Result<Sentence, Diagnostic> {
    let Some(("-->", [left, body])) = sentence.term.functor() else { return Ok(sentence.clone()) };
    let mut translation = Translation(sentence.variables.clone());
    let (before, after) = (translation.state(), translation.state());
    let (head, body) = match (left.functor(), body.functor()) {
        (Some((",", [head, pushback])), _) => {
            let middle = translation.state();
            let pushed =
                terminals(pushback, &middle)?.ok_or_else(|| fault("only a list can be pushed back", pushback))?;
            let parts = [translation.body(body, &before, &middle)?, join("=", [after.clone(), pushed], pushback.span)];
            (nonterminal(head, &before, &after)?, join(",", parts, body.span))
        }
        // Terminals at the start go into the head, where they are indexed.
        (_, Some((",", [first, rest]))) if let Some(input) = terminals(first, &before)? => {
            (nonterminal(left, &input, &after)?, translation.body(rest, &before, &after)?)
        }
        _ if let Some(input) = terminals(body, &after)? => (nonterminal(left, &input, &after)?, Term::atom("true")),
        _ => (nonterminal(left, &before, &after)?, translation.body(body, &before, &after)?),
    };
    let term = if body.is_atom("true") { head } else { join(":-", [head, body], sentence.term.span) };
    Ok(Sentence { term, variables: translation.0 })
}

/// The goal for a body, between the variable numbered `before` and the next one.
pub(crate) fn body(sentence: &Sentence, before: u32) -> Result<Term, Diagnostic> {
    Translation(sentence.variables.clone()).body(&sentence.term, &Term::var(before), &Term::var(before + 1))
}

impl Translation {
    fn state(&mut self) -> Term {
        self.0.push(format!("__S{}", self.0.len()).into());
        Term::var(self.0.len() as u32 - 1)
    }

    fn body(&mut self, body: &Term, before: &Term, after: &Term) -> Result<Term, Diagnostic> {
        let span = body.span;
        let equal = |left: &Term, right: Term| join("=", [left.clone(), right], span);
        let consuming_nothing = |goal: Term| join(",", [goal, equal(before, after.clone())], span);
        if let Some(input) = terminals(body, after)? {
            return Ok(equal(before, input));
        }
        grow(|| {
            Ok(match body.functor() {
                Some((name @ ("," | "->" | "*->"), [first, second])) => {
                    let middle = self.state();
                    join(name, [self.body(first, before, &middle)?, self.body(second, &middle, after)?], span)
                }
                Some((";" | "|", [first, second])) => {
                    join(";", [self.body(first, before, after)?, self.body(second, before, after)?], span)
                }
                Some(("\\+", [inner])) => {
                    let unused = self.state();
                    consuming_nothing(join("\\+", [self.body(inner, before, &unused)?], span))
                }
                Some(("{}", [goal])) => consuming_nothing(Term::at(goal.kind.clone(), goal.span)),
                Some(("{}", [])) => equal(before, after.clone()),
                Some(("!", [])) => consuming_nothing(body.clone()),
                None if matches!(body.kind, TermKind::Var(_)) => {
                    join("phrase", [body.clone(), before.clone(), after.clone()], span)
                }
                _ => nonterminal(body, before, after)?,
            })
        })
    }
}

/// The terminals of a list or a string, followed by `rest`.
fn terminals(term: &Term, rest: &Term) -> Result<Option<Term>, Diagnostic> {
    let items = match &term.kind {
        TermKind::List(items, None) => items.clone(),
        TermKind::List(..) => return Err(fault("a list of terminals has to be complete", term)),
        TermKind::String(text) => text.chars().map(|character| Term::number(character as i64)).collect(),
        _ if term.is_atom("[]") => Vec::new(),
        _ => return Ok(None),
    };
    Ok(Some(Term::list(items, Some(rest.clone()))))
}

fn nonterminal(term: &Term, before: &Term, after: &Term) -> Result<Term, Diagnostic> {
    match term.functor() {
        Some((":", [module, inner])) => {
            Ok(join(":", [module.clone(), grow(|| nonterminal(inner, before, after))?], term.span))
        }
        Some((name, arguments)) => Ok(join(name, arguments.iter().chain([before, after]).cloned(), term.span)),
        None => Err(fault("expected a nonterminal here", term)),
    }
}

fn join(name: &str, arguments: impl IntoIterator<Item = Term>, span: Span) -> Term {
    Term::at(TermKind::Compound(name.into(), arguments.into_iter().collect()), span)
}

fn fault(message: &str, term: &Term) -> Diagnostic {
    Diagnostic::error(message, term.span)
}
