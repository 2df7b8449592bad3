//! Sets of markings as decision diagrams.
