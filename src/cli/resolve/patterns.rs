//! Resolves the flags that supply patterns and say what they mean.

use crate::cli::compile::MatcherOptions;
use crate::cli::flags::{Flags, MatchingFlags, PatternFlags};
use crate::cli::pattern_hints::PatternHints;
use crate::cli::patterns::{PatternArgument, PatternOptions};
use crate::engine::approximate::Tolerance;
use crate::matcher::MatcherBuilder;
use crate::runtime::sort;

pub fn pattern_options(flags: &Flags) -> PatternOptions {
    let (given, patterns) = (&flags.given, &flags.patterns);
    // A pattern that is an operand has no position, and no rival either.
    let typed = (given.positions("--regexp").chain([0])).zip(flags.typed_patterns());
    let mut arguments =
        Vec::from_iter(typed.map(|(at, text)| (at, PatternArgument::Typed(text.clone()))));
    for (at, path) in given.positions("--file").zip(&patterns.file) {
        arguments.push((at, PatternArgument::List(path.clone())));
    }
    for (at, path) in given.positions("--rules").zip(&patterns.rules) {
        arguments.push((at, PatternArgument::Rules(path.clone())));
    }
    for (at, expression) in given.positions("--grok").zip(&patterns.grok) {
        arguments.push((at, PatternArgument::Grok(expression.clone())));
    }
    sort::by_key(&mut arguments, |&(at, _)| at);
    PatternOptions {
        arguments: arguments.into_iter().map(|(_, it)| it).collect(),
        syntax: patterns.syntax(),
        skips_bad_rules: patterns.skip_bad_rules,
        reading: flags.reading.input_options(),
        hints: PatternHints::new(
            !flags.general.gives_hints(),
            !patterns.perl_regexp,
            flags.matching.ignore_accents,
        ),
        doubts_blanks: !flags.general.grep,
        keeps_line_breaks: flags.matching.multiline,
        grok_paths: patterns.grok_patterns.clone(),
        definitions: Default::default(),
    }
}

/// `spans_lines` says whether matches may hold line breaks.
pub fn matcher_options(flags: &Flags, spans_lines: bool) -> MatcherOptions {
    // Without `..`, so that a new flag does not compile until it is given to the builder, whose options
    // `--save` keeps, or is listed here as no part of a matcher.
    let PatternFlags {
        backtrack_limit,
        ref save,
        ref load,
        // `syntax` and `pattern_options` read these.
        fixed_strings: _,
        extended_regexp: _,
        basic_regexp: _,
        perl_regexp: _,
        regexp: _,
        file: _,
        rules: _,
        grok: _,
        grok_patterns: _,
        skip_bad_rules: _,
        // They are no regexes, and `--save` refuses them.
        indicators: _,
    } = flags.patterns;
    let MatchingFlags {
        ignore_case,
        smart_case,
        word_regexp,
        line_regexp,
        longest,
        no_unicode,
        ignore_accents,
        // It only cancels other flags.
        no_ignore_case: _,
        // These say how one search frames and selects lines. `--save` without a search refuses them.
        first_rule: _,
        multiline: _,
        max_match_bytes: _,
        record_start: _,
        invert_match: _,
        and: _,
        not: _,
        not_file: _,
        max_count: _,
    } = flags.matching;
    let (reading, mut builder) = (&flags.reading, MatcherBuilder::new());
    builder
        .syntax(flags.patterns.syntax())
        .as_grep(flags.general.grep)
        .ignore_case(ignore_case)
        .ignore_accents(ignore_accents)
        .smart_case(smart_case)
        .whole_word(word_regexp)
        .whole_line(line_regexp)
        .unicode(!no_unicode)
        .threads(flags.general.threads())
        .longest(longest)
        .crlf(!reading.binary)
        .null_data(reading.null_data)
        .span_lines(spans_lines)
        .take_invalid_bytes(flags.lines.mask || !flags.patterns.grok.is_empty());
    if let Some(steps) = backtrack_limit {
        builder.backtrack_limit(steps);
    }
    // The line search would compile the patterns again for values. A matcher is saved without that.
    if !flags.fields.key.is_empty() && save.is_none() {
        builder.read_values();
    }
    MatcherOptions {
        backtrack_limit,
        patterns: pattern_options(flags),
        builder,
        load: load.clone(),
        save: save.clone(),
        smart_case,
        crlf: !reading.binary,
        null_data: reading.null_data,
        spans_lines,
        is_timed: flags.general.stats,
        threads: flags.general.threads(),
    }
}

/// The errors that are allowed, if a flag says so.
pub fn tolerance(flags: &Flags) -> Option<Tolerance> {
    let sequence = &flags.sequence;
    let edits = sequence.edits.map(|count| Tolerance::Edits(count.into()));
    edits.or((sequence.mismatches).map(|count| Tolerance::Mismatches(count.into())))
}
