//! Records by name, and by their nearest pattern.

use std::fs;

use super::{fastq, files, search, search_in, tabs};
use crate::support::Sandbox;

#[test]
fn listed_names_select_records() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.fa", ">a x\nAC\nGG\n>ab\nTT\n>b/2\nMKV\n>c\nAC\n")
        .write("ids", ">a other words\r\n\n@b/1\na\n");
    search_in(&sandbox, "--ids ids in.fa").prints(">a x\nAC\nGG\n>b/2\nMKV\n");
    search_in(&sandbox, "--ids ids -v in.fa").prints(">ab\nTT\n>c\nAC\n");
    search_in(&sandbox, "--ids ids -c in.fa in.fa").prints("in.fa:2\nin.fa:2\n");
    search_in(&sandbox, "--protein --ids ids -e CG in.fa").prints(">a x\nAC\nGG\n");
    search_in(&sandbox, "--protein --ids ids -e AC -e TT --tally in.fa")
        .prints(tabs("1 AC\n0 TT\n"));
    search_in(&sandbox, "--ids missing in.fa").fails("missing: No such file");
}

#[test]
fn a_number_after_a_name_is_only_dropped_from_a_read() {
    let sandbox = Sandbox::new();
    let reads = [("SRR1.1", "A"), ("SRR1.2", "C"), ("x.2", "G")];
    sandbox
        .write("in.fq", fastq(&reads))
        .write("in.fa", ">x.2\nA\n>SRR1.1\nC\n")
        .write("ids", "SRR1.1\nx\n");
    search_in(&sandbox, "--ids ids in.fq").prints(fastq(&[reads[0], reads[2]]));
    search_in(&sandbox, "--ids ids in.fa")
        .is(0, ">SRR1.1\nC\n")
        .says("ids: 1 of 2 listed names was never seen: x");
}

#[test]
fn unseen_names_are_counted_once_all_input_is_read() {
    let sandbox = Sandbox::new();
    sandbox
        .write("1.fa", ">a\nA\n")
        .write("2.fa", ">b\nA\n")
        .write("ids", "a\nb\ny\nz\ny\n");
    search_in(&sandbox, "--ids ids 1.fa 2.fa")
        .is(0, ">a\nA\n>b\nA\n")
        .says("2 of 4 listed names were never seen, such as y");
    search_in(&sandbox, "--ids ids -m1 1.fa").prints(">a\nA\n");
    search_in(&sandbox, "--ids ids -s 1.fa").prints(">a\nA\n");
}

#[test]
fn headers_are_matched_without_their_mark() {
    let records = ">a Homo sapiens\r\nAC\r\n>b plasmid [Homo]\r\nGG\r\n>c\r\nHOMO\r\n";
    search("--header sapiens$ --header ^c -c", records).prints("2\n");
    search("--header HOMO -ic", records).prints("2\n");
    search("--header [Homo] -F", records).prints(">b plasmid [Homo]\r\nGG\r\n");
    search("--header Homo -v", records).prints(">c\r\nHOMO\r\n");
    search("--header HOMO", records).is(1, "");
    search("--header (", records).fails("--header: ");
}

#[test]
fn a_name_selects_both_mates() {
    let sandbox = Sandbox::new();
    let (first, second) = (
        [("a/1", "AC"), ("b/1", "GG")],
        [("a/2", "GG"), ("b/2 x", "TTT")],
    );
    sandbox
        .write("1.fq", fastq(&first))
        .write("2.fq", fastq(&second))
        .write("ids", "b\n");
    search_in(
        &sandbox,
        "--ids ids --paired 1.fq 2.fq --out1 - --out2 out.fq",
    )
    .prints(fastq(&first[1..]));
    assert_eq!(
        fs::read_to_string(sandbox.path("out.fq")).unwrap(),
        fastq(&second[1..])
    );
    search_in(&sandbox, "--dna --header ^b/1 -e TTT --paired -c 1.fq 2.fq").prints("1\n");
}

const READS: [(&str, &str); 5] = [
    ("exact", "AAAACCTG"),
    ("near", "GAAATTTG"),
    ("tie", "AAAAGCTG"),
    ("none", "TGTGTGTG"),
    ("other", "AAAAGGTG"),
];
const BARCODES: &str = "--dna --strand + --mismatches 2 -e ^AAAACC -e ^AAAAGG -e ^GAAATC";

#[test]
fn each_record_goes_to_its_nearest_pattern() {
    let best = |more: &str| search(&format!("{BARCODES} --best{more}"), fastq(&READS));
    best(" --tally").prints(tabs(
        "1 ^AAAACC\n1 ^AAAAGG\n1 ^GAAATC\n1 ambiguous\n1 unmatched\n",
    ));
    best("").prints(tabs(
        "exact 0 6 ^AAAACC 0 + AAAACC\nnear 0 6 ^GAAATC 1 + GAAATT\nother 0 6 ^AAAAGG 0 + AAAAGG\n",
    ));
    best(" -c").prints("3\n");
    best(" --records -v").prints(fastq(&READS[2..4]));
}

#[test]
fn the_nearest_hit_of_a_long_record_is_printed_once() {
    let filler = "T".repeat(600_000);
    search(
        "--dna --best --mismatches 1 -e GACCGGCA -e CCAGCGAC",
        format!(">r\nGACCGGCC{filler}CCAGCGAC{filler}CCAGCGAC\n"),
    )
    .prints(tabs("r 600008 600016 CCAGCGAC 0 + CCAGCGAC\n"));
}

#[test]
fn split_writes_a_file_for_each_pattern_and_for_the_rest() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.fq", fastq(&READS).trim_end())
        .write("b.fq", fastq(&READS[4..]))
        .write("out/CCCCCCCC.fq", "stale");
    search_in(
        &sandbox,
        &format!("{BARCODES} -e CCCCCCCC --split out a.fq b.fq"),
    )
    .prints("");
    let expected = [
        ("AAAACC.fq", fastq(&READS[..1])),
        ("GAAATC.fq", fastq(&READS[1..2])),
        ("ambiguous.fq", fastq(&READS[2..3])),
        ("unmatched.fq", fastq(&READS[3..4])),
        ("AAAAGG.fq", fastq(&READS[4..]).repeat(2)),
        ("CCCCCCCC.fq", String::new()),
    ];
    assert_eq!(
        files(&sandbox, "out"),
        expected.map(|(name, text)| (name.into(), text)).into()
    );
    search_in(
        &sandbox,
        &format!("{BARCODES} --split out out/unmatched.fq"),
    )
    .fails("an input cannot be an output");
    assert_eq!(files(&sandbox, "out")["AAAACC.fq"], fastq(&READS[..1]));
    sandbox.write("c.fa", ">r\nAC\n");
    search_in(&sandbox, &format!("{BARCODES} --split out a.fq c.fa"))
        .fails("c.fa: its format differs");
    search_in(&sandbox, &format!("{BARCODES} --split a.fq b.fq"))
        .fails("a.fq: ")
        .says(" exists");
}

#[test]
fn split_keeps_pairs_and_makes_names_safe() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "codes.tsv",
            "../up\tAAAA\na b\tCCCC\nA_B\tGGGG\nUnmatched\tACAC\n",
        )
        .write("1.fa", ">a/1\nAAAA\n>b/1\nGAGA\n>c/1\nCCCC\n")
        .write("2.fa", ">a/2\nGAGA\n>b/2\nGGGG\n>c/2\nGGGG\n");
    search_in(
        &sandbox,
        "--dna --strand + -f codes.tsv --paired --split new/out --tally 1.fa 2.fa",
    )
    .is(
        0,
        "1\t../up\n0\ta b\n1\tA_B\n0\tUnmatched\n1\tambiguous\n0\tunmatched\n",
    )
    .says("is called A_B-3");
    let written = files(&sandbox, "new/out");
    let stems = Vec::from_iter(written.keys().filter_map(|name| name.strip_suffix("_2.fa")));
    assert_eq!(
        stems,
        [
            "A_B-3",
            "Unmatched-4",
            "a_b",
            "ambiguous",
            "unmatched",
            "up"
        ]
    );
    assert_eq!(
        [&written["A_B-3_1.fa"], &written["A_B-3_2.fa"]],
        [">b/1\nGAGA\n", ">b/2\nGGGG\n"]
    );
}

#[test]
fn of_equal_errors_the_longer_match_is_best() {
    search("--dna --best -e ^CTCC -e ^CTCCAG", ">r\nCTCCAGTTTTTTT\n")
        .prints(tabs("r 0 6 ^CTCCAG 0 + CTCCAG\n"));
    search(
        "--dna --best --mismatches 1 -e ^CTCC -e ^CTCCAG",
        ">r\nCTCCATTTTTTTT\n",
    )
    .prints(tabs("r 0 4 ^CTCC 0 + CTCC\n"));
    for errors in ["--mismatches", "--edits"] {
        search(
            &format!("--dna --strand + --best {errors} 1 --overhang 3 --template $pattern -e GATTACAGCCTTAGCA -e CCGAGTCAGGTCATTC"),
            ">r\nTTGATTACAGGCTTAGCATTCCG\n",
        )
        .prints("GATTACAGCCTTAGCA\n");
    }
    // An extra letter in the read makes no barcode longer.
    search(
        "--dna --strand + --edits 1 --best --tally -e ^ACGTTGCA -e ^ACGATTGG",
        ">r\nACGATTGCATT\n",
    )
    .is(
        1,
        tabs("0 ^ACGTTGCA\n0 ^ACGATTGG\n1 ambiguous\n0 unmatched\n"),
    );
}

#[test]
fn a_tie_within_one_name_is_no_tie() {
    let sandbox = Sandbox::new();
    sandbox
        .write("codes", "A ^ACGTACGT\nA ^ACGTACGA\nB ^TTTTACGA\n")
        .write("in.fa", ">r\nACGTACGCTTTT\n");
    search_in(
        &sandbox,
        "--dna --strand + --mismatches 1 -f codes --best in.fa",
    )
    .prints(tabs("r 0 8 A 1 + ACGTACGC\n"));
}

#[test]
fn one_mate_can_be_searched_alone() {
    let sandbox = Sandbox::new();
    let (first, second) = (fastq(&[("p", "AAAACGTT")]), fastq(&[("p", "GGGGCCTT")]));
    sandbox
        .write("1.fq", &first)
        .write("2.fq", &second)
        .write("both.fq", first + &second);
    for pairs in ["--paired 1.fq 2.fq", "--interleaved both.fq"] {
        let tally = |more: &str| {
            search_in(
                &sandbox,
                &format!(
                    "--dna --strand + --mismatches 1 -e ^AAAACC -e ^GGGGCC --tally {more} {pairs}"
                ),
            )
        };
        let rows = |first, second| tabs(&format!("{first} ^AAAACC\n{second} ^GGGGCC\n"));
        let rest = tabs("0 ambiguous\n0 unmatched\n");
        tally("--best").is(0, rows(0, 1) + &rest).says("--mate 1");
        tally("--best --mate 1").prints(rows(1, 0) + &rest);
        tally("--best --mate 2").prints(rows(0, 1) + &rest);
        tally("--records --mate 1").prints(rows(1, 0));
    }
}

#[test]
fn a_barcode_is_cut_from_the_end_that_it_is_at() {
    let trimmed = |pattern: &str, letters: &str| {
        let read = format!("@r x\n{letters}\n+\n0123456789\n");
        search(&format!("--dna --best --records --trim {pattern}"), read)
    };
    trimmed("^GACC", "GACCTTTTAA").prints("@r x\nTTTTAA\n+\n456789\n");
    trimmed("^GACC", "TTTTAAGGTC").prints("@r x\nTTTTAA\n+\n012345\n");
    trimmed("GACC$", "TTTTAAGACC").prints("@r x\nTTTTAA\n+\n012345\n");
    trimmed("GACC", "TTGACCTTAA").prints("@r x\nTTAA\n+\n6789\n");
    trimmed("--edits 1 ^GACTC", "GAACTCTTAA").prints("@r x\nTTAA\n+\n6789\n");
    let filler = "T".repeat(600_000);
    search(
        "--dna --best --records --trim GACCA$",
        format!(">r\n{filler}GACCA\n"),
    )
    .prints(format!(">r\n{filler}\n"));
}

#[test]
fn a_record_may_need_several_hits() {
    let records = ">one\nGACCTT\n>two\nGACCTTGGTC\n";
    search("--dna --min-hits 2 GACC", records)
        .prints(tabs("two 0 4 GACC 0 + GACC\ntwo 6 10 GACC 0 - GACC\n"));
    search("--dna --min-hits 2 -m1 GACC", records).prints(tabs("two 0 4 GACC 0 + GACC\n"));
    search("--dna --min-hits 2 --records -v GACC", records).prints(">one\nGACCTT\n");
    search(
        "--dna --min-hits 2 --records --interleaved --no-mate-check -c GACC",
        records,
    )
    .prints("1\n");
    search(
        "--dna --min-hits 3 --records --interleaved --no-mate-check -c GACC",
        records,
    )
    .is(1, "0\n");
}
