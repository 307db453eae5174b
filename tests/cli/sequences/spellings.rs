//! Patterns and inputs as people really have them.

use super::{gzip, search, search_in, tabs};
use crate::support::{Sandbox, fyke};

#[test]
fn a_star_in_a_fasta_of_proteins_is_a_stop() {
    let sandbox = Sandbox::new();
    sandbox
        .write("q.fa", ">q\nMKV*\n")
        .write("in.fa", ">r\nMKAAMKV*\n");
    search_in(&sandbox, "--protein -f q.fa in.fa").prints(tabs("r 4 8 q 0 + MKV*\n"));
}

#[test]
fn primers_come_from_any_spreadsheet() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">r\nAGTGCCAGCA\n");
    for table in [
        "515F\tGTGYCAGC\n",
        "515F\tGTGYCAGC\t\r\n",
        "\u{feff}Name,Sequence\r\n515F,GTG YCA GC\r\n",
        "primer;5'-3' sequence;Tm\n515F;5'-GTGICAGC-3';54,2\n",
        "515F GTG(C/T)CAGC\n",
        "\"515F\",\"GTGYCAGC\"\n",
    ] {
        sandbox.write("primers", table);
        search_in(&sandbox, "--dna -f primers in.fa").prints(tabs("r 1 9 515F 0 + GTGCCAGC\n"));
    }
    sandbox.write("primers", "name,sequence\n515F,GTGYCAGC\n806R,GGACTZCN\n");
    search_in(&sandbox, "--dna -f primers in.fa")
        .fails("primers:3: pattern '806R': 'Z' is not an IUPAC");
}

#[test]
fn a_typed_primer_keeps_its_spelling_as_its_name() {
    fyke(&["--dna", "5'-GTG YCA GC-3'"], ">r\nGTGCCAGC\n")
        .prints("r\t0\t8\t5'-GTG YCA GC-3'\t0\t+\tGTGCCAGC\n");
    search("--dna -F --strand + G^AATTC", ">r\nAGAATTC\n")
        .prints(tabs("r 1 7 G^AATTC 0 + GAATTC\n"));
}

#[test]
fn bare_lines_are_one_sequence_unless_each_is_said_to_be_one() {
    let lines = "AAAGAA\nTTCAAA\n";
    search("--dna --strand + --label in GAATTC", lines)
        .is(0, tabs("in 3 9 GAATTC 0 + GAATTC\n"))
        .says("--each-line");
    search("--dna -sc GAATTC", lines).prints("2\n");
    search("--dna -c GAATTC", "AAAGAATTCAAA\n").prints("2\n");
    search("--dna --each-line GAATTC", lines).is(1, "");
    search("--dna --each-line --label in --strand + ^TTC", lines)
        .prints(tabs("in:2 0 3 ^TTC 0 + TTC\n"));
    search(
        "--dna --each-line --records CAAA",
        format!("# mine\n{lines}"),
    )
    .prints("TTCAAA\n");
    search("--dna --each-line -c GAATTC", format!(">r\n{lines}")).prints("2\n");
    search("--dna --each-line GGG", "AC\nA7\n").fails("line 2: '7'");
}

#[test]
fn other_formats_are_named_with_a_command_that_converts_them() {
    for (input, format, converter) in [
        (
            &b"LOCUS       X  4 bp\nORIGIN\n  1 acgt\n//\n"[..],
            "GenBank",
            "seqret",
        ),
        (b"ID   X; SV 1; linear; 4 BP.\n", "EMBL", "seqret"),
        (
            b"CLUSTAL W multiple sequence alignment\n\nseqa AC\n",
            "Clustal",
            "seqret",
        ),
        (b"# STOCKHOLM 1.0\nseqa AC\n", "Stockholm", "seqret"),
        (b" 1 2\nseqa AC\n", "PHYLIP", "seqret"),
        (&gzip(b"CRAM\x03\0\0\0"), "CRAM", "samtools"),
        (b"\x43\x27\x41\x1a\0\0\0\0", "2bit", "twoBitToFa"),
    ] {
        for alphabet in ["--dna", "--protein"] {
            search(&format!("{alphabet} A"), input)
                .fails(&format!("this is {format},"))
                .says(converter);
        }
    }
}

#[test]
fn fasta_may_start_with_a_comment() {
    search("--dna GATTACA", "# from > here\n>r\nGATTACA\n")
        .prints(tabs("r 0 7 GATTACA 0 + GATTACA\n"));
}

#[test]
fn the_wrong_alphabet_and_an_alignment_earn_a_hint() {
    search("--protein -c GAT", ">r\nGATTACAGATTACA\n")
        .is(0, "2\n")
        .says("--dna");
    search("--protein -sc GAT", ">r\nGATTACAGATTACA\n").prints("2\n");
    search("--protein -c GAT", ">r\nGATTACAGATTACAW\n").prints("2\n");
    search("--dna GATTACA", ">r\nGAT--TA-CA\n")
        .is(1, "")
        .says("alignment");
    search("--dna -c GAT", ">r\nGAT--TA-CA\n").prints("1\n");
}

#[test]
fn mates_may_be_numbered_in_several_ways() {
    let count = |flag: &str, [first, second]: [&str; 2]| {
        search(
            &format!("--dna --records --interleaved -c{flag} AC"),
            format!(">{first}\nAC\n>{second}\nGG\n"),
        )
    };
    for names in [
        ["a/1", "a/3"],
        ["a/1;1", "a/2;1"],
        ["a.1", "a.2"],
        ["a/1", "a/1"],
    ] {
        count("", names).prints("1\n");
    }
    for names in [
        ["a/2", "a/1"],
        ["a/1;1", "a/2;2"],
        ["a.1", "a.3"],
        ["a", "b"],
    ] {
        count("", names).is(2, "0\n").says("--no-mate-check");
        count(" --no-mate-check", names).prints("1\n");
    }
}

#[test]
fn a_hit_over_the_origin_can_be_two_lines() {
    let plasmid = ">p\nACAGGGATT\n";
    search(
        "--dna --circular --cut-at-origin -m1 -e GATTACA -e ATT",
        plasmid,
    )
    .prints(tabs("p 5 9 GATTACA 0 + GATT\np 0 3 GATTACA 0 + ACA\n"));
    search("--dna --circular --cut-at-origin TGTAATC", plasmid)
        .prints(tabs("p 5 9 TGTAATC 0 - AATC\np 0 3 TGTAATC 0 - TGT\n"));
}

#[test]
fn a_title_that_spells_bases_is_a_title() {
    let sandbox = Sandbox::new();
    sandbox.write("in.fa", ">r\nCGAAAGATTACAGG\n");
    for header in ["name,sgRNA", "sgRNA,sequence"] {
        sandbox.write("guides.csv", format!("{header}\r\ng1,GATTACA\r\n"));
        search_in(&sandbox, "--dna -f guides.csv in.fa").prints(tabs("r 5 12 g1 0 + GATTACA\n"));
        sandbox.write("guides.csv", format!("{header}\n"));
        search_in(&sandbox, "--dna -f guides.csv in.fa")
            .is(1, "")
            .says("guides.csv: the file has no pattern, only a header");
        assert_eq!(
            search_in(&sandbox, "--dna -sf guides.csv in.fa")
                .is(1, "")
                .stderr,
            ""
        );
    }
}

#[test]
fn a_star_is_a_bond_beside_a_suppliers_marks() {
    let count =
        |pattern: &str, record: &str| search(&format!("--dna --strand + -c {pattern}"), record);
    count("/5Phos/A*C*A*C*TC", ">r\nGGTCGGACACTC\n").prints("1\n");
    count("A*C*A*C*TC", ">r\nGGTCGGACACTC\n")
        .is(0, "2\n")
        .says("phosphorothioate");
    count("--edits 1 ACACTCTTTCCCTAC*A", "").fails("phosphorothioate");
    count("GA*C", ">r\nGAAC\n").prints("1\n");
}

#[test]
fn an_enzyme_may_come_with_its_cuts() {
    search("--dna GGTCTC(1/5)", ">r\nAGAGACC\n").prints(tabs("r 1 7 GGTCTC(1/5) 0 - GGTCTC\n"));
}
