//! Keeps names and values from breaking the rows and columns of text output.
//!
//! A tab, line feed or carriage return becomes `\t`, `\n` or `\r`, and any other byte that has to go
//! becomes `\xNN`. A backslash stays as it is, so that patterns and ordinary names read as they were
//! written. JSON and `-Z` give names exactly.

/// Appends the name of a file, member, record or rule, with its control characters escaped.
#[inline]
pub fn write_name(name: &[u8], out: &mut Vec<u8>) {
    write_escaped(name, |byte| byte.is_ascii_control(), out);
}

/// As [`write_name`], for a loop that has asked once whether any of its names `may_be_odd`.
#[inline]
pub fn write_known_name(name: &[u8], may_be_odd: bool, out: &mut Vec<u8>) {
    match may_be_odd {
        true => write_name(name, out),
        false => out.extend_from_slice(name),
    }
}

/// Appends `text`, with the bytes escaped that `is_special` picks among the control characters.
#[inline]
pub fn write_escaped(text: &[u8], is_special: impl Fn(u8) -> bool, out: &mut Vec<u8>) {
    // The copy is what gets checked, since mapped bytes can change.
    let start = out.len();
    out.extend_from_slice(text);
    if (out[start..].iter()).fold(false, |any, &byte| any | is_special(byte)) {
        for byte in out.split_off(start) {
            match is_special(byte) {
                true => out.extend(byte.escape_ascii()),
                false => out.push(byte),
            }
        }
    }
}
