//! Resolves the flags of a sequence search.

use super::{patterns, run};
use crate::cli::approximate::UNKNOWN_INPUT;
use crate::cli::flags::{Flags, Strands};
use crate::cli::messages::Failure;
use crate::cli::sequence::{Pairing, SequenceMode};
use crate::engine::approximate::Tolerance;
use crate::kernel::cpu::Simd;
use crate::report::color::Palette;
use crate::report::file_name::NameStyle;
use crate::report::sequence::HitFormat;
use crate::report::summary::Report;
use crate::sequence::motifs::{MotifOptions, Strand};
use crate::sequence::search::SequenceOptions;
use crate::sequence::syntax::Notation;
use crate::sequence::syntax::alphabet::{Codes, SequenceAlphabet};

pub fn resolve(flags: &Flags) -> Result<SequenceMode, Failure> {
    let sequence = &flags.sequence;
    let (report, format) = match run::report(flags) {
        // JSON of hits is another spelling of them, and has no summary.
        Report::FindsAndStats => (Report::Finds, HitFormat::Json),
        report => (report, HitFormat::Bed),
    };
    Ok(SequenceMode {
        run: run::resolve(
            flags,
            report,
            NameStyle::new(&Palette::default(), false),
            b':',
        )?,
        patterns: patterns::pattern_options(flags),
        motifs: motif_options(flags),
        options: SequenceOptions {
            demand: report.demand(),
            limit: flags.matching.limit(),
            records: sequence.records,
            invert: flags.matching.invert_match,
            interleaved: sequence.interleaved,
            range: flags.reading.byte_range.clone(),
            ends_last_line: flags.prefix.no_filename,
        },
        format,
        pairing: sequence.paired.then(|| Pairing {
            outputs: (sequence.out1.clone().zip(sequence.out2.clone())).map(Into::into),
            shows_name: flags.prefix.with_filename,
        }),
    })
}

fn motif_options(flags: &Flags) -> MotifOptions {
    let sequence = &flags.sequence;
    MotifOptions {
        alphabet: match sequence.dna {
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
            Some(Strands::Both) | None if sequence.dna => &[Strand::Plus, Strand::Minus],
            _ => &[Strand::Plus],
        },
        tolerance: patterns::tolerance(flags).unwrap_or(Tolerance::Mismatches(0)),
        circular: sequence.circular,
        simd: Simd::detect(),
        expected_input: UNKNOWN_INPUT,
    }
}
