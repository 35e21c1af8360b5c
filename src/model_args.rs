//! The arguments that name a model, and the first steps of every command that takes one.

use std::path::PathBuf;

use syncline_check::{Options, typed};
use syncline_driver::rates::Rates;
use syncline_driver::{Analyser, Project};
use syncline_importer::{LoadOptions, Purpose};
use syncline_model::Sources;
use syncline_model::diagnostic::{Analysis, Diagnostic, Severity};
use syncline_model::graph::Atlas;

use crate::failure::{Failure, Outcome};
use crate::progress;
use crate::report::{report, report_and_judge, reported};

#[derive(clap::Args)]
pub struct ModelArgs {
    /// .etp, .xscade, .scade, .lus, .plu or .ron files, loaded as one program
    #[arg(value_name = "MODEL", required = true)]
    pub models: Vec<PathBuf>,
    /// The folder that $(SCADE) stands for, in place of the bundled standard libraries
    #[arg(long, value_name = "DIR")]
    scade_home: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct RootArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The root operator, such as Pump::Main [default: the model's root]
    #[arg(long, value_name = "OP")]
    root: Option<String>,
}

impl RootArgs {
    pub fn compile(&self) -> Outcome<Compiled> {
        Compiled::new(self.model.load(Purpose::Check), self.root.as_deref())
    }
}

/// A root operator that is ready to run.
pub struct Compiled {
    pub project: Project,
    pub sources: Sources,
    /// Instantiated, with the root last.
    pub program: typed::Program,
    pub rates: Rates,
}

impl Compiled {
    /// Checks and instantiates `root`, or else the configured root.
    pub fn new(mut project: Project, root: Option<&str>) -> Outcome<Self> {
        let root = root.or(project.model.settings.root.map(|root| root.as_str()));
        let Some(root) = root else {
            report_and_judge(&project.diagnostics, &Atlas::new(&project.model, &project.model.sources))?;
            return Err(Failure::Usage("the model has no root operator: name one with --root".into()));
        };
        let options = Options { root: Some(root.to_owned()), strict_root: false };
        let mut analysis = Analyser::default().analyse(&project.model, &options);
        let (sources, rates) = (analysis.core.sources.clone(), std::mem::take(&mut analysis.rates));
        report_and_judge(&all_diagnostics(&project, &analysis.diagnostics), &Atlas::new(&project.model, &sources))?;
        project.forget_syntax();
        let program =
            analysis.into_instance(root).map_err(|errors| reported(&errors, &Atlas::new(&project.model, &sources)))?;
        Ok(Self { project, sources, program, rates })
    }

    pub fn atlas(&self) -> Atlas<'_> {
        Atlas::new(&self.project.model, &self.sources)
    }

    /// The files that the model was read from, with the members of its projects.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.project.files.iter().map(|file| &file.path)
    }
}

impl ModelArgs {
    /// Reads the model as far as it can be read, and reports nothing.
    pub fn load(&self, purpose: Purpose) -> Project {
        let options = LoadOptions { scade_home: self.scade_home.clone(), progress: None, purpose };
        progress::loading(options, |options| Project::open(&self.models, options))
    }

    /// Reads a model whose own files must be whole. A file that is missing gets a warning.
    pub fn open(&self, purpose: Purpose) -> Outcome<Project> {
        let project = self.load(purpose);
        let atlas = Atlas::new(&project.model, &project.model.sources);
        if !project.is_whole() {
            return Err(reported(&project.diagnostics, &atlas));
        }
        let as_warning = |found: &Diagnostic| Diagnostic { severity: Severity::Warning, ..found.clone() };
        report(&project.diagnostics.iter().map(as_warning).collect::<Vec<_>>(), &atlas);
        Ok(project)
    }
}

/// What loading found, then what checking found. Where a file could not be read, the names that are unknown for
/// want of it are no further fault.
pub fn all_diagnostics(project: &Project, checked: &[Diagnostic]) -> Vec<Diagnostic> {
    let follows = |found: &&Diagnostic| !project.damaged || found.analysis != Analysis::Name;
    project.diagnostics.iter().chain(checked.iter().filter(follows)).cloned().collect()
}

/// A slip on the command line must not cost the user a model or a trace.
pub fn check_output<'a>(output: &Option<PathBuf>, read: impl IntoIterator<Item = &'a PathBuf>) -> Outcome {
    let Some(real) = output.as_ref().and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
    match read.into_iter().find(|path| path.canonicalize().is_ok_and(|path| path == real)) {
        Some(path) => Err(Failure::Usage(format!("the output would overwrite {}, which is read", path.display()))),
        None => Ok(()),
    }
}
