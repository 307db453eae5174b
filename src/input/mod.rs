//! Turns files, pipes and trees into text, so that a search sees only two shapes of input.
//!
//! Opening an [`Input`] looks at its first bytes, undoes compression and encoding as
//! [`InputOptions`] allow, skips a byte order mark, and gives a [`Content`]:
//!
//! - A [`Slice`] is the whole text at once: a large file mapped, or a small one read. The bytes of
//!   a mapped file can change at any time; [`Slice`] says how to cope with that.
//! - An [`InputStream`] is everything else: pipes, devices, files that claim size 0, and all decoded
//!   input. Decoding happens inside `read`, so one thread decodes while the others search.
//!   [`InputStream::try_read`] tells when input would block, and so when to flush.
//!
//! Errors are plain [`std::io::Error`]s that give the cause; the caller adds the name. Opening a
//! pipe waits for its first byte. All `unsafe`, and all that differs between platforms, is in `system`.
//!
//! The library opens input through [`strict`]. Only the command has `tree`, which turns operands into
//! files; `archive`, which reads the members of zip and tar files; `follow`, which reads logs as they
//! grow; and `list`, which reads files of patterns.

#[cfg(feature = "cli")]
pub mod archive;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "decompress")]
mod decompress;
mod descriptor;
mod encoding;
#[cfg(feature = "encodings")]
mod encoding_labels;
mod escapes;
#[cfg(feature = "cli")]
pub mod follow;
mod formats;
#[cfg(feature = "cli")]
pub mod hint;
#[cfg(feature = "cli")]
pub mod list;
mod open;
mod options;
mod origin;
mod paced;
mod pieces;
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
pub use decompress::gzip::{PieceSizes, decompress_in_parallel};
pub use encoding::Decoding;
#[cfg(feature = "encodings")]
pub use encoding::Encoding;
pub use open::{Content, Input};
pub use options::InputOptions;
pub use slice::Slice;
pub use stop::is_stop;
pub use stream::{InputStream, is_idle};
#[cfg(feature = "sequence")]
pub use system::huge_pages::prefer_huge_pages;
#[cfg(feature = "cli")]
pub use {
    command::{drain_stdin, is_regular, is_stdin_redirected, regular_len, seek_stdin},
    open::BAM_MAGIC,
    origin::Origin,
    stop::Stop,
    system::{
        locale::is_locale_utf8, names, progress::draw_target, signals, status::FileId, streams,
    },
};
