//! Makes matchers as the flags ask: compiled or loaded, and perhaps saved.

use std::path::Path;

use super::flags::{Flags, Given};
use super::messages::{Failure, cause, say};
use super::patterns::Patterns;
use crate::input::FileId;
use crate::matcher::{Error, Matcher, MatcherBuilder};

/// What a matcher is for, beyond what the flags say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Purpose {
    /// Whether matches may hold line breaks.
    pub spans_lines: bool,
    /// The bytes to be searched, if that is known.
    pub input_len: Option<u64>,
}

/// The matcher of the patterns or of `--load`, written to `--save` if that is given.
pub fn matcher(flags: &Flags, given: &Given, purpose: Purpose) -> Result<Matcher, Failure> {
    check_files(flags)?;
    let matcher = match &flags.patterns.load {
        Some(path) => {
            let reason = "a saved matcher holds its own patterns and options";
            given.refuse("--load", &["--regexp", "--file", "--rules"], reason)?;
            given.refuse("--load", Given::COMPILING, reason)?;
            adapt(Matcher::load(path).map_err(of_file)?, flags, purpose)?
        }
        None => build(&builder(flags, purpose), &Patterns::gather(flags, given)?)?,
    };
    if let Some(path) = &flags.patterns.save {
        matcher.save(path).map_err(of_file)?;
    }
    Ok(matcher)
}

/// Refuses a `--save` that would replace one of the run's own inputs, and `-` for a matcher's file.
fn check_files(flags: &Flags) -> Result<(), Failure> {
    let patterns = &flags.patterns;
    for (flag, path) in [("--save", &patterns.save), ("--load", &patterns.load)] {
        if path.as_deref() == Some(Path::new("-")) {
            return Err(Failure::new(format_args!(
                "{flag} needs the name of a file; write ./- for one that is called -"
            )));
        }
    }
    let Some(path) = &patterns.save else {
        return Ok(());
    };
    let (target, operands) = (FileId::of_operand(path), flags.paths());
    let read = [
        &operands,
        &patterns.file,
        &patterns.rules,
        &flags.files.exclude_from,
    ];
    if target.is_some() && (read.into_iter().flatten()).any(|it| FileId::of_operand(it) == target) {
        return Err(Failure::new(format_args!(
            "{}: --save would replace a file that is to be read",
            path.display()
        )));
    }
    Ok(())
}

/// A builder with the options that the flags give.
pub fn builder(flags: &Flags, purpose: Purpose) -> MatcherBuilder {
    let (matching, mut builder) = (&flags.matching, MatcherBuilder::new());
    builder
        .syntax(flags.patterns.syntax())
        .ignore_case(matching.ignore_case)
        .smart_case(matching.smart_case)
        .whole_word(matching.word_regexp)
        .whole_line(matching.line_regexp)
        .unicode(!matching.no_unicode)
        .longest(matching.longest)
        .crlf(!flags.reading.binary)
        .null_data(flags.reading.null_data)
        .span_lines(purpose.spans_lines);
    // A saved matcher will meet other input.
    if let (Some(len), None) = (purpose.input_len, &flags.patterns.save) {
        builder.expected_input(len);
    }
    builder
}

/// A builder with the options of `matcher`, which may have been loaded.
pub fn builder_like(matcher: &Matcher, purpose: Purpose) -> MatcherBuilder {
    let (options, mut builder) = (matcher.options(), MatcherBuilder::new());
    builder
        .syntax(options.syntax)
        .ignore_case(options.ignore_case)
        .whole_word(options.whole_word)
        .whole_line(options.whole_line)
        .unicode(options.unicode)
        .longest(options.longest)
        .crlf(options.crlf)
        .null_data(options.null_data);
    if let Some(len) = purpose.input_len {
        builder.expected_input(len);
    }
    builder
}

/// Compiles `patterns`. An error says where the bad one came from.
pub fn build(builder: &MatcherBuilder, patterns: &Patterns<'_>) -> Result<Matcher, Failure> {
    let mut first_blank = None;
    let watched = patterns.iter().enumerate().map(|(index, (name, text))| {
        if text.is_empty() && first_blank.is_none() {
            first_blank = patterns.place(index);
        }
        (name, text)
    });
    let matcher = builder
        .build_named(watched)
        .map_err(|error| placed(&error, patterns))?;
    if let Some(place) = first_blank {
        let lines = if matcher.options().whole_line {
            "empty line"
        } else {
            "line"
        };
        say(format_args!(
            "{place}: warning: a blank line matches every {lines}"
        ));
    }
    Ok(matcher)
}

/// The error names the file itself.
fn of_file(error: Error) -> Failure {
    Failure::new(cause(&error))
}

fn placed(error: &Error, patterns: &Patterns<'_>) -> Failure {
    match error.pattern().and_then(|index| patterns.place(index)) {
        Some(place) => Failure::new(format_args!("{place}: {error}")),
        None => Failure::new(error),
    }
}

/// `-z`, `-U` and the mode describe the input, so they apply to a loaded matcher too.
fn adapt(loaded: Matcher, flags: &Flags, purpose: Purpose) -> Result<Matcher, Failure> {
    let saved = loaded.options();
    let null_data = saved.null_data || flags.reading.null_data;
    let crlf = saved.crlf && !flags.reading.binary;
    if (null_data, crlf, purpose.spans_lines) == (saved.null_data, saved.crlf, saved.span_lines) {
        return Ok(loaded);
    }
    let rebuilt = loaded.rebuilt(|options| {
        (options.null_data, options.crlf, options.span_lines) =
            (null_data, crlf, purpose.spans_lines);
    });
    rebuilt.map_err(Failure::new)
}
