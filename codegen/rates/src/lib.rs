//! Periodic rates, after Fort and Forget, "Synchronous semantics of multi-mode multi-periodic systems".
//!
//! A [`RateChecker`] checks a program that may have rates, and rewrites it into plain Scade 6:
//!
//! | step | gives |
//! | --- | --- |
//! | `mark` | the program without its rates, in which the checker finds names, types and first values |
//! | `flatten` | for each operator with rates, one list of definitions with no control block and no call that has rates |
//! | `infer` | the period, offset and views of each flow |
//! | `timing` | the base tick, the tasks and the mode changes |
//! | `emit` | the operator in plain Scade, with a counter for each rate |
//!
//! This crate is internal: its interface may change in any release.

mod build;
mod checker;
mod codes;
mod emit;
mod flat;
mod flatten;
mod globals;
mod infer;
mod mark;
mod order;
mod rate;
mod reword;
mod spell;
mod timing;

pub use checker::{Outcome, RateChecker, Rewritten};
pub use rate::{FlowRate, Rate, View};
pub use spell::supply_fillers;
pub use timing::{ModeChange, Rates, Task, TaskKind, Timing};

pub const EXPLANATIONS: &str = include_str!("explanations.md");

/// The greatest period, offset, factor, deadline or execution time.
const MAX_TIME: u64 = 1_000_000_000_000_000;
/// How many base ticks a hyperperiod or an offset may last. A counter of so many fits in an `int32`.
const MAX_TICKS: u64 = 1_000_000_000;
/// How many values one shift may hold back.
const MAX_BUFFER: u64 = 65_536;
/// How many flows an operator may have, with those of the operators with rates that it calls.
const MAX_FLOWS: usize = 500_000;
/// How many conditions may sample one flow.
const MAX_CONDITIONS: usize = 200;
