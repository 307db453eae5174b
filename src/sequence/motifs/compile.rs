//! Parses a set of motifs, and gives each to the engine that suits it.

use std::fmt;

use super::fixed::{Fixed, SpelledMotifs};
use super::hit::Strand;
use super::options::MotifOptions;
use super::variable::{Expression, Variable};
use crate::engine::approximate::pieces::FilterModel;
use crate::engine::approximate::{RefusedPattern, Tolerance};
use crate::sequence::syntax::alphabet::Letters;
use crate::sequence::syntax::{self, Spelling};

/// The most words that a motif with alternatives is spelled out as, and the most letters in them.
const MAX_SPELLINGS: usize = 1024;
const MAX_SPELLED_LETTERS: usize = 1 << 20;
/// How often a regex hits is unknown, so it is taken to be as often as two given bases, and a set
/// of them as often as one.
const REGEX_DENSITY: f64 = 1.0 / 16.0;
const MOST_REGEX_DENSITY: f64 = 1.0 / 4.0;
/// A record is not cut where an edit distance stays level for this many letters.
pub(super) const PLATEAU: usize = 96;

/// A compiled set of motifs.
pub struct Motifs {
    pub(super) options: MotifOptions,
    pub(super) fixed: Fixed,
    pub(super) variable: Variable,
    pub(super) context: usize,
}

impl Motifs {
    pub fn new<'a>(
        patterns: impl IntoIterator<Item = &'a str>,
        options: MotifOptions,
    ) -> Result<Motifs, RefusedPattern> {
        let alphabet = options.alphabet;
        let mut parts = MotifsBuilder {
            letters: Letters::new(alphabet, options.codes),
            model: options.model(),
            options,
            words: SpelledMotifs::default(),
            expressions: Vec::new(),
            longest_expression: 0,
        };
        for (pattern, text) in patterns.into_iter().enumerate() {
            parts
                .add(pattern as u32, text)
                .map_err(|message| RefusedPattern { pattern, message })?;
        }
        let fixed = Fixed::new(parts.words, alphabet, options.strands, parts.model);
        let longest = fixed.longest().max(parts.longest_expression).max(1);
        let context = match options.tolerance {
            Tolerance::Edits(errors @ 1..) => longest + errors + PLATEAU + 1,
            _ => longest,
        };
        Ok(Motifs {
            options,
            fixed,
            variable: Variable::new(parts.expressions, parts.model),
            context,
        })
    }

    pub fn options(&self) -> &MotifOptions {
        &self.options
    }

    /// How many letters on each side of a cut are needed to search on the other.
    pub fn context(&self) -> usize {
        self.context
    }

    /// Whether each hit depends on its own letters alone, so that a circle is searched as a line and
    /// a seam.
    pub fn hits_are_independent(&self) -> bool {
        !self.options.tolerance.has_indels() && self.variable.crossings().next().is_none()
    }

    /// Roughly the most hits to be expected for each letter of ordinary text.
    pub fn density(&self) -> f64 {
        self.fixed.filter.density()
            + (self.variable.count() as f64 * REGEX_DENSITY).min(MOST_REGEX_DENSITY)
    }
}

impl fmt::Display for Motifs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let regexes = self.variable.count();
        let parts = [
            self.fixed.filter.to_string(),
            if regexes > 0 {
                format!("{regexes} regexes")
            } else {
                String::new()
            },
        ];
        f.write_str(&Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", "))
    }
}

/// A [`Motifs`] in the making.
struct MotifsBuilder {
    options: MotifOptions,
    letters: Letters,
    model: FilterModel,
    words: SpelledMotifs,
    expressions: Vec<Expression>,
    /// Among the expressions of one length.
    longest_expression: usize,
}

impl MotifsBuilder {
    fn add(&mut self, pattern: u32, text: &str) -> Result<(), String> {
        let options = self.options;
        if let Some(classes) = syntax::parse_word(text, options.notation, &self.letters)
            && options.tolerance.check(classes.len()).is_ok()
        {
            self.words.add(
                pattern,
                &Spelling {
                    classes,
                    ..Spelling::default()
                },
            );
            return Ok(());
        }
        let motif = syntax::parse(text, options.notation, &self.letters)
            .map_err(|error| error.to_string())?;
        let refuse = |cause: &str| format!("{cause}\n    {text}");
        if options.circular && motif.is_anchored() {
            return Err(refuse("a circular record has no start or end to match"));
        }
        let (shortest, longest) = motif.length();
        let limit = (MAX_SPELLED_LETTERS / shortest.max(1)).clamp(1, MAX_SPELLINGS);
        let one_length = longest == Some(shortest);
        if let Some(spellings) = one_length.then(|| motif.spellings(limit)).flatten() {
            options
                .tolerance
                .check(shortest)
                .map_err(|cause| refuse(&cause))?;
            if self.model.indels && (spellings.len() > 1 || motif.is_anchored()) {
                return Err(refuse(
                    "edits need a pattern without anchors or alternatives; use IUPAC codes, or give each alternative as a pattern",
                ));
            }
            spellings
                .iter()
                .for_each(|spelling| self.words.add(pattern, spelling));
            return Ok(());
        }
        match (self.model.errors, one_length) {
            (0, true) => self.longest_expression = self.longest_expression.max(shortest),
            (0, false) => {}
            (_, true) => {
                return Err(refuse(&format!(
                    "a pattern with errors may have at most {limit} alternatives"
                )));
            }
            (_, false) => {
                return Err(refuse(
                    "mismatches and edits need a pattern of fixed length",
                ));
            }
        }
        for &strand in options.strands {
            let oriented = if strand == Strand::Plus {
                &motif
            } else {
                &motif.reverse_complement()
            };
            let expression =
                Expression::new(pattern, strand, oriented, options.alphabet, &self.model);
            self.expressions
                .push(expression.map_err(|cause| refuse(&cause))?);
        }
        Ok(())
    }
}
