//! Bytes from files, pipes and trees, so that the scanners see only two shapes of input.
//!
//! [`Input::open`], [`Input::stdin`] and [`Input::from_reader`] look at the first bytes, undo
//! compression and encoding as [`InputOptions`] allow, skip a byte order mark, and give a [`Content`]:
//!
//! - a [`Slice`] is the whole text at once: a large file mapped, or a small one read. The bytes
//!   of a mapped file can change at any time; [`Slice`] says what its readers owe to that.
//! - an [`InputStream`] is everything else, behind [`std::io::Read`]: pipes, devices, files that
//!   claim size 0, and all decoded input. Decoding happens inside `read`, so the thread that reads
//!   decodes while the others scan; gzip files and bgzip blocks go to threads of their own. A cut or corrupt
//!   archive yields all that could be decoded and then an error. [`InputStream::try_read`] tells
//!   when input would block, and so when to flush.
//!
//! Errors are plain [`std::io::Error`]s that give the cause; the caller adds the name. Opening a
//! pipe waits for its first byte.
//!
//! Beside these: [`hint`] recognises text in an encoding that nobody named, `list` reads files of
//! patterns, `members` takes zip and tar files apart, `tree` turns the command's operands into files, `follow` reads logs as they grow, and
//! a [`Stop`] ends live streams from a signal handler. [`strict`] opens input for the library.
//! All `unsafe` is in `system`.

mod archive;
mod descriptor;
mod encoding;
#[cfg(feature = "encodings")]
mod encoding_labels;
mod escapes;
mod file_id;
#[cfg(feature = "cli")]
pub mod follow;
pub mod hint;
#[cfg(feature = "cli")]
pub mod list;
#[cfg(feature = "cli")]
pub mod members;
mod open;
mod options;
mod origin;
mod paced;
mod signature;
mod slice;
mod stop;
mod stream;
pub mod strict;
#[allow(unsafe_code)]
mod system;
#[cfg(all(test, feature = "cli"))]
mod tests;
pub mod threads;
#[cfg(feature = "encodings")]
mod transcoder;
#[cfg(feature = "cli")]
pub mod tree;

#[cfg(feature = "internals")]
pub use archive::gzip::{PieceSizes, decompress_in_parallel};
pub use encoding::{Decoding, Encoding};
pub use file_id::{FileId, is_stdout_null};
pub use open::{Content, Input, drain_stdin, seek_stdin};
pub use options::InputOptions;
pub use origin::Origin;
pub use slice::Slice;
pub use stop::{Stop, is_stop};
pub use stream::{InputStream, is_idle};
#[cfg(feature = "cli")]
pub use system::{is_locale_utf8, keep_closed_streams_failing, signals};
