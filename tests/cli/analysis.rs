//! `--explain`, `--compare` and `--lint`.

use std::process::Command;

use crate::support::{Sandbox, fyke, run};

fn explained(arguments: &[&str]) -> serde_json::Value {
    serde_json::from_slice(&fyke(&[&["--explain=json"], arguments].concat(), "").stdout).unwrap()
}

#[test]
fn explain_counts_the_states_of_the_language_apart_from_the_table() {
    let explanation = explained(&["0*10*"]);
    assert_eq!(
        (&explanation["minimal_states"], &explanation["engine"]),
        (&2.into(), &"minimal keyword DFA".into())
    );
    assert!(explanation["table_bytes"].as_u64() > Some(0));
    assert_eq!(explained(&["[01]*1[01]{9}"])["minimal_states"], 1024);
    assert!(explained(&["[01]*1[01]{30}"])["minimal_states"].is_null());
}

#[test]
fn explain_says_why_and_what_is_slow() {
    let text = |pattern| fyke(&["--explain", pattern], "").text().to_owned();
    assert!(text(r"\w+ization").contains(r#"every match holds "ization""#));
    assert!(
        text("[a-q][a-t ]{23}[x-z]")
            .contains("slow: \"[a-q][a-t ]{23}[x-z]\" can be in progress at many offsets")
    );
    assert!(text("[a-z] [a-z]").contains("the automaton reads every byte"));
}

#[test]
fn the_detector_of_web_and_ebay_has_eight_states() {
    let outcome = fyke(&["--explain=dot", "-e", "web", "-e", "ebay"], "");
    let states: Vec<&str> = outcome
        .text()
        .lines()
        .filter(|line| line.contains("[label=") && !line.contains("->"))
        .collect();
    assert_eq!(states.len(), 8);
    let accepting: Vec<&&str> = states
        .iter()
        .filter(|state| state.contains("doublecircle"))
        .collect();
    assert!(
        matches!(accepting[..], [web, ebay] if web.contains(r"\nweb") && ebay.contains(r"\nebay"))
    );
}

#[test]
fn graphviz_shows_pattern_text_as_it_was_written() {
    if Command::new("dot").arg("-V").output().is_err() {
        assert!(
            std::env::var_os("CI").is_none(),
            "Graphviz is not installed"
        );
        return eprintln!("skipped: Graphviz is not installed");
    }
    for view in ["--explain=dot", "--explain=nfa-dot"] {
        let graph = fyke(&[view, r#""\n&lt;\\$"#], "");
        let drawn = run(Command::new("dot").arg("-Tsvg"), &graph.stdout);
        assert_eq!((drawn.status, &*drawn.stderr), (Some(0), ""));
        assert!(drawn.text().contains(r"&quot;\n&amp;lt;\\$"), "{view}");
    }
}

#[test]
fn a_keyword_list_becomes_one_regex_or_is_refused() {
    fyke(
        &[
            "--explain=regex",
            "-F",
            "-e",
            "a.com",
            "-e",
            "b.com",
            "-e",
            "b.co",
        ],
        "",
    )
    .prints("a\\.com|b\\.com?\n");
    fyke(&["--explain=regex", "[01]*1[01]{9}"], "").fails("over 1000000");
    fyke(&["--explain=dot", "1[01]{12}"], "").fails("at most 2000");
}

#[test]
fn compare_names_the_relation_and_gives_shortest_witnesses() {
    let compare = |first, second| fyke(&["--compare", "-e", first, "-e", second], "");
    compare("(a|b)*", "(a*b*)*").prints("equal\n");
    compare("a+", "a*").is(1, "subset\nonly in second: \"\"\n");
    compare("(?s).", ".").is(1, "superset\nonly in first: \"\\n\"\n");
    compare("a", "é").is(1, "disjoint\nonly in first: \"a\"\nonly in second: \"é\"\n");
    compare("a|b", "b|cc").is(
        1,
        "overlapping\nonly in first: \"a\"\nonly in second: \"cc\"\n",
    );
    fyke(&["--compare", "a"], "").fails("two patterns");
    fyke(&["--compare", "a", "b"], "").fails("b: --compare searches no file");
}

#[test]
fn lint_prints_a_finding_a_line() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "rules",
            "# alerts\ncode\terror [0-9]+\nany\terr\n\nagain\terr+\nlost\ta^b\n",
        )
        .write("fine", "a\nb\n");
    sandbox.fyke(&["--lint", "--rules", "rules", "-e", "x*"]).is(
        1,
        "rules:2: shadowed: \"code\" selects no line that \"any\" at rules:3 does not; example: \"error 0\"\n\
         rules:5: duplicate: \"again\" selects the same lines as \"any\" at rules:3; example: \"err\"\n\
         rules:6: never: \"lost\" matches no line\n\
         pattern 5: always: \"x*\" matches every line; example: \"\"\n",
    );
    sandbox.fyke(&["--lint", "-f", "fine"]).prints("");
}

#[test]
fn search_flags_are_refused() {
    fyke(&["--explain", "-c", "a"], "").fails("cannot be used with --explain");
    fyke(&["--lint", "--compare", "a"], "").fails("cannot be used with --compare");
}
