use std::sync::Arc;

use super::{Clock, Expr, Ident, Notes, NumericKind, Path, Scope};
use crate::{Name, Origin};

/// All the files of a model and of its libraries. They share one global scope.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub files: Vec<Arc<File>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct File {
    pub dialect: Dialect,
    pub role: FileRole,
    pub declarations: Vec<Declaration>,
    pub notes: Notes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// KCG 6.1 to 6.4: `int`, `real` and `div`, and the words that 6.6 adds are plain names.
    Legacy,
    #[default]
    Current,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FileRole {
    #[default]
    Model,
    /// Part of a project that the model refers to.
    Library,
    /// Part of the standard library that is built into the program.
    Bundled,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Declaration {
    Open(Open),
    Package(Package),
    Type(TypeDeclaration),
    Group(Group),
    Constant(Constant),
    Sensor(Sensor),
    /// Shared, so that an operator that an edit left alone can be told by its address.
    Operator(Arc<Operator>),
}

impl Declaration {
    /// For an `open`, the path.
    pub fn name(&self) -> Ident {
        match self {
            Self::Open(open) => Ident { name: open.package.text, origin: open.package.origin },
            Self::Package(package) => package.name,
            Self::Type(ty) => ty.name,
            Self::Group(group) => group.name,
            Self::Constant(constant) => constant.name,
            Self::Sensor(sensor) => sensor.name,
            Self::Operator(operator) => operator.interface.name,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Visibility {
    #[default]
    Public,
    Private,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Open {
    pub package: Path,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Package {
    pub name: Ident,
    pub visibility: Visibility,
    pub declarations: Vec<Declaration>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeDeclaration {
    pub name: Ident,
    pub visibility: Visibility,
    pub imported: bool,
    pub definition: Option<TypeDefinition>,
    /// `is numeric`, on an imported type.
    pub kind: Option<NumericKind>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeDefinition {
    Alias(Type),
    Enum(Vec<Enumerator>),
    Variant(Variant),
}

/// `variant<<'T>> {Nothing, Just('T)}`. A declaration writes the parameters after its name.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub parameters: Vec<Ident>,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: Ident,
    pub arguments: Vec<Type>,
    pub notes: Notes,
}

impl TypeDefinition {
    /// The enumerators or constructors that it declares.
    pub fn value_names(&self) -> Vec<Ident> {
        match self {
            Self::Alias(_) => Vec::new(),
            Self::Enum(enumerators) => enumerators.iter().map(|enumerator| enumerator.name).collect(),
            Self::Variant(variant) => variant.constructors.iter().map(|constructor| constructor.name).collect(),
        }
    }

    /// The types that are written directly in it.
    pub fn types(&self) -> Vec<&Type> {
        match self {
            Self::Alias(ty) => vec![ty],
            Self::Enum(_) => Vec::new(),
            Self::Variant(variant) => variant.constructors.iter().flat_map(|it| &it.arguments).collect(),
        }
    }

    pub fn types_mut(&mut self) -> Vec<&mut Type> {
        match self {
            Self::Alias(ty) => vec![ty],
            Self::Enum(_) => Vec::new(),
            Self::Variant(variant) => variant.constructors.iter_mut().flat_map(|it| &mut it.arguments).collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Enumerator {
    pub name: Ident,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: TypeKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeKind {
    /// A declared type or group, or a predefined type: `bool`, `char`, `int8` to `float64`, `int`, `real`.
    /// A declaration comes first, since a legacy model may have its own `int32`.
    Named(Name),
    /// `Option<<int32>>`: a variant with its type arguments.
    Applied {
        path: Path,
        arguments: Vec<Type>,
    },
    /// `'T`
    Variable(Name),
    /// `signed<<n>>`, `unsigned<<n>>`
    Sized {
        signed: bool,
        bits: Box<Expr>,
    },
    /// `element ^ size`
    Array {
        element: Box<Type>,
        size: Box<Expr>,
    },
    Struct(Vec<Field>),
    /// Not filled in yet.
    Missing,
    /// Text that does not parse, kept as typed.
    Unparsed(Name),
    /// Stands where the parser has already reported an error.
    Error,
}

impl Type {
    /// The type variables that are written in it.
    pub(crate) fn variables(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.visit(&mut |part| {
            if let TypeKind::Variable(name) = part.kind {
                names.push(name);
            }
        });
        names
    }
}

impl From<TypeKind> for Type {
    fn from(kind: TypeKind) -> Self {
        Self { kind, origin: Origin::NOWHERE }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Ident,
    pub ty: Type,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub name: Ident,
    pub visibility: Visibility,
    pub members: Vec<Type>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    pub name: Ident,
    pub visibility: Visibility,
    pub imported: bool,
    pub ty: Type,
    pub value: Option<Expr>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    pub name: Ident,
    pub ty: Type,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operator {
    pub interface: Interface,
    /// `None` where `;` stands for the body, as in an imported operator.
    pub body: Option<Scope>,
    /// The parser skipped part of it after an error, so what it lacks is no further fault.
    pub damaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OperatorKind {
    Function,
    Node,
}

/// All of an operator but its body.
#[derive(Clone, Debug, PartialEq)]
pub struct Interface {
    pub name: Ident,
    pub kind: OperatorKind,
    pub visibility: Visibility,
    pub imported: bool,
    pub sizes: Vec<SizeParameter>,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub specializes: Option<Path>,
    /// `wcet 5`: the worst-case execution time.
    pub wcet: Option<Box<Expr>>,
    pub notes: Notes,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SizeParameter {
    pub name: Ident,
    pub notes: Notes,
}

/// `where 'T numeric`
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub variable: Ident,
    pub kind: NumericKind,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: Ident,
    /// `None` only for a wire. The checker then infers its type and its clock.
    pub ty: Option<Type>,
    pub is_clock: bool,
    pub is_probe: bool,
    /// An input that is drawn on the bottom edge of a call. The language treats it like any other.
    pub is_hidden: bool,
    /// It stands for a wire, so its name means nothing to the user.
    pub is_wire: bool,
    pub rate: Option<Box<Rate>>,
    /// `due 5`: the deadline.
    pub due: Option<Box<Expr>>,
    /// `wcet 5`: the worst-case time that it takes to read or write a port.
    pub wcet: Option<Box<Expr>>,
    pub when: Option<Box<Clock>>,
    pub default: Option<Box<Expr>>,
    pub last: Option<Box<Expr>>,
    pub notes: Notes,
}

/// `rate(period, offset)`
#[derive(Clone, Debug, PartialEq)]
pub struct Rate {
    pub period: Expr,
    pub offset: Expr,
    pub origin: Origin,
}

impl Variable {
    pub fn new(name: Ident, ty: Option<Type>) -> Self {
        Self {
            name,
            ty,
            is_clock: false,
            is_probe: false,
            is_hidden: false,
            is_wire: false,
            rate: None,
            due: None,
            wcet: None,
            when: None,
            default: None,
            last: None,
            notes: Notes::new(),
        }
    }

    /// Whether it says more than the type and the clock, which are all that a wire has.
    pub(crate) fn has_attributes(&self) -> bool {
        let values = [&self.due, &self.wcet, &self.default, &self.last];
        self.is_clock || self.is_probe || self.rate.is_some() || values.into_iter().any(Option::is_some)
    }
}
