use std::cmp::Reverse;

use super::*;
use crate::engine::approximate::Tolerance;
use crate::kernel::sequence::tests::{mutated, random};
use crate::sequence::motifs::Strand;
use crate::sequence::samples::{IndexSource, Samples};
use crate::sequence::syntax::sample_sheet::SampleRow;

fn bases(rng: &mut Rng, length: usize) -> String {
    String::from_utf8(random(rng, b"ACGT", length)).unwrap()
}

/// Short indexes, so that many reads are near several.
fn sheet(rng: &mut Rng, is_dual: bool) -> Vec<SampleRow> {
    let pool = Vec::from_iter((0..5).map(|index| bases(rng, 4 + index / 3)));
    let row = |line| SampleRow {
        line,
        name: format!("s{}", rng.usize(..5)),
        index: pool[rng.usize(..5)].clone(),
        second_index: (is_dual && (line == 0 || rng.usize(..8) > 0))
            .then(|| pool[rng.usize(..5)].clone()),
        lane: None,
    };
    (0..7).map(row).collect()
}

/// The best rows for a read that has these `indexes`.
fn nearest<'r>(rows: &'r [SampleRow], indexes: [&str; 2], limit: usize) -> Vec<&'r SampleRow> {
    let rank = |row: &SampleRow| {
        let listed = [
            &row.index[..],
            row.second_index.as_deref().unwrap_or_default(),
        ];
        let mut errors = 0;
        for (listed, read) in listed.into_iter().zip(indexes) {
            let wrong = listed
                .bytes()
                .zip(read.bytes())
                .filter(|(one, other)| one != other)
                .count();
            errors += (read.len() >= listed.len() && wrong <= limit).then_some(wrong)?;
        }
        Some((errors, Reverse(listed.concat().len())))
    };
    let best = rows.iter().filter_map(rank).min();
    rows.iter()
        .filter(|row| best.is_some() && rank(row) == best)
        .collect()
}

/// Each record's name and letters.
fn parsed(text: &[u8]) -> Vec<(String, String)> {
    let mut records = Vec::new();
    if let Ok(mut reader) = needletail::parse_fastx_reader(text) {
        while let Some(record) = reader.next() {
            let record = record.unwrap();
            let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
            records.push((text(record.id()), text(&record.seq())));
        }
    }
    records
}

#[test]
fn each_pair_goes_to_its_nearest_sample_however_the_input_is_cut() {
    let (mut rng, mut outcomes) = (Rng::with_seed(16), [0; 3]);
    for round in 0..240 {
        let (is_dual, is_interleaved, limit) = (round % 2 == 0, rng.bool(), rng.usize(..2));
        let source = [IndexSource::Reads, IndexSource::Header][round / 2 % 2];
        let (rows, is_fastq) = (sheet(&mut rng, is_dual), rng.bool());
        let samples = Samples::new(rows.clone(), source);
        let options = MotifOptions {
            strands: &[Strand::Plus],
            tolerance: Tolerance::Mismatches(limit),
            ..MotifOptions::for_dna()
        };
        let (motifs, names) = (samples.compile(options).unwrap(), samples.names());
        let mut texts = [Vec::new(), Vec::new()];
        let mut expected = vec![[Vec::new(), Vec::new()]; names.count + 2];
        for pair in 0..15 {
            let row = &rows[rng.usize(..rows.len())];
            let indexes = [
                &row.index[..],
                row.second_index.as_deref().unwrap_or("ACGT"),
            ]
            .map(|index| {
                let errors = rng.usize(..3);
                String::from_utf8(mutated(&mut rng, index.as_bytes(), b"ACGTN", errors, false))
                    .unwrap()
            });
            let mates = indexes
                .each_ref()
                .map(|index| format!("{index}{}", bases(&mut rng, 30)));
            let found = if source == IndexSource::Reads {
                &mates
            } else {
                &indexes
            };
            let best = nearest(&rows, found.each_ref().map(String::as_str), limit);
            let is_clear = best.iter().all(|row| row.name == best[0].name);
            let bin = match best.first() {
                Some(row) if is_clear => (0..names.count)
                    .find(|&bin| names.get(bin) == row.name.as_bytes())
                    .unwrap(),
                Some(_) => names.count,
                None => names.count + 1,
            };
            outcomes[(bin + 1).saturating_sub(names.count)] += 1;
            let lengths = |row: &SampleRow| {
                [
                    row.index.len(),
                    row.second_index.as_ref().map_or(0, String::len),
                ]
            };
            let cuts = Vec::from_iter(
                best.iter()
                    .filter(|_| is_clear && source == IndexSource::Reads)
                    .map(|row| lengths(row)),
            );
            for (mate, letters) in mates.iter().enumerate() {
                let (side, title) = (
                    if is_interleaved { 0 } else { mate },
                    format!("r{pair} 1:N:0:{}", indexes.join("+")),
                );
                texts[side].extend(match is_fastq {
                    true => format!("@{title}\n{letters}\n+\n{letters}\n").into_bytes(),
                    false => {
                        format!(">{title}\n{}\n{}\n", &letters[..20], &letters[20..]).into_bytes()
                    }
                });
                // Rows of one sample may be as near with indexes of other lengths.
                let mut kept =
                    Vec::from_iter(cuts.iter().map(|cut| letters[cut[mate]..].to_owned()));
                kept.extend(cuts.is_empty().then(|| letters.clone()));
                expected[bin][side].push((title, kept));
            }
        }
        let selection = RecordSelection {
            searched_mates: [true, samples.spans_mates()],
            bins: Some(&names),
            samples: Some(&samples),
            trims: source == IndexSource::Reads,
            interleaved: is_interleaved,
            output: RecordOutput::Bins,
            ..PRINT
        };
        let (way, texts) = (Way::random(&mut rng), [&texts[0][..], &texts[1]]);
        let written = way
            .records(
                &motifs,
                &texts[..2 - usize::from(is_interleaved)],
                selection,
            )
            .unwrap()
            .0;
        for (written, expected) in written.iter().flatten().zip(expected.iter().flatten()) {
            let records = parsed(written);
            assert_eq!(records.len(), expected.len(), "{way:?}, round {round}");
            for ((title, letters), (expected, kept)) in records.iter().zip(expected) {
                assert!(
                    title == expected && kept.contains(letters),
                    "{way:?}, round {round}: {title}"
                );
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}
