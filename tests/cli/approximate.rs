//! `--edits` and `--mismatches` in lines of text.

use crate::support::fyke;

const LINES: &str = "a vataset\nnothing\ndatset here\nmetadatasets\nDATASET\n";

#[test]
fn the_first_letter_may_be_wrong() {
    fyke(&["--edits", "1", "dataset"], "vataset\n").prints("vataset\n");
}

#[test]
fn mismatches_allow_no_gaps() {
    fyke(&["--mismatches", "1", "dataset"], LINES).prints("a vataset\nmetadatasets\n");
}

#[test]
fn the_ordinary_line_flags_apply() {
    for (flags, expected) in [
        ("-n", "1:a vataset\n3:datset here\n4:metadatasets\n"),
        ("-ci", "4\n"),
        ("-v", "nothing\nDATASET\n"),
        ("-w", "a vataset\ndatset here\n"),
        ("-xi", "DATASET\n"),
        ("-ob", "2:vataset\n18:datset\n34:dataset\n"),
        ("-m1 -A1", "a vataset\nnothing\n"),
        ("--and hare", "datset here\n"),
        ("--tally -e mothing", "3\tdataset\n1\tmothing\n"),
        ("--replace X -w", "a X\nX here\n"),
    ] {
        let arguments = Vec::from_iter(
            ["--edits", "1", "-e", "dataset"]
                .into_iter()
                .chain(flags.split(' ')),
        );
        fyke(&arguments, LINES).prints(expected);
    }
}

#[test]
fn an_error_is_one_character_and_never_a_line_end() {
    fyke(&["--edits", "1", "cafe"], "café\nca語e\nca\nfe\n").prints("café\nca語e\n");
    fyke(&["--mismatches", "1", "-c", "cafe"], "caf\r\n").is(1, "0\n");
    fyke(&["--edits", "1", "-xc", "cafe"], "cafes\r\n").prints("1\n");
    fyke(&["--edits", "1", "-c", "cafe"], b"ca\xE9e\n").prints("1\n");
}

#[test]
fn only_keywords_that_can_fail_are_taken() {
    fyke(&["--edits", "1", "-F", "a.*b"], "a.b\n").prints("a.b\n");
    fyke(&["--edits", "2", "ab"], "").fails("longer than the 2 errors");
}

#[test]
fn regexes_may_have_errors() {
    let lines = "error 404\neror 40\nerrxr 500\nerror 5x0\r\nERROR 404!\n";
    for (flags, expected) in [
        ("--edits 1 -n", "1:error 404\n3:errxr 500\n4:error 5x0\r\n"),
        ("--edits 2 -c", "4\n"),
        ("--mismatches 2 -c", "3\n"),
        (
            "--edits 1 -oi",
            "error 404\nerrxr 500\nerror 5x0\nERROR 404\n",
        ),
        ("--edits 1 -xic", "4\n"),
        ("--mismatches 1 -xic", "3\n"),
        ("--edits 1 -Ec", "3\n"),
        ("--edits 1 -Pc --not x[0-9]0", "0\n"),
        (
            "--edits 1 --tally -e ERROX",
            "3\terror [0-9]{3}\n1\tERROX\n",
        ),
    ] {
        let arguments =
            Vec::from_iter(["-e", "error [0-9]{3}"].into_iter().chain(flags.split(' ')));
        fyke(&arguments, lines).is(i32::from(expected == "0\n"), expected);
    }
    fyke(&["--edits", "1", "^ca+fe$"], "caa語e\ncaa\nfe\n").prints("caa語e\n");
    fyke(&["--edits", "1", r"(a)b\1"], "").fails("cannot have back-references");
}
