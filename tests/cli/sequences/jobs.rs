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
