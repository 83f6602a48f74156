//! Patterns as the user wrote them: one by one, or in files.

use super::pairs::Pairing;
use super::search_options::SearchOptions;
use crate::error::fail;
use crate::fallible::{self, TryGrow, copy};
use crate::input::oligos::{Membership, Role};
use crate::input::reading::{append_bases, check_token};
use crate::input::{labels, lines};
use crate::{Error, NoteKind, Notes, Reading, Result};
#[cfg(feature = "readers")]
use crate::{Input, ReadOptions, input::pattern_file::PatternFile};

/// A list of named patterns, as they are written.
///
/// A search reads them as its collection was read, so one list serves any collection. Rows number
/// the patterns from 0, and [`Results::pattern_name`](crate::Results::pattern_name) names them.
#[derive(Clone, Debug, Default)]
pub struct Patterns(Vec<Entry>);

#[derive(Clone, Debug)]
enum Entry {
    One {
        name: Vec<u8>,
        text: Text,
    },
    #[cfg(feature = "readers")]
    File(PatternFile),
}

/// One pattern, not yet turned into symbols.
pub(crate) struct Written {
    pub(crate) name: Vec<u8>,
    /// Where the pattern was written, such as its file and line, for messages.
    pub(crate) origin: String,
    pub(crate) text: Text,
    /// The pattern's pair, where the layout of its file says more than its name does.
    pub(crate) membership: Option<Membership>,
}

/// A pattern as it was read; see [`Patterns::list`]. A field is empty where there is no such thing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListedPattern {
    /// The name that rows give the pattern.
    pub name: String,
    /// What is sought. A byte that is not UTF-8 is written as `\xNN`.
    pub text: String,
    /// The name of the amplicon that the pattern is a primer or a probe of.
    pub pair: String,
    /// `left`, `right` or `probe`. A pattern with a role and no pair lacks a partner.
    pub role: String,
    /// The file that the pattern is from, with its line or record.
    pub origin: String,
}

/// The text of a pattern, or of a list of excluded symbols.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) bytes: Vec<u8>,
    /// Whether the text was given as tokens, each of which is followed by a line feed.
    pub(crate) is_split: bool,
    /// The number of tokens that each step accepts. A step past the end of this list accepts one.
    step_sizes: Vec<usize>,
}

impl Text {
    /// A text that is still to be cut into symbols, as a collection's text was.
    pub(crate) fn unsplit(bytes: Vec<u8>) -> Self {
        Self { bytes, is_split: false, step_sizes: Vec::new() }
    }

    /// A text of tokens, each of which is followed by a line feed in `lines`.
    pub(crate) fn of_tokens(lines: Vec<u8>) -> Self {
        Self { is_split: true, ..Self::unsplit(lines) }
    }

    fn try_clone(&self) -> Result<Self> {
        let step_sizes = copy(&self.step_sizes)?;
        Ok(Self { bytes: copy(&self.bytes)?, is_split: self.is_split, step_sizes })
    }

    /// The alternatives of each step, given all the `tokens` of this text.
    pub(crate) fn steps<'a, T>(&'a self, mut tokens: &'a [T]) -> impl Iterator<Item = &'a [T]> {
        let sizes = self.step_sizes.iter().copied().chain(std::iter::repeat(1));
        sizes.map_while(move |size| tokens.split_off(..size))
    }

    /// Each step as it is shown: its token, or its alternatives between brackets.
    pub(crate) fn spell_steps(&self, tokens: &[&[u8]]) -> Result<Vec<Vec<u8>>> {
        fallible::gather(self.steps(tokens).map(|step| {
            let mut spelt = Vec::new();
            for (index, token) in step.iter().enumerate() {
                if step.len() > 1 {
                    spelt.try_push(if index == 0 { b'[' } else { b' ' })?;
                }
                spelt.try_extend(token)?;
            }
            spelt.try_extend(if step.len() > 1 { b"]" } else { b"" })?;
            Ok(spelt)
        }))
    }
}

impl Written {
    /// The pattern as it is listed, with the pair and the role left empty. `separator` joins the tokens of
    /// a pattern that was given as tokens.
    fn listed(&self, separator: &[u8]) -> Result<ListedPattern> {
        let tokens = || Vec::from_iter(lines::entries(Some(&self.text.bytes), b'\n'));
        let text = match self.text.is_split {
            true => &self.text.spell_steps(&tokens())?.join(separator),
            false => &self.text.bytes,
        };
        let is_from_file = self.origin != origin_of_lone(&self.name);
        Ok(ListedPattern {
            name: labels::escape(&self.name).into(),
            text: labels::escape(text).into(),
            pair: String::new(),
            role: String::new(),
            origin: if is_from_file { self.origin.clone() } else { String::new() },
        })
    }
}

/// How messages point to a pattern that is from no file.
fn origin_of_lone(name: &[u8]) -> String {
    const SHOWN_LEN: usize = 40;
    let head = labels::escape(&name[..name.len().min(4 * SHOWN_LEN)]);
    format!("pattern '{head:.SHOWN_LEN$}'")
}

impl Patterns {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// A list of patterns that are their own names.
    pub fn of(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        let mut patterns = Self::new();
        texts.into_iter().try_for_each(|text| patterns.push(&text, &text)).map(|()| patterns)
    }

    /// Adds one pattern.
    pub fn push(&mut self, name: impl AsRef<[u8]>, text: impl AsRef<[u8]>) -> Result<()> {
        let text = Text::unsplit(copy(text.as_ref())?);
        self.0.try_push(Entry::One { name: copy(name.as_ref())?, text })
    }

    /// Adds a pattern of words, lines, integers or events that is split already. A token is taken
    /// as it is, so it may hold spaces, but no line feed.
    pub fn push_tokens(
        &mut self,
        name: impl AsRef<[u8]>,
        tokens: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<()> {
        self.push_steps(name, tokens.into_iter().map(|token| [token]))
    }

    /// Like [`push_tokens`](Self::push_tokens), for a pattern whose steps each accept any of several
    /// tokens, such as a login and then a payment by card or in cash.
    pub fn push_steps(
        &mut self,
        name: impl AsRef<[u8]>,
        steps: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<[u8]>>>,
    ) -> Result<()> {
        let mut text = Text::of_tokens(Vec::new());
        for step in steps {
            let mut size = 0;
            for token in step {
                text.bytes.try_extend(check_token(token.as_ref())?)?;
                text.bytes.try_push(b'\n')?;
                size += 1;
            }
            if size == 0 {
                fail!(InvalidArgument, "step {} accepts no token", text.step_sizes.len());
            }
            text.step_sizes.try_push(size)?;
        }
        self.0.try_push(Entry::One { name: copy(name.as_ref())?, text })
    }

    /// Reads a file of sequence records, a table of primers, PROSITE motifs, or a pattern a line. Of `options` it
    /// uses `raw`, `pattern_columns` and the progress callback.
    #[cfg(feature = "readers")]
    pub fn push_file(&mut self, input: impl Into<Input>, options: &ReadOptions) -> Result<()> {
        self.0.try_push(Entry::File(PatternFile::load(&input.into(), false, options)?))
    }

    /// Like [`push_file`](Self::push_file), but all the lines are one pattern, named as the file is.
    #[cfg(feature = "readers")]
    pub fn push_whole_file(
        &mut self,
        input: impl Into<Input>,
        options: &ReadOptions,
    ) -> Result<()> {
        self.0.try_push(Entry::File(PatternFile::load(&input.into(), true, options)?))
    }

    /// The patterns, in order, as a search with these `options` reads them for a collection of this
    /// `reading`. Against sequences they are paired as [`amplicons`](crate::Collection::amplicons)
    /// pairs them.
    ///
    /// ```
    /// use slp_subseq::{Patterns, Reading, SearchOptions};
    ///
    /// let mut primers = Patterns::new();
    /// primers.push("N1-F", "GATTACA")?;
    /// primers.push("N1-R", "CTCAAGR")?;
    /// let listed = primers.list(Reading::Fasta, &SearchOptions::new())?;
    /// assert_eq!([&listed[1].pair, &listed[1].role], ["N1", "right"]);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn list(&self, reading: Reading, options: &SearchOptions) -> Result<Vec<ListedPattern>> {
        let written = self.resolve(reading, options.prosite, &options.notes)?;
        let separator = options.separator.as_deref().map_or(reading.separator(), str::as_bytes);
        let mut listed = fallible::gather(written.iter().map(|one| one.listed(separator)))?;
        if reading == Reading::Fasta && !options.prosite {
            for pattern in written.iter().filter(|pattern| !pattern.text.is_split) {
                if let Err(Error::Format(cause)) =
                    append_bases(&pattern.text.bytes, &mut Vec::new())
                {
                    let message =
                        format!("{}: a search refuses this pattern: {cause}", pattern.origin);
                    options.notes.give(NoteKind::AmbiguousPattern, message)?;
                }
            }
            let Pairing { sets, roles } = Pairing::of(&written)?;
            for (pattern, role) in listed.iter_mut().zip(roles) {
                pattern.role = role.map_or("", Role::name).into();
            }
            for set in sets {
                for &member in Role::ALL.iter().flat_map(|&role| set.members(role)) {
                    listed[member].pair = labels::escape(&set.name).into();
                }
            }
        }
        Ok(listed)
    }

    /// The texts of the patterns that are from no file.
    #[cfg(feature = "stream")]
    pub(super) fn lone_texts(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().filter_map(|entry| match entry {
            Entry::One { text, .. } => (!text.is_split).then_some(&text.bytes[..]),
            Entry::File(_) => None,
        })
    }

    /// Whether the list is split into patterns and symbols in much the same way under both `readings`.
    #[cfg(feature = "readers")]
    pub(crate) fn reads_alike(&self, readings: [Reading; 2]) -> bool {
        let has_file = || self.0.iter().any(|entry| matches!(entry, Entry::File(_)));
        let [one, other] = readings.map(|reading| {
            (reading.separator().is_empty(), reading == Reading::Fasta && has_file())
        });
        one == other || self.0.is_empty()
    }

    /// The patterns that the list holds for a collection of this `reading`, or its motifs.
    #[cfg_attr(not(feature = "readers"), expect(unused_variables))]
    pub(crate) fn resolve(
        &self,
        reading: Reading,
        are_motifs: bool,
        notes: &Notes,
    ) -> Result<Vec<Written>> {
        let mut patterns = Vec::new();
        let mut add = |name: &[u8], origin, text, membership| {
            patterns.try_push(Written { name: copy(name)?, origin, text, membership })
        };
        for entry in &self.0 {
            match entry {
                Entry::One { name, text } => {
                    add(name, origin_of_lone(name), text.try_clone()?, None)?;
                }
                #[cfg(feature = "readers")]
                Entry::File(file) => file.split(reading, are_motifs, notes, &mut |pattern| {
                    let text = Text::unsplit(copy(pattern.text)?);
                    add(pattern.name, pattern.origin, text, pattern.membership)
                })?,
            }
        }
        Ok(patterns)
    }
}
