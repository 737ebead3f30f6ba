//! Constructors and lists. These run to millions of levels, where recursion would take several times their own size.

use harrop_syntax::{self as syntax, Name};

use super::reify_term;
use crate::Term;

/// A tree whose parts are being reified: what comes after the one at hand.
enum Open<'a> {
    Arguments(&'a Name, &'a [Term]),
    Items { rest: &'a Term },
    Tail,
}

pub(super) fn tree(mut next: &Term) -> syntax::Term {
    let (mut open, mut done): (Vec<(Open, usize)>, Vec<syntax::Term>) = (Vec::new(), Vec::new());
    loop {
        while let Term::Tree(name, arguments) = next
            && let [first, later @ ..] = &arguments[..]
        {
            let after = cons(next).map_or(Open::Arguments(name, later), |(_, rest)| Open::Items { rest });
            open.push((after, done.len()));
            next = first;
        }
        let mut built = reify_term(next);
        next = loop {
            let Some((after, start)) = open.last_mut() else { return built };
            let following = match *after {
                Open::Arguments(name, [argument, later @ ..]) => (argument, Open::Arguments(name, later)),
                Open::Items { rest } => {
                    cons(rest).map_or((rest, Open::Tail), |(item, rest)| (item, Open::Items { rest }))
                }
                Open::Arguments(name, []) => {
                    built = syntax::Term::compound(name.clone(), done.drain(*start..).chain([built]).collect());
                    open.pop();
                    continue;
                }
                Open::Tail => {
                    let items = if *start == 0 { std::mem::take(&mut done) } else { done.split_off(*start) };
                    built = syntax::Term::list(items, Some(built));
                    open.pop();
                    continue;
                }
            };
            done.push(built);
            *after = following.1;
            break following.0;
        };
    }
}

fn cons(term: &Term) -> Option<(&Term, &Term)> {
    match (term, term.arguments()) {
        (Term::Tree(name, _), [item, rest]) if &**name == "[|]" => Some((item, rest)),
        _ => None,
    }
}
