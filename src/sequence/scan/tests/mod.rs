mod hits;
mod records;
mod samples;

use std::ops::{ControlFlow, Range};

use fastrand::Rng;

use super::searched::Searched;
use super::selection::{Destination, HitQuorum, RecordOutput, RecordSelection, Selected};
use super::{SequenceInput, SequenceScan};
use crate::input::{self, Content, Input};
use crate::sequence::format::SequenceFormat;
use crate::sequence::format::tests::write;
use crate::sequence::motifs::{MotifHit, MotifOptions, Motifs};
use crate::sequence::names::WantedNames;

const ALL: Range<usize> = 0..usize::MAX;

const PRINT: RecordSelection = RecordSelection {
    names: &WantedNames {
        list: None,
        header: None,
    },
    needs_hit: true,
    quorum: HitQuorum {
        least: 1,
        is_by_place: false,
    },
    searched_mates: [true; 2],
    bins: None,
    samples: None,
    trims: false,
    invert: false,
    interleaved: false,
    checks_mates: true,
    limit: u64::MAX,
    output: RecordOutput::Bytes,
    tallies: false,
};

/// A record's name, a hit and its forward letters.
type Row = (String, MotifHit, String);

/// The output for each bin and source.
type Written = Vec<[Vec<u8>; 2]>;

/// One way to run a search, none of which may change its result.
#[derive(Clone, Copy, Debug)]
struct Way {
    chunk_size: usize,
    threads: usize,
    streams: bool,
    is_by_lines: bool,
}

impl Way {
    fn random(rng: &mut Rng) -> Way {
        Way {
            chunk_size: [1, 5, 33, 200, 1 << 20][rng.usize(..5)],
            threads: [1, 1, 3][rng.usize(..3)],
            streams: rng.bool(),
            is_by_lines: false,
        }
    }

    fn search(self, motifs: &Motifs) -> SequenceScan<'_> {
        let mut scan = SequenceScan::new(motifs, &|_, _| true);
        (scan.chunk_size, scan.is_by_lines) = (self.chunk_size, self.is_by_lines);
        scan
    }

    fn source(self, text: &[u8], range: Range<usize>) -> SequenceInput<'_> {
        let content = match self.streams {
            true => Input::from_reader(text, &input::InputOptions::default()).content,
            false => Content::Slice(text.to_vec().into()),
        };
        let mut source = SequenceInput::of_any_format(b"in".into(), content);
        source.range = range;
        source
    }

    /// The hits, and the fault in words.
    fn hits(self, motifs: &Motifs, text: &[u8], range: Range<usize>) -> (Vec<Row>, Option<String>) {
        let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let collect = |searched: Searched| {
            let mut rows = Vec::new();
            searched.for_each_hit(|found| {
                rows.push((
                    string(found.record),
                    found.hit.moved(0, found.base as usize),
                    string(&found.letters.concat()),
                ))
            });
            rows
        };
        let mut rows = Vec::new();
        let consume = |more| {
            rows.extend(more);
            ControlFlow::<()>::Continue(())
        };
        let failure = self
            .search(motifs)
            .run(
                &mut [self.source(text, range)],
                self.threads,
                collect,
                consume,
            )
            .err();
        (
            rows,
            failure.map(|failure| format!("{}: {}", failure.place(), failure.cause)),
        )
    }

    /// What is written and the count, or the fault in words.
    fn records(
        self,
        motifs: &Motifs,
        texts: &[&[u8]],
        selection: RecordSelection,
    ) -> Result<(Written, u64), String> {
        let mut sources = Vec::from_iter(texts.iter().map(|text| self.source(text, ALL)));
        let (mut outputs, mut selected) = (
            vec![<[Vec<u8>; 2]>::default(); selection.bins.map_or(1, |names| names.count + 2)],
            Selected::default(),
        );
        let write = |Destination { side, bin }, bytes: &[u8]| {
            outputs[bin][side].extend(bytes);
            ControlFlow::<()>::Continue(())
        };
        match self.search(motifs).select_records(
            &mut sources,
            self.threads,
            selection,
            &mut selected,
            write,
        ) {
            Ok(_) => Ok((outputs, selected.count)),
            Err(failure) => Err(format!("{}: {}", failure.place(), failure.cause)),
        }
    }
}

fn named(records: &[String]) -> Vec<(String, String)> {
    records
        .iter()
        .enumerate()
        .map(|(number, letters)| (format!("r{number}"), letters.clone()))
        .collect()
}

fn any_format(rng: &mut Rng) -> SequenceFormat {
    [
        SequenceFormat::Fasta,
        SequenceFormat::Fasta,
        SequenceFormat::Fastq,
    ][rng.usize(..3)]
}

fn reads(rng: &mut Rng, count: usize) -> Vec<(String, String)> {
    let letters = |rng: &mut Rng| {
        (0..rng.usize(..40))
            .map(|_| char::from(b"ACGT"[rng.usize(..4)]))
            .collect()
    };
    named(&Vec::from_iter((0..count).map(|_| letters(rng))))
}
