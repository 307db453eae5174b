//! The built-in definitions, on values and on whole lines.

use std::net::Ipv6Addr;

use super::*;

#[test]
fn every_definition_compiles_and_avoids_slow_constructs() {
    let definitions = Definitions::built_in();
    let lines = include_str!("../built_in.txt").lines();
    let mut names = Vec::from_iter(lines.filter_map(|line| Some(line.split_once(' ')?.0)));
    names.retain(|&name| name != "#");
    for (index, name) in names.iter().enumerate() {
        assert!(!names[..index].contains(name), "{name} is defined twice");
        let pattern = definitions.expand(&format!("%{{{name}}}")).unwrap().pattern;
        assert!(
            RegexBuilder::new().utf(true).build(&pattern).is_ok(),
            "{name}"
        );
        assert!(
            !pattern.contains("(?>") && !pattern.contains("(?="),
            "{name}"
        );
    }
}

#[test]
fn values_are_accepted_or_rejected_whole() {
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("INT", &["0", "-12", "+007"], &["1.5", "-"]),
        ("POSINT", &["10"], &["0", "01"]),
        ("NUMBER", &["-1.50", ".5", "3"], &["1.", "1e3"]),
        ("BASE16NUM", &["-0x1F", "ab"], &["0x", "g"]),
        ("BASE16FLOAT", &["0x1f.8"], &["1.2.3"]),
        ("QS", &[r#""a\"b""#, "''", "`a`"], &[r#""a\""#, "'a'b'"]),
        ("UUID", &["0123abcd-00ff-4a4a-8b8b-0123456789AB"], &["0-0"]),
        ("URN", &["urn:x-y:a%20b:c"], &["urn:x:%2"]),
        ("EMAILADDRESS", &["a.b+c@d.example", "7@x"], &["a b@c"]),
        ("MAC", &["00:1a:2b:3c:4d:5e", "001a.2b3c.4d5e"], &["00:1a"]),
        ("IPV4", &["255.0.010.9"], &["256.0.0.1", "1.2.3"]),
        ("IPV6", &["::", "fe80::1%eth0"], &["1::2::3", "1:2"]),
        ("HOSTPORT", &["a-1.example.:80"], &["a_b:80", "a:0"]),
        ("PATH", &["/é/a.b", r"C:\a b\c", r"\\h\s"], &["a/b", "/a b"]),
        ("TTY", &["/dev/pts/3", "/dev/ttyS0"], &["/dev/null"]),
        ("URI", &["git+ssh://u:p@h:22/a?b[]=c#d"], &["h/a"]),
        ("MONTH", &["Jan", "march", "März", "Okt"], &["JAN", "Ju"]),
        ("DAY", &["Wed", "Saturday"], &["Wedday"]),
        ("TIME", &["7:05:09", "23:59:60,5"], &["24:00:00", "7:05"]),
        ("DATESTAMP", &["31.12.99 1:02:03"], &["13/13/99 1:02:03"]),
        ("DATESTAMP_RFC822", &["Fri May 1 2026 1:02:03 CDT"], &[]),
        ("DATESTAMP_RFC2822", &["Fri, 1 May 26 1:02:03 +0200"], &[]),
        ("DATESTAMP_OTHER", &["Fri May 1 1:02:03 UTC 2026"], &[]),
        ("DATESTAMP_EVENTLOG", &["20260501010203"], &["20261301"]),
        ("TIMESTAMP_ISO8601", &["2026-05-01T01:02Z"], &["2026-05-01"]),
        ("LOGLEVEL", &["WARN", "Info", "err"], &["wARN", "er"]),
        ("PROG", &["postfix/smtpd"], &["a[1]"]),
    ];
    let definitions = Definitions::built_in();
    for (name, good, bad) in cases {
        for value in good.iter().chain(*bad) {
            let found = parse_with(&definitions, &format!("^%{{{name}}}$"), value);
            assert_eq!(found.is_some(), good.contains(value), "{name} on {value}");
        }
    }
}

#[test]
fn a_value_is_taken_whole_where_nothing_follows_it() {
    check(&[
        ("%{MONTHNUM}", "12", "12"),
        ("%{SECOND}", "60", "60"),
        ("%{IP}", "::ffff:1.2.3.4 up", "::ffff:1.2.3.4"),
        ("%{IP}", "fe80::1%eth0 up", "fe80::1%eth0"),
        ("%{IP}", "1.2.3.456", NO_MATCH),
        ("%{NUMBER}5", "125", NO_MATCH),
        (".*%{NUMBER:n}", "a 12.5", "a 12.5|n=12.5"),
    ]);
}

#[test]
fn ipv6_agrees_with_the_standard_library() {
    let expansion = Definitions::built_in().expand("^%{IPV6}$").unwrap();
    let regex = RegexBuilder::new().build(&expansion.pattern).unwrap();
    for (groups, last) in (0..=9).flat_map(|groups| [(groups, "a"), (groups, "1.2.3.4")]) {
        let mut parts = vec!["12ef"; groups];
        if let Some(part) = parts.last_mut() {
            *part = last;
        }
        let shortened =
            (0..=groups).map(|at| format!("{}::{}", parts[..at].join(":"), parts[at..].join(":")));
        for text in shortened.chain([parts.join(":")]) {
            let is_match = regex.is_match(text.as_bytes()).unwrap();
            assert_eq!(is_match, text.parse::<Ipv6Addr>().is_ok(), "{text}");
        }
    }
}

#[test]
fn lines_yield_their_fields() {
    let definitions = Definitions::built_in();
    for (name, line, fields) in [
        (
            "COMBINEDAPACHELOG",
            r#"::1 - ann [01/May/2026:01:02:03 -0700] "GET /a?b HTTP/1.1" 200 51 "-" "x \"y\"""#,
            r#"clientip=::1|ident=-|auth=ann|timestamp=01/May/2026:01:02:03 -0700|verb=GET|request=/a?b|httpversion=1.1|response=200|bytes=51|referrer="-"|agent="x \"y\"""#,
        ),
        (
            "COMMONAPACHELOG",
            r#"a.example - - [01/May/2026:01:02:03 +0000] "\x16\x03" 400 -"#,
            r"clientip=a.example|ident=-|auth=-|timestamp=01/May/2026:01:02:03 +0000|rawrequest=\x16\x03|response=400",
        ),
        (
            "HTTPD_ERRORLOG",
            "[Fri May 01 01:02:03 2026] [error] [client 10.0.0.1] no file",
            "timestamp=Fri May 01 01:02:03 2026|loglevel=error|clientip=10.0.0.1|message=no file",
        ),
        (
            "HTTPD_ERRORLOG",
            "[Fri May 01 01:02:03.5 2026] [proxy:warn] [pid 7:tid 8] (32)Broken pipe: [client 10.0.0.1:99] AH1: lost",
            "timestamp=Fri May 01 01:02:03.5 2026|module=proxy|loglevel=warn|pid=7|tid=8|proxy_errorcode=32|proxy_message=Broken pipe|clientip=10.0.0.1|clientport=99|errorcode=AH1|message=lost",
        ),
        (
            "SYSLOGLINE",
            "May  1 01:02:03 <4.6> gate sshd[77]: key: bad",
            "timestamp=May  1 01:02:03|facility=4|priority=6|logsource=gate|program=sshd|pid=77|message=key: bad",
        ),
        (
            "SYSLOGLINE",
            "2026-05-01T01:02:03+02:00 gate -- MARK --",
            "timestamp8601=2026-05-01T01:02:03+02:00|logsource=gate|message=-- MARK --",
        ),
        (
            "SYSLOG5424LINE",
            r#"<14>1 2026-05-01T01:02:03Z gate app - M1 [a b="c"][d] up"#,
            r#"syslog5424_pri=14|syslog5424_ver=1|syslog5424_ts=2026-05-01T01:02:03Z|syslog5424_host=gate|syslog5424_app=app|syslog5424_msgid=M1|syslog5424_sd=[a b="c"][d]|syslog5424_msg=up"#,
        ),
        (
            "CRONLOG",
            "May  1 01:02:03 gate CRON: (ann) CMD (sync)",
            "timestamp=May  1 01:02:03|logsource=gate|program=CRON|user=ann|action=CMD|message=sync",
        ),
        (
            "SYSLOGPAMSESSION",
            "May  1 01:02:03 gate su: pam_unix(su): session opened for user ann by bo",
            "timestamp=May  1 01:02:03|logsource=gate|program=su|message=pam_unix(su): session opened for user ann by bo|pam_module=pam_unix|pam_caller=su|pam_session_state=opened|username=ann|pam_by=bo",
        ),
    ] {
        let found = parse_with(&definitions, &format!("%{{{name}}}"), line);
        assert_eq!(found, Some(format!("{line}|{fields}")));
    }
}
