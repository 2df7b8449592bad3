//! The petri language server.
