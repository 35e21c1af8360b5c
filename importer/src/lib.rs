//! Reads and writes the files of other tools, and follows projects.
//!
//! This crate is internal: its interface may change in any release.

pub mod bundled;

mod annotations;
mod etp;
mod export;
mod faults;
mod load;
mod lustre;
mod paths;
mod prelude;
mod scanning;
mod tags;
#[cfg(test)]
mod tests;
mod translation;
mod xml;
mod xscade;

pub use export::{export_project, export_ron, export_xscade};
pub use load::{FileRead, LoadOptions, Loaded, Progress, Purpose, add_bundled, load};

pub const EXPLANATIONS: &str = concat!(
    include_str!("explanations.md"),
    "\n",
    include_str!("lustre/explanations.md"),
    "\n",
    include_str!("prelude/explanations.md")
);
