//! Selecting with a rubber band.

use egui::{Stroke, StrokeKind};
use syncline_diagram::{Bounds, Pos};
use syncline_model::ElementId;

use super::{Brush, Drag, Pointer, Press, Sequel};
use crate::theme::colors;
use crate::workspace::Workspace;

pub struct Band {
    from: Pos,
    to: Pos,
    before: Vec<ElementId>,
    adds: bool,
}

impl Band {
    pub fn new(press: Press, workspace: &Workspace) -> Self {
        Self {
            from: press.at,
            to: press.at,
            before: workspace.selection.iter().copied().collect(),
            adds: press.toggles,
        }
    }
}

impl Drag for Band {
    fn follow(&mut self, pointer: Pointer, workspace: &mut Workspace) {
        let Some(sheet) = workspace.sheet().filter(|_| self.to != pointer.at) else { return };
        self.to = pointer.at;
        let inside = sheet.scene.enclosed(Bounds::between(self.from, self.to));
        let kept = self.before.iter().copied().filter(|_| self.adds);
        let selection: Vec<_> = kept.chain(inside.iter().map(|item| item.element)).collect();
        workspace.select(selection);
    }

    fn paint(&self, brush: &Brush) {
        let (rect, accent) =
            (brush.view.rect_on_screen(Bounds::between(self.from, self.to)), colors(brush.painter.ctx()).accent);
        brush.painter.rect(rect, 2, accent.gamma_multiply(0.08), Stroke::new(1.0, accent), StrokeKind::Inside);
    }

    fn release(self: Box<Self>, _: &mut Workspace) -> Sequel {
        Sequel::Nothing
    }

    fn cancel(&self, workspace: &mut Workspace) {
        workspace.select(self.before.iter().copied());
    }
}
