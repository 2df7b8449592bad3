//! Which markings can be covered, also in an unbounded net.
