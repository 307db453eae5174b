//! The values that all JSON output shares, in ripgrep's schema.

use std::io::Write;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use crate::scan::outcome::Stats;

/// Appends `text` as a JSON string, with U+FFFD for what is not UTF-8.
pub fn write_string(text: &[u8], out: &mut Vec<u8>) {
    // Writing to a vector cannot fail.
    let _ = serde_json::to_writer(out, &String::from_utf8_lossy(text));
}

/// Appends `{"text":...}`, or `{"bytes":...}` in Base64 if `bytes` are not UTF-8.
pub fn write_data(bytes: &[u8], out: &mut Vec<u8>) {
    if let Ok(text) = str::from_utf8(bytes) {
        out.extend_from_slice(br#"{"text":"#);
        let _ = serde_json::to_writer(&mut *out, text);
    } else {
        out.extend_from_slice(br#"{"bytes":""#);
        out.extend_from_slice(BASE64.encode(bytes).as_bytes());
        out.push(b'"');
    }
    out.push(b'}');
}

/// Appends `key`, which holds all the punctuation before the value, and a number or `null`.
pub fn write_number(key: &str, number: Option<u64>, out: &mut Vec<u8>) {
    out.extend_from_slice(key.as_bytes());
    let mut digits = itoa::Buffer::new();
    out.extend_from_slice(
        number
            .map_or("null", |number| digits.format(number))
            .as_bytes(),
    );
}

/// Appends a comma and `key`, which must hold nothing that JSON escapes.
#[inline]
pub fn write_key(key: &str, out: &mut Vec<u8>) {
    for part in [",\"", key, "\":"] {
        out.extend_from_slice(part.as_bytes());
    }
}

/// Appends the member `stats`.
pub fn write_stats(stats: &Stats, out: &mut Vec<u8>) {
    write_duration(r#","stats":{"elapsed":"#, stats.elapsed, out);
    for (key, number) in [
        (r#","searches":"#, stats.searches),
        (r#","searches_with_match":"#, stats.searches_with_match),
        (r#","bytes_searched":"#, stats.bytes_searched),
        (r#","bytes_printed":"#, stats.bytes_printed),
        (
            r#","matched_lines":"#,
            stats.matched_lines + stats.joined_lines,
        ),
        (r#","matches":"#, stats.matches),
    ] {
        write_number(key, Some(number), out);
    }
    out.push(b'}');
}

/// The message that ends a run which took `elapsed`.
pub fn summary(stats: &Stats, elapsed: Duration) -> Vec<u8> {
    let mut out = Vec::new();
    write_duration(
        r#"{"type":"summary","data":{"elapsed_total":"#,
        elapsed,
        &mut out,
    );
    write_stats(stats, &mut out);
    out.extend_from_slice(b"}}\n");
    out
}

fn write_duration(key: &str, time: Duration, out: &mut Vec<u8>) {
    let (secs, nanos, human) = (time.as_secs(), time.subsec_nanos(), time.as_secs_f64());
    let _ = write!(
        out,
        r#"{key}{{"secs":{secs},"nanos":{nanos},"human":"{human:.6}s"}}"#
    );
}

/// Appends a string, or `null`, or as [`write_data`] what is not UTF-8.
#[inline]
pub fn write_value(bytes: Option<&[u8]>, out: &mut Vec<u8>) {
    let Some(bytes) = bytes else {
        return out.extend_from_slice(b"null");
    };
    let start = out.len();
    if write_ascii(bytes, out).is_none() {
        out.truncate(start);
        // The copy is what gets checked, since mapped bytes can change.
        let copy = bytes.to_vec();
        match str::from_utf8(&copy) {
            Ok(_) => write_string(&copy, out),
            Err(_) => write_data(&copy, out),
        }
    }
}

/// Appends printable ASCII as a string, and fails at any other byte. It takes a word at a time, since most values
/// are too short for vectors.
#[inline]
fn write_ascii(mut text: &[u8], out: &mut Vec<u8>) -> Option<()> {
    const ONES: u64 = u64::MAX / 0xFF;
    out.push(b'"');
    while !text.is_empty() {
        let (word, len) = match text.first_chunk() {
            Some(bytes) => (u64::from_le_bytes(*bytes), 8),
            None => (
                (text.iter()).rfold(0, |word, &byte| word << 8 | u64::from(byte)),
                text.len(),
            ),
        };
        let [quotes, backslashes] =
            b"\"\\".map(|it| (word ^ (ONES * u64::from(it))).wrapping_sub(ONES));
        let controls = word.wrapping_sub(ONES * 0x20);
        // Only the lowest mark is exact. The zeros after a short word count as controls.
        let plain =
            ((word | quotes | backslashes | controls) & (ONES << 7)).trailing_zeros() as usize / 8;
        out.extend_from_slice(&word.to_le_bytes());
        out.truncate(out.len() - 8 + plain);
        text = &text[plain..];
        if plain < len {
            let byte = Some((word >> (8 * plain)) as u8).filter(|it| b"\"\\".contains(it))?;
            out.extend_from_slice(&[b'\\', byte]);
            text = &text[1..];
        }
    }
    out.push(b'"');
    Some(())
}
