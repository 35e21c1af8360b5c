//! The table of an operator's ports, local variables and signals.

use egui::{Sense, Ui};
use syncline_model::ElementId;
use syncline_model::edit::{self, Edit, Field, Flag, VariableRole};
use syncline_model::graph::{Definition, Element};

use super::{flag_cell, text_cell};
use crate::canvas::insertion::Insertion;
use crate::theme::colors;
use crate::widgets::table::{Cells, Table, Width};
use crate::widgets::{self, icons};
use crate::workspace::names::Nature;
use crate::workspace::{Workspace, lookup};

const ROLES: [(VariableRole, &str); 4] = [
    (VariableRole::Input, "Input"),
    (VariableRole::Output, "Output"),
    (VariableRole::Local, "Local"),
    (VariableRole::Signal, "Signal"),
];

const TEXTS: [(&str, Field, f32); 6] = [
    ("Name", Field::Name, 1.4),
    ("Type", Field::Type, 1.4),
    ("Last", Field::Last, 1.0),
    ("Default", Field::Default, 1.0),
    ("When", Field::Clock, 1.0),
    ("Rate", Field::Rate, 1.3),
];

#[derive(Clone, Copy)]
struct Line<'a> {
    element: Element<'a>,
    role: VariableRole,
    /// Its position among those of its role and scope, and how many they are.
    position: (usize, usize),
    /// The state or action that it is local to.
    inner_owner: Option<ElementId>,
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(definition) = workspace.operator().map(|operator| operator.definition.clone()) else {
        return widgets::placeholder(ui, icons::ICON_TABLE_ROWS, "Open an operator to see its variables.");
    };
    super::padded(ui, |ui| {
        if !workspace.is_editable(definition.tag.id) {
            ui.disable();
        }
        let lines = lines(&definition);
        let texts = TEXTS.iter().map(|&(title, _, share)| (title, Width::Share(share)));
        let columns = [("", Width::Fixed(28.0)), ("Kind", Width::Fixed(88.0))].into_iter().chain(texts);
        let columns = columns.chain([("Scope", Width::Share(0.8)), ("", Width::Fixed(88.0)), ("", Width::Fixed(84.0))]);
        let table = Table::new(ui, &columns.collect::<Vec<_>>());
        let newly_selected = workspace.selected().filter(|_| workspace.reveal.is_some());
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            for line in lines {
                let id = line.element.tag().id;
                let is_wanted = workspace.naming.or(newly_selected) == Some(id);
                table.row(ui, id, workspace.selection.contains(&id), is_wanted, |cells| {
                    row(cells, line, &definition, workspace)
                });
            }
        });
    });
}

/// The buttons that add a variable, for the title bar of the pane. They are laid out from the right.
pub fn buttons(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(operator) = workspace.operator_id().filter(|&id| workspace.is_editable(id)) else { return };
    let chosen = workspace
        .selected()
        .filter(|&id| workspace.operator().is_some_and(|shown| shown.definition.scope(id).is_some()));
    let scope = chosen.or(workspace.sheet().map(|sheet| sheet.page.owner));
    ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
    ui.visuals_mut().widgets.inactive.bg_stroke.color = egui::Color32::TRANSPARENT;
    ui.spacing_mut().button_padding.x = 5.0;
    for (role, label) in ROLES.into_iter().rev() {
        let owner = if matches!(role, VariableRole::Input | VariableRole::Output) { Some(operator) } else { scope };
        if let Some(owner) = owner
            && widgets::button(ui, Some(icons::ICON_ADD), label)
                .accessible_name(format!("Add {}", label.to_lowercase()))
                .clicked()
        {
            let add = Edit::AddVariable { owner, role, name: None, ty: "int32".into() };
            workspace.naming = workspace.change("Add Variable", |draft| draft.create(add));
        }
    }
}

fn lines<'a>(definition: &'a Definition) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    let mut add = |elements: Vec<Element<'a>>, role, inner_owner| {
        let count = elements.len();
        let line = |(index, element)| Line { element, role, position: (index, count), inner_owner };
        lines.extend(elements.into_iter().enumerate().map(line));
    };
    add(definition.inputs.iter().map(Element::Variable).collect(), VariableRole::Input, None);
    add(definition.outputs.iter().map(Element::Variable).collect(), VariableRole::Output, None);
    let mut scopes: Vec<_> = definition.graph().map(|scope| (None, scope)).into_iter().collect();
    definition.for_each_element(&mut |element, _| match element {
        Element::State(state) => scopes.push((Some(state.tag.id), &state.scope)),
        Element::Action(action) => scopes.push((Some(action.tag.id), &action.scope)),
        _ => {}
    });
    for (owner, scope) in scopes {
        add(scope.locals.iter().map(Element::Variable).collect(), VariableRole::Local, owner);
        add(scope.signals.iter().map(Element::Signal).collect(), VariableRole::Signal, owner);
    }
    lines
}

fn row(cells: &mut Cells, line: Line, definition: &Definition, workspace: &mut Workspace) {
    let Line { element, role, position: (index, count), .. } = line;
    let (id, name) = (element.tag().id, edit::text_of(element, Field::Name).unwrap_or_default());
    cells.cell(|ui| handle(ui, role, &name, id, workspace));
    cells.cell(|ui| {
        ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
        ui.visuals_mut().widgets.inactive.bg_stroke.color = egui::Color32::TRANSPARENT;
        ui.spacing_mut().button_padding.x = 6.0;
        let options = if role == VariableRole::Signal { &ROLES[3..] } else { &ROLES[..3] };
        if let Some(role) = widgets::drop_down(ui, &format!("Kind of {name}"), role, options) {
            workspace.edit("Change Variable", Edit::MoveVariable { id, role, index: usize::MAX });
        }
    });
    for (title, field, _) in TEXTS {
        cells.cell(|ui| text_cell(ui, workspace, element, field, title));
    }
    cells.cell(|ui| {
        if let Some(owner) = line.inner_owner.and_then(|owner| lookup::inside(definition, owner)) {
            let scope = edit::text_of(owner, Field::Name).unwrap_or_else(|| "a branch".into());
            ui.add_space(6.0);
            ui.add(egui::Label::new(egui::RichText::new(scope).weak()).truncate());
        }
    });
    cells.cell(|ui| {
        flag_cell(ui, workspace, element, Flag::Clock, icons::ICON_SCHEDULE);
        flag_cell(ui, workspace, element, Flag::Probe, icons::ICON_VISIBILITY);
        if role == VariableRole::Input {
            flag_cell(ui, workspace, element, Flag::Hidden, icons::ICON_VERTICAL_ALIGN_BOTTOM);
        }
    });
    cells.cell(|ui| {
        let moves = [
            (icons::ICON_ARROW_UPWARD, "up", index.checked_sub(1)),
            (icons::ICON_ARROW_DOWNWARD, "down", Some(index + 1)),
        ];
        for (icon, direction, to) in moves {
            let to = to.filter(|&to| to < count && role != VariableRole::Signal);
            let button = |ui: &mut Ui| widgets::icon_button(ui, icon, &format!("Move {name} {direction}"));
            if let (true, Some(index)) = (ui.add_enabled(to.is_some(), button).clicked(), to) {
                workspace.edit("Move Variable", Edit::MoveVariable { id, role, index });
            }
        }
        if widgets::icon_button(ui, icons::ICON_DELETE, &format!("Delete {name}")).clicked() {
            workspace.delete(vec![id]);
        }
    });
}

/// The icon of a line, which selects it and can be dragged to the canvas.
fn handle(ui: &mut Ui, role: VariableRole, name: &str, id: ElementId, workspace: &mut Workspace) {
    let (nature, text) = match role {
        VariableRole::Input => (Nature::Input, name.to_owned()),
        VariableRole::Output => (Nature::Output, format!("{name} = _")),
        VariableRole::Local => (Nature::Local, name.to_owned()),
        VariableRole::Signal => (Nature::Signal, format!("'{name}")),
    };
    let (rect, response) = ui.allocate_exact_size(egui::Vec2::splat(24.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Select {name}")));
    let (icon, color) = nature.icon(colors(ui));
    widgets::paint_icon(ui.painter(), rect.center(), icon, 16.0, color);
    response.dnd_set_drag_payload(Insertion::text(text));
    if response.on_hover_cursor(egui::CursorIcon::Grab).on_hover_text("Drag to the diagram").clicked() {
        workspace.select([id]);
    }
}
