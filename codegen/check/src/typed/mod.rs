//! The checked tree: resolved, typed and clocked, with its control structures intact.
//!
//! An operator owns arenas of variables, scopes and expressions, which ids index: `operator[expr]`,
//! `program[callee]`. Groups are gone: a variable of a group type is one variable for each member.
//!
//! [`crate::check`] yields a tree that may be generic and may hold errors. [`crate::instantiate`] yields one with
//! neither, in which no variant marked "generic" or "faulty" occurs.

mod expr;
mod matching;
mod operator;
mod presence;
mod program;
mod size;
mod statement;
mod ty;
mod value;

pub use expr::*;
pub use matching::*;
pub use operator::*;
pub use presence::*;
pub use program::*;
pub use size::*;
pub use statement::*;
pub use ty::*;
pub use value::*;

pub use syncline_model::ast::{
    AssertionKind, Entry, FileRole, InfixOp, IteratorKind, Note, Notes, NumericKind, OperatorKind,
};

/// Declares an id, and lets it index an arena of its owner.
macro_rules! id {
    ($(#[$doc:meta])* $id:ident, $owner:ident . $arena:ident : $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$id> for $owner {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$arena[id.index()]
            }
        }
    };
}

id!(OperatorId, Program.operators: Operator);
id!(ConstantId, Program.constants: Constant);
id!(SensorId, Program.sensors: Sensor);
id!(VariableId, Operator.variables: Variable);
id!(ScopeId, Operator.scopes: Scope);
id!(
    /// The operands of an expression have smaller ids than it has, and no expression is used twice.
    ExprId,
    Operator.exprs: Expr
);

impl ScopeId {
    /// The scope of the ports and of the body.
    pub const BODY: Self = Self(0);
}
