//! Resolves the flags of `--mask`.

use super::{fields, lines, patterns, run};
use crate::cli::flags::Flags;
use crate::cli::mask::MaskMode;
use crate::cli::messages::Failure;
use crate::report::color::Palette;
use crate::report::summary::Report;

pub fn resolve(flags: &Flags) -> Result<MaskMode, Failure> {
    let names = run::name_style(flags, &Palette::default());
    let mut run = run::resolve(flags, Report::Finds, names.clone(), b':')?;
    // Names are printed only on request. This says whether there are several inputs, whatever `-h` says.
    run.shows_names = (run.paths.len() > 1).then_some(true);
    Ok(MaskMode {
        run,
        matcher: patterns::matcher_options(flags, flags.matching.multiline),
        replacement: lines::replacement(flags),
        fields: fields::field_options(flags)?,
        longest_match: lines::longest_match(flags),
        longest_line: lines::longest_line(flags),
        names: flags.prefix.with_filename.then_some(names),
        hints: flags.reading.gives_hints(),
    })
}
