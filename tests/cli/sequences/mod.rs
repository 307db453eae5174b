//! `--dna` and `--protein`.

mod alignments;
mod groups;
mod jobs;
mod kmers;
mod motifs;
mod oracles;
mod records;
mod samples;
mod schemes;
mod spellings;
mod tools;
mod translation;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use crate::support::{Outcome, Sandbox, fyke};

/// Runs the command with arguments that hold no spaces.
fn search(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    fyke(&Vec::from_iter(arguments.split(' ')), input)
}

fn search_in(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.fyke(&Vec::from_iter(arguments.split(' ')))
}

fn tabs(text: &str) -> String {
    text.replace(' ', "\t")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn fastq(reads: &[(&str, &str)]) -> String {
    let read = |(name, letters): &(&str, &str)| {
        format!("@{name}\n{letters}\n+\n{}\n", "I".repeat(letters.len()))
    };
    reads.iter().map(read).collect()
}

/// The content of each file in `folder`.
fn files(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, String> {
    let entries = fs::read_dir(sandbox.path(folder))
        .unwrap()
        .map(Result::unwrap);
    entries
        .map(|entry| {
            (
                entry.file_name().into_string().unwrap(),
                fs::read_to_string(entry.path()).unwrap(),
            )
        })
        .collect()
}
