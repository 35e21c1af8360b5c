//! Types, interned for the whole process as names are.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashSet;
use syncline_model::Name;

use super::size::intern;
use super::{Notes, NumericKind, Size};

/// How many scalars one value may hold, and so how long an array or a delay may be.
pub(crate) const MAX_SCALARS: u64 = 1 << 26;

/// How many fields and arguments of constructors one type may have: those inside it too, and those of an array's
/// element once. The C for an operation on a structure grows with this number.
pub(crate) const MAX_FIELDS: u64 = 100_000;

/// How deep arrays, structures and variants may nest in one type.
pub(crate) const MAX_TYPE_DEPTH: u32 = 256;

/// A type up to equivalence: two are equal exactly when the language lets one stand for the other. Copying,
/// comparing and hashing take constant time. Declared names are in [`Spelling`] and [`super::Program::types`].
#[derive(Clone, Copy)]
pub struct Type(&'static TypeData);

#[derive(PartialEq, Eq, Hash)]
struct TypeData {
    kind: TypeKind,
    scalars: u64,
    fields: u64,
    depth: u32,
    is_generic: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Bool,
    Char,
    Integer(Integer),
    Float32,
    Float64,
    Enum {
        path: Name,
        enumerators: Box<[Name]>,
    },
    Imported {
        path: Name,
        kind: Option<NumericKind>,
    },
    Array {
        element: Type,
        size: Size,
    },
    Struct(Box<[Field]>),
    Variant {
        path: Name,
        /// The value of each type parameter.
        arguments: Box<[Type]>,
        constructors: Box<[Constructor]>,
        /// An enumeration of the constructors, which all the instances of one declaration share.
        tag: Type,
    },
    /// Generic: `'T`.
    Variable {
        name: Name,
        kind: Option<NumericKind>,
    },
    /// Generic: `signed<<n>>`, where `n` depends on a size parameter.
    Sized {
        signed: bool,
        bits: Size,
    },
    /// Faulty.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: Name,
    pub arguments: Box<[Type]>,
    /// The position of its first argument among the parts of the variant.
    pub first_part: u32,
}

impl Constructor {
    /// The position of each argument among the parts of the variant, with its type.
    pub fn parts(&self) -> impl Iterator<Item = (u32, Type)> {
        (self.first_part..).zip(self.arguments.iter().copied())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub signed: bool,
    /// 8, 16, 32 or 64.
    pub bits: u8,
}

impl Integer {
    pub fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + ((1 << self.bits) - 1)
    }

    pub fn holds(self, value: i128) -> bool {
        (self.min()..=self.max()).contains(&value)
    }

    pub fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.min()) & ((1 << self.bits) - 1)) + self.min()
    }
}

macro_rules! predefined {
    ($($constant:ident $text:literal = $kind:expr;)*) => {
        impl Type {
            $(pub const $constant: Self = {
                static DATA: TypeData = TypeData { kind: $kind, scalars: 1, fields: 0, depth: 0, is_generic: false };
                Self(&DATA)
            };)*

            /// The types that need no declaration, and last the faulty one.
            pub(crate) const PREDEFINED: &[(&str, Self)] = &[$(($text, Self::$constant),)*];
        }
    };
}

predefined! {
    BOOL "bool" = TypeKind::Bool;
    INT32 "int32" = TypeKind::Integer(Integer { signed: true, bits: 32 });
    FLOAT64 "float64" = TypeKind::Float64;
    FLOAT32 "float32" = TypeKind::Float32;
    CHAR "char" = TypeKind::Char;
    INT8 "int8" = TypeKind::Integer(Integer { signed: true, bits: 8 });
    INT16 "int16" = TypeKind::Integer(Integer { signed: true, bits: 16 });
    INT64 "int64" = TypeKind::Integer(Integer { signed: true, bits: 64 });
    UINT8 "uint8" = TypeKind::Integer(Integer { signed: false, bits: 8 });
    UINT16 "uint16" = TypeKind::Integer(Integer { signed: false, bits: 16 });
    UINT32 "uint32" = TypeKind::Integer(Integer { signed: false, bits: 32 });
    UINT64 "uint64" = TypeKind::Integer(Integer { signed: false, bits: 64 });
    ERROR "?" = TypeKind::Error;
}

impl Type {
    /// An array, a structure or a variant with a faulty part is faulty as a whole.
    pub fn new(kind: TypeKind) -> Self {
        static POOL: LazyLock<Mutex<FxHashSet<&'static TypeData>>> = LazyLock::new(Mutex::default);
        let (scalars, depth, is_generic) = match &kind {
            TypeKind::Array { element, size } if element.is_error() || *size == Size::Error => return Self::ERROR,
            TypeKind::Array { element, size } => (
                element.scalars().saturating_mul(size.get().max(1) as u64),
                element.depth() + 1,
                element.is_generic() || size.is_generic(),
            ),
            TypeKind::Struct(fields) if fields.iter().any(|field| field.ty.is_error()) => return Self::ERROR,
            TypeKind::Struct(fields) => fields.iter().fold((0_u64, 1, false), |(scalars, depth, generic), field| {
                let ty = field.ty;
                (scalars.saturating_add(ty.scalars()), depth.max(ty.depth() + 1), generic || ty.is_generic())
            }),
            TypeKind::Variant { arguments, constructors, .. } => {
                let held = || constructors.iter().flat_map(|constructor| &constructor.arguments);
                if held().chain(arguments).any(|ty| ty.is_error()) {
                    return Self::ERROR;
                }
                (
                    held().map(|ty| ty.scalars()).fold(1, u64::saturating_add),
                    held().chain(arguments).map(|ty| ty.depth()).max().unwrap_or(0) + 1,
                    arguments.iter().any(|ty| ty.is_generic()),
                )
            }
            TypeKind::Sized { signed, bits: Size::Number(bits) } => {
                let integer = u8::try_from(*bits).map(|bits| Integer { signed: *signed, bits });
                return integer.map_or(Self::ERROR, |integer| Self::new(TypeKind::Integer(integer)));
            }
            TypeKind::Sized { bits: Size::Error, .. } => return Self::ERROR,
            TypeKind::Variable { .. } | TypeKind::Sized { .. } => (1, 0, true),
            TypeKind::Enum { .. } | TypeKind::Imported { .. } => (1, 0, false),
            _ => return Self::PREDEFINED.iter().find(|(_, ty)| *ty.kind() == kind).map_or(Self::ERROR, |pair| pair.1),
        };
        let own = |sum: u64, part: &Self| sum.saturating_add(part.field_count()).saturating_add(1);
        let fields = match &kind {
            TypeKind::Array { element, .. } => element.field_count(),
            TypeKind::Struct(fields) => fields.iter().map(|field| &field.ty).fold(0, own),
            TypeKind::Variant { constructors, .. } => constructors.iter().flat_map(|it| &it.arguments).fold(0, own),
            _ => 0,
        };
        Self(intern(&POOL, TypeData { kind, scalars, fields, depth, is_generic }))
    }

    pub fn array(element: Self, size: Size) -> Self {
        Self::new(TypeKind::Array { element, size })
    }

    /// `constructors` gives the name and the types of the arguments of each.
    pub(crate) fn variant(
        path: Name,
        arguments: Box<[Type]>,
        constructors: impl IntoIterator<Item = (Name, Box<[Type]>)>,
    ) -> Self {
        let numbered = constructors.into_iter().scan(1, |next: &mut u32, (name, arguments)| {
            let first_part = std::mem::replace(next, *next + arguments.len() as u32);
            Some(Constructor { name, arguments, first_part })
        });
        let constructors: Box<[_]> = numbered.collect();
        let enumerators = constructors.iter().map(|constructor| constructor.name).collect();
        let tag = Self::new(TypeKind::Enum { path: format!("{path}_tag").into(), enumerators });
        Self::new(TypeKind::Variant { path, arguments, constructors, tag })
    }

    pub fn kind(self) -> &'static TypeKind {
        &self.0.kind
    }

    /// How many scalar leaves a value holds. An imported type counts as one, and a variant as all its parts.
    pub fn scalars(self) -> u64 {
        self.0.scalars
    }

    /// What [`MAX_FIELDS`] bounds.
    pub(crate) fn field_count(self) -> u64 {
        self.0.fields
    }

    /// 0 for all but arrays, structures and variants.
    pub fn depth(self) -> u32 {
        self.0.depth
    }

    pub fn is_generic(self) -> bool {
        self.0.is_generic
    }

    /// Whether it is within [`MAX_SCALARS`], [`MAX_FIELDS`] and [`MAX_TYPE_DEPTH`].
    pub(crate) fn is_bounded(self) -> bool {
        self.scalars() <= MAX_SCALARS && self.field_count() <= MAX_FIELDS && self.depth() <= MAX_TYPE_DEPTH
    }

    /// Whether a declaration may be what builds it.
    pub(crate) fn is_nameable(self) -> bool {
        self.depth() > 0 || matches!(self.kind(), TypeKind::Enum { .. } | TypeKind::Imported { .. })
    }

    pub fn is_error(self) -> bool {
        self == Self::ERROR
    }

    pub fn integer(self) -> Option<Integer> {
        match self.kind() {
            TypeKind::Integer(integer) => Some(*integer),
            _ => None,
        }
    }

    /// The element type and the size of an array.
    pub fn as_array(self) -> Option<(Self, Size)> {
        match self.kind() {
            TypeKind::Array { element, size } => Some((*element, *size)),
            _ => None,
        }
    }

    /// Empty for all but structures.
    pub fn fields(self) -> &'static [Field] {
        match self.kind() {
            TypeKind::Struct(fields) => fields,
            _ => &[],
        }
    }

    /// Empty for all but variants.
    pub fn constructors(self) -> &'static [Constructor] {
        match self.kind() {
            TypeKind::Variant { constructors, .. } => constructors,
            _ => &[],
        }
    }

    pub fn is_variant(self) -> bool {
        matches!(self.kind(), TypeKind::Variant { .. })
    }

    /// The types of the arguments of all the constructors of a variant.
    pub fn constructor_arguments(self) -> impl Iterator<Item = Self> {
        self.constructors().iter().flat_map(|constructor| constructor.arguments.iter().copied())
    }

    /// The type of an element, of a field, or of a part of a variant. Part 0 of a variant is its tag, and the
    /// arguments of each constructor follow.
    pub fn part(self, position: u32) -> Option<Self> {
        match self.kind() {
            TypeKind::Array { element, .. } => Some(*element),
            TypeKind::Variant { tag, .. } if position == 0 => Some(*tag),
            TypeKind::Variant { constructors, .. } => {
                let owner = &constructors[self.owner_of_part(position)? as usize];
                owner.arguments.get((position - owner.first_part) as usize).copied()
            }
            _ => Some(self.fields().get(position as usize)?.ty),
        }
    }

    /// The position of the constructor that a part of a variant is an argument of.
    pub fn owner_of_part(self, position: u32) -> Option<u32> {
        let following = self.constructors().partition_point(|constructor| constructor.first_part <= position);
        (following as u32).checked_sub(1)
    }

    /// Empty for all but enumerations.
    pub fn enumerators(self) -> &'static [Name] {
        match self.kind() {
            TypeKind::Enum { enumerators, .. } => enumerators,
            _ => &[],
        }
    }

    /// The narrowest kind that the type is known to have.
    pub fn numeric_kind(self) -> Option<NumericKind> {
        match self.kind() {
            TypeKind::Integer(Integer { signed, .. }) | TypeKind::Sized { signed, .. } => {
                Some(if *signed { NumericKind::Signed } else { NumericKind::Unsigned })
            }
            TypeKind::Float32 | TypeKind::Float64 => Some(NumericKind::Float),
            TypeKind::Imported { kind, .. } | TypeKind::Variable { kind, .. } => *kind,
            _ => None,
        }
    }

    /// Writes the type as Scade, with the name that `name_of` gives to any part. A long text ends in `...`.
    pub(crate) fn write(self, text: &mut String, name_of: &dyn Fn(Self) -> Option<Name>) {
        const ENOUGH: usize = 160;
        match (name_of(self), self.kind()) {
            (Some(path), _) | (_, &(TypeKind::Enum { path, .. } | TypeKind::Imported { path, .. })) => *text += &path,
            (_, TypeKind::Array { element, size }) => {
                element.write(text, name_of);
                *text += &format!("^{size}");
            }
            (_, TypeKind::Struct(fields)) => {
                for (index, field) in fields.iter().enumerate() {
                    *text += if index == 0 { "{" } else { ", " };
                    if text.len() > ENOUGH {
                        *text += "...";
                        break;
                    }
                    *text += &format!("{}: ", field.name);
                    field.ty.write(text, name_of);
                }
                *text += "}";
            }
            (_, TypeKind::Variant { path, arguments, .. }) => {
                *text += path;
                for (index, argument) in arguments.iter().enumerate() {
                    *text += if index == 0 { "<<" } else { ", " };
                    if text.len() > ENOUGH {
                        *text += "...";
                        break;
                    }
                    argument.write(text, name_of);
                }
                *text += if arguments.is_empty() { "" } else { ">>" };
            }
            (_, TypeKind::Variable { name, .. }) => *text += &format!("'{name}"),
            (_, TypeKind::Sized { signed, bits }) => {
                *text += &format!("{}<<{bits}>>", if *signed { "signed" } else { "unsigned" });
            }
            _ => *text += Self::PREDEFINED.iter().find(|(_, ty)| *ty == self).map_or("?", |pair| pair.0),
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Type {}

/// By address, so the order of a hash table of types differs from run to run.
impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

/// By structure. [`super::Program::type_text`] uses the declared names.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, &|_| None);
        formatter.pad(&text)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// How a type was written, beside the [`Type`] that it means.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Spelling {
    /// A predefined type, a type variable, or an inferred type.
    #[default]
    Plain,
    /// The key of a declaration in [`super::Program::types`].
    Named(Name),
    /// That of the elements.
    Array(Box<Spelling>),
    /// That of each field, with the field's notes.
    Struct(Box<[(Spelling, Notes)]>),
}
