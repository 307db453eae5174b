//! Expands `*.log` among the files to search, where the shell does not. A pattern is never expanded.

use std::path::Path;

use crate::cli::flags::Flags;
use crate::cli::messages::{Failure, cause, escaped, say};
use crate::input::names::SHELL_EXPANDS_WILDCARDS;
use crate::input::tree::expand_wildcards;

/// As in a shell, an operand that matches nothing stays, and is reported as a missing file.
pub fn expand_operands(flags: &mut Flags) -> Result<(), Failure> {
    if SHELL_EXPANDS_WILDCARDS {
        return Ok(());
    }
    for operand in flags.operands.split_off(flags.pattern_operands()) {
        let Some(found) = expand_wildcards(Path::new(&operand)) else {
            flags.operands.push(operand);
            continue;
        };
        let before = flags.operands.len();
        for (path, result) in found {
            match result {
                Ok(()) => flags.operands.push(path.into()),
                Err(_) if flags.general.no_messages => {}
                Err(error) => say(format_args!(
                    "{}: warning: {} passes over it: {}",
                    path.display(),
                    operand.display(),
                    cause(&error)
                )),
            }
        }
        if flags.operands.len() > before {
            continue;
        } else if flags.live.tail {
            return Err(Failure::new(format_args!(
                "{}: no file matches; to follow files that come later, give their directory with -r and --include",
                escaped(operand.display())
            )));
        }
        flags.operands.push(operand);
    }
    Ok(())
}
