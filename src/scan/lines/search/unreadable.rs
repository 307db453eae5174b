//! Keeps count of the lines of an input whose fields or times could not be read, and words the notes about them.

use crate::kernel::count::count_byte;
use crate::scan::lines::cursor::Lines;
use crate::scan::lines::times::TimeFilter;
use crate::scan::output::Note;
use crate::scan::search::Name;

#[derive(Default)]
pub struct Unreadable {
    unparsed: usize,
    /// Where the first unparsed line is, in words.
    first_unparsed: Option<String>,
    /// Whether some line was not blank, and whether some line had a time.
    has_text: bool,
    has_time: bool,
}

impl Unreadable {
    /// `offsets` are those of some of `lines`, in ascending order.
    pub fn add_unparsed(&mut self, lines: &Lines<'_>, offsets: &[u64]) {
        self.unparsed += offsets.len();
        if let (None, Some(offset)) = (&self.first_unparsed, offsets.first()) {
            let before = &lines.text[..(offset - lines.offset) as usize];
            self.first_unparsed = Some(match lines.number {
                Some(first) => format!(
                    "line {}",
                    first + count_byte(before, lines.terminator) as u64
                ),
                None => format!("at byte {offset}"),
            });
        }
    }

    /// For `-q` and `-l`, which stop early, so that the count would depend on the chunks.
    pub fn forget_unparsed(&mut self) {
        (self.unparsed, self.first_unparsed) = (0, None);
    }

    /// `outcome` says what became of them, after a comma.
    pub fn about_unparsed(&self, name: Name<'_>, outcome: &str) -> Option<Note> {
        let (name, first) = (name.display(), self.first_unparsed.as_ref()?);
        Some(Note::Warning(match self.unparsed {
            1 => format!(
                "{name}: warning: 1 line could not be parsed as JSON or logfmt{outcome}; it is {first}"
            ),
            count => format!(
                "{name}: warning: {count} lines could not be parsed as JSON or logfmt{outcome}; the first is {first}"
            ),
        }))
    }

    /// Takes note of the times in `lines`. A followed file that starts without any earns a warning.
    pub fn add_times(
        &mut self,
        lines: &Lines<'_>,
        filter: &TimeFilter,
        name: Name<'_>,
    ) -> Option<Note> {
        self.has_time |= lines.last_time.is_some();
        let is_first = !self.has_text && !lines.text.trim_ascii().is_empty();
        self.has_text |= is_first;
        (is_first && !self.has_time && filter.is_following).then(|| {
            let (name, advice) = (name.display(), advice(filter));
            Note::Warning(format!(
                "{name}: warning: no time was recognised so far; {advice}"
            ))
        })
    }

    /// The error for an input that has ended without any time.
    pub fn about_times(&self, filter: &TimeFilter, name: Name<'_>) -> Option<Note> {
        (self.has_text && !self.has_time).then(|| {
            let (name, advice) = (name.display(), advice(filter));
            Note::Error(format!(
                "{name}: no time was recognised in any line; {advice}"
            ))
        })
    }
}

fn advice(filter: &TimeFilter) -> &'static str {
    match filter.format {
        Some(_) => "check --time-format",
        None => "say how times are written, as in --time-format '%d.%m.%Y %H:%M:%S'",
    }
}
