//! `--kmers` and `--min-hits`.

use std::fs;

use fastrand::Rng;

use super::tools::{bases, fastq, is_installed, mutated, opposite, tool};
use super::{gzip, search, search_in, tabs};
use crate::support::Sandbox;

#[test]
fn each_stretch_of_a_reference_is_a_pattern() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "refs.fa.gz",
            gzip(b">phage one\ngattac\r\nAGNNNNNNNCC\n>vector\nCCATTACAT\n"),
        )
        .write(
            "in.fa",
            ">both\nTTGATTACAT\n>minus\nCTGTAAG\n>masked\nAGTTTTTTTCC\n",
        );
    let screen = |more: &str| search_in(&sandbox, &format!("--kmers 6 -f refs.fa.gz in.fa{more}"));
    screen("").prints(tabs(
        "both 2 8 phage 0 + GATTAC\nboth 3 9 phage 0 + ATTACA\nboth 3 9 vector 0 + ATTACA\n\
         both 4 10 vector 0 + TTACAT\nminus 0 6 phage 0 - TTACAG\n",
    ));
    screen(" --records --tally").prints(tabs("2 phage\n1 vector\n"));
    screen(" --records -v").prints(">masked\nAGTTTTTTTCC\n");
    screen(" --min-hits 3 --records -c").prints("1\n");
    // The k-mer that the references share is one place in the read.
    screen(" --min-hits 4 --records -c").is(1, "0\n");
    screen(" --strand - -c").prints("1\n");
    screen(" --best --tally").prints(tabs("1 phage\n0 vector\n1 ambiguous\n1 unmatched\n"));
}

#[test]
fn kmers_may_have_errors_and_be_protein() {
    search(
        "--kmers 8 --mismatches 1 --strand + -c GATTACAGGC",
        ">r\nGATTTCAGGC\n",
    )
    .prints("3\n");
    search("--kmers 3 --protein --template $0 MKVXLW", ">r\nAMKVALW\n").prints("MKV\n");
    search(
        "--kmers 3 --translate --template $0 MKVL",
        ">r\nCATGAAAGTTCTG\n",
    )
    .prints("MKV\nKVL\n");
}

#[test]
fn a_reference_that_gives_nothing_is_named() {
    let sandbox = Sandbox::new();
    sandbox
        .write("refs.fa", ">a\nGATTACA\n>b\nGAT\n>c\nGANTACN\n")
        .write("in.fa", ">r\nGATTA\n");
    search_in(&sandbox, "--kmers 5 -f refs.fa -c in.fa")
        .is(0, "1\n")
        .says(
            "refs.fa:3: pattern 'b': the sequence has no 5 plain letters in a row, nor have 1 more",
        );
    search_in(&sandbox, "--kmers 5 refs.fa in.fa").fails("as in -f refs.fa READS");
    sandbox.write("refs.fa", ">a\nGATTACA\n>b\nGATTAC!\n");
    search_in(&sandbox, "--kmers 5 -f refs.fa in.fa")
        .fails("refs.fa:3: pattern 'b': letter 7: '!' is not");
}

#[test]
fn reads_are_screened_as_seqkit_screens_them() {
    if !is_installed("seqkit") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(21), Sandbox::new());
    let reference = bases(&mut rng, 400);
    let read = |_| {
        let (start, length) = (rng.usize(..360), rng.usize(15..40));
        let part = mutated(&mut rng, &reference[start..start + length], 1, true);
        bases(&mut rng, 20) + &if rng.bool() { opposite(&part) } else { part } + &bases(&mut rng, 9)
    };
    sandbox
        .write("in.fq", fastq((0..400).map(read)))
        .write("ref.fa", format!(">ref\n{reference}\n"));
    fs::write(
        sandbox.path("kmers.fa"),
        tool(&sandbox, "seqkit sliding -W 23 -s 1 ref.fa"),
    )
    .unwrap();
    let theirs = tool(&sandbox, "seqkit locate --bed -f kmers.fa in.fq");
    let place = |line: &str| {
        let fields = Vec::from_iter(line.split('\t'));
        [0, 1, 2, 5].map(|column| fields[column]).join(" ")
    };
    let sorted = |bed: &str| std::collections::BTreeSet::from_iter(bed.lines().map(place));
    assert!(theirs.lines().count() > 500);
    assert_eq!(
        sorted(search_in(&sandbox, "--kmers 23 -f ref.fa in.fq").text()),
        sorted(&theirs)
    );
}
