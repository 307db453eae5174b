//! The library's parallel search of FASTA and FASTQ.

use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::hit::Hit;
use super::messages::without_flags;
use super::motif_set::MotifSet;
use crate::input::{Input, InputOptions, strict};
use crate::sequence::scan::{InputFault, Searched, SequenceInput, SequenceScan};

/// Finds the hits of a [`MotifSet`] in FASTA, FASTQ or bare letters, on all cores.
///
/// The callback gets the hits one at a time, though not always on the same thread, ordered by
/// record, start, end, motif and strand. It ends the scan by returning [`ControlFlow::Break`].
///
/// The first bytes tell the format. With the feature `decompress` the input may be compressed, and
/// with `encodings` it may be UTF-16 with a byte order mark. Without the feature, such input is
/// an error.
///
/// ```
/// use std::ops::ControlFlow;
/// use fyke::sequence::{MotifSetBuilder, Scanner};
///
/// let adapter = MotifSetBuilder::dna().edits(1).build(["AGATCGGAAGAGC"])?;
/// let mut reads = Vec::new();
/// Scanner::new(&adapter).scan_path("corpora/reads_1.fq", |hit| {
///     reads.push(hit.record().to_vec());
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(reads, [b"pair2/1"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scanner {
    motifs: MotifSet,
    reading: InputOptions,
    stop: Arc<AtomicBool>,
}

impl Scanner {
    /// A scanner with a thread for each core.
    pub fn new(motifs: &MotifSet) -> Self {
        Self {
            motifs: motifs.clone(),
            stop: Arc::default(),
            reading: InputOptions {
                threads: 0,
                ..InputOptions::default()
            },
        }
    }

    /// Searches on at most `threads` threads, the caller's included; 0 means one for each core. gzip
    /// and bgzip may be decoded on as many again.
    pub fn threads(&mut self, threads: usize) -> &mut Self {
        self.reading.threads = threads;
        self
    }

    /// As [`fyke::Scanner::stop_when`](crate::Scanner::stop_when).
    pub fn stop_when(&mut self, flag: Arc<AtomicBool>) -> &mut Self {
        self.stop = flag;
        self
    }

    /// On by default: a large file is mapped into memory, and a handler for `SIGBUS` is installed as
    /// for [`fyke::Scanner::scan_path`](crate::Scanner::scan_path). When off, neither happens.
    pub fn map_files(&mut self, yes: bool) -> &mut Self {
        self.reading.map = yes;
        self
    }

    /// Scans the file at `path`, which may be a pipe or a device too.
    ///
    /// # Errors
    ///
    /// As for [`Scanner::scan_reader`]; or the file cannot be opened, or shrinks meanwhile. The
    /// message starts with the path.
    pub fn scan_path(
        &self,
        path: impl AsRef<Path>,
        on_hit: impl FnMut(Hit) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let path = path.as_ref();
        strict::open(path, &self.reading)
            .and_then(|input| self.scan(path.as_os_str().as_encoded_bytes(), input, on_hit))
            .map_err(|error| strict::located(path.display(), error))
    }

    /// Scans all that `reader` gives. It needs no buffer.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use fyke::sequence::{MotifSetBuilder, Scanner};
    ///
    /// let scanner = Scanner::new(&MotifSetBuilder::dna().build(["GATTACA"])?);
    /// let mut ranges = Vec::new();
    /// let scanned = scanner.scan_reader(&b">one\nCCGATT\nACA\n>two\nAC7\n"[..], |hit| {
    ///     ranges.push(hit.range());
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(ranges, [2..9]);
    /// assert!(scanned.unwrap_err().to_string().starts_with("record two, line 5: '7' is not"));
    /// # Ok::<(), fyke::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The reader fails, an archive is corrupt or cut short, or a record is malformed or has a byte
    /// that is not of the alphabet. The hits before that place are reported first, and the message
    /// names the record and the line.
    pub fn scan_reader(
        &self,
        reader: impl Read + Send,
        on_hit: impl FnMut(Hit) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        self.scan(b"", strict::from_reader(reader, &self.reading)?, on_hit)
    }

    fn scan(
        &self,
        name: &[u8],
        Input { content, origin }: Input<'_>,
        mut on_hit: impl FnMut(Hit) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let mut sources = [SequenceInput::of_text(name.to_vec(), content)];
        let copy = |searched: Searched| {
            let mut hits = Vec::with_capacity(searched.patterns().len());
            searched.for_each_hit(|found| Hit::append(found, &mut hits));
            hits
        };
        let report = |hits: Vec<Hit>| match self.stop.load(Relaxed) {
            true => ControlFlow::Break(()),
            false => hits.into_iter().try_for_each(&mut on_hit),
        };
        let scan = SequenceScan::new(self.motifs.motifs(), &|_, _| true);
        match scan.run(&mut sources, self.reading.threads, copy, report) {
            Ok(ControlFlow::Continue(())) => strict::check_end(sources[0].content(), &origin),
            Ok(ControlFlow::Break(())) => Ok(()),
            Err(fault) => Err(as_error(fault)),
        }
    }
}

fn as_error(fault: InputFault) -> io::Error {
    let place = fault.place_within();
    let cause = match fault.cause.kind() {
        kind @ ErrorKind::InvalidData => {
            io::Error::new(kind, without_flags(&fault.cause.to_string()))
        }
        _ => fault.cause,
    };
    match place {
        Some(place) => strict::located(place, cause),
        None => cause,
    }
}
