//! The directives `table` and `facts`.

use std::path::Path;

use harrop_syntax::{Term, TermKind};

use crate::error::Error;
use crate::facts::CsvOptions;
use crate::session::Session;

impl Session {
    pub(super) fn table_directive(&mut self, specifications: &[Term]) -> Result<(), Error> {
        for part in specifications.iter().flat_map(Term::subterms) {
            let Some((name, arguments @ [_, ..])) = part.functor() else { continue };
            let message = match name {
                "," | ":" | "/" | "//" | "[|]" => continue,
                "as" => "a table takes no options: it drops subsumed answers, and follows the database, by itself"
                    .to_owned(),
                _ => format!(
                    "tables with modes are not supported; declare `{name}/{}` and, for a least value, state a bound such \
                     as `Cost >= Step + Rest` in the clauses, or use aggregate_all/3",
                    arguments.len()
                ),
            };
            return Err(self.faulty(part, message));
        }
        self.predicates(specifications)?.into_iter().for_each(|predicate| self.machine.make_tabled(predicate));
        Ok(())
    }

    /// `facts(Name, File)` or `facts(Name, File, Options)`. The file is looked for beside the program.
    pub(super) fn facts_directive(&mut self, name: &Term, file: &Term, given: Option<&Term>) -> Result<(), Error> {
        let Some((name, [])) = name.functor() else {
            return Err(self.faulty(name, "expected the name for the facts here, as in `facts(city, \"cities.csv\")`"));
        };
        let path = text_of(file).ok_or_else(|| self.faulty(file, "expected the name of a file here, in quotes"))?;
        let path = Path::new(self.sources.name(file.span.file)).with_file_name("").join(path);
        let items = match given.map(|given| (given, &given.kind)) {
            Some((_, TermKind::List(items, None))) => &items[..],
            Some((given, _)) if !given.is_atom("[]") => {
                return Err(self.faulty(given, "expected a list of options here, such as `[decimal(comma)]`"));
            }
            _ => &[],
        };
        let mut options = CsvOptions::default();
        for item in items {
            match item.functor() {
                Some((key, [value])) if let Some(value) = text_of(value) => options.set(key, &value),
                _ => Err("expected an option here, such as `decimal(comma)` or `encoding('utf-16le')`".to_owned()),
            }
            .map_err(|message| self.faulty(item, message))?;
        }
        if let Err(error) = std::fs::metadata(&path) {
            return Err(self.faulty(file, format!("cannot read {}: {error}", path.display())));
        }
        self.load_facts(name, path, &options).map(drop)
    }
}

fn text_of(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Atom(text) | TermKind::String(text) => Some(text.to_string()),
        TermKind::Number(value) => value.to_i64().map(|value| value.to_string()),
        _ => None,
    }
}
