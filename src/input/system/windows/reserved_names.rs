//! Names that Windows reads as something else: `nul` and `aux.c` are devices, and `notes.` is `notes`.
//!
//! Tools from Unix make such files all the same. Only a path that starts with `\\?\` reaches them.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

pub fn is_reserved(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end_matches(' ');
    let is = |name: &str, others: &[&str]| others.iter().any(|it| name.eq_ignore_ascii_case(it));
    let is_port = |(kind, number): (&str, &str)| {
        is(kind, &["com", "lpt"]) && matches!(number.parse(), Ok('1'..='9' | '¹' | '²' | '³'))
    };
    is(stem, &["aux", "con", "conin$", "conout$", "nul", "prn"])
        || stem.split_at_checked(3).is_some_and(is_port)
}

/// The path to the file that is called exactly `path`, if that needs another spelling and exists.
/// Otherwise `path`, so that `NUL` still is the device.
pub fn exactly(path: &Path) -> Cow<'_, Path> {
    let verbatim = || {
        let is_misread = |part: Component<'_>| {
            matches!(part, Component::Normal(name) if name.to_str()
                .is_some_and(|name| name.ends_with(['.', ' ']) || is_reserved(name)))
        };
        let first = path.components().position(is_misread)?;
        let start = PathBuf::from_iter(path.components().take(first));
        let mut exact = Path::new(".").join(start).canonicalize().ok()?;
        exact.extend(path.components().skip(first));
        exact.symlink_metadata().is_ok().then_some(exact)
    };
    verbatim().map_or(Cow::Borrowed(path), Cow::Owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_are_known_in_any_case_and_with_any_extension() {
        for name in ["NUL", "aux.tar.gz", "Com1", "lpt² .txt"] {
            assert!(is_reserved(name), "{name}");
        }
        for name in ["null", "a.aux", "com", "com10", "coé", ""] {
            assert!(!is_reserved(name), "{name}");
        }
    }
}
