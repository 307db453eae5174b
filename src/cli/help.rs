//! What the command says about itself: the summary, examples, manual page and completions.

use clap::{Command, ValueEnum};
use clap_complete::Shell;

use super::messages::{Failure, Status};
use crate::report::stdout::Stdout;

pub const USAGE: &str = "\
fyke [FLAGS] PATTERN [FILE]...
       fyke [FLAGS] (-e PATTERN | -f FILE | --rules FILE | --load FILE)... [FILE]...";

/// The layout of `--help`. Everyday flags come first, and again in their groups.
pub const TEMPLATE: &str = "\
{about}

{usage-heading} {usage}

Everyday flags:
  -i  Ignore case              -n  Number the lines          -r       Search directories
  -w  Match whole words        -o  Print only the matches    -t TYPE  Search one type of file
  -F  Take plain keywords      -c  Count the lines           -f FILE  Take patterns from FILE
  -v  Select the other lines   -l  Name the files            -C N     Print N lines of context

  --tally  Count the lines of each pattern    --tail  Follow logs as they grow
  --and    Require a further pattern          --dna   Search FASTA or FASTQ, on both strands

All flags follow by task, and then examples.

{all-args}{after-help}";

/// Printed when there is no pattern.
pub const SUMMARY: &str = "\
fyke searches files and streams for regexes and keyword sets, on all cores.

Usage: fyke [FLAGS] PATTERN [FILE]...

  fyke -n 'time(d )?out' app.log     lines that match, numbered
  fyke -ri todo src                  a whole tree, ignoring case
  fyke -cF -f words.txt book.txt.gz  count the lines that hold any of many keywords

It takes grep's flags. `fyke --help` lists them all.";

pub const EXAMPLES: &str = "\
Examples:
  fyke -n 'time(d )?out' app.log
      Lines that match, numbered.
  fyke -ri --include '*.rs' todo src
      The Rust files of a tree, ignoring case.
  fyke -cF -f words.txt book.txt.gz
      Count the lines that hold any of many keywords.
  fyke POST --and ' 404 ' --not curl app.log
      Several conditions in one pass.
  fyke --rules rules.tsv --tally app.log
      How many lines each rule matches.
  fyke --passthru --replace '***' 'token=\\w+' app.log
      Mask secrets.
  fyke --around 40 apiKey bundle.min.js
      Matches in a very long line.

Exit status: 0 if a line was selected, 1 if none was, 2 after an error.";

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
}

/// Runs `--generate`.
pub fn generate(kind: Generated, mut command: Command) -> Result<Status, Failure> {
    let mut text = Vec::new();
    let mut complete = |shell| clap_complete::generate(shell, &mut command, "fyke", &mut text);
    match kind {
        Generated::Bash => complete(Shell::Bash),
        Generated::Zsh => complete(Shell::Zsh),
        Generated::Fish => complete(Shell::Fish),
        Generated::Man => clap_mangen::Man::new(command).render(&mut text)?,
    }
    Stdout::print(&text)?;
    Ok(Status::Success)
}
