//! Types and their definitions.

use super::{Printer, Style};
use crate::ast::{Note, NumericKind, Type, TypeDefinition, TypeKind};

impl Printer<'_> {
    pub(super) fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Named(name) if matches!(name.as_str(), "bool" | "char" | "int" | "real") => self.put(name),
            TypeKind::Named(path) => self.path(path),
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
        }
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
        self.put(match kind {
            NumericKind::Numeric => " numeric",
            NumericKind::Integer => " integer",
            NumericKind::Signed => " signed",
            NumericKind::Unsigned => " unsigned",
            NumericKind::Float => " float",
        });
    }
}
