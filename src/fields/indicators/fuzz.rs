//! Drives the readers of lists and addresses, and the search, with arbitrary bytes.

use std::ops::{ControlFlow, Range};

use super::list::IndicatorsBuilder;
use crate::fields::addresses::{AddressSet, is_cidr_block};

/// Takes `input` up to its first NUL as a list and the rest as a text, or all of it as both.
/// Panics if the ways to search disagree.
pub fn fuzz(input: &[u8]) {
    let (list, text) = memchr::memchr(0, input).map_or((input, input), |at| input.split_at(at));
    let lines = list.split(|&byte| byte == b'\n');
    for line in lines.clone().take(8) {
        let set = AddressSet::parse(&String::from_utf8_lossy(line));
        assert!(set.is_ok() || !is_cidr_block(line));
        if let Ok(set) = set {
            for word in text.split(u8::is_ascii_whitespace) {
                std::hint::black_box(set.holds(word));
            }
        }
    }

    let mut builder = IndicatorsBuilder::default();
    let report = builder.add_list(lines);
    let indicators = builder.build();
    assert_eq!(report.entries, indicators.count());
    assert_eq!(report.bad_lines.len(), report.bad_count.min(20));

    let [best, every] = [false, true].map(|every_entry| {
        let mut found: Vec<(Range<usize>, usize)> = Vec::new();
        indicators.for_each_match(text, every_entry, &mut |span, entry| {
            assert!(!text[span.clone()].is_empty() && !indicators.name(entry).is_empty());
            found.push((span, entry));
            ControlFlow::Continue(())
        });
        found
    });
    assert!(best.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start));
    let by_token = Vec::from_iter(every.chunk_by(|a, b| a.0 == b.0));
    assert_eq!(by_token.len(), best.len());
    assert!(by_token.iter().zip(&best).all(|(all, it)| all.contains(it)));

    let line_end = |at| memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len);
    let mut expected = Vec::from_iter(best.iter().map(|(span, _)| line_end(span.start)));
    expected.dedup();
    let mut selected = Vec::new();
    indicators.select_lines(text, b'\n', &mut selected);
    assert_eq!(selected, expected);
}
