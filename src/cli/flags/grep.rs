//! The parts of grep mode that concern the command line: the names `grep`, `egrep` and `fgrep`
//! imply flags, and two syntax flags are an error.

use std::borrow::Cow;
use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::Path;

use super::arguments::flags_in;

/// The flags that the program's name stands for.
pub fn implied_by_name(program: &OsString) -> &'static [&'static str] {
    let name = Path::new(program)
        .file_name()
        .and_then(|name| name.to_str());
    // Where programs have a suffix, the case of their names does not count.
    let name = name.map(|name| match EXE_SUFFIX {
        "" => Cow::Borrowed(name),
        suffix => name
            .to_lowercase()
            .trim_end_matches(suffix)
            .to_owned()
            .into(),
    });
    match name.as_deref() {
        Some("grep") => &["--grep"],
        Some("egrep") => &["--grep", "-E"],
        Some("fgrep") => &["--grep", "-F"],
        _ => &[],
    }
}

/// Whether normalized arguments name two syntaxes. Once they are parsed, only the last is left.
pub fn has_rival_syntaxes(arguments: &[OsString]) -> bool {
    const SYNTAXES: [&[&str]; 4] = [
        &["-E", "--extended-regexp"],
        &["-F", "--fixed-strings", "--fixed-regexp"],
        &["-G", "--basic-regexp"],
        &["-P", "--perl-regexp"],
    ];
    let is_named = |names: &&[&str]| {
        flags_in(arguments).any(|flag| names.iter().any(|name| flag == name.as_bytes()))
    };
    SYNTAXES.into_iter().filter(is_named).count() > 1
}
