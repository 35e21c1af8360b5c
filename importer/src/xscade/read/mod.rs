//! From the XML of one `.xscade` file to the graph form. Nothing here fails: what has no meaning is left for
//! [`super::patch`] to keep.

mod control;
mod diagram;
mod expr;
mod scope;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Ident, Visibility};
use syncline_model::graph::{Body, Declaration, Definition, Foreign, Operator, Package, Tag, Tagged, XmlPart};
use syncline_model::{ElementId, FileId, IdSource, Name, Place};

use super::{notes, vocabulary};
use crate::Purpose;
use crate::annotations::Annotation;
use crate::xml::{Anchor, Element, Space};
use diagram::Drawings;
pub use diagram::corners;

/// A declaration that stands for the root of another file.
pub struct Stub {
    /// That of the empty package or operator that holds its place.
    pub id: ElementId,
    pub href: String,
    pub line: u32,
    /// How many packages of its file it is in.
    pub depth: usize,
}

pub struct Content {
    pub tag: Tag,
    pub declarations: Vec<Declaration>,
    pub notes: ast::Notes,
    pub stubs: Vec<Stub>,
}

/// `seed` is a text that no other file of the model has.
pub fn read(root: &Element, annotations: &[Annotation], file: FileId, seed: &str, purpose: Purpose) -> Content {
    let mut spare_ids = IdSource::seeded(seed);
    let mut reader = Reader {
        file,
        purpose,
        salt: spare_ids.fresh().0,
        spare_ids,
        taken_ids: FxHashSet::default(),
        stubs: Vec::new(),
        members: Vec::new(),
        drawings: Drawings::default(),
        annotations: FxHashMap::default(),
    };
    annotations.iter().for_each(|it| reader.annotations.entry(&it.owner).or_default().push(it));
    let (tag, declarations, notes) = if root.name == "File" {
        (reader.tag_of(root, None), reader.declarations(root, 0), notes::read_instructions(root))
    } else {
        (Tag::new(reader.spare_ids.fresh()), reader.declaration(root, 0).into_iter().collect(), Vec::new())
    };
    Content { tag, declarations, notes, stubs: reader.stubs }
}

/// The outermost elements of the language that [`read`] gave no meaning.
pub fn not_understood<'e, 'a>(element: &'e Element<'a>, found: &mut Vec<&'e Element<'a>>) {
    for child in element.children.iter().filter(|child| child.space == Space::Language && child.name != "pragmas") {
        if child.understood.get() {
            not_understood(child, found);
        } else if !(child.is_role() && child.children.is_empty()) {
            found.push(child);
        }
    }
}

struct Reader<'e> {
    file: FileId,
    purpose: Purpose,
    /// Keeps apart the ids of two files that have the same oids.
    salt: u64,
    spare_ids: IdSource,
    taken_ids: FxHashSet<ElementId>,
    stubs: Vec<Stub>,
    /// The oids of the fields and enumerators that were read since the last tag was made.
    members: Vec<(Name, Box<str>)>,
    drawings: Drawings<'e>,
    /// Those that are not shown yet, by the oid of their owner.
    annotations: FxHashMap<&'e str, Vec<&'e Annotation>>,
}

/// The members of a role.
fn role<'e, 'a>(element: &'e Element<'a>, name: &str) -> impl Iterator<Item = &'e Element<'a>> + use<'e, 'a> {
    let space = element.space;
    let role = element.child(name).inspect(|role| role.understood.set(true));
    role.map_or(&[][..], |role| &role.children).iter().filter(move |member| member.space == space)
}

/// The members of a role that are of one kind.
fn role_of<'e, 'a>(element: &'e Element<'a>, name: &str, kind: &'static str) -> Vec<&'e Element<'a>> {
    role(element, name).filter(|member| member.name == kind).inspect(|member| member.understood.set(true)).collect()
}

fn name_of(element: &Element) -> Name {
    element.attribute("name").unwrap_or_default().into()
}

/// The name that a `...Ref` holds. `None` for a `NullRef`.
fn referent(reference: &Element) -> Option<Name> {
    reference.understood.set(true);
    reference.attribute("name").map(Name::new)
}

fn reference(element: &Element, name: &str) -> Option<Name> {
    referent(role(element, name).next()?)
}

/// The element of the editor's namespace that gives a node its identity.
fn editor_pragma<'e, 'a>(element: &'e Element<'a>, name: &str) -> Option<&'e Element<'a>> {
    element.members("pragmas").iter().find(|pragma| pragma.is(Space::Editor, name))
}

fn oid_of<'e>(element: &'e Element) -> Option<&'e str> {
    editor_pragma(element, element.name)?.attribute("oid")
}

fn visibility(element: &Element) -> Visibility {
    if element.attribute("visibility") == Some("private") { Visibility::Private } else { Visibility::Public }
}

fn is_imported(element: &Element) -> bool {
    element.attribute("external") == Some("imported")
}

impl<'e> Reader<'e> {
    fn keeps_foreign(&self) -> bool {
        self.purpose == Purpose::Edit
    }

    fn unique(&mut self, wanted: Option<ElementId>) -> ElementId {
        let mut id = wanted.unwrap_or_else(|| self.spare_ids.fresh());
        while !self.taken_ids.insert(id) {
            id = self.spare_ids.fresh();
        }
        id
    }

    fn tag_with_id(&mut self, element: &Element, wanted: Option<ElementId>) -> Tag {
        let id = self.unique(wanted);
        element.understood.set(true);
        element.anchor.set(Some(Anchor { id, part: XmlPart::Itself }));
        Tag { id, read_at: Place::Line { file: self.file, line: element.extent.line }, foreign: Foreign::default() }
    }

    /// An id follows from the oid, so that it stays the same when the rest of the file changes.
    fn id_for(&self, oid: &str) -> ElementId {
        ElementId(IdSource::seeded(oid).fresh().0 ^ self.salt)
    }

    fn tag_of(&mut self, element: &Element, oid: Option<&str>) -> Tag {
        let wanted = oid.map(|oid| self.id_for(oid));
        let mut tag = self.tag_with_id(element, wanted);
        tag.foreign.oid = oid.filter(|_| self.keeps_foreign()).map(Box::from);
        tag
    }

    fn tag(&mut self, element: &Element) -> Tag {
        self.tag_of(element, oid_of(element))
    }

    /// For an item whose types have just been read.
    fn tagged<T>(&mut self, element: &Element, item: T) -> Tagged<T> {
        let mut tag = self.tag(element);
        if !self.members.is_empty() {
            tag.foreign.details_mut().members = std::mem::take(&mut self.members);
        }
        Tagged { tag, item }
    }

    fn declarations(&mut self, element: &'e Element, depth: usize) -> Vec<Declaration> {
        role(element, "declarations").filter_map(|member| self.declaration(member, depth)).collect()
    }

    fn declaration(&mut self, element: &'e Element, depth: usize) -> Option<Declaration> {
        let (name, visibility) = (Ident::new(name_of(element)), visibility(element));
        let notes = || notes::read(element).0;
        self.members.clear();
        Some(match element.name {
            "Package" | "Operator" if element.attribute("href").is_some() => self.stub(element, depth),
            "Package" => {
                let mut tag = self.tag(element);
                if tag.foreign.oid.is_none() {
                    // Tells the writer that it is not new, and so gets no tables.
                    tag.foreign.details_mut();
                }
                let declarations = self.declarations(element, depth + 1);
                Declaration::Package(Package { tag, name: name.name, visibility, declarations, notes: notes() })
            }
            "Operator" => Declaration::Operator(self.operator(element)),
            "Open" => {
                let package = ast::Path::new(reference(element, "package").unwrap_or_default());
                Declaration::Open(self.tagged(element, ast::Open { package, notes: notes() }))
            }
            "Type" => {
                let definition = role(element, "definition").next().map(|inner| self.type_definition(inner));
                let kind = element.attribute("constraint").and_then(vocabulary::constraint_named);
                let imported = is_imported(element);
                let item = ast::TypeDeclaration { name, visibility, imported, definition, kind, notes: notes() };
                Declaration::Type(Arc::new(self.tagged(element, item)))
            }
            "Group" => {
                let members = role(element, "types").map(|member| self.ty(member)).collect();
                let item = ast::Group { name, visibility, members, notes: notes() };
                Declaration::Group(Arc::new(self.tagged(element, item)))
            }
            "Constant" => {
                let (ty, value) = (self.type_in(element, "type"), self.optional_expr_in(element, "value"));
                let imported = is_imported(element);
                let item = ast::Constant { name, visibility, imported, ty, value, notes: notes() };
                Declaration::Constant(Arc::new(self.tagged(element, item)))
            }
            "Sensor" => {
                let item = ast::Sensor { name, ty: self.type_in(element, "type"), notes: notes() };
                Declaration::Sensor(Arc::new(self.tagged(element, item)))
            }
            _ => return None,
        })
    }

    fn stub(&mut self, element: &Element, depth: usize) -> Declaration {
        let href = element.attribute("href").unwrap_or_default().to_owned();
        let mut tag = self.tag_of(element, None);
        element.anchor.set(Some(Anchor { id: tag.id, part: XmlPart::Stub }));
        tag.foreign.details_mut().file.get_or_insert_default().href = Some(href.clone());
        self.stubs.push(Stub { id: tag.id, href, line: element.extent.line, depth });
        let (name, visibility) = (name_of(element), Visibility::Public);
        if element.name == "Package" {
            return Declaration::Package(Package { tag, name, visibility, declarations: vec![], notes: vec![] });
        }
        Declaration::Operator(Operator {
            definition: Arc::new(Definition::bare(tag, name, Body::Imported)),
            layout: Arc::default(),
        })
    }

    fn type_definition(&mut self, element: &Element) -> ast::TypeDefinition {
        if element.name != "Enum" {
            return ast::TypeDefinition::Alias(self.ty(element));
        }
        element.understood.set(true);
        let values = role_of(element, "values", "Value").into_iter();
        let enumerator = |value| ast::Enumerator { name: self.member(value), notes: notes::read(value).0 };
        ast::TypeDefinition::Enum(values.map(enumerator).collect())
    }

    /// A field or an enumerator.
    fn member(&mut self, element: &Element) -> Ident {
        let name = name_of(element);
        if let Some(oid) = oid_of(element).filter(|_| self.keeps_foreign()) {
            self.members.push((name, oid.into()));
        }
        Ident::new(name)
    }

    fn operator(&mut self, element: &'e Element) -> Operator {
        let mut definition = Definition::bare(self.tag(element), name_of(element), Body::Imported);
        if element.attribute("kind") == Some("function") {
            definition.kind = ast::OperatorKind::Function;
        }
        definition.visibility = visibility(element);
        for size in role_of(element, "sizeParameters", "SizeParameter") {
            let item = ast::SizeParameter { name: Ident::new(name_of(size)), notes: notes::read(size).0 };
            definition.sizes.push(self.tagged(size, item));
        }
        definition.inputs = self.variables(element, "inputs");
        definition.outputs = self.variables(element, "outputs");
        definition.constraints = role(element, "numericTypes").filter_map(constraint).collect();
        definition.specializes = reference(element, "specializedOperator");
        let (notes, scope_notes) = notes::read(element);
        definition.notes = notes;
        definition.body = if is_imported(element) {
            Body::Imported
        } else if let Some(text) = vocabulary::own_pragma(element, vocabulary::BODY) {
            Body::Text(text.text.as_ref().into())
        } else {
            Body::Graph(Box::new(self.scope(element, "Operator", scope_notes)))
        };
        let layout = std::mem::take(&mut self.drawings).layout;
        Operator { definition: Arc::new(definition), layout: Arc::new(layout) }
    }

    fn variables(&mut self, element: &Element, name: &str) -> Vec<Tagged<ast::Variable>> {
        role_of(element, name, "Variable").into_iter().map(|variable| self.variable(variable)).collect()
    }

    fn variable(&mut self, element: &Element) -> Tagged<ast::Variable> {
        self.members.clear();
        let is_inferred = |ty: &ast::Type| {
            ty.kind == ast::TypeKind::Missing && vocabulary::own_pragma(element, vocabulary::INFERRED).is_some()
        };
        let item = ast::Variable {
            name: Ident::new(name_of(element)),
            ty: Some(self.type_in(element, "type")).filter(|ty| !is_inferred(ty)),
            is_clock: element.flag("clock"),
            is_probe: element.flag("probe"),
            is_hidden: editor_pragma(element, "Variable").is_some_and(|pragma| pragma.flag("hidden")),
            is_wire: false,
            rate: None,
            due: None,
            wcet: None,
            when: role(element, "when").next().map(|clock| Box::new(expr::clock(Some(clock)))),
            default: self.optional_expr_in(element, "default").map(Box::new),
            last: self.optional_expr_in(element, "last").map(Box::new),
            notes: notes::read(element).0,
        };
        self.tagged(element, item)
    }
}

fn constraint(element: &Element) -> Option<ast::Constraint> {
    let kind = vocabulary::constraint_of_element(element.name)?;
    let variable = Ident::new(reference(element, "typeVar")?.trim_start_matches('\''));
    element.understood.set(true);
    Some(ast::Constraint { variable, kind })
}
