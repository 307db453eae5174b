//! Gives the time of a line or of a field's value, by a format or by the known forms.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::calendar::Calendar;
use super::epoch::Number;
use super::format::TimeFormat;
use super::forms::{Found, first_timestamp};
use super::stamp::Time;

/// It keeps the last date for speed only: a result never depends on earlier lines.
pub struct TimeReader {
    format: Option<TimeFormat>,
    calendar: Calendar,
}

impl TimeReader {
    /// With a `format`, nothing else is recognised. A time without a zone is in `zone`. One without
    /// a year gets the latest that puts it at most two days after `file_date`.
    pub fn new(format: Option<TimeFormat>, zone: TimeZone, file_date: Timestamp) -> TimeReader {
        let calendar = Calendar::new(zone, file_date);
        TimeReader { format, calendar }
    }

    /// The leftmost timestamp, anywhere in the line.
    pub fn first_in(&mut self, line: &[u8]) -> Option<Time> {
        match &self.format {
            Some(format) => format.first_in(line, &mut self.calendar),
            None => Some(first_timestamp(line, &mut self.calendar)?.time),
        }
    }

    /// The timestamp that starts the value, or the epoch number that is all of it. A format is
    /// sought anywhere in the value.
    pub fn of_value(&mut self, value: &[u8]) -> Option<Time> {
        if let Some(format) = &self.format {
            return format.first_in(value, &mut self.calendar);
        }
        match first_timestamp(value, &mut self.calendar).filter(Found::starts_text) {
            Some(found) => Some(found.time),
            None => Number::parse(value)?.as_time(),
        }
    }
}
