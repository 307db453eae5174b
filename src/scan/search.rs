//! What line search, sequence search and the online detector have in common: each takes one opened
//! input, writes its results, and says what they came to.

use std::pin::Pin;

use super::distinct::DistinctTotals;
use super::outcome::Outcome;
use super::output::{Output, WriteError};
use crate::input::{Input, Stop};

/// What is done with each input.
pub trait InputSearch: Sync {
    /// What `--stats` calls the things that are found.
    fn found(&self) -> &'static str;

    fn pattern_count(&self) -> usize;

    /// The pattern's name, or else its text.
    fn pattern_name(&self, pattern: usize) -> &[u8];

    /// The engine and its size, in words.
    fn describe(&self) -> String;

    fn demand(&self) -> Demand;

    /// The byte that ends a line, unless the search knows no lines.
    fn terminator(&self) -> Option<u8>;

    /// The counts of `--distinct` in all inputs so far.
    fn distinct(&self) -> Option<&DistinctTotals> {
        None
    }

    /// Searches `input`. Its faults become notes to `output`.
    fn search<'s>(
        &'s self,
        input: Input<'s>,
        task: Task<'s>,
        output: &'s mut dyn Output,
    ) -> Searching<'s>;
}

/// The search of one input. It does nothing until it is run; see [`super::pause`].
pub type Searching<'s> = Pin<Box<dyn Future<Output = Result<Outcome, WriteError>> + 's>>;

/// How much the caller wants to know of what an input holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// Each find goes to the search's sink.
    Each,
    /// How many finds each pattern has.
    Tally,
    /// How many there are.
    Count,
    /// Whether there is any.
    First,
}

impl Demand {
    /// The most finds that are needed, of at most `limit`.
    pub fn limit(self, limit: u64) -> u64 {
        match self {
            Self::First => limit.min(1),
            _ => limit,
        }
    }
}

/// Told the length of each chunk searched, and whether that is its length on disk too.
pub type Tick<'a> = &'a (dyn Fn(u64, bool) + Sync);

/// How one input is to be searched.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub name: Name<'a>,
    /// The most threads to use; 0 means one for each core.
    pub threads: usize,
    /// Ends the search of a file early. A live stream watches it too, and ends itself.
    pub stop: Option<&'a Stop>,
    pub progress: Tick<'a>,
}

/// Says what is printed once an input has been searched, such as its count or its name.
pub trait SummarySink: Sync {
    fn of_input(&self, search: &dyn InputSearch, name: Name<'_>, outcome: &Outcome) -> Vec<u8>;
}

/// What an input is called.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub path: &'a [u8],
    /// Whether it comes before each line and count.
    pub is_shown: bool,
}

impl Name<'_> {
    /// For messages.
    pub fn display(&self) -> String {
        String::from_utf8_lossy(self.path).into()
    }
}

/// Whether any of `texts` holds a control character, which a name in a table must not.
pub fn any_control_character(texts: &[&[u8]]) -> bool {
    let has_one = |text: &&[u8]| {
        text.iter()
            .fold(false, |any, byte| any | byte.is_ascii_control())
    };
    texts.iter().any(has_one)
}
