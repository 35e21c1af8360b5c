//! What the analyses ask of a variable at each mention of it.

use std::ops::Index;

use crate::typed::{Operator, ScopeId, VariableId, VariableRole};

#[derive(Clone, Copy)]
pub struct Home {
    pub scope: ScopeId,
    pub is_signal: bool,
}

/// By variable. It stays in the cache where the declarations of a large operator do not.
pub struct Homes(Vec<Home>);

impl Homes {
    pub fn of(operator: &Operator) -> Self {
        let variables = operator.variables.iter();
        Self(variables.map(|it| Home { scope: it.scope, is_signal: it.role == VariableRole::Signal }).collect())
    }
}

impl Index<VariableId> for Homes {
    type Output = Home;

    fn index(&self, id: VariableId) -> &Home {
        &self.0[id.index()]
    }
}
