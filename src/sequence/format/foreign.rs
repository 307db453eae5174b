//! Recognises the formats that hold sequences but are not read, so that the error can name them.

/// A first line shows what it is within this many bytes.
const HEAD: usize = 4 << 10;

const SEQRET: &str = "seqret -auto -stdout FILE";
const SAMTOOLS: &str = "samtools fastq FILE";

/// What to say of an input that starts with `start`, if it is in such a format.
pub fn refusal(start: &[u8]) -> Option<String> {
    let (format, converter) = recognise(&start[..start.len().min(HEAD)])?;
    Some(format!(
        "this is {format}, not FASTA or FASTQ; convert it with {converter}"
    ))
}

fn recognise(head: &[u8]) -> Option<(&'static str, &'static str)> {
    let starts = |marks: &[&[u8]]| {
        marks
            .iter()
            .any(|mark| head.trim_ascii_start().starts_with(mark))
    };
    let line = head.trim_ascii_start();
    let line = line[..memchr::memchr(b'\n', line).unwrap_or(line.len())].trim_ascii_end();
    Some(match line.first()? {
        b'>' => return None,
        _ if starts(&[
            b"@HD\tVN:",
            b"@HD\tSO:",
            b"@SQ\tSN:",
            b"@RG\tID:",
            b"@PG\tID:",
        ]) =>
        {
            ("SAM", SAMTOOLS)
        }
        b'@' => return None,
        _ if starts(&[b"BAM\x01"]) => ("BAM", SAMTOOLS),
        _ if starts(&[b"CRAM\x02", b"CRAM\x03"]) => ("CRAM", SAMTOOLS),
        _ if starts(&[b"\x43\x27\x41\x1a", b"\x1a\x41\x27\x43"]) => {
            ("2bit", "twoBitToFa FILE stdout")
        }
        _ if starts(&[b"LOCUS  "]) => ("GenBank", SEQRET),
        _ if starts(&[b"ID   "]) && line.ends_with(b" AA.") => ("UniProt's text format", SEQRET),
        _ if starts(&[b"ID   "]) => ("EMBL", SEQRET),
        _ if starts(&[b"CLUSTAL ", b"CLUSTALW ", b"MUSCLE ("]) || line == b"CLUSTAL" => {
            ("Clustal", SEQRET)
        }
        _ if starts(&[b"# STOCKHOLM"]) => ("Stockholm", SEQRET),
        _ if starts(&[b"#NEXUS"]) => ("NEXUS", SEQRET),
        _ if is_phylip_header(line) => ("PHYLIP", SEQRET),
        _ if is_alignment(line) => ("SAM", SAMTOOLS),
        _ => return None,
    })
}

fn is_number(field: &[u8]) -> bool {
    !field.is_empty() && field.iter().all(u8::is_ascii_digit)
}

/// The count of sequences and their length.
fn is_phylip_header(line: &[u8]) -> bool {
    let words = line
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    words.clone().all(is_number) && words.count() == 2
}

/// A line of SAM, in which flag, position and mapping quality are numbers.
fn is_alignment(line: &[u8]) -> bool {
    let fields = Vec::from_iter(line.split(|&byte| byte == b'\t').take(6));
    matches!(fields[..], [_, flag, _, position, quality, _] if [flag, position, quality].into_iter().all(is_number))
}
