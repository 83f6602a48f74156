//! Tables of events, as CSV, TSV or JSON Lines: a symbol for each row, a document for each session.

mod csv;
mod json;

use super::labels::{self, Label};
use super::notes::NoteKind;
use super::packer::Packer;
use super::reading::{self, Reading};
use super::stream::Stream;
use super::text;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::options::Key;
use crate::{Result, Symbol};

/// How much of a file is looked at for its format and its header.
const HEAD_LEN: usize = 1 << 20;

/// The columns that the caller named.
#[derive(Clone, Copy)]
struct Columns<'a> {
    event: &'a str,
    session: Option<&'a str>,
}

/// Takes a row's line, its event and its session.
type Take<'a> = &'a mut dyn FnMut(u64, &[u8], Option<&[u8]>) -> Result<()>;

/// `label` is that of the file as one document.
pub(super) fn read(stream: Stream<'_>, label: Label<'_>, packer: &mut Packer) -> Result<()> {
    let options = packer.options.clone();
    let Some(event) = options.event_column.as_deref() else {
        let as_table = options.spelling().with(Key::As, Reading::Table);
        let event = options.spelling().of(Key::Event);
        fail!(InvalidArgument, "{as_table} needs {event}, to name the column of events");
    };
    let columns = Columns { event, session: options.session_column.as_deref() };
    let mut sessions = Sessions::default();
    let (mut skipped, mut first_skipped) = (0_u64, None);
    let mut take = |line, event: &[u8], session: Option<&[u8]>| {
        if event.is_empty() || session.is_some_and(<[u8]>::is_empty) {
            skipped += 1;
            first_skipped.get_or_insert(line);
            return Ok(());
        }
        let symbol = if event.contains(&b'\n') {
            packer.symbol(&Vec::from_iter(Reading::Lines.tokens(event)).join(&b' '))
        } else {
            packer.symbol(event)
        }?;
        match session {
            Some(session) => sessions.push(session, symbol),
            None => packer.push(symbol),
        }
    };
    let mut stream = text::normalize(stream, Reading::Table)?;
    match reading::trim(stream.peek(HEAD_LEN)?) {
        [] => {}
        [b'{', ..] => json::read(stream, columns, &mut take)?,
        [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
            fail!(Format, "it is one JSON array, not JSON Lines: convert it with jq -c '.[]'")
        }
        _ => csv::read(stream, columns, &mut take)?,
    }
    if let Some(line) = first_skipped {
        let rows = if skipped == 1 { "1 row".into() } else { format!("{skipped} rows") };
        let message = format!(
            "{}: skipped {rows} with no event or no session, from line {line}",
            labels::escape(label.name)
        );
        options.notes.give(NoteKind::Skipped, message)?;
    }
    match columns.session {
        Some(_) => sessions.write(label.file, packer),
        None => packer.end_document(label),
    }
}

/// The events of each session. Sessions interleave, so they are held until the file ends.
#[derive(Default)]
struct Sessions {
    numbers: Map<Vec<u8>, usize>,
    events: Vec<Vec<Symbol>>,
}

impl Sessions {
    fn push(&mut self, session: &[u8], event: Symbol) -> Result<()> {
        if let Some(&number) = self.numbers.get(session) {
            return self.events[number].try_push(event);
        }
        fallible::insert(&mut self.numbers, session.to_vec(), self.events.len())?;
        self.events.try_push(vec![event])
    }

    fn write(self, file: &[u8], packer: &mut Packer) -> Result<()> {
        let mut names = fallible::collect(self.numbers.into_iter())?;
        names.sort_unstable_by_key(|&(_, number)| number);
        for ((name, _), events) in names.into_iter().zip(self.events) {
            events.into_iter().try_for_each(|event| packer.push(event))?;
            packer.end_document(Label { name: &name, description: b"", file })?;
        }
        Ok(())
    }
}

/// The names of columns, for a message.
fn list(names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let show = |name: &[u8]| format!("\"{:.40}\"", labels::escape(name));
    Vec::from_iter(names.into_iter().take(30).map(|name| show(name.as_ref()))).join(", ")
}
