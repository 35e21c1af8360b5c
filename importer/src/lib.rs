//! Reads and writes the files of other tools, and follows projects.
//!
//! This crate is internal: its interface may change in any release.

pub mod bundled;

mod annotations;
mod etp;
mod export;
mod faults;
mod load;
mod paths;
mod tags;
mod xml;
mod xscade;

pub use export::{export_project, export_xscade};
pub use load::{FileRead, LoadOptions, Loaded, Progress, Purpose, add_bundled, load};

pub const EXPLANATIONS: &str = include_str!("explanations.md");
