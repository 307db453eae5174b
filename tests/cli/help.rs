//! What the command says about itself.

use crate::support::fyke;

#[test]
fn without_a_pattern_there_is_a_short_summary() {
    for arguments in [&[][..], &["-n"]] {
        let outcome = fyke(arguments, "");
        outcome.fails("Usage: fyke").says("--help");
        assert!(outcome.stderr.lines().count() < 15);
    }
}

#[test]
fn help_is_grouped_by_task_and_has_examples() {
    let outcome = fyke(&["--help"], "");
    assert_eq!(outcome.status, Some(0));
    for part in ["Patterns:", "Context:", "Examples:", "--no-filename"] {
        assert!(outcome.text().contains(part), "{part}");
    }
}

#[test]
fn the_version_is_the_crates() {
    fyke(&["-V"], "").prints(concat!("fyke ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn the_manual_and_the_completions_know_the_flags() {
    for kind in ["man", "bash", "zsh", "fish"] {
        let outcome = fyke(&["--generate", kind], "");
        assert_eq!(outcome.status, Some(0));
        assert!(outcome.text().contains("passthru"), "{kind}");
    }
    fyke(&["--generate", "man", "-c"], "").fails("-c (--count) cannot be used with --generate");
}

#[test]
fn bad_flags_are_named() {
    fyke(&["--frobnicate", "a"], "").fails("--frobnicate");
    fyke(&["-A", "many", "a"], "").fails("many");
    fyke(&["-EF", "a"], "").fails("cannot be used with");
    fyke(&["a", "-e"], "").fails("--regexp");
}
