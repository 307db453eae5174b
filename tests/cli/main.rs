//! End-to-end tests of the command, in one binary to keep link time down.

#![cfg(feature = "cli")]

mod analysis;
mod approximate;
mod archive_formats;
mod archives;
mod captures;
mod changing_files;
mod corpora;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod field_oracles;
mod fields;
mod files;
mod first_rule;
mod followed_trees;
#[cfg(unix)]
mod gnu_grep;
mod grep_mode;
mod grok;
mod help;
mod hints;
mod hyperscan_rules;
mod indicators;
mod input;
mod json;
mod lines;
mod live;
mod log_jobs;
mod long_matches;
mod mask;
mod naive_passages;
mod output;
#[cfg(unix)]
mod overwriting;
mod passages;
mod pattern_faults;
mod pattern_sets;
mod pcre;
mod ripgrep;
mod sequences;
mod support;
mod threads;
mod times;
mod walks;
#[cfg(windows)]
mod windows;
