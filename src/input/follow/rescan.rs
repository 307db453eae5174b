//! Finds the rotated files of a log by their names, such as `app.log.1`, and their creation times.
//! This is the fallback where the system sends no rename events, or has dropped some.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

use super::renames::open_file;
use crate::input::system::files::status;
use crate::runtime::sort;

/// `app-2.log` may be another program's log, but `app-261220.log` has a date.
const DIGITS_IN_A_DATE: usize = 6;

/// The files beside `log` that are named like its rotations and were born `since`, oldest first.
pub(super) fn rotations_since(log: &Path, since: SystemTime) -> Vec<File> {
    let entries = log
        .parent()
        .and_then(|directory| fs::read_dir(directory).ok());
    let mut found = Vec::new();
    for entry in entries.into_iter().flatten().flatten() {
        let name = entry.file_name();
        if let Some(mark) = rotation_mark(log, name.as_encoded_bytes())
            && let Ok(file) = open_file(&entry.path())
            && let Ok(status) = status(&file)
            && status.is_regular()
            && status.birth >= since
        {
            // File times tick slowly. Among equals, a higher number is older, and a later date newer.
            let number = (mark.len() < DIGITS_IN_A_DATE).then(|| (mark.len(), mark.to_vec()));
            found.push(((status.birth, Reverse(number), name), file));
        }
    }
    sort::by(&mut found, |(one, _), (other, _)| one.cmp(other));
    found.into_iter().map(|(_, file)| file).collect()
}

/// The number or date in `name`, if that is as `app.log.1`, `app.log-20261220`, `app.1.log` or
/// `app-2026-12-20.log` are to `app.log`.
pub(super) fn rotation_mark<'n>(log: &Path, name: &'n [u8]) -> Option<&'n [u8]> {
    let is_mark = |mark: &&[u8]| {
        matches!(mark, [b'.' | b'-' | b'_', b'0'..=b'9', ..])
            && mark
                .iter()
                .all(|byte| byte.is_ascii_digit() || b".-_:T".contains(byte))
    };
    let at_end = name.strip_prefix(log.file_name()?.as_encoded_bytes());
    at_end.filter(is_mark).or_else(|| {
        let rest = name.strip_prefix(log.file_stem()?.as_encoded_bytes())?;
        let mark = rest
            .strip_suffix(log.extension()?.as_encoded_bytes())?
            .strip_suffix(b".");
        mark.filter(is_mark)
            .filter(|mark| mark[0] == b'.' || mark.len() > DIGITS_IN_A_DATE)
    })
}
