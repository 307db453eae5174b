//! The hits of k-mers and of translations, by way of the plain rules.

use super::rules::{self, reverse_complement};
use crate::sequence::genetic_code::GeneticCode;
use crate::sequence::motifs::hit::{MotifHit, Strand};
use crate::sequence::motifs::options::MotifOptions;

/// The hits in one record, in order.
pub fn hits(patterns: &[String], options: &MotifOptions, record: &str) -> Vec<MotifHit> {
    let mut hits = match (options.translation, options.kmer_length) {
        (Some(translation), _) => {
            let code = GeneticCode::of(translation.table).unwrap();
            let on_strand = |&strand| translated(patterns, options, &code, strand, record);
            translation.strands.iter().flat_map(on_strand).collect()
        }
        (None, Some(length)) => of_kmers(patterns, options, length, record),
        (None, None) => rules::hits(patterns, options, record),
    };
    hits.sort();
    hits.dedup_by_key(|hit| (hit.start, hit.end, hit.pattern, hit.strand));
    hits
}

fn of_kmers(
    references: &[String],
    options: &MotifOptions,
    length: usize,
    record: &str,
) -> Vec<MotifHit> {
    let (mut kmers, mut owners) = (Vec::new(), Vec::new());
    for (reference, owner) in references.iter().zip(0..) {
        let is_plain = |letter: &u8| options.alphabet.common_letters().contains(letter);
        let letters = reference.to_ascii_uppercase().replace('U', "T");
        for kmer in letters
            .as_bytes()
            .windows(length)
            .filter(|kmer| kmer.iter().all(is_plain))
        {
            kmers.push(String::from_utf8(kmer.into()).unwrap());
            owners.push(owner);
        }
    }
    let owned = |hit: MotifHit| MotifHit {
        pattern: owners[hit.pattern as usize],
        ..hit
    };
    rules::hits(&kmers, options, record)
        .into_iter()
        .map(owned)
        .collect()
}

/// A circle is opened at each letter in turn, which is right if each start has its own hit.
fn translated(
    patterns: &[String],
    options: &MotifOptions,
    code: &GeneticCode,
    strand: Strand,
    record: &str,
) -> Vec<MotifHit> {
    let letters = match strand {
        Strand::Plus => record.into(),
        Strand::Minus => reverse_complement(record.as_bytes()),
    };
    let (length, mut found) = (letters.len(), Vec::new());
    let plain = MotifOptions {
        translation: None,
        circular: false,
        ..*options
    };
    for first in 0..if options.circular {
        length
    } else {
        length.min(3)
    } {
        let (before, mut protein) = (if options.circular { first } else { 0 }, Vec::new());
        code.translate(
            &[&letters[first..], &letters[..before]].concat(),
            &mut protein,
        );
        let in_frame = hits(patterns, &plain, str::from_utf8(&protein).unwrap());
        for hit in in_frame
            .into_iter()
            .filter(|hit| !options.circular || hit.start == 0)
        {
            let (start, size) = (first + 3 * hit.start, 3 * (hit.end - hit.start));
            let start = match strand {
                Strand::Plus => start,
                Strand::Minus => (2 * length - start - size) % length,
            };
            found.push(MotifHit {
                start,
                end: start + size,
                strand,
                ..hit
            });
        }
    }
    found
}
