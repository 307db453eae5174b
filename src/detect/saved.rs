//! A detector as bytes, which every later release reads, and a stream as bytes, which only the same build does.

use std::io::{self, Read, Write};
use std::path::Path;

use super::detector::Detector;
use super::matches::Matches;
use super::reports::{Event, Progress};
use super::search::Stream;
use crate::matcher::saved::wire::{Reader, Writer, damaged, unknown};
use crate::matcher::{self, Error, Matcher, SpanStream};
use crate::syntax::{Combination, Reporting};

const MAGIC: [u8; 8] = *b"\x89FYKD\r\n\n";
const VERSION: u32 = 1;

fn written(write: impl FnOnce(&mut Writer<Vec<u8>>) -> io::Result<()>) -> Vec<u8> {
    let mut out = Writer::new(Vec::new());
    write(&mut out)
        .and_then(|()| out.finish())
        .expect("a vector takes any write")
}

impl Detector {
    /// The compiled rules, which every later release, on any CPU, can [read](Self::from_bytes).
    pub fn to_bytes(&self) -> Vec<u8> {
        let compiled = &*self.0;
        written(|out| {
            out.raw(&MAGIC)?;
            out.number(VERSION)?;
            out.bytes(&compiled.streamed.to_bytes())?;
            let backtracked = compiled.backtracked.as_ref();
            out.bytes(&backtracked.map_or_else(Vec::new, |it| it.0.to_bytes()))?;
            out.count(backtracked.map_or(0, |it| it.1))?;
            out.count(compiled.combination_texts.len())?;
            compiled
                .combination_texts
                .iter()
                .try_for_each(|text| out.bytes(text))?;
            compiled
                .reports
                .rules()
                .try_for_each(|rule| write_rule(out, rule))
        })
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, are no detector, or are of a later format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Detector, Error> {
        read_detector(Reader::new(bytes, bytes.len()))
            .map_err(|error| Error::bad_file(Path::new("the bytes"), error.to_string()))
    }
}

fn read_detector(mut input: Reader<&[u8]>) -> io::Result<Detector> {
    let mut magic = [0; 8];
    input.raw(&mut magic)?;
    if magic != MAGIC {
        return Err(io::Error::other("this is no saved detector"));
    } else if input.number()? != VERSION {
        return Err(unknown("a version of the format"));
    }
    let matcher = |bytes: Vec<u8>| Matcher::from_bytes(&bytes).map_err(io::Error::other);
    let streamed = matcher(input.bytes()?)?;
    let backtracked = Some(input.bytes()?)
        .filter(|it| !it.is_empty())
        .map(matcher)
        .transpose()?;
    let backtracked = backtracked.zip(Some(input.number()? as usize));
    let texts: Vec<Vec<u8>> = (0..input.number()?)
        .map(|_| input.bytes())
        .collect::<io::Result<_>>()?;
    let count =
        streamed.pattern_count() + backtracked.as_ref().map_or(0, |it| it.0.pattern_count());
    let rules: Vec<_> = (0..count + texts.len())
        .map(|_| read_rule(&mut input))
        .collect::<io::Result<_>>()?;
    input.finish()?;
    let combinations = texts
        .iter()
        .map(|text| Combination::parse(text).ok())
        .collect::<Option<_>>();
    let combinations = (combinations.filter(|_| streamed.try_stream().is_ok()))
        .ok_or_else(|| damaged("a rule is not valid"))?;
    Ok(Detector::from_parts(
        streamed,
        backtracked,
        &rules,
        combinations,
        texts,
    ))
}

fn write_rule(out: &mut Writer<impl Write>, rule: &Reporting) -> io::Result<()> {
    let limits = [rule.min_offset, rule.max_offset, rule.min_length];
    let has_limits = rule.has_limits();
    let flags = [rule.is_once, rule.is_quiet, rule.has_start, has_limits];
    out.number(rule.id)?;
    out.number(flags.iter().rfold(0, |bits, &on| bits << 1 | u32::from(on)))?;
    limits
        .iter()
        .filter(|_| has_limits)
        .try_for_each(|&limit| out.long(limit))
}

fn read_rule(input: &mut Reader<impl Read>) -> io::Result<Reporting> {
    let (mut rule, bits) = (Reporting::of(input.number()?), input.number()?);
    [rule.is_once, rule.is_quiet, rule.has_start] = [1, 2, 4].map(|bit| bits & bit != 0);
    match bits >> 3 {
        0 => {}
        1 => {
            (rule.min_offset, rule.max_offset, rule.min_length) =
                (input.long()?, input.long()?, input.long()?)
        }
        _ => return Err(unknown("an option of a rule")),
    }
    Ok(rule)
}

impl Stream {
    /// Its state, for [`from_bytes`](Self::from_bytes). As with [`matcher::Stream::to_bytes`](crate::Stream::to_bytes), this is
    /// not stored data.
    pub fn to_bytes(&self) -> Vec<u8> {
        let progress = &self.progress;
        written(|out| {
            out.bytes(&match &self.matches {
                Matches::Ends(stream) => stream.to_bytes(),
                Matches::Spans(stream) => stream.to_bytes(),
            })?;
            out.number(self.is_stopped.into())?;
            out.array(&progress.matched, |word| word.to_le_bytes())?;
            out.long(progress.end)?;
            out.array(&progress.reported, |it| {
                u128::to_le_bytes(
                    u128::from(it.id) << 64 | u128::from(it.start.unwrap_or(u64::MAX)),
                )
            })?;
            out.count(progress.waiting)?;
            out.numbers(&progress.due)
        })
    }

    /// The stream whose [`to_bytes`](Self::to_bytes) gave `bytes`.
    ///
    /// # Errors
    ///
    /// If the bytes are damaged, or are of another detector or another build.
    pub fn from_bytes(detector: &Detector, bytes: &[u8]) -> Result<Stream, Error> {
        let (mut stream, matcher) = (detector.stream()?, &detector.0.streamed);
        let read = read_stream(Reader::new(bytes, bytes.len())).ok();
        let read = read.filter(|(.., progress)| detector.0.reports.is_valid(progress));
        let state;
        (state, stream.is_stopped, stream.progress) =
            read.ok_or_else(|| Error::bad_stream("the bytes are damaged"))?;
        stream.matches = match stream.matches {
            Matches::Ends(_) => Matches::Ends(matcher::Stream::from_bytes(matcher, &state)?),
            Matches::Spans(_) => Matches::Spans(SpanStream::from_bytes(matcher, &state)?),
        };
        Ok(stream)
    }
}

fn read_stream(mut input: Reader<&[u8]>) -> io::Result<(Vec<u8>, bool, Progress)> {
    let (state, is_stopped) = (input.bytes()?, input.number()? != 0);
    let (matched, end) = (input.array(u64::from_le_bytes)?.into(), input.long()?);
    let event = |bits: u128| Event {
        id: (bits >> 64) as u32,
        start: Some(bits as u64).filter(|&start| start != u64::MAX),
        end,
    };
    let progress = Progress {
        matched,
        end,
        reported: input
            .array(u128::from_le_bytes)?
            .into_iter()
            .map(event)
            .collect(),
        waiting: input.number()? as usize,
        due: input.numbers()?.into(),
    };
    input.finish().map(|()| (state, is_stopped, progress))
}
