//! IPv4 and IPv6 addresses, CIDR blocks and ranges, read from bytes without allocating.
//!
//! Octets are decimal even with leading zeros. An IPv4-mapped IPv6 address, such as
//! `::ffff:1.2.3.4`, counts as its IPv4 address and as nothing else.

use memchr::memchr;

/// Every IPv4 address orders before every IPv6 address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Address {
    V4(u32),
    V6(u128),
}

impl Address {
    /// Reads all of `text` as an address, perhaps with a zone.
    pub fn parse(text: &[u8]) -> Option<Self> {
        parse_as_spelled(text).map(Self::unmapped)
    }

    /// As [`Address::parse`], but also with brackets and a port.
    pub fn parse_endpoint(text: &[u8]) -> Option<Self> {
        let unbracketed = |host: &[u8]| {
            let inner = host.strip_prefix(b"[").and_then(|it| it.strip_suffix(b"]"));
            Self::parse(inner.unwrap_or(host))
        };
        unbracketed(text).or_else(|| unbracketed(without_port(text)?))
    }

    pub fn unmapped(self) -> Self {
        match self {
            Self::V6(bits) if bits >> 32 == 0xFFFF => Self::V4(bits as u32),
            _ => self,
        }
    }
}

/// The addresses from a first to a last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Block {
    V4(u32, u32),
    V6(u128, u128),
}

impl Block {
    /// Reads an address, a CIDR block or a range. `None` if `text` starts with no address.
    pub fn parse(text: &[u8]) -> Option<Result<Self, &'static str>> {
        if let Some(address) = parse_as_spelled(text) {
            return Some(Ok(address.into()));
        }
        let cut = text.iter().position(|byte| matches!(byte, b'/' | b'-'))?;
        let first = parse_as_spelled(text[..cut].trim_ascii_end())?;
        let rest = text[cut + 1..].trim_ascii_start();
        Some(match (text[cut], parse_as_spelled(rest)) {
            (b'/', _) => Self::with_prefix(first, rest),
            (_, Some(last)) => Self::between(first, last),
            (_, None) => Err("the range does not end with an address"),
        })
    }

    fn with_prefix(address: Address, prefix: &[u8]) -> Result<Self, &'static str> {
        match (address, decimal(prefix)) {
            (Address::V4(bits), Some(len @ 0..=32)) => {
                let host = u32::MAX.checked_shr(len).unwrap_or(0);
                Ok(Self::V4(bits & !host, bits | host))
            }
            (Address::V6(bits), Some(len @ 0..=128)) => {
                let host = u128::MAX.checked_shr(len).unwrap_or(0);
                Self::between(Address::V6(bits & !host), Address::V6(bits | host))
            }
            (Address::V4(_), _) => Err("the prefix length must be from 0 to 32"),
            (Address::V6(_), _) => Err("the prefix length must be from 0 to 128"),
        }
    }

    fn between(first: Address, last: Address) -> Result<Self, &'static str> {
        match ((first.unmapped(), last.unmapped()), (first, last)) {
            ((Address::V4(first), Address::V4(last)), _) => {
                (first <= last).then_some(Self::V4(first, last))
            }
            (_, (Address::V6(first), Address::V6(last))) => {
                (first <= last).then_some(Self::V6(first, last))
            }
            _ => return Err("the range has one IPv4 end and one IPv6 end"),
        }
        .ok_or("the range ends before it starts")
    }
}

impl From<Address> for Block {
    fn from(address: Address) -> Self {
        match address.unmapped() {
            Address::V4(bits) => Self::V4(bits, bits),
            Address::V6(bits) => Self::V6(bits, bits),
        }
    }
}

/// The addresses that a condition names.
#[derive(Clone, Debug)]
pub struct AddressSet {
    /// First and last addresses, sorted and disjoint.
    ranges: Vec<(Address, Address)>,
}

impl AddressSet {
    /// Reads addresses, CIDR blocks and ranges, with commas between them.
    pub fn parse(list: &str) -> Result<AddressSet, String> {
        let mut ranges = Vec::new();
        for entry in list.split(',').map(str::trim) {
            ranges.push(match Block::parse(entry.as_bytes()) {
                Some(Ok(Block::V4(first, last))) => (Address::V4(first), Address::V4(last)),
                Some(Ok(Block::V6(first, last))) => (Address::V6(first), Address::V6(last)),
                Some(Err(cause)) => return Err(format!("'{entry}': {cause}")),
                None if entry.is_empty() => return Err("an address is missing".to_owned()),
                None => return Err(format!("'{entry}': {}", why_no_address(entry.as_bytes()))),
            });
        }
        ranges.sort_unstable();
        ranges.dedup_by(|later, kept| {
            let overlaps = later.0 <= kept.1;
            if overlaps {
                kept.1 = kept.1.max(later.1);
            }
            overlaps
        });
        Ok(AddressSet { ranges })
    }

    /// Whether all of `value` is an address in the set, perhaps with brackets, a zone or a port.
    pub fn holds(&self, value: &[u8]) -> bool {
        Address::parse_endpoint(value).is_some_and(|address| {
            let later = self.ranges.partition_point(|range| range.0 <= address);
            later > 0 && address <= self.ranges[later - 1].1
        })
    }
}

/// Whether all of `text` is an address, a slash and a prefix length.
pub fn is_cidr_block(text: &[u8]) -> bool {
    text.iter().rev().take(4).any(|&byte| byte == b'/') && matches!(Block::parse(text), Some(Ok(_)))
}

/// The cause to give for `text`, which [`Block::parse`] did not recognize.
pub(super) fn why_no_address(text: &[u8]) -> &'static str {
    match text.iter().all(|byte| b"0123456789./- ".contains(byte)) {
        true => "an IPv4 address is four numbers from 0 to 255",
        false => "not an IP address, a CIDR block or a range",
    }
}

/// What comes before the colon, if `text` ends with a colon and a port.
pub(super) fn without_port(text: &[u8]) -> Option<&[u8]> {
    let colon = text.iter().rposition(|&byte| byte == b':')?;
    (decimal(&text[colon + 1..])? <= 0xFFFF).then_some(&text[..colon])
}

fn decimal(text: &[u8]) -> Option<u32> {
    let is_number = (1..=5).contains(&text.len()) && text.iter().all(u8::is_ascii_digit);
    let append = |number, digit: &u8| number * 10 + u32::from(digit & 15);
    is_number.then(|| text.iter().fold(0, append))
}

fn parse_as_spelled(text: &[u8]) -> Option<Address> {
    if let Some((bits, len)) = leading_ipv4(text) {
        return (len == text.len()).then_some(Address::V4(bits));
    }
    let (address, zone) = text.split_at(memchr(b'%', text).unwrap_or(text.len()));
    let is_in_zone = |byte: &u8| byte.is_ascii_alphanumeric() || b"._-".contains(byte);
    let is_zone = zone.len() != 1 && zone.iter().skip(1).all(is_in_zone);
    parse_ipv6(address).filter(|_| is_zone).map(Address::V6)
}

/// The IPv4 address with which `text` starts, and its length. No digit follows it.
#[inline(always)]
pub(super) fn leading_ipv4(text: &[u8]) -> Option<(u32, usize)> {
    let mut padded = [0; 20];
    let bytes = text.first_chunk().unwrap_or_else(|| {
        padded[..text.len()].copy_from_slice(text);
        &padded
    });
    // The lengths of octets cannot be predicted, so no branch depends on them.
    let (mut bits, mut at) = (0, 0);
    for octet in 0..4 {
        let digits = u32::from_le_bytes(*bytes[at..].first_chunk()?) ^ 0x3030_3030;
        let others = (digits.wrapping_add(0x7676_7676) | digits) & 0x8080_8080;
        let len = others.trailing_zeros() as usize / 8;
        if !(1..=3).contains(&len) || octet < 3 && bytes[at + len] != b'.' {
            return None;
        }
        let [_, hundreds, tens, ones] = (digits << (32 - 8 * len)).to_le_bytes().map(u32::from);
        let value = hundreds * 100 + tens * 10 + ones;
        if value > 255 {
            return None;
        }
        (bits, at) = (bits << 8 | value, at + len + 1);
    }
    Some((bits, at - 1))
}

/// Reads all of `text` as an IPv6 address without a zone.
pub(super) fn parse_ipv6(text: &[u8]) -> Option<u128> {
    let (mut groups, mut count) = ([0; 8], 0);
    let (mut rest, mut gap) = match text.strip_prefix(b"::") {
        Some(rest) => (rest, Some(0)),
        None => (text, None),
    };
    while !rest.is_empty() {
        let digits = rest.iter().take(4);
        let digits = digits.map_while(|&byte| char::from(byte).to_digit(16));
        let (len, group) = digits.fold((0, 0), |(len, group), it| (len + 1, group << 4 | it));
        *groups.get_mut(count).filter(|_| len > 0)? = group;
        count += 1;
        rest = match &rest[len..] {
            [] => &[],
            [b':', b':', later @ ..] if gap.is_none() => {
                gap = Some(count);
                later
            }
            [b':', later @ ..] if !later.is_empty() => later,
            _ => {
                let (bits, _) = leading_ipv4(rest).filter(|&(_, len)| len == rest.len())?;
                groups[count - 1] = bits >> 16;
                *groups.get_mut(count)? = bits & 0xFFFF;
                count += 1;
                &[]
            }
        };
    }
    if gap.is_some() == (count == 8) {
        return None;
    }
    groups[gap.unwrap_or(8)..].rotate_right(8 - count);
    let append = |bits, &group| bits << 16 | u128::from(group);
    Some(groups.iter().fold(0, append))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_whole_values() {
        let list = "10.9.9.9/8, ::1,10.1.0.0/16, 1.2.3.4 - 1.2.3.9, fe80::/10, ::ffff:7.0.0.0/120";
        let set = AddressSet::parse(list).unwrap();
        let held = "10.0.0.0 10.255.255.255 1.2.3.9:443 [::1]:443 [::1] 0::01 FE80::1%eth0 \
            [fe80::1%2]:80 ::ffff:10.0.0.1 ::ffff:a00:1 ::ffff:10.0.0.1:80 010.0.0.001 7.0.0.255";
        for value in held.split(' ') {
            assert!(set.holds(value.as_bytes()), "{value}");
        }
        let others = " 11.0.0.0 1.2.3.10 10.0.0.1x 10.0.0.1: 10.0.0.1:65536 10.0.0.256 10.0.0 \
            10.0.0.0/8 ::2 ::1% ::10.0.0.1 7.0.1.0";
        for value in others.split(' ') {
            assert!(!set.holds(value.as_bytes()), "{value}");
        }
        assert!(!AddressSet::parse("::/0").unwrap().holds(b"1.2.3.4"));
    }

    #[test]
    fn an_error_names_the_entry_and_the_cause() {
        for expected in [
            "'10.0.0.0/33': the prefix length must be from 0 to 32",
            "'1.2.3.400': an IPv4 address is four numbers from 0 to 255",
            "'::2-::1': the range ends before it starts",
            "'1.2.3.4-::1': the range has one IPv4 end and one IPv6 end",
            "'lan': not an IP address, a CIDR block or a range",
        ] {
            let list = format!("::1, {}", expected.split('\'').nth(1).unwrap());
            assert_eq!(AddressSet::parse(&list).unwrap_err(), expected);
        }
        let error = AddressSet::parse("::1,").unwrap_err();
        assert_eq!(error, "an address is missing");
    }

    #[test]
    fn only_a_valid_prefix_makes_a_cidr_block() {
        let texts = ["1.0.0.0/8", "::1/128", "1.0.0.0", "1.0.0.0/33", "1/2", ""];
        let answers = texts.map(|text| is_cidr_block(text.as_bytes()));
        assert_eq!(answers, [true, true, false, false, false, false]);
    }

    #[test]
    fn ipv6_is_read_as_the_standard_library_reads_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = [
            "1:", "2:3:4:", "aB:", "fFf9", "5", ":", "::", "1.2.3.4", "g",
        ];
        let mut valid = 0;
        for _ in 0..50_000 {
            let len = random.usize(..9);
            let text = String::from_iter((0..len).map(|_| random.choice(pieces).unwrap()));
            let expected = text.parse::<std::net::Ipv6Addr>().ok().map(u128::from);
            assert_eq!(parse_ipv6(text.as_bytes()), expected, "{text}");
            valid += usize::from(expected.is_some());
        }
        assert!(valid > 1000, "{valid}");
    }
}
