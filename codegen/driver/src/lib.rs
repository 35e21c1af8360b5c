//! The jobs that the command line and the editor share: opening, checking, converting, generating and validating.
//!
//! This crate is internal: its interface may change in any release.

pub mod generate;
pub mod native;

mod analysis;
mod convert;
mod project;
mod rate_table;
mod without_rates;
mod without_variants;

pub use analysis::{Analyser, Analysis, default_root};
pub use convert::{ConvertOptions, Format, convert};
pub use project::Project;
pub use syncline_rates as rates;

pub const EXPLANATIONS: &str = include_str!("explanations.md");

/// Gives the threads that share the work the stack that deep models need. Call it once, before any other work.
pub fn start_workers() {
    let workers = rayon::ThreadPoolBuilder::new().num_threads(syncline_model::worker_count());
    // It fails where they have been started already.
    let _ = workers.stack_size(syncline_model::stack_bytes()).build_global();
}

/// Runs `work` on one of those threads, so that it reuses the memory which that thread frees.
pub fn on_worker<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::scope(|_| work())
}
