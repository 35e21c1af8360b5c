//! Saving a run as a scenario, replaying a file, and adding one to the model's tests.

use std::path::{Path, PathBuf};

use syncline_model::edit::Edit;
use syncline_model::graph::ScenarioReference;
use syncline_model::{ElementId, Name, files};
use syncline_sim::scenario::write_scenario;

use super::Simulation;
use super::build::{Request, Start};
use crate::dialogs::files::{Answer, FileDialog, FileRequest, Format};
use crate::document::path_from;
use crate::jobs::Job;
use crate::notices::Tone;
use crate::workspace::Workspace;

const READABLE: &[Format] = &[("Scenario", "sss"), ("Table or trace", "csv"), ("Test procedure", "stp")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Save,
    Replay,
    Test,
}

#[derive(Default)]
pub struct Files {
    dialog: Option<(FileDialog, Purpose, ElementId)>,
    saving: Option<Job<Result<(PathBuf, Name), String>>>,
}

impl Files {
    pub fn is_saving(&self) -> bool {
        self.saving.is_some()
    }
}

impl Simulation {
    pub(super) fn ask_for_file(&mut self, purpose: Purpose, ctx: &egui::Context, workspace: &Workspace) {
        let in_view = workspace.operator_id().filter(|_| purpose == Purpose::Test);
        let Some(operator) = in_view.or_else(|| self.subject(workspace)) else { return };
        let folder = workspace.document.folder().map(Path::to_owned).or_else(|| std::env::current_dir().ok());
        let folder = folder.unwrap_or_default();
        let (title, formats, save_as) = match (purpose, &mut self.run) {
            (Purpose::Save, Some(run)) => {
                run.pause();
                ("Save Run as Scenario", &READABLE[..1], Some(free_name(&folder, run.plan().root().name())))
            }
            (Purpose::Test, _) => ("Add Scenario to Tests", READABLE, None),
            _ => ("Replay Scenario or Trace", READABLE, None),
        };
        let dialog = FileDialog::new(ctx, FileRequest { title, formats, folder, save_as });
        self.files.dialog = Some((dialog, purpose, operator));
    }

    pub(super) fn update_files(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        if let Some((mut dialog, purpose, operator)) = self.files.dialog.take() {
            match dialog.show(ctx) {
                Answer::Pending => self.files.dialog = Some((dialog, purpose, operator)),
                Answer::Cancelled => {}
                Answer::Chosen(path) => self.use_file(path, purpose, operator, ctx, workspace),
            }
        }
        match Job::finish(&mut self.files.saving).map(|done| done.unwrap_or_else(|crash| Err(crash.to_string()))) {
            Some(Ok((path, operator))) => {
                add_test(&path, operator, workspace);
                workspace
                    .notices
                    .post(Tone::Done, format!("Saved {}, which is now one of the model's tests", path.display()));
            }
            Some(Err(message)) => workspace.notices.post(Tone::Failed, message),
            None => {}
        }
    }

    fn use_file(
        &mut self,
        path: PathBuf,
        purpose: Purpose,
        root: ElementId,
        ctx: &egui::Context,
        workspace: &mut Workspace,
    ) {
        match (purpose, &self.run) {
            (Purpose::Replay, _) => self.start(Request { root, start: Start::File(path) }, workspace),
            (Purpose::Test, _) => workspace.path_of(root).into_iter().for_each(|it| add_test(&path, it, workspace)),
            (Purpose::Save, Some(run)) => {
                let (plan, recording) = (run.plan(), run.session.recording().clone());
                self.files.saving = Some(Job::spawn(ctx, move |_| {
                    files::write(&path, write_scenario(&plan, &recording).as_bytes())
                        .map_err(|error| error.to_string())?;
                    Ok((path, plan.root().path))
                }));
            }
            (Purpose::Save, None) => {}
        }
    }
}

fn free_name(folder: &Path, operator: &str) -> String {
    let mut names = (1..1000).map(|number| format!("{operator}_{number}.sss"));
    names.find(|name| !folder.join(name).exists()).unwrap_or_default()
}

fn add_test(path: &Path, operator: Name, workspace: &mut Workspace) {
    let home = workspace.document.scenario_folder();
    let file = path_from(home.as_deref(), path);
    let (mut settings, reference) = (workspace.model().settings.clone(), ScenarioReference { file, operator });
    if !settings.scenarios.contains(&reference) {
        settings.scenarios.push(reference);
        workspace.change("Add Scenario", |draft| {
            // With that, the path still leads to the file from wherever the model is written.
            draft.model.foreign.details_mut().home = home;
            draft.apply(Edit::SetSettings(settings))
        });
    }
}
