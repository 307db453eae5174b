//! A timestamp as it is written, before a missing year or zone is supplied.

/// Nanoseconds since the Unix epoch. Times before 1678 or after 2261 may be saturated.
pub type Time = i64;

pub const SECOND: Time = 1_000_000_000;
pub const SECONDS_PER_DAY: i64 = 86_400;

pub fn saturated(nanoseconds: i128) -> Time {
    nanoseconds.clamp(Time::MIN.into(), Time::MAX.into()) as Time
}

/// A date that may not exist, such as February 30.
#[derive(Clone, Copy, PartialEq)]
pub struct Day {
    pub year: Option<i16>,
    /// Without a month, `day` counts from the start of the year.
    pub month: Option<i8>,
    pub day: i16,
}

impl Day {
    /// The numbers have at most four, two and two digits.
    pub fn new(year: Option<u32>, month: u32, day: u32) -> Day {
        Day {
            year: year.map(|year| year as i16),
            month: Some(month as i8),
            day: day as i16,
        }
    }
}

/// A valid time of day.
#[derive(Clone, Copy)]
pub struct Clock {
    /// Since midnight.
    pub seconds: u32,
    pub nanoseconds: u32,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

impl Clock {
    /// A leap second counts as the second before it, so that it stays in its day.
    pub fn new(hour: u32, minute: u32, second: u32, nanoseconds: u32) -> Option<Clock> {
        (hour < 24 && minute < 60 && second <= 60).then(|| Clock {
            seconds: hour * 3600 + minute * 60 + second.min(59),
            nanoseconds,
            offset: None,
        })
    }
}
