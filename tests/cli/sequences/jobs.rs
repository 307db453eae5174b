//! PCR, guides, anchored edits, adapters and variable length.

use super::{search, search_in, tabs};
use crate::support::Sandbox;

#[test]
fn primers_that_face_each_other_give_a_product() {
    let sandbox = Sandbox::new();
    sandbox
        .write("pairs.csv", "name,forward,reverse\nP,GAYCTG,CCATGA\n")
        .write("in.fa", ">two\nGACCTGAATCATGGATCATGG\n>minus\nCCATGATCAGGTC\n>apart\nTCATGGAGACCTGA\n>near\nGACGTGATCATCG\n");
    let pcr = |more: &str| search_in(&sandbox, &format!("--amplicons pairs.csv in.fa{more}"));
    pcr("").prints(tabs("two 0 14 P 0 + GACCTGAATCATGG\ntwo 0 21 P 0 + GACCTGAATCATGGATCATGG\nminus 0 13 P 0 - GACCTGATCATGG\n"));
    pcr(" --max-length 14 --tally").prints("2\tP\n");
    pcr(" --dna --strand - -c").prints("1\n");
    pcr(" --header near --mismatches 1 -c").prints("1\n");
    assert!(
        pcr(" --mismatches 1")
            .text()
            .contains(&tabs("near 0 13 P 2 + GACGTGATCATCG\n"))
    );
    assert!(
        pcr(" --circular")
            .text()
            .contains(&tabs("apart 7 20 P 0 + GACCTGATCATGG\n"))
    );
    sandbox.write("pairs.csv", "P,GAYCTG,CCAXGA\n");
    pcr("").fails("pairs.csv:1: reverse primer of 'P': 'X' is not");
}

#[test]
fn errors_fall_only_in_the_guide() {
    let (guide, site) = ("GACCTTGCAGTACGGATCAT", ">r\nTTGACCTTGCAGTACGGATCATGGATT\n");
    for written in [guide, &format!("{guide}NGG")] {
        search(&format!("--dna --pam NGG --edits 1 {written}"), site).prints(tabs(&format!(
            "r 2 24 {written} 1 + GACCTTGCAGTACGGATCATGG\n"
        )));
    }
    search(&format!("--pam NGG --mismatches 3 {guide}"), site).is(1, "");
    search(
        "--pam-before TTTV --mismatches 1 GACCTTGC",
        ">r\nGCATGGTCGAAA\n>s\nTTTTGACCTTGC\n",
    )
    .prints(tabs("r 0 12 GACCTTGC 1 - TTTCGACCATGC\n"));
}

#[test]
fn anchors_work_with_edits() {
    let reads = ">lost\nACGTGCAGGG\n>extra\nGACGTTGCAGG\n>inside\nGGGACGTTGCA\n";
    search("--dna --strand + --edits 1 ^ACGTTGCA", reads).prints(tabs(
        "lost 0 7 ^ACGTTGCA 1 + ACGTGCA\nextra 0 9 ^ACGTTGCA 1 + GACGTTGCA\n",
    ));
    search("--dna --strand + --edits 1 ACGTTGCA$", reads)
        .prints(tabs("inside 3 11 ACGTTGCA$ 0 + ACGTTGCA\n"));
}

#[test]
fn an_adapter_may_run_off_the_end() {
    let reads = ">four\nCCCCAGAT\n>three\nCCCCCAGA\n>wrong\nCCAGTTCG\n>allowed\nCCAGTTCGGA\n>inside\nCAGATCCC\n";
    for errors in ["--mismatches", "--edits"] {
        search(
            &format!("--dna --strand + {errors} 2 --overhang 4 AGATCGGAAGAGC"),
            reads,
        )
        .prints(tabs(
            "four 4 8 AGATCGGAAGAGC 0 + AGAT\nallowed 2 10 AGATCGGAAGAGC 1 + AGTTCGGA\n",
        ));
    }
    search("--dna --overhang 4 AGATCGG", ">r\nATCTCCC\n").prints(tabs("r 0 4 AGATCGG 0 - AGAT\n"));
}

#[test]
fn prosite_sites_overlap_unless_one_lies_within_another() {
    let starts = |flags: &str, record: &str| {
        let found = search(&format!("--prosite {flags}"), format!(">r\n{record}\n"));
        Vec::from_iter(found.text().lines().map(|line| {
            line.split('\t')
                .skip(1)
                .take(2)
                .collect::<Vec<_>>()
                .join("-")
        }))
    };
    assert_eq!(starts("C-x(2,4)-C", "ACAAAACAAAACA"), ["1-7", "6-12"]);
    assert_eq!(starts("C-x(2,4)-C", "CACAAC"), ["0-6"]);
    assert_eq!(starts("--overlapping C-x(2,4)-C", "CACAAC"), ["0-6", "2-6"]);
}

#[test]
fn no_reading_frame_hides_inside_another() {
    let orf = "ATG(...)*?(TAA|TAG|TGA)";
    let found = |flags: &str, record: &str| {
        search(&format!("--dna {flags}{orf}"), format!(">r\n{record}\n"))
    };
    found("", "ATGATGCCCTAACCCTAG").prints(tabs(&format!("r 0 12 {orf} 0 + ATGATGCCCTAA\n")));
    found("--overlapping ", "CTAGGGTTAGGGCATCAT").prints(tabs(&format!(
        "r 6 15 {orf} 0 - ATGCCCTAA\nr 6 18 {orf} 0 - ATGATGCCCTAA\n"
    )));
}

#[test]
fn mismatches_work_with_gaps() {
    search(
        "--dna --mismatches 1 TTGACA.{0,24}TATAAT",
        ">r\nCTTGACACCCTATCATGGTTGACC\n",
    )
    .prints(tabs("r 1 16 TTGACA.{0,24}TATAAT 1 + TTGACACCCTATCAT\n"));
    search("--dna --mismatches 1 TTGACA.*TATAAT", "").fails("give each repeat a limit");
}

#[test]
fn several_pams_are_listed_with_commas() {
    let sites = ">gg\nGACCTTGCTGG\n>ag\nGACCTTGCTAG\n>neither\nGACCTTGCTTG\n";
    let [gg, ag] = [
        "gg 0 11 GACCTTGC 0 + GACCTTGCTGG\n",
        "ag 0 11 GACCTTGC 0 + GACCTTGCTAG\n",
    ]
    .map(tabs);
    search("--pam NGG --pam NAG GACCTTGC", sites)
        .is(0, &ag)
        .says("--pam NGG,NAG");
    search("-s --pam NGG --pam NAG GACCTTGC", sites).prints(&ag);
    search("--pam NGG,NAG,NRG GACCTTGC", sites).prints(gg + &ag);
    search("--pam NAG,NGG -c GACCTTGCNGG", sites).prints("2\n");
    search("--pam-before TTTV,CC -c GACC", ">r\nTTTAGACCGACC\n").prints("2\n");
    search("--pam NGG, GACC", "").fails("--pam: the pattern has no letters");
}

#[test]
fn a_product_that_is_too_long_earns_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "P\tGACCTGGA\tCCATGAGC\n");
    // The longer insert puts the primers in different chunks.
    for insert in [6000, 700_000].map(|length| "A".repeat(length)) {
        sandbox.write("in.fa", format!(">r\nGACCTGGA{insert}GCTCATGG\n"));
        search_in(&sandbox, "--amplicons pairs in.fa")
            .is(1, "")
            .says("--max-length");
        search_in(&sandbox, "--amplicons pairs -c --max-length 800000 in.fa").prints("1\n");
        for no_product in [
            format!("GCTCATGG{insert}GACCTGGA"),
            format!("GACCTGGA\n>s\n{insert}GCTCATGG"),
        ] {
            sandbox.write("in.fa", format!(">r\n{no_product}\n"));
            assert_eq!(
                search_in(&sandbox, "--amplicons pairs in.fa")
                    .is(1, "")
                    .stderr,
                ""
            );
        }
    }
}

#[test]
fn a_cigar_shows_where_the_errors_fall() {
    let cigar = |flags: &str, letters: &str| {
        let outcome = search(&format!("--cigar {flags}"), format!(">r\n{letters}\n"));
        Vec::from_iter(
            outcome
                .text()
                .lines()
                .map(|line| line.split('\t').nth(7).unwrap()),
        )
        .join(" ")
    };
    assert_eq!(
        cigar("--dna --mismatches 1 GACYTGCA", "TTGACCTGGATT"),
        "6=1X1="
    );
    assert_eq!(
        cigar("--dna --mismatches 1 GACYTGCA", "TTTCCAGGTCTT"),
        "6=1X1="
    );
    assert_eq!(cigar("--dna --edits 1 GACGTGCAA", "TTGACTGCAATT"), "3=1I5=");
    assert_eq!(
        cigar("--dna --edits 1 GACGTGCAA", "TTGACGATGCAATT"),
        "4=1D5="
    );
    assert_eq!(
        cigar("--dna --mismatches 1 GACC.{1,5}TGCAA", "GACCAAATGGAA"),
        "9=1X2="
    );
    assert_eq!(
        cigar("--dna --mismatches 1 GA(CC|TT)GCAA", "GATAGCAA"),
        "3=1X4="
    );
    assert_eq!(
        cigar("--pam NGG --mismatches 1 GACCTTGC", "GTCCTTGCAGG"),
        "1=1X9="
    );
    assert_eq!(
        cigar("--pam-before TTTV --edits 1 GACATGC", "TTTAGACTGC"),
        "7=1I3="
    );
    assert_eq!(
        cigar("--dna --strand + --overhang 4 AGATCGG", "CCCAGAT"),
        "4="
    );
    assert_eq!(
        cigar("--prosite --mismatches 1 C-x(2)-C-H", "CAACW"),
        "4=1X"
    );
    search("--dna --cigar --json --mismatches 1 GACCT", ">r\nGATCT\n").prints(concat!(
        r#"{"file":"(standard input)","record":"r","start":0,"end":5,"pattern":"GACCT","#,
        r#""distance":1,"strand":"+","text":"GATCT","cigar":"2=1X2="}"#,
        "\n"
    ));
}

#[test]
fn the_last_letters_of_a_primer_can_be_exact() {
    let sites = ">early\nGTCCTTGCAGTT\n>late\nGACCTTGCTGTT\n>minus\nAACTGCAAGGAC\n>late_minus\nAACAGCAAGGTC\n";
    for errors in ["--mismatches", "--edits"] {
        let names = |more: &str| {
            search(
                &format!("--dna {errors} 1 --template $record {more} GACCTTGCAG"),
                sites,
            )
        };
        names("--exact-3prime 2").prints("early\nminus\n");
        names("--exact-3prime 1").prints("early\nlate\nminus\nlate_minus\n");
        names("--exact-3prime 99").is(1, "");
    }
    let guides = ">seed\nGACCTTGTAGG\n>far\nGTCCTTGCAGG\n";
    search(
        "--pam NGG --mismatches 1 --exact-3prime 3 --template $record GACCTTGC",
        guides,
    )
    .prints("far\n");
    let sandbox = Sandbox::new();
    sandbox.write("pairs", "P\tGACCTG\tCCATGA\n").write(
        "in.fa",
        ">outer\nCACCTGAATCATGC\n>left\nGACCTCAATCATGG\n>right\nGACCTGAAACATGG\n",
    );
    search_in(
        &sandbox,
        "--amplicons pairs --mismatches 1 --exact-3prime 1 --cigar in.fa",
    )
    .prints(tabs("outer 0 14 P 2 + CACCTGAATCATGC 1X12=1X\n"));
}

#[test]
#[cfg_attr(windows, ignore = "no name holds a control character")]
fn the_name_of_the_file_can_be_the_last_column() {
    let sandbox = Sandbox::new();
    sandbox
        .write("genomes/a.fa", ">r\nGACC\n")
        .write("genomes/b\tc.fa", ">r\nGGTC\n");
    search_in(&sandbox, "--dna -H --cigar -r --sort path GACC genomes").prints(tabs(
        "r 0 4 GACC 0 + GACC 4= genomes/a.fa\nr 0 4 GACC 0 - GACC 4= genomes/b\\tc.fa\n",
    ));
    search_in(&sandbox, "--dna GACC genomes/a.fa genomes/a.fa")
        .prints(tabs("r 0 4 GACC 0 + GACC\n").repeat(2));
    search("--dna -H --label in --best GACC", ">r\nGACC\n")
        .prints(tabs("r 0 4 GACC 0 + GACC in\n"));
}
