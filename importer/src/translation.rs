//! What the translations of Lustre and of Prelude share: their result, and the words of their messages.

use std::path::{Path, PathBuf};

use syncline_model::diagnostic::Diagnostic;
use syncline_model::files::real_path;
use syncline_model::spelling::{MAX_HINTS, nearest};
use syncline_model::{FileId, Name, Source, Sources, ast, decode};

use crate::{faults, paths};

pub struct Translation {
    /// The file that was asked for.
    pub file: FileId,
    /// That file and those that it includes.
    pub sources: Sources,
    pub parsed: ast::File,
    pub diagnostics: Vec<Diagnostic>,
    /// The real paths of the files that were read whole.
    pub files: Vec<PathBuf>,
    /// The main node.
    pub root: Option<Name>,
}

impl Translation {
    pub fn empty() -> Self {
        Self {
            file: FileId::fresh(),
            sources: Sources::default(),
            parsed: ast::File::default(),
            diagnostics: Vec::new(),
            files: Vec::new(),
            root: None,
        }
    }

    /// What `parse` makes of the text at `path`, which becomes the source `file`. `None` after an error.
    pub fn read<T>(
        &mut self,
        path: &Path,
        file: FileId,
        parse: impl FnOnce(&str) -> Result<T, Box<Diagnostic>>,
    ) -> Option<T> {
        let decoded = decode::read(path);
        let text = decoded.as_ref().map_or("", |decoded| &decoded.text);
        self.sources.insert(file, Source::new(paths::shown(path), text).into());
        if let Err(error) = &decoded {
            self.diagnostics.push(faults::unreadable(path, file, error));
            return None;
        }
        self.files.push(real_path(path));
        parse(text).map_err(|error| self.diagnostics.push(faults::conflict(path, file, text).unwrap_or(*error))).ok()
    }
}

/// "1 flow", "2 flows"
pub fn count_of_flows(count: usize) -> String {
    format!("{count} flow{}", if count == 1 { "" } else { "s" })
}

/// The help for a name that is none of `known`.
pub fn hint(name: Name, known: impl IntoIterator<Item = Name>, earlier_faults: usize) -> Option<String> {
    let near = (earlier_faults < MAX_HINTS).then(|| nearest(&name, known))??;
    Some(format!("did you mean `{near}`?"))
}
