//! How the names of two mates differ: in a last `/1` and `/2`, or the same with `.` or `_`.

/// Whether two records may be the first and second mate of one pair.
pub fn are_mates(first: &[u8], second: &[u8]) -> bool {
    let is_pair = |one: Option<MateName>, other: Option<MateName>| {
        one.zip(other)
            .is_some_and(|(one, other)| one.number < other.number && one.around == other.around)
    };
    first == second
        || is_pair(after_slash(first), after_slash(second))
        || is_pair(after_other_mark(first), after_other_mark(second))
}

/// `name` up to a suffix such as `/1`, which nothing but a mate has.
pub fn without_slash_suffix(name: &[u8]) -> &[u8] {
    after_slash(name).map_or(name, MateName::stem)
}

/// `name` up to a suffix such as `.1` or `_2`, which versions and serial numbers look like too.
pub fn without_other_suffix(name: &[u8]) -> Option<&[u8]> {
    after_other_mark(name).map(MateName::stem)
}

#[derive(Clone, Copy)]
struct MateName<'a> {
    number: u8,
    /// What comes before the number, with the mark, and what comes after.
    around: [&'a [u8]; 2],
}

impl<'a> MateName<'a> {
    fn stem(self) -> &'a [u8] {
        &self.around[0][..self.around[0].len() - 1]
    }
}

/// With index reads between them, the second mate is number 3 or 4. Tools append notes such as `;1`.
fn after_slash(name: &[u8]) -> Option<MateName<'_>> {
    let (before, rest) = name.split_at(name.iter().rposition(|&byte| byte == b'/')? + 1);
    match *rest {
        [number @ b'1'..=b'4'] | [number @ b'1'..=b'4', b';' | b':' | b'#' | b'|' | b'_', ..] => {
            Some(MateName {
                number,
                around: [before, &rest[1..]],
            })
        }
        _ => None,
    }
}

fn after_other_mark(name: &[u8]) -> Option<MateName<'_>> {
    match *name {
        [.., b'.' | b'_', number @ (b'1' | b'2')] => Some(MateName {
            number,
            around: [&name[..name.len() - 1], b""],
        }),
        _ => None,
    }
}
