//! End-to-end tests: convert.
