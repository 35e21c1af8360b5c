//! Commands as menu items and buttons.

use egui::{Atom, Button, RichText, Ui};

use super::{
    BuildCommand, CanvasCommand, Command, FileCommand, GoCommand, ModelCommand, SelectionCommand, Status, WindowCommand,
};
use crate::panes::Pane;
use crate::simulation;
use crate::theme::{SMALL_SIZE, colors};
use crate::widgets::{self, icons};

type Groups = Vec<Vec<Command>>;

macro_rules! groups {
    ($([$($command:expr),*]),* $(,)?) => { vec![$(vec![$(Command::from($command)),*]),*] };
}

/// The menu bar: each menu's title, and its items between separators.
pub fn menus() -> Vec<(&'static str, Groups)> {
    use {BuildCommand::*, CanvasCommand::*, FileCommand::*, GoCommand::*};
    use {ModelCommand::*, SelectionCommand::*, WindowCommand::*};
    let mut view = groups![
        [ZoomIn, ZoomOut, ZoomToFit, ActualSize, Grid],
        [LeftPanes, RightPanes, BottomPanes],
        [LightTheme, DarkTheme, SystemTheme, Larger, Smaller],
    ];
    view.insert(1, Pane::ALL.iter().copied().map(Command::Show).collect());
    let simulate = simulation::Action::ALL.iter().copied().map(Command::Simulation).collect();
    vec![
        ("File", groups![[New, Open], [Save, SaveAs, Export, ExportPicture], [AddLibrary], [Close, Quit]]),
        ("Edit", groups![[Undo, Redo], [Cut, Copy, Paste, Duplicate, Delete], [SelectAll, EditInPlace], [SwitchForm]]),
        ("View", view),
        (
            "Go",
            groups![[Palette], [Back, Forward, Up], [Definition, Uses, NextProblem], [NextTab, PreviousTab, CloseTab]],
        ),
        (
            "Insert",
            groups![
                [Insert, InsertState, InsertAutomaton, InsertIfBlock, InsertWhenBlock, InsertNote],
                [NewOperator, NewTextOperator, NewPage],
                [NewPackage, NewType, NewVariant, NewConstant, NewSensor],
            ],
        ),
        (
            "Diagram",
            groups![
                [Tidy, Flip, FlipOver, Rotate, Extract],
                [AlignLeft, AlignRight, AlignTop, AlignMiddle],
                [AddPin, RemovePin],
                [WrapMap, WrapFold, WrapMapFold, WrapActivate, WrapRestart, Unwrap],
            ],
        ),
        ("Control", control_groups()),
        ("Simulate", vec![simulate]),
        ("Build", groups![[Generate, Validate], [SetRoot]]),
        ("Help", groups![[Shortcuts, About]]),
    ]
}

fn control_groups() -> Groups {
    use SelectionCommand::*;
    groups![
        [Initial, Final, OwnPage],
        [Strong, Weak, Synchro],
        [Resume, RaisePriority, LowerPriority, Fork],
        [AddBranch]
    ]
}

/// The context menu of the canvas, for the selection or for an empty spot.
pub fn canvas_groups(has_selection: bool) -> Groups {
    use {CanvasCommand::*, GoCommand::*, ModelCommand::*, SelectionCommand::*};
    if !has_selection {
        return groups![
            [Insert, InsertState, InsertAutomaton, InsertIfBlock, InsertWhenBlock, InsertNote],
            [Paste, SelectAll],
            [Tidy, ZoomToFit, Up],
        ];
    }
    let mut menu = groups![
        [EditInPlace, Definition, Uses],
        [AddPin, RemovePin, WrapMap, WrapFold, WrapMapFold, WrapActivate, WrapRestart, Unwrap],
    ];
    menu.extend(control_groups());
    menu.extend(groups![
        [Tidy, Flip, FlipOver, Rotate, Extract, AlignLeft, AlignRight, AlignTop, AlignMiddle],
        [Cut, Copy, Duplicate, Delete],
    ]);
    menu
}

/// Draws controls for commands, and collects the commands that are given with them.
pub struct Controls<'a> {
    status: &'a dyn Fn(Command) -> Status,
    pub given: Vec<Command>,
}

impl<'a> Controls<'a> {
    pub fn new(status: &'a dyn Fn(Command) -> Status) -> Self {
        Self { status, given: Vec::new() }
    }

    pub fn menu_bar(&mut self, ui: &mut Ui) {
        for (title, groups) in menus() {
            ui.menu_button(title, |ui| self.items(ui, &groups));
        }
    }

    /// A menu of those commands that can be given now.
    pub fn context_menu(&mut self, ui: &mut Ui, mut groups: Groups) {
        for group in &mut groups {
            group.retain(|&command| (self.status)(command) != Status::Disabled);
        }
        groups.retain(|group| !group.is_empty());
        self.items(ui, &groups);
    }

    fn items(&mut self, ui: &mut Ui, groups: &Groups) {
        for (index, group) in groups.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            for &command in group {
                let (status, description) = ((self.status)(command), command.description());
                let icon = if status == Status::On { icons::ICON_CHECK } else { description.icon };
                let keys = command.shortcut_text(ui);
                let shown = |ui: &mut Ui| item(ui, icon, description.label, &keys);
                if ui.add_enabled(status != Status::Disabled, shown).clicked() {
                    self.given.push(command);
                }
            }
        }
    }

    pub fn icon(&mut self, ui: &mut Ui, command: impl Into<Command>) {
        let command = command.into();
        let (status, description) = ((self.status)(command), command.description());
        let is_running = command == Command::Simulation(simulation::Action::Run) && status == Status::On;
        let icon = if is_running { icons::ICON_PAUSE } else { description.icon };
        let shown = |ui: &mut Ui| widgets::icon_toggle(ui, icon, description.label, status == Status::On);
        let response = ui.add_enabled(status != Status::Disabled, shown);
        self.note(response, command);
    }

    pub fn button(&mut self, ui: &mut Ui, command: impl Into<Command>, is_primary: bool) {
        let command = command.into();
        let description = command.description();
        let draw = if is_primary { widgets::primary_button } else { widgets::button };
        let shown = |ui: &mut Ui| draw(ui, Some(description.icon), description.label);
        let response = ui.add_enabled((self.status)(command) != Status::Disabled, shown);
        self.note(response, command);
    }

    fn note(&mut self, response: egui::Response, command: Command) {
        let tooltip = |ui: &mut Ui| {
            ui.horizontal(|ui| {
                ui.label(command.description().label);
                if !command.description().shortcuts.is_empty() {
                    widgets::key_cap(ui, &command.shortcut_text(ui));
                }
            });
        };
        if response.on_hover_ui(tooltip).clicked() {
            self.given.push(command);
        }
    }
}

/// One line of a menu.
pub fn item(ui: &mut Ui, icon: widgets::Icon, label: &str, keys: &str) -> egui::Response {
    let weak = colors(ui).weak;
    ui.set_min_width(210.0);
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.spacing_mut().button_padding.x = 6.0;
    let keys = RichText::new(format!("    {keys}")).size(SMALL_SIZE).color(weak);
    let atoms = (widgets::icon_text(icon, 15.0).color(weak), label, Atom::grow(), keys);
    ui.add(Button::new(atoms).gap(8.0).wrap_mode(egui::TextWrapMode::Extend)).accessible_name(label)
}
