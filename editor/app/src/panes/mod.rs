//! The panes around the canvas, and the views that take its place.

mod arrangement;
pub mod blocks;
pub mod declarations;
pub mod generation;
pub mod live_text;
pub mod problems;
pub mod properties;
pub mod text_editor;
pub mod tree;
pub mod uses;
pub mod variables;

pub use arrangement::{Arrangement, Dock, Pane};
use egui::Ui;
use syncline_model::ElementId;
use syncline_model::diagnostic::Severity;
use syncline_model::edit::{self, Field, Flag};
use syncline_model::graph::Element;

use crate::widgets::{self, Icon};
use crate::workspace::Workspace;

/// A cell that edits one text of an element, or stays empty if the element has no such text.
fn text_cell(ui: &mut Ui, workspace: &mut Workspace, element: Element, field: Field, title: &str) {
    let (id, Some(value)) = (element.tag().id, edit::text_of(element, field)) else { return };
    let owner = edit::text_of(element, Field::Name).unwrap_or_default();
    let is_named = field == Field::Name && workspace.naming.take_if(|named| *named == id).is_some();
    let is_faulty = field == Field::Name && has_error(workspace, id);
    let name = format!("{title} of {owner}");
    let inferred = inferred_text(workspace, id, field);
    let cell = widgets::Field::new(&name, &value)
        .hint(inferred.as_deref().unwrap_or_default())
        .key(title)
        .flat()
        .faulty(is_faulty)
        .focus(is_named);
    let cell = if field == Field::Comment { cell } else { cell.code() };
    if let Some(text) = cell.show(ui) {
        workspace.set_text(id, field, text);
    }
}

/// What the checker has found for a text that may be left empty.
fn inferred_text(workspace: &Workspace, id: ElementId, field: Field) -> Option<String> {
    let analysis = workspace.analysis().filter(|_| field == Field::Rate)?;
    analysis.found.rates.flow(id.into()).map(ToString::to_string)
}

/// A button that switches one flag of an element, if it has it.
fn flag_cell(ui: &mut Ui, workspace: &mut Workspace, element: Element, flag: Flag, icon: Icon) {
    let Some(on) = edit::flag_of(element, flag) else { return };
    let name = format!("{} {}", flag_title(flag), edit::text_of(element, Field::Name).unwrap_or_default());
    let toggle = |ui: &mut Ui| {
        ui.multiply_opacity(if on { 1.0 } else { 0.45 });
        widgets::icon_toggle(ui, icon, &name, on)
    };
    if ui.scope(toggle).inner.on_hover_text(flag_title(flag)).clicked() {
        workspace.set_flag(element.tag().id, flag, !on);
    }
}

fn flag_title(flag: Flag) -> &'static str {
    match flag {
        Flag::Private => "Private",
        Flag::Imported => "Imported",
        Flag::Function => "Function (no memory)",
        Flag::Clock => "Clock",
        Flag::Probe => "Probe",
        Flag::Hidden => "Hidden input",
        Flag::Initial => "Initial",
        Flag::Final => "Final",
        Flag::Resume => "Resume the target",
        Flag::Guarantee => "Guarantee",
    }
}

fn has_error(workspace: &Workspace, id: ElementId) -> bool {
    workspace.analysis().is_some_and(|analysis| analysis.worst_within(id) == Some(Severity::Error))
}

/// The content of a pane, with the margin that they share.
fn padded<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    egui::Frame::new().inner_margin(8).show(ui, content).inner
}
