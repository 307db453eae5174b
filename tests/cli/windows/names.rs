//! Wildcards, and the spellings of paths.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::windows::ffi::OsStringExt;
use std::process::Command;

use super::spells;
use crate::support::{Outcome, Sandbox, run};

fn with_files(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| _ = sandbox.write(name, "x\n"));
    sandbox
}

#[test]
fn wildcards_are_expanded_in_names_and_directories() {
    let sandbox = with_files(&[
        "b.log",
        "A.LOG",
        "[1].txt",
        "1.txt",
        "Émile",
        "d/one/c.log",
        "d/two/e",
        "d/f",
    ]);
    for (operand, expected) in [
        ("*.log", "A.LOG\nb.log\n"),
        ("?.l*", "A.LOG\nb.log\n"),
        ("[1]*", "[1].txt\n"),
        ("é*.*", "Émile\n"),
        (r"d\*\*.log", "d\\one\\c.log\n"),
        ("d/*/e", "d/two/e\n"),
        (r"d\t*\..\f", "d\\two\\..\\f\n"),
    ] {
        spells(sandbox.fyke(&["-l", "x", operand]), expected);
    }
    spells(sandbox.fyke(&["-rl", "x", r"d\o*"]), "d\\one\\c.log\n");
    spells(sandbox.fyke(&["--files", "b*"]), "b.log\n");
}

#[test]
fn patterns_and_globs_are_never_expanded() {
    let sandbox = with_files(&["xy", "d/xz"]);
    sandbox.fyke(&["x*", "xy"]).prints("x\n");
    sandbox.fyke(&["-e", "x?", "x?"]).prints("x\n");
    spells(
        sandbox.fyke(&["-rl", "--include", "x*", "x"]),
        "d\\xz\nxy\n",
    );
}

#[test]
fn a_wildcard_that_matches_nothing_is_an_error() {
    let sandbox = with_files(&["a"]);
    let outcome = sandbox.fyke(&["x", "*.log", "a"]);
    outcome.is(2, "a:x\n").says("*.log: No such file");
    sandbox.fyke(&["x", r"none\*"]).fails("No such file");
    let outcome = sandbox.fyke(&["--tail", "x", "*.log"]);
    outcome.fails("*.log: no file matches").says("--include");
}

#[test]
fn a_path_may_have_either_slash_a_drive_or_a_verbatim_prefix() {
    let sandbox = with_files(&["d/e/f"]);
    let verbatim = fs::canonicalize(sandbox.path("d")).unwrap();
    let verbatim = verbatim.to_str().unwrap();
    let absolute = verbatim.strip_prefix(r"\\?\").unwrap();
    let (slashed, on_drive) = (absolute.replace('\\', "/"), format!("{}d", &absolute[..2]));
    for (directory, slash) in [
        ("d", '\\'),
        ("./d", '/'),
        (absolute, '\\'),
        (&slashed, '/'),
        (verbatim, '\\'),
        (&on_drive, '\\'),
    ] {
        let expected = format!("{directory}{slash}e{slash}f\n");
        for rest in ["", &format!("{slash}"), &format!("{slash}*")] {
            let operand = format!("{directory}{rest}");
            spells(
                sandbox.fyke(&["-rl", "--gitignore", "x", &operand]),
                &expected,
            );
        }
    }
}

#[test]
fn globs_have_slashes_whatever_the_path_has() {
    let sandbox = with_files(&["d/a", "d/e/b", "d/e/c"]);
    sandbox
        .fyke(&["--exclude=e/b", "-l", "x", r"d\e\b", r"d\e\c"])
        .prints("d/e/c\n");
    sandbox.fyke(&["-g", "d/e/b", "-l", "x"]).prints("d/e/b\n");
    sandbox
        .write(".gitignore", "/d/e/b\r\n")
        .write("d/.ignore", "e/c\r\n");
    sandbox
        .fyke(&["-rl", "--gitignore", "x", "d"])
        .prints("d/a\n");
}

#[test]
fn git_includes_settings_by_a_path_with_a_drive() {
    let sandbox = with_files(&["work/a", "work/b", "work/.git/HEAD"]);
    let home = fs::canonicalize(sandbox.path("")).unwrap();
    let home = &home.to_str().unwrap().replace('\\', "/")[4..];
    sandbox
        .write(
            ".gitconfig",
            format!("[includeIf \"gitdir:{home}/work/\"]\npath = more"),
        )
        .write("more", "[core]\nexcludesFile = ~/excludes")
        .write("excludes", "a");
    let mut command = sandbox.command(&["-rl", "--gitignore", "x", "work"]);
    run(command.env("HOME", home), "").prints("work/b\n");
}

#[test]
fn names_and_patterns_may_be_any_unicode() {
    let sandbox = Sandbox::new();
    sandbox.write("журнал/日本語 😀.txt", "naïve 😀\n");
    spells(
        sandbox.fyke(&["-r", "--regexp=ï.* 😀"]),
        "журнал\\日本語 😀.txt:naïve 😀\n",
    );
    spells(sandbox.fyke(&["-c", "😀", "ЖУРНАЛ/*😀*"]), "1\n");
}

#[test]
fn a_name_may_have_half_a_surrogate_pair() {
    let (sandbox, name) = (Sandbox::new(), OsString::from_wide(&[0x61, 0xd800]));
    if fs::write(sandbox.path(&name), "x\n").is_err() {
        // Wine cannot store such a name, but it must reach the system whole.
        let outcome = run(&mut sandbox.command(&["x".into(), name]), "");
        outcome.fails("a\u{fffd}: ");
        return;
    }
    let listed = sandbox.fyke(&["--files"]).stdout;
    assert_eq!(listed, b"a\xed\xa0\x80\n");
    run(&mut sandbox.command(&["--files-from=-", "x"]), listed).prints("x\n");
}

#[test]
fn a_list_of_names_may_be_utf16() {
    let sandbox = with_files(&["é", "b"]);
    let list = Vec::from_iter(
        "\u{feff}é\r\nb\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    let outcome = sandbox
        .write("list", list)
        .fyke(&["--files-from=list", "x"]);
    outcome.prints("é:x\nb:x\n");
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let name = format!("{}f", "directory-name/".repeat(30));
    let sandbox = with_files(&[&name]);
    sandbox.fyke(&["x", &name]).prints("x\n");
    sandbox.fyke(&["-rl", "x"]).prints(name + "\n");
}

#[test]
fn files_with_the_names_of_devices_are_searched() {
    let sandbox = with_files(&["d/plain"]);
    let directory = fs::canonicalize(sandbox.path("d")).unwrap();
    let names = ["aux.c", "dot.", "nul"].map(|name| directory.join(name));
    names
        .iter()
        .for_each(|name| fs::write(name, "x\n").unwrap());
    let outcome = sandbox.fyke(&["-rl", "x", "d"]);
    outcome.prints("d/aux.c\nd/dot.\nd/nul\nd/plain\n");
    sandbox.fyke(&["-c", "x", "NUL"]).is(1, "0\n");
}

#[test]
fn split_writes_to_no_device() {
    let sandbox = Sandbox::new();
    sandbox
        .write("motifs", ">nul\nACGT\n")
        .write("reads", ">r\nACGT\n");
    let outcome = sandbox.fyke(&["--dna", "-f", "motifs", "--split", "out", "reads"]);
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_eq!(
        fs::read(sandbox.path("out/nul_.fa")).unwrap(),
        b">r\nACGT\n"
    );
}

#[test]
fn an_output_is_known_under_any_spelling() {
    let sandbox = with_files(&["d/words"]);
    fs::hard_link(sandbox.path("d/words"), sandbox.path("hard")).unwrap();
    for output in [r"D\WORDS", "hard"] {
        let outcome = sandbox.fyke(&["-f", "d/words", "--save", output]);
        outcome.fails("--save would replace");
    }
    let appended = File::options().append(true).open(sandbox.path("hard"));
    let output = sandbox
        .command(&["x", "d/*"])
        .stdout(appended.unwrap())
        .output();
    Outcome::from(output.unwrap()).fails("input file is also the output");
}

#[test]
fn a_copy_called_grep_exe_is_grep() {
    let sandbox = Sandbox::new();
    fs::copy(env!("CARGO_BIN_EXE_fyke"), sandbox.path("GREP.exe")).unwrap();
    let mut grep = Command::new(sandbox.path("GREP.exe"));
    grep.arg(r"^.$\|a+")
        .env_remove("LC_CTYPE")
        .env_remove("LANG");
    run(grep.env_remove("LC_ALL"), "é\naa\n").prints("é\n");
    run(grep.env("LC_ALL", "C"), "é\na+\n").prints("a+\n");
}
