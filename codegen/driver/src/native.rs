//! Builds generated C with the system's compiler, and runs it.
