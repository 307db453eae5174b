//! Decides how much of a file that appears in a followed tree is a copy of a log that was read.
//!
//! Rotation by copying and truncating leaves such a file, in any directory. It is skipped only as
//! far as its bytes agree with the log: lines that the truncation took before they were read, and
//! lines that are added to the copy, are still searched.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use super::generation::Generation;
use super::progress::{HEAD_LEN, Progress, fingerprint, read_up_to};
use super::registry::Original;
use super::renames::open_file;
use crate::input::system::files::status;

/// Two programs may log the same lines under one name in two directories. So such a file counts as
/// a copy only if the other is truncated or deleted within this time.
const SAME_NAME_WAIT: Duration = Duration::from_secs(2);

/// How much of a file is old text. Of several verdicts the greatest holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Copied {
    Nothing,
    UpTo(u64),
    /// All that it holds so far.
    All,
}

/// Compares `generation`, which starts with `head` and has not been read, with the logs that its
/// name relates it to.
pub(super) fn copied(
    generation: &mut Generation,
    head: &[u8],
    originals: impl FnOnce() -> Vec<Original>,
) -> io::Result<Copied> {
    let mut verdict = match &generation.copy_of {
        Some(text) => compare(generation.file(), head, &text.get())?,
        None => Copied::Nothing,
    };
    if verdict == Copied::All {
        return Ok(verdict);
    }
    for original in originals() {
        // The original may not have been read yet.
        let is_unread = original.is_rotation
            && open_file(&original.path)
                .and_then(|file| is_start_of(generation.file(), head, &file))
                .unwrap_or(false);
        for shared in &original.texts {
            let text = shared.get();
            let found = compare(generation.file(), head, &text)?;
            if found == Copied::Nothing {
                continue;
            }
            let is_kept = (intact_file(&text)?)
                .is_some_and(|file| status(&file).is_ok_and(|it| !it.is_deleted));
            let is_recent = (text.ended).is_none_or(|at| at.elapsed() < SAME_NAME_WAIT);
            if original.is_rotation || !is_kept && is_recent {
                generation.copy_of = Some(shared.clone());
                verdict = verdict.max(found);
            } else if is_kept && generation.age() < SAME_NAME_WAIT {
                verdict = Copied::All;
            }
        }
        if is_unread {
            verdict = Copied::All;
        }
    }
    Ok(verdict)
}

/// How much of `copy`, which starts with `head`, is `text`.
fn compare(copy: &File, head: &[u8], text: &Progress) -> io::Result<Copied> {
    if text.head.is_empty() || !head.starts_with(&text.head) && !text.head.starts_with(head) {
        return Ok(Copied::Nothing);
    }
    // In this order, since the log may be truncated at any moment.
    if let Some(log) = text.file.upgrade()
        && is_start_of(copy, head, &log)?
    {
        return Ok(Copied::All);
    } else if intact_file(text)?.is_some() {
        return Ok(Copied::Nothing);
    }
    let len = copy.metadata()?.len();
    Ok(match len >= text.offset && !text.is_in(copy)? {
        true => Copied::Nothing,
        false if len <= text.offset => Copied::All,
        false => Copied::UpTo(text.offset),
    })
}

/// The file that `text` was read from, if it is open and still holds that text.
fn intact_file(text: &Progress) -> io::Result<Option<Arc<File>>> {
    match text.file.upgrade() {
        Some(file) if text.ended.is_none() && text.is_in(&file)? => Ok(Some(file)),
        _ => Ok(None),
    }
}

/// Whether `log` starts with all of `copy`, judged by the two ends of that.
fn is_start_of(copy: &File, head: &[u8], log: &File) -> io::Result<bool> {
    let len = copy.metadata()?.len();
    Ok(read_up_to(log, 0, HEAD_LEN)?.starts_with(head)
        && fingerprint(copy, len)? == fingerprint(log, len)?)
}
