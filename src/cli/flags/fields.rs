//! The flags that select lines by their fields and their time.

use std::ffi::OsString;

use clap::Args;

#[derive(Debug, Default, Args)]
#[group(skip)]
pub struct FieldFlags {
    /// Search only the decoded value at this dotted PATH of JSON or logfmt lines; repeatable
    #[arg(long, value_name = "PATH")]
    pub key: Vec<OsString>,

    /// Select only lines whose group or key NAME meets this; OP is = != < <= > >= ~ !~ or in; repeatable
    #[arg(long = "where", value_name = "NAME OP VALUE")]
    pub conditions: Vec<String>,

    /// Select only lines from TIME on: a date, a date and time, a time of any day, or an age such as 15m
    #[arg(long, value_name = "TIME")]
    pub since: Option<String>,

    /// Select only lines before TIME
    #[arg(long, value_name = "TIME")]
    pub until: Option<String>,

    /// How the lines spell their time, as for strftime [default: the usual forms]
    #[arg(long, value_name = "FORMAT")]
    pub time_format: Option<String>,
}

impl FieldFlags {
    pub fn has_window(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    /// Whether these flags select lines, so that a pattern is easily forgotten.
    pub fn select(&self) -> bool {
        self.has_window() || !self.key.is_empty() || !self.conditions.is_empty()
    }
}
