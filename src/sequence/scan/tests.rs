use std::ops::{ControlFlow, Range};

use fastrand::Rng;

use super::records::{Selected, Selection};
use super::{Searched, SequenceInput, SequenceScan};
use crate::engine::approximate::Tolerance;
use crate::input::{self, Content, Input};
use crate::sequence::format::SequenceFormat;
use crate::sequence::format::tests::write;
use crate::sequence::motifs::reference::{Case, plain_options};
use crate::sequence::motifs::{Hit, MotifOptions, Motifs};

const ALL: Range<usize> = 0..usize::MAX;

/// A record's name, a hit and its forward letters.
type Row = (String, Hit, String);

/// One way to run a search, none of which may change its result.
#[derive(Clone, Copy, Debug)]
struct Way {
    chunk_size: usize,
    threads: usize,
    streams: bool,
}

impl Way {
    fn random(rng: &mut Rng) -> Way {
        Way {
            chunk_size: [1, 5, 33, 200, 1 << 20][rng.usize(..5)],
            threads: [1, 1, 3][rng.usize(..3)],
            streams: rng.bool(),
        }
    }

    fn search(self, motifs: &Motifs) -> SequenceScan<'_> {
        let mut scan = SequenceScan::new(motifs, &|_, _| true);
        scan.chunk_size = self.chunk_size;
        scan
    }

    fn source(self, text: &[u8], range: Range<usize>) -> SequenceInput<'_> {
        let content = match self.streams {
            true => Input::from_reader(text, &input::Options::default()).content,
            false => Content::Slice(text.to_vec().into()),
        };
        SequenceInput {
            name: b"in".into(),
            content,
            range,
        }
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

    /// What is written for each source and the count, or the fault in words.
    fn records(
        self,
        motifs: &Motifs,
        texts: &[&[u8]],
        selection: Selection,
    ) -> Result<([Vec<u8>; 2], u64), String> {
        let mut sources = Vec::from_iter(texts.iter().map(|text| self.source(text, ALL)));
        let (mut outputs, mut selected) = (<[Vec<u8>; 2]>::default(), Selected::default());
        let write = |side: usize, bytes: &[u8]| {
            outputs[side].extend(bytes);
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

/// Searches the case's records, written in some layout and cut in several ways.
fn check(rng: &mut Rng, case: &Case) {
    let motifs = Motifs::new(case.patterns.iter().map(String::as_str), case.options).unwrap();
    let (records, format) = (named(&case.records), any_format(rng));
    let text = write(rng, &records, format, false).concat();
    let mut expected = Vec::new();
    for (name, letters) in &records {
        let laps = letters.repeat(2);
        expected.extend(
            case.hits(letters)
                .into_iter()
                .map(|hit| (name.clone(), hit, laps[hit.start..hit.end].to_owned())),
        );
    }
    for way in [Way::random(rng), Way::random(rng)] {
        assert_eq!(
            way.hits(&motifs, &text, ALL),
            (expected.clone(), None),
            "{way:?} {format:?} {case:?}"
        );
    }
}

#[test]
fn words_hit_the_same_however_the_input_is_cut() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let mut case = Case::of_words(&mut rng, 2);
        case.options.circular = round % 3 == 0;
        for record in case
            .records
            .iter_mut()
            .filter(|record| round % 3 == 0 && !record.is_empty())
        {
            let origin = rng.usize(..record.len());
            *record = format!("{}{}", &record[origin..], &record[..origin]);
        }
        check(&mut rng, &case);
    }
}

#[test]
fn regexes_hit_the_same_however_the_input_is_cut() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let case = Case::of_regexes(&mut rng, true);
        check(&mut rng, &case);
    }
}

#[test]
fn long_gaps_and_repeats_hit_the_same_in_chunks_as_in_one_piece() {
    let mut rng = Rng::with_seed(8);
    let letters = crate::kernel::sequence::tests::random(&mut rng, b"ACGT", 30_000);
    let text = [&b">r\n"[..], &letters].concat();
    for pattern in [
        "GATC.{20,400}CCGG",
        "ATGN{30,90}TAA",
        "ATG([^T]NN|TYN){9,}TRR",
        "W{7,}",
        "(GAT|CC.{0,300}AAAAA)",
    ] {
        let motifs = Motifs::new([pattern], plain_options()).unwrap();
        let hits = |chunk_size| {
            Way {
                chunk_size,
                threads: 1,
                streams: false,
            }
            .hits(&motifs, &text, ALL)
        };
        let whole = hits(1 << 20);
        assert!(
            whole.0.len() > 20 && hits(700) == whole && hits(3001) == whole,
            "{pattern}"
        );
    }
}

#[test]
fn a_plateau_longer_than_a_chunk_is_judged_by_how_it_began() {
    let mut rng = Rng::with_seed(3);
    let (run, other) = ("A".repeat(700), "T".repeat(700));
    let records = vec![
        format!("GGC{run}GG"),
        format!("GGG{run}GG"),
        format!("CC{other}GCC"),
        format!("CC{other}CCC"),
    ];
    for circular in [false, true].repeat(6) {
        let options = MotifOptions {
            tolerance: Tolerance::Edits(1),
            circular,
            ..plain_options()
        };
        check(
            &mut rng,
            &Case {
                options,
                patterns: vec!["CAAAAAA".into()],
                records: records.clone(),
            },
        );
    }
}

#[test]
fn a_run_longer_than_any_carry_is_one_hit() {
    let motifs = Motifs::new(["CA+C"], plain_options()).unwrap();
    let text = format!(">r\nGC{}CG\n>s\nCAC\n", "AAAAAAAAAA\n".repeat(5000));
    let (rows, _) = Way {
        chunk_size: 9000,
        threads: 2,
        streams: false,
    }
    .hits(&motifs, text.as_bytes(), ALL);
    let places = Vec::from_iter(
        rows.iter()
            .map(|(name, hit, letters)| (&name[..], hit.start, letters.len())),
    );
    assert_eq!(places, [("r", 1, 50_002), ("s", 0, 3)]);
}

fn reads(rng: &mut Rng, count: usize) -> Vec<(String, String)> {
    let letters = |rng: &mut Rng| {
        (0..rng.usize(..40))
            .map(|_| char::from(b"ACGT"[rng.usize(..4)]))
            .collect()
    };
    named(&Vec::from_iter((0..count).map(|_| letters(rng))))
}

#[test]
fn byte_ranges_take_the_records_that_start_in_them() {
    let (mut rng, motifs) = (
        Rng::with_seed(4),
        Motifs::new(["AC"], plain_options()).unwrap(),
    );
    for round in 0..12 {
        let (records, format) = (
            reads(&mut rng, 5),
            [SequenceFormat::Fasta, SequenceFormat::Fastq][round % 2],
        );
        let written = write(&mut rng, &records, format, format == SequenceFormat::Fastq);
        let (text, way) = (
            written.concat(),
            Way {
                streams: false,
                threads: 1,
                ..Way::random(&mut rng)
            },
        );
        let (all, _) = way.hits(&motifs, &text, ALL);
        for cut in 0..text.len() + 2 {
            let is_early = |row: &Row| written[..row.0[1..].parse().unwrap()].concat().len() < cut;
            let (early, late): (Vec<Row>, Vec<Row>) = all.iter().cloned().partition(is_early);
            assert_eq!(way.hits(&motifs, &text, 0..cut), (early, None));
            assert_eq!(way.hits(&motifs, &text, cut..usize::MAX), (late, None));
        }
    }
}

#[test]
fn a_fault_is_placed_the_same_however_the_input_is_cut() {
    let (mut rng, motifs) = (
        Rng::with_seed(5),
        Motifs::new(["AC"], plain_options()).unwrap(),
    );
    for _ in 0..400 {
        let (records, format) = (reads(&mut rng, 6), any_format(&mut rng));
        let mut text = write(&mut rng, &records, format, false).concat();
        for _ in 0..2 {
            let place = rng.usize(..text.len());
            text[place] = b"\n\r>@+7; "[rng.usize(..8)];
        }
        text.truncate(text.len() - rng.usize(..5));
        let (whole, way) = (
            Way {
                chunk_size: 1 << 20,
                threads: 1,
                streams: false,
            },
            Way::random(&mut rng),
        );
        assert_eq!(
            way.hits(&motifs, &text, ALL),
            whole.hits(&motifs, &text, ALL),
            "{way:?} {}",
            text.escape_ascii()
        );
    }
}

const PRINT: Selection = Selection {
    invert: false,
    interleaved: false,
    limit: u64::MAX,
    prints: true,
    tallies: false,
};

#[test]
fn records_and_pairs_are_selected_whole() {
    let (mut rng, motifs) = (
        Rng::with_seed(6),
        Motifs::new(["ACGT"], plain_options()).unwrap(),
    );
    for round in 0..300 {
        let (format, count) = (any_format(&mut rng), rng.usize(..25));
        let mates = [reads(&mut rng, count), reads(&mut rng, count)];
        let written = mates
            .each_ref()
            .map(|records| write(&mut rng, records, format, false));
        let limit = if rng.usize(..4) == 0 {
            rng.u64(..5)
        } else {
            u64::MAX
        };
        let selection = Selection {
            invert: rng.bool(),
            interleaved: round % 3 == 1,
            limit,
            ..PRINT
        };
        // The mates that each input holds.
        let layouts: [&[&[usize]]; 3] = [&[&[0]], &[&[0, 1]], &[&[0], &[1]]];
        let layout = layouts[round % 3];
        let has_hit = |pair: usize| {
            layout
                .concat()
                .iter()
                .any(|&mate: &usize| mates[mate][pair].1.contains("ACGT"))
        };
        let chosen = Vec::from_iter(
            (0..count)
                .filter(|&pair| has_hit(pair) != selection.invert)
                .take(limit as usize),
        );
        let text = |side: usize, pairs: &[usize]| {
            let records = pairs.iter().flat_map(|&pair| {
                layout
                    .get(side)
                    .copied()
                    .unwrap_or_default()
                    .iter()
                    .map(move |&mate| (mate, pair))
            });
            Vec::from_iter(records.flat_map(|(mate, pair)| written[mate][pair].clone()))
        };
        let inputs =
            Vec::from_iter((0..layout.len()).map(|side| text(side, &Vec::from_iter(0..count))));
        let way = Way::random(&mut rng);
        let found = way.records(
            &motifs,
            &Vec::from_iter(inputs.iter().map(Vec::as_slice)),
            selection,
        );
        assert_eq!(
            found,
            Ok(([text(0, &chosen), text(1, &chosen)], chosen.len() as u64)),
            "{way:?} {selection:?}"
        );
    }
}

#[test]
fn mates_out_of_step_are_an_error() {
    let (mut rng, motifs) = (
        Rng::with_seed(7),
        Motifs::new(["ACGT"], plain_options()).unwrap(),
    );
    for (texts, expected) in [
        (
            &[">a/1\nAC\n>b/1\nAC\n", ">a/2\nAC\n>c/2\nAC\n"][..],
            "in: record c/2, line 3: the mates are out of step: this one is paired with b/1",
        ),
        (
            &[">a\nAC\n>b\nAC\n", ">a\nAC\n"],
            "in: record b, line 3: in ends without its mate",
        ),
        (
            &["", ">a\nAC\n"],
            "in: record a, line 1: in ends without its mate",
        ),
        (
            &["@a\nA\n+\nI\n@a\nA\n+\nI\n@b\nA\n+\nI\n"],
            "in: record b, line 9: in ends without its mate",
        ),
        (
            &[">a1\nA\n>a2\nA\n"],
            "in: record a2, line 3: the mates are out of step: this one is paired with a1",
        ),
    ] {
        for _ in 0..10 {
            let texts = Vec::from_iter(texts.iter().map(|text| text.as_bytes()));
            let found = Way::random(&mut rng).records(
                &motifs,
                &texts,
                Selection {
                    interleaved: true,
                    ..PRINT
                },
            );
            assert_eq!(found.unwrap_err(), expected);
        }
    }
}
