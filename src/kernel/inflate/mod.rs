//! Decodes DEFLATE (RFC 1951) from the middle of a stream, where the text before is not yet known.
//!
//! The output is 16-bit symbols: a byte, or a marker for a place in the unknown 32 KiB window. The
//! idea is that of pugz (Kerbiriou and Chikhi, 2019) and rapidgzip. Nothing is accepted that zlib
//! would refuse.

mod bits;
mod codes;
mod finder;
mod symbols;

pub use bits::{BitReader, Halt};
pub use codes::Codes;
pub use finder::find_block;
pub use symbols::{Symbols, Window};
