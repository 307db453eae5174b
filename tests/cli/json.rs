//! `--json`, in ripgrep's schema.

use serde_json::{Value, json};

use crate::support::{Outcome, fyke};

fn messages(outcome: &Outcome) -> Vec<Value> {
    let lines = outcome.text().lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_file_has_a_beginning_lines_and_an_end() {
    let messages = messages(&fyke(
        &["--json", "-B1", "-e", "b+", "-e", "\""],
        "x\ny\nabb\"\n",
    ));
    let kinds = Vec::from_iter(messages.iter().map(|message| &message["type"]));
    assert_eq!(kinds, ["begin", "context", "match", "end", "summary"]);
    let expected = json!({
        "path": {"text": "<stdin>"},
        "lines": {"text": "abb\"\n"},
        "line_number": 3,
        "absolute_offset": 4,
        "submatches": [
            {"match": {"text": "bb"}, "start": 1, "end": 3, "name": "b+"},
            {"match": {"text": "\""}, "start": 3, "end": 4, "name": "\""},
        ],
    });
    assert_eq!(messages[2]["data"], expected);
    assert_eq!(messages[1]["data"]["submatches"], json!([]));
    assert_eq!(messages[3]["data"]["binary_offset"], Value::Null);
    for stats in [&messages[3]["data"]["stats"], &messages[4]["data"]["stats"]] {
        let figures =
            ["searches", "bytes_searched", "matched_lines", "matches"].map(|key| &stats[key]);
        assert_eq!(figures, [1, 9, 1, 2]);
    }
}

#[test]
fn any_bytes_give_valid_json() {
    let messages = messages(&fyke(&["--json", "a"], b"\0\na\xff\x01\n"));
    assert_eq!(messages[1]["data"]["lines"], json!({"bytes": "Yf8BCg=="}));
    assert_eq!(messages[2]["data"]["binary_offset"], 0);
}

#[test]
fn without_a_match_there_is_only_the_summary() {
    let outcome = fyke(&["--json", "a"], "b\n");
    assert_eq!((outcome.status, messages(&outcome).len()), (Some(1), 1));
}

#[test]
fn a_range_has_offsets_but_no_line_numbers() {
    let messages = messages(&fyke(&["--json", "--byte-range", "1:", "a"], "a\na\n"));
    assert_eq!(messages[1]["data"]["absolute_offset"], 2);
    assert_eq!(messages[1]["data"]["line_number"], Value::Null);
}
