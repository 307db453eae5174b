//! `--online`: the online detector as a mode of the command.

use super::compile::MatcherOptions;
use super::messages::{Failure, Status};
use super::run::{Run, RunOptions};
use crate::report::online::EndFormat;
use crate::scan::online::OnlineSearch;
use crate::scan::search::any_control_character;
use crate::scan::stray_bytes::StrayBytes;

pub struct OnlineMode {
    pub run: RunOptions,
    pub matcher: MatcherOptions,
    /// The most matches reported for one input.
    pub limit: u64,
    /// Whether input that seems to be in another encoding earns a hint.
    pub hints: bool,
    pub finds_starts: bool,
    pub format: EndFormat,
}

impl OnlineMode {
    pub fn run(mut self) -> Result<Status, Failure> {
        let run = Run::start(self.run);
        let (matcher, reports) = self.matcher.compile_rules(run.input_len, true)?;
        if let Err(error) = matcher.try_stream() {
            let name = String::from_utf8_lossy(matcher.pattern_name(error.pattern().unwrap_or(0)));
            return Err(Failure::new(format_args!(
                "--online: rule '{name}': {error}"
            )));
        }
        if let EndFormat::Text(_, has_odd_names) = &mut self.format {
            let patterns = matcher.patterns();
            *has_odd_names =
                any_control_character(&[patterns.names.bytes(), patterns.texts.bytes()]);
        }
        let search = OnlineSearch {
            strays: StrayBytes::new(&matcher),
            matcher,
            reports,
            demand: run.options.summary.report.demand(),
            finds_starts: self.finds_starts,
            limit: self.limit,
            hints: self.hints,
            sink: self.format,
        };
        Ok(self.matcher.patterns.hints.conclude(run.search(&search)?))
    }
}
