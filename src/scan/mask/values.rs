//! `--mask` with `--key`: masks the decoded values of some keys, and keeps each line valid JSON or logfmt.
//!
//! The values of a chunk are copied side by side, each ended by a NUL, and masked in one call.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::replacement::{MaskText, STARS};
use crate::fields::{RawOffsets, Replaced, Value, read_values};
use crate::input::hint::is_utf8;
use crate::matcher::{GivenUp, MaskedSpan, Masker, Match, Replacer};
use crate::scan::lines::{Candidates, Keys, Lines, without_terminator};

/// One thread's scratch.
pub(super) struct ValueMasker {
    keys: Arc<Keys>,
    candidates: Candidates,
    /// The chunk, which must not change between parsing and printing as a mapped file can.
    copy: Vec<u8>,
    line_values: Vec<Value>,
    /// Each line that may change, and its part of `values`. That is empty if it could not be parsed.
    lines: Vec<(Range<usize>, Range<usize>)>,
    /// Each with its place in `decoded`.
    values: Vec<(Value, Range<usize>)>,
    decoded: Vec<u8>,
    masked: Vec<u8>,
    spans: Vec<MaskedSpan>,
    raw_offsets: RawOffsets,
}

/// A mask in a line: its raw text, its replacement in the masked values, and the index of the value that holds it.
type Edit = (Range<usize>, Range<usize>, usize);

impl ValueMasker {
    pub fn new(keys: Arc<Keys>) -> Self {
        Self {
            candidates: Candidates::new(keys.prefilter.as_ref()),
            keys,
            copy: Vec::new(),
            line_values: Vec::new(),
            lines: Vec::new(),
            values: Vec::new(),
            decoded: Vec::new(),
            masked: Vec::new(),
            spans: Vec::new(),
            raw_offsets: RawOffsets::default(),
        }
    }

    /// Appends the masked `lines` to `out`, and to `unparsed` the offsets of those that name a key and could not be
    /// parsed.
    pub fn mask(
        &mut self,
        lines: &Lines<'_>,
        (masker, text): (&mut Masker<&MaskText>, &MaskText),
        out: &mut Vec<u8>,
        unparsed: &mut Vec<u64>,
    ) {
        let mut copy = std::mem::take(&mut self.copy);
        lines.text.clone_into(&mut copy);
        self.read(&copy, lines.terminator);
        self.masked.clear();
        self.spans.clear();
        masker.mask_into(&self.decoded, &mut self.masked, Some(&mut self.spans));
        let (mut copied, mut next_span, mut edits) = (0, 0, Vec::new());
        for index in 0..self.lines.len() {
            let (place, values) = self.lines[index].clone();
            let line = &copy[place.clone()];
            if values.is_empty() {
                let Some(rest) = self.after_key(line) else {
                    continue;
                };
                unparsed.push(lines.offset + place.start as u64);
                if self.may_match(&line[rest.clone()]) {
                    out.extend_from_slice(&copy[copied..place.start + rest.start]);
                    out.extend_from_slice((&text).no_expansion().unwrap_or(STARS));
                    copied = place.start + rest.end;
                }
                continue;
            }
            self.find_edits(line, values, &mut next_span, &mut edits);
            if !edits.is_empty() {
                out.extend_from_slice(&copy[copied..place.start]);
                out.extend_from_slice(&self.apply(line, &edits));
                copied = place.end;
            }
        }
        out.extend_from_slice(&copy[copied..]);
        self.copy = copy;
    }

    fn read(&mut self, text: &[u8], terminator: u8) {
        self.lines.clear();
        self.values.clear();
        self.decoded.clear();
        let mut start = 0;
        for end in memchr::memchr_iter(terminator, text).chain([text.len()]) {
            let place = std::mem::replace(&mut start, end + 1)..end;
            let (line, first) = (&text[place.clone()], self.values.len());
            // A NUL that is not escaped would cut its value in two.
            let is_parsed = read_values(line, &self.keys.paths, &mut self.line_values).is_ok()
                && !(self.line_values.iter()).any(|it| line[it.span.clone()].contains(&0));
            self.line_values.sort_by_key(|it| it.span.start);
            for value in self.line_values.drain(..).filter(|_| is_parsed) {
                let start = self.decoded.len();
                value.append_to(line, &mut self.decoded);
                self.values.push((value, start..self.decoded.len()));
                self.decoded.push(0);
            }
            if !is_parsed || self.values.len() > first {
                self.lines.push((place, first..self.values.len()));
            }
        }
    }

    /// Replaces `edits` with the masks in the `values` of a line, in order and without overlaps.
    fn find_edits(
        &mut self,
        line: &[u8],
        values: Range<usize>,
        next_span: &mut usize,
        edits: &mut Vec<Edit>,
    ) {
        edits.clear();
        // An object with masks of its own takes over those of the values in it, since they may overlap.
        let mut owner = None;
        for index in values {
            let (value, decoded) = &self.values[index];
            let is_own = |span: &&MaskedSpan| span.text.start <= decoded.end as u64;
            let own = self.spans[*next_span..].iter().take_while(is_own).count();
            if own == 0 {
                continue;
            }
            let holds = |&outer: &usize| value.span.start < self.values[outer].0.span.end;
            let owner = *owner.insert(owner.filter(holds).unwrap_or(index));
            self.raw_offsets.reset(value, line);
            let raw = |at: u64| self.raw_offsets.of(at as usize - decoded.start);
            let edit = |it: &MaskedSpan| {
                (
                    raw(it.text.start)..raw(it.text.end),
                    it.replacement.clone(),
                    owner,
                )
            };
            edits.extend(self.spans[*next_span..][..own].iter().map(edit));
            *next_span += own;
        }
        edits.sort_by_key(|edit| edit.0.start);
        edits.dedup_by(|later, earlier| {
            let overlaps = later.0.start < earlier.0.end;
            earlier.0.end = earlier.0.end.max(if overlaps { later.0.end } else { 0 });
            overlaps
        });
    }

    fn apply(&self, line: &[u8], edits: &[Edit]) -> Vec<u8> {
        let mut replaced = Replaced::default();
        for (raw, replacement, owner) in edits {
            let found = Match {
                start: raw.start,
                end: raw.end,
                pattern: 0,
            };
            let Value { span, spelling, .. } = &self.values[*owner].0;
            let write =
                |out: &mut Vec<u8>| out.extend_from_slice(&self.masked[replacement.clone()]);
            replaced.add(line, found, Some((span, *spelling)), write);
        }
        replaced.finish(line).text
    }

    /// In a line that cannot be parsed, what follows the first key that is sought.
    fn after_key(&self, line: &[u8]) -> Option<Range<usize>> {
        let value_start = |key: &[u8]| {
            memmem::find_iter(line, key).find_map(|at| {
                let (before, after) = (line[..at].last(), &line[at + key.len()..]);
                let quoted = after.strip_prefix(b"\"").map(<[u8]>::trim_ascii_start);
                let value = (after.strip_prefix(b"=")).or_else(|| quoted?.strip_prefix(b":"))?;
                (!before.is_some_and(u8::is_ascii_alphanumeric)).then_some(line.len() - value.len())
            })
        };
        let start = self.keys.paths.last_keys().filter_map(value_start).min()?;
        Some(start..without_terminator(line, b'\r').len().max(start))
    }

    fn may_match(&mut self, raw: &[u8]) -> bool {
        !raw.is_empty() && (!is_utf8(raw) || self.candidates.is_candidate(raw))
    }

    /// Moves a give-up from its offset among the values of the last chunk to that of its line in the chunk.
    pub fn locate(&self, give_up: &mut GivenUp) {
        let value = (self.values).partition_point(|it| (it.1.end as u64) < give_up.offset);
        let line = self.lines.partition_point(|it| it.1.end <= value);
        give_up.offset = self.lines.get(line).map_or(0, |it| it.0.start as u64);
    }
}
