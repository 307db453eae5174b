//! Finds thousands of short strings, the *atoms*, in one pass and in any case.
//!
//! It is an Aho-Corasick automaton as a full transition table. Its state depends only on the last few bytes, so
//! eight lanes can start anywhere. Atoms may end every few bytes, and a branch for each would be
//! mispredicted: the lanes store every state, and those that report are picked out afterwards.
//!
//! Rare bytes share a column, so an atom may be reported where it does not stand. None is missed.

use super::cpu::Simd;
use super::vector::{Vector, with_vector};
use crate::runtime::sort;

pub type AtomId = u32;

const LANES: usize = 8;
/// With their states, eight long lanes fill about half of the first-level cache. At a power of two,
/// they would all compete for the same sets of it.
const LONG_LANE: usize = 520;
const SHORT_LANE: usize = 64;
/// With shorter lanes, finding their first states would take most of the time: half as many walk, or one.
const FULL_LANE: usize = 8;
const SHORTEST_LANE: usize = 3;
/// No atom is longer.
pub const LONGEST_ATOM: usize = 6;
/// Rows are one cache line or three, in which letters, digits and common punctuation have columns of their
/// own. With an even number, the lines of the commonest columns would all compete for the same sets.
const NARROW_ROW: usize = 16;
const WIDEST_ROW: usize = 48;

/// An atom, times two, plus one if it has a shorter one. That spares most a look at memory.
type AtomReport = u32;
const NO_OUTPUT: AtomReport = AtomReport::MAX;

pub struct AtomTable {
    /// A state is the index of its row's first entry. One that reports starts a entry late, so it is odd.
    transitions: Vec<u32>,
    columns: [u8; 256],
    row_len: usize,
    /// For each row, the longest atom that ends there.
    longest: Vec<AtomReport>,
    /// For each atom, the next that ends wherever it does.
    shorter: Vec<AtomReport>,
}

/// Scratch space for [`AtomTable::find`].
#[derive(Default)]
pub struct AtomScratch {
    states: Vec<u32>,
    outputs: Vec<(u32, AtomReport)>,
}

impl AtomTable {
    /// Atoms are numbered in the order given. They must be in lower case, and from 1 to
    /// [`LONGEST_ATOM`] bytes long.
    pub fn new(atoms: &[&[u8]]) -> AtomTable {
        let (columns, row_len) = assign_columns(atoms);
        let most_rows = 1 + atoms.iter().map(|atom| atom.len()).sum::<usize>();
        let mut table = AtomTable {
            transitions: Vec::with_capacity(most_rows * row_len),
            columns,
            row_len,
            longest: vec![NO_OUTPUT],
            shorter: vec![NO_OUTPUT; atoms.len()],
        };
        table.transitions.resize(row_len, 0);
        // Shortest first, so that a state is made by an atom that ends in it if there is one.
        let mut growing = Vec::from_iter((0..atoms.len() as AtomId).map(|atom| (atom, 0)));
        growing.sort_by_key(|&(atom, _)| atoms[atom as usize].len());
        for depth in 0..LONGEST_ATOM {
            table.add_level(atoms, depth, &mut growing);
            growing.retain(|&(atom, _)| atoms[atom as usize].len() > depth + 1);
        }
        let last_state = table.transitions.len() - row_len + 1;
        assert!(
            table.transitions.iter().copied().max() <= Some(last_state as u32)
                && last_state < 1 << 31
        );
        table
    }

    /// Takes each of the `growing` atoms from its state one byte further.
    fn add_level(&mut self, atoms: &[&[u8]], depth: usize, growing: &mut [(AtomId, u32)]) {
        let level_start = self.transitions.len() as u32;
        // Each new state with that of its longest proper suffix, whose row it starts from.
        let mut added = Vec::new();
        for (atom, state) in growing {
            let bytes = atoms[*atom as usize];
            let index = *state as usize + usize::from(self.columns[usize::from(bytes[depth])]);
            let is_last = depth + 1 == bytes.len();
            if self.transitions[index] < level_start {
                let suffix = self.transitions[index];
                let reports = u32::from(is_last) | suffix & 1;
                self.transitions[index] = (self.longest.len() * self.row_len) as u32 + reports;
                let inherited = self.longest[suffix as usize / self.row_len];
                self.longest.push(inherited);
                added.push((self.transitions[index], suffix as usize));
            }
            *state = self.transitions[index];
            if is_last {
                let first = &mut self.longest[*state as usize / self.row_len];
                self.shorter[*atom as usize] = *first;
                *first = *atom << 1 | u32::from(*first != NO_OUTPUT);
            }
        }
        for (state, suffix) in added {
            self.transitions.resize(state as usize, 0);
            self.transitions
                .extend_from_within(suffix..suffix + self.row_len - 1);
        }
        self.transitions
            .resize(self.longest.len() * self.row_len, 0);
    }

    /// For atoms of this length in all.
    pub fn most_bytes(total_len: usize) -> usize {
        (total_len + 1) * WIDEST_ROW * size_of::<u32>()
    }

    pub fn states(&self) -> usize {
        self.longest.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.transitions[..])
    }

    /// Appends each atom in `text` with the offset of its last byte, in order of that.
    pub fn find(
        &self,
        simd: Simd,
        text: &[u8],
        scratch: &mut AtomScratch,
        found: &mut Vec<(usize, AtomId)>,
    ) {
        self.resume(0, simd, text, scratch, found);
    }

    /// As `find`, from the `state` that this returned for the text before, or else from zero. Any other
    /// number is safe, but may lose atoms that began before the text.
    pub fn resume(
        &self,
        state: u32,
        simd: Simd,
        text: &[u8],
        scratch: &mut AtomScratch,
        found: &mut Vec<(usize, AtomId)>,
    ) -> u32 {
        if scratch.states.is_empty() {
            scratch.states.resize(LANES * LONG_LANE, 0);
        }
        let is_safe = state as usize + self.row_len <= self.transitions.len() + 1;
        let (mut state, mut at) = (if is_safe { state } else { 0 }, 0);
        while at < text.len() {
            let rest = &text[at..];
            let len = match rest.len() / LANES {
                LONG_LANE.. => self.walk_lanes::<LONG_LANE>(state, rest, &mut scratch.states),
                SHORT_LANE.. => self.walk_lanes::<SHORT_LANE>(state, rest, &mut scratch.states),
                FULL_LANE.. => self.walk_rest::<LANES>(state, rest, &mut scratch.states),
                SHORTEST_LANE.. => {
                    self.walk_rest::<{ LANES / 2 }>(state, rest, &mut scratch.states)
                }
                _ => self.walk_alone(state, rest, &mut scratch.states),
            };
            state = scratch.states[len - 1];
            // Two passes, so that the look-ups of the first need not wait for the branches of the second.
            with_vector!(simd, |V| self.pick_outputs::<V>(len, scratch));
            for &(offset, mut output) in &scratch.outputs {
                found.push((at + offset as usize, output >> 1));
                while output & 1 != 0 {
                    output = self.shorter[output as usize >> 1];
                    found.push((at + offset as usize, output >> 1));
                }
            }
            at += len;
        }
        state
    }

    /// Leaves the outputs of the first `len` states in the scratch space.
    ///
    /// # Safety
    ///
    /// The CPU must have `V`'s instructions.
    #[inline(always)]
    unsafe fn pick_outputs<V: Vector>(&self, len: usize, scratch: &mut AtomScratch) {
        let reciprocal = (1_u64 << 32).div_ceil(self.row_len as u64);
        scratch.outputs.clear();
        scratch.states[len..len.next_multiple_of(64)].fill(0);
        let words = &scratch.states.as_chunks::<64>().0[..len.div_ceil(64)];
        for (index, states) in words.iter().enumerate() {
            let mut low_bytes = [0; 64];
            for (low_byte, &state) in low_bytes.iter_mut().zip(states) {
                *low_byte = state as u8;
            }
            // SAFETY: the caller's promise, and the array is 64 bytes.
            let mut reporting = unsafe { V::load(low_bytes.as_ptr()).bit_plane(0) };
            while reporting != 0 {
                let place = reporting.trailing_zeros() as usize % 64;
                reporting &= reporting - 1;
                let row = (u64::from(states[place]) * reciprocal) >> 32;
                (scratch.outputs).push(((64 * index + place) as u32, self.longest[row as usize]));
            }
        }
    }

    /// `state` must come from a transition, or lie no further in the table than the second entry of the last row.
    #[inline(always)]
    fn step(&self, state: u32, byte: u8) -> u32 {
        let index = state as usize + usize::from(self.columns[usize::from(byte)]);
        // SAFETY: `new` checked that no transition leads beyond the second entry of the last row, and columns stop
        // one short of a row's length.
        unsafe { *self.transitions.get_unchecked(index) }
    }

    /// Stores the state after each byte of `text`, and returns their number.
    fn walk_alone(&self, mut state: u32, text: &[u8], states: &mut [u32]) -> usize {
        for (slot, &byte) in states.iter_mut().zip(text) {
            state = self.step(state, byte);
            *slot = state;
        }
        text.len()
    }

    /// As `walk_alone`, in a few lanes that divide all of a short text among them. Each but the first starts
    /// early, so that it has the true state when the one before ends and has overwritten its first states.
    fn walk_rest<const FEW: usize>(&self, first: u32, text: &[u8], states: &mut [u32]) -> usize {
        const OVERLAP: usize = LONGEST_ATOM - 1;
        let steps = (text.len() + (FEW - 1) * OVERLAP).div_ceil(FEW);
        let starts: [usize; FEW] =
            std::array::from_fn(|lane| lane * (text.len() - steps) / (FEW - 1));
        let states = &mut states[..text.len()];
        assert!(starts[FEW - 1] + steps == text.len() && starts.is_sorted());
        let mut current = [0; FEW];
        current[0] = first;
        for step in 0..steps {
            for lane in 0..FEW {
                let at = starts[lane] + step;
                // SAFETY: each lane lies within the text, and `states` is as long as that.
                unsafe {
                    current[lane] = self.step(current[lane], *text.get_unchecked(at));
                    *states.get_unchecked_mut(at) = current[lane];
                }
            }
        }
        text.len()
    }

    /// As `walk_alone`, for as much of `text` as the lanes hold.
    #[inline(never)]
    fn walk_lanes<const LANE: usize>(&self, first: u32, text: &[u8], states: &mut [u32]) -> usize {
        let (text, states) = (&text[..LANES * LANE], &mut states[..LANES * LANE]);
        let mut current = [0; LANES];
        current[0] = first;
        for back in (1..LONGEST_ATOM).rev() {
            for lane in 1..LANES {
                current[lane] = self.step(current[lane], text[lane * LANE - back]);
            }
        }
        for offset in 0..LANE {
            super::prefetch(text.as_ptr().wrapping_add(LANES * (LANE + offset)));
            for (lane, state) in current.iter_mut().enumerate() {
                *state = self.step(*state, text[lane * LANE + offset]);
                states[lane * LANE + offset] = *state;
            }
        }
        LANES * LANE
    }
}

/// Each byte's column, and the length of a row. Column 0 is for the bytes that no atom holds.
fn assign_columns(atoms: &[&[u8]]) -> ([u8; 256], usize) {
    /// The columns among which the rarest bytes are dealt out, if there are too many.
    const SHARED: usize = 8;
    const MANY_ATOMS: usize = 1 << 16;
    let mut uses = [0_usize; 256];
    for &byte in atoms.iter().copied().flatten() {
        uses[usize::from(byte)] += 1;
    }
    let mut used = Vec::from_iter((0..256).filter(|&byte| uses[byte] > 0));
    sort::by_key(&mut used, |&byte| std::cmp::Reverse(uses[byte]));
    // One entry is for column 0, and one to start late.
    let row_len = match used.len() + 2 {
        ..=NARROW_ROW => NARROW_ROW,
        // No cache holds such a table, so its size matters more than its alignment.
        needed if atoms.len() > MANY_ATOMS => needed.next_multiple_of(2).min(WIDEST_ROW),
        _ => WIDEST_ROW,
    };
    let mut columns = [0; 256];
    for (rank, byte) in used.into_iter().enumerate() {
        let beyond = rank.checked_sub(row_len - 2);
        columns[byte] = beyond.map_or(rank + 1, |beyond| row_len - 2 - beyond % SHARED) as u8;
    }
    columns.copy_within(usize::from(b'a')..=usize::from(b'z'), b'A'.into());
    (columns, row_len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::guarded::Guarded;

    #[test]
    fn finds_what_a_scalar_loop_does_up_to_an_unmapped_page() {
        let mut random = fastrand::Rng::with_seed(2);
        for len in (0..140).chain([511, 512, 513, 4159, 4160, 4161, 9_000]) {
            let mut string = |len, letters: &[u8]| {
                Vec::from_iter((0..len).map(|_| letters[random.usize(..letters.len())]))
            };
            let atoms = Vec::from_iter((0..60).map(|atom| string(1 + atom % LONGEST_ATOM, b"ab-")));
            let text = Guarded::new(&string(len, b"aAbb--x"));
            let table = AtomTable::new(&Vec::from_iter(atoms.iter().map(Vec::as_slice)));
            let lower = text.to_ascii_lowercase();
            let pairs =
                (0..len).flat_map(|last| (0..atoms.len() as AtomId).map(move |atom| (last, atom)));
            let expected =
                pairs.filter(|&(last, atom)| lower[..=last].ends_with(&atoms[atom as usize]));
            for simd in Simd::available() {
                let mut found = Vec::new();
                table.find(simd, &text, &mut AtomScratch::default(), &mut found);
                assert!(found.is_sorted_by_key(|&(last, _)| last));
                found.sort_unstable();
                assert!(found.into_iter().eq(expected.clone()), "{len} bytes");
            }
        }
    }

    #[test]
    fn bytes_that_share_a_column_lose_no_atom() {
        let bytes = Vec::from_iter((0..=u8::MAX).filter(|byte| !byte.is_ascii_uppercase()));
        let atoms = Vec::from_iter(bytes.windows(2).chain(bytes.windows(5)));
        let mut found = Vec::new();
        AtomTable::new(&atoms).find(
            Simd::detect(),
            &bytes,
            &mut AtomScratch::default(),
            &mut found,
        );
        found.retain(|&(last, atom)| bytes[..=last].ends_with(atoms[atom as usize]));
        found.sort_unstable_by_key(|&(_, atom)| atom);
        assert!(
            found
                .iter()
                .map(|&(_, atom)| atom)
                .eq(0..atoms.len() as AtomId)
        );
    }
}
