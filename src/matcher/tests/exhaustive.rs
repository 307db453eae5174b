//! Every small regex against every short string.

use super::naive::{Naive, has_empty_loop};
use super::{about, answers, compile, engines};
use crate::syntax::Options;

/// Every regex with up to `size` atoms and operators.
fn regexes(atoms: &[&str], size: usize) -> Vec<String> {
    let mut by_size: Vec<Vec<String>> =
        vec![Vec::new(), atoms.iter().map(|&atom| atom.into()).collect()];
    for size in 2..=size {
        let mut all = Vec::new();
        for inner in &by_size[size - 1] {
            all.extend(["*", "+?", "?", "{2}"].map(|repeat| format!("(?:{inner}){repeat}")));
        }
        for left_size in 1..size {
            for left in &by_size[left_size] {
                all.extend(
                    by_size[size - left_size]
                        .iter()
                        .map(|right| format!("{left}{right}")),
                );
                all.extend(
                    by_size[size - 1 - left_size]
                        .iter()
                        .map(|right| format!("(?:{left}|{right})")),
                );
            }
        }
        all.sort();
        all.dedup();
        by_size.push(all);
    }
    by_size.concat()
}

/// Every string of up to `len` pieces.
pub fn strings(pieces: &[&[u8]], len: usize) -> Vec<Vec<u8>> {
    let longer = |strings: &Vec<Vec<u8>>| {
        Some(
            strings
                .iter()
                .flat_map(|start| pieces.iter().map(|piece| [start, *piece].concat()))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![Vec::new()]), longer)
        .take(len + 1)
        .flatten()
        .collect()
}

fn check_all(atoms: &[&str], size: usize, texts: &[Vec<u8>], options: &Options) {
    let engines = engines();
    for regex in regexes(atoms, size) {
        let options = Options {
            longest: options.longest || has_empty_loop(&regex),
            ..options.clone()
        };
        let naive = Naive::new(&[&regex], &options);
        let expected: Vec<_> = texts.iter().map(|text| naive.answers(text)).collect();
        for (engine, tuning) in &engines {
            let matcher = compile(&[&regex], &options, tuning).unwrap();
            for (text, expected) in texts.iter().zip(&expected) {
                let subject = || format!("{regex:?} on \"{}\" with {engine}", text.escape_ascii());
                about(subject, || {
                    assert_eq!(answers(&matcher, text, &[1, 2]), *expected)
                });
            }
        }
    }
}

/// The strings as the lines of one text.
fn as_lines(strings: &[Vec<u8>]) -> [Vec<u8>; 1] {
    [strings.join(&b'\n')]
}

#[test]
fn operators_leftmost_first() {
    check_all(
        &["a", "b", "."],
        4,
        &as_lines(&strings(&[b"a", b"b"], 4)),
        &Options::default(),
    );
}

#[test]
fn operators_leftmost_longest() {
    let options = Options {
        longest: true,
        ..Options::default()
    };
    check_all(
        &["a", "b"],
        4,
        &as_lines(&strings(&[b"a", b"b"], 4)),
        &options,
    );
}

#[test]
fn assertions_beside_every_kind_of_character() {
    let texts = as_lines(&strings(&[b"a", "é".as_bytes(), b" ", b"\r", b"\xC3"], 3));
    check_all(
        &[".", "é", "^", "$", r"\b", r"\B", r"(?-u:\xC3)"],
        2,
        &texts,
        &Options::default(),
    );
}

#[test]
fn matches_across_lines() {
    let options = Options {
        span_lines: true,
        ..Options::default()
    };
    check_all(
        &["a", r"\s", "^", "$", r"\z"],
        3,
        &strings(&[b"a", b"\n"], 3),
        &options,
    );
}
