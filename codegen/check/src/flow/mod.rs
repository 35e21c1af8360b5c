//! Clocks, causality and initialization, and the warnings about what is unused or unreachable.
//!
//! Each analysis sees one operator and the [`Signature`]s of those that it calls. All three recurse over the tree
//! only: chains of dependencies are followed by loops.

mod causality;
mod clocks;
mod graph;
mod homes;
mod init;
mod signature;
#[cfg(test)]
mod tests;
mod tree;
mod unused;
mod words;

use syncline_model::ast::OPAQUE_PRAGMA;
use syncline_model::diagnostic::Diagnostic;

use crate::typed::{Clocks, FileRole, Note, Operator, Program, Status};
use homes::Homes;
pub use signature::Signature;

pub const EXPLANATIONS: &str = include_str!("explanations.md");

#[derive(Debug, Default)]
pub struct Outcome {
    pub clocks: Clocks,
    pub signature: Signature,
    pub diagnostics: Vec<Diagnostic>,
}

/// Analyses one operator. Its callees, and the operator that it specializes, have their signatures in `program`,
/// unless they call it back.
pub fn analyse(operator: &Operator, program: &Program) -> Outcome {
    if operator.status == Status::Unchecked {
        return Outcome::default();
    }
    let mut diagnostics = Vec::new();
    let homes = Homes::of(operator);
    let (clocks, profile) = clocks::analyse(operator, &homes, program, &mut diagnostics);
    if operator.status == Status::Faulty {
        // Any message could follow from the first fault, but an editor still shows the clocks of the wires.
        return Outcome { clocks, ..Outcome::default() };
    }
    if operator.imported {
        return Outcome { clocks, signature: Signature::imported(operator, profile), diagnostics };
    }
    let mut needs = causality::analyse(operator, &homes, program, &clocks, &mut diagnostics);
    if operator.notes.iter().any(|note| matches!(note, Note::Pragma(text) if text == OPAQUE_PRAGMA)) {
        needs.fill((0..operator.inputs.len()).collect());
    }
    let delays = init::analyse(operator, &homes, program, &mut diagnostics);
    if operator.role == FileRole::Model {
        unused::analyse(operator, &mut diagnostics);
    }
    Outcome { clocks, signature: Signature { clocks: profile, needs, delays }, diagnostics }
}

/// The errors that make an analysed operator unfit to be a root.
pub(crate) fn check_root(operator: &Operator, program: &Program) -> Vec<Diagnostic> {
    match &operator.signature {
        Some(signature) if signature.delays.outputs.iter().any(|output| output.undefined.is_some()) => {
            init::undefined_outputs(operator, program)
        }
        _ => Vec::new(),
    }
}
