//! Each job beside the tool that people use for it, on made-up input.

use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;

use super::search_in;
use super::tools::*;
use crate::support::Sandbox;

#[test]
fn names_and_headers_select_what_seqkit_does() {
    if !is_installed("seqkit") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(1), Sandbox::new());
    sandbox.write("in.fq", fastq((0..9000).map(|_| bases(&mut rng, 40))));
    sandbox.write(
        "ids",
        String::from_iter((0..700).map(|_| format!("r{}\n", rng.usize(..9000)))),
    );
    for (ours, theirs) in [
        ("--ids ids", "-f ids"),
        ("-v --ids ids", "-v -f ids"),
        ("--header 7.lane=[25]$", "-n -r -p 7.lane=[25]$"),
    ] {
        search_in(&sandbox, &format!("{ours} in.fq"))
            .prints(tool(&sandbox, &format!("seqkit grep {theirs} in.fq")));
    }
}

#[test]
fn products_are_those_of_primersearch() {
    if !is_installed("primersearch") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(2), Sandbox::new());
    let primers = [bases(&mut rng, 20), bases(&mut rng, 20)];
    let text = genome(&mut rng, 40, |rng| {
        let primer = &primers[rng.usize(..2)];
        mutated(rng, primer, 3, false)
    });
    sandbox.write("in.fa", &text).write(
        "pairs",
        format!(
            "P {}N{} {}\n",
            &primers[0][..9],
            &primers[0][10..],
            primers[1]
        ),
    );
    let report = tool(
        &sandbox,
        "primersearch -seqall in.fa -infile pairs -mismatchpercent 10 -outfile stdout -auto",
    );
    let product = |amplimer: &str| {
        let after = |words: &str| {
            amplimer
                .split(words)
                .skip(1)
                .map(|rest| number(rest.split(' ').next().unwrap()))
                .sum::<usize>()
        };
        let start = after("forward strand at ") - 1;
        (start, start + after("length: "), after(" with "))
    };
    let expected = BTreeSet::from_iter(report.split("\nAmplimer ").skip(1).map(product));
    let found = search_in(
        &sandbox,
        "--amplicons pairs --mismatches 2 --max-length 99999 in.fa",
    );
    let found = BTreeSet::from_iter(
        rows(found.text()).map(|row| (number(row[1]), number(row[2]), number(row[4]))),
    );
    assert!(expected.len() > 30, "{report}");
    assert_eq!(found, expected);
}

#[test]
fn single_products_are_those_of_seqkit() {
    if !is_installed("seqkit") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(3), Sandbox::new());
    let [forward, reverse] = [18, 22].map(|length| bases(&mut rng, length));
    let record = |number: usize| {
        let product = format!(
            "{forward}{}{}",
            bases(&mut rng, 3 * number),
            opposite(&reverse)
        );
        format!(">r{number}\n{}{product}ACGT\n", bases(&mut rng, 50))
    };
    sandbox
        .write("in.fa", String::from_iter((0..30).map(record)))
        .write("pairs", format!("P\t{forward}\t{reverse}\n"));
    search_in(&sandbox, "--amplicons pairs in.fa")
        .prints(tool(&sandbox, "seqkit amplicon -j1 -p pairs --bed in.fa"));
}

#[test]
fn guides_have_the_sites_that_sassy_finds() {
    if !is_installed("sassy") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(4), Sandbox::new());
    let guides = [20; 3].map(|length| bases(&mut rng, length));
    let text = genome(&mut rng, 400, |rng| {
        let guide = &guides[rng.usize(..3)];
        mutated(rng, guide, 6, true) + ["AGG", "GGGG", "TGA"][rng.usize(..3)]
    });
    sandbox
        .write("in.fa", text)
        .write("guides", guides.map(|guide| guide + "NGG\n").concat());
    tool(
        &sandbox,
        "sassy crispr -g guides -k 4 --max-n-frac 0 -o sites in.fa",
    );
    // Equally near alignments may start apart, so a site is known by its PAM.
    let site = |[guide, cost, strand, start, end]: [&str; 5]| {
        format!(
            "{guide} {cost} {strand} {}",
            if strand == "+" { end } else { start }
        )
    };
    let sites = fs::read_to_string(sandbox.path("sites")).unwrap();
    let expected = BTreeSet::from_iter(
        rows(&sites)
            .skip(1)
            .map(|row| site([0, 2, 3, 4, 5].map(|column| row[column]))),
    );
    let found = search_in(&sandbox, "--pam NGG --edits 4 -f guides in.fa");
    assert!(expected.len() > 200);
    assert_eq!(
        BTreeSet::from_iter(
            rows(found.text()).map(|row| site([3, 4, 5, 1, 2].map(|column| row[column])))
        ),
        expected
    );
}

#[test]
fn reads_are_split_as_cutadapt_splits_them() {
    if !is_installed("cutadapt") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(5), Sandbox::new());
    let codes = [12; 24].map(|length| bases(&mut rng, length));
    let reads = (0..3000)
        .map(|number| mutated(&mut rng, &codes[number % 24], 2, true) + &bases(&mut rng, 30));
    let named = codes
        .iter()
        .enumerate()
        .map(|(number, code)| format!(">s{number}\n^{code}\n"));
    sandbox
        .write("in.fq", fastq(reads))
        .write("codes.fa", String::from_iter(named));
    for (ours, theirs) in [("--edits", ""), ("--mismatches", " --no-indels")] {
        tool(
            &sandbox,
            &format!("cutadapt -e 1{theirs} --action=none -g file:codes.fa -o {{name}}.fq in.fq"),
        );
        search_in(
            &sandbox,
            &format!("--dna --strand + {ours} 1 -f codes.fa --split out in.fq"),
        )
        .prints("");
        let read = |name: String| fs::read_to_string(sandbox.path(name + ".fq")).unwrap();
        for name in (0..24).map(|number| format!("s{number}")) {
            assert_eq!(read(format!("out/{name}")), read(name), "{ours}");
        }
        assert_eq!(
            read("out/unmatched".into()),
            read("unknown".into()),
            "{ours}"
        );
    }
}

#[test]
fn reads_have_an_adapter_where_cutadapt_says() {
    if !is_installed("cutadapt") {
        return;
    }
    let (mut rng, sandbox, adapter) = (Rng::with_seed(6), Sandbox::new(), "AGATCGGAAGAGCACACGTC");
    let read = |number: usize| {
        let letters = bases(&mut rng, 25 + number % 30)
            + &mutated(&mut rng, adapter, 3, true)
            + &bases(&mut rng, 30);
        letters[..50].to_owned()
    };
    sandbox.write("in.fq", fastq((0..3000).map(read)));
    for (ours, theirs) in [("--edits", ""), ("--mismatches", " --no-indels")] {
        let expected = tool(
            &sandbox,
            &format!(
                "cutadapt -e 0.1 -O 4{theirs} --action=none --discard-untrimmed -a {adapter} in.fq"
            ),
        );
        assert!(expected.lines().count() > 4000);
        search_in(
            &sandbox,
            &format!("--dna --strand + --records {ours} 2 --overhang 4 {adapter} in.fq"),
        )
        .prints(expected);
    }
}

#[test]
fn gapped_motifs_start_where_fuzznuc_says() {
    if !is_installed("fuzznuc") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(7), Sandbox::new());
    let text = genome(&mut rng, 200, |rng| {
        let gap = rng.usize(..28);
        mutated(rng, "TTGACA", 1, false) + &bases(rng, gap) + &mutated(rng, "TATAAT", 2, false)
    });
    sandbox.write("in.fa", text);
    for errors in 0..3 {
        let report = tool(
            &sandbox,
            &format!(
                "fuzznuc -sequence in.fa -pattern TTGACAN(0,24)TATAAT -pmismatch {errors} -complement -rformat excel -outfile stdout -auto"
            ),
        );
        let site = |row: Vec<&str>| {
            (
                number(row[1]) - 1,
                number(row[2]),
                row[4] == "+",
                row[6].parse().unwrap_or(0),
            )
        };
        let mut expected = Vec::from_iter(rows(&report).skip(1).map(site));
        // It lists every end. Of those from one start, the hit is the nearest, and then the longest.
        let first = |&(start, end, is_plus, _): &(usize, usize, bool, usize)| {
            (is_plus, if is_plus { start } else { end })
        };
        expected.sort_by_key(|site| (first(site), site.3, usize::MAX - (site.1 - site.0)));
        expected.dedup_by_key(|site| first(site));
        let found = search_in(
            &sandbox,
            &format!("--dna --overlapping --mismatches {errors} TTGACA.{{0,24}}TATAAT in.fa"),
        );
        let found = rows(found.text()).map(|row| {
            (
                number(row[1]),
                number(row[2]),
                row[5] == "+",
                number(row[4]),
            )
        });
        assert!(expected.len() > 20);
        assert_eq!(
            BTreeSet::from_iter(found),
            BTreeSet::from_iter(expected),
            "{errors}"
        );
    }
}

#[test]
fn reading_frames_are_those_of_getorf() {
    if !is_installed("getorf") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(8), Sandbox::new());
    let stops = "TAAATAAATAAATTATTTATTTA";
    sandbox.write(
        "in.fa",
        format!(">g\n{stops}{}{stops}\n", bases(&mut rng, 20_000)),
    );
    let report = tool(
        &sandbox,
        "getorf -sequence in.fa -find 3 -minsize 3 -outseq stdout -auto",
    );
    let frames = report
        .split('>')
        .skip(1)
        .map(|entry| String::from_iter(entry.lines().skip(1)));
    // It gives the first start before each stop, and leaves the stop out.
    let from_each_start = |frame: String| {
        let starts = (0..frame.len())
            .step_by(3)
            .filter(|&start| frame[start..].starts_with("ATG"));
        Vec::from_iter(starts.map(|start| frame[start..].to_owned()))
    };
    let mut expected = Vec::from_iter(frames.flat_map(from_each_start));
    let found = search_in(
        &sandbox,
        "--dna --overlapping ATG(...)*?(TAA|TAG|TGA) in.fa",
    );
    let mut found =
        Vec::from_iter(rows(found.text()).map(|row| row[6][..row[6].len() - 3].to_owned()));
    expected.sort();
    found.sort();
    assert!(expected.len() > 500);
    assert_eq!(found, expected);
}
