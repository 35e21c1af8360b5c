//! Tests that drive the whole editor by pointer and keys.

mod automata;
mod blocks;
mod files;
mod generation;
mod monkey;
mod project;
mod rates;
mod text;
mod user;
mod variants;

pub use user::User;
