//! Standard input of every kind, archives and encodings, through the whole command.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::process::{Command, Stdio};

use crate::support::{Live, NULL, Outcome, Sandbox, command, fyke, has_tool, run};

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn numbered_lines(count: usize) -> String {
    (0..count)
        .map(|number| format!("line {number}\n"))
        .collect()
}

#[test]
fn a_redirected_file_is_searched_from_its_offset_and_left_at_its_end() {
    for text in [numbered_lines(3), numbered_lines(100_000)] {
        let sandbox = Sandbox::new();
        let mut file = File::open(sandbox.write("text", &text).path("text")).unwrap();
        file.seek(SeekFrom::Start(7)).unwrap();
        let output = command(&["-b", "line [01]$"])
            .stdin(file.try_clone().unwrap())
            .output();
        Outcome::from(output.unwrap()).prints("0:line 1\n");
        assert_eq!(file.stream_position().unwrap(), text.len() as u64);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_that_claims_size_zero_is_searched() {
    fyke(&["-c", "^Name:", "/proc/self/status"], "").prints("1\n");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn a_named_pipe_is_awaited_until_it_has_a_writer() {
    let sandbox = Sandbox::new();
    assert!(
        Command::new("mkfifo")
            .arg(sandbox.path("pipe"))
            .status()
            .unwrap()
            .success()
    );
    let live = Live::start(&mut sandbox.command(&["b", "pipe"]));
    std::thread::sleep(std::time::Duration::from_millis(50));
    sandbox.write("pipe", "a\nb\n");
    live.wait().prints("b\n");
}

#[test]
fn archives_of_the_real_tools_are_read_to_their_last_member() {
    let text = numbered_lines(100_000);
    for (tool, mark) in [
        ("gzip", "gzip"),
        ("bgzip", "htslib"),
        ("zstd", "Zstandard"),
        ("xz", "XZ"),
        ("lzma", "XZ"),
        ("lz4", "LZ4"),
    ] {
        if has_tool(tool, mark) {
            let archive = run(Command::new(tool).arg("-c"), &text).stdout.repeat(2);
            let sandbox = Sandbox::new();
            sandbox.write("archive", &archive);
            let expected = "100000:line 99999\n200000:line 99999\n";
            sandbox.fyke(&["-n", "99999", "archive"]).prints(expected);
            fyke(&["-n", "-j3", "99999"], &archive).prints(expected);
        }
    }
}

#[test]
fn a_cut_archive_gives_what_was_read_and_status_2() {
    let archive = gzip(numbered_lines(50_000).as_bytes());
    let sandbox = Sandbox::new();
    sandbox.write("cut.gz", &archive[..archive.len() / 2]);
    for (flags, expected) in [
        (&["line 7$"][..], "line 7\n"),
        (&["--online", "^line 1$"], "13\t^line 1$\n"),
    ] {
        let outcome = sandbox.fyke(&[flags, &["cut.gz"]].concat());
        outcome
            .is(2, expected)
            .says("cut.gz: gzip data is cut short");
    }
    sandbox
        .fyke(&["--no-decompress", "-c", "line 7$", "cut.gz"])
        .is(1, "0\n");
}

#[test]
fn a_compressed_live_pipe_is_not_held_back() {
    let mut live = Live::start(&mut command(&["b"]));
    for _ in 0..2 {
        live.send(gzip(b"a\nb\n"));
        live.expect("b\n");
    }
    live.finish().prints("");
}

#[test]
fn pattern_and_rule_files_from_windows_work() {
    let wide = |text: &str| {
        Vec::from_iter(
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        )
    };
    let sandbox = Sandbox::new();
    sandbox
        .write("text", wide("café\r\nthé\r\n"))
        .write("list", "\u{feff}café\r\n");
    sandbox.write(
        "rules",
        wide("# drinks\r\n\r\ntea\t^thé$\r\n9:/CAFÉ/i8\r\n"),
    );
    sandbox.fyke(&["-xf", "list", "text"]).prints("café\r\n");
    sandbox
        .fyke(&["--tally", "--rules=rules", "text"])
        .prints("1\ttea\n1\t9\n");
}

#[test]
fn a_file_that_shrinks_in_mid_search_is_named_and_nothing_is_invented() {
    let text = numbered_lines(3_000_000);
    for flags in [&["-a", ""][..], &["--online", "-e", "$", "-e", r"\x00"]] {
        let sandbox = Sandbox::new();
        let mut command = sandbox
            .write("text", &text)
            .command(&[flags, &["-j2", "text"]].concat());
        // On Windows a mapped file cannot be cut.
        command.args(cfg!(windows).then_some("--no-mmap"));
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // The search has begun, and cannot get far while we read no more.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let file = File::options()
            .write(true)
            .open(sandbox.path("text"))
            .unwrap();
        file.set_len(text.len() as u64 * 3 / 4).unwrap();
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        assert_eq!(outcome.says("text: the file shrank").status, Some(2));
        assert!(!outcome.text().contains('\0') && !outcome.text().contains("x00"));
    }
}

#[test]
fn utf32_is_named_rather_than_misread() {
    for unit in [u32::to_le_bytes, u32::to_be_bytes] {
        let text = Vec::from_iter("\u{feff}web\n".chars().map(u32::from).flat_map(unit));
        fyke(&["web"], &text).is(1, "").says("is UTF-32");
        fyke(&["--online", "web"], &text)
            .is(1, "")
            .says("is UTF-32");
        fyke(&["-f", "-", NULL], &text).fails("is UTF-32");
    }
}

#[test]
fn bgzip_that_is_cut_between_blocks_earns_a_warning() {
    const END_MARKER_LEN: usize = 28;
    if has_tool("bgzip", "htslib") {
        let archive = run(Command::new("bgzip").arg("-c"), ">a\nGAATTC\n").stdout;
        let cut = &archive[..archive.len() - END_MARKER_LEN];
        for flags in [
            &["-c"][..],
            &["--online", "-c"],
            &["--dna", "--records", "-c"],
        ] {
            let arguments = [flags, &["GAATTC"]].concat();
            fyke(&arguments, &archive).prints("1\n");
            fyke(&arguments, cut)
                .is(0, "1\n")
                .says("end marker is missing");
        }
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
fn a_closed_stream_is_an_error_once_it_is_used() {
    let sandbox = Sandbox::new();
    sandbox.write("text", "a\n");
    let shell = |script: &str| {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("\"$0\" {script}"),
            env!("CARGO_BIN_EXE_fyke"),
        ]);
        run(shell.current_dir(sandbox.path("")), "")
    };
    shell("a text >&-").fails("write error: Bad file descriptor");
    shell("--version >&-").fails("write error");
    shell("a <&-").fails("(standard input): Bad file descriptor");
    shell("-q a text >&- <&-").prints("");
    shell("a text 1<>/dev/null").prints("");
}

#[test]
fn a_file_that_is_not_mapped_gives_the_same_output() {
    let sandbox = Sandbox::new();
    sandbox.write("text", numbered_lines(100_000));
    for flag in ["-n", "--byte-range=500K:"] {
        let mapped = sandbox.fyke(&["-b", flag, "777$", "text"]);
        sandbox
            .fyke(&["--no-mmap", "-b", flag, "777$", "text"])
            .prints(mapped.text());
    }
}
