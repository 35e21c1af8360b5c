//! The simulation pane: the controls of time along its top, lists at its left, and the charts.

use egui::{Align, Layout, Margin, RichText, Ui};

use super::run::{Rate, Run};
use super::{Action, Simulation, breaks, charts, flows};
use crate::commands::{Command, Status};
use crate::panes::problems;
use crate::theme::{ROW_HEIGHT, colors};
use crate::widgets::{self, icons};
use crate::workspace::Workspace;

const RATES: [(Rate, &str); 6] = [
    (Some(1), "1 cycle/s"),
    (Some(10), "10 cycles/s"),
    (Some(50), "50 cycles/s"),
    (Some(100), "100 cycles/s"),
    (Some(1000), "1000 cycles/s"),
    (None, "Full speed"),
];

#[derive(Default)]
pub struct State {
    list: List,
    tree: flows::Tree,
    breaks: breaks::Form,
    window: charts::Window,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum List {
    #[default]
    Inputs,
    Values,
    Breaks,
}

impl Simulation {
    pub(super) fn show_pane(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.run.is_none() && self.problems.is_empty() {
            return self.invite(ui, workspace);
        }
        let bar = egui::Frame::new().inner_margin(Margin::symmetric(8, 4));
        bar.show(ui, |ui| ui.horizontal(|ui| self.transport(ui, workspace)));
        if !self.problems.is_empty() {
            bar.show(ui, |ui| self.show_problems(ui, workspace));
        }
        let Some(run) = self.run.as_mut().filter(|_| self.problems.is_empty()) else { return };
        let State { list, tree, breaks, window } = &mut self.pane;
        let side = egui::Panel::left("simulation lists").default_size(300.0).size_range(180.0..=600.0).frame(bar);
        side.show(ui, |ui| {
            let faults = run.session.faults().entries().len();
            let breaks_title = if faults > 0 { format!("Breaks ({faults})") } else { "Breaks".into() };
            let titles = [(List::Inputs, "Inputs"), (List::Values, "Values"), (List::Breaks, &breaks_title)];
            ui.horizontal(|ui| {
                *list = widgets::segments(ui, *list, &titles).unwrap_or(*list);
                if *list == List::Inputs {
                    let next = RichText::new(format!("for cycle {}", run.session.cursor() + 1)).small().weak();
                    ui.add(egui::Label::new(next).truncate());
                }
            });
            match list {
                List::Inputs => tree.show_inputs(ui, run),
                List::Values => tree.show_values(ui, run, workspace),
                List::Breaks => breaks.show(ui, run, workspace),
            }
        });
        window.show(ui, run);
    }

    fn invite(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.is_preparing() {
            return widgets::placeholder(ui, icons::ICON_HOURGLASS, "Preparing the simulation…");
        }
        widgets::placeholder(ui, icons::ICON_MONITORING, "Any operator runs at once, with nothing to build.");
        ui.vertical_centered(|ui| {
            ui.add_enabled_ui(self.status(Action::Simulate, workspace) != Status::Disabled, |ui| {
                if widgets::primary_button(ui, Some(icons::ICON_PLAY_ARROW), "Start Simulation").clicked() {
                    workspace.give(Command::Simulation(Action::Simulate));
                }
            });
        });
    }

    fn show_problems(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        ui.horizontal(|ui| match &self.run {
            Some(run) if run.is_stale => drop(ui.weak("The run goes on from the same cycle once these are mended.")),
            Some(_) if ui.button("Back to the Run").clicked() => self.problems.clear(),
            _ => drop(ui.weak("This cannot be simulated yet.")),
        });
        if let Some(place) = problems::list(ui, &self.problems) {
            workspace.go_to(place);
        }
    }

    fn transport(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        ui.spacing_mut().item_spacing.x = 3.0;
        for action in [Action::Reset, Action::Back, Action::Run, Action::Step, Action::Stop] {
            action_button(ui, action, self.status(action, workspace), workspace);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for action in [Action::Load, Action::Save] {
                action_button(ui, action, self.status(action, workspace), workspace);
            }
            if self.files.is_saving() {
                ui.weak("Saving…");
            }
            if let Some(run) = self.sound_run() {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| timeline(ui, run));
            }
        });
    }
}

fn timeline(ui: &mut Ui, run: &mut Run) {
    ui.spacing_mut().item_spacing.x = 6.0;
    let rate = ui.allocate_ui(egui::vec2(112.0, ROW_HEIGHT), |ui| widgets::drop_down(ui, "Rate", run.rate, &RATES));
    run.rate = rate.inner.unwrap_or(run.rate);

    let (mut cycle, recorded) = (run.session.cursor(), run.session.recording().cycles());
    ui.weak("Cycle");
    let number = egui::DragValue::new(&mut cycle).range(0..=recorded).speed(0.2).update_while_editing(false);
    ui.add_sized([64.0, ui.spacing().interact_size.y], number).accessible_name("Cycle");
    ui.spacing_mut().slider_width = (ui.available_width() * 0.4).clamp(60.0, 420.0);
    ui.add(egui::Slider::new(&mut cycle, 0..=recorded).show_value(false).smart_aim(false)).accessible_name("Timeline");
    ui.weak(format!("of {recorded}"));
    if cycle != run.session.cursor() {
        run.seek(cycle);
        ui.request_repaint();
    }
    let is_replaying = run.session.machine().is_none();
    let (text, color) = match &run.remark {
        _ if is_replaying => ("Replaying…", colors(ui).weak),
        Some(remark) => (remark.as_str(), colors(ui).warning),
        None => (run.session.plan().root().path.as_str(), colors(ui).weak),
    };
    ui.add(egui::Label::new(RichText::new(text).color(color)).truncate());
}

/// The icon of a command. Its name differs from that of the toolbar's button for it.
pub fn action_button(ui: &mut Ui, action: Action, status: Status, workspace: &mut Workspace) {
    let (command, description) = (Command::Simulation(action), action.description());
    let (icon, name) = match action {
        Action::Run if status == Status::On => (icons::ICON_PAUSE, "Pause"),
        Action::Run => (description.icon, "Run"),
        Action::Step => (description.icon, "Step Forward"),
        _ => (description.icon, description.label),
    };
    let button = |ui: &mut Ui| widgets::icon_toggle(ui, icon, name, status == Status::On);
    let response = ui.add_enabled_ui(status != Status::Disabled, button).inner;
    if response.on_hover_text(format!("{name}  {}", command.shortcut_text(ui)).trim_end()).clicked() {
        workspace.give(command);
    }
}

pub fn action_text_button(ui: &mut Ui, action: Action, status: Status, workspace: &mut Workspace) {
    let description = action.description();
    let button = |ui: &mut Ui| widgets::button(ui, Some(description.icon), description.label);
    if ui.add_enabled_ui(status != Status::Disabled, button).inner.clicked() {
        workspace.give(Command::Simulation(action));
    }
}
