//! Expands `*` and `?` in an operand, where the shell does not.
//!
//! As in Windows, case is ignored, `[` is an ordinary character, and `*.*` needs no dot. No name there
//! holds a `*` or a `?`, so quotes need not protect them.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf, is_separator};

use super::glob::Glob;
use super::listing::on_disk;
use crate::input::system::directory::Directory;
use crate::input::system::files::status_at;
use crate::input::system::names::{from_bytes, join};
use crate::input::system::status::FileKind;
use crate::runtime::sort;

/// The paths that `operand` matches, in the order of a walk, or `None` if it has no wildcard.
/// A directory that cannot be listed comes with the cause.
pub fn expand_wildcards(operand: &Path) -> Option<Vec<(PathBuf, io::Result<()>)>> {
    let bytes = operand.as_os_str().as_encoded_bytes();
    // The `?` of `\\?\C:` is none.
    let skipped = match operand.components().next()? {
        Component::Prefix(prefix) => prefix.as_os_str().len(),
        _ => 0,
    };
    let first = skipped + memchr::memchr2(b'*', b'?', &bytes[skipped..])?;
    let is_slash = |byte: &u8| is_separator(char::from(*byte));
    let start = (bytes[..first].iter().rposition(is_slash)).map_or(skipped, |at| at + 1);
    let names = Vec::from_iter(bytes[start..].split(is_slash));
    let mut found = Vec::new();
    descend(&from_bytes(&bytes[..start]), &names, &mut found);
    Some(found)
}

fn descend(path: &Path, names: &[&[u8]], found: &mut Vec<(PathBuf, io::Result<()>)>) {
    let below = match names {
        [] => status_at(path).map(|_| found.push((path.into(), Ok(())))),
        [name, rest @ ..] => children(path, name).map(|children| {
            (children.iter()).for_each(|child| descend(child, rest, found));
        }),
    };
    if let Err(error) = below
        && !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
    {
        found.push((path.into(), Err(error)));
    }
}

fn children(directory: &Path, name: &[u8]) -> io::Result<Vec<PathBuf>> {
    if memchr::memchr2(b'*', b'?', name).is_none() {
        return Ok(vec![join(directory, from_bytes(name).as_os_str())]);
    }
    let (wildcard, mut children) = (Wildcard::new(name), Vec::new());
    if status_at(on_disk(directory))?.kind != FileKind::Directory {
        return Ok(children);
    }
    for entry in Directory::open(on_disk(directory))?.entries()? {
        match entry?.name() {
            name if name == "." || name == ".." || !wildcard.matches(name) => {}
            name if name == "-" => children.push(join(on_disk(directory), name)),
            name => children.push(join(directory, name)),
        }
    }
    sort::by(&mut children, |one, other| {
        one.as_os_str().cmp(other.as_os_str())
    });
    Ok(children)
}

struct Wildcard {
    glob: Glob,
    may_lack_dot: bool,
}

impl Wildcard {
    fn new(text: &[u8]) -> Self {
        Self {
            glob: Glob::new(folded(text).replace('[', r"\[").as_bytes()),
            may_lack_dot: text.ends_with(b".*"),
        }
    }

    fn matches(&self, name: &OsStr) -> bool {
        let name = folded(name.as_encoded_bytes());
        self.glob.matches(name.as_bytes())
            || self.may_lack_dot && self.glob.matches((name + ".").as_bytes())
    }
}

/// In capitals, character for character, as NTFS compares names.
fn folded(name: &[u8]) -> String {
    let capital = |letter: char| match letter.to_uppercase() {
        mut capitals if capitals.len() == 1 => capitals.next().unwrap_or(letter),
        _ => letter,
    };
    String::from_utf8_lossy(name).chars().map(capital).collect()
}
