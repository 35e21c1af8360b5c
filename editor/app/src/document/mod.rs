//! A model, its history, and the files that it is kept in.

pub mod recovery;
pub mod transfer;
mod watch;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_driver::{ConvertOptions, Format, Project};
use syncline_importer::{LoadOptions, Purpose};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::edit::{self, Edit, Field, History, NewDeclaration, Refusal};
use syncline_model::graph::{Definition, Model, Settings};
use syncline_model::{IdSource, files};

use self::watch::Stamps;

pub struct Document {
    pub history: History,
    /// What reading the files found.
    pub load_diagnostics: Vec<Diagnostic>,
    /// `None` until a new model is saved.
    home: Option<Home>,
    /// The state of the model that its files hold.
    saved: Arc<Model>,
    /// What the last save could not write of the user's edits, as [`Self::unkept`] words it.
    left_out: Option<&'static str>,
}

/// The files of a document, as they were when it was last read or written.
struct Home {
    /// The files that were asked for, as one program.
    opened: Vec<PathBuf>,
    project: Arc<Project>,
    stamps: Stamps,
}

impl Home {
    fn new(opened: Vec<PathBuf>, project: Project) -> Self {
        let stamps = Stamps::of(project.files.iter().filter(|file| file.own).map(|file| file.path.as_path()));
        Self { opened, project: Arc::new(project), stamps }
    }
}

/// A save that is ready to run on another thread.
pub struct Saving {
    model: Arc<Model>,
    target: Target,
}

enum Target {
    InPlace(Arc<Project>),
    Elsewhere(PathBuf),
}

pub struct Saved {
    model: Arc<Model>,
    home: Home,
    /// The user has agreed to do without what the file cannot hold.
    pub is_enough: bool,
}

impl Document {
    /// A model with one empty operator, `Main`.
    pub fn blank() -> Result<Self, Refusal> {
        let (mut model, mut ids) = (Model::default(), IdSource::random());
        let operator = Edit::AddDeclaration { package: None, kind: NewDeclaration::Operator };
        edit::apply(&mut model, operator, &mut ids)?;
        let definitions = model.operators().map(|entry| &entry.operator.definition);
        let pages =
            |definition: &Arc<Definition>| syncline_diagram::pages(definition).into_iter().map(|page| page.diagram);
        let named: Vec<_> = definitions.flat_map(|definition| pages(definition).chain([definition.tag.id])).collect();
        for id in named {
            edit::apply(&mut model, Edit::SetText { id, field: Field::Name, text: "Main".into() }, &mut ids)?;
        }
        Ok(Self::of(model))
    }

    /// A document that has no file yet.
    fn of(mut model: Model) -> Self {
        syncline_importer::add_bundled(&mut model);
        let history = History::new(model);
        Self { saved: Arc::clone(history.model()), history, load_diagnostics: Vec::new(), home: None, left_out: None }
    }

    /// Fails only if nothing at all can be read.
    pub fn open(paths: &[PathBuf], options: &LoadOptions) -> Result<Self, String> {
        let paths: Vec<_> =
            paths.iter().map(|path| std::path::absolute(path).unwrap_or_else(|_| path.clone())).collect();
        let mut project = Project::open(&paths, options);
        if project.damaged && project.model.units.is_empty() {
            return Err(summary(&project.diagnostics, &project.model));
        }
        // The text of another language is not what would be edited, so it may as well be drawn.
        match Format::of(&project.path) {
            Some(_) => project.open_for_editing(),
            None => project.draw_text_files(),
        }
        let document = Self::of(project.model.clone());
        Ok(Self { load_diagnostics: project.diagnostics.clone(), home: Some(Home::new(paths, project)), ..document })
    }

    /// The file that `leftover` was made from, with its edits as one step that can be undone.
    pub fn restore(leftover: &recovery::Leftover, options: &LoadOptions) -> Result<Self, String> {
        let edited = Self::open(&[leftover.copy()], options)?;
        let origin = leftover.origin.clone().and_then(|origin| Self::open(&[origin], options).ok());
        let mut document = origin.unwrap_or_else(|| Self::of(Model::default()));
        if let Some(home) = &mut document.home {
            home.stamps.go_back_to(&leftover.stamps());
        }
        // The copy's folder is about to go, so no path may start there.
        let (mut model, home) = (Model::clone(edited.model()), document.scenario_folder());
        let shelter = edited.scenario_folder().unwrap_or_default();
        for scenario in &mut model.settings.scenarios {
            scenario.file = path_from(home.as_deref(), &shelter.join(&scenario.file));
        }
        model.foreign.details_mut().home = home;
        document.history.commit("Restore", model);
        Ok(document)
    }

    pub fn model(&self) -> &Arc<Model> {
        self.history.model()
    }

    pub fn path(&self) -> Option<&Path> {
        self.home.as_ref().map(|home| home.project.path.as_path())
    }

    /// The files that it was opened from.
    pub fn opened(&self) -> &[PathBuf] {
        self.home.as_ref().map_or(&[], |home| &home.opened)
    }

    /// The file that stands for the whole model. There is none where several were opened as one.
    pub fn origin(&self) -> Option<&Path> {
        self.path().filter(|_| self.opened().len() == 1)
    }

    /// What the output folder is relative to.
    pub fn folder(&self) -> Option<&Path> {
        self.path()?.parent()
    }

    /// What the paths of the scenarios are relative to. A Save As adjusts those that it writes, and not the model's.
    pub fn scenario_folder(&self) -> Option<PathBuf> {
        let stated = self.model().foreign.details.as_ref().and_then(|details| details.home.as_deref());
        stated.or(self.folder()).map(files::real_path)
    }

    pub fn name(&self) -> String {
        self.path().and_then(Path::file_name).map_or("Untitled".into(), |name| name.display().to_string())
    }

    pub fn has_unsaved_edits(&self) -> bool {
        !Arc::ptr_eq(&self.saved, self.model())
    }

    pub fn can_be_saved_in_place(&self) -> bool {
        self.origin().and_then(Format::of).is_some()
    }

    /// What the model has and its file is not of a kind to keep, in words that follow "no".
    pub fn unkept(&self) -> Option<&'static str> {
        self.unkept_of(self.model())
    }

    /// What the user has set and saved, and is in no file all the same.
    pub fn left_out(&self) -> Option<&'static str> {
        self.left_out
    }

    fn unkept_of(&self, model: &Model) -> Option<&'static str> {
        let format = Format::of(self.path()?)?;
        let loses_drawings =
            format == Format::Scade && model.operators().any(|entry| !entry.operator.layout.placements.is_empty());
        let loses_settings = matches!(format, Format::Scade | Format::Xscade)
            && (model.settings != Settings::default() || !model.references.is_empty());
        match (loses_drawings, loses_settings) {
            (true, true) => Some("drawings, settings, tests or added libraries"),
            (true, false) => Some("drawings"),
            (false, true) => Some("settings, tests or added libraries"),
            (false, false) => None,
        }
    }

    /// A file that something else has changed since it was read or written here.
    pub fn changed_on_disk(&self) -> Option<&Path> {
        self.home.as_ref()?.stamps.changed()
    }

    /// A save to `path`, or else to the document's own files, if it has any.
    pub fn saving(&self, path: Option<PathBuf>) -> Option<Saving> {
        let target = match path.filter(|path| Some(path.as_path()) != self.origin()) {
            Some(path) => Target::Elsewhere(path),
            None => Target::InPlace(Arc::clone(&self.home.as_ref()?.project)),
        };
        Some(Saving { model: Arc::clone(self.model()), target })
    }

    pub fn was_saved(&mut self, saved: Saved) {
        let is_still_found = |old: &Diagnostic| saved.home.project.diagnostics.iter().any(|new| new.code == old.code);
        self.load_diagnostics.retain(is_still_found);
        let is_as_read = self.left_out.is_none()
            && Arc::ptr_eq(&self.saved, &saved.model)
            && self.path() == Some(saved.home.project.path.as_path());
        (self.saved, self.home) = (saved.model, Some(saved.home));
        self.left_out = self.unkept_of(&self.saved).filter(|_| !is_as_read && !saved.is_enough);
    }
}

impl Saving {
    pub fn run(self, options: &LoadOptions) -> Result<Saved, String> {
        let (written, path) = match &self.target {
            Target::InPlace(project) => (project.save(&self.model), &project.path),
            Target::Elsewhere(path) => (syncline_driver::convert(&self.model, path, ConvertOptions::default()), path),
        };
        written.map_err(|diagnostics| summary(&diagnostics, &self.model))?;
        // A project may now have other files than before.
        let project =
            Project::open(std::slice::from_ref(path), &LoadOptions { purpose: Purpose::Check, ..options.clone() });
        Ok(Saved { model: self.model, home: Home::new(vec![path.clone()], project), is_enough: false })
    }
}

/// How a model names `file`: from `folder`, or in full if there is none.
pub fn path_from(folder: Option<&Path>, file: &Path) -> String {
    let file = files::real_path(file);
    folder.map_or_else(|| file.display().to_string(), |folder| files::relative_path(folder, &file))
}

/// The first error, in one line.
pub fn summary(diagnostics: &[Diagnostic], model: &Model) -> String {
    let Some(first) = diagnostics.iter().find(|found| found.is_error()).or(diagnostics.first()) else {
        return "it failed for an unknown cause".into();
    };
    let problem = crate::workspace::checking::Problem::new(first.clone(), &model.sources);
    let place = if problem.location.is_empty() { String::new() } else { format!(" ({})", problem.location) };
    let help = first.help.as_ref().map(|help| format!(": {help}")).unwrap_or_default();
    format!("{}{place}{help}", first.message)
}
