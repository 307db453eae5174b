//! Files of motifs: a plain list, FASTA with a name for each, or PROSITE's own entries.

/// A motif as a file gives it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct ListedMotif {
    pub name: Option<String>,
    pub pattern: String,
    /// Counted from 1.
    pub line: usize,
}

/// The motifs of a file, whose kind is told by its content.
pub fn parse(text: &str) -> Vec<ListedMotif> {
    let lines = (text
        .lines()
        .flat_map(|line| line.split('\r'))
        .map(str::trim)
        .zip(1..))
    .filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', ';']));
    match lines.clone().next() {
        Some((first, _)) if first.starts_with('>') => fasta(lines),
        Some((first, _)) if first.starts_with("ID   ") || first.starts_with("CC   ") => {
            prosite(lines)
        }
        _ => lines
            .map(|(pattern, line)| ListedMotif {
                name: None,
                pattern: pattern.into(),
                line,
            })
            .collect(),
    }
}

fn fasta<'a>(lines: impl Iterator<Item = (&'a str, usize)>) -> Vec<ListedMotif> {
    let mut entries: Vec<ListedMotif> = Vec::new();
    for (text, line) in lines {
        if let Some(header) = text.strip_prefix('>') {
            let name = header.split_whitespace().next().map(String::from);
            entries.push(ListedMotif {
                name,
                pattern: String::new(),
                line,
            });
        } else if let Some(entry) = entries.last_mut() {
            entry.pattern.extend(text.split_whitespace());
        }
    }
    entries
}

/// Entries without a `PA` line are profiles, which are no patterns.
fn prosite<'a>(lines: impl Iterator<Item = (&'a str, usize)>) -> Vec<ListedMotif> {
    let mut entries: Vec<ListedMotif> = Vec::new();
    for (text, line) in lines {
        if let Some(id) = text.strip_prefix("ID   ") {
            let name = id.split(';').next().map(String::from);
            entries.push(ListedMotif {
                name,
                pattern: String::new(),
                line,
            });
        } else if let (Some(part), Some(entry)) = (text.strip_prefix("PA   "), entries.last_mut()) {
            entry.pattern += part;
        }
    }
    entries.retain(|entry| !entry.pattern.is_empty());
    entries
}
