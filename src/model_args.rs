//! The arguments that name a model, and the first steps of every command that takes one.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use syncline_check::{Options, typed};
use syncline_driver::rates::Rates;
use syncline_driver::{Analyser, Project};
use syncline_importer::{LoadOptions, Progress, Purpose};
use syncline_model::Sources;
use syncline_model::diagnostic::{Analysis, Diagnostic, Severity};
use syncline_model::graph::Atlas;

use crate::failure::{Failure, Outcome};
use crate::report::{report, report_and_judge};

/// A load that ends sooner shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub struct ModelArgs {
    /// .etp, .xscade, .scade, .lus, .plu or .ron files, loaded as one program
    #[arg(value_name = "MODEL", required = true)]
    pub models: Vec<PathBuf>,
    /// The folder that $(SCADE) stands for, in place of the bundled standard libraries
    #[arg(long, value_name = "DIR")]
    pub scade_home: Option<PathBuf>,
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
    pub fn atlas(&self) -> Atlas<'_> {
        Atlas::new(&self.project.model, &self.sources)
    }
}

impl ModelArgs {
    /// Reads the model as far as it can be read, and reports nothing.
    pub fn load(&self, purpose: Purpose) -> Project {
        let bar = ProgressBar::hidden();
        let mut options = LoadOptions { scade_home: self.scade_home.clone(), progress: None, purpose };
        if std::io::stderr().is_terminal() {
            let (bar, started) = (bar.clone(), Instant::now());
            options.progress = Some(Arc::new(move |progress| show_progress(&bar, started, progress)));
        }
        let project = Project::open(&self.models, &options);
        bar.finish_and_clear();
        project
    }

    /// Reads a model whose own files must be whole. A file that is missing gets a warning.
    pub fn open(&self, purpose: Purpose) -> Outcome<Project> {
        let project = self.load(purpose);
        let atlas = Atlas::new(&project.model, &project.model.sources);
        if !project.is_whole() {
            report(&project.diagnostics, &atlas);
            return Err(Failure::Reported);
        }
        let as_warning = |found: &Diagnostic| Diagnostic { severity: Severity::Warning, ..found.clone() };
        report(&project.diagnostics.iter().map(as_warning).collect::<Vec<_>>(), &atlas);
        Ok(project)
    }

    /// Checks and instantiates `root`, or else the configured root.
    pub fn compile(&self, root: Option<&str>) -> Outcome<Compiled> {
        let mut project = self.load(Purpose::Check);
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
        let program = analysis.into_instance(root).map_err(|errors| {
            report(&errors, &Atlas::new(&project.model, &sources));
            Failure::Reported
        })?;
        Ok(Compiled { project, sources, program, rates })
    }
}

/// What loading found, then what checking found. Where a file could not be read, the names that are unknown for
/// want of it are no further fault.
pub fn all_diagnostics(project: &Project, checked: &[Diagnostic]) -> Vec<Diagnostic> {
    let follows = |found: &&Diagnostic| !project.damaged || found.analysis != Analysis::Name;
    project.diagnostics.iter().chain(checked.iter().filter(follows)).cloned().collect()
}

fn show_progress(bar: &ProgressBar, started: Instant, progress: Progress) {
    if started.elapsed() < QUIET_TIME {
        return;
    }
    if bar.is_hidden() {
        bar.set_style(ProgressStyle::with_template("loading {bar:30} {pos}/{len} files").unwrap_or(bar.style()));
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.set_length(progress.total as u64);
    bar.set_position(progress.done as u64);
}
