//! Periodic rates: their calculus, and their rewriting into plain Scade 6.
