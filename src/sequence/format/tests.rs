use fastrand::Rng;

use super::frame::Fault;
use super::*;
use crate::scan::chunker::Text;
use crate::scan::pipeline::{Next, Wait};

/// Writes records as FASTA or FASTQ. A `tidy` file has one line for each part and no blank lines.
pub fn write(
    rng: &mut Rng,
    records: &[(String, String)],
    format: SequenceFormat,
    tidy: bool,
) -> Vec<Vec<u8>> {
    let line_end = if rng.usize(..4) == 0 { "\r\n" } else { "\n" };
    let width = if tidy {
        usize::MAX
    } else {
        [1, 3, 7, 60, 1000][rng.usize(..5)]
    };
    let wrap = |text: &[u8]| match text {
        [] => line_end.into(),
        _ => Vec::from_iter(
            text.chunks(width)
                .flat_map(|line| [line, line_end.as_bytes()].concat()),
        ),
    };
    let record = |(name, letters): &(String, String)| {
        let title = format!("{name}{}", ["", " ACGT >@+ x", "\tACGT"][rng.usize(..3)]);
        let mut bytes = format!(
            "{}{title}{line_end}",
            if format == SequenceFormat::Fasta {
                '>'
            } else {
                '@'
            }
        )
        .into_bytes();
        bytes.extend(wrap(letters.as_bytes()));
        if format == SequenceFormat::Fastq {
            bytes.extend(format!("+{}{line_end}", if rng.bool() { &title } else { "" }).bytes());
            bytes.extend(wrap(&Vec::from_iter(
                letters.bytes().map(|_| b"@+ACI>"[rng.usize(..6)]),
            )));
        }
        bytes.extend(
            line_end
                .repeat(if tidy { 0 } else { rng.usize(..4) / 2 })
                .bytes(),
        );
        bytes
    };
    records.iter().map(record).collect()
}

fn squeeze(text: &[u8], letters: &mut Vec<u8>) -> (usize, usize) {
    let read = &text[..text
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic() || byte.is_ascii_whitespace())
        .count()];
    letters.extend(read.iter().filter(|byte| byte.is_ascii_alphabetic()));
    (
        read.len(),
        read.iter().filter(|&&byte| byte == b'\n').count(),
    )
}

/// The names and letters in `text`, or the fault.
fn read(text: &[u8]) -> Result<Vec<(String, String)>, Fault> {
    let mut chunks = SequenceChunks::new(Text::Memory(text), 0..usize::MAX, usize::MAX);
    let Next::Job(chunk) = chunks.next(Wait::Yes) else {
        panic!("no chunk")
    };
    let mut frame = Frame::default();
    read_frame(&mut frame, &chunk, 3, squeeze);
    let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let records = frame
        .records
        .iter()
        .skip(usize::from(chunk.format == SequenceFormat::Fasta));
    let records = records.map(|record| {
        (
            string(&text[record.name.clone()]),
            string(&frame.letters[record.letters.clone()]),
        )
    });
    frame.fault.clone().map_or(Ok(records.collect()), Err)
}

fn random_records(rng: &mut Rng, shortest: usize) -> Vec<(String, String)> {
    let letters = |rng: &mut Rng| {
        (0..rng.usize(shortest..90))
            .map(|_| char::from(b"ACGTNacgu"[rng.usize(..9)]))
            .collect()
    };
    (0..rng.usize(1..8))
        .map(|number| (format!("r{number}"), letters(rng)))
        .collect()
}

#[test]
fn records_are_those_that_needletail_reads() {
    let mut rng = Rng::with_seed(1);
    for round in 0..600 {
        // needletail reads neither wrapped FASTQ nor an empty last record.
        let (format, records) = (
            [SequenceFormat::Fasta, SequenceFormat::Fastq][round % 2],
            random_records(&mut rng, 1),
        );
        let text = write(&mut rng, &records, format, format == SequenceFormat::Fastq).concat();
        let text = if rng.bool() {
            text.trim_ascii_end()
        } else {
            &text
        };
        let (mut reader, mut expected) =
            (needletail::parse_fastx_reader(text).unwrap(), Vec::new());
        while let Some(record) = reader.next() {
            let record = record.unwrap();
            let name = str::from_utf8(record.id())
                .unwrap()
                .split_whitespace()
                .next()
                .unwrap();
            expected.push((
                name.to_owned(),
                String::from_utf8(record.seq().to_vec()).unwrap(),
            ));
        }
        assert_eq!(read(text).unwrap(), expected);
    }
}

#[test]
fn wrapped_and_empty_records_are_read_as_written() {
    let mut rng = Rng::with_seed(2);
    for round in 0..600 {
        let records = random_records(&mut rng, 0);
        let text = write(
            &mut rng,
            &records,
            [SequenceFormat::Fasta, SequenceFormat::Fastq][round % 2],
            false,
        )
        .concat();
        assert_eq!(read(&text).unwrap(), records);
    }
}

#[test]
fn fastq_cut_anywhere_inside_a_record_is_a_fault() {
    let text = b"@a\nACGT\n+\n@+II\n@b x\nAC\nG\n+b x\n+@\nI";
    for length in 1..=text.len() {
        let whole = [14, 15, text.len()].contains(&length);
        assert_eq!(read(&text[..length]).is_ok(), whole, "{length}");
    }
}

#[test]
fn faults_have_a_line_and_a_cause() {
    for (text, line, cause) in [
        (
            "@a\nACGT\n+\nII\n@b\nAC\n+\nII\n@c\n",
            6,
            "expected a header",
        ),
        (
            "@a\nACGT\n+\nIII\n@b\nAC\n+\nII\n",
            4,
            "3 qualities for 4 letters",
        ),
        ("@a\nAC\n+\nIII\n", 4, "3 qualities for 2 letters"),
        ("@a\nAC\n@b\nAC\n", 3, "the '+' line"),
        ("@a\nAC\n+\n", 3, "Cut"),
        (">a\nAC\nA>b\n", 3, "middle of a line"),
        (">a\rAC\r>b\r", 1, "CR alone"),
        ("ACGT\n>a\n", 2, "letters that had none"),
        (">a\n\nAC1\n", 3, "Foreign(49)"),
    ] {
        let fault = read(text.as_bytes()).unwrap_err();
        assert!(
            fault.line + 1 == line && format!("{:?}", fault.cause).contains(cause),
            "{text:?}: {fault:?}"
        );
    }
}
