use super::file::RuleFile;
use super::rule::RuleError;
use super::*;

fn rules(text: &[u8]) -> Result<Vec<Rule<'_>>, RuleError> {
    read(text).map(|file| file.rules)
}

fn read(text: &[u8]) -> Result<RuleFile<'_>, RuleError> {
    let file = parse(text.split(|&byte| byte == b'\n'), true)?;
    file.errors.first().cloned().map_or(Ok(file), Err)
}

#[test]
fn names_are_optional_and_comments_keep_their_line_numbers() {
    let found = rules(b"# web\n\n \t\nshop \te\tbay \nbare #1\n\t#hash\n7:/usr").unwrap();
    let found: Vec<_> = found
        .iter()
        .map(|rule| (rule.line, rule.name.as_deref(), &*rule.pattern))
        .collect();
    let expected: [(_, _, &[u8]); 4] = [
        (4, Some("shop"), b"e\tbay "),
        (5, None, b"bare #1"),
        (6, None, b"#hash"),
        (7, None, b"7:/usr"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_hyperscan_line_has_an_id_a_regex_and_options() {
    use crate::syntax::Switch::{DotAll, IgnoreCase, ReadsBytes};
    let rule = rules(b"12:/a/\tb/si8 ").unwrap().remove(0);
    assert_eq!(
        (rule.name.as_deref(), &*rule.pattern),
        (Some("12"), &b"a/\tb"[..])
    );
    let switches = [IgnoreCase, DotAll, ReadsBytes].map(|switch| rule.overrides.get(switch));
    assert_eq!(switches, [Some(true), Some(true), Some(false)]);
}

#[test]
fn errors_name_line_rule_and_cause() {
    let cases: [(&[u8], _); 18] = [
        (b"a\tb\nc\td\t", "2: rule 'c': the pattern ends in a tab"),
        (
            b"name,pattern\nslow,\\d{3,} ms",
            "2: rule 'slow': the row has 3 cells and the header 2",
        ),
        (
            b"name;pattern\n\nget;\"GET /\nb;c",
            "3: a cell starts with a quote",
        ),
        (
            b"name,pattern\nempty,",
            "2: rule 'empty': the pattern's cell is empty",
        ),
        (
            b"name,pattern\n\"a\nb\",c",
            "2: rule 'a b': the cell holds a line break",
        ),
        (b"name,pattern,Pattern\na,b,c", "1: two columns are called"),
        (b"ok\n5:/1&2/iC", "2: rule '5': a combination takes only"),
        (
            b"5:/1&/C",
            "1: rule '5': at byte 3 of the combination: the id",
        ),
        (
            b"5:/usr/bin",
            "1: rule '5': flag 'b' is not supported: Hyperscan has no such",
        ),
        (
            b"5:/a/{min_offset=3}i",
            "1: rule '5': the parameters must end",
        ),
        (
            b"5:/a/{offset=3}",
            "1: rule '5': there is no parameter 'offset'",
        ),
        (
            b"5:/a/{min_length=-1}",
            "1: rule '5': min_length takes a whole",
        ),
        (
            b"5:/a/{min_offset=1,min_offset=2}",
            "1: rule '5': min_offset is given twice",
        ),
        (
            b"5:/a/{min_offset=3,max_offset=2}",
            "1: rule '5': min_offset is greater",
        ),
        (
            b"5:/a/{edit_distance=1,hamming_distance=1}",
            "1: rule '5': a rule has an edit_distance or",
        ),
        (b"empty\t", "1: rule 'empty': no pattern"),
        (b"aligned\t\ta", "1: rule 'aligned': one tab"),
        (
            b"caf\xe9\ta",
            "1: rule 'caf\u{fffd}': the name is not UTF-8",
        ),
    ];
    for (text, expected) in cases {
        let message = rules(text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    assert!(
        parse([&b"5:/a/"[..]], false).unwrap().errors[0]
            .message
            .contains("-F")
    );
}

/// Each rule as `NAME=PATTERN`, and each doubt that is always voiced.
fn summary(text: &str) -> (String, Vec<String>) {
    let file = read(text.as_bytes()).unwrap();
    let rules = file.rules.iter().map(|rule| {
        let name = rule.name.as_deref().unwrap_or_default();
        format!("{name}={}", String::from_utf8_lossy(&rule.pattern))
    });
    (Vec::from_iter(rules).join("|"), voiced(&file.doubts))
}

fn voiced(doubts: &[Doubt]) -> Vec<String> {
    let strong = doubts.iter().filter(|doubt| !doubt.is_faint);
    strong
        .map(|doubt| format!("{}: {}", doubt.line, doubt.cause))
        .collect()
}

#[test]
fn a_table_is_read_in_every_form_that_spreadsheets_save() {
    for text in [
        "name\tpattern\nslow\t\\d{3,} ms\nget\t\"GET /\n",
        "name\tpattern\nslow\t\"\\d{3,} ms\"\nget\t\"\"\"GET /\"\n",
        "name,pattern\nslow,\"\\d{3,} ms\"\nget,\"\"\"GET /\"",
        "sep=;\nName ;PATTERN;\nslow;\\d{3,} ms;\n;;\n get ;\"\"\"GET /\";;\n;;",
        "\"name\",\"pattern\"\n\"slow\",\"\\d{3,} ms\"\n\"# off\",\"x\"\n\"get\",\"\"\"GET /\"",
        "# alerts\nnote,pattern,name\n\"two\nlines\",\"\\d{3,} ms\",slow\n# off,x,y\n,\"\"\"GET /\",get",
        "```tsv\nname\tpattern\tlevel\nslow\t\\d{3,} ms\thigh\nget\t\"GET /\n```",
        "\"# alerts\"\n\"slow\"\t\"\\d{3,} ms\"\n\"get\"\t\"\"\"GET /\"",
        "slow\t\\d{3,} ms\t\nget\t\"GET /\t\n\t\t",
    ] {
        let expected = r#"slow=\d{3,} ms|get="GET /"#.to_owned();
        assert_eq!(summary(text), (expected, Vec::new()), "{text}");
    }
    let rules = rules(b"note,name,pattern\n\"a\nb\",,x\nc,,y").unwrap();
    assert_eq!(Vec::from_iter(rules.iter().map(|rule| rule.line)), [2, 4]);
}

#[test]
fn an_ambiguous_rule_file_keeps_its_meaning_and_earns_a_doubt() {
    for (text, rules, doubt) in [
        (
            "slow\ttimed out\thigh",
            "slow=timed out\thigh",
            "1: the pattern holds a tab",
        ),
        (
            "name\tpattern\na\tb\tc",
            "a=b\tc",
            "2: the pattern holds a tab",
        ),
        ("name\tpattern\nbare\n7:/a/", "=bare|7=a", ""),
        (
            "id\tregex\na\tb",
            "id=regex|a=b",
            "1: this looks like a header",
        ),
        (
            "#\nslow,timed out\ndisk,full",
            "=slow,timed out|=disk,full",
            "2: this looks like a row of CSV",
        ),
        (
            "\"a\"\t\"b\"\nc",
            "\"a\"=\"b\"|=c",
            "1: the quotes are part of the pattern",
        ),
        (
            "\\d+ ms\tslow",
            "\\d+ ms=slow",
            "1: the name looks like a pattern",
        ),
        (
            "slow    timed out",
            "=slow    timed out",
            "1: only a tab separates",
        ),
        ("```\na\tb", "=```|a=b", "1: this code fence"),
        (
            "a\tb \nc\td ",
            "a=b |c=d ",
            "1: the pattern ends in a space",
        ),
        (
            "Alerts,\n\nname,pattern\na,b",
            "a=b",
            "1: this line lies above the header, and is skipped",
        ),
        (
            "x\ty\nname\tpattern\na\tb",
            "x=y|a=b",
            "1: this line lies above the header, and is read",
        ),
        (
            "name\tpattern\na\t\"b\"",
            "a=b",
            "2: the quotes around the pattern",
        ),
        (
            "name, pattern\na, b",
            "a= b",
            "2: the space before the pattern",
        ),
        (
            "pattern,name\n#if,c\na,b",
            "b=a",
            "2: this row starts with #",
        ),
        (
            "a\t \"[^\"]*\"\nb\tc\\ \n\\d,\\d",
            "a= \"[^\"]*\"|b=c\\ |=\\d,\\d",
            "",
        ),
    ] {
        let (found, doubts) = summary(text);
        assert_eq!(found, rules);
        assert_eq!(
            doubts.len(),
            usize::from(!doubt.is_empty()),
            "{text}: {doubts:?}"
        );
        assert!(doubts.concat().starts_with(doubt), "{text}: {doubts:?}");
    }
}

#[test]
fn what_cannot_be_seen_in_a_list_is_pointed_out_wherever_it_lies() {
    let cases: [(&[u8], _); 9] = [
        (b"foo ", "ends in a space"),
        (b"  ", "only spaces"),
        ("a\u{a0}b".as_bytes(), "no-break space"),
        ("\u{feff}a".as_bytes(), "invisible"),
        ("cafe\u{301}".as_bytes(), "accent"),
        (b"\x1b[31ma", "colour code"),
        (b"a\0", "control character"),
        (b"a\rb", "a CR"),
        (b"caf\xe9", "not UTF-8"),
    ];
    for (pattern, cause) in cases {
        for (before, after) in (0..70).flat_map(|before| [(before, ""), (before, "\r\nz\r\n")]) {
            let text = [
                "кот\r\n".repeat(before).as_bytes(),
                pattern,
                after.as_bytes(),
            ]
            .concat();
            let doubts = voiced(&doubts_about_list(&text));
            assert_eq!(doubts.len(), 1, "{doubts:?}");
            assert!(
                doubts[0].starts_with(&format!("{}: ", before + 1)) && doubts[0].contains(cause)
            );
        }
    }
}

#[test]
fn a_list_that_may_be_a_table_is_doubted() {
    for (text, is_faint) in [
        ("name,pattern\na,b\n", Some(false)),
        ("Keyword\na\n", Some(false)),
        ("a;\nb;\n", Some(false)),
        ("a\n\"b,c\"\n", Some(false)),
        ("a\n\"b\"\n", Some(true)),
        ("chr1\t12\n", Some(true)),
        ("a,b\nc,d\n", Some(true)),
        ("a\n b\n", Some(true)),
        ("pattern\n", None),
        ("a b\nc,d\n", None),
    ] {
        let doubts = doubts_about_list(text.as_bytes());
        assert_eq!(
            doubts.first().map(|doubt| doubt.is_faint),
            is_faint,
            "{text}"
        );
    }
}
