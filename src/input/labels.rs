//! What a `.slp` keeps about its documents beside their names: `docs/inputs.md` gives the layout.

use super::lines::{Lines, entries};
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::{Grammar, Result};
use std::borrow::Cow;
use std::ops::Range;

const DESCRIPTIONS_KEY: &str = "slp-subseq.descriptions";
const FILES_KEY: &str = "slp-subseq.files";
const ESCAPED_KEY: &str = "slp-subseq.escaped-names";

/// What is known of one document.
#[derive(Clone, Copy, Default)]
pub(crate) struct Label<'a> {
    pub(crate) name: &'a [u8],
    /// What follows the name in its header. It holds no line feed.
    pub(crate) description: &'a [u8],
    /// Empty if it came from none. It holds no NUL.
    pub(crate) file: &'a [u8],
}

/// The labels of a grammar's documents.
pub(crate) struct Labels {
    descriptions: Lines,
    /// The file of each run of documents, or `""` where each is named as its file is.
    files: Lines,
    /// The document that follows each run.
    run_ends: Vec<usize>,
    /// The names that the grammar holds in escaped form.
    raw_names: Map<usize, Vec<u8>>,
}

impl Labels {
    pub(super) fn read(grammar: &Grammar) -> Result<Self> {
        let list = |key, end| entries(grammar.metadata(key), end);
        let (mut run_ends, mut end) = (Vec::new(), 0_usize);
        for run in list(FILES_KEY, 0) {
            end = end.saturating_add(number(split_run(run).0, FILES_KEY)?);
            run_ends.try_push(end.min(grammar.document_count()))?;
        }
        let mut raw_names = Map::default();
        for entry in list(ESCAPED_KEY, b'\n') {
            let document = number(entry, ESCAPED_KEY)?;
            fallible::insert(
                &mut raw_names,
                document,
                unescape(grammar.document(document)?.name)?,
            )?;
        }
        let descriptions = Lines::new(list(DESCRIPTIONS_KEY, b'\n'))?;
        let files = Lines::new(list(FILES_KEY, 0).map(|run| split_run(run).1))?;
        Ok(Self { descriptions, files, run_ends, raw_names })
    }

    pub(super) fn get<'a>(&'a self, grammar: &'a Grammar, document: usize) -> Result<Label<'a>> {
        let stored = grammar.document(document)?.name.as_bytes();
        let name = self.raw_names.get(&document).map_or(stored, Vec::as_slice);
        let file = match self.files.get(self.run_ends.partition_point(|&end| end <= document)) {
            Some([]) => name,
            file => file.unwrap_or_default(),
        };
        Ok(Label { name, description: self.descriptions.get(document).unwrap_or_default(), file })
    }

    /// Whether `document` is the first of a file that follows another.
    pub(super) fn starts_run(&self, document: usize) -> bool {
        self.run_ends.binary_search(&document).is_ok()
    }

    /// The documents of each file. Those whose file is unknown count as one more.
    pub(super) fn runs(&self, documents: usize) -> impl Iterator<Item = Range<usize>> {
        let ends = self.run_ends.iter().copied().chain([documents]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }
}

/// The count and the file of a run.
fn split_run(run: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr(b' ', run).map_or((run, b""), |at| (&run[..at], &run[at + 1..]))
}

fn number(digits: &[u8], key: &str) -> Result<usize> {
    match str::from_utf8(digits).map(str::parse) {
        Ok(Ok(number)) => Ok(number),
        _ => fail!(Format, "its {key} has '{}' for a number", digits.escape_ascii()),
    }
}

/// Gathers labels, document by document, in the form that the metadata has.
#[derive(Default)]
pub(super) struct LabelWriter {
    len: usize,
    descriptions: Vec<u8>,
    /// The length and the file of each run, as in [`Labels::files`].
    runs: Vec<(usize, Vec<u8>)>,
    escaped: Vec<u8>,
    /// Whether the next document is of another file, even if that has the same name. Each file has its
    /// own alphabet.
    pub(super) starts_run: bool,
}

impl LabelWriter {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Labels the next document, unless `add` fails to give it the name that a grammar can hold.
    pub(super) fn push(
        &mut self,
        Label { name, description, file }: Label<'_>,
        add: impl FnOnce(&str) -> Result<()>,
    ) -> Result<()> {
        const NUMBER_LEN: usize = 21;
        self.descriptions.make_room(description.len() + 1)?;
        self.escaped.make_room(NUMBER_LEN)?;
        self.runs.make_room(1)?;
        let run = if file == name { b"" } else { file };
        let extends_run =
            |last: &(_, Vec<u8>)| last.1 == run && (run.is_empty() || !self.starts_run);
        let starts_run = !file.is_empty() && !self.runs.last().is_some_and(extends_run);
        let new_run = starts_run.then(|| fallible::copy(run)).transpose()?;
        let stored = try_escape(name)?;
        add(&stored)?;
        self.descriptions.extend_from_slice(description);
        self.descriptions.push(b'\n');
        if stored.as_bytes() != name {
            self.escaped.extend(format!("{}\n", self.len).bytes());
        }
        self.runs.extend(new_run.map(|file| (0, file)));
        if let Some((len, _)) = self.runs.last_mut().filter(|_| !file.is_empty()) {
            *len += 1;
        }
        self.len += 1;
        self.starts_run = false;
        Ok(())
    }

    pub(super) fn write(self, grammar: &mut Grammar) -> Result<()> {
        let mut files = Vec::new();
        for (len, file) in self.runs {
            let space = if file.is_empty() { "" } else { " " };
            files.try_extend(&[format!("{len}{space}").as_bytes(), &file, b"\0"].concat())?;
        }
        let descriptions =
            if self.descriptions.len() > self.len { self.descriptions } else { Vec::new() };
        let lists =
            [(DESCRIPTIONS_KEY, descriptions), (FILES_KEY, files), (ESCAPED_KEY, self.escaped)];
        for (key, list) in lists {
            if !list.is_empty() || grammar.metadata(key).is_some() {
                grammar.set_metadata(key, &list)?;
            }
        }
        Ok(())
    }
}

/// A grammar's names must be UTF-8 without NUL. In any other name, the offending bytes and each
/// backslash are written as `\xNN`.
pub(crate) fn escape(name: &[u8]) -> Cow<'_, str> {
    as_stored(name).map_or_else(|| escape_into(String::new(), name).into(), Cow::from)
}

/// Like [`escape`], for a name of any length.
fn try_escape(name: &[u8]) -> Result<Cow<'_, str>> {
    if let Some(name) = as_stored(name) {
        return Ok(name.into());
    }
    let mut escaped = String::new();
    fallible::grow_string(&mut escaped, "\\xNN".len() * name.len())?;
    Ok(escape_into(escaped, name).into())
}

/// `name`, if it needs no escapes.
fn as_stored(name: &[u8]) -> Option<&str> {
    str::from_utf8(name).ok().filter(|name| !name.contains('\0'))
}

fn escape_into(mut escaped: String, name: &[u8]) -> String {
    for chunk in name.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' => escaped += "\\x5C",
                '\0' => escaped += "\\x00",
                _ => escaped.push(character),
            }
        }
        escaped.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    escaped
}

/// The start of `text` in escaped form, for a message.
pub(crate) fn excerpt(text: &[u8]) -> String {
    const SHOWN_LEN: usize = 40;
    format!("{:.SHOWN_LEN$}", escape(&text[..text.len().min(4 * SHOWN_LEN)]))
}

fn unescape(name: &str) -> Result<Vec<u8>> {
    let mut parts = name.split("\\x");
    let mut raw = fallible::with_capacity(name.len())?;
    raw.extend(parts.next().unwrap_or_default().bytes());
    for part in parts {
        let (digits, rest) = part.split_at_checked(2).unwrap_or(("", part));
        raw.extend(u8::from_str_radix(digits, 16).into_iter().chain(rest.bytes()));
    }
    Ok(raw)
}
