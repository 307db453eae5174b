//! Copies the letters of wrapped text without its line ends, and checks them on the way.

use crate::kernel::cpu::Simd;
use crate::kernel::prefetch;
use crate::kernel::vector::{Vector, with_vector};

/// The CPU's own prefetcher stops at each page.
const PREFETCH_DISTANCE: usize = 3072;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ByteKind {
    Letter = 0,
    Blank,
    Foreign,
}

/// Knows the letters of one alphabet.
#[derive(Clone, Debug)]
pub struct Squeezer {
    simd: Simd,
    kinds: [ByteKind; 256],
    /// 0x80 for the low five bits of each ASCII letter that is kept in both cases.
    letters: [u8; 32],
}

/// How far a squeeze got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Squeezed {
    pub bytes: usize,
    pub line_feeds: usize,
}

impl Squeezer {
    pub fn new(simd: Simd, is_letter: impl Fn(u8) -> bool) -> Squeezer {
        let kinds = std::array::from_fn(|byte| match byte as u8 {
            byte if byte.is_ascii_whitespace() => ByteKind::Blank,
            byte if is_letter(byte) => ByteKind::Letter,
            _ => ByteKind::Foreign,
        });
        let kept = |low: usize| {
            kinds[0x40 | low] == ByteKind::Letter && kinds[0x60 | low] == ByteKind::Letter
        };
        Squeezer {
            simd,
            kinds,
            letters: std::array::from_fn(|low| u8::from(kept(low)) << 7),
        }
    }

    /// Appends the letters of `text` to `out`, up to the first byte that is neither a letter nor
    /// white space.
    #[inline]
    pub fn squeeze(&self, text: &[u8], out: &mut Vec<u8>) -> Squeezed {
        with_vector!(self.simd, |V| self.squeeze_vectors::<V>(text, out))
    }

    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn squeeze_vectors<V: Vector>(&self, text: &[u8], out: &mut Vec<u8>) -> Squeezed {
        let mut done = Squeezed::default();
        out.reserve(text.len());
        loop {
            if V::LOOKS_UP_FAST {
                // SAFETY: the caller vouches for the CPU, and no more has been written than read.
                unsafe { self.by_blocks::<V>(text, out, &mut done) };
            }
            let rest = &text[done.bytes..];
            if rest
                .first()
                .is_none_or(|&byte| self.kind(byte) == ByteKind::Foreign)
            {
                return done;
            }
            self.one_line(rest, out, &mut done);
        }
    }

    #[inline(always)]
    fn kind(&self, byte: u8) -> ByteKind {
        self.kinds[usize::from(byte)]
    }

    /// Goes on while there are only ASCII letters and line ends, and the end is not near. `out` must
    /// have room for the rest of `text`.
    #[inline(always)]
    unsafe fn by_blocks<V: Vector>(&self, text: &[u8], out: &mut Vec<u8>, done: &mut Squeezed) {
        /// Blocks that are classified before any is written. Where loads may not pass a store to an
        /// unknown address, as under the Spectre mitigations, each would otherwise wait for the last.
        const BLOCKS: usize = 4;
        let (to, mut written) = (out.as_mut_ptr(), out.len());
        let Squeezed {
            bytes: mut read,
            mut line_feeds,
        } = *done;
        // SAFETY: the caller vouches for the CPU. Each block has 128 bytes of `window` ahead, and so as
        // much room in `out`. All that `set_len` takes in has been written.
        unsafe {
            let table = V::letter_table(&self.letters);
            'text: while let Some(window) = text[read..].first_chunk::<{ 64 * BLOCKS + 64 }>() {
                let mut masks = [[0; 3]; BLOCKS];
                for (masks, bytes) in masks.iter_mut().zip(window.as_chunks::<64>().0) {
                    prefetch(bytes.as_ptr().wrapping_add(PREFETCH_DISTANCE));
                    let block = V::load(bytes.as_ptr());
                    let letters = block.look_up_letters(table).bit_plane(7)
                        & block.bit_plane(6)
                        & !block.bit_plane(7);
                    let feeds = block.equal(b'\n');
                    let returns = if letters | feeds == !0 {
                        0
                    } else {
                        block.equal(b'\r')
                    };
                    *masks = [letters, feeds, letters | feeds | returns];
                }
                for (block, [letters, feeds, known]) in masks.into_iter().enumerate() {
                    let bytes = &*window.as_ptr().add(64 * block).cast();
                    let before = known & !known.wrapping_add(1);
                    V::copy_without(bytes, !letters & before, to.add(written));
                    written += (letters & before).count_ones() as usize;
                    line_feeds += (feeds & before).count_ones() as usize;
                    if known != !0 {
                        // In FASTQ, qualities come next, and are not read here.
                        prefetch(
                            window
                                .as_ptr()
                                .wrapping_add(PREFETCH_DISTANCE + 64 * BLOCKS),
                        );
                        read += known.trailing_ones() as usize;
                        break 'text;
                    }
                    read += 64;
                }
            }
            out.set_len(written);
        }
        *done = Squeezed {
            bytes: read,
            line_feeds,
        };
    }

    /// Takes the first line of `rest`, or its start, or all up to a foreign byte in that.
    fn one_line(&self, rest: &[u8], out: &mut Vec<u8>, done: &mut Squeezed) {
        /// In a longer line, the vector loop gets another try after this much.
        const MOST: usize = 512;
        let rest = &rest[..rest.len().min(MOST)];
        let mut line = memchr::memchr(b'\n', rest).map_or(rest, |end| &rest[..=end]);
        let letters = line.trim_ascii_end();
        if letters
            .iter()
            .fold(0, |kinds, &byte| kinds | self.kind(byte) as u8)
            == ByteKind::Letter as u8
        {
            out.extend_from_slice(letters);
        } else {
            line = line
                .split(|&byte| self.kind(byte) == ByteKind::Foreign)
                .next()
                .unwrap_or(line);
            out.extend(
                line.iter()
                    .filter(|&&byte| self.kind(byte) == ByteKind::Letter),
            );
        }
        done.bytes += line.len();
        done.line_feeds += usize::from(line.last() == Some(&b'\n'));
    }
}
