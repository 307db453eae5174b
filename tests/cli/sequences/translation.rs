//! `--translate`.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;

use super::tools::{bases, is_installed, number, rows, tool};
use super::{search, search_in, tabs};
use crate::support::{Sandbox, run};

#[test]
fn a_hit_has_the_coordinates_of_its_codons() {
    let records = ">plus\nCCatgAAAG\nTTTGAC\n>minus\nGAACYTTCAT\n>short\nAT\n";
    search("--translate MKV", records)
        .prints(tabs("plus 2 11 MKV 0 + MKV\nminus 1 10 MKV 0 - MKV\n"));
    search("--translate --strand - -c ^MKV$", records).prints("1\n");
    search(r"--translate --template $1 M([^*]*)\*", records).prints("KV\n");
    search(r"--translate M\KKV", records)
        .prints(tabs("plus 5 11 M\\KKV 0 + KV\nminus 1 7 M\\KKV 0 - KV\n"));
    search("--translate=2 -c MKVW", records).prints("1\n");
    search("--translate -c MKVW", records).is(1, "0\n");
    search("--translate --prosite --records M-x(1,2)-V-{W}", records).is(1, "");
    search("--translate --mismatches 1 --cigar -m1 MRV", records)
        .prints(tabs("plus 2 11 MRV 1 + MKV 1=1X1=\n"));
    search("--translate --circular MKV", ">r\nAAGTTCCATGA\n").prints(tabs("r 7 16 MKV 0 + MKV\n"));
    assert!(
        search("--translate --json MKV", records)
            .text()
            .contains(r#""text":"MKV","dna":"ATGAARGTT""#)
    );
    search("--translate MKV", ">r\nMKVLE\n").fails("record r, line 2: 'L' is not an IUPAC");
}

/// Two records, of which one is searched in several chunks.
fn genome(rng: &mut Rng) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.fa",
        format!(">a\n{}\n>b\n{}\n", bases(rng, 300_001), bases(rng, 2000)),
    );
    sandbox
}

fn places(bed: &str) -> BTreeSet<String> {
    rows(bed)
        .map(|row| [0, 1, 2, 5, 6].map(|column| row[column]).join(" "))
        .collect()
}

#[test]
fn hits_are_those_in_the_frames_of_seqkit() {
    if !is_installed("seqkit") {
        return;
    }
    let sandbox = genome(&mut Rng::with_seed(22));
    sandbox.write(
        "frames.fa",
        tool(&sandbox, "seqkit translate -f 6 -F -T 4 in.fa"),
    );
    let place = |row: Vec<&str>| {
        let (name, frame) = row[0].split_once("_frame=").unwrap();
        let skipped = number(frame.trim_start_matches('-')) - 1;
        let [start, end] =
            [number(row[4]) - 1, number(row[5])].map(|residues| skipped + 3 * residues);
        match (
            frame.starts_with('-'),
            if name == "a" { 300_001 } else { 2000 },
        ) {
            (true, length) => format!("{name} {} {} - {}", length - end, length - start, row[6]),
            (false, _) => format!("{name} {start} {end} + {}", row[6]),
        }
    };
    let theirs = tool(&sandbox, "seqkit locate -P -m 1 -p WKLS frames.fa");
    let theirs = BTreeSet::from_iter(rows(&theirs).skip(1).map(place));
    assert!(theirs.len() > 100);
    assert_eq!(
        places(search_in(&sandbox, "--translate=4 --mismatches 1 WKLS in.fa").text()),
        theirs
    );
}

/// Debian's package is for Debian's interpreter.
const PYTHON: &str = "/usr/bin/python3";

const BIOPYTHON: &str = r#"
import re, sys
from Bio import SeqIO
for record in SeqIO.parse("in.fa", "fasta"):
    length = len(record)
    for sign, letters in [("+", record.seq), ("-", record.seq.reverse_complement())]:
        for skipped in range(3):
            codons = letters[skipped : length - (length - skipped) % 3]
            for hit in re.finditer(sys.argv[2], str(codons.translate(int(sys.argv[1])))):
                start, end = (skipped + 3 * place for place in hit.span())
                if sign == "-":
                    start, end = length - end, length - start
                print(record.id, start, end, sign, hit[0])
"#;

#[test]
fn reading_frames_are_those_of_biopython() {
    if !is_installed("/usr/lib/python3/dist-packages/Bio/Seq.py") {
        return;
    }
    let sandbox = genome(&mut Rng::with_seed(23));
    for (table, pattern) in [("11", r"M[^*]{40,}\*"), ("2", "C[^*]{2,4}C[^*]{3}H")] {
        let mut python = Command::new(PYTHON);
        let theirs = run(
            python
                .args(["-c", BIOPYTHON, table, pattern])
                .current_dir(sandbox.path("")),
            "",
        );
        let theirs = BTreeSet::from_iter(theirs.text().lines().map(String::from));
        assert!(theirs.len() > 20);
        assert_eq!(
            places(search_in(&sandbox, &format!("--translate={table} {pattern} in.fa")).text()),
            theirs
        );
    }
}
