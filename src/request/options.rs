//! Options that are set by name, and the typed options that follow from them.

use super::search_options::{Report, SearchOptions};
use super::value::{self, Value};
use crate::error::{About, fail};
use crate::options::{self, Call, Key, Spelling};
use crate::{Alphabet, Costs, Grammar, Matcher, Notes, ReadOptions, Reading, Result};
use std::ffi::{OsStr, OsString};
use std::ops::Range;

/// Options that are set by the names in [`OptionSpec::all`](crate::OptionSpec::all), as the tool, C
/// and Python set them. A bad name or value is refused when it is set, and a bad combination by
/// [`check`](Self::check).
#[derive(Debug, Default)]
pub struct Options(Vec<(Key, Value)>);

impl Options {
    /// The defaults.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Sets an option as `--name value` does. An option that repeats gains a value, and any other is
    /// replaced. A flag takes `true` or `false`.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<()> {
        self.store(name, |key| Value::parse(key.spec(), Some(value.as_ref())))
    }

    /// Turns a flag on. Any other option is an error.
    pub fn set_flag(&mut self, name: &str) -> Result<()> {
        self.store(name, |key| Value::parse(key.spec(), None))
    }

    /// Like [`set`](Self::set), from numbers: one for a flag, a number or a size, two for a range, three
    /// for costs and four for a query. An option that repeats takes any number of its values at once.
    pub fn set_numbers(&mut self, name: &str, numbers: &[u64]) -> Result<()> {
        self.store(name, |key| Value::from_numbers(key.spec(), numbers))
    }

    /// Gives an option its default again.
    pub fn unset(&mut self, name: &str) -> Result<()> {
        let key = Key::named(name)?;
        self.0.retain(|entry| entry.0 != key);
        Ok(())
    }

    /// Whether the option of this name is set. A flag that is `false` is not.
    pub fn is_set(&self, name: &str) -> Result<bool> {
        Key::named(name).map(|key| self.has(key))
    }

    /// The values of an option whose type is text or bytes. Any other option has none.
    pub fn text_values(&self, name: &str) -> Result<&[OsString]> {
        Key::named(name).map(|key| self.raw_texts(key))
    }

    /// Fails if an option is for none of `calls`, cannot go with another, or lacks one that it needs.
    pub fn check(&self, calls: &[Call]) -> Result<()> {
        let mut given = Vec::from_iter(self.0.iter().map(|entry| entry.0));
        given.retain(|&key| self.has(key));
        // In the order of the table, so that a message does not depend on the order of the calls.
        given.sort_unstable();
        // The default costs ask for no edits, so they may go with gaps.
        if self.numbers(Key::Costs) == [1, 1, 1] && !self.has(Key::SubstitutionsOnly) {
            given.retain(|&key| key != Key::Costs);
        }
        options::check(calls, &given, self.spelling()?)
    }

    fn store(&mut self, name: &str, read: impl FnOnce(Key) -> Result<Value>) -> Result<()> {
        let key = Key::named(name)?;
        let subject = format!("option {}", self.spelling()?.bare(key));
        let value = read(key).and_then(|value| Self::validate(key, value)).about(subject)?;
        match self.0.iter_mut().find(|entry| entry.0 == key) {
            Some((_, earlier)) if key.spec().repeats => earlier.append(value)?,
            Some((_, earlier)) => *earlier = value,
            None => self.0.push((key, value)),
        }
        Ok(())
    }

    /// Tries a value by itself, so that a word or a cost that means nothing is refused at once.
    fn validate(key: Key, value: Value) -> Result<Value> {
        let mut alone = Self(vec![(key, value)]);
        drop(alone.read_options(Notes::default())?);
        drop(alone.search_options(Notes::default())?);
        if alone.text(Key::Separator) == Some("") {
            fail!(InvalidArgument, "the separator is empty");
        }
        if let Some(strategies) = alone.text(Key::Strategies) {
            Matcher::new(&Grammar::new()).set_strategies(strategies)?;
        }
        Ok(alone.0.remove(0).1)
    }
}

/// The typed options. A new option of the readers or of the searches gets its line here.
impl Options {
    /// How these options say that inputs are read. Notes go to `notes`.
    pub fn read_options(&self, notes: Notes) -> Result<ReadOptions> {
        let alphabet = self.text(Key::Alphabet).map(str::parse::<Alphabet>).transpose()?;
        let quoting = self.text(Key::Quoting).map(str::parse::<crate::Quoting>).transpose()?;
        let mut read = ReadOptions::new();
        read = self.texts(Key::Include).fold(read, ReadOptions::include);
        read = self.texts(Key::Exclude).fold(read, ReadOptions::exclude);
        if let Some(spec) = self.text(Key::PatternColumns) {
            read = read.pattern_columns(spec)?;
        }
        Ok(read
            .stray_as_n(self.has(Key::StrayAsN))
            .ignore_end_marker(self.has(Key::IgnoreEndMarker))
            .reading(self.reading()?)
            .alphabet(alphabet)
            .per_line(self.has(Key::PerLine))
            .event_column(self.text(Key::Event))
            .session_column(self.text(Key::Session))
            .quoting(quoting)
            .ungap(self.has(Key::Ungap))
            .full_names(self.has(Key::FullNames))
            .raw(self.has(Key::Raw))
            .compress(!matches!(self.get(Key::Compress), Some(Value::Flag(false))))
            .threads(self.threads())
            .notes(notes.spelling(self.spelling()?)))
    }

    /// How these options say that patterns are read and sought. Notes go to `notes`.
    pub fn search_options(&self, notes: Notes) -> Result<SearchOptions> {
        let mut search = SearchOptions::new()
            .ignore_case(self.has(Key::IgnoreCase))
            .iupac(self.has(Key::Iupac))
            .iupac_text(self.has(Key::IupacText))
            .both_strands(self.has(Key::BothStrands))
            .separator(self.text(Key::Separator))
            .max_edits(self.number(Key::MaxEdits))
            .costs(self.costs()?)
            .report(self.report())
            .prefer_substitutions(self.has(Key::PreferSubstitutions))
            .max_n(self.number(Key::MaxN))
            .max_gap(self.number(Key::MaxGap))
            .prosite(self.has(Key::Prosite))
            .max_count(self.number(Key::MaxCount))
            .threads(self.threads())
            .memory_limit(self.number(Key::MemoryLimit).unwrap_or(Matcher::DEFAULT_MEMORY_LIMIT))
            .strategies(self.text(Key::Strategies).unwrap_or_default())
            .explain(self.has(Key::Explain))
            .notes(notes.spelling(self.spelling()?));
        for symbols in self.raw_texts(Key::Without) {
            search = search.without(symbols.as_encoded_bytes());
        }
        for token in self.raw_texts(Key::WithoutToken) {
            search = search.without_token(token.as_encoded_bytes());
        }
        Ok(search)
    }

    pub(crate) fn reading(&self) -> Result<Option<Reading>> {
        self.text(Key::As).map(str::parse).transpose()
    }

    pub(crate) fn spelling(&self) -> Result<Spelling> {
        self.text(Key::Spell).map_or(Ok(Spelling::default()), str::parse)
    }

    pub(crate) fn threads(&self) -> usize {
        self.number(Key::Threads).map_or(1, |count| count as usize)
    }

    fn costs(&self) -> Result<Costs> {
        match self.numbers(Key::Costs).first_chunk() {
            Some(&numbers) => value::costs(numbers),
            None if self.has(Key::SubstitutionsOnly) => Ok(Costs::SUBSTITUTIONS_ONLY),
            None => Ok(Costs::LEVENSHTEIN),
        }
    }

    fn report(&self) -> Report {
        let flags = [
            (Key::AllEnds, Report::AllEnds),
            (Key::BestOfRuns, Report::BestOfRuns),
            (Key::Best, Report::Best),
        ];
        let given = flags.into_iter().find(|&(key, _)| self.has(key));
        given.map_or(Report::Sites, |(_, report)| report)
    }
}

/// The values by key. An option that is not set has no numbers and no texts.
impl Options {
    fn get(&self, key: Key) -> Option<&Value> {
        self.0.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub(crate) fn has(&self, key: Key) -> bool {
        !matches!(self.get(key), None | Some(Value::Flag(false)))
    }

    pub(crate) fn numbers(&self, key: Key) -> &[u64] {
        if let Some(Value::Numbers(numbers)) = self.get(key) { numbers } else { &[] }
    }

    pub(crate) fn number(&self, key: Key) -> Option<u64> {
        self.numbers(key).first().copied()
    }

    pub(crate) fn ranges(&self, key: Key) -> impl Iterator<Item = Range<u64>> {
        self.numbers(key).chunks_exact(2).map(|ends| ends[0]..ends[1])
    }

    pub(crate) fn raw_texts(&self, key: Key) -> &[OsString] {
        if let Some(Value::Texts(texts)) = self.get(key) { texts } else { &[] }
    }

    /// The values of an option whose type is UTF-8 text.
    pub(crate) fn texts(&self, key: Key) -> impl Iterator<Item = &str> {
        self.raw_texts(key).iter().filter_map(|text| text.to_str())
    }

    fn text(&self, key: Key) -> Option<&str> {
        self.texts(key).next()
    }
}
