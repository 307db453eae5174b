//! Turns a written date and time into a `Time`, supplying the year and zone that it lacks.
//!
//! It keeps the last date, so that jiff is called only when the date changes, or on a day on which
//! the zone's offset changes.

use jiff::civil::{Date, DateTime, date};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::cursor::decimal;
use super::stamp::{Clock, Day, SECOND, SECONDS_PER_DAY, Time, saturated};

const EPOCH: Date = date(1970, 1, 1);
/// How much later than its file's date a line may seem to be, because of zones and wrong clocks.
const SLACK: Time = 2 * SECONDS_PER_DAY * SECOND;

pub struct Calendar {
    zone: TimeZone,
    /// No timestamp without a year is later than this.
    latest: Time,
    last_day: Option<Day>,
    /// Its text, if it was given as `2025-03-14`.
    last_iso: Option<[u8; 10]>,
    /// What `last_day` stands for, if it exists.
    date: Option<KnownDate>,
    /// If it has no year, what it stands for when `date` would give a time after `latest`.
    earlier_date: Option<KnownDate>,
}

#[derive(Clone, Copy)]
struct KnownDate {
    /// Seconds from the epoch to its start in UTC.
    midnight: i64,
    /// The zone's offset, if it is the same all day.
    offset: Option<i32>,
}

impl Calendar {
    pub fn new(zone: TimeZone, file_date: Timestamp) -> Calendar {
        Calendar {
            zone,
            latest: saturated(file_date.as_nanosecond()).saturating_add(SLACK),
            last_day: None,
            last_iso: None,
            date: None,
            earlier_date: None,
        }
    }

    /// `None` if there is no such date.
    #[inline(always)]
    pub fn time_of(&mut self, day: Day, clock: Clock) -> Option<Time> {
        if self.last_day != Some(day) {
            self.look_up(day);
        }
        let time = self.time_on(self.date?, clock);
        if time > self.latest && day.year.is_none() {
            return Some(self.time_on(self.earlier_date?, clock));
        }
        Some(time)
    }

    /// The same for the text of a date such as `2025-03-14`, which is read only when it changes.
    #[inline(always)]
    pub fn time_of_iso(&mut self, text: [u8; 10], clock: Clock) -> Option<Time> {
        if !matches!(self.last_iso, Some(last) if last == text) {
            let (year, month, day) = (
                decimal(&text[..4])?,
                decimal(&text[5..7])?,
                decimal(&text[8..])?,
            );
            self.look_up(Day::new(Some(year), month, day));
            self.last_iso = Some(text);
        }
        Some(self.time_on(self.date?, clock))
    }

    #[inline(always)]
    fn time_on(&self, date: KnownDate, clock: Clock) -> Time {
        let local = date.midnight + i64::from(clock.seconds);
        let offset = clock.offset.or(date.offset);
        let seconds = local - i64::from(offset.unwrap_or_else(|| self.offset_at(local)));
        seconds
            .saturating_mul(SECOND)
            .saturating_add(clock.nanoseconds.into())
    }

    #[cold]
    fn look_up(&mut self, day: Day) {
        let known = |midnight| {
            let offset = self.offset_at(midnight);
            let is_steady = offset == self.offset_at(midnight + SECONDS_PER_DAY - 1);
            KnownDate {
                midnight,
                offset: is_steady.then_some(offset),
            }
        };
        (self.date, self.earlier_date) = match day.year {
            Some(year) => (midnight_of(day, year).map(known), None),
            None => {
                // East of UTC, a date starts up to a day earlier.
                let limit = self.latest.div_euclid(SECOND) + SECONDS_PER_DAY;
                let year = civil(limit).year();
                // Leap years are up to eight years apart.
                let midnights = (year - 8..=year)
                    .rev()
                    .filter_map(|year| midnight_of(day, year));
                let mut dates = midnights.filter(|&midnight| midnight <= limit).map(known);
                (dates.next(), dates.next())
            }
        };
        (self.last_day, self.last_iso) = (Some(day), None);
    }

    /// A local time that is skipped or repeated has the offset from before the change.
    #[cold]
    fn offset_at(&self, local: i64) -> i32 {
        match self.zone.to_ambiguous_timestamp(civil(local)).offset() {
            AmbiguousOffset::Unambiguous { offset } => offset.seconds(),
            AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. } => {
                before.seconds()
            }
        }
    }
}

fn civil(seconds: i64) -> DateTime {
    DateTime::from(EPOCH).saturating_add(SignedDuration::from_secs(seconds))
}

fn midnight_of(day: Day, year: i16) -> Option<i64> {
    let date = match day.month {
        Some(month) => Date::new(year, month, day.day.try_into().ok()?),
        None => EPOCH.with().year(year).day_of_year(day.day).build(),
    };
    Some(date.ok()?.duration_since(EPOCH).as_secs())
}
