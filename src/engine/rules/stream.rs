//! A rule set on a stream.
//!
//! The stream keeps as much history as a match in progress can reach back over, and each piece is
//! searched together with that, so literals choose the rules as they do in a file. Where a rule's match
//! could outgrow the history, the rule *wakes*: it walks its own table until it can no longer.

use std::ops::Range;

use super::extent::MatchExtent;
use super::runner::{RuleTurn, RuleVisitor, Runner};
use super::set::{RuleId, RuleSet, Target};
use crate::automata::nfa::{Direction, PatternId};
use crate::automata::table::Hit;
use crate::engine::bitstream::OverBudget;
use crate::engine::haystack::Haystack;
use crate::engine::interface::Piece;
use crate::engine::progress::{FINISHED, Handover, RulesProgress, TableProgress, frontier};
use crate::kernel::bitstream::has_bit;
use crate::syntax::utf8::{self, Decoded};
use crate::syntax::{CharKind, Neighbor, Reading};

/// Trimming the history looks at each kind of loop, so after shorter pieces it waits for the history to double.
const WORTH_TRIMMING: usize = 256;
/// A symbol that a cut divides is left out of the history.
const LONGEST_SYMBOL: usize = 4;

pub fn start(runner: &mut Runner, from: &Handover) -> RulesProgress {
    let set = runner.set.clone();
    let mut awake = Vec::new();
    for threads in from.threads.chunk_by(|one, other| one.0 == other.0) {
        if let Ok(rule) =
            (set.outlines).binary_search_by_key(&threads[0].0, |outline| outline.pattern)
        {
            let own = Handover {
                behind: from.behind,
                threads: threads.to_vec(),
            };
            awake.push((
                rule as RuleId,
                runner.table(rule as RuleId).start_table_stream(&own),
            ));
        }
    }
    RulesProgress {
        history: Vec::new(),
        behind: from.behind,
        searched: 0,
        undecided: None,
        kept: 0,
        awake,
    }
}

/// `window` is scratch space.
pub fn feed(
    runner: &mut Runner,
    progress: &mut RulesProgress,
    piece: Piece,
    window: &mut Vec<u8>,
    hits: &mut Vec<Hit>,
) -> Hit {
    window.clear();
    window.extend_from_slice(&progress.history);
    window.extend_from_slice(piece.bytes);
    let unfinished = match piece.is_last {
        true => 0,
        false => unfinished_len(window, runner.set.reading),
    };
    let mut search = WindowSearch {
        text: Haystack {
            before: progress.behind,
            after: piece.is_last.then_some(Neighbor::EDGE),
            ..runner.haystack(&window[..window.len() - unfinished])
        },
        most_hits: piece.most_hits,
        origin: piece.offset - progress.history.len() as u64,
        undecided: Vec::new(),
        runner,
        progress,
    };
    search.find_ends(hits);
    if piece.is_last || hits.len() > piece.most_hits {
        return FINISHED;
    }
    let is_due = window.len() > 2 * search.progress.kept + WORTH_TRIMMING;
    let is_cheap = (search.runner.set.widest_ending.iter()).all(|extent| extent.loops.within_line);
    let trims = is_due || is_cheap || piece.bytes.len() >= WORTH_TRIMMING;
    let first_kept = if trims { search.trim() } else { 0 };

    let WindowSearch {
        text,
        origin,
        mut undecided,
        ..
    } = search;
    undecided.sort_unstable();
    let open = frontier(origin + text.bytes.len() as u64, undecided.first().copied());
    progress.history.clear();
    progress.history.extend_from_slice(&window[first_kept..]);
    progress
        .history
        .shrink_to(2 * progress.history.len() + WORTH_TRIMMING);
    progress.behind = text.before(first_kept);
    progress.searched = text.bytes.len() - first_kept;
    progress.undecided = Some(undecided);
    if trims {
        progress.kept = progress.history.len();
    }
    open
}

/// How many bytes at the end of `text` may be the start of a longer symbol.
fn unfinished_len(text: &[u8], reading: Reading) -> usize {
    if reading.crlf && text.ends_with(b"\r") {
        return 1;
    }
    let is_cut = |&len: &usize| utf8::decode(&text[text.len() - len..]) == Decoded::Incomplete;
    let lens = 1..LONGEST_SYMBOL.min(text.len() + 1);
    lens.filter(|_| !reading.bytes).find(is_cut).unwrap_or(0)
}

/// The search of the history and a new piece.
struct WindowSearch<'a, 't> {
    runner: &'a mut Runner,
    /// As it was before the piece, but for the awake rules.
    progress: &'a mut RulesProgress,
    text: Haystack<'t>,
    /// Where the text starts in the stream.
    origin: u64,
    most_hits: usize,
    /// The patterns that end at its end only before some characters.
    undecided: Vec<PatternId>,
}

impl<'t> WindowSearch<'_, 't> {
    /// The text from `start` on, for a table.
    fn piece_from(&self, start: usize) -> Piece<'t> {
        Piece {
            bytes: &self.text.bytes[start..],
            offset: self.origin + start as u64,
            is_last: self.text.after.is_some(),
            most_hits: self.most_hits,
        }
    }

    fn find_ends(&mut self, hits: &mut Vec<Hit>) {
        let (set, text, first_hit) = (self.runner.set.clone(), self.text, hits.len());
        let mut ends = NewEnds {
            set: &set,
            progress: self.progress,
            text: &text,
            origin: self.origin,
            most_hits: self.most_hits,
            doubtful: Vec::new(),
            hits,
        };
        self.runner.begin();
        let reach = |&rule: &RuleId| {
            (set.outline(rule).ending).start_from(&text, ends.progress.searched, 0)
        };
        let first = set.unindexed().rules.iter().map(reach).min().unwrap_or(0);
        (self.runner).run_unindexed(&text, first..text.bytes.len(), Target::Ends, &mut ends);
        self.runner
            .find_candidates(&text, |outline| &outline.ending);
        self.runner.run_candidates(&text, Target::Ends, &mut ends);

        let mut unfinished = std::mem::take(&mut self.runner.left_to_tables);
        for (rule, has_peeks) in ends.doubtful {
            if !unfinished.contains(&rule)
                && self.judge_last_position(rule, has_peeks, hits).is_none()
            {
                unfinished.push(rule);
            }
        }
        unfinished.retain(|&rule| !is_awake(self.progress, rule));
        self.walk_awake_rules(hits);
        for rule in unfinished {
            if hits.len() > self.most_hits {
                break;
            }
            let pattern = set.outline(rule).pattern;
            let mut found = hits.split_off(first_hit);
            found.retain(|hit| hit.pattern != pattern);
            hits.append(&mut found);
            let (walked, undecided) = self.wake(rule);
            let is_new =
                |hit: &Hit| is_new(self.progress, (hit.end - self.origin) as usize, pattern);
            hits.extend(walked.into_iter().filter(is_new));
            self.undecided.extend(undecided);
        }
    }

    /// Reports a rule that ends at the end of the text before some character, if it does before all.
    /// Returns nothing if bit streams cannot tell.
    fn judge_last_position(
        &mut self,
        rule: RuleId,
        has_peeks: bool,
        hits: &mut Vec<Hit>,
    ) -> Option<()> {
        let (outline, len) = (self.runner.set.outline(rule), self.text.bytes.len());
        let (pattern, start) = (
            outline.pattern,
            outline.ending.start_from(&self.text, len, 0),
        );
        let mut neighbors = CharKind::ALL.map(Neighbor::of_kind).to_vec();
        if has_peeks {
            let nfa = (self.runner.set.group(rule)).nfa(&self.runner.patterns, Direction::Forward);
            neighbors = nfa
                .upcoming_contexts()
                .into_iter()
                .map(|it| nfa.alphabet().neighbor(it))
                .collect();
        }
        let mut holds = 0;
        for &neighbor in &neighbors {
            let text = Haystack {
                after: Some(neighbor),
                ..self.text
            };
            let mut ends_there = EndsAtLast(false);
            (self
                .runner
                .run_one(rule, &text, start..len, &mut ends_there))
            .then_some(())?;
            holds += usize::from(ends_there.0);
        }
        match holds {
            0 => {}
            _ if holds == neighbors.len() => hits.push(Hit {
                end: self.origin + len as u64,
                pattern,
            }),
            _ => self.undecided.push(pattern),
        }
        Some(())
    }

    fn walk_awake_rules(&mut self, hits: &mut Vec<Hit>) {
        let mut awake = std::mem::take(&mut self.progress.awake);
        let piece = self.piece_from(self.progress.searched);
        for (rule, progress) in &mut awake {
            if hits.len() > self.most_hits {
                break;
            }
            let table = self.runner.table(*rule);
            self.undecided
                .extend(table.feed_whole_symbols(progress, piece, hits));
        }
        self.progress.awake = awake;
    }

    /// Walks a rule's table over the text from `start` on, as if no match had begun before.
    fn walk_from(
        &mut self,
        rule: RuleId,
        start: usize,
        hits: &mut Vec<Hit>,
    ) -> (TableProgress, Option<PatternId>) {
        let from = Handover {
            behind: self.text.before(start),
            threads: Vec::new(),
        };
        let (piece, table) = (self.piece_from(start), self.runner.table(rule));
        let mut progress = table.start_table_stream(&from);
        let undecided = table.feed_whole_symbols(&mut progress, piece, hits);
        (progress, undecided)
    }

    /// Walks a rule's table over all the text. Returns its hits, and its pattern if that is undecided.
    fn wake(&mut self, rule: RuleId) -> (Vec<Hit>, Option<PatternId>) {
        let mut hits = Vec::new();
        let (progress, undecided) = self.walk_from(rule, 0, &mut hits);
        let place = self
            .progress
            .awake
            .partition_point(|&(other, _)| other < rule);
        self.progress.awake.insert(place, (rule, progress));
        (hits, undecided)
    }

    /// Wakes the rules that need more history than may be kept, lets those sleep that no longer do, and
    /// returns where the history is to start.
    fn trim(&mut self) -> usize {
        let (set, len) = (self.runner.set.clone(), self.text.bytes.len());
        let most = self.runner.patterns.tuning.history_bytes;
        let floor = len.saturating_sub(most);
        // Nothing may depend on the text before the floor, or a guessed stream would differ.
        let text = Haystack {
            is_plain: self.text.is_plain
                || self.runner.haystack(&self.text.bytes[floor..]).is_plain,
            ..self.text
        };
        let last_break = memchr::memrchr(text.terminator, &text.bytes[floor..]);
        let line_start = last_break.map(|at| floor + at + 1);
        let start_of = |extent: &MatchExtent| match line_start {
            Some(start) if extent.loops.within_line => start,
            _ => extent.start_from(&text, len, floor),
        };
        let outgrows = |rule: RuleId| start_of(&set.outline(rule).ending) == floor;
        let earliest = set.widest_ending.iter().map(start_of).min().unwrap_or(len);
        let start = self.text.symbol_across(earliest).end;

        self.progress.awake.retain(|&(rule, _)| outgrows(rule));
        for rule in (0..set.len() as RuleId).take_while(|_| earliest == floor && floor > 0) {
            let outline = set.outline(rule);
            // A match that has got so far has passed these clauses.
            let is_led = outline
                .lead
                .is_some_and(|lead| lead as usize + LONGEST_SYMBOL < most);
            let passed = match line_start {
                Some(_) if outline.ending.loops.within_line => continue,
                Some(_) => outline.first_line_clauses.max(is_led.into()),
                None => is_led.into(),
            };
            let clauses = set
                .index()
                .into_iter()
                .flat_map(|index| index.clauses(rule));
            let may_have_begun = (clauses.take(passed as usize))
                .all(|clause| self.runner.candidates.has_seen(clause));
            if may_have_begun && !is_awake(self.progress, rule) && outgrows(rule) {
                self.wake(rule);
            }
        }
        // Extents are generous, so most of those rules do as well with the history alone. Within a very
        // long line few would, and the test would double their cost.
        if line_start.is_some() && floor > 0 {
            let mut awake = std::mem::take(&mut self.progress.awake);
            awake.retain(|(rule, progress)| {
                self.walk_from(*rule, start, &mut Vec::new()).0 != *progress
            });
            self.progress.awake = awake;
        }
        start
    }
}

fn is_awake(progress: &RulesProgress, rule: RuleId) -> bool {
    (progress
        .awake
        .binary_search_by_key(&rule, |&(rule, _)| rule))
    .is_ok()
}

/// Whether no earlier piece has reported a pattern's end at this offset in the window.
#[inline]
fn is_new(progress: &RulesProgress, end: usize, pattern: PatternId) -> bool {
    let was_undecided = || (progress.undecided.as_ref()).is_none_or(|all| all.contains(&pattern));
    end > progress.searched || end == progress.searched && was_undecided()
}

struct NewEnds<'a> {
    set: &'a RuleSet,
    progress: &'a RulesProgress,
    text: &'a Haystack<'a>,
    origin: u64,
    most_hits: usize,
    /// The rules that end at the end of the text, at least before some character, and whether each has
    /// look-around.
    doubtful: Vec<(RuleId, bool)>,
    hits: &'a mut Vec<Hit>,
}

impl RuleVisitor for NewEnds<'_> {
    fn wants(&self, excerpt: &Range<usize>) -> bool {
        excerpt.end >= self.progress.searched
    }

    fn is_done_with_tape(&self) -> bool {
        self.hits.len() > self.most_hits
    }

    fn take_turn(&mut self, turn: RuleTurn) -> Result<(), OverBudget> {
        let evaluator = turn.evaluator;
        if is_awake(self.progress, turn.rule)
            || !evaluator.evaluate(turn.program, turn.routine, None, &mut [])?
        {
            return Ok(());
        }
        let pattern = self.set.outline(turn.rule).pattern;
        let first_new = self.progress.searched
            + usize::from(!is_new(self.progress, self.progress.searched, pattern));
        let known = self.hits.len();
        evaluator.tape.for_each_offset(&evaluator.markers, |end| {
            if end >= first_new {
                let end = self.origin + end as u64;
                self.hits.push(Hit { end, pattern });
            }
        });
        let last = self.origin + self.text.bytes.len() as u64;
        if turn.routine.has_looks
            && self.text.after.is_none()
            && self.hits.len() > known
            && self.hits.pop_if(|hit| hit.end == last).is_some()
        {
            self.doubtful.push((turn.rule, turn.routine.has_peeks));
        }
        Ok(())
    }
}

/// Whether a match ends at the end of an excerpt.
struct EndsAtLast(bool);

impl RuleVisitor for EndsAtLast {
    fn take_turn(&mut self, turn: RuleTurn) -> Result<(), OverBudget> {
        let last = turn.evaluator.tape.excerpts()[0].last;
        self.0 = (turn.evaluator).evaluate(turn.program, turn.routine, None, &mut [])?
            && has_bit(&turn.evaluator.markers, last);
        Ok(())
    }
}
