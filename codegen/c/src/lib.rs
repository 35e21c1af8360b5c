//! Lowers, optimises and prints a checked program as C.
