//! Resolves the flags of a line search, exact or approximate.

use super::{fields, patterns, run};
use crate::cli::approximate::ApproximateMode;
use crate::cli::flags::{BinaryFiles, Flags, MATCH_OUTPUTS};
use crate::cli::joining::Joining;
use crate::cli::lines::LineMode;
use crate::cli::matching::{Matching, Selection};
use crate::cli::messages::Failure;
use crate::cli::patterns::PatternArgument;
use crate::cli::sequence::hint::FastaHint;
use crate::cli::template::ReplacementOptions;
use crate::engine::approximate::{Anchoring, ApproximateOptions, Tolerance, UNKNOWN_INPUT};
use crate::kernel::cpu::Simd;
use crate::matcher::{MatcherBuilder, Syntax};
use crate::report::color::Palette;
use crate::report::lines::{Extent, FieldKeys, Prefix, TextStyle};
use crate::report::summary::Report;
use crate::scan::distinct::DistinctTotals;
use crate::scan::lines::framing::Framing;
use crate::scan::lines::search::{Binary, Context, Hints, LineOptions, Surroundings};
use crate::scan::lines::{Cutting, MatchPolicy, NulRule};

pub fn resolve(flags: &Flags) -> Result<LineMode, Failure> {
    let (matching, reading) = (&flags.matching, &flags.reading);
    let report = match run::report(flags) {
        // As in ripgrep, all input is searched for the summary. A followed file has no end to wait for.
        Report::Nothing if flags.lines.json && !flags.live.tail && !flags.summary.has_table() => {
            Report::Stats
        }
        report => report,
    };
    let (palette, is_grep) = (palette(flags), flags.general.grep);
    let options = line_options(flags, report, &palette)?;
    let style = text_style(flags, options.binary, palette);
    let tolerance = patterns::tolerance(flags);
    let required = (matching.and.iter()).map(|text| (PatternArgument::Typed(text.clone()), true));
    let forbidden = (matching.not.iter().cloned().map(PatternArgument::Typed))
        .chain(matching.not_file.iter().cloned().map(PatternArgument::List))
        .map(|argument| (argument, false));
    let reads_values = !flags.fields.key.is_empty();
    let exact = || patterns::matcher_options(flags, spans_lines(flags) && !reads_values);
    let kind = match (tolerance, &flags.patterns.indicators[..]) {
        (Some(tolerance), _) => Matching::Approximate(approximate(flags, tolerance)),
        (None, []) => Matching::Exact(exact()),
        (None, paths) => Matching::Indicators(paths.to_vec(), exact()),
    };
    if (matching.word_regexp || matching.line_regexp)
        && !matching.not_file.is_empty()
        && flags.typed_patterns().iter().any(|it| it.is_empty())
    {
        (kind.patterns().hints).give("under -w or -x, the empty pattern does not select every line; -v -f FILE drops just those on the list".into());
    }
    fields::doubt_pattern(flags, &kind.patterns().hints);
    Ok(LineMode {
        run: run::resolve(flags, report, style.file_names.clone(), b':')?,
        matching: kind,
        selection: Selection {
            invert: matching.invert_match,
            policy: match_policy(flags),
            conditions: required.chain(forbidden).collect(),
            fields: fields::field_options(flags)?,
            joining: joining(flags),
            terminator: if reading.null_data { 0 } else { b'\n' },
        },
        longest_line: longest_line(flags),
        range: reading.byte_range.clone(),
        nul_rule: match is_grep
            && options.binary != Binary::AsText
            && flags
                .given
                .any(&[
                    "--byte-range",
                    "--multiline",
                    "--record-start",
                    "--since",
                    "--until",
                ])
                .is_none()
        {
            true => NulRule::Anywhere,
            false => NulRule::Head,
        },
        skips_futile_search: is_grep
            && !reads_values
            && report != Report::NameIfNotFound
            && !flags.lines.passthru,
        options,
        seeks_strays: flags.general.gives_hints() && !reads_values,
        style,
        replacement: replacement(flags),
        fields: flags.prints_fields().then_some(FieldKeys {
            line_number: flags.prefix.line_number,
            offset: flags.prefix.byte_offset,
            rule: flags.prefix.which || !flags.patterns.rules.is_empty(),
            columns: flags.takes_first_rule(),
            for_every_line: flags.takes_first_rule() || flags.lines.passthru,
        }),
        fasta_hint: fasta_hint(flags).filter(|_| tolerance.is_none()),
    })
}

fn match_policy(flags: &Flags) -> MatchPolicy {
    match flags.takes_first_rule() {
        false => MatchPolicy::Leftmost,
        true if flags.given.any(MATCH_OUTPUTS).is_some() => MatchPolicy::FirstRule,
        true => MatchPolicy::FirstRuleOnce,
    }
}

pub fn replacement(flags: &Flags) -> ReplacementOptions {
    let lines = &flags.lines;
    let text = lines.template.as_ref().or(lines.replace.as_ref());
    ReplacementOptions {
        text: text.map(|it| it.as_encoded_bytes().to_vec()),
        is_template: lines.template.is_some(),
        around: lines.around,
        key_file: lines.hash_key_file.clone(),
    }
}

pub fn longest_line(flags: &Flags) -> usize {
    (flags.reading.max_line_bytes).map_or(Cutting::LONGEST_LINE, |len| {
        len.try_into().unwrap_or(usize::MAX)
    })
}

pub fn longest_match(flags: &Flags) -> Option<usize> {
    (flags.matching.max_match_bytes).map(|len| len.try_into().unwrap_or(usize::MAX))
}

/// Whether the patterns are compiled to match line breaks. No keyword holds one but under `--multiline`.
fn spans_lines(flags: &Flags) -> bool {
    flags.matching.multiline
        || flags.matching.record_start.is_some()
            && (!flags.patterns.fixed_strings || !flags.patterns.grok.is_empty())
}

fn joining(flags: &Flags) -> Joining {
    let (matching, reading) = (&flags.matching, &flags.reading);
    if let Some(start) = &matching.record_start {
        // It describes the input, so the flags that say what is sought leave it alone.
        let mut builder = MatcherBuilder::new();
        builder
            .syntax(
                Some(flags.patterns.syntax())
                    .filter(|&it| it != Syntax::Keywords)
                    .unwrap_or_default(),
            )
            .unicode(!matching.no_unicode)
            .crlf(!reading.binary)
            .null_data(reading.null_data);
        return Joining::Records(start.clone(), builder);
    }
    match matching.multiline {
        true => Joining::Multiline {
            longest_match: longest_match(flags).unwrap_or(Framing::LONGEST_MATCH),
        },
        false => Joining::Off,
    }
}

pub fn palette(flags: &Flags) -> Palette {
    match !flags.lines.json && flags.lines.uses_color(flags.general.grep) {
        true => Palette::new(&color_settings(), flags.matching.invert_match),
        false => Palette::default(),
    }
}

fn approximate(flags: &Flags, tolerance: Tolerance) -> ApproximateMode {
    let (matching, reading) = (&flags.matching, &flags.reading);
    // Each value of a key is searched as a line that ends in NUL.
    let null_data = reading.null_data || !flags.fields.key.is_empty();
    ApproximateMode {
        patterns: patterns::pattern_options(flags),
        builder: patterns::matcher_options(flags, false).builder,
        options: ApproximateOptions {
            tolerance,
            ignore_case: matching.ignore_case,
            smart_case: matching.smart_case,
            unicode: !matching.no_unicode,
            anchoring: Anchoring::new(matching.line_regexp, matching.word_regexp),
            terminator: if null_data { 0 } else { b'\n' },
            crlf: !reading.binary && !null_data,
            simd: Simd::detect(),
            expected_input: UNKNOWN_INPUT,
        },
    }
}

fn fasta_hint(flags: &Flags) -> Option<FastaHint> {
    let path = flags.paths().into_iter().next();
    let path = path.filter(|_| flags.general.gives_hints())?;
    FastaHint::new(flags.typed_patterns(), path, flags.reading.input_options())
}

fn line_options(flags: &Flags, report: Report, palette: &Palette) -> Result<LineOptions, Failure> {
    let (matching, reading) = (&flags.matching, &flags.reading);
    let (lines, general) = (&flags.lines, &flags.general);
    Ok(LineOptions {
        demand: report.demand(),
        binary: match reading.binary_files {
            // One NUL must not end the following of a log.
            _ if reading.text || flags.live.tail => Binary::AsText,
            _ if reading.skip_binary => Binary::NoMatch,
            Some(BinaryFiles::Text) => Binary::AsText,
            Some(BinaryFiles::WithoutMatch) => Binary::NoMatch,
            // A filter must not swallow its input.
            None if flags.lines.passthru || flags.prints_fields() => Binary::AsText,
            // JSON can spell any bytes, and a table is made of all input.
            _ if matches!(
                report,
                Report::FindsAndStats | Report::Stats | Report::MatchCount | Report::Distinct
            ) =>
            {
                Binary::AsText
            }
            Some(BinaryFiles::Binary) | None => Binary::Notice,
        },
        limit: match matching.max_count {
            // grep takes this to be used up from the start, but -q ends before it looks.
            Some(..0)
                if flags.general.grep && matching.invert_match && report != Report::Nothing =>
            {
                0
            }
            _ => matching.limit(),
        },
        times: fields::time_filter(flags)?,
        surroundings: surroundings(flags, report, palette),
        tallies_matches: flags.summary.tallies_matches(),
        overlapping: lines.overlapping,
        replaces_past_limit: (lines.replace.is_some() || lines.template.is_some())
            && matching.limit() != u64::MAX
            && !lines.passthru,
        distinct: (report == Report::Distinct).then(|| DistinctTotals::new(general.threads())),
        hints: Hints {
            on_encoding: reading.gives_hints(),
            on_line_ends: general.gives_hints() && !reading.binary && !reading.null_data,
            ..Hints::default()
        },
    })
}

fn text_style(flags: &Flags, binary: Binary, palette: Palette) -> TextStyle {
    let (lines, prefix) = (&flags.lines, &flags.prefix);
    let column = (prefix.column || lines.vimgrep) && !prefix.no_column;
    TextStyle {
        is_filter: lines.passthru,
        extent: match lines.around.or(lines.only_matching.then_some(0)) {
            Some(around) => Extent::Matches { around },
            None if lines.vimgrep => Extent::LinePerMatch,
            None => Extent::Line,
        },
        replacement: None,
        file_names: run::name_style(flags, &palette),
        has_headings: prefix.heading && !lines.vimgrep,
        longest_shown: match lines.max_columns {
            None | Some(0) => usize::MAX,
            Some(len) => len.try_into().unwrap_or(usize::MAX),
        },
        withholds_invalid: flags.general.grep
            && !flags.matching.no_unicode
            && binary != Binary::AsText,
        prefix: Prefix {
            line_number: (prefix.line_number || column || lines.vimgrep) && !prefix.no_line_number,
            column,
            offset: prefix.byte_offset,
            names: prefix.which,
            aligned: prefix.initial_tab,
        },
        palette,
    }
}

fn surroundings(flags: &Flags, report: Report, palette: &Palette) -> Surroundings {
    let context = &flags.context;
    let before = context.before_context.or(context.context);
    let after = context.after_context.or(context.context);
    let prints_lines = matches!(report, Report::Finds | Report::FindsAndStats);
    if !prints_lines || before.or(after).is_none() && !flags.lines.passthru {
        return Surroundings::None;
    }
    if flags.lines.passthru {
        return Surroundings::All;
    }
    let mut separator = Vec::new();
    if report == Report::Finds && !context.no_group_separator {
        let text = context
            .group_separator
            .as_ref()
            .map_or(&b"--"[..], |text| text.as_encoded_bytes());
        palette.separator.apply(text, &mut separator);
        separator.push(b'\n');
    }
    Surroundings::Context(Context {
        before: before.unwrap_or(0),
        after: after.unwrap_or(0),
        separator,
    })
}

/// `GREP_COLORS`, on top of the older `GREP_COLOR`.
fn color_settings() -> String {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match variable("GREP_COLOR") {
        older if older.is_empty() => variable("GREP_COLORS"),
        older => format!("mt={older}:{}", variable("GREP_COLORS")),
    }
}
