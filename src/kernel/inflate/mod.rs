//! Decodes DEFLATE (RFC 1951) from the middle, where the text before is not yet known.
//!
//! The output is 16-bit symbols: a byte, or a marker for a place in the unknown window. The idea is that of
//! pugz and rapidgzip. Nothing is accepted that zlib would refuse.

mod bits;
mod codes;
mod finder;
mod symbols;

pub use bits::{Bits, Halt};
pub use codes::Codes;
pub use finder::find_block;
pub use symbols::{Symbols, Window};
