//! What a name means, for `:help NAME` and an editor's hover.

use harrop::syntax::{Name, quote_atom};
use harrop::{Dialect, PredicateSummary, Session};

use crate::units::count;

/// The most lines of a comment and a clause that are shown.
const MOST_LINES: usize = 16;

/// A description of a predicate or a form of the language.
pub struct Entry {
    /// How it is written.
    pub code: String,
    pub text: String,
}

/// The forms that a Prolog programmer does not know: name, arity, how it is written, and what it means.
const FORMS: &[(&str, usize, &str, &str)] = &[
    ("=>", 2, "Assumption => Goal", "Proves Goal with the clauses and constraints on the left assumed."),
    ("forall", 2, "forall(Xs, Goal)", "Goal holds for all values of Xs. `X:real` and `X:term` say what X ranges over."),
    ("exists", 2, "exists(Xs, Goal)", "Goal holds for some values of Xs, which are left out of the answer."),
    (
        "not",
        1,
        "not(Goal)",
        "The negation of all the answers of Goal. It constrains variables, where `\\+` only tests.",
    ),
    ("dif", 2, "dif(A, B)", "A and B have different values."),
    ("\\=", 2, "A \\= B", "A and B have different values. A `_` on either side is local to it."),
    ("real", 1, "real(A)", "A is a number."),
    ("root", 2, "root(P, K)", "The K-th smallest real root of P, a polynomial in the atom `x`."),
    ("entailed", 1, "entailed(C)", "C follows from the constraints so far."),
    ("inf", 2, "inf(E, V)", "V is the greatest lower bound of E. Fails if there is none."),
    ("sup", 2, "sup(E, V)", "V is the least upper bound of E. Fails if there is none."),
    ("minimize", 1, "minimize(E)", "E equals its greatest lower bound. Fails if that is not reached."),
    ("maximize", 1, "maximize(E)", "E equals its least upper bound. Fails if that is not reached."),
    ("bb_inf", 3, "bb_inf(Ints, E, V)", "V is the greatest lower bound of E where the variables Ints are whole."),
    ("table", 1, ":- table(Name/Arity).", "Calls remember their answers, so that left recursion and cycles end."),
    ("search", 1, ":- search(fair).", "Selects `fair` search, which finds every answer, or `dfs`, which is Prolog's."),
    ("system", 1, ":- system(cft).", "Selects the constraint system, before the first clause."),
];

/// The forms that mean something else in a Prolog file.
const ONLY_IN_HARROP: &[&str] = &["forall", "\\=", "not", "root", "real"];

/// The names that can be completed, in order.
pub fn names(session: &Session) -> Vec<Name> {
    let provided = session.library_names().into_iter().chain(FORMS.iter().map(|(name, ..)| *name));
    let provided = provided.filter(|name| name.starts_with(char::is_alphabetic)).map(Name::from);
    let mut names: Vec<Name> = session.outline().into_iter().map(|predicate| predicate.name).chain(provided).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// The program's predicates with this name, or else what the language provides under it.
pub fn describe(session: &Session, name: &str, arity: Option<usize>) -> Vec<Entry> {
    let fits = |own: &str, own_arity| own == name && arity.is_none_or(|arity| arity == own_arity);
    let own = session.outline().into_iter().filter(|predicate| fits(&predicate.name, predicate.arity));
    let mut entries: Vec<Entry> = own.map(|predicate| describe_own(session, &predicate)).collect();
    if entries.is_empty() && (session.dialect() == Dialect::Harrop || !ONLY_IN_HARROP.contains(&name)) {
        let forms = FORMS.iter().filter(|(own, own_arity, ..)| fits(own, *own_arity));
        entries.extend(forms.map(|(_, _, code, text)| Entry { code: (*code).into(), text: (*text).into() }));
    }
    if entries.is_empty() && session.library_names().contains(&name) {
        let code = arity.map_or_else(|| name.to_owned(), |arity| indicator(name, arity, session.dialect()));
        entries.push(Entry { code, text: "A predicate of the library.".into() });
    }
    entries
}

/// `name/arity`.
pub fn indicator(name: &str, arity: usize, dialect: Dialect) -> String {
    format!("{}/{arity}", quote_atom(name, dialect))
}

fn describe_own(session: &Session, predicate: &PredicateSummary) -> Entry {
    let (sources, indicator) = (session.sources(), indicator(&predicate.name, predicate.arity, session.dialect()));
    let clauses = count(predicate.clauses as u64, "clause");
    let Some(place) = sources.locate(predicate.span) else {
        return Entry { code: indicator, text: format!("It has {clauses}.") };
    };
    let code = with_comment(sources.text(predicate.span.file), predicate.span.start as usize, session.dialect());
    Entry { code, text: format!("{indicator} has {clauses}, from {}:{} on.", place.file, place.line) }
}

/// The clause that starts at an offset, under the comment lines just above it.
fn with_comment(text: &str, offset: usize, dialect: Dialect) -> String {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let before = before.trim_end_matches([' ', '\t']);
    let mut lines: Vec<&str> = before.lines().rev().take_while(|line| line.starts_with('%')).collect();
    lines.reverse();
    lines.extend(after[..harrop::syntax::sentence_end(after, dialect).unwrap_or(after.len())].lines());
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES.., ["..."]);
    }
    lines.iter().map(|line| &line[..line.floor_char_boundary(200)]).collect::<Vec<_>>().join("\n")
}
