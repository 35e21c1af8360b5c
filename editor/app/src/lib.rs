//! The Syncline editor.
//!
//! [`Editor`] is the window. While a model is open it holds a session: a workspace, with the model and what is in
//! view, and the panes around it. Panes read the model in each frame, and change it only through the workspace, one
//! undoable step at a time. This crate is internal: its interface may change in any release.

mod canvas;
mod commands;
mod dialogs;
mod document;
mod editor;
mod fuzzy;
mod jobs;
#[cfg(all(unix, not(target_os = "macos")))]
mod keyboard;
mod launch;
mod notices;
mod pacing;
mod panes;
mod preferences;
mod samples;
mod session;
mod simulation;
mod start_page;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod workspace;

pub use editor::{Editor, Environment};
pub use launch::{LaunchError, launch};
