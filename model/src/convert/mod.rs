//! Conversion between the graph form and the textual core.
