//! The outputs of `--out1` and `--out2`: a file for each mate of the selected pairs, compressed if
//! its name ends in `.gz`. Neither is created until the inputs have been opened and both names have
//! been checked.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::gzip::{self, Compressor};
use super::in_turn::RecordFiles;
use crate::cli::messages::Failure;
use crate::cli::overwrite::{InputGuard, check_apart, refusal};
use crate::report::stdout::Stdout;
use crate::scan::search::Name;
use crate::sequence::scan::selection::Destination;

/// The outputs of the selected pairs. There are none if the pairs are only counted.
pub struct MateFiles {
    paths: Option<[PathBuf; 2]>,
    guard: InputGuard,
    files: Vec<MateFile>,
    compressor: Compressor,
}

impl MateFiles {
    pub fn new(paths: Option<[PathBuf; 2]>, guard: InputGuard, threads: usize) -> Self {
        MateFiles {
            paths,
            guard,
            files: Vec::new(),
            compressor: Compressor::new(threads),
        }
    }

    /// Writes the pieces that are ready, or `all`.
    fn write_compressed(&mut self, all: bool) -> Result<(), Failure> {
        while let Some((side, bytes)) = self.compressor.take(all) {
            self.files[side].write(&bytes)?;
        }
        Ok(())
    }
}

impl RecordFiles for MateFiles {
    fn begin_input(&mut self, _: Name) -> Result<(), Failure> {
        if let Some([first, second]) = self.paths.take() {
            self.files = MateFile::create_both([&first, &second], &self.guard)?;
        }
        Ok(())
    }

    fn write(
        &mut self,
        Destination { side, .. }: Destination,
        bytes: &[u8],
    ) -> Result<(), Failure> {
        let Some(text) = &mut self.files[side].uncompressed else {
            return self.files[side].write(bytes);
        };
        text.extend_from_slice(bytes);
        if text.len() >= gzip::PIECE {
            self.compressor.submit(side, std::mem::take(text));
        }
        self.write_compressed(false)
    }

    fn finish(&mut self) -> Result<(), Failure> {
        for (side, file) in self.files.iter_mut().enumerate() {
            match file.uncompressed.take() {
                Some(text) if text.is_empty() => self.compressor.close(side),
                Some(text) => self.compressor.submit(side, text),
                None => {}
            }
        }
        self.write_compressed(true)
    }
}

/// Where one mate of each selected pair is written.
struct MateFile {
    path: PathBuf,
    /// `None` for standard output.
    file: Option<File>,
    /// For a compressed file, the text that is too short for a piece as yet.
    uncompressed: Option<Vec<u8>>,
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
        let file = (path != Path::new("-"))
            .then(|| File::create(path))
            .transpose();
        Ok(MateFile {
            path: path.into(),
            file: file.map_err(|error| Failure::in_file(path.display(), &error))?,
            uncompressed: (path.extension().is_some_and(|end| end == "gz")).then(Vec::new),
        })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let Some(file) = &mut self.file else {
            return Ok(Stdout::print(bytes)?);
        };
        (file.write_all(bytes)).map_err(|error| Failure::in_file(self.path.display(), &error))
    }
}
