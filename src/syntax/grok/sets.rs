//! Oniguruma's named sets (`\w`, `[:alpha:]`, `\p{Greek}`) as members of a class.
//!
//! Under `-P`, `[:word:]` and its like are ASCII while `\w` and its like know Unicode, which is
//! the reverse of Oniguruma. Names are kept rather than spelled as ranges: `[\t-\r ]` would name a
//! CR, and so make the CR of a CRLF part of the line.

use super::cursor::Reach;

pub(super) struct NamedSet {
    /// As the regex crate reads them between brackets.
    pub members: String,
    pub is_negated: bool,
    pub kind: SetKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SetKind {
    /// One of PCRE's names in the form `[:word:]`.
    Ascii,
    Unicode,
    /// PCRE does not know the name, or may not.
    RegexCrate,
}

/// The POSIX names, and their members in Unicode.
const POSIX: [(&str, &str); 14] = [
    ("alnum", r"\p{Alphabetic}\p{Nd}"),
    ("alpha", r"\p{Alphabetic}"),
    ("ascii", "[:ascii:]"),
    ("blank", r"\t\p{Zs}"),
    ("cntrl", r"\p{Cc}"),
    ("digit", r"\p{Nd}"),
    ("graph", r"\pL\pM\pN\pP\pS\p{Cf}\p{Co}"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"\pL\pM\pN\pP\pS\p{Cf}\p{Co}\p{Zs}"),
    ("punct", r"\pP[:punct:]"),
    ("space", r"\p{White_Space}"),
    ("upper", r"\p{Uppercase}"),
    ("word", r"\p{Alphabetic}\pM\p{Nd}\p{Pc}"),
    ("xdigit", "[:xdigit:]"),
];

/// The set of `[:name:]`.
pub(super) fn of_name(name: &str, is_negated: bool, is_ascii: bool) -> Option<NamedSet> {
    let (_, unicode) = POSIX.iter().find(|(known, _)| *known == name)?;
    let (members, kind) = match is_ascii || unicode.starts_with('[') {
        true => (format!("[:{name}:]"), SetKind::Ascii),
        false => (unicode.to_string(), SetKind::Unicode),
    };
    Some(NamedSet {
        members,
        is_negated,
        kind,
    })
}

/// The set of `\d`, `\h`, `\s` or `\w`, or with a capital letter of its complement.
pub(super) fn of_escape(letter: char, reach: Reach) -> Option<NamedSet> {
    let name = match letter.to_ascii_lowercase() {
        'd' => "digit",
        'h' => "xdigit",
        's' => "space",
        'w' => "word",
        _ => return None,
    };
    of_name(name, letter.is_ascii_uppercase(), reach != Reach::Unicode)
}

/// The set of `\p{name}`.
pub(super) fn of_property(name: &str, is_negated: bool) -> Option<NamedSet> {
    let name = name.to_ascii_lowercase().replace([' ', '-', '_'], "");
    let known = |name: &str, kind| {
        let members = format!(r"\p{{{name}}}");
        regex_syntax::parse(&members).is_ok().then_some(NamedSet {
            members,
            is_negated,
            kind,
        })
    };
    match &*name {
        // Unlike `[:punct:]`, it lacks ASCII's symbols, such as `$`.
        "punct" => known("P", SetKind::Unicode),
        "xposixpunct" => of_name("punct", is_negated, false),
        _ if name.len() <= 2 => known(&name, SetKind::Unicode),
        _ => of_name(&name, is_negated, false)
            // By its bare name, PCRE's script also has the characters that it shares with others.
            .or_else(|| known(&format!("sc={name}"), SetKind::Unicode))
            .or_else(|| known(&name, SetKind::RegexCrate)),
    }
}
