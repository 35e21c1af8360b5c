//! Symbols, layout, routing and pictures of diagrams.
