//! From the graph form to the XML of one `.xscade` file, in the order and the form that SCADE writes.

mod diagram;
mod expr;
mod scope;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Note, Visibility};
use syncline_model::graph::{
    self, Body, Declaration, Definition, ForeignDetails, Layout, Operator, Package, Tag, Tagged, Unit, XmlPart,
};
use syncline_model::{ElementId, IdSource, Name};

use super::{notes, vocabulary};
use crate::xml::{Element, Space};
use diagram::View;

type Xml = Element<'static>;

/// What a file holds.
#[derive(Clone, Copy)]
pub enum Root<'m> {
    File(&'m Unit),
    Declaration(&'m Declaration),
}

impl<'m> Root<'m> {
    /// A unit that was read from a lone package or operator keeps that form while it can.
    pub fn of_lone(unit: &'m Unit) -> Self {
        match unit.declarations() {
            [only @ (Declaration::Package(_) | Declaration::Operator(_))]
                if unit.tag.foreign.file().is_some_and(|file| file.is_bare) =>
            {
                Self::Declaration(only)
            }
            _ => Self::File(unit),
        }
    }

    pub fn members(self) -> &'m [Declaration] {
        match self {
            Self::File(unit) => unit.declarations(),
            Self::Declaration(Declaration::Package(package)) => &package.declarations,
            Self::Declaration(_) => &[],
        }
    }

    pub fn tag(self) -> &'m Tag {
        match self {
            Self::File(unit) => &unit.tag,
            Self::Declaration(declaration) => declaration.tag(),
        }
    }
}

/// The `href` of each declaration that has a file of its own.
pub type Hrefs = FxHashMap<ElementId, String>;

/// The XML before its patches, and the patches.
pub struct Draft {
    pub root: Xml,
    pub details: FxHashMap<ElementId, Arc<ForeignDetails>>,
}

/// With `remarks`, each equation is repeated as text in an XML comment.
pub fn draft(root: Root, hrefs: &Hrefs, remarks: bool) -> Draft {
    let mut writer = Writer { hrefs, remarks, details: FxHashMap::default(), operator: OperatorState::default() };
    let root = match root {
        Root::File(unit) => {
            let file = node("File").with_children(notes::write_instructions(&unit.notes));
            let file = writer.with_declarations(file, unit.declarations());
            writer.anchor(file, &unit.tag, XmlPart::Itself)
        }
        Root::Declaration(declaration) => writer.declaration(declaration),
    };
    Draft { root, details: writer.details }
}

struct Writer<'h> {
    hrefs: &'h Hrefs,
    remarks: bool,
    details: FxHashMap<ElementId, Arc<ForeignDetails>>,
    operator: OperatorState,
}

#[derive(Default)]
struct OperatorState {
    layout: Arc<Layout>,
    /// The elements so far of each drawing.
    views: FxHashMap<ElementId, Vec<View>>,
    diagram_oids: FxHashMap<ElementId, String>,
    /// The highest `n` of the names `_Ln` so far.
    last_wire: u64,
}

fn node(name: &'static str) -> Xml {
    Element::new(Space::Language, name)
}

fn editor(name: &'static str) -> Xml {
    Element::new(Space::Editor, name)
}

fn named(kind: &'static str, name: Name) -> Xml {
    node(kind).with("name", name.as_str())
}

/// A `...Ref`, or a `NullRef` for the empty name.
fn reference(kind: &'static str, name: Name) -> Xml {
    if name.is_empty() { node("NullRef") } else { named(kind, name) }
}

fn declared(kind: &'static str, visibility: Visibility, imported: bool) -> Xml {
    let kind = node(kind).with_optional("visibility", (visibility == Visibility::Private).then_some("private"));
    kind.with_optional("external", imported.then_some("imported"))
}

fn oid_from(ElementId(id): ElementId) -> String {
    format!("!ed/{:x}/{:X}/{:X}/{:x}", id >> 48, (id >> 40) & 0xff, (id >> 32) & 0xff, id & 0xffff_ffff)
}

/// The oid that the element came with, or one made from its id.
pub fn oid_of(tag: &Tag) -> String {
    tag.foreign.oid.as_deref().map_or_else(|| oid_from(tag.id), str::to_owned)
}

/// The id of something that belongs to `owner` and has no tag.
fn derived_id(owner: ElementId, purpose: &str) -> ElementId {
    IdSource::seeded(&format!("{owner} {purpose}")).fresh()
}

/// Adds the `pragmas` role: `identity`, an element of the editor's, with the comments first in it, then the pragmas.
fn with_pragmas(element: Xml, mut identity: Xml, notes: &[Note], scope_notes: &[Note]) -> Xml {
    identity.children.splice(0..0, notes::write_comments(notes.iter().chain(scope_notes)));
    element.with_role("pragmas", std::iter::once(identity).chain(notes::write_pragmas(notes, scope_notes)))
}

impl Writer<'_> {
    fn anchor(&mut self, element: Xml, tag: &Tag, part: XmlPart) -> Xml {
        if let Some(details) = tag.foreign.details.as_ref().filter(|details| !details.patches.is_empty()) {
            self.details.insert(tag.id, Arc::clone(details));
        }
        element.anchored(tag.id, part)
    }

    /// Ends a node that has no scope.
    fn finish(&mut self, element: Xml, tag: &Tag, notes: &[Note]) -> Xml {
        let identity = editor(element.name).with("oid", oid_of(tag));
        self.anchor(with_pragmas(element, identity, notes, &[]), tag, XmlPart::Itself)
    }

    fn finish_typed(&mut self, mut element: Xml, tag: &Tag, notes: &[Note]) -> Xml {
        give_member_oids(&mut element, tag);
        self.finish(element, tag, notes)
    }

    fn with_declarations(&mut self, element: Xml, declarations: &[Declaration]) -> Xml {
        let member = |declaration: &Declaration| match self.hrefs.get(&declaration.tag().id) {
            Some(href) => {
                let kind = if matches!(declaration, Declaration::Package(_)) { "Package" } else { "Operator" };
                let stub = named(kind, declaration.name()).with("href", href.clone());
                self.anchor(stub, declaration.tag(), XmlPart::Stub)
            }
            None => self.declaration(declaration),
        };
        element.with_role("declarations", declarations.iter().map(member))
    }

    fn declaration(&mut self, declaration: &Declaration) -> Xml {
        let name = declaration.name();
        let (element, notes) = match declaration {
            Declaration::Package(package) => return self.package(package),
            Declaration::Operator(operator) => return self.operator(operator),
            Declaration::Open(open) => {
                (node("Open").with_role("package", [reference("PackageRef", name)]), &open.item.notes)
            }
            Declaration::Type(ty) => {
                let item = &ty.item;
                let element = declared("Type", item.visibility, item.imported)
                    .with_optional("constraint", item.kind.map(|kind| vocabulary::constraint_words(kind).0))
                    .with("name", name.as_str())
                    .with_role("definition", item.definition.iter().map(expr::type_definition));
                (element, &item.notes)
            }
            Declaration::Group(group) => {
                let element = declared("Group", group.item.visibility, false).with("name", name.as_str());
                (element.with_role("types", group.item.members.iter().map(expr::ty)), &group.item.notes)
            }
            Declaration::Constant(constant) => {
                let item = &constant.item;
                let element = declared("Constant", item.visibility, item.imported)
                    .with("name", name.as_str())
                    .with_role("type", [expr::ty(&item.ty)])
                    .with_role("value", item.value.iter().map(expr::expr));
                (element, &item.notes)
            }
            Declaration::Sensor(sensor) => {
                (named("Sensor", name).with_role("type", [expr::ty(&sensor.item.ty)]), &sensor.item.notes)
            }
        };
        self.finish_typed(element, declaration.tag(), notes)
    }

    fn package(&mut self, package: &Package) -> Xml {
        let element = declared("Package", package.visibility, false).with("name", package.name.as_str());
        let element = self.with_declarations(element, &package.declarations);
        let mut identity = editor("Package").with("oid", oid_of(&package.tag));
        // A package that was read has its own tables, if any, among its patches.
        if package.tag.foreign.oid.is_none() && package.tag.foreign.details.is_none() {
            let table = |kind| diagram::table(oid_from(derived_id(package.tag.id, kind)), kind);
            identity = identity.with_role("diagrams", ["constants", "types", "sensors"].map(table));
        }
        self.anchor(with_pragmas(element, identity, &package.notes, &[]), &package.tag, XmlPart::Itself)
    }

    fn operator(&mut self, operator: &Operator) -> Xml {
        let definition = &*operator.definition;
        let layout = Arc::clone(&operator.layout);
        self.operator = OperatorState { layout, last_wire: last_wire(definition), ..OperatorState::default() };
        let mut element = declared("Operator", definition.visibility, matches!(definition.body, Body::Imported));
        let kind = if definition.kind == ast::OperatorKind::Function { "function" } else { "node" };
        element.attributes.insert(0, ("kind", kind.into()));
        let size = |size: &Tagged<ast::SizeParameter>| {
            self.finish(named("SizeParameter", size.item.name.name), &size.tag, &size.item.notes)
        };
        let constraint = |constraint: &ast::Constraint| {
            let variable = node("TypeRef").with("name", format!("'{}", constraint.variable.name));
            node(vocabulary::constraint_words(constraint.kind).1).with_role("typeVar", [variable])
        };
        let element = element
            .with("name", definition.name.as_str())
            .with_role("sizeParameters", definition.sizes.iter().map(size))
            .with_role("inputs", definition.inputs.iter().map(|input| self.variable(input)))
            .with_role("outputs", definition.outputs.iter().map(|output| self.variable(output)))
            .with_role("numericTypes", definition.constraints.iter().map(constraint))
            .with_role("specializedOperator", definition.specializes.map(|path| named("OperatorRef", path)));
        match &definition.body {
            Body::Graph(scope) => {
                let element = self.with_scope(element, scope);
                self.finish_scope(element, &definition.tag, &definition.notes, scope)
            }
            Body::Imported => self.finish(element, &definition.tag, &definition.notes),
            Body::Text(text) => {
                let mut element = self.finish(element, &definition.tag, &definition.notes);
                push_pragmas(&mut element, [Element::new(Space::Other, vocabulary::BODY).with_text(text.to_string())]);
                element
            }
        }
    }

    fn variable(&mut self, variable: &Tagged<ast::Variable>) -> Xml {
        let item = &variable.item;
        let mut element = node("Variable")
            .with_flag("probe", item.is_probe)
            .with_flag("clock", item.is_clock)
            .with("name", item.name.name.as_str())
            .with_role("type", [expr::ty(item.ty.as_ref().unwrap_or(&ast::TypeKind::Missing.into()))])
            .with_role("when", item.when.as_deref().map(expr::clock))
            .with_role("default", item.default.as_deref().map(expr::expr))
            .with_role("last", item.last.as_deref().map(expr::expr));
        give_member_oids(&mut element, &variable.tag);
        let identity = editor("Variable").with("oid", oid_of(&variable.tag)).with_flag("hidden", item.is_hidden);
        let mut element = with_pragmas(element, identity, &item.notes, &[]);
        push_pragmas(&mut element, item.ty.is_none().then(|| Element::new(Space::Other, vocabulary::INFERRED)));
        self.anchor(element, &variable.tag, XmlPart::Itself)
    }
}

/// For a node whose last role is `pragmas`.
fn push_pragmas(element: &mut Xml, pragmas: impl IntoIterator<Item = Xml>) {
    if let Some(role) = element.children.last_mut() {
        role.children.extend(pragmas);
    }
}

fn last_wire(definition: &Definition) -> u64 {
    let mut last = 0;
    definition.for_each_element(&mut |element, _| {
        if let graph::Element::Variable(variable) = element {
            let name = variable.item.name.name;
            last = last.max(name.strip_prefix("_L").and_then(|number| number.parse::<u32>().ok()).unwrap_or(0));
        }
    });
    last.into()
}

/// Gives each field and enumerator the oid that it had under its name or, if it was renamed, in its place.
fn give_member_oids(element: &mut Xml, owner: &Tag) {
    fn each_member(element: &mut Xml, visit: &mut dyn FnMut(Name, &mut Xml)) {
        if matches!(element.name, "Field" | "Value") {
            let name = element.attribute("name").unwrap_or_default().into();
            if let Some(identity) = element.children.last_mut().and_then(|pragmas| pragmas.children.first_mut()) {
                visit(name, identity);
            }
        }
        let inner = element.children.iter_mut().filter(|child| child.name != "pragmas");
        inner.for_each(|child| each_member(child, visit));
    }
    let mut names = FxHashSet::default();
    each_member(element, &mut |name, _| names.extend([name]));
    let known = owner.foreign.details.as_ref().map_or(&[][..], |details| &details.members);
    let mut by_name: FxHashMap<Name, Vec<&str>> = FxHashMap::default();
    known.iter().rev().for_each(|(name, oid)| by_name.entry(*name).or_default().push(oid));
    let mut places = 0..;
    let mut made: FxHashMap<Name, u32> = FxHashMap::default();
    each_member(element, &mut |name, identity| {
        let renamed = places.next().and_then(|place| known.get(place)).filter(|(old, _)| !names.contains(old));
        let oid = match by_name.get_mut(&name).and_then(Vec::pop).or(renamed.map(|(_, oid)| &**oid)) {
            Some(oid) => oid.to_owned(),
            None => {
                let count = made.entry(name).and_modify(|count| *count += 1).or_default();
                oid_from(derived_id(owner.id, &format!("{name} {count}")))
            }
        };
        identity.set_attribute("oid", oid);
    });
}
