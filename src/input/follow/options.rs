//! The settings for following a file, and the events that the user is told of while it goes on.

use std::io;

/// How a file is followed.
#[derive(Clone, Copy, Debug)]
pub struct FollowOptions {
    /// Whether what the file holds now is read too. A file that appears later always is.
    pub from_start: bool,
    /// Whether that is passed over after all if it is binary.
    pub skips_binary: bool,
    /// The byte that ends a line, if the reader cares for lines. Lines of different files are
    /// then never joined, and a line that is half written at the start is read whole.
    pub terminator: Option<u8>,
}

/// Something that the user should know, though following goes on.
#[derive(Debug)]
pub enum Notice {
    /// The name cannot be opened for now.
    Waiting(io::Error),
    /// The file was cut or rewritten, and is read again from its start.
    Truncated,
    /// A file had the name and was gone before it could be opened.
    Missed,
    /// The file was replaced while the system dropped events, so rotations may have gone unseen.
    LostEvents,
    /// A file of a tree is compressed, so what it holds is not read.
    Compressed,
}
