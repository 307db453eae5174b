//! Finds the blocks of addresses that hold an address. Blocks may nest, overlap or repeat: the
//! index takes O(n log n) to build, and O(log n) for each block that it reports.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{ControlFlow, Shr, Sub};

/// An address of one family: `u32` or `u128`.
pub trait Bits:
    Copy
    + Ord
    + Default
    + From<u8>
    + Into<u128>
    + TryFrom<u128>
    + Sub<Output = Self>
    + Shr<u32, Output = Self>
{
}
impl Bits for u32 {}
impl Bits for u128 {}

const NO_ENTRY: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListedBlock<A> {
    pub first: A,
    pub last: A,
    pub entry: u32,
}

#[derive(Default)]
pub struct BlockIndex<A> {
    /// Sorted, and read as a binary tree in which each slice has its middle as the root.
    blocks: Vec<ListedBlock<A>>,
    /// The highest address in each subtree of `blocks`.
    highest: Vec<A>,
    /// Where each segment starts: a run of addresses that have the same smallest block, or none.
    starts: Vec<A>,
    /// The entry of each segment's smallest block.
    entries: Vec<u32>,
    /// An address falls in the slot `(address - lowest) >> shift`.
    lowest: A,
    shift: u32,
    /// A bit for each slot that any block touches.
    touched: Vec<u64>,
    /// How many segments start before each word of `touched`, and then their total.
    segments_before: Vec<usize>,
}

impl<A: Bits> BlockIndex<A> {
    pub fn new(mut blocks: Vec<ListedBlock<A>>) -> Self {
        let mut index = Self::default();
        if blocks.is_empty() {
            return index;
        }
        blocks.sort_unstable();
        index.highest = vec![A::default(); blocks.len()];
        let highest = fill_highest(&blocks, &mut index.highest);
        index.lowest = blocks[0].first;
        index.blocks = blocks;
        index.cut_into_segments();
        index.fill_slots(highest);
        index
    }

    pub fn count(&self) -> usize {
        self.blocks.len()
    }

    fn cut_into_segments(&mut self) {
        // Smallest first. A block that has ended is removed only when it comes to the top.
        let mut open = BinaryHeap::new();
        let mut waiting = self.blocks.iter().peekable();
        let mut next = Some(self.lowest);
        while let Some(at) = next {
            while open.peek().is_some_and(|&Reverse((_, _, last))| last < at) {
                open.pop();
            }
            while let Some(block) = waiting.next_if(|block| block.first == at) {
                open.push(Reverse((block.last - block.first, block.entry, block.last)));
            }
            let smallest = open.peek().map(|&Reverse((_, entry, last))| (entry, last));
            let entry = smallest.map_or(NO_ENTRY, |(entry, _)| entry);
            if self.entries.last() != Some(&entry) {
                self.starts.push(at);
                self.entries.push(entry);
            }
            let end = smallest.and_then(|(_, last)| A::try_from(last.into().checked_add(1)?).ok());
            let start = waiting.peek().map(|block| block.first);
            next = end.into_iter().chain(start).min();
        }
    }

    fn fill_slots(&mut self, highest: A) {
        // With 32 to 64 slots for a block, few addresses outside of all blocks need a search.
        let slot_bits = (self.blocks.len().ilog2() + 6).clamp(12, 24);
        let width = 128 - (highest - self.lowest).into().leading_zeros();
        self.shift = width.saturating_sub(slot_bits);
        let words = self.slot(highest) as usize / 64 + 1;
        let (mut touched, mut before) = (vec![0; words], vec![0; words + 1]);
        for (segment, &start) in self.starts.iter().enumerate() {
            if start > highest {
                break;
            }
            let first = self.slot(start) as usize;
            before[first / 64 + 1] += 1;
            if self.entries[segment] != NO_ENTRY {
                let end = self.starts.get(segment + 1);
                let last = end.map_or(highest, |&end| end - A::from(1));
                for slot in first..=self.slot(last) as usize {
                    touched[slot / 64] |= 1 << (slot % 64);
                }
            }
        }
        for word in 0..words {
            before[word + 1] += before[word];
        }
        before[words] = self.starts.len();
        (self.touched, self.segments_before) = (touched, before);
    }

    #[inline]
    fn slot(&self, address: A) -> u128 {
        ((address - self.lowest) >> self.shift).into()
    }

    /// The entry of the smallest block that holds `address`; among equals, the first.
    #[inline]
    pub fn smallest(&self, address: A) -> Option<u32> {
        if address < self.lowest {
            return None;
        }
        let slot = usize::try_from(self.slot(address)).ok()?;
        if self.touched.get(slot / 64)? >> (slot % 64) & 1 == 0 {
            return None;
        }
        let from = self.segments_before[slot / 64];
        let near = &self.starts[from..self.segments_before[slot / 64 + 1]];
        let segment = from + near.partition_point(|&start| start <= address) - 1;
        Some(self.entries[segment]).filter(|&entry| entry != NO_ENTRY)
    }

    /// Visits the entry of each block that holds `address`.
    pub fn for_each(
        &self,
        address: A,
        visit: &mut impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        visit_subtree(&self.blocks, &self.highest, address, visit)
    }
}

fn fill_highest<A: Bits>(blocks: &[ListedBlock<A>], highest: &mut [A]) -> A {
    let root = blocks.len() / 2;
    let Some(block) = blocks.get(root) else {
        return A::default();
    };
    let left = fill_highest(&blocks[..root], &mut highest[..root]);
    let right = fill_highest(&blocks[root + 1..], &mut highest[root + 1..]);
    highest[root] = block.last.max(left).max(right);
    highest[root]
}

fn visit_subtree<A: Bits>(
    blocks: &[ListedBlock<A>],
    highest: &[A],
    address: A,
    visit: &mut impl FnMut(u32) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let root = blocks.len() / 2;
    if blocks.is_empty() || address < blocks[0].first || highest[root] < address {
        return ControlFlow::Continue(());
    }
    visit_subtree(&blocks[..root], &highest[..root], address, visit)?;
    if (blocks[root].first..=blocks[root].last).contains(&address) {
        visit(blocks[root].entry)?;
    }
    visit_subtree(&blocks[root + 1..], &highest[root + 1..], address, visit)
}
