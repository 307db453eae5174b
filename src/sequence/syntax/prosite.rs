//! PROSITE motifs, such as `<A-x-[ST](2)-x(0,1)-{PG}-[V>].`

use super::motif::Motif;
use super::text::{MotifError, MotifText};

pub(super) fn parse(source: MotifText) -> Result<Motif, MotifError> {
    let mut parser = Parser { source, place: 0 };
    let mut parts = Vec::new();
    if parser.eat('<') {
        parts.push(Motif::MatchStart);
    }
    loop {
        let element = parser.element()?;
        parts.push(parser.repeated(element)?);
        // The dash between elements is often left out.
        if !parser.eat('-') && matches!(parser.peek(), None | Some('>' | '.')) {
            break;
        }
    }
    if parser.eat('>') {
        parts.push(Motif::End);
    }
    parser.eat('.');
    match parser.peek() {
        None => Ok(Motif::Concat(parts)),
        Some(_) => Err(parser.expected("the end of the motif")),
    }
}

struct Parser<'a> {
    source: MotifText<'a>,
    place: usize,
}

impl Parser<'_> {
    /// The next character that is not a space.
    fn peek(&mut self) -> Option<char> {
        let rest = self.source.pattern[self.place..].trim_start();
        self.place = self.source.pattern.len() - rest.len();
        rest.chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.place += usize::from(found);
        found
    }

    fn expected(&self, what: &str) -> MotifError {
        self.source.error(format!("expected {what}"), self.place)
    }

    fn letter(&mut self, or_else: &str) -> Result<(usize, char), MotifError> {
        let letter = self
            .peek()
            .filter(|letter| letter.is_alphanumeric() || *letter == '*');
        let found = (self.place, letter.ok_or_else(|| self.expected(or_else))?);
        self.place += found.1.len_utf8();
        Ok(found)
    }

    fn element(&mut self) -> Result<Motif, MotifError> {
        if self.eat('x') || self.eat('X') {
            Ok(Motif::Class(self.source.letters.any_residue()))
        } else if self.eat('[') {
            self.set(']')
        } else if self.eat('{') {
            self.set('}')
        } else {
            let (place, letter) = self.letter("a letter, '[' or '{'")?;
            self.source.class(letter, place).map(Motif::Class)
        }
    }

    fn set(&mut self, close: char) -> Result<Motif, MotifError> {
        let negated = close == '}';
        let (mut members, mut choices) = (Vec::new(), Vec::new());
        while members.is_empty() || !self.eat(close) {
            if !negated && self.eat('<') {
                choices.push(Motif::MatchStart);
            } else if !negated && self.eat('>') {
                choices.push(Motif::End);
            } else if members.is_empty() {
                members.push(self.letter("a letter")?);
            } else {
                members.push(self.letter(&format!("a letter or '{close}'"))?);
            }
        }
        let class = Motif::Class(self.source.set(&members, negated)?);
        if choices.is_empty() {
            return Ok(class);
        }
        choices.push(class);
        Ok(Motif::Alternation(choices))
    }

    fn repeated(&mut self, motif: Motif) -> Result<Motif, MotifError> {
        if !self.eat('(') {
            return Ok(motif);
        }
        let place = self.place;
        let min = self.number()?;
        let max = if self.eat(',') { self.number()? } else { min };
        if !self.eat(')') {
            return Err(self.expected("')'"));
        }
        if max < min {
            return Err(self
                .source
                .error("the range of repeats runs backwards", place));
        }
        Ok(Motif::Repeat {
            motif: Box::new(motif),
            min,
            max: Some(max),
            is_lazy: false,
        })
    }

    fn number(&mut self) -> Result<usize, MotifError> {
        self.peek();
        let rest = &self.source.pattern[self.place..];
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let number = rest[..digits]
            .parse()
            .map_err(|_| self.expected("a number of repeats"))?;
        self.place += digits;
        Ok(number)
    }
}
