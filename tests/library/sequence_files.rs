//! `fyke::sequence::Scanner`.

use std::io::{self, ErrorKind};
use std::ops::ControlFlow;

use fastrand::Rng;
use fyke::sequence::{Hit, MotifSet, MotifSetBuilder, Scanner};

use crate::distance::random_text;
use crate::scanning::{InPieces, file_with};

/// A callback that adds each hit to `hits`.
pub fn collect(hits: &mut Vec<Hit>) -> impl FnMut(Hit) -> ControlFlow<()> + Send {
    |hit| {
        hits.push(hit);
        ControlFlow::Continue(())
    }
}

fn gattaca() -> MotifSet {
    MotifSetBuilder::dna().build(["GATTACA"]).unwrap()
}

/// The hits in a file with `bytes`, and its error without the file's name, which must come first.
fn scan_file(motifs: &MotifSet, bytes: &[u8]) -> (Vec<Hit>, Option<(ErrorKind, String)>) {
    let (file, mut hits) = (file_with(bytes), Vec::new());
    let scanned = Scanner::new(motifs).scan_path(&file, collect(&mut hits));
    let unnamed = |error: io::Error| {
        let name = format!("{}: ", file.path().display());
        (
            error.kind(),
            error.to_string().strip_prefix(&name).unwrap().to_owned(),
        )
    };
    (hits, scanned.err().map(unnamed))
}

/// Named sequences, one of which takes several chunks.
fn records() -> Vec<(String, String)> {
    let mut rng = Rng::with_seed(4);
    let lengths = [0, 50, 600_000, 7, 3_000].into_iter().enumerate();
    (lengths.map(|(index, len)| {
        (
            format!("r{index}"),
            random_text(&mut rng, "ACGTacgt", len..len + 1),
        )
    }))
    .collect()
}

fn fasta(records: &[(String, String)]) -> Vec<u8> {
    let mut text = Vec::new();
    for (name, letters) in records {
        text.extend(format!(">{name} a comment\n").bytes());
        (letters.as_bytes().chunks(61)).for_each(|line| text.extend(line.iter().chain(b"\n")));
    }
    text
}

#[test]
fn files_and_readers_give_the_hits_of_each_record_in_memory() {
    let records = records();
    let as_read = |(name, letters): &(String, String)| {
        format!("@{name}\n{letters}\n+\n{}\n", "F".repeat(letters.len()))
    };
    let fastq = String::from_iter(records.iter().map(as_read)).into_bytes();
    let row = |record: &[u8], hit: &Hit| {
        (
            record.to_vec(),
            hit.range(),
            hit.strand(),
            hit.motif(),
            hit.errors(),
            hit.letters().to_vec(),
        )
    };
    for motifs in [
        MotifSetBuilder::dna()
            .edits(1)
            .build(["GATTACAGR", "^ACG"])
            .unwrap(),
        MotifSetBuilder::dna().build(["GAATTC", "TTTT+GC"]).unwrap(),
    ] {
        let mut expected = Vec::new();
        for (name, letters) in &records {
            let hits = motifs.find_all(letters.as_bytes()).unwrap();
            expected.extend(hits.iter().map(|hit| row(name.as_bytes(), hit)));
        }
        assert!(expected.len() > 100);
        for text in [&fasta(&records), &fastq] {
            let (file, mut scanner) = (file_with(text), Scanner::new(&motifs));
            let [mut mapped, mut read, mut whole, mut pieces] = [const { Vec::new() }; 4];
            scanner
                .threads(3)
                .scan_path(&file, collect(&mut mapped))
                .unwrap();
            scanner.scan_reader(&text[..], collect(&mut whole)).unwrap();
            scanner
                .scan_reader(InPieces(text, 5_000), collect(&mut pieces))
                .unwrap();
            scanner
                .threads(1)
                .map_files(false)
                .scan_path(&file, collect(&mut read))
                .unwrap();
            assert!(Vec::from_iter(mapped.iter().map(|hit| row(hit.record(), hit))) == expected);
            assert!([read, whole, pieces].iter().all(|hits| *hits == mapped));
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn hits_are_those_of_the_command() {
    use fyke::sequence::{Codes, Strand};
    let genome = file_with(&fasta(&records()));
    let (genome, dna) = (genome.path().to_str().unwrap(), MotifSetBuilder::dna);
    let bare = file_with(b"CCGATT\nACA\n");
    for (builder, flags, motif, path) in [
        (
            &mut dna(),
            "--dna",
            "GATTACA",
            bare.path().to_str().unwrap(),
        ),
        (
            &mut dna(),
            "--dna",
            "ATG(...)*?(TAA|TAG|TGA)",
            "corpora/genome.fa",
        ),
        (
            dna().mismatches(1),
            "--dna --mismatches=1",
            "GTGYCAGC.{0,4}GG",
            genome,
        ),
        (dna().edits(2), "--dna --edits=2", "AGAGTTTGATCC", genome),
        (
            dna().strand(Some(Strand::Minus)),
            "--dna --strand=-",
            "GGNCCA",
            genome,
        ),
        (
            dna().codes(Codes::Shared),
            "--dna --ambiguous",
            "AGATCGGAAG",
            "corpora/reads_1.fq",
        ),
        (
            &mut MotifSetBuilder::protein(),
            "--protein",
            "N[^P][ST][^P]",
            "corpora/proteins.fa",
        ),
    ] {
        let mut hits = Vec::new();
        Scanner::new(&builder.build([motif]).unwrap())
            .scan_path(path, collect(&mut hits))
            .unwrap();
        let bed = |hit: &Hit| {
            let [record, letters] = [hit.record(), hit.letters()].map(String::from_utf8_lossy);
            let (range, sign) = (
                hit.range(),
                if hit.strand() == Strand::Plus {
                    '+'
                } else {
                    '-'
                },
            );
            format!(
                "{record}\t{}\t{}\t{motif}\t{}\t{sign}\t{letters}\n",
                range.start,
                range.end,
                hit.errors()
            )
        };
        let arguments = Vec::from_iter(flags.split(' ').chain([motif, path]));
        crate::command::fyke(&arguments, "").is(0, String::from_iter(hits.iter().map(bed)));
    }
}

#[test]
fn a_break_ends_the_scan_before_a_later_fault() {
    let mut calls = 0;
    let scanned = Scanner::new(&gattaca()).scan_reader(&b">a\nGATTACAGATTACA\n>b\n7\n"[..], |_| {
        calls += 1;
        ControlFlow::Break(())
    });
    assert_eq!((scanned.is_ok(), calls), (true, 1));
}

#[test]
fn a_fault_names_its_place_and_follows_the_hits_before_it() {
    for (text, hits_before, start) in [
        (">a\nGATTACA\n>b\nMEK\n", 1, "record b, line 4: 'E' is not"),
        ("@a\nGATTACA\n+\nFFFFFFF\n@b\nACGT\n", 1, "record b, line "),
        ("LOCUS       x\n", 0, "line 1: this is GenBank"),
    ] {
        let (hits, error) = scan_file(&gattaca(), text.as_bytes());
        let (kind, message) = error.unwrap();
        assert_eq!((hits.len(), kind), (hits_before, ErrorKind::InvalidData));
        assert!(
            message.starts_with(start) && !message.contains("--"),
            "{message}"
        );
    }
    let error = Scanner::new(&gattaca())
        .scan_path("no/such.fa", collect(&mut Vec::new()))
        .unwrap_err();
    assert!(error.kind() == ErrorKind::NotFound && error.to_string().starts_with("no/such.fa: "));
}

#[test]
fn a_byte_order_mark_is_honoured_or_the_missing_feature_named() {
    let text = "\u{feff}>a\nGATTACA\n";
    let plain = scan_file(&gattaca(), text.as_bytes());
    assert_eq!((plain.0.len(), &plain.1), (1, &None));
    let wide = scan_file(
        &gattaca(),
        &Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    match cfg!(feature = "encodings") {
        true => assert_eq!(wide, plain),
        false => assert!(wide.1.unwrap().1.ends_with("feature `encodings`")),
    }
}

#[cfg(not(feature = "decompress"))]
#[test]
fn an_archive_is_refused_with_the_name_of_the_feature() {
    let (kind, message) = scan_file(&gattaca(), b"\x1f\x8b\x08\0").1.unwrap();
    assert!(
        kind == ErrorKind::Unsupported && message.ends_with("feature `decompress`"),
        "{message}"
    );
}

#[cfg(feature = "decompress")]
#[test]
fn an_archive_is_searched_and_must_be_whole() {
    use crate::decompression::{bgzip_block, gzip};
    let text = fasta(&records());
    let (archive, plain) = (gzip(&text), scan_file(&gattaca(), &text));
    assert_eq!(scan_file(&gattaca(), &archive), plain);

    let (hits, error) = scan_file(&gattaca(), &archive[..archive.len() / 2]);
    let (kind, message) = error.unwrap();
    assert!(!hits.is_empty() && plain.0.starts_with(&hits) && kind == ErrorKind::UnexpectedEof);
    assert!(message.starts_with("record r2, line ") && message.contains("gzip data is cut short"));

    let (hits, error) = scan_file(&gattaca(), &bgzip_block(b">a\nGATTACA\n"));
    assert!(hits.len() == 1 && error.unwrap().1.contains("end marker is missing"));
}
