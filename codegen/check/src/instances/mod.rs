//! The instances of generic operators: what they must satisfy, and the program that they make.

mod graph;
mod instantiate;
mod links;
mod requirement;

pub(crate) use graph::check_instances;
pub(crate) use instantiate::unfit_root;
pub use instantiate::{instantiate, into_instance};
pub(crate) use requirement::{Condition, Requirement};
use rustc_hash::FxHashMap;
use syncline_model::Name;

use crate::typed::{Field, Operator, Size, Type, TypeKind};

/// The values of an operator's size parameters and type variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Arguments {
    pub sizes: Vec<(Name, Size)>,
    pub types: Vec<(Name, Type)>,
}

impl Arguments {
    pub fn apply(&self, ty: Type) -> Type {
        self.apply_sharing(ty, &mut FxHashMap::default())
    }

    /// A structure may hold the same part many times over, so each is worked out once.
    fn apply_sharing(&self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        match ty.kind() {
            _ if !ty.is_generic() => ty,
            TypeKind::Variable { name, .. } => self.types.iter().find(|one| one.0 == *name).map_or(ty, |one| one.1),
            TypeKind::Array { element, size } => Type::array(self.apply_sharing(*element, done), self.size(*size)),
            TypeKind::Sized { signed, bits } => Type::new(TypeKind::Sized { signed: *signed, bits: self.size(*bits) }),
            TypeKind::Variant { path, arguments, constructors, .. } => done.get(&ty).copied().unwrap_or_else(|| {
                let mut apply = |types: &[Type]| types.iter().map(|&ty| self.apply_sharing(ty, done)).collect();
                let arguments = apply(arguments);
                let result =
                    Type::variant(*path, arguments, constructors.iter().map(|it| (it.name, apply(&it.arguments))));
                done.insert(ty, result);
                result
            }),
            _ => done.get(&ty).copied().unwrap_or_else(|| {
                let fields = ty.fields().iter().map(|field| Field { ty: self.apply_sharing(field.ty, done), ..*field });
                let result = Type::new(TypeKind::Struct(fields.collect()));
                done.insert(ty, result);
                result
            }),
        }
    }

    pub fn size(&self, size: Size) -> Size {
        size.substitute(&self.sizes)
    }
}

/// A variant as it is declared, with these values for its type parameters.
pub(crate) fn variant_instance(declared: Type, values: impl IntoIterator<Item = Type>) -> Type {
    let types = type_parameters(declared).zip(values).collect();
    Arguments { sizes: Vec::new(), types }.apply(declared)
}

/// The names of the type parameters of a variant as it is declared.
pub(crate) fn type_parameters(declared: Type) -> impl Iterator<Item = Name> {
    let parameters = if let TypeKind::Variant { arguments, .. } = declared.kind() { &arguments[..] } else { &[] };
    parameters.iter().filter_map(|ty| if let TypeKind::Variable { name, .. } = ty.kind() { Some(*name) } else { None })
}

/// The types of the inputs, then of the outputs.
pub(crate) fn port_types(operator: &Operator) -> impl Iterator<Item = Type> {
    operator.ports().map(|port| operator[port].ty)
}
