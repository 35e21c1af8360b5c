//! Generates C and writes it to a folder.
