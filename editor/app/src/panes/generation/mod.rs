//! Generating C: its options, the files with their links to the diagram, and their validation.

mod build;
mod options;

use std::sync::Arc;

use egui::Ui;
use rustc_hash::{FxHashMap, FxHashSet};
use syncline_diagram::ItemKind;
use syncline_model::ElementId;
use syncline_model::graph::Model;

use self::build::{Failure, File, Product};
use super::{Pane, problems};
use crate::commands::{BuildCommand, Command};
use crate::jobs::Job;
use crate::notices::Tone;
use crate::theme::colors;
use crate::widgets::code::Mark;
use crate::widgets::{self, Icon, icons};
use crate::workspace::Workspace;

#[derive(Default)]
pub struct Generation {
    job: Option<Job<Result<Product, Failure>>>,
    /// The command that is running or ran last, and the model that it ran on.
    asked: Option<(BuildCommand, Arc<Model>)>,
    outcome: Option<Result<Product, Failure>>,
    /// The name of the file in view.
    shown: String,
    /// The selected element that the code was last scrolled to.
    followed: Option<ElementId>,
    /// The elements whose lines are marked, and the size of the selection that they stand for.
    traced: FxHashSet<ElementId>,
    selected: usize,
}

impl Generation {
    pub fn activity(&self) -> Option<&'static str> {
        let (command, _) = self.job.as_ref().and(self.asked.as_ref())?;
        Some(if *command == BuildCommand::Generate { "Generating C" } else { "Building and validating" })
    }

    pub fn run(&mut self, command: BuildCommand, workspace: &mut Workspace) {
        workspace.give(Command::Show(Pane::Generation));
        // Two runs must not write one folder at the same time.
        if self.job.is_some() && self.asked.as_ref().is_some_and(|(running, _)| *running == BuildCommand::Generate) {
            return workspace.notices.post(Tone::Refused, "The C is still being generated.");
        }
        let model = workspace.model();
        let folder = workspace.document.folder().map(std::path::Path::to_owned).unwrap_or_default();
        let request = build::Request {
            model: Arc::clone(&model),
            folder,
            load_diagnostics: workspace.document.load_diagnostics.clone(),
        };
        self.asked = Some((command, model));
        self.job = Some(Job::spawn(workspace.ctx(), move |_| match command {
            BuildCommand::Generate => request.generate(),
            BuildCommand::Validate => request.validate(),
        }));
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        match Job::finish(&mut self.job) {
            Some(Ok(outcome)) => (self.outcome, self.followed) = (Some(outcome), None),
            Some(Err(crash)) => {
                self.outcome = None;
                workspace.notices.post(Tone::Failed, crash);
            }
            None => {}
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        egui::Frame::new().inner_margin(12).show(ui, |ui| {
            options::show(ui, workspace);
            self.verdict(ui, workspace);
        });
        ui.spacing_mut().item_spacing.y = 0.0;
        match self.outcome.take() {
            None => widgets::placeholder(ui, icons::ICON_DATA_OBJECT, "The generated files will show here."),
            Some(outcome) => {
                match &outcome {
                    Ok(product) => self.files(ui, &product.files, workspace),
                    Err(failure) => faults(ui, failure, workspace),
                }
                self.outcome = Some(outcome);
            }
        }
    }

    fn verdict(&self, ui: &mut Ui, workspace: &Workspace) {
        let colors = colors(ui);
        let mut line = |icon: Icon, color, text: &str| {
            ui.horizontal_top(|ui| {
                ui.label(widgets::icon_text(icon, 16.0).color(color));
                ui.add(egui::Label::new(text).wrap());
            });
        };
        match (self.activity(), &self.outcome) {
            (Some(activity), _) => return line(icons::ICON_HOURGLASS, colors.accent, &format!("{activity}…")),
            (None, Some(Ok(product))) => line(icons::ICON_CHECK_CIRCLE, colors.success, &product.verdict),
            (None, Some(Err(failure))) => line(icons::ICON_ERROR, colors.error, failure.verdict),
            (None, None) => return,
        }
        if self.asked.as_ref().is_some_and(|(_, model)| !Arc::ptr_eq(model, workspace.document.model())) {
            line(icons::ICON_HISTORY, colors.warning, "The model has been edited since.");
        }
    }

    fn files(&mut self, ui: &mut Ui, files: &[File], workspace: &mut Workspace) {
        let first = workspace.selection.first().copied();
        let is_new_selection = std::mem::replace(&mut self.followed, first) != first;
        if is_new_selection || self.selected != workspace.selection.len() {
            (self.traced, self.selected) = (traced(files, workspace), workspace.selection.len());
        }
        let has_selected = |file: &&File| file.origins.iter().any(|(_, id)| self.traced.contains(id));
        let mut shown = files.iter().find(|file| file.name == self.shown);
        if is_new_selection {
            shown = shown.filter(has_selected).or(files.iter().find(has_selected)).or(shown);
        }
        let Some(file) = shown.or(files.iter().max_by_key(|file| file.origins.len())) else { return };
        self.shown.clone_from(&file.name);
        self.file_tabs(ui, files);

        let color = colors(ui).selection;
        let selected = file.origins.iter().filter(|(_, id)| self.traced.contains(id));
        let marks: Vec<_> = selected
            .filter_map(|&(line, _)| Some(Mark { range: file.listing.line(line)?, color, is_underline: false }))
            .collect();
        let reveal = marks.first().filter(|_| is_new_selection).map(|mark| mark.range.start);
        let clicked = file.listing.show(ui, &file.name, &marks, reveal).map(|offset| file.listing.line_at(offset));
        let mut sources = file.origins.iter().filter(|(line, _)| Some(*line) == clicked).map(|&(_, id)| id);
        if let Some(id) = sources.next() {
            workspace.go_to(id.into());
            let scene = workspace.sheet().map(|sheet| Arc::clone(&sheet.scene));
            workspace
                .selection
                .extend(sources.filter(|&id| scene.as_ref().is_some_and(|scene| scene.item(id).is_some())));
            (self.followed, self.selected) = (workspace.selection.first().copied(), 0);
        }
    }

    fn file_tabs(&mut self, ui: &mut Ui, files: &[File]) {
        let area = egui::ScrollArea::horizontal().id_salt("files").auto_shrink([false, true]);
        let area = area.scroll_bar_visibility(egui::scroll_area::ScrollBarVisibility::AlwaysHidden);
        ui.style_mut().always_scroll_the_only_direction = true;
        let strip = area.show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.set_height(30.0);
                ui.spacing_mut().item_spacing.x = 0.0;
                ui.add_space(6.0);
                for file in files {
                    if widgets::pane_tab(ui, &file.name, None, file.name == self.shown).clicked() {
                        self.shown.clone_from(&file.name);
                    }
                }
            });
        });
        ui.style_mut().always_scroll_the_only_direction = false;
        ui.painter().hline(strip.inner_rect.x_range(), strip.inner_rect.bottom(), (1.0, colors(ui).border));
    }
}

/// The elements whose lines are the C of the selection. A container stands for all that it holds. A wire, or a block
/// with no line of its own, stands for the blocks that take its value into theirs.
fn traced(files: &[File], workspace: &Workspace) -> FxHashSet<ElementId> {
    let mut traced: FxHashSet<_> = workspace.selection.iter().copied().collect();
    let mut readers: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
    for item in workspace.sheet().into_iter().flat_map(|sheet| sheet.scene.items()) {
        if item.parent.is_some_and(|parent| traced.contains(&parent)) {
            traced.insert(item.element);
        }
        if let ItemKind::Wire { source, target } = item.kind {
            readers.entry(item.element).or_default().extend(source.element());
            source.element().into_iter().for_each(|source| readers.entry(source).or_default().extend(target.element()));
        }
    }
    let with_lines: FxHashSet<_> = files.iter().flat_map(|file| &file.origins).map(|&(_, id)| id).collect();
    let mut pending: Vec<_> = workspace.selection.iter().copied().collect();
    while let Some(id) = pending.pop() {
        let next = readers.remove(&id).filter(|_| !with_lines.contains(&id)).unwrap_or_default();
        pending.extend(next.into_iter().filter(|&reader| traced.insert(reader)));
    }
    traced
}

/// Each error in full, since a compiler's message is long. A click leads to its block.
fn faults(ui: &mut Ui, failure: &Failure, workspace: &mut Workspace) {
    const SHOWN_LIMIT: usize = 50;
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(egui::Margin::symmetric(12, 0)).show(ui, |ui| {
            for problem in failure.problems.iter().take(SHOWN_LIMIT) {
                ui.separator();
                problems::explain(ui, &problem.diagnostic);
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
                if !problem.location.is_empty()
                    && ui.link(widgets::prose(&problem.location, colors(ui).accent)).clicked()
                {
                    workspace.go_to(problem.diagnostic.primary.place);
                }
            }
        });
    });
}
