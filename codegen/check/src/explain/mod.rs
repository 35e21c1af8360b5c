//! The explanation of each diagnostic code.
