//! The variables of a simplified node that are constants.

use syncline_check::typed::Value;

use crate::arena::Arena;
use crate::dataflow::{Kind, Node, Op, VarId};
use crate::value::Literal;

pub struct Constants(Arena<VarId, Option<Literal>>);

impl Constants {
    pub fn of(node: &Node) -> Self {
        let mut constants = Self(node.vars.table(None));
        // They are all in the outermost body.
        for equation in &node.body {
            if let Kind::Define(var, Op::Const(literal)) = &equation.kind {
                constants.0[*var] = Some(literal.clone());
            }
        }
        constants
    }

    /// `None` also for a variable that is newer than the table.
    pub fn get(&self, var: VarId) -> Option<&Value> {
        self.0.get(var)?.as_ref().map(Literal::value)
    }
}
