//! `--gitignore`: keeps the stack of ignore files that hold in the directory that a walk is in, and
//! says which of its children they hide.
//!
//! git's files are matched as git does it. `.ignore` files are ripgrep's, so the ignore crate
//! compiles them. That crate's own stack either needs a repository or runs past the root of one, and
//! cannot read a file whose path is too long.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::git_config::GitSettings;
use super::git_rules::GitRules;
use super::settings_file::SettingsReader;
use crate::input::system::directory::Directory;
use crate::input::system::files::Base;
use crate::input::system::names::from_bytes;

/// The rules that one directory adds.
#[derive(Default)]
pub(super) struct DirectoryRules {
    /// From `.ignore`.
    own: Option<Gitignore>,
    /// From `.gitignore`.
    git: Option<GitRules>,
    /// Of the repository whose work tree starts here.
    repository: Option<GitSettings>,
    /// What could not be read or understood.
    pub faults: Vec<String>,
}

impl DirectoryRules {
    /// `path` names `directory`. `may_hold` says whether a name in it is worth trying.
    pub fn read(directory: Base<'_>, path: &Path, may_hold: impl Fn(&str) -> bool) -> Self {
        let faults = Vec::new();
        let mut reader = SettingsReader { directory, faults };
        let mut read = |name, follows_link| {
            may_hold(name).then(|| reader.read_as(Path::new(name), follows_link))?
        };
        let own = read(".ignore", true);
        let git = read(".gitignore", false);
        let is_repository = may_hold(".git") && directory.holds(".git");
        Self {
            own: own.and_then(|text| compile_own(&text, &mut reader.faults)),
            git: git.map(|text| GitRules::parse(&text)),
            repository: is_repository.then(|| GitSettings::read(&mut reader, Some(path))),
            faults: reader.faults,
        }
    }
}

fn compile_own(text: &[u8], faults: &mut Vec<String>) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for (number, line) in (1..).zip(text.split(|&byte| byte == b'\n')) {
        let fault = match str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)) {
            Ok(line) => builder.add_line(None, line).err().map(|it| it.to_string()),
            Err(_) => (!line.starts_with(b"#")).then(|| "the line is not UTF-8".to_owned()),
        };
        faults.extend(fault.map(|fault| format!(".ignore:{number}: {fault}")));
    }
    let report = |error| faults.push(format!(".ignore: {error}"));
    builder.build().map_err(report).ok()
}

/// The rules of the directories from the file system's root down to the walk's place.
#[derive(Default)]
pub(super) struct Ignores {
    /// What holds outside any repository.
    global: GitSettings,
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
        let (directory, faults) = (Base::working_directory(), Vec::new());
        let mut reader = SettingsReader { directory, faults };
        ignores.global = GitSettings::read(&mut reader, None);
        (reader.faults.into_iter()).for_each(|fault| warn(root, fault));
        let root = fs::canonicalize(root).unwrap_or_default();
        for directory in Vec::from_iter(root.ancestors().skip(1)).into_iter().rev() {
            let opened = Directory::open(directory);
            let mut rules = opened.map_or_else(
                |_| DirectoryRules::default(),
                |opened| DirectoryRules::read(opened.base(), directory, |_| true),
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
        self.path.extend_from_slice(name.as_encoded_bytes());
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
        let path = [&self.path, name.as_encoded_bytes()].concat();
        let by_own = |(start, rules): &(usize, DirectoryRules)| {
            let matched = (rules.own.as_ref()?).matched(from_bytes(&path[*start..]), is_directory);
            (!matched.is_none()).then(|| matched.is_ignore())
        };
        let top = (self.levels.iter()).rposition(|(_, rules)| rules.repository.is_some());
        let (top_start, top_rules) = &self.levels[top.unwrap_or(self.above_root)];
        let settings = top_rules.repository.as_ref().unwrap_or(&self.global);
        let mut gits = (self.levels[top.unwrap_or(0)..].iter().rev())
            .filter_map(|(start, rules)| Some((*start, rules.git.as_ref()?)))
            .chain(settings.excludes.iter().map(|rules| (*top_start, rules)));
        let by_git = |(start, rules): (usize, &GitRules)| {
            rules.verdict(&path[start..], is_directory, settings.ignores_case)
        };
        let verdict = self.levels.iter().rev().find_map(by_own);
        name == ".git" || verdict.or_else(|| gits.find_map(by_git)) == Some(true)
    }
}
