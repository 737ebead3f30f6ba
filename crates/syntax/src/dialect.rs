//! The two ways in which a program may be written.

use std::path::Path;

/// The language of a source file or a query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// `.hhc`: numbers are exact, and arithmetic means arithmetic wherever it stands.
    #[default]
    Harrop,
    /// `.pl`: as SWI-Prolog reads it, with constraints in braces.
    Prolog,
}

impl Dialect {
    /// The dialect of a file, by its extension: `.pl`, `.pro` and `.prolog` are Prolog.
    pub fn of_path(path: impl AsRef<Path>) -> Dialect {
        let is = |wanted: &str| path.as_ref().extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        if is("pl") || is("pro") || is("prolog") { Dialect::Prolog } else { Dialect::Harrop }
    }
}
