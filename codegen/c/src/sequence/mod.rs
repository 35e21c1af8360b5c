//! From the dataflow IR to the imperative one: operations are folded into expressions, the statements that remain
//! become tasks, and the tasks are scheduled into nested switches.

mod check;
mod dependencies;
mod fold;
mod schedule;
mod state;
mod translate;

pub use translate::{Role, translate};
