//! The interpreter, traces and scenarios.
