//! The regex crate's API for `str`.

#[path = "shared/mod.rs"]
mod shared;

use std::borrow::Cow;

pub use self::shared::*;
#[doc(inline)]
pub use crate::__static_regex as regex;

/// What the files in `shared` search, and what they build replacements in.
type Haystack = str;
type Buffer = String;
const IS_UTF8: bool = true;

#[inline]
fn append(buffer: &mut String, text: &str) {
    buffer.push_str(text);
}

impl<'h> Match<'h> {
    /// The text that matched.
    #[inline]
    pub fn as_str(&self) -> &'h str {
        (*self).into()
    }
}

templates! {
    impl[] for &str;
    impl[] for String;
    impl[] for &String;
    impl[] for Cow<'_, str>;
    impl[] for &Cow<'_, str>;
}

/// A `&'static` [`Regex`] for a string literal, which is compiled when it is first used.
///
/// ```
/// assert!(fyke::regex::regex!(r"\d+ ms").is_match("took 12 ms"));
/// ```
///
/// # Panics
///
/// If the pattern is not valid.
#[doc(hidden)]
#[macro_export]
macro_rules! __static_regex {
    ($pattern:literal) => {
        $crate::__compiled_once!($crate::regex::Regex, $pattern)
    };
}
