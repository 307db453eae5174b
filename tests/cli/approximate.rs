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
    fyke(&["--edits", "1", "a.*b"], "").fails("add -F");
    fyke(&["--edits", "1", "-F", "a.*b"], "a.b\n").prints("a.b\n");
    fyke(&["--edits", "2", "ab"], "").fails("longer than the 2 errors");
    fyke(&["--edits", "1", "-E", "abc"], "").fails("keywords");
}
