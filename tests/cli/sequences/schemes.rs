//! Primer schemes as ARTIC publishes them.

use super::{search_in, tabs};
use crate::support::Sandbox;

/// Two amplicons that overlap. The first has an alternate primer on each side.
const GENOME: &str = ">g\nTTGACCTGCATTCGGAAAAACGTCAGTTGCTCATGGTTAGGCTTCCTAACGTGATT\n";
const PRODUCTS: &str = "2-36 2-43 4-36 4-43 20-54";

/// Each with its start, its amplicon, its side and its number among the alternates.
const PRIMERS: [(usize, usize, &str, usize, &str); 6] = [
    (2, 1, "LEFT", 0, "GACCTGCA"),
    (28, 1, "RIGHT", 0, "CCATGAGC"),
    (20, 2, "LEFT", 0, "CGTCAGTT"),
    (46, 2, "RIGHT", 0, "TCACGTTA"),
    (4, 1, "LEFT", 1, "CCTGCATTC"),
    (35, 1, "RIGHT", 1, "AGCCTAAC"),
];

fn scheme(
    header: &str,
    row: impl Fn(&str, &str, &str, &str) -> String,
    alternate: fn(usize) -> String,
) -> String {
    let line = |&(start, amplicon, side, number, letters): &(usize, usize, &str, usize, &str)| {
        let name = format!("nCoV-2019_{amplicon}_{side}{}", alternate(number));
        let range = format!("MN908947.3\t{start}\t{}", start + letters.len());
        row(
            &range,
            &name,
            if side == "LEFT" { "+" } else { "-" },
            letters,
        )
    };
    header.to_owned() + &String::from_iter(PRIMERS.iter().map(line))
}

#[test]
fn every_published_form_gives_the_same_products() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", GENOME);
    let old = |number: usize| ["", "_alt5"][number].to_owned();
    let new = |number| format!("_{number}");
    for text in [
        scheme(
            "",
            |range, name, strand, letters| format!("{range}\t{name}\t1\t{strand}\t{letters}\n"),
            old,
        ),
        scheme(
            "",
            |range, name, strand, letters| {
                format!("{range}\t{name}\t2\t{strand}\t{letters}\t\t\r\n")
            },
            new,
        ),
        scheme(
            "# artic-bed-version v3.0\ntrack name=primers\n",
            |range, name, strand, letters| {
                format!("{range}\t{name}\t1\t{strand}\t{letters}\tpw=1.5;gc=0.4\n")
            },
            new,
        ),
        scheme(
            "",
            |range, name, strand, letters| {
                format!("{range}\t{name}\t1\t{strand}\t{letters}\n").replace('\t', "  ")
            },
            old,
        ),
        scheme(
            "",
            |range, name, strand, letters| {
                format!("{range}\t\"{name}\"\t1\t{strand}\t{letters}\n").replace('\t', ";")
                    + ";;;;\n"
            },
            old,
        ),
        scheme(
            "name\tpool\tseq\tlength\t%gc\ttm (use 65)\n",
            |_, name, _, letters| format!("{name}\tnCoV-2019_1\t{letters}\t8\t50.00\t60.1\n"),
            old,
        ),
        scheme("", |_, name, _, letters| format!("{name},{letters}\n"), new),
        scheme(
            "",
            |_, name, strand, letters| format!(">{name}({strand})\n{letters}\n"),
            old,
        ),
    ] {
        sandbox.write("scheme", &text);
        search_in(&sandbox, "--amplicons scheme --template $start-$end in.fa")
            .prints(PRODUCTS.replace(' ', "\n") + "\n");
        search_in(&sandbox, "--amplicons scheme --tally in.fa")
            .prints(tabs("4 nCoV-2019_1\n1 nCoV-2019_2\n"));
        let first = search_in(&sandbox, "--dna -f scheme -m1 --template $pattern in.fa");
        assert!(first.text().starts_with("nCoV-2019_1_LEFT"), "{text}");
    }
}

#[test]
fn alternates_at_one_place_give_one_product() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", GENOME).write(
        "scheme",
        "a_LEFT GACCAGCA\na_LEFT_alt1 GACCTGCA\na_RIGHT CCATGAGG\n",
    );
    search_in(&sandbox, "--amplicons scheme --mismatches 1 --template $distance,$cigar,$forward,$insert,$reverse in.fa")
        .prints("1,26=1X7=,GACCTGCA,TTCGGAAAAACGTCAGTT,GCTCATGG\n");
}

#[test]
fn a_faulty_scheme_is_refused_with_its_row() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", GENOME);
    let left = "g\t2\t10\ta_1_LEFT\t1\t+\tGACCTGCA\n";
    for (rest, words) in [
        ("", "scheme:1: 'a_1_LEFT' has no partner"),
        (
            "g\t28\t36\ta_1_RIGHT\t1\t-\n",
            "scheme:2: 'a_1_RIGHT' has no sequence in the seventh column",
        ),
        (
            "g\t28\t36\tprobe\t1\t-\tCCATGAGC\n",
            "scheme:2: the name 'probe' has neither _LEFT nor _RIGHT",
        ),
        (
            "g\t28\ta_1_RIGHT\t1\t-\tCCATGAGC\n",
            "scheme:2: expected a row of BED",
        ),
        (
            "g\t28\t36\ta_1_RIGHT\t1\t-\tCCATGZGC\n",
            "scheme:2: reverse primer of 'a_1': 'Z' is not",
        ),
    ] {
        sandbox.write("scheme", format!("{left}{rest}"));
        search_in(&sandbox, "--amplicons scheme in.fa").fails(words);
    }
}
