//! The bounds of `--since` and `--until`. The first is inclusive and the second is not.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::calendar::Calendar;
use super::clock::clock_after_hour;
use super::cursor::Cursor;
use super::epoch::Number;
use super::forms::first_timestamp;
use super::stamp::{Clock, SECOND, SECONDS_PER_DAY, Time, saturated};

const DAY: Time = SECONDS_PER_DAY * SECOND;
const ACCEPTED: &str = "give a date (2025-03-14), a date and time (2025-03-14T14:00:30+01:00, or as \
    in a log), a time of any day (14:00), an age (90s, 15m, 1h30m, 3d, 1w), now, or @EPOCH";

/// The times that `--since` and `--until` keep.
#[derive(Clone)]
pub struct TimeWindow {
    since: Option<Bound>,
    until: Option<Bound>,
    zone: TimeZone,
    /// A minute since the epoch, and the zone's offset in it.
    last_offset: Option<(i64, i32)>,
}

#[derive(Clone, Copy)]
enum Bound {
    Absolute(Time),
    Daily(Clock),
}

impl TimeWindow {
    /// Ages count back from `now`, and bounds without a zone are in `zone`. The error names the flag.
    pub fn parse(
        since: Option<&str>,
        until: Option<&str>,
        now: Timestamp,
        zone: TimeZone,
    ) -> Result<TimeWindow, String> {
        let parse = |flag: &str, text: &str| {
            Bound::parse(text.trim(), now, &zone)
                .ok_or_else(|| format!("{flag} '{text}': not a valid time; {ACCEPTED}"))
        };
        let start = since.map(|text| parse("--since", text)).transpose()?;
        let end = until.map(|text| parse("--until", text)).transpose()?;
        if let (Some(Bound::Absolute(start)), Some(Bound::Absolute(end))) = (start, end)
            && start > end
        {
            let (since, until) = (since.unwrap_or_default(), until.unwrap_or_default());
            return Err(format!(
                "--since '{since}': it is later than --until '{until}', so no line could match"
            ));
        }
        Ok(TimeWindow {
            since: start,
            until: end,
            zone,
            last_offset: None,
        })
    }

    /// Whether `since <= time < until`. Two times of day may span midnight.
    #[inline]
    pub fn holds(&mut self, time: Time) -> bool {
        if let (Some(Bound::Daily(since)), Some(Bound::Daily(until))) = (self.since, self.until) {
            // The bound that was passed last decides, whatever their zones and order.
            let mut elapsed =
                |clock| (self.time_of_day(time, clock) - nanoseconds(clock)).rem_euclid(DAY);
            return elapsed(since) < elapsed(until);
        }
        self.since.is_none_or(|since| self.has_reached(time, since))
            && self
                .until
                .is_none_or(|until| !self.has_reached(time, until))
    }

    #[inline]
    fn has_reached(&mut self, time: Time, bound: Bound) -> bool {
        match bound {
            Bound::Absolute(bound) => time >= bound,
            Bound::Daily(clock) => self.time_of_day(time, clock) >= nanoseconds(clock),
        }
    }

    /// Nanoseconds since midnight in the zone of `clock`.
    fn time_of_day(&mut self, time: Time, clock: Clock) -> Time {
        let offset = clock.offset.unwrap_or_else(|| self.local_offset(time));
        (time % DAY + Time::from(offset) * SECOND).rem_euclid(DAY)
    }

    fn local_offset(&mut self, time: Time) -> i32 {
        let minute = time.div_euclid(60 * SECOND);
        if let Some((last_minute, offset)) = self.last_offset
            && last_minute == minute
        {
            return offset;
        }
        let start = Timestamp::from_second(minute * 60).expect("jiff's range includes every Time");
        let offset = self.zone.to_offset(start).seconds();
        self.last_offset = Some((minute, offset));
        offset
    }
}

impl Bound {
    fn parse(text: &str, now: Timestamp, zone: &TimeZone) -> Option<Bound> {
        if let Some(clock) = time_of_any_day(text) {
            return Some(Bound::Daily(clock));
        }
        let time = if let Some(age) = age_in_seconds(text) {
            saturated(now.as_nanosecond() - i128::from(age) * i128::from(SECOND))
        } else if let Some(number) = text.strip_prefix('@') {
            let number = Number::parse(number.as_bytes())?;
            number.as_time().unwrap_or_else(|| number.as_seconds())
        } else {
            let mut calendar = Calendar::new(zone.clone(), now);
            whole_timestamp(text, &mut calendar)
                .or_else(|| whole_timestamp(&format!("{text} 00:00:00"), &mut calendar))
                .or_else(|| Number::parse(text.as_bytes())?.as_time())?
        };
        Some(Bound::Absolute(time))
    }
}

fn nanoseconds(clock: Clock) -> Time {
    Time::from(clock.seconds) * SECOND + Time::from(clock.nanoseconds)
}

fn time_of_any_day(text: &str) -> Option<Clock> {
    let mut text = Cursor(text.as_bytes());
    let hour = text.one_or_two_digits()?;
    clock_after_hour(&mut text, hour, false).filter(|_| text.0.is_empty())
}

fn whole_timestamp(text: &str, calendar: &mut Calendar) -> Option<Time> {
    let found = first_timestamp(text.as_bytes(), calendar)?;
    (found.starts_text() && matches!(found.after, b"" | b"]" | b")")).then_some(found.time)
}

/// `now`, `90s` or `1h30m`. A day is 24 hours.
fn age_in_seconds(text: &str) -> Option<i64> {
    if text == "now" {
        return Some(0);
    }
    let mut parts = text.split_inclusive(|next: char| !next.is_ascii_digit());
    let age = parts.try_fold(0, |age: i64, part| {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let unit = match unit {
            "s" => 1,
            "m" => 60,
            "h" => 3600,
            "d" => SECONDS_PER_DAY,
            "w" => 7 * SECONDS_PER_DAY,
            _ => return None,
        };
        Some(age.saturating_add(count.parse::<i64>().ok()?.saturating_mul(unit)))
    });
    age.filter(|_| !text.is_empty())
}
