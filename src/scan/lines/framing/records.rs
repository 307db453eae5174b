//! Divides a chunk into records. Each starts at a line that matches the pattern of `--record-start`.

use memchr::memrchr;

use crate::matcher::Searcher;
use crate::scan::lines::passages::{Passage, Passages};

/// The start and the end of each line that starts a record.
pub(super) fn first_lines(
    start: &mut Searcher,
    text: &[u8],
    terminator: u8,
) -> Vec<(usize, usize)> {
    let (mut ends, mut floor) = (Vec::new(), 0);
    start.select_lines(text, &mut ends);
    let line = |end: usize| {
        let start = memrchr(terminator, &text[floor..end]).map_or(floor, |at| floor + at + 1);
        floor = end + 1;
        (start, end)
    };
    ends.into_iter().map(line).collect()
}

/// The records of `text` that have several lines. What comes before the `first_lines` is one too.
pub(super) fn join(text: &[u8], first_lines: &[(usize, usize)], terminator: u8) -> Passages {
    let mut passages = Passages::default();
    let mut add = |start, end| {
        passages.list.push(Passage {
            start,
            end,
            matches: 0..0,
        })
    };
    let last_end = text.len() - usize::from(text.ends_with(&[terminator]));
    let end_before = |index: usize| first_lines.get(index).map_or(last_end, |next| next.0 - 1);
    if !text.is_empty() && first_lines.first().is_none_or(|first| first.0 > 0) {
        add(0, end_before(0));
    }
    for (index, &(start, first_end)) in first_lines.iter().enumerate() {
        if end_before(index + 1) > first_end {
            add(start, end_before(index + 1));
        }
    }
    passages
}
