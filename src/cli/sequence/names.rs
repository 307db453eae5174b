//! `--ids` and `--header`: reads what they ask for, and tells of the names that were never seen.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::cli::messages::Failure;
use crate::input::{self, hint::NO_END_MARKER, list::List};
use crate::matcher::MatcherBuilder;
use crate::sequence::names::{NameList, WantedNames};

pub struct NameOptions {
    /// The files of names.
    pub lists: Vec<PathBuf>,
    pub header_patterns: Vec<OsString>,
    /// What those mean.
    pub builder: MatcherBuilder,
}

impl NameOptions {
    /// `warn` is told of a list that may be cut short.
    pub fn read(
        &self,
        reading: &input::InputOptions,
        warn: impl Fn(String),
    ) -> Result<WantedNames, Failure> {
        let (mut wanted, mut lists) = (WantedNames::default(), Vec::new());
        for path in &self.lists {
            let list = List::read(path, reading)
                .map_err(|error| Failure::in_file(path.display(), &error))?;
            if list.flaws.lacks_end_marker {
                warn(format!("{}: warning: {NO_END_MARKER}", path.display()));
            }
            lists.push(list);
        }
        if !lists.is_empty() {
            let too_long =
                || Failure::new(format!("{}: the names take over 2 GiB", self.list_names()));
            wanted.list =
                Some(NameList::new(lists.iter().flat_map(List::lines)).ok_or_else(too_long)?);
        }
        if !self.header_patterns.is_empty() {
            // As in grep, a line break separates patterns.
            let lines = (self.header_patterns.iter())
                .flat_map(|text| text.as_encoded_bytes().split(|&byte| byte == b'\n'));
            wanted.header = Some(
                self.builder
                    .build(lines)
                    .map_err(|error| Failure::new(format!("--header: {error}")))?,
            );
        }
        Ok(wanted)
    }

    /// What to say after all input has been read, if some names were in none of it.
    pub fn about_unseen(&self, wanted: &WantedNames) -> Option<String> {
        let list = wanted.list.as_ref()?;
        let (file, all) = (self.list_names(), list.count());
        if all == 0 {
            return Some(format!("{file}: no name is listed"));
        }
        let first = String::from_utf8_lossy(list.unseen().next()?);
        Some(match list.unseen().count() {
            1 => format!("{file}: 1 of {all} listed names was never seen: {first}"),
            unseen => {
                format!("{file}: {unseen} of {all} listed names were never seen, such as {first}")
            }
        })
    }

    fn list_names(&self) -> String {
        Vec::from_iter(self.lists.iter().map(|path| path.to_string_lossy())).join(", ")
    }
}
