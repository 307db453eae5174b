//! Sequence hits as BED, as JSON Lines, or through a template.

use std::cell::RefCell;

use thread_local::ThreadLocal;

use super::escape::write_known_name;
use super::json;
use super::lines::{write_groups, write_own_key};
use crate::matcher::{FoundGroups, Placeholder, Template};
use crate::scan::search::Name;
use crate::sequence::Strand;
use crate::sequence::motifs::alignment::{Operation, write_cigar};
use crate::sequence::motifs::trace::{Trace, Tracer};
use crate::sequence::scan::RecordHit;
use crate::sequence::search::{HitSink, TEXT_END};

/// What a template can name besides the groups, which come first where they share a name.
pub const HIT_VALUES: [&str; 9] = [
    "record", "start", "end", "pattern", "rule", "distance", "strand", "cigar", "file",
];

/// How hits are printed.
#[derive(Clone, Debug)]
pub enum HitFormat {
    Bed,
    Json,
    /// JSON with the groups as a further member.
    JsonWithGroups,
    /// JSON of the groups alone.
    Fields,
    Template(Template),
    /// A template's text, to be counted.
    Counted(Template),
}

/// A format, and what is added to it.
#[derive(Clone, Debug)]
pub struct HitStyle {
    pub format: HitFormat,
    pub shows_cigar: bool,
    /// Whether the name of the file is the last column.
    pub shows_file: bool,
    /// Whether a hit over the origin of a circle is printed as two.
    pub cuts_at_origin: bool,
}

impl HitStyle {
    pub fn template(&self) -> Option<&Template> {
        match &self.format {
            HitFormat::Template(template) | HitFormat::Counted(template) => Some(template),
            _ => None,
        }
    }
}

/// Prints hits.
pub struct HitPrinter {
    style: HitStyle,
    /// Set unless a hit is printed just as it was found.
    tracer: Option<Tracer>,
    /// Whether the groups alone come with the name of their pattern.
    has_names: bool,
    traces: ThreadLocal<RefCell<Trace>>,
}

/// A hit with all that is printed of it.
#[derive(Clone, Copy)]
struct Row<'r> {
    found: &'r RecordHit<'r>,
    pattern: &'r [u8],
    file: Name<'r>,
    has_odd_names: bool,
    /// Set if the text is translated.
    residues: Option<&'r [u8]>,
    operations: &'r [Operation],
}

impl HitPrinter {
    pub fn new(style: HitStyle, tracer: Option<Tracer>, has_names: bool) -> Self {
        HitPrinter {
            style,
            tracer,
            has_names,
            traces: ThreadLocal::new(),
        }
    }

    #[inline]
    fn write_parts(&self, row: Row, groups: Option<FoundGroups>, out: &mut Vec<u8>) {
        match self
            .style
            .cuts_at_origin
            .then(|| row.found.cut_at_origin())
            .flatten()
        {
            Some(parts) => {
                (parts.iter()).for_each(|found| self.write(Row { found, ..row }, groups, out))
            }
            None => self.write(row, groups, out),
        }
    }

    #[inline]
    fn write(&self, row: Row, groups: Option<FoundGroups>, out: &mut Vec<u8>) {
        match (&self.style.format, groups) {
            (HitFormat::Counted(template), Some(groups)) => {
                row.expand(template, groups, out);
                return out.push(TEXT_END);
            }
            (HitFormat::Fields, Some(groups)) => return self.write_fields(row, groups, out),
            (HitFormat::Json, _) => return self.write_json(row, None, out),
            (HitFormat::JsonWithGroups, _) => return self.write_json(row, groups, out),
            (HitFormat::Template(template), Some(groups)) => row.expand(template, groups, out),
            _ => row.write_bed(out),
        }
        if self.style.shows_cigar {
            out.push(b'\t');
            write_cigar(row.operations, out);
        }
        if self.style.shows_file {
            out.push(b'\t');
            write_known_name(row.file.path, row.has_odd_names, out);
        }
        out.push(b'\n');
    }

    /// Appends one JSON object and a line feed.
    fn write_json(&self, row: Row, groups: Option<FoundGroups>, out: &mut Vec<u8>) {
        let found = row.found;
        write_string(out, b"{\"file\":", row.file.path);
        // A copy, since mapped bytes must not become a `&str`.
        let record = found.record.to_vec();
        write_string(out, b",\"record\":", &record);
        write_number(out, b",\"start\":", found.base + found.hit.start as u64);
        write_number(out, b",\"end\":", found.base + found.hit.end as u64);
        write_string(out, b",\"pattern\":", row.pattern);
        write_number(out, b",\"distance\":", found.hit.distance.into());
        write_string(out, b",\"strand\":", &[sign(found.hit.strand)]);
        write_letters("text", out, |out| row.write_text(out));
        if row.residues.is_some() {
            write_letters("dna", out, |out| found.hit.strand.read(found.letters, out));
        }
        if self.style.shows_cigar {
            write_letters("cigar", out, |out| write_cigar(row.operations, out));
        }
        if let Some(groups) = groups {
            json::write_key("groups", out);
            let start = out.len();
            write_groups(groups, out);
            out[start] = b'{';
            out.push(b'}');
        }
        out.extend_from_slice(b"}\n");
    }

    /// As in a search of lines.
    fn write_fields(&self, row: Row, groups: FoundGroups, out: &mut Vec<u8>) {
        let is_group = |key: &str| groups.groups.named(key).next().is_some();
        let start = out.len();
        if row.file.is_shown {
            write_own_key("path", &is_group, out);
            json::write_value(Some(row.file.path), out);
        }
        if self.has_names {
            write_own_key("rule", &is_group, out);
            json::write_string(row.pattern, out);
        }
        if self.style.shows_cigar {
            write_own_key("cigar", &is_group, out);
            out.push(b'"');
            write_cigar(row.operations, out);
            out.push(b'"');
        }
        write_groups(groups, out);
        out[start] = b'{';
        out.extend_from_slice(b"}\n");
    }
}

impl HitSink for HitPrinter {
    #[inline]
    fn hit(
        &self,
        found: &RecordHit,
        pattern: &[u8],
        file: Name<'_>,
        has_odd_names: bool,
        out: &mut Vec<u8>,
    ) {
        let row = Row {
            found,
            pattern,
            file,
            has_odd_names,
            residues: None,
            operations: &[],
        };
        let Some(tracer) = &self.tracer else {
            return self.write_parts(row, None, out);
        };
        let trace = &mut *self.traces.get_or_default().borrow_mut();
        let groups = FoundGroups {
            groups: tracer.trace(&found.hit, found.letters, found.margins(), trace),
            text: &trace.letters,
            slots: &trace.slots,
        };
        let (kept, width) = (trace.kept(), tracer.letter_width());
        let row = Row {
            found: &found.without_first(kept.start * width),
            residues: (width > 1).then(|| &trace.letters[kept]),
            operations: &trace.operations,
            ..row
        };
        self.write_parts(row, Some(groups), out);
    }
}

impl Row<'_> {
    /// Appends BED6 and the matched letters.
    #[inline]
    fn write_bed(&self, out: &mut Vec<u8>) {
        let found = self.found;
        // BED has no empty fields.
        match found.record {
            [] => out.push(b'.'),
            record => write_known_name(record, self.has_odd_names, out),
        }
        write_number(out, b"\t", found.base + found.hit.start as u64);
        write_number(out, b"\t", found.base + found.hit.end as u64);
        out.push(b'\t');
        write_known_name(self.pattern, self.has_odd_names, out);
        match found.hit.distance {
            digit @ 0..10 => out.extend_from_slice(&[b'\t', b'0' + digit as u8]),
            distance => write_number(out, b"\t", distance.into()),
        }
        out.extend_from_slice(&[b'\t', sign(found.hit.strand), b'\t']);
        match found.letters {
            [[], []] => out.push(b'.'),
            _ => self.write_text(out),
        }
    }

    #[inline]
    fn write_text(&self, out: &mut Vec<u8>) {
        match self.residues {
            Some(residues) => out.extend_from_slice(residues),
            None => self.found.hit.strand.read(self.found.letters, out),
        }
    }

    fn expand(&self, template: &Template, groups: FoundGroups, out: &mut Vec<u8>) {
        for (before, placeholder) in &template.parts {
            out.extend_from_slice(before);
            match placeholder {
                Placeholder::Name(name) if !placeholder.is_among(groups.groups) => {
                    self.write_value(name, out)
                }
                _ => out.extend_from_slice(placeholder.text_in(groups).unwrap_or_default()),
            }
        }
        out.extend_from_slice(&template.tail);
    }

    /// Appends one of [`HIT_VALUES`].
    fn write_value(&self, name: &str, out: &mut Vec<u8>) {
        let (found, hit) = (self.found, &self.found.hit);
        match name {
            "record" => write_known_name(found.record, self.has_odd_names, out),
            "start" => write_number(out, b"", found.base + hit.start as u64),
            "end" => write_number(out, b"", found.base + hit.end as u64),
            "pattern" | "rule" => write_known_name(self.pattern, self.has_odd_names, out),
            "distance" => write_number(out, b"", hit.distance.into()),
            "strand" => out.push(sign(hit.strand)),
            "cigar" => write_cigar(self.operations, out),
            "file" => write_known_name(self.file.path, self.has_odd_names, out),
            _ => {}
        }
    }
}

fn sign(strand: Strand) -> u8 {
    if strand == Strand::Plus { b'+' } else { b'-' }
}

/// Appends a member whose value is the letters that `write` appends.
fn write_letters(key: &str, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    json::write_key(key, out);
    out.push(b'"');
    let start = out.len();
    write(out);
    // Letters need no escapes, but those of a mapped file can change between check and copy.
    for byte in &mut out[start..] {
        let is_plain = byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\');
        *byte = if is_plain { *byte } else { b'?' };
    }
    out.push(b'"');
}

#[inline]
fn write_number(out: &mut Vec<u8>, before: &[u8], number: u64) {
    out.extend_from_slice(before);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn write_string(out: &mut Vec<u8>, before: &[u8], text: &[u8]) {
    out.extend_from_slice(before);
    json::write_string(text, out);
}
