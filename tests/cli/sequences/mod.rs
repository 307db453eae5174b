//! `--dna` and `--protein`.

mod jobs;
mod motifs;
mod oracles;
mod records;
mod spellings;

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
