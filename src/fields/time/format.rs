//! A strftime format from `--time-format`, and the search for it in a line.
//!
//! jiff reads the fields, except for `%s`, `%z`, `%Z` and `%.f`, of which logs have more spellings
//! than it accepts. It is called only where the text has the right shape, since its errors are slow.

use jiff::civil::date;
use jiff::fmt::strtime::{self, BrokenDownTime, Meridiem};

use super::calendar::Calendar;
use super::clock::zone;
use super::cursor::Cursor;
use super::epoch::Number;
use super::stamp::{Clock, Day, Time};

/// How much text is looked at from each start. It keeps the search linear.
const MAX_TIMESTAMP_LEN: usize = 256;

/// A valid strftime format that gives a date.
#[derive(Clone)]
pub struct TimeFormat {
    pieces: Vec<Piece>,
    /// The class of a timestamp's first byte, unless it can have several.
    first_class: Option<u8>,
}

#[derive(Clone)]
enum Piece {
    /// A format for jiff, and the classes of the tokens that it matches.
    Fields {
        format: String,
        shape: Vec<u8>,
    },
    Epoch,
    Fraction,
    Offset,
    ZoneName,
}

/// What the pieces have read.
#[derive(Default)]
struct Fields {
    epoch: Option<Time>,
    year: Option<i16>,
    month: Option<i8>,
    day: Option<i8>,
    day_of_year: Option<i16>,
    hour: Option<i8>,
    meridiem: Option<Meridiem>,
    minute: Option<i8>,
    second: Option<i8>,
    nanoseconds: Option<i32>,
    offset: Option<i32>,
}

impl TimeFormat {
    /// The error is the cause alone, without the flag or the format.
    pub fn parse(text: &str) -> Result<TimeFormat, String> {
        let mut pieces = Vec::new();
        let mut fields = Fields::default();
        let mut pending = String::new();
        let mut rest = text.trim_ascii();
        while !rest.is_empty() {
            let item = take_item(&mut rest);
            let piece = match (item.starts_with('%'), item.chars().last()) {
                (true, Some('s')) => Piece::Epoch,
                (true, Some('z')) => Piece::Offset,
                (true, Some('Z')) => Piece::ZoneName,
                (true, Some('f')) if item.contains('.') => Piece::Fraction,
                (true, Some('Q')) => return Err(format!("{item} is not supported; use %z or %Z")),
                _ => {
                    pending.push_str(item);
                    continue;
                }
            };
            pieces.extend(Piece::for_jiff(std::mem::take(&mut pending), &mut fields)?);
            if let Piece::Epoch = piece {
                fields.epoch = Some(0);
                // The number is read with its fraction.
                let mut ahead = rest.strip_prefix('.').unwrap_or(rest);
                if ahead.starts_with('%') && take_item(&mut ahead).ends_with(['f', 'N']) {
                    rest = ahead;
                }
            }
            pieces.push(piece);
        }
        pieces.extend(Piece::for_jiff(pending, &mut fields)?);
        if fields.epoch.is_none() && fields.day().is_none() {
            return Err(
                "it gives no date: it needs a month and a day (such as %m and %d), %j or %s".into(),
            );
        }
        let first_class = match &pieces[0] {
            Piece::Fields { shape, .. } => shape.first().copied(),
            Piece::Epoch => Some(b'0'),
            Piece::Fraction | Piece::Offset | Piece::ZoneName => None,
        };
        Ok(TimeFormat {
            pieces,
            first_class,
        })
    }

    /// The time at the first place where the format fits, other than inside a word or number.
    pub(super) fn first_in(&self, line: &[u8], calendar: &mut Calendar) -> Option<Time> {
        let mut previous = b' ';
        line.iter().enumerate().find_map(|(start, &byte)| {
            let class = class_of(byte);
            let is_inside = matches!((previous, class), (b'0' | b'a', b'0') | (b'a', b'a'));
            previous = class;
            if is_inside || self.first_class.is_some_and(|first| first != class) {
                return None;
            }
            self.at_start_of(&line[start..], calendar)
        })
    }

    fn at_start_of(&self, text: &[u8], calendar: &mut Calendar) -> Option<Time> {
        let mut text = Cursor(&text[..text.len().min(MAX_TIMESTAMP_LEN)]);
        let whole = text.0;
        let mut fields = Fields::default();
        for piece in &self.pieces {
            match piece {
                Piece::Fields { format, shape } => {
                    let mut ahead = text;
                    shape
                        .iter()
                        .all(|&class| take_token(&mut ahead) == Some(class))
                        .then_some(())?;
                    let (read, len) = BrokenDownTime::parse_prefix(format, text.0).ok()?;
                    fields.add(&read);
                    text.0 = &text.0[len..];
                }
                Piece::Epoch => fields.epoch = Some(Number::read(&mut text)?.as_time()?),
                Piece::Fraction => fields.nanoseconds = Some(text.fraction() as i32),
                Piece::Offset => fields.offset = Some(zone(&mut text)?),
                Piece::ZoneName => match text.attempt(zone) {
                    Some(offset) => fields.offset = fields.offset.or(Some(offset)),
                    // An unknown name is most likely that of the local zone.
                    None if (3..=5).contains(&text.take_while(u8::is_ascii_uppercase).len()) => {}
                    None => return None,
                },
            }
        }
        if text.at_digit() && whole[..whole.len() - text.0.len()].last()?.is_ascii_digit() {
            return None;
        }
        fields
            .epoch
            .or_else(|| calendar.time_of(fields.day()?, fields.clock()?))
    }
}

impl Piece {
    /// Checks `format` by writing a time with it and reading that back into `fields`.
    fn for_jiff(format: String, fields: &mut Fields) -> Result<Option<Piece>, String> {
        if format.is_empty() {
            return Ok(None);
        }
        // No field of this time needs padding.
        let time = date(2025, 11, 23).at(22, 44, 55, 123_456_789);
        let sample = strtime::format(&format, time).map_err(|error| error.to_string())?;
        fields.add(&BrokenDownTime::parse(&format, &sample).map_err(|error| error.to_string())?);
        let mut sample = Cursor(sample.as_bytes());
        let shape = std::iter::from_fn(|| take_token(&mut sample)).collect();
        Ok(Some(Piece::Fields { format, shape }))
    }
}

impl Fields {
    fn add(&mut self, read: &BrokenDownTime) {
        self.year = self.year.or(read.year());
        self.month = self.month.or(read.month());
        self.day = self.day.or(read.day());
        self.day_of_year = self.day_of_year.or(read.day_of_year());
        self.hour = self.hour.or(read.hour());
        self.meridiem = self.meridiem.or(read.meridiem());
        self.minute = self.minute.or(read.minute());
        self.second = self.second.or(read.second());
        self.nanoseconds = self.nanoseconds.or(read.subsec_nanosecond());
    }

    fn day(&self) -> Option<Day> {
        // jiff's `%Y` takes fewer than four digits, so that `%d.%m.%Y` would fit the version 1.2.3.
        if self.year.is_some_and(|year| year < 1000) {
            return None;
        }
        let (month, day) = match (self.month, self.day) {
            (Some(month), Some(day)) => (Some(month), day.into()),
            _ => (None, self.day_of_year?),
        };
        Some(Day {
            year: self.year,
            month,
            day,
        })
    }

    fn clock(&self) -> Option<Clock> {
        let [hour, minute, second] =
            [self.hour, self.minute, self.second].map(|field| field.unwrap_or(0) as u32);
        let hour = match self.meridiem {
            Some(Meridiem::PM) => hour % 12 + 12,
            Some(Meridiem::AM) => hour % 12,
            None => hour,
        };
        let clock = Clock::new(hour, minute, second, self.nanoseconds.unwrap_or(0) as u32)?;
        Some(Clock {
            offset: self.offset,
            ..clock
        })
    }
}

/// Takes a character of a format, or a specifier with its flags.
fn take_item<'a>(format: &mut &'a str) -> &'a str {
    let body = match format.strip_prefix('%') {
        Some(body) => {
            body.trim_start_matches(|flag: char| flag.is_ascii_digit() || "_-^#.:".contains(flag))
        }
        None => format,
    };
    let len = format.len() - body.len() + body.chars().next().map_or(0, char::len_utf8);
    let item;
    (item, *format) = format.split_at(len);
    item
}

/// `0` for a digit, `a` for a letter, and any other byte itself.
fn class_of(byte: u8) -> u8 {
    match byte {
        b'0'..=b'9' => b'0',
        b'a'..=b'z' | b'A'..=b'Z' => b'a',
        _ => byte,
    }
}

/// Takes white space and then a number, a word or one other byte, and gives its class.
fn take_token(text: &mut Cursor) -> Option<u8> {
    let (&first, rest) = text.0.trim_ascii_start().split_first()?;
    text.0 = rest;
    let class = class_of(first);
    match class {
        b'0' => text.take_while(u8::is_ascii_digit),
        b'a' => text.take_while(u8::is_ascii_alphabetic),
        _ => &[],
    };
    Some(class)
}
