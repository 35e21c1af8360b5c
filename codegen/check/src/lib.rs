//! The five static analyses of Scade 6.

pub mod explain;
pub mod flow;
pub mod typed;
