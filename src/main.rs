//! The `syncline` command: arguments and printing only. The work is done by the crates that the editor uses too.

mod allocator;
mod commands;
mod failure;
mod model_args;
mod progress;
mod report;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    allocator::keep_freed_memory();
    let cli = commands::Cli::parse();
    syncline_driver::start_workers();
    match syncline_model::with_large_stack(|| cli.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.tell(),
    }
}
