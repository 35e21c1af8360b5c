//! Cut, copy, paste and duplicate.

use syncline_diagram::{Bounds, ItemKind};
use syncline_model::ElementId;
use syncline_model::edit::{self, Clip, Edit};

use super::insertion::{Insertion, Spot, clearance};
use crate::workspace::Workspace;
use crate::workspace::draft::snap;

/// The system's clipboard holds the Scade text. While it still does, a paste uses the blocks as they were drawn.
#[derive(Default)]
pub struct Clipboard {
    copied: Option<Clip>,
}

impl Clipboard {
    /// Returns whether there was something to copy.
    pub fn copy(&mut self, workspace: &Workspace) -> bool {
        let Some(clip) = copy_selection(workspace) else { return false };
        workspace.ctx().copy_text(clip.text.clone());
        self.copied = Some(clip);
        true
    }

    pub fn paste(&self, text: &str, spot: Spot, workspace: &mut Workspace) {
        match self.copied.as_ref().filter(|clip| clip.text.trim() == text.trim()) {
            Some(clip) => paste_clip("Paste", clip.clone(), spot, workspace),
            None => drop(Insertion::text(text).insert(spot, workspace)),
        }
    }
}

fn copy_selection(workspace: &Workspace) -> Option<Clip> {
    let ids: Vec<ElementId> = workspace.selection.iter().copied().collect();
    edit::copy(workspace.document.model(), &ids)
}

/// Puts a copy of the selection below it.
pub fn duplicate(workspace: &mut Workspace) -> Option<()> {
    let scene = &workspace.sheet()?.scene;
    let chosen = workspace.selection.iter().filter_map(|&id| scene.item(id)).filter(|item| item.path.is_empty());
    let bounds = chosen.map(|item| item.body).reduce(Bounds::union)?;
    let just_outside = bounds.min - syncline_diagram::pos(0.5, 0.5);
    paste_clip("Duplicate", copy_selection(workspace)?, Spot::pointed(just_outside), workspace);
    Some(())
}

fn paste_clip(label: &str, clip: Clip, spot: Spot, workspace: &mut Workspace) {
    let Some(sheet) = workspace.sheet().cloned() else { return };
    let owner = spot.owner(&sheet);
    let pasted = workspace.draw_on_page(label, |drawing| {
        let (diagram, automaton) = (drawing.page, spot.automaton(&sheet));
        let made = drawing.draft.apply(Edit::Paste { owner, diagram, automaton, clip })?;
        let scene = drawing.scene_of(&made)?;
        let bodies = scene.items().iter().filter(|item| item.path.is_empty()).map(|item| item.body);
        match bodies.reduce(Bounds::union) {
            Some(bounds) => {
                let shift = snap(spot.at - bounds.min);
                let has_states = scene.items().iter().any(|item| item.kind == ItemKind::State);
                let ground = automaton.filter(|_| has_states);
                drawing.move_by(&made, shift + clearance(bounds.translate(shift), owner, ground, &sheet))?;
            }
            None => drawing.tidy(&made, Some(snap(spot.at)))?,
        }
        drawing.enclose(&made).map(|()| made)
    });
    if let Some(pasted) = pasted {
        workspace.reveal = pasted.first().map(|&id| id.into());
        workspace.select(pasted);
    }
}
