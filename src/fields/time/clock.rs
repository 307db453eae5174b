//! Reads a time of day and its zone. Text that only resembles a zone is left unread.

use super::cursor::Cursor;
use super::stamp::Clock;

/// Reads what follows the hour: `:MM`, then optionally seconds, a fraction, AM or PM, and a zone.
#[inline(always)]
pub fn clock_after_hour(text: &mut Cursor, mut hour: u32, needs_seconds: bool) -> Option<Clock> {
    text.byte(b':')?;
    let minute = text.digits::<2>()?;
    let second = text.attempt(
        #[inline(always)]
        |text| {
            text.byte(b':')?;
            text.digits::<2>()
        },
    );
    let nanoseconds = match (second, text.0) {
        (Some(_), [b':', ..]) => text.attempt(fraction_after_colon).unwrap_or(0),
        (Some(_), _) => text.fraction(),
        (None, [b':', b'0'..=b'9', ..]) => return None,
        (None, _) if needs_seconds => return None,
        (None, _) => 0,
    };
    if text.at_digit() {
        return None;
    }
    if let [
        b' ',
        half @ (b'A' | b'P' | b'a' | b'p'),
        b'M' | b'm',
        rest @ ..,
    ] = text.0
        && (1..=12).contains(&hour)
        && matches!(
            rest,
            [] | [
                b' ' | b'\t' | b'\r' | b'\n' | b']' | b')' | b'"' | b',' | b':' | b'|',
                ..
            ]
        )
    {
        hour = hour % 12
            + if half.eq_ignore_ascii_case(&b'p') {
                12
            } else {
                0
            };
        text.0 = rest;
    }
    let mut clock = Clock::new(hour, minute, second.unwrap_or(0), nanoseconds)?;
    clock.offset = zone_after_time(text, second.is_some());
    Some(clock)
}

/// Milliseconds or microseconds, as in `12:00:00:123`.
fn fraction_after_colon(text: &mut Cursor) -> Option<u32> {
    text.byte(b':')?;
    match text.take_while(u8::is_ascii_digit) {
        digits @ ([_, _, _] | [_, _, _, _, _, _]) => Some(Cursor(digits).fraction_digits()),
        _ => None,
    }
}

/// Reads the zone that touches a time or follows it after a space, as seconds east of UTC.
#[inline(always)]
pub fn zone_after_time(text: &mut Cursor, has_seconds: bool) -> Option<i32> {
    match text.0 {
        [b'Z' | b'z', rest @ ..] if !rest.first().is_some_and(u8::is_ascii_alphanumeric) => {
            text.0 = rest;
            Some(0)
        }
        // `12:00-13:00` is a range.
        [b'-', ..] if !has_seconds => text.attempt(|text| offset(text).filter(is_in_use)),
        [b'+' | b'-' | b'A'..=b'Z', ..] => text.attempt(zone),
        [b' ', b'+' | b'-', ..] => text.attempt(offset_after_space),
        [
            b' ',
            b'A'..=b'Z',
            b'A'..=b'Z',
            b'C' | b'K' | b'T' | b'D' | b'S',
            ..,
        ] => text.attempt(|text| text.byte(b' ').and_then(|()| zone(text))),
        _ => None,
    }
}

/// Reads an offset or the name of a zone, as seconds east of UTC.
pub fn zone(text: &mut Cursor) -> Option<i32> {
    let hours = match text.take_while(u8::is_ascii_uppercase) {
        b"" => return offset(text),
        b"UTC" | b"GMT" if matches!(text.0, [b'+' | b'-', b'0'..=b'9', ..]) => {
            return text.attempt(offset).or_else(|| one_digit_offset(text));
        }
        b"UTC" | b"GMT" | b"Z" => 0,
        b"CET" => 1,
        b"CEST" | b"EET" => 2,
        b"EEST" | b"MSK" => 3,
        b"JST" | b"KST" => 9,
        b"AEST" => 10,
        b"AEDT" => 11,
        b"EDT" => -4,
        b"EST" | b"CDT" => -5,
        b"MDT" => -6,
        b"MST" | b"PDT" => -7,
        b"PST" => -8,
        // Names such as CST, IST and BST stand for several zones.
        _ => return None,
    };
    // A host may be called `EST-1` or `CET_gateway`.
    let ends = text.at_token_end() && !matches!(text.0, [b'-' | b'_', ..]);
    ends.then_some(hours * 3600)
}

#[inline(always)]
fn sign(text: &mut Cursor) -> Option<i32> {
    text.byte(b'+')
        .map(|()| 1)
        .or_else(|| text.byte(b'-').map(|()| -1))
}

/// `+01`, `+0100` or `+01:00`.
#[inline(always)]
fn offset(text: &mut Cursor) -> Option<i32> {
    let sign = sign(text)?;
    let hours = text.digits::<2>()?;
    let minutes = text.attempt(|text| {
        text.byte(b':');
        text.digits::<2>()
    });
    let minutes = minutes.unwrap_or(0);
    (hours < 24 && minutes < 60 && text.at_token_end())
        .then(|| sign * (hours * 3600 + minutes * 60) as i32)
}

/// The `+1` of `GMT+1`, or the `+5:30` of `GMT+5:30`.
fn one_digit_offset(text: &mut Cursor) -> Option<i32> {
    let sign = sign(text)?;
    let hours = text.digits::<1>()?;
    let minutes = text.attempt(|text| text.byte(b':').and_then(|()| text.digits::<2>()));
    let offset = sign * (hours * 3600 + minutes.unwrap_or(0) * 60) as i32;
    text.at_token_end().then_some(offset)
}

/// After a space, a signed number is often part of the message, so less is accepted.
fn offset_after_space(text: &mut Cursor) -> Option<i32> {
    text.byte(b' ')?;
    let start = text.0;
    let offset = offset(text).filter(is_in_use)?;
    let is_plain_number = start.len() - text.0.len() == 3 && start[1] != b'0';
    let has_unit = matches!(text.0, [b' ', b'm' | b'u' | b'n', b's', rest @ ..] if Cursor(rest).at_token_end());
    (!is_plain_number && !has_unit).then_some(offset)
}

/// Whether the offset is like those of real zones.
fn is_in_use(offset: &i32) -> bool {
    (-12 * 3600..=14 * 3600).contains(offset) && offset % 900 == 0
}
