//! The forms of timestamp that are known without a format. Each is a date and then a time of day,
//! and is read outwards from an anchor in the time.

use super::anchors::next_anchor;
use super::calendar::Calendar;
use super::clock::{clock_after_hour, zone_after_time};
use super::cursor::{Cursor, decimal};
use super::dates::{Before, Expects};
use super::stamp::{Clock, Day, Time};

/// A timestamp in a text.
pub struct Found<'a> {
    pub time: Time,
    before: Before<'a>,
    pub after: &'a [u8],
}

impl Found<'_> {
    /// Whether at most a bracket and a weekday come before it.
    #[inline(always)]
    pub fn starts_text(&self) -> bool {
        let mut before = self.before;
        before.weekday();
        matches!(before.0, b"" | b"[" | b"(")
    }
}

/// The leftmost timestamp whose date exists.
#[inline(always)]
pub fn first_timestamp<'a>(text: &'a [u8], calendar: &mut Calendar) -> Option<Found<'a>> {
    leading_iso(text, calendar).or_else(|| search(text, calendar))
}

/// `2025-03-14T01:02` and the rest of its time. Read from the left, the commonest form takes half the work.
#[inline(always)]
fn leading_iso<'a>(text: &'a [u8], calendar: &mut Calendar) -> Option<Found<'a>> {
    let head = text.first_chunk::<14>()?;
    matches!(
        [head[4], head[7], head[10], head[13]],
        [b'-', b'-', b'T' | b' ', b':']
    )
    .then_some(())?;
    let mut after = Cursor(&text[13..]);
    let clock = clock_after_hour(&mut after, decimal(&text[11..13])?, false)?;
    Some(Found {
        time: calendar.time_of_iso(*text.first_chunk()?, clock)?,
        before: Before(&[]),
        after: after.0,
    })
}

#[inline(never)]
fn search<'a>(text: &'a [u8], calendar: &mut Calendar) -> Option<Found<'a>> {
    let mut anchor = 0;
    loop {
        anchor = next_anchor(text, anchor + 1)?;
        // In Apache's `Mar/2025:01:02:03`, the first colon ends the year.
        if let [.., b'a'..=b'z', b'/', _, _, _, _] = text[..anchor]
            && let [b':', _, b'0'..=b'9', b':', ..] = text[anchor..]
        {
            anchor += 3;
        }
        let (mut before, mut after) = (Before(&text[..anchor]), Cursor(&text[anchor..]));
        let stamp = match text[anchor] {
            b':' => with_colons(&mut before, &mut after),
            _ => without_colons(text, anchor).map(|(stamp, start, rest)| {
                (before, after) = (start, rest);
                stamp
            }),
        };
        if let Some((day, clock)) = stamp
            && let Some(time) = calendar.time_of(day, clock)
        {
            let after = after.0;
            return Some(Found {
                time,
                before,
                after,
            });
        }
    }
}

/// Reads outwards from the colon after the hour.
#[inline(always)]
fn with_colons(before: &mut Before, after: &mut Cursor) -> Option<(Day, Clock)> {
    let hour = before.short_number()?;
    let (mut day, expects) = before.date()?;
    match expects {
        Expects::Unpadded => return Some((day, after.attempt(|text| unpadded_clock(text, hour))?)),
        Expects::Logcat if !matches!(after.0, [_, _, _, _, _, _, b'.', _, _, b'0'..=b'9', ..]) => {
            return None;
        }
        _ => {}
    }
    let mut clock = clock_after_hour(after, hour, expects != Expects::Minutes)?;
    // Without a weekday this is syslog, where a number after the time is a host or a message.
    if expects == Expects::SecondsAndPerhapsYear
        && before.weekday()
        && let Some(year) = after.attempt(year_after_time)
    {
        day.year = Some(year as i16);
        clock.offset = clock.offset.or_else(|| zone_after_time(after, true));
    }
    Some((day, clock))
}

/// The end of `Fri Mar 14 01:02:03 2025`. The name of an unknown zone may come before the year.
fn year_after_time(text: &mut Cursor) -> Option<u32> {
    text.byte(b' ')?;
    if !text.take_while(u8::is_ascii_uppercase).is_empty() {
        text.byte(b' ')?;
    }
    let year = text.digits::<4>()?;
    ((1900..2200).contains(&year) && text.at_token_end()).then_some(year)
}

/// What follows the hour in `20250314-1:2:3:45`, where 45 is a count of milliseconds.
fn unpadded_clock(text: &mut Cursor, hour: u32) -> Option<Clock> {
    text.byte(b':')?;
    let minute = text.one_or_two_digits()?;
    text.byte(b':')?;
    let second = text.one_or_two_digits()?;
    let milliseconds = text.attempt(|text| {
        text.byte(b':')?;
        let digits = text.take_while(u8::is_ascii_digit);
        (1..=3).contains(&digits.len()).then(|| decimal(digits))?
    });
    let nanoseconds = milliseconds.map_or_else(|| text.fraction(), |count| count * 1_000_000);
    finish_clock(text, Clock::new(hour, minute, second, nanoseconds)?)
}

/// Reads `20250314T120000` or `2025-03-14-12.00.00`, where `anchor` is the mark after the date.
#[inline(never)]
fn without_colons(text: &[u8], anchor: usize) -> Option<((Day, Clock), Before<'_>, Cursor<'_>)> {
    let (mut before, mut after) = (Before(&text[..=anchor]), Cursor(&text[anchor + 1..]));
    let (day, _) = before.date()?;
    let hour = after.digits::<2>()?;
    let mut next_number = || {
        if text[anchor] == b'-' {
            after.byte(b'.')?;
        }
        after.digits::<2>()
    };
    let (minute, second) = (next_number()?, next_number()?);
    let clock = Clock::new(hour, minute, second, after.fraction())?;
    Some(((day, finish_clock(&mut after, clock)?), before, after))
}

fn finish_clock(text: &mut Cursor, mut clock: Clock) -> Option<Clock> {
    if text.at_digit() {
        return None;
    }
    clock.offset = zone_after_time(text, true);
    Some(clock)
}
