//! Reads one entry of a threat list, defanged or not, or says why it is none.

use memchr::{memchr, memchr3};

use super::tokens::{HASH_LENGTHS, label_character};
use crate::fields::addresses::{Address, Block, why_no_address, without_port};

/// DNS allows 253 characters, each of which may take four bytes as it is written.
const LONGEST_DOMAIN: usize = 4 * 253;

pub enum Indicator<'t> {
    Block(Block),
    Domain(&'t [u8]),
    Hash(&'t [u8]),
}

pub struct Entry<'t> {
    pub indicator: Indicator<'t>,
    /// Whether a port or the rest of a URL was left out.
    pub is_cut_to_host: bool,
}

/// Reads all of `text`. `buffer` holds it with its defanging undone.
pub fn parse_entry<'t>(text: &'t [u8], buffer: &'t mut Vec<u8>) -> Result<Entry<'t>, &'static str> {
    let text = refang(text, buffer);
    let entry = |indicator, is_cut_to_host| Entry {
        indicator,
        is_cut_to_host,
    };
    // No early exit, so that the loop is vectorized.
    let is_hex = |text: &[u8]| (text.iter()).fold(true, |all, it| all & it.is_ascii_hexdigit());
    if text.len() >= 16 && is_hex(text) {
        return match HASH_LENGTHS.contains(&text.len()) {
            true => Ok(entry(Indicator::Hash(text), false)),
            false => Err("a hash has 32, 40, 56, 64, 96 or 128 hex digits"),
        };
    }
    let has_path = || {
        let after_slash = memchr(b'/', text).and_then(|slash| text.get(slash + 1));
        after_slash.is_some_and(u8::is_ascii_alphabetic)
    };
    let block_error = match Block::parse(text) {
        Some(Ok(block)) => return Ok(entry(Indicator::Block(block), false)),
        Some(Err(cause)) if memchr(b'/', text).is_some() && !has_path() => return Err(cause),
        other => other.and_then(Result::err),
    };
    if let Some(domain) = domain(text) {
        return Ok(entry(Indicator::Domain(domain), false));
    }
    // A space could hide a second entry in what looks like a path.
    if !text.iter().any(u8::is_ascii_whitespace) || after_scheme(text).is_some() {
        let host = authority(text);
        if let Some(address) = Address::parse_endpoint(host) {
            let is_cut = host.len() < text.len() || !host.ends_with(b"]");
            return Ok(entry(Indicator::Block(address.into()), is_cut));
        }
        if let Some(domain) = domain(without_port(host).unwrap_or(host)) {
            return Ok(entry(Indicator::Domain(domain), true));
        }
    }
    let is_numeric = text.contains(&b'.') && !text.iter().any(u8::is_ascii_alphabetic);
    Err(block_error.unwrap_or(match is_numeric {
        true => why_no_address(text),
        false => "not an address, a block, a range, a domain or a hash",
    }))
}

pub fn is_entry(text: &[u8]) -> bool {
    parse_entry(text, &mut Vec::new()).is_ok()
}

fn refang<'t>(text: &'t [u8], buffer: &'t mut Vec<u8>) -> &'t [u8] {
    if memchr3(b'[', b'(', b'{', text).is_none() {
        return text;
    }
    buffer.clear();
    let mut rest = text;
    while let Some((first, later)) = rest.split_first() {
        let closing = b"[({"
            .iter()
            .position(|it| it == first)
            .map(|it| b"])}"[it]);
        let len = closing.and_then(|closing| later.iter().take(4).position(|&it| it == closing));
        let (plain, skipped) = match len.map(|len| &later[..len]) {
            Some(inner @ (b"." | b":" | b"/" | b"://")) => (inner, inner.len() + 2),
            Some(inner) if inner.eq_ignore_ascii_case(b"dot") => (&b"."[..], 5),
            _ => (&rest[..1], 1),
        };
        buffer.extend(plain);
        rest = &rest[skipped..];
    }
    buffer
}

fn after_scheme(text: &[u8]) -> Option<&[u8]> {
    let is_in_scheme = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-*".contains(byte);
    text[text.iter().take_while(is_in_scheme).count()..].strip_prefix(b"://")
}

/// The host and port of a URL. Only after a scheme is a user's name dropped, since a mail address
/// does not stand for its provider.
fn authority(url: &[u8]) -> &[u8] {
    let after_scheme = after_scheme(url);
    let rest = after_scheme.unwrap_or(url);
    let authority = &rest[..memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len())];
    let at_sign = after_scheme.and(authority.iter().rposition(|&byte| byte == b'@'));
    &authority[at_sign.map_or(0, |at| at + 1)..]
}

/// `text` without a wildcard and outer dots, if it is a domain that a token can match.
fn domain(text: &[u8]) -> Option<&[u8]> {
    let text = (text.strip_prefix(b"*.").or(text.strip_prefix(b"."))).unwrap_or(text);
    let text = text.strip_suffix(b".").unwrap_or(text);
    let (mut at, mut label_start) = (0, 0);
    while let Some(&byte) = text.get(at) {
        if at == label_start && matches!(byte, b'.' | b'-') {
            return None;
        }
        if byte == b'.' {
            (at, label_start) = (at + 1, at + 1);
        } else {
            at += label_character(&text[at..])?;
        }
    }
    let ends_well = matches!(text[label_start..], [first, .., last]
        if (first.is_ascii_alphabetic() || !first.is_ascii()) && !b"-_".contains(&last));
    (label_start > 0 && ends_well && text.len() <= LONGEST_DOMAIN).then_some(text)
}
