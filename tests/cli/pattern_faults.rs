//! Patterns, names and templates that are huge, odd or mistaken.

use crate::support::{Sandbox, fyke};

#[test]
fn a_huge_pattern_is_refused_in_few_words() {
    let sandbox = Sandbox::new();
    sandbox
        .write("line", "the wide net".repeat(2_800_000))
        .write("classes", r"\w".repeat(800_000));
    for flags in [
        "-Ff line",
        "-Pf line",
        "-Gf line",
        "-SEf line",
        "--rules line",
        "--dna -f line",
        "-f classes",
        "-Pf classes",
    ] {
        let outcome = sandbox.fyke(&Vec::from_iter(flags.split(' ')));
        outcome
            .fails(":1: the pattern is too large")
            .says("limit of 4 GiB");
        assert!(outcome.stderr.len() < 500, "{flags}");
    }
    sandbox.write("long", "ACGT".repeat(5_000) + "(");
    for flags in ["--dna", "--edits=1"] {
        assert!(
            sandbox
                .fyke(&[flags, "-f", "long"])
                .fails("long:1:")
                .stderr
                .len()
                < 500
        );
    }
}

#[test]
fn the_librarys_builders_refuse_a_huge_pattern() {
    let pattern = "a".repeat(40 << 20);
    let error = fyke::MatcherBuilder::new().build([&pattern]).unwrap_err();
    assert_eq!(
        (error.kind(), error.pattern()),
        (fyke::ErrorKind::Syntax, Some(0))
    );
    assert!(fyke::Regex::new(&pattern).is_err());
    let error = fyke::regex::Regex::new(&pattern).unwrap_err();
    assert!(matches!(error, fyke::regex::Error::CompiledTooBig(_)));

    let letters = "A".repeat(180 << 20);
    let errors = [
        fyke::approximate::MatcherBuilder::new()
            .build([&letters])
            .err(),
        fyke::sequence::MotifSetBuilder::dna()
            .build([&letters])
            .err(),
    ];
    for error in errors {
        assert!(
            error
                .unwrap()
                .to_string()
                .starts_with("the pattern is too large")
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "no name holds a control character")]
fn no_name_in_a_message_adds_a_line_or_commands_the_terminal() {
    let (name, shown) = (
        "a\x1b[2J\n\tb\u{9b}\u{202e}",
        r"a\x1b[2J\n\tb\u{9b}\u{202e}",
    );
    let sandbox = Sandbox::new();
    sandbox
        .write(format!("binary/{name}"), "x\0")
        .write(format!("rules/{name}"), "ID\x07\t(\nno\t\n");
    let (rules, flag) = (format!("rules/{name}"), format!("--{name}"));
    for (arguments, lines) in [
        (&["x", name][..], 1),
        (&["-f", name], 1),
        (&["--load", name], 1),
        (&["-r", "x", "binary"], 1),
        (&["--rules", &rules], 4),
        (&["--rules", &rules, "--skip-bad-rules", "-e", "x"], 4),
        (&["-A", name, "x"], 3),
        (&[&flag], 7),
    ] {
        let outcome = sandbox.fyke(arguments);
        let said = &outcome.says(shown).stderr;
        assert_eq!(said.lines().count(), lines, "{said}");
        assert!(
            !said.contains(|it: char| it.is_control() && it != '\n'),
            "{said:?}"
        );
    }
}

#[test]
fn pcres_rarer_spellings() {
    for pattern in ["(?xxx:[a b])", "(?xxix:[a b])", "(?xx)[a b]"] {
        fyke(&["-cP", pattern], " \n").is(1, "0\n");
    }
    for pattern in ["(?xx)(?x)[a b]", "(?xix:[a b])"] {
        fyke(&["-cP", pattern], " \n").prints("1\n");
    }
    for pattern in [
        r"\p{Unknown}",
        r"\p{Zzzz}",
        r"\p{sc=Unknown}",
        r"\p{Cs}|\P{X_an}",
    ] {
        fyke(&["-cP", pattern], "a\n\u{378}\n\u{E000}\n").prints("2\n");
    }
    fyke(&["-P", r"\p{bc=L}"], "").fails("the Unicode property 'bc=L' is not supported");
}

#[test]
fn an_escape_in_a_replacement_earns_a_hint() {
    let replaced = |flag, text| fyke(&[flag, text, "(a)(b)"], "ab\n");
    replaced("--template", r"$1\t$2")
        .is(0, "a\\tb\n")
        .says("$'…'");
    replaced("--replace", r"\n").is(0, "\\n\n").says("$'…'");
    replaced("--template", r"\2\1")
        .is(0, "\\2\\1\n")
        .says("write $2");
    replaced("--template", "$1\t$2").prints("a\tb\n");
    replaced("--template", r"$1\\t\$2").prints("a\\\\t\\b\n");
    fyke(&["-s", "--template", r"\t", "a"], "a\n").prints("\\t\n");
}

#[test]
fn a_table_that_is_read_as_patterns_earns_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "from 1.2.3.4\n");
    for table in [
        "indicator,type\n1.2.3.4,ip\n",
        "1.2.3.4;ip\nevil.example;domain\n",
    ] {
        sandbox.write("table", table);
        for flag in ["-f", "--rules"] {
            let outcome = sandbox.fyke(&["-F", flag, "table", "log"]);
            outcome
                .is(1, "")
                .says("table:1: the whole line is one pattern, though it seems to have columns");
        }
    }
    sandbox.write(
        "table",
        "title.\n".repeat(30) + "name,pattern\nip,1.2.3.4\n",
    );
    sandbox
        .fyke(&["--rules", "table", "log"])
        .is(1, "")
        .says("table:31: this looks like a header");
}

#[test]
fn very_many_groups_keep_their_names() {
    const GROUPS: usize = 20_000;
    let sandbox = Sandbox::new();
    let groups = String::from_iter((0..GROUPS).map(|it| format!("(?<g{it}>.)")));
    sandbox.write("pattern", format!(r"^{groups}\k<g0>(?&g7)"));
    sandbox.write("text", "a".repeat(GROUPS - 1) + "zab\n");
    for flag in ["-f", "-Pf"] {
        sandbox
            .fyke(&[flag, "pattern", "--template", "$g0$g19999", "text"])
            .prints("az\n");
    }
}

#[test]
fn lint_counts_the_rules_that_its_budget_left_unchecked() {
    let sandbox = Sandbox::new();
    let costly = (0..18).map(|it| {
        format!(
            "{0}[{0}z]{{30}}1\n{0}[{0}z]{{30}}[12]\n",
            char::from(b'b' + it)
        )
    });
    sandbox.write("rules", String::from_iter(costly) + "ERROR\nERROR+\n");
    let outcome = sandbox.fyke(&["--lint", "-f", "rules"]);
    outcome.says(" of 38 rules were not checked in full");
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.text().contains("rules:1: undecided"));
    assert!(outcome.text().contains("rules:38: duplicate"));
}

#[test]
fn a_huge_list_is_refused_unread() {
    let sandbox = Sandbox::new();
    let sparse = std::fs::File::create(sandbox.path("list")).unwrap();
    sparse.set_len(5 << 30).unwrap();
    for flag in ["-f", "--rules", "--ids"] {
        sandbox
            .fyke(&[flag, "list"])
            .fails("list: is over the limit of 4 GiB");
    }
}
