//! The judge: tries every way to match at every position, straight from the parser's output. It
//! shares no code with the engines.

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};

use super::{Answers, Triple};
use crate::syntax::{Options, Syntax};

pub struct Naive {
    patterns: Vec<Pattern>,
    options: Options,
}

struct Pattern {
    hir: Hir,
    reads_bytes: bool,
    names_cr: bool,
}

impl Naive {
    pub fn new(patterns: &[impl AsRef<str>], options: &Options) -> Naive {
        let patterns = patterns.iter().map(|pattern| {
            let pattern = pattern.as_ref();
            let regex = if options.syntax == Syntax::Keywords {
                regex_syntax::escape(pattern)
            } else {
                pattern.into()
            };
            let hir = regex_syntax::ParserBuilder::new()
                .utf8(false)
                .multi_line(true)
                .unicode(options.unicode)
                .case_insensitive(options.ignore_case)
                .build()
                .parse(&regex)
                .unwrap();
            let reads_bytes = !options.unicode || has_raw_bytes(&hir);
            Pattern {
                hir,
                reads_bytes,
                names_cr: pattern.contains('\r'),
            }
        });
        Naive {
            patterns: patterns.collect(),
            options: options.clone(),
        }
    }

    pub fn answers(&self, text: &[u8]) -> Answers {
        let mut answers = Answers::default();
        if self.options.span_lines || text.is_empty() {
            self.add_line(text, 0, &mut answers);
            return answers;
        }
        let mut start = 0;
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let patterns = self.add_line(line, start, &mut answers);
            start += line.len();
            if !patterns.is_empty() {
                answers
                    .lines
                    .push((start - usize::from(line.ends_with(b"\n")), patterns));
            }
        }
        answers
    }

    /// The winning match of those that start at `start`.
    pub fn best_at(&self, text: &[u8], start: usize) -> Option<Triple> {
        let (mut origin, mut line) = (0, text);
        if !self.options.span_lines && !text.is_empty() {
            origin = text[..start]
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(0, |end| end + 1);
            line = text[origin..]
                .split_inclusive(|&byte| byte == b'\n')
                .next()?;
        }
        let mut all = self
            .patterns
            .iter()
            .enumerate()
            .flat_map(|(index, pattern)| {
                let ends = self.ends(pattern, line, start - origin);
                ends.into_iter()
                    .map(move |end| (start, origin + end, index))
            });
        match self.options.prefers_longest() {
            true => all.min_by_key(|&(_, end, pattern)| (usize::MAX - end, pattern)),
            false => all.next(),
        }
    }

    /// Returns the patterns that match.
    fn add_line(&self, line: &[u8], offset: usize, answers: &mut Answers) -> Vec<usize> {
        // By start, then pattern, then preference.
        let mut all: Vec<Triple> = Vec::new();
        for start in 0..=line.len() {
            for (index, pattern) in self.patterns.iter().enumerate() {
                let ends = self.ends(pattern, line, start);
                all.extend(
                    ends.into_iter()
                        .map(|end| (offset + start, offset + end, index)),
                );
            }
        }

        let (mut at, mut last_end) = (0, None);
        while let Some(&first) = all.iter().find(|span| span.0 >= at) {
            let rivals = all.iter().filter(|span| span.0 == first.0).copied();
            let longest = rivals
                .min_by_key(|&(_, end, pattern)| (usize::MAX - end, pattern))
                .unwrap();
            let best = if self.options.prefers_longest() {
                longest
            } else {
                first
            };
            at = best.1.max(best.0 + 1);
            if last_end.replace(best.1) != Some(best.1) {
                answers.matches.push(best);
            }
        }

        all.sort_by_key(|&(start, end, pattern)| (end, pattern, start));
        all.dedup_by_key(|&mut (_, end, pattern)| (end, pattern));
        answers.overlapping.extend(&all);
        (0..self.patterns.len())
            .filter(|&index| all.iter().any(|span| span.2 == index))
            .collect()
    }

    fn ends(&self, pattern: &Pattern, line: &[u8], start: usize) -> Vec<usize> {
        let text = match line {
            _ if self.options.span_lines => line,
            [text @ .., b'\r', b'\n'] if self.options.crlf && !pattern.names_cr => text,
            [text @ .., b'\n'] | text => text,
        };
        let splits_char = (1..4).any(|back| {
            start >= back
                && text
                    .get(start - back..)
                    .and_then(first_char)
                    .is_some_and(|c| c.len_utf8() > back)
        });
        if start > text.len() || splits_char && !pattern.reads_bytes {
            return Vec::new();
        }
        let is_word = |character: Option<char>| is_word(character, self.options.unicode);
        let mut ends = follow(&pattern.hir, text, start);
        ends.retain(|&end| match &self.options {
            Options {
                whole_line: true, ..
            } => holds(Look::StartLF, text, start) && holds(Look::EndLF, text, end),
            Options {
                whole_word: true, ..
            } => !is_word(last_char(&text[..start])) && !is_word(first_char(&text[end..])),
            _ => true,
        });
        ends
    }
}

fn has_raw_bytes(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => str::from_utf8(&literal.0).is_err(),
        HirKind::Class(Class::Bytes(class)) => !class.is_ascii(),
        kind => kind.subs().iter().any(has_raw_bytes),
    }
}

/// Where matches from `at` can end, most preferred first.
fn follow(hir: &Hir, text: &[u8], at: usize) -> Vec<usize> {
    let step = |len: Option<usize>| len.map(|len| at + len).into_iter().collect();
    match hir.kind() {
        HirKind::Empty => vec![at],
        HirKind::Literal(literal) => step(
            text[at..]
                .starts_with(&literal.0)
                .then_some(literal.0.len()),
        ),
        HirKind::Class(Class::Unicode(class)) => {
            let fits = |c: &char| {
                class
                    .iter()
                    .any(|range| (range.start()..=range.end()).contains(c))
            };
            step(first_char(&text[at..]).filter(fits).map(char::len_utf8))
        }
        HirKind::Class(Class::Bytes(class)) => {
            let fits = |byte: &&u8| {
                class
                    .iter()
                    .any(|range| (range.start()..=range.end()).contains(byte))
            };
            step(text.get(at).filter(fits).map(|_| 1))
        }
        HirKind::Look(look) => step(holds(*look, text, at).then_some(0)),
        HirKind::Capture(capture) => follow(&capture.sub, text, at),
        HirKind::Concat(items) => items.iter().fold(vec![at], |starts, item| {
            distinct(
                starts
                    .into_iter()
                    .flat_map(|start| follow(item, text, start)),
            )
        }),
        HirKind::Alternation(branches) => {
            distinct(branches.iter().flat_map(|branch| follow(branch, text, at)))
        }
        HirKind::Repetition(repeat) => repeated(repeat, text, at, 0, &mut Vec::new()),
    }
}

fn repeated(
    repeat: &Repetition,
    text: &[u8],
    at: usize,
    done: u32,
    tried: &mut Vec<(usize, u32)>,
) -> Vec<usize> {
    let state = (
        at,
        if repeat.max.is_none() {
            done.min(repeat.min)
        } else {
            done
        },
    );
    if tried.contains(&state) {
        return Vec::new();
    }
    tried.push(state);
    let stop = (done >= repeat.min).then_some(at);
    let mut more = Vec::new();
    if repeat.max.is_none_or(|max| done < max) {
        for next in follow(&repeat.sub, text, at) {
            more.extend(repeated(repeat, text, next, done + 1, tried));
        }
    }
    if repeat.greedy {
        distinct(more.into_iter().chain(stop))
    } else {
        distinct(stop.into_iter().chain(more))
    }
}

fn distinct(ends: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut kept = Vec::new();
    ends.for_each(|end| kept.extend((!kept.contains(&end)).then_some(end)));
    kept
}

fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)]
        .utf8_chunks()
        .next()?
        .valid()
        .chars()
        .next()
}

fn last_char(text: &[u8]) -> Option<char> {
    let last = text[text.len().saturating_sub(4)..].utf8_chunks().last()?;
    last.valid()
        .chars()
        .last()
        .filter(|_| last.invalid().is_empty())
}

fn is_word(character: Option<char>, unicode: bool) -> bool {
    character.is_some_and(|c| (unicode || c.is_ascii()) && regex_syntax::is_word_character(c))
}

fn holds(look: Look, text: &[u8], at: usize) -> bool {
    let (before, after) = (last_char(&text[..at]), first_char(&text[at..]));
    let words = |unicode| (is_word(before, unicode), is_word(after, unicode));
    match look {
        Look::Start => at == 0,
        Look::End => at == text.len(),
        Look::StartLF => at == 0 || before == Some('\n'),
        Look::EndLF => at == text.len() || after == Some('\n'),
        Look::WordAscii => words(false).0 != words(false).1,
        Look::WordAsciiNegate => words(false).0 == words(false).1,
        Look::WordUnicode => words(true).0 != words(true).1,
        Look::WordUnicodeNegate => {
            words(true).0 == words(true).1
                && (at == 0 || before.is_some())
                && (at == text.len() || after.is_some())
        }
        Look::WordStartAscii | Look::WordStartUnicode => {
            words(look == Look::WordStartUnicode) == (false, true)
        }
        Look::WordEndAscii | Look::WordEndUnicode => {
            words(look == Look::WordEndUnicode) == (true, false)
        }
        other => panic!("the naive matcher does not know {other:?}"),
    }
}

/// Whether a loop's body can be empty. Which of its ways is then preferred is a convention, for
/// which the regex crate is the judge.
pub fn has_empty_loop(pattern: &str) -> bool {
    fn check(hir: &Hir) -> bool {
        let is_empty_loop = |repeat: &Repetition| {
            repeat.max.is_none() && repeat.sub.properties().minimum_len() == Some(0)
        };
        matches!(hir.kind(), HirKind::Repetition(repeat) if is_empty_loop(repeat))
            || hir.kind().subs().iter().any(check)
    }
    regex_syntax::ParserBuilder::new()
        .utf8(false)
        .build()
        .parse(pattern)
        .is_ok_and(|hir| check(&hir))
}
