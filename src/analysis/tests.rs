//! Verdicts against the enumeration of short strings, with the regex crate as the matcher.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use regex::bytes::Regex;

use super::{Finding, Linter, Problem, Relation, Union, compare};
use crate::analysis::algebra::{Undecided, to_regex};
use crate::matcher::tests::{config, strings, wide_regex};
use crate::{Matcher, MatcherBuilder};

/// Small enough that where two differ, they do on one of `short_strings` or by a longer witness.
fn small_regex() -> impl Strategy<Value = String> {
    let atom = select(&["a", "a", "b", "b", "[ab]", ".", "[^a]", "", "^", "$", r"\b"][..])
        .prop_map(String::from);
    atom.prop_recursive(3, 6, 3, |inner| {
        prop_oneof![
            3 => vec(inner.clone(), 2..4).prop_map(|items| items.concat()),
            1 => (inner.clone(), inner.clone()).prop_map(|(one, other)| format!("(?:{one}|{other})")),
            2 => (inner, select(&["*", "+", "?"][..])).prop_map(|(body, repeat)| format!("(?:{body}){repeat}")),
        ]
    })
}

fn matcher(patterns: &[impl AsRef<[u8]>]) -> Matcher {
    MatcherBuilder::new()
        .span_lines(true)
        .build(patterns)
        .unwrap()
}

fn whole(pattern: &str) -> Regex {
    Regex::new(&format!(r"(?m)\A(?:{pattern})\z")).unwrap()
}

fn regex_of(patterns: &[impl AsRef<[u8]>]) -> Option<String> {
    to_regex(&Union::of(&matcher(patterns)).ok()?.language().ok()?, 3_000)
}

fn lint(matcher: &Matcher) -> Vec<Finding> {
    let (mut linter, mut findings) = (Linter::new(matcher).unwrap(), Vec::new());
    for rule in 0..matcher.pattern_count() {
        assert!(linter.check(rule, &mut findings).is_ok());
    }
    findings
}

fn problems(rules: &[&str]) -> Vec<(usize, Problem)> {
    lint(&matcher(rules))
        .into_iter()
        .map(|finding| (finding.rule, finding.problem))
        .collect()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn comparisons_agree_with_enumeration(first in small_regex(), second in small_regex()) {
        let comparison = compare(&matcher(&[&first, &second])).unwrap();
        let (regexes, strings) = ([whole(&first), whole(&second)], strings(&[b"a", b"b", b"c", b" ", b"\n"], 4));
        let is_only_in = |side: usize, text: &[u8]| regexes[side].is_match(text) && !regexes[1 - side].is_match(text);
        for (side, witness) in comparison.only_in.iter().enumerate() {
            prop_assert!(witness.as_ref().is_none_or(|witness| is_only_in(side, witness)));
            let shortest = strings.iter().find(|text| is_only_in(side, text));
            prop_assert_eq!(witness.as_ref().map(Vec::len).filter(|&len| len <= 4), shortest.map(Vec::len));
        }
        let shared = strings.iter().any(|text| regexes.iter().all(|regex| regex.is_match(text)));
        match (comparison.relation, comparison.only_in.map(|witness| witness.is_some())) {
            (Relation::Equal, [false, false]) | (Relation::Subset, [false, true]) | (Relation::Superset, [true, false]) => {}
            (Relation::Disjoint, [true, true]) => prop_assert!(!shared),
            (Relation::Overlapping, [true, true]) => prop_assert!(shared || first.len().max(second.len()) > 4),
            other => prop_assert!(false, "{other:?}"),
        }
    }

    #[test]
    fn a_regex_made_from_the_dfa_compares_equal(pattern in prop_oneof![small_regex(), wide_regex()]) {
        let Some(rebuilt) = regex_of(&[&pattern]) else { return Ok(()) };
        prop_assert_eq!(compare(&matcher(&[&pattern, &rebuilt])).unwrap().relation, Relation::Equal, "{}", &rebuilt);
        // The crate compiles each Unicode class anew, which is slow.
        if rebuilt.len() < 200 {
            let (original, rebuilt) = (whole(&pattern), whole(&rebuilt));
            for text in strings(&[b"a", b"b", b" ", "é".as_bytes()], 4) {
                prop_assert_eq!(original.is_match(&text), rebuilt.is_match(&text));
            }
        }
    }

    #[test]
    fn a_word_list_has_the_dfa_that_the_subset_construction_gives(words in vec("[abé]{1,5}", 1..12)) {
        let language = |patterns: &[String]| Union::of(&matcher(patterns)).unwrap().language().unwrap();
        // A pattern that matches nothing keeps the list from passing for keywords.
        let disguised = [&words[..], &[format!("{0}^{0}", words[0])]].concat();
        let (direct, general) = (language(&words), language(&disguised));
        prop_assert_eq!(to_regex(&direct, 3_000), to_regex(&general, 3_000));
        prop_assert_eq!(direct.states.len(), general.states.len());
        prop_assert_eq!(direct.states_before_minimizing, general.states_before_minimizing);
    }

    #[test]
    fn findings_agree_with_enumeration(rules in vec(small_regex(), 1..5)) {
        let lines = strings(&[b"a", b"b", b"c", b" "], 5);
        let regexes: Vec<Regex> = rules.iter().map(|rule| Regex::new(rule).unwrap()).collect();
        let selected: Vec<Vec<bool>> = regexes.iter().map(|regex| lines.iter().map(|line| regex.is_match(line)).collect()).collect();
        let within = |one: usize, other: usize| selected[one].iter().zip(&selected[other]).all(|(one, other)| one <= other);
        let findings = lint(&matcher(&rules));
        for finding in &findings {
            let rule = finding.rule;
            prop_assert!(finding.example.as_ref().is_none_or(|example| regexes[rule].is_match(example)));
            prop_assert!(match finding.problem {
                Problem::MatchesNoLine => !selected[rule].contains(&true),
                Problem::MatchesEveryLine => !selected[rule].contains(&false),
                Problem::Duplicate(other) => other < rule && selected[rule] == selected[other],
                Problem::Shadowed(other) => within(rule, other),
                Problem::Explodes | Problem::Undecided(..) => false,
            }, "{finding:?}");
        }
        // What is left unflagged must differ, though perhaps only on invalid text or a longer line.
        let fine: Vec<usize> = (0..rules.len()).filter(|&rule| findings.iter().all(|finding| finding.rule != rule)).collect();
        for (&rule, &other) in fine.iter().flat_map(|rule| fine.iter().map(move |other| (rule, other))) {
            if rule != other && within(rule, other) {
                let odd_lines = strings(&[b"a", b"b", b"c", b" ", b"\xFF"], 7);
                prop_assert!(odd_lines.iter().any(|line| regexes[rule].is_match(line) && !regexes[other].is_match(line)));
            }
        }
    }
}

#[test]
fn minimal_states_are_the_live_ones() {
    let states = |patterns: &[&str]| super::explain(&matcher(patterns)).minimal_states;
    assert_eq!(states(&["0*10*"]), Some(2));
    assert_eq!(states(&["[01]*1[01]{9}"]), Some(1024));
    assert_eq!(states(&["ab", "cb"]), Some(3));
    assert_eq!(states(&["(?s).*"]), Some(1));
    assert_eq!(states(&["a^b"]), Some(0));
    assert_eq!(states(&["[01]*1[01]{30}"]), None);
}

#[test]
fn regexes_share_prefixes_and_suffixes() {
    assert_eq!(
        regex_of(&["tap", "taps", "top", "tops"]).unwrap(),
        "t[ao]ps?"
    );
    assert_eq!(
        regex_of(&["walking", "talking", "jumping"]).unwrap(),
        "([tw]alk|jump)ing"
    );
    assert_eq!(regex_of(&[r"\d\d\d\d-aa*"]).unwrap(), r"\d{4}-a+");
    assert_eq!(regex_of(&[""]).unwrap(), "()");
    assert_eq!(regex_of(&["a^b"]).unwrap(), r"[^\s\S]");
    assert_eq!(regex_of(&["[01]*1[01]{9}"]), None);
}

#[test]
fn a_word_list_is_not_held_to_the_budget_of_a_table() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words =
        Vec::from_iter((0..4_000).map(|_| String::from_iter((0..60).map(|_| rng.alphanumeric()))));
    let language = Union::of(&matcher(&words)).unwrap().language().unwrap();
    assert!(language.states.len() > 200_000);
    let regex = to_regex(&language, 240_000).unwrap();
    assert!(regex.contains(&words[1_234][5..55]));
}

#[test]
fn a_long_keyword_comes_back_as_it_was() {
    let keyword = "gatc".repeat(10_000);
    let language = Union::of(&matcher(&[&keyword]))
        .unwrap()
        .language()
        .unwrap();
    assert_eq!(to_regex(&language, 40_000), Some(keyword));
    assert_eq!(to_regex(&language, 39_999), None);
}

#[test]
fn characters_that_cannot_exist_are_no_difference() {
    let both = matcher(&[r"[\x00-\x{D7FF}\x{E000}-\x{10FFFF}]", "(?s)."]);
    assert_eq!(compare(&both).unwrap().relation, Relation::Equal);
}

#[test]
fn each_kind_of_finding() {
    use Problem::*;
    assert_eq!(
        problems(&[
            "error [0-9]+",
            "err",
            "err+",
            "x*",
            r"a\nb",
            "a^b",
            "1.{20}2"
        ]),
        [
            (0, Shadowed(1)),
            (2, Duplicate(1)),
            (3, MatchesEveryLine),
            (4, MatchesNoLine),
            (5, MatchesNoLine),
            (6, Explodes),
        ]
    );
    assert_eq!(
        problems(&["AIza[A-Za-z0-9]{35}", ".{0,70}dream.{0,90}"]),
        []
    );
}

#[test]
fn a_rule_that_names_cr_is_not_shadowed_by_one_that_never_sees_it() {
    assert_eq!(problems(&[r"foo\r", "foo."]), []);
}

#[test]
fn a_pair_past_the_budget_is_undecided() {
    let found = problems(&["a[ab]{30}c", "a[ab]{30}[cd]"]);
    assert!(
        found.contains(&(0, Problem::Undecided(Some(1), Undecided::OverBudget))),
        "{found:?}"
    );
}
