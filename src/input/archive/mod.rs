//! Reads the files inside zip and tar archives, each as an input of its own. Nothing is written to
//! disk, and no header makes us allocate more than a fixed limit.

mod member;
mod pax;
mod sparse;
mod tar_file;
mod zip_file;

use std::io;

pub use member::{ArchiveEntry, Member, Visitor};

use super::formats::Container;
use super::open::{Content, Input};

/// Visits the entries of the archive `input`, in its order, until `visit` breaks. An error is one
/// that hides the remaining members.
pub fn for_each_entry(input: Input<'_>, visit: Visitor<'_>) -> io::Result<()> {
    match (input.origin.container, input.content) {
        (Some(Container::Tar), Content::Stream(mut stream)) => tar_file::read(&mut stream, visit),
        (Some(Container::Zip), Content::Slice(slice)) => zip_file::read(&slice, visit),
        (Some(Container::Zip), Content::Stream(mut stream)) => {
            zip_file::read(zip_file::hold(&mut stream)?, visit)
        }
        // It was no tar file a moment before.
        _ => Err(io::Error::other(
            "the file changed while it was being opened",
        )),
    }
}
