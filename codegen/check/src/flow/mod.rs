//! Clocks, causality and initialization, and the warnings about what is unused or unreachable.

use syncline_model::diagnostic::Diagnostic;

use crate::typed::{Clocks, Operator, Program};

/// What the callers of an operator need to know.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Signature {}

#[derive(Debug, Default)]
pub struct Outcome {
    pub clocks: Clocks,
    pub signature: Signature,
    pub diagnostics: Vec<Diagnostic>,
}

/// Analyses one operator. Its callees, and the operator that it specializes, have their signatures in `program`,
/// unless they call it back.
pub fn analyse(_operator: &Operator, _program: &Program) -> Outcome {
    Outcome::default()
}

/// The errors that make an analysed operator unfit to be a root.
pub fn check_root(_operator: &Operator, _program: &Program) -> Vec<Diagnostic> {
    Vec::new()
}
