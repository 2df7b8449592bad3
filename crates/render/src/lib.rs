//! Layout, SVG and DOT for Petri nets and their graphs.
