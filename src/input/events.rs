//! Tables of events: a symbol for each row, and a document for each session.

use super::labels::{self, Label};
use super::limits::SizeLimit;
use super::notes::NoteKind;
use super::packer::Packer;
use super::reading::Reading;
use super::stream::Stream;
use super::tables::{RowTally, TableRequest};
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::options::Key;
use crate::{Result, Symbol};

/// What databases write for a missing value.
const NULL: &[u8] = b"\\N";
/// The words that databases and their clients write for a missing session. Only `\N` also marks a
/// missing event, since an event may be named `NULL`, as a kind of DNS query is. `NA` is not listed,
/// since a log that names its cases by letters has a case `NA`.
const NULL_SESSIONS: [&[u8]; 7] =
    [NULL, b"NULL", b"null", b"(null)", b"[NULL]", b"<null>", b"<NA>"];

/// Reads a table of events into `packer`. Without a column of sessions, the file is one document with
/// this `label`.
pub(super) fn read(stream: Stream<'_>, label: Label<'_>, packer: &mut Packer) -> Result<()> {
    let options = packer.options.clone();
    let Some(event) = options.event_column.as_deref() else {
        let as_table = options.spelling().with(Key::As, Reading::Table);
        let event = options.spelling().of(Key::Event);
        fail!(InvalidArgument, "{as_table} needs {event}, to name the column of events");
    };
    let columns = Vec::from_iter([event].into_iter().chain(options.session_column.as_deref()));
    let file = labels::escape(label.name);
    let request = TableRequest { file: &file, columns: &columns, options: &options };
    let mut sessions = Sessions::default();
    let mut skipped = RowTally::default();
    let mut first_null = None;
    request.read(stream, &mut |line, cells| {
        let event = &cells[0][..];
        let session = cells.get(1).map(Vec::as_slice);
        let null = null_in(event, session);
        if null.is_some() || cells.iter().any(Vec::is_empty) {
            skipped.add(line);
            first_null = first_null.or(null);
            return Ok(());
        }
        let symbol = symbol_of(event, packer)?;
        match session {
            Some(session) => sessions.push(session, symbol),
            None => packer.push(symbol),
        }
    })?;
    if let Some((rows, line)) = skipped.describe("row") {
        let mut message = format!("skipped {rows} with no event or no session, from line {line}");
        if let Some(null) = first_null.map(labels::escape) {
            message += &format!(": {null} is taken for none, so if it is a name, change it");
        }
        request.note(NoteKind::Skipped, &message)?;
    }
    match options.session_column {
        Some(_) => sessions.write(label.file, packer),
        None => packer.end_document(label),
    }
}

/// The mark of a missing value that a row has in place of its event or its session.
fn null_in(event: &[u8], session: Option<&[u8]>) -> Option<&'static [u8]> {
    let of_session = NULL_SESSIONS.into_iter().find(|&null| Some(null) == session);
    of_session.or((event == NULL).then_some(NULL))
}

/// The symbol of `event`, in which a line end counts as a space.
fn symbol_of(event: &[u8], packer: &mut Packer) -> Result<Symbol> {
    if !event.contains(&b'\n') {
        return packer.symbol(event);
    }
    let mut joined = fallible::with_capacity(event.len() + 1)?;
    for line in Reading::Lines.tokens(event) {
        joined.extend_from_slice(line);
        joined.push(b' ');
    }
    joined.pop();
    packer.symbol(&joined)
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
        SizeLimit::SESSION.check(session.len())?;
        fallible::insert(&mut self.numbers, fallible::copy(session)?, self.events.len())?;
        self.events.try_push(fallible::copy(&[event])?)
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
