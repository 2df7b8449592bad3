//! Findings, hovers, fixes, navigation and the token game for Petri nets.
