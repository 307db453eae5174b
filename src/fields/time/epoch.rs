//! Reads a number as a time since the Unix epoch, exactly: it uses no floating point.

use super::cursor::Cursor;
use super::stamp::{SECOND, Time};

/// 1980. A smaller number is more likely a duration or a count.
const EARLIEST: Time = 315_532_800 * SECOND;

/// A decimal number without a sign, such as `17`, `1.7` or `1.7e9`.
pub struct Number<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

impl<'a> Number<'a> {
    pub fn read(text: &mut Cursor<'a>) -> Option<Number<'a>> {
        let digits = |text: &mut Cursor<'a>| {
            Some(text.take_while(u8::is_ascii_digit)).filter(|digits| !digits.is_empty())
        };
        let whole = digits(text)?;
        let fraction = text.attempt(|text| text.byte(b'.').and_then(|()| digits(text)));
        let exponent = text.attempt(|text| {
            text.byte(b'e').or_else(|| text.byte(b'E'))?;
            text.byte(b'+');
            text.one_or_two_digits()
        });
        Some(Number {
            whole,
            fraction: fraction.unwrap_or_default(),
            exponent: exponent.unwrap_or(0).into(),
        })
    }

    /// The number that is all of `text`.
    pub fn parse(text: &'a [u8]) -> Option<Number<'a>> {
        let mut text = Cursor(text);
        Number::read(&mut text).filter(|_| text.0.is_empty())
    }

    /// As seconds, milli-, micro- or nanoseconds: whichever gives a time from 1980 to 2262.
    pub fn as_time(&self) -> Option<Time> {
        let zeros = self
            .whole
            .iter()
            .take_while(|&&digit| digit == b'0')
            .count();
        let power = match (self.whole.len() - zeros) as i64 + self.exponent {
            9..=10 => 9,
            12..=13 => 6,
            15..=16 => 3,
            18..=19 => 0,
            _ => return None,
        };
        self.times_ten_to(power).filter(|&time| time >= EARLIEST)
    }

    /// As seconds, however small or large.
    pub fn as_seconds(&self) -> Time {
        self.times_ten_to(9).unwrap_or(Time::MAX)
    }

    /// Rounded down, or `None` if it overflows.
    fn times_ten_to(&self, power: i64) -> Option<i64> {
        let places = (self.exponent + power) as usize;
        let fraction = &self.fraction[..places.min(self.fraction.len())];
        let append =
            |value: i64, digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
        let value = self.whole.iter().try_fold(0, append)?;
        let value = fraction.iter().try_fold(value, append)?;
        value.checked_mul(10_i64.checked_pow((places - fraction.len()) as u32)?)
    }
}
