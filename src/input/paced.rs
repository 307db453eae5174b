//! A layer that guesses whether a library caller's reader would block, which `Read` cannot say.
//!
//! A search reads ahead only while its input is ready, so that no result waits for a silent reader.
//! Here a reader counts as ready for as long as its reads are large.

use std::io::{self, ErrorKind};
use std::mem;

use super::stream::{Flaws, InputStream, Layer, Wait};

/// A writer that fills a page between two reads is taken to be busy.
const MUCH: usize = 4 << 10;

/// Makes `input` count as ready for as long as it gives much. This must be the top layer: under a
/// decoder, a read that blocks could hold back text that was decoded before.
pub(super) fn paced(input: InputStream<'_>) -> InputStream<'_> {
    InputStream::new(Paced {
        input,
        last_read: LastRead::Full,
    })
}

struct Paced<'r> {
    input: InputStream<'r>,
    last_read: LastRead,
}

enum LastRead {
    /// It filled the buffer.
    Full,
    /// It gave much but not all: pass that on, and read on beside the search.
    Large,
    /// It gave little: read on only when all has been reported.
    Small,
    /// The reader failed with `WouldBlock`, which counts as an error only in a read that may wait.
    Failed(io::Error),
}

impl Layer for Paced<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: Wait) -> io::Result<usize> {
        self.last_read = match (wait, mem::replace(&mut self.last_read, LastRead::Full)) {
            (Wait::No, LastRead::Large) => LastRead::Full,
            (Wait::No, last @ (LastRead::Small | LastRead::Failed(_))) => last,
            (_, LastRead::Failed(error)) => return Err(error),
            _ => match self.input.read_with(buffer, Wait::Yes) {
                Ok(len) => {
                    self.last_read = match len {
                        _ if len == buffer.len() => LastRead::Full,
                        MUCH.. => LastRead::Large,
                        _ => LastRead::Small,
                    };
                    return Ok(len);
                }
                Err(error) if wait == Wait::No && error.kind() == ErrorKind::WouldBlock => {
                    LastRead::Failed(error)
                }
                Err(error) => return Err(error),
            },
        };
        Err(ErrorKind::WouldBlock.into())
    }

    fn flaws(&self) -> Flaws {
        self.input.flaws()
    }
}
