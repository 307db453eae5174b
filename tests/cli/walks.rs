//! Which files are searched, and in what order: `--gitignore` against git, the limits on depth and
//! size, `--sort`, `--files-from`, and a low limit on open files.

use std::fs::File;
use std::process::Command;
use std::time::{Duration, SystemTime};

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
    #[cfg(target_os = "linux")]
    {
        use std::ffi::OsStr;
        use std::os::unix::ffi::OsStrExt;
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
#[cfg(unix)]
fn an_ignore_file_that_is_not_read_earns_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("rules", "a\n").write("a", "");
    std::os::unix::fs::symlink("rules", sandbox.path(".gitignore")).unwrap();
    let huge = File::create(sandbox.path(".ignore")).unwrap();
    huge.set_len(1 << 30).unwrap();
    (sandbox
        .fyke(&["--files", "--gitignore"])
        .is(0, ".ignore\na\nrules\n"))
    .says(".gitignore: this symbolic link is not followed")
    .says(".ignore: file too large");
}

#[test]
#[cfg_attr(windows, ignore = "needs a Unix shell")]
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

/// Files of 2, 1024, 1025 and 2 bytes, each older than the one before.
fn aged_tree() -> Sandbox {
    let sandbox = Sandbox::new();
    for (age, (name, len)) in (1..).zip([("a", 2), ("d/b", 1024), ("d/e/c", 1025), ("d.x", 2)]) {
        sandbox.write(name, format!("{:len$}", "x"));
        let time = SystemTime::now() - Duration::from_secs(100 * age);
        File::options()
            .write(true)
            .open(sandbox.path(name))
            .unwrap()
            .set_modified(time)
            .unwrap();
    }
    sandbox
}

#[test]
fn depth_size_and_order_are_as_in_ripgrep() {
    let (sandbox, has_ripgrep) = (aged_tree(), has_tool("rg", "ripgrep"));
    let version = Command::new("rg").arg("--version").output();
    let is_old = version.is_ok_and(|it| it.stdout.as_slice() < b"ripgrep 14".as_slice());
    for (flags, expected) in [
        ("--max-depth 0 d a", "a"),
        ("--max-depth 1", "a d.x"),
        ("--max-depth 1 d", "d/b"),
        ("--max-depth 2", "a d/b d.x"),
        ("--max-filesize 1K", "a d/b d.x"),
        ("--max-filesize 1 d d/e/c", "d/e/c"),
        ("--sort path", "a d/b d/e/c d.x"),
        ("--sort modified", "d.x d/e/c d/b a"),
        ("--sort modified a d", "d/e/c d/b a"),
    ] {
        let arguments = Vec::from_iter(["-l", "x"].into_iter().chain(flags.split(' ')));
        let expected = expected.replace(' ', "\n") + "\n";
        sandbox.fyke(&arguments).prints(&expected);
        // Before version 14, ripgrep sorted each directory by itself.
        if has_ripgrep && !(is_old && flags.contains("modified")) {
            let mut ripgrep = Command::new("rg");
            ripgrep
                .args(["--no-config", "-uu", "--sort=path"])
                .args(arguments);
            let output = ripgrep.current_dir(sandbox.path("")).output().unwrap();
            assert_eq!(output.stdout, expected.as_bytes(), "{flags}");
        }
    }
    sandbox
        .fyke(&["--files", "--sort=modified", "--max-depth=1"])
        .prints("d.x\na\n");
    run(&mut sandbox.command(&["--sort=path", "x"]), "x piped\n").prints("x piped\n");
    sandbox
        .fyke(&["--sort=modified", "--tail", "x", "a"])
        .fails("--sort cannot be used with --tail");
}

#[test]
fn a_list_of_files_adds_to_the_operands() {
    let sandbox = aged_tree();
    let odd = if cfg!(unix) {
        "two\nlines"
    } else {
        "two words"
    };
    sandbox.write("-", "x").write(odd, "x").write("empty", "");
    let search = |more: &[&str], list: &str| {
        run(
            &mut sandbox.command(&[&["--files-from=-", "-c", "x"], more].concat()),
            list,
        )
    };
    search(&["a"], "d.x\r\n\n-\nd/b").prints("a:1\nd.x:1\n./-:1\nd/b:1\n");
    search(&["-h"], &format!("a\0{odd}\0")).prints("1\n1\n");
    search(&["-r"], "d\n").prints("d/b:1\nd/e/c:1\n");
    search(&[], "gone\na\n")
        .is(2, "a:1\n")
        .says("gone: No such file");
    search(&["-r"], "").is(1, "");
    search(&["-"], "a\n").fails("--files-from reads standard input");
    run(&mut sandbox.command(&["--files-from=empty", "x"]), "x\n").is(1, "");
    sandbox
        .fyke(&["--files-from=gone", "x"])
        .fails("gone: No such file");

    sandbox.write("list", "a\n");
    for target in ["list", "a"] {
        (sandbox.fyke(&["--files-from=list", "--save", target, "x"])).fails("--save would replace");
    }
    let list = File::options()
        .append(true)
        .open(sandbox.path("list"))
        .unwrap();
    let output = sandbox
        .command(&["--files-from=list", "x"])
        .stdout(list)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(std::fs::read(sandbox.path("list")).unwrap(), b"a\n");
}
