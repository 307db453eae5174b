//! The outputs of `--out1` and `--out2`: a file for each mate of the selected pairs, compressed if
//! its name ends in `.gz`. Neither is created until the inputs have been opened and both names have
//! been checked.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::in_turn::RecordFiles;
use crate::cli::messages::Failure;
use crate::cli::overwrite::{InputGuard, check_apart, refusal};
use crate::report::stdout::Stdout;
use crate::scan::search::Name;
use crate::sequence::scan::selection::Destination;

/// Higher levels would set the pace of the whole run.
const GZIP_LEVEL: Compression = Compression::new(2);

/// The outputs of the selected pairs. There are none if the pairs are only counted.
pub struct MateFiles {
    paths: Option<[PathBuf; 2]>,
    guard: InputGuard,
    files: Vec<MateFile>,
}

impl MateFiles {
    pub fn new(paths: Option<[PathBuf; 2]>, guard: InputGuard) -> Self {
        MateFiles {
            paths,
            guard,
            files: Vec::new(),
        }
    }
}

impl RecordFiles for MateFiles {
    fn begin_input(&mut self, _: Name) -> Result<(), Failure> {
        if let Some([first, second]) = self.paths.take() {
            self.files = MateFile::create_both([&first, &second], &self.guard)?;
        }
        Ok(())
    }

    fn write(&mut self, destination: Destination, bytes: &[u8]) -> Result<(), Failure> {
        self.files[destination.side].write(bytes)
    }

    fn finish(&mut self) -> Result<(), Failure> {
        self.files.iter_mut().try_for_each(MateFile::finish)
    }
}

enum MateTarget {
    Stdout,
    File(File),
    Gzip(Box<GzEncoder<File>>),
}

/// Where one mate of each selected pair is written.
struct MateFile {
    path: PathBuf,
    target: MateTarget,
}

impl MateFile {
    /// Creates a file for each mate, unless that would destroy an input.
    fn create_both(paths: [&Path; 2], guard: &InputGuard) -> Result<Vec<MateFile>, Failure> {
        const SHARED: &str = "each mate needs an output of its own";
        for path in paths {
            guard.check(path)?;
            if path
                .extension()
                .is_some_and(|end| end == "zst" || end == "xz" || end == "bz2")
            {
                return Err(refusal(path, "an output can only be compressed as .gz"));
            }
        }
        if paths == [Path::new("-"); 2] {
            return Err(refusal(paths[1], SHARED));
        }
        check_apart(paths[1], paths[0], SHARED)?;
        let outputs = paths
            .into_iter()
            .map(MateFile::create)
            .collect::<Result<_, _>>()?;
        // Two names of a new file can only be compared once it exists.
        check_apart(paths[1], paths[0], SHARED).map(|()| outputs)
    }

    fn create(path: &Path) -> Result<MateFile, Failure> {
        if path == Path::new("-") {
            return Ok(MateFile {
                path: path.into(),
                target: MateTarget::Stdout,
            });
        }
        let file = File::create(path).map_err(|error| Failure::in_file(path.display(), &error))?;
        let target = match path.extension() {
            Some(end) if end == "gz" => {
                MateTarget::Gzip(Box::new(GzEncoder::new(file, GZIP_LEVEL)))
            }
            _ => MateTarget::File(file),
        };
        Ok(MateFile {
            path: path.into(),
            target,
        })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &mut self.target {
            MateTarget::Stdout => return Ok(Stdout::print(bytes)?),
            MateTarget::File(file) => file.write_all(bytes),
            MateTarget::Gzip(encoder) => encoder.write_all(bytes),
        };
        self.blame(written)
    }

    fn finish(&mut self) -> Result<(), Failure> {
        let MateTarget::Gzip(encoder) = &mut self.target else {
            return Ok(());
        };
        let finished = encoder.try_finish();
        self.blame(finished)
    }

    fn blame(&self, outcome: io::Result<()>) -> Result<(), Failure> {
        outcome.map_err(|error| Failure::in_file(self.path.display(), &error))
    }
}
