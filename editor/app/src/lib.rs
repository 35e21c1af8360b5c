//! The Syncline editor.
