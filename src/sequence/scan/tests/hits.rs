use std::collections::BTreeSet;

use super::*;
use crate::engine::approximate::Tolerance;
use crate::scan::search::Demand;
use crate::sequence::motifs::reference::Case;
use crate::sequence::scan::{HitSelection, RecordHit};

/// Searches the case's records, written in some layout and cut in several ways. Returns how many
/// hits there were.
fn check(rng: &mut Rng, case: &Case) -> usize {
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
    expected.len()
}

#[test]
fn words_hit_the_same_however_the_input_is_cut() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let mut case = Case::of_words(&mut rng, 2);
        if round % 3 == 0 {
            case.bend(&mut rng);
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
fn every_job_finds_what_brute_force_does_however_the_input_is_cut() {
    let (mut rng, mut hits) = (Rng::with_seed(9), [0; 6]);
    for round in 0..480 {
        let case = Case::of_job(&mut rng, round);
        hits[round % 6] += check(&mut rng, &case);
    }
    assert!(hits.iter().all(|&count| count > 150), "{hits:?}");
}

#[test]
fn an_exact_end_leaves_what_brute_force_does_however_the_input_is_cut() {
    let (mut rng, mut hits) = (Rng::with_seed(12), [0; 4]);
    for round in 0..160 {
        let case = Case::of_exact_ends(&mut rng, round);
        hits[round % 4] += check(&mut rng, &case);
    }
    assert!(hits.iter().all(|&count| count > 20), "{hits:?}");
}

#[test]
fn kmers_hit_as_their_list_does_however_the_input_is_cut() {
    let (mut rng, mut hits) = (Rng::with_seed(13), 0);
    for _ in 0..50 {
        let case = Case::of_references(&mut rng);
        hits += check(&mut rng, &case);
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn frames_hit_as_their_translations_do_however_the_input_is_cut() {
    let (mut rng, mut hits) = (Rng::with_seed(14), 0);
    for _ in 0..120 {
        let case = Case::of_translations(&mut rng);
        hits += check(&mut rng, &case);
    }
    assert!(hits > 1000, "{hits}");
}

#[test]
fn only_records_with_enough_hits_count_however_the_input_is_cut() {
    let mut rng = Rng::with_seed(15);
    for round in 0..60 {
        let (case, least) = (Case::of_references(&mut rng), rng.usize(1..25));
        let quorum = HitQuorum {
            least: least as u64,
            is_by_place: true,
        };
        if case.options.tolerance.has_indels() {
            continue;
        }
        let (records, format) = (named(&case.records), any_format(&mut rng));
        let written = write(&mut rng, &records, format, false);
        let (mut lines, mut kept) = (String::new(), Vec::<u8>::new());
        for ((name, letters), bytes) in records.iter().zip(&written) {
            let hits = case.hits(letters);
            if BTreeSet::from_iter(hits.iter().map(|hit| hit.start)).len() >= least {
                lines.extend(hits.iter().map(|hit| format!("{name}:{} ", hit.start)));
                kept.extend(bytes);
            }
        }
        let compile = |enough_hits| {
            let options = MotifOptions {
                enough_hits,
                ..case.options
            };
            Motifs::new(case.patterns.iter().map(String::as_str), options).unwrap()
        };
        let (way, text, mut printed) = (Way::random(&mut rng), written.concat(), Vec::new());
        let print = |found: &RecordHit, out: &mut Vec<u8>| {
            out.extend(found.record);
            out.extend(format!(":{} ", found.margins()[0]).bytes());
        };
        let wanted = HitSelection {
            demand: Demand::Each,
            limit: u64::MAX,
            quorum,
        };
        let write = |bytes: &[u8]| {
            printed.extend(bytes);
            ControlFlow::<()>::Continue(())
        };
        let (motifs, sources) = (compile(usize::MAX), &mut [way.source(&text, ALL)]);
        let scan = way.search(&motifs);
        assert!(
            scan.find_hits(
                sources,
                way.threads,
                wanted,
                print,
                &mut Selected::default(),
                write
            )
            .is_ok()
        );
        assert_eq!(
            String::from_utf8(printed).unwrap(),
            lines,
            "{way:?}, round {round}"
        );
        let selected = way.records(
            &compile(least),
            &[&text],
            RecordSelection { quorum, ..PRINT },
        );
        assert_eq!(selected.unwrap().0[0][0], kept, "{way:?}, round {round}");
    }
}

#[test]
fn each_line_is_a_record_however_the_input_is_cut() {
    let (mut rng, motifs) = (
        Rng::with_seed(10),
        Motifs::new(["ACG"], MotifOptions::for_dna()).unwrap(),
    );
    for _ in 0..60 {
        let (records, way) = (reads(&mut rng, 9), Way::random(&mut rng));
        let lines = Vec::from_iter(records.iter().map(|(_, letters)| &letters[..]))
            .join(["\n", "\r\n"][rng.usize(..2)]);
        let numbered = (1..)
            .zip(&records)
            .map(|(line, (_, letters))| format!(">in:{line}\n{letters}\n"));
        assert_eq!(
            Way {
                is_by_lines: true,
                ..way
            }
            .hits(&motifs, lines.as_bytes(), ALL),
            way.hits(&motifs, String::from_iter(numbered).as_bytes(), ALL)
        );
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
        let motifs = Motifs::new([pattern], MotifOptions::for_dna()).unwrap();
        let hits = |chunk_size| {
            Way {
                chunk_size,
                threads: 1,
                streams: false,
                is_by_lines: false,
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
            ..MotifOptions::for_dna()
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
    let motifs = Motifs::new(["CA+C"], MotifOptions::for_dna()).unwrap();
    let text = format!(">r\nGC{}CG\n>s\nCAC\n", "AAAAAAAAAA\n".repeat(5000));
    let (rows, _) = Way {
        chunk_size: 9000,
        threads: 2,
        streams: false,
        is_by_lines: false,
    }
    .hits(&motifs, text.as_bytes(), ALL);
    let places = Vec::from_iter(
        rows.iter()
            .map(|(name, hit, letters)| (&name[..], hit.start, letters.len())),
    );
    assert_eq!(places, [("r", 1, 50_002), ("s", 0, 3)]);
}

#[test]
fn byte_ranges_take_the_records_that_start_in_them() {
    let (mut rng, motifs) = (
        Rng::with_seed(4),
        Motifs::new(["AC"], MotifOptions::for_dna()).unwrap(),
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
        Motifs::new(["AC"], MotifOptions::for_dna()).unwrap(),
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
                is_by_lines: false,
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
