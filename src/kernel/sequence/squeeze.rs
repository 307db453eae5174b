//! Copies the letters of wrapped text without its line ends, and checks them on the way.

use super::vector::{Kernel, Vector, dispatch};
use crate::kernel::cpu::Simd;
use crate::kernel::prefetch;

/// The CPU's own prefetcher stops at each page.
const PREFETCH_DISTANCE: usize = 3072;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Letter,
    Blank,
    Foreign,
}

/// Knows the letters of one alphabet.
#[derive(Clone, Debug)]
pub struct Squeezer {
    simd: Simd,
    kinds: [Kind; 256],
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
            byte if byte.is_ascii_whitespace() => Kind::Blank,
            byte if is_letter(byte) => Kind::Letter,
            _ => Kind::Foreign,
        });
        let kept =
            |low: usize| kinds[0x40 | low] == Kind::Letter && kinds[0x60 | low] == Kind::Letter;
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
        dispatch(
            self.simd,
            Squeeze {
                squeezer: self,
                text,
                out,
            },
        )
    }
}

struct Squeeze<'a> {
    squeezer: &'a Squeezer,
    text: &'a [u8],
    out: &'a mut Vec<u8>,
}

impl Kernel for Squeeze<'_> {
    type Output = Squeezed;

    #[inline(always)]
    unsafe fn run<V: Vector>(self) -> Squeezed {
        let Squeeze {
            squeezer,
            text,
            out,
        } = self;
        out.reserve(text.len());
        let (to, mut written) = (out.as_mut_ptr(), out.len());
        let (mut read, mut line_feeds) = (0, 0);
        // SAFETY: the caller vouches for the CPU. No more is written than read, so `out` has as much
        // room left as `text` has bytes left, and all that `set_len` takes in has been written.
        unsafe {
            let table = V::table(&squeezer.letters);
            'text: while read < text.len() {
                while let Some(window) = text[read..].first_chunk::<128>() {
                    // The second reaches the lines that FASTQ's qualities would leave out.
                    prefetch(window.as_ptr().wrapping_add(PREFETCH_DISTANCE));
                    prefetch(window.as_ptr().wrapping_add(PREFETCH_DISTANCE + 192));
                    let block = V::block(&window.as_chunks().0[0]);
                    let letters = V::plane(V::look_up(table, block), 7)
                        & V::plane(block, 6)
                        & !V::plane(block, 7);
                    let feeds = V::equal(block, b'\n');
                    let mut known = letters | feeds;
                    if known != !0 {
                        known |= V::equal(block, b'\r');
                    }
                    if known == !0 {
                        V::copy_without(window, !letters, to.add(written));
                        written += letters.count_ones() as usize;
                        line_feeds += feeds.count_ones() as usize;
                        read += 64;
                        continue;
                    }
                    let before = known & !(known + 1);
                    V::copy_without(window, !letters & before, to.add(written));
                    written += (letters & before).count_ones() as usize;
                    line_feeds += (feeds & before).count_ones() as usize;
                    read += known.trailing_ones() as usize;
                    break;
                }
                // Gaps and spaces come in crowds, so stay with single bytes for a while.
                for &byte in text[read..].iter().take(64) {
                    let kind = squeezer.kinds[usize::from(byte)];
                    if kind == Kind::Foreign {
                        break 'text;
                    }
                    to.add(written).write(byte);
                    written += usize::from(kind == Kind::Letter);
                    line_feeds += usize::from(byte == b'\n');
                    read += 1;
                }
            }
            out.set_len(written);
        }
        Squeezed {
            bytes: read,
            line_feeds,
        }
    }
}
