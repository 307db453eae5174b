//! The bodies of the fuzz targets for the parsers of input: DEFLATE, gzip, tar, zip, escape
//! sequences and rule tables. Each takes any bytes, and panics only at a fault.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};

use crate::input::archive::{ArchiveEntry, for_each_entry};
use crate::input::{Content, Decoding, Input, InputOptions, PieceSizes, decompress_in_parallel};
use crate::kernel::cpu::Simd;
use crate::kernel::inflate::{BitReader, Codes, Halt, Symbols, Window, find_block};
use crate::matcher::Regex;
use crate::syntax::rules;

/// More decoded text only slows the fuzzer down.
const MOST_TEXT: usize = 100_000;

/// Some text, and the error that ended it.
type Decoded = (Vec<u8>, Option<String>);

fn read_some(reader: impl Read) -> Decoded {
    let mut text = Vec::new();
    let error = reader.take(MOST_TEXT as u64).read_to_end(&mut text).err();
    (text, error.map(|error| error.to_string()))
}

fn text_of(input: Input<'_>) -> Decoded {
    match input.content {
        Content::Slice(slice) => read_some(&slice[..]),
        Content::Stream(stream) => read_some(stream),
    }
}

/// Hands out its bytes at most so many at a time.
struct Pieces<'b>(&'b [u8], u64);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1).read(buffer)
    }
}

/// Our inflater accepts the DEFLATE streams that zlib-rs accepts, and gives the same text.
pub fn inflate(stream: &[u8]) {
    let padded = [stream, &[0; BitReader::PADDING]].concat();
    let mut codes = Codes::boxed();
    let guess = find_block(&padded, 8 * stream.len(), &mut codes);
    assert!(guess.is_none_or(|bit| bit < 8 * stream.len()));
    let (expected, error) = read_some(DeflateDecoder::new(stream));
    if expected.len() == MOST_TEXT {
        return;
    }
    for simd in Simd::available() {
        let mut symbols = Symbols::with_room(MOST_TEXT);
        let end = decode_blocks(simd, &padded, &mut codes, &mut symbols);
        let is_whole = end.is_ok_and(|end| end <= 8 * stream.len());
        assert_eq!(is_whole, error.is_none(), "{end:?}, but {error:?}");
        let mut text = vec![0; symbols.len()];
        symbols.resolve(&Window::default(), &mut text);
        assert!(!is_whole || text == expected);
    }
}

/// Gives the bit at which the last block ends.
fn decode_blocks(
    simd: Simd,
    bytes: &[u8],
    codes: &mut Codes,
    symbols: &mut Symbols,
) -> Result<usize, Halt> {
    let mut bits = BitReader::at(bytes, 0)?;
    symbols.begin_stream();
    loop {
        let is_last = bits.take(1)? == 1;
        match bits.take(2)? {
            0 => {
                bits.take(bits.position().wrapping_neg() as u32 % 8)?;
                let (len, complement, start) =
                    (bits.take(16)?, bits.take(16)?, bits.position() / 8);
                let stored = bytes
                    .get(start..start + len)
                    .filter(|_| len ^ complement == 0xffff);
                symbols.append(stored.ok_or(Halt::Invalid)?)?;
                bits = BitReader::at(bytes, 8 * (start + len))?;
            }
            kind @ (1 | 2) => {
                if kind == 1 {
                    codes.set_fixed()?
                } else {
                    codes.read(&mut bits)?
                }
                symbols.decode(simd, codes, &mut bits)?;
            }
            _ => return Err(Halt::Invalid),
        }
        if is_last {
            return Ok(bits.position());
        }
    }
}

/// Parallel gzip gives the text of zlib-rs, and at damage the error of the ordinary decoder. The
/// input is four bytes of settings, and a gzip file or else a DEFLATE stream that is made into one.
pub fn gzip(input: &[u8]) {
    const HEADER: &[u8] = b"\x1f\x8b\x08\0\0\0\0\0\0\x03";
    static FILE: LazyLock<Arc<File>> = LazyLock::new(|| {
        let path = std::env::temp_dir().join(format!("fyke-fuzz-{}", std::process::id()));
        let file = File::create_new(&path).expect("a temporary file can be made");
        fs::remove_file(path).expect("it was just made");
        Arc::new(file)
    });
    let Some((&[copies, room, packed, margin], data)) = input.split_first_chunk() else {
        return;
    };
    let mut archive = data.to_vec();
    if !data.starts_with(&HEADER[..3]) {
        let mut decoder = DeflateDecoder::new(data);
        let (text, _) = read_some(&mut decoder);
        let trailer = [crc32fast::hash(&text), text.len() as u32].map(u32::to_le_bytes);
        archive = [
            HEADER,
            &data[..decoder.total_in() as usize],
            &trailer.concat(),
        ]
        .concat();
    }
    let archive = archive.repeat(1 + usize::from(copies % 3));
    let options = InputOptions {
        decoding: Decoding::Off,
        ..InputOptions::default()
    };
    let expected = text_of(Input::from_reader(&archive[..], &options));
    if expected.0.len() == MOST_TEXT {
        return;
    }
    if let whole @ (_, None) = read_some(MultiGzDecoder::new(&archive[..])) {
        // A bgzip block also states its own length, which zlib-rs does not check.
        let is_bgzip = memchr::memmem::find(&archive, b"BC\x02\0").is_some();
        assert!(is_bgzip || whole == expected, "{:?}", expected.1);
    }
    let mut file = &**FILE;
    (file.set_len(0).and_then(|()| file.rewind()))
        .and_then(|()| file.write_all(&archive))
        .expect("it can be written");
    let sizes = PieceSizes {
        text: 6_000,
        room: 1_000 + 100 * usize::from(room),
        packed: 40 + 4 * u64::from(packed),
        margin: 100 + 16 * u64::from(margin),
    };
    // With one thread the pieces are the same, and a finding can be repeated.
    let found = decompress_in_parallel(FILE.clone(), 0..archive.len() as u64, 1, sizes, None);
    let found = read_some(found);
    assert_eq!(found.1, expected.1);
    assert!(found.0 == expected.0);
}

/// What an archive yields, with the names and texts of its members.
fn entries(archive: impl Read + Send) -> Vec<Decoded> {
    let plain = InputOptions {
        decompress: false,
        decoding: Decoding::Off,
        ..InputOptions::default()
    };
    let options = InputOptions {
        archives: true,
        ..plain.clone()
    };
    let (input, mut found) = (Input::from_reader(archive, &options), Vec::new());
    if input.origin.container.is_none() {
        return vec![text_of(input)];
    }
    let read = for_each_entry(input, &mut |entry| {
        match entry {
            ArchiveEntry::Member(member) | ArchiveEntry::Wrapper(member) => {
                found.push((member.name().into(), None));
                let (text, error) = match member.open(&plain) {
                    Ok(input) => text_of(input),
                    Err(error) => (Vec::new(), Some(error.to_string())),
                };
                found.push((text, error));
            }
            ArchiveEntry::Fault(error) => found.push((Vec::new(), Some(error.to_string()))),
            ArchiveEntry::Warning(text) => found.push((Vec::new(), Some(text))),
        }
        ControlFlow::Continue(())
    });
    found.push((Vec::new(), read.err().map(|error| error.to_string())));
    found
}

/// An archive reads the same however its bytes arrive.
fn assert_reads_alike_in_pieces(archive: &[u8]) -> Vec<Decoded> {
    let whole = entries(archive);
    assert!(whole == entries(Pieces(archive, 97)));
    whole
}

/// A tar file reads the same in pieces, and no cut loses a member without a word. The checksums of
/// the input's headers are corrected first.
pub fn tar(input: &[u8]) {
    let mut archive = input.to_vec();
    for block in archive.as_chunks_mut::<512>().0 {
        if block[257..].starts_with(b"ustar") {
            block[148..156].fill(b' ');
            let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
            block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        }
    }
    // On a pipe, a line feed in the first name is taken for the end of a line of text.
    if !archive
        .get(257..512)
        .is_some_and(|it| it.starts_with(b"ustar"))
        || archive[..100].contains(&b'\n')
    {
        return;
    }
    let whole = assert_reads_alike_in_pieces(&archive);
    let cut = &archive[..(archive.len() / 2).max(512)];
    // A block of zeros may be an end marker.
    if !cut.as_chunks().0.contains(&[0; 512]) {
        let found = entries(cut);
        assert!(found == whole || found.iter().any(|(_, complaint)| complaint.is_some()));
    }
}

/// A zip file reads the same in pieces, and a sound one has the same members behind a prefix.
pub fn zip(archive: &[u8]) {
    let whole = assert_reads_alike_in_pieces(archive);
    let prefixed = entries(&[b"#!/bin/sh\n", archive].concat()[..]);
    // Without a wrapper, the first entry has a name.
    let is_sound =
        whole.len() > 2 && !whole[0].0.is_empty() && whole.iter().all(|it| it.1.is_none());
    let stated_end = archive.len().checked_sub(22).map(|at| &archive[at..]);
    if is_sound && stated_end.is_some_and(|end| has_plain_end(archive, end)) {
        assert!(prefixed.get(2..) == Some(&whole[..]));
    }
}

/// Whether the record `end` says that the directory lies just before it. Only then can a prefix be
/// measured.
fn has_plain_end(archive: &[u8], end: &[u8]) -> bool {
    let word = |at: usize| {
        u64::from(u32::from_le_bytes([
            end[at],
            end[at + 1],
            end[at + 2],
            end[at + 3],
        ]))
    };
    end.starts_with(b"PK\x05\x06") && word(12) + word(16) + 22 == archive.len() as u64
}

/// `--strip-ansi` drops just what a regex for escape sequences matches, however the bytes arrive.
pub fn strip_ansi(input: &[u8]) {
    static SEQUENCE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern =
            r"(?-u)\x1b(?:\[[ -?]*[@-~]|\][ -\xff]*(?:\x07|\x1b\\)|[ -/]+[0-~]|[0-Z\\^-~])";
        Regex::new(pattern).expect("it is valid")
    });
    let Some((&piece, text)) = input.split_first() else {
        return;
    };
    let options = InputOptions {
        decompress: false,
        decoding: Decoding::Off,
        strip_ansi: true,
        ..InputOptions::default()
    };
    let found = text_of(Input::from_reader(
        Pieces(text, 1 + u64::from(piece)),
        &options,
    ));
    assert_eq!(found, text_of(Input::from_reader(text, &options)));
    // A longer sequence counts as malformed.
    if text.len() <= 4 << 10 {
        assert_eq!(found, (SEQUENCE.replace_all(text, &b""[..]).into(), None));
    }
}

/// Any rows under a header give rules in order, and cells that are written in quotes read back as
/// they were. For that, the bytes 0 and 1 of the input end a cell and a row.
pub fn rule_table(input: &[u8]) {
    let Some((&choice, text)) = input.split_first() else {
        return;
    };
    let delimiter = b",;\t"[usize::from(choice % 3)];
    let titles = [
        "name,pattern",
        "pattern,name",
        "\"id\",\"Name\",\"Pattern\",note",
    ];
    let header =
        titles[usize::from(choice / 3 % 3)].replace(',', &char::from(delimiter).to_string());
    let lines = [header.as_bytes()]
        .into_iter()
        .chain(text.split(|&byte| byte == b'\n'));
    let last_line = lines.clone().count();
    match rules::parse(lines, true) {
        Ok(file) => {
            let lines = Vec::from_iter(file.rules.iter().map(|rule| rule.line));
            assert!(
                lines.is_sorted_by(|one, other| one < other) && lines.last() <= Some(&last_line)
            );
            assert!(file.rules.iter().all(|rule| !rule.pattern.contains(&b'\n')));
        }
        Err(error) => assert!((2..=last_line).contains(&error.line), "{error}"),
    }
    let rows = text.split(|&byte| byte == 1);
    let rows = Vec::from_iter(rows.map(|row| Vec::from_iter(row.split(|&byte| byte == 0))));
    let quoted = |cell: &&[u8]| {
        let pieces = Vec::from_iter(cell.split(|&byte| byte == b'"'));
        [b"\"", &pieces.join(&b"\"\""[..])[..], b"\""].concat()
    };
    let written = rows
        .iter()
        .map(|row| Vec::from_iter(row.iter().map(quoted)).join(&delimiter));
    let table = Vec::from_iter(written).join(&b'\n');
    let read = rules::rows(&table, delimiter).map(|row| row.expect("its quotes are sound").1);
    assert_eq!(Vec::from_iter(read), rows);
}
