//! `--archives` on the rarer forms of tar and zip files.

use std::fs::{self, File};
use std::io::{Seek, SeekFrom, Write};
use std::process::Command;

use crate::support::{Outcome, Sandbox, fyke, has_tool, run};

fn shell(sandbox: &Sandbox, script: &str) -> Option<()> {
    (has_tool("tar", "GNU tar") && has_tool("zip", "Info-ZIP")).then_some(())?;
    let mut shell = Command::new("sh");
    run(
        shell.args(["-ec", script]).current_dir(sandbox.path("")),
        "",
    )
    .is(0, "");
    Some(())
}

fn search(archive: &[u8]) -> Outcome {
    fyke(&["--archives", "--label=x", "hit"], archive)
}

/// A ustar header that states `len`, and `data` in whole blocks.
fn entry_stating(name: &str, kind: u8, len: usize, data: &[u8]) -> Vec<u8> {
    let mut block = vec![0; 512];
    block[..name.len()].copy_from_slice(name.as_bytes());
    block[124..135].copy_from_slice(format!("{len:011o}").as_bytes());
    block[148..156].fill(b' ');
    block[156] = kind;
    block[257..265].copy_from_slice(b"ustar\x0000");
    let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
    block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    block.extend(data);
    block.resize(block.len().next_multiple_of(512), 0);
    block
}

fn entry(name: &str, kind: u8, data: &str) -> Vec<u8> {
    entry_stating(name, kind, data.len(), data.as_bytes())
}

/// An extended header. Each record must come to a length of two digits.
fn pax(records: &[&str]) -> Vec<u8> {
    let records = records.iter().map(|it| format!("{} {it}\n", it.len() + 4));
    entry("pax", b'x', &String::from_iter(records))
}

fn tar(entries: &[Vec<u8>]) -> Vec<u8> {
    [entries.concat(), vec![0; 1024]].concat()
}

#[test]
fn sparse_members_and_labels_read_as_gnu_tar_extracts_them() {
    let sandbox = Sandbox::new();
    sandbox.write("d/z", "hit last\n");
    let mut file = File::create(sandbox.path("d/holes")).unwrap();
    // Enough extents for a map of several blocks.
    for extent in 1..60 {
        let text = format!("\nhit {extent}\n");
        file.seek(SeekFrom::Start(extent * 16_384)).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }
    file.set_len(1 << 20).unwrap();
    let script = "cd d; tar -S --hole-detection=raw -H gnu -V label -cf ../gnu holes z
        for it in 0.0 0.1 1.0; do
            tar -S --hole-detection=raw -H pax --sparse-version=$it -V label -cf ../$it holes z
        done";
    let Some(()) = shell(&sandbox, script) else {
        return;
    };
    for flags in ["-abno", "-c"] {
        let expected = sandbox.fyke(&[flags, r"\w.*", "d/holes", "d/z"]);
        for name in ["gnu", "0.0", "0.1", "1.0"] {
            assert!(sandbox.path(name).metadata().unwrap().len() < 1 << 19);
            let expected = expected.text().replace("d/", &format!("{name}/"));
            (sandbox.fyke(&["--archives", flags, r"\w.*", name])).prints(expected);
        }
    }
}

#[test]
fn huge_holes_are_shortened_with_a_warning_and_a_wrong_map_is_an_error() {
    let sparse = |map| {
        let header = pax(&["GNU.sparse.size=9000000000000", map]);
        let archive = tar(&[
            header,
            entry("s", b'0', "a\nhit\n"),
            entry("b", b'0', "hit"),
        ]);
        fyke(&["--archives", "--label=x", "-ao", "hit"], archive)
    };
    (sparse("GNU.sparse.map=0,1,8000000000000,5").is(0, "x/s:hit\nx/b:hit\n"))
        .says("x: warning: the holes of s exceed 4 GiB");
    for map in ["GNU.sparse.map=9,1,0,5", "GNU.sparse.map=0,7"] {
        sparse(map).is(2, "x/b:hit\n").says("x/s: its sparse map");
    }
}

#[test]
fn pax_records_end_where_their_lengths_say() {
    let file = entry("short", b'0', "hit\n");
    let header = pax(&["comment=one\n\n", "comment=\n13 path=fake", "path=long"]);
    search(&tar(&[header, file.clone(), file.clone()])).prints("x/long:hit\nx/short:hit\n");
    let long_name = entry("name", b'L', "gnu\0");
    search(&tar(&[pax(&["path=long"]), long_name, file.clone()])).prints("x/long:hit\n");
    let unsized_file = entry_stating("a", b'0', 0, b"hit\n");
    search(&tar(&[pax(&["size=0004"]), unsized_file])).prints("x/a:hit\n");
    search(&tar(&[entry("pax", b'x', "99 path=cut\n"), file]))
        .is(2, "x/short:hit\n")
        .says("x: tar data is corrupt at byte 0");
}

#[test]
fn members_of_unknown_kinds_are_files_and_links_hold_no_data() {
    search(&tar(&[
        entry_stating("link", b'1', 9000, b""),
        entry_stating("folder", b'5', 9000, b""),
        entry("names", b'D', "hit\n"),
        entry("odd", b'Q', "hit\n"),
    ]))
    .prints("x/odd:hit\n");
}

#[test]
fn a_tar_ends_at_its_marker_and_goes_on_after_damage() {
    let (a, b) = (entry("a", b'0', "hit\n"), entry("b", b'0', "hit\n"));
    let whole = tar(&[a.clone(), b.clone()]);
    for junk in [1, 512, 2000] {
        search(&[whole.clone(), vec![b'?'; junk]].concat()).prints("x/a:hit\nx/b:hit\n");
    }
    search(&a).is(0, "x/a:hit\n").says(
        "x: warning: tar's end marker is missing, so the archive may be cut short at byte 1024",
    );
    let damaged = search(&tar(&[a.clone(), vec![b'?'; 1024], b]));
    assert_eq!(
        damaged.is(2, "x/a:hit\nx/b:hit\n").stderr,
        "fyke: x: tar data is corrupt at byte 1024\n"
    );
    (search(&[a, vec![0; 512], vec![b'?'; 512]].concat()).is(0, "x/a:hit\n")).says("lone block");
}

#[test]
fn a_zip_is_found_behind_any_prefix() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a", "hit a\n".repeat(50))
        .write("b", "hit b\n")
        .write("stub", "#!/bin/sh\nexec java\n")
        .write("large", "stub\n".repeat(100_000));
    let script = r"zip -q plain.zip a b; zip -q -fz wide.zip a b
        cat stub plain.zip >jar; cat stub wide.zip >wide; cat large plain.zip >long
        cp jar adjusted.zip; zip -qA adjusted.zip; (printf 'PK\7\10'; cat plain.zip) >marked
        zip -q -s 1m split.zip a b; gzip <jar >packed; (cat jar; echo signature) >signed";
    let Some(()) = shell(&sandbox, script) else {
        return;
    };
    for name in "jar wide long adjusted.zip marked split.zip packed signed".split(' ') {
        let expected = format!("{name}/a:50\n{name}/b:1\n");
        for flags in ["-c", "--no-mmap"] {
            (sandbox.fyke(&["--archives", "-c", flags, "hit", name])).prints(&expected);
        }
        let bytes = fs::read(sandbox.path(name)).unwrap();
        if name != "long" {
            fyke(&["--archives", "-c", "--label", name, "hit"], bytes).prints(&expected);
        }
    }
    let search = |pattern, name| sandbox.fyke(&["--archives", pattern, name]);
    search("java|sig|hit b", "signed")
        .prints("signed:exec java\nsigned:signature\nsigned/b:hit b\n");

    shell(
        &sandbox,
        "tar czf t.tgz jar; zip -q b.zip b; cat plain.zip b.zip b.zip >three",
    );
    search("hit b", "t.tgz").prints("t.tgz/jar/b:hit b\n");
    search("hit b", "three").prints("three/b:hit b\n".repeat(3));

    shell(
        &sandbox,
        "cat large large large plain.zip >far; gzip -k far",
    );
    search("hit b", "far").prints("far/b:hit b\n");
    search("none", "far.gz")
        .is(1, "")
        .says("far.gz: warning: it ends in a zip archive");
}

/// A zip file of one stored member, made on `system`.
fn zip(name: &[u8], system: u8, extra: &[u8]) -> Vec<u8> {
    let (text, short) = (b"hit\n", |len: usize| (len as u16).to_le_bytes());
    let long = |len: usize| (len as u32).to_le_bytes();
    let fields = [
        &[10, 0, 0, 0, 0, 0, 0, 0, 0, 0][..],
        &crc32fast::hash(text).to_le_bytes(),
        &long(text.len()),
        &long(text.len()),
        &short(name.len()),
        &short(extra.len()),
    ]
    .concat();
    let local = [b"PK\x03\x04", &fields[..], name, extra, text].concat();
    let central = [
        b"PK\x01\x02",
        &[10, system][..],
        &fields,
        &[0; 14],
        name,
        extra,
    ]
    .concat();
    let sizes = [long(central.len()), long(local.len())].concat();
    [
        &local[..],
        &central,
        b"PK\x05\x06\0\0\0\0\x01\0\x01\0",
        &sizes,
        &[0; 2],
    ]
    .concat()
}

#[test]
fn zip_names_are_decoded() {
    let field = |stands_for: &[u8]| {
        let checksum = crc32fast::hash(stands_for).to_le_bytes();
        [b"up\x0a\0\x01", &checksum[..], "café".as_bytes()].concat()
    };
    search(&zip(b"caf?", 0, &field(b"caf?"))).prints("x/café:hit\n");
    search(&zip(b"renamed", 0, &field(b"caf?"))).prints("x/renamed:hit\n");
    search(&zip(br"d\e\f", 0, b"")).prints("x/d/e/f:hit\n");
    search(&zip(br"d/e\f", 3, b"")).prints("x/d/e\\f:hit\n");
}

#[test]
fn members_that_a_zip_directory_lacks_earn_a_warning() {
    let cut = &zip(b"a", 3, b"")[..35];
    search(&[cut, &zip(b"b", 3, b"")].concat())
        .is(0, "x/b:hit\n")
        .says("does not list the members before byte 35");
}
