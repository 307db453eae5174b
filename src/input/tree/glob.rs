//! Shell globs, as the C library's `fnmatch` reads them in a UTF-8 locale or in the C locale, and as
//! git reads them.
//!
//! `fnmatch` itself counts characters only where such a locale is installed and set. globset
//! counts bytes, and knows no `[[:alpha:]]`. Matching takes at most the product of the two lengths.

/// A character, or a byte that is part of none.
type Letter = Result<char, u8>;

fn letters(bytes: &[u8]) -> impl Iterator<Item = Letter> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let strays = chunk.invalid().iter().copied().map(Err);
        chunk.valid().chars().map(Ok).chain(strays)
    })
}

#[derive(Clone, Debug)]
enum GlobPiece {
    Star,
    Literal(Letter),
    Set {
        is_negated: bool,
        members: Vec<SetMember>,
    },
}

#[derive(Clone, Debug)]
enum SetMember {
    Between(Letter, Letter),
    Named(ClassTest),
}

type ClassTest = fn(char) -> bool;

/// A glob in which `*` and `?` match a slash and a leading dot too.
#[derive(Clone, Debug)]
pub(super) struct Glob {
    pieces: Vec<GlobPiece>,
    is_bytewise: bool,
}

impl Glob {
    /// Any text is a glob: a `[` that is never closed stands for itself.
    pub fn new(text: &[u8]) -> Self {
        Self {
            pieces: parse(letters(text), false).unwrap_or_default(),
            is_bytewise: false,
        }
    }

    /// As in the C locale, where each byte is a letter.
    pub fn bytewise(text: &[u8]) -> Self {
        Self {
            pieces: parse(text.chunks(1).flat_map(letters), false).unwrap_or_default(),
            is_bytewise: true,
        }
    }

    /// The parts between the slashes of one of git's globs, with `None` for `**`. `None` as a whole
    /// if the glob is malformed.
    pub fn git_parts(text: &[u8]) -> Option<Vec<Option<Self>>> {
        let pieces = parse(text.chunks(1).flat_map(letters), true)?;
        let parts = pieces.split(|piece| matches!(piece, GlobPiece::Literal(Ok('/'))));
        let glob = |part: &[GlobPiece]| {
            let has_only_stars = part.iter().all(|piece| matches!(piece, GlobPiece::Star));
            (part.len() < 2 || !has_only_stars).then(|| Self {
                pieces: part.into(),
                is_bytewise: true,
            })
        };
        Some(parts.map(glob).collect())
    }

    /// Whether all of `name` matches.
    pub fn matches(&self, name: &[u8]) -> bool {
        self.matches_as(name, false)
    }

    /// The same, perhaps without regard to the case of ASCII letters.
    pub fn matches_as(&self, mut name: &[u8], ignores_case: bool) -> bool {
        let mut pieces = &self.pieces[..];
        let longest = if self.is_bytewise {
            1
        } else {
            size_of::<char>()
        };
        // Only the last star ever needs to take more.
        let mut after_star = None;
        loop {
            (pieces, name) = match (pieces, split_letter(name, longest)) {
                ([], None) => return true,
                ([GlobPiece::Star, pieces @ ..], _) => *after_star.insert((pieces, name)),
                ([piece, pieces @ ..], Some((letter, name)))
                    if piece.admits(letter, ignores_case) =>
                {
                    (pieces, name)
                }
                _ => match after_star
                    .and_then(|(pieces, name)| Some((pieces, split_letter(name, longest)?.1)))
                {
                    Some(retry) => *after_star.insert(retry),
                    None => return false,
                },
            };
        }
    }
}

/// `None` only if `is_git`, for what git takes to be malformed.
fn parse(text: impl Iterator<Item = Letter>, is_git: bool) -> Option<Vec<GlobPiece>> {
    let set = |is_negated, members| GlobPiece::Set {
        is_negated,
        members,
    };
    let text = Vec::from_iter(text);
    let (mut rest, mut pieces) = (&text[..], Vec::new());
    loop {
        let piece;
        (piece, rest) = match rest {
            [] => return Some(pieces),
            [Ok('*'), rest @ ..] => (GlobPiece::Star, rest),
            [Ok('?'), rest @ ..] => (set(true, Vec::new()), rest),
            [Ok('['), rest @ ..] => {
                let is_negated = matches!(rest, [Ok('!' | '^'), ..]);
                match parse_set(&rest[usize::from(is_negated)..], is_git) {
                    Some((members, rest)) => (set(is_negated, members), rest),
                    None if is_git => return None,
                    None => (GlobPiece::Literal(Ok('[')), rest),
                }
            }
            [Ok('\\')] if is_git => return None,
            [Ok('\\'), letter, rest @ ..] | [letter, rest @ ..] => {
                (GlobPiece::Literal(*letter), rest)
            }
        };
        pieces.push(piece);
    }
}

/// The first letter, of at most `longest` bytes, and the rest.
fn split_letter(bytes: &[u8], longest: usize) -> Option<(Letter, &[u8])> {
    let letter = match *bytes.first()? {
        ascii @ ..0x80 => Ok(char::from(ascii)),
        _ => letters(&bytes[..bytes.len().min(longest)]).next()?,
    };
    Some((letter, &bytes[letter.map_or(1, char::len_utf8)..]))
}

impl GlobPiece {
    fn admits(&self, letter: Letter, ignores_case: bool) -> bool {
        let cases = match letter {
            Ok(it) if ignores_case => [Ok(it.to_ascii_lowercase()), Ok(it.to_ascii_uppercase())],
            _ => [letter; 2],
        };
        let holds = |member: &SetMember| match *member {
            // git compares a single member with the small letter only.
            SetMember::Between(low, high) if low == high => low == cases[0],
            SetMember::Between(low, high) => cases.iter().any(|it| (low..=high).contains(it)),
            SetMember::Named(test) => cases.iter().any(|it| it.is_ok_and(test)),
        };
        match self {
            Self::Star => true,
            Self::Literal(literal) => cases.contains(literal),
            Self::Set {
                is_negated,
                members,
            } => members.iter().any(holds) != *is_negated,
        }
    }
}

/// The members up to the closing bracket, and what follows that.
fn parse_set(mut text: &[Letter], is_git: bool) -> Option<(Vec<SetMember>, &[Letter])> {
    let mut members = Vec::new();
    loop {
        if let [Ok(']'), rest @ ..] = text
            && !members.is_empty()
        {
            return Some((members, rest));
        }
        let member;
        (member, text) = match parse_named(text) {
            Some((Some(test), rest)) => (SetMember::Named(test), rest),
            Some((None, _)) if is_git => return None,
            Some((None, rest)) => (SetMember::Named(|_| false), rest),
            None => parse_range(text, is_git)?,
        };
        members.push(member);
    }
}

/// The test of a class such as `[:alpha:]`, if its name is known, and what follows it.
fn parse_named(text: &[Letter]) -> Option<(Option<ClassTest>, &[Letter])> {
    let text = text.strip_prefix(&[Ok('['), Ok(':')])?;
    let name: String = (text.iter())
        .map_while(|letter| letter.ok().filter(char::is_ascii_lowercase))
        .collect();
    let rest = text[name.len()..].strip_prefix(&[Ok(':'), Ok(']')])?;
    let test: ClassTest = match &name[..] {
        "alnum" => char::is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "blank" => |c| c == ' ' || c == '\t',
        "cntrl" => char::is_control,
        "digit" => |c| c.is_ascii_digit(),
        "graph" => |c| !c.is_control() && !c.is_whitespace(),
        "lower" => char::is_lowercase,
        "print" => |c| !c.is_control(),
        "punct" => |c| !c.is_control() && !c.is_whitespace() && !c.is_alphanumeric(),
        "space" => char::is_whitespace,
        "upper" => char::is_uppercase,
        "xdigit" => |c| c.is_ascii_hexdigit(),
        _ => return Some((None, rest)),
    };
    Some((Some(test), rest))
}

fn parse_range(text: &[Letter], is_git: bool) -> Option<(SetMember, &[Letter])> {
    let (low, rest) = parse_range_end(text, is_git)?;
    let (high, rest) = match rest {
        [Ok('-'), next, ..] if *next != Ok(']') => parse_range_end(&rest[1..], is_git)?,
        _ => (low, rest),
    };
    // In git, a reversed range holds its first letter.
    let high = if is_git { high.max(low) } else { high };
    Some((SetMember::Between(low, high), rest))
}

fn parse_range_end(text: &[Letter], is_git: bool) -> Option<(Letter, &[Letter])> {
    match text {
        [Ok('['), Ok('.'), letter, Ok('.'), Ok(']'), rest @ ..]
        | [Ok('['), Ok('='), letter, Ok('='), Ok(']'), rest @ ..]
            if !is_git =>
        {
            Some((*letter, rest))
        }
        [Ok('\\'), letter, rest @ ..] | [letter, rest @ ..] => Some((*letter, rest)),
        [] => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn globs_count_characters_and_read_as_in_a_shell() {
        for (glob, matching, other) in [
            ("?.txt", "é.txt", "ab.txt"),
            ("??", "😀é", "é"),
            ("[éa]x", "éx", "èx"),
            ("[!é]", "è", "é"),
            ("[^а-я]", "a", "ж"),
            ("[[:upper:][:digit:]]", "É", "é"),
            ("*a*b", ".a/xab", "abx"),
            ("[]-]", "-", "^"),
            ("[!]]", "a", "]"),
            (r"[\]a]", "]", r"\"),
            ("[[.-.]a]", "-", "."),
            ("[a", "[a", "a"),
            (r"\*", "*", "a"),
            ("{a,b}", "{a,b}", "a"),
        ] {
            let matches = |name: &str| Glob::new(glob.as_bytes()).matches(name.as_bytes());
            assert!(matches(matching) && !matches(other), "{glob}");
        }
    }

    #[test]
    fn a_byte_that_is_no_character_counts_as_one() {
        assert!(Glob::new(b"caf?.*").matches(b"caf\xe9.txt"));
        assert!(Glob::new(b"*\xe9").matches(b"caf\xe9"));
        assert!(!Glob::new(b"*\xe9").matches(b"caf\xe8"));
    }
}
