//! The options that one pattern has of its own, such as the flags of a Hyperscan rule. They
//! override those of its set, and are packed into 32 bits because a set may have millions of
//! patterns.

use super::options::{Options, Syntax};

/// Saved matchers hold these by their place, so new ones go last, and into `Overrides::are_known`.
#[derive(Clone, Copy)]
pub enum Switch {
    IgnoreCase,
    WholeWord,
    WholeLine,
    Unicode,
    MultiLine,
    DotAll,
    ReportsOnce,
    ReadsBytes,
    Properties,
    Pcre,
    Approximates,
}

/// For each switch, whether it is given in the low half and its value in the high half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overrides(pub u32);

impl Overrides {
    pub const NONE: Overrides = Overrides(0);

    pub fn with(self, switch: Switch, on: bool) -> Overrides {
        let (given, value) = (1 << switch as u32, 1 << (16 + switch as u32));
        Overrides(self.0 & !value | given | if on { value } else { 0 })
    }

    pub fn without(self, switch: Switch) -> Overrides {
        Overrides(self.0 & !(0x1_0001 << switch as u32))
    }

    pub fn get(self, switch: Switch) -> Option<bool> {
        (self.0 >> switch as u32 & 1 != 0).then_some(self.0 >> (16 + switch as u32) & 1 != 0)
    }

    /// Whether every bit that is set belongs to a [`Switch`].
    pub fn are_known(self) -> bool {
        let switches = (2 << Switch::Approximates as u32) - 1;
        self.0 & !(switches | switches << 16) == 0
    }

    pub fn applied_to(self, options: &Options) -> Options {
        let or = |switch, usual| self.get(switch).unwrap_or(usual);
        Options {
            syntax: if or(Switch::Pcre, false) {
                Syntax::Pcre
            } else {
                options.syntax
            },
            ignore_case: or(Switch::IgnoreCase, options.ignore_case),
            whole_word: or(Switch::WholeWord, options.whole_word),
            whole_line: or(Switch::WholeLine, options.whole_line),
            unicode: or(Switch::Unicode, options.unicode),
            multi_line: or(Switch::MultiLine, options.multi_line),
            dot_all: or(Switch::DotAll, options.dot_all),
            reads_bytes: or(Switch::ReadsBytes, options.reads_bytes),
            properties: self.get(Switch::Properties).or(options.properties),
            approximates: or(Switch::Approximates, options.approximates),
            ..options.clone()
        }
    }
}
