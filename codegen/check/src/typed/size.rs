//! Static integers: array sizes, static indexes, delays and size arguments.

use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashSet;
use syncline_model::Name;

use super::InfixOp;

/// How many operations an expression over size parameters may hold.
const MAX_SIZE_OPERATIONS: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    Number(i64),
    /// Generic.
    Parameter(Name),
    /// Generic: at least one operand depends on a parameter.
    Operation(&'static SizeOperation),
    /// Faulty: it has no value, for it overflows, divides by zero or is wrongly written.
    Error,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct SizeOperation {
    pub op: InfixOp,
    pub left: Size,
    pub right: Size,
    operations: u32,
}

impl Size {
    /// The value, in an instantiated program. Elsewhere, 0 stands for what is not a number.
    pub fn get(self) -> usize {
        self.number().and_then(|number| usize::try_from(number).ok()).unwrap_or(0)
    }

    pub fn number(self) -> Option<i64> {
        match self {
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_generic(self) -> bool {
        matches!(self, Self::Parameter(_) | Self::Operation(_))
    }

    pub(crate) fn apply(self, op: InfixOp, right: Self) -> Self {
        static POOL: LazyLock<Mutex<FxHashSet<&'static SizeOperation>>> = LazyLock::new(Mutex::default);
        let operations = self.operations() + right.operations() + 1;
        match (self, right) {
            (Self::Number(left), Self::Number(right)) => compute(op, left, right).map_or(Self::Error, Self::Number),
            (Self::Error, _) | (_, Self::Error) => Self::Error,
            _ if operations > MAX_SIZE_OPERATIONS => Self::Error,
            (left, right) => Self::Operation(intern(&POOL, SizeOperation { op, left, right, operations })),
        }
    }

    pub(crate) fn substitute(self, arguments: &[(Name, Size)]) -> Self {
        match self {
            Self::Parameter(name) => arguments.iter().find(|(key, _)| *key == name).map_or(Self::Error, |pair| pair.1),
            Self::Operation(node) => node.left.substitute(arguments).apply(node.op, node.right.substitute(arguments)),
            Self::Number(_) | Self::Error => self,
        }
    }

    fn operations(self) -> u32 {
        match self {
            Self::Operation(node) => node.operations,
            _ => 0,
        }
    }
}

/// The one copy of `item` in this process.
pub(super) fn intern<T: Eq + std::hash::Hash>(pool: &Mutex<FxHashSet<&'static T>>, item: T) -> &'static T {
    let mut pool = pool.lock().unwrap_or_else(PoisonError::into_inner);
    pool.get(&item).copied().unwrap_or_else(|| {
        let item: &'static T = Box::leak(Box::new(item));
        pool.insert(item);
        item
    })
}

/// Sizes never wrap, unlike flows.
fn compute(op: InfixOp, left: i64, right: i64) -> Option<i64> {
    match op {
        InfixOp::Add => left.checked_add(right),
        InfixOp::Subtract => left.checked_sub(right),
        InfixOp::Multiply => left.checked_mul(right),
        InfixOp::Divide | InfixOp::Div => left.checked_div(right),
        InfixOp::Modulo => left.checked_rem(right),
        InfixOp::BitAnd => Some(left & right),
        InfixOp::BitOr => Some(left | right),
        InfixOp::BitXor => Some(left ^ right),
        InfixOp::ShiftLeft => left.checked_mul(2_i64.checked_pow(u32::try_from(right).ok()?)?),
        InfixOp::ShiftRight if left >= 0 => Some(left.checked_shr(u32::try_from(right).ok()?).unwrap_or(0)),
        _ => None,
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Parameter(name) => write!(formatter, "{name}"),
            Self::Operation(node) => write!(formatter, "({} {} {})", node.left, node.op.text(), node.right),
            Self::Error => formatter.write_str("?"),
        }
    }
}
