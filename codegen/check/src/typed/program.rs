use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syncline_model::graph::{enclosing_package, qualify};
use syncline_model::{Name, Place};

use super::operator::outer_name;
use super::{FileRole, Note, Notes, Operator, OperatorId, Spelling, Type, Value};

/// Every `path` in it is written in full: `Pump::Valve::Open`.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// By path, each after those that it mentions. A variant that takes type parameters is not among them.
    pub types: IndexMap<Name, TypeDeclaration, FxBuildHasher>,
    pub constants: Vec<Constant>,
    pub sensors: Vec<Sensor>,
    /// In the order of their declarations. Once instantiated: callees first, and the root last.
    pub operators: Vec<Arc<Operator>>,
    /// The root that was asked for.
    pub root: Option<OperatorId>,
    /// The variants that take type parameters, as they are declared, by path.
    pub(crate) generic_variants: FxHashMap<Name, Type>,
    pub(crate) type_names: FxHashMap<Type, Name>,
}

impl Program {
    pub fn find_operator(&self, path: &str) -> Option<OperatorId> {
        let was_called = |operator: &Operator| {
            outer_name(&operator.notes).is_some_and(|name| qualify(enclosing_package(operator.path), name) == path)
        };
        let exact = self.operators.iter().position(|operator| operator.path == path);
        exact.or_else(|| self.operators.iter().position(|operator| was_called(operator))).map(OperatorId::new)
    }

    /// The first declaration that builds this array, structure, variant, enumeration or imported type.
    pub fn declaration_of(&self, ty: Type) -> Option<&TypeDeclaration> {
        self.types.get(self.type_names.get(&ty)?)
    }

    /// The variant that `path` declares, unless that is faulty. Its type parameters are type variables.
    pub(crate) fn variant(&self, path: Name) -> Option<Type> {
        self.generic_variants
            .get(&path)
            .copied()
            .or_else(|| Some(self.types.get(&path)?.ty))
            .filter(|ty| ty.is_variant())
    }

    /// The type as a user would write it. Structures go by their declared names.
    pub fn type_text(&self, ty: Type) -> String {
        self.type_text_in(ty, false)
    }

    pub(crate) fn type_text_in(&self, ty: Type, is_legacy: bool) -> String {
        let mut text = String::new();
        ty.write(&mut text, &|part| match part {
            _ if is_legacy && part == Type::INT32 => Some("int".into()),
            _ if is_legacy && part == Type::FLOAT64 => Some("real".into()),
            _ => self.type_names.get(&part).copied().filter(|_| part.as_array().is_none()),
        });
        text
    }

    pub(crate) fn add_type(&mut self, declaration: TypeDeclaration) {
        if declaration.ty.is_nameable() {
            self.type_names.entry(declaration.ty).or_insert(declaration.path);
        }
        self.types.entry(declaration.path).or_insert(declaration);
    }
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub path: Name,
    pub ty: Type,
    /// That of the definition; plain for an enumeration or an imported type.
    pub spelling: Spelling,
    /// For the declaration of an enumeration, the notes of each enumerator.
    pub enumerator_notes: Vec<Notes>,
    pub role: FileRole,
    pub place: Place,
    pub notes: Notes,
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub path: Name,
    pub ty: Type,
    pub spelling: Spelling,
    /// `None` where it is imported, or faulty. No constant depends on an imported one.
    pub value: Option<Value>,
    pub imported: bool,
    pub role: FileRole,
    pub place: Place,
    pub notes: Notes,
}

#[derive(Clone, Debug)]
pub struct Sensor {
    pub path: Name,
    pub ty: Type,
    pub spelling: Spelling,
    pub role: FileRole,
    pub place: Place,
    pub notes: Notes,
}

/// What follows `kcg` in each `#pragma kcg ... #end`: `C:name step`, `enum_val 4`, `expand`.
pub fn kcg_pragmas(notes: &[Note]) -> impl Iterator<Item = &str> {
    notes.iter().filter_map(|note| match note {
        Note::Pragma(text) => text.strip_prefix("kcg")?.strip_prefix(char::is_whitespace).map(str::trim),
        _ => None,
    })
}
