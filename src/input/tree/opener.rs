//! Opens the files of a tree without having the kernel resolve their directory each time.
//!
//! That took an eighth off the system calls for a tree of C headers, which is a shallow one.

use std::io;
use std::path::{Path, is_separator};

use crate::input::open::Input;
use crate::input::options::InputOptions;
use crate::input::system::directory::{Directory, is_beyond_one_call};
use crate::input::system::names::from_bytes;

/// Remembers the directory of the last file. Each worker keeps its own.
#[derive(Default)]
pub struct Opener {
    /// With its last slash.
    parent: Vec<u8>,
    directory: Option<Directory>,
}

impl Opener {
    /// Closes the directory, for a process that has no descriptor to spare.
    pub fn forget_directory(&mut self) {
        *self = Self::default();
    }

    /// Like [`Input::open`], for a path of any length.
    pub fn open(&mut self, path: &Path, options: &InputOptions) -> io::Result<Input<'static>> {
        let bytes = path.as_os_str().as_encoded_bytes();
        let slash = bytes.iter().rposition(|&byte| is_separator(byte.into()));
        let (parent, name) = bytes.split_at(slash.map_or(0, |at| at + 1));
        if parent != self.parent {
            // A directory is opened only for its second file, since it may have no other.
            parent.clone_into(&mut self.parent);
            self.directory = None;
        } else if self.directory.is_none() && !parent.is_empty() {
            self.directory = Directory::open(&from_bytes(parent)).ok();
        }
        let open_in =
            |directory: &Directory| Input::open_at(directory.base(), &from_bytes(name), options);
        match &self.directory {
            Some(directory) if !name.is_empty() => open_in(directory),
            _ => match Input::open(path, options) {
                Err(error) if is_beyond_one_call(&error) && !parent.is_empty() => {
                    open_in(self.directory.insert(Directory::open(&from_bytes(parent))?))
                }
                result => result,
            },
        }
    }
}
