//! The native `.ron` format.
