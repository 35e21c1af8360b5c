//! The simulation and test panes, and the values that they put on the diagram.

mod action;
mod breaks;
mod brief;
mod build;
mod charts;
mod diagram;
mod files;
mod flows;
mod pane;
mod run;
mod scenarios;
#[cfg(test)]
mod tests;
mod time;

use std::sync::Arc;
use std::time::Duration;

use egui::Ui;
use syncline_model::ElementId;

pub use self::action::Action;
use self::build::{Built, Request, Start};
use self::run::Run;
use crate::commands::Command;
use crate::jobs::Job;
use crate::notices::Tone;
use crate::panes::Pane;
use crate::workspace::Workspace;
use crate::workspace::checking::{Analysis, Problem};

/// A model that is ready this soon shows in the frame that asked for it.
const PATIENCE: Duration = Duration::from_millis(30);

#[derive(Default)]
pub struct Simulation {
    run: Option<Run>,
    /// What to build once the model has been checked.
    request: Option<Request>,
    building: Option<Job<Result<Built, Vec<Problem>>>>,
    /// The last check that a build started from.
    built_from: Option<Arc<Analysis>>,
    /// Why the last build failed.
    problems: Vec<Problem>,
    files: files::Files,
    pane: pane::State,
    scenarios: scenarios::Scenarios,
}

impl Simulation {
    /// Called at the start of each frame.
    pub fn update(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        self.follow_model(ctx, workspace);
        self.update_files(ctx, workspace);
        self.scenarios.update(ctx, workspace);
        if let Some(run) = &mut self.run {
            run.update(ctx, workspace);
        }
    }

    /// Whether work is under way that will end by itself, which a run does not.
    pub fn is_busy(&self) -> bool {
        self.is_preparing()
            || self.scenarios.is_running()
            || self.files.is_saving()
            || self.run.as_ref().is_some_and(|run| run.is_busy)
    }

    /// Fills [`Pane::Simulation`] or [`Pane::Tests`].
    pub fn show(&mut self, ui: &mut Ui, pane: Pane, workspace: &mut Workspace) {
        if pane == Pane::Simulation {
            self.show_pane(ui, workspace);
        } else if let Some(request) = self.scenarios.show(ui, workspace) {
            self.start(request, workspace);
        }
    }

    fn start(&mut self, request: Request, workspace: &mut Workspace) {
        (self.request, self.building) = (Some(request), None);
        workspace.give(Command::Show(Pane::Simulation));
    }

    /// The operator that a command is about: the one that runs, or else the one in view, or else the root.
    fn subject(&self, workspace: &Workspace) -> Option<ElementId> {
        self.run.as_ref().map(|run| run.root).or(workspace.operator_id()).or_else(|| workspace.root())
    }

    fn is_preparing(&self) -> bool {
        self.request.is_some() || self.building.is_some()
    }

    /// The run, unless it is of a model that has since been edited into one that cannot run.
    fn sound_run(&mut self) -> Option<&mut Run> {
        self.run.as_mut().filter(|run| !run.is_stale)
    }

    /// Builds what was asked for, and builds the running operator again after each edit of the model's meaning.
    fn follow_model(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        if let Some(analysis) = build::current_analysis(workspace).filter(|_| self.building.is_none()) {
            let before = self.built_from.replace(Arc::clone(&analysis));
            let is_edited = before.is_some_and(|before| !build::same_meaning(&before, &analysis));
            let again =
                self.run.as_ref().filter(|_| is_edited).map(|run| Request { root: run.root, start: Start::Follow });
            if let Some(request) = self.request.take().or(again) {
                let path = workspace.path_of(request.root);
                self.building = Some(Job::spawn(ctx, move |_| build::build(analysis, path, request)));
            }
        }
        match Job::finish_within(&mut self.building, PATIENCE) {
            Some(Ok(Ok(built))) => self.take(built, workspace),
            Some(Ok(Err(problems))) => {
                self.problems = problems;
                if let Some(run) = &mut self.run {
                    run.pause();
                    run.is_stale = !self.built_from.as_ref().is_some_and(|it| build::same_meaning(it, &run.analysis));
                }
            }
            Some(Err(crash)) => workspace.notices.post(Tone::Failed, crash),
            None => return,
        }
        ctx.request_repaint();
    }

    fn take(&mut self, built: Built, workspace: &mut Workspace) {
        self.problems.clear();
        match &mut self.run {
            Some(run) if run.root == built.request.root => run.take(built, workspace),
            _ => self.run = Some(Run::new(built, workspace)),
        }
    }
}
