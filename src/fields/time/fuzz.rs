//! Drives the parsers of formats, timestamps and bounds with arbitrary bytes. None may panic.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::format::TimeFormat;
use super::reader::TimeReader;
use super::stamp::Time;
use super::window::TimeWindow;

/// Each line of `input` is read as a log's line and as a bound, and the first also as a format.
pub fn fuzz(input: &[u8]) {
    let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    let now = [
        Timestamp::constant(1_750_000_000, 0),
        Timestamp::MIN,
        Timestamp::MAX,
    ][input.len() % 3];
    let lines = || input.split(|&byte| byte == b'\n');
    let first = String::from_utf8_lossy(lines().next().unwrap_or_default());
    let mut times = vec![Time::MIN, 0, Time::MAX];
    for format in [None, TimeFormat::parse(&first).ok()] {
        let new_reader = || TimeReader::new(format.clone(), zone.clone(), now);
        let mut reader = new_reader();
        for line in lines() {
            let time = reader.first_in(line);
            assert_eq!(time, new_reader().first_in(line), "earlier lines matter");
            let value = reader.of_value(line);
            assert!(time.is_none() || value.is_none() || time == value);
            times.extend(time.or(value).filter(|_| times.len() < 16));
        }
    }
    for line in lines() {
        let bound = String::from_utf8_lossy(line);
        let window = |since, until| TimeWindow::parse(since, until, now, zone.clone());
        let (Ok(mut since), Ok(mut until)) =
            (window(Some(&bound), None), window(None, Some(&bound)))
        else {
            continue;
        };
        let mut both = window(Some(&first), Some(&bound));
        for &time in &times {
            assert_ne!(since.holds(time), until.holds(time));
            if let Ok(both) = &mut both {
                assert!(!both.holds(time) || first != bound);
            }
        }
    }
}
