//! The standard streams of the process.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;
use std::{process, thread};

use anstream::AutoStream;
use winapi_util::HandleRef;
use windows_sys::Wdk::Storage::FileSystem::{
    FILE_PIPE_CONNECTED_STATE, FILE_PIPE_LOCAL_INFORMATION, FileFsDeviceInformation,
    FilePipeLocalInformation, NtQueryInformationFile, NtQueryVolumeInformationFile,
};
use windows_sys::Wdk::System::SystemServices::FILE_FS_DEVICE_INFORMATION;
use windows_sys::Win32::System::IO::IO_STATUS_BLOCK;
use windows_sys::Win32::System::Ioctl::FILE_DEVICE_NULL;

use super::pipe::is_disconnection;

/// What a Unix shell reports after SIGPIPE.
const STATUS_AFTER_CLOSED_PIPE: i32 = 141;

/// Nothing takes the place of a missing stream here, so its use fails as it is.
pub fn keep_closed_streams_failing() -> io::Result<()> {
    Ok(())
}

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn is_stdout_null() -> bool {
    let mut device = FILE_FS_DEVICE_INFORMATION::default();
    // SAFETY: the call writes only to the block and to the answer, whose size it is told.
    let status = unsafe {
        NtQueryVolumeInformationFile(
            io::stdout().as_raw_handle(),
            &mut IO_STATUS_BLOCK::default(),
            (&raw mut device).cast(),
            size_of_val(&device) as u32,
            FileFsDeviceInformation,
        )
    };
    status == 0 && device.DeviceType == FILE_DEVICE_NULL
}

/// A console sets no `TERM`.
pub fn is_terminal_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "dumb")
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    static CONSOLE: LazyLock<Option<Mutex<Console>>> = LazyLock::new(Console::of_stdout);
    if bytes.is_empty() {
        return Ok(());
    } else if let Some(console) = &*CONSOLE {
        return (console.lock().unwrap_or_else(PoisonError::into_inner)).write(bytes);
    }
    match HandleRef::stdout().as_file().write_all(bytes) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe || is_disconnection(&error) => {
            process::exit(STATUS_AFTER_CLOSED_PIPE)
        }
        result => result,
    }
}

/// A console takes characters, whatever its code page.
struct Console {
    /// It turns escape sequences on, or where the console knows none, sets the colours by calls.
    stream: AutoStream<io::Stdout>,
    /// The start of a character whose rest is still to be written.
    unfinished: Vec<u8>,
}

impl Console {
    fn of_stdout() -> Option<Mutex<Self>> {
        winapi_util::console::mode(HandleRef::stdout()).ok()?;
        Some(Mutex::new(Self {
            stream: AutoStream::always(io::stdout()),
            unfinished: Vec::new(),
        }))
    }

    /// Bytes that are not UTF-8 are shown as U+FFFD.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let bytes = [&self.unfinished, bytes].concat();
        let last = (bytes.utf8_chunks().last()).map_or(&[][..], |chunk| chunk.invalid());
        let may_go_on = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        self.unfinished = if may_go_on { last.into() } else { Vec::new() };
        let text = String::from_utf8_lossy(&bytes[..bytes.len() - self.unfinished.len()]);
        self.stream.write_all(text.as_bytes())?;
        self.stream.flush()
    }
}

/// The end of a pipe is no event that can be waited for, so this looks ten times a second.
pub fn wait_until_unheard() -> bool {
    loop {
        let mut pipe = FILE_PIPE_LOCAL_INFORMATION::default();
        // SAFETY: the call writes only to the block and to the answer, whose size it is told.
        let status = unsafe {
            NtQueryInformationFile(
                io::stdout().as_raw_handle(),
                &mut IO_STATUS_BLOCK::default(),
                (&raw mut pipe).cast(),
                size_of_val(&pipe) as u32,
                FilePipeLocalInformation,
            )
        };
        if status != 0 || pipe.NamedPipeState != FILE_PIPE_CONNECTED_STATE {
            return status == 0;
        }
        thread::sleep(Duration::from_millis(100));
    }
}
