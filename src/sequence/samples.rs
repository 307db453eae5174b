//! Gives reads to the samples of a sheet, by one index or by two.
//!
//! Each different index is a motif with an anchor, so a sheet of all combinations of a few indexes needs few. The
//! hits of a read's first and second index are then looked up as pairs.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::format::illumina::lane_of;
use super::motif_names::MotifNames;
use super::motifs::{MotifHit, MotifOptions, MotifSearcher, Motifs, Strand};
use super::syntax::alphabet::Codes;
use super::syntax::sample_sheet::SampleRow;
use crate::engine::approximate::{RefusedPattern, Tolerance};
use crate::engine::strings::{Strings, StringsBuilder};

/// So many reads show whether the sheet suits them. Counting all would make the threads share memory.
const OBSERVED_READS: u32 = 100_000;

/// Where the indexes of a read are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexSource {
    /// The first at the start of the first mate, and the second at that of the second.
    Reads,
    Header,
}

/// The patterns of a row's first and second index.
type IndexPair = (u32, Option<u32>);

struct Row {
    listed: SampleRow,
    sample: u32,
    indexes: IndexPair,
    /// Among the observed reads: those that it got, and those that it would have with its second
    /// index on the other strand.
    reads: [AtomicU32; 2],
}

impl Row {
    fn length(&self) -> usize {
        self.listed.index.len() + self.listed.second_index.as_ref().map_or(0, String::len)
    }
}

/// The sample that is nearest to a read.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub sample: u32,
    /// Whether another sample is as near.
    pub is_tied: bool,
    /// In both indexes.
    pub errors: u32,
    /// The letters that each index takes in the read.
    pub lengths: [usize; 2],
}

/// The samples of a sheet.
pub struct Samples {
    pub source: IndexSource,
    rows: Vec<Row>,
    names: Strings,
    /// The first indexes, the second ones, and the reverse complements of those.
    patterns: Vec<String>,
    /// Where the second and the third kind of patterns start.
    starts: [u32; 2],
    rows_by_indexes: FxHashMap<IndexPair, SmallVec<[u32; 2]>>,
    /// The lanes that the sheet names, if there are several.
    lanes: Vec<u32>,
    needs_both_indexes: bool,
    observed: AtomicU32,
    /// Whether a header had indexes, though they were sought in the reads.
    pub saw_header_index: AtomicBool,
    /// Whether a header had an index that is too short for any row.
    pub saw_short_index: AtomicBool,
}

impl Samples {
    pub fn new(listed: Vec<SampleRow>, source: IndexSource) -> Samples {
        let (names, samples) = numbered(listed.iter().map(|row| Some(&row.name[..])));
        let (firsts, first_of) = numbered(listed.iter().map(|row| Some(&row.index[..])));
        let (seconds, second_of) = numbered(listed.iter().map(|row| row.second_index.as_deref()));
        let starts = [firsts.len(), firsts.len() + seconds.len()].map(|start| start as u32);
        let anchored = firsts
            .iter()
            .chain(&seconds)
            .map(|index| format!("^{index}"));
        let opposite = seconds
            .iter()
            .map(|index| format!("^{}", reverse_complement(index)));
        let (patterns, mut builder) = (
            anchored.chain(opposite).collect(),
            StringsBuilder::default(),
        );
        (names.iter().enumerate()).for_each(|(number, name)| builder.set(number, name.as_bytes()));
        let mut lanes = Vec::from_iter(listed.iter().filter_map(|row| row.lane));
        lanes.sort_unstable();
        lanes.dedup();
        let row = |(index, listed): (usize, SampleRow)| Row {
            listed,
            sample: samples[index].unwrap_or_default(),
            indexes: (
                first_of[index].unwrap_or_default(),
                second_of[index].map(|it| starts[0] + it),
            ),
            reads: Default::default(),
        };
        let rows = Vec::from_iter(listed.into_iter().enumerate().map(row));
        let mut rows_by_indexes = FxHashMap::<_, SmallVec<_>>::default();
        for (row, index) in rows.iter().zip(0..) {
            rows_by_indexes.entry(row.indexes).or_default().push(index);
        }
        Samples {
            source,
            needs_both_indexes: rows.iter().all(|row| row.indexes.1.is_some()),
            rows,
            names: builder.finish(),
            patterns,
            starts,
            rows_by_indexes,
            lanes: if lanes.len() > 1 { lanes } else { Vec::new() },
            observed: AtomicU32::new(0),
            saw_header_index: AtomicBool::new(false),
            saw_short_index: AtomicBool::new(false),
        }
    }

    pub fn names(&self) -> MotifNames {
        MotifNames {
            given: self.names.clone(),
            texts: Strings::default(),
            count: self.names.len(),
        }
    }

    /// The motifs whose hits [`Samples::assign`] takes, or else the row that is refused and why.
    pub fn compile(&self, options: MotifOptions) -> Result<Motifs, (&SampleRow, String)> {
        let blame = |RefusedPattern { pattern, message }| {
            let has_it =
                |row: &&Row| [Some(row.indexes.0), row.indexes.1].contains(&Some(pattern as u32));
            (
                &self
                    .rows
                    .iter()
                    .find(has_it)
                    .unwrap_or(&self.rows[0])
                    .listed,
                message,
            )
        };
        Motifs::new(self.patterns.iter().map(String::as_str), options).map_err(blame)
    }

    pub fn has_second_indexes(&self) -> bool {
        self.starts[0] < self.starts[1]
    }

    /// Whether every row has a second index.
    pub fn needs_both_indexes(&self) -> bool {
        self.needs_both_indexes
    }

    /// Whether every row needs more letters than these `indexes` have.
    pub fn are_all_longer(&self, indexes: [&[u8]; 2]) -> bool {
        let is_longer = |row: &SampleRow| {
            row.index.len() > indexes[0].len()
                || row
                    .second_index
                    .as_ref()
                    .is_some_and(|it| it.len() > indexes[1].len())
        };
        self.rows.iter().all(|row| is_longer(&row.listed))
    }

    /// Whether each mate holds one of the indexes, so that neither can be assigned alone.
    pub fn spans_mates(&self) -> bool {
        self.source == IndexSource::Reads && self.has_second_indexes()
    }

    /// The sample for the read called `name`, which has these hits where its first and its second index
    /// should be. The fewest errors win, and then the longer indexes.
    pub fn assign(&self, [firsts, seconds]: [&[MotifHit]; 2], name: &[u8]) -> Option<Assignment> {
        let lane = (!self.lanes.is_empty()).then(|| lane_of(name)).flatten();
        let lane = lane.filter(|lane| self.lanes.contains(lane));
        let firsts = firsts.iter().filter(|hit| hit.pattern < self.starts[0]);
        let mut best: Option<(Assignment, &Row)> = None;
        for first in firsts.clone() {
            let seconds = seconds
                .iter()
                .filter(|hit| (self.starts[0]..self.starts[1]).contains(&hit.pattern));
            for second in seconds
                .map(Some)
                .chain((!self.needs_both_indexes).then_some(None))
            {
                for row in self.rows_with((first.pattern, second.map(|hit| hit.pattern)), lane) {
                    let own = Assignment {
                        sample: row.sample,
                        is_tied: false,
                        errors: first.distance + second.map_or(0, |hit| hit.distance),
                        lengths: [Some(first), second]
                            .map(|hit| hit.map_or(0, |hit| hit.end - hit.start)),
                    };
                    let rank = |it: &Assignment, row: &Row| (it.errors, Reverse(row.length()));
                    match &mut best {
                        Some((other, its_row)) if rank(other, its_row) <= rank(&own, row) => {
                            other.is_tied |= rank(other, its_row) == rank(&own, row)
                                && other.sample != own.sample;
                        }
                        _ => best = Some((own, row)),
                    }
                }
            }
        }
        if self.observed.load(Relaxed) < OBSERVED_READS {
            self.observed.fetch_add(1, Relaxed);
            match best {
                Some((_, row)) => _ = row.reads[0].fetch_add(1, Relaxed),
                None => firsts.for_each(|first| self.count_flipped(first, seconds, lane)),
            }
        }
        best.map(|(assignment, _)| assignment)
    }

    /// A read of a lane that the sheet names can only belong to that lane's rows.
    fn rows_with(&self, indexes: IndexPair, lane: Option<u32>) -> impl Iterator<Item = &Row> {
        let rows = self.rows_by_indexes.get(&indexes).into_iter().flatten();
        (rows.map(|&row| &self.rows[row as usize])).filter(move |row| row.listed.is_in_lane(lane))
    }

    fn count_flipped(&self, first: &MotifHit, seconds: &[MotifHit], lane: Option<u32>) {
        for second in seconds.iter().filter(|hit| hit.pattern >= self.starts[1]) {
            let listed = second.pattern - (self.starts[1] - self.starts[0]);
            for row in self.rows_with((first.pattern, Some(listed)), lane) {
                row.reads[1].fetch_add(1, Relaxed);
            }
        }
    }

    /// The rows whose second index fitted more reads as its reverse complement than as it is.
    pub fn flipped_rows(&self) -> impl Iterator<Item = &SampleRow> {
        let is_flipped = |row: &&Row| row.reads[1].load(Relaxed) > row.reads[0].load(Relaxed);
        self.rows.iter().filter(is_flipped).map(|row| &row.listed)
    }

    /// Whether most of the observed reads found no sample.
    pub fn misses_most_reads(&self) -> bool {
        let assigned: u32 = self.rows.iter().map(|row| row.reads[0].load(Relaxed)).sum();
        2 * assigned < self.observed.load(Relaxed)
    }

    /// Up to `most` pairs of rows of different samples, such that one read can be within the errors allowed of both.
    pub fn close_rows(&self, options: MotifOptions, most: usize) -> Vec<[&SampleRow; 2]> {
        let listed = &self.patterns[..self.starts[1] as usize];
        // A pattern has to be longer than its errors, without its anchor.
        let shortest = listed
            .iter()
            .map(|pattern| pattern.len() - 2)
            .min()
            .unwrap_or(0);
        let errors = shortest.min(2 * options.tolerance.errors());
        let options = MotifOptions {
            tolerance: match options.tolerance {
                Tolerance::Edits(_) => Tolerance::Edits(errors),
                Tolerance::Mismatches(_) => Tolerance::Mismatches(errors),
            },
            codes: Codes::Shared,
            ..options
        };
        let Ok(motifs) = Motifs::new(listed.iter().map(String::as_str), options) else {
            return Vec::new();
        };
        // After a short index, a read may have any letters.
        let padding = "N".repeat(listed.iter().map(String::len).max().unwrap_or(0));
        let mut searcher = MotifSearcher::new(&motifs);
        let mut near = |pattern: u32, kind: std::ops::Range<u32>| {
            let mut hits = Vec::new();
            searcher.search(
                [&listed[pattern as usize][1..], &padding]
                    .concat()
                    .as_bytes(),
                &mut hits,
            );
            Vec::from_iter(
                hits.iter()
                    .map(|hit| hit.pattern)
                    .filter(|it| kind.contains(it)),
            )
        };
        let mut pairs = Vec::new();
        for row in &self.rows {
            let seconds = row
                .indexes
                .1
                .map(|it| near(it, self.starts[0]..self.starts[1]));
            let seconds = Vec::from_iter(seconds.into_iter().flatten().map(Some).chain([None]));
            let firsts = near(row.indexes.0, 0..self.starts[0]);
            let indexes = firsts
                .iter()
                .flat_map(|&first| seconds.iter().map(move |&second| (first, second)));
            for other in indexes.flat_map(|it| self.rows_with(it, row.listed.lane)) {
                let mut pair = [&row.listed, &other.listed];
                pair.sort_by_key(|row| row.line);
                if other.sample != row.sample && !pairs.contains(&pair) {
                    pairs.push(pair);
                }
                if pairs.len() == most {
                    return pairs;
                }
            }
        }
        pairs
    }
}

/// The different `texts` in the order in which they first come, and the number of each of `texts` among those.
fn numbered<'t>(texts: impl Iterator<Item = Option<&'t str>>) -> (Vec<&'t str>, Vec<Option<u32>>) {
    let (mut distinct, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |text| {
        *numbers.entry(text).or_insert_with(|| {
            distinct.push(text);
            distinct.len() as u32 - 1
        })
    };
    let all = texts.map(|text| text.map(&mut number)).collect();
    (distinct, all)
}

pub fn reverse_complement(index: &str) -> String {
    let mut opposite = Vec::new();
    Strand::Minus.read([index.as_bytes(), b""], &mut opposite);
    String::from_utf8_lossy(&opposite).into()
}
