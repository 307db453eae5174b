//! Hyperscan's rules, `ID:/regex/flags`.

/// The id, regex and flags of a line of Hyperscan's form.
pub(super) fn split(text: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let text = text.trim_ascii();
    let (id, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let rest = rest.strip_prefix(b":/").filter(|_| !id.is_empty())?;
    let slash = memchr::memrchr(b'/', rest)?;
    Some((id, &rest[..slash], &rest[slash + 1..]))
}

/// The rule as a pattern in the default syntax.
pub(super) fn translate(regex: &[u8], flags: &[u8]) -> Result<Vec<u8>, String> {
    for &flag in flags {
        let reason = match flag {
            // `m`, `V` and `L` ask for what always holds here, and `P` allows an exact answer.
            b'i' | b's' | b'm' | b'8' | b'W' | b'V' | b'L' | b'P' => continue,
            b'H' => "every match is reported, not only a rule's first; remove the flag",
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
    let mut inline: Vec<u8> = b"is"
        .iter()
        .copied()
        .filter(|flag| flags.contains(flag))
        .collect();
    // Hyperscan reads bytes unless told otherwise. That changes no plain string, which is better
    // left recognisable as one.
    let reads_bytes = !flags.contains(&b'8') && !flags.contains(&b'W');
    if reads_bytes && regex.iter().any(|byte| br"\.[".contains(byte)) {
        inline.extend(b"-u");
    }
    let mut pattern = if inline.is_empty() {
        inline
    } else {
        [b"(?", &inline[..], b")"].concat()
    };
    push_pcre(regex, &mut pattern);
    Ok(pattern)
}

/// Copies a PCRE regex, rewriting the literals that the Rust syntax would take for operators.
fn push_pcre(mut regex: &[u8], pattern: &mut Vec<u8>) {
    let mut in_class = false;
    while !regex.is_empty() {
        let len = match regex {
            [b'\\', b'<' | b'>', ..] => {
                regex = &regex[1..];
                1
            }
            [b'\\', _, ..] => 2,
            [b'[', b':', rest @ ..] if in_class && rest[name_len(rest)..].starts_with(b":]") => {
                name_len(rest) + "[::]".len()
            }
            [b'[' | b'&' | b'~', ..] if in_class => {
                pattern.push(b'\\');
                1
            }
            [b'[', rest @ ..] => {
                in_class = true;
                // A `]` that comes first is a member.
                let negation = usize::from(rest.starts_with(b"^"));
                1 + negation + usize::from(rest[negation..].starts_with(b"]"))
            }
            _ => {
                in_class &= regex[0] != b']';
                1
            }
        };
        pattern.extend(&regex[..len]);
        regex = &regex[len..];
    }
}

/// The length of the class name that `text` starts with.
fn name_len(text: &[u8]) -> usize {
    text.iter()
        .take_while(|byte| byte.is_ascii_lowercase() || **byte == b'^')
        .count()
}
