//! BAM and SAM with the same records must give the same FASTQ, and damage must be named.

use std::io::{self, Read};

use super::AlignmentFormat::{self, Bam, Sam};
use super::{AsFastq, BATCH};

/// Name, flag, letters and qualities, as SAM spells them.
type Fields<'a> = (&'a str, u16, &'a str, &'a str);

const TWO: [Fields; 2] = [("one", 0, "ACG", "ABC"), ("two", 0, "TTGCA", "DEFGH")];
const FIRST_OF_TWO: &str = "@one\nACG\n+\nABC\n";

fn sam(records: &[Fields]) -> Vec<u8> {
    let lines = records.iter().map(|(name, flag, letters, qualities)| {
        format!("{name}\t{flag}\tc\t1\t0\t*\t*\t0\t0\t{letters}\t{qualities}\tNM:i:0\n")
    });
    format!("@SQ\tSN:c\tLN:9\n{}", String::from_iter(lines)).into()
}

fn bam(records: &[Fields]) -> Vec<u8> {
    let mut file = b"BAM\x01\x03\0\0\0@CO\x01\0\0\0\x02\0\0\0c\0\x09\0\0\0".to_vec();
    for &(name, flag, letters, qualities) in records {
        let code = |letter| "=ACMGRSVTWYHKDBN".find(letter).map(|code| code as u8);
        let codes = Vec::from_iter(letters.chars().filter_map(code));
        let mut record = vec![0; 32];
        (record[8], record[12]) = (name.len() as u8 + 1, 1);
        record[14..16].copy_from_slice(&flag.to_le_bytes());
        record[16..20].copy_from_slice(&(codes.len() as u32).to_le_bytes());
        record.extend(name.bytes().chain(*b"\0\x10\0\0\0"));
        record.extend(
            codes
                .chunks(2)
                .map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)),
        );
        match qualities {
            "*" => record.extend(codes.iter().map(|_| 0xFF)),
            _ => record.extend(qualities.bytes().map(|quality| quality - b'!')),
        }
        record.extend(b"NMC\0");
        file.extend((record.len() as u32).to_le_bytes());
        file.extend(record);
    }
    file
}

/// Gives at most `step` bytes at a time, and is interrupted in between.
struct Pipe<'a> {
    bytes: &'a [u8],
    step: u64,
    is_interrupted: bool,
}

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_interrupted ^= true;
        if self.is_interrupted {
            return Err(io::ErrorKind::Interrupted.into());
        }
        (&mut self.bytes).take(self.step).read(buffer)
    }
}

/// The FASTQ and the error, if any, which must not depend on how the input arrives.
fn converted(bytes: &[u8], format: AlignmentFormat) -> (String, String) {
    let [whole, in_pieces] = [u64::MAX, 3].map(|step| {
        let pipe = Pipe {
            bytes,
            step,
            is_interrupted: false,
        };
        let mut fastq = Vec::new();
        let result = AsFastq::new(pipe, format).read_to_end(&mut fastq);
        let error = result.err().map(|error| error.to_string());
        (
            String::from_utf8_lossy(&fastq).into_owned(),
            error.unwrap_or_default(),
        )
    });
    assert_eq!(whole.0, in_pieces.0);
    assert_eq!(whole.1, in_pieces.1);
    whole
}

fn assert_fastq(records: &[Fields], expected: &str) {
    let expected = (expected.to_owned(), String::new());
    assert_eq!(converted(&bam(records), Bam), expected);
    assert_eq!(converted(&sam(records), Sam), expected);
}

#[test]
fn formats_are_told_by_their_start() {
    let cases = [
        ("BAM\x01", Some(Bam)),
        ("CRAM\x03\x00", None),
        ("@HD\tVN:1.6\n", Some(Sam)),
        ("@SQ\tLN:9\tSN:c\nrea", Some(Sam)),
        ("@CO\ta note\r\n@HD\tVN:1.6\r\n", Some(Sam)),
        ("r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\t*\n", Some(Sam)),
        ("r\t16\tc\t7\t60\t15S20M1", Some(Sam)),
        ("@HD1 read\nACGT\n+\nIIII\n", None),
        ("@SQ\nACGT\n+\nIIII\n", None),
        ("@SQ\tSN:c\nACGT\n+\nIIII\n", None),
        ("@RG\tBC:Z:ACGT\nACGTACG", None),
        ("@CO\tempty\n\n+\tempty\n\n", None),
        (">r\t4\t*\t0\t0\t*\t*\t0\t0\tACGT\t*\n", None),
        ("c\t1\t9\t5\t6\t7\n", None),
        ("CRAMPS\n", None),
        ("", None),
    ];
    for (start, format) in cases {
        assert_eq!(
            AlignmentFormat::detect(start.as_bytes()),
            format,
            "{start:?}"
        );
    }
}

#[test]
fn reads_are_given_as_sequenced() {
    assert_fastq(&[], "");
    assert_fastq(&[("r", 4, "AC=GN", "!#5I~")], "@r\nAC=GN\n+\n!#5I~\n");
    assert_fastq(&[("r", 16, "AACGT", "12345")], "@r\nACGTT\n+\n54321\n");
    assert_fastq(
        &[("*", 16, "=ACMGRSVTWYHKDBN", "*")],
        "@*\nNVHMDRWABSYCKGT=\n+\nBBBBBBBBBBBBBBBB\n",
    );
}

#[test]
fn only_primary_records_count_and_empty_ones_too() {
    let records = [
        ("a", 256, "A", "I"),
        ("b", 2064, "C", "I"),
        ("c", 1540, "*", "*"),
    ];
    assert_fastq(&records, "@c\n\n+\n\n");
}

#[test]
fn mates_get_their_number() {
    for (flag, suffix) in [(65, "/1"), (129, "/2"), (193, ""), (64, ""), (1, "")] {
        assert_fastq(&[("r", flag, "A", "I")], &format!("@r{suffix}\nA\n+\nI\n"));
    }
}

#[test]
fn a_read_may_be_longer_than_a_batch() {
    let (letters, opposite) = ("AAC".repeat(BATCH + 1), "GTT".repeat(BATCH + 1));
    let qualities = "I".repeat(letters.len());
    assert_fastq(
        &[TWO[0], ("long", 16, &letters, &qualities), TWO[0]],
        &format!("{FIRST_OF_TWO}@long\n{opposite}\n+\n{qualities}\n{FIRST_OF_TWO}"),
    );
}

#[test]
fn sam_may_have_any_case_blank_lines_and_crlf() {
    let text = b"\r\nr\t0\t*\t0\t0\t*\t*\t0\t0\tacgu.x\tIIIIII\r\n\n";
    assert_eq!(
        converted(text, Sam),
        ("@r\nACGTNN\n+\nIIIIII\n".into(), String::new())
    );
}

#[test]
fn bam_that_is_cut_anywhere_says_where() {
    let (file, ends) = (bam(&TWO), [bam(&[]).len(), bam(&TWO[..1]).len()]);
    for length in (0..file.len()).filter(|length| !ends.contains(length)) {
        let (fastq, error) = converted(&file[..length], Bam);
        let expected = [
            ("BAM header", ""),
            ("BAM record 1", ""),
            ("BAM record 2", FIRST_OF_TWO),
        ];
        let (place, before) = expected[ends.partition_point(|&end| end < length)];
        assert!(
            error.starts_with(place) && error.ends_with("cut short?"),
            "{error}"
        );
        assert_eq!(fastq, before);
    }
    let (_, error) = converted(&file[..file.len() - 1], Bam);
    assert!(error.starts_with("BAM record 2 ('two'): "), "{error}");
}

#[test]
fn a_damaged_record_of_bam_is_named() {
    let cases: [(usize, &[u8], &str); 5] = [
        (0, b"\0", ": its length of 0 bytes is too short"),
        (
            4,
            b"\x07",
            " ('two'): it lies on reference 7, but the header lists 1",
        ),
        (
            20,
            b"\xFF\xFF\xFF\xFF",
            " ('two'): its name, CIGAR and 4294967295 bases do not fit",
        ),
        (37, b"\n", ": its name is empty"),
        (
            0,
            b"\xFF\xFF\xFF\xFF",
            " ('two'): its length of 4294967295 bytes is more",
        ),
    ];
    for (offset, bytes, cause) in cases {
        let mut file = [bam(&TWO), vec![0; 300]].concat();
        file[bam(&TWO[..1]).len() + offset..][..bytes.len()].copy_from_slice(bytes);
        let (fastq, error) = converted(&file, Bam);
        assert!(
            error.starts_with(&format!("BAM record 2{cause}")),
            "{error}"
        );
        assert_eq!(fastq, FIRST_OF_TWO);
    }
}

#[test]
fn a_damaged_line_of_sam_is_named() {
    let cases = [
        ("r 0 * 0\n", "the line has 4 of the 11 fields of a record"),
        ("r 0 *  0 * * 0 0 A I\n", "one of its fields is empty"),
        (
            "r x * 0 0 * * 0 0 A I\n",
            "its flag is not a number from 0 to 65535",
        ),
        (
            "r 0 * 0 0 * * 0 0 A7 II\n",
            "'7' in its sequence is not a letter",
        ),
        (
            "r 0 * 0 0 * * 0 0 ACG II",
            "it has 3 letters but 2 qualities; is the file cut short?",
        ),
    ];
    for (line, cause) in cases {
        let file = [sam(&TWO[..1]), line.replace(' ', "\t").into()].concat();
        let error = format!("SAM line 3 ('r'): {cause}");
        assert_eq!(converted(&file, Sam), (FIRST_OF_TWO.into(), error));
    }
}

#[test]
fn any_damage_gives_whole_reads_or_an_error() {
    let mut random = fastrand::Rng::with_seed(1);
    for (file, format) in [(bam(&TWO), Bam), (sam(&TWO), Sam)] {
        for _ in 0..1000 {
            let mut file = file.clone();
            for _ in 0..random.usize(1..4) {
                let place = random.usize(..file.len());
                file[place] = random.u8(..);
            }
            let (fastq, _) = converted(&file, format);
            assert!(fastq.matches('\n').count().is_multiple_of(4), "{fastq}");
        }
    }
}
