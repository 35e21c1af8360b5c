//! Total arithmetic. Each operation gives its result, and says whether the language leaves that result open.

use std::cmp::Ordering;

use syncline_check::typed::{InfixOp, Integer, Type, TypeKind};

use crate::fault::FaultKind;
use crate::value::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Integer(Integer),
    Float32,
    Float64,
}

pub(crate) type Outcome = (Word, Option<FaultKind>);

/// The operations that differ between signed and unsigned integers only in the type that they are done in.
macro_rules! integer_operation {
    ($wide:ty, $op:expr, $bits:expr, $left:expr, $right:expr) => {{
        let (left, right, unused) = ($left as $wide, $right as $wide, 64 - u32::from($bits));
        let (exact, overflowed) = match $op {
            InfixOp::Add => left.overflowing_add(right),
            InfixOp::Subtract => left.overflowing_sub(right),
            InfixOp::Multiply => left.overflowing_mul(right),
            InfixOp::Modulo if right == 0 => return ($left, Some(FaultKind::DivisionByZero)),
            InfixOp::Modulo => (left.wrapping_rem(right), false),
            InfixOp::BitAnd => (left & right, false),
            InfixOp::BitOr => (left | right, false),
            InfixOp::BitXor => (left ^ right, false),
            // A negative count is a huge word.
            InfixOp::ShiftLeft | InfixOp::ShiftRight if $right >= Word::from($bits) => {
                return (0, Some(FaultKind::WideShift));
            }
            InfixOp::ShiftLeft => (left << right << unused >> unused, false),
            InfixOp::ShiftRight => (left >> right, false),
            _ if right == 0 => return (0, Some(FaultKind::DivisionByZero)),
            _ => left.overflowing_div(right),
        };
        let wrapped = exact << unused >> unused;
        (wrapped as Word, (overflowed || wrapped != exact).then_some(FaultKind::Overflow))
    }};
}

impl Number {
    pub const WORD: Self = Self::Integer(Integer { signed: false, bits: 64 });
    pub const SIGNED_WORD: Self = Self::Integer(Integer { signed: true, bits: 64 });

    pub fn of(ty: Type) -> Option<Self> {
        match ty.kind() {
            TypeKind::Integer(integer) => Some(Self::Integer(*integer)),
            TypeKind::Float32 => Some(Self::Float32),
            TypeKind::Float64 => Some(Self::Float64),
            _ => None,
        }
    }

    #[inline]
    pub fn compute(self, op: InfixOp, left: Word, right: Word) -> Outcome {
        match self {
            Self::Integer(Integer { signed: true, bits }) => integer_operation!(i64, op, bits, left, right),
            Self::Integer(Integer { signed: false, bits }) => integer_operation!(u64, op, bits, left, right),
            Self::Float32 | Self::Float64 => self.compute_float(op, f64::from_bits(left), f64::from_bits(right)),
        }
    }

    /// For these four operations, rounding a `float64` result gives what `float32` arithmetic gives.
    #[inline]
    fn compute_float(self, op: InfixOp, left: f64, right: f64) -> Outcome {
        let result = self.round(match op {
            InfixOp::Add => left + right,
            InfixOp::Subtract => left - right,
            InfixOp::Multiply => left * right,
            _ if right == 0.0 => return ((left / right).to_bits(), Some(FaultKind::DivisionByZero)),
            _ => left / right,
        });
        let overflowed = result.is_infinite() && left.is_finite() && right.is_finite();
        (result.to_bits(), overflowed.then_some(FaultKind::Overflow))
    }

    #[inline]
    fn round(self, value: f64) -> f64 {
        if self == Self::Float32 { f64::from(value as f32) } else { value }
    }

    #[inline]
    pub fn compare(self, op: InfixOp, left: Word, right: Word) -> bool {
        let order = match self {
            Self::Integer(Integer { signed: true, .. }) => Some((left as i64).cmp(&(right as i64))),
            Self::Integer(_) => Some(left.cmp(&right)),
            Self::Float32 | Self::Float64 => f64::from_bits(left).partial_cmp(&f64::from_bits(right)),
        };
        match op {
            InfixOp::Equal => order == Some(Ordering::Equal),
            InfixOp::Less => order.is_some_and(Ordering::is_lt),
            InfixOp::LessEqual => order.is_some_and(Ordering::is_le),
            InfixOp::Greater => order.is_some_and(Ordering::is_gt),
            InfixOp::GreaterEqual => order.is_some_and(Ordering::is_ge),
            _ => order != Some(Ordering::Equal),
        }
    }

    pub fn cast(self, to: Self, word: Word) -> Outcome {
        let (result, fits) = match (self, to) {
            (Self::Integer(from), _) => {
                let value = crate::value::integer(from, word);
                match to {
                    Self::Integer(to) => (to.wrap(value) as Word, to.holds(value)),
                    Self::Float32 => (f64::from(value as f32).to_bits(), true),
                    Self::Float64 => ((value as f64).to_bits(), true),
                }
            }
            (_, Self::Integer(to)) => {
                let value = f64::from_bits(word);
                ((value as i128).clamp(to.min(), to.max()) as Word, !value.is_nan() && to.holds(value as i128))
            }
            _ => {
                let (value, rounded) = (f64::from_bits(word), to.round(f64::from_bits(word)));
                (rounded.to_bits(), rounded.is_finite() == value.is_finite())
            }
        };
        (result, (!fits).then_some(FaultKind::BadCast))
    }
}
