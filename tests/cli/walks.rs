//! Which files a tree yields: `--gitignore` against git, and under a low limit on open files.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use crate::support::{Sandbox, has_tool, run};

/// A repository `r`, beside a home directory.
fn repository() -> Option<Sandbox> {
    has_tool("git", "git version").then_some(())?;
    let sandbox = Sandbox::new();
    sandbox
        .write("r/.gitignore", "")
        .write("home/.gitconfig", "");
    output(&sandbox, Command::new("git").args(["init", "-q"]));
    Some(sandbox)
}

/// The sorted names that `command` prints in the repository.
fn output(sandbox: &Sandbox, command: &mut Command) -> Vec<String> {
    (command.current_dir(sandbox.path("r")).env_clear())
        .env("PATH", std::env::var_os("PATH").unwrap())
        .env("HOME", sandbox.path("home"))
        .env("GIT_CONFIG_NOSYSTEM", "1");
    let outcome = run(command, "");
    assert_ne!(outcome.status, Some(2), "{}", outcome.stderr);
    let names = outcome.stdout.split(|&byte| byte == 0);
    let mut names = Vec::from_iter(names.map(|name| name.escape_ascii().to_string()));
    names.sort();
    names
}

/// Gives how many files are kept.
#[track_caller]
fn assert_as_git(sandbox: &Sandbox, case: &[u8]) -> usize {
    let mut git = Command::new("git");
    let expected = output(sandbox, git.args(["ls-files", "-zo", "--exclude-standard"]));
    let mut fyke = sandbox.command(&["--files", "-Z", "--gitignore"]);
    assert_eq!(
        output(sandbox, &mut fyke),
        expected,
        "{}",
        case.escape_ascii()
    );
    expected.len() - 1
}

#[test]
fn globs_hide_what_they_hide_from_git() {
    let Some(sandbox) = repository() else {
        return;
    };
    let names = "a.py|a.py{}|a.tmp|a.{tmp,bak}|{{app}}/x|app/x|n]x|n\\x|nax|n-x|é|[a|a |a\t|#a|!a|a\\\
        |A|B/a|b/a/b|b/b/a/a|b/c|ab";
    for name in names.split('|') {
        sandbox.write(format!("r/{name}"), "");
    }
    let globs = "*.py{}|*.{tmp,bak}|/{{app}}/|n[\\]]x|n[]\\\\]x|n[a\\-z]x|n[[:alpha:]]x|n[![:nope:]]x\
        |?|??|[a|a\\ |a  |a\t|\\#a|#a|\\!a|a\\|a\\\\|b[!x]c|b[/]c|b\\/c|n[a-[]x|[[.a.]]|b/**|**/a\
        |b/***/a|**|/**/|b/**/|b//c|/|!|*\n!*/\n!a|b/*\r\n!b/c\r|\u{feff}ab";
    let check = |globs: &[u8]| {
        sandbox.write("r/.gitignore", globs);
        assert_as_git(&sandbox, globs)
    };
    let kept = Vec::from_iter(globs.split('|').map(|glob| check(glob.as_bytes())));
    assert!(kept.contains(&0) && kept.contains(&(names.split('|').count() + 1)));

    let pieces = Vec::from_iter("a b B * * /**/ / / ? [ ] [! - \\ ! \n [:upper:] [A-Z]".split(' '));
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..300 {
        if round == 150 {
            sandbox.write("home/.gitconfig", "[core]\nignoreCase\n");
        }
        let glob =
            String::from_iter((0..random.u8(1..6)).map(|_| *random.choice(&pieces).unwrap()));
        // What `a**/` means depends on git's version.
        if !glob.replace("/**/", "/").contains("**") {
            check(glob.as_bytes());
        }
    }
    if cfg!(target_os = "linux") {
        sandbox.write(OsStr::from_bytes(b"r/caf\xe9"), "");
        check(b"caf\xe9");
    }
}

#[test]
fn settings_count_as_they_do_for_git() {
    let Some(sandbox) = repository() else {
        return;
    };
    for name in ["a", "b", "c", "D", "sub/d"] {
        sandbox.write(format!("r/{name}"), "");
    }
    sandbox
        .write("r/.gitignore", "d\n")
        .write("home/.config/git/ignore", "a\n")
        .write("home/my ignores", "b\nc\n")
        .write("home/more", "[core]\n\texcludesFile = ~/my ignores\n")
        .write("r/.git/HEAD", "ref: refs/heads/topic/one\n")
        .write("r/.git/own", "/[abc]\n");
    for (user, own, kept) in [
        ("", "", 4),
        ("", "[core]\nignorecase = true", 3),
        ("[core]\nignorecase = yes", "[CORE] IgnoreCase = off", 4),
        ("[core]\nexcludesfile = \"~/my ignores\" ; why", "", 3),
        (
            "[core]\nexcludesfile=~/more",
            "[core]\r\nexcludesFile = .git/\\\r\nown # why\r\n",
            2,
        ),
        ("", "[core]\nexcludesfile =", 5),
        (
            "[core \"x\"]\nexcludesfile = ~/my ignores\n#[core]\nignorecase",
            "",
            4,
        ),
        ("[include]\npath = more", "", 3),
        ("[includeIf \"gitdir:r/\"]\npath = more", "", 3),
        ("[includeIf \"gitdir:R/\"]\npath = more", "", 4),
        ("[includeIf \"gitdir/i:R/\"]\npath = more", "", 3),
        ("", "[includeIf \"onbranch:topic/\"]\npath = ~/more", 3),
        ("", "[includeIf \"onbranch:one\"]\npath = ~/more", 4),
    ] {
        sandbox
            .write("home/.gitconfig", user)
            .write("r/.git/config", own);
        let case = format!("{user} | {own}");
        assert_eq!(assert_as_git(&sandbox, case.as_bytes()), kept, "{case}");
    }
}

#[test]
fn ripgreps_ignore_files_keep_their_braces() {
    let sandbox = Sandbox::new();
    sandbox
        .write(".ignore", "*.{tmp,ignore}\n")
        .write("a.tmp", "")
        .write("b", "");
    sandbox.fyke(&["--files", "--gitignore"]).prints("b\n");
}

#[test]
fn an_ignore_file_that_is_not_read_earns_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", "a\n").write("a", "");
    std::os::unix::fs::symlink("rules", sandbox.path(".gitignore")).unwrap();
    let huge = std::fs::File::create(sandbox.path(".ignore")).unwrap();
    huge.set_len(1 << 30).unwrap();
    (sandbox
        .fyke(&["--files", "--gitignore"])
        .is(0, ".ignore\na\nrules\n"))
    .says(".gitignore: this symbolic link is not followed")
    .says(".ignore: file too large");
}

#[test]
fn few_descriptors_lose_no_file() {
    let sandbox = Sandbox::new();
    for number in 0..600 {
        let len = if number % 50 == 0 { 1_100_000 } else { 1 };
        sandbox.write(format!("d/{}/{number}", number / 6), "hit\n".repeat(len));
        sandbox.write(format!("d/{}/.ignore", number / 6), ".*\n");
    }
    let arguments = ["-rc", "-j16", "--gitignore", "hit", "d"];
    let expected = sandbox.fyke(&arguments).stdout;
    for limit in [9, 12, 24] {
        let mut shell = Command::new("sh");
        (shell.current_dir(sandbox.path("")).arg("-c"))
            .arg(format!(r#"ulimit -n {limit}; exec "$0" "$@""#))
            .arg(env!("CARGO_BIN_EXE_fyke"));
        run(shell.args(arguments), "").prints(&expected);
    }
}
