//! Hovers, the summary lens and inlay hints.
