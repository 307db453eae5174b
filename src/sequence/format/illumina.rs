//! What Illumina's software writes into the header of a read.

/// The one or two indexes in `header`, a line that starts with its mark. They follow the name as in
/// `1:N:0:ACGT+TTGG` or `BC:Z:ACGT-TTGG`, or before CASAVA 1.8 end it as in `#ACGT/1`.
#[inline]
pub fn indexes_in(header: &[u8]) -> Option<&[u8]> {
    let header = header.trim_ascii_end();
    // From the end, since that is where they nearly always are.
    let words = header.rsplit(|&byte| byte <= b' ');
    words
        .clone()
        .find_map(after_colons)
        .or_else(|| words.clone().find_map(after_hash))
}

fn after_colons(word: &[u8]) -> Option<&[u8]> {
    let rest = match word {
        [b'0'..=b'9', b':', b'N' | b'Y', b':', rest @ ..] => {
            rest[rest.iter().position(|byte| !byte.is_ascii_digit())?..].strip_prefix(b":")?
        }
        _ => word.strip_prefix(b"BC:Z:")?,
    };
    leading_indexes(rest)
}

fn after_hash(word: &[u8]) -> Option<&[u8]> {
    leading_indexes(&word[word.iter().rposition(|&byte| byte == b'#')? + 1..])
}

fn leading_indexes(text: &[u8]) -> Option<&[u8]> {
    let is_part = |byte: &u8| {
        matches!(
            byte.to_ascii_uppercase(),
            b'A' | b'C' | b'G' | b'T' | b'N' | b'.' | b'+' | b'-' | b'_'
        )
    };
    let (indexes, rest) = text.split_at(text.iter().take_while(|byte| is_part(byte)).count());
    let is_whole = !rest.first().is_some_and(u8::is_ascii_alphanumeric);
    (is_whole && indexes.iter().any(u8::is_ascii_alphabetic)).then_some(indexes)
}

/// The first and the second of `indexes`, which may be empty.
#[inline]
pub fn split_indexes(indexes: &[u8]) -> [&[u8]; 2] {
    let mut parts = indexes.split(|byte| matches!(byte, b'+' | b'-' | b'_'));
    [parts.next(), parts.next()].map(Option::unwrap_or_default)
}

/// The lane in a name such as `A00123:8:HFLOWCELL:2:1101:5000:1000`, which may end in a UMI.
pub fn lane_of(name: &[u8]) -> Option<u32> {
    let mut fields = name.split(|&byte| byte == b':');
    match (fields.nth(3)?, fields.count()) {
        (&[digit @ b'1'..=b'9'], 3 | 4) => Some(u32::from(digit - b'0')),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indexes_are_found_wherever_tools_put_them() {
        for (header, expected) in [
            ("@A:1:F:2:3:4:5 1:N:0:ACGT+TTGG\r\n", Some("ACGT+TTGG")),
            ("@A:1:F:2:3:4:5:GGCC 2:Y:18:ACNT", Some("ACNT")),
            ("@SRR1.1 A:1:F:2:3:4:5 1:N:0:ACGT length=151", Some("ACGT")),
            ("@r\tRG:Z:a\tBC:Z:ACGT-TTGG\tQT:Z:#AAA", Some("ACGT-TTGG")),
            ("@HWI:6:73:941:1973#ACGTAC/1", Some("ACGTAC")),
            ("@HWI:6:73:941:1973#0/1", None),
            ("@A:1:F:2:3:4:5 1:N:0:12", None),
            ("@A:1:F:2:3:4:5 1:N:0:", None),
            ("@read#cancer", None),
        ] {
            assert_eq!(
                indexes_in(header.as_bytes()),
                expected.map(str::as_bytes),
                "{header}"
            );
        }
        assert_eq!(lane_of(b"A:1:F:2:3:4:5"), Some(2));
        assert_eq!(lane_of(b"HWI:6:73:9:1973"), None);
    }
}
