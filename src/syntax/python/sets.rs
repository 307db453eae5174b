//! Sets of code points, and those that `\d`, `\s` and `\w` stand for.
//!
//! The regex crate's classes cannot hold surrogates, so a set is a [`Class`] of ours from the start.

use std::sync::OnceLock;

use crate::syntax::class::{Class, Unit, byte_ranges};
use crate::syntax::pcre::class_set;

pub const LAST: Unit = char::MAX as Unit;

/// The Unicode version of each Python from 3.10 on. Later ones get the last.
pub const UNICODE_VERSIONS: [&str; 5] = ["13.0", "14.0", "15.0", "15.1", "16.0"];

/// An index into [`UNICODE_VERSIONS`].
pub fn unicode_version(python_minor: u8) -> usize {
    usize::from(python_minor.saturating_sub(10)).min(UNICODE_VERSIONS.len() - 1)
}

/// The members of one of the regex crate's classes that a Unicode version has.
pub fn known_to(version: usize, class: &str) -> Class {
    let set = class_set(&format!(
        r"[{class}&&\p{{Age={}}}]",
        UNICODE_VERSIONS[version]
    ));
    let set = set.expect("the class is valid");
    Class::from_regex_hir(&regex_syntax::hir::Class::Unicode(set))
}

pub fn complement(set: &Class) -> Class {
    let (mut ranges, mut next) = (Vec::new(), 0);
    for &(first, last) in set.ranges().iter().chain([&(LAST + 1, LAST + 1)]) {
        ranges.extend((next < first).then(|| (next, first - 1)));
        next = last + 1;
    }
    Class::from_ranges(ranges)
}

/// For a `bytes` pattern: the bytes whose numbers are in `set`.
pub fn as_bytes(set: &Class) -> Class {
    let bytes = |&(first, last): &(Unit, Unit)| byte_ranges(first as u8, last as u8);
    Class::from_ranges(
        set.within(0..0x100)
            .ranges()
            .iter()
            .flat_map(bytes)
            .collect(),
    )
}

/// The set of `\d`, `\s` or `\w`, or with a capital letter its complement. Without a version it is ASCII's.
pub fn of_escape(letter: u8, unicode_version: Option<usize>) -> Option<Class> {
    const SETS: [(u8, &str, &str); 3] = [
        (b'd', "[0-9]", r"\p{Nd}"),
        (b's', r"[\t-\r ]", r"[\s\x1C-\x1F]"),
        (b'w', "[0-9A-Za-z_]", r"[\pL\pN_]"),
    ];
    static MADE: [[OnceLock<[Class; 2]>; UNICODE_VERSIONS.len() + 1]; 3] =
        [const { [const { OnceLock::new() }; UNICODE_VERSIONS.len() + 1] }; 3];
    let index = (SETS.iter()).position(|set| set.0 == letter.to_ascii_lowercase())?;
    let both = MADE[index][unicode_version.map_or(0, |it| it + 1)].get_or_init(|| {
        let (_, ascii, unicode) = SETS[index];
        let set = unicode_version.map_or_else(|| Class::named(ascii), |it| known_to(it, unicode));
        [complement(&set), set]
    });
    Some(both[usize::from(letter.is_ascii_lowercase())].clone())
}
