//! `--paired`: two inputs that are read in step, and an output for each.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::run::SequenceSearch;
use crate::cli::flags::Flags;
use crate::cli::messages::{Errors, Failure, Status};
use crate::cli::operands::stdin_name;
use crate::cli::search::{print_stats, total_len, write_totals};
use crate::cli::terminal::Terminal;
use crate::input::{self, Input};
use crate::report::search::Name;
use crate::report::stdout::Stdout;
use crate::sequence::scan::SequenceInput;

/// Runs the search that `prepare` makes, given the inputs' size if that is known.
pub fn search<'a>(
    flags: &Flags,
    prepare: impl FnOnce(Option<u64>) -> Result<SequenceSearch<'a>, Failure>,
) -> Result<Status, Failure> {
    let (started, paths, threads) = (Instant::now(), flags.paths(), flags.general.threads());
    let (search, compiled) = (prepare(total_len(&paths))?, Instant::now());
    let options = input::Options {
        threads,
        ..flags.reading.input_options()
    };
    let (errors, mut sources) = (Errors::new(flags.general.no_messages), Vec::new());
    for path in &paths {
        let (name, opened) = match path == Path::new("-") {
            true => (stdin_name(flags), Input::stdin(&options)),
            false => (path.as_os_str(), Input::open(path, &options)),
        };
        match opened {
            Ok(Input { content, .. }) => sources.push(SequenceInput {
                name: name.as_encoded_bytes().into(),
                content,
                range: 0..usize::MAX,
            }),
            Err(error) => {
                errors.unreadable(name.display(), &error);
                return Ok(Status::Error);
            }
        }
    }
    let mut files = match (&flags.sequence.out1, &flags.sequence.out2) {
        (Some(first), Some(second)) => MateFile::create_both([first, second], &paths)?,
        _ => Vec::new(),
    };
    let (outcome, fault) = search.search(&mut sources, threads, false, |side, bytes| {
        files[side].write(bytes)
    })?;
    files.iter_mut().try_for_each(MateFile::finish)?;

    let mut terminal = Terminal::new(&errors, None);
    let name = Name {
        path: &sources[0].name,
        is_shown: flags.prefix.with_filename,
    };
    search.conclude(name, &outcome, fault, &mut terminal)?;
    write_totals(&search, &outcome, started, &mut terminal)?;
    terminal.finish()?;
    if flags.general.stats {
        print_stats(&search, &outcome, started, compiled);
    }
    Ok(errors.status(outcome.found(), flags.summary.quiet))
}

enum Target {
    Stdout,
    File(File),
    Gzip(Box<GzEncoder<File>>),
}

/// Where one mate of each selected pair is written.
struct MateFile {
    path: PathBuf,
    target: Target,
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

    fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &mut self.target {
            Target::Stdout => return Ok(Stdout::print(bytes)?),
            Target::File(file) => file.write_all(bytes),
            Target::Gzip(encoder) => encoder.write_all(bytes),
        };
        self.blame(written)
    }

    fn finish(&mut self) -> Result<(), Failure> {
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
