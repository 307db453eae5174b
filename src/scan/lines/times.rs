//! Applies `--since` and `--until` to the lines of a chunk.
//!
//! A line without a timestamp has the time of the line before, and one before the first timestamp has none.
//! Each line is judged by itself, so the log need not be in order.

use std::ops::Range;
use std::time::SystemTime;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::cursor::Lines;
use crate::fields::LineTimes;
use crate::fields::time::{Time, TimeFormat, TimeReader, TimeWindow};

pub struct TimeFilter {
    pub window: TimeWindow,
    pub format: Option<TimeFormat>,
    /// Of the timestamps that name none.
    pub zone: TimeZone,
    /// Whether inputs never end, so that a lack of timestamps has to be mentioned before their end.
    pub is_following: bool,
}

/// A [`TimeFilter`] for one input.
#[derive(Clone, Copy)]
pub(super) struct InputTimes<'f> {
    pub filter: &'f TimeFilter,
    /// It gives timestamps their year if they have none. Without it, the clock does.
    pub modified: Option<SystemTime>,
}

impl InputTimes<'_> {
    fn line_times(&self) -> LineTimes {
        let date = self.modified.and_then(|it| Timestamp::try_from(it).ok());
        let TimeFilter { format, zone, .. } = self.filter;
        let date = date.unwrap_or_else(Timestamp::now);
        LineTimes::new(TimeReader::new(format.clone(), zone.clone(), date))
    }

    /// The time of the last line that has one of its own.
    pub fn last_in(&self, lines: &Lines<'_>) -> Option<Time> {
        last_within(&mut self.line_times(), lines, 0..lines.text.len())
    }

    /// Keeps the `selected` lines whose time is in the window.
    pub fn narrow(&self, lines: &Lines<'_>, selected: &mut Vec<usize>) {
        let (mut times, mut window) = (self.line_times(), self.filter.window.clone());
        if lines.last_time.is_none() {
            let holds = lines.time_before.is_some_and(|time| window.holds(time));
            return selected.truncate(if holds { usize::MAX } else { 0 });
        }
        let (mut time, mut read_to) = (lines.time_before, 0);
        lines.unnumbered().retain(selected, |line| {
            let start = (line.offset - lines.offset) as usize;
            time = (times.of(line.bytes))
                .or_else(|| last_within(&mut times, lines, read_to..start))
                .or(time);
            read_to = start + line.bytes.len();
            time.is_some_and(|time| window.holds(time))
        });
    }
}

/// `range` holds whole lines.
fn last_within(times: &mut LineTimes, lines: &Lines<'_>, mut range: Range<usize>) -> Option<Time> {
    let mut cursor = lines.unnumbered().cursor();
    cursor.skip_to(range.start);
    while !range.is_empty() {
        let start = cursor.start_of(range.end - 1);
        if let Some(time) = times.of(&lines.text[start..range.end]) {
            return Some(time);
        }
        range.end = start;
    }
    None
}
