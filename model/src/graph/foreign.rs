//! What a model brought from SCADE's files beyond its meaning and its geometry.
//!
//! The importer does not list the things that it cannot interpret. It compares each file with what it would write
//! itself, and keeps every difference as a [`Patch`] on the nearest element.

use std::path::PathBuf;
use std::sync::Arc;

use crate::Name;
use crate::decode::Form;

/// Only the importer and the storage look inside. A copy of an element starts with the default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Foreign {
    pub oid: Option<Box<str>>,
    /// Where it stood in a list whose order means nothing: that of a scope's variables, or of a drawing's elements.
    pub rank: Option<u32>,
    pub details: Option<Arc<ForeignDetails>>,
}

impl Foreign {
    pub fn details_mut(&mut self) -> &mut ForeignDetails {
        Arc::make_mut(self.details.get_or_insert_default())
    }

    pub fn file(&self) -> Option<&ForeignFile> {
        self.details.as_ref()?.file.as_ref()
    }

    pub fn project(&self) -> Option<&ForeignProject> {
        self.details.as_ref()?.project.as_deref()
    }
}

/// What few elements have.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ForeignDetails {
    /// The oids of the fields and enumerators of its type, in the order of the file.
    pub members: Vec<(Name, Box<str>)>,
    pub patches: Vec<Patch>,
    /// On a unit, and on a package or an operator that has a file of its own.
    pub file: Option<ForeignFile>,
    /// On a model.
    pub project: Option<Box<ForeignProject>>,
    /// On a model: the folder that its scenarios are relative to. It is not stored.
    pub home: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ForeignFile {
    /// Relative to the project, with `/` between folders.
    pub path: String,
    /// How the file that holds it names it.
    pub href: Option<String>,
    /// The root is the unit's one declaration, with no `File` around it.
    pub is_bare: bool,
    pub versions: Versions,
    pub form: Form,
    /// The `.ann` file beside it.
    pub annotations: Option<Arc<[u8]>>,
    /// The annotations that became note blocks, and so go when their blocks do.
    pub shown: Vec<String>,
}

/// The numbers that end SCADE's namespaces; 0 for one that a file does not declare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Versions {
    pub language: u32,
    pub editor: u32,
    pub codegen: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ForeignProject {
    /// The folder that the paths in `xml` start from.
    pub folder: PathBuf,
    /// The whole `.etp` file.
    pub xml: String,
    pub form: Form,
    /// The root operator that its configurations gave.
    pub root: Option<Name>,
    /// The model files that it lists and that are missing or damaged, as it writes them.
    pub unread: Vec<String>,
    /// Files that it lists, that belong with the model and add nothing to it: note types, and split files that
    /// nothing names.
    pub attachments: Vec<Attachment>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attachment {
    /// Relative to the project, with `/` between folders.
    pub path: String,
    pub bytes: Arc<[u8]>,
}

/// One difference between the XML that is written for an element and the XML that it was read from.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub part: XmlPart,
    /// The way from the part's XML element to the one that changes: `right/CallExpression`, `operands/Label[1]`.
    pub path: String,
    pub change: Change,
    pub lifetime: Lifetime,
}

/// The XML elements that stand for one element of the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum XmlPart {
    #[default]
    Itself,
    /// What shows it on a diagram.
    View,
    /// What refers to its file.
    Stub,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// Applies while the attribute would be `written`. `None` is no attribute.
    Attribute { name: String, written: Option<String>, original: Option<String> },
    /// A child that comes before the last `before` children.
    Insert { before: u32, xml: String },
    /// Applies while the element has the fingerprint `written`. Empty XML removes it.
    Replace { written: u64, xml: String },
    /// The original order of the children. Applies while their names have the fingerprint `written`.
    Reorder { written: u64, order: Vec<u32> },
}

/// When an edit makes a patch untrue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lifetime {
    #[default]
    Always,
    /// While the element's meaning has this fingerprint.
    WhileSame(u64),
    /// The XML names other elements by oid, and each mention goes when its element does.
    WhileTargetsExist,
}
