//! Reads the date before a time of day, from right to left. It looks at a bounded number of bytes.

use super::cursor::decimal;
use super::stamp::Day;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// What the form of a date asks of the time after it.
#[derive(Clone, Copy, PartialEq)]
pub enum Expects {
    Minutes,
    Seconds,
    /// `Mar 14`: seconds, and after a weekday perhaps a year.
    SecondsAndPerhapsYear,
    /// `03-14`: seconds and milliseconds.
    Logcat,
    /// `20250314-`: seconds, and the numbers may lack their leading zeros.
    Unpadded,
}

/// The text before what has been read. After a read that fails, its position is unspecified.
#[derive(Clone, Copy)]
pub struct Before<'a>(pub &'a [u8]);

impl Before<'_> {
    /// The date that ends here, with the mark that separates it from the time.
    #[inline(always)]
    pub fn date(&mut self) -> Option<(Day, Expects)> {
        let separator = self.one_of(b" T:\t_-t")?;
        if separator == b' ' {
            // An hour of one digit may be padded with a space.
            self.one_of(b" ");
        }
        let Some(last) = self.digits::<2>() else {
            return (separator == b' ').then(|| self.short_date())?;
        };
        match (self.0, separator) {
            ([.., b'0'..=b'9'], _) => self.date_ending_in_long_number(last, separator),
            (_, b':') => None,
            ([.., b'0'..=b'9', b'-' | b'/' | b'.'], _) => self.numeric_date(last, separator),
            (_, b' ') => self.month_and_day(last),
            _ => None,
        }
    }

    /// A date that ends in one digit or in a month: `2025/3/4`, `Mar  4`, `14 Mar`, `14-Mar`.
    fn short_date(&mut self) -> Option<(Day, Expects)> {
        if let Some(day) = self.digits::<1>() {
            return match self.0 {
                [.., b'0'..=b'9', b'-' | b'/' | b'.'] => self.numeric_date(day, b' '),
                _ => self.month_and_day(day),
            };
        }
        let month = self.month()?;
        let expects = match self.one_of(b" -")? {
            b'-' => Expects::Minutes,
            _ => Expects::Seconds,
        };
        let day = self.short_number()?;
        self.at_token_start()
            .then_some((Day::new(None, month, day), expects))
    }

    /// `2025-03-14`, `2025/03/14`, `2025.03.14`, or `03-14` at the start of the line.
    #[inline(always)]
    fn numeric_date(&mut self, day: u32, separator: u8) -> Option<(Day, Expects)> {
        let mark = self.one_of(b"-/.")?;
        let month = self.short_number()?;
        if self.0.is_empty() && mark == b'-' && separator == b' ' {
            return Some((Day::new(None, month, day), Expects::Logcat));
        }
        self.one_of(&[mark])?;
        let day = Day::new(Some(self.digits::<4>()?), month, day);
        match (self.0, separator) {
            ([.., b'0'..=b'9'], _) => None,
            // The name of a rotated file: `app.log.2025-03-14_12:00:00`.
            ([.., b'.'], b'_') => None,
            // `2025-03-14-05:00` is a date and a zone.
            (_, b'-') => Some((day, Expects::Seconds)),
            _ => Some((day, Expects::Minutes)),
        }
    }

    /// `Mar 14` or `Mar-14`.
    #[inline(always)]
    fn month_and_day(&mut self, day: u32) -> Option<(Day, Expects)> {
        let mark = self.one_of(b" -")?;
        self.one_of(b" ");
        let month = self.month()?;
        // In `14 Mar 25`, either number may be the day.
        let mut earlier = *self;
        let is_ambiguous = earlier.one_of(&[mark]).is_some()
            && earlier.digits::<2>().is_some_and(|day| day <= 31)
            && matches!(earlier.0, [] | [.., b' ' | b'[' | b'"']);
        (!is_ambiguous).then_some((Day::new(None, month, day), Expects::SecondsAndPerhapsYear))
    }

    /// A date that ends in a year, `20250314`, or glog's `I0314`. `last` is its last two digits.
    #[inline(always)]
    fn date_ending_in_long_number(&mut self, last: u32, separator: u8) -> Option<(Day, Expects)> {
        let middle = self.digits::<2>()?;
        let year = Some(middle * 100 + last);
        match (self.0, separator) {
            ([.., b'0'..=b'9'], b' ' | b'T' | b'-') => {
                let expects = if separator == b'-' {
                    Expects::Unpadded
                } else {
                    Expects::Seconds
                };
                Some((Day::new(Some(self.compact_year()?), middle, last), expects))
            }
            ([.., b'I' | b'W' | b'E' | b'F'], b' ') => {
                self.one_of(b"IWEF");
                self.at_token_start()
                    .then_some((Day::new(None, middle, last), Expects::Seconds))
            }
            ([.., b'0'..=b'9' | b',', b' '], b' ') => {
                self.one_of(b" ");
                self.one_of(b",");
                let day = self.short_number()?;
                self.one_of(b" ")?;
                self.one_of(b" ");
                Some((Day::new(year, self.month()?, day), Expects::Minutes))
            }
            (_, b' ' | b':') => {
                let mark = self.one_of(b"/ -")?;
                let month = self.month()?;
                self.one_of(&[mark])?;
                let day = Day::new(year, month, self.short_number()?);
                (!self.at_digit()).then_some((day, Expects::Minutes))
            }
            _ => None,
        }
    }

    /// The year of `20250314`, with glog's letter before it. The range rules out most other numbers.
    fn compact_year(&mut self) -> Option<u32> {
        let year = self.digits::<4>()?;
        self.one_of(b"IWEF");
        ((1970..2100).contains(&year) && self.at_token_start()).then_some(year)
    }

    /// Reads the weekday before a date, as in `Fri ` or `Friday, `, if there is one.
    #[inline(always)]
    pub fn weekday(&mut self) -> bool {
        let mut earlier = *self;
        if earlier.one_of(b" ").is_none() {
            return false;
        }
        earlier.one_of(b" ");
        earlier.one_of(b",");
        let found = earlier.name(&WEEKDAYS).is_some();
        if found {
            *self = earlier;
        }
        found
    }

    #[inline(always)]
    fn month(&mut self) -> Option<u32> {
        if let Some((rest, &[a, b, c])) = self.0.split_last_chunk()
            && !rest.last().is_some_and(u8::is_ascii_alphabetic)
        {
            self.0 = rest;
            return month_of_abbreviation([a, b, c]);
        }
        self.name(&MONTHS)
    }

    /// Reads one of `names` or its first three letters, in any case, and gives its number from 1.
    fn name(&mut self, names: &[&str]) -> Option<u32> {
        let letters = self.0.iter().rev().take(10);
        let len = letters
            .take_while(|byte| byte.is_ascii_alphabetic())
            .count();
        let word;
        (self.0, word) = self.0.split_at(self.0.len() - len);
        let index = names.iter().position(|name| {
            let name = if len == 3 { &name[..3] } else { name };
            word.eq_ignore_ascii_case(name.as_bytes())
        })?;
        Some(index as u32 + 1)
    }

    /// One or two digits. If there are none, nothing is consumed.
    #[inline(always)]
    pub fn short_number(&mut self) -> Option<u32> {
        self.digits::<2>().or_else(|| self.digits::<1>())
    }

    #[inline(always)]
    fn digits<const N: usize>(&mut self) -> Option<u32> {
        let (rest, digits) = self.0.split_last_chunk::<N>()?;
        let value = decimal(digits)?;
        self.0 = rest;
        Some(value)
    }

    #[inline(always)]
    fn one_of<const N: usize>(&mut self, marks: &[u8; N]) -> Option<u8> {
        let (&last, rest) = self.0.split_last()?;
        marks.iter().find(|&&mark| mark == last)?;
        self.0 = rest;
        Some(last)
    }

    fn at_digit(self) -> bool {
        self.0.last().is_some_and(u8::is_ascii_digit)
    }

    fn at_token_start(self) -> bool {
        !self.0.last().is_some_and(u8::is_ascii_alphanumeric)
    }
}

/// Most timestamps with a month's name come here, so it avoids a search of `MONTHS`.
#[inline(always)]
fn month_of_abbreviation(letters: [u8; 3]) -> Option<u32> {
    const LOWER_CASE: u8 = 0x20;
    Some(match &letters.map(|letter| letter | LOWER_CASE) {
        b"jan" => 1,
        b"feb" => 2,
        b"mar" => 3,
        b"apr" => 4,
        b"may" => 5,
        b"jun" => 6,
        b"jul" => 7,
        b"aug" => 8,
        b"sep" => 9,
        b"oct" => 10,
        b"nov" => 11,
        b"dec" => 12,
        _ => return None,
    })
}
