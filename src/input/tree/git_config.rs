//! Finds the two settings of git that decide what is ignored: `core.excludesFile` and
//! `core.ignoreCase` (see git-config(1)).
//!
//! It reads the system's, the user's and the repository's files in git's order, with their includes,
//! and then `GIT_CONFIG_COUNT`. The last value counts. git itself is never run.

use std::env::{home_dir, var_os};
use std::fs;
use std::path::{Path, PathBuf};

use super::git_rules::GitRules;
use super::settings_file::SettingsReader;
use crate::input::system::names::{from_bytes, from_root, git_system_config};

/// git's limit, which ends a circle of includes.
const DEEPEST_INCLUDE: usize = 10;

/// What git's configuration and excludes add to the `.gitignore` files of a work tree.
#[derive(Default)]
pub(super) struct GitSettings {
    /// From `info/exclude`, then from `core.excludesFile`. The first that matches decides.
    pub excludes: Vec<GitRules>,
    pub ignores_case: bool,
}

impl GitSettings {
    /// The settings of the work tree `root`, which `reader` reads in, or those outside any.
    pub fn read(reader: &mut SettingsReader<'_>, root: Option<&Path>) -> Self {
        let mut pointer = |path: &Path| reader.read(path);
        // In a submodule or a linked work tree, `.git` is a file that says where the repository is.
        let own = root.map(|_| {
            let text = pointer(Path::new(".git")).unwrap_or_default();
            from_bytes(
                text.strip_prefix(b"gitdir:")
                    .unwrap_or(b".git")
                    .trim_ascii(),
            )
            .into_owned()
        });
        let shared = own
            .as_ref()
            .map(|own| match pointer(&own.join("commondir")) {
                Some(text) => own.join(from_bytes(text.trim_ascii())),
                None => own.clone(),
            });
        let user_folder = var_os("XDG_CONFIG_HOME").filter(|path| !path.is_empty());
        let user_folder = (user_folder.map(PathBuf::from)).or_else(|| in_home(".config"));
        let in_user_folder = |name| Some(user_folder.as_ref()?.join(name));
        let mut files = Vec::new();
        if !var_os("GIT_CONFIG_NOSYSTEM").is_some_and(|value| is_true(value.as_encoded_bytes())) {
            let named = var_os("GIT_CONFIG_SYSTEM").map(PathBuf::from);
            files.extend(named.or_else(git_system_config));
        }
        match var_os("GIT_CONFIG_GLOBAL") {
            Some(path) => files.push(path.into()),
            None => files.extend(
                [in_user_folder("git/config"), in_home(".gitconfig")]
                    .into_iter()
                    .flatten(),
            ),
        }
        files.extend(shared.iter().map(|shared| shared.join("config")));
        files.extend(own.iter().map(|own| own.join("config.worktree")));
        let mut config = Config {
            reader,
            repository: root.zip(own.as_deref()),
            excludes_file: in_user_folder("git/ignore"),
            ignores_case: false,
            includes: 0,
        };
        files.iter().for_each(|path| config.read_file(path));
        config.read_environment();
        let (ignores_case, global) = (config.ignores_case, config.excludes_file);
        let paths = [shared.map(|shared| shared.join("info/exclude")), global];
        let texts = (paths.iter().flatten()).filter_map(|path| reader.read(path));
        Self {
            excludes: texts.map(|text| GitRules::parse(&text)).collect(),
            ignores_case,
        }
    }
}

/// The values so far.
struct Config<'a, 'd> {
    reader: &'a mut SettingsReader<'d>,
    /// The work tree, and its repository as seen from there.
    repository: Option<(&'a Path, &'a Path)>,
    excludes_file: Option<PathBuf>,
    ignores_case: bool,
    /// How many includes are being read.
    includes: usize,
}

impl Config<'_, '_> {
    fn read_file(&mut self, path: &Path) {
        let text = self.reader.read(path).unwrap_or_default();
        let (mut rest, mut section) = (text.trim_ascii_start(), Vec::new());
        while let Some(&first) = rest.first() {
            let is_in_key = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
            let (key, after) = rest.split_at(rest.iter().take_while(is_in_key).count());
            rest = after;
            if first == b'[' {
                section = take_value(&mut rest, b']').split_off(1);
                section.push(b'.');
            } else {
                let line = take_value(&mut rest, b'\n');
                // A key alone means true.
                let value = line
                    .strip_prefix(b"=")
                    .map_or(&b"true"[..], <[u8]>::trim_ascii_start);
                self.set(&[&section, key].concat(), value, path);
            }
            rest = rest.trim_ascii_start();
        }
    }

    fn read_environment(&mut self) {
        let count = var_os("GIT_CONFIG_COUNT").and_then(|count| count.to_str()?.parse().ok());
        for number in 0..count.unwrap_or(0_usize) {
            let get = |part| var_os(format!("GIT_CONFIG_{part}_{number}"));
            let Some((key, value)) = get("KEY").zip(get("VALUE")) else {
                break;
            };
            self.set(
                key.as_encoded_bytes(),
                value.as_encoded_bytes(),
                Path::new(""),
            );
        }
    }

    /// `file` is where the setting stands.
    fn set(&mut self, key: &[u8], value: &[u8], file: &Path) {
        let folder = file.parent().unwrap_or(file);
        match &key.to_ascii_lowercase()[..] {
            b"core.excludesfile" => self.excludes_file = Some(expand_home(value)),
            b"core.ignorecase" => self.ignores_case = is_true(value),
            b"include.path" => self.include(&folder.join(expand_home(value))),
            lower if lower.starts_with(b"includeif ") && lower.ends_with(b".path") => {
                let condition = key["includeif ".len()..key.len() - ".path".len()].trim_ascii();
                if self.holds(condition, folder) == Some(true) {
                    self.include(&folder.join(expand_home(value)));
                }
            }
            _ => {}
        }
    }

    fn include(&mut self, path: &Path) {
        if self.includes < DEEPEST_INCLUDE {
            self.includes += 1;
            self.read_file(path);
            self.includes -= usize::from(self.includes <= DEEPEST_INCLUDE);
        } else if self.includes == DEEPEST_INCLUDE {
            // As for git, no further include is read.
            self.includes += 1;
            self.reader.report(path, "includes are nested too deeply");
        }
    }

    /// Whether the condition of an `includeIf` holds, in a file that lies in `folder`.
    fn holds(&mut self, condition: &[u8], folder: &Path) -> Option<bool> {
        let (root, repository) = self.repository?;
        let (kind, glob) = condition.split_at(memchr::memchr(b':', condition)? + 1);
        let real = |path: &Path| fs::canonicalize(root.join(path)).ok();
        let (mut rule, subject) = match kind {
            b"gitdir:" | b"gitdir/i:" => {
                let glob = match glob {
                    [b'.', b'/', rest @ ..] => real(folder)?.join(from_bytes(rest)),
                    _ => Path::new("**").join(expand_home(glob)),
                };
                (from_root(&glob), from_root(&real(repository)?))
            }
            b"onbranch:" => {
                let head = self.reader.read(repository.join("HEAD"))?;
                let branch = head.trim_ascii().strip_prefix(b"ref: refs/heads/")?;
                let rooted = |name| from_root(&Path::new("/").join(from_bytes(name)));
                (rooted(glob), rooted(branch))
            }
            _ => return None,
        };
        if rule.ends_with(b"/") {
            rule.extend(b"**");
        }
        GitRules::parse(&rule).verdict(&subject[1..], true, kind == b"gitdir/i:")
    }
}

/// Takes `text` up to `end` or its line's end, and gives that without its quotes, its escapes, a
/// comment, and the blanks around it.
fn take_value(text: &mut &[u8], end: u8) -> Vec<u8> {
    let (mut value, mut kept, mut is_quoted) = (Vec::new(), 0, false);
    while let Some(&byte) = text.split_off_first() {
        match byte {
            _ if byte == b'\n' || byte == end && !is_quoted => break,
            b'#' | b';' if !is_quoted => {
                *text = &text[memchr::memchr(b'\n', text).unwrap_or(text.len())..];
            }
            b'"' => is_quoted = !is_quoted,
            b'\\' => {
                *text = text.strip_prefix(b"\r").unwrap_or(text);
                match text.split_off_first() {
                    None | Some(b'\n') => continue,
                    Some(b'n') => value.push(b'\n'),
                    Some(b't') => value.push(b'\t'),
                    Some(&other) => value.push(other),
                }
                kept = value.len();
            }
            b' ' | b'\t' | b'\r' if !is_quoted => value.extend((kept > 0).then_some(byte)),
            _ => {
                value.push(byte);
                kept = value.len();
            }
        }
    }
    value.truncate(kept);
    value
}

fn is_true(value: &[u8]) -> bool {
    !matches!(
        &value.to_ascii_lowercase()[..],
        b"" | b"0" | b"false" | b"no" | b"off"
    )
}

fn in_home(path: impl AsRef<Path>) -> Option<PathBuf> {
    // git takes `HOME` first on Windows too.
    let home = var_os("HOME").filter(|home| !home.is_empty());
    Some(home.map(PathBuf::from).or_else(home_dir)?.join(path))
}

fn expand_home(path: &[u8]) -> PathBuf {
    let below_home = path.strip_prefix(b"~/").map(from_bytes);
    (below_home.and_then(in_home)).unwrap_or_else(|| from_bytes(path).into())
}
