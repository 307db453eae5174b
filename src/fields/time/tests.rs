//! Tests of the time layer through its public items. They use no time zone database.

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::fuzz::fuzz;
use super::{Time, TimeFormat, TimeReader, TimeWindow};

const NOW: &str = "2025-06-15T12:00:00Z";

/// Lines, and their times in UTC when the local zone is Central European.
const LINES: &[(&str, &str)] = &[
    ("2025-03-14T01:02:03Z", "2025-03-14T01:02:03"),
    (
        "2025-03-14t01:02:03.1234567891z",
        "2025-03-14T01:02:03.123456789",
    ),
    ("2025-03-14 01:02", "2025-03-14T00:02:00"),
    ("2025/3/4  1:02:03,5 up", "2025-03-04T00:02:03.5"),
    ("2025-03-14\t01:02:03\tup", "2025-03-14T00:02:03"),
    ("2025-03-14T01:02:03-05", "2025-03-14T06:02:03"),
    ("2025-03-14 01:02:03 +05:45 up", "2025-03-13T19:17:03"),
    ("2025-03-14 01:02:03 UTC [7]", "2025-03-14T01:02:03"),
    ("2025-03-14 01:02:03 GMT+2", "2025-03-13T23:02:03"),
    ("2025-03-14 01:02:03 - INFO", "2025-03-14T00:02:03"),
    ("2025-03-14 01:02:03 -1234 ms", "2025-03-14T00:02:03"),
    ("2025-03-14 01:02:03 -1000 ms", "2025-03-14T00:02:03"),
    ("2025-03-14 01:02:03 -10 degrees", "2025-03-14T00:02:03"),
    ("2025-03-14 12:00-13:00", "2025-03-14T11:00:00"),
    ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59"),
    ("2025-03-30 02:30:00 skipped", "2025-03-30T01:30:00"),
    ("2025-10-26 02:30:00 repeated", "2025-10-26T00:30:00"),
    ("2025-10-26 03:00:00", "2025-10-26T02:00:00"),
    (
        "id 20250314T010203Z then 2020-01-01 00:00",
        "2025-03-14T01:02:03",
    ),
    (
        "2025-02-30 01:02:03 then 2025-03-14 01:02:03Z",
        "2025-03-14T01:02:03",
    ),
    (
        "a.log.2025-01-01_00:00:00 2025-03-14_01:02:03",
        "2025-03-14T00:02:03",
    ),
    ("20250314-1:2:3:45|step", "2025-03-14T00:02:03.045"),
    ("[2025-03-14 01:02:03:456 main]", "2025-03-14T00:02:03.456"),
    ("<13>Mar  4 01:02:03 2001:db8::1 up", "2025-03-04T00:02:03"),
    ("Mar 14 01:02:03 2048 bytes", "2025-03-14T00:02:03"),
    ("Mar 14 01:02:03 EST-1 up", "2025-03-14T00:02:03"),
    ("Mar 14 01:02:03 pm-host up", "2025-03-14T00:02:03"),
    ("Jun 17 14:00:00 last of this year", "2025-06-17T12:00:00"),
    ("Jun 17 14:00:01 first of last year", "2024-06-17T12:00:01"),
    ("Feb 29 01:02:03", "2024-02-29T00:02:03"),
    ("Sat Mar 14 01:02:03 PDT 2020", "2020-03-14T08:02:03"),
    ("Sat Mar 14 01:02:03 IST 2020", "2020-03-14T00:02:03"),
    ("March 14, 2025 12:02:03 AM", "2025-03-13T23:02:03"),
    (
        "::1 - - [14/Mar/2025:01:02:03 -0700] up",
        "2025-03-14T08:02:03",
    ),
    ("14-Mar 01:02 backup", "2025-03-14T00:02:00"),
];

fn zone() -> TimeZone {
    TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap()
}

fn utc(text: &str) -> Time {
    let time: Timestamp = format!("{text}Z").parse().unwrap();
    time.as_nanosecond() as Time
}

fn reader(format: Option<&str>) -> TimeReader {
    let format = format.map(|format| TimeFormat::parse(format).unwrap());
    TimeReader::new(format, zone(), NOW.parse().unwrap())
}

fn window(since: Option<&str>, until: Option<&str>) -> Result<TimeWindow, String> {
    TimeWindow::parse(since, until, NOW.parse().unwrap(), zone())
}

#[test]
fn reads_lines_at_any_alignment() {
    let mut reader = reader(None);
    for (line, time) in LINES {
        for indent in 0..40 {
            let line = " ".repeat(indent) + line;
            assert_eq!(reader.first_in(line.as_bytes()), Some(utc(time)), "{line}");
        }
    }
    assert_eq!(reader.first_in(b"9999-12-31 23:59:59"), Some(Time::MAX));
    assert_eq!(reader.first_in(b"0001-01-01T00:00:00Z"), Some(Time::MIN));
}

#[test]
fn takes_nothing_else_for_a_timestamp() {
    for line in [
        "",
        "2025-03-14",
        "2025-03-14-05:00",
        "took 01:02:03",
        "2025-13-01 01:02:03",
        "2025-02-29 01:02:03",
        "2025-03-14 24:00:00",
        "2025-03-14 01:02:61",
        "2025-03-14 01:02:034",
        "12025-03-14 01:02:03",
        "03/04/2025 01:02:03",
        "17/06/09 01:02:03",
        "14 Mar 25 01:02:03",
        "14-Mar-25 01:02:03",
        "Omar 14 01:02:03",
        "Mar 14 01:02 notes.txt",
        "03-04 01:02:03",
        "on 03-04 01:02:03.456",
        "10.1.2.3:8080",
        "00:11:22:33:44:55",
        "2001:10:11:12:13::1",
        "v1.2.3-10.11.12",
        "12345678 01:02:03",
        "1700000000",
    ] {
        assert_eq!(reader(None).first_in(line.as_bytes()), None, "{line}");
    }
}

#[test]
fn a_log_without_years_runs_across_new_year() {
    let mut reader = TimeReader::new(None, zone(), "2025-12-31T12:00:00Z".parse().unwrap());
    assert_eq!(
        reader.first_in(b"Dec 31 23:59:59"),
        Some(utc("2025-12-31T22:59:59"))
    );
    assert_eq!(
        reader.first_in(b"Jan  1 00:00:00"),
        Some(utc("2025-12-31T23:00:00"))
    );
    assert_eq!(
        reader.first_in(b"Jan  3 00:00:00"),
        Some(utc("2025-01-02T23:00:00"))
    );
}

#[test]
fn reads_back_what_jiff_writes() {
    let known = [
        "%FT%T%.f%:z",
        "%F %T,%3f",
        "%Y/%m/%d %T %z",
        "%Y%m%dT%H%M%S%z",
        "%F-%H.%M.%S.%6f",
        "%b %e %T",
        "%b %-d %T%.3f",
        "%b %d %Y %T",
        "[%d/%b/%Y:%T %z]",
        "[%d/%b/%Y:%T%.3f]",
        "[%a %b %d %T%.6f %Y]",
        "%a %b %e %T %Y %z",
        "I%m%d %T%.6f",
        "W%Y%m%d %T%.6f",
        "%a, %d %b %Y %T %z",
        "%d-%b-%Y %T%.3f",
        "%d %b %T%.3f",
        "%B %-d, %Y %-I:%M:%S %p",
        "%m-%d %T%.3f",
    ];
    let custom = [
        "%d/%m/%Y %T",
        "%y%m%d %H%M%S",
        "[%m.%d %T]",
        "%s",
        "%s.%6f",
        "%Y.%j %T",
        "%j %T",
        "%m/%d/%y %I:%M:%S%.f %p %z",
        "%e %B %Y, %Hh%M:%S,%3f %:z",
    ];
    let known = known.map(|form| (form, None));
    let mut random = fastrand::Rng::with_seed(1);
    for (form, format) in known
        .into_iter()
        .chain(custom.map(|form| (form, Some(form))))
    {
        for _ in 0..200 {
            let unit = [
                ("%.f", 1),
                ("6f", 1000),
                ("3f", 1_000_000),
                ("", 1_000_000_000),
            ];
            let (_, unit) = unit.iter().find(|(mark, _)| form.contains(mark)).unwrap();
            let time =
                random.i64(utc("1981-01-01T00:00:00")..utc("2060-01-01T00:00:00")) / unit * unit;
            let instant = Timestamp::from_nanosecond(time.into()).unwrap();
            let written = instant.to_zoned_datetime(match form.contains('z') {
                true => Offset::from_seconds(random.i32(-48..=56) * 900)
                    .unwrap()
                    .to_time_zone(),
                false => zone(),
            });
            let expected = match form.contains("%s") {
                true => instant,
                false => written
                    .time_zone()
                    .to_timestamp(written.datetime())
                    .unwrap(),
            };
            let expected = Some(expected.as_nanosecond() as Time);
            let file_date = instant + SignedDuration::from_hours(random.i64(-40..360 * 24));
            let format = format.map(|format| TimeFormat::parse(format).unwrap());
            let mut reader = TimeReader::new(format, zone(), file_date);
            let text = written.strftime(form).to_string();
            assert_eq!(reader.of_value(text.as_bytes()), expected, "{text}");
            let prefix = if form.starts_with("%m-") {
                ""
            } else {
                "10.0.0.1:80 - "
            };
            let line = format!("{prefix}{text} done at 2001-01-01 00:00:00");
            assert_eq!(reader.first_in(line.as_bytes()), expected, "{line}");
        }
    }
}

#[test]
fn reads_epoch_numbers_exactly() {
    for (value, time) in [
        ("1700000000", Some(1_700_000_000_000_000_000)),
        ("1700000000.123", Some(1_700_000_000_123_000_000)),
        ("1700000000123.5", Some(1_700_000_000_123_500_000)),
        ("1700000000123456", Some(1_700_000_000_123_456_000)),
        ("1700000000123456789", Some(1_700_000_000_123_456_789)),
        ("1.7000000001e9", Some(1_700_000_000_100_000_000)),
        ("1.7000000001234567891E+09", Some(1_700_000_000_123_456_789)),
        ("12", None),
        ("0.25", None),
        ("250000000", None),
        ("20250314010203", None),
        ("9999999999999999999", None),
        ("1700000000 ms", None),
        ("before 2025-03-14 01:02:03", None),
    ] {
        assert_eq!(reader(None).of_value(value.as_bytes()), time, "{value}");
    }
}

#[test]
fn a_format_is_all_that_is_recognised() {
    for (format, line, time) in [
        ("%d.%m.%Y", "on 14.03.2025", Some("2025-03-13T23:00:00")),
        (
            "%d.%m.%Y",
            "114.03.2025 x14.03.2025 14.03.20255 30.02.2025",
            None,
        ),
        ("%d.%m.%Y", "2025-03-14 01:02:03", None),
        ("%d.%m.%Y", "version 1.2.3", None),
        ("%d.%m. %R", "29.02. 1:02", Some("2024-02-29T00:02:00")),
        (
            "%F %H:%M:%S.%f",
            "2025-03-14 01:02:03.5",
            Some("2025-03-14T00:02:03.5"),
        ),
        (
            "%F %H:%M:%S,%f",
            "2025-03-14 01:02:60,25",
            Some("2025-03-14T00:02:59.25"),
        ),
        (
            "%F %T%.f%z",
            "2025-03-14 01:02:03Z",
            Some("2025-03-14T01:02:03"),
        ),
        (
            "%T %Z %D",
            "01:02:03 GMT 03/14/25",
            Some("2025-03-14T01:02:03"),
        ),
        (
            "%T %Z %D",
            "01:02:03 IST 03/14/25",
            Some("2025-03-14T00:02:03"),
        ),
        (
            "%s",
            "job 42 at 1700000000.5",
            Some("2023-11-14T22:13:20.5"),
        ),
        (
            "audit(%s.%f:",
            "audit(1700000000.250:7)",
            Some("2023-11-14T22:13:20.25"),
        ),
    ] {
        let read = reader(Some(format)).first_in(line.as_bytes());
        assert_eq!(read, time.map(utc), "{format} in {line}");
    }
    for (format, cause) in [
        ("", "no date"),
        ("%T", "no date"),
        ("%Y-%m", "no date"),
        ("%F %K", "`K`"),
        ("%F %", "%"),
    ] {
        let error = TimeFormat::parse(format).err().unwrap();
        assert!(error.contains(cause), "{format}: {error}");
    }
}

#[test]
fn an_absolute_bound_divides_time_at_its_instant() {
    for (bound, time) in [
        ("2025-03-14", "2025-03-13T23:00:00"),
        ("2025-03-14 9:05", "2025-03-14T08:05:00"),
        ("2025-03-14T09:05:01.5-02:00", "2025-03-14T11:05:01.5"),
        ("[14/Mar/2025:01:02:03 +0000]", "2025-03-14T01:02:03"),
        ("Fri, 14 Mar 2025 01:02:03 GMT", "2025-03-14T01:02:03"),
        ("Dec 24 01:02:03", "2024-12-24T00:02:03"),
        ("now", "2025-06-15T12:00:00"),
        ("1h30m", "2025-06-15T10:30:00"),
        ("1w3d90s", "2025-06-05T11:58:30"),
        ("@0", "1970-01-01T00:00:00"),
        ("@1700000000500", "2023-11-14T22:13:20.5"),
        ("1700000000", "2023-11-14T22:13:20"),
    ] {
        let around = |mut window: TimeWindow| [-1, 0].map(|step| window.holds(utc(time) + step));
        assert_eq!(
            around(window(Some(bound), None).unwrap()),
            [false, true],
            "{bound}"
        );
        assert_eq!(
            around(window(None, Some(bound)).unwrap()),
            [true, false],
            "{bound}"
        );
    }
}

#[test]
fn a_time_of_day_holds_on_any_day() {
    // The hours of the day, in UTC, that are kept.
    for (since, until, day, hours) in [
        (Some("14:00"), Some("16:00"), "2025-01-10", &[13, 14][..]),
        (Some("14:00"), Some("16:00"), "2025-07-10", &[12, 13]),
        (Some("23:00Z"), Some("2:00Z"), "2025-01-10", &[0, 1, 23]),
        (
            Some("14:00+02:00"),
            Some("13:00:01Z"),
            "2025-01-10",
            &[12, 13],
        ),
        (Some("14:00"), Some("14:00"), "2025-01-10", &[]),
        (Some("2:00"), Some("3:00"), "2025-10-26", &[0, 1]),
        (Some("22:00"), None, "2025-01-10", &[21, 22]),
        (None, Some("2:00"), "1960-01-10", &[0, 23]),
        (
            Some("2025-01-10 12:00"),
            Some("14:00"),
            "2025-01-10",
            &[11, 12, 23],
        ),
    ] {
        let mut window = window(since, until).unwrap();
        let kept = (0..24).filter(|hour| window.holds(utc(&format!("{day}T{hour:02}:00:00"))));
        assert_eq!(Vec::from_iter(kept), hours, "{since:?} to {until:?}");
    }
}

#[test]
fn refuses_bad_bounds() {
    for bound in [
        "",
        "15",
        "m",
        "15é",
        "1h30",
        "-1h",
        "25:00",
        "14:00 x",
        "2025-02-30",
        "2025-03-14x",
        "2025-03-14 01:02:03 x",
        "03/04/2025",
        "@",
    ] {
        let error = window(None, Some(bound)).err().unwrap();
        assert!(
            error.starts_with(&format!("--until '{bound}': ")),
            "{error}"
        );
    }
    let error = window(Some("1h"), Some("2h")).err().unwrap();
    assert!(error.starts_with("--since '1h': it is later than --until '2h'"));
}

#[test]
fn survives_mutated_samples() {
    let firsts = [
        "%F %T%.f %z",
        "%b %e %I:%M:%S %p %Z",
        "%s.%f",
        "%y%j",
        "1h30m",
        "14:00Z",
        "@1.7e9",
    ];
    let alphabet = b"0123456789 :-+/.,%TZesfz\n\xff";
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..5000 {
        let mut line = || LINES[random.usize(..LINES.len())].0;
        let lines = [line(), line()].join("\n");
        let mut input = format!("{}\n{lines}", random.choice(firsts).unwrap()).into_bytes();
        for _ in 0..random.usize(..5) {
            let at = random.usize(..input.len());
            let byte = *random.choice(alphabet).unwrap();
            match random.u8(..3) {
                0 => input[at] = byte,
                1 => input.insert(at, byte),
                _ => drop(input.remove(at)),
            }
        }
        fuzz(&input);
    }
}
