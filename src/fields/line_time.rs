//! Finds the time of one line: the value of its time key if it is JSON or logfmt, and else its first
//! timestamp. A timestamp in the prefix before an object comes first.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use memchr::{memchr, memchr_iter};

use super::json::{opens_object, walk_object};
use super::logfmt::walk_pairs;
use super::paths::Paths;
use super::time::{Time, TimeReader};
use super::value::Spelling;
use crate::kernel::quotes::find_quote_or_backslash;

/// The longest start of an object that is remembered. Longer ones seldom repeat.
const LONGEST_OPENING: usize = 48;

/// What loggers call the time. The first in a line that holds a time counts.
#[rustfmt::skip]
const TIME_KEYS: &[&str] = &[
    "time", "timestamp", "ts", "@timestamp", "@t", "t", "t.$date", "_time", "Time", "Timestamp", "TimeStamp",
    "datetime", "date", "asctime", "eventTime", "timeMillis", "timeUnixNano", "time_local", "time_iso8601",
    "__REALTIME_TIMESTAMP",
];

static TIME_PATHS: LazyLock<Paths> = LazyLock::new(|| {
    Paths::new(TIME_KEYS.iter().map(|key| key.as_bytes())).expect("there are few time keys")
});

/// One thread's means of finding the times of lines.
pub struct LineTimes {
    reader: TimeReader,
    decoded: Vec<u8>,
    /// What came before the time in the last object, up to its quote. Most logs start every line so, and to
    /// compare it instead of parsing it saves a third of the work.
    opening: Vec<u8>,
}

impl LineTimes {
    pub fn new(reader: TimeReader) -> Self {
        Self {
            reader,
            decoded: Vec::new(),
            opening: Vec::new(),
        }
    }

    #[inline]
    pub fn of(&mut self, line: &[u8]) -> Option<Time> {
        if line.first() == Some(&b'{') {
            return (self.of_object(line, 0)).or_else(|| self.reader.first_in(line));
        }
        let is_in_key = |byte: &&u8| byte.is_ascii_alphabetic() || b"_.@".contains(byte);
        if line.iter().find(|it| !is_in_key(it)) == Some(&b'=') {
            return self.of_pairs(line).or_else(|| self.reader.first_in(line));
        }
        let is_object = |&at: &usize| opens_object(line, at) && !line[..at].ends_with(b"=");
        let Some(start) = memchr_iter(b'{', line).find(is_object) else {
            return self.reader.first_in(line).or_else(|| self.of_pairs(line));
        };
        (self.reader.first_in(&line[..start]))
            .or_else(|| self.of_object(line, start))
            .or_else(|| self.reader.first_in(line))
    }

    /// The walk ends at the time, so a line that was cut off after it still has one.
    #[inline]
    fn of_object(&mut self, line: &[u8], start: usize) -> Option<Time> {
        let (object, mut time) = (&line[start..], None);
        if !self.opening.is_empty()
            && let Some(rest) = object.strip_prefix(&self.opening[..])
            && let Some((len, b'"')) = find_quote_or_backslash(rest, 0)
            && let Some(time) = self.reader.of_value(&rest[..len])
        {
            return Some(time);
        }
        walk_object(object, 0, &TIME_PATHS, &TIME_PATHS.root, |value| {
            time = self.reader.of_value(value.text(object, &mut self.decoded));
            if time.is_some()
                && value.spelling == Spelling::Quoted
                && value.span.start <= LONGEST_OPENING
            {
                object[..value.span.start].clone_into(&mut self.opening);
            }
            time.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        });
        time
    }

    fn of_pairs(&mut self, line: &[u8]) -> Option<Time> {
        memchr(b'=', line)?;
        let mut time = None;
        walk_pairs(line, &TIME_PATHS, |value| {
            time = self.reader.of_value(value.text(line, &mut self.decoded));
            time.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        });
        time
    }
}
