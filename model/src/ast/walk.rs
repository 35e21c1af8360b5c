//! Generic traversals of the syntax tree.
