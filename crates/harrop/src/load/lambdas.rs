//! The lambdas of a Harrop file share the variables that their clause uses outside them, as if each were written
//! `{Shared}/Parameters>>Goal`. Copying such a variable, as Prolog does, would silently drop the constraints on it.

use harrop_algebra::grow;
use harrop_syntax::{Sentence, Term, TermKind};
use rustc_hash::FxHashSet;

type Variables = FxHashSet<u32>;

/// Writes out what each lambda of the sentence shares, unless it says so itself.
pub(super) fn mark_shared(sentence: &mut Sentence) {
    if !sentence.variables.is_empty() && sentence.term.subterms().any(is_lambda) {
        let outer = outside_lambdas(&sentence.term);
        mark(&mut sentence.term, &outer);
    }
}

fn is_lambda(term: &Term) -> bool {
    let Some((">>", [parameters, _])) = term.functor() else { return false };
    let list = if let Some(("/", [_, list])) = parameters.functor() { list } else { parameters };
    matches!(list.kind, TermKind::List(..)) || list.is_atom("[]")
}

fn variables(term: &Term) -> impl Iterator<Item = u32> {
    term.subterms().filter_map(|term| if let TermKind::Var(number) = term.kind { Some(number) } else { None })
}

fn outside_lambdas(term: &Term) -> Variables {
    let (mut found, mut pending) = (Variables::default(), vec![term]);
    while let Some(term) = pending.pop() {
        match &term.kind {
            TermKind::Var(number) => _ = found.insert(*number),
            TermKind::Compound(_, arguments) if !is_lambda(term) => pending.extend(arguments),
            TermKind::List(items, tail) => pending.extend(items.iter().chain(tail.as_deref())),
            TermKind::Record(_, fields) => pending.extend(fields.iter().map(|(_, value)| value)),
            _ => {}
        }
    }
    found
}

fn mark(term: &mut Term, outer: &Variables) {
    let is_lambda = is_lambda(term);
    grow(|| match &mut term.kind {
        TermKind::Compound(_, parts) if is_lambda => {
            let [parameters, body] = &mut parts[..] else { return };
            let mut own: Variables = variables(parameters).collect();
            let inner = own.iter().chain(outer).copied().chain(outside_lambdas(body)).collect();
            let shared: Vec<Term> =
                variables(body).filter(|number| outer.contains(number) && own.insert(*number)).map(Term::var).collect();
            mark(body, &inner);
            if !shared.is_empty() && !matches!(parameters.functor(), Some(("/", _))) {
                let shared = shared.into_iter().rev().reduce(|rest, first| Term::compound(",", vec![first, rest]));
                let parts = vec![Term::compound("{}", shared.into_iter().collect()), parameters.clone()];
                parameters.kind = TermKind::Compound("/".into(), parts);
            }
        }
        TermKind::Compound(_, inner) | TermKind::List(inner, _) => inner.iter_mut().for_each(|term| mark(term, outer)),
        _ => {}
    });
}
