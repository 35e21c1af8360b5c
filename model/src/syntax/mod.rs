//! Scade text: reading it and printing it.
