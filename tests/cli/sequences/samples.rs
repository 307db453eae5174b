//! Demultiplexing by a sample sheet.

use std::fs;
use std::io::Read;

use fastrand::Rng;

use super::tools::{self, bases, is_installed, mutated, tool};
use super::{fastq, files, search_in, tabs};
use crate::support::Sandbox;

/// As Excel saves it. Two samples share their first index, and one has two rows.
const VERSION_1: &str = "\u{feff}[Header],,,,\r\nIEMFileVersion,4,,,\r\n,,,,\r\n[Data],,,,\r\n\
    Sample_ID,Sample_Name,I7_Index_ID,index,index2\r\n\
    a,,D701,AACCGGTT,ACACACAC\r\nb,,D701,AACCGGTT,GGTTCAGA\r\n\
    c,,D702,TTGACTCA,ACACACAC\r\nc,,D703,CGATAAGC,GGTTCAGA\r\n,,,,\r\n";
const VERSION_2: &str = "[Header]\nFileFormatVersion,2\n\n[BCLConvert_Data]\nSample_ID,Index,Index2\n\
    a,AACCGGTT,ACACACAC\nb,AACCGGTT,GGTTCAGA\nc,TTGACTCA,ACACACAC\nc,CGATAAGC,GGTTCAGA\n\n\
    [Cloud_Data]\nSample_ID,ProjectName\na,x\n";
const TABLE: &str =
    "a AACCGGTT ACACACAC\nb AACCGGTT GGTTCAGA\nc TTGACTCA ACACACAC\nc CGATAAGC GGTTCAGA\n";

/// Each named after where it belongs if an index may have one mismatch.
const PAIRS: [(&str, [&str; 2]); 6] = [
    ("a", ["AACCGGTT", "ACACACAC"]),
    ("b", ["AACCGGTN", "GGTTCAGT"]),
    ("c", ["TTGACTCA", "ACACACAC"]),
    ("c", ["CGATAAGC", "GGTTCAGA"]),
    ("hopped", ["TTGACTCA", "GGTTCAGA"]),
    ("far", ["AACCGGAA", "ACACACAC"]),
];

fn run_folder() -> Sandbox {
    let sandbox = Sandbox::new();
    for mate in 0..2 {
        let read = |(name, indexes): &(&str, [&str; 2])| {
            fastq(&[(
                &format!("{name} {}:N:0:{}", mate + 1, indexes.join("+")),
                &format!("{}TTAA", indexes[mate]),
            )])
        };
        sandbox.write(
            format!("{}.fq", mate + 1),
            String::from_iter(PAIRS.iter().map(read)),
        );
    }
    sandbox.write("sheet", TABLE);
    sandbox
}

#[test]
fn both_indexes_decide_in_every_kind_of_sheet() {
    let sandbox = run_folder();
    let titled = format!(
        "Run of 5 March\n\nSample ID,i7,i5\n{}",
        TABLE.replace(' ', ",")
    );
    for sheet in [VERSION_1, VERSION_2, TABLE, &titled] {
        sandbox.write("sheet", sheet);
        for place in [
            "--paired 1.fq 2.fq",
            "--index-in header --paired 1.fq 2.fq",
            "--index-in header 2.fq",
        ] {
            search_in(
                &sandbox,
                &format!("--samples sheet --mismatches 1 --tally {place}"),
            )
            .prints(tabs("1 a\n1 b\n2 c\n0 ambiguous\n2 unmatched\n"));
            search_in(&sandbox, &format!("--samples sheet -c {place}")).prints("3\n");
        }
    }
    search_in(
        &sandbox,
        "--samples sheet --index-in header --mismatches 1 -m2 1.fq",
    )
    .prints(tabs(
        "a 0 0 a 0 + AACCGGTT+ACACACAC\nb 0 0 b 2 + AACCGGTN+GGTTCAGT\n",
    ));
}

#[test]
fn a_sample_has_one_file_for_each_mate() {
    let sandbox = run_folder();
    search_in(
        &sandbox,
        "--samples sheet --trim --split out --paired 1.fq 2.fq",
    )
    .prints("");
    let written = files(&sandbox, "out");
    assert_eq!(written.len(), 10);
    assert_eq!(
        written["c_2.fq"],
        fastq(&[
            ("c 2:N:0:TTGACTCA+ACACACAC", "TTAA"),
            ("c 2:N:0:CGATAAGC+GGTTCAGA", "TTAA")
        ])
    );
    assert!(written["unmatched_1.fq"].contains("\nAACCGGAATTAA\n"));
    sandbox.write("out/a_1.fq", TABLE);
    search_in(
        &sandbox,
        "--samples out/a_1.fq --split out --paired 1.fq 2.fq",
    )
    .fails("cannot be an output");
}

#[test]
fn one_index_is_sought_in_one_mate() {
    let sandbox = run_folder();
    sandbox.write("sheet", "x,TTGACTCA\ny,GGTTCAGA\n");
    let tally = |more: &str| search_in(&sandbox, &format!("--samples sheet --tally {more}"));
    tally("--paired 1.fq 2.fq").is(0, tabs("2 x\n0 y\n0 ambiguous\n4 unmatched\n"));
    tally("--mate 2 --paired 1.fq 2.fq").is(0, tabs("0 x\n2 y\n0 ambiguous\n4 unmatched\n"));
    tally("--index-in header 2.fq").prints(tabs("2 x\n0 y\n0 ambiguous\n4 unmatched\n"));
    sandbox
        .write("sheet", "A,ACGTACGT\nA,ACGTACGA\n")
        .write("in.fa", ">r\nACGTACGCTTTT\n");
    search_in(&sandbox, "--samples sheet --mismatches 1 --split out in.fa").prints("");
    assert_eq!(files(&sandbox, "out")["A.fa"], ">r\nACGTACGCTTTT\n");
    assert_eq!(files(&sandbox, "out").len(), 3);
}

#[test]
fn lanes_may_use_an_index_again() {
    let sandbox = Sandbox::new();
    let reads = ["M:1:F:1:9:9:9", "M:1:F:2:9:9:9", "M:1:F:2:9:9:8", "SRR1.1"]
        .map(|name| format!("{name} 1:N:0:AACCGGTT"));
    sandbox
        .write(
            "sheet",
            "[Data]\nLane,Sample_ID,index\n1,a,AACCGGTT\n2,b,AACCGGTT\n",
        )
        .write(
            "in.fq",
            fastq(&reads.each_ref().map(|title| (&title[..], "AC"))),
        );
    search_in(
        &sandbox,
        "--samples sheet --index-in header --mismatches 1 --tally in.fq",
    )
    .prints(tabs("1 a\n2 b\n1 ambiguous\n0 unmatched\n"));
}

#[test]
fn a_sheet_that_does_not_suit_the_run_earns_a_hint() {
    let sandbox = run_folder();
    let count = |sheet: &str, more: &str| {
        sandbox.write("sheet", sheet);
        search_in(&sandbox, &format!("--samples sheet -c {more}"))
    };
    let close = "a,AACCGGTT,ACACACAC\nb,AACCGGAA,ACACACAC\n";
    count(close, "--index-in header 1.fq").prints("2\n");
    count(close, "--index-in header --mismatches 1 1.fq")
        .is(0, "2\n")
        .says("sheet:2: warning: 'a' (AACCGGTT+ACACACAC) and 'b' (AACCGGAA+ACACACAC) are too close for 1 error");
    for place in ["--index-in header 1.fq", "--paired 1.fq 2.fq"] {
        count("c,TTGACTCA,ACACACAC\na,AACCGGTT,GTGTGTGT\n", place)
            .is(0, "1\n")
            .says("sheet:2: the second index of 'a', GTGTGTGT, fits the reads as its reverse complement, ACACACAC");
        count(
            "c,TTGACTCA,ACACACAC\na,AACCGGTT,GTGTGTGT\n",
            &format!("-s {place}"),
        )
        .prints("1\n");
    }
    count("a,AACCGGTT\n", "2.fq")
        .is(1, "0\n")
        .says("add --index-in header");
    count("a,AACCGGTTAT\n", "--index-in header 1.fq")
        .is(1, "0\n")
        .says("shorter than those of the sheet");
}

#[test]
fn a_faulty_sheet_or_header_is_named() {
    let sandbox = run_folder();
    search_in(&sandbox, "--samples sheet 1.fq")
        .fails("add --paired or --interleaved, or add --index-in header");
    search_in(&sandbox, "--samples sheet -c --mate 1 --paired 1.fq 2.fq").fails("leave out --mate");
    search_in(
        &sandbox,
        "--samples sheet --index-in header --mismatches 8 1.fq",
    )
    .fails("sheet:1: sample 'a': the pattern must be longer");
    search_in(&sandbox, "--samples missing 1.fq").fails("missing: No such file");
    for (title, words) in [
        ("r 1:N:0:7", "has no index"),
        (
            "r 1:N:0:AACCGGTT",
            "has one index, but every sample has two",
        ),
    ] {
        sandbox.write(
            "in.fq",
            fastq(&[("q 1:N:0:AACCGGTT+ACACACAC", "A"), (title, "A")]),
        );
        search_in(&sandbox, "--samples sheet --index-in header -c in.fq")
            .is(2, "1\n")
            .says(&format!("in.fq: record r, line 5: its header {words}"));
    }
    sandbox.write("sheet", VERSION_1.replace("CGATAAGC", "CGATAAGO"));
    search_in(&sandbox, "--samples sheet --index-in header 1.fq")
        .fails("sheet:9: the index 'CGATAAGO' of sample 'c'");
}

#[test]
#[cfg_attr(windows, ignore = "needs gzip")]
fn compressed_files_hold_what_plain_ones_do() {
    let (mut rng, sandbox) = (Rng::with_seed(25), Sandbox::new());
    sandbox
        .write("sheet", "a,A\nc,C\nnone,NNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNNN\n")
        .write("in.fq", tools::fastq((0..12_000).map(|_| bases(&mut rng, 60))).trim_end());
    search_in(&sandbox, "-s --samples sheet --split plain in.fq in.fq").prints("");
    for threads in [1, 3] {
        search_in(
            &sandbox,
            &format!("-s -j{threads} --samples sheet --gzip --split packed in.fq in.fq"),
        )
        .prints("");
        for (name, text) in files(&sandbox, "plain") {
            let (packed, mut unpacked) = (
                fs::read(sandbox.path(format!("packed/{name}.gz"))).unwrap(),
                String::new(),
            );
            flate2::read::MultiGzDecoder::new(&packed[..])
                .read_to_string(&mut unpacked)
                .unwrap();
            assert!(unpacked == text, "{name}");
        }
    }
    tool(&sandbox, "gzip -t packed/a.fq.gz packed/none.fq.gz");
    let all = fs::read_to_string(sandbox.path("in.fq")).unwrap();
    for (flags, status, expected) in [("N", 0, &all[..]), ("-v N", 1, "")] {
        search_in(
            &sandbox,
            &format!("--dna --records {flags} --paired in.fq in.fq --out1 1.gz --out2 2.gz"),
        )
        .is(status, "");
        assert!(tool(&sandbox, "gzip -dc 1.gz 2.gz") == expected.repeat(2));
    }
}

#[test]
fn pairs_are_split_and_trimmed_as_by_cutadapt() {
    if !is_installed("cutadapt") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(26), Sandbox::new());
    let indexes = [0, 1].map(|_| Vec::from_iter((0..3).map(|_| bases(&mut rng, 12))));
    for (mate, indexes) in indexes.iter().enumerate() {
        let read = |_| {
            let index = &indexes[rng.usize(..3)];
            mutated(&mut rng, index, 2, false) + &bases(&mut rng, 30)
        };
        sandbox.write(format!("{mate}.fq"), tools::fastq((0..4000).map(read)));
        let listed = indexes
            .iter()
            .enumerate()
            .map(|(number, index)| format!(">{number}\n^{index}\n"));
        sandbox.write(format!("{mate}.fa"), String::from_iter(listed));
    }
    let pairs = Vec::from_iter((0..9).map(|number| (number / 3, number % 3)));
    let row = |&(first, second): &(usize, usize)| {
        format!(
            "{first}-{second},{},{}\n",
            indexes[0][first], indexes[1][second]
        )
    };
    sandbox.write("sheet", String::from_iter(pairs.iter().map(row)));
    tool(
        &sandbox,
        "cutadapt -e 1 --no-indels -g file:0.fa -G file:1.fa -o {name1}-{name2}_1.fq -p {name1}-{name2}_2.fq 0.fq 1.fq",
    );
    search_in(
        &sandbox,
        "--samples sheet --mismatches 1 --trim --split out --paired 0.fq 1.fq",
    )
    .prints("");
    let ours = files(&sandbox, "out");
    for name in pairs
        .iter()
        .flat_map(|(first, second)| [1, 2].map(|mate| format!("{first}-{second}_{mate}.fq")))
    {
        let theirs = fs::read_to_string(sandbox.path(&name)).unwrap();
        assert!(!theirs.is_empty() && ours[&name] == theirs, "{name}");
    }
}
