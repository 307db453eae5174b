//! Compares decimal numbers by their digits, so that ids of 19 digits are as exact as small counts.

use std::cmp::Ordering;

/// A number that many others are compared with.
pub(super) struct Number {
    text: Box<[u8]>,
    as_u64: Option<u64>,
}

impl Number {
    pub fn new(text: &[u8]) -> Self {
        Self {
            text: text.into(),
            as_u64: parse_u64(text),
        }
    }

    /// How `other` compares with this, if both are numbers.
    #[inline]
    pub fn order_of(&self, other: &[u8]) -> Option<Ordering> {
        // Most fields are counts, for which this takes a fifth of the work.
        if let Some((other, own)) = parse_u64(other).zip(self.as_u64) {
            return Some(other.cmp(&own));
        }
        Some(Decimal::parse(other)?.compare(&Decimal::parse(&self.text)?))
    }
}

/// The value of 1 to 19 digits.
#[inline]
fn parse_u64(text: &[u8]) -> Option<u64> {
    (1..=19).contains(&text.len()).then_some(())?;
    (text.iter()).try_fold(0, |count, digit| {
        Some(count * 10 + u64::from(char::from(*digit).to_digit(10)?))
    })
}

/// The number `sign × 0.DIGITS × 10^exponent`, whose first digit is not 0.
#[derive(Clone, Copy)]
pub(super) struct Decimal<'t> {
    /// -1, 0 or 1.
    sign: i8,
    exponent: i64,
    /// The digits before and after the point of the text.
    digits: [&'t [u8]; 2],
}

impl<'t> Decimal<'t> {
    /// `None` unless all of `text` is a number, such as `12`, `-0.5`, `+007`, `.5` or `1e3`.
    #[inline]
    pub fn parse(text: &'t [u8]) -> Option<Self> {
        let (sign, text) = split_sign(text);
        let (whole, rest) = split_digits(text);
        let (fraction, rest) = rest
            .strip_prefix(b".")
            .map_or((&[][..], rest), split_digits);
        let power = match rest {
            _ if whole.is_empty() && fraction.is_empty() => return None,
            [] => 0,
            [b'e' | b'E', rest @ ..] => parse_power(rest)?,
            _ => return None,
        };
        let (digits, exponent) = match without_zeros(whole) {
            [] => {
                let rest = without_zeros(fraction);
                ([rest, &[]], rest.len() as i64 - fraction.len() as i64)
            }
            whole => ([whole, fraction], whole.len() as i64),
        };
        Some(Self {
            sign: if digits[0].is_empty() { 0 } else { sign },
            exponent: exponent.saturating_add(power),
            digits,
        })
    }

    #[inline]
    pub fn compare(&self, other: &Decimal<'_>) -> Ordering {
        if self.sign != other.sign || self.sign == 0 {
            return self.sign.cmp(&other.sign);
        }
        let by_digits = || {
            let mut pairs =
                (0..self.len().max(other.len())).map(|at| (self.digit(at), other.digit(at)));
            (pairs.find(|(own, its)| own != its))
                .map_or(Ordering::Equal, |(own, its)| own.cmp(&its))
        };
        let by_size = self.exponent.cmp(&other.exponent).then_with(by_digits);
        match self.sign {
            1 => by_size,
            _ => by_size.reverse(),
        }
    }

    fn len(&self) -> usize {
        self.digits[0].len() + self.digits[1].len()
    }

    #[inline]
    fn digit(&self, at: usize) -> u8 {
        let [first, second] = self.digits;
        *(first.get(at).or_else(|| second.get(at - first.len()))).unwrap_or(&b'0')
    }
}

#[inline]
fn split_sign(text: &[u8]) -> (i8, &[u8]) {
    match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    }
}

#[inline]
fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|it| it.is_ascii_digit()).count())
}

#[inline]
fn without_zeros(digits: &[u8]) -> &[u8] {
    &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..]
}

fn parse_power(text: &[u8]) -> Option<i64> {
    let (sign, text) = split_sign(text);
    let (digits @ [_, ..], []) = split_digits(text) else {
        return None;
    };
    let append =
        |size: i64, digit: &u8| size.saturating_mul(10).saturating_add((digit & 15).into());
    Some(i64::from(sign) * digits.iter().fold(0, append))
}
