//! The commands that change a model, and their history.
