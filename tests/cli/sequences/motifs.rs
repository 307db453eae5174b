//! Hits, formats and flags.

use std::io::{Read, Write};
use std::process::Command;

use super::{gzip, search, search_in, tabs};
use crate::support::{Live, Sandbox, command, has_tool, run};

#[test]
fn overlapping_hits_are_all_reported() {
    search("--dna ACGA", ">r\nACGACGACGA\n").prints(tabs(
        "r 0 4 ACGA 0 + ACGA\nr 3 7 ACGA 0 + ACGA\nr 6 10 ACGA 0 + ACGA\n",
    ));
}

#[test]
fn a_run_is_reported_once() {
    search("--dna --no-iupac --strand + N+", ">r\nACNNNGT\n").prints(tabs("r 2 5 N+ 0 + NNN\n"));
}

#[test]
fn iupac_codes_work_with_mismatches() {
    search("--dna --mismatches 1 CCGANNTTA", ">r\nCCGTGGTTA\n")
        .prints(tabs("r 0 9 CCGANNTTA 1 + CCGTGGTTA\n"));
}

#[test]
fn odd_but_valid_fastq_is_read_as_written() {
    let reads = "@a\nACGT\n+\n+III\n@empty\n\n+\n\n@b\nTTTT\n+b\n@CGT\n";
    search("--dna --records -v GGG", reads).prints(reads);
    search("--dna --records CGT", reads).prints("@a\nACGT\n+\n+III\n");
}

#[test]
fn a_palindrome_is_reported_once_on_each_strand() {
    search("--dna GAATTC", ">r\nGAATTC")
        .prints(tabs("r 0 6 GAATTC 0 + GAATTC\nr 0 6 GAATTC 0 - GAATTC\n"));
    search("--dna --strand - AAC", ">r\nAACgtt").prints(tabs("r 3 6 AAC 0 - aac\n"));
}

#[test]
fn every_spelling_of_a_file_gives_the_same_hits() {
    let utf16 = Vec::from_iter(
        "\u{feff}>r\nCGATTACAG\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for input in [
        &b">r GATTACA\nCGATTACAG\n"[..],
        b"\xEF\xBB\xBF\r\n>r\r\nCGA\r\n\r\nTTA \r\nCAG",
        b";note\n>r\ncgauu\n;GATTACA\nacag\n>s\nGATT\n>t\nACA\n",
        b"@r\nCGATTACAG\n+\nCGATTACAG\n",
        &gzip(b">r\nCGATTACAG\n"),
        &utf16,
    ] {
        let found = search("--dna gauuaca", input);
        assert_eq!(
            found.text().to_uppercase().replace('U', "T"),
            tabs("R 1 8 GATTACA 0 + GATTACA\n"),
            "{found:?}"
        );
    }
}

#[test]
fn bare_letters_are_one_record_named_after_the_file() {
    let sandbox = Sandbox::new();
    sandbox
        .write("plain.txt", "CGAT\nTACAG\n")
        .write("empty.fa", "");
    search_in(&sandbox, "--dna GATTACA plain.txt empty.fa")
        .is(0, tabs("plain.txt 1 8 GATTACA 0 + GATTACA\n"));
    search_in(&sandbox, "--dna -sc GATTACA plain.txt empty.fa").prints("plain.txt:1\nempty.fa:0\n");
    search_in(&sandbox, "--dna -sl GATTACA plain.txt empty.fa").prints("plain.txt\n");
    search_in(&sandbox, "--dna -srL GATTACA").prints("empty.fa\n");
}

#[test]
fn a_text_n_needs_ambiguous_to_match_a_base() {
    search("--dna -c --strand + CAC", ">r\nCNC").is(1, "0\n");
    search("--dna -c --strand + --ambiguous CAC", ">r\nCNC").prints("1\n");
    search("--dna -c --strand + CNC", ">r\nCNCAC").prints("2\n");
}

#[test]
fn a_hit_over_the_origin_ends_past_the_length() {
    search("--dna --circular GATTACA", ">p\nACAGGGATT\n")
        .prints(tabs("p 5 12 GATTACA 0 + GATTACA\n"));
    search("--dna --circular TGTAATC", ">p\nACAGGGATT\n")
        .prints(tabs("p 5 12 TGTAATC 0 - TGTAATC\n"));
}

#[test]
fn named_patterns_are_tallied_and_printed_as_json() {
    let sandbox = Sandbox::new();
    sandbox
        .write("p.fa", ">one x\nAAC\n>none\nGGGG\n")
        .write("in.fa", ">a\"\nAACAAC\n>b\nGTT\n");
    search_in(&sandbox, "--dna --tally -f p.fa -e CAA in.fa")
        .prints(tabs("3 one\n0 none\n1 CAA\n"));
    search_in(&sandbox, "--dna --tally --records -f p.fa in.fa").prints(tabs("2 one\n0 none\n"));
    search_in(&sandbox, "--dna --json -m1 -f p.fa in.fa").prints(
        r#"{"file":"in.fa","record":"a\"","start":0,"end":3,"pattern":"one","distance":0,"strand":"+","text":"AAC"}"#.to_owned() + "\n",
    );
    sandbox.write("bad.fa", ">ok\nAC\n>odd\nAJC\n");
    search_in(&sandbox, "--dna -f bad.fa in.fa")
        .fails("bad.fa:3: pattern 'odd': 'J' is not an IUPAC");
}

#[test]
fn prosite_motifs_search_protein() {
    let proteins = ">p\nMNGSANPSAC\nKKC\n";
    search("--prosite N-{P}-[ST]-{P}.", proteins).prints(tabs("p 1 5 N-{P}-[ST]-{P}. 0 + NGSA\n"));
    search("--protein --prosite C-x(1,3)-C>", proteins)
        .prints(tabs("p 9 13 C-x(1,3)-C> 0 + CKKC\n"));
    search("--dna ACG", proteins).fails(
        "record p, line 2: 'P' is not an IUPAC nucleotide code; for amino acids use --protein",
    );
}

#[test]
fn a_fault_comes_after_the_hits_before_it() {
    let cut = search("--dna --strand + AC", "@a\nAC\n+\nII\n@b\nACGT\n+\nII");
    cut.is(2, tabs("a 0 2 AC 0 + AC\n"))
        .says("(standard input): record b, line 8: the input ends before the last quality");
    let archive = gzip(b">r\nGATTACA\n");
    search("--dna -c GATTACA", &archive[..archive.len() - 4])
        .is(2, "1\n")
        .says("record r, line 3");
}

#[test]
fn records_of_several_files_stay_apart() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.fa", ">a\nAC")
        .write("b.fa", ">b\r\nGG\r\n>c\r\nA\r\nC\r\n");
    search_in(&sandbox, "--dna --records AC a.fa").prints(">a\nAC");
    search_in(&sandbox, "--dna --records AC a.fa b.fa").prints(">a\nAC\n>c\r\nA\r\nC\r\n");
    search_in(&sandbox, "--dna --records -vc AC b.fa").prints("1\n");
}

#[test]
fn pairs_go_to_an_output_for_each_mate() {
    let sandbox = Sandbox::new();
    sandbox
        .write("1.fa", ">a/1\nGG\n>b/1\nGG\n")
        .write("2.fa.gz", gzip(b">a/2\nGG\n>b/2\nAC\n"));
    let paired = |more: &str| {
        search_in(
            &sandbox,
            &format!("--dna --records --paired AC 1.fa 2.fa.gz {more}"),
        )
    };
    paired("--out1 x.fa --out2 y.fa.gz").prints("");
    assert_eq!(std::fs::read(sandbox.path("x.fa")).unwrap(), b">b/1\nGG\n");
    let mut second = String::new();
    flate2::read::GzDecoder::new(&std::fs::read(sandbox.path("y.fa.gz")).unwrap()[..])
        .read_to_string(&mut second)
        .unwrap();
    assert_eq!(second, ">b/2\nAC\n");
    paired("-c").prints("1\n");
    paired("-v").fails("needs --out1 and --out2");
    paired("--out1 ./1.fa --out2 y.fa").fails("an input cannot be an output");
    paired("--out1 y.fa --out2 ./y.fa").fails("an output of its own");
    search(
        "--dna --records --interleaved AC",
        ">a\nAC\n>a\nGG\n>b\nGG\n>c\nGG\n",
    )
    .is(2, ">a\nAC\n>a\nGG\n")
    .says("out of step");
}

#[test]
fn byte_ranges_tile_a_file_with_a_byte_order_mark() {
    let (sandbox, text) = (Sandbox::new(), "\u{feff}@a\nAC\n+\n@I\n@b\nACAC\n+\n@+II\n");
    sandbox
        .write("in.fq", text)
        .write("in.gz", gzip(text.as_bytes()));
    let whole = search_in(&sandbox, "--dna AC in.fq").stdout;
    for cut in [0, 1, 3, 4, 11, 14, 15, 99] {
        let part = |range: String| {
            search_in(&sandbox, &format!("--dna AC in.fq --byte-range {range}")).stdout
        };
        assert_eq!(
            [part(format!("0:{cut}")), part(format!("{cut}:"))].concat(),
            whole,
            "{cut}"
        );
    }
    search_in(&sandbox, "--dna AC in.gz --byte-range 0:9").fails("compressed");
    sandbox.write("bad.fa", ">a\nAC\n>b\nA7\n");
    search_in(&sandbox, "--dna GG bad.fa --byte-range 1:").fails("record b, line 4");
}

#[test]
fn flags_that_mean_nothing_here_are_refused() {
    for (arguments, words) in [
        ("--dna -n AC", "cannot be used with --dna"),
        (
            "--dna --save m AC",
            "--dna: motifs are compiled for each run",
        ),
        ("--protein --which AC", "--protein: each hit names"),
        ("--dna --online AC", "--dna: it knows no records"),
        ("--dna --explain AC", "--stats shows"),
        ("--dna --json -h AC", "names its file"),
        ("--dna -v AC", "needs --records"),
        ("--protein --strand + AC", "needs --dna"),
        ("--circular AC", "needs --dna or --protein"),
        ("--dna --edits 1 --mismatches 1 ACG", "cannot be used with"),
        ("--dna --records --json AC", "cannot be used with --json"),
        ("--dna --paired AC a b", "needs --records"),
        (
            "--dna --no-mate-check AC",
            "needs --paired or --interleaved",
        ),
        (
            "--dna --circular --cut-at-origin -c AC",
            "no hits are printed",
        ),
        ("--header a -e AC", "needs --dna or --protein"),
        ("--dna --header a --tally", "need a motif"),
        ("--dna --header a GATTACA", "give a motif as -e GATTACA"),
        ("--amplicons p --edits 1", "use --mismatches"),
        ("--amplicons p -e AC", "its patterns are the primers"),
        ("--pam NGG ^ACGT", "cannot have anchors"),
        ("--pam NGG AC+GT", "a PAM needs a pattern of fixed length"),
        ("--pam NG+ ACGT", "--pam: a PAM is up to"),
        ("--dna --overhang 0 ACGT", "--overhang"),
        ("--dna --overhang 3 --circular ACGT", "a circle has no end"),
        ("--dna --split out -v ACGT", "every record is written"),
        ("--best ACGT", "needs --dna or --protein"),
        ("--dna --circular ^AC", "no start or end"),
        (
            "--dna --mate 1 --records AC",
            "needs --paired or --interleaved",
        ),
        ("--dna --mate 3 --records --interleaved AC", "1..=2"),
        ("--dna --gzip --records AC", "--gzip needs --split"),
        (
            "--dna --trim --records AC",
            "needs --samples, --best or --split",
        ),
        ("--dna --trim --best AC", "needs --split or --records"),
        (
            "--dna --trim --best --records -c AC",
            "no records are written",
        ),
        ("--dna --trim --split o --overhang 3 ACGT", "not adapters"),
        (
            "--samples s --index-in header --trim --split o",
            "no part of the read",
        ),
        ("--samples s -e AC", "its patterns are the indexes"),
        ("--samples s --strand -", "as it was sequenced"),
        ("--samples s --cigar", "not to a motif"),
        ("--samples s --translate", "its motifs are protein"),
        ("--samples s --amplicons p", "its patterns are the primers"),
        ("--dna --index-in header AC", "--samples"),
        ("--kmers 3 --cigar ACGT", "many k-mers"),
        ("--kmers 3 --pam NGG ACGT", "stretches of plain sequences"),
        ("--kmers 0 ACGT", "--kmers"),
        ("--kmers 3 --mismatches 3 ACGT", "longer than the 3 errors"),
        ("--min-hits 2 AC", "needs --dna or --protein"),
        (
            "--dna --exact-3prime 2 ACGT",
            "needs --mismatches or --edits",
        ),
        (
            "--dna --exact-3prime 2 --mismatches 1 ACN{1,2}GT",
            "of fixed length",
        ),
        (
            "--dna --exact-3prime 2 --edits 1 --overhang 3 ACGT",
            "run off the record",
        ),
        (
            "--translate --exact-3prime 2 --edits 1 MKV",
            "its motifs are protein",
        ),
        ("--translate=7 MKV", "no genetic code 7; there are 1 to 6"),
        ("--dna --cigar --records AC", "no hits are printed"),
        ("--dna --cigar -c AC", "cannot be used with"),
        ("--dna --cigar --distinct AC", "one table"),
        ("--dna --template $0 --records AC", "no hits are printed"),
        ("--dna --template $0 --json AC", "the schema is fixed"),
        ("--dna --template $0 --fields AC", "only the groups"),
        ("--dna --template ${0:hash} AC", "not for sequences"),
        ("--dna --template $2 (A)C", "no pattern has group 2"),
        ("--dna --fields --circular --cut-at-origin AC", "as a whole"),
        ("--dna -H --records AC", "no place for a file's name"),
        ("--dna -H --tally AC", "one table for all files"),
        (
            "--dna --records --interleaved --byte-range 0: AC",
            "a mate may lie outside",
        ),
    ] {
        search(arguments, "").fails(words);
    }
}

#[test]
fn rule_files_of_both_forms_name_motifs() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rules", "site\tGAT\n7:/a.[ac]/is\n")
        .write("in.fa", ">r\nGATC\n");
    search_in(&sandbox, "--dna --strand + --rules rules in.fa")
        .prints(tabs("r 0 3 site 0 + GAT\nr 1 4 7 0 + ATC\n"));
}

#[test]
fn edits_give_only_the_end_of_a_plateau() {
    let run = ">r\nCAAAAC\n";
    search("--dna --edits 0 AAA", run).prints(tabs("r 2 5 AAA 0 + AAA\n"));
    search("--dna --edits 1 AAA", run).prints(tabs("r 2 5 AAA 0 + AAA\n"));
}

#[test]
fn wrapped_qualities_do_not_pass_for_the_start_of_a_range() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.fq",
        "@a\nACG\nTAC\nG\n+\n@II\n5?5\n+\n@b\n\n+\n\n@c\nAC\n+\nII\n",
    );
    search_in(&sandbox, "--dna --records -c AC in.fq --byte-range 0:5").prints("1\n");
    search_in(&sandbox, "--dna --records -c AC in.fq --byte-range 5:").prints("1\n");
}

#[test]
fn a_fault_is_told_without_a_name_where_a_record_has_none() {
    search("--dna AC", ">\nGG7\n").fails("input): line 2: '7'");
    search("--dna AC", ">a\nGG\n\u{feff}>b\n").fails("byte order mark");
}

#[test]
fn hits_leave_a_live_pipe_once_their_record_is_over() {
    let mut live = Live::start(&mut command(&["--dna", "GATTACA"]));
    live.send(">a\nGATTACA\n>b\nGATT");
    live.expect(&tabs("a 0 7 GATTACA 0 + GATTACA\n"));
    live.send("ACA\n");
    live.finish().prints(tabs("b 0 7 GATTACA 0 + GATTACA\n"));
}

#[test]
fn bedtools_extracts_the_text_that_was_reported() {
    if !has_tool("bedtools", "bedtools") {
        return;
    }
    let (mut rng, sandbox, mut genome) = (fastrand::Rng::with_seed(1), Sandbox::new(), Vec::new());
    for (name, lines) in [("one", 12_000), ("two", 30)] {
        writeln!(genome, ">{name} made up").unwrap();
        for _ in 0..lines {
            genome.extend(
                (0..60)
                    .map(|_| b"ACGTACGTacgtNRy"[rng.usize(..15)])
                    .chain([b'\n']),
            );
        }
    }
    sandbox.write("genome.fa", genome);
    for search in [
        "GATNNAYC",
        "--edits 1 GATTACANGG",
        "--ambiguous --mismatches 1 GATTACAGGT",
        "GATC.{2,9}CC+",
    ] {
        let found = search_in(&sandbox, &format!("--dna {search} genome.fa"));
        let mut bedtools = Command::new("bedtools");
        bedtools
            .args(["getfasta", "-s", "-bedOut", "-bed", "-", "-fi"])
            .arg(sandbox.path("genome.fa"));
        let extracted = run(&mut bedtools, &found.stdout);
        assert!(
            found.text().lines().count() > 20 && found.text().contains("\t-\t"),
            "{search}"
        );
        let expected = found
            .text()
            .lines()
            .map(|line| format!("{line}\t{}\n", line.rsplit('\t').next().unwrap()));
        extracted.is(0, String::from_iter(expected));
    }
}

#[test]
fn a_plain_search_for_bases_in_fasta_gets_a_hint_on_a_terminal() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in.fa", ">GATTACA\nACGT\n")
        .write("mail.txt", "> GATTACA?\nYes.\n");
    search_in(&sandbox, "-c GATTACA in.fa").prints("1\n");
    if !has_tool("script", "util-linux") {
        return;
    }
    for (arguments, has_hint) in [
        ("GATTACA in.fa", true),
        ("'^>' in.fa", false),
        ("GATTACA mail.txt", false),
    ] {
        let mut script = Command::new("script");
        script.args(["-qec", &format!("\"$FYKE\" -c {arguments}"), "/dev/null"]);
        let shown = run(
            script
                .env("FYKE", env!("CARGO_BIN_EXE_fyke"))
                .current_dir(sandbox.path("")),
            "",
        );
        assert_eq!(
            (shown.status, shown.text().contains("add --dna")),
            (Some(0), has_hint),
            "{shown:?}"
        );
    }
}
