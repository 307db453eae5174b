//! A stream's state as bytes. Only the build and the matcher that wrote them read them, so the layout is
//! free to change.

use std::io;

use super::wire::{Reader, Writer};
use crate::matcher::error::Error;
use crate::plan::StreamState;

/// `fingerprint` stands for the build, the matcher and the kind of stream.
pub fn write(state: &StreamState, fingerprint: u64) -> Vec<u8> {
    let write = || {
        let mut out = Writer::new(Vec::new());
        for number in [fingerprint, state.offset, state.frontier.0] {
            out.raw(&number.to_le_bytes())?;
        }
        for number in [
            state.frontier.1,
            state.first,
            state.lag,
            state.is_stopped.into(),
        ] {
            out.number(number)?;
        }
        out.bytes(&state.history)?;
        out.numbers(&state.words)?;
        out.numbers(&state.spent)?;
        out.finish()
    };
    write().expect("a vector takes any write")
}

/// A checksum is no proof against forgery, so the state must pass `is_valid` too.
pub fn read(
    bytes: &[u8],
    fingerprint: u64,
    is_valid: impl FnOnce(&StreamState) -> bool,
) -> Result<StreamState, Error> {
    let is_whole = Reader::new(bytes, bytes.len()).finish().is_ok();
    if is_whole && !bytes.starts_with(&fingerprint.to_le_bytes()) {
        return Err(Error::bad_stream(
            "it is of another matcher, another kind of stream or another build",
        ));
    }
    let state = parse(bytes)
        .ok()
        .filter(|state| is_whole && is_valid(state));
    state.ok_or_else(|| Error::bad_stream("it is damaged"))
}

fn parse(bytes: &[u8]) -> io::Result<StreamState> {
    let (mut input, mut long) = (Reader::new(bytes, bytes.len()), [[0; 8]; 3]);
    input.raw(long.as_flattened_mut())?;
    let [_, offset, end] = long.map(u64::from_le_bytes);
    Ok(StreamState {
        offset,
        frontier: (end, input.number()?),
        first: input.number()?,
        lag: input.number()?,
        is_stopped: input.number()? != 0,
        history: input.bytes()?.into(),
        words: input.numbers()?.into(),
        spent: input.numbers()?.into(),
    })
}
