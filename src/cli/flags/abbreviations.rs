//! Settles the abbreviations that would be ambiguous among all of today's flags.

/// Flags that came first, each with the shortest abbreviation that it has always had.
const KEPT: &[(&str, &str)] = &[
    ("ar", "around"),
    ("ci", "circular"),
    ("cou", "count"),
    ("di", "directories"),
    ("gr", "group-separator"),
    ("h", "help"),
    ("ig", "ignore-case"),
    ("max-c", "max-count"),
    ("mi", "mismatches"),
    ("reco", "records"),
    ("sa", "save"),
    ("si", "silent"),
    ("sta", "stats"),
    ("str", "strand"),
    ("v", "version"),
    ("wh", "which"),
];

/// GNU grep's long flags, without second names that abbreviate as the first do.
#[rustfmt::skip]
const GREPS: &[&str] = &[
    "after-context", "basic-regexp", "before-context", "binary", "binary-files", "byte-offset",
    "color", "context", "count", "dereference-recursive", "devices", "directories", "exclude",
    "exclude-dir", "exclude-from", "extended-regexp", "file", "files-with-matches",
    "files-without-match", "fixed-strings", "group-separator", "help", "ignore-case", "include",
    "initial-tab", "invert-match", "label", "line-buffered", "line-number", "line-regexp",
    "max-count", "no-filename", "no-group-separator", "no-ignore-case", "no-messages", "null",
    "null-data", "only-matching", "perl-regexp", "quiet", "recursive", "regexp", "silent", "text",
    "version", "with-filename", "word-regexp",
];

/// The flag that has first claim to `name`. For grep, that is the only one of its own that fits.
pub fn claimant(name: &[u8], is_grep: bool) -> Option<&'static str> {
    let fits = |flag: &str| flag.as_bytes().starts_with(name);
    let mut greps = GREPS.iter().filter(|flag| is_grep && fits(flag));
    if let (Some(only), None) = (greps.next(), greps.next()) {
        return Some(only);
    }
    let mut kept = KEPT.iter();
    kept.find(|(shortest, flag)| name.len() >= shortest.len() && fits(flag))
        .map(|&(_, flag)| flag)
}
