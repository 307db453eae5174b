//! The API of `regex::bytes`. A haystack is any bytes, and a pattern may match bytes that are not UTF-8.
//!
//! ```
//! let marker = fyke::regex::bytes::Regex::new(r"(?-u)\xFF(.)")?;
//! assert_eq!(&marker.captures(b"\x00\xFF\xD8").unwrap()[1], b"\xD8");
//! # Ok::<(), fyke::regex::Error>(())
//! ```

#[allow(
    clippy::useless_asref,
    reason = "the same code gets the bytes of a `str`"
)]
#[path = "shared/mod.rs"]
mod shared;

use std::borrow::Cow;

pub use self::shared::*;
#[doc(inline)]
pub use crate::__static_bytes_regex as regex;

/// What the files in `shared` search, and what they build replacements in.
type Haystack = [u8];
type Buffer = Vec<u8>;
const IS_UTF8: bool = false;

#[inline]
fn append(buffer: &mut Vec<u8>, bytes: &[u8]) {
    buffer.extend_from_slice(bytes);
}

impl<'h> Match<'h> {
    /// The bytes that matched.
    #[inline]
    pub fn as_bytes(&self) -> &'h [u8] {
        (*self).into()
    }
}

templates! {
    impl[] for &[u8];
    impl[const N: usize] for [u8; N];
    impl[const N: usize] for &[u8; N];
    impl[] for Vec<u8>;
    impl[] for &Vec<u8>;
    impl[] for Cow<'_, [u8]>;
    impl[] for &Cow<'_, [u8]>;
}

/// A `&'static` [`Regex`] for a string literal, which is compiled when it is first used.
///
/// ```
/// assert!(fyke::regex::bytes::regex!(r"\d+ ms").is_match(b"took 12 ms"));
/// ```
///
/// # Panics
///
/// If the pattern is not valid.
#[doc(hidden)]
#[macro_export]
macro_rules! __static_bytes_regex {
    ($pattern:literal) => {
        $crate::__compiled_once!($crate::regex::bytes::Regex, $pattern)
    };
}
