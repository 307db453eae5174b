//! Replays transcripts that were recorded with releases 0.1.0 and 0.1.1.
//!
//! An entry is `$ ARGUMENTS`, the output, and `status N` unless that is 0. `--cou[nt]` stands for
//! each spelling from `--cou` to `--count`. `%` marks output without a last line feed.

#![cfg(feature = "cli")]

use std::fs::{self, File};
use std::path::{MAIN_SEPARATOR, Path};
use std::process::Command;

use tempfile::TempDir;

fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.is_dir() {
            copy_tree(&from, &to);
        } else {
            fs::copy(from, to).unwrap();
        }
    }
}

/// A copy of the fixtures, since some commands write files.
fn fixtures() -> TempDir {
    let copy = TempDir::new().unwrap();
    copy_tree(Path::new("tests/fixtures"), copy.path());
    fs::write(copy.path().join("inputs/tree/.gitignore"), "a.txt\n").unwrap();
    copy
}

/// `arguments` with each spelling of the flag that has brackets.
fn spellings(arguments: &str) -> Vec<String> {
    let is_abbreviated = |word: &&str| word.starts_with("--") && word.contains('[');
    let Some(flag) = arguments.split([' ', '=']).find(is_abbreviated) else {
        return vec![arguments.into()];
    };
    let (shortest, full) = (flag.find('[').unwrap(), flag.replace(['[', ']'], ""));
    Vec::from_iter((shortest..=full.len()).map(|len| arguments.replace(flag, &full[..len])))
}

/// The output and status, as a transcript shows them.
fn run(fixtures: &TempDir, arguments: &str) -> String {
    let inputs = fixtures.path().join("inputs");
    let output = Command::new(env!("CARGO_BIN_EXE_fyke"))
        .args(arguments.split(' '))
        .env_remove("GREP_COLORS")
        .env_remove("GREP_COLOR")
        .stdin(File::open(inputs.join("fruit")).unwrap())
        .current_dir(inputs)
        .output()
        .unwrap();
    let mut shown = String::from_iter(output.stdout.iter().map(|&byte| match byte {
        b'\t' | b'\n' | b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    }));
    if !shown.is_empty() && !shown.ends_with('\n') {
        shown += "%\n";
    }
    match output.status.code().unwrap() {
        0 => shown,
        status => format!("{shown}status {status}\n"),
    }
}

fn replay(transcript: &str) {
    let fixtures = fixtures();
    for entry in format!("\n{transcript}")
        .replace("\n$ ", "\n\0")
        .split('\0')
        .skip(1)
    {
        let (arguments, expected) = entry.split_once('\n').unwrap();
        for arguments in spellings(arguments) {
            // The transcripts are from Unix, and Windows joins paths with a backslash.
            let [shown, expected] =
                [&run(&fixtures, &arguments), expected].map(|it| it.replace(MAIN_SEPARATOR, "/"));
            assert_eq!(shown, expected, "fyke {arguments}");
        }
    }
}

#[test]
fn every_long_flag_works_under_all_its_abbreviations() {
    replay(include_str!("flags.txt"));
}

#[test]
fn the_flags_of_the_second_release_work_under_all_their_abbreviations() {
    replay(include_str!("flags-2.txt"));
    let fixtures = fixtures();
    for arguments in spellings("--type-l[ist]") {
        assert!(
            run(&fixtures, &arguments).contains("rust: *.rs"),
            "{arguments}"
        );
    }
}

#[test]
fn the_flags_that_describe_the_command_keep_their_abbreviations() {
    let fixtures = fixtures();
    for (flag, words) in [
        ("--h[elp]", "Usage: fyke"),
        ("--v[ersion]", env!("CARGO_PKG_VERSION")),
        ("--ge[nerate]=bash", "complete -F _fyke"),
    ] {
        for arguments in spellings(flag) {
            assert!(run(&fixtures, &arguments).contains(words), "{arguments}");
        }
    }
}

#[test]
fn saved_matchers_find_what_they_found() {
    replay(include_str!("saved.txt"));
}

/// They hold PCRE's syntax, options for each pattern and a backtracking limit.
#[test]
fn matchers_of_the_second_format_find_what_they_found() {
    replay(include_str!("saved-2.txt"));
}

/// Each short flag of release 0.1.1 that has a long name, but for `-V`.
const SHORT_FLAGS: &str = "e:regexp f:file F:fixed-strings E:extended-regexp G:basic-regexp \
    P:perl-regexp i:ignore-case y:ignore-case S:smart-case w:word-regexp x:line-regexp \
    v:invert-match m:max-count c:count l:files-with-matches L:files-without-match q:quiet \
    o:only-matching M:max-columns H:with-filename h:no-filename Z:null n:line-number \
    N:no-line-number b:byte-offset T:initial-tab A:after-context B:before-context C:context \
    r:recursive R:dereference-recursive d:directories D:devices g:glob t:type a:text z:null-data \
    U:binary j:threads s:no-messages";

#[test]
fn each_short_flag_does_what_its_long_one_does() {
    let (fixtures, recorded) = (
        fixtures(),
        [include_str!("flags.txt"), include_str!("flags-2.txt")].concat(),
    );
    let commands = recorded.lines().filter_map(|line| line.strip_prefix("$ "));
    let commands = Vec::from_iter(commands.filter_map(|command| spellings(command).pop()));
    for pair in SHORT_FLAGS.split(' ') {
        let (short, long) = pair.split_once(':').unwrap();
        let shortened = |command: &String| {
            let rest = command.strip_prefix("--")?.strip_prefix(long)?;
            let rest = rest.strip_prefix([' ', '='])?;
            Some((command.clone(), format!("-{short} {rest}")))
        };
        let (long, short) = commands.iter().find_map(shortened).expect(pair);
        assert_eq!(run(&fixtures, &short), run(&fixtures, &long), "{short}");
    }
}

#[test]
fn flags_without_a_long_name_and_the_values_of_flags_keep_their_meaning() {
    let fixtures = fixtures();
    for (arguments, values, same) in [
        ("# pear binary", "-I", "--binary-files=without-match"),
        ("# cherry fruit", "-1", "--context=1"),
        ("#", "-V", "--version"),
        ("--color=# cherry fruit", "yes force", "always"),
        ("--color=# cherry fruit", "no none auto tty if-tty", "never"),
        ("# pear binary", "--binary-files=text", "--text"),
        ("# pear binary", "--binary-files=binary", "-j1"),
        ("# apple tree/sub", "--directories=recurse", "--recursive"),
        ("# apple fruit", "--directories=read --devices=read", "-j1"),
        ("--dna # GGACC dna.fa", "--strand=both", "-j1"),
    ] {
        let expected = run(&fixtures, &arguments.replace('#', same));
        assert!(!expected.contains("status 2"), "{same}");
        for value in values.split(' ') {
            let shown = run(&fixtures, &arguments.replace('#', value));
            assert_eq!(shown, expected, "{value}");
        }
    }
    for (arguments, words) in [
        ("--explain a", "NFA states: "),
        ("--explain=text a", "NFA states: "),
        ("--explain=json a", "\"nfa_states\":"),
        ("--explain=dot a", "digraph detector"),
        ("--explain=nfa-dot a", "digraph nfa"),
        ("--generate=man", ".TH fyke 1"),
        ("--generate=zsh", "#compdef fyke"),
        ("--generate=fish", "complete -c fyke"),
    ] {
        assert!(run(&fixtures, arguments).contains(words), "{arguments}");
    }
}
