//! `fyke.Matcher`.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use fyke::{MatcherBuilder, Pattern, Syntax};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyType};
use smallvec::smallvec;

use crate::columns::{self, GroupKey};
use crate::errors::{name_of, raise, raise_for_matcher, raise_for_pattern};
use crate::groups::{Groups, Match, Names, Spans, spans_of};
use crate::mask::{Masker, Replacements};
use crate::patterns::Patterns;
use crate::scan::{self, Lines};
use crate::stream::Stream;
use crate::text::{Place, Text, new_text};
use crate::work::{self, Stop};

/// A match by its pattern, with offsets in bytes.
type Found = (usize, Spans);

/// A compiled set of patterns: one, a list of them, or a dict from their names.
///
/// `syntax` is "regex", "keywords", "pcre" or "python". A text is one subject, as for `re`: `multiline` lets ^ and $
/// hold at each line, and `dot_all` lets . match a line feed. With `longest`, the longest of the matches at one start
/// wins, as it always does among keywords. Patterns that are bytes match bytes, and know only ASCII's letters.
#[pyclass(frozen, weakref, module = "fyke")]
pub struct Matcher {
    matcher: fyke::Matcher,
    /// For each pattern, the names of its groups. Most sets of keywords never need the list.
    group_names: OnceLock<Box<[OnceLock<Option<Names>>]>>,

    may_have_groups: OnceLock<bool>,
    by_line: OnceLock<fyke::Matcher>,
}

impl From<fyke::Matcher> for Matcher {
    fn from(matcher: fyke::Matcher) -> Matcher {
        Matcher {
            matcher,
            group_names: OnceLock::new(),
            may_have_groups: OnceLock::new(),
            by_line: OnceLock::new(),
        }
    }
}

#[pymethods]
impl Matcher {
    #[new]
    #[pyo3(signature = (
        patterns, *, syntax = "regex", ignore_case = false, ignore_accents = false, whole_word = false, longest = false, multiline = false,
        dot_all = false, backtrack_limit = None, memory_limit = None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        patterns: &Bound<'_, PyAny>,
        syntax: &str,
        ignore_case: bool,
        ignore_accents: bool,
        whole_word: bool,
        longest: bool,
        multiline: bool,
        dot_all: bool,
        backtrack_limit: Option<u64>,
        memory_limit: Option<usize>,
    ) -> PyResult<Matcher> {
        let (py, patterns) = (patterns.py(), Patterns::new(patterns)?);
        let mut builder = MatcherBuilder::new();
        (builder.syntax(syntax_named(syntax)?))
            .python_minor(py.version_info().minor)
            .unicode(patterns.is_str)
            .surrogates(true)
            .span_lines(true)
            .crlf(false)
            .multi_line(multiline)
            .ignore_case(ignore_case)
            .ignore_accents(ignore_accents)
            .whole_word(whole_word)
            .longest(longest);
        if let Some(steps) = backtrack_limit {
            builder.backtrack_limit(steps);
        }
        if let Some(bytes) = memory_limit {
            builder.memory_limit(bytes);
        }
        let built = work::run(py, patterns.work(), move |_| {
            let each = patterns.all.iter().map(|(name, text)| {
                let pattern = (name.iter()).fold(Pattern::new(text), Pattern::name);
                if dot_all {
                    pattern.dot_matches_new_line(true)
                } else {
                    pattern
                }
            });
            (builder.build_each(each))
                .map_err(|it| raise_for_pattern(it, |it| patterns.culprit(it)))
        });
        Ok(built??.into())
    }

    /// Whether any pattern matches anywhere in `text`.
    fn is_match(this: &Bound<'_, Self>, text: &Bound<'_, PyAny>) -> PyResult<bool> {
        search(this, &Text::new(text)?, |it, text, _| {
            it.matcher.try_is_match(text)
        })
    }

    /// The indexes of the patterns that match anywhere in `text`, in ascending order.
    fn matching_patterns(this: &Bound<'_, Self>, text: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
        search(this, &Text::new(text)?, |it, text, _| {
            it.matcher.try_matching_patterns(text)
        })
    }

    /// The leftmost match of any pattern, or None.
    fn find<'py>(
        this: &Bound<'py, Self>,
        text: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find_one(this, text, |matcher, text| matcher.try_captures(text))
    }

    /// The leftmost match of the first pattern in the list that matches anywhere, or None.
    fn first_rule<'py>(
        this: &Bound<'py, Self>,
        text: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, Match>>> {
        find_one(this, text, |matcher, text| matcher.try_first_rule(text))
    }

    /// The matches that do not overlap, from left to right.
    ///
    /// With `overlapping`, there is one for every pattern and every place where it can end, in the order of the ends.
    #[pyo3(signature = (text, overlapping = false))]
    fn find_all<'py>(
        this: &Bound<'py, Self>,
        text: &Bound<'py, PyAny>,
        overlapping: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, text, mut near) = (this.py(), Text::new(text)?, Place::default());
        let all = search(this, &text, move |it, text, stop| {
            it.all_in(text, overlapping, stop)
        })?;
        let list = PyList::empty(py);
        for (index, found) in all.into_iter().enumerate() {
            work::check_signals_at(py, index)?;
            list.append(this.get().new_match(py, &text, &mut near, found)?)?;
        }
        Ok(list)
    }

    /// `text` with all that any pattern matches replaced. Matches that overlap get one replacement.
    ///
    /// The replacement is plain text, a list with one for each pattern, or a dict from their names. By default it is
    /// "[NAME]" for a pattern with a name, and otherwise "***".
    #[pyo3(signature = (text, replacement = None))]
    fn mask<'py>(
        this: &Bound<'py, Self>,
        text: &Bound<'py, PyAny>,
        replacement: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (text, replacements) = (
            Text::new(text)?,
            Replacements::new(&this.get().matcher, replacement)?,
        );
        let masked = search(this, &text, move |it, text, _| {
            let is_match = it.matcher.try_is_match(text)?;
            is_match.then(|| replacements.mask(text)).transpose()
        })?;
        match masked {
            Some(masked) => new_text(this.py(), &masked, text.is_str),
            None => text.whole(this.py()),
        }
    }

    /// `is_match` for each text of a list, or of a column of Polars, pandas or pyarrow.
    ///
    /// Like the other methods for many texts, it runs on all cores or on so many `threads`, keeps nulls, and returns
    /// the kind that it was given.
    #[pyo3(signature = (texts, *, threads = 0))]
    fn is_match_each<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::is_match(&self.matcher, texts, threads)
    }

    /// How many matches `find_all` gives for each text.
    #[pyo3(signature = (texts, *, threads = 0))]
    fn count_each<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::count(&self.matcher, texts, threads)
    }

    /// `matching_patterns` for each text.
    #[pyo3(signature = (texts, *, threads = 0))]
    fn matching_patterns_each<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::matching_patterns(&self.matcher, texts, threads)
    }

    /// For each text, its first match or one of that match's groups, by number or name. Null if there is none.
    #[pyo3(signature = (texts, group = GroupKey::Number(0), *, threads = 0))]
    #[pyo3(text_signature = "($self, texts, group=0, *, threads=0)")]
    fn extract_each<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        group: GroupKey,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::extract(&self.matcher, texts, group, threads)
    }

    /// `mask` for each text.
    #[pyo3(signature = (texts, replacement = None, *, threads = 0))]
    fn mask_each<'py>(
        &self,
        texts: &Bound<'py, PyAny>,
        replacement: Option<&Bound<'py, PyAny>>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        columns::mask(
            &self.matcher,
            texts,
            Replacements::new(&self.matcher, replacement)?,
            threads,
        )
    }

    /// Starts to search text that arrives in pieces.
    fn stream(&self, py: Python<'_>) -> PyResult<Stream> {
        let stream = py.detach(|| self.matcher.span_stream());
        Ok(Stream::new(
            stream.map_err(|it| raise_for_matcher(it, &self.matcher))?,
        ))
    }

    /// Starts to mask text that arrives in pieces, as `mask` does. A match must be decided within `limit` bytes.
    #[pyo3(signature = (replacement = None, *, limit = 1_048_576))]
    fn masker(
        &self,
        py: Python<'_>,
        replacement: Option<&Bound<'_, PyAny>>,
        limit: usize,
    ) -> PyResult<Masker> {
        let replacements = Replacements::new(&self.matcher, replacement)?;
        Ok(py.detach(|| Masker::new(replacements, limit)))
    }

    /// Yields the lines of a file that a pattern matches, each searched by itself, without their line ends.
    ///
    /// The file may be compressed, and in any `encoding`. With `numbers`, each line comes as (number, line). With
    /// `binary` it is bytes; otherwise bytes that are not UTF-8 become surrogates, as under "surrogateescape".
    #[pyo3(signature = (path, *, numbers = false, binary = false, encoding = None, threads = 0))]
    fn scan(
        &self,
        py: Python<'_>,
        path: PathBuf,
        numbers: bool,
        binary: bool,
        encoding: Option<&str>,
        threads: usize,
    ) -> PyResult<Lines> {
        if self.by_line.get().is_none() {
            let by_line = py.detach(|| self.matcher.by_line());
            _ = (self.by_line).set(by_line.map_err(|it| raise_for_matcher(it, &self.matcher))?);
        }
        let mut scanner = fyke::Scanner::new(self.by_line.get().expect("it was just set"));
        scanner.threads(threads);
        scan::start(scanner, path, encoding, scan::Form { numbers, binary })
    }

    /// The name of each pattern, or None for one that has none.
    #[getter]
    fn names(&self) -> Vec<Option<&str>> {
        Vec::from_iter((0..self.__len__()).map(|pattern| name_of(&self.matcher, pattern)))
    }

    /// Writes it to a file, which every later release of fyke can load, as can the command's --load.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.matcher.save(path)).map_err(raise)
    }

    /// Reads what `save` wrote, or the command's --save. A matcher from the command searches each line by itself.
    #[classmethod]
    fn load(class: &Bound<'_, PyType>, path: PathBuf) -> PyResult<Matcher> {
        let loaded = work::run(class.py(), usize::MAX, |_| fyke::Matcher::load(path))?;
        Ok(loaded.map_err(raise)?.into())
    }

    /// What `save` writes.
    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &py.detach(|| self.matcher.to_bytes()))
    }

    /// Reads what `to_bytes` gave.
    #[classmethod]
    fn from_bytes(class: &Bound<'_, PyType>, data: &Bound<'_, PyAny>) -> PyResult<Matcher> {
        let data = Text::new(data)?.bytes().to_vec();
        let loaded = work::run(class.py(), data.len(), move |_| {
            fyke::Matcher::from_bytes(&data)
        })?;
        Ok(loaded.map_err(raise)?.into())
    }

    fn __reduce__<'py>(
        this: &Bound<'py, Self>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        Ok((
            this.get_type().getattr("from_bytes")?,
            (this.get().to_bytes(this.py()),),
        ))
    }

    fn __len__(&self) -> usize {
        self.matcher.pattern_count()
    }

    fn __repr__(&self) -> String {
        let count = self.__len__();
        format!(
            "<fyke.Matcher of {count} pattern{}>",
            if count == 1 { "" } else { "s" }
        )
    }
}

impl Matcher {
    fn all_in(
        &self,
        text: &[u8],
        overlapping: bool,
        stop: &Stop,
    ) -> Result<Vec<Found>, fyke::Error> {
        let (matcher, mut all) = (&self.matcher, Vec::new());
        let goes_on = || !stop.load(Relaxed);
        if !overlapping {
            let mut matches = matcher.captures_iter(text);
            all.extend(
                (&mut matches)
                    .take_while(|_| goes_on())
                    .map(|it| found(&it)),
            );
            return matches.check().map(|()| all);
        }
        let (mut matches, mut scratch) = (matcher.find_overlapping_iter(text), None);
        for it in (&mut matches).take_while(|_| goes_on()) {
            all.push(match self.may_have_groups() {
                false => (it.pattern(), smallvec![[it.start(), it.end()]]),
                true => {
                    let scratch = scratch.get_or_insert_with(|| matcher.scratch());
                    let captures = scratch.captures_of(text, it);
                    scratch.check().map(|()| found(&captures))?
                }
            });
        }
        matches.check().map(|()| all)
    }

    fn may_have_groups(&self) -> bool {
        let opens_group = |pattern| self.matcher.pattern(pattern).contains(&b'(');
        *(self.may_have_groups).get_or_init(|| (0..self.__len__()).any(opens_group))
    }

    fn group_names(&self, pattern: usize) -> Option<Names> {
        let slots = || (0..self.__len__()).map(|_| OnceLock::new()).collect();
        let names =
            || Some(self.matcher.group_names(pattern)).filter(|it| it.iter().any(Option::is_some));
        let slot = &self.group_names.get_or_init(slots)[pattern];
        slot.get_or_init(|| names().map(Names::from)).clone()
    }

    #[inline]
    fn new_match<'py>(
        &self,
        py: Python<'py>,
        text: &Text,
        near: &mut Place,
        (pattern, spans): Found,
    ) -> PyResult<Bound<'py, Match>> {
        let names = (spans.len() > 1)
            .then(|| self.group_names(pattern))
            .flatten();
        let (groups, matcher) = (
            Groups::new(py, text, near, spans, names),
            self.matcher.clone(),
        );
        Bound::new(
            py,
            PyClassInitializer::from(groups).add_subclass(Match { pattern, matcher }),
        )
    }
}

#[inline]
fn found(captures: &fyke::Captures) -> Found {
    (captures.pattern(), spans_of(captures))
}

#[inline(always)]
fn search<T: Send + 'static>(
    this: &Bound<'_, Matcher>,
    text: &Text,
    job: impl FnOnce(&Matcher, &[u8], &Stop) -> Result<T, fyke::Error> + Send + 'static,
) -> PyResult<T> {
    let whole = (text, text.bytes().len());
    work::search(this, whole, |it, text, stop| job(it, text.bytes(), stop))?.map_err(raise)
}

type FindOne =
    for<'t> fn(&fyke::Matcher, &'t [u8]) -> Result<Option<fyke::Captures<'t>>, fyke::Error>;

#[inline(always)]
fn find_one<'py>(
    this: &Bound<'py, Matcher>,
    text: &Bound<'py, PyAny>,
    find: FindOne,
) -> PyResult<Option<Bound<'py, Match>>> {
    let text = Text::new(text)?;
    let first = search(this, &text, move |it, text, _| {
        Ok(find(&it.matcher, text)?.as_ref().map(found))
    })?;
    (first.map(|it| {
        this.get()
            .new_match(this.py(), &text, &mut Place::default(), it)
    }))
    .transpose()
}

fn syntax_named(name: &str) -> PyResult<Syntax> {
    match name {
        "regex" => Ok(Syntax::Regex),
        "keywords" => Ok(Syntax::Keywords),
        "pcre" => Ok(Syntax::Pcre),
        "python" => Ok(Syntax::Python),
        _ => Err(PyValueError::new_err(format!(
            "syntax must be 'regex', 'keywords', 'pcre' or 'python', not '{name}'"
        ))),
    }
}
