//! The test pane: runs the scenarios that the model lists, and shows what failed and what they never reached.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use egui::{Align, Layout, Ui};
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::diagnostic::{Diagnostic, Locator};
use syncline_model::graph::ScenarioReference;
use syncline_model::{ElementId, Name, Place, Sources};
use syncline_sim::scenario::{Failure, Outcome, Script, Test};
use syncline_sim::{CoveragePoint, Plan};

use super::build::{self, Request, Start};
use super::{Action, pane};
use crate::commands::Status;
use crate::jobs::Job;
use crate::notices::Tone;
use crate::theme::{ROW_HEIGHT, colors};
use crate::widgets::{self, Icon, Row, icons};
use crate::workspace::Workspace;
use crate::workspace::checking::{Analysis, Problem};

#[derive(Default)]
pub struct Scenarios {
    /// They run once the model has been checked.
    is_wanted: bool,
    job: Option<Job<Report>>,
    report: Option<Report>,
    /// The model has been edited since the report.
    is_stale: bool,
    shows_coverage: bool,
}

struct Report {
    analysis: Arc<Analysis>,
    results: Vec<TestResult>,
    points: Vec<CoveragePoint>,
    unreached: FxHashSet<ElementId>,
}

struct TestResult {
    listed: ScenarioReference,
    test: Test,
    outcome: Result<Outcome, Vec<Problem>>,
    /// The file and the line of each failure.
    locations: Vec<String>,
}

/// A line of the pane.
enum Entry<'a> {
    NotRun(&'a ScenarioReference),
    Test(&'a TestResult),
    Failure(&'a TestResult, &'a Failure, &'a str),
    Problem(&'a Problem),
    Unreached(&'a CoveragePoint),
}

impl Scenarios {
    pub fn start(&mut self) {
        (self.is_wanted, self.job) = (true, None);
    }

    pub fn is_running(&self) -> bool {
        self.is_wanted || self.job.is_some()
    }

    pub fn toggle_coverage(&mut self) {
        self.shows_coverage = self.unreached().is_none();
        if self.shows_coverage && self.unreached().is_none() {
            self.start();
        }
    }

    /// What the diagram should mark.
    pub fn unreached(&self) -> Option<&FxHashSet<ElementId>> {
        self.report.as_ref().filter(|_| self.shows_coverage && !self.is_stale).map(|report| &report.unreached)
    }

    pub fn update(&mut self, ctx: &egui::Context, workspace: &mut Workspace) {
        match Job::finish(&mut self.job) {
            Some(Ok(report)) => (self.report, self.is_stale) = (Some(report), false),
            Some(Err(crash)) => workspace.notices.post(Tone::Failed, crash),
            None => {}
        }
        let Some(analysis) = build::current_analysis(workspace) else { return };
        if let Some(report) = self.report.as_mut().filter(|_| !self.is_stale) {
            self.is_stale = !build::same_meaning(&report.analysis, &analysis);
            report.analysis = Arc::clone(&analysis);
        }
        if std::mem::take(&mut self.is_wanted) {
            let folder = workspace.document.scenario_folder().unwrap_or_default();
            self.job = Some(Job::spawn(ctx, move |cancelled| Report::new(analysis, &folder, cancelled)));
        }
    }

    /// Gives the simulation that a click asks for.
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) -> Option<Request> {
        let model = workspace.model();
        let listed = &model.settings.scenarios;
        let frame = egui::Frame::new().inner_margin(egui::Margin::symmetric(8, 4));
        frame.show(ui, |ui| ui.horizontal(|ui| self.bar(ui, listed, workspace)));
        if listed.is_empty() {
            widgets::placeholder(ui, icons::ICON_CHECKLIST, "Save a run as a scenario, or add one, to test the model.");
            return None;
        }
        let (entries, mut request) = (self.entries(listed), None);
        frame.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, entries.len(), |ui, range| {
                entries[range].iter().for_each(|entry| request = entry.show(ui, workspace).or(request.take()));
            });
        });
        request
    }

    fn bar(&mut self, ui: &mut Ui, listed: &[ScenarioReference], workspace: &mut Workspace) {
        let can_run = Status::enabled_if(!listed.is_empty());
        pane::action_text_button(ui, Action::Test, can_run, workspace);
        pane::action_button(ui, Action::AddTest, Status::enabled_if(workspace.operator_id().is_some()), workspace);
        pane::action_button(
            ui,
            Action::Coverage,
            if self.unreached().is_some() { Status::On } else { can_run },
            workspace,
        );
        if self.is_running() {
            ui.weak("Running…");
            if ui.button("Cancel").clicked() {
                (self.is_wanted, self.job) = (false, None);
            }
        } else if let Some(report) = &self.report {
            let outcomes = report.results.iter().filter_map(|result| result.outcome.as_ref().ok());
            let (passed, failed) = outcomes.clone().fold((0, 0), |sum, it| (sum.0 + it.passed, sum.1 + it.failed));
            let is_good = failed == 0 && outcomes.count() == report.results.len();
            let color = if is_good { colors(ui).success } else { colors(ui).error };
            ui.colored_label(color, format!("{passed} passed, {failed} failed"));
            let reached = report.points.iter().filter(|point| point.reached).count();
            if self.is_stale {
                ui.colored_label(colors(ui).warning, "The model has changed since.");
            } else if !report.points.is_empty() {
                ui.weak(format!("{reached} of {} states, transitions and branches reached", report.points.len()));
            }
        }
    }

    fn entries<'a>(&'a self, listed: &'a [ScenarioReference]) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        for reference in listed {
            let before = entries.len();
            for result in self.report.iter().flat_map(|report| &report.results).filter(|it| it.listed == *reference) {
                entries.push(Entry::Test(result));
                match &result.outcome {
                    Ok(outcome) => {
                        let failures = outcome.failures.iter().zip(&result.locations);
                        entries.extend(failures.map(|(failure, at)| Entry::Failure(result, failure, at)));
                    }
                    Err(problems) => entries.extend(problems.iter().map(Entry::Problem)),
                }
            }
            entries.extend((entries.len() == before).then_some(Entry::NotRun(reference)));
        }
        let points = self.report.iter().filter(|_| self.unreached().is_some()).flat_map(|report| &report.points);
        entries.extend(points.filter(|point| !point.reached).map(Entry::Unreached));
        entries
    }
}

impl Entry<'_> {
    fn show(&self, ui: &mut Ui, workspace: &mut Workspace) -> Option<Request> {
        let colors = colors(ui);
        let (icon, color, label, trailing): (Icon, _, _, _) = match self {
            Self::NotRun(it) => {
                (icons::ICON_RADIO_BUTTON_UNCHECKED, colors.faint, it.file.clone(), it.operator.to_string())
            }
            Self::Test(TestResult { test, outcome: Ok(outcome), .. }) => {
                let (icon, color) = if outcome.failed == 0 {
                    (icons::ICON_CHECK_CIRCLE, colors.success)
                } else {
                    (icons::ICON_CANCEL, colors.error)
                };
                let faults =
                    outcome.faults.entries().first().map(|it| format!("{} in cycle {}; ", it.fault, it.first_cycle));
                let tally = format!("{} cycles, {} passed, {} failed", outcome.cycles, outcome.passed, outcome.failed);
                (icon, color, test.name.clone(), faults.unwrap_or_default() + &tally)
            }
            Self::Test(result) => (icons::ICON_ERROR, colors.error, result.test.name.clone(), "could not run".into()),
            Self::Failure(_, failure, at) => (icons::ICON_CLOSE, colors.error, failure.to_string(), (*at).into()),
            Self::Problem(it) => (icons::ICON_ERROR, colors.error, it.diagnostic.message.clone(), it.location.clone()),
            Self::Unreached(it) => {
                (icons::ICON_RULE, colors.warning, format!("Never reached: {}", it.name), it.operator.to_string())
            }
        };
        let indent = if matches!(self, Self::Failure(..) | Self::Problem(_)) { 22.0 } else { 0.0 };
        let row = |ui: &mut Ui| {
            if let Self::NotRun(listed) | Self::Test(TestResult { listed, .. }) = *self {
                remove_button(ui, listed, workspace);
            }
            Row { icon: Some((icon, color)), label: &label, trailing: &trailing, indent, ..Row::default() }.show(ui)
        };
        let size = egui::vec2(ui.available_width(), ROW_HEIGHT);
        if !ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), row).inner.clicked() {
            return None;
        }
        let (result, failure) = match self {
            Self::Test(result) => (result, None),
            Self::Failure(result, failure, _) => (result, Some(Failure::clone(failure))),
            Self::NotRun(_) => return None,
            Self::Problem(Problem { diagnostic: Diagnostic { primary, .. }, .. }) => {
                return go_to(primary.place, workspace);
            }
            Self::Unreached(point) => return go_to(point.place, workspace),
        };
        let root = workspace.outline().at_path(Name::new(result.test.operator.as_deref()?))?.place.element()?;
        Some(Request { root, start: Start::Test(result.test.clone(), failure) })
    }
}

fn go_to(place: Place, workspace: &mut Workspace) -> Option<Request> {
    workspace.go_to(place);
    None
}

fn remove_button(ui: &mut Ui, listed: &ScenarioReference, workspace: &mut Workspace) {
    if widgets::icon_button(ui, icons::ICON_REMOVE, &format!("Take {} off the list", listed.file)).clicked() {
        workspace.configure(|settings| settings.scenarios.retain(|other| other != listed));
    }
}

impl Report {
    fn new(analysis: Arc<Analysis>, folder: &Path, cancelled: &AtomicBool) -> Self {
        let (mut sources, mut results) = (analysis.found.core.sources.clone(), Vec::new());
        let mut plans: FxHashMap<String, Result<Arc<Plan>, Vec<Diagnostic>>> = FxHashMap::default();
        for listed in &analysis.model.settings.scenarios {
            let unread = || Test { name: listed.file.clone(), operator: None, files: Vec::new() };
            let tests = match Test::listed(listed, folder, &mut sources) {
                Ok(tests) => tests.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(vec![*error])],
            };
            for test in tests {
                let outcome = test.clone().and_then(|test| {
                    let root = test.operator.clone().unwrap_or_default();
                    let plan = plans
                        .entry(root)
                        .or_insert_with_key(|root| build::prepare(&analysis, root).map(|it| it.plan))
                        .clone()?;
                    Ok(Script::read(&plan, &test, &mut sources)?
                        .run(&plan, &mut |_| !cancelled.load(Ordering::Relaxed)))
                });
                let locations =
                    outcome.iter().flat_map(|it| &it.failures).map(|it| location(it.place, &sources)).collect();
                let outcome = outcome.map_err(|errors| build::problems(errors, &analysis, &sources));
                results.push(TestResult {
                    listed: listed.clone(),
                    test: test.unwrap_or_else(|_| unread()),
                    outcome,
                    locations,
                });
            }
        }
        let outcomes = results.iter().filter_map(|result| result.outcome.as_ref().ok());
        let points = CoveragePoint::merge(outcomes.flat_map(|outcome| outcome.coverage.iter().cloned()));
        let unreached =
            points.iter().filter(|point| !point.reached).filter_map(|point| point.place.element()).collect();
        Self { analysis, results, points, unreached }
    }
}

fn location(place: Place, sources: &Sources) -> String {
    let found = sources.locate(place);
    format!("{}:{}", found.file.as_deref().and_then(Path::file_name).unwrap_or_default().display(), found.line)
}
