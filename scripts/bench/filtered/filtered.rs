//! Counts lines with the regex-filtered crate, on all cores.
//!
//! `filtered -c RULES FILE` prints how many lines match any rule, and `filtered --tally RULES FILE` how many
//! match each.

use std::error::Error;
use std::{env, fs, thread};

use regex_filtered::{Builder, Regexes};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [mode, rules, file] = &arguments[..] else {
        return Err("usage: filtered (-c | --tally) RULES FILE".into());
    };
    let rules = fs::read_to_string(rules)?;
    let set = Builder::new().push_all(rules.lines())?.build()?;
    let text = fs::read_to_string(file)?;
    let lines = Vec::from_iter(text.lines());
    let share = lines.len() / thread::available_parallelism()? + 1;
    let count = if mode == "-c" { count_any } else { count_each };
    let parts = thread::scope(|scope| {
        let threads = Vec::from_iter(
            lines
                .chunks(share)
                .map(|it| scope.spawn(|| count(&set, it))),
        );
        Vec::from_iter(
            threads
                .into_iter()
                .map(|it| it.join().expect("no count panics")),
        )
    });
    for row in 0..parts.first().map_or(0, Vec::len) {
        println!("{}", parts.iter().map(|counts| counts[row]).sum::<usize>());
    }
    Ok(())
}

fn count_any(set: &Regexes, lines: &[&str]) -> Vec<usize> {
    vec![lines.iter().filter(|line| set.is_match(line)).count()]
}

fn count_each(set: &Regexes, lines: &[&str]) -> Vec<usize> {
    let mut counts = vec![0; set.regexes().len()];
    for (rule, _) in lines.iter().flat_map(|line| set.matching(line)) {
        counts[rule] += 1;
    }
    counts
}
