use super::*;
use crate::engine::approximate::Tolerance;
use crate::engine::strings::Strings;
use crate::sequence::motif_names::MotifNames;
use crate::sequence::motifs::reference::Case;
use crate::sequence::names::NameList;

#[test]
fn records_and_pairs_are_selected_whole() {
    let (mut rng, motifs) = (
        Rng::with_seed(6),
        Motifs::new(["ACGT"], MotifOptions::for_dna()).unwrap(),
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
        let (by_name, needs_hit) = [(false, true), (true, true), (true, false)][rng.usize(..3)];
        let listed = Vec::from_iter(
            (0..count)
                .filter(|_| rng.bool())
                .map(|pair| format!("r{pair}")),
        );
        let list = NameList::new(listed.iter().map(String::as_bytes)).filter(|_| by_name);
        let selection = RecordSelection {
            names: &WantedNames { list, header: None },
            needs_hit,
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
        let is_named = |pair: usize| !by_name || listed.contains(&format!("r{pair}"));
        let chosen = Vec::from_iter(
            (0..count)
                .filter(|&pair| {
                    (is_named(pair) && (has_hit(pair) || !needs_hit)) != selection.invert
                })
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
            Ok((
                vec![[text(0, &chosen), text(1, &chosen)]],
                chosen.len() as u64
            )),
            "{way:?}, round {round}"
        );
    }
}

#[test]
fn each_record_or_pair_goes_to_its_nearest_motif() {
    let (mut rng, mut filled) = (Rng::with_seed(11), [0; 5]);
    let names = MotifNames {
        given: Strings::from_parts(b"abc".into(), vec![1, 2, 3]).unwrap(),
        texts: Strings::default(),
        count: 3,
    };
    for round in 0..150 {
        let options = MotifOptions {
            tolerance: Tolerance::Mismatches(1),
            ..MotifOptions::for_dna()
        };
        let patterns = ["ACGTAC", "GGATTC", "^TTG"].map(String::from).into();
        let case = Case {
            options,
            patterns,
            records: Vec::new(),
        };
        let motifs = Motifs::new(case.patterns.iter().map(String::as_str), options).unwrap();
        let format = any_format(&mut rng);
        let mates = Vec::from_iter((0..=round % 2).map(|_| reads(&mut rng, 12)));
        let written = Vec::from_iter(
            mates
                .iter()
                .map(|records| write(&mut rng, records, format, false)),
        );
        let (mut expected, mut assigned) = (vec![<[Vec<u8>; 2]>::default(); 5], 0);
        for pair in 0..12 {
            let hits = Vec::from_iter(mates.iter().flat_map(|records| case.hits(&records[pair].1)));
            let rank = |hit: &MotifHit| (hit.distance, std::cmp::Reverse(hit.end - hit.start));
            let least = hits.iter().map(rank).min();
            let mut nearest = hits
                .iter()
                .filter(|hit| Some(rank(hit)) == least)
                .map(|hit| hit.pattern as usize);
            let bin = match nearest.next() {
                Some(first) if nearest.all(|other| other == first) => first,
                Some(_) => 3,
                None => 4,
            };
            (filled[bin], assigned) = (filled[bin] + 1, assigned + u64::from(bin < 3));
            (0..mates.len()).for_each(|side| expected[bin][side].extend(&written[side][pair]));
        }
        let texts = Vec::from_iter(written.iter().map(|records| records.concat()));
        let selection = RecordSelection {
            bins: Some(&names),
            output: RecordOutput::Bins,
            ..PRINT
        };
        let found = Way::random(&mut rng).records(
            &motifs,
            &Vec::from_iter(texts.iter().map(Vec::as_slice)),
            selection,
        );
        assert_eq!(found, Ok((expected, assigned)), "round {round}");
    }
    assert!(filled.iter().all(|&count| count > 30), "{filled:?}");
}

#[test]
fn mates_out_of_step_are_an_error() {
    let (mut rng, motifs) = (
        Rng::with_seed(7),
        Motifs::new(["ACGT"], MotifOptions::for_dna()).unwrap(),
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
                RecordSelection {
                    interleaved: true,
                    ..PRINT
                },
            );
            assert_eq!(found.unwrap_err().split(';').next(), Some(expected));
        }
    }
}
