//! `--grok` and `--grok-patterns`.

use crate::support::{Outcome, Sandbox, fyke};

fn grok(expression: &str, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    fyke(&[&["--grok", expression], arguments].concat(), input)
}

#[test]
fn each_line_gives_one_object_shaped_as_by_logstash() {
    #[rustfmt::skip]
    let cases = [
        ("%{INT:a}", "1 2", r#"{"a":"1"}"#), ("%{INT}", "1", "{}"), ("%{DATA:a}-%{WORD:b}?", "-", "{}"),
        ("%{INT:[a][b]} %{INT:c} %{INT:[a][d][e]:int}", "1 2 3", r#"{"a":{"b":"1","d":{"e":3}},"c":"2"}"#),
        ("%{INT:[a][b]}?x%{INT:[c]}", "x1", r#"{"c":"1"}"#), ("%{INT:a.b}", "1", r#"{"a.b":"1"}"#),
        ("%{INT:a} %{INT:[a][b]}", "1 2", r#"{"a":"1","[a][b]":"2"}"#),
        ("%{INT:a} %{INT:a:int}", "1 2", r#"{"a":["1",2]}"#), ("x%{INT:a}|y%{INT:a}", "y2", r#"{"a":"2"}"#),
        (r"(?<src-ip>\h+) (\w) %{QS:@q}", r#"ff x "a\"b""#, r#"{"src-ip":"ff","@q":"\"a\\\"b\""}"#),
        (r"(?<q>.)%{DATA:in}\k<q>", "'a'", r#"{"q":"'","in":"a"}"#),
        ("%{GREEDYDATA:all}", "", "{}"), ("=%{GREEDYDATA:rest}", "=\té\r", r#"{"rest":"\té"}"#),
    ];
    for (expression, line, object) in cases {
        grok(expression, &[], format!("{line}\n")).prints(format!("{object}\n"));
    }
}

#[test]
fn numbers_keep_their_digits_and_other_text_stays() {
    #[rustfmt::skip]
    let cases = [
        ("+007", "7", "7.0"), ("-.5", "0", "-0.5"), ("12.90", "12", "12.90"), ("0", "0", "0.0"), ("5.", "5", "5.0"),
        ("123456789012345678901234567890", "123456789012345678901234567890", "123456789012345678901234567890.0"),
        ("1E-3", r#""1E-3""#, "1.0e-3"), ("-", r#""-""#, r#""-""#), (".", r#"".""#, r#"".""#),
        ("0x1f", r#""0x1f""#, r#""0x1f""#), ("1.2.3", r#""1.2.3""#, r#""1.2.3""#), ("1e", r#""1e""#, r#""1e""#),
    ];
    for (text, int, float) in cases {
        let outcome = grok(
            "%{NOTSPACE:i:int} %{NOTSPACE:f:float}",
            &[],
            format!("{text} {text}"),
        );
        outcome.prints(format!("{{\"i\":{int},\"f\":{float}}}\n"));
        serde_json::from_slice::<serde_json::Value>(&outcome.stdout).unwrap();
    }
}

#[test]
fn other_outputs_and_conditions_see_the_fields() {
    let both = |arguments: &[&str]| {
        let arguments = [&["--grok", "%{WORD:word}"], arguments].concat();
        grok(
            "%{IP:[source][ip]} %{INT:n-1}",
            &arguments,
            "a 10.0.0.1 5 10.0.0.2 9\nb\n-\n",
        )
    };
    let first = "{\"source\":{\"ip\":\"10.0.0.1\"},\"n-1\":\"5\"}\n";
    both(&["--passthru"]).prints(format!(
        "{first}{{\"word\":\"b\"}}\n{{\"unmatched\":\"-\"}}\n"
    ));
    for condition in [
        "n-1 = 5",
        "source.ip in 10.0.0.0/8",
        "[source][ip] = 10.0.0.1",
    ] {
        both(&["--where", condition]).prints(first);
    }
    both(&["--where", "n-1 = 9"]).is(1, "");
    both(&["--tally"]).prints("1\t%{IP:[source][ip]} %{INT:n-1}\n1\t%{WORD:word}\n");
    both(&["-o", "--template=${source.ip}$word"]).prints("10.0.0.1\n10.0.0.2\nb\n");
    grok("%{DATA:a}x%{INT:a}", &["--where=a=2"], "x2").prints("{\"a\":\"2\"}\n");
    both(&["-v"]).prints("-\n");
    both(&["-c"]).prints("2\n");
    both(&["-n", "--which", "--not=a"])
        .prints("{\"line_number\":2,\"rule\":\"%{WORD:word}\",\"word\":\"b\"}\n");
    grok("%{INT:n}", &["--key=msg"], r#"{"a":1,"msg":"x\n2"}"#).prints("{\"n\":\"2\"}\n");
    grok(
        "^>%{WORD:a}%{GREEDYDATA:b}",
        &["--record-start=^>"],
        ">x\ny\n>z\n",
    )
    .prints("{\"a\":\"x\",\"b\":\"\\ny\"}\n{\"a\":\"z\"}\n");
}

#[test]
fn a_byte_that_is_not_utf8_ends_no_field() {
    let input = b"a \"ok\" 1\nb \"caf\xe9\" 2\n\xff\nc \"\" 3";
    let expected = "{\"q\":\"\\\"ok\\\"\",\"n\":\"1\"}\n{\"q\":{\"bytes\":\"ImNhZuki\"},\"n\":\"2\"}\n\
        {\"q\":\"\\\"\\\"\",\"n\":\"3\"}\n";
    grok("%{QS:q} %{INT:n}", &[], input).prints(expected);
    grok("%{QS:q} %{INT:n}", &["--grok=never"], input).prints(expected);
    grok("%{QS:q} %{INT:n}", &["-c"], input).prints("3\n");
    grok("x%{DATA} %{INT:n}", &["--key=k"], b"k=\"x\xe9 1\"").prints("{\"n\":\"1\"}\n");
    grok("^%{NOTSPACE} %{INT} x", &[], b"a\xe9 1 y").says("but then 'x' fails");
}

#[test]
fn definitions_come_from_files_and_folders_and_are_saved() {
    let sandbox = Sandbox::new();
    sandbox
        .write("set/a", "# first\r\nID x%{INT:id}\r\nUNUSED %{NOTHING}\r\n")
        .write("set/b", "ID y%{INT:[user][id]:int}\n")
        .write("set/.hidden", "ID z\n")
        .write("ints", "INT [0-4]+\n")
        .write("log", "x1 y45\n");
    let with = |arguments: &[&str]| sandbox.fyke(&[&["--grok=%{ID}"], arguments].concat());
    with(&["--grok-patterns=set/a", "log"]).prints("{\"id\":\"1\"}\n");
    with(&["--grok-patterns=set", "--grok-patterns=ints", "log"]).prints("{\"user\":{\"id\":4}}\n");
    with(&["--grok-patterns=set", "--save=saved"]).prints("");
    (sandbox.fyke(&["--load=saved", "--first-rule", "--fields", "log"]))
        .prints("{\"user\":{\"id\":45}}\n");
    with(&["--grok-patterns=none", "log"]).fails("none: No such file");
    with(&["--grok-patterns=set", "--save=set/a"])
        .fails("--save would replace a file that is to be read");
    sandbox.write("empty/inner/a", "ID x\n");
    with(&["--grok-patterns=empty", "log"]).fails("empty: this folder holds no file");
}

#[test]
fn errors_and_hints_say_where() {
    let sandbox = Sandbox::new();
    sandbox.write("bad", "A %{B}\nB x%{A}\nC %{NUMBR}\nD (?:a{1000}){3000}\n");
    let with = |expression| sandbox.fyke(&["--grok-patterns=bad", "--grok", expression]);
    with("%{A}").fails("bad:2: ").says("A > B > A");
    with("%{C}").fails("bad:3: ").says("NUMBER");
    with("%{D}").fails("--grok: ").says("positions");
    with("x %{INT:a:bool}").fails("'bool' is no type");
    fyke(&["--grok-patterns=bad", "x"], "").fails("--grok");
    fyke(&["%{INT:a}"], "1\n").says("--grok EXPRESSION expands it");

    let line = "192.0.2.7 - - [14/Mar/2025 00:00:00 +0000] \"GET /\" 200 5\n";
    (grok("%{COMMONAPACHELOG}", &["--grok=x"], line).is(1, ""))
        .says("':', in COMMONAPACHELOG > ")
        .says("HTTPDATE, fails at column 27, on ' 00:00:00");
    assert_eq!(grok("%{UUID}", &["-s"], line).is(1, "").stderr, "");
}

#[test]
fn an_expression_that_backtracks_for_minutes_elsewhere_is_answered() {
    let line = "a ".repeat(5_000);
    let expression = "^%{DATA:a} %{DATA:b} %{DATA:c} %{DATA:d} %{DATA:e} (?>%{INT:f})";
    grok(expression, &["-s"], &line).is(1, "");
    let outcome = grok(expression, &[], line + "7");
    assert!(
        outcome
            .text()
            .starts_with(r#"{"a":"a","b":"a","c":"a","d":"a","e":"a a "#)
    );
    assert!(outcome.text().ends_with("a\",\"f\":\"7\"}\n"));
}
