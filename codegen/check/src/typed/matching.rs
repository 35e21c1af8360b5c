//! Pattern matching. A pattern has become the tests that it makes, and each name that it binds a [`Bound`].

use syncline_model::Name;

use super::{ExprId, Pattern, VariableId};

/// The way to a part of a value: a position for each structure or variant on the way, as [`super::Type::part`] counts.
pub type Parts = Box<[u32]>;

/// Whether a scalar part of the matched value is `value`. The tag of a variant is an enumerator.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub parts: Parts,
    pub value: Pattern,
}

/// All that one pattern demands. The tag of a variant comes before any of its arguments.
pub type Checks = Box<[Check]>;

/// A `case` on variants. The first arm whose checks all hold is taken, and the last if no other is.
#[derive(Clone, Debug)]
pub struct Match {
    /// A list of flows has become a structure.
    pub selector: ExprId,
    pub arms: Vec<(Checks, ExprId)>,
}

/// What makes a `when` block a match block. Its branches are chosen as the arms of a [`Match`] are.
#[derive(Clone, Debug)]
pub struct BlockMatch {
    /// For each branch, its checks and its pattern as written.
    pub branches: Vec<(Checks, Name)>,
    /// The wires that carry the `e` of each `e when c`, where `c` is the clock of a branch. The scope that holds the
    /// block defines them, on the clock of the selector.
    pub sampled: Vec<VariableId>,
}

/// A part of what a `case` or a block around this expression matches. The argument of a constructor that the value
/// does not have is zero.
#[derive(Clone, Debug)]
pub struct Bound {
    /// It is not an operand: it belongs to what matches it, and is computed before.
    pub selector: ExprId,
    pub parts: Parts,
    /// It defines a variable of a branch, which runs only when the pattern matches.
    pub is_in_block: bool,
}
