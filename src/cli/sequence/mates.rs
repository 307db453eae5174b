//! The outputs of `--paired`, one for each mate.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::cli::messages::Failure;
use crate::report::stdout::Stdout;

enum Target {
    Stdout,
    File(File),
    Gzip(Box<GzEncoder<File>>),
}

/// Where one mate of each selected pair is written.
pub struct MateFile {
    path: PathBuf,
    target: Target,
}

impl MateFile {
    /// Creates a file for each mate, unless that would destroy one of `inputs`.
    pub fn create_both(paths: [&Path; 2], inputs: &[PathBuf]) -> Result<Vec<MateFile>, Failure> {
        let identity = |path: &Path| {
            let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
            Some((metadata.dev(), metadata.ino()))
        };
        let is_same = |a: &Path, b: &Path| identity(a).is_some() && identity(a) == identity(b);
        let refuse = |path: &Path, cause| Err(Failure::new(format!("{}: {cause}", path.display())));
        for path in paths {
            let mut inputs = inputs.iter().map(|input| {
                if input == Path::new("-") {
                    Path::new("/dev/stdin")
                } else {
                    input
                }
            });
            if inputs.any(|input| is_same(path, input)) {
                return refuse(path, "an input cannot be an output too");
            }
            if path
                .extension()
                .is_some_and(|end| end == "zst" || end == "xz" || end == "bz2")
            {
                return refuse(path, "an output can only be compressed as .gz");
            }
        }
        let outputs = paths
            .into_iter()
            .map(MateFile::create)
            .collect::<Result<_, _>>()?;
        if paths[0] == paths[1] && paths[0] == Path::new("-") || is_same(paths[0], paths[1]) {
            return refuse(paths[1], "each mate needs an output of its own");
        }
        Ok(outputs)
    }

    fn create(path: &Path) -> Result<MateFile, Failure> {
        if path == Path::new("-") {
            return Ok(MateFile {
                path: path.into(),
                target: Target::Stdout,
            });
        }
        let file = File::create(path).map_err(|error| Failure::in_file(path.display(), &error))?;
        let target = match path.extension() {
            // Higher levels would set the pace of the whole run.
            Some(end) if end == "gz" => {
                Target::Gzip(Box::new(GzEncoder::new(file, Compression::new(2))))
            }
            _ => Target::File(file),
        };
        Ok(MateFile {
            path: path.into(),
            target,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &mut self.target {
            Target::Stdout => return Ok(Stdout::print(bytes)?),
            Target::File(file) => file.write_all(bytes),
            Target::Gzip(encoder) => encoder.write_all(bytes),
        };
        self.blame(written)
    }

    pub fn finish(&mut self) -> Result<(), Failure> {
        let Target::Gzip(encoder) = &mut self.target else {
            return Ok(());
        };
        let finished = encoder.try_finish();
        self.blame(finished)
    }

    fn blame(&self, outcome: io::Result<()>) -> Result<(), Failure> {
        outcome.map_err(|error| Failure::in_file(self.path.display(), &error))
    }
}
