//! One file of an archive.

use std::io;

use crate::input::open::Input;
use crate::input::options::InputOptions;
use crate::input::origin::Origin;
use crate::input::stream::InputStream;

/// A member of which nothing has been read.
pub struct Member<'a> {
    pub(super) name: &'a [u8],
    pub(super) len: u64,
    pub(super) content: io::Result<InputStream<'a>>,
}

impl<'a> Member<'a> {
    /// Its path in the archive, without a leading `./` or `/`.
    pub fn name(&self) -> &'a [u8] {
        let mut name = self.name;
        while let [b'.', b'/', rest @ ..] | [b'/', rest @ ..] = name {
            name = rest;
        }
        name
    }

    /// Opens it as a file would be, so it may be compressed, or an archive too.
    pub fn open(self, options: &InputOptions) -> io::Result<Input<'a>> {
        let origin = Origin {
            stored_len: Some(self.len),
            ..Origin::default()
        };
        Ok(Input::from_stream(self.content?, origin, options))
    }
}
