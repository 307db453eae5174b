//! What a thread does with one chunk of sequences: it strips headers and line ends, puts the letters carried
//! over from the chunk before in front, hands its own last letters on, and searches the result for motifs.

use std::borrow::Cow;
use std::io;
use std::sync::Mutex;

use super::carry::{Carry, OpenRecord};
use super::input::{InputFault, InputInfo, shown};
use super::sample::InputSample;
use super::searched::Searched;
use crate::kernel::hashing::line_hash;
use crate::kernel::sequence::squeeze::Squeezer;
use crate::scan::driver::Link;
use crate::scan::pipeline::lock;
use crate::sequence::format::{FaultCause, Frame, SequenceChunk, SequenceFormat, read_frame};
use crate::sequence::motifs::{MotifHit, MotifSearcher, Motifs};

/// Room ahead of a chunk's letters for those that are carried over, so that its own stay in place.
const HEADROOM: usize = 16 << 10;

/// Carrying up to this part of a chunk over whole costs less than finding a place to cut it.
const CARRIED_SHARE: usize = 64;

/// A chunk, and the way to the workers of its neighbours.
pub struct ChunkJob<'a> {
    pub origin: InputInfo<'a>,
    pub chunk: SequenceChunk<'a>,
    pub link: Link<Carry>,
}

/// One thread's buffers.
pub struct Worker<'s> {
    motifs: &'s Motifs,
    squeezer: &'s Squeezer,
    sample: &'s Mutex<InputSample>,
    /// A record with fewer letters so far is carried over whole.
    shortest_cut: usize,
    searcher: MotifSearcher<'s>,
    frame: Frame,
    /// The record that the frame's first one continues.
    continued: Option<OpenRecord>,
    hits: Vec<MotifHit>,
}

impl<'s> Worker<'s> {
    pub fn new(
        motifs: &'s Motifs,
        squeezer: &'s Squeezer,
        sample: &'s Mutex<InputSample>,
        chunk_size: usize,
    ) -> Self {
        let searcher = MotifSearcher::new(motifs);
        Worker {
            motifs,
            squeezer,
            sample,
            shortest_cut: chunk_size / CARRIED_SHARE,
            searcher,
            frame: Frame::default(),
            continued: None,
            hits: Vec::new(),
        }
    }

    /// Searches a chunk up to any fault in it. Fails if an earlier chunk had one.
    pub fn search<'a>(
        &mut self,
        job: ChunkJob<'a>,
        seeks_motifs: bool,
    ) -> io::Result<(Searched<'_, 'a>, Option<InputFault>)> {
        let ChunkJob {
            origin,
            mut chunk,
            link,
        } = job;
        self.read(&chunk);
        let mut carry = link.receive()?;
        if !carry.unread.is_empty() {
            chunk.offset -= carry.unread.len() as u64;
            carry.unread.extend_from_slice(&chunk.bytes);
            (chunk.bytes, chunk.starts_mid_line) = (Cow::Owned(carry.unread), false);
            self.read(&chunk);
        }
        if let Ok(mut sample) = self.sample.lock() {
            sample.observe(
                &chunk,
                &self.frame.letters[HEADROOM..],
                self.motifs.options().text_alphabet(),
            );
        }
        self.resume(carry.open, chunk.format, origin);
        let ends_input = chunk.end.is_some();
        let last_name = self
            .last_name(&chunk)
            .map(<[u8]>::to_vec)
            .or(carry.last_name);
        let failure = self.failure(&mut chunk, last_name.as_deref(), carry.lines, origin);

        let mut settled = usize::MAX;
        let goes_on = chunk.format.splits_records() && !ends_input && failure.is_none();
        if failure.is_none() {
            let open = (last_name.clone().filter(|_| goes_on))
                .and_then(|name| self.suspend(name, &mut settled));
            let unread = chunk.bytes[self.frame.bytes..].to_vec();
            link.send(Carry {
                lines: carry.lines + self.frame.lines as u64,
                open,
                unread,
                last_name,
            });
        } else {
            drop(link);
        }

        let unfinished = chunk.format.splits_records() && (goes_on || failure.is_some());
        let whole_records = self
            .frame
            .records
            .len()
            .saturating_sub(usize::from(unfinished));
        self.hits.clear();
        if seeks_motifs {
            self.find_hits(settled, whole_records, &chunk.bytes);
        }
        let searched = Searched {
            origin,
            format: chunk.format,
            bytes: chunk.bytes,
            offset: chunk.offset,
            lines_before: carry.lines,
            ends_input: ends_input && failure.is_none(),
            frame: &self.frame,
            continued: self.continued.as_ref(),
            whole_records,
            hits: &self.hits,
        };
        Ok((searched, failure))
    }

    fn read(&mut self, chunk: &SequenceChunk) {
        read_frame(
            &mut self.frame,
            chunk,
            HEADROOM,
            |text: &[u8], letters: &mut Vec<u8>| {
                let squeezed = self.squeezer.squeeze(text, letters);
                (squeezed.bytes, squeezed.line_feeds)
            },
        );
    }

    /// Puts the letters that were carried over in front of those that continue them.
    fn resume(&mut self, open: Option<OpenRecord>, format: SequenceFormat, origin: InputInfo) {
        let Frame {
            letters, records, ..
        } = &mut self.frame;
        self.continued = open;
        if format.splits_records() && self.continued.is_none() && !records.is_empty() {
            if records[0].letters.is_empty() {
                records.remove(0);
            } else {
                self.continued = Some(OpenRecord {
                    name: origin.name.to_vec(),
                    ..OpenRecord::default()
                });
            }
        }
        let Some(open) = &mut self.continued else {
            return;
        };
        let mut carried = std::mem::take(&mut open.letters);
        if let Some(start) = HEADROOM.checked_sub(carried.len()) {
            letters[start..HEADROOM].copy_from_slice(&carried);
            records[0].letters.start = start;
        } else {
            // A long carry grows in place, or holding a record would take quadratic time.
            let shift = carried.len() - HEADROOM;
            carried.extend_from_slice(&letters[HEADROOM..]);
            *letters = carried;
            for record in records.iter_mut() {
                record.letters = record.letters.start + shift..record.letters.end + shift;
            }
            records[0].letters.start = 0;
        }
    }

    fn last_name<'b>(&'b self, chunk: &'b SequenceChunk) -> Option<&'b [u8]> {
        match (&self.continued, &self.frame.records[..]) {
            (Some(open), [_]) => Some(&open.name),
            (_, records) => records
                .last()
                .map(|record| &chunk.bytes[record.name.clone()]),
        }
    }

    /// Makes the carry for the last record, and says before which of the frame's letters its hits
    /// are `settled`.
    fn suspend(&mut self, name: Vec<u8>, settled: &mut usize) -> Option<OpenRecord> {
        let (motifs, fresh) = (self.motifs, OpenRecord::default());
        let range = self.frame.records.last()?.letters.clone();
        let before = self
            .continued
            .as_ref()
            .filter(|_| self.frame.records.len() == 1)
            .unwrap_or(&fresh);
        let letters = &self.frame.letters[range.clone()];
        let circular = motifs.options().circular;
        let holds =
            letters.len() < self.shortest_cut || (circular && !motifs.hits_are_independent());
        let cut = if holds { 0 } else { self.searcher.cut(letters) }.max(before.done);
        let dropped = cut.saturating_sub(motifs.context());
        let head = match before.start {
            0 if circular => letters[..letters.len().min(motifs.context())].to_vec(),
            _ => before.head.clone(),
        };
        *settled = range.start + if cut > before.done { cut } else { 0 };
        let letters = match *settled {
            0 => std::mem::take(&mut self.frame.letters),
            _ => letters[dropped..].to_vec(),
        };
        Some(OpenRecord {
            name,
            letters,
            start: before.start + dropped as u64,
            done: cut - dropped,
            head,
        })
    }

    /// Finds the hits that start before `settled` and were not reported with an earlier chunk.
    fn find_hits(&mut self, settled: usize, whole_records: usize, bytes: &[u8]) {
        let Worker {
            motifs,
            sample,
            searcher,
            frame,
            continued,
            hits,
            ..
        } = self;
        let (Some(first), Some(last)) = (frame.records.first(), frame.records.last()) else {
            return;
        };
        let (circular, independent) = (motifs.options().circular, motifs.hits_are_independent());
        if independent || !circular {
            let start = first.letters.start;
            let end = if settled == last.letters.start {
                settled
            } else {
                last.letters.end
            };
            let unreported = start + continued.as_ref().map_or(0, |open| open.done)..settled;
            searcher.search(&frame.letters[start..end], hits);
            hits.retain_mut(|hit| {
                *hit = hit.moved(0, start);
                unreported.contains(&hit.start)
            });
            if hits.is_empty() && !searcher.primer_sites().is_empty() {
                let sites = searcher.primer_sites().iter().map(|it| it.moved(0, start));
                let sites = sites.map(|site| in_record(site, frame, continued.as_ref(), bytes));
                lock(sample).far_primers.observe(sites, motifs.options());
            }
        }
        for (index, record) in frame.records[..if circular { whole_records } else { 0 }]
            .iter()
            .enumerate()
        {
            let (letters, known) = (&frame.letters[record.letters.clone()], hits.len());
            match continued
                .as_ref()
                .filter(|open| index == 0 && open.start > 0)
            {
                _ if !independent => searcher.search_circle(letters, hits),
                Some(open) => {
                    let length = usize::try_from(open.start + letters.len() as u64);
                    searcher.search_seam(letters, &open.head, length.unwrap_or(usize::MAX), hits)
                }
                None => searcher.search_seam(letters, letters, letters.len(), hits),
            }
            hits[known..]
                .iter_mut()
                .for_each(|hit| *hit = hit.moved(0, record.letters.start));
        }
        MotifHit::sort(hits);
    }

    /// The chunk's fault, or the error that ended the input.
    fn failure(
        &self,
        chunk: &mut SequenceChunk,
        last_name: Option<&[u8]>,
        lines_before: u64,
        origin: InputInfo,
    ) -> Option<InputFault> {
        let fault = self.frame.fault.as_ref();
        let cause = match (chunk.end.take(), fault.map(|fault| &fault.cause)) {
            (Some(Err(error)), None | Some(FaultCause::Cut(_))) => error,
            (_, cause) => io::Error::new(io::ErrorKind::InvalidData, self.describe(cause?)),
        };
        let named =
            |what: &str, name: &[u8]| (!name.is_empty()).then(|| format!("{what} {}", shown(name)));
        let record = match fault.and_then(|fault| fault.name.clone()) {
            Some(name) => named("record", &chunk.bytes[name]),
            // The error of BAM or SAM names its record itself.
            None if origin.is_converted => None,
            None if chunk.format == SequenceFormat::Fastq => {
                last_name.and_then(|name| named("after record", name))
            }
            None => last_name
                .filter(|_| chunk.format == SequenceFormat::Fasta)
                .and_then(|name| named("record", name)),
        };
        let lines = lines_before + fault.map_or(self.frame.lines, |fault| fault.line) as u64;
        Some(origin.failure(Some(lines), record, cause))
    }

    fn describe(&self, cause: &FaultCause) -> String {
        match *cause {
            FaultCause::Layout(ref words) => words.to_string(),
            FaultCause::Cut(place) => format!("the input ends {place}"),
            FaultCause::Foreign(byte) => self.motifs.options().text_alphabet().refusal(byte),
        }
    }
}

/// A number that stands for the record of `hit`, and the hit in that record's coordinates.
fn in_record(
    hit: MotifHit,
    frame: &Frame,
    continued: Option<&OpenRecord>,
    bytes: &[u8],
) -> (u64, MotifHit) {
    let index = (frame.records).partition_point(|record| record.letters.end <= hit.start);
    let record = &frame.records[index];
    let (name, base) = match continued.filter(|_| index == 0) {
        Some(open) => (&open.name[..], open.start),
        None if record.name.is_empty() => (&bytes[record.bytes.clone()], 0),
        None => (&bytes[record.name.clone()], 0),
    };
    (
        line_hash(name),
        hit.moved(record.letters.start, base as usize),
    )
}
