//! Opens, examines and reads files.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime};

#[cfg(feature = "cli")]
use windows_sys::Win32::Foundation::{ERROR_FILE_NOT_FOUND, ERROR_STOPPED_ON_SYMLINK};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ATTRIBUTE_DIRECTORY, FILE_FLAG_BACKUP_SEMANTICS,
};

use super::reserved_names::exactly;
use crate::input::system::status::{FileId, FileKind, Status};

/// A path, since `std` takes those of any length.
#[derive(Clone, Copy)]
pub struct Base<'d>(pub(super) &'d Path);

impl Base<'_> {
    pub fn working_directory() -> Self {
        Self(Path::new(""))
    }

    pub fn open(self, path: &Path, _is_stoppable: bool) -> io::Result<File> {
        // Without the flag, a directory would be "denied".
        let mut options = File::options();
        options.read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        options.open(exactly(&self.0.join(path)))
    }
}

#[cfg(feature = "cli")]
const STOPPED_ON_LINK: i32 = ERROR_STOPPED_ON_SYMLINK as i32;

#[cfg(feature = "cli")]
impl Base<'_> {
    pub fn open_at_once(self, path: &Path, follows_link: bool) -> io::Result<File> {
        if !follows_link && self.0.join(path).is_symlink() {
            return Err(io::Error::from_raw_os_error(STOPPED_ON_LINK));
        }
        self.open(path, false)
    }

    pub fn holds(self, name: &str) -> bool {
        status_at(&self.0.join(name)).is_ok()
    }
}

#[cfg(feature = "cli")]
pub fn is_unfollowed_link(error: &io::Error) -> bool {
    error.raw_os_error() == Some(STOPPED_ON_LINK)
}

pub fn is_a_directory() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "Is a directory")
}

/// `std` has no identity of a file, takes a pipe for a regular file, and fails on a device.
pub fn status(file: &File) -> io::Result<Status> {
    let kind = winapi_util::file::typ(file)?;
    if !kind.is_disk() {
        return Ok(not_on_disk(kind.is_pipe()));
    }
    let known = winapi_util::file::information(file)?;
    let modified = known.last_write_time().and_then(time_from_ticks);
    Ok(Status {
        kind: match known.file_attributes() & u64::from(FILE_ATTRIBUTE_DIRECTORY) {
            0 => FileKind::Regular,
            _ => FileKind::Directory,
        },
        id: FileId {
            device: known.volume_serial_number(),
            inode: known.file_index(),
        },
        len: known.file_size(),
        modified,
        // A new file inherits the creation time of one that has just left its name, as in a rotation.
        birth: modified.unwrap_or(SystemTime::UNIX_EPOCH),
        is_deleted: known.number_of_links() == 0,
    })
}

#[cfg(feature = "cli")]
pub fn status_at(path: &Path) -> io::Result<Status> {
    // To open a named pipe is to connect to its server, which may take only one client.
    if is_named_pipe(path) {
        return Ok(not_on_disk(true));
    }
    let mut options = File::options();
    (options.access_mode(0)).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
    match options.open(exactly(path)) {
        Ok(file) => status(&file),
        // The console opens only for reading or for writing.
        Err(_)
            if path
                .to_str()
                .is_some_and(super::reserved_names::is_reserved) =>
        {
            Ok(not_on_disk(false))
        }
        // A wildcard that matched nothing is an "incorrect syntax" to the system.
        Err(error) if error.kind() == ErrorKind::InvalidFilename && has_wildcard(path) => {
            Err(io::Error::from_raw_os_error(ERROR_FILE_NOT_FOUND as i32))
        }
        Err(error) => Err(error),
    }
}

#[cfg(feature = "cli")]
fn has_wildcard(path: &Path) -> bool {
    memchr::memchr2(b'*', b'?', path.as_os_str().as_encoded_bytes()).is_some()
}

/// Whether `path` starts with `\\.\pipe\`, or has a server's name in place of the dot.
#[cfg(feature = "cli")]
fn is_named_pipe(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    let parts = bytes.splitn(5, |byte| b"/\\".contains(byte));
    matches!(Vec::from_iter(parts)[..], [b"", b"", _, share, _] if share.eq_ignore_ascii_case(b"pipe"))
}

fn not_on_disk(is_pipe: bool) -> Status {
    Status {
        kind: match is_pipe {
            true => FileKind::Pipe,
            false => FileKind::Device,
        },
        id: FileId {
            device: 0,
            inode: 0,
        },
        len: 0,
        modified: None,
        birth: SystemTime::UNIX_EPOCH,
        is_deleted: false,
    }
}

/// From tenths of a microsecond since 1601.
fn time_from_ticks(ticks: u64) -> Option<SystemTime> {
    const IN_A_SECOND: u64 = 10_000_000;
    const UNTIL_1970: Duration = Duration::from_secs(11_644_473_600);
    let since = Duration::new(ticks / IN_A_SECOND, (ticks % IN_A_SECOND) as u32 * 100);
    (SystemTime::UNIX_EPOCH - UNTIL_1970).checked_add(since)
}

pub fn len(file: &File) -> io::Result<u64> {
    Ok(winapi_util::file::information(file)?.file_size())
}

/// The methods of Unix's `FileExt`. Here they move the file's offset.
pub trait ReadAt {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        // A regular file gives less only at its end.
        match self.read_at(buffer, offset)? == buffer.len() {
            true => Ok(()),
            false => Err(ErrorKind::UnexpectedEof.into()),
        }
    }
}

impl ReadAt for File {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.seek_read(buffer, offset)
    }
}

pub fn read_on(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

pub fn read_into(mut file: &File, bytes: &mut Vec<u8>) -> io::Result<usize> {
    let start = bytes.len();
    bytes.resize(bytes.capacity(), 0);
    let result = file.read(&mut bytes[start..]);
    bytes.truncate(start + result.as_ref().unwrap_or(&0));
    result
}

#[cfg(feature = "cli")]
pub fn start_of_data(_: &File) -> u64 {
    0
}
