//! Saved matchers. `docs/saved-matchers.md` gives the format.
//!
//! A file holds the patterns and options, which every later release can read, and then what they
//! were compiled to, which any other build skips and compiles again.

mod compiled;
mod rules;
#[cfg(test)]
mod tests;
mod wire;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use self::wire::{Reader, Writer, damaged};
use crate::engine::patterns::PatternSet;
use crate::engine::strings::Strings;
use crate::engine::tuning::Tuning;
use crate::matcher::error::Error;
use crate::plan::Plan;
use crate::syntax::{Options, Overrides, Syntax};

/// The line ends and the high byte show up a transfer that treated the file as text.
const MAGIC: [u8; 8] = *b"\x89FYKE\r\n\n";
const VERSION: u32 = 2;
const SYNTAXES: [Syntax; 5] = [
    Syntax::Regex,
    Syntax::Keywords,
    Syntax::PosixBasic,
    Syntax::PosixExtended,
    Syntax::Pcre,
];

/// The options that are saved, from the lowest bit up.
fn switches(options: &mut Options) -> [&mut bool; 9] {
    let Options {
        ignore_case,
        whole_word,
        whole_line,
        unicode,
        longest,
        crlf,
        null_data,
        span_lines,
        multi_line,
        ..
    } = options;
    [
        ignore_case,
        whole_word,
        whole_line,
        unicode,
        longest,
        crlf,
        null_data,
        span_lines,
        multi_line,
    ]
}

pub fn save(plan: &Plan, path: &Path) -> Result<(), Error> {
    replace_file(path, |file| write(plan, BufWriter::new(file)))
        .map_err(|error| Error::io(path, error))
}

/// Fills a new file beside `path` and renames it, so that readers see the old file or the new.
fn replace_file(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let existing = fs::metadata(path).ok();
    // A pipe or device is written to, and a link's target is replaced rather than the link.
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let (draft, file) = loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = path.with_file_name(format!(".fyke-{}-{number}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => break (draft, file?),
        }
    };
    let replace = || {
        existing.map_or(Ok(()), |existing| {
            file.set_permissions(existing.permissions())
        })?;
        fill(&file)?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    };
    replace().inspect_err(|_| drop(fs::remove_file(&draft)))
}

pub fn write(plan: &Plan, out: impl Write) -> io::Result<()> {
    let patterns = &plan.patterns;
    let mut out = Writer::new(out);
    out.raw(&MAGIC)?;
    out.number(VERSION)?;
    out.count(
        SYNTAXES
            .iter()
            .take_while(|&&syntax| syntax != patterns.options.syntax)
            .count(),
    )?;
    out.number(
        switches(&mut patterns.options.clone())
            .iter()
            .rfold(0, |bits, on| bits << 1 | u32::from(**on)),
    )?;
    for strings in [&patterns.texts, &patterns.names] {
        out.numbers(strings.ends())?;
        out.bytes(strings.bytes())?;
    }
    out.array(&patterns.overrides, |overrides| overrides.0.to_le_bytes())?;
    out.raw(&patterns.options.backtrack_limit.to_le_bytes())?;
    // Branches come from trees, which are not saved. Without a tag, every build compiles again.
    if plan.branches.is_some() {
        out.bytes(b"")?;
    } else {
        out.bytes(compiled::build_tag().as_bytes())?;
        compiled::write(&mut out, plan)?;
    }
    out.finish()?.flush()
}

/// The plan is to be run on so many `threads`.
pub fn load(path: &Path, threads: usize) -> Result<Plan, Error> {
    let file = File::open(path).map_err(|error| Error::io(path, error))?;
    let len = file
        .metadata()
        .map_or(0, |metadata| metadata.len() as usize);
    read_for(threads, BufReader::new(file), len, path)
}

pub fn read(input: impl Read, len: usize, path: &Path) -> Result<Plan, Error> {
    read_for(1, input, len, path)
}

fn read_for(threads: usize, input: impl Read, len: usize, path: &Path) -> Result<Plan, Error> {
    let refuse = |problem: String| Error::bad_file(path, problem);
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            refuse("the saved matcher is damaged: it ends too soon".into())
        }
        io::ErrorKind::InvalidData => refuse(format!("the saved matcher is damaged: {error}")),
        _ => Error::io(path, error),
    };
    let mut input = Reader::new(input, len);
    let mut magic = [0; 8];
    match input.raw(&mut magic) {
        Ok(()) if magic == MAGIC => {}
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(failed(error)),
        _ => return Err(refuse("not a saved matcher".into())),
    }
    let version = input.number().map_err(failed)?;
    if !(1..=VERSION).contains(&version) {
        // Every version ends in the same checksum, which tells a later format from a flipped bit.
        input.finish().map_err(failed)?;
        return Err(refuse(format!(
            "the matcher was saved in format version {version}, and this release reads up to version {VERSION}"
        )));
    }
    let patterns = Arc::new(read_patterns(&mut input, version, threads).map_err(failed)?);
    let same_build = input.bytes().map_err(failed)? == compiled::build_tag().as_bytes();
    let plan = same_build
        .then(|| compiled::read(&mut input, patterns.clone()))
        .transpose()
        .map_err(failed)?;
    input.finish().map_err(failed)?;
    plan.map_or_else(|| Plan::new(patterns.clone()), Ok)
        .map_err(|bad| {
            let error = Error::syntax(&patterns, bad);
            refuse(format!("a saved pattern is not valid: {error}"))
        })
}

fn read_patterns(
    input: &mut Reader<impl Read>,
    version: u32,
    threads: usize,
) -> io::Result<PatternSet> {
    let syntax = SYNTAXES.get(input.number()? as usize).copied();
    // In version 1, `^` and `$` always held at each line.
    let (known, implied) = if version == 1 {
        (0xFF, 0x100)
    } else {
        (0x1FF, 0)
    };
    let bits = Some(input.number()?)
        .filter(|bits| bits & !known == 0)
        .map(|bits| bits | implied);
    let (syntax, bits) = syntax
        .zip(bits)
        .ok_or_else(|| damaged("its options are not valid"))?;
    let mut options = Options {
        syntax,
        ..Options::default()
    };
    for (bit, on) in switches(&mut options).into_iter().enumerate() {
        *on = bits >> bit & 1 != 0;
    }
    let mut strings = || {
        let ends = input.numbers()?;
        Strings::from_parts(input.bytes()?, ends)
            .ok_or_else(|| damaged("its list of patterns is not valid"))
    };
    let (texts, names, mut overrides) = (strings()?, strings()?, Vec::new());
    if version >= 2 {
        overrides = input.array(|bytes| Overrides(u32::from_le_bytes(bytes)))?;
        let mut limit = [0; 8];
        input.raw(&mut limit)?;
        options.backtrack_limit = u64::from_le_bytes(limit);
    }
    Ok(PatternSet::from_parts(
        texts,
        names,
        Arc::new(overrides),
        options,
        Tuning {
            threads,
            ..Tuning::for_input(None)
        },
    ))
}
