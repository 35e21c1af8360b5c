//! The types of generated programs, and their literals.

use std::fmt;

use super::Generator;

/// Declared once for all the programs of a model.
pub const TYPES: &str = "type Side = enum {Left, Right}; Mode = enum {Off, Slow, Fast};
  Point = {x: int32, y: int32}; Cell = {on: bool, row: uint8^3, at: Point}; Reading = {value: float32, mode: Mode};
  Event = variant {Quiet, Press(uint8), Drag(Point, float32), Dial(Mode, int32^2)};
  Option<<'T>> = variant {None, Some('T)};
group Couple = (int32, bool);\n";

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Char,
    Int {
        signed: bool,
        bits: u32,
    },
    Float(u32),
    Enum(&'static str),
    Struct(&'static str),
    Event,
    Option(Box<Type>),
    Array(Box<Type>, Size),
    /// `'T`, the one type variable of an operator.
    Variable {
        numeric: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Fixed(usize),
    /// `n`, the one size parameter of an operator.
    Parameter,
}

pub const INT32: Type = Type::Int { signed: true, bits: 32 };
pub const UINT8: Type = Type::Int { signed: false, bits: 8 };

impl Type {
    pub fn array(&self, size: Size) -> Self {
        Self::Array(Box::new(self.clone()), size)
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Int { .. } | Self::Float(_) | Self::Variable { numeric: true })
    }

    pub fn fields(&self) -> Vec<(&'static str, Type)> {
        match self {
            Self::Struct("Point") => vec![("x", INT32), ("y", INT32)],
            Self::Struct("Cell") => {
                vec![("on", Self::Bool), ("row", UINT8.array(Size::Fixed(3))), ("at", Self::Struct("Point"))]
            }
            Self::Struct(_) => vec![("value", Self::Float(32)), ("mode", Self::Enum("Mode"))],
            _ => Vec::new(),
        }
    }

    pub fn constructors(&self) -> Vec<(&'static str, Vec<Type>)> {
        match self {
            Self::Event => vec![
                ("Quiet", vec![]),
                ("Press", vec![UINT8]),
                ("Drag", vec![Self::Struct("Point"), Self::Float(32)]),
                ("Dial", vec![Self::Enum("Mode"), INT32.array(Size::Fixed(2))]),
            ],
            Self::Option(held) => vec![("None", vec![]), ("Some", vec![(**held).clone()])],
            _ => Vec::new(),
        }
    }

    pub fn is_variant(&self) -> bool {
        matches!(self, Self::Event | Self::Option(_))
    }

    /// The values of a type that can be a clock, in the order of the branches of `merge`.
    pub fn cases(&self) -> &'static [&'static str] {
        match self {
            Self::Bool => &["true", "false"],
            Self::Enum("Side") => &["Left", "Right"],
            Self::Enum(_) => &["Off", "Slow", "Fast"],
            _ => &[],
        }
    }

    /// The type under all array dimensions and options.
    pub fn leaf(&self) -> &Self {
        match self {
            Self::Array(element, _) | Self::Option(element) => element.leaf(),
            other => other,
        }
    }

    pub fn has_size(&self, wanted: Size) -> bool {
        match self {
            Self::Array(element, size) => *size == wanted || element.has_size(wanted),
            Self::Option(held) => held.has_size(wanted),
            _ => false,
        }
    }

    /// This type with the second of each pair in place of the first.
    pub fn replace(&self, types: Option<&(Type, Type)>, sizes: Option<(Size, Size)>) -> Self {
        match (self, types) {
            (_, Some((from, to))) if self == from => to.clone(),
            (Self::Array(element, size), _) => {
                let size = sizes.filter(|(from, _)| from == size).map_or(*size, |(_, to)| to);
                element.replace(types, sizes).array(size)
            }
            (Self::Option(held), _) => Self::Option(Box::new(held.replace(types, sizes))),
            _ => self.clone(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(formatter, "bool"),
            Self::Char => write!(formatter, "char"),
            Self::Int { signed, bits } => write!(formatter, "{}int{bits}", if *signed { "" } else { "u" }),
            Self::Float(bits) => write!(formatter, "float{bits}"),
            Self::Enum(name) | Self::Struct(name) => write!(formatter, "{name}"),
            Self::Array(element, size) => write!(formatter, "{element}^{size}"),
            Self::Event => write!(formatter, "Event"),
            Self::Option(held) => write!(formatter, "Option<<{held}>>"),
            Self::Variable { .. } => write!(formatter, "'T"),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(size) => write!(formatter, "{size}"),
            Self::Parameter => write!(formatter, "n"),
        }
    }
}

impl Generator {
    pub(super) fn integer_type(&mut self) -> Type {
        Type::Int { signed: self.rng.bool(), bits: self.pick(&[8, 16, 32, 64]) }
    }

    pub(super) fn numeric_type(&mut self) -> Type {
        match self.below(8) {
            0..=3 => INT32,
            4..=6 => self.integer_type(),
            _ => Type::Float(self.pick(&[32, 64])),
        }
    }

    pub(super) fn enum_type(&mut self) -> Type {
        Type::Enum(self.pick(&["Side", "Mode"]))
    }

    pub(super) fn size(&mut self) -> Size {
        if self.env.sized && self.chance(50) { Size::Parameter } else { Size::Fixed(self.pick(&[1, 2, 2, 3, 3, 3, 4])) }
    }

    /// Often the type of a flow in sight, so that flows meet.
    pub(super) fn any_type(&mut self) -> Type {
        if self.chance(40)
            && let Some(flow) = self.find(|flow| flow.clock.is_some())
        {
            return flow.ty;
        }
        match self.below(20) {
            0..=3 => self.element_type().array(self.size()),
            _ => self.element_type(),
        }
    }

    pub(super) fn element_type(&mut self) -> Type {
        match (self.below(27), &self.env.witness) {
            (0..=7, Some((_, variable))) => variable.clone(),
            (0..=13, _) => self.numeric_type(),
            (14..=17, _) => Type::Bool,
            (18, _) => self.enum_type(),
            (19, _) => self.pick(&[Type::Char, Type::Bool]),
            (20..=21, _) => Type::Struct(self.pick(&["Point", "Point", "Cell", "Reading"])),
            (22..=24, _) => self.variant_type(),
            _ => self.numeric_type().array(Size::Fixed(2)),
        }
    }

    /// The same text for all expressions of a type.
    pub(super) fn simplest(&self, ty: &Type) -> String {
        match ty {
            Type::Bool | Type::Enum(_) => ty.cases()[0].to_owned(),
            Type::Char => "'a'".to_owned(),
            Type::Int { signed, bits } => integer(1, *signed, *bits),
            Type::Float(bits) => format!("1.0_f{bits}"),
            Type::Struct(_) => {
                let fields = ty.fields().into_iter().map(|(label, ty)| format!("{label}: {}", self.simplest(&ty)));
                format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            Type::Array(element, size) => format!("({}^{size})", self.simplest(element)),
            Type::Event => "Quiet".to_owned(),
            Type::Option(held) => format!("Some({})", self.simplest(held)),
            Type::Variable { .. } => self.env.witness.as_ref().expect("an input of the variable type").0.clone(),
        }
    }

    /// A scalar literal, often at the edge of its type.
    pub(super) fn literal(&mut self, ty: &Type) -> String {
        match *ty {
            Type::Bool | Type::Enum(_) => self.pick(ty.cases()).to_owned(),
            Type::Char => self.pick(&["'a'", "'z'", "'0'", "'\\x00'", "'\\x7f'"]).to_owned(),
            Type::Int { signed, bits } => integer(edgy_integer(&mut self.rng, signed, bits), signed, bits),
            Type::Float(bits) => {
                let digits =
                    self.pick(&["0.0", "1.0", "2.0", "0.1", "0.5", "3.25", "255.5", "1.0e10", "3.0e38", "1.0e-30"]);
                if self.chance(25) { format!("(-{digits}_f{bits})") } else { format!("{digits}_f{bits}") }
            }
            Type::Variable { numeric: true } => format!("({}: 'T)", self.below(5)),
            _ => unreachable!("{ty} has no literal"),
        }
    }
}

pub fn edgy_integer(rng: &mut fastrand::Rng, signed: bool, bits: u32) -> i128 {
    let (min, max) = if signed { (-(1i128 << (bits - 1)), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) };
    match rng.u32(..16) {
        0 => min,
        1 => max,
        2 => max / 2 + 1,
        3 => rng.i128(min..=max),
        4 => i128::from(bits) - rng.i128(0..=1),
        _ => rng.i128(-2..=6).max(min),
    }
}

fn integer(value: i128, signed: bool, bits: u32) -> String {
    let suffix = format!("_{}i{bits}", if signed { "" } else { "u" });
    match value {
        0.. => format!("{value}{suffix}"),
        _ if -value == 1 << (bits - 1) => format!("({}{suffix} - 1)", value + 1),
        _ => format!("({value}{suffix})"),
    }
}
