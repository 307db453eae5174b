//! BAM and SAM.

use std::fs;

use fastrand::Rng;

use super::tools::{bases, is_installed, tool};
use super::{files, gzip, search, search_in, tabs};
use crate::support::{Live, Sandbox, command};

const HEADER: &str = "@HD\tVN:1.6\n@SQ\tSN:chr\tLN:100000\n";

fn row(name: &str, flags: usize, letters: &str, qualities: &str) -> String {
    match flags & 4 {
        0 => tabs(&format!(
            "{name} {flags} chr 7 60 {}M * 0 0 {letters} {qualities} RG:Z:a\n",
            letters.len()
        )),
        _ => tabs(&format!(
            "{name} {flags} * 0 0 * * 0 0 {letters} {qualities} MM:Z:C+m; qs:f:9.5\n"
        )),
    }
}

#[test]
fn each_read_is_searched_once_as_it_was_sequenced() {
    let reads = [
        ("plain", 4),
        ("reverse", 16),
        ("secondary", 256),
        ("supplementary", 2048),
    ];
    let rows = String::from_iter(reads.map(|(name, flags)| row(name, flags, "GGTCAA", "ABCDEF")));
    for sam in [
        format!("{HEADER}{rows}").into_bytes(),
        gzip(rows.as_bytes()),
    ] {
        search("--dna GACC", &sam)
            .prints(tabs("plain 0 4 GACC 0 - GACC\nreverse 2 6 GACC 0 + GACC\n"));
        search("--dna --records --strand + GACC", &sam).prints("@reverse\nTTGACC\n+\nFEDCBA\n");
    }
    search("--dna -c GACC", HEADER).is(1, "0\n");
}

#[test]
fn a_faulty_record_is_named_after_the_hits_before_it() {
    let sam = HEADER.to_owned() + &row("good", 4, "GACC", "IIII") + &row("bad", 4, "GACC", "II");
    search("--dna GACC", sam)
        .is(2, tabs("good 0 4 GACC 0 + GACC\n"))
        .says("bad")
        .says("line 4");
    let sorted = row("a", 65, "GACC", "IIII") + &row("b", 65, "GACC", "IIII");
    search("--dna --records --interleaved GACC", sorted)
        .fails("record b/1: the mates are out of step")
        .says("collate");
    let sandbox = Sandbox::new();
    sandbox.write("in.sam", HEADER);
    search_in(&sandbox, "--dna --byte-range 0:9 GACC in.sam").fails("not BAM or SAM");
}

#[test]
fn a_read_from_a_pipe_is_searched_at_once() {
    let mut live = Live::start(&mut command(&["--dna", "--records", "GACC"]));
    live.send(HEADER.to_owned() + &row("a", 4, "GACC", "IIII") + &row("b", 4, "GGTC", "IIII"));
    live.expect("@a\nGACC\n+\nIIII\n");
    live.finish().is(0, "@b\nGGTC\n+\nIIII\n");
}

#[test]
fn bam_gives_the_reads_that_samtools_does() {
    if !is_installed("samtools") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(24), Sandbox::new());
    let mut sam = HEADER.to_owned();
    for number in 0..1500 {
        for mate in [65, 129] {
            let length = if number == 700 {
                400_001
            } else {
                rng.usize(2..300)
            };
            let qualities = String::from_iter((0..length).map(|_| rng.char('+'..='~')));
            let letters = bases(&mut rng, length);
            sam += &row(
                &format!("r{number}"),
                mate + [0, 4, 16][rng.usize(..3)],
                &letters,
                &qualities,
            );
            if rng.usize(..5) == 0 {
                sam += &row(
                    &format!("r{number}"),
                    mate + [256, 2048][rng.usize(..2)],
                    "GACCTT",
                    "*",
                );
            }
        }
    }
    sandbox.write("in.sam", sam);
    tool(&sandbox, "samtools view -o in.bam in.sam");
    sandbox.write("in.fq", tool(&sandbox, "samtools fastq in.bam"));
    for flags in [
        "GACCT",
        "--records N",
        "--records --interleaved --mate 2 -v GACCT",
        "--translate -c WK",
    ] {
        let expected = search_in(&sandbox, &format!("--dna {flags} in.fq")).stdout;
        assert!(!expected.is_empty());
        for file in ["in.bam", "in.sam"] {
            search_in(&sandbox, &format!("--dna {flags} {file}")).prints(&expected);
        }
    }
    for (folder, file) in [("theirs", "in.fq"), ("ours", "in.bam")] {
        search_in(
            &sandbox,
            &format!("--dna --split {folder} --trim -e ^AC -e ^GT {file}"),
        )
        .prints("");
    }
    assert!(files(&sandbox, "ours") == files(&sandbox, "theirs"));

    let bam = fs::read(sandbox.path("in.bam")).unwrap();
    search("--dna --records -c N", &bam).prints("3000\n");
    assert_eq!(
        search("--dna -c GACCT", &bam[..bam.len() / 2]).status,
        Some(2)
    );
    search("--dna -c GACCT", &bam[..bam.len() - 28]).says("end marker is missing");
    search_in(&sandbox, "-c GACCTGGACCTG in.bam")
        .is(1, "0\n")
        .says("in.bam: BAM packs its bases")
        .says("--dna");
    assert_eq!(search_in(&sandbox, "-sc GACCTGGACCTG in.bam").stderr, "");
}
