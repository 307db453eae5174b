//! Finds the time of one line: the value of its time key if it is JSON, and else its first timestamp.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use super::json::walk_object;
use super::line::object_start;
use super::logfmt::read_pairs;
use super::paths::Paths;
use super::time::{Time, TimeReader};
use super::value::{Spelling, Value};
use crate::kernel::quotes::find_quote_or_backslash;

/// More text before a time is seldom the same twice.
const LONGEST_OPENING: usize = 48;

/// What loggers call the time. Of those that a line has, the first that holds a time counts.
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
    values: Vec<Value>,
    /// What came before the time in the last object, up to its quote. Most logs start every line so, and to
    /// compare it instead of parsing it saves a third of the work.
    opening: Vec<u8>,
}

impl LineTimes {
    pub fn new(reader: TimeReader) -> Self {
        Self {
            reader,
            decoded: Vec::new(),
            values: Vec::new(),
            opening: Vec::new(),
        }
    }

    #[inline]
    pub fn of(&mut self, line: &[u8]) -> Option<Time> {
        if line.first() == Some(&b'{') {
            return (self.of_object(line, 0)).or_else(|| self.reader.first_in(line));
        }
        let Some(start) = object_start(line) else {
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
        walk_object(object, 0, &TIME_PATHS, |value| {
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

    /// For seconds since the epoch, which are known for a time only by their key.
    fn of_pairs(&mut self, line: &[u8]) -> Option<Time> {
        memchr::memchr(b'=', line)?;
        self.values.clear();
        read_pairs(line, &TIME_PATHS, &mut self.values);
        (self.values.iter()).find_map(|it| self.reader.of_value(it.text(line, &mut self.decoded)))
    }
}
