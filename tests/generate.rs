//! End-to-end tests: generate.
