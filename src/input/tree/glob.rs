//! Shell globs, as the C library's `fnmatch` reads them in a UTF-8 locale.
//!
//! `fnmatch` itself counts characters only where such a locale is installed and set. globset
//! counts bytes, and knows no `[[:alpha:]]`.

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
    Named(fn(char) -> bool),
}

/// A glob in which `*` and `?` match a slash and a leading dot too.
#[derive(Clone, Debug)]
pub(super) struct Glob {
    pieces: Vec<GlobPiece>,
    is_bytewise: bool,
}

impl Glob {
    /// Any text is a glob: a `[` that is never closed stands for itself.
    pub fn new(text: &[u8]) -> Self {
        Self::of_letters(letters(text).collect(), false)
    }

    /// As in the C locale, where each byte is a letter.
    pub fn bytewise(text: &[u8]) -> Self {
        Self::of_letters(text.chunks(1).flat_map(letters).collect(), true)
    }

    fn of_letters(text: Vec<Letter>, is_bytewise: bool) -> Self {
        let set = |is_negated, members| GlobPiece::Set {
            is_negated,
            members,
        };
        let (mut rest, mut pieces) = (&text[..], Vec::new());
        loop {
            let piece;
            (piece, rest) = match rest {
                [] => {
                    return Self {
                        pieces,
                        is_bytewise,
                    };
                }
                [Ok('*'), rest @ ..] => (GlobPiece::Star, rest),
                [Ok('?'), rest @ ..] => (set(true, Vec::new()), rest),
                [Ok('['), rest @ ..] => {
                    let is_negated = matches!(rest, [Ok('!' | '^'), ..]);
                    match parse_set(&rest[usize::from(is_negated)..]) {
                        Some((members, rest)) => (set(is_negated, members), rest),
                        None => (GlobPiece::Literal(Ok('[')), rest),
                    }
                }
                [Ok('\\'), letter, rest @ ..] | [letter, rest @ ..] => {
                    (GlobPiece::Literal(*letter), rest)
                }
            };
            pieces.push(piece);
        }
    }

    /// Whether all of `name` matches.
    pub fn matches(&self, mut name: &[u8]) -> bool {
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
                ([piece, pieces @ ..], Some((letter, name))) if piece.admits(letter) => {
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

/// The first letter, of at most `longest` bytes, and the rest.
fn split_letter(bytes: &[u8], longest: usize) -> Option<(Letter, &[u8])> {
    let letter = match *bytes.first()? {
        ascii @ ..0x80 => Ok(char::from(ascii)),
        _ => letters(&bytes[..bytes.len().min(longest)]).next()?,
    };
    Some((letter, &bytes[letter.map_or(1, char::len_utf8)..]))
}

impl GlobPiece {
    fn admits(&self, letter: Letter) -> bool {
        let holds = |member: &SetMember| match *member {
            SetMember::Between(low, high) => (low..=high).contains(&letter),
            SetMember::Named(test) => letter.is_ok_and(test),
        };
        match self {
            Self::Star => true,
            Self::Literal(literal) => *literal == letter,
            Self::Set {
                is_negated,
                members,
            } => members.iter().any(holds) != *is_negated,
        }
    }
}

/// The members up to the closing bracket, and what follows that.
fn parse_set(mut text: &[Letter]) -> Option<(Vec<SetMember>, &[Letter])> {
    let mut members = Vec::new();
    loop {
        if let [Ok(']'), rest @ ..] = text
            && !members.is_empty()
        {
            return Some((members, rest));
        }
        let member;
        (member, text) = parse_named(text).or_else(|| parse_range(text))?;
        members.push(member);
    }
}

fn parse_named(text: &[Letter]) -> Option<(SetMember, &[Letter])> {
    let text = text.strip_prefix(&[Ok('['), Ok(':')])?;
    let name: String = (text.iter())
        .map_while(|letter| letter.ok().filter(char::is_ascii_lowercase))
        .collect();
    let rest = text[name.len()..].strip_prefix(&[Ok(':'), Ok(']')])?;
    let test: fn(char) -> bool = match &name[..] {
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
        _ => |_| false,
    };
    Some((SetMember::Named(test), rest))
}

fn parse_range(text: &[Letter]) -> Option<(SetMember, &[Letter])> {
    let (low, rest) = parse_range_end(text)?;
    let (high, rest) = match rest {
        [Ok('-'), next, ..] if *next != Ok(']') => parse_range_end(&rest[1..])?,
        _ => (low, rest),
    };
    Some((SetMember::Between(low, high), rest))
}

fn parse_range_end(text: &[Letter]) -> Option<(Letter, &[Letter])> {
    match text {
        [Ok('['), Ok('.'), letter, Ok('.'), Ok(']'), rest @ ..]
        | [Ok('['), Ok('='), letter, Ok('='), Ok(']'), rest @ ..]
        | [Ok('\\'), letter, rest @ ..]
        | [letter, rest @ ..] => Some((*letter, rest)),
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
