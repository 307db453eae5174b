//! The flags that come from ripgrep.

use std::process::Command;

use crate::support::{Sandbox, fyke, has_tool, run};

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write(".hidden.rs", "aa\n")
        .write(".ignore", "built.rs\n")
        .write("built.rs", "aa\n")
        .write("notes.md", "no\naa bb aa\n")
        .write("src/deep/x.py", "éé aa\nzz\nzz\nzz\nbb\n")
        .write("src/main.rs", "a long line, with aa in it\nzz\naa");
    sandbox
}

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

#[test]
fn globs_and_types_choose_among_the_files_of_trees() {
    let sandbox = project();
    for (flags, expected) in [
        ("-g *.rs", ".hidden.rs built.rs src/main.rs"),
        ("-g *.{md,py}", "notes.md src/deep/x.py"),
        ("-g src/*.rs", "src/main.rs"),
        ("-g src/**/*.py ./src", "./src/deep/x.py"),
        ("-g !src/ -g !.*", "built.rs notes.md"),
        ("-g *.rs -g !b* --hidden", ".hidden.rs src/main.rs"),
        ("-g *.rs --gitignore", ".hidden.rs built.rs src/main.rs"),
        ("-t rust --gitignore", ".hidden.rs src/main.rs"),
        ("-tpy -tmd", "notes.md src/deep/x.py"),
        ("--type-not rust src", "src/deep/x.py"),
        ("-t py notes.md", "notes.md"),
        ("--include *.py src", "src/deep/x.py"),
    ] {
        let expected = expected.replace(' ', "\n") + "\n";
        sandbox
            .fyke(&words(&format!("--files {flags}")))
            .prints(&expected);
        let recursion = if flags.contains("--include") {
            "-rl"
        } else {
            "-l"
        };
        sandbox
            .fyke(&words(&format!("{recursion} aa {flags}")))
            .prints(&expected);
    }
    sandbox
        .fyke(&words("--files -Z src/deep"))
        .prints("src/deep/x.py\0");
    sandbox.fyke(&words("--files -t go")).is(1, "");
    sandbox
        .fyke(&words("--files none"))
        .fails("none: No such file");
    sandbox
        .fyke(&words("--files -c"))
        .fails("cannot be used with --files");
    sandbox
        .fyke(&words("-t cobalt aa"))
        .fails("cobalt; --type-list");
    sandbox.fyke(&words("-g [a aa")).fails("[a");
    assert!(fyke(&["--type-list"], "").text().contains("\nrust: *.rs\n"));
}

#[test]
fn lines_are_printed_in_ripgreps_shapes() {
    let sandbox = project();
    for (arguments, expected) in [
        (
            "--vimgrep aa notes.md",
            "notes.md:2:1:aa bb aa\nnotes.md:2:7:aa bb aa\n",
        ),
        (
            "--vimgrep -Nho --which -e aa -e b+ notes.md",
            "1:aa:aa\n4:b+:bb\n7:aa:aa\n",
        ),
        (
            "--heading -n bb notes.md built.rs src/deep/x.py",
            "notes.md\n2:aa bb aa\n\nsrc/deep/x.py\n5:bb\n",
        ),
        ("--heading -rA0 é|bb src", "src/deep/x.py\néé aa\n--\nbb\n"),
        ("--heading --no-heading -nN -r bb src", "src/deep/x.py:bb\n"),
        ("--heading -rl bb src", "src/deep/x.py\n"),
        (
            "-M9 -nB1 zz src/main.rs",
            "1-[Omitted long context line]\n2:zz\n",
        ),
        ("-M9 aa src/main.rs", "[Omitted long matching line]\naa\n"),
        (
            "--count-matches aa notes.md .ignore",
            "notes.md:2\n.ignore:0\n",
        ),
        ("--count-matches -c aa notes.md", "1\n"),
        ("--count-matches -m1 -A1 . src/deep/x.py", "5\n"),
        ("--count-matches -v aa src/deep/x.py", "4\n"),
    ] {
        sandbox.fyke(&words(arguments)).prints(expected);
    }
    for flags in [
        "--json --heading",
        "--json -M5",
        "--tally --vimgrep",
        "--count-matches --which",
    ] {
        fyke(&words(&format!("{flags} a")), "a\n").fails("cannot be used with");
    }
}

#[test]
fn output_is_that_of_ripgrep() {
    if !has_tool("rg", "ripgrep") {
        return;
    }
    let sandbox = project();
    for choice in [
        "-g *.rs",
        "-g !*.rs -g !.*",
        "-t py -t md",
        "--type-not md",
        "-g src/*/*",
    ] {
        for shape in [
            "-n",
            "--vimgrep",
            "--vimgrep -o",
            "--heading -nC1",
            "-N --column",
            "-M12",
            "-M12 --column",
            "-l",
        ] {
            let arguments = format!("{choice} {shape} a+|b");
            let mut rg = Command::new("rg");
            rg.args(["--no-config", "-uu", "--sort=path"])
                .args(words(&arguments))
                .arg(".");
            let expected = run(rg.current_dir(sandbox.path("")), "");
            let actual = sandbox.fyke(&words(&format!("{arguments} .")));
            assert_eq!(actual.text(), expected.text(), "{arguments}");
        }
    }
}

#[test]
fn vim_fills_its_quickfix_list() {
    if !has_tool("vim", "VIM") {
        return;
    }
    let sandbox = project();
    let script = format!(
        "let &grepprg = '{} --vimgrep -r --gitignore'\nset grepformat=%f:%l:%c:%m\nsilent grep! -t md -t py aa\n\
         call writefile(map(getqflist(), 'join([bufname(v:val.bufnr), v:val.lnum, v:val.col])'), 'places')\nquit!\n",
        env!("CARGO_BIN_EXE_fyke")
    );
    let mut vim = Command::new("vim");
    vim.args(words("-Nu NONE -i NONE -es -S script"))
        .env("SHELL", "/bin/sh");
    run(
        vim.current_dir(sandbox.write("script", script).path("")),
        "",
    );
    let places = std::fs::read_to_string(sandbox.path("places")).unwrap();
    assert_eq!(places, "notes.md 2 1\nnotes.md 2 7\nsrc/deep/x.py 1 6\n");
}
