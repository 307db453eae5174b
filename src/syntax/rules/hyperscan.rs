//! Hyperscan's rules, `ID:/regex/flags{parameters}`.

use super::rule::{Rule, RuleError};
use crate::syntax::combination::Combination;
use crate::syntax::options::Errors;
use crate::syntax::overrides::{Overrides, Switch};
use crate::syntax::reporting::Reporting;

/// The id, regex and flags of a line of Hyperscan's form.
pub(super) fn split(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let text = text.trim_ascii();
    let (id, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let rest = rest.strip_prefix(b":/").filter(|_| !id.is_empty())?;
    let slash = memchr::memrchr(b'/', rest)?;
    Some((id, &rest[..slash], &rest[slash + 1..]))
}

/// A combination is no pattern, but keeps its place among them.
const MATCHES_NOTHING: &[u8] = br"[^\s\S]";

/// The rule with this regex, or combination, and these flags and parameters.
pub(super) fn rule<'t>(
    line: usize,
    id: &'t [u8],
    text: &'t [u8],
    flags: &[u8],
) -> Result<Rule<'t>, RuleError> {
    let fail = |message| RuleError::new(line, id, message);
    let (flags, parameters) = flags.split_at(memchr::memchr(b'{', flags).unwrap_or(flags.len()));
    let mut overrides = options(flags).map_err(fail)?;
    let (mut reporting, errors) = read_parameters(parameters).map_err(fail)?;
    reporting.is_quiet = flags.contains(&b'Q');
    let combination = (flags
        .contains(&b'C')
        .then(|| Combination::parse(text))
        .transpose())
    .map_err(|it| {
        fail(format!(
            "at byte {} of the combination: {}",
            it.span.start + 1,
            it.message
        ))
    })?;
    let pattern = match (&combination, errors) {
        (Some(_), _)
            if errors.is_some()
                || reporting.min_length > 0
                || flags.iter().any(|it| !b"CQH".contains(it)) =>
        {
            return Err(fail(
                "a combination takes only the flags Q and H, min_offset and max_offset".into(),
            ));
        }
        (Some(_), _) => MATCHES_NOTHING.into(),
        (None, Some(errors)) => [errors.as_setting().as_bytes(), text].concat().into(),
        (None, None) => text.into(),
    };
    let mut reports = None;
    if combination.is_some() || reporting != Reporting::of(0) {
        // The first match may be outside the limits, so the search must not stop at it.
        (reporting.is_once, overrides) = (
            flags.contains(&b'H'),
            overrides.without(Switch::ReportsOnce),
        );
        reports = Some(Box::new((reporting, combination)));
    }
    Ok(Rule {
        overrides,
        reports,
        ..Rule::new(line, id, Ok(pattern))?
    })
}

/// Reads `{name=number,…}`, or nothing.
fn read_parameters(text: &[u8]) -> Result<(Reporting, Option<Errors>), String> {
    let (mut reporting, mut errors, text) = (Reporting::of(0), None, String::from_utf8_lossy(text));
    if text.is_empty() {
        return Ok((reporting, errors));
    }
    let list = text[1..]
        .strip_suffix('}')
        .ok_or("the parameters must end in }, after all flags")?;
    let mut names = Vec::new();
    for parameter in list.split(',') {
        let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        let name = name.trim();
        let number = || {
            (value.trim().parse::<u64>())
                .map_err(|_| format!("{name} takes a whole number, as in {{{name}=2}}"))
        };
        match name {
            _ if names.contains(&name) => return Err(format!("{name} is given twice")),
            "min_offset" => reporting.min_offset = number()?,
            "max_offset" => reporting.max_offset = number()?,
            "min_length" => reporting.min_length = number()?,
            "edit_distance" | "hamming_distance" => {
                let (most, allows_gaps) = (
                    number()?.try_into().unwrap_or(u32::MAX),
                    name == "edit_distance",
                );
                if errors.replace(Errors { most, allows_gaps }).is_some() {
                    return Err(
                        "a rule has an edit_distance or a hamming_distance, not both".into(),
                    );
                }
            }
            _ => {
                let known =
                    "min_offset, max_offset, min_length, edit_distance and hamming_distance";
                return Err(format!("there is no parameter '{name}', only {known}"));
            }
        }
        names.push(name);
    }
    (reporting.contradiction()).map_or(Ok((reporting, errors)), |cause| Err(cause.into()))
}

/// The options that a rule's flags stand for.
fn options(flags: &[u8]) -> Result<Overrides, String> {
    // `V` and `L` ask for what always holds here, `P` allows an exact answer, and `O` any order.
    if let Some(flag) = flags.iter().find(|it| !b"ism8WHCQVLPO".contains(it)) {
        let reason = "Hyperscan has no such flag; if the line is a plain pattern, put a name and a tab first";
        return Err(format!(
            "flag '{}' is not supported: {reason}",
            flag.escape_ascii()
        ));
    }
    let has = |flag| flags.contains(&flag);
    let options = (Overrides::NONE.with(Switch::Pcre, true))
        .with(Switch::DotAll, has(b's'))
        .with(Switch::MultiLine, has(b'm'))
        .with(Switch::ReadsBytes, !has(b'8'))
        .with(Switch::Properties, has(b'W'))
        .with(Switch::ReportsOnce, has(b'H'));
    // Without the flag, `-i` still applies.
    Ok(if has(b'i') {
        options.with(Switch::IgnoreCase, true)
    } else {
        options
    })
}
