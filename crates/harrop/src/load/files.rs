//! Files that load other files.

use std::path::{Path, PathBuf};

use harrop_syntax::{Dialect, Term, TermKind};

use super::Loading;
use crate::builtins::Globals;
use crate::error::Error;
use crate::library::missing;
use crate::session::Session;

/// How deep files may load files.
const DEEPEST: usize = 100;

/// The file that a source such as `rules`, `'sub/rules.pl'` or `sub/rules` names; `None` for a built-in library.
pub(crate) fn locate(source: &Term, folders: &[&Path], dialect: Dialect) -> Result<Option<PathBuf>, String> {
    if let Some(("library", [name])) = source.functor() {
        return missing::check_library(&path_text(name)?).map(|()| None);
    }
    let name = path_text(source)?;
    let endings = if dialect == Dialect::Prolog { [".pl", "", ".hhc"] } else { [".hhc", "", ".pl"] };
    let mut candidates = folders.iter().flat_map(|folder| endings.map(|ending| folder.join(format!("{name}{ending}"))));
    let shown = folders.first().map_or_else(|| PathBuf::from(&name), |folder| folder.join(&name));
    candidates.find(|path| path.is_file()).map(Some).ok_or_else(|| format!("there is no file {}", shown.display()))
}

fn path_text(source: &Term) -> Result<String, String> {
    let part = |term: &Term| match &term.kind {
        TermKind::Atom(text) | TermKind::String(text) => Some(Ok(text.to_string())),
        TermKind::Compound(name, parts) if &**name == "/" && parts.len() == 2 => None,
        _ => Some(Err("expected the name of a file, or library(Name)".to_owned())),
    };
    Ok(source.subterms().filter_map(part).collect::<Result<Vec<_>, _>>()?.join("/"))
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Globals {
    pub(crate) fn has_loaded(&self, path: &Path) -> bool {
        self.files.contains(&canonical(path))
    }

    /// Notes that a file is being loaded, and gives the folder to go back to afterwards.
    pub(crate) fn enter_file(&mut self, path: &Path) -> PathBuf {
        self.files.push(canonical(path));
        std::mem::replace(&mut self.folder, path.parent().unwrap_or(Path::new("")).to_owned())
    }
}

impl Session {
    /// Loads the files that a source or a list of them names, each at most once. `imports` is that of `use_module/2`.
    pub(super) fn import(&mut self, sources: &Term, imports: Option<&Term>, dialect: Dialect) -> Result<(), Error> {
        for source in super::directives::items(sources) {
            let Some(path) = self.located(source, dialect)? else { continue };
            if !self.machine.database.globals.has_loaded(&path) {
                let file = self.read_file(&path, source.span)?;
                let mut loading = Loading::new(Dialect::of_path(&path));
                (loading.is_imported, loading.imports) = (true, imports.cloned());
                let outer = self.machine.database.globals.enter_file(&path);
                self.loaded.imported.push(canonical(&path));
                let loaded = self.load(file, loading);
                self.machine.database.globals.folder = outer;
                loaded?;
            }
        }
        Ok(())
    }

    /// Reads the sentences of a file as if they stood in the current one.
    pub(super) fn include(&mut self, source: &Term, loading: &mut Loading) -> Result<(), Error> {
        let Some(path) = self.located(source, loading.dialect)? else { return Ok(()) };
        let file = self.read_file(&path, source.span)?;
        let outer = self.machine.database.globals.enter_file(&path);
        let dialect = if path.extension().is_some_and(|ending| ending == "hhc" || ending == "pl") {
            Dialect::of_path(&path)
        } else {
            loading.dialect
        };
        let dialect = std::mem::replace(&mut loading.dialect, dialect);
        let read = self.sentences(file, loading);
        (self.machine.database.globals.folder, loading.dialect) = (outer, dialect);
        read
    }

    /// Whether another file has loaded this one already.
    pub(super) fn is_imported(&self, path: &Path) -> bool {
        !self.loaded.imported.is_empty() && self.loaded.imported.contains(&canonical(path))
    }

    fn located(&self, source: &Term, dialect: Dialect) -> Result<Option<PathBuf>, Error> {
        let path = locate(source, &[&self.machine.database.globals.folder], dialect)
            .map_err(|message| self.faulty(source, message))?;
        let is_open = |path: &PathBuf| {
            let own = canonical(path);
            self.loaded.open.iter().filter(|(file, _)| canonical(self.sources.name(*file).as_ref()) == own).count() > 1
        };
        if self.loaded.open.len() > DEEPEST || path.as_ref().is_some_and(is_open) {
            return Err(self.faulty(source, "files include each other without end here"));
        }
        Ok(path)
    }
}
