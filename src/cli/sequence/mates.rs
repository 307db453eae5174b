//! `--paired`: two inputs that are read in step, and an output for each.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::cli::messages::{Failure, Status};
use crate::cli::run::Run;
use crate::cli::terminal::Terminal;
use crate::input::{self, Input};
use crate::report::sequence::HitFormat;
use crate::report::stdout::Stdout;
use crate::scan::hints;
use crate::scan::output::Output;
use crate::scan::search::{Name, SummarySink, Task};
use crate::sequence::scan::SequenceInput;
use crate::sequence::search::SequenceSearch;

/// Higher levels would set the pace of the whole run.
const GZIP_LEVEL: Compression = Compression::new(2);

/// What becomes of the selected pairs.
pub struct Pairing {
    /// For each mate, unless the pairs are only counted.
    pub outputs: Option<[PathBuf; 2]>,
    /// Whether the first input's name comes before the count.
    pub shows_name: bool,
}

/// Searches the two inputs of `run` in step.
pub fn search(
    run: &Run,
    search: &SequenceSearch<HitFormat>,
    pairing: &Pairing,
) -> Result<Status, Failure> {
    let (compiled, paths, threads) = (Instant::now(), &run.options.paths, run.options.threads);
    let options = input::Options {
        threads,
        ..run.options.reading.clone()
    };
    let (mut sources, mut origins) = (Vec::new(), Vec::new());
    for path in paths {
        let (name, opened) = match path == Path::new("-") {
            true => (&*run.options.stdin_name, Input::stdin(&options)),
            false => (path.as_os_str(), Input::open(path, &options)),
        };
        match opened {
            Ok(Input { content, origin }) => {
                origins.push(origin);
                sources.push(SequenceInput {
                    name: name.as_encoded_bytes().into(),
                    content,
                    range: 0..usize::MAX,
                });
            }
            Err(error) => {
                run.errors.unreadable(name.display(), &error);
                return Ok(Status::Error);
            }
        }
    }
    let mut files = match &pairing.outputs {
        Some([first, second]) => MateFile::create_both([first, second], paths)?,
        None => Vec::new(),
    };
    let task = Task {
        name: Name {
            path: &sources[0].name.clone(),
            is_shown: pairing.shows_name,
        },
        threads,
        stop: None,
        progress: &|_, _| {},
    };
    let mut write = |side: usize, bytes: &[u8]| files[side].write(bytes);
    let (outcome, fault) = search.search_mates(&mut sources, task, false, &mut write)?;
    files.iter_mut().try_for_each(MateFile::finish)?;

    let mut terminal = Terminal::new(&run.errors, None);
    let flaws = sources.iter().zip(&origins).flat_map(|(source, origin)| {
        let name = Name {
            path: &source.name,
            ..task.name
        };
        hints::flaws(name, &source.content, origin)
    });
    for note in flaws.chain(fault) {
        terminal.note(note)?;
    }
    terminal.write(&run.options.summary.of_input(task.name, &outcome))?;
    run.conclude(search, &outcome, compiled, terminal)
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
    /// Creates a file for each mate, unless that would destroy one of `inputs`.
    fn create_both(paths: [&Path; 2], inputs: &[PathBuf]) -> Result<Vec<MateFile>, Failure> {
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
