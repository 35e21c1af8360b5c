//! Unlimited undo. A step is a whole model, which shares with its neighbours every declaration that it did not change.

use std::sync::Arc;

use crate::graph::{Declaration, Model, Unit, UnitContent};

#[derive(Debug)]
pub struct History {
    present: Arc<Model>,
    past: Vec<Step>,
    future: Vec<Step>,
}

/// A change, and the model on its other side.
#[derive(Debug)]
struct Step {
    label: String,
    model: Arc<Model>,
}

impl History {
    pub fn new(model: Model) -> Self {
        Self { present: Arc::new(model), past: Vec::new(), future: Vec::new() }
    }

    /// Undo and redo bring back the very same `Arc`.
    pub fn model(&self) -> &Arc<Model> {
        &self.present
    }

    /// Makes one step of all the edits that led from the present model to `model`. If they changed nothing, there
    /// is no step, and the result is false.
    pub fn commit(&mut self, label: &str, model: Model) -> bool {
        if is_untouched(&self.present, &model) {
            return false;
        }
        let model = std::mem::replace(&mut self.present, Arc::new(model));
        self.past.push(Step { label: label.to_owned(), model });
        self.future.clear();
        true
    }

    pub fn undo(&mut self) -> bool {
        travel(&mut self.present, &mut self.past, &mut self.future)
    }

    pub fn redo(&mut self) -> bool {
        travel(&mut self.present, &mut self.future, &mut self.past)
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.past.last().map(|step| step.label.as_str())
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.future.last().map(|step| step.label.as_str())
    }
}

fn travel(present: &mut Arc<Model>, from: &mut Vec<Step>, to: &mut Vec<Step>) -> bool {
    let Some(mut step) = from.pop() else { return false };
    std::mem::swap(present, &mut step.model);
    to.push(step);
    true
}

fn pairwise<T>(old: &[T], new: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
    old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_same(old, new))
}

/// Goes by address where it can, since an edit that changes nothing copies nothing.
fn is_untouched(old: &Model, new: &Model) -> bool {
    old.settings == new.settings
        && pairwise(&old.references, &new.references, |old, new| old.written == new.written && old.target == new.target)
        && pairwise(&old.libraries, &new.libraries, Arc::ptr_eq)
        && pairwise(&old.units, &new.units, is_same_unit)
}

fn is_same_unit(old: &Unit, new: &Unit) -> bool {
    let has_same_content = match (&old.content, &new.content) {
        (UnitContent::Declarations(old), UnitContent::Declarations(new)) => pairwise(old, new, is_same_declaration),
        (UnitContent::Text { parsed: old, .. }, UnitContent::Text { parsed: new, .. }) => Arc::ptr_eq(old, new),
        _ => false,
    };
    has_same_content && (&old.path, old.dialect, &old.notes) == (&new.path, new.dialect, &new.notes)
}

fn is_same_declaration(old: &Declaration, new: &Declaration) -> bool {
    use Declaration::*;
    match (old, new) {
        (Open(old), Open(new)) => old.tag.id == new.tag.id && old.item == new.item,
        (Package(old), Package(new)) => {
            (old.tag.id, old.name, old.visibility, &old.notes) == (new.tag.id, new.name, new.visibility, &new.notes)
                && pairwise(&old.declarations, &new.declarations, is_same_declaration)
        }
        (Type(old), Type(new)) => old.tag.id == new.tag.id && (Arc::ptr_eq(old, new) || old.item == new.item),
        (Constant(old), Constant(new)) => old.tag.id == new.tag.id && (Arc::ptr_eq(old, new) || old.item == new.item),
        (Group(old), Group(new)) => old.tag.id == new.tag.id && old.item == new.item,
        (Sensor(old), Sensor(new)) => old.tag.id == new.tag.id && old.item == new.item,
        (Operator(old), Operator(new)) => {
            Arc::ptr_eq(&old.definition, &new.definition)
                && (Arc::ptr_eq(&old.layout, &new.layout) || old.layout == new.layout)
        }
        _ => false,
    }
}
