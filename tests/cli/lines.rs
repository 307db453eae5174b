//! Selecting and printing lines, and the faults that users met in other matchers.

use crate::support::{Sandbox, fyke};

#[test]
fn the_status_says_whether_a_line_was_selected() {
    fyke(&["b"], "a\nb").prints("b\n");
    fyke(&["c"], "a\nb\n").is(1, "");
    fyke(&["-m", "-1", "a"], "a\na\n").prints("a\na\n");
    fyke(&["-c", "c"], "").is(1, "0\n");
}

#[test]
fn a_bad_pattern_is_marked_and_placed() {
    fyke(&["a(b"], "").fails("a(b\n     ^");
    fyke(&["a", "--not", "b["], "").fails("b[");
    fyke(&[r"a\X"], "").fails("not supported");
    let sandbox = Sandbox::new();
    sandbox.write("list", "fine\nbad(\n");
    sandbox
        .fyke(&["-e", "x", "-f", "list"])
        .fails("fyke: list:2: ");
    sandbox
        .fyke(&["-f", "missing"])
        .fails("missing: No such file or directory\n");
}

#[test]
fn whole_words_may_be_made_of_non_word_characters() {
    fyke(&["-wo", "."], "###\n").prints("#\n#\n#\n");
    fyke(&["-w", "-e", "-2"], "a -2\n").prints("a -2\n");
}

#[test]
fn the_longest_keyword_wins_in_any_order() {
    fyke(&["-oF", "-e", "ab", "-e", "abc"], "abc\n").prints("abc\n");
    fyke(&["-o", "ab|abc"], "abc\n").prints("ab\n");
    fyke(&["-o", "--longest", "ab|abc"], "abc\n").prints("abc\n");
}

#[test]
fn an_empty_list_matches_nothing_and_a_blank_line_everything() {
    let sandbox = Sandbox::new();
    sandbox
        .write("empty", "")
        .write("blank", "x\n\n")
        .write("text", "a\n\n");
    sandbox.fyke(&["-v", "-f", "empty", "text"]).prints("a\n\n");
    sandbox.fyke(&["-c", "-f", "empty", "text"]).is(1, "0\n");
    sandbox
        .fyke(&["-f", "blank", "text"])
        .is(0, "a\n\n")
        .says("blank:2: warning: a blank line");
    sandbox.fyke(&["", "text"]).prints("a\n\n");
}

#[test]
fn literal_filters_lose_no_match_and_no_start() {
    fyke(&["-i", "e.x|ex"], "e-x\n").prints("e-x\n");
    fyke(&["-o", ".bb|b"], "zabb\n").prints("abb\n");
    fyke(&["-o", ".{0,70}dream.{0,90}"], "a dream b\n").prints("a dream b\n");
}

#[test]
fn a_million_matches_in_one_line_are_all_found() {
    let outcome = fyke(&["-o", ".*[^A-Z]|[A-Z]"], "A".repeat(1_000_000));
    assert!(outcome.text() == "A\n".repeat(1_000_000));
}

#[test]
fn windows_files_match_and_keep_their_bytes() {
    fyke(&["-x", "foo"], "foo\r\n").prints("foo\r\n");
    fyke(&["-o", "o.*"], "foo\r\n").prints("oo\n");
    fyke(&["-b", "^a"], "\u{feff}a\n").prints("3:a\n");
    fyke(&["-Ux", "foo"], "foo\r\n").is(1, "");
    fyke(&["--around", "5", "oo"], "foo\r\n").prints("foo\n");
}

#[test]
fn smart_case_follows_the_pattern_and_the_last_flag_wins() {
    fyke(&["-S", "ab"], "AB\nAb\n").prints("AB\nAb\n");
    fyke(&["-S", "Ab"], "AB\nAb\n").prints("Ab\n");
    fyke(&["-Si", "Ab"], "AB\n").prints("AB\n");
    fyke(&["-iS", "Ab"], "AB\n").is(1, "");
}

#[test]
fn the_column_counts_bytes_from_one() {
    fyke(&["--column", "-A1", "b"], "é b b\nx\n").prints("1:4:é b b\n2-x\n");
    fyke(&["--column", "-bo", "b"], "\na b b\n").prints("2:3:3:b\n2:5:5:b\n");
}

#[test]
fn around_counts_characters_and_stays_in_the_line() {
    fyke(&["--around", "2", "x"], "aé😀x😀éb\nx\n").prints("é😀x😀é\nx\n");
    fyke(&["-b", "--around", "1", "x"], b"a\xffxx\xfeb\n").prints(b"2:\xffxx\n3:xx\xfe\n");
}

#[test]
fn a_nul_in_the_head_makes_input_binary() {
    fyke(&["a"], "a\n\0")
        .is(0, "")
        .says("(standard input): binary file matches");
    fyke(&["-a", "a"], "a\n\0").prints("a\n");
    fyke(&["-c", "a"], "a\n\0a\n").prints("2\n");
    fyke(&["-I", "a"], "a\n\0").is(1, "");
}

#[test]
fn a_later_nul_neither_ends_nor_hides_the_search() {
    let text = format!("{}\0\nneedle\n", "a line of the log\n".repeat(6000));
    fyke(&["needle"], &text).prints("needle\n");
    Sandbox::new()
        .write("log", text)
        .fyke(&["needle", "log"])
        .prints("needle\n");
}

#[test]
fn a_line_too_long_to_hold_is_counted_but_not_printed() {
    let text = format!("x1\n{0}x\n{0}\nx2\n", "a".repeat(100));
    let limited = |flags: &[&str]| fyke(&[&["--max-line-bytes", "10"], flags].concat(), &text);
    limited(&["-c", "x"]).prints("3\n");
    limited(&["-vc", "x"]).prints("1\n");
    limited(&["-c", "x", "--not", "^a+x$"]).prints("2\n");
    limited(&["--tally", "-e", "a", "-e", "x$"]).prints("2\ta\n1\tx$\n");
    limited(&["-n", "x[12]"]).prints("1:x1\n4:x2\n");
    limited(&["-n", "x"])
        .is(2, "1:x1\n4:x2\n")
        .says("line at byte 3 ")
        .says("--max-line-bytes");
    limited(&["-B1", "x2"])
        .is(2, "x2\n")
        .says("line at byte 105 ");
    limited(&["--passthru", "x2"])
        .is(2, "x1\nx2\n")
        .says("line at byte 3 ");
}

#[test]
fn output_is_the_same_for_any_thread_count_mapped_or_piped() {
    let text = String::from_iter((0..200_000).map(|number| format!("line {number}\n")));
    let sandbox = Sandbox::new();
    sandbox.write("text", &text);
    for flags in [
        &["-nb", "7$"][..],
        &["-nC2", "-m9000", "77"],
        &["-no", "[0-9]5"],
        &["-vc", "1"],
    ] {
        let expected = fyke(&[flags, &["-j1"]].concat(), &text).stdout;
        assert!(expected.len() > 5);
        for threads in ["-j2", "-j7"] {
            assert!(fyke(&[flags, &[threads]].concat(), &text).stdout == expected);
            assert!(sandbox.fyke(&[flags, &[threads, "text"]].concat()).stdout == expected);
        }
    }
    sandbox
        .fyke(&["-n", " 199999", "text"])
        .prints("200000:line 199999\n");
}

#[test]
fn ranges_that_tile_a_file_give_the_output_of_one_run() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}a1\n\nb\r\na22\na";
    sandbox.write("text", text);
    let whole = sandbox.fyke(&["-b", "a|^$", "text"]).stdout;
    for cut in 0..text.len() + 2 {
        let part = |range: String| {
            sandbox
                .fyke(&["-b", "a|^$", "text", "--byte-range", &range])
                .stdout
        };
        assert_eq!(
            [part(format!("0:{cut}")), part(format!("{cut}:"))].concat(),
            whole
        );
    }
    fyke(&["-b", "--byte-range", "1:5", ""], "a\nb\nc\nd\n").prints("2:b\n4:c\n");
}

#[test]
fn a_range_is_refused_where_it_cannot_be_exact() {
    for (flag, reason) in [
        ("-n", "not counted"),
        ("-A1", "context"),
        ("-m1", "outside the range"),
    ] {
        fyke(&["--byte-range", "0:9", flag, "a"], "a\n").fails(reason);
    }
    let archive = zstd::encode_all(&b"a\n"[..], 1).unwrap();
    fyke(&["--byte-range", "0:9", "a"], &archive).fails("compressed input");
    fyke(&["--byte-range", "0:", "a"], &archive).fails("compressed input");
}

#[test]
fn stats_go_to_standard_error() {
    let outcome = fyke(&["--stats", "a"], "a\nb\n");
    outcome
        .is(0, "a\n")
        .says("bytes searched: 4\n")
        .says("selected lines: 1\n");
    outcome
        .says("search time")
        .says("serial reading")
        .says("throughput")
        .says("engine");
}

#[test]
fn text_in_another_encoding_earns_a_hint() {
    fyke(&["café"], b"caf\xe9\n").is(1, "").says("--encoding");
    fyke(&["--encoding", "latin1", "café"], b"caf\xe9\n").prints("café\n");
    fyke(&["--tally", "-e", "é", "-e", "c"], b"caf\xe9\n")
        .is(0, "0\té\n1\tc\n")
        .says("--encoding");
    fyke(&["caf"], b"caf\xe9\n").prints(b"caf\xe9\n");
    fyke(&["ab"], "a\0b\0 \0c\0\n\0")
        .is(1, "")
        .says("--encoding utf-16le");
    assert_eq!(fyke(&["thé"], "café\n").stderr, "");
}

#[test]
fn line_flags_apply_to_a_large_keyword_list() {
    let keywords = String::from_iter((0..50_000).map(|number| format!("kéy{number}\n")));
    let sandbox = Sandbox::new();
    sandbox
        .write("list", keywords)
        .write("text", "kéy7\nKÉY49999 b\nkéy50000\n");
    sandbox
        .fyke(&["-Fxv", "-f", "list", "text"])
        .prints("KÉY49999 b\nkéy50000\n");
    sandbox
        .fyke(&["-Fiw", "-f", "list", "text"])
        .prints("kéy7\nKÉY49999 b\n");
    for flags in ["-Fxv", "-Fiw"] {
        sandbox
            .fyke(&[flags, "--stats", "-f", "list", "text"])
            .says("keywords");
    }
}

#[test]
fn output_far_larger_than_its_input_comes_whole_and_in_order() {
    let (label, text) = ("n".repeat(9000), "ab ab\n".repeat(4000));
    let matches = (0..8000).map(|at| format!("{label}:{}:ab\n", at * 3));
    let lines = (0..4000).map(|at| format!("{label}:{}:ab ab\n", at * 6));
    let (matches, lines) = (String::from_iter(matches), String::from_iter(lines));
    for (flag, expected) in [
        ("-o", &matches),
        ("-oC1", &matches),
        ("-a", &lines),
        ("-C1", &lines),
    ] {
        let outcome = fyke(&["-Hb", "--label", &label, flag, "ab"], &text);
        assert!(outcome.stdout == expected.as_bytes(), "with {flag}");
    }
}
