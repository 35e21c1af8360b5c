use std::path::PathBuf;
use std::sync::Arc;

use super::{Foreign, Layout, Scope, Tag, Tagged};
use crate::{FileId, Name, Sources, ast};

#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The model's own top-level files.
    pub units: Vec<Unit>,
    /// The libraries that the model names. These are stored; their content is not.
    pub references: Vec<LibraryReference>,
    /// The libraries that were found, directly or through others. They are read-only.
    pub libraries: Vec<Arc<Library>>,
    pub settings: Settings,
    /// The rest of the project that it was imported from.
    pub foreign: Foreign,
    pub sources: Sources,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The path of the operator that C is generated for.
    pub root: Option<Name>,
    /// Relative to the model's file. `generated` where it is not set.
    pub output_folder: Option<String>,
    /// Write `main.c` too.
    pub with_main: bool,
    /// Give the C the interface that KCG would.
    pub kcg_api: bool,
    /// Turn the optimiser off.
    pub unoptimised: bool,
    /// The model's scenarios.
    pub scenarios: Vec<ScenarioReference>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScenarioReference {
    /// Relative to the model's file.
    pub file: String,
    pub operator: Name,
}

#[derive(Clone, Debug)]
pub struct LibraryReference {
    pub tag: Tag,
    /// As the model writes it.
    pub written: String,
    /// Where that leads, whether or not a file is there. `None` for a path through a variable such as `$(SCADE)`.
    pub target: Option<PathBuf>,
}

#[derive(Debug)]
pub struct Library {
    pub name: String,
    pub bundled: bool,
    pub units: Vec<Unit>,
}

/// A top-level file. All units share one global scope.
#[derive(Clone, Debug)]
pub struct Unit {
    pub tag: Tag,
    /// Relative to the project, with `/` between folders.
    pub path: String,
    pub dialect: ast::Dialect,
    pub content: UnitContent,
    pub notes: ast::Notes,
}

#[derive(Clone, Debug)]
pub enum UnitContent {
    Declarations(Vec<Declaration>),
    /// A textual file as it was read. It becomes declarations when someone wants it drawn or edited.
    Text {
        source: FileId,
        parsed: Arc<ast::File>,
    },
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Open(Tagged<ast::Open>),
    Package(Package),
    Type(Arc<Tagged<ast::TypeDeclaration>>),
    Group(Arc<Tagged<ast::Group>>),
    Constant(Arc<Tagged<ast::Constant>>),
    Sensor(Arc<Tagged<ast::Sensor>>),
    Operator(Operator),
}

#[derive(Clone, Debug)]
pub struct Package {
    pub tag: Tag,
    pub name: Name,
    pub visibility: ast::Visibility,
    pub declarations: Vec<Declaration>,
    pub notes: ast::Notes,
}

/// Meaning and geometry are shared apart, so that moving a block leaves `definition` at the same address and
/// nothing is checked again.
#[derive(Clone, Debug)]
pub struct Operator {
    pub definition: Arc<Definition>,
    pub layout: Arc<Layout>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub tag: Tag,
    pub name: Name,
    pub kind: ast::OperatorKind,
    pub visibility: ast::Visibility,
    pub sizes: Vec<Tagged<ast::SizeParameter>>,
    pub inputs: Vec<Tagged<ast::Variable>>,
    pub outputs: Vec<Tagged<ast::Variable>>,
    pub constraints: Vec<ast::Constraint>,
    pub specializes: Option<Name>,
    pub wcet: Option<Box<ast::Expr>>,
    pub body: Body,
    pub notes: ast::Notes,
}

impl Definition {
    /// A public node with no ports.
    pub fn bare(tag: Tag, name: Name, body: Body) -> Self {
        Self {
            tag,
            name,
            kind: ast::OperatorKind::Node,
            visibility: ast::Visibility::Public,
            sizes: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            constraints: Vec::new(),
            specializes: None,
            wcet: None,
            body,
            notes: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Body {
    Imported,
    /// The text after the interface, as typed: `var ... let ... tel`.
    Text(Arc<str>),
    Graph(Box<Scope>),
}
