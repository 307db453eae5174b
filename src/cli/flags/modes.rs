//! The flags for live streams, and for looking at patterns.

use clap::Args;

use crate::cli::analysis::View;

#[derive(Debug, Default, Args)]
pub struct LiveFlags {
    /// Read bytes without lines, and print END<TAB>NAME as soon as any match ends
    #[arg(long)]
    pub online: bool,

    /// With --online, print START<TAB>END<TAB>NAME, with the leftmost start for each end
    #[arg(long)]
    pub starts: bool,

    /// Follow the files, or with -r trees, from their end, through rotation and truncation, as tail -F does
    #[arg(long)]
    pub tail: bool,

    /// With --tail, read what the files hold already too
    #[arg(long)]
    pub from_start: bool,
}

#[derive(Debug, Default, Args)]
pub struct AnalysisFlags {
    /// Show what the patterns compile to, without searching
    #[arg(long, value_name = "VIEW", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub explain: Option<View>,

    /// Say how the strings that two patterns match whole relate; status 0 if they are equal
    #[arg(long)]
    pub compare: bool,

    /// Find rules that match no line or every line, repeat or shadow another, or explode
    #[arg(long)]
    pub lint: bool,
}
