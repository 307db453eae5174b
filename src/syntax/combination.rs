//! Hyperscan's logical combinations, such as `(101 & 102) | !103`, whose numbers are the ids of other rules.
//!
//! `!` binds most and `|` least. A combination is kept in postfix order, so nothing here recurses.

use super::error::SyntaxError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Operand(u32),
    Not,
    And,
    Or,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Combination(pub Vec<Step>);

impl Combination {
    pub fn parse(text: &[u8]) -> Result<Combination, SyntaxError> {
        // The operators that wait for their second operand, with nothing for an open parenthesis.
        let (mut steps, mut waiting) = (Vec::new(), Vec::<Option<Step>>::new());
        let (mut at, mut wants_operand) = (0, true);
        let fail = |at: usize, message: &str| SyntaxError {
            span: at..at + 1,
            message: message.into(),
        };
        while let Some(&byte) = text.get(at) {
            let digits = text[at..]
                .iter()
                .take_while(|it| it.is_ascii_digit())
                .count();
            let mut finish = |goes_on: fn(Step) -> bool| {
                steps.extend(std::iter::from_fn(|| {
                    waiting.pop_if(|it| it.is_some_and(goes_on))?
                }))
            };
            match (byte, wants_operand) {
                _ if byte.is_ascii_whitespace() => {}
                (b'(', true) => waiting.push(None),
                (b'!', true) => waiting.push(Some(Step::Not)),
                (b'0'..=b'9', true) => {
                    let id = String::from_utf8_lossy(&text[at..at + digits]).parse();
                    steps.push(Step::Operand(
                        id.map_err(|_| fail(at, "this id is too large"))?,
                    ));
                    wants_operand = false;
                }
                (b'&', false) => {
                    finish(|step| step != Step::Or);
                    waiting.push(Some(Step::And));
                    wants_operand = true;
                }
                (b'|', false) => {
                    finish(|_| true);
                    waiting.push(Some(Step::Or));
                    wants_operand = true;
                }
                (b')', false) => {
                    finish(|_| true);
                    waiting.pop().ok_or_else(|| fail(at, "unopened group"))?;
                }
                (_, true) => return Err(fail(at, "the id of a rule, ! or ( must stand here")),
                (_, false) => return Err(fail(at, "&, | or ) must stand here")),
            }
            at += digits.max(1);
        }
        if wants_operand {
            return Err(fail(at, "the id of a rule must follow"));
        }
        for step in waiting.into_iter().rev() {
            steps.push(step.ok_or_else(|| fail(at, "unclosed group"))?);
        }
        Ok(Combination(steps))
    }

    pub fn operands(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(|step| match *step {
            Step::Operand(id) => Some(id),
            _ => None,
        })
    }

    /// The same with each operand replaced by an OR of others. It fails with an operand that has none.
    #[cfg(feature = "cli")]
    pub fn with_operands<'o>(
        &self,
        others: impl Fn(u32) -> Option<&'o [u32]>,
    ) -> Result<Combination, u32> {
        let mut steps = Vec::new();
        for &step in &self.0 {
            match step {
                Step::Operand(id) => {
                    let (first, rest) = others(id).and_then(<[u32]>::split_first).ok_or(id)?;
                    steps.push(Step::Operand(*first));
                    steps.extend(rest.iter().flat_map(|&it| [Step::Operand(it), Step::Or]));
                }
                _ => steps.push(step),
            }
        }
        Ok(Combination(steps))
    }

    /// Works it out from the values of its operands. `join` gets whether the operator is `&`.
    pub fn evaluate<T>(
        &self,
        operand: impl Fn(u32) -> T,
        not: impl Fn(T) -> T,
        join: impl Fn(T, T, bool) -> T,
    ) -> T {
        let mut stack = smallvec::SmallVec::<[T; 8]>::new();
        for &step in &self.0 {
            let mut pop = || stack.pop().expect("it has been parsed");
            let value = match step {
                Step::Operand(id) => operand(id),
                Step::Not => not(pop()),
                Step::And | Step::Or => {
                    let second = pop();
                    join(pop(), second, step == Step::And)
                }
            };
            stack.push(value);
        }
        stack.pop().expect("it has been parsed")
    }

    pub fn holds(&self, has_matched: impl Fn(u32) -> bool) -> bool {
        let join = |one, other, is_and| if is_and { one && other } else { one || other };
        self.evaluate(has_matched, |it| !it, join)
    }
}
