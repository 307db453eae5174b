//! `--split`: a file for each motif, and for the records that are given to none.
//!
//! There may be more files than a process can hold open, so each is opened for one write at a time.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::gzip::Compressor;
use super::in_turn::RecordFiles;
use crate::cli::messages::Failure;
use crate::cli::overwrite::{InputGuard, check_apart_from_stdout};
use crate::input::names::is_reserved;
use crate::scan::search::Name;
use crate::sequence::motif_names::{MotifNames, UNASSIGNED};
use crate::sequence::scan::selection::Destination;

/// A write of this much makes opening the file cheap.
const FULL_BUFFER: usize = 128 << 10;
/// The most that waits in all buffers together.
const MOST_BUFFERED: usize = 32 << 20;
/// In bytes. File systems allow 255, and a name gains a number, a mate and an extension.
const LONGEST_STEM: usize = 200;

/// The files of one mate, or of single records.
#[derive(Default)]
struct MateBins {
    /// Known from the first record on, when the files are created.
    extension: Option<&'static str>,
    /// Whether a record of the present input has been written.
    has_begun: bool,
    /// The bin whose last line lacks its line feed.
    unterminated: Option<usize>,
    buffers: Vec<Vec<u8>>,
}

pub struct SplitFiles {
    folder: PathBuf,
    stems: Vec<String>,
    guard: InputGuard,
    mates: Vec<MateBins>,
    buffered: usize,
    compressor: Option<Compressor>,
    /// The name of the present input.
    input: String,
}

impl SplitFiles {
    /// `mates` is 2 if pairs come in two files.
    pub fn new(
        folder: PathBuf,
        names: &MotifNames,
        mates: usize,
        guard: InputGuard,
        compressor: Option<Compressor>,
    ) -> Self {
        let stems = file_stems(names);
        let bins = |_| MateBins {
            buffers: vec![Vec::new(); stems.len()],
            ..MateBins::default()
        };
        SplitFiles {
            folder,
            mates: (0..mates).map(bins).collect(),
            stems,
            guard,
            buffered: 0,
            compressor,
            input: String::new(),
        }
    }

    /// A hint about the first name whose file has had to take a number.
    pub fn about_numbers(&self, names: &MotifNames) -> Option<String> {
        let all = (0..names.count).map(|index| String::from_utf8_lossy(names.get(index)));
        let (name, stem) = (all.zip(&self.stems)).find(|(name, stem)| safe_stem(name) != **stem)?;
        Some(format!(
            "the file of '{name}' is called {stem}, since its name is taken; only --samples gives rows of one name one file"
        ))
    }

    fn path(&self, Destination { side, bin }: Destination, extension: &str) -> PathBuf {
        let mate = if self.mates.len() == 1 {
            ""
        } else {
            ["_1", "_2"][side]
        };
        let packing = self.compressor.as_ref().map_or("", |_| ".gz");
        self.folder
            .join(format!("{}{mate}.{extension}{packing}", self.stems[bin]))
    }

    /// Creates all files of one mate, so that none is left over from an earlier run.
    fn create(&mut self, side: usize, extension: &'static str) -> Result<(), Failure> {
        self.mates[side].extension = Some(extension);
        let paths = |side| {
            Vec::from_iter(
                (0..self.stems.len()).map(|bin| self.path(Destination { side, bin }, extension)),
            )
        };
        // Those of the other mate too, so that a refusal comes before anything is replaced.
        for path in (side..self.mates.len()).flat_map(paths) {
            self.guard.check(&path)?;
            check_apart_from_stdout(&path)?;
        }
        paths(side)
            .iter()
            .try_for_each(|path| match File::create(path) {
                Ok(_) => Ok(()),
                Err(error) => Err(Failure::in_file(path.display(), &error)),
            })
    }

    /// `first` is the first byte of the first record of an input.
    fn begin_records(&mut self, side: usize, first: u8) -> Result<(), Failure> {
        let extension = match first {
            b'@' => "fq",
            b'>' | b';' | b'#' => "fa",
            _ => "txt",
        };
        self.mates[side].has_begun = true;
        match self.mates[side].extension {
            None => self.create(side, extension),
            Some(known) if known == extension => Ok(()),
            Some(known) => {
                self.close_all()?;
                Err(Failure::new(format!(
                    "{}: its format differs from that of the inputs before it, whose records went to .{known} files",
                    self.input
                )))
            }
        }
    }

    /// The last record of one input must not run into the first of the next.
    fn end_lines(&mut self) {
        for mate in &mut self.mates {
            if let Some(bin) = mate.unterminated.take() {
                mate.buffers[bin].push(b'\n');
                self.buffered += 1;
            }
            mate.has_begun = false;
        }
    }

    fn flush(&mut self, destination: Destination) -> Result<(), Failure> {
        let bytes = std::mem::take(&mut self.mates[destination.side].buffers[destination.bin]);
        if bytes.is_empty() {
            return Ok(());
        }
        self.buffered -= bytes.len();
        let file = destination.side * self.stems.len() + destination.bin;
        match &mut self.compressor {
            Some(compressor) => compressor.submit(file, bytes),
            None => self.append(file, &bytes)?,
        }
        self.append_compressed(false)
    }

    /// Writes the pieces that are ready, or `all`.
    fn append_compressed(&mut self, all: bool) -> Result<(), Failure> {
        while let Some((file, bytes)) = self.compressor.as_mut().and_then(|it| it.take(all)) {
            self.append(file, &bytes)?;
        }
        Ok(())
    }

    /// `file` counts through the bins of one mate, and then through those of the other.
    fn append(&self, file: usize, bytes: &[u8]) -> Result<(), Failure> {
        let (side, bin) = (file / self.stems.len(), file % self.stems.len());
        let path = self.path(
            Destination { side, bin },
            self.mates[side].extension.unwrap_or_default(),
        );
        let written = File::options()
            .append(true)
            .open(&path)
            .and_then(|mut file| file.write_all(bytes));
        written.map_err(|error| Failure::in_file(path.display(), &error))
    }

    fn close_all(&mut self) -> Result<(), Failure> {
        self.flush_all()?;
        if let Some(compressor) = &mut self.compressor {
            let bins = self.stems.len();
            let is_created = |file: &usize| self.mates[file / bins].extension.is_some();
            let files = (0..self.mates.len() * bins).filter(is_created);
            files.for_each(|file| compressor.close(file));
        }
        self.append_compressed(true)
    }

    fn flush_all(&mut self) -> Result<(), Failure> {
        for side in 0..self.mates.len() {
            (0..self.stems.len()).try_for_each(|bin| self.flush(Destination { side, bin }))?;
        }
        Ok(())
    }
}

impl RecordFiles for SplitFiles {
    fn begin_input(&mut self, name: Name) -> Result<(), Failure> {
        self.end_lines();
        self.input = name.display();
        fs::create_dir_all(&self.folder)
            .map_err(|error| Failure::in_file(self.folder.display(), &error))
    }

    fn write(&mut self, destination: Destination, bytes: &[u8]) -> Result<(), Failure> {
        let Destination { side, bin } = destination;
        if let (false, Some(&first)) = (self.mates[side].has_begun, bytes.first()) {
            self.begin_records(side, first)?;
        }
        let mate = &mut self.mates[side];
        mate.unterminated = (!bytes.ends_with(b"\n")).then_some(bin);
        mate.buffers[bin].extend_from_slice(bytes);
        self.buffered += bytes.len();
        if mate.buffers[bin].len() >= FULL_BUFFER {
            self.flush(destination)
        } else if self.buffered >= MOST_BUFFERED {
            self.flush_all()
        } else {
            Ok(())
        }
    }

    fn finish(&mut self) -> Result<(), Failure> {
        self.end_lines();
        // Without a record, only the input's name tells of its format.
        let is_fasta = self
            .input
            .split('.')
            .skip(1)
            .any(|part| ["fa", "fasta", "fna", "faa"].contains(&part));
        for side in 0..self.mates.len() {
            if self.mates[side].extension.is_none() {
                self.create(side, if is_fasta { "fa" } else { "fq" })?;
            }
        }
        self.close_all()
    }
}

/// A name for the files of each bin. They differ even where the file system ignores case.
fn file_stems(names: &MotifNames) -> Vec<String> {
    let mut taken = FxHashSet::from_iter(UNASSIGNED.map(String::from));
    let stem = |index: usize| {
        let plain = safe_stem(&String::from_utf8_lossy(names.get(index)));
        match taken.insert(plain.to_lowercase()) {
            true => plain,
            false => {
                let numbered = (index + 1..).map(|number| format!("{plain}-{number}"));
                let mut free = numbered.filter(|stem| taken.insert(stem.to_lowercase()));
                free.next().expect("numbers outlast names")
            }
        }
    };
    (0..names.count)
        .map(stem)
        .chain(UNASSIGNED.map(String::from))
        .collect()
}

/// `name` with `_` for all that a path or a shell would read, and without a start that hides a file
/// or passes for a flag.
fn safe_stem(name: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "._-+".contains(letter);
    let safe = name
        .trim_matches(['^', '$'])
        .replace(|letter| !is_safe(letter), "_");
    let safe = safe.trim_start_matches(['.', '-', '_']);
    match &safe[..safe.floor_char_boundary(LONGEST_STEM)] {
        "" => "pattern".into(),
        // `aux.fq` is a device on Windows.
        stem if is_reserved(stem) => {
            let (device, rest) = stem.split_at(stem.find('.').unwrap_or(stem.len()));
            format!("{device}_{rest}")
        }
        stem => stem.into(),
    }
}
