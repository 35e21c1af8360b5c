//! The declaration of a variant becomes an enumeration of tags, a structure, and a constant or a function for each
//! constructor. One that takes type parameters has no name in plain Scade, so its structure is written at each use.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use syncline_model::Name;
use syncline_model::ast::{self, Declaration, Expr, ExprKind, Ident, TypeDefinition, TypeKind};
use syncline_model::graph::{enclosing_package, qualify};

use super::{FAULTY, Fallible, Site, equation, free_name, zeros};
use crate::declarations::Item;
use crate::spelling::Writer;
use crate::typed::{self, Type};

/// The label of each part of a variant, from the name and the number of arguments of each constructor.
fn labels(constructors: impl Iterator<Item = (Name, usize)>) -> Vec<Name> {
    let wishes = constructors.flat_map(|(name, count)| {
        (1..=count).map(move |number| if count == 1 { name.to_string() } else { format!("{name}_{number}") })
    });
    let mut taken = FxHashSet::default();
    let label = |wish: String| {
        let label = free_name(&wish, &taken);
        taken.insert(label);
        label
    };
    std::iter::once("tag".to_owned()).chain(wishes).map(label).collect()
}

pub(super) fn labels_of(ty: Type) -> Vec<Name> {
    labels(ty.constructors().iter().map(|it| (it.name, it.arguments.len())))
}

impl Site<'_> {
    /// The tag of a variant or of a constructor, as it is written here.
    pub(super) fn tag(self, path: Name) -> Fallible<Name> {
        let way = self.writer.way_to(path).unwrap_or(path);
        Ok(qualify(enclosing_package(way), *self.rewriter.tags.get(&path).ok_or(FAULTY)?))
    }

    pub(super) fn plain_type(self, ty: &mut ast::Type) -> Fallible<()> {
        match &mut ty.kind {
            TypeKind::Array { element, .. } => self.plain_type(element)?,
            TypeKind::Struct(fields) => fields.iter_mut().try_for_each(|field| self.plain_type(&mut field.ty))?,
            TypeKind::Applied { path, arguments } => {
                let home = self.find(path.text).ok_or(FAULTY)?;
                let Item::Type(ast::TypeDeclaration { definition: Some(TypeDefinition::Variant(variant)), .. }) =
                    home.item
                else {
                    return Err(FAULTY.into());
                };
                // A variant that checks does not hold itself, so this ends.
                self.writer
                    .program
                    .variant(home.path)
                    .filter(|_| variant.parameters.len() == arguments.len())
                    .ok_or(FAULTY)?;
                let values: Vec<_> = variant.parameters.iter().map(|it| it.name).zip(arguments.iter()).collect();
                let home_site = Site { writer: Writer { user: home, ..self.writer }, ..self };
                *ty = self.structure(home.path, variant, &|argument| self.instantiate(argument, home_site, &values))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Turns a type that is written in `home` into one that is written here, with `values` for its variables.
    fn instantiate(self, ty: &mut ast::Type, home: Site, values: &[(Name, &ast::Type)]) {
        let respell = |name: &mut Name| {
            home.find(*name).into_iter().for_each(|it| *name = self.writer.way_to(it.path).unwrap_or(it.path));
        };
        let respell_size = |size: &mut Expr| {
            size.visit_mut(&mut |node| {
                if let ExprKind::Path(name) = &mut node.kind {
                    respell(name);
                }
            })
        };
        match &mut ty.kind {
            TypeKind::Variable(name) => {
                let value = values.iter().find(|value| value.0 == *name);
                value.into_iter().for_each(|value| ty.clone_from(value.1));
            }
            TypeKind::Named(name) => respell(name),
            TypeKind::Applied { path, arguments } => {
                respell(&mut path.text);
                arguments.iter_mut().for_each(|argument| self.instantiate(argument, home, values));
            }
            TypeKind::Sized { bits, .. } => respell_size(bits),
            TypeKind::Array { element, size } => {
                respell_size(size);
                self.instantiate(element, home, values);
            }
            TypeKind::Struct(fields) => fields.iter_mut().for_each(|it| self.instantiate(&mut it.ty, home, values)),
            TypeKind::Missing | TypeKind::Unparsed(_) | TypeKind::Error => {}
        }
    }

    fn structure(self, path: Name, variant: &ast::Variant, adapt: &dyn Fn(&mut ast::Type)) -> Fallible<ast::Type> {
        let mut types = vec![TypeKind::Named(self.tag(path)?).into()];
        for mut argument in variant.constructors.iter().flat_map(|it| it.arguments.iter().cloned()) {
            adapt(&mut argument);
            self.plain_type(&mut argument)?;
            types.push(argument);
        }
        let labels = labels(variant.constructors.iter().map(|it| (it.name.name, it.arguments.len())));
        let field = |(label, ty)| ast::Field { name: Ident::new(label), ty, notes: Vec::new() };
        Ok(TypeKind::Struct(labels.into_iter().zip(types).map(field).collect()).into())
    }

    pub(super) fn variant(self, source: &ast::TypeDeclaration) -> Fallible<Vec<Declaration>> {
        let path = self.writer.user.path;
        let (Some(TypeDefinition::Variant(variant)), Some(ty)) =
            (&source.definition, self.writer.program.variant(path))
        else {
            return Err(FAULTY.into());
        };
        let tag = |path: Name| self.rewriter.tags.get(&path).map(|&tag| Ident::new(tag)).ok_or(FAULTY);
        let enumerator = |it: &ast::Constructor| {
            Ok(ast::Enumerator { name: tag(qualify(enclosing_package(path), it.name.name))?, notes: Vec::new() })
        };
        let tags = TypeDefinition::Enum(variant.constructors.iter().map(enumerator).collect::<Fallible<_>>()?);
        let tags = ast::TypeDeclaration {
            name: tag(path)?,
            visibility: ast::Visibility::Public,
            definition: Some(tags),
            notes: if ty.is_generic() { source.notes.clone() } else { Vec::new() },
            ..source.clone()
        };
        let (mut declarations, mut whole) = (vec![Declaration::Type(tags)], self.structure(path, variant, &|_| {})?);
        if !ty.is_generic() {
            let structure = std::mem::replace(&mut whole, TypeKind::Named(source.name.name).into());
            let definition = Some(TypeDefinition::Alias(structure));
            declarations.push(Declaration::Type(ast::TypeDeclaration { definition, ..source.clone() }));
        }
        for (constructor, position) in variant.constructors.iter().zip(0..) {
            declarations.push(self.constructor(constructor, ty, position, &whole, source.visibility)?);
        }
        Ok(declarations)
    }

    fn constructor(
        self,
        source: &ast::Constructor,
        ty: Type,
        position: u32,
        whole: &ast::Type,
        visibility: ast::Visibility,
    ) -> Fallible<Declaration> {
        let port = |name: Name, ty: ast::Type| ast::Variable::new(Ident::new(name), Some(ty));
        let mut inputs = Vec::new();
        for (mut argument, number) in source.arguments.iter().cloned().zip(1..) {
            self.plain_type(&mut argument)?;
            inputs.push(port(free_name(&format!("arg{number}"), &self.rewriter.taken), argument));
        }
        let arguments = inputs.iter().map(|input| Ok(Expr::path(input.name.name)));
        let value = self.constructed(ty, position, arguments.collect::<Fallible<_>>()?)?;
        inputs.extend(zeros::of_constructor(self.writer.program, ty, position).map(|(name, _)| self.zero_input(name)));
        let (name, notes, imported) = (source.name, source.notes.clone(), false);
        if inputs.is_empty() {
            let (ty, value) = (whole.clone(), Some(value));
            return Ok(Declaration::Constant(ast::Constant { name, visibility, imported, ty, value, notes }));
        }
        let output = free_name("constructed", &self.rewriter.taken);
        let interface = ast::Interface {
            name,
            kind: typed::OperatorKind::Function,
            visibility,
            imported,
            sizes: Vec::new(),
            inputs,
            outputs: vec![port(output, whole.clone())],
            constraints: Vec::new(),
            specializes: None,
            wcet: None,
            notes,
        };
        let body = Some(ast::Scope { statements: vec![equation([output], value)], ..ast::Scope::default() });
        Ok(Declaration::Operator(Arc::new(ast::Operator { interface, body, damaged: false })))
    }
}
