//! `-g`, `-t` and `--type-not`, as ripgrep means them. They judge what is found in trees, and never
//! an operand.

use std::path::Path;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use ignore::types::{Types, TypesBuilder};

/// Globs on paths from the working directory, and types of files.
#[derive(Clone, Debug, Default)]
pub struct PathFilter {
    /// Read as an ignore file with the opposite sense: what that would ignore is chosen.
    globs: Option<Gitignore>,
    types: Option<Types>,
}

impl PathFilter {
    /// `types` has each type's name, and whether it is wanted. Of globs and of types, the last that
    /// matches decides.
    pub fn new(globs: &[String], types: &[(&str, bool)]) -> Result<Self, String> {
        Ok(Self {
            globs: (!globs.is_empty())
                .then(|| compile_globs(globs))
                .transpose()?,
            types: (!types.is_empty())
                .then(|| compile_types(types))
                .transpose()?,
        })
    }

    /// Whether a glob names `path`, which then outranks types and ignore files.
    pub(super) fn insists_on(&self, path: &Path, is_directory: bool) -> bool {
        (self.globs.as_ref()).is_some_and(|globs| globs.matched(path, is_directory).is_ignore())
    }

    /// Whether the glob or type that decides about the file `path` chooses it, if any matches.
    pub(super) fn verdict(&self, path: &Path) -> Option<bool> {
        let by_glob = self.globs.as_ref().map(|globs| globs.matched(path, false));
        if let Some(matched) = by_glob.filter(|matched| !matched.is_none()) {
            return Some(matched.is_ignore());
        }
        let matched = self.types.as_ref()?.matched(path, false);
        matched
            .inner()?
            .file_type_def()
            .map(|_| matched.is_whitelist())
    }

    pub(super) fn admits(&self, path: &Path, is_directory: bool) -> bool {
        if let Some(globs) = &self.globs {
            match globs.matched(path, is_directory) {
                Match::Ignore(_) => return true,
                Match::Whitelist(_) => return false,
                Match::None if globs.num_ignores() > 0 && !is_directory => return false,
                Match::None => {}
            }
        }
        (self.types.as_ref()).is_none_or(|types| !types.matched(path, is_directory).is_ignore())
    }
}

fn compile_globs(globs: &[String]) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(std::env::current_dir().unwrap_or_default());
    builder.allow_unclosed_class(false);
    for glob in globs {
        builder
            .add_line(None, glob)
            .map_err(|error| error.to_string())?;
    }
    builder.build().map_err(|error| error.to_string())
}

fn compile_types(types: &[(&str, bool)]) -> Result<Types, String> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for &(name, is_wanted) in types {
        match is_wanted {
            true => builder.select(name),
            false => builder.negate(name),
        };
    }
    (builder.build()).map_err(|error| format!("{error}; --type-list has the known ones"))
}

/// Each type's name and globs, in order of name.
pub fn file_types() -> impl Iterator<Item = (String, Vec<String>)> {
    let definitions = TypesBuilder::new().add_defaults().definitions().into_iter();
    definitions.map(|kind| (kind.name().to_owned(), kind.globs().to_vec()))
}
