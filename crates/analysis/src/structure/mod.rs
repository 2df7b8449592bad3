//! Facts that follow from the arcs, without a search of the markings.
