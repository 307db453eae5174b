//! Resolves the flags, once, into a mode and its options. Nothing else reads them.

mod combinations;
mod fields;
mod lines;
mod mask;
pub mod outputs;
mod patterns;
mod run;
mod sequences;
mod walk;
mod wildcards;

use clap::CommandFactory;
use combinations::{ANALYSIS, ModeKind, SEQUENCES};

pub use walk::listed_paths;
pub use wildcards::expand_operands;

use super::analysis::{Analysis, View};
use super::flags::Flags;
use super::messages::Failure;
use super::mode::Mode;
use super::online::OnlineMode;
use crate::report::color::Palette;
use crate::report::online::EndFormat;
use crate::report::summary::Report;

/// What the flags ask for, unless they do not go together.
pub fn resolve(flags: &Flags) -> Result<Mode, Failure> {
    if let Some(kind) = flags.general.generate {
        combinations::check(flags, ModeKind::Generate)?;
        return Ok(Mode::Generate(kind, Box::new(Flags::command())));
    }
    if flags.has_rival_syntaxes {
        return Err(Failure::new("conflicting matchers specified"));
    }
    if flags.files.type_list {
        combinations::check(flags, ModeKind::List)?;
        return Ok(Mode::ListTypes);
    }
    if flags.files.files {
        combinations::check(flags, ModeKind::List)?;
        let file_names = run::name_style(flags, &lines::palette(flags));
        let options = run::resolve(flags, Report::NameIfFound, file_names, b':')?;
        return Ok(Mode::ListFiles(Box::new(options)));
    }
    if flags.lacks_patterns() && flags.fields.select() {
        let advice = fields::PATTERN_COMES_FIRST;
        return Err(Failure::new(format_args!("there is no pattern: {advice}")));
    }
    if flags.lacks_patterns() {
        return Ok(Mode::Usage);
    }
    let kind = mode_kind(flags);
    combinations::check(flags, kind)?;
    Ok(match kind {
        ModeKind::Explain | ModeKind::Analyze => analysis(flags, kind)?,
        ModeKind::Save => Mode::Save(patterns::matcher_options(flags, flags.live.online)),
        ModeKind::Online => Mode::Online(Box::new(online(flags)?)),
        ModeKind::Mask => Mode::Mask(Box::new(mask::resolve(flags)?)),
        ModeKind::Sequences => Mode::Sequences(Box::new(sequences::resolve(flags)?)),
        _ => Mode::Lines(Box::new(lines::resolve(flags)?)),
    })
}

fn mode_kind(flags: &Flags) -> ModeKind {
    let has = |names| flags.given.any(names).is_some();
    let only_saves =
        flags.patterns.save.is_some() && flags.paths().is_empty() && !walk::recurses(flags);
    match flags.analysis.explain {
        Some(View::Text | View::Json) => ModeKind::Explain,
        _ if has(ANALYSIS) => ModeKind::Analyze,
        _ if flags.lines.mask => ModeKind::Mask,
        _ if flags.live.online && only_saves => ModeKind::Save,
        _ if flags.live.online => ModeKind::Online,
        _ if has(SEQUENCES) => ModeKind::Sequences,
        _ if only_saves && patterns::tolerance(flags).is_none() && !has(&["--indicators"]) => {
            ModeKind::Save
        }
        _ => ModeKind::Lines,
    }
}

fn analysis(flags: &Flags, kind: ModeKind) -> Result<Mode, Failure> {
    let (paths, describes_search) = (flags.paths(), kind == ModeKind::Explain);
    if let (Some(path), Some(flag), false) =
        (paths.first(), flags.given.any(ANALYSIS), describes_search)
    {
        return Err(Failure::new(format!(
            "{}: {} searches no file; give patterns with -e, -f or --rules",
            path.display(),
            flag.name
        )));
    }
    let analysis = match flags.analysis.explain {
        Some(view) => Analysis::Explain(view, paths),
        None if flags.analysis.compare => Analysis::Compare,
        None => Analysis::Lint,
    };
    let spans_lines = !describes_search || flags.live.online;
    Ok(Mode::Analyze(
        analysis,
        patterns::matcher_options(flags, spans_lines),
    ))
}

fn online(flags: &Flags) -> Result<OnlineMode, Failure> {
    let file_names = run::name_style(flags, &Palette::default());
    Ok(OnlineMode {
        run: run::resolve(flags, run::report(flags), file_names.clone(), b'\t')?,
        matcher: patterns::matcher_options(flags, true),
        limit: flags.matching.limit(),
        hints: flags.reading.gives_hints(),
        finds_starts: flags.live.starts,
        format: match flags.lines.json {
            true => EndFormat::Json,
            false => EndFormat::Text(file_names, true),
        },
    })
}
