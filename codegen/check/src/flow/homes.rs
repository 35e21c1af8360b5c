//! What the analyses ask of a variable at each mention of it.

use std::ops::Index;

use crate::typed::{Operator, ScopeId, Variable, VariableId, VariableRole};

#[derive(Clone, Copy)]
pub struct Home {
    pub scope: ScopeId,
    pub is_signal: bool,
    pub has_default: bool,
    pub has_last: bool,
    pub is_sampled: bool,
}

impl Home {
    /// Whether its declaration gives a name and a type, and no more.
    pub fn is_bare(self) -> bool {
        !(self.has_default || self.has_last || self.is_sampled)
    }
}

/// By variable. It stays in the cache where the declarations of a large operator do not.
pub struct Homes(Vec<Home>);

impl Homes {
    pub fn of(operator: &Operator) -> Self {
        let home = |variable: &Variable| Home {
            scope: variable.scope,
            is_signal: variable.role == VariableRole::Signal,
            has_default: variable.default.is_some(),
            has_last: variable.last.is_some(),
            is_sampled: variable.when.is_some(),
        };
        Self(operator.variables.iter().map(home).collect())
    }
}

impl Index<VariableId> for Homes {
    type Output = Home;

    fn index(&self, id: VariableId) -> &Home {
        &self.0[id.index()]
    }
}
