//! Bytes from files, pipes and trees.
