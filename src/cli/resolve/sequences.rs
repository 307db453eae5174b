//! Resolves the flags of a sequence search.

use std::ffi::OsString;
use std::path::Path;

use super::{patterns, run};
use crate::cli::flags::{Flags, Strands};
use crate::cli::messages::Failure;
use crate::cli::patterns::PatternArgument;
use crate::cli::sequence::{InputGroups, NameOptions, RecordRoute, SequenceMode};
use crate::engine::approximate::{Tolerance, UNKNOWN_INPUT};
use crate::kernel::cpu::Simd;
use crate::matcher::MatcherBuilder;
use crate::report::color::Palette;
use crate::report::file_name::NameStyle;
use crate::report::sequence::HitFormat;
use crate::report::summary::Report;
use crate::sequence::motifs::pam::{Pam, PamSide};
use crate::sequence::motifs::{MotifOptions, Strand};
use crate::sequence::search::SequenceOptions;
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

/// In letters. An ordinary polymerase yields little that is longer.
const DEFAULT_LONGEST_PRODUCT: u32 = 5000;

pub fn resolve(flags: &Flags) -> Result<SequenceMode, Failure> {
    let sequence = &flags.sequence;
    let (report, format) = match run::report(flags) {
        // JSON of hits is another spelling of them, and has no summary.
        Report::FindsAndStats => (Report::Finds, HitFormat::Json),
        report => (report, HitFormat::Bed),
    };
    let mut patterns = patterns::pattern_options(flags);
    patterns.arguments.extend(
        sequence
            .amplicons
            .iter()
            .cloned()
            .map(PatternArgument::List),
    );
    let needs_hit = !patterns.arguments.is_empty();
    if !needs_hit {
        refuse_motif_operand(flags)?;
    }
    let splits = sequence.split.is_some();
    let has_pairs = sequence.paired || sequence.interleaved;
    Ok(SequenceMode {
        run: run::resolve(
            flags,
            report,
            NameStyle::new(&Palette::default(), false),
            b':',
        )?,
        patterns,
        motifs: motif_options(flags)?,
        names: name_options(flags),
        options: SequenceOptions {
            demand: report.demand(),
            limit: flags.matching.limit(),
            records: sequence.records || sequence.selects_by_name() || splits || has_pairs,
            needs_hit,
            picks_best: sequence.best || splits,
            splits,
            invert: flags.matching.invert_match,
            interleaved: sequence.interleaved,
            checks_mates: !sequence.no_mate_check,
            is_by_lines: sequence.each_line,
            cuts_at_origin: sequence.cut_at_origin,
            range: flags.reading.byte_range.clone(),
            ends_last_line: flags.prefix.no_filename,
        },
        format,
        route: route(flags),
        lists: flags.lists().collect(),
    })
}

/// With `--ids` or `--header`, a motif that is typed as usual would be taken for a file.
fn refuse_motif_operand(flags: &Flags) -> Result<(), Failure> {
    let is_motif = |operand: &&OsString| {
        let text = operand.as_encoded_bytes();
        let is_letters = !text.is_empty() && text.iter().all(u8::is_ascii_uppercase);
        is_letters && Path::new(operand).symlink_metadata().is_err()
    };
    match flags.operands.first().filter(is_motif) {
        Some(motif) => Err(Failure::new(format!(
            "{0}: no such file; with --ids or --header, give a motif as -e {0}",
            motif.display()
        ))),
        None => Ok(()),
    }
}

fn route(flags: &Flags) -> RecordRoute {
    let (sequence, prefix, mut paths) = (&flags.sequence, &flags.prefix, flags.paths());
    if paths.is_empty() && flags.files.files_from.is_empty() {
        paths.push("-".into());
    }
    let size = if sequence.paired { 2 } else { 1 };
    let shows_names = !prefix.no_filename && (prefix.with_filename || paths.len() > size);
    let inputs = InputGroups {
        paths,
        size,
        shows_names,
    };
    match &sequence.split {
        Some(folder) => RecordRoute::Split(inputs, folder.clone()),
        None if sequence.paired => {
            let outputs = sequence.out1.clone().zip(sequence.out2.clone());
            RecordRoute::Mates(inputs, outputs.map(Into::into))
        }
        None => RecordRoute::Stdout,
    }
}

fn name_options(flags: &Flags) -> NameOptions {
    let mut builder = MatcherBuilder::new();
    builder
        .syntax(flags.patterns.syntax())
        .ignore_case(flags.matching.ignore_case);
    NameOptions {
        lists: flags.sequence.ids.clone(),
        header_patterns: flags.sequence.header.clone(),
        builder,
    }
}

fn motif_options(flags: &Flags) -> Result<MotifOptions, Failure> {
    let sequence = &flags.sequence;
    let pam = (sequence
        .pam
        .as_ref()
        .map(|text| ("--pam", text, PamSide::After)))
    .or(sequence
        .pam_before
        .as_ref()
        .map(|text| ("--pam-before", text, PamSide::Before)));
    let is_pcr = !sequence.amplicons.is_empty();
    let is_dna = sequence.dna || is_pcr || pam.is_some();
    let mut options = MotifOptions {
        // Where only names are asked for, protein is the alphabet that takes any letter.
        alphabet: match is_dna {
            true => SequenceAlphabet::Dna,
            false => SequenceAlphabet::Protein,
        },
        codes: match (sequence.no_iupac, sequence.ambiguous) {
            (true, _) => Codes::Literal,
            (_, true) => Codes::Shared,
            _ => Codes::Included,
        },
        notation: match (sequence.prosite, flags.patterns.fixed_strings) {
            (true, _) => Notation::Prosite,
            (_, true) => Notation::Plain,
            _ => Notation::Regex,
        },
        strands: match sequence.strand {
            Some(Strands::Minus) => &[Strand::Minus],
            Some(Strands::Both) | None if is_dna => &[Strand::Plus, Strand::Minus],
            _ => &[Strand::Plus],
        },
        tolerance: patterns::tolerance(flags).unwrap_or(Tolerance::Mismatches(0)),
        circular: sequence.circular,
        overlapping: flags.lines.overlapping,
        pam: None,
        overhang: sequence.overhang.map(|letters| letters as usize),
        longest_product: is_pcr
            .then(|| sequence.max_length.unwrap_or(DEFAULT_LONGEST_PRODUCT) as usize),
        simd: Simd::detect(),
        expected_input: UNKNOWN_INPUT,
    };
    if let Some((flag, text, side)) = pam {
        let parsed = Pam::parse(text, side, &options.letters());
        options.pam = Some(parsed.map_err(|cause| Failure::new(format!("{flag}: {cause}")))?);
    }
    Ok(options)
}
