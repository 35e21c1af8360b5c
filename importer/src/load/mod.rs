//! Follows a model's files, and gives one program.
//!
//! Projects are followed first, one by one, which lists the model files. Those are then read in parallel, a level of
//! `href`s at a time, and put together. Last come the bundled libraries that the rest turned out to need.

mod copies;
mod member;
mod members;
mod projects;
mod standard;

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::files::{folder_of, real_path};
use syncline_model::graph::{Catalog, ForeignProject, Library, Meaning, Model, Unit};
use syncline_model::{Name, with_large_stack};

use crate::bundled::BundledLibrary;
use member::Job;
pub use standard::add_bundled;

/// How deep split files may nest, and libraries of libraries.
const MAX_FILE_DEPTH: usize = 1000;

/// What a model is loaded for. Each needs more than the one before, and takes longer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// Its meaning alone: to check, simulate or compile it.
    Check,
    /// Its layout too.
    View,
    /// All that is needed to write it back.
    #[default]
    Edit,
}

/// How many model files are read, of those that are known so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

#[derive(Clone, Default)]
pub struct LoadOptions {
    /// Where `$(SCADE)` leads. Without it, the standard libraries are the bundled ones.
    pub scade_home: Option<PathBuf>,
    /// Called from any thread.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    pub purpose: Purpose,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileRead {
    /// The real path.
    pub path: PathBuf,
    /// It is part of the model itself, not of a library.
    pub own: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub model: Model,
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read whole.
    pub files: Vec<FileRead>,
    /// One of the model's own files is there and could not be read, or one of the given paths could not be. The
    /// model holds nothing of it. A missing member and a textual file with syntax errors do not count.
    pub damaged: bool,
}

/// Reads `paths` as one program, as far as they can be read.
pub fn load(paths: &[PathBuf], options: &LoadOptions) -> Loaded {
    with_large_stack(|| {
        let home = real_path(folder_of(paths.first().map_or(Path::new(""), PathBuf::as_path)));
        let mut loader = Loader::new(options, home);
        loader.follow(paths);
        loader.read_members();
        loader.finish()
    })
}

/// The model itself, which is the first, or one of its libraries.
#[derive(Default)]
struct Group {
    name: String,
    units: Vec<UnitRead>,
}

/// A unit, with what tells it from another copy.
struct UnitRead {
    /// Its place among the units of its group.
    order: usize,
    unit: Unit,
    path: PathBuf,
    /// Of its text and that of its split files.
    digest: u64,
}

struct Loader<'o> {
    options: &'o LoadOptions,
    /// The folder of the first path, which the model's relative paths start from.
    home: PathBuf,
    loaded: Loaded,
    groups: Vec<Group>,
    jobs: Vec<Job>,
    /// How many units have been given their place.
    listed: usize,
    /// The files that are read, or are to be.
    claimed: FxHashSet<PathBuf>,
    /// What has been reported as missing, in lower case.
    missing: FxHashSet<String>,
    libraries: VecDeque<projects::PendingLibrary>,
    standard: BTreeSet<BundledLibrary>,
    /// The standard packages that the texts name.
    mentioned: BTreeSet<&'static str>,
    /// The root operators of the project's configurations, the likeliest first.
    roots: Vec<Name>,
    /// The first path, if it is a project that is to be written back.
    project: Option<ForeignProject>,
}

impl<'o> Loader<'o> {
    fn new(options: &'o LoadOptions, home: PathBuf) -> Self {
        Self {
            options,
            home,
            loaded: Loaded::default(),
            groups: vec![Group::default()],
            jobs: Vec::new(),
            listed: 0,
            claimed: FxHashSet::default(),
            missing: FxHashSet::default(),
            libraries: VecDeque::new(),
            standard: BTreeSet::new(),
            mentioned: BTreeSet::new(),
            roots: Vec::new(),
            project: None,
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.loaded.diagnostics.push(diagnostic);
    }

    fn report_missing(&mut self, path: &Path, diagnostic: Diagnostic) {
        if self.missing.insert(path.to_string_lossy().to_lowercase()) {
            self.report(diagnostic);
        }
    }

    fn report_damage(&mut self, group: usize, diagnostic: Diagnostic) {
        self.loaded.damaged |= group == 0;
        self.report(diagnostic);
    }

    fn finish(mut self) -> Loaded {
        self.groups.iter_mut().for_each(|group| group.units.sort_by_key(|unit| unit.order));
        let copies = copies::settle(&mut self.groups);
        self.loaded.diagnostics.extend(copies);
        for (index, Group { name, units }) in std::mem::take(&mut self.groups).into_iter().enumerate() {
            let units = units.into_iter().map(|read| read.unit).collect();
            match index {
                0 => self.loaded.model.units = units,
                _ => self.loaded.model.libraries.push(Arc::new(Library { name, bundled: false, units })),
            }
        }
        let only_if_named = self.options.purpose == Purpose::Check;
        standard::add_needed(&mut self.loaded.model, &self.standard, &self.mentioned, only_if_named);
        self.choose_root();
        if self.options.purpose == Purpose::Edit {
            self.keep_rest_of_project();
            let details = self.loaded.model.foreign.details_mut();
            details.project = self.project.map(Box::new).or(details.project.take());
            details.home = Some(self.home);
        }
        self.loaded
    }

    fn choose_root(&mut self) {
        if !self.roots.is_empty() {
            let catalog = Catalog::new(&self.loaded.model);
            let meaning = |path| catalog.resolve(Name::default(), path).map(|global| &global.meaning);
            let root = self.roots.iter().copied().find(|&path| matches!(meaning(path), Some(Meaning::Operator(_))));
            self.loaded.model.settings.root = root;
            if let Some(project) = &mut self.project {
                project.root = root;
            }
        }
    }
}
