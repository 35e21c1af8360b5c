//! End-to-end tests: fmt.
