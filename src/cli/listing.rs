//! `--files`, which prints the names of the files that a search would open, and `--type-list`.

use super::messages::{Errors, Failure, Status};
use super::run::RunOptions;
use super::terminal::Terminal;
use crate::input::tree::{TreeWalk, WalkEntry, file_types};
use crate::report::stdout::Stdout;
use crate::scan::output::{Note, Output};

/// Prints the name of each input, without opening it.
pub fn list_files(options: RunOptions) -> Result<Status, Failure> {
    let errors = Errors::new(options.is_silent, options.gives_hints);
    let (mut terminal, mut line, mut any) = (Terminal::new(&errors, None), Vec::new(), false);
    for entry in TreeWalk::new(options.paths, options.walk) {
        let name = match entry {
            WalkEntry::Stdin => options.stdin_name.clone(),
            WalkEntry::Operand(path) | WalkEntry::InTree(path) => path.into(),
            WalkEntry::Failed(path, error) => {
                terminal.note(Note::Unreadable(path.display().to_string(), error))?;
                continue;
            }
            WalkEntry::Warning(path, text) => {
                terminal.note(Note::warning(&path, &text))?;
                continue;
            }
        };
        line.clear();
        options
            .summary
            .file_names
            .write(name.as_encoded_bytes(), b'\n', &mut line);
        terminal.write(&line)?;
        any = true;
    }
    terminal.finish()?;
    Ok(errors.status(any, false))
}

pub fn list_types() -> Result<Status, Failure> {
    let lines = file_types().map(|(name, globs)| format!("{name}: {}\n", globs.join(", ")));
    Stdout::print(String::from_iter(lines).as_bytes())?;
    Ok(Status::Success)
}
