//! The tables of a package: its types, constants, sensors, groups and opened packages.

use egui::Ui;
use syncline_model::ElementId;
use syncline_model::ast::TypeDefinition;
use syncline_model::edit::{Field, Flag, NewDeclaration};
use syncline_model::graph::{Declaration, Element};

use super::{flag_cell, text_cell};
use crate::commands::GoCommand;
use crate::theme::colors;
use crate::widgets::table::{Table, Width};
use crate::widgets::{self, icons};
use crate::workspace::{Workspace, lookup};

struct Section {
    kind: NewDeclaration,
    title: &'static str,
    noun: &'static str,
    holds: fn(&Declaration) -> bool,
    /// Each with its share of the width.
    columns: &'static [(&'static str, Field, f32)],
}

const NAME: (&str, Field, f32) = ("Name", Field::Name, 2.0);
const COMMENT: (&str, Field, f32) = ("Comment", Field::Comment, 2.0);

fn is_variant(declaration: &Declaration) -> bool {
    matches!(declaration, Declaration::Type(ty) if matches!(ty.item.definition, Some(TypeDefinition::Variant(_))))
}

const SECTIONS: [Section; 6] = [
    Section {
        kind: NewDeclaration::Type,
        title: "Types",
        noun: "type",
        holds: |declaration| matches!(declaration, Declaration::Type(_)) && !is_variant(declaration),
        columns: &[NAME, ("Definition", Field::Type, 4.5), COMMENT],
    },
    Section {
        kind: NewDeclaration::Variant,
        title: "Variants",
        noun: "variant",
        holds: is_variant,
        columns: &[NAME, ("Definition", Field::Type, 4.5), COMMENT],
    },
    Section {
        kind: NewDeclaration::Constant,
        title: "Constants",
        noun: "constant",
        holds: |declaration| matches!(declaration, Declaration::Constant(_)),
        columns: &[NAME, ("Type", Field::Type, 1.5), ("Value", Field::Value, 3.0), COMMENT],
    },
    Section {
        kind: NewDeclaration::Sensor,
        title: "Sensors",
        noun: "sensor",
        holds: |declaration| matches!(declaration, Declaration::Sensor(_)),
        columns: &[NAME, ("Type", Field::Type, 4.5), COMMENT],
    },
    Section {
        kind: NewDeclaration::Group,
        title: "Groups",
        noun: "group",
        holds: |declaration| matches!(declaration, Declaration::Group(_)),
        columns: &[NAME, ("Members", Field::Type, 4.5), COMMENT],
    },
    Section {
        kind: NewDeclaration::Open,
        title: "Opened packages",
        noun: "opened package",
        holds: |declaration| matches!(declaration, Declaration::Open(_)),
        columns: &[("Package", Field::Name, 1.0)],
    },
];

pub fn show(ui: &mut Ui, package: Option<ElementId>, workspace: &mut Workspace) {
    let model = workspace.model();
    let members: Vec<&Declaration> = match package.and_then(|id| lookup::declaration(&model, id)) {
        Some(Declaration::Package(package)) => package.declarations.iter().collect(),
        _ => model.units.iter().flat_map(|unit| unit.declarations()).collect(),
    };
    let is_editable = package.is_none_or(|id| workspace.is_editable(id));
    let wanted = workspace.reveal.take().and_then(|place| place.element()).or(workspace.naming);
    ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, colors(ui).surface);
    egui::ScrollArea::vertical().id_salt(package).auto_shrink(false).show(ui, |ui| {
        egui::Frame::new().inner_margin(egui::Margin::symmetric(24, 16)).show(ui, |ui| {
            if !is_editable {
                ui.disable();
            }
            for section in &SECTIONS {
                ui.horizontal(|ui| {
                    ui.label(egui::RichText::new(section.title).font(crate::theme::bold(14.0)));
                    if widgets::icon_button(ui, icons::ICON_ADD, &format!("Add {}", section.noun)).clicked() {
                        workspace.declare_in(package, section.kind);
                    }
                });
                let rows: Vec<_> = members.iter().copied().filter(|member| (section.holds)(member)).collect();
                if !rows.is_empty() {
                    ui.push_id(section.title, |ui| table(ui, section, &rows, wanted, workspace));
                }
                ui.add_space(14.0);
            }
        });
    });
}

fn table(ui: &mut Ui, section: &Section, rows: &[&Declaration], wanted: Option<ElementId>, workspace: &mut Workspace) {
    let texts = section.columns.iter().map(|&(title, _, share)| (title, Width::Share(share)));
    let table = Table::new(ui, &texts.chain([("", Width::Fixed(56.0)), ("", Width::Fixed(56.0))]).collect::<Vec<_>>());
    for &declaration in rows {
        let (id, element) = (declaration.tag().id, Element::Declaration(declaration));
        table.row(ui, id, workspace.selection.contains(&id), wanted == Some(id), |cells| {
            for &(title, field, _) in section.columns {
                cells.cell(|ui| text_cell(ui, workspace, element, field, title));
            }
            cells.cell(|ui| {
                flag_cell(ui, workspace, element, Flag::Private, icons::ICON_LOCK);
                flag_cell(ui, workspace, element, Flag::Imported, icons::ICON_EXTENSION);
            });
            cells.cell(|ui| {
                if widgets::icon_button(ui, icons::ICON_MANAGE_SEARCH, &format!("Find uses of {}", declaration.name()))
                    .clicked()
                {
                    workspace.select([id]);
                    workspace.give(GoCommand::Uses);
                }
                if widgets::icon_button(ui, icons::ICON_DELETE, &format!("Delete {}", declaration.name())).clicked() {
                    workspace.delete(vec![id]);
                }
            });
        });
    }
}
