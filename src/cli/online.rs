//! `--online`: the online detector as a mode of the command.

use super::compile::MatcherOptions;
use super::messages::{Failure, Status};
use super::run::{Run, RunOptions};
use crate::report::online::EndFormat;
use crate::scan::online::OnlineSearch;
use crate::scan::stray_bytes::StrayBytes;

pub struct OnlineMode {
    pub run: RunOptions,
    pub matcher: MatcherOptions,
    /// The most matches reported for one input.
    pub limit: u64,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
    pub format: EndFormat,
}

impl OnlineMode {
    pub fn run(self) -> Result<Status, Failure> {
        let run = Run::start(self.run);
        let matcher = self.matcher.compile(run.input_len)?;
        let search = OnlineSearch {
            strays: StrayBytes::new(&matcher),
            matcher,
            demand: run.options.summary.report.demand(),
            limit: self.limit,
            hints: self.hints,
            sink: self.format,
        };
        Ok(self.matcher.patterns.hints.conclude(run.search(&search)?))
    }
}
