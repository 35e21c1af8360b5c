//! Type expressions, and the declarations of types, groups and sensors (reference, chapter 4 and 5.2).

use rustc_hash::FxHashMap;
use syncline_model::ast::{self, Ident};
use syncline_model::{Name, Place};

use super::names::Sort;
use super::{Findings, Typer};
use crate::codes;
use crate::declarations::{Item, Meaning};
use crate::instances::Condition;
use crate::typed::{Field, FileRole, Size, Spelling, Type, TypeKind};
use crate::wording::unfit_for_traces;

/// How many flows a group may hold, once flattened.
const MAX_GROUP_MEMBERS: usize = 10_000;

pub(super) type Spelled = (Type, Spelling);

const FAULTY: Spelled = (Type::ERROR, Spelling::Plain);

fn predefined(name: &str) -> Option<Type> {
    match name {
        "int" => Some(Type::INT32),
        "real" => Some(Type::FLOAT64),
        _ => Type::PREDEFINED.iter().find(|(text, ty)| *text == name && !ty.is_error()).map(|pair| pair.1),
    }
}

impl<'g> Typer<'g> {
    pub fn type_declaration(mut self, source: &ast::TypeDeclaration) -> (Spelled, Findings) {
        let (path, place) = (self.declaration.path, source.name.origin.0);
        self.check_imported("type", source.imported, source.definition.is_some(), "a definition");
        if source.kind.is_some() && !source.imported {
            let message = format!("`{path}` has a numeric kind, which only an imported type may have");
            self.report(codes::IMPORTED.at(place, message).with_help("remove `is ...`: its definition gives its kind"));
        }
        let plain = |kind| (Type::new(kind), Spelling::Plain);
        let ty = match &source.definition {
            Some(ast::TypeDefinition::Alias(ty)) => self.type_expr(ty),
            Some(ast::TypeDefinition::Enum(enumerators)) if enumerators.is_empty() => {
                self.unfinished(place, "an enumerator");
                FAULTY
            }
            Some(ast::TypeDefinition::Enum(enumerators)) => {
                plain(TypeKind::Enum { path, enumerators: enumerators.iter().map(|one| one.name.name).collect() })
            }
            Some(ast::TypeDefinition::Variant(variant)) => (self.variant_declaration(variant), Spelling::Plain),
            None if source.imported => plain(TypeKind::Imported { path, kind: source.kind }),
            None => FAULTY,
        };
        (ty, self.findings)
    }

    /// An imported declaration has no definition, and any other has one.
    pub(super) fn check_imported(&mut self, noun: &str, imported: bool, is_defined: bool, definition: &str) {
        let (path, place) = (self.declaration.path, self.tree.place);
        if imported && is_defined {
            let error = codes::IMPORTED.at(place, format!("the imported {noun} `{path}` cannot have {definition}"));
            self.report(error.with_help("remove one or the other: the host language defines what is imported"));
        } else if !imported && !is_defined {
            let error = codes::IMPORTED.at(place, format!("the {noun} `{path}` lacks {definition}"));
            self.report_lack(error.with_help("give it one, or declare it `imported`"));
        }
    }

    pub fn group(mut self, source: &ast::Group) -> (Vec<Spelled>, Findings) {
        let mut members = Vec::new();
        for member in &source.members {
            match self.group_members(member) {
                Some(inner) => members.extend_from_slice(inner),
                None => members.push(self.type_expr(member)),
            }
            if members.len() > MAX_GROUP_MEMBERS {
                let message = format!("a group holds at most {MAX_GROUP_MEMBERS} flows");
                self.report(codes::LIMIT.at(source.name.origin, message));
                return (vec![FAULTY], self.findings);
            }
        }
        if members.is_empty() {
            self.unfinished(source.name.origin.0, "a member of the group");
            members.push(FAULTY);
        }
        (members, self.findings)
    }

    pub fn sensor(mut self, source: &ast::Sensor) -> (Spelled, Findings) {
        (self.type_expr(&source.ty), self.findings)
    }

    /// The members of `source`, if it names a group.
    pub(super) fn group_members(&mut self, source: &ast::Type) -> Option<&'g [Spelled]> {
        let ast::TypeKind::Named(path) = source.kind else { return None };
        let id = self.globals.table.find(self.declaration.package, path).ok()?;
        let Item::Group(_) = self.globals.table.declarations[id].item else { return None };
        self.findings.uses.push(id);
        match &self.globals.meanings[id] {
            Meaning::Group(members) => Some(members),
            _ => Some(const { &[FAULTY] }),
        }
    }

    pub(super) fn type_expr(&mut self, source: &ast::Type) -> Spelled {
        let place = source.origin.0;
        let (ty, spelling) = match &source.kind {
            ast::TypeKind::Named(path) => self.named_type(*path, place),
            ast::TypeKind::Applied { path, arguments } => (self.applied_type(*path, arguments), Spelling::Plain),
            ast::TypeKind::Variable(name) => (self.type_variable(*name, place), Spelling::Plain),
            ast::TypeKind::Sized { signed, bits } => {
                let bits = self.size(bits);
                if bits != Size::Error {
                    self.require(Condition::Width(bits), place);
                }
                (Type::new(TypeKind::Sized { signed: *signed, bits }), Spelling::Plain)
            }
            ast::TypeKind::Array { element, size } => {
                let (element, spelling) = self.type_expr(element);
                let size = self.positive_size(size, "the size of an array");
                (self.bounded(Type::array(element, size), place), Spelling::Array(Box::new(spelling)))
            }
            ast::TypeKind::Struct(fields) => self.struct_type(fields, place),
            ast::TypeKind::Missing => {
                self.unfinished(place, "a type");
                FAULTY
            }
            ast::TypeKind::Unparsed(text) => {
                self.unparsed(place, *text, "a type");
                FAULTY
            }
            ast::TypeKind::Error => FAULTY,
        };
        self.faults += usize::from(ty.is_error());
        (ty, spelling)
    }

    pub(super) fn bounded(&mut self, ty: Type, place: Place) -> Type {
        if self.require(Condition::Bounded(ty), place) { ty } else { Type::ERROR }
    }

    /// A declaration comes before a predefined type, except in the bundled library, which no model may bend.
    pub(super) fn named_type(&mut self, path: Name, place: Place) -> Spelled {
        let table = &self.globals.table;
        if let Some(ty) = predefined(&path)
            && (self.declaration.role == FileRole::Bundled || !matches!(self.peek_global(path), Some(Item::Type(_))))
        {
            return (ty, Spelling::Plain);
        }
        let Some(id) = self.global(path, place, Sort::Type) else { return FAULTY };
        let declaration = &table.declarations[id];
        match (&self.globals.meanings[id], declaration.item) {
            (Meaning::Type(ty), _) if ty.is_generic() => self.wrong_type_arguments(path, *ty, 0, place),
            (Meaning::Type(ty), _) => return (*ty, Spelling::Named(declaration.path)),
            (_, Item::Group(_)) => self.report(
                codes::GROUP
                    .at(place, format!("`{path}` is a group, which only a variable or another group can have as type"))
                    .with_secondary(declaration.name.origin, "declared here")
                    .with_help("use a structure instead"),
            ),
            _ => {}
        }
        FAULTY
    }

    fn type_variable(&mut self, name: Name, place: Place) -> Type {
        if let Some((_, ty)) = self.tree.type_variables.iter().find(|(other, _)| *other == name) {
            return *ty;
        }
        self.unknown_type_variable(name, place);
        Type::ERROR
    }

    pub(super) fn unknown_type_variable(&mut self, name: Name, place: Place) {
        if !self.is_operator {
            let message = format!(
                "the type variable `'{name}` can only be used in an operator, or in a variant that declares it"
            );
            let help = format!("a variant declares it after its name: `type Option<<'{name}>> = variant {{...}}`");
            return self.report(codes::TYPE_VARIABLE.at(place, message).with_help(help));
        }
        let known = crate::wording::listed(self.tree.type_variables.iter().map(|(name, _)| format!("'{name}")));
        let error = codes::TYPE_VARIABLE.at(place, format!("the type variable `'{name}` is in the type of no input"));
        self.report_lack(error.with_note(format!("only inputs bring in type variables, and they bring {known}")));
        self.tree.type_variables.push((name, Type::ERROR));
    }

    fn struct_type(&mut self, sources: &[ast::Field], place: Place) -> Spelled {
        let is_sound = self.check_labels(sources.iter().map(|field| field.name), place);
        let typed = sources.iter().map(|source| {
            let (ty, spelling) = self.type_expr(&source.ty);
            (Field { name: source.name.name, ty }, (spelling, source.notes.clone()))
        });
        let (fields, spellings): (Vec<_>, Vec<_>) = typed.unzip();
        if !is_sound {
            return FAULTY;
        }
        (self.bounded(Type::new(TypeKind::Struct(fields.into())), place), Spelling::Struct(spellings.into()))
    }

    /// A structure has one label at least, and no two alike.
    pub(super) fn check_labels(&mut self, labels: impl ExactSizeIterator<Item = Ident>, place: Place) -> bool {
        let faults = self.faults;
        if labels.len() == 0 {
            self.unfinished(place, "a field of the structure");
        }
        let mut seen = FxHashMap::with_capacity_and_hasher(labels.len(), Default::default());
        for label in labels {
            unfit_for_traces(label, "a field").into_iter().for_each(|error| self.report(error));
            if let Some(first) = seen.insert(label.name, label.origin) {
                let error = codes::DUPLICATE.at(label.origin, format!("the structure has two fields `{}`", label.name));
                self.report(error.with_secondary(first, "the first one"));
            }
        }
        self.faults == faults
    }
}
