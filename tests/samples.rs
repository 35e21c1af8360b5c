//! End-to-end tests: samples.
