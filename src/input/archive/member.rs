//! What reading a zip or tar file yields: its members, and what is wrong between them.

use std::io;
use std::ops::ControlFlow;
use std::time::{Duration, UNIX_EPOCH};

use crate::input::open::Input;
use crate::input::options::InputOptions;
use crate::input::origin::Origin;
use crate::input::stream::InputStream;

/// Reproducible archives date their members in 1970 or 1980. This is the start of 1981.
const LATEST_PLACEHOLDER: u64 = 347_155_200;

/// One item of an archive.
pub enum ArchiveEntry<'a> {
    Member(Member<'a>),
    /// The bytes before and after a zip archive, such as the script of an executable jar. They have
    /// no name of their own.
    Wrapper(Member<'a>),
    /// Damage after which later members can still be read.
    Fault(io::Error),
    /// Something that may have hidden text, but is no error.
    Warning(String),
}

/// Is given each entry of an archive, and may end the reading.
pub type Visitor<'v> = &'v mut dyn FnMut(ArchiveEntry<'_>) -> ControlFlow<()>;

/// A file in an archive, of which nothing has been read.
pub struct Member<'a> {
    pub(super) name: &'a [u8],
    pub(super) len: u64,
    /// In seconds since 1970, if the archive says.
    pub(super) modified: Option<u64>,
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
            modified: (self.modified.filter(|&it| it > LATEST_PLACEHOLDER))
                .and_then(|it| UNIX_EPOCH.checked_add(Duration::from_secs(it))),
            ..Origin::default()
        };
        Ok(Input::from_stream(self.content?, origin, options))
    }
}
