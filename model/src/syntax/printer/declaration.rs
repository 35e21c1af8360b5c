//! Files, packages, types, groups, constants and sensors.

use super::Printer;
use crate::ast::{Declaration, File, Ident, Note, Package, Visibility};

/// The keyword, the name and the notes of a declaration that can share its keyword with its neighbours.
fn block_item(declaration: &Declaration) -> Option<(&'static str, Ident, &[Note])> {
    match declaration {
        Declaration::Type(item) => Some(("type", item.name, &item.notes)),
        Declaration::Group(item) => Some(("group", item.name, &item.notes)),
        Declaration::Constant(item) => Some(("const", item.name, &item.notes)),
        Declaration::Sensor(item) => Some(("sensor", item.name, &item.notes)),
        Declaration::Open(_) | Declaration::Package(_) | Declaration::Operator(_) => None,
    }
}

fn stand_together(first: &Declaration, second: &Declaration) -> bool {
    std::mem::discriminant(first) == std::mem::discriminant(second)
        && !matches!(first, Declaration::Package(_) | Declaration::Operator(_))
}

impl Printer<'_> {
    pub(super) fn file(&mut self, file: &File) {
        self.paragraphs(&file.notes, |note| matches!(note, Note::Comment(_) | Note::TrailingComment(_)));
        if !file.declarations.is_empty() {
            self.out.blank_line();
        }
        self.declarations(&file.declarations);
        if file.notes.iter().any(|note| matches!(note, Note::ClosingComment(_))) {
            self.out.blank_line();
            self.paragraphs(&file.notes, |note| matches!(note, Note::ClosingComment(_)));
        }
        self.pragma_lines(&file.notes);
    }

    pub(super) fn declarations(&mut self, declarations: &[Declaration]) {
        for (index, run) in declarations.chunk_by(stand_together).enumerate() {
            if index > 0 {
                self.out.blank_line();
            }
            let Some((keyword, ..)) = block_item(&run[0]).filter(|_| run.len() > 1) else {
                run.iter().for_each(|declaration| self.declaration(declaration));
                continue;
            };
            self.put(keyword);
            self.indented(|printer| {
                for (index, declaration) in run.iter().enumerate() {
                    let Some((_, name, notes)) = block_item(declaration) else { continue };
                    if index > 0 {
                        printer.keep_blank_line(name.origin);
                    }
                    printer.comments(notes);
                    printer.item(declaration, notes);
                }
            });
        }
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Open(open) => {
                self.notes_above(&open.notes);
                self.put("open ");
                self.path(&open.package.text);
                self.put(";");
                self.end_line(&open.notes);
            }
            Declaration::Package(package) => self.package(package),
            Declaration::Operator(operator) => self.operator(operator),
            _ => {
                let Some((keyword, _, notes)) = block_item(declaration) else { return };
                self.comments(notes);
                self.put(keyword);
                self.put(" ");
                self.item(declaration, notes);
            }
        }
    }

    pub(super) fn head(&mut self, visibility: Visibility, imported: bool, notes: &[Note], name: Ident) {
        self.put_if(visibility == Visibility::Private, "private ");
        self.put_if(imported, "imported ");
        self.pragmas(notes);
        self.ranged(name.origin, |printer| printer.name(&name.name));
    }

    fn package(&mut self, package: &Package) {
        self.paragraphs(&package.notes, |note| matches!(note, Note::Comment(_)));
        self.put("package ");
        self.head(package.visibility, false, &package.notes, package.name);
        self.indented(|printer| {
            printer.declarations(&package.declarations);
            printer.paragraphs(&package.notes, |note| matches!(note, Note::ClosingComment(_)));
        });
        self.put("end;");
        self.end_line(&package.notes);
    }

    fn item(&mut self, declaration: &Declaration, notes: &[Note]) {
        match declaration {
            Declaration::Type(ty) => {
                self.head(ty.visibility, ty.imported, notes, ty.name);
                if let Some(definition) = &ty.definition {
                    self.declared_definition(definition);
                }
                if let Some(kind) = ty.kind {
                    self.put(" is");
                    self.numeric_kind(kind);
                }
            }
            Declaration::Group(group) => {
                self.head(group.visibility, false, notes, group.name);
                self.bracketed(if group.members.is_empty() { " = (?" } else { " = (" }, &group.members, ")", Self::ty);
            }
            Declaration::Constant(constant) => {
                self.head(constant.visibility, constant.imported, notes, constant.name);
                self.put(": ");
                self.ty(&constant.ty);
                if let Some(value) = &constant.value {
                    self.definition(value);
                }
            }
            Declaration::Sensor(sensor) => {
                self.head(Visibility::Public, false, notes, sensor.name);
                self.put(": ");
                self.ty(&sensor.ty);
            }
            Declaration::Open(_) | Declaration::Package(_) | Declaration::Operator(_) => {}
        }
        self.put(";");
        self.end_line(notes);
    }
}
