//! Where a search's results go, once a sink has made bytes of them.

use std::io;
use std::path::Path;

/// The output took no more, as on a full disk. A type of its own, so that it is never
/// reported as the fault of an input.
#[derive(Debug)]
pub struct WriteError(pub io::Error);

/// Something for standard error. Each begins with the name of its file.
pub enum Note {
    /// Said whatever the flags.
    Notice(String),
    /// Said unless messages about files are turned off.
    Warning(String),
    /// Advice that need not be repeated for every file.
    Hint(String),
    /// The file could not be read.
    Unreadable(String, io::Error),
    /// What is wrong at a place in a file.
    Fault(String, io::Error),
    /// Any other error.
    Error(String),
}

impl Note {
    pub fn warning(path: &Path, text: &str) -> Self {
        Self::Warning(format!("{}: warning: {text}", path.display()))
    }
}

/// Takes the results of searches.
pub trait Output: Send {
    /// Takes whole lines.
    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError>;

    /// Comes before a file's first group of lines: writes `separator` unless this is the first
    /// such call.
    fn separate(&mut self, separator: &[u8]) -> Result<(), WriteError>;

    fn note(&mut self, note: Note) -> Result<(), WriteError>;

    /// Passes on all that it can.
    fn flush(&mut self) -> Result<(), WriteError>;

    /// Whether nobody wants further results.
    fn is_abandoned(&self) -> bool {
        false
    }
}

/// Passes each write on at once.
pub struct Unbuffered<'o>(pub &'o mut dyn Output);

impl Output for Unbuffered<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.0.write(bytes)?;
        self.0.flush()
    }

    fn separate(&mut self, separator: &[u8]) -> Result<(), WriteError> {
        self.0.separate(separator)?;
        self.0.flush()
    }

    fn note(&mut self, note: Note) -> Result<(), WriteError> {
        self.0.note(note)
    }

    fn flush(&mut self) -> Result<(), WriteError> {
        self.0.flush()
    }

    fn is_abandoned(&self) -> bool {
        self.0.is_abandoned()
    }
}
