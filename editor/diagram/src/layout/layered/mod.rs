//! The steps of layered layout that block diagrams and automata share. They know nothing of models.

mod order;
mod rank;
mod solver;

pub use order::{End, Layered};
pub use rank::{backward_edges, ranks};
pub use solver::Solver;
