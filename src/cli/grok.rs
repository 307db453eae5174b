//! `--grok` and `--grok-patterns`: reads the definitions, and words the hint for an expression that matches nothing.

use std::fs;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::messages::Failure;
use crate::input::list::List;
use crate::matcher::Matcher;
use crate::syntax::Syntax;
use crate::syntax::grok::{Definitions, Progress};

/// The built-in definitions, and then those of each file or folder. Later ones replace earlier ones.
pub fn read_definitions(
    paths: &[PathBuf],
    read: impl Fn(&Path) -> Result<List, Failure>,
) -> Result<Definitions, Failure> {
    let mut definitions = Definitions::built_in();
    for path in paths {
        let files = files_at(path).map_err(|error| Failure::in_file(path.display(), &error))?;
        if files.is_empty() {
            return Err(Failure::new(format_args!(
                "{}: this folder holds no file of definitions; the folders in it are not read",
                path.display()
            )));
        }
        for file in files {
            (definitions.add(&file.display().to_string(), read(&file)?.text()))
                .map_err(Failure::new)?;
        }
    }
    Ok(definitions)
}

/// As in Logstash, a folder stands for the files directly in it that are not hidden, in the order of their names.
pub fn files_at(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && !entry.path().is_dir() {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

/// Says how far the best of the expressions in `matcher` got in `line`, the first of the input `name`.
pub fn about_failure(
    definitions: &Definitions,
    matcher: &Matcher,
    name: &str,
    line: &[u8],
) -> Option<String> {
    /// So many characters are shown of the expression and of the line.
    const SHOWN: usize = 50;
    let end_of = |expression: &str| {
        let pattern = definitions.expand(expression).ok()?.pattern;
        let alike = matcher.with_pattern(pattern.as_bytes(), |options| {
            (options.syntax, options.whole_word, options.whole_line) = (Syntax::Pcre, false, false);
        });
        // Only backtracking matches bytes that are not UTF-8.
        let mut end = None;
        (alike.ok()?.searcher()).for_each_match_of(&[0], line, &mut |found, _| {
            end = Some(found.end());
            ControlFlow::Break(())
        });
        end
    };
    let patterns = matcher.patterns();
    let expressions = (0..matcher.pattern_count())
        .filter(|&it| patterns.annotations.is_grok(it))
        .map(|it| String::from_utf8_lossy(patterns.name(it)));
    let all: Option<Vec<_>> = expressions
        .map(|it| definitions.progress(&it, end_of))
        .collect();
    let Progress {
        matched,
        inside,
        failed,
        offset,
    } = all?.into_iter().rev().max_by_key(|it| it.offset)?;

    let start = match matched.char_indices().nth_back(SHOWN) {
        _ if matched.is_empty() => String::new(),
        Some((at, _)) => format!("'…{}' matches, but then ", &matched[at..]),
        None => format!("'{matched}' matches, but then "),
    };
    let place = match &inside[..] {
        [] => String::new(),
        names => format!(", in {},", names.join(" > ")),
    };
    let rest = String::from_utf8_lossy(line[offset..].trim_ascii_end());
    let rest = match rest.char_indices().nth(SHOWN) {
        _ if rest.is_empty() => "the end of the line".into(),
        Some((at, _)) => format!("'{}…'", &rest[..at]),
        None => format!("'{rest}'"),
    };
    let column = offset + 1;
    Some(format!(
        "{name}:1: nothing matched --grok; on this line {start}'{failed}'{place} fails at column {column}, on {rest}"
    ))
}
