//! `--mask` as a mode of the command.

use super::compile::MatcherOptions;
use super::fields::FieldOptions;
use super::messages::{Failure, Status};
use super::run::{Run, RunOptions, TailMode};
use super::template::ReplacementOptions;
use crate::report::file_name::NameStyle;
use crate::report::lines::Replacement;
use crate::scan::lines::framing::{Framing, LineBounds};
use crate::scan::lines::{Cutting, LinePatterns, LineScan};
use crate::scan::mask::{MaskSearch, MaskText};

/// The default for the longest match within a line. A line of half this length is searched whole.
const LONGEST_MATCH_IN_LINE: usize = 16 << 20;

pub struct MaskMode {
    pub run: RunOptions,
    pub matcher: MatcherOptions,
    pub replacement: ReplacementOptions,
    pub fields: FieldOptions,
    pub longest_match: Option<usize>,
    pub longest_line: usize,
    /// Set if each line is printed after the name of its input.
    pub names: Option<NameStyle>,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
}

impl MaskMode {
    pub fn run(self) -> Result<Status, Failure> {
        let (run, hints) = (Run::start(self.run), &self.matcher.patterns.hints);
        let (matcher, reads_values) = (
            self.matcher.compile(run.input_len)?,
            !self.fields.keys.is_empty(),
        );
        if matcher.ignores_accents() {
            return Err(Failure::new(
                "--mask cannot use a matcher that ignores accents",
            ));
        }
        let terminator = match self.matcher.load {
            None if !self.matcher.null_data => b'\n',
            _ => matcher.terminator(),
        };
        let spans_lines = matcher.spans_lines() && LineBounds::of(&matcher).leaves_its_line();
        let settled = matcher.rebuilt(|options| {
            (options.span_lines, options.takes_invalid_bytes) = (spans_lines, true);
            if reads_values {
                options.read_values();
            }
        });
        let matcher = settled.map_err(Failure::new)?;
        let texts = self.replacement.texts(&matcher)?;
        let text = match self.replacement.compile(Some(&texts), hints)? {
            Some(Replacement::Literal(text)) => MaskText::Literal(text),
            Some(Replacement::Template(template)) => MaskText::Template(*template),
            None => MaskText::by_rule(texts),
        };
        if let MaskText::ByRule(texts, column) = &text {
            super::template::check_cells(texts, *column)?;
        }
        let limit = self.longest_match.unwrap_or(match spans_lines {
            true => Framing::LONGEST_MATCH,
            false => LONGEST_MATCH_IN_LINE,
        });
        let cutting = Cutting {
            // A longer line goes through a masker in pieces, unless it has to be parsed.
            longest_line: match reads_values {
                true => self.longest_line,
                false => self.longest_line.min(LONGEST_MATCH_IN_LINE / 2),
            },
            ..Cutting::new(terminator)
        };
        let prefix = |style: NameStyle| {
            Box::new(move |path: &[u8]| {
                let mut prefix = Vec::new();
                style.write(path, b':', &mut prefix);
                prefix
            }) as _
        };
        let search = MaskSearch {
            keys: self.fields.keys(Some(&matcher), terminator)?,
            scan: LineScan::new(cutting, reads_values || LinePatterns::has_budget(&matcher)),
            prefix: self.names.map(prefix),
            is_following: run.options.tail != TailMode::Off,
            gives_hints: self.hints,
            matcher,
            text,
            limit,
        };
        // Input with nothing to hide is no failure, which would break a pipeline under `pipefail`.
        Ok(match hints.conclude(run.search(&search)?) {
            Status::Negative => Status::Success,
            status => status,
        })
    }
}
