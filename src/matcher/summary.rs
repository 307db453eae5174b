//! What a search ran on and where its time went, for `--stats`.

use std::fmt;
use std::time::Duration;

use crate::engine::patterns::PatternSet;
use crate::engine::usage::{Account, Usage};
use crate::runtime::sort;

/// How many accounts are named, and how much of each name is shown.
const COSTLIEST: usize = 10;
const LONGEST_NAME: usize = 100;
/// How many of the patterns that share a DFA are named.
const NAMES_OF_A_GROUP: usize = 3;

/// Displays as lines of `name: value`. Searchers count only once they are dropped.
pub struct Summary<'m> {
    pub usage: Usage,
    pub patterns: &'m PatternSet,
}

impl Summary<'_> {
    fn name(&self, pattern: u32) -> String {
        let name = String::from_utf8_lossy(self.patterns.name(pattern as usize));
        let visible = name.chars().map(|c| if c.is_control() { ' ' } else { c });
        let cut = name.chars().nth(LONGEST_NAME).map(|_| '…');
        visible.take(LONGEST_NAME).chain(cut).collect()
    }

    fn label(&self, account: &Account) -> String {
        match account {
            Account::Literals => "(finding the rules' literals)".into(),
            Account::Keywords(count) => format!("({count} hashed keywords)"),
            Account::Patterns(patterns) => match patterns[..] {
                [pattern] => format!("rule {}: {}", pattern + 1, self.name(pattern)),
                _ => {
                    let named = patterns.iter().take(NAMES_OF_A_GROUP);
                    let mut numbers =
                        Vec::from_iter(named.map(|pattern| (pattern + 1).to_string()));
                    numbers.extend((patterns.len() > NAMES_OF_A_GROUP).then(|| "…".into()));
                    format!(
                        "({} rules in one table: {})",
                        patterns.len(),
                        numbers.join(", ")
                    )
                }
            },
        }
    }

    fn write_costs(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let total: Duration = self.usage.times.values().sum();
        let mut accounts = Vec::from_iter(&self.usage.times);
        sort::by_key(&mut accounts, |&(_, time)| std::cmp::Reverse(time));
        write!(out, "\ncostliest, as shares of the time spent matching:")?;
        for (account, time) in accounts.into_iter().take(COSTLIEST) {
            let share = 100.0 * time.div_duration_f64(total);
            write!(out, "\n{share:6.1}%  {}", self.label(account))?;
        }
        Ok(())
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let usage = &self.usage;
        let list = |items: &[String]| match items {
            [] => "none".into(),
            _ => items.join(", "),
        };
        writeln!(out, "engine: {}", list(&usage.engines))?;
        writeln!(out, "filter: {}", list(&usage.prefilters))?;
        writeln!(out, "vectors: {}", self.patterns.tuning.simd.level().name())?;
        write!(out, "states: {} NFA", usage.nfa_states)?;
        if let Some((built, minimal)) = usage.dfa_states {
            write!(out, ", {built} DFA, {minimal} minimal")?;
        }
        write!(
            out,
            "\ntable: {} rows, {} bytes",
            usage.table_rows, usage.table_bytes
        )?;
        if usage.clears > 0 {
            write!(out, ", cleared {} times", usage.clears)?;
        }
        if usage.regroupings > 0 {
            write!(out, "\ntables that gave way: {}", usage.regroupings)?;
        }
        if self.patterns.texts.len() > 1 && !usage.times.is_empty() {
            self.write_costs(out)?;
        }
        Ok(())
    }
}
