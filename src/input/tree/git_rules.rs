//! The rules of a `.gitignore` file, matched as git matches them (see gitignore(5)).
//!
//! The ignore crate differs from git: it expands braces, has no escapes or named classes in
//! brackets, and takes only UTF-8. So a rule is split here into one [`Glob`] for each part of a path.

use super::glob::Glob;

/// The rules of one file, in its order.
#[derive(Default)]
pub(super) struct GitRules(Vec<GitRule>);

struct GitRule {
    /// A glob for each name of a path; `None` is `**`, which stands for any number of names.
    parts: Vec<Option<Glob>>,
    /// Whether it has a slash before its end, and so matches the whole path, not the last name.
    is_anchored: bool,
    is_for_directories: bool,
    is_negated: bool,
    /// Plain bytes that end every match, which rule most paths out at once.
    suffix: Box<[u8]>,
}

impl GitRules {
    pub fn parse(text: &[u8]) -> Self {
        let lines = text.split(|&byte| byte == b'\n');
        Self(lines.filter_map(GitRule::parse).collect())
    }

    /// Whether the last rule that matches `path` ignores it, if any matches. The path starts in the
    /// directory of the rules.
    pub fn verdict(&self, path: &[u8], is_directory: bool, ignores_case: bool) -> Option<bool> {
        let name = &path[memchr::memrchr(b'/', path).map_or(0, |at| at + 1)..];
        let last = self.0.iter().rfind(|rule| {
            let ends = name.iter().rev().zip(rule.suffix.iter().rev());
            { ends }.all(|(byte, wanted)| byte.eq_ignore_ascii_case(wanted))
                && (is_directory || !rule.is_for_directories)
                && rule.matches(if rule.is_anchored { path } else { name }, ignores_case)
        });
        last.map(|rule| !rule.is_negated)
    }
}

impl GitRule {
    /// `None` for a comment, a blank line, or a malformed glob, which matches nothing in git.
    fn parse(line: &[u8]) -> Option<Self> {
        let mut line = line.strip_suffix(b"\r").unwrap_or(line);
        while let [rest @ .., b' '] = line
            && rest.iter().rev().take_while(|&&it| it == b'\\').count() % 2 == 0
        {
            line = rest;
        }
        if matches!(line, [] | [b'#', ..]) {
            return None;
        }
        let (is_negated, is_for_directories) = (line.starts_with(b"!"), line.ends_with(b"/"));
        let line = &line[usize::from(is_negated)..line.len() - usize::from(is_for_directories)];
        let mut parts = Glob::git_parts(line.strip_prefix(b"/").unwrap_or(line))?;
        // A last `**` stands for at least one name.
        if let Some(None) = parts.last() {
            parts.push(Some(Glob::bytewise(b"*")));
        }
        let plain = line.rsplit(|byte| b"*?]/\\".contains(byte)).next()?;
        Some(Self {
            parts,
            is_anchored: line.contains(&b'/'),
            is_for_directories,
            is_negated,
            suffix: plain.into(),
        })
    }

    fn matches(&self, path: &[u8], ignores_case: bool) -> bool {
        let (mut parts, mut names) = (&self.parts[..], path.split(|&byte| byte == b'/'));
        // Only the last `**` ever needs to take more.
        let mut retry = None;
        loop {
            if let [None, rest @ ..] = parts {
                (parts, retry) = (rest, Some((rest, names.clone())));
                continue;
            }
            match (parts, names.next()) {
                ([], None) => return true,
                ([Some(glob), rest @ ..], Some(name)) if glob.matches_as(name, ignores_case) => {
                    parts = rest;
                }
                _ => {
                    let Some((rest, later)) = &mut retry else {
                        return false;
                    };
                    if later.next().is_none() {
                        return false;
                    }
                    (parts, names) = (rest, later.clone());
                }
            }
        }
    }
}
