//! What to tell someone who types another tool's flag.
//!
//! clap suggests the flag that is spelled most alike, which misleads unless the cause is a typing slip. So
//! its suggestion is kept only for a near miss, and well-known flags of other tools get a tip by meaning.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::cli::messages::escaped;

/// Flags of tail, ripgrep, ugrep and others, and what does their job here.
const FOREIGN: &[(&[&str], &str)] = &[
    (
        &["--follow"],
        "--tail follows files as they grow, and -R follows symbolic links",
    ),
    (
        &["--retry"],
        "--tail follows files as they grow, and waits for those that are missing",
    ),
    (
        &["--search-zip", "--decompress"],
        "compressed files are decoded without a flag; --archives searches zip and tar files",
    ),
    (&["--pcre2", "--engine"], "-P takes PCRE2's syntax"),
    (
        &["--multiline-dotall"],
        "use --multiline, and start the pattern with (?s)",
    ),
    (
        &["--case-sensitive"],
        "case matters by default; --no-ignore-case undoes -i and -S",
    ),
    (&["--crlf"], "a CRLF ends a line by default"),
    (&["--colors"], "the variable GREP_COLORS sets the colours"),
    (
        &["--context-separator"],
        "--group-separator sets the text between groups of lines",
    ),
    (
        &["--no-context-separator"],
        "--no-group-separator prints nothing between groups of lines",
    ),
    (
        &["--ignore-file"],
        "--exclude-from reads globs from a file, and --gitignore obeys ignore files",
    ),
    (&["--no-hidden"], "-g '!.*' skips hidden files"),
    (
        &["--unrestricted"],
        "hidden and ignored files are searched by default",
    ),
    (&["--pretty"], "use --color=always --heading -n"),
    (&["--fuzzy"], "--edits K and --mismatches K allow errors"),
];

/// A suggestion may differ from what was typed by so many edits.
const MOST_SLIPS: usize = 2;

/// The text of a usage error, with the user's words escaped and no misleading tip.
pub fn reworded(mut error: clap::Error) -> String {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue] {
        if let Some(ContextValue::String(typed)) = error.get(kind)
            && let shown = escaped(typed)
            && shown != *typed
        {
            error.insert(kind, ContextValue::String(shown));
            // It would repeat the words as they were.
            error.remove(ContextKind::Suggested);
        }
    }
    if let (ErrorKind::UnknownArgument, Some(ContextValue::String(typed))) =
        (error.kind(), error.get(ContextKind::InvalidArg).cloned())
    {
        if let Some((_, tip)) = FOREIGN.iter().find(|(flags, _)| flags.contains(&&*typed)) {
            error.remove(ContextKind::SuggestedArg);
            error.insert(
                ContextKind::Suggested,
                ContextValue::StyledStrs(vec![(*tip).into()]),
            );
        } else if let Some(ContextValue::String(similar)) = error.get(ContextKind::SuggestedArg)
            && !similar.starts_with(&typed)
            && strsim::damerau_levenshtein(similar, &typed) > MOST_SLIPS
        {
            error.remove(ContextKind::SuggestedArg);
        }
    }
    let text = error.to_string();
    format!("{}\n\nFor more information, try '--help'.", text.trim_end())
}

/// A hint for a flag that is valid as an abbreviation, but is more often meant as another.
pub fn about_abbreviation(flag: &[u8]) -> Option<&'static str> {
    (flag == b"--field").then_some(
        "--field is short for --fields, which prints the groups of each match and takes no value; \
         --key PATH searches in one field",
    )
}

/// A hint if a later `--replace` overrides an earlier one, which may have been meant for another pattern.
pub fn about_second_replace<'a>(flags: impl Iterator<Item = &'a [u8]>) -> Option<&'static str> {
    let mut names = flags.filter_map(|flag| flag.split(|&byte| byte == b'=').next());
    let is_replace = |name: &[u8]| name.starts_with(b"--rep") && b"--replace".starts_with(name);
    (names.any(is_replace) && names.any(is_replace)).then_some(
        "only the last --replace counts; for a replacement for each rule, use --mask with a table of \
         --rules that has the column replacement",
    )
}
