//! Makes rules of the interface's expressions, flags and extended parameters.

use std::ffi::{c_uint, c_ulonglong};

use fyke::detect::Rule;

const CASELESS: c_uint = 1;
const DOT_ALL: c_uint = 1 << 1;
const MULTI_LINE: c_uint = 1 << 2;
const SINGLE_MATCH: c_uint = 1 << 3;
const ALLOW_EMPTY: c_uint = 1 << 4;
const UTF8: c_uint = 1 << 5;
const PROPERTIES: c_uint = 1 << 6;
const PREFILTER: c_uint = 1 << 7;
pub const START: c_uint = 1 << 8;
const COMBINATION: c_uint = 1 << 9;
const QUIET: c_uint = 1 << 10;

const MIN_OFFSET: c_ulonglong = 1;
const MAX_OFFSET: c_ulonglong = 1 << 1;
const MIN_LENGTH: c_ulonglong = 1 << 2;
const EDIT_DISTANCE: c_ulonglong = 1 << 3;
const HAMMING_DISTANCE: c_ulonglong = 1 << 4;

/// A field is read only if `flags` names it, since the others need not be initialized.
#[repr(C)]
pub struct Extended {
    flags: c_ulonglong,
    min_offset: c_ulonglong,
    max_offset: c_ulonglong,
    min_length: c_ulonglong,
    edit_distance: c_uint,
    hamming_distance: c_uint,
}

pub struct Expression<'a> {
    pub text: &'a [u8],
    pub is_literal: bool,
    pub id: c_uint,
    pub flags: c_uint,
    pub extended: Option<&'a Extended>,
}

impl Expression<'_> {
    /// Fails with the cause.
    pub fn rule(&self) -> Result<Rule, &'static str> {
        let has = |flag| self.flags & flag != 0;
        let (rule, flags, parameters) = match () {
            () if self.is_literal && self.text.is_empty() => {
                return Err("a literal cannot be empty");
            }
            () if self.is_literal => (
                Rule::literal(self.id, self.text),
                CASELESS | SINGLE_MATCH | START,
                0,
            ),
            () if has(COMBINATION) => (
                Rule::combination(self.id, self.text),
                COMBINATION | QUIET | SINGLE_MATCH,
                MIN_OFFSET | MAX_OFFSET,
            ),
            () => (
                Rule::regex(self.id, self.text),
                2 * QUIET - 1,
                2 * HAMMING_DISTANCE - 1,
            ),
        };
        if has(!flags) {
            return Err("a flag is unknown, or does not apply to this kind of expression");
        }
        let mut rule = (rule.ignore_case(has(CASELESS)))
            .dot_matches_new_line(has(DOT_ALL))
            .multi_line(has(MULTI_LINE))
            .once(has(SINGLE_MATCH))
            .allow_empty(has(ALLOW_EMPTY))
            .utf8(has(UTF8))
            .unicode_properties(has(PROPERTIES))
            .prefilter(has(PREFILTER))
            .start(has(START))
            .quiet(has(QUIET));
        let Some(extended) = self.extended else {
            return Ok(rule);
        };
        let has = |flag| extended.flags & flag != 0;
        if has(!parameters) {
            return Err(
                "an extended parameter is unknown, or does not apply to this kind of expression",
            );
        } else if has(EDIT_DISTANCE) && has(HAMMING_DISTANCE) {
            return Err("an expression has an edit distance or a Hamming distance, not both");
        }
        for parameter in (0..5).map(|bit| 1 << bit).filter(|&it| has(it)) {
            rule = match parameter {
                MIN_OFFSET => rule.min_offset(extended.min_offset),
                MAX_OFFSET => rule.max_offset(extended.max_offset),
                MIN_LENGTH => rule.min_length(extended.min_length),
                EDIT_DISTANCE => rule.edits(extended.edit_distance),
                _ => rule.mismatches(extended.hamming_distance),
            };
        }
        Ok(rule)
    }
}
