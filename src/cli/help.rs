//! What the command says about itself: the help, its examples, the manual page and the completions.
//!
//! `--help` is one screen. The flags are listed by topic, and the topics are the first words of the
//! headings under which the flags are declared.

use std::io::{self, Write};

use anstream::AutoStream;
use clap::{Arg, Command, ValueEnum};
use clap_complete::Shell;

use super::messages::{Failure, Status};
use crate::report::stdout::Stdout;

pub const USAGE: &str = "\
fyke [FLAGS] PATTERN [FILE]...
       fyke [FLAGS] (-e PATTERN | -f FILE | --rules FILE)... [FILE]...
       fyke [FLAGS] --load FILE [FILE]...";

/// What `--help` has above its topics.
const OVERVIEW: &str = "\
{about}

{usage-heading} {usage}

Everyday flags:
  -i  Ignore case             -n  Number the lines        -r       Search trees
  -w  Match whole words       -o  Print only the matches  -t TYPE  Pick a type
  -F  Take plain keywords     -c  Count the lines         -f FILE  Read patterns
  -v  Select the other lines  -l  Name the files          -C N     Add context

  --tally  Count each pattern's lines    --tail  Follow logs as they grow
  --and    Require a further pattern     --dna   Search FASTA or FASTQ
  --key    Search one field of JSON      --since Keep the lines from a time on
";

/// The columns of a small terminal.
const WIDTH: usize = 80;

/// Printed when there is no pattern.
pub const SUMMARY: &str = "\
fyke searches files and streams for regexes and keyword sets, on all cores.

Usage: fyke [FLAGS] PATTERN [FILE]...

  fyke -n 'time(d )?out' app.log     lines that match, numbered
  fyke -ri todo src                  a whole tree, ignoring case
  fyke -cF -f words.txt book.txt.gz  count the lines that hold any of many keywords

It takes grep's flags. `fyke --help` leads to them all.";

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
  fyke --key level -x error --where 'ms > 500' --since 2h app.jsonl
      Slow errors of the last two hours.
  fyke --rules rules.tsv --tally app.log
      How many lines each rule matches.
  fyke --grok '%{WORD:verb} %{INT:status:int}' app.log
      The fields of each line, as JSON.
  fyke --mask 'token=\\K\\w+' app.log
      Mask secrets.
  fyke --around 40 apiKey bundle.min.js
      Matches in a very long line.";

pub const EXIT_STATUS: &str =
    "Exit status: 0 if a line was selected, 1 if none was, 2 after an error.";

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
}

/// Runs `--help`.
pub fn print(topic: Option<&str>, command: Command) -> Result<Status, Failure> {
    let topic_of = |flag: &Arg| Some(flag.get_help_heading()?.split(' ').next()?.to_lowercase());
    let mut topics = Vec::new();
    for topic in command.get_arguments().filter_map(topic_of) {
        topics.extend((!topics.contains(&topic)).then_some(topic));
    }
    topics.extend(["examples", "all"].map(String::from));
    let mut command = match topic.map(str::to_lowercase).as_deref() {
        None => command.help_template(format!(
            "{OVERVIEW}\nFor the other flags, type --help=TOPIC with one of these:{}\n\n{EXIT_STATUS}",
            in_lines(&topics)
        )),
        Some("all") => command,
        Some("examples") => command.help_template(EXAMPLES),
        Some(topic) if topics.iter().any(|known| known == topic) => {
            let hide_others = |flag: Arg| {
                let is_hidden = flag.is_hide_set() || topic_of(&flag).as_deref() != Some(topic);
                flag.hide(is_hidden)
            };
            command.mut_args(hide_others).help_template("{all-args}")
        }
        Some(topic) => {
            let known = topics.join(", ");
            return Err(Failure::new(format_args!("--help: no topic is called '{topic}'; there are {known}")));
        }
    };
    let mut text = AutoStream::new(Vec::new(), AutoStream::choice(&io::stdout()));
    write!(text, "{}", command.render_help().ansi())?;
    Stdout::print(&text.into_inner())?;
    Ok(Status::Success)
}

/// `words` in indented lines, each of which starts with a line feed.
fn in_lines(words: &[String]) -> String {
    let (mut text, mut column) = (String::new(), WIDTH);
    for word in words {
        if column + 2 + word.len() >= WIDTH {
            text.push('\n');
            column = 0;
        }
        text = text + "  " + word;
        column += 2 + word.len();
    }
    text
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
