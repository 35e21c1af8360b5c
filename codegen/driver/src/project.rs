//! A model together with the files that it came from.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use syncline_diagram::{Context, Relayout, lay_out};
use syncline_importer::{FileRead, LoadOptions, Loaded};
use syncline_model::convert::{Libraries, Style, open_text_unit};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::files::real_path;
use syncline_model::graph::{Catalog, Model, Unit, UnitContent};
use syncline_model::{FileId, Place};

use crate::convert::{Target, write_model};

#[derive(Clone, Debug)]
pub struct Project {
    pub model: Model,
    /// The first of the files that were opened, which a save goes to.
    pub path: PathBuf,
    pub files: Vec<FileRead>,
    /// One of the model's own files could not be read, and the model holds nothing of it.
    pub damaged: bool,
    /// What reading the files found.
    pub diagnostics: Vec<Diagnostic>,
    /// The real paths of the files that were opened.
    opened: Vec<PathBuf>,
}

impl Project {
    /// Reads `paths` as one program, as far as they can be read.
    pub fn open(paths: &[PathBuf], options: &LoadOptions) -> Self {
        let Loaded { model, diagnostics, files, damaged } = syncline_importer::load(paths, options);
        let path = paths.first().cloned().unwrap_or_default();
        Self { model, path, files, damaged, diagnostics, opened: paths.iter().map(|path| real_path(path)).collect() }
    }

    /// Makes the declarations of the textual files that were opened editable. Their operators keep textual bodies.
    pub fn open_for_editing(&mut self) {
        self.open_text_files(Style::Text);
    }

    /// Turns the textual files that were opened into diagrams, and lays those out.
    pub fn draw_text_files(&mut self) {
        use rayon::prelude::*;
        let drawn_before: FxHashSet<_> = self.model.operators().map(|entry| entry.operator.definition.tag.id).collect();
        let catalog = self.open_text_files(Style::Blocks);
        self.model.operators_mut().into_par_iter().for_each(|(package, operator)| {
            if !drawn_before.contains(&operator.definition.tag.id) {
                lay_out(Context::new(&catalog, package), operator, Relayout::Missing);
            }
        });
    }

    /// A textual member of a project stays a text, and so does one with syntax errors.
    fn open_text_files(&mut self, style: Style) -> Catalog {
        let catalog = Catalog::new(&self.model);
        let is_whole_and_opened = |unit: &Unit| {
            let UnitContent::Text { source, .. } = unit.content else { return false };
            let path = self.model.sources.get(source).map(|source| real_path(&source.path));
            path.is_some_and(|path| self.opened.contains(&path)) && !self.has_syntax_errors(source)
        };
        let chosen: Vec<bool> = self.model.units.iter().map(is_whole_and_opened).collect();
        for (unit, _) in self.model.units.iter_mut().zip(chosen).filter(|(_, chosen)| *chosen) {
            open_text_unit(unit, &catalog, style);
        }
        catalog
    }

    fn has_syntax_errors(&self, file: FileId) -> bool {
        let in_file = |place| matches!(place, Place::Text(span) if span.file == file);
        self.diagnostics.iter().any(|found| found.is_error() && in_file(found.primary.place))
    }

    /// Frees the trees of the textual files. What is left still locates messages, and must not be saved.
    pub fn forget_syntax(&mut self) {
        for unit in &mut self.model.units {
            if let UnitContent::Text { parsed, .. } = &mut unit.content {
                *parsed = Default::default();
            }
        }
        self.damaged = true;
    }

    /// Whether the model holds all that its own files say.
    pub fn is_whole(&self) -> bool {
        let lost_text =
            |unit: &Unit| matches!(unit.content, UnitContent::Text { source, .. } if self.has_syntax_errors(source));
        !self.damaged && !self.model.units.iter().any(lost_text)
    }

    /// Writes `model`, an edited state of this project's, over the files that it came from.
    pub fn save(&self, model: &Model) -> Result<(), Vec<Diagnostic>> {
        let is_text = crate::Format::of(&self.path) == Some(crate::Format::Scade);
        if self.damaged || is_text && !self.is_whole() {
            return Err(refusal(
                "E0791",
                &self.path,
                "it was not read whole",
                "mend the file, or save under a new name",
            ));
        }
        if self.opened.len() > 1 {
            return Err(refusal("E0792", &self.path, "the model comes from several files", "save it under a new name"));
        }
        write_model(model, &Target { path: &self.path, replacing: &self.files, libraries: Libraries::Omit })
    }
}

fn refusal(code: &'static str, path: &Path, reason: &str, help: &str) -> Vec<Diagnostic> {
    let message = format!("{} is left as it is, since {reason}", path.display());
    vec![Diagnostic::error(Analysis::Generation, code, Place::Nowhere, message).with_help(help)]
}
