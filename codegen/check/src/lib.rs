//! The five static analyses of Scade 6: names, types and sizes, clocks, causality, initialization.
//!
//! [`check`] turns a syntax tree into a [`typed`] one with its diagnostics, and [`instantiate`] cuts that down to what
//! one root runs. This crate is internal: its interface may change in any release.

pub mod explain;
pub mod flow;
pub mod typed;

mod checker;
mod codes;
mod compare;
mod declarations;
mod instances;
mod order;
mod plain;
mod spelling;
mod typing;
mod wires;
mod wording;

pub use checker::{Checked, Checker, Options, check};
pub use instances::{instantiate, into_instance};
pub use plain::without_variants;
pub use wires::WireInfo;

/// What each code of names and types means.
pub const EXPLANATIONS: &str = include_str!("explanations.md");

#[cfg(test)]
mod tests;
