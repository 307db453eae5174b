//! Parsers for the values of flags.

use std::ops::Range;

/// A count. As in grep, one too large to hold is as good as endless.
pub fn count(text: &str) -> Result<usize, String> {
    // Some systems' `wc -l` pads its count.
    let text = text.trim_ascii_start();
    let digits = text.strip_prefix('+').unwrap_or(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("expected a whole number, 0 or more".into());
    }
    Ok(digits.parse().unwrap_or(usize::MAX))
}

/// A count that may be negative, as that of grep's `-m` may.
pub fn limit(text: &str) -> Result<i128, String> {
    match text.strip_prefix('-') {
        Some(digits) => Ok(-(count(digits)? as i128)),
        None => Ok(count(text)? as i128),
    }
}

/// A number of bytes, perhaps with a binary suffix.
pub fn size(text: &str) -> Result<u64, String> {
    let suffix = "KMGT"
        .chars()
        .position(|unit| text.to_ascii_uppercase().ends_with(unit));
    let (digits, shift) = match suffix {
        Some(index) => (&text[..text.len() - 1], 10 * (index + 1)),
        None => (text, 0),
    };
    (digits.parse::<u64>().ok())
        .and_then(|number| number.checked_mul(1 << shift))
        .ok_or_else(|| "expected a number of bytes, such as 4096, 64K or 2G".into())
}

/// `START:END` or `START:`.
pub fn byte_range(text: &str) -> Result<Range<u64>, String> {
    let (start, end) = text.split_once(':').ok_or("expected START:END or START:")?;
    let range = size(start)?..if end.is_empty() { u64::MAX } else { size(end)? };
    if range.end < range.start {
        return Err("END lies before START".into());
    }
    Ok(range)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_suffixes_and_never_wrap() {
        assert_eq!(size("17"), Ok(17));
        assert_eq!(size("2k"), Ok(2048));
        assert_eq!(size("3G"), Ok(3 << 30));
        for bad in ["", "K", "-1", "1.5M", "99999999999T", "1é"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_range_may_be_open_or_empty_but_not_reversed() {
        assert_eq!(byte_range("5:"), Ok(5..u64::MAX));
        assert_eq!(byte_range("1K:1024"), Ok(1024..1024));
        for bad in ["5", ":5", "6:5", "1:2:3"] {
            assert!(byte_range(bad).is_err(), "{bad}");
        }
    }
}
