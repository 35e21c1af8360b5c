//! An open model with its canvas and panes.

mod centre;
mod docks;

use egui::Ui;

use crate::canvas::insertion::Insertion;
use crate::canvas::{self, Canvas};
use crate::commands::menus::Controls;
use crate::commands::{Command, Status};
use crate::panes::generation::Generation;
use crate::panes::live_text::LiveText;
use crate::panes::text_editor::TextEditor;
use crate::panes::tree::Tree;
use crate::panes::uses::Uses;
use crate::preferences::Preferences;
use crate::simulation::Simulation;
use crate::theme::colors;
use crate::workspace::Workspace;

pub struct Session {
    pub workspace: Workspace,
    pub canvas: Canvas,
    pub simulation: Simulation,
    pub generation: Generation,
    tree: Tree,
    live_text: LiveText,
    text_editor: TextEditor,
    uses: Uses,
}

/// The status of a command that depends on the workspace alone.
pub fn basic_status(command: Command, workspace: &Workspace) -> Status {
    match command {
        Command::Go(command) => workspace.go_status(command),
        Command::Model(command) => workspace.model_status(command),
        Command::Canvas(command) => Canvas::status(command, workspace),
        Command::Selection(command) => canvas::selection_status(command, workspace),
        _ => Status::Enabled,
    }
}

/// Shows controls for commands that depend on the workspace alone, and queues those that are given.
pub fn with_controls(workspace: &mut Workspace, show: impl FnOnce(&mut Controls)) {
    let status = |command| basic_status(command, workspace);
    let mut controls = Controls::new(&status);
    show(&mut controls);
    let given = controls.given;
    workspace.commands.extend(given);
}

impl Session {
    pub fn new(workspace: Workspace) -> Self {
        Self {
            workspace,
            canvas: Canvas::default(),
            simulation: Simulation::default(),
            generation: Generation::default(),
            tree: Tree::default(),
            live_text: LiveText::default(),
            text_editor: TextEditor::default(),
            uses: Uses::default(),
        }
    }

    /// Takes in the results of work in the background.
    pub fn update(&mut self) {
        let ctx = self.workspace.ctx().clone();
        self.text_editor.update(&ctx, &mut self.workspace);
        self.workspace.update();
        self.live_text.update();
        self.uses.update();
        self.generation.update(&mut self.workspace);
        self.simulation.update(&ctx, &mut self.workspace);
    }

    pub fn activity(&self) -> Option<&'static str> {
        self.generation.activity().or(self.workspace.activity())
    }

    pub fn is_busy(&self) -> bool {
        self.workspace.is_busy()
            || self.activity().is_some()
            || self.live_text.is_busy()
            || self.uses.is_busy()
            || self.text_editor.is_busy()
            || self.simulation.is_busy()
    }

    /// Returns the part of the window that the panes leave.
    pub fn show(&mut self, ui: &mut Ui, preferences: &mut Preferences) -> egui::Rect {
        self.docks(ui, &mut preferences.arrangement);
        let area = ui.available_rect_before_wrap();
        egui::CentralPanel::no_frame().show(ui, |ui| self.centre(ui, preferences.grid));
        show_dragged(ui);
        area
    }

    /// Makes the field that has the keyboard commit in this frame, before a command acts on the model.
    pub fn leave_field(ctx: &egui::Context) {
        ctx.memory_mut(|memory| {
            if !memory.has_focus(TextEditor::id()) {
                memory.stop_text_input();
            }
        });
    }

    pub fn finish_typing(&mut self) {
        self.text_editor.flush(&mut self.workspace);
        self.canvas.finish_typing(&mut self.workspace);
    }

    pub fn status(&self, command: Command) -> Status {
        match command {
            Command::Simulation(action) => self.simulation.status(action, &self.workspace),
            _ => basic_status(command, &self.workspace),
        }
    }

    pub fn run(&mut self, command: Command) {
        let workspace = &mut self.workspace;
        match command {
            Command::Go(command) => drop(workspace.go(command)),
            Command::Model(command) => drop(workspace.run(command)),
            Command::Canvas(command) => drop(self.canvas.run(command, workspace)),
            Command::Selection(command) => drop(canvas::run_on_selection(command, workspace)),
            Command::Build(command) => self.generation.run(command, workspace),
            Command::Simulation(action) => self.simulation.run(action, &workspace.ctx().clone(), workspace),
            Command::File(_) | Command::Window(_) | Command::Show(_) => {}
        }
    }
}

/// Shows at the pointer what is being dragged to the canvas.
fn show_dragged(ctx: &egui::Context) {
    let Some((insertion, at)) = egui::DragAndDrop::payload::<Insertion>(ctx).zip(ctx.pointer_latest_pos()) else {
        return;
    };
    let (colors, painter) =
        (colors(ctx), ctx.layer_painter(egui::LayerId::new(egui::Order::Tooltip, egui::Id::unique("dragged"))));
    let text = painter.layout(insertion.summary().to_owned(), crate::theme::code_font(), colors.text, 240.0);
    let rect = egui::Rect::from_min_size(at + egui::vec2(14.0, 12.0), text.size());
    painter.rect(rect.expand(6.0), crate::theme::RADIUS, colors.raised, (1.0, colors.accent), egui::StrokeKind::Inside);
    painter.galley(rect.min, text, colors.text);
}
