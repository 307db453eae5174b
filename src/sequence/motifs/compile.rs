//! Parses a set of motifs, and gives each to the engine that suits it.
//!
//! A motif of one length is spelled out as *words*, which are strings of letter classes, if that makes few. Any
//! other goes to the regex engine, or with mismatches to a bit-parallel search of its own. A motif that no engine
//! can search with the given options is refused.

use std::fmt;

use rustc_hash::FxHashSet;

use super::anchored::AnchoredWords;
use super::class_slots::ClassSlots;
use super::expression::Expression;
use super::fixed::Fixed;
use super::gapped::Gapped;
use super::hit::{MotifHit, Strand};
use super::kmers::{KmerIndex, References};
use super::nfa::MotifNfa;
use super::options::MotifOptions;
use super::variable::Variable;
use super::words::WordList;
use crate::engine::approximate::{RefusedPattern, Tolerance};
use crate::sequence::genetic_code::GeneticCode;
use crate::sequence::syntax::alphabet::{Codes, Letters, SequenceAlphabet};
use crate::sequence::syntax::{self, Motif, Spelling};
use crate::syntax::{Excerpt, size};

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
    pub(super) anchored: AnchoredWords,
    pub(super) variable: Variable,
    pub(super) kmers: Option<KmerIndex>,
    /// Set if the text is translated.
    genetic_code: Option<GeneticCode>,
    /// For the frames of the minus strand, which run against the text: the NFAs of `variable` in reverse.
    pub(super) reversed_nfas: Vec<MotifNfa>,
    /// In letters of the motifs.
    pub(super) context: usize,
    /// With edits, the length of each motif.
    lengths: Vec<u32>,
    /// The motifs whose hits all end with their record, in order.
    ending: Vec<u32>,
    has_anchors: bool,
    /// Whether some motif has matches of several lengths.
    has_variable_length: bool,
}

impl Motifs {
    /// For a PCR, `patterns` are the forward and the reverse primer of each pair in turn.
    pub fn new<'a>(
        patterns: impl IntoIterator<Item = &'a str>,
        options: MotifOptions,
    ) -> Result<Motifs, RefusedPattern> {
        Motifs::numbered((0..).zip(patterns), options)
    }

    /// The same for texts with the numbers of their patterns, which ascend. Several may share one, as
    /// the alternates of a primer do. A refusal has the index of its text.
    pub fn numbered<'a>(
        patterns: impl Iterator<Item = (u32, &'a str)>,
        options: MotifOptions,
    ) -> Result<Motifs, RefusedPattern> {
        let letters = options.letters();
        let mut parts = MotifsBuilder {
            options,
            slots: ClassSlots::new(&letters),
            free: WordList::new(letters.clone(), options.exact_end),
            anchored: WordList::new(letters.clone(), options.exact_end),
            references: None,
            reversed_nfas: Vec::new(),
            lengths: Vec::new(),
            ending: Vec::new(),
            has_anchors: false,
            letters,
            expressions: Vec::new(),
            gapped: Vec::new(),
            longest_local: 0,
            has_variable_length: false,
        };
        for (pattern, (number, text)) in patterns.enumerate() {
            (parts.add(number, text)).map_err(|message| RefusedPattern { pattern, message })?;
        }
        let fixed = Fixed::new(parts.free, &options);
        let longest = (fixed
            .longest()
            .max(parts.anchored.longest())
            .max(parts.longest_local))
        .max(options.longest_product.or(options.kmer_length).unwrap_or(1));
        let context = match options.tolerance {
            Tolerance::Edits(errors @ 1..) => longest + errors + PLATEAU + 1,
            _ => longest,
        };
        Ok(Motifs {
            options,
            fixed,
            anchored: AnchoredWords::new(parts.anchored, &options),
            variable: Variable::new(parts.expressions, parts.gapped, options.model()),
            kmers: (parts.references.zip(options.kmer_length)).map(|(references, length)| {
                KmerIndex::new(references, length, options.strands, options.enough_hits)
            }),
            genetic_code: (options.translation).and_then(|it| GeneticCode::of(it.table)),
            reversed_nfas: parts.reversed_nfas,
            context,
            lengths: parts.lengths,
            ending: parts.ending,
            has_anchors: parts.has_anchors,
            has_variable_length: parts.has_variable_length,
        })
    }

    pub fn options(&self) -> &MotifOptions {
        &self.options
    }

    /// The genetic code and the strands, if the text is translated.
    pub fn translation(&self) -> Option<(&GeneticCode, &'static [Strand])> {
        (self.genetic_code.as_ref()).zip(self.options.translation.map(|it| it.strands))
    }

    /// How many letters on each side of a cut are needed to search on the other.
    pub fn context(&self) -> usize {
        match self.genetic_code {
            // A frame may leave out two letters at each end.
            Some(_) => 3 * (self.context + 2),
            None => self.context,
        }
    }

    /// Whether each hit depends on its own letters alone, so that a circle is searched as a line and
    /// a seam.
    pub fn hits_are_independent(&self) -> bool {
        !self.options.tolerance.has_indels() && !self.has_variable_length
    }

    /// Roughly the most hits to be expected for each letter of ordinary text.
    pub fn density(&self) -> f64 {
        // A read from a reference has a hit at every place.
        let is_cut_short = self.kmers.is_some() && self.options.enough_hits < usize::MAX;
        let of_kmers = self.options.kmer_length.is_some() && !is_cut_short;
        self.fixed.prefilter.density()
            + (self.variable.count() as f64 * REGEX_DENSITY).min(MOST_REGEX_DENSITY)
            + f64::from(of_kmers)
    }
}

/// What only the command asks.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Motifs {
    /// How many letters of its motif `hit` covers. Gaps do not count, or a longer error would win.
    #[inline]
    pub fn covered_length(&self, hit: &MotifHit) -> u32 {
        match self.lengths.get(hit.pattern as usize) {
            Some(length) => length - hit.overhang,
            None => (hit.end - hit.start).try_into().unwrap_or(u32::MAX),
        }
    }

    /// Whether some motif names the start or the end of a record.
    pub fn has_anchors(&self) -> bool {
        self.has_anchors
    }

    /// Whether every hit of `pattern` ends with its record, as read on its strand.
    pub fn ends_with_record(&self, pattern: u32) -> bool {
        self.ending.binary_search(&pattern).is_ok()
    }
}

impl fmt::Display for Motifs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, what: &str| match count {
            0 => String::new(),
            _ => format!("{count} {what}"),
        };
        let parts = [
            self.kmers
                .as_ref()
                .map_or(String::new(), KmerIndex::to_string),
            self.fixed.prefilter.to_string(),
            counted(self.anchored.words.count(), "anchored words"),
            counted(self.variable.count(), "regexes"),
        ];
        f.write_str(&Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", "))
    }
}

/// The most words that a motif of this `length` is spelled out as.
pub(super) fn most_spellings(length: usize) -> usize {
    (MAX_SPELLED_LETTERS / length.max(1)).clamp(1, MAX_SPELLINGS)
}

/// Builds a [`Motifs`].
struct MotifsBuilder {
    options: MotifOptions,
    letters: Letters,
    slots: ClassSlots,
    free: WordList,
    anchored: WordList,
    expressions: Vec<Expression>,
    gapped: Vec<Gapped>,
    references: Option<References>,
    reversed_nfas: Vec<MotifNfa>,
    lengths: Vec<u32>,
    ending: Vec<u32>,
    has_anchors: bool,
    /// Among the motifs that are no words, and whose hits depend only on the letters near them.
    longest_local: usize,
    has_variable_length: bool,
}

impl MotifsBuilder {
    fn add(&mut self, pattern: u32, text: &str) -> Result<(), String> {
        let refuse = |cause: String| format!("{cause}\n{}", Excerpt::start_of(text.as_bytes()));
        if let Some(length) = self.options.kmer_length {
            return self.add_reference(pattern, text, length);
        }
        size::check_length(text.as_bytes(), size::PLAIN_LETTER).map_err(refuse)?;
        if let Some(word) = syntax::parse_word(text, self.options.notation, &self.letters)
            && self.options.pam.is_none()
        {
            self.ending.extend(word.at_end.then_some(pattern));
            let words = self.list_for(pattern, word.letters.len(), word.at_start || word.at_end);
            return words
                .and_then(|words| words.add_plain(pattern, word))
                .map_err(refuse);
        }
        let motif = syntax::parse(text, self.options.notation, &self.letters)
            .map_err(|error| error.to_string())?;
        self.add_motif(pattern, &motif).map_err(refuse)
    }

    /// Adds the k-mers of `text` that have no gap and no code for several letters.
    fn add_reference(&mut self, pattern: u32, text: &str, length: usize) -> Result<(), String> {
        let (options, alphabet) = (&self.options, self.options.alphabet);
        options.tolerance.check(length)?;
        let respelled;
        let mut letters = text.as_bytes();
        if !letters.iter().all(|&byte| alphabet.has(byte)) {
            respelled = syntax::respell(text, &self.letters);
            letters = respelled.as_bytes();
        }
        if let Some(place) = letters.iter().position(|&byte| !alphabet.has(byte)) {
            return Err(format!(
                "letter {}: {}",
                place + 1,
                alphabet.refusal(letters[place])
            ));
        }
        let is_exact =
            options.tolerance == Tolerance::Mismatches(0) && options.codes != Codes::Shared;
        if is_exact && alphabet == SequenceAlphabet::Dna {
            return self
                .references
                .get_or_insert_default()
                .add(pattern, letters);
        }
        let mut seen = FxHashSet::default();
        let starts = alphabet.kmer_starts(letters, length);
        let distinct = starts.filter(|&start| seen.insert(&letters[start..][..length]));
        self.note_length(pattern, length);
        self.free.add_stretches(pattern, letters, length, distinct)
    }

    fn note_length(&mut self, pattern: u32, length: usize) {
        if self.options.tolerance.slack() > 0 {
            self.lengths.resize(pattern as usize + 1, length as u32);
        }
    }

    fn add_motif(&mut self, pattern: u32, motif: &Motif) -> Result<(), String> {
        self.check_anchors(motif.is_anchored())?;
        self.ending
            .extend(motif.ends_with_record().then_some(pattern));
        let (shortest, longest) = motif.length();
        let limit = most_spellings(shortest);
        let one_length = longest == Some(shortest);
        if let Some(spellings) = one_length.then(|| motif.spellings(limit)).flatten() {
            if self.options.tolerance.has_indels() && spellings.len() > 1 {
                return Err("edits need a pattern without alternatives; use IUPAC codes, or give each alternative as a pattern".into());
            }
            return spellings
                .into_iter()
                .try_for_each(|spelling| self.add_spelling(pattern, spelling));
        }
        match (self.needs_words(), one_length) {
            (Some(what), true) => Err(format!(
                "{what} a pattern with at most {limit} alternatives"
            )),
            (Some(what), false) => Err(format!("{what} a pattern of fixed length")),
            (None, _) => {
                self.has_variable_length |= !one_length;
                self.add_variable(pattern, motif)
            }
        }
    }

    /// The start of a sentence that names what only works with words.
    fn needs_words(&self) -> Option<&'static str> {
        let options = &self.options;
        [
            (options.tolerance.slack() > 0, "edits need"),
            (options.pam.is_some(), "a PAM needs"),
            (options.overhang.is_some(), "an overhang needs"),
            (options.longest_product.is_some(), "a primer needs"),
            (options.exact_end > 0, "an exact 3' end needs"),
        ]
        .into_iter()
        .find_map(|(applies, what)| applies.then_some(what))
    }

    fn add_spelling(&mut self, pattern: u32, mut spelling: Spelling) -> Result<(), String> {
        if let Some(pam) = &self.options.pam {
            pam.strip_from(&mut spelling.classes, &self.letters);
        }
        let words = self.list_for(
            pattern,
            spelling.classes.len(),
            spelling.at_start || spelling.at_end,
        )?;
        words.add_spelling(pattern, &spelling)
    }

    fn list_for(
        &mut self,
        pattern: u32,
        length: usize,
        is_anchored: bool,
    ) -> Result<&mut WordList, String> {
        self.check_anchors(is_anchored)?;
        self.note_length(pattern, length);
        self.options.tolerance.check(length)?;
        Ok(if is_anchored {
            &mut self.anchored
        } else {
            &mut self.free
        })
    }

    fn check_anchors(&mut self, is_anchored: bool) -> Result<(), &'static str> {
        self.has_anchors |= is_anchored;
        match is_anchored {
            true if self.options.circular => Err("a circular record has no start or end to match"),
            true if self.options.pam.is_some() => Err("a guide with a PAM cannot have anchors"),
            _ => Ok(()),
        }
    }

    fn add_variable(&mut self, pattern: u32, motif: &Motif) -> Result<(), String> {
        let (options, (shortest, longest)) = (&self.options, motif.length());
        for &strand in options.strands {
            if options.tolerance.errors() > 0 {
                let longest = longest.ok_or("mismatches need a pattern with a longest match; give each repeat a limit, as in .{0,24}")?;
                options.tolerance.check(shortest)?;
                self.gapped.push(Gapped::new(
                    pattern,
                    strand,
                    motif,
                    longest,
                    &self.slots,
                    options,
                ));
                self.longest_local = self.longest_local.max(longest);
                continue;
            }
            let expression = Expression::new(pattern, strand, motif, &self.slots, options)?;
            if let (None, Some(longest)) = (&expression.nfa, longest) {
                self.longest_local = self.longest_local.max(longest);
            }
            if expression.nfa.is_some() && options.translation.is_some() {
                self.reversed_nfas
                    .push(MotifNfa::new(&motif.reversed(|class| class)));
            }
            self.expressions.push(expression);
        }
        Ok(())
    }
}
