//! `fyke::regex` against the regex crate.

mod differences;
mod properties;

/// The same programs, compiled once with each import.
mod with_fyke {
    use crate::regex as api;
    include!("programs.rs");
}

mod with_the_regex_crate {
    use regex as api;
    include!("programs.rs");
}
