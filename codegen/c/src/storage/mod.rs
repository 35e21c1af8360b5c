//! The passes over the imperative IR, which decide where each value is kept.

mod branches;
mod coalesce;
mod declare;
mod frames;
mod references;
mod tidy;
mod timeline;

pub use frames::{Footprint, Frame, Layout, Sizes, plan_frames};

use crate::imperative::Function;

pub fn allocate(function: &mut Function, optimise: bool) {
    if optimise {
        coalesce::run(function);
    }
    tidy::run(function);
    branches::run(&mut function.step);
    if optimise {
        references::run(function);
    }
    tidy::fill_from_tables(function);
}

/// The last pass, once it is known which locals stay on the stack.
pub fn declare(function: &mut Function) {
    declare::run(function);
}
