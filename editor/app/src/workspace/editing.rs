//! The one way in which the model changes: a draft is edited, and becomes one step of the history.

use std::sync::Arc;
use std::time::Duration;

use syncline_diagram::{Bounds, STATE_SIZE, pos};
use syncline_model::ElementId;
use syncline_model::edit::{Edit, Field, Flag, History, Refusal};
use syncline_model::graph::{Display, Model};

use super::Workspace;
use super::draft::{Draft, Drawing, snap};
use crate::jobs::{self, Crash, Job};
use crate::notices::Tone;

/// How long the window waits for a slow edit before it goes on without it.
const PATIENCE: Duration = Duration::from_millis(80);

pub struct SlowEdit {
    pub label: &'static str,
    base: Arc<Model>,
    job: Option<Job<Result<Model, Refusal>>>,
}

impl Workspace {
    /// Makes all that `change` does one step to undo. If it is refused, nothing changes and the user is told why.
    pub fn change<T>(&mut self, label: &str, change: impl FnOnce(&mut Draft) -> Result<T, Refusal>) -> Option<T> {
        let mut draft = Draft::new(self);
        let outcome = jobs::guarded(|| Ok((change(&mut draft)?, draft.finish()?)));
        let (result, model) = self.accept(outcome)?;
        self.commit(label, model);
        Some(result)
    }

    /// A [`Self::change`] to the page in view.
    pub fn draw_on_page<T>(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Drawing) -> Result<T, Refusal>,
    ) -> Option<T> {
        let (operator, page, is_text) =
            self.sheet().map(|sheet| (sheet.operator_id(), sheet.page.diagram, sheet.page.is_text))?;
        if is_text {
            self.notices.post(
                Tone::Refused,
                "This page shows text. Double-click an equation to edit it, or draw on a New Page.",
            );
            return None;
        }
        self.change(label, |draft| change(&mut draft.page(operator, page)))
    }

    pub fn edit(&mut self, label: &str, edit: Edit) -> Option<Vec<ElementId>> {
        self.change(label, |draft| draft.apply(edit))
    }

    /// Returns whether the text was accepted.
    pub fn set_text(&mut self, id: ElementId, field: Field, text: String) -> bool {
        self.edit(if field == Field::Name { "Rename" } else { "Edit Text" }, Edit::SetText { id, field, text })
            .is_some()
    }

    pub fn set_flag(&mut self, id: ElementId, flag: Flag, on: bool) {
        self.edit("Change Property", Edit::SetFlag { id, flag, on });
    }

    /// Shows the content of a state or an action in its box, as text, or on a page of its own.
    pub fn set_display(&mut self, id: ElementId, display: Display) {
        self.draw_on_page("Change Display", |drawing| {
            let body = drawing.body(id)?;
            drawing.draft.apply(Edit::SetDisplay { id, display })?;
            let scene = drawing.scene()?;
            let held: Vec<_> =
                scene.items().iter().filter(|item| item.parent == Some(id) && item.path.is_empty()).collect();
            let ids: Vec<_> = held.iter().map(|item| item.element).collect();
            match held.iter().map(|item| item.bounds).reduce(Bounds::union) {
                Some(content) if !body.encloses(content) => {
                    drawing.move_by(&ids, snap(body.min + pos(16.0, 40.0) - content.min))?
                }
                None if display == Display::Split => drawing.resize(id, Bounds::new(body.min, STATE_SIZE))?,
                _ => {}
            }
            drawing.enclose(&ids)
        });
    }

    pub fn would_accept(&self, edit: Edit) -> bool {
        Draft::new(self).apply(edit).is_ok()
    }

    /// A [`Self::change`] that may take long, and so runs in the background. A newer edit cancels it.
    pub fn change_slowly(
        &mut self,
        label: &'static str,
        change: impl FnOnce(&mut Draft) -> Result<(), Refusal> + Send + 'static,
    ) {
        let mut draft = Draft::new(self);
        let job = Job::spawn(&self.ctx, move |_| change(&mut draft).and_then(|()| draft.finish()));
        self.slow_edit = Some(SlowEdit { label, base: self.model(), job: Some(job) });
        self.finish_slow_edit(PATIENCE);
    }

    pub(super) fn finish_slow_edit(&mut self, patience: Duration) {
        let Some(mut edit) = self.slow_edit.take() else { return };
        if !Arc::ptr_eq(&edit.base, self.document.model()) {
            return self.notices.post(Tone::Refused, format!("{} was cancelled by a newer edit.", edit.label));
        }
        match Job::finish_within(&mut edit.job, patience) {
            Some(outcome) => self.accept(outcome).into_iter().for_each(|model| self.commit(edit.label, model)),
            None => self.slow_edit = Some(edit),
        }
    }

    /// Undoes or redoes, and shows the operator that changed if the one in view did not.
    pub(super) fn travel(&mut self, step: fn(&mut History) -> bool) {
        let before = self.model();
        if !step(&mut self.document.history) {
            return;
        }
        let changed = super::settle::changed_operators(&before, self.document.model());
        self.model_changed();
        if let [(id, _)] = changed[..]
            && self.operator_id() != Some(id)
        {
            self.open(id);
        }
    }

    /// Puts another state of the model in the place of this one, as a step that can be undone.
    fn commit(&mut self, label: &str, model: Model) {
        if self.document.history.commit(label, model) {
            self.model_changed();
        }
    }

    fn accept<T>(&mut self, outcome: Result<Result<T, Refusal>, Crash>) -> Option<T> {
        self.ctx.request_repaint();
        let outcome = outcome.map_err(|crash| self.notices.post(Tone::Failed, crash)).ok()?;
        outcome.map_err(|refusal| self.notices.post(Tone::Refused, refusal)).ok()
    }
}
