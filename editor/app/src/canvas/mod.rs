//! The drawing surface. It turns gestures into edits, and holds no logic of the model.

mod actions;
mod arrange;
pub mod camera;
mod clipboard;
mod control;
mod drags;
mod gesture;
mod grip;
mod hints;
mod inline;
pub mod insertion;
pub mod library;
mod matching;
mod offers;
pub mod paint;
mod quick_insert;
pub mod rates;
mod render;
mod values;

use egui::{Event, Id, Key, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use rustc_hash::FxHashMap;
use syncline_diagram::Pos;
use syncline_model::ElementId;

pub use self::arrange::{run as run_on_selection, status as selection_status};
use self::camera::{Camera, Viewport};
use self::gesture::{Gesture, Sequel};
use self::inline::InlineEditor;
use self::insertion::{Insertion, Spot};
use self::quick_insert::QuickInsert;
pub use self::render::{Decoration, Emphasis};
use crate::simulation::Simulation;
use crate::workspace::{Sheet, Workspace};

/// A drag that comes this near an edge of the canvas scrolls it.
const SCROLL_MARGIN: f32 = 12.0;

#[derive(Default)]
pub struct Canvas {
    /// By page.
    cameras: FxHashMap<ElementId, Framing>,
    /// As it was last shown.
    view: Option<Viewport>,
    gesture: Gesture,
    popup: Option<Popup>,
    /// Where the pointer last was on the canvas, unless it has left for something else than a menu.
    aim: Option<Pos>,
    /// The parts that controls covered in the last frame.
    covered: Vec<Rect>,
    last_click: Option<(f64, Pos2)>,
    /// Something was typed since the pointer last moved, so what lies under it is no matter.
    is_pointer_parked: bool,
    clipboard: clipboard::Clipboard,
}

struct Framing {
    camera: Camera,
    /// Until the user pans, zooms or draws, the page stays fitted as the window changes size.
    follows_size: bool,
}

enum Popup {
    Insert(QuickInsert),
    Edit(InlineEditor),
}

/// What the canvas works with in one frame.
struct Stage<'a> {
    workspace: &'a mut Workspace,
    simulation: &'a mut Simulation,
    view: Viewport,
    has_grid: bool,
}

impl Canvas {
    pub fn view(&self) -> Option<Viewport> {
        self.view
    }

    /// Tells the canvas that a control lies over it, so that a press there is not its own.
    pub fn cover(&mut self, rect: Rect) {
        self.covered.push(rect);
    }

    /// Returns the response of the whole surface, for its context menu.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        simulation: &mut Simulation,
        has_grid: bool,
    ) -> egui::Response {
        let rect = ui.available_rect_before_wrap();
        let response = ui.interact(rect, Id::unique("canvas"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Diagram"));
        let Some(sheet) = workspace.sheet().cloned() else { return response };

        let pointer = ui.pointer_latest_pos().filter(|&at| self.is_exposed(ui, rect, at));
        self.covered.clear();
        let view = self.steer(ui, rect, pointer, &sheet, workspace);
        let mut stage = Stage { workspace, simulation, view, has_grid };
        if !response.context_menu_opened() {
            self.aim = pointer.map(|at| view.in_scene(at));
        }
        let sequel = self.follow_pointer(ui, pointer, &mut stage);
        self.continue_with(sequel, stage.workspace);
        self.take_dropped(ui, pointer, &mut stage);
        self.follow_keys(ui, stage.workspace);

        self.is_pointer_parked = ui.input(|input| {
            let is_moved = input.pointer.delta() != Vec2::ZERO || input.pointer.any_down();
            !is_moved && (self.is_pointer_parked || self.popup.is_some())
        });
        let grip = pointer.filter(|_| self.gesture.is_idle() && self.popup.is_none() && !self.is_pointer_parked);
        let grip = grip.and_then(|at| grip::at(stage.workspace, view, at, ui.input(|input| input.modifiers)));
        render::paint(&ui.painter_at(rect), &stage, &self.gesture, grip);
        if let Some(grip) = grip {
            hints::show(ui, grip, stage.workspace, stage.simulation);
        }
        let analysis = stage.workspace.analysis();
        if let Some(legend) = analysis.as_deref().and_then(|analysis| rates::Legend::of(analysis, stage.workspace)) {
            self.cover(legend.show(ui, rect));
        }
        self.show_popup(ui, &mut stage);
        response
    }

    fn is_exposed(&self, ui: &Ui, rect: Rect, at: Pos2) -> bool {
        // The rim belongs to the handles that resize the panes.
        rect.shrink(4.0).contains(at)
            && ui.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id())
            && !is_blocked(ui)
            && !self.covered.iter().any(|cover| cover.contains(at))
    }

    /// Moves the camera of the page as the wheel, a drag or a jump asks.
    fn steer(
        &mut self,
        ui: &Ui,
        rect: Rect,
        pointer: Option<Pos2>,
        sheet: &Sheet,
        workspace: &mut Workspace,
    ) -> Viewport {
        let fitted = || Camera::fitting(sheet.scene.bounds(), rect.size());
        let framing =
            self.cameras.entry(sheet.page.diagram).or_insert_with(|| Framing { camera: fitted(), follows_size: true });
        if let Some(old) = self.view.filter(|view| view.rect.size() != rect.size()) {
            let shows_all = |rect| {
                let view = Viewport { camera: framing.camera, rect };
                sheet.scene.bounds().is_none_or(|all| view.shown().encloses(all))
            };
            // A pane that opens must not hide a part of a page that was all in view.
            framing.follows_size |= shows_all(old.rect) && !shows_all(rect);
            if framing.follows_size {
                framing.camera = fitted();
            }
        }
        let before = framing.camera;
        let camera = &mut framing.camera;
        if let Some(at) = pointer {
            let (zoom, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            if zoom != 1.0 {
                camera.zoom_about(at - rect.min, zoom);
            }
            camera.pan(scroll);
        }
        match (&self.gesture, ui.pointer_latest_pos()) {
            (Gesture::Panning, _) => camera.pan(ui.input(|input| input.pointer.delta())),
            (Gesture::Dragging { .. }, Some(at)) if !rect.shrink(SCROLL_MARGIN).contains(at) => {
                let beyond = (rect.shrink(SCROLL_MARGIN).clamp(at) - at).clamp(Vec2::splat(-40.0), Vec2::splat(40.0));
                camera.pan(beyond * 20.0 * ui.input(|input| input.stable_dt.min(0.03)));
                ui.request_repaint();
            }
            _ => {}
        }
        if workspace.reveal.take().is_some() {
            let chosen = workspace.selection.iter().filter_map(|&id| sheet.scene.item(id)).map(|item| item.bounds);
            if let Some(bounds) = chosen.reduce(syncline_diagram::Bounds::union) {
                camera.reveal(bounds, rect.size());
            }
        }
        framing.follows_size &= framing.camera == before && self.gesture.is_idle() && self.popup.is_none();
        *self.view.insert(Viewport { camera: framing.camera, rect })
    }

    fn continue_with(&mut self, sequel: Sequel, workspace: &Workspace) {
        match sequel {
            Sequel::Nothing => {}
            Sequel::Describe { transition, state } => {
                let editor = InlineEditor::new(transition, inline::Subject::Main, workspace);
                self.popup = editor.map(|editor| Popup::Edit(editor.followed_by(state)));
            }
            Sequel::Insert(spot) => self.popup = QuickInsert::new(spot, workspace).map(Popup::Insert),
            Sequel::Edit(id, subject) => self.popup = InlineEditor::new(id, subject, workspace).map(Popup::Edit),
        }
    }

    /// Takes what was dragged here from another pane.
    fn take_dropped(&mut self, ui: &Ui, pointer: Option<Pos2>, stage: &mut Stage) {
        let Some(at) = pointer.filter(|_| ui.input(|input| input.pointer.primary_released())) else { return };
        if let Some(insertion) = egui::DragAndDrop::take_payload::<Insertion>(ui) {
            let sequel = insertion.insert(Spot::pointed(stage.view.in_scene(at)), stage.workspace);
            self.continue_with(sequel, stage.workspace);
        }
    }

    /// The canvas has the keyboard whenever nothing else has.
    fn follow_keys(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let is_taken = ui.memory(|memory| memory.focused().is_some()) || self.popup.is_some();
        if is_taken || is_blocked(ui) || egui::Popup::is_any_open(ui) || !self.gesture.is_idle() {
            return;
        }
        for event in ui.input(|input| input.events.clone()) {
            match event {
                // The box that opens reads the same event.
                Event::Text(text) if !text.trim().is_empty() => {
                    return self.continue_with(Sequel::Insert(self.spot(workspace)), workspace);
                }
                Event::Paste(text) => self.clipboard.paste(&text, self.spot(workspace), workspace),
                Event::Key { key: Key::Escape, pressed: true, .. } => workspace.select([]),
                Event::Key { key, pressed: true, modifiers, .. } if !modifiers.alt && !modifiers.command => {
                    let direction = match key {
                        Key::ArrowLeft => vec2(-1.0, 0.0),
                        Key::ArrowRight => vec2(1.0, 0.0),
                        Key::ArrowUp => vec2(0.0, -1.0),
                        Key::ArrowDown => vec2(0.0, 1.0),
                        _ => continue,
                    };
                    arrange::nudge(workspace, direction, modifiers.shift);
                }
                _ => {}
            }
        }
    }

    /// Where something new goes: under the pointer, or else in a free place in view.
    fn spot(&self, workspace: &Workspace) -> Spot {
        match (self.aim, self.view) {
            (Some(at), _) => Spot::pointed(at),
            (None, view) => Spot::free(workspace, view.map(|view| view.shown())),
        }
    }

    fn show_popup(&mut self, ui: &mut Ui, stage: &mut Stage) {
        let Some(mut popup) = self.popup.take() else { return };
        let (rect, outcome) = match &mut popup {
            Popup::Insert(insert) => insert.show(ui, stage.view, stage.workspace),
            Popup::Edit(editor) => editor.show(ui, stage.view, stage.workspace),
        };
        self.cover(rect);
        match outcome {
            None => self.popup = Some(popup),
            Some(sequel) => {
                ui.memory_mut(egui::Memory::stop_text_input);
                self.continue_with(sequel, stage.workspace);
                ui.request_repaint();
            }
        }
    }

    /// Ends what is being typed on the canvas: an edit is kept, and an insertion that was not chosen is dropped.
    pub fn finish_typing(&mut self, workspace: &mut Workspace) {
        self.try_to_finish_typing(workspace);
        self.popup = None;
    }

    /// The same, but text that is refused stays in its field.
    fn try_to_finish_typing(&mut self, workspace: &mut Workspace) {
        if let Some(Popup::Edit(mut editor)) = self.popup.take()
            && !editor.commit(workspace)
        {
            self.popup = Some(Popup::Edit(editor));
        }
    }
}

fn is_blocked(ctx: &egui::Context) -> bool {
    ctx.memory(|memory| memory.top_modal_layer().is_some())
}
