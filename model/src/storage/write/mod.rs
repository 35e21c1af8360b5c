//! From the graph form to records.

mod scope;

use std::path::Path;

use rayon::prelude::*;

use super::FORMAT;
use super::foreign::Foreign;
use super::records::{self as r, lines_of};
use crate::ast::{self, NumericKind, Visibility};
use crate::files::{real_path, relative_path, without_dots};
use crate::graph::{Body, Declaration, Layout, LibraryReference, Model, Operator, Tag, Tagged, Unit};
use crate::syntax::stored;
use crate::{Sources, with_large_stack};

pub fn model(model: &Model, folder: &Path) -> r::Model {
    let writer = Writer { folder, layout: &Layout::default() };
    let settings = &model.settings;
    let home = model.foreign.details.as_ref().and_then(|details| details.home.as_deref());
    let moved = |file: &str| match home {
        Some(home) if home != folder => relative_path(folder, &without_dots(&home.join(file))),
        _ => file.to_owned(),
    };
    let scenarios =
        settings.scenarios.iter().map(|it| r::Scenario { operator: it.operator.to_string(), file: moved(&it.file) });
    r::Model {
        format: Some(FORMAT),
        settings: r::Settings {
            root: settings.root.map(|root| root.to_string()),
            output_folder: settings.output_folder.clone(),
            with_main: settings.with_main,
            kcg_api: settings.kcg_api,
            unoptimised: settings.unoptimised,
            scenarios: scenarios.collect(),
        },
        libraries: model.references.iter().map(|reference| library(reference, folder)).collect(),
        units: model.units.iter().map(|unit| writer.unit(unit, &model.sources)).collect(),
        scade: Foreign::of(&model.foreign, folder),
    }
}

fn library(reference: &LibraryReference, folder: &Path) -> r::Library {
    let path = match &reference.target {
        Some(target) if real_path(&folder.join(&reference.written)) != real_path(target) => {
            relative_path(folder, &real_path(target))
        }
        _ => reference.written.clone(),
    };
    r::Library { id: reference.tag.id.to_string(), path }
}

fn notes(notes: &[ast::Note]) -> Vec<r::Note> {
    let note = |note: &ast::Note| match note.clone() {
        ast::Note::Comment(text) => r::Note::Comment(text),
        ast::Note::TrailingComment(text) => r::Note::Trailing(text),
        ast::Note::ClosingComment(text) => r::Note::Closing(text),
        ast::Note::Pragma(text) => r::Note::Pragma(text),
    };
    notes.iter().map(note).collect()
}

fn numeric(kind: NumericKind) -> r::Numeric {
    match kind {
        NumericKind::Numeric => r::Numeric::Numeric,
        NumericKind::Integer => r::Numeric::Integer,
        NumericKind::Signed => r::Numeric::Signed,
        NumericKind::Unsigned => r::Numeric::Unsigned,
        NumericKind::Float => r::Numeric::Float,
    }
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    folder: &'a Path,
    /// That of the operator that is being written.
    layout: &'a Layout,
}

impl Writer<'_> {
    fn tag(self, tag: &Tag) -> (r::Id, Foreign) {
        (tag.id.to_string(), Foreign::of(&tag.foreign, self.folder))
    }

    fn unit(self, unit: &Unit, sources: &Sources) -> r::Unit {
        let (id, scade) = self.tag(&unit.tag);
        let text = super::text_of(unit, sources).as_deref().map(lines_of);
        let (legacy, declarations) = (unit.dialect == ast::Dialect::Legacy, self.declarations(unit.declarations()));
        r::Unit { id, path: unit.path.clone(), legacy, notes: notes(&unit.notes), scade, text, declarations }
    }

    fn declarations(self, declarations: &[Declaration]) -> Vec<r::Declaration> {
        declarations.par_iter().map(|declaration| with_large_stack(|| self.declaration(declaration))).collect()
    }

    fn declaration(self, declaration: &Declaration) -> r::Declaration {
        let (id, scade) = self.tag(declaration.tag());
        let name = declaration.name().to_string();
        let is_private = |visibility| visibility == Visibility::Private;
        match declaration {
            Declaration::Open(open) => {
                r::Declaration::Open(Box::new(r::Open { id, package: name, notes: notes(&open.item.notes), scade }))
            }
            Declaration::Package(package) => r::Declaration::Package(Box::new(r::Package {
                id,
                name,
                private: is_private(package.visibility),
                notes: notes(&package.notes),
                scade,
                declarations: self.declarations(&package.declarations),
            })),
            Declaration::Type(ty) => r::Declaration::Type(Box::new(r::Type {
                id,
                name,
                private: is_private(ty.item.visibility),
                imported: ty.item.imported,
                is: ty.item.kind.map(numeric),
                definition: ty.item.definition.as_ref().map(stored),
                notes: notes(&ty.item.notes),
                scade,
            })),
            Declaration::Group(group) => r::Declaration::Group(Box::new(r::Group {
                id,
                name,
                private: is_private(group.item.visibility),
                types: group.item.members.iter().map(stored).collect(),
                notes: notes(&group.item.notes),
                scade,
            })),
            Declaration::Constant(constant) => r::Declaration::Constant(Box::new(r::Constant {
                id,
                name,
                private: is_private(constant.item.visibility),
                imported: constant.item.imported,
                r#type: stored(&constant.item.ty),
                value: constant.item.value.as_ref().map(stored),
                notes: notes(&constant.item.notes),
                scade,
            })),
            Declaration::Sensor(sensor) => {
                let (r#type, notes) = (stored(&sensor.item.ty), notes(&sensor.item.notes));
                r::Declaration::Sensor(Box::new(r::Sensor { id, name, r#type, notes, scade }))
            }
            Declaration::Operator(operator) => {
                let record = Box::new(r::Operator { id, name, scade, ..self.operator(operator) });
                match operator.definition.kind {
                    ast::OperatorKind::Function => r::Declaration::Function(record),
                    ast::OperatorKind::Node => r::Declaration::Node(record),
                }
            }
        }
    }

    fn operator(self, Operator { definition, layout }: &Operator) -> r::Operator {
        let mut record = r::Operator {
            private: definition.visibility == Visibility::Private,
            constraints: definition
                .constraints
                .iter()
                .map(|it| (it.variable.name.to_string(), numeric(it.kind)))
                .collect(),
            specializes: definition.specializes.map(|path| path.to_string()),
            wcet: definition.wcet.as_deref().map(stored),
            notes: notes(&definition.notes),
            sizes: definition.sizes.iter().map(|it| self.named(&it.tag, it.item.name, &it.item.notes)).collect(),
            inputs: self.variables(&definition.inputs),
            outputs: self.variables(&definition.outputs),
            ..r::Operator::default()
        };
        match &definition.body {
            Body::Imported => record.imported = true,
            Body::Text(text) => record.text = Some(lines_of(text)),
            Body::Graph(scope) => record.body = Writer { layout, ..self }.scope(scope, None),
        }
        record
    }

    fn named(self, tag: &Tag, name: ast::Ident, own_notes: &[ast::Note]) -> r::Named {
        let (id, scade) = self.tag(tag);
        r::Named { id, name: name.name.to_string(), notes: notes(own_notes), scade }
    }

    fn variables(self, variables: &[Tagged<ast::Variable>]) -> Vec<r::Variable> {
        variables.iter().map(|variable| self.variable(variable, false)).collect()
    }

    fn variable(self, Tagged { tag, item }: &Tagged<ast::Variable>, is_on_pin: bool) -> r::Variable {
        let (id, scade) = self.tag(tag);
        r::Variable {
            id,
            name: item.name.name.to_string(),
            r#type: item.ty.as_ref().map(stored),
            clock: item.is_clock,
            probe: item.is_probe,
            hidden: item.is_hidden,
            wire: (item.is_wire != is_on_pin).then_some(item.is_wire),
            rate: item.rate.as_deref().map(stored),
            due: item.due.as_deref().map(stored),
            wcet: item.wcet.as_deref().map(stored),
            when: item.when.as_deref().map(stored),
            default: item.default.as_deref().map(stored),
            last: item.last.as_deref().map(stored),
            notes: notes(&item.notes),
            scade,
        }
    }
}
