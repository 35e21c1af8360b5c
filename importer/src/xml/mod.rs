//! XML as a tree, with SCADE's namespaces resolved.

mod parse;
mod print;

use std::borrow::Cow;
use std::cell::Cell;

use syncline_model::graph::{Versions, XmlPart};
use syncline_model::{ElementId, Name};

pub use parse::{Fault, FaultKind, MAX_ELEMENTS, parse, parse_fragment};
pub use print::{print, print_compact, print_over};

/// The namespace of an element, whatever its version and its prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Language,
    Editor,
    Codegen,
    /// Any other namespace, or none. The name keeps its prefix, which is what tells SCADE's tools apart.
    Other,
    /// Text between elements.
    Text,
    /// A processing instruction.
    Instruction,
}

impl Space {
    const SCADE: [Self; 3] = [Self::Language, Self::Editor, Self::Codegen];

    /// The namespace without its version.
    fn address(self) -> &'static str {
        match self {
            Self::Language => "http://www.esterel-technologies.com/ns/scade/",
            Self::Editor => "http://www.esterel-technologies.com/ns/scade/pragmas/editor/",
            Self::Codegen => "http://www.esterel-technologies.com/ns/scade/pragmas/codegen/",
            Self::Other | Self::Text | Self::Instruction => "",
        }
    }

    pub fn prefix(self) -> &'static str {
        match self {
            Self::Editor => "ed:",
            Self::Codegen => "kcg:",
            Self::Instruction => "?",
            Self::Language | Self::Other | Self::Text => "",
        }
    }
}

pub struct Document<'a> {
    pub root: Element<'a>,
    pub versions: Versions,
}

/// Ties an XML element to the element of the model that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub id: ElementId,
    pub part: XmlPart,
}

/// Where an element is in the text that it was read from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub line: u32,
    pub start: u32,
    /// The end of the start tag.
    pub content: u32,
    pub end: u32,
}

#[derive(Clone, Debug)]
pub struct Element<'a> {
    pub space: Space,
    pub name: &'a str,
    /// Without the declarations of SCADE's namespaces.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    pub children: Vec<Element<'a>>,
    /// The text of an element with no children.
    pub text: Cow<'a, str>,
    /// An XML comment to print before it, which is no part of the tree.
    pub remark: Option<Box<str>>,
    pub extent: Extent,
    pub anchor: Cell<Option<Anchor>>,
    /// The reader has given it a meaning.
    pub understood: Cell<bool>,
}

impl<'a> Element<'a> {
    pub fn new(space: Space, name: &'a str) -> Self {
        Self {
            space,
            name,
            attributes: Vec::new(),
            children: Vec::new(),
            text: Cow::Borrowed(""),
            remark: None,
            extent: Extent::default(),
            anchor: Cell::new(None),
            understood: Cell::new(false),
        }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.as_ref())
    }

    pub fn flag(&self, name: &str) -> bool {
        matches!(self.attribute(name), Some("true" | "1"))
    }

    pub fn set_attribute(&mut self, name: &'a str, value: impl Into<Cow<'a, str>>) {
        match self.attributes.iter_mut().find(|(key, _)| *key == name) {
            Some((_, old)) => *old = value.into(),
            None => self.attributes.push((name, value.into())),
        }
    }

    pub fn is(&self, space: Space, name: &str) -> bool {
        self.space == space && self.name == name
    }

    /// Whether it holds one kind of child of its parent, as `inputs` does, rather than being a node.
    pub fn is_role(&self) -> bool {
        self.name.starts_with(|first: char| first.is_ascii_lowercase())
    }

    /// The first child of that name in the element's own namespace.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(self.space, name))
    }

    /// The children of [`Self::child`], if there is one.
    pub fn members(&self, role: &str) -> &[Self] {
        self.child(role).map_or(&[], |role| &role.children)
    }

    pub fn children_named<'e>(&'e self, name: &'e str) -> impl Iterator<Item = &'e Self> {
        self.children.iter().filter(move |child| child.is(self.space, name))
    }

    /// Calls `visit` on the element and on all that it holds, parents first.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        visit(self);
        self.children.iter().for_each(|child| child.walk(visit));
    }

    pub fn with(mut self, name: &'a str, value: impl Into<Cow<'a, str>>) -> Self {
        self.attributes.push((name, value.into()));
        self
    }

    pub fn with_optional(self, name: &'a str, value: Option<impl Into<Cow<'a, str>>>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    pub fn with_flag(self, name: &'a str, value: bool) -> Self {
        self.with_optional(name, value.then_some("true"))
    }

    pub fn with_text(mut self, text: impl Into<Cow<'a, str>>) -> Self {
        self.text = text.into();
        self
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Adds a role, unless it would be empty.
    pub fn with_role(mut self, name: &'a str, members: impl IntoIterator<Item = Self>) -> Self {
        let children: Vec<Self> = members.into_iter().collect();
        if !children.is_empty() {
            self.children.push(Self { children, ..Self::new(self.space, name) });
        }
        self
    }

    pub fn anchored(self, id: ElementId, part: XmlPart) -> Self {
        self.anchor.set(Some(Anchor { id, part }));
        self
    }

    pub fn has_same_attributes(&self, other: &Element) -> bool {
        self.attributes.len() == other.attributes.len()
            && self.attributes.iter().all(|(name, value)| other.attribute(name) == Some(value))
    }

    /// Whether the two say the same, whatever their form.
    pub fn same_as(&self, other: &Element) -> bool {
        self.is(other.space, other.name)
            && self.text == other.text
            && self.children.len() == other.children.len()
            && self.has_same_attributes(other)
            && self.children.iter().zip(&other.children).all(|(mine, theirs)| mine.same_as(theirs))
    }

    /// A copy that outlives the text that it was read from.
    pub fn detached(&self) -> Element<'static> {
        let attributes = self.attributes.iter().map(|(name, value)| (intern(name), Cow::Owned(value.to_string())));
        Element {
            attributes: attributes.collect(),
            children: self.children.iter().map(Self::detached).collect(),
            text: Cow::Owned(self.text.to_string()),
            ..Element::new(self.space, intern(self.name))
        }
    }
}

pub fn intern(text: &str) -> &'static str {
    Name::new(text).as_str()
}

/// Whether `text` can be the name of an element or an attribute.
pub fn is_name(text: &str) -> bool {
    let is_inside = |next: char| next.is_alphanumeric() || matches!(next, '_' | '-' | '.' | ':');
    // Nearly every name is plain letters, which is quicker to tell.
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && (text.bytes().all(|byte| byte.is_ascii_alphabetic()) || text.chars().all(is_inside))
}
