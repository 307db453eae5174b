//! The files inside zip and tar files, each as an input of its own. Nothing is written to disk.

mod member;
mod tar_file;
mod zip_file;

use std::io;
use std::ops::ControlFlow;

pub use member::Member;

use super::archive::Container;
use super::open::{Content, Input};

/// Visits the regular files of the archive `input`, in its order, until `visit` breaks. An error is
/// one that hides the remaining members.
pub fn for_each_member(
    input: Input<'_>,
    visit: &mut dyn FnMut(Member<'_>) -> ControlFlow<()>,
) -> io::Result<()> {
    match (input.origin.container, input.content) {
        (Some(Container::Tar), Content::Stream(mut stream)) => tar_file::read(&mut stream, visit),
        (Some(Container::Zip), Content::Slice(slice)) => zip_file::read(&slice, visit),
        (Some(Container::Zip), Content::Stream(stream)) => {
            zip_file::read(&zip_file::hold(stream)?, visit)
        }
        // It was no tar file a moment before.
        _ => Err(io::Error::other(
            "the file changed while it was being opened",
        )),
    }
}
