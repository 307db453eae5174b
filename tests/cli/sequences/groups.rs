//! What lies beside a motif: groups, `\K`, `--template`, `--fields` and `--distinct`.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::tools::{bases, fastq, is_installed, mutated, tool};
use super::{gzip, search, search_in, tabs};
use crate::support::Sandbox;

/// One spacer as it is, on the other strand, and between flanks with an error; and another spacer.
const READS: &str = ">plus\nTTCACCGAACTGTTTCC\n>minus\nGGAAACAGTTCGGTGAA\n>wrong\nCACGGAACTGTTT\n>other\nCACCGTCCAGTTT\n";

#[test]
fn a_template_prints_groups_as_read_on_the_strand() {
    search("--dna --template $1 CACCG(N{4})GTTT", READS).prints("AACT\nAACT\nTCCA\n");
    search(
        "--dna --template $1 --mismatches 1 CACCG(N{3,6})GTTT",
        READS,
    )
    .prints("AACT\nAACT\nAACT\nTCCA\n");
    search(
        "--dna -m2 --template $record:$start-$end$strand,${umi}x,$0,$$ CACCG(?<umi>N+?)GTTT",
        READS,
    )
    .prints("plus:2-15+,AACTx,CACCGAACTGTTT,$\nminus:2-15-,AACTx,CACCGAACTGTTT,$\n");
    search("--dna --template [$1|$2] -e CG(AA)C -e CG(T)(CC)A", READS)
        .prints("[AA|]\n[AA|]\n[T|CC]\n");
    search("--protein --template $1 K(.{2,3})W", ">p\nMKAVLW\n").prints("AVL\n");
    search(
        "--dna --circular --template $1 GA(N{3})CT",
        ">r\nTCCTAAGAA\n",
    )
    .prints("ATC\n");
    search("--dna --template $1\\t CG(T)", ">r\nCGT\n")
        .is(0, "T\\t\n")
        .says("backslash");
}

#[test]
fn groups_stretch_with_edits() {
    let spacer = |letters: &str| {
        search(
            "--dna --strand + --edits 1 --template $1 CACCG(N{4})GTTTAG",
            format!(">r\n{letters}\n"),
        )
    };
    spacer("CACCGAACTGTTTAG").prints("AACT\n");
    spacer("CACCGAACTCGTTTAG").prints("AACTC\n");
    spacer("CACCGGAACTGTTTAG").prints("GAACT\n");
    spacer("CACCGAACGTTTAG").prints("AAC\n");
    spacer("CACCGAACTGTTCTAG").prints("AACT\n");
    search("--pam-before TTTV --template $1 GA(CN)T", ">r\nTTTCGACAT\n").prints("CA\n");
    search("--pam NGG --template $1,$2 (GACCT)(NGG)", ">r\nGACCTAGG\n").prints("GACCT,AGG\n");
}

#[test]
fn a_hit_can_start_within_its_motif() {
    let keeps = r"CACCG\KN{4}";
    search(&format!("--dna -m2 {keeps}"), READS).prints(tabs(&format!(
        "plus 7 11 {keeps} 0 + AACT\nminus 6 10 {keeps} 0 - AACT\n"
    )));
    search(
        r"--dna --mismatches 1 --template $record,$0,$1 (CACCGA)\KN{3}",
        READS,
    )
    .prints("plus,ACT,CACCGA\nminus,ACT,CACCGA\nwrong,ACT,CACGGA\nother,CCA,CACCGT\n");
    search(r"--dna --circular GAAT\KCC", ">r\nATCCTTTGA\n")
        .prints(tabs("r 2 4 GAAT\\KCC 0 + CC\n"));
    search(
        r"--dna --circular --cut-at-origin G\KAATCC",
        ">r\nATCCTTTGA\n",
    )
    .prints(tabs("r 8 9 G\\KAATCC 0 + A\nr 0 4 G\\KAATCC 0 + ATCC\n"));
    search(r"--dna GACC\K", ">r\nGACCT\n").prints(tabs("r 4 4 GACC\\K 0 + .\n"));
}

#[test]
fn fields_are_json() {
    search("--dna --fields -m1 CACCG(?<umi>NN)(?<rest>A)?", READS)
        .prints("{\"umi\":\"AA\",\"rest\":null}\n");
    search("--dna --fields -m1 --cigar (CA)CC(G)", READS)
        .prints("{\"cigar\":\"5=\",\"1\":\"CA\",\"2\":\"G\"}\n");
    let line = search("--dna --fields --json -m1 CACCG(?<umi>NN)", READS).stdout;
    let object: serde_json::Value = serde_json::from_slice(&line).unwrap();
    assert_eq!(
        (&object["record"], &object["groups"]["umi"]),
        (&"plus".into(), &"AA".into())
    );
}

#[test]
fn distinct_texts_are_counted_over_all_files() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.fa", READS)
        .write("b.fa.gz", gzip(READS.as_bytes()));
    let count = |more: &str| {
        search_in(
            &sandbox,
            &format!("--dna --distinct CACCG(N{{4}})GTTT {more}"),
        )
    };
    count("--mismatches 1 --template $1 a.fa b.fa.gz").prints(tabs("6 AACT\n2 TCCA\n"));
    count("a.fa").prints(tabs("2 CACCGAACTGTTT\n1 CACCGTCCAGTTT\n"));
    count("--template $1\t$strand --best -m2 a.fa").prints(tabs("1 AACT +\n1 AACT -\n"));
    count("--template $1 --json -m1 a.fa").prints("{\"count\":1,\"text\":\"AACT\"}\n");
}

#[test]
fn a_guide_library_is_counted_as_cutadapt_cuts_it_out() {
    if !is_installed("cutadapt") {
        return;
    }
    let (mut rng, sandbox) = (Rng::with_seed(20), Sandbox::new());
    let guides = Vec::from_iter((0..30).map(|_| bases(&mut rng, 20)));
    let read = |_| {
        let (stagger, guide) = (rng.usize(..8), &guides[rng.usize(..30)]);
        let flank = mutated(&mut rng, "GGACGAAACACCG", 2, false);
        format!(
            "{}{flank}{guide}{}",
            bases(&mut rng, stagger),
            bases(&mut rng, 9)
        )
    };
    sandbox.write("in.fq", fastq((0..3000).map(read)));
    let cut = tool(
        &sandbox,
        "cutadapt -e 1 -O 13 --no-indels -g GGACGAAACACCG -l 20 --discard-untrimmed in.fq",
    );
    let mut counts = BTreeMap::new();
    cut.lines()
        .skip(1)
        .step_by(4)
        .for_each(|guide| *counts.entry(guide).or_insert(0) += 1);
    let mut ranked = Vec::from_iter(counts);
    ranked.sort_by_key(|&(_, count)| -count);
    search_in(
        &sandbox,
        "--dna --strand + --mismatches 1 GGACGAAACACCG(N{20}) --template $1 --distinct in.fq",
    )
    .prints(String::from_iter(
        ranked
            .iter()
            .map(|(guide, count)| format!("{count}\t{guide}\n")),
    ));
}
