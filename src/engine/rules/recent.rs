//! The few rules of a set that have lately matched most texts.
//!
//! To learn whether any rule matches a short text, trying one of these takes a small part of the time that the
//! prefilter for all rules does. Each place in the list earns credit by matching and loses it by failing, and is
//! skipped while it has none.

use super::set::RuleId;

const PLACES: usize = 3;
/// The credit is capped, so that a rule that stops matching is noticed soon.
const MOST_CREDIT: u8 = 48;
/// A place without credit is still tried on one in so many texts.
const RETRY_INTERVAL: u8 = 16;

#[derive(Default)]
pub struct RecentRules {
    /// A rule moves up by one place when it matches. A new one takes the last.
    rules: [Option<RuleId>; PLACES],
    credits: [u8; PLACES],
    texts: u8,
}

impl RecentRules {
    /// A try costs one of a place's credit, and a match earns it the `reward`.
    #[inline]
    pub fn find(&mut self, reward: u8, mut is_match: impl FnMut(RuleId) -> bool) -> Option<RuleId> {
        self.texts = self.texts.wrapping_add(1);
        let retries = self.texts.is_multiple_of(RETRY_INTERVAL);
        for place in 0..PLACES {
            let credit = &mut self.credits[place];
            let Some(rule) = self.rules[place].filter(|_| *credit > 0 || retries) else {
                continue;
            };
            if is_match(rule) {
                *credit = MOST_CREDIT.min(*credit + reward);
                self.rules.swap(place, place.saturating_sub(1));
                return Some(rule);
            }
            *credit = credit.saturating_sub(1);
        }
        None
    }

    /// Takes note of a rule that matched where `find` found none.
    #[inline]
    pub fn add(&mut self, rule: RuleId) {
        if !self.rules.contains(&Some(rule)) {
            self.rules[PLACES - 1] = Some(rule);
        }
    }
}
