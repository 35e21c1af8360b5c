//! The conditions on sizes. One that mentions no parameter is checked at once, and any other in each instance.

use syncline_model::Place;

use super::Arguments;
use crate::codes::{self, Code};
use crate::typed::{MAX_FIELDS, MAX_SCALARS, MAX_TYPE_DEPTH, Number, Size, Type};
use crate::typing::is_infinite;

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub condition: Condition,
    pub place: Place,
}

/// A text says what the size is, for the message.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    Equal(Size, Size),
    Positive(Size, &'static str),
    Index {
        index: Size,
        size: Size,
    },
    Slice {
        first: Size,
        last: Size,
    },
    /// It is the width of an integer type.
    Width(Size),
    /// It is in the range of the type.
    Holds(Size, Type, &'static str),
    /// An integer pattern is in the range of the type.
    Pattern(i128, Type),
    /// A float literal is finite in the type. As with the next, this only ever gives a warning.
    Finite(Number, Type),
    /// A literal is in the range of the type. The language lets it wrap, so this only ever gives a warning.
    Fits(i128, Type),
    Bounded(Type),
}

impl Condition {
    fn sizes(self) -> [Size; 2] {
        match self {
            Self::Equal(a, b) | Self::Index { index: a, size: b } | Self::Slice { first: a, last: b } => [a, b],
            Self::Positive(size, _) | Self::Width(size) | Self::Holds(size, ..) => [size; 2],
            Self::Pattern(..) | Self::Finite(..) | Self::Fits(..) | Self::Bounded(_) => [Size::Number(0); 2],
        }
    }

    /// Whether only an instance can tell if it holds.
    pub fn is_generic(self) -> bool {
        match self {
            Self::Bounded(ty) => ty.is_generic() && ty.is_bounded(),
            Self::Holds(_, ty, _) | Self::Pattern(_, ty) | Self::Finite(_, ty) | Self::Fits(_, ty)
                if ty.is_generic() =>
            {
                true
            }
            _ => self.sizes().iter().any(|size| size.is_generic()),
        }
    }

    pub fn with(self, arguments: &Arguments) -> Self {
        let [a, b] = self.sizes().map(|size| arguments.size(size));
        match self {
            Self::Equal(..) => Self::Equal(a, b),
            Self::Positive(_, what) => Self::Positive(a, what),
            Self::Index { .. } => Self::Index { index: a, size: b },
            Self::Slice { .. } => Self::Slice { first: a, last: b },
            Self::Width(_) => Self::Width(a),
            Self::Holds(_, ty, what) => Self::Holds(a, arguments.apply(ty), what),
            Self::Pattern(value, ty) => Self::Pattern(value, arguments.apply(ty)),
            Self::Finite(number, ty) => Self::Finite(number, arguments.apply(ty)),
            Self::Fits(value, ty) => Self::Fits(value, arguments.apply(ty)),
            Self::Bounded(ty) => Self::Bounded(arguments.apply(ty)),
        }
    }

    /// What is wrong, if it is known not to hold.
    pub fn violation(self) -> Option<(Code, String)> {
        if self.sizes().contains(&Size::Error) {
            return Some((codes::BAD_SIZE, "a size overflows or divides by zero".to_owned()));
        }
        let [a, b] = self.sizes().map(Size::number);
        let (a, b) = (a?, b?);
        Some(match self {
            Self::Equal(..) if a != b => (codes::MISMATCH, format!("the sizes {a} and {b} must be equal")),
            Self::Positive(_, what) if a < 1 => (codes::BAD_SIZE, format!("{what} must be 1 or more, but it is {a}")),
            Self::Index { .. } if !(0..b).contains(&a) => (
                codes::BAD_INDEX,
                format!("the index {a} is outside the array, whose indexes go from 0 to {}", b.saturating_sub(1)),
            ),
            Self::Slice { .. } if a < 0 => (codes::BAD_INDEX, format!("a slice cannot start at {a}, below 0")),
            Self::Slice { .. } if b < a => {
                (codes::BAD_INDEX, format!("a slice cannot end at {b}, before its start {a}"))
            }
            Self::Width(_) if ![8, 16, 32, 64].contains(&a) => {
                (codes::BAD_SIZE, format!("an integer type has 8, 16, 32 or 64 bits, not {a}"))
            }
            Self::Holds(_, ty, what) if ty.integer().is_some_and(|integer| !integer.holds(a.into())) => {
                (codes::OUT_OF_RANGE, format!("{what} is {a}, which is out of the range of `{ty}`"))
            }
            Self::Pattern(value, ty) if ty.integer().is_some_and(|integer| !integer.holds(value)) => {
                (codes::OUT_OF_RANGE, format!("the pattern is {value}, which is out of the range of `{ty}`"))
            }
            Self::Finite(number, ty) if is_infinite(number, ty) => {
                (codes::WRAPS, format!("a literal is too large for `{ty}`, and becomes infinite"))
            }
            Self::Fits(value, ty) => {
                let wrapped = ty.integer().map(|integer| integer.wrap(value)).filter(|wrapped| *wrapped != value)?;
                (codes::WRAPS, format!("{value} wraps to {wrapped} in `{ty}`"))
            }
            Self::Bounded(ty) if ty.scalars() > MAX_SCALARS => {
                (codes::LIMIT, format!("this would hold more than {MAX_SCALARS} scalars, the limit for one value"))
            }
            Self::Bounded(ty) if ty.field_count() > MAX_FIELDS => {
                (codes::LIMIT, format!("this would have more than {MAX_FIELDS} fields, the limit for one type"))
            }
            Self::Bounded(ty) if ty.depth() > MAX_TYPE_DEPTH => {
                (codes::LIMIT, format!("arrays, structures and variants nest more than {MAX_TYPE_DEPTH} deep here"))
            }
            _ => return None,
        })
    }
}
