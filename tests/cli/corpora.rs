//! Occurrences, concordances, accents and block lists.

use std::process::Command;

use crate::support::{Sandbox, fyke, has_tool, run};

fn search(arguments: &str, text: impl AsRef<[u8]>) -> crate::support::Outcome {
    fyke(&Vec::from_iter(arguments.split(' ')), text)
}

#[test]
fn each_pattern_has_the_occurrences_that_it_has_by_itself() {
    let text = "aaaa ab\r\nbanana\n\nab\nAB ba".repeat(3000);
    let sandbox = Sandbox::new();
    let keywords = String::from_iter((0..20_000).map(|it| format!("filler{it}\n")));
    sandbox.write("text", &text).write("many", keywords);
    for flags in [
        "-j2",
        "-i",
        "-w",
        "-x",
        "--not nan",
        "-m5",
        "--record-start ^ab",
        "--ignore-accents",
    ] {
        for (patterns, more) in [
            (&["aa", "ab", "ana", "a"][..], &["-f", "many"][..]),
            (&["aa", "ab", "a+", "b*", r"(a)\1"], &[]),
            (&["b*"], &[]),
        ] {
            // A limit counts the lines of all patterns.
            let patterns = &patterns[..if flags == "-m5" { 1 } else { patterns.len() }];
            let count = |rest: &[&str]| {
                let arguments = [
                    &Vec::from_iter(flags.split(' ')),
                    rest,
                    &["--count-matches", "text"],
                ]
                .concat();
                sandbox.fyke(&arguments).text().to_owned()
            };
            let listed = Vec::from_iter(patterns.iter().flat_map(|&it| ["-e", it]));
            let table = count(&[&listed, more, &["--tally"]].concat());
            for (pattern, row) in patterns.iter().zip(table.lines().chain(["missing"])) {
                assert_eq!(
                    row,
                    format!("{}\t{pattern}", count(&["-e", pattern]).trim()),
                    "{flags}"
                );
            }
        }
    }
}

#[test]
fn occurrences_follow_keys_conditions_errors_and_the_first_rule() {
    let json = "{\"a\": \"x1 x2\", \"b\": \"x3\"}\n";
    search("--tally --count-matches --key a -e x -e \\d", json).prints("2\tx\n2\t\\d\n");
    search("--tally --count-matches --first-rule -e x -e \\d", json).prints("3\tx\n0\t\\d\n");
    search("--tally --count-matches --where n>1 x(?<n>\\d)", json).prints("2\tx(?<n>\\d)\n");
    search(
        "--tally --count-matches --edits 1 -e heron -e erons",
        "heron, herons\n",
    )
    .prints("2\theron\n2\terons\n");
    search("--tally --count-matches ab", "ab".repeat(2_000_000)).prints("2000000\tab\n");
    search("--tally --count-matches --multiline a", "").fails("cannot be used");
}

#[test]
#[cfg_attr(windows, ignore = "no name holds a control character")]
fn a_tally_with_file_names_has_a_row_for_each_file_and_pattern() {
    let sandbox = Sandbox::new();
    sandbox
        .write("one", "eel eel\nheron\n")
        .write("t\two", "eel\n")
        .write("none", "\n");
    let table = |flags: &[&str]| {
        sandbox.fyke(
            &[
                flags,
                &[
                    "--tally", "-H", "-e", "heron", "-e", "eel", "one", "none", "t\two",
                ],
            ]
            .concat(),
        )
    };
    table(&["--count-matches"]).prints("one\t1\theron\none\t2\teel\nt\\two\t1\teel\n");
    table(&[]).prints("one\t1\theron\none\t1\teel\nt\\two\t1\teel\n");
    table(&["--online"]).prints("one\t1\theron\none\t2\teel\nt\\two\t1\teel\n");
    assert!(
        table(&["--json"])
            .text()
            .starts_with("{\"count\":1,\"name\":\"heron\",\"path\":\"one\"}\n")
    );
}

#[test]
fn templates_and_json_have_the_sides_of_a_match() {
    let text = "el Río y el RÍO\r\n";
    search(
        "-i --around 3 --template $before|$0|${after:upper} río",
        text,
    )
    .prints("el |Río| Y \nel |RÍO|\n");
    search("--around 3 --template $before (?<before>y)", text).prints("y\n");
    search("-i --around 3 --distinct --template $before río", text).prints("2\tel \n");
    search("-i --distinct --template ${0:lower} río", text).prints("2\trío\n");
    search(
        "-o --template ${1:lower} (?-u)(\\S+)",
        b"\xCE\x9F\xCE\xA3\xFFA\n",
    )
    .prints(b"\xCE\xBF\xCF\x82\xFFa\n");
    search(
        "--key a --around 1 --template $before$after b",
        "{\"a\": \"\\u00e9b\"}\n",
    )
    .prints("é\n");
    let json = search("--around 2 --json y", text);
    assert!(
        json.text()
            .contains(r#""name":"y","before":{"text":"o "},"after":{"text":" e"}}"#)
    );
    search("--template $before y", text).fails("--around N");
    search("--around 2 --replace x y", text).fails("hidden");
}

#[test]
fn accents_are_ignored_and_stay_in_the_output() {
    let text = "cafe\ncafé!\ncafe\u{301}s\nCAFÉ\nİzmir\n\u{301}\n";
    for (arguments, expected) in [
        ("-ob cafe", "0:cafe\n5:café\n12:cafe\u{301}\n"),
        ("-cwi café", "3\n"),
        ("-cF cafe\u{301}", "3\n"),
        ("-cxP caf[^é]", "0\n"),
        ("-i izmir", "İzmir\n"),
        ("-ci -e İzmir -e ZZZ", "1\n"),
        ("-o --template <$1> f(.)s", "<e\u{301}>\n"),
        ("-c caf --not és", "2\n"),
        ("-vn \\w{2}", "6:\u{301}\n"),
        ("--first-rule -o -e (e)s -e caf", "caf\ncaf\ne\u{301}s\n"),
    ] {
        search(&format!("--ignore-accents {arguments}"), text)
            .is(i32::from(expected == "0\n"), expected);
    }
    search("--ignore-accents é", b"\xC3\xCC\x81\xA9\n").is(1, "");
    search(
        "--ignore-accents --count-matches ещеи",
        "ещёй же ".repeat(500),
    )
    .prints("500\n");
    for (pattern, text, expected) in [
        (r"[^\W\d_aeiou]", "ábe", "b\n"),
        (r"-P [^\Wé]", "ebè", "b\n"),
        (r"[\w&&[^é]]", "ebè", "b\n"),
        ("-E [^a-dé]", "ebèx", "x\n"),
        ("--grok [^a-dé]", "ebèx", "x\n"),
        ("-P [À-ž]+", "ạqỳ", "ạ\nỳ\n"),
        ("-i α\u{345}", "ᾳ ι", "ᾳ\n"),
        ("(?i)İz", "iz", "iz\n"),
        ("-i (?-i)İ.", "iz Ix", "Ix\n"),
        ("-iP [^İ]", "ix", "x\n"),
        (r"\p{Greek}", "`ά", "ά\n"),
        (r"a\tb", "a\t\u{301}b", "a\t\u{301}b\n"),
    ] {
        search(&format!("--ignore-accents -o {pattern}"), text).prints(expected);
    }
    let endless = format!("{}-b\n", "é".repeat(60));
    search(r"--ignore-accents ^(e+)+\1(?!e|-b)", endless).says(":1: rule");
    for flag in [
        "--online",
        "--mask",
        "--multiline",
        "--no-unicode",
        "--edits=1",
        "--dna",
    ] {
        search(&format!("--ignore-accents {flag} a\\sc"), "").fails("--ignore-accents");
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("text", text)
        .fyke(&["--ignore-accents", "--save", "saved", "café"])
        .prints("");
    sandbox
        .fyke(&["--load", "saved", "-c", "text"])
        .prints("3\n");
    for flag in ["--online", "--mask"] {
        sandbox
            .fyke(&["--load", "saved", flag, "text"])
            .fails("ignores accents");
    }
}

#[test]
fn every_character_folds_as_pythons_unicodedata_says() {
    const SCRIPT: &str = r#"
from unicodedata import category, combining, normalize
fold = lambda text: normalize("NFC", "".join(it for it in normalize("NFD", text) if not combining(it)))
words = ["x" + chr(it) for it in range(0x21, 0x30000) if category(chr(it))[0] != "C"]
for name, form in ("plain", str), ("decomposed", lambda it: normalize("NFD", it)), ("folded", fold):
    open(name, "w", encoding="utf-8").write("".join(f"{number}{form(it)}\n" for number, it in enumerate(words)))
open("same", "w", encoding="utf-8").write("".join(f"{int(fold(it) == 'xe')}\n" for it in words))
"#;
    if !has_tool("python3", "Python") {
        return;
    }
    let sandbox = Sandbox::new();
    run(
        Command::new("python3")
            .args(["-c", SCRIPT])
            .current_dir(sandbox.path("")),
        "",
    )
    .prints("");
    let same = std::fs::read_to_string(sandbox.path("same")).unwrap();
    for (list, text) in [
        ("folded", "plain"),
        ("plain", "decomposed"),
        ("decomposed", "folded"),
    ] {
        (sandbox.fyke(&["--ignore-accents", "-cxFf", list, text]))
            .is(0, format!("{}\n", same.lines().count()));
        (sandbox.fyke(&["--ignore-accents", "-c", "x[é]$", text]))
            .prints(format!("{}\n", same.matches('1').count()));
    }
}

#[test]
fn a_silent_miss_earns_a_hint() {
    search("mañana", "man\u{303}ana\n")
        .is(1, "")
        .says("--ignore-accents");
    search("\u{1112}\u{1161}", "하\n")
        .is(1, "")
        .says("normal form");
    search("-w 北京", "北京大学\n")
        .is(1, "")
        .says("leave -w out");
    for (arguments, text) in [
        ("mañana", "manana é\n"),
        ("-w 北京", "上海\n"),
        ("-w año", "años\n"),
    ] {
        assert_eq!(search(arguments, text).is(1, "").stderr, "");
    }
}

#[test]
fn a_list_can_forbid_lines() {
    let sandbox = Sandbox::new();
    let many = String::from_iter((0..50_000).map(|it| format!("word{it}\r\n")));
    sandbox
        .write("many", many)
        .write("bad", "a\nb(\n")
        .write("few", "e+l\n")
        .write("empty", "");
    sandbox.write("text", "a WORD7\na word7x\na eel\nb\n");
    let search = |flags: &str| sandbox.fyke(&Vec::from_iter(flags.split(' ').chain(["a", "text"])));
    search("-iw --not-file many").prints("a word7x\na eel\n");
    search("--not-file many --not-file few --not-file empty").prints("a WORD7\n");
    search("--not-file bad").fails("bad:2: ");
    fyke(&["--not-file", "-", "a"], "a\n").fails("standard input");
    sandbox
        .fyke(&["-w", "--not-file", "few", "", "text"])
        .says("-v -f FILE");
    search("--not-file missing").fails("missing");
}
