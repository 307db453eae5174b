//! `fyke::sequence`: motifs, and their hits in memory.

use fastrand::Rng;
use fyke::ErrorKind;
use fyke::sequence::{Codes, MotifSetBuilder, Strand};

use crate::distance::{distance, edit_distances, random_text};

/// Start, end, motif, strand, errors and letters, which is also the order of hits.
type Row = (usize, usize, usize, Strand, usize, Vec<u8>);

fn includes(code: &u8, letter: &u8) -> bool {
    let letter = letter.to_ascii_uppercase();
    *code == letter || *code == b'N' || *code == b'R' && b"AG".contains(&letter)
}

fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let opposite = |letter| b"TGCANtgca"[b"ACGTNacgt".iter().position(|it| it == letter).unwrap()];
    letters.iter().rev().map(opposite).collect()
}

/// The start, end and errors of each hit on one strand, by the rules in the module's documentation.
fn naive_hits(motif: &[u8], text: &[u8], has_edits: bool, most: usize) -> Vec<[usize; 3]> {
    let between = |start, end| distance(motif, &text[start..end], has_edits, includes);
    let nearest = edit_distances(motif, text, true, includes);
    let hit = |end: usize| {
        if !has_edits {
            let start = end.checked_sub(motif.len())?;
            return Some([start, end, between(start, end)?]);
        }
        let errors = nearest[end];
        let has_fallen = *nearest[..end].iter().rfind(|&&other| other != errors)? > errors;
        let rises = nearest.get(end + 1).is_none_or(|&next| next > errors);
        (has_fallen && rises).then_some(())?;
        Some([
            (0..end).find(|&start| between(start, end) == Some(errors))?,
            end,
            errors,
        ])
    };
    (1..=text.len())
        .filter_map(hit)
        .filter(|hit| hit[2] <= most)
        .collect()
}

#[test]
fn hits_are_those_of_a_naive_search() {
    let (mut rng, mut count) = (Rng::with_seed(3), 0);
    for _ in 0..300 {
        let (has_edits, most) = (rng.bool(), rng.usize(..3));
        let only = [None, None, Some(Strand::Plus), Some(Strand::Minus)][rng.usize(..4)];
        let motifs = [(); 2].map(|()| random_text(&mut rng, "ACGTACGTRN", most + 3..9));
        let wrapped = random_text(&mut rng, "ACGTACGTacgtN\n", 0..70);
        let forward = wrapped.replace('\n', "").into_bytes();

        let mut expected: Vec<Row> = Vec::new();
        for (strand, text) in [
            (Strand::Plus, forward.clone()),
            (Strand::Minus, reverse_complement(&forward)),
        ] {
            for (index, motif) in motifs.iter().enumerate() {
                for [start, end, errors] in naive_hits(motif.as_bytes(), &text, has_edits, most) {
                    let (from, to) = match strand {
                        Strand::Plus => (start, end),
                        Strand::Minus => (text.len() - end, text.len() - start),
                    };
                    expected.push((from, to, index, strand, errors, text[start..end].into()));
                }
            }
        }
        expected.retain(|row| only.is_none_or(|strand| row.3 == strand));
        expected.sort();

        let mut builder = MotifSetBuilder::dna();
        match has_edits {
            true => builder.edits(most as u16),
            false => builder.mismatches(most as u16),
        };
        let hits = builder
            .strand(only)
            .build(&motifs)
            .unwrap()
            .find_all(wrapped.as_bytes())
            .unwrap();
        let rows = Vec::from_iter(hits.iter().map(|hit| -> Row {
            let (start, end) = (hit.range().start as usize, hit.range().end as usize);
            (
                start,
                end,
                hit.motif(),
                hit.strand(),
                hit.errors(),
                hit.letters().into(),
            )
        }));
        assert_eq!(rows, expected, "{motifs:?} in {wrapped:?} with {builder:?}");
        count += rows.len();
    }
    assert!(count > 500, "{count}");
}

#[test]
fn codes_decide_which_letters_match() {
    for (codes, expected) in [
        (Codes::Included, [true, false, false]),
        (Codes::Shared, [true, true, true]),
        (Codes::Literal, [false, false, false]),
    ] {
        let finds = |(motif, text): (&str, &[u8])| {
            let motifs = MotifSetBuilder::dna().codes(codes).build([motif]).unwrap();
            !motifs.find_all(text).unwrap().is_empty()
        };
        let cases: [(_, &[u8]); 3] = [("CNC", b"CAC"), ("CAC", b"CNC"), ("CRC", b"CWC")];
        assert_eq!(cases.map(finds), expected, "{codes:?}");
    }
}

#[test]
fn no_motifs_and_no_letters_give_no_hits() {
    for most in [0, 1, u16::MAX] {
        let none = MotifSetBuilder::dna().edits(most).build([""; 0]).unwrap();
        assert_eq!(none.find_all(b"ACGT").unwrap(), []);
    }
    let some = MotifSetBuilder::dna()
        .build(["ACGT", "^AC", "GT$", "A*C+"])
        .unwrap();
    assert_eq!(some.find_all(b"").unwrap(), []);
}

#[test]
fn a_bad_motif_is_named_with_its_cause() {
    for (motif, words) in [
        ("ACQT", "'Q' is not"),
        ("", "no letters"),
        ("A", "longer than the 1 errors"),
        ("AC+T", "edits need a pattern of fixed length"),
        ("AC[^N]", "with literal codes"),
    ] {
        let error = MotifSetBuilder::dna()
            .edits(1)
            .build(["ACGT", motif])
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.pattern()),
            (ErrorKind::Syntax, Some(1))
        );
        assert!(error.to_string().contains(words), "{error}");
    }
    let error = MotifSetBuilder::protein()
        .strand(Some(Strand::Minus))
        .build(["MK"])
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidOption);
}

#[test]
fn a_foreign_letter_is_located() {
    let motifs = MotifSetBuilder::dna().build(["ACGT"]).unwrap();
    let error = motifs
        .find_all(format!("{}E", "ACGT\n".repeat(200)).as_bytes())
        .unwrap_err();
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::InvalidData);
    assert!(
        message.starts_with("byte 1000 of the sequence: 'E' is not"),
        "{message}"
    );
    assert!(message.ends_with("use protein motifs"), "{message}");
}
