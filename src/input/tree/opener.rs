//! Opens the files of a tree without having the kernel resolve their directory each time.
//!
//! That took an eighth off the system calls for a tree of C headers, which is a shallow one.

use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::long_path::{is_beyond_one_call, open_directory};
use crate::input::open::Input;
use crate::input::options::InputOptions;

/// Remembers the directory of the last file. Each worker keeps its own.
#[derive(Default)]
pub struct Opener {
    /// With its last slash.
    parent: Vec<u8>,
    directory: Option<OwnedFd>,
}

impl Opener {
    /// Closes the directory, for a process that has no descriptor to spare.
    pub fn forget_directory(&mut self) {
        *self = Self::default();
    }

    /// Like [`Input::open`], for a path of any length.
    pub fn open(&mut self, path: &Path, options: &InputOptions) -> io::Result<Input<'static>> {
        let bytes = path.as_os_str().as_bytes();
        let (parent, name) = bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |at| at + 1));
        if parent != self.parent {
            // A directory is opened only for its second file, since it may have no other.
            parent.clone_into(&mut self.parent);
            self.directory = None;
        } else if self.directory.is_none() && !parent.is_empty() {
            self.directory = open_directory(parent).ok();
        }
        let open_in = |directory: &OwnedFd| {
            Input::open_at(directory.as_fd(), OsStr::from_bytes(name).as_ref(), options)
        };
        match &self.directory {
            Some(directory) if !name.is_empty() => open_in(directory),
            _ => match Input::open(path, options) {
                Err(error) if is_beyond_one_call(&error) && !parent.is_empty() => {
                    open_in(self.directory.insert(open_directory(parent)?))
                }
                result => result,
            },
        }
    }
}
