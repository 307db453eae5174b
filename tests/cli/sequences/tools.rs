//! Runs outside tools, and makes up input for them.

use std::env;
use std::io::Write;
use std::process::Command;

use fastrand::Rng;

use crate::support::{Sandbox, run};

/// Like `has_tool`, for tools that each tell their version in their own way.
pub fn is_installed(tool: &str) -> bool {
    let found =
        env::split_paths(&env::var_os("PATH").unwrap()).any(|folder| folder.join(tool).is_file());
    if !found {
        assert!(
            !env::var("CI").is_ok_and(|value| value == "true"),
            "{tool} is not installed"
        );
        // Past the test harness, which swallows what `eprintln!` prints.
        let _ = writeln!(std::io::stderr(), "skipped: no {tool}");
    }
    found
}

/// The output of a command line whose arguments hold no spaces.
pub fn tool(sandbox: &Sandbox, line: &str) -> String {
    let words = Vec::from_iter(line.split(' '));
    let outcome = run(
        Command::new(words[0])
            .args(&words[1..])
            .current_dir(sandbox.path("")),
        "",
    );
    assert_eq!(outcome.status, Some(0), "{line}: {}", outcome.stderr);
    outcome.text().into()
}

pub fn bases(rng: &mut Rng, length: usize) -> String {
    (0..length)
        .map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)])
        .collect()
}

pub fn opposite(letters: &str) -> String {
    let pair = |letter| ['T', 'G', 'C', 'A']["ACGT".find(letter).unwrap()];
    letters.chars().rev().map(pair).collect()
}

/// `word` with up to `most` random errors.
pub fn mutated(rng: &mut Rng, word: &str, most: usize, indels: bool) -> String {
    let mut word = word.to_owned();
    for _ in 0..rng.usize(..=most) {
        let (place, letters) = (
            rng.usize(..word.len()),
            if indels { rng.usize(..3) } else { 1 },
        );
        word.replace_range(place..=place, &bases(rng, letters));
    }
    word
}

/// A record of `count` sites, each on either strand and followed by some random bases.
pub fn genome(rng: &mut Rng, count: usize, mut site: impl FnMut(&mut Rng) -> String) -> String {
    let part = |_| {
        let (site, length) = (site(rng), rng.usize(30..200));
        (if rng.bool() { opposite(&site) } else { site }) + &bases(rng, length)
    };
    format!(">g\n{}\n", String::from_iter((0..count).map(part)))
}

pub fn fastq(reads: impl Iterator<Item = String>) -> String {
    let read = |(number, letters): (usize, String)| {
        format!(
            "@r{number} lane={}\n{letters}\n+\n{}\n",
            number % 7,
            "I".repeat(letters.len())
        )
    };
    reads.enumerate().map(read).collect()
}

pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().map(|line| line.split('\t').collect())
}

pub fn number(text: &str) -> usize {
    text.parse().unwrap()
}
