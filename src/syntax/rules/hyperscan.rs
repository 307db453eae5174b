//! Hyperscan's rules, `ID:/regex/flags`.

use crate::syntax::overrides::{Overrides, Switch};

/// The id, regex and flags of a line of Hyperscan's form.
pub(super) fn split(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let text = text.trim_ascii();
    let (id, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let rest = rest.strip_prefix(b":/").filter(|_| !id.is_empty())?;
    let slash = memchr::memrchr(b'/', rest)?;
    Some((id, &rest[..slash], &rest[slash + 1..]))
}

/// The options that a rule's flags stand for.
pub(super) fn options(flags: &[u8]) -> Result<Overrides, String> {
    for &flag in flags {
        let reason = match flag {
            // `V` and `L` ask for what always holds here, `P` allows an exact answer, and `O` any order.
            b'i' | b's' | b'm' | b'8' | b'W' | b'H' | b'V' | b'L' | b'P' | b'O' => continue,
            b'C' => "rules cannot refer to other rules; see --and and --not",
            b'Q' => "every rule is reported",
            b'{' => {
                return Err("extended parameters such as {min_offset=N} are not supported".into());
            }
            _ => {
                "Hyperscan has no such flag; if the line is a plain pattern, put a name and a tab first"
            }
        };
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
