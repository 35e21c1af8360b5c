//! The commands that need the canvas itself: its camera, its pointer or its clipboard.

use syncline_diagram::ItemKind;

use super::camera::Camera;
use super::gesture::Sequel;
use super::inline::Subject;
use super::insertion::Insertion;
use super::{Canvas, Framing, clipboard, library};
use crate::commands::{CanvasCommand, Command, Status};
use crate::panes::Pane;
use crate::workspace::Workspace;

const ZOOM_STEP: f32 = 1.25;

impl Canvas {
    pub fn status(command: CanvasCommand, workspace: &Workspace) -> Status {
        use CanvasCommand::*;
        let sheet = workspace.sheet();
        let is_editable = sheet.is_some_and(|sheet| sheet.is_editable);
        let has_selection =
            sheet.is_some_and(|sheet| workspace.selection.iter().any(|&id| sheet.scene.item(id).is_some()));
        let is_wire = |id| {
            sheet.and_then(|sheet| sheet.scene.item(id)).is_some_and(|item| matches!(item.kind, ItemKind::Wire { .. }))
        };
        Status::enabled_if(match command {
            Copy => has_selection,
            Cut | Duplicate => has_selection && is_editable,
            EditInPlace => workspace.selected().is_some_and(|id| workspace.is_editable(id) && !is_wire(id)),
            SelectAll | ZoomIn | ZoomOut | ZoomToFit | ActualSize => sheet.is_some(),
            Paste | Insert | InsertState | InsertAutomaton | InsertIfBlock | InsertWhenBlock | InsertNote => {
                is_editable
            }
        })
    }

    pub fn run(&mut self, command: CanvasCommand, workspace: &mut Workspace) -> Option<()> {
        match command {
            CanvasCommand::Cut => {
                self.clipboard.copy(workspace).then_some(())?;
                workspace.delete(workspace.selection.iter().copied().collect());
            }
            CanvasCommand::Copy => drop(self.clipboard.copy(workspace)),
            CanvasCommand::Paste => workspace.ctx().send_viewport_cmd(egui::ViewportCommand::RequestPaste),
            CanvasCommand::Duplicate => clipboard::duplicate(workspace)?,
            CanvasCommand::SelectAll => {
                let all: Vec<_> = workspace.sheet()?.scene.items().iter().map(|item| item.element).collect();
                workspace.select(all);
            }
            CanvasCommand::EditInPlace => self.edit_selected(workspace)?,
            CanvasCommand::ZoomIn => self.zoom(workspace, |zoom| zoom * ZOOM_STEP)?,
            CanvasCommand::ZoomOut => self.zoom(workspace, |zoom| zoom / ZOOM_STEP)?,
            CanvasCommand::ActualSize => self.zoom(workspace, |_| 1.0)?,
            CanvasCommand::ZoomToFit => {
                let sheet = workspace.sheet()?;
                let camera = Camera::fitting(sheet.scene.bounds(), self.view?.rect.size());
                self.cameras.insert(sheet.page.diagram, Framing { camera, follows_size: true });
            }
            CanvasCommand::Insert => self.continue_with(Sequel::Insert(self.spot(workspace)), workspace),
            CanvasCommand::InsertState => self.insert(&Insertion::State(None), workspace),
            CanvasCommand::InsertAutomaton => self.insert(&Insertion::Automaton, workspace),
            CanvasCommand::InsertIfBlock => self.insert(&Insertion::text(library::IF_BLOCK), workspace),
            CanvasCommand::InsertWhenBlock => self.insert(&Insertion::text(library::WHEN_BLOCK), workspace),
            CanvasCommand::InsertNote => self.insert(&Insertion::Note(String::new()), workspace),
        }
        Some(())
    }

    /// Inserts under the pointer, or else in a free place.
    pub fn insert(&mut self, insertion: &Insertion, workspace: &mut Workspace) {
        let sequel = insertion.insert(self.spot(workspace), workspace);
        self.continue_with(sequel, workspace);
    }

    fn edit_selected(&mut self, workspace: &mut Workspace) -> Option<()> {
        let id = workspace.selected()?;
        if workspace.sheet().is_some_and(|sheet| sheet.scene.item(id).is_some()) {
            self.continue_with(Sequel::Edit(id, Subject::Main), workspace);
        } else if workspace.path_of(id).is_some() {
            workspace.rename(id);
        } else {
            workspace.naming = Some(id);
            workspace.give(Command::Show(Pane::Variables));
        }
        Some(())
    }

    /// Zooms about the pointer, or else about the middle.
    fn zoom(&mut self, workspace: &Workspace, new_zoom: impl FnOnce(f32) -> f32) -> Option<()> {
        let (view, framing) = (self.view?, self.cameras.get_mut(&workspace.sheet()?.page.diagram)?);
        let anchor = self.aim.map_or(view.rect.center(), |at| view.on_screen(at));
        framing.camera.zoom_about(anchor - view.rect.min, new_zoom(framing.camera.zoom) / framing.camera.zoom);
        framing.follows_size = false;
        Some(())
    }
}
