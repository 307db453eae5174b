//! Searches a text for the entries of threat lists, in linear time and without allocating.

use std::ops::{ControlFlow, Range};

use memchr::memchr;

use super::blocks::BlockIndex;
use super::keys::{KeyTable, domain_sample, hash_sample};
use super::tokens::{colon_run, hash_at, host_at, ipv6_in, stands_alone};
use crate::fields::addresses::{Address, leading_ipv4};
use crate::kernel::Marks;
use crate::kernel::bitstream::bits_of;
use crate::kernel::cpu::Simd;
use crate::kernel::tokens::{TokenKinds, mark_tokens};

/// The entries of threat lists, ready to be searched for.
pub struct Indicators {
    /// The bytes of `names`, and of the keys of `domains` and `hashes`.
    pub(super) bytes: Vec<u8>,
    pub(super) names: Vec<Range<usize>>,
    pub(super) ipv4: BlockIndex<u32>,
    pub(super) ipv6: BlockIndex<u128>,
    pub(super) domains: KeyTable,
    pub(super) hashes: KeyTable,
}

enum Token {
    Address(Address),
    Host,
    Hash,
}

struct Hit {
    token: Token,
    span: Range<usize>,
    /// The most specific entry.
    entry: u32,
}

impl Indicators {
    /// How many entries there are, duplicates included.
    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// An entry as its list spells it.
    pub fn name(&self, index: usize) -> &[u8] {
        &self.bytes[self.names[index].clone()]
    }

    /// One line that counts the entries of each kind.
    pub fn describe(&self) -> String {
        format!(
            "indicators: {} IPv4, {} IPv6, {} domain and {} hash entries",
            self.ipv4.count(),
            self.ipv6.count(),
            self.domains.count(),
            self.hashes.count()
        )
    }

    /// Appends the offset of the terminator of each line with a match, or the length of `text` for
    /// a last line without one.
    pub fn select_lines(&self, text: &[u8], terminator: u8, line_ends: &mut Vec<usize>) {
        self.scan(text, &mut |hit| {
            let rest = &text[hit.span.end..];
            let end = hit.span.end + memchr(terminator, rest).unwrap_or(rest.len());
            line_ends.push(end);
            ControlFlow::Continue(end)
        });
    }

    /// Visits the span of each matching token, in order, with its most specific entry: the
    /// smallest block or the longest domain, and the first among equals. With `every_entry`, it
    /// visits the span once for each entry that holds it.
    ///
    /// Spans never overlap. Where a host name holds a listed address or hash, its span starts
    /// after that.
    pub fn for_each_match(
        &self,
        text: &[u8],
        every_entry: bool,
        visit: &mut dyn FnMut(Range<usize>, usize) -> ControlFlow<()>,
    ) {
        let mut last_end = 0;
        self.scan(text, &mut |Hit { token, span, entry }| {
            let start = match span.start < last_end {
                true => span.end.min(last_end + 1),
                false => span.start,
            };
            last_end = span.end;
            let mut visit = |entry: u32| visit(start..last_end, entry as usize);
            match token {
                _ if !every_entry => visit(entry),
                Token::Address(Address::V4(bits)) => self.ipv4.for_each(bits, &mut visit),
                Token::Address(Address::V6(bits)) => self.ipv6.for_each(bits, &mut visit),
                Token::Host => self.domain_entries(&text[span]).try_for_each(visit),
                Token::Hash => (self.hashes.entries(&text[span], &self.bytes)).try_for_each(visit),
            }?;
            ControlFlow::Continue(last_end)
        });
    }

    /// Reports each hit. `report` answers with the offset from which to go on.
    fn scan(&self, text: &[u8], report: &mut dyn FnMut(Hit) -> ControlFlow<(), usize>) {
        let kinds = TokenKinds {
            ipv4: self.ipv4.count() > 0,
            ipv6: self.ipv6.count() > 0,
            hosts: self.domains.count() > 0,
            hashes: self.hashes.count() > 0,
        };
        let (simd, mut marks) = (Simd::detect(), Marks::EMPTY);
        let (mut batch, mut resume, mut run_end) = (0, 0, 0);
        while batch < text.len() {
            mark_tokens(simd, kinds, text, batch, &mut marks);
            for block in bits_of(marks.occupied) {
                for bit in bits_of(marks.words[block]) {
                    let mark = batch + 64 * block + bit;
                    let hit = match text[mark] {
                        _ if mark < resume => continue,
                        // A run has many marks, and is read only at the first.
                        b':' if mark < run_end => continue,
                        b':' => {
                            let run = colon_run(text, resume.max(run_end), mark);
                            run_end = run.end;
                            self.ipv6_hit(text, run)
                        }
                        b'.' => self.host_hit(text, mark),
                        _ => (kinds.ipv4.then(|| self.ipv4_hit(text, mark)).flatten())
                            .or_else(|| kinds.hashes.then(|| self.hash_hit(text, mark))?),
                    };
                    match hit.map(&mut *report) {
                        Some(ControlFlow::Continue(offset)) => resume = offset,
                        Some(ControlFlow::Break(())) => return,
                        None => {}
                    }
                }
            }
            batch = (batch + Marks::LEN).max(resume / 64 * 64);
        }
    }

    #[inline]
    fn ipv4_hit(&self, text: &[u8], start: usize) -> Option<Hit> {
        let (bits, len) = leading_ipv4(&text[start..])?;
        let (entry, span) = (self.ipv4.smallest(bits)?, start..start + len);
        let token = Token::Address(Address::V4(bits));
        stands_alone(text, span.clone()).then_some(Hit { token, span, entry })
    }

    fn ipv6_hit(&self, text: &[u8], run: Range<usize>) -> Option<Hit> {
        let (span, address) = ipv6_in(text, run)?;
        let entry = match address {
            Address::V4(bits) => self.ipv4.smallest(bits),
            Address::V6(bits) => self.ipv6.smallest(bits),
        }?;
        let token = Token::Address(address);
        Some(Hit { token, span, entry })
    }

    #[inline]
    fn host_hit(&self, text: &[u8], dot: usize) -> Option<Hit> {
        if !self.domains.may_hold(domain_sample(text, dot)) {
            return None;
        }
        let (token, span) = (Token::Host, host_at(text, dot)?);
        let entry = self.domain_entries(&text[span.clone()]).next()?;
        Some(Hit { token, span, entry })
    }

    #[inline]
    fn hash_hit(&self, text: &[u8], start: usize) -> Option<Hit> {
        if !self.hashes.may_hold(hash_sample(&text[start..])) {
            return None;
        }
        let (token, span) = (Token::Hash, hash_at(text, start)?);
        let entry = (self.hashes.entries(&text[span.clone()], &self.bytes)).next()?;
        Some(Hit { token, span, entry })
    }

    /// The entries for `host` and for its parent domains, longest first.
    fn domain_entries(&self, host: &[u8]) -> impl Iterator<Item = u32> {
        let last_dot = host.iter().rposition(|&byte| byte == b'.').unwrap_or(0);
        (host.len().saturating_sub(self.domains.longest())..last_dot)
            .filter(|&start| start == 0 || host[start - 1] == b'.')
            .flat_map(|start| self.domains.entries(&host[start..], &self.bytes))
    }
}
