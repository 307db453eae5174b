//! `--indicators`, with each kind of output.

use crate::support::{Outcome, Sandbox};

const LIST: &str =
    "# a feed\r\n1.2.3[.]4\r\n10.0.0.0/8\r\n10.1.0.0/16\r\nevil[.]com\r\n2001:db8::/32\r\n";
const LOG: &str =
    "from 1.2.3.4:80\nfrom 5.1.2.3.4\nto a.EVIL.com.\nto not-evil.com\n10.1.2.3 [2001:0DB8:0::1]\n";

fn search(list: &str, arguments: &[&str], log: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("list", list).write("log", log);
    sandbox.fyke(&[&["--indicators=list"], arguments, &["log"]].concat())
}

#[test]
fn whole_tokens_match_in_every_output() {
    let search = |arguments: &[&str]| search(LIST, arguments, LOG);
    search(&["-no"]).prints("1:1.2.3.4\n3:a.EVIL.com\n5:10.1.2.3\n5:2001:0DB8:0::1\n");
    search(&["-v"]).prints("from 5.1.2.3.4\nto not-evil.com\n");
    search(&["-c", "--not=from"]).prints("2\n");
    search(&["-o", "--which", "--and=DB8"])
        .prints("10.1.0.0/16:10.1.2.3\n2001:db8::/32:2001:0DB8:0::1\n");
    search(&["--tally"])
        .prints("1\t1.2.3[.]4\n1\t10.0.0.0/8\n1\t10.1.0.0/16\n1\tevil[.]com\n1\t2001:db8::/32\n");
    search(&["--distinct", "-m2"]).prints("1\t1.2.3.4\n1\ta.EVIL.com\n");
    search(&["--replace=X", "-m2"]).prints("from X:80\nto X.\n");
    search(&["-c", "--record-start=^to"]).prints("3\n");
}

#[test]
fn a_key_narrows_the_search() {
    let log = "{\"src\":\"1.2.3.4\",\"dst\":\"9.9.9.9\"}\n{\"dst\":[\"x\\nevil.com\"]}\n";
    search(LIST, &["-no", "--key=dst"], log).prints("2:evil.com\n");
}

#[test]
fn a_table_gives_its_column() {
    let table = "date,indicator,source\n2025-01-01,\"1.2.3.4\",feed.example.org\n";
    search(table, &["-so"], "1.2.3.4 feed.example.org\n").prints("1.2.3.4\n");
}

#[test]
fn bad_entries_are_errors_unless_they_are_skipped() {
    let list = "1.2.3.4\n1.2.3.400\n";
    search(list, &[], LOG)
        .fails("list:2: ")
        .says("--skip-bad-rules");
    search(list, &["-c", "--skip-bad-rules"], LOG)
        .is(0, "1\n")
        .says("warning: skipped list:2: ");
    for flag in [
        "-ex",
        "-x",
        "--fields",
        "--save=m",
        "--multiline",
        "--edits=1",
    ] {
        search(LIST, &[flag], LOG).fails("cannot be used with --indicators");
    }
}

#[test]
fn a_block_given_as_a_keyword_earns_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "list",
        "a/b\n".repeat(5) + &"1.2.3.4\n".repeat(500) + "10.0.0.0/8\n",
    );
    sandbox
        .fyke(&["-Ff", "list"])
        .says("-F takes 10.0.0.0/8 as text; --indicators");
    sandbox.fyke(&["-F", "::/0"]).says("--indicators");
    assert_eq!(sandbox.fyke(&["-F", "a/8"]).stderr, "");
}
