//! The two forms of a Scade model, and the ways between them.
//!
//! [`ast`] is the textual core, which is checked, simulated and compiled. [`graph`] is the form that is drawn,
//! edited and stored. This crate is internal: its interface may change in any release.

pub mod ast;
pub mod convert;
pub mod decode;
pub mod diagnostic;
pub mod edit;
pub mod files;
pub mod graph;
pub mod spelling;
pub mod storage;
pub mod syntax;

mod name;
mod origin;
mod source;
mod stack;

pub use name::Name;
pub use origin::{ElementId, FileId, IdSource, Origin, Place, Span};
pub use source::{Source, Sources};
pub use stack::{MAX_NESTING, stack_bytes, with_large_stack, worker_count};
