//! `--gitignore`: which ignore files hold in the directory that a walk is in.
//!
//! The ignore crate compiles the rules. Its own stack of them either needs a repository or runs
//! past the root of one, and cannot read a file whose path is too long.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder, gitconfig_excludes_path};
use rustix::fs::{AtFlags, CWD, Mode, OFlags, openat, statat};

use super::long_path::open_directory;

/// The rules that one directory adds.
#[derive(Default)]
pub(super) struct DirectoryRules {
    /// From `.ignore`.
    own: Option<Gitignore>,
    /// From `.gitignore`.
    git: Option<Gitignore>,
    /// From `info/exclude` in the repository that starts here.
    excludes: Option<Gitignore>,
    is_repository: bool,
    /// What could not be read or understood.
    pub faults: Vec<String>,
}

impl DirectoryRules {
    /// `may_hold` says whether a name is worth trying.
    pub fn read(directory: BorrowedFd<'_>, may_hold: impl Fn(&str) -> bool) -> Self {
        let mut faults = Vec::new();
        let mut rules_in = |name: &str| {
            may_hold(name).then(|| compile(read_at(directory, name), name, &mut faults))?
        };
        let (own, git) = (rules_in(".ignore"), rules_in(".gitignore"));
        let is_repository = may_hold(".git") && statat(directory, ".git", AtFlags::empty()).is_ok();
        let excludes = is_repository
            .then(|| compile(read_excludes(directory), ".git/info/exclude", &mut faults))
            .flatten();
        Self {
            own,
            git,
            excludes,
            is_repository,
            faults,
        }
    }
}

fn read_at(directory: BorrowedFd<'_>, path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
    // A pipe of this name must not hold the walk up.
    let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK;
    let mut file = File::from(openat(directory, path.as_ref(), flags, Mode::empty())?);
    let mut text = Vec::new();
    if file.metadata()?.is_file() {
        file.read_to_end(&mut text)?;
    }
    Ok(text)
}

/// In a submodule or a linked work tree, `.git` is a file that says where the repository is.
fn read_excludes(root: BorrowedFd<'_>) -> io::Result<Vec<u8>> {
    let as_path = |text: &[u8]| PathBuf::from(OsStr::from_bytes(text.trim_ascii()));
    let pointer = read_at(root, ".git")?;
    let mut repository = as_path(pointer.strip_prefix(b"gitdir:").unwrap_or(b".git"));
    if let Ok(shared) = read_at(root, repository.join("commondir")) {
        repository.push(as_path(&shared));
    }
    read_at(root, repository.join("info/exclude"))
}

fn compile(text: io::Result<Vec<u8>>, name: &str, faults: &mut Vec<String>) -> Option<Gitignore> {
    let text = match text {
        Ok(text) => text,
        Err(error) => {
            if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) {
                faults.push(format!("{name}: {}", error.kind()));
            }
            return None;
        }
    };
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&text);
    let mut builder = GitignoreBuilder::new(".");
    for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
        let fault = match str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)) {
            Ok(line) => builder
                .add_line(None, line)
                .err()
                .map(|error| error.to_string()),
            Err(_) => (!line.starts_with(b"#")).then(|| "the line is not UTF-8".to_owned()),
        };
        faults.extend(fault.map(|fault| format!("{name}:{number}: {fault}")));
    }
    let built = builder.build();
    built
        .map_err(|error| faults.push(format!("{name}: {error}")))
        .ok()
}

/// The rules of the directories from the file system's root down to the walk's place.
#[derive(Default)]
pub(super) struct Ignores {
    /// git's global excludes.
    global: Option<Gitignore>,
    /// The innermost directory from the root, with a slash after each name.
    path: Vec<u8>,
    /// Each directory's rules, and where the paths below it start in `path`.
    levels: Vec<(usize, DirectoryRules)>,
    /// How many levels lie above the walk's root.
    above_root: usize,
}

impl Ignores {
    /// The rules from above `root`, which is to be entered next. `warn` is told of each fault.
    pub fn above(root: &Path, mut warn: impl FnMut(&Path, String)) -> Self {
        let mut ignores = Self::default();
        if let Some(path) = gitconfig_excludes_path() {
            let mut faults = Vec::new();
            ignores.global = compile(read_at(CWD, &path), "git's global excludes", &mut faults);
            faults.into_iter().for_each(|fault| warn(&path, fault));
        }
        let root = fs::canonicalize(root).unwrap_or_default();
        for directory in Vec::from_iter(root.ancestors().skip(1)).into_iter().rev() {
            let opened = open_directory(directory.as_os_str().as_bytes());
            let mut rules = opened.map_or_else(
                |_| DirectoryRules::default(),
                |opened| DirectoryRules::read(opened.as_fd(), |_| true),
            );
            rules
                .faults
                .drain(..)
                .for_each(|fault| warn(directory, fault));
            ignores.descend(directory);
            ignores.levels.push((ignores.path.len(), rules));
        }
        ignores.above_root = ignores.levels.len();
        ignores.descend(&root);
        ignores
    }

    /// Goes down into `directory`.
    pub fn enter(&mut self, directory: &Path, rules: DirectoryRules) {
        // The root may be called `.`, and is in `path` by its true name.
        if self.levels.len() > self.above_root {
            self.descend(directory);
        }
        self.levels.push((self.path.len(), rules));
    }

    fn descend(&mut self, directory: &Path) {
        let name = directory.file_name().unwrap_or_default();
        self.path
            .truncate(self.levels.last().map_or(0, |&(start, _)| start));
        self.path.extend_from_slice(name.as_bytes());
        self.path.push(b'/');
    }

    /// Goes up again.
    pub fn leave(&mut self) {
        self.levels.pop();
    }

    /// Whether the child `name` of the directory that was just entered is ignored.
    ///
    /// The nearest rule decides, and `.ignore` outranks git's files. Those stop at the root of the
    /// innermost repository, as they do for git.
    pub fn hides(&self, name: &OsStr, is_directory: bool) -> bool {
        let path = [&self.path, name.as_bytes()].concat();
        let verdict = |start: usize, rules: &Option<Gitignore>| match rules
            .as_ref()?
            .matched(OsStr::from_bytes(&path[start..]), is_directory)
        {
            Match::None => None,
            verdict => Some(verdict.is_ignore()),
        };
        let repository = self
            .levels
            .iter()
            .rposition(|(_, rules)| rules.is_repository);
        let for_git = &self.levels[repository.unwrap_or(0)..];
        let (top_start, top) = &self.levels[repository.unwrap_or(self.above_root)];
        name == ".git"
            || (self.levels.iter().rev())
                .find_map(|(start, rules)| verdict(*start, &rules.own))
                .or_else(|| {
                    for_git
                        .iter()
                        .rev()
                        .find_map(|(start, rules)| verdict(*start, &rules.git))
                })
                .or_else(|| verdict(*top_start, &top.excludes))
                .or_else(|| verdict(*top_start, &self.global))
                .unwrap_or(false)
    }
}
