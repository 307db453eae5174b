//! The hot loop of the inflater: decodes DEFLATE blocks to 16-bit symbols, and turns those into
//! bytes once the text before them is known.
//!
//! The output buffer starts with a marker for each place of the unknown window, so a copy from
//! there is an ordinary copy.

use std::hint::select_unpredictable;

use super::bits::{BitReader, Halt};
use super::codes::{Codes, Entry};
use crate::kernel::cpu::Simd;
use crate::kernel::instructions::with_instructions;

/// How far back a copy can reach.
const WINDOW_LEN: usize = 32 << 10;
/// The symbols below this are bytes, and the next are the places of the window.
const FIRST_MARKER: usize = 256;
/// A buffer starts with each symbol once. So a literal is a copy like any other, and needs no branch.
const START: usize = FIRST_MARKER + WINDOW_LEN;
/// So many symbols are copied at once, whatever the length.
const STRIDE: usize = 16;
const LONGEST_COPY: usize = 258;
/// The room that any one step needs.
const SLACK: usize = LONGEST_COPY + STRIDE;

/// From this share on, a branch for literals is seldom enough mispredicted.
const MOSTLY_LITERALS: u32 = 88;

/// Text that may refer to a window before it.
pub struct Symbols {
    buffer: Vec<u16>,
    end: usize,
    /// No copy may start before this.
    floor: usize,
}

impl Symbols {
    /// Memory is only touched as it fills.
    pub fn with_room(len: usize) -> Self {
        let mut buffer = vec![0; START + len + SLACK];
        (buffer.iter_mut().zip(0..START as u16)).for_each(|(slot, symbol)| *slot = symbol);
        Self {
            buffer,
            end: START,
            floor: FIRST_MARKER,
        }
    }

    pub fn clear(&mut self) {
        (self.end, self.floor) = (START, FIRST_MARKER);
    }

    pub fn len(&self) -> usize {
        self.end - START
    }

    /// Puts all that came so far out of the reach of copies.
    pub fn begin_stream(&mut self) {
        self.floor = self.end;
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        let room = self.buffer.get_mut(self.end..self.end + bytes.len());
        let room = room.ok_or(Halt::Exhausted)?;
        (room.iter_mut().zip(bytes)).for_each(|(slot, &byte)| *slot = byte.into());
        self.end += bytes.len();
        Ok(())
    }

    /// Decodes to the end of a block. Once exhausted, it can go on from where `bits` are left.
    pub fn decode(
        &mut self,
        simd: Simd,
        codes: &Codes,
        bits: &mut BitReader<'_>,
    ) -> Result<(), Halt> {
        if self.end - self.floor < WINDOW_LEN {
            self.decode_block::<true, false>(codes, bits)
        } else if codes.literal_share >= MOSTLY_LITERALS {
            with_instructions(
                simd,
                #[inline(always)]
                || self.decode_block::<false, true>(codes, bits),
            )
        } else {
            with_instructions(
                simd,
                #[inline(always)]
                || self.decode_block::<false, false>(codes, bits),
            )
        }
    }

    /// Unless the floor `IS_NEAR`, no distance can reach it. `EXPECTS_LITERALS` gives them a branch after all.
    #[inline(always)]
    fn decode_block<const IS_NEAR: bool, const EXPECTS_LITERALS: bool>(
        &mut self,
        codes: &Codes,
        place: &mut BitReader<'_>,
    ) -> Result<(), Halt> {
        let (buffer, floor) = (&mut self.buffer[..], self.floor);
        let (mut bits, mut end) = (*place, self.end);
        let result = loop {
            if end + SLACK > buffer.len() || bits.refill().is_err() {
                break Err(Halt::Exhausted);
            }
            let mut first = codes.literals.look_up(bits.peek());
            if EXPECTS_LITERALS && first.is_literal() {
                // Four codewords of the table fit in the bits at hand.
                for slot in &mut buffer[end..end + 4] {
                    *slot = first.take_literal(&mut bits);
                    end += 1;
                    first = codes.literals.look_up(bits.peek());
                    if !first.is_literal() {
                        break;
                    }
                }
                continue;
            }
            if first.is_rare() {
                first = codes.literals.search(bits.peek());
                if first.is_rare() {
                    first.take_value(&mut bits);
                    break first.ends_block().then_some(()).ok_or(Halt::Invalid);
                }
            }
            let (value, is_copy) = (first.take_value(&mut bits), first.is_copy());
            let second = codes.distances.look_up(bits.peek());
            let mut second = select_unpredictable(is_copy, second, Entry::NOTHING);
            if second.is_rare() {
                second = codes.distances.search(bits.peek());
                if second.is_rare() {
                    break Err(Halt::Invalid);
                }
            }
            let distance = second.take_value(&mut bits);
            if IS_NEAR && distance > end - floor {
                break Err(Halt::Invalid);
            }
            let from = select_unpredictable(is_copy, end - distance, value);
            let len = select_unpredictable(is_copy, value, 1);
            if len <= STRIDE && len <= end - from {
                // SAFETY: `from` is a byte's value, or else `end` less a distance, which no code lets exceed
                // the window. So it is less than `end`, from where there is room for `SLACK` symbols.
                unsafe {
                    let start = buffer.as_mut_ptr();
                    start.add(end).copy_from(start.add(from), STRIDE);
                }
            } else {
                copy_long(buffer, from, end, len);
            }
            end += len;
        };
        (*place, self.end) = (bits, end);
        result
    }

    /// Whether all markers stand for known bytes, of which the window has `known` at its end.
    pub fn stay_within(&self, known: usize) -> bool {
        let unknown = FIRST_MARKER..START - known.min(WINDOW_LEN);
        let is_unknown = |&symbol: &u16| unknown.contains(&symbol.into());
        unknown.is_empty() || !self.buffer[START..self.end].iter().any(is_unknown)
    }

    /// Writes the bytes to `text`, which has as many.
    pub fn resolve(&self, before: &Window, text: &mut [u8]) {
        before.resolve(&self.buffer[START..self.end], text);
    }

    pub fn window_after(&self, before: &Window) -> Window {
        let (mut after, last) = (Window::default(), self.end - WINDOW_LEN..self.end);
        before.resolve(&self.buffer[last], &mut after.0[FIRST_MARKER..START]);
        after
    }
}

/// A copy may overlap itself, and then repeats.
#[inline(always)]
fn copy_long(buffer: &mut [u16], from: usize, mut to: usize, len: usize) {
    let end = to + len;
    while to - from < STRIDE && to < end {
        buffer.copy_within(from..from + STRIDE, to);
        to += to - from;
    }
    let distance = to - from;
    while to < end {
        buffer.copy_within(to - distance..to - distance + STRIDE, to);
        to += STRIDE;
    }
}

/// The byte that each symbol stands for.
pub struct Window(Box<[u8; 1 << 16]>);

impl Default for Window {
    fn default() -> Self {
        let mut bytes = Box::new([0; 1 << 16]);
        (bytes.iter_mut().zip(0..=u8::MAX)).for_each(|(slot, byte)| *slot = byte);
        Self(bytes)
    }
}

impl Window {
    /// Vector gathers took half as long again as these plain loads.
    fn resolve(&self, symbols: &[u16], text: &mut [u8]) {
        let byte = |symbol: u16| self.0[usize::from(symbol)];
        let ((groups, rest), (rooms, last)) = (symbols.as_chunks::<64>(), text.as_chunks_mut());
        for (group, room) in groups.iter().zip(rooms) {
            if usize::from(group.iter().fold(0, |all, symbol| all | symbol)) < FIRST_MARKER {
                *room = group.map(|symbol| symbol as u8);
            } else {
                (room.iter_mut().zip(group)).for_each(|(slot, &symbol)| *slot = byte(symbol));
            }
        }
        (last.iter_mut().zip(rest)).for_each(|(slot, &symbol)| *slot = byte(symbol));
    }
}
