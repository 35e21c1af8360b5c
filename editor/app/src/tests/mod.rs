//! Tests that drive the whole editor by pointer and keys.

mod automata;
mod blocks;
mod files;
mod generation;
mod monkey;
mod project;
mod text;
mod user;

pub use user::User;
