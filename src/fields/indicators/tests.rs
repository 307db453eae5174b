//! Lists as feeds spell them, the edges of tokens, and a comparison with a linear search.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::{ControlFlow, Range};

use fastrand::Rng;

use super::fuzz::fuzz;
use super::list::{IndicatorsBuilder, ListReport};
use super::search::Indicators;

const MD5: &str = "0123456789abcdef0123456789abcdef";

/// `MD5` in the list stands for that hash.
fn load(list: &str) -> (Indicators, ListReport) {
    let mut builder = IndicatorsBuilder::default();
    let report = builder.add_list(list.replace("MD5", MD5).lines().map(str::as_bytes));
    (builder.build(), report)
}

fn matches(indicators: &Indicators, text: &str, every_entry: bool) -> Vec<(Range<usize>, usize)> {
    let mut found = Vec::new();
    indicators.for_each_match(text.as_bytes(), every_entry, &mut |span, entry| {
        found.push((span, entry));
        ControlFlow::Continue(())
    });
    found
}

/// In `marked`, the tokens that match stand between `«` and `»`.
#[track_caller]
fn assert_finds(list: &str, marked: &str) {
    let (indicators, report) = load(list);
    assert_eq!(report.bad_lines, []);
    for case in marked.replace("MD5", MD5).split(" | ") {
        for padding in (0..130).chain(4040..4100) {
            let mut text = " ".repeat(padding) + &case.replace(['«', '»'], "");
            for (span, _) in matches(&indicators, &text, false).into_iter().rev() {
                text.insert(span.end, '»');
                text.insert(span.start, '«');
            }
            assert_eq!(&text[padding..], case, "after {padding} spaces");
        }
    }
}

/// Returns the notes.
#[track_caller]
fn assert_reads(list: &str, expected: &str) -> Vec<String> {
    let (indicators, report) = load(list);
    assert_eq!(report.bad_lines, []);
    let names = Vec::from_iter((0..report.entries).map(|entry| indicators.name(entry)));
    let names = String::from_utf8(names.join(&b' ')).unwrap();
    assert_eq!(names.replace(MD5, "MD5"), expected);
    report.notes
}

#[test]
fn an_ipv4_address_matches_as_a_whole_token() {
    assert_finds(
        "1.2.3.4",
        "«1.2.3.4» | 5.1.2.3.4 | 11.2.3.4 | 1.2.3.45 | 1.2.3.4.5 | v1.2.3.4 | 1.2.3.4x | \
        «1.2.3.4»:80 | ip=«1.2.3.4», | /«1.2.3.4»/ | «1.2.3.4»-1.2.3.9 | «1.2.3.4». | \
        ...«1.2.3.4»... | «001.002.003.004» | 0001.2.3.4 | 1.2.3.0004 | «::ffff:1.2.3.4» | \
        «::FFFF:102:304» | «0:0:0:0:0:ffff:1.2.3.4»:80 | 64:ff9b::«1.2.3.4» | ::102:304 | \
        a_«1.2.3.4»_b | ::ffff:1.2.3.45 | «1.2.3.4»:«1.2.3.4»",
    );
}

#[test]
fn an_ipv6_address_matches_in_any_spelling() {
    assert_finds(
        "::/0",
        "«2001:db8::1» | «2001:0DB8:0:0:0:0:0:0001» | [«::1»]:443 | «fe80::1»%eth0 | \
        addr:«2001:db8::1» | source:«2001:db8::1» | IPv6:«2001:db8::1» | addr:«::1» | \
        \"a\":«2001:db8::1» | «2001:db8::1»: refused | «2001:db8::1». | «2001:db8::». | \
        «2001:db8::1»:error | «2001:db8::1»:54321 | «1:2:3:4:5:6:7:8»:443 | «2001:db8::»/32 | \
        «64:ff9b::1.2.3.4»:80 | ip_«2001:db8::1»_x | 1.2.3.4:«2001:db8::1» | [«::»]:80 | \
        «::1»-«::2» | «::1»,«::2» | 01:02:03 | 00:1a:2b:3c:4d:5e | std::bad | a::bar | data::b | \
        my_a::b | a::b_c | x :: y | ::1x | 1:2:3:4:5:6:7:8:9:a | ::1.2.3.400 | ::ffff:1.2.3.4 | \
        Foo::Bad::Add | std::dec::a | a::b::cx",
    );
}

#[test]
fn a_domain_matches_with_its_subdomains() {
    assert_finds(
        "evil.com\n*.x.io\nбяка.рф\n_dmarc.a-b.example.",
        "«evil.com» | «a.EVIL.com» | user@«evil.com» | http://«evil.com»:80/ | «evil.com». | \
        not-evil.com | evil.com.au | evil.community | evil.com-login.net | a_evil.com | \
        “«evil.com»” | éevil.com | --«evil.com»-- | *.«evil.com» | «x.io» | ax.io | \
        «www.бяка.рф» | небяка.рф | «_dmarc.A-B.example» | a-b.example | «1.2.3.4.evil.com» | \
        «evil.com.evil.com» | a..«evil.com»..b",
    );
}

#[test]
fn a_hash_matches_as_a_whole_word() {
    assert_finds(
        "MD5\nMD5ABCDEF01\nevil.com",
        "«MD5» | md5=«MD5», | «MD5».exe | a_«MD5» | xMD5 | MD5x | MD50 | MD5MD5 | \
        «MD5abcdef01» | «0123456789ABCDEF0123456789ABCDEF» | «MD5».«evil.com»",
    );
}

#[test]
fn defanged_entries_and_urls_stand_for_their_hosts() {
    let list = "a[.]com\nb(.)com\nc{.}com\nd[DOT]com\n1.2.3[.]4\n2001:db8[:]:1\n\
        hxxp://u:p@e[.]com:81/x#y\n5.6.7.8:80\nhxxps[://][::2]/\nf.com/a\n9.9.9.9/a.exe";
    assert_finds(
        list,
        "«a.com» «b.com» «c.com» «d.com» «1.2.3.4» «2001:db8::1» «e.com» «5.6.7.8» «::2» \
        «f.com» «9.9.9.9»",
    );
    let (indicators, report) = load(list);
    assert_eq!(indicators.name(6), b"hxxp://u:p@e[.]com:81/x#y");
    assert!(matches!(&report.notes[..], [note] if note.ends_with("has 5, the first on line 7")));
    let kinds = "indicators: 3 IPv4, 2 IPv6, 6 domain and 0 hash entries";
    assert_eq!(indicators.describe(), kinds);
}

#[test]
fn plain_lists_and_tables_with_titles_need_no_note() {
    for (list, expected) in [
        ("", ""),
        ("Indicator\n\n 'a.com' \n\"::1\"", "a.com ::1"),
        (
            "; a\n// b\n1.2.3.0/24 ; X1, y\n::1 // z\na.com#b",
            "1.2.3.0/24 ::1 a.com",
        ),
        (
            "0.0.0.0 - 0.0.0.9\n127.0.0.1",
            "0.0.0.0 - 0.0.0.9 127.0.0.1",
        ),
        (
            "127.0.0.1\tlocalhost\nff02::1\tip6-allnodes\n0.0.0.0\ta.com b.com # c",
            "a.com b.com",
        ),
        (
            "source,ioc_value,ioc_type\nfeed.example.org,a.com,domain",
            "a.com",
        ),
        (
            "# a, b\n# \"id\",\"ioc\",\"reporter\"\n\"1\", \"a.com\", \"b.org\"",
            "a.com",
        ),
        (
            "file_name;md5;SHA-256\ninvoice.exe;MD5;MD5MD5\nb.exe;n/a;MD5MD5",
            "MD5 MD5MD5 MD5MD5",
        ),
        (
            "notes\tIPv4\n\t1.2.3.4\na, b, c\t5.6.7.8",
            "1.2.3.4 5.6.7.8",
        ),
        (
            "start_ip,end_ip,owner\n1.0.0.0,1.0.0.9,x",
            "1.0.0.0-1.0.0.9",
        ),
        (
            "notes,domain\n\"a \"\"b\"\",\n# c\nd\",a.com\ne,b.com\n,",
            "a.com b.com",
        ),
        (
            "# Start\tEnd\tCount\n001.0.0.0\t001.0.0.255\t7",
            "001.0.0.0-001.0.0.255",
        ),
        ("notes;ip\n;1.2.3.4\n; a comment", "1.2.3.4"),
    ] {
        assert_eq!(assert_reads(list, expected), [""; 0], "{list}");
    }
}

#[test]
fn a_guess_at_the_columns_is_noted() {
    for (list, expected, noted) in [
        ("1.2.3.4\t5\n5.6.7.8\t2", "1.2.3.4 5.6.7.8", "from column 1"),
        ("invoice.exe,MD5,MD5MD5", "MD5 MD5MD5", "from columns 2, 3"),
        (
            "feed.org,a.com\nfeed.org,b.com",
            "a.com b.com",
            "column 1 may hold",
        ),
        ("when,what\ntoday,a.com", "a.com", "from column 2 (what)"),
        (
            "ioc,seen_at\na.com,b.com",
            "a.com",
            "column 2 (seen_at) may hold",
        ),
    ] {
        let notes = assert_reads(list, expected);
        assert!(notes.iter().any(|note| note.contains(noted)), "{notes:?}");
    }
}

#[test]
fn malformed_entries_are_bad_lines() {
    let entries = "1.2.3.400|10.0.0.0/33|10.0.0.0/|1.0.0.9-1.0.0.1|1.0.0.1-9|word|1.2.3|1.2.3.x|\
        a@b.com|a..com|*.com|a.*.com|::g|MD50|a.com b.com|1.2.3.4 a.com|1.2.3.4:99999|http://";
    for entry in entries.split('|') {
        let (_, report) = load(&format!("# a\n{entry}\n::1"));
        assert_eq!((report.entries, report.bad_count), (1, 1), "{entry}");
        assert_eq!(report.bad_lines[0].0, 2);
    }
    let (_, report) = load("ip,notes\n1.2.3.400,a\n,b\n::1,\"c\n::2,\"d\"");
    let expected = [
        (
            2,
            "'1.2.3.400': an IPv4 address is four numbers from 0 to 255",
        ),
        (3, "',b': the indicator's cell is empty"),
        (4, "'::1,\"c': a quote is not closed"),
    ];
    assert_eq!(
        report.bad_lines,
        expected.map(|(line, cause)| (line, cause.to_owned()))
    );
    assert_eq!(report.entries, 1);
    let (_, report) = load(&("x".repeat(999) + "\n").repeat(30));
    assert_eq!((report.bad_count, report.bad_lines.len()), (30, 20));
    assert!(report.bad_lines[0].1.len() < 150);
}

enum Listed {
    Range(IpAddr, IpAddr),
    Name(String),
}

fn number(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// Near one of a few places, so that blocks overlap and reach the ends of the address space.
fn random_address(random: &mut Rng, is_ipv4: bool) -> IpAddr {
    let base = random.choice([0, u128::MAX, u128::MAX / 7]).unwrap();
    let bits = base ^ random.u128(..1 << 20) >> random.u32(..20);
    match is_ipv4 {
        true => Ipv4Addr::from_bits(bits as u32).into(),
        false => Ipv6Addr::from_bits(bits.max(1)).into(),
    }
}

fn random_name(random: &mut Rng) -> String {
    if random.u8(..4) == 0 {
        return format!("{MD5}{:08x}", random.u8(..20));
    }
    let labels = ["ab", "AB", "c-ab", "é", "longer0label"];
    let len = random.usize(2..5);
    Vec::from_iter((0..len).map(|_| random.choice(labels).unwrap())).join(".")
}

/// The entries that hold `token`, most specific first.
fn linear_search(list: &[Listed], token: &str) -> Vec<usize> {
    let address = token.parse::<IpAddr>().map(|it| it.to_canonical()).ok();
    let host = format!(".{token}").to_ascii_lowercase();
    let size = |listed: &Listed| match listed {
        Listed::Range(first, last) => (first..=last)
            .contains(&&address?)
            .then(|| number(*last) - number(*first)),
        Listed::Name(name) => Some(host.strip_suffix(name)?.len() as u128),
    };
    let sizes = list.iter().map(size).zip(0..);
    let mut found = Vec::from_iter(sizes.filter_map(|(size, entry)| Some((size?, entry))));
    found.sort_unstable();
    found.into_iter().map(|(_, entry)| entry).collect()
}

#[test]
fn the_search_agrees_with_a_linear_search() {
    let mut random = Rng::with_seed(1);
    let mut hits = 0;
    for _ in 0..150 {
        let (mut list, mut lines) = (Vec::new(), String::new());
        let kinds = [random.u8(..3), random.u8(..3), random.u8(..3)];
        for _ in 0..random.usize(1..60) {
            let kind = random.choice(kinds).unwrap();
            let mut ends = [(); 2].map(|()| random_address(&mut random, kind == 0));
            ends.sort_unstable();
            if kind == 2 {
                let name = random_name(&mut random);
                list.push(Listed::Name(format!(".{name}").to_ascii_lowercase()));
                lines += &format!("{name}\n");
            } else if number(ends[1]) - number(ends[0]) < 1 << 20 || random.u8(..20) == 0 {
                list.push(Listed::Range(ends[0], ends[1]));
                lines += &format!("{}-{}\n", ends[0], ends[1]);
            } else {
                list.push(Listed::Range(ends[0], ends[0]));
                lines += &format!("{}\n", ends[0]);
            }
        }
        let (indicators, report) = load(&lines);
        assert_eq!(report.entries, list.len());

        let (mut text, mut best, mut every) = (String::new(), Vec::new(), Vec::new());
        for _ in 0..400 {
            let is_ipv4 = random.bool();
            let token = match (random.u8(..3), random_address(&mut random, is_ipv4)) {
                (0, _) => random_name(&mut random),
                (1, IpAddr::V4(address)) => address.to_ipv6_mapped().to_string(),
                (1, IpAddr::V6(address)) => {
                    address.segments().map(|it| format!("{it:04X}")).join(":")
                }
                (_, address) => address.to_string(),
            };
            let span = text.len()..text.len() + token.len();
            let mut entries = linear_search(&list, &token);
            best.extend(entries.first().map(|&entry| (span.clone(), entry)));
            entries.sort_unstable();
            every.extend(entries.into_iter().map(|entry| (span.clone(), entry)));
            text += &token;
            text += random
                .choice([" ", "\n", ",", ". ", ": ", "/", "] x=[", " at:"])
                .unwrap();
        }
        assert_eq!(matches(&indicators, &text, false), best);
        let mut found = matches(&indicators, &text, true);
        found.sort_by_key(|(span, entry)| (span.start, *entry));
        assert_eq!(found, every);
        fuzz(format!("{lines}\0 {text}").as_bytes());
        hits += best.len();
    }
    assert!(hits > 10_000, "{hits}");
}

#[test]
fn long_runs_take_linear_time() {
    let (indicators, _) = load("0.0.0.0/0\n::/0\nb.a.aa\nMD5");
    for unit in [
        ".", ":", "a", "1.", "aa.", "a.aa.", "a::", "ffff:", "é.", "1::1.",
    ] {
        assert_eq!(
            matches(&indicators, &unit.repeat(100_000), true),
            [],
            "{unit}"
        );
    }
}

#[test]
fn mutated_lists_and_texts_cause_no_panic() {
    let text =
        "1.2.3.4:80 [2001:db8::1%e]\nwww.é.evil.com. ::ffff:1.2.3.4 a:::1\nMD5.evil.com-1.2.3.4";
    let lists = [
        "1.2.3.4/8, ::/0\n::1-::9\n0.0.0.0 evil.com\nhxxp://é[.]evil[.]com/ ; a\nMD5\n::/0",
        "# start,end,ioc\n1.0.0.0,2.0.0.0,\"evil.com\"\n::,ffff::, \"MD5\n\"",
    ];
    let mut random = Rng::with_seed(1);
    for round in 0..4000 {
        let sample = format!("{}\0{text}", lists[round % 2]).replace("MD5", MD5);
        let mut input = sample.into_bytes();
        for _ in 0..random.usize(..8) {
            let (from, to) = (random.usize(..input.len()), random.usize(..input.len()));
            let piece = match random.u8(..4) {
                0 => vec![random.u8(..)],
                _ => input[from..input.len().min(from + random.usize(..6))].to_vec(),
            };
            input.splice(to..to + random.usize(..2), piece);
        }
        fuzz(&input);
    }
}
