//! Types, constants, and the names and signatures of nodes.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use syncline_model::ast::{self, Declaration, Ident, Notes, NumericKind, TypeDefinition, TypeKind};
use syncline_model::{Name, Origin};

use super::{Translator, integer};
use crate::prelude::name_error;
use crate::prelude::tree::{self, Item, ItemKind, Number};
use crate::prelude::types::{MAX_DIMENSIONS, Shape, Ty};

#[derive(Clone, Copy)]
pub(super) struct NamedType<'t> {
    /// In Scade.
    name: Ident,
    /// `None` for a type that no item declares.
    kind: Option<&'t ItemKind>,
}

/// A constant or an enumerator.
#[derive(Clone, Copy)]
pub(super) struct Value {
    /// In Scade.
    pub name: Ident,
    pub ty: Ty,
    pub is_enumerator: bool,
}

pub(super) struct Signature {
    /// In Scade.
    pub name: Ident,
    pub inputs: Vec<(Name, Ty)>,
    pub outputs: Vec<Ty>,
    /// The unknowns that each call may settle in its own way. `None` until the body is translated.
    pub parameters: Option<Vec<Ty>>,
    pub has_memory: bool,
    pub is_called: bool,
}

fn predefined(name: &str) -> Option<(Shape, &'static str)> {
    match name {
        "bool" => Some((Shape::Bool, "bool")),
        "int" => Some((Shape::Int, "int32")),
        "real" | "float" => Some((Shape::Real, "float64")),
        _ => None,
    }
}

pub(super) fn type_declaration(name: Ident, definition: Option<TypeDefinition>, notes: Notes) -> Declaration {
    let (visibility, imported) = (ast::Visibility::Public, definition.is_none());
    Declaration::Type(ast::TypeDeclaration { name, visibility, imported, definition, kind: None, notes })
}

fn array_of(name: TypeKind, sizes: impl Iterator<Item = Number>, origin: Origin) -> ast::Type {
    let array = |element, size| TypeKind::Array { element: Box::new(element), size: Box::new(integer(size)) };
    sizes.fold(ast::Type { kind: name, origin }, |element, size| ast::Type { kind: array(element, size), origin })
}

impl<'t> Translator<'t> {
    /// The nodes keep their names, and before them the ports of the main one, which name the columns of a trace.
    pub(super) fn register(&mut self, items: &'t [Item], main: Option<&Item>) {
        self.taken.extend(["int32", "float64"].map(Name::new));
        if let Some(Item { name, kind: ItemKind::Node(node), .. }) = main {
            self.taken.extend(
                node.inputs.iter().chain(&node.outputs).map(|port| port.name.name).filter(|it| *it != name.name),
            );
        }
        let nodes = || {
            items
                .iter()
                .filter_map(|item| if let ItemKind::Node(node) = &item.kind { Some((item, node)) } else { None })
        };
        let names: Vec<Ident> = nodes().map(|(item, _)| self.global_name(item.name)).collect();
        self.unhideable.extend(names.iter().map(|name| name.name));
        for item in items {
            if let ItemKind::ImportedType | ItemKind::Alias(_) | ItemKind::Enumeration(_) = item.kind {
                let named = NamedType { name: self.global_name(item.name), kind: Some(&item.kind) };
                self.unhideable.insert(named.name.name);
                let first = self.named_types.insert(item.name.name, named).map(|first| first.name.origin);
                self.refuse_second(item.name, first.or(predefined(&item.name.name).map(|_| Origin::NOWHERE)));
            }
        }
        for item in items {
            match &item.kind {
                ItemKind::Enumeration(enumerators) => {
                    let ty = self.types.add(Shape::Enumeration(item.name.name));
                    enumerators.iter().for_each(|&name| self.add_value(name, ty, true));
                }
                ItemKind::Constant { ty, .. } => {
                    let ty = self.declared_type(ty.as_ref(), item.name);
                    self.types.share(ty);
                    self.add_value(item.name, ty, false);
                }
                _ => {}
            }
        }
        for ((item, node), name) in nodes().zip(names) {
            let inputs =
                node.inputs.iter().map(|it| (it.name.name, self.declared_type(it.ty.as_ref(), it.name))).collect();
            let outputs = node.outputs.iter().map(|it| self.declared_type(it.ty.as_ref(), it.name)).collect();
            let signature = Signature {
                name,
                inputs,
                outputs,
                parameters: None,
                has_memory: node.body.is_some(),
                is_called: false,
            };
            let first = self.nodes.insert(item.name.name, signature);
            self.refuse_second(item.name, first.map(|first| first.name.origin));
        }
    }

    fn global_name(&mut self, mut name: Ident) -> Ident {
        let stem = name.name;
        for number in 1.. {
            if self.taken.insert(name.name) {
                break;
            }
            name.name =
                if number == 1 { format!("{stem}_") } else { format!("{stem}_{}", self.taken.len() + number) }.into();
        }
        name
    }

    pub(super) fn refuse_second(&mut self, name: Ident, first: Option<Origin>) {
        let error = |first| {
            name_error(name.origin, format!("`{}` is declared twice", name.name)).with_secondary(first, "first here")
        };
        self.errors.extend(first.map(error));
    }

    fn add_value(&mut self, name: Ident, ty: Ty, is_enumerator: bool) {
        let value = Value { name: self.global_name(name), ty, is_enumerator };
        let first = self.values.insert(name.name, value);
        self.refuse_second(name, first.map(|first| first.name.origin));
    }

    /// In their order.
    pub(super) fn enumerators(&self, ty: Name) -> &'t [Ident] {
        match self.named_types.get(&ty).and_then(|named| named.kind) {
            Some(ItemKind::Enumeration(enumerators)) => enumerators,
            _ => &[],
        }
    }

    fn named_type(&mut self, name: Ident) -> NamedType<'t> {
        if let Some(&known) = self.named_types.get(&name.name) {
            return known;
        }
        let named = NamedType { name: self.global_name(name), kind: None };
        self.assumed.push(named.name);
        self.unhideable.insert(named.name.name);
        *self.named_types.entry(name.name).or_insert(named)
    }

    /// The type of `owner`, which is inferred if it is not written.
    pub(super) fn declared_type(&mut self, written: Option<&'t tree::Type>, owner: Ident) -> Ty {
        let Some(mut written) = written else {
            return *self.inferred.entry(owner.origin.0).insert_entry(self.types.unknown()).get();
        };
        let (mut sizes, first) = (Vec::new(), written.name);
        for _ in 0..MAX_DIMENSIONS {
            sizes.extend(written.sizes.iter().rev().map(|size| size.value));
            let shape = match predefined(&written.name.name) {
                Some((shape, _)) => shape,
                None => match self.named_type(written.name).kind {
                    Some(ItemKind::Alias(inner)) => {
                        written = inner;
                        continue;
                    }
                    Some(ItemKind::Enumeration(_)) => Shape::Enumeration(written.name.name),
                    _ => Shape::Imported(written.name.name),
                },
            };
            let innermost = self.types.add(shape);
            return sizes
                .into_iter()
                .rev()
                .fold(innermost, |element, size| self.types.add(Shape::Array(element, size)));
        }
        let message =
            format!("`{}` is defined by itself, or through more than {MAX_DIMENSIONS} other types", first.name);
        self.errors.push(name_error(first.origin, message));
        self.types.unknown()
    }

    pub(super) fn written_type(&mut self, written: &tree::Type) -> ast::Type {
        let name =
            predefined(&written.name.name).map_or_else(|| self.named_type(written.name).name.name, |it| it.1.into());
        array_of(TypeKind::Named(name), written.sizes.iter().copied(), written.name.origin)
    }

    pub(super) fn declaration(&mut self, item: &'t Item) -> Option<Declaration> {
        let definition = match &item.kind {
            ItemKind::Sensor(_) | ItemKind::Actuator(_) => return None,
            ItemKind::Node(node) => return Some(Declaration::Operator(Arc::new(self.node(item, node)))),
            ItemKind::Constant { ty, value } => {
                self.body = super::Body::default();
                let Value { name, ty: wanted, .. } = self.values[&item.name.name];
                return Some(Declaration::Constant(ast::Constant {
                    name,
                    visibility: ast::Visibility::Public,
                    imported: value.is_none(),
                    ty: ty.as_ref().map_or(TypeKind::Missing.into(), |ty| self.written_type(ty)),
                    value: value.as_ref().map(|value| self.typed(value, wanted, "the value of this constant")),
                    notes: item.notes.clone(),
                }));
            }
            ItemKind::ImportedType => None,
            ItemKind::Alias(ty) => Some(TypeDefinition::Alias(self.written_type(ty))),
            ItemKind::Enumeration(names) => {
                let enumerator = |it: &Ident| ast::Enumerator { name: self.values[&it.name].name, notes: Vec::new() };
                Some(TypeDefinition::Enum(names.iter().map(enumerator).collect()))
            }
        };
        Some(type_declaration(self.named_types[&item.name.name].name, definition, item.notes.clone()))
    }

    /// Fills in what was inferred. A type that nothing tells is `int`.
    pub(super) fn write_types(&mut self, declaration: &mut Declaration) {
        match declaration {
            Declaration::Type(ty) => {
                let is_numeric = self.types.numeric.iter().any(|name| self.named_types[name].name.name == ty.name.name);
                ty.kind = is_numeric.then_some(NumericKind::Numeric);
            }
            Declaration::Constant(constant) => {
                constant.ty =
                    self.inferred_type(constant.name, &mut FxHashMap::default()).unwrap_or(constant.ty.clone());
            }
            Declaration::Operator(operator) => {
                let ast::Operator { interface, body, .. } = Arc::make_mut(operator);
                let mut parameters = FxHashMap::default();
                let mut fill = |variable: &mut ast::Variable| {
                    variable.ty = variable.ty.take().or_else(|| self.inferred_type(variable.name, &mut parameters));
                };
                interface.inputs.iter_mut().chain(&mut interface.outputs).for_each(&mut fill);
                body.iter_mut()
                    .for_each(|body| body.visit_mut(&mut |scope| scope.locals.iter_mut().for_each(&mut fill)));
                let mut numeric: Vec<Name> =
                    parameters.into_values().filter_map(|(name, is_number)| is_number.then_some(name)).collect();
                numeric.sort_unstable();
                let constraint =
                    |name| ast::Constraint { variable: Ident { name, ..interface.name }, kind: NumericKind::Numeric };
                interface.constraints = numeric.into_iter().map(constraint).collect();
            }
            _ => {}
        }
    }

    /// `parameters` gets the name of each type variable, and whether it is a number.
    fn inferred_type(&mut self, owner: Ident, parameters: &mut FxHashMap<Ty, (Name, bool)>) -> Option<ast::Type> {
        let (sizes, head, shape) = self.types.unfold(*self.inferred.get(&owner.origin.0)?);
        let innermost = match shape {
            Shape::Unknown(need) if self.is_generic && !need.is_shared => {
                let name = format!("T{}", parameters.len() + 1).into();
                TypeKind::Variable(parameters.entry(head).or_insert((name, need.is_number)).0)
            }
            Shape::Bool => TypeKind::Named("bool".into()),
            Shape::Real => TypeKind::Named("float64".into()),
            Shape::Enumeration(name) | Shape::Imported(name) => TypeKind::Named(self.named_types[&name].name.name),
            Shape::Int | Shape::Unknown(_) | Shape::Array(..) => TypeKind::Named("int32".into()),
        };
        Some(array_of(
            innermost,
            sizes.into_iter().rev().map(|value| Number { value, origin: owner.origin }),
            owner.origin,
        ))
    }
}
