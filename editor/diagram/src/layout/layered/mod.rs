//! The steps of layered layout that block diagrams and automata share. They know nothing of models.

mod order;
mod rank;
mod solver;

pub use order::{End, Layered, positions};
pub use rank::{backward_edges, longest_affordable, ranks};
pub use solver::Solver;
