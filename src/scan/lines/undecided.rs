//! Finds the lines on which a backtracked pattern gave up, so that they can be reported as errors.
//!
//! An engine notes such a line only by its hash, since it may have searched a copy.

use super::cursor::{Line, Lines};
use crate::engine::give_up::GiveUp;
use crate::runtime::sort;

/// A line on which a pattern may have missed a match.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UndecidedLine {
    pub offset: u64,
    pub number: Option<u64>,
    /// The pattern's name.
    pub rule: String,
}

impl UndecidedLine {
    /// Appends those of `lines` that `give_ups` are about.
    pub fn collect<'n>(
        give_ups: Vec<GiveUp>,
        pattern_name: impl Fn(usize) -> &'n [u8],
        lines: &Lines<'_>,
        all: &mut Vec<Self>,
    ) {
        let own =
            &mut |line: &Line<'_>, hashes: &mut Vec<u64>| hashes.push(GiveUp::hash_of(line.bytes));
        Self::collect_by(give_ups, pattern_name, lines, own, all);
    }

    /// The same where `subjects_of` appends the hashes of the texts that were searched for a line.
    pub fn collect_by<'n>(
        mut give_ups: Vec<GiveUp>,
        pattern_name: impl Fn(usize) -> &'n [u8],
        lines: &Lines<'_>,
        subjects_of: &mut dyn FnMut(&Line<'_>, &mut Vec<u64>),
        all: &mut Vec<Self>,
    ) {
        if give_ups.is_empty() {
            return;
        }
        sort::ascending(&mut give_ups);
        give_ups.dedup();
        let (mut cursor, mut hashes) = (lines.cursor(), Vec::new());
        while let Some(line) = cursor.next_before(lines.text.len()) {
            subjects_of(&line, &mut hashes);
            let own = hashes.drain(..).flat_map(|hash| {
                let later = give_ups[give_ups.partition_point(|it| it.line_hash < hash)..].iter();
                later.take_while(move |it| it.line_hash == hash)
            });
            all.extend(own.map(|give_up| Self {
                offset: line.offset,
                number: line.number,
                rule: String::from_utf8_lossy(pattern_name(give_up.pattern as usize)).into(),
            }));
        }
    }
}
