//! Resolves the flags of a sequence search.

use std::ffi::OsString;
use std::path::Path;

use super::{patterns, run};
use crate::cli::flags::{Flags, IndexPlace, Strands};
use crate::cli::messages::Failure;
use crate::cli::patterns::PatternArgument;
use crate::cli::sequence::{InputGroups, NameOptions, RecordRoute, SequenceMode, SheetOptions};
use crate::engine::approximate::{Tolerance, UNKNOWN_INPUT};
use crate::kernel::cpu::Simd;
use crate::matcher::{MatcherBuilder, Template};
use crate::report::color::Palette;
use crate::report::file_name::NameStyle;
use crate::report::sequence::{HitFormat, HitStyle};
use crate::report::summary::Report;
use crate::sequence::genetic_code::GeneticCode;
use crate::sequence::motifs::pam::{Pam, PamSide};
use crate::sequence::motifs::{MotifOptions, Strand, Translation};
use crate::sequence::samples::IndexSource;
use crate::sequence::scan::selection::HitQuorum;
use crate::sequence::search::SequenceOptions;
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

/// In letters. An ordinary polymerase yields little that is longer.
const DEFAULT_LONGEST_PRODUCT: u32 = 5000;

pub fn resolve(flags: &Flags) -> Result<SequenceMode, Failure> {
    let sequence = &flags.sequence;
    let report = match run::report(flags) {
        // JSON of hits is another spelling of them, and has no summary.
        Report::FindsAndStats => Report::Finds,
        report => report,
    };
    let mut patterns = patterns::pattern_options(flags);
    patterns.arguments.extend(
        sequence
            .amplicons
            .iter()
            .cloned()
            .map(PatternArgument::List),
    );
    let needs_hit = !patterns.arguments.is_empty() || sequence.samples.is_some();
    if !needs_hit {
        refuse_motif_operand(flags)?;
    }
    refuse_reference_operand(flags)?;
    let splits = sequence.split.is_some();
    let has_pairs = sequence.paired || sequence.interleaved;
    let records = sequence.records || sequence.selects_by_name() || splits || has_pairs;
    let picks_best = sequence.best || splits || sequence.samples.is_some();
    let (mut motifs, least_hits) = (motif_options(flags)?, sequence.min_hits.unwrap_or(1));
    if records && !picks_best && report != Report::Tally {
        motifs.enough_hits = least_hits as usize;
    }
    about_repeated_pams(flags)
        .into_iter()
        .for_each(|hint| patterns.hints.give(hint));
    Ok(SequenceMode {
        run: run::resolve(
            flags,
            report,
            NameStyle::new(&Palette::default(), false),
            b':',
        )?,
        patterns,
        motifs,
        sheet: sequence.samples.clone().map(|path| SheetOptions {
            path,
            source: match sequence.index_in {
                Some(IndexPlace::Header) => IndexSource::Header,
                Some(IndexPlace::Reads) | None => IndexSource::Reads,
            },
        }),
        has_pairs,
        names: name_options(flags),
        options: SequenceOptions {
            demand: report.demand(),
            limit: flags.matching.limit(),
            records,
            needs_hit,
            quorum: HitQuorum {
                least: least_hits.into(),
                is_by_place: sequence.kmers.is_some(),
            },
            mate: sequence.mate.map(|number| usize::from(number) - 1),
            trims: sequence.trim,
            picks_best,
            splits,
            invert: flags.matching.invert_match,
            interleaved: sequence.interleaved,
            checks_mates: !sequence.no_mate_check,
            is_by_lines: sequence.each_line,
            range: flags.reading.byte_range.clone(),
            ends_last_line: flags.prefix.no_filename,
        },
        style: HitStyle {
            format: hit_format(flags, report),
            shows_cigar: sequence.cigar,
            shows_file: flags.prefix.with_filename,
            cuts_at_origin: sequence.cut_at_origin,
        },
        route: route(flags),
        lists: flags.lists().collect(),
    })
}

fn hit_format(flags: &Flags, report: Report) -> HitFormat {
    let lines = &flags.lines;
    let template = (lines.template.as_ref()).map(|text| Template::parse(text.as_encoded_bytes()));
    match template {
        _ if report == Report::Distinct => {
            HitFormat::Counted(template.unwrap_or(Template::parse(b"$0")))
        }
        Some(template) => HitFormat::Template(template),
        None if lines.fields && lines.json => HitFormat::JsonWithGroups,
        None if lines.fields => HitFormat::Fields,
        None if lines.json => HitFormat::Json,
        None => HitFormat::Bed,
    }
}

/// The flag for a PAM that was given, its values and its side.
fn pam_flag(flags: &Flags) -> (&'static str, &[String], PamSide) {
    match &flags.sequence.pam[..] {
        [] => ("--pam-before", &flags.sequence.pam_before, PamSide::Before),
        texts => ("--pam", texts, PamSide::After),
    }
}

fn about_repeated_pams(flags: &Flags) -> Option<String> {
    let (flag, texts, _) = pam_flag(flags);
    let (last, earlier) = texts.split_last()?;
    (earlier.iter().any(|text| text != last)).then(|| {
        format!(
            "only the last {flag} counts, which is {last}; {flag} {} takes any of them",
            texts.join(",")
        )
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

/// With `--kmers`, a file of references that comes first would be taken for a sequence.
fn refuse_reference_operand(flags: &Flags) -> Result<(), Failure> {
    let is_file =
        |operand: &&OsString| flags.sequence.kmers.is_some() && Path::new(operand).is_file();
    match flags.pattern_operand().filter(is_file) {
        Some(path) => Err(Failure::new(format!(
            "--kmers needs its references from -f, as in -f {} READS",
            path.display()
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
        Some(folder) => RecordRoute::Split {
            inputs,
            folder: folder.clone(),
            compresses: sequence.gzip,
        },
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
    let (pam_name, pams, side) = pam_flag(flags);
    let (is_pcr, has_sheet) = (!sequence.amplicons.is_empty(), sequence.samples.is_some());
    let implies_dna =
        is_pcr || has_sheet || !pams.is_empty() || sequence.kmers.is_some() && !sequence.protein;
    let is_dna = (sequence.dna || implies_dna) && sequence.translate.is_none();
    let strands: &[Strand] = match sequence.strand {
        Some(Strands::Minus) => &[Strand::Minus],
        Some(Strands::Plus) => &[Strand::Plus],
        Some(Strands::Both) | None => &[Strand::Plus, Strand::Minus],
    };
    if let Some(table) = sequence
        .translate
        .filter(|&it| GeneticCode::of(it).is_none())
    {
        let known = GeneticCode::NUMBERS;
        return Err(Failure::new(format!(
            "--translate: NCBI has no genetic code {table}; there are {known}"
        )));
    }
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
            _ if has_sheet => Notation::Regex,
            _ if sequence.kmers.is_some() => Notation::Plain,
            (true, _) => Notation::Prosite,
            (_, true) => Notation::Plain,
            _ => Notation::Regex,
        },
        strands: if is_dna && !has_sheet {
            strands
        } else {
            &[Strand::Plus]
        },
        tolerance: patterns::tolerance(flags).unwrap_or(Tolerance::Mismatches(0)),
        circular: sequence.circular,
        overlapping: flags.lines.overlapping,
        pam: None,
        overhang: sequence.overhang.map(|letters| letters as usize),
        longest_product: is_pcr
            .then(|| sequence.max_length.unwrap_or(DEFAULT_LONGEST_PRODUCT) as usize),
        exact_end: sequence.exact_3prime.unwrap_or(0) as usize,
        kmer_length: sequence.kmers.map(usize::from),
        enough_hits: usize::MAX,
        translation: sequence
            .translate
            .map(|table| Translation { table, strands }),
        simd: Simd::detect(),
        expected_input: UNKNOWN_INPUT,
    };
    if let Some(text) = pams.last() {
        let parsed = Pam::parse(text, side, &options.letters());
        options.pam = Some(parsed.map_err(|cause| Failure::new(format!("{pam_name}: {cause}")))?);
    }
    Ok(options)
}
