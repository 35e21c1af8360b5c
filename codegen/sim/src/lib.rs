//! The interpreter, traces and scenarios.
//!
//! A [`Plan`] is an instantiated program with its names resolved to slots, and a [`Machine`] runs one. A [`Session`]
//! adds what an editor needs: going back in time, watches and breakpoints. Nothing here is shared with the C
//! generator, so that each can test the other.

pub mod scenario;
pub mod session;
pub mod trace;
pub mod value;

mod coverage;
mod fault;
mod interface;
mod machine;
mod mathext;
mod plan;
mod probe;
mod stimulus;
#[cfg(test)]
mod tests;

pub use coverage::{Coverage, CoveragePoint};
pub use fault::{Fault, FaultKind, FaultLog, LoggedFault};
pub use interface::{Interface, Port, PortRole};
pub use machine::{Machine, Snapshot};
pub use plan::{ObservableKind, Plan};
pub use probe::{CallSite, Instance, Probe};
pub use session::Session;
pub use stimulus::Stimulus;

use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

pub const EXPLANATIONS: &str = include_str!("explanations.md");

fn error(code: &'static str, place: impl Into<Place>, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(Analysis::Simulation, code, place, message))
}

/// "; did you mean `x`?", or nothing.
fn suggestion<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    syncline_model::spelling::nearest(wanted, known).map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

/// A user's text, short enough for a message.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
