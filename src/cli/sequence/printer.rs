//! Sets up the printing of hits: checks a template against the motifs, and traces hits only if the output needs it.

use super::patterns::MotifList;
use crate::cli::messages::Failure;
use crate::cli::pattern_hints::PatternHints;
use crate::cli::template::{about_backslash, describe_group};
use crate::matcher::{Placeholder, Template};
use crate::report::sequence::{HIT_VALUES, HitFormat, HitPrinter, HitStyle};
use crate::sequence::motifs::MotifOptions;
use crate::sequence::motifs::trace::Tracer;

/// If the hits `are_of_samples`, `list` is empty.
pub fn new(
    style: HitStyle,
    list: MotifList,
    options: MotifOptions,
    are_of_samples: bool,
    hints: &PatternHints,
) -> Result<HitPrinter, Failure> {
    let placeholders = || {
        style
            .template()
            .into_iter()
            .flat_map(|it| &it.parts)
            .map(|part| &part.1)
    };
    let is_cigar = |it: &Placeholder| matches!(it, Placeholder::Name(name) if name == "cigar");
    let wants_cigar = style.shows_cigar || placeholders().any(is_cigar);
    if wants_cigar && (are_of_samples || options.kmer_length.is_some()) {
        return Err(Failure::new(
            "--template: the hits of --samples and --kmers have no $cigar",
        ));
    }
    let is_plain = matches!(style.format, HitFormat::Bed | HitFormat::Json);
    let has_groups = list.has_groups() || options.longest_product.is_some();
    let aligns = wants_cigar || list.has_keep() || !is_plain && has_groups;
    let has_names = are_of_samples || list.has_names();
    let tracer = (aligns || !is_plain || options.translation.is_some())
        .then(|| list.into_tracer(options, aligns));
    if let Some((template, tracer)) = style.template().zip(tracer.as_ref()) {
        check(template, tracer, hints)?;
    }
    Ok(HitPrinter::new(style, tracer, has_names))
}

fn check(template: &Template, tracer: &Tracer, hints: &PatternHints) -> Result<(), Failure> {
    for (_, placeholder) in &template.parts {
        if matches!(placeholder, Placeholder::Name(name) if name.ends_with(":hash")) {
            return Err(Failure::new(
                "--template: :hash is for lines of text, not for sequences",
            ));
        }
        let is_value =
            matches!(placeholder, Placeholder::Name(name) if HIT_VALUES.contains(&&name[..]));
        if !is_value
            && *placeholder != Placeholder::Number(0)
            && !tracer.all_groups().any(|it| placeholder.is_among(it))
        {
            let group = describe_group(placeholder);
            return Err(Failure::new(format_args!(
                "--template: no pattern has {group}"
            )));
        }
    }
    let mut texts = template
        .parts
        .iter()
        .map(|(text, _)| text)
        .chain([&template.tail]);
    if let Some(hint) = texts.find_map(|text| about_backslash(text)) {
        hints.give(format!("--template prints a backslash as it is; {hint}"));
    }
    Ok(())
}
