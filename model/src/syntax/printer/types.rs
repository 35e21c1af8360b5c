//! Types and their definitions.

use super::{Printer, Style};
use crate::ast::{Note, NumericKind, Type, TypeDefinition, TypeKind, Variant};

impl Printer<'_> {
    pub(super) fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Named(name) if matches!(name.as_str(), "bool" | "char" | "int" | "real") => self.put(name),
            TypeKind::Named(path) => self.path(path),
            TypeKind::Applied { path, arguments } => {
                self.path(&path.text);
                self.bracketed("<<", arguments, ">>", Self::ty);
            }
            TypeKind::Variable(name) => self.quoted_name(name),
            TypeKind::Sized { signed, bits } => {
                self.exprs(if *signed { "signed<<" } else { "unsigned<<" }, std::slice::from_ref(bits), ">>");
            }
            TypeKind::Array { element, size } => {
                self.ty(element);
                self.put("^");
                self.closed_expr(size);
            }
            TypeKind::Struct(fields) => self.members(
                fields,
                |field| &field.notes,
                |printer, field| {
                    printer.name(&field.name.name);
                    printer.put(": ");
                    printer.ty(&field.ty);
                },
            ),
            TypeKind::Unparsed(text) => self.unparsed(text),
            TypeKind::Missing | TypeKind::Error => self.put("_"),
        }
    }

    pub(super) fn type_definition(&mut self, definition: &TypeDefinition) {
        match definition {
            TypeDefinition::Alias(ty) => self.ty(ty),
            TypeDefinition::Enum(enumerators) => {
                self.put("enum ");
                self.members(enumerators, |member| &member.notes, |printer, member| printer.name(&member.name.name));
            }
            TypeDefinition::Variant(variant) => {
                self.put("variant");
                self.type_parameters(variant);
                self.constructors(variant);
            }
        }
    }

    /// What follows the name in the declaration of a type.
    pub(super) fn declared_definition(&mut self, definition: &TypeDefinition) {
        if let TypeDefinition::Variant(variant) = definition {
            self.type_parameters(variant);
            self.put(" = variant");
            return self.constructors(variant);
        }
        self.put(" = ");
        self.type_definition(definition);
    }

    fn type_parameters(&mut self, variant: &Variant) {
        if !variant.parameters.is_empty() {
            self.bracketed("<<", &variant.parameters, ">>", |printer, parameter| printer.quoted_name(&parameter.name));
        }
    }

    fn constructors(&mut self, variant: &Variant) {
        self.put(" ");
        self.members(
            &variant.constructors,
            |constructor| &constructor.notes,
            |printer, constructor| {
                printer.name(&constructor.name.name);
                if !constructor.arguments.is_empty() {
                    printer.bracketed("(", &constructor.arguments, ")", Self::ty);
                }
            },
        );
    }

    fn members<T>(&mut self, members: &[T], notes: fn(&T) -> &[Note], member: fn(&mut Self, &T)) {
        if self.style != Style::Scade || members.iter().all(|next| notes(next).is_empty()) {
            return self.braced(members, |printer, next| {
                if printer.style == Style::Stored {
                    printer.exact_notes(notes(next));
                }
                member(printer, next);
            });
        }
        self.put("{");
        self.indented(|printer| {
            for (index, next) in members.iter().enumerate() {
                printer.comments(notes(next));
                printer.pragmas(notes(next));
                member(printer, next);
                printer.put_if(index + 1 < members.len(), ",");
                printer.end_line(notes(next));
            }
        });
        self.put("}");
    }

    pub(super) fn numeric_kind(&mut self, kind: NumericKind) {
        self.put(" ");
        self.put(kind.text());
    }
}
