//! One condition of `--where`: a field's name, an operator and a value.
//!
//! What looks like more than that, such as `a = 1 or b = 2`, is refused, since as a plain text it would silently
//! select nothing.

use std::cmp::Ordering;

use super::addresses::AddressSet;
use super::decimal::{Decimal, Number};
use crate::matcher::{Matcher, MatcherBuilder};

const OPERATORS: &str = "=, !=, <, <=, >, >=, ~, !~ and in";

const ONE_CONDITION: &str = "one condition is all that fits: repeat --where for AND, use a regex for OR, \
    or put the value in quotes";

pub struct FieldCondition {
    /// As it was given.
    pub text: String,
    pub name: String,
    test: Test,
    /// Whether it holds if no value passes the test, as for `!=` and `!~`.
    is_negated: bool,
}

enum Test {
    /// A field must be a number too, and compare to this one in a way that the function accepts.
    Number(Number, fn(Ordering) -> bool),
    Text(Box<[u8]>, fn(Ordering) -> bool),
    Regex(Matcher),
    Addresses(Box<AddressSet>),
}

/// A condition's regex ran out of its budget for backtracking.
#[derive(Debug, PartialEq, Eq)]
pub struct GaveUp;

impl FieldCondition {
    /// `builder` has the options for a regex. The error is the cause.
    pub fn parse(text: &str, builder: &MatcherBuilder) -> Result<Self, String> {
        let (name, operator, value) = split(text)?;
        let (value, is_quoted) = match unquoted(value) {
            Some(inner) => (inner, true),
            None if value.is_empty() && (operator == "in" || is_operator(operator)) => {
                return Err(format!(
                    r#"a value must follow {operator}; write "" for an empty one"#
                ));
            }
            None => (value, false),
        };
        let comparison = |accepts| comparison(value, is_quoted, accepts);
        let test = match operator {
            "=" | "==" | "!=" => comparison(Ordering::is_eq)?,
            "<" => comparison(Ordering::is_lt)?,
            "<=" => comparison(Ordering::is_le)?,
            ">" => comparison(Ordering::is_gt)?,
            ">=" => comparison(Ordering::is_ge)?,
            "~" | "!~"
                if !is_quoted && has_connective(value) && value.split(' ').any(is_operator) =>
            {
                return Err(ONE_CONDITION.into());
            }
            "~" | "!~" => Test::Regex(builder.build([value]).map_err(|it| it.to_string())?),
            "in" => Test::Addresses(Box::new(AddressSet::parse(value)?)),
            _ => return Err(format!("{operator} is no operator; there are {OPERATORS}")),
        };
        Ok(Self {
            text: text.into(),
            name: name.into(),
            test,
            is_negated: operator.starts_with('!'),
        })
    }

    /// The text that a field must be, if only one will do.
    pub fn required_text(&self) -> Option<&[u8]> {
        match &self.test {
            Test::Text(text, accepts) if !self.is_negated && is_equality(*accepts) => Some(text),
            _ => None,
        }
    }

    /// Whether one value of the field passes the test. [`FieldCondition::holds`] concludes from that.
    #[inline]
    pub fn passes(&self, value: &[u8]) -> Result<bool, GaveUp> {
        Ok(match &self.test {
            Test::Number(own, accepts) => own.order_of(value).is_some_and(accepts),
            Test::Text(own, accepts) => accepts(value.cmp(own)),
            Test::Regex(matcher) => matcher.try_is_match(value).map_err(|_| GaveUp)?,
            Test::Addresses(set) => set.holds(value),
        })
    }

    /// The verdict on a field that is there. One that is missing fails every condition.
    #[inline]
    pub fn holds(&self, any_value_passes: bool) -> bool {
        any_value_passes != self.is_negated
    }
}

fn is_equality(accepts: fn(Ordering) -> bool) -> bool {
    !accepts(Ordering::Less) && !accepts(Ordering::Greater)
}

fn is_operator_sign(character: char) -> bool {
    "=!<>~".contains(character)
}

/// The name, the operator and the value.
fn split(text: &str) -> Result<(&str, &str, &str), String> {
    let text = text.trim();
    let (name, rest) = match text.strip_prefix('"').and_then(|it| it.split_once('"')) {
        Some(parts) => parts,
        None => {
            let is_end = |it: char| it.is_whitespace() || is_operator_sign(it);
            text.split_at(text.find(is_end).unwrap_or(text.len()))
        }
    };
    let rest = rest.trim_start();
    let len = match rest.starts_with(is_operator_sign) {
        true => rest.find(|it| !is_operator_sign(it)),
        false => rest.find(char::is_whitespace),
    };
    let (operator, value) = rest.split_at(len.unwrap_or(rest.len()));
    match (name, operator) {
        ("", _) => Err("it must start with the name of a field".into()),
        (_, "") => Err(format!(
            "an operator must follow the name; there are {OPERATORS}"
        )),
        _ => Ok((name, operator, value.trim_start())),
    }
}

/// What lies between the quotes around `value`, if it has just those.
fn unquoted(value: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| {
        let inner = value.strip_prefix(quote)?.strip_suffix(quote)?;
        (!inner.contains(quote)).then_some(inner)
    })
}

fn is_operator(word: &str) -> bool {
    !word.is_empty() && word.chars().all(is_operator_sign)
}

fn has_connective(value: &str) -> bool {
    let is_connective = |word: &str| ["and", "or", "AND", "OR"].contains(&word);
    value.contains(' ') && value.split(' ').any(is_connective)
        || value.contains("&&")
        || value.contains("||")
}

/// Whether `value` starts as a number does, and not as a date or a time of day, which sort well as text.
fn seems_numeric(value: &str) -> bool {
    let is_date_or_time = matches!(
        value.as_bytes(),
        [_, _, _, _, b'-', _, _]
            | [_, _, _, _, b'-' | b'/', _, _, b'-' | b'/', ..]
            | [_, _, b':', ..]
    );
    let unsigned = value.trim_start_matches(['-', '+', '.', '(']);
    unsigned.starts_with(|it: char| it.is_ascii_digit()) && !is_date_or_time
}

fn comparison(value: &str, is_quoted: bool, accepts: fn(Ordering) -> bool) -> Result<Test, String> {
    match value {
        _ if Decimal::parse(value.as_bytes()).is_some() => {
            return Ok(Test::Number(Number::new(value.as_bytes()), accepts));
        }
        _ if is_quoted => {}
        _ if has_connective(value) => return Err(ONE_CONDITION.into()),
        _ if value.starts_with(['"', '\'']) => {
            return Err("the quotes do not enclose the whole value".into());
        }
        _ if seems_numeric(value) && !is_equality(accepts) => {
            return Err(format!(
                "{value} is no number, which has no unit, separator or arithmetic; put it in quotes to \
                 compare it as text"
            ));
        }
        _ => {}
    }
    Ok(Test::Text(value.as_bytes().into(), accepts))
}
