//! Reads a pipe, console or device, with a limit on the wait.
//!
//! An inherited pipe cannot be waited for, only asked whether it holds anything. If it does, it is
//! read here. Otherwise the read is left to a thread, whose answer can be waited for.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::os::windows::io::AsRawHandle;
use std::ptr::{null, null_mut};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender, after, bounded, never, select_biased};
use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::System::IO::CancelIoEx;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use super::stop::{Stop, when_raised};

/// The most that the thread reads at once.
const PIECE: usize = 256 << 10;

pub struct Pipe {
    file: Arc<File>,
    reader: Option<ReaderThread>,
    /// Whether the thread owes an answer. Any other call on the file would wait for that too.
    is_pending: bool,
    /// What the thread has read, and the caller has not yet taken.
    unread: Cursor<Vec<u8>>,
}

struct ReaderThread {
    /// The length to read.
    requests: Sender<usize>,
    answers: Receiver<io::Result<Vec<u8>>>,
}

impl Pipe {
    pub fn new(file: File) -> Self {
        Self {
            file: Arc::new(file),
            reader: None,
            is_pending: false,
            unread: Cursor::default(),
        }
    }

    pub fn read(
        &mut self,
        buffer: &mut [u8],
        stop: Option<&Stop>,
        timeout: Option<Duration>,
    ) -> io::Result<Option<usize>> {
        if stop.is_some_and(Stop::is_raised) {
            return Ok(None);
        } else if let len @ 1.. = self.unread.read(buffer)? {
            return Ok(Some(len));
        }
        if !self.is_pending {
            let may_block = stop.is_none() && timeout.is_none();
            match available(&self.file) {
                Some(0) if timeout == Some(Duration::ZERO) => return Ok(None),
                Some(0) | None if !may_block => {}
                _ => return read_some(&self.file, buffer).map(Some),
            }
        }
        let reader = match &mut self.reader {
            Some(reader) => reader,
            none => none.insert(ReaderThread::start(Arc::clone(&self.file))?),
        };
        if !std::mem::replace(&mut self.is_pending, true) {
            (reader.requests.send(buffer.len().min(PIECE))).map_err(io::Error::other)?;
        }
        let (raised, deadline) = (when_raised(stop), timeout.map_or_else(never, after));
        let answer = select_biased! {
            recv(raised) -> _ => return Ok(None),
            recv(reader.answers) -> answer => answer.map_err(io::Error::other)?,
            recv(deadline) -> _ => return Ok(None),
        };
        self.is_pending = false;
        self.unread = Cursor::new(answer?);
        self.unread.read(buffer).map(Some)
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        if self.is_pending {
            // SAFETY: the handle is open, and a cancelled read only returns an error.
            unsafe { CancelIoEx(self.file.as_raw_handle(), null()) };
        }
    }
}

impl ReaderThread {
    /// It ends once its channels are dropped.
    fn start(file: Arc<File>) -> io::Result<Self> {
        let ((requests, asked), (answer, answers)) = (bounded(1), bounded(1));
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; PIECE];
            asked.iter().try_for_each(|len: usize| {
                let read = read_some(&file, &mut buffer[..len]);
                answer.send(read.map(|len| buffer[..len].to_vec()))
            })
        })?;
        Ok(Self { requests, answers })
    }
}

/// How many bytes wait in `file`, if it is a pipe that has a writer.
fn available(file: &File) -> Option<u32> {
    let (handle, mut len) = (file.as_raw_handle(), 0);
    // SAFETY: the call writes only to `len`.
    let is_open =
        unsafe { PeekNamedPipe(handle, null_mut(), 0, null_mut(), &raw mut len, null_mut()) };
    (is_open != 0).then_some(len)
}

/// Waits for at least one byte, or for the end.
fn read_some(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    // As a file, the console gives its code page, and no end at Ctrl-Z.
    let is_console = |handle| winapi_util::console::mode(handle).is_ok();
    if is_console(winapi_util::HandleRef::from_file(file))
        && is_console(winapi_util::HandleRef::stdin())
    {
        return io::stdin().read(buffer);
    }
    loop {
        match file.read(buffer) {
            // A write of no bytes arrives as a read of none, and so does a wait on a non-blocking pipe.
            Ok(0) if available(file).is_some() => thread::sleep(Duration::from_millis(1)),
            Err(error) if is_disconnection(&error) => return Ok(0),
            result => return result,
        }
    }
}

/// The server of a named pipe ends it in this way.
pub(super) fn is_disconnection(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED as i32)
}
