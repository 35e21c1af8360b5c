//! The types of Lustre flows, with every size known.

use std::fmt;
use std::rc::Rc;

use syncline_model::ast::{self, Expr, ExprKind, TypeKind};
use syncline_model::{Name, Origin};

use super::build;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ty {
    Bool,
    Char,
    Integer {
        signed: bool,
        bits: u32,
    },
    Float {
        bits: u32,
    },
    /// With the paths of its enumerators.
    Enum(Name, Rc<[Name]>),
    Abstract(Name),
    Array(Rc<Ty>, usize),
    Struct(Option<Name>, Fields),
    /// That of something wrong, about which nothing more is said.
    Unknown,
}

#[derive(Clone, Debug)]
pub(super) struct Fields {
    list: Rc<[(Name, Ty)]>,
    /// Kept, since fields share their types, and counting them anew would visit each many times.
    parts: usize,
}

impl FromIterator<(Name, Ty)> for Fields {
    fn from_iter<I: IntoIterator<Item = (Name, Ty)>>(fields: I) -> Self {
        let list: Rc<[_]> = fields.into_iter().collect();
        Self { parts: list.iter().map(|(_, ty)| 1 + ty.parts()).fold(0, usize::saturating_add), list }
    }
}

impl std::ops::Deref for Fields {
    type Target = [(Name, Ty)];

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.list, &other.list) || self.parts == other.parts && self.list == other.list
    }
}

pub(super) const INT: Ty = Ty::Integer { signed: true, bits: 32 };
pub(super) const REAL: Ty = Ty::Float { bits: 64 };

impl Ty {
    pub fn predefined(name: &str) -> Option<Self> {
        let sized =
            |prefix: &str, widths: &[u32]| name.strip_prefix(prefix)?.parse().ok().filter(|it| widths.contains(it));
        Some(match name {
            "bool" => Self::Bool,
            "char" => Self::Char,
            "int" => INT,
            "real" | "double" => REAL,
            "float" => Self::Float { bits: 32 },
            "uint" => Self::Integer { signed: false, bits: 32 },
            "short" | "ushort" => Self::Integer { signed: name == "short", bits: 16 },
            _ => match (sized("int", &[8, 16, 32, 64]), sized("uint", &[8, 16, 32, 64])) {
                (Some(bits), _) => Self::Integer { signed: true, bits },
                (_, Some(bits)) => Self::Integer { signed: false, bits },
                _ => Self::Float { bits: sized("float", &[32, 64])? },
            },
        })
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Float { .. })
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Self::Float { .. })
    }

    pub fn dimensions(&self) -> usize {
        if let Self::Array(element, _) = self { 1 + element.dimensions() } else { 0 }
    }

    /// Its fields and dimensions, with those of their types. A walk through it takes that many steps.
    pub fn parts(&self) -> usize {
        match self {
            Self::Array(element, _) => 1 + element.parts(),
            Self::Struct(_, fields) => fields.parts,
            _ => 0,
        }
    }

    /// At least as many parts as are written out in Scade, where a declared structure goes by its name.
    pub fn written_parts(&self) -> usize {
        match self {
            Self::Array(element, _) => 1 + element.written_parts(),
            Self::Struct(Some(_), _) => 0,
            _ => self.parts(),
        }
    }

    pub fn element(&self) -> Self {
        if let Self::Array(element, _) = self { Self::clone(element) } else { Self::Unknown }
    }

    pub fn array(self, size: usize) -> Self {
        Self::Array(Rc::new(self), size)
    }

    pub fn position_of(&self, label: Name) -> Option<usize> {
        let Self::Struct(_, fields) = self else { return None };
        fields.iter().position(|(name, _)| *name == label)
    }

    /// The values that a clock of this type can have, in the order of the branches of `merge`.
    pub fn tags(&self) -> Vec<Name> {
        match self {
            Self::Bool => vec!["true".into(), "false".into()],
            Self::Enum(_, enumerators) => enumerators.to_vec(),
            _ => Vec::new(),
        }
    }

    /// C's integer promotion.
    pub fn promoted(&self) -> Self {
        if matches!(self, Self::Integer { bits: ..32, .. }) { INT } else { self.clone() }
    }

    /// The type that C converts both operands to.
    pub fn common(&self, other: &Self) -> Self {
        let rank = |ty: &Self| match *ty {
            Self::Float { bits } => (true, bits, false),
            Self::Integer { signed, bits } => (false, bits, !signed),
            _ => (false, 0, false),
        };
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }

    /// What makes a literal one of this type.
    pub fn suffix(&self) -> String {
        match *self {
            Self::Integer { signed, bits } => format!("_{}i{bits}", if signed { "" } else { "u" }),
            Self::Float { bits } => format!("_f{bits}"),
            _ => String::new(),
        }
    }

    /// A literal of this numeric type. `int` and `real` need no suffix.
    pub fn literal(&self, origin: Origin, digits: &str) -> Expr {
        let suffix = if *self == INT || *self == REAL { String::new() } else { self.suffix() };
        let point = if self.is_float() && !digits.contains('.') { ".0" } else { "" };
        let (mantissa, exponent) = digits.split_at(digits.find('e').unwrap_or(digits.len()));
        build::literal(origin, format!("{mantissa}{point}{exponent}{suffix}"))
    }

    /// What stands for a value that Lustre leaves undefined. An abstract type has none.
    pub fn zero(&self, origin: Origin) -> Option<Expr> {
        let kind = match self {
            Self::Bool => return Some(build::literal(origin, "false")),
            Self::Char => return Some(build::literal(origin, r"'\x00'")),
            Self::Integer { .. } | Self::Float { .. } => return Some(self.literal(origin, "0")),
            Self::Abstract(_) => return None,
            Self::Unknown => ExprKind::Error,
            Self::Enum(_, enumerators) => ExprKind::Path(*enumerators.first()?),
            Self::Array(element, size) => {
                ExprKind::Repeat { value: Box::new(element.zero(origin)?), size: Box::new(build::count(origin, *size)) }
            }
            Self::Struct(_, fields) => {
                let field = |(name, ty): &(Name, Self)| {
                    Some(ast::FieldValue { label: ast::Ident { name: *name, origin }, value: ty.zero(origin)? })
                };
                ExprKind::Struct(fields.iter().map(field).collect::<Option<_>>()?)
            }
        };
        Some(build::at(origin, kind))
    }

    pub fn to_scade(&self, origin: Origin) -> ast::Type {
        let kind = match self {
            Self::Unknown => TypeKind::Error,
            Self::Array(element, size) => TypeKind::Array {
                element: Box::new(element.to_scade(origin)),
                size: Box::new(build::count(origin, *size)),
            },
            Self::Struct(None, fields) => {
                let field = |(name, ty): &(Name, Self)| ast::Field {
                    name: ast::Ident { name: *name, origin },
                    ty: ty.to_scade(origin),
                    notes: Vec::new(),
                };
                TypeKind::Struct(fields.iter().map(field).collect())
            }
            _ => TypeKind::Named(self.to_string().into()),
        };
        ast::Type { kind, origin }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "bool"),
            Self::Char => write!(formatter, "char"),
            Self::Integer { signed: true, bits: 32 } => write!(formatter, "int"),
            Self::Integer { signed, bits } => write!(formatter, "{}int{bits}", if *signed { "" } else { "u" }),
            Self::Float { bits: 64 } => write!(formatter, "real"),
            Self::Float { bits } => write!(formatter, "float{bits}"),
            Self::Enum(path, _) | Self::Abstract(path) | Self::Struct(Some(path), _) => write!(formatter, "{path}"),
            Self::Array(element, size) => write!(formatter, "{element}^{size}"),
            Self::Struct(None, fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
                write!(formatter, "{{{}}}", fields.join("; "))
            }
            Self::Unknown => write!(formatter, "?"),
        }
    }
}
