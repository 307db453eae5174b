//! `--template` and `--fields`.

use crate::support::{Sandbox, fyke};

#[test]
fn a_template_fills_in_groups() {
    let run = |arguments: &[&str]| fyke(arguments, "a=1 b= c=3\r\nnone\n");
    run(&["--template", "$2:${key}s $$ [$0]", r"(?<key>\w)=(\d)?"])
        .prints("1:as $ [a=1] :bs $ [b=] 3:cs $ [c=3]\r\n");
    run(&[
        "-on",
        "--template",
        "$1$x",
        "-e",
        r"(a)=",
        "-e",
        r"c=(?<x>.*)",
    ])
    .prints("1:a\n1:33\n");
    run(&["-o", "--template", "$1-$2", r"(\w)=\K(\d)"]).prints("a-1\nc-3\n");
    run(&["-o", "--template", "$1", r"(?=(n.))"]).prints("no\nne\n");
    run(&["-oE", "--template", "$1", "(n|no)(o|ne)"]).prints("no\n");
    run(&["--passthru", "--color=always", "--template", "$1", "(o)n"])
        .prints("a=1 b= c=3\r\nn\x1b[01;31m\x1b[Ko\x1b[m\x1b[Ke\n");
}

#[test]
fn a_group_that_no_pattern_has_is_an_error() {
    fyke(&["--template", "$2", "(a)"], "a\n").fails("no pattern has group 2");
    fyke(&["--template", "$1st", "(a)"], "a\n").fails("write ${1}st");
    fyke(&["--template", "$user", "(?<name>a)"], "a\n").fails("a group named 'user'");
}

#[test]
fn replace_stays_literal_and_points_to_template() {
    fyke(&["--replace", "$1", "(a)"], "a\n")
        .is(0, "$1\n")
        .says("use --template");
    fyke(&["--replace", "$2", "(a)"], "a\n").prints("$2\n");
}

#[test]
fn fields_are_named_groups_or_else_numbered_ones() {
    let run = |arguments: &[&str]| {
        fyke(
            &[&["--fields"], arguments].concat(),
            b"k=\"\xC3\xA9\" j=\nx=\xFF\n",
        )
    };
    run(&[r"(?<key>[jk])(=)(?<value>\S+)?"])
        .prints("{\"key\":\"k\",\"value\":\"\\\"é\\\"\"}\n{\"key\":\"j\",\"value\":null}\n");
    run(&["-nb", r"(x)=((?-u:.))"])
        .prints("{\"line_number\":2,\"offset\":10,\"1\":\"x\",\"2\":{\"bytes\":\"/w==\"}}\n");
    run(&["-m1", "j=|x="]).prints("{\"0\":\"j=\"}\n");
    run(&["-H", "--label=in", "(?<path>j)"]).prints("{\"_path\":\"in\",\"path\":\"j\"}\n");
    run(&["-v", "j"]).fails("the selected lines have no match");
}

#[test]
fn with_rules_fields_make_a_parser_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "rules",
        "web\t^GET (?<path>\\S+)\nslow\t(?<=took )(?<ms>\\d+)\n",
    );
    sandbox.write("log", "GET /a\nother\nit took 12 ms\n".repeat(40_000));
    let expected =
        "{\"rule\":\"web\",\"path\":\"/a\"}\n{\"rule\":\"slow\",\"ms\":\"12\"}\n".repeat(40_000);
    sandbox
        .fyke(&["--rules", "rules", "--save", "saved"])
        .prints("");
    for arguments in [["-j1", "--rules", "rules"], ["-j3", "--load", "saved"]] {
        sandbox
            .fyke(&[&arguments[..], &["--fields", "log"]].concat())
            .prints(&expected);
    }
}
