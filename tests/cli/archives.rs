//! `--archives`, on what GNU tar and Info-ZIP write, against a search of the same files on disk.

use std::fs;
use std::process::Command;

use crate::files::gzip;
use crate::support::{Live, Sandbox, command, fyke, has_tool, run};

/// A tree `d`, packed by `script`. `None` if the tools are missing.
fn packed(script: &str) -> Option<Sandbox> {
    (has_tool("tar", "GNU tar") && has_tool("zip", "Info-ZIP")).then_some(())?;
    let sandbox = Sandbox::new();
    let large = String::from_iter(
        (0..90_000)
            .map(|line| format!("{} {line}\n", ["hit", "miss"][usize::from(line % 997 > 0)])),
    );
    sandbox
        .write("d/a.log", "hit 1\nmiss\nhit 2")
        .write("d/binary", "hit\0")
        .write("d/empty", "")
        .write("d/large.txt", large)
        .write(format!("d/{0}/{0}.log", "long".repeat(20)), "hit deep\n")
        .write("d/old.log.gz", gzip("hit packed\n"))
        .write("d/wide", b"\xff\xfeh\0i\0t\0\n\0");
    let mut shell = Command::new("sh");
    shell.args([
        "-ec",
        &format!("ln -s a.log d/link; files=$(cd d; find . ! -name . | LC_ALL=C sort); {script}"),
    ]);
    run(shell.current_dir(sandbox.path("")), "").is(0, "");
    Some(sandbox)
}

#[test]
fn members_are_searched_as_their_files_are() {
    let script = "cd d
        for format in gnu ustar pax; do tar --no-recursion -H $format -cf ../$format.tar $files; done
        gzip <../gnu.tar >../gnu.tgz
        zip -qy ../deflated.zip $files; zip -qy0 ../stored.zip $files; zip -qy -fz ../wide.zip $files
        zip -q - $files -x link | cat >../streamed.zip; gzip <../stored.zip >../zip.gz";
    let Some(sandbox) = packed(script) else {
        return;
    };
    for flags in [
        "-nb",
        "-c",
        "-L",
        "-m1 -A1",
        "--online",
        "--strip-ansi --multiline -j3",
    ] {
        let search = |more: &[&str]| {
            let arguments =
                Vec::from_iter(flags.split(' ').chain(["hit"]).chain(more.iter().copied()));
            sandbox.command(&arguments)
        };
        let expected = run(&mut search(&["-r", "d"]), "");
        for name in [
            "gnu.tar",
            "ustar.tar",
            "pax.tar",
            "gnu.tgz",
            "deflated.zip",
            "stored.zip",
            "wide.zip",
            "streamed.zip",
            "zip.gz",
        ] {
            let named = run(&mut search(&["--archives", name]), "");
            assert_eq!(
                named.text().replace(name, "d"),
                expected.text(),
                "{name} {flags}"
            );
            let piped = run(
                &mut search(&["--archives", "--label=d"]),
                fs::read(sandbox.path(name)).unwrap(),
            );
            assert_eq!(
                (piped.text(), &piped.stderr, piped.status),
                (expected.text(), &expected.stderr, Some(0)),
                "{name} {flags}"
            );
        }
    }
}

#[test]
fn archives_nest_up_to_a_limit() {
    let script = "cd d; zip -q ../1.zip a.log; cd ..; tar czf 2.tgz 1.zip; zip -q 3.jar 2.tgz
        tar cf 4.tar 3.jar; tar cf 5.tar 4.tar d/a.log; cat 4.tar 4.tar >twice.tar";
    let Some(sandbox) = packed(script) else {
        return;
    };
    let search = |name| sandbox.fyke(&["--archives", "hit 2", name]);
    search("4.tar").prints("4.tar/3.jar/2.tgz/1.zip/a.log:hit 2\n");
    search("twice.tar").prints("twice.tar/3.jar/2.tgz/1.zip/a.log:hit 2\n".repeat(2));
    search("5.tar")
        .is(2, "5.tar/d/a.log:hit 2\n")
        .says("5.tar/4.tar/3.jar/2.tgz/1.zip: this archive lies inside 4 others");
    search("d/a.log").prints("hit 2\n");
    sandbox.fyke(&["zzz", "1.zip"]).says("add --archives");
}

#[test]
fn globs_choose_members_or_whole_archives() {
    let script = "mkdir all; tar czf all/x.tar.gz d/a.log d/wide; zip -q all/y.jar d/a.log d/wide";
    let Some(sandbox) = packed(script) else {
        return;
    };
    for (flags, expected) in [
        ("--include=*.log", "x.tar.gz/d/a.log y.jar/d/a.log"),
        ("-t log -g !*.jar", "x.tar.gz/d/a.log"),
        ("--include=*.jar", "y.jar/d/a.log y.jar/d/wide"),
        ("-g *.jar -g !a.*", "y.jar/d/wide"),
        ("--exclude-dir=d", ""),
    ] {
        let arguments = Vec::from_iter(
            ["--archives", "-rl", "hit", "all"]
                .into_iter()
                .chain(flags.split(' ')),
        );
        let expected = String::from_iter(
            expected
                .split_whitespace()
                .map(|name| format!("all/{name}\n")),
        );
        assert_eq!(sandbox.fyke(&arguments).text(), expected, "{flags}");
    }
}

#[test]
fn damage_is_reported_and_the_rest_is_searched() {
    let script = "cd d; tar cf ../whole.tar a.log large.txt; zip -q0 ../whole.zip a.log wide
        zip -q -P secret ../locked.zip a.log; zip -q ../locked.zip wide";
    let Some(sandbox) = packed(script) else {
        return;
    };
    let [tar, zip] = ["whole.tar", "whole.zip"].map(|name| fs::read(sandbox.path(name)).unwrap());
    let search = |bytes: &[u8]| fyke(&["--archives", "--label=x", "-hx", "hit( 2)?"], bytes);
    search(&tar[..5000])
        .is(2, "hit 2\n")
        .says("x/large.txt: tar data is cut short at byte 5000");
    search(&tar[..1100])
        .is(2, "hit 2\n")
        .says("x: tar data is cut short at byte 1100");
    search(&[&tar[..1024], b"?", &tar[1025..]].concat())
        .is(2, "hit 2\n")
        .says("x: tar data is corrupt at byte 1024");
    search(&zip[..zip.len() - 30]).fails("x: zip data is corrupt or cut short");
    let miss = zip.windows(4).position(|bytes| bytes == b"miss").unwrap();
    let changed = search(&[&zip[..miss], b"?", &zip[miss + 1..]].concat());
    assert!(changed.says("x/a.log: ").status == Some(2) && changed.text().ends_with("hit\n"));
    search(&fs::read(sandbox.path("locked.zip")).unwrap())
        .is(2, "hit\n")
        .says("x/a.log: is encrypted");
}

#[test]
fn a_line_from_a_pipe_does_not_wait_to_be_told_from_an_archive() {
    let mut live = Live::start(&mut command(&["--archives", "hit"]));
    live.send("hit\n");
    live.expect("hit\n");
}
