//! The state machine that follows the pointer.
//!
//! ```text
//! Idle ── press ──► Pressed ── move ──► Dragging ── release: one edit ──► Idle
//!   │                  └── release: a click ──► Idle      └── Escape: no edit ──► Idle
//!   └── middle button, or Space and press ──► Panning ── release ──► Idle
//! ```

use std::sync::Arc;

use egui::{CursorIcon, Key, Modifiers, PointerButton, Pos2, Ui};
use syncline_diagram::{ItemKind, LabelKind, PinState, Pos, Scene};
use syncline_model::ElementId;
use syncline_model::ast::ExprKind;
use syncline_model::edit::Field;
use syncline_model::graph::Element;

use super::drags::{self, Drag, Pointer};
use super::grip::{self, Grip, Hold};
use super::inline::Subject;
use super::insertion::{Insertion, Spot};
use super::{Canvas, Stage};
use crate::workspace::Workspace;

/// How far the pointer moves, on the screen, before a press is a drag.
const DRAG_DISTANCE: f32 = 4.0;
const DOUBLE_CLICK_SECONDS: f64 = 0.45;

#[derive(Default)]
pub enum Gesture {
    #[default]
    Idle,
    Pressed(Press),
    Panning,
    Dragging {
        drag: Box<dyn Drag>,
        /// What it started on. An undo or a change of page under the pointer cancels it.
        scene: Arc<Scene>,
    },
}

#[derive(Clone, Copy)]
pub struct Press {
    pub at: Pos,
    pub grip: Option<Grip>,
    /// It adds to the selection, or takes from it.
    pub toggles: bool,
}

/// What a gesture leads on to.
#[derive(Default)]
pub enum Sequel {
    #[default]
    Nothing,
    Insert(Spot),
    Edit(ElementId, Subject),
    /// The guard of a new transition, then the name of the new state that it leads to.
    Describe {
        transition: ElementId,
        state: ElementId,
    },
}

impl Gesture {
    pub fn is_idle(&self) -> bool {
        matches!(self, Self::Idle)
    }

    pub fn drag(&self) -> Option<&dyn Drag> {
        match self {
            Self::Dragging { drag, .. } => Some(drag.as_ref()),
            _ => None,
        }
    }
}

impl Canvas {
    /// `exposed` is the pointer, where it is over the bare canvas.
    pub(super) fn follow_pointer(&mut self, ui: &Ui, exposed: Option<Pos2>, stage: &mut Stage) -> Sequel {
        let (buttons, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        if let Some(at) = exposed.filter(|_| self.gesture.is_idle() && buttons.any_pressed()) {
            self.try_to_finish_typing(stage.workspace);
            self.gesture = begin(ui, at, modifiers, stage);
        }
        let is_escaped = !self.gesture.is_idle() && ui.input_mut(|input| input.consume_key(modifiers, Key::Escape));
        let on_screen = buttons.latest_pos().or(buttons.interact_pos());
        let pointer = on_screen.map(|at| Pointer {
            at: stage.view.in_scene(at),
            view: stage.view,
            snaps: !modifiers.alt,
            has_grid: stage.has_grid,
        });
        let (gesture, sequel) = match (std::mem::take(&mut self.gesture), pointer) {
            (Gesture::Dragging { drag, scene }, _) if is_escaped || !is_shown(&scene, stage.workspace) => {
                drag.cancel(stage.workspace);
                (Gesture::Idle, Sequel::Nothing)
            }
            (Gesture::Dragging { mut drag, scene }, pointer) => {
                pointer.inspect(|&pointer| drag.follow(pointer, stage.workspace));
                match buttons.primary_down() {
                    true => (Gesture::Dragging { drag, scene }, Sequel::Nothing),
                    false => (Gesture::Idle, drag.release(stage.workspace)),
                }
            }
            (Gesture::Pressed(press), Some(pointer)) if !is_escaped => {
                if pointer.at.distance(press.at) > stage.view.reach(DRAG_DISTANCE) {
                    (start_drag(press, pointer, stage.workspace), Sequel::Nothing)
                } else if buttons.primary_down() {
                    (Gesture::Pressed(press), Sequel::Nothing)
                } else {
                    let is_double = self.count_click(ui, stage.view.on_screen(press.at));
                    (Gesture::Idle, click(press, is_double, stage))
                }
            }
            (Gesture::Panning, _) if buttons.any_down() => {
                ui.set_cursor_icon(CursorIcon::Grabbing);
                (Gesture::Panning, Sequel::Nothing)
            }
            _ => (Gesture::Idle, Sequel::Nothing),
        };
        self.gesture = gesture;
        sequel
    }

    /// Returns whether this click is the second of two.
    fn count_click(&mut self, ui: &Ui, at: Pos2) -> bool {
        let now = ui.time();
        let follows =
            |(then, there): (f64, Pos2)| now - then < DOUBLE_CLICK_SECONDS && there.distance(at) < DRAG_DISTANCE;
        let is_double = self.last_click.is_some_and(follows);
        self.last_click = (!is_double).then_some((now, at));
        is_double
    }
}

fn is_shown(scene: &Arc<Scene>, workspace: &Workspace) -> bool {
    workspace.sheet().is_some_and(|sheet| Arc::ptr_eq(&sheet.scene, scene))
}

fn begin(ui: &Ui, at: Pos2, modifiers: Modifiers, stage: &mut Stage) -> Gesture {
    let is_pressed = |button| ui.input(|input| input.pointer.button_pressed(button));
    let grip = grip::at(stage.workspace, stage.view, at, modifiers);
    if is_pressed(PointerButton::Secondary) {
        match grip.filter(|grip| grip.hold != Hold::Inside || stage.workspace.selection.contains(&grip.element)) {
            Some(grip) if stage.workspace.selection.contains(&grip.element) => {}
            grip => stage.workspace.select(grip.map(|grip| grip.element)),
        }
        Gesture::Idle
    } else if egui::Popup::is_any_open(ui) {
        Gesture::Idle
    } else if is_pressed(PointerButton::Middle) || ui.input(|input| input.key_down(Key::Space)) {
        Gesture::Panning
    } else if is_pressed(PointerButton::Primary) {
        Gesture::Pressed(Press { at: stage.view.in_scene(at), grip, toggles: modifiers.shift || modifiers.command })
    } else {
        Gesture::Idle
    }
}

fn start_drag(press: Press, pointer: Pointer, workspace: &mut Workspace) -> Gesture {
    let Some(sheet) = workspace.sheet().cloned() else { return Gesture::Idle };
    let Some(mut drag) = drags::start(press, pointer.view, &sheet, workspace) else { return Gesture::Idle };
    drag.follow(pointer, workspace);
    Gesture::Dragging { drag, scene: sheet.scene }
}

fn click(press: Press, is_double: bool, stage: &mut Stage) -> Sequel {
    let workspace = &mut *stage.workspace;
    match press.grip.map(|grip| grip.element) {
        Some(id) if press.toggles => {
            if !workspace.selection.shift_remove(&id) {
                workspace.selection.insert(id);
            }
            return Sequel::Nothing;
        }
        None if press.toggles => return Sequel::Nothing,
        id => workspace.select(id),
    }
    let Some(sheet) = workspace.sheet().cloned() else { return Sequel::Nothing };
    let item = press.grip.and_then(|grip| sheet.scene.item(grip.element));
    if item.is_some_and(|item| stage.simulation.click(item, is_double, workspace)) || !is_double {
        return Sequel::Nothing;
    }
    match press.grip.zip(item) {
        Some((grip, item)) => open(grip, item.kind, press.at, workspace),
        None => Sequel::Insert(Spot::pointed(press.at)),
    }
}

/// What a double click on an item does.
fn open(Grip { element, hold }: Grip, kind: ItemKind, at: Pos, workspace: &mut Workspace) -> Sequel {
    let edit = |field| Sequel::Edit(element, Subject::Text(field));
    match (hold, kind) {
        (Hold::Pin(pin), _) if !pin.is_output() && pin.state != PinState::Wired => edit(Field::Pin(pin.index())),
        (Hold::Body(Some(LabelKind::Input(pin))), _) => edit(Field::Pin(pin)),
        (Hold::Body(Some(LabelKind::Body)), _) => edit(Field::Body),
        (Hold::Caption(LabelKind::Actions), _) => edit(Field::Actions),
        (Hold::Caption(LabelKind::Priority), _) => Sequel::Edit(element, Subject::Priority),
        (Hold::Inside, ItemKind::Automaton) => Insertion::State(None).insert(Spot::pointed(at), workspace),
        (Hold::Inside, _) if workspace.enter(element) => Sequel::Nothing,
        (Hold::Inside, _) => Sequel::Insert(Spot::pointed(at)),
        (Hold::Body(None | Some(LabelKind::Name)), ItemKind::Block) if is_call(element, workspace) => {
            workspace.go_to_definition(element);
            Sequel::Nothing
        }
        _ => Sequel::Edit(element, Subject::Main),
    }
}

fn is_call(id: ElementId, workspace: &Workspace) -> bool {
    let Some(Element::Block(block)) = workspace.sheet().and_then(|sheet| sheet.element(id)) else { return false };
    block.equation().is_some_and(|equation| !equation.as_text && matches!(equation.value.kind, ExprKind::Call { .. }))
}
