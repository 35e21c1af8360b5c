//! The jobs that the command line and the editor share.
