//! Helpers for the tests of `Scanner`.

use std::io::{self, Read};
use std::ops::ControlFlow;

use fyke::{Line, Matcher, Scanner};
use tempfile::NamedTempFile;

/// A line's number, offset and bytes.
pub type Row = (u64, u64, Vec<u8>);

pub fn scanner(pattern: &str) -> Scanner {
    Scanner::new(&Matcher::new(pattern).unwrap())
}

pub fn file_with(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

/// Numbered lines, enough for several chunks and for a file that is mapped.
pub fn log() -> String {
    String::from_iter((0..40_000).map(|number| format!("request {number} took a café break\n")))
}

/// A callback that adds each line to `rows`.
pub fn collect(rows: &mut Vec<Row>) -> impl FnMut(Line<'_>) -> ControlFlow<()> + Send {
    |line| {
        rows.push((line.number(), line.offset(), line.bytes().to_vec()));
        ControlFlow::Continue(())
    }
}

/// The lines of `text` that hold `word`, found without the library.
pub fn lines_with(word: &str, text: &str) -> Vec<Row> {
    let (mut rows, mut offset) = (Vec::new(), 0);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        if line.contains(word) {
            rows.push((number, offset, line.into()));
        }
        offset += line.len() as u64;
    }
    rows
}

/// Gives at most so many bytes for each read.
pub struct InPieces<'a>(pub &'a [u8], pub usize);

impl Read for InPieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Scans `bytes` from a file, mapped and not, and from readers. All must give the same lines, and
/// the same error but for the name of the file. Returns that of a reader.
#[track_caller]
pub fn scan_every_way(scanner: &Scanner, bytes: &[u8]) -> (Vec<Row>, Option<io::Error>) {
    let mut rows = Vec::new();
    let error = scanner.scan_reader(bytes, collect(&mut rows)).err();
    let described = |error: Option<&io::Error>, prefix: &str| {
        error.map(|error| (error.kind(), format!("{prefix}{error}")))
    };

    let (mut again, piece) = (Vec::new(), 1 + bytes.len() / 100);
    let other = scanner.scan_reader(InPieces(bytes, piece), collect(&mut again));
    assert_eq!(
        described(other.err().as_ref(), ""),
        described(error.as_ref(), "")
    );
    assert!(again == rows, "in pieces of {piece}");

    let file = file_with(bytes);
    for (map, threads) in [(true, 3), (false, 3), (true, 1)] {
        let (mut scanner, mut again) = (scanner.clone(), Vec::new());
        let other = (scanner.map_files(map).threads(threads)).scan_path(&file, collect(&mut again));
        let prefix = format!("{}: ", file.path().display());
        assert_eq!(
            described(other.err().as_ref(), ""),
            described(error.as_ref(), &prefix)
        );
        assert!(
            again == rows,
            "from a file, mapped: {map}, threads: {threads}"
        );
    }
    (rows, error)
}
