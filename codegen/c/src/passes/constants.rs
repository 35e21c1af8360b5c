//! The variables of a simplified node that are constants.

use syncline_check::typed::Value;

use crate::arena::Arena;
use crate::dataflow::{Equation, Kind, Node, Op, VarId};
use crate::value::Literal;

pub struct Constants(Arena<VarId, Option<Literal>>);

impl Constants {
    pub fn new(node: &Node) -> Self {
        Self(node.vars.table(None))
    }

    pub fn of(node: &Node) -> Self {
        let mut constants = Self::new(node);
        // They are all in the outermost body.
        node.body.iter().for_each(|equation| constants.add(equation));
        constants
    }

    pub fn add(&mut self, equation: &Equation) {
        if let Kind::Define(var, Op::Const(literal)) = &equation.kind {
            self.0[*var] = Some(literal.clone());
        }
    }

    pub fn holds(&self, var: VarId) -> bool {
        self.get(var).is_some()
    }

    /// `None` also for a variable that is newer than the table.
    pub fn get(&self, var: VarId) -> Option<&Value> {
        self.0.get(var)?.as_ref().map(Literal::value)
    }
}
