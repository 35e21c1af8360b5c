//! Adding and moving declarations, and changing what a type is.

use std::sync::Arc;

use super::calls::{CallChange, Order};
use super::rename::{Moves, Packages};
use super::site::{ElementMut, Site, top_levels};
use super::{Editor, NewDeclaration, Outcome, Refusal, numbered, refuse};
use crate::ast::{self, Ident, TypeDefinition, TypeKind, Visibility};
use crate::graph::*;
use crate::{ElementId, Name, syntax};

impl<'a> Editor<'a> {
    /// A package and its path, where `None` is the top level.
    fn package(&self, id: Option<ElementId>) -> Outcome<(Option<Site<'a>>, Name)> {
        let Some(site) = id.map(|id| self.site(id)).transpose()? else { return Ok((None, Name::default())) };
        let Element::Declaration(Declaration::Package(package)) = site.element else {
            return refuse("that is not a package");
        };
        let path = qualify(site.package(), package.name);
        Ok((Some(site), path))
    }

    fn members_mut(&mut self, package: Option<&Site<'_>>) -> Outcome<&mut Vec<Declaration>> {
        if let Some(site) = package {
            let ElementMut::Package(package) = self.element_mut(site)? else { return Err(Refusal::gone()) };
            return Ok(&mut package.declarations);
        }
        if top_levels(&mut self.model).next().is_none() {
            let (tag, content) = (self.tag(), UnitContent::Declarations(Vec::new()));
            let path = "Model.xscade".to_owned();
            self.model.units.push(Unit { tag, path, dialect: ast::Dialect::Current, content, notes: Vec::new() });
        }
        top_levels(&mut self.model).next().ok_or_else(Refusal::gone)
    }

    /// The list that the declaration at `site` is in, and its position there.
    pub(super) fn siblings_mut(&mut self, site: &Site<'_>) -> Outcome<(&mut Vec<Declaration>, usize)> {
        let position = |list: &[Declaration]| list.iter().position(|other| other.tag().id == site.id());
        let list = match site.holder() {
            Some(package) => self.members_mut(Some(&package))?,
            None => top_levels(&mut self.model).find(|list| position(list).is_some()).ok_or_else(Refusal::gone)?,
        };
        let position = position(list).ok_or_else(Refusal::gone)?;
        Ok((list, position))
    }

    /// A name that hides nothing in `package`.
    pub(super) fn free_global_name(&self, package: Name, stem: &str) -> Name {
        let packages = Packages::of(self.before, self.catalog());
        numbered(stem, |name| {
            self.catalog().resolve(package, name).is_some() || packages.resolve(package, name).is_some()
        })
    }

    pub(super) fn add_declaration(&mut self, package: Option<ElementId>, kind: NewDeclaration) -> Outcome<ElementId> {
        let (site, path) = self.package(package)?;
        let unit = site.as_ref().map(|site| site.unit).or(self.before.units.first());
        let is_legacy = unit.is_some_and(|unit| unit.dialect == ast::Dialect::Legacy);
        let stem = match kind {
            NewDeclaration::Package | NewDeclaration::Open => "Package",
            NewDeclaration::Operator | NewDeclaration::TextOperator => "Operator",
            NewDeclaration::Type => "Type",
            NewDeclaration::Variant => "Variant",
            NewDeclaration::Group => "Group",
            NewDeclaration::Constant => "Constant",
            NewDeclaration::Sensor => "Sensor",
        };
        let ty = TypeKind::Named(if is_legacy { "int" } else { "int32" }.into()).into();
        let declaration = self.new_declaration(kind, path, self.free_global_name(path, stem), ty);
        let id = declaration.tag().id;
        self.members_mut(site.as_ref())?.push(declaration);
        Ok(id)
    }

    fn new_declaration(&mut self, kind: NewDeclaration, package: Name, text: Name, ty: ast::Type) -> Declaration {
        fn shared<T>(id: ElementId, item: T) -> Arc<Tagged<T>> {
            Arc::new(Tagged::new(id, item))
        }
        let (id, name, visibility, imported, notes) =
            (self.ids.fresh(), Ident::new(text), Visibility::Public, false, Vec::new());
        match kind {
            NewDeclaration::Package => Declaration::Package(Package {
                tag: Tag::new(id),
                name: text,
                visibility,
                declarations: Vec::new(),
                notes,
            }),
            NewDeclaration::Operator | NewDeclaration::TextOperator => {
                let body = if kind == NewDeclaration::Operator {
                    self.empty_drawing(text)
                } else {
                    Body::Text("let\ntel\n".into())
                };
                Declaration::Operator(Operator {
                    definition: Arc::new(Definition::bare(self.tag(), text, body)),
                    layout: Arc::default(),
                })
            }
            NewDeclaration::Type | NewDeclaration::Variant => {
                let is_alias = kind == NewDeclaration::Type;
                let definition = Some(if is_alias { TypeDefinition::Alias(ty) } else { self.new_variant(package, ty) });
                Declaration::Type(shared(
                    id,
                    ast::TypeDeclaration { name, visibility, imported, definition, kind: None, notes },
                ))
            }
            NewDeclaration::Group => {
                Declaration::Group(shared(id, ast::Group { name, visibility, members: vec![ty; 2], notes }))
            }
            NewDeclaration::Constant => {
                let value = Some(ast::ExprKind::Literal(ast::Literal::integer(0)).into());
                Declaration::Constant(shared(id, ast::Constant { name, visibility, imported, ty, value, notes }))
            }
            NewDeclaration::Sensor => Declaration::Sensor(shared(id, ast::Sensor { name, ty, notes })),
            NewDeclaration::Open => {
                Declaration::Open(Tagged::new(id, ast::Open { package: ast::Path::new(text), notes }))
            }
        }
    }

    fn new_variant(&self, package: Name, ty: ast::Type) -> TypeDefinition {
        let constructors = [("Nothing", Vec::new()), ("Value", vec![ty])].map(|(stem, arguments)| ast::Constructor {
            name: Ident::new(self.free_global_name(package, stem)),
            arguments,
            notes: Vec::new(),
        });
        TypeDefinition::Variant(ast::Variant { parameters: Vec::new(), constructors: constructors.into() })
    }

    /// Calls of a constructor get a pin for each argument that it gains at its end, and lose those that it loses.
    fn update_constructor_calls(
        &mut self,
        package: Name,
        old: &ast::Variant,
        new: &ast::Variant,
        order: &Order,
    ) -> Outcome {
        for (new, old) in
            new.constructors.iter().zip(&order.sources).filter_map(|(new, at)| Some((new, &old.constructors[(*at)?])))
        {
            let (old_length, positions) = (old.arguments.len(), 0..new.arguments.len());
            let inputs = Order { old_length, sources: positions.map(|at| (at < old_length).then_some(at)).collect() };
            let path = qualify(package, old.name.name);
            self.update_calls(&CallChange::Operator { path, sizes: Order::same(0), inputs, outputs: Order::same(1) })?;
        }
        Ok(())
    }

    pub(super) fn move_declaration(&mut self, id: ElementId, package: Option<ElementId>) -> Outcome {
        let (site, (target, to)) = (self.site(id)?, self.package(package)?);
        let Element::Declaration(declaration) = site.element else {
            return refuse("only a declaration moves between packages");
        };
        if target.iter().flat_map(Site::trail).any(|holder| holder.tag().id == id) {
            return refuse("a package cannot go inside itself");
        }
        if site.holder().map(|holder| holder.id()) == package {
            return Ok(());
        }
        let names = match declaration {
            Declaration::Open(_) => Vec::new(),
            Declaration::Type(ty) => {
                [ty.item.name.name].into_iter().chain(enumerators(ty.item.definition.as_ref())).collect()
            }
            _ => vec![declaration.name()],
        };
        let moves = Moves(names.into_iter().map(|name| (qualify(site.package(), name), qualify(to, name))).collect());
        moves.0.iter().try_for_each(|&(_, new)| self.check_path_is_free(new))?;
        let (siblings, position) = self.siblings_mut(&site)?;
        let moved = siblings.remove(position);
        self.members_mut(target.as_ref())?.push(moved);
        self.follow(&moves)
    }

    /// The uses of an enumerator, constructor or field that was renamed in place follow it, and constructors, `make` and
    /// `flatten` keep their wires.
    pub(super) fn set_type_definition(&mut self, site: &Site<'_>, old: &ast::TypeDeclaration, text: &str) -> Outcome {
        let new: TypeDefinition = syntax::parse_or_keep(text);
        let (old_names, new_names) = (enumerators(old.definition.as_ref()), enumerators(Some(&new)));
        let (old_labels, new_labels) = (labels(old.definition.as_ref()), labels(Some(&new)));
        let package = site.package();
        let fields = Order::between(&old_labels, &new_labels);
        for (old, new) in fields.renamed(&old_labels, &new_labels) {
            self.rename_label(old, new);
        }
        if !old_labels.is_empty() && !new_labels.is_empty() {
            self.update_calls(&CallChange::Structure { path: qualify(package, old.name.name), fields })?;
        }
        let values = Order::between(&old_names, &new_names);
        if let (Some(TypeDefinition::Variant(old)), TypeDefinition::Variant(new)) = (&old.definition, &new) {
            self.update_constructor_calls(package, old, new, &values)?;
        }
        let mut new = new;
        keep_member_notes(old.definition.as_ref(), &mut new);
        if let ElementMut::Type(ty) = self.element_mut(site)? {
            ty.definition = Some(new);
        }
        let renamed = values.renamed(&old_names, &new_names);
        let moves =
            Moves(renamed.into_iter().map(|(old, new)| (qualify(package, old), qualify(package, new))).collect());
        moves.0.iter().try_for_each(|&(_, new)| self.check_path_is_free(new))?;
        if moves.0.is_empty() { Ok(()) } else { self.follow(&moves) }
    }
}

fn enumerators(definition: Option<&TypeDefinition>) -> Vec<Name> {
    definition.into_iter().flat_map(TypeDefinition::value_names).map(|value| value.name).collect()
}

fn labels(definition: Option<&TypeDefinition>) -> Vec<Name> {
    match definition {
        Some(TypeDefinition::Alias(ast::Type { kind: TypeKind::Struct(fields), .. })) => {
            fields.iter().map(|field| field.name.name).collect()
        }
        _ => Vec::new(),
    }
}

/// The comments and pragmas of each field, enumerator or constructor.
pub fn member_notes(definition: &mut TypeDefinition) -> Vec<(Name, &mut ast::Notes)> {
    match definition {
        TypeDefinition::Enum(members) => {
            members.iter_mut().map(|member| (member.name.name, &mut member.notes)).collect()
        }
        TypeDefinition::Alias(ast::Type { kind: TypeKind::Struct(members), .. }) => {
            members.iter_mut().map(|member| (member.name.name, &mut member.notes)).collect()
        }
        TypeDefinition::Variant(variant) => {
            variant.constructors.iter_mut().map(|member| (member.name.name, &mut member.notes)).collect()
        }
        TypeDefinition::Alias(_) => Vec::new(),
    }
}

/// The text that the user edits leaves them out.
fn keep_member_notes(old: Option<&TypeDefinition>, new: &mut TypeDefinition) {
    let Some(mut old) = old.cloned() else { return };
    let (old_names, mut old_notes): (Vec<_>, Vec<_>) = member_notes(&mut old).into_iter().unzip();
    let (new_names, new_notes): (Vec<_>, Vec<_>) = member_notes(new).into_iter().unzip();
    for (notes, source) in new_notes.into_iter().zip(Order::between(&old_names, &new_names).sources) {
        if let Some(source) = source.filter(|_| notes.is_empty()) {
            *notes = std::mem::take(old_notes[source]);
        }
    }
}
