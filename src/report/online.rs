//! What the online detector prints: a line or a JSON message for each match.

use super::escape::write_known_name;
use super::file_name::NameStyle;
use super::json::{write_data, write_string};
use crate::scan::online::EndSink;
use crate::scan::search::Name;

/// How the ends of matches are printed.
pub enum EndFormat {
    /// With whether the name of some pattern holds a control character.
    Text(NameStyle, bool),
    Json,
}

impl EndSink for EndFormat {
    fn prefix(&self, name: Name<'_>) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Self::Text(file_names, _) if name.is_shown => {
                file_names.write(name.path, b'\t', &mut out)
            }
            Self::Text(..) => {}
            Self::Json => {
                out.extend_from_slice(br#"{"type":"match","data":{"path":"#);
                write_data(name.path, &mut out);
            }
        }
        out
    }

    #[inline]
    fn end(&self, start: Option<u64>, end: u64, pattern_name: &[u8], out: &mut Vec<u8>) {
        let number = |number: u64, out: &mut Vec<u8>| {
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
        };
        match self {
            Self::Text(_, has_odd_names) => {
                if let Some(start) = start {
                    number(start, out);
                    out.push(b'\t');
                }
                number(end, out);
                out.push(b'\t');
                write_known_name(pattern_name, *has_odd_names, out);
            }
            Self::Json => {
                if let Some(start) = start {
                    out.extend_from_slice(br#","start":"#);
                    number(start, out);
                }
                out.extend_from_slice(br#","end":"#);
                number(end, out);
                out.extend_from_slice(br#","name":"#);
                write_string(pattern_name, out);
                out.extend_from_slice(b"}}");
            }
        }
        out.push(b'\n');
    }
}
