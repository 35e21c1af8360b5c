//! The simulation and test panes, and the values that they put on the diagram.

use egui::Ui;
use syncline_diagram::Item;

use crate::canvas::Decoration;
use crate::commands::{Description, Status};
use crate::panes::Pane;
use crate::widgets;
use crate::workspace::Workspace;

/// The commands of the Simulate menu.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {}

impl Action {
    pub const ALL: &[Self] = &[];
    /// Those that have a button in the toolbar.
    pub const TOOLBAR: &[Self] = &[];

    pub fn description(self) -> Description {
        match self {}
    }
}

#[derive(Default)]
pub struct Simulation {}

impl Simulation {
    /// Called at the start of each frame.
    pub fn update(&mut self, _ctx: &egui::Context, _workspace: &mut Workspace) {}

    pub fn status(&self, action: Action, _workspace: &Workspace) -> Status {
        match action {}
    }

    pub fn run(&mut self, action: Action, _ctx: &egui::Context, _workspace: &mut Workspace) {
        match action {}
    }

    /// Fills [`Pane::Simulation`] or [`Pane::Tests`].
    pub fn show(&mut self, ui: &mut Ui, pane: Pane, _workspace: &mut Workspace) {
        widgets::placeholder(ui, pane.icon(), "No simulation is running.");
    }

    /// Adds to the right end of the bar above the diagram.
    pub fn show_in_breadcrumb(&mut self, _ui: &mut Ui, _workspace: &mut Workspace) {}

    /// Adds to the top of the context menu of the canvas.
    pub fn show_in_context_menu(&mut self, _ui: &mut Ui, _workspace: &mut Workspace) {}

    /// Whether the simulation has something to show on the page in view.
    pub fn decorates(&self, _workspace: &Workspace) -> bool {
        false
    }

    /// Called in each frame for each item in view, if it [`Self::decorates`].
    pub fn decoration(&self, _item: &Item, _workspace: &Workspace) -> Decoration {
        Decoration::default()
    }

    /// An item was clicked. Returns whether that is dealt with, so that a double click does not edit or open it.
    pub fn click(&mut self, _item: &Item, _is_double: bool, _workspace: &mut Workspace) -> bool {
        false
    }
}
