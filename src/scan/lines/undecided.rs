//! The lines on which a pattern ran out of its budget.

use super::cursor::Lines;
use super::patterns::{LinePatterns, LineSearcher};
use crate::engine::give_up::GiveUp;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct UndecidedLine {
    pub offset: u64,
    pub number: Option<u64>,
    /// The pattern's name.
    pub rule: String,
}

impl UndecidedLine {
    /// Appends those of `lines` that `searcher` has given up on since it was last asked.
    pub(super) fn collect(
        searcher: &mut dyn LineSearcher,
        patterns: &dyn LinePatterns,
        lines: &Lines<'_>,
        all: &mut Vec<Self>,
    ) {
        let mut give_ups = searcher.take_give_ups();
        give_ups.sort_unstable();
        give_ups.dedup();
        let (mut cursor, limit) = (
            lines.cursor(),
            if give_ups.is_empty() {
                0
            } else {
                lines.text.len()
            },
        );
        while let Some(line) = cursor.next_before(limit) {
            let hash = GiveUp::hash_of(line.bytes);
            let later = give_ups[give_ups.partition_point(|it| it.line_hash < hash)..].iter();
            all.extend(
                later
                    .take_while(|it| it.line_hash == hash)
                    .map(|give_up| Self {
                        offset: line.offset,
                        number: line.number,
                        rule: String::from_utf8_lossy(
                            patterns.pattern_name(give_up.pattern as usize),
                        )
                        .into(),
                    }),
            );
        }
    }

    /// What is said of it, in the input of this name.
    pub fn message(&self, name: &str) -> String {
        let place = self
            .number
            .map_or(format!(" the line at byte {}", self.offset), |number| {
                number.to_string()
            });
        format!(
            "{name}:{place}: rule '{}' gave up on this line, and may have missed a match; raise --backtrack-limit",
            self.rule
        )
    }
}
