//! Moving around a file, and renaming in it.
