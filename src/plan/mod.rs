//! Picks engines and filters for a pattern set.
