//! Which flags were given and where, by the names that a user would type: `--count`, or `-I`
//! where there is no long name.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

/// The flags on the command line, but for those that a later one overrode.
#[derive(Debug, Default)]
pub struct Given(Vec<GivenFlag>);

#[derive(Debug)]
pub struct GivenFlag {
    pub name: String,
    short: Option<char>,
    positions: Vec<usize>,
}

impl Given {
    pub(super) fn new(command: &Command, matches: &ArgMatches) -> Self {
        let given = |flag: &Arg| {
            let id = flag.get_id().as_str();
            (matches.value_source(id)? == ValueSource::CommandLine).then_some(())?;
            Some(GivenFlag {
                name: match flag.get_long() {
                    Some(long) => format!("--{long}"),
                    None => format!("-{}", flag.get_short()?),
                },
                short: flag.get_long().and(flag.get_short()),
                positions: matches.indices_of(id).into_iter().flatten().collect(),
            })
        };
        Self(command.get_arguments().filter_map(given).collect())
    }

    /// In the order of the help.
    pub fn iter(&self) -> impl Iterator<Item = &GivenFlag> {
        self.0.iter()
    }

    /// The first of `names` that was given.
    pub fn any(&self, names: &[&str]) -> Option<&GivenFlag> {
        (names.iter()).find_map(|name| self.iter().find(|flag| flag.name == *name))
    }

    /// Where each value of a flag stood, for flags whose order among each other matters.
    pub fn positions(&self, name: &str) -> impl Iterator<Item = usize> {
        let positions = self.any(&[name]).map(|flag| &flag.positions);
        positions.into_iter().flatten().copied()
    }
}

impl GivenFlag {
    /// Both names of the flag, since we cannot tell which was typed.
    pub fn spelling(&self) -> String {
        match self.short {
            Some(short) => format!("-{short} ({})", self.name),
            None => self.name.clone(),
        }
    }
}
