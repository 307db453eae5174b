//! Points to `--dna` when a plain search looks for bases in FASTA.

use std::ffi::OsString;
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};

use crate::cli::messages::say;
use crate::input::{Content, Input, InputOptions};

/// Fewer letters may well be meant as a word of a header.
const SHORTEST_MOTIF: usize = 3;
/// The start of a file that has to hold a header and a line of bases.
const SAMPLE: usize = 4 << 10;
/// Protein has other letters among this many.
const BASES_CHECKED: usize = 20;

/// A file that may be FASTA, in a search for what may be motifs.
pub struct FastaHint {
    path: PathBuf,
    options: InputOptions,
}

impl FastaHint {
    /// `None` unless all `patterns` could be motifs.
    pub fn new(patterns: &[OsString], path: PathBuf, options: InputOptions) -> Option<Self> {
        let is_motif = |pattern: &OsString| {
            pattern.len() >= SHORTEST_MOTIF && are_bases(pattern.as_encoded_bytes())
        };
        (!patterns.is_empty() && patterns.iter().all(is_motif)).then_some(Self { path, options })
    }

    /// Gives the hint to someone at a terminal, if the file is FASTA.
    pub fn offer(self) {
        if stderr().is_terminal() && holds_fasta(&self.path, self.options) {
            say(format_args!(
                "hint: {} is FASTA; add --dna to find hits across line breaks and on the reverse strand too",
                self.path.display()
            ));
        }
    }
}

fn are_bases(text: &[u8]) -> bool {
    text.iter()
        .all(|byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()))
}

fn holds_fasta(path: &Path, options: InputOptions) -> bool {
    // A pipe would lose what is read here.
    let input = crate::input::is_regular(path).then(|| {
        Input::open(
            path,
            &InputOptions {
                map: false,
                ..options
            },
        )
    });
    let Some(Ok(Input {
        content: Content::Stream(mut stream),
        ..
    })) = input
    else {
        return false;
    };
    let mut lines = stream
        .peek(SAMPLE)
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .filter(|line| !line.is_empty());
    lines.next().is_some_and(|line| line[0] == b'>')
        && lines
            .next()
            .is_some_and(|line| are_bases(&line[..line.len().min(BASES_CHECKED)]))
}
