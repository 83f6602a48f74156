//! The rows of JSON Lines: an object on each line.

use super::json_values::{self, KeySearch, MAX_DEPTH, for_each_member, look_up, skip_value};
use super::{HEAD_LEN, MOST_LISTED, RowTally, TableRequest, TakeRow, list};
use crate::error::fail;
use crate::fallible::TryGrow;
use crate::input::limits::SizeLimit;
use crate::input::notes::NoteKind;
use crate::input::stream::Stream;
use crate::input::{reading, text};
use crate::{Error, Result};
use hifijson::SliceLexer;
use hifijson::token::{Expect, Lex};

/// Hands `take` each row of the JSON Lines in `stream`, which is normalized.
pub(super) fn read(
    mut stream: Stream<'_>,
    request: TableRequest<'_>,
    take: TakeRow<'_>,
) -> Result<()> {
    let head = after_comments(stream.peek(HEAD_LEN)?);
    let filter = jq_filter(head, request.columns[0]);
    let first_keys = keys_of(head);
    read_lines(stream, request, &first_keys, take).map_err(|mut error| {
        if let (Error::Format(message) | Error::Limit(message), Some(filter)) = (&mut error, filter)
        {
            *message += &format!(": to put each row on a line, convert it with jq -c '{filter}'");
        }
        error
    })
}

fn read_lines(
    stream: Stream<'_>,
    request: TableRequest<'_>,
    first_keys: &str,
    take: TakeRow<'_>,
) -> Result<()> {
    let keys = request.columns;
    let mut comments = RowTally::default();
    let mut searches = Vec::from_iter(keys.iter().copied().map(KeySearch::new));
    let mut cells = vec![Vec::new(); keys.len()];
    let mut is_seen = vec![false; keys.len()];
    text::for_each_line(stream, SizeLimit::ROW, |line, number| {
        let line = reading::trim(line);
        match line.first() {
            None => return Ok(()),
            Some(b'{') => {}
            Some(_) if is_comment(line) => {
                comments.add(number);
                return Ok(());
            }
            Some(_) => fail!(Format, "not a JSON object"),
        }
        if let Err(cause) = KeySearch::run(&mut searches, line) {
            fail!(Format, "not one whole JSON object, as JSON Lines needs: {cause}");
        }
        for (column, cell) in cells.iter_mut().enumerate() {
            cell.clear();
            if let Some(value) = searches[column].value(line) {
                is_seen[column] = true;
                write_cell(value, keys[column], cell)?;
            }
        }
        take(number, &cells)
    })?;
    if let Some(unseen) = is_seen.iter().position(|is_seen| !is_seen) {
        fail!(Format, "no row has the key {:?}: the first has {first_keys}", keys[unseen]);
    }
    let Some((comments, line)) = comments.describe("comment") else { return Ok(()) };
    request.note(NoteKind::Skipped, &format!("skipped {comments}, from line {line}"))
}

fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"#") || line.starts_with(b"//")
}

/// `head` from its first line that is neither blank nor a comment, trimmed.
pub(super) fn after_comments(head: &[u8]) -> &[u8] {
    let is_passed =
        |line: &&[u8]| reading::trim(line).is_empty() || is_comment(reading::trim(line));
    let passed = head.split_inclusive(|&byte| byte == b'\n').take_while(is_passed);
    reading::trim(&head[passed.map(<[u8]>::len).sum()..])
}

/// Fills the empty `cell` with the trimmed text of a value. A number keeps its digits, however many.
fn write_cell(value: &[u8], key: &str, cell: &mut Vec<u8>) -> Result<()> {
    match value {
        // Pandas has NaN for a missing value.
        b"null" | b"NaN" => Ok(()),
        [b'[' | b'{', ..] => fail!(Format, "the value of {key:?} is not a string or a number"),
        [b'"', inside @ .., b'"'] => {
            cell.make_room(inside.len())?;
            json_values::unescape(inside, |part| cell.extend_from_slice(part));
            let trimmed = reading::trim(cell);
            let start = trimmed.as_ptr().addr() - cell.as_ptr().addr();
            cell.truncate(start + trimmed.len());
            cell.drain(..start);
            Ok(())
        }
        _ => cell.try_extend(value),
    }
}

/// The keys of the object that `head` starts with, for a message.
fn keys_of(head: &[u8]) -> String {
    let mut keys = Vec::new();
    // The object may be cut short or wrong, and then the keys before that place will do.
    let _ = for_each_member(&mut SliceLexer::new(head), |key, lexer| {
        keys.extend((keys.len() < MOST_LISTED).then_some(key));
        skip_value(lexer, MAX_DEPTH).map(drop)
    });
    list(keys.into_iter())
}

/// The filter with which `jq` would make JSON Lines of a file that starts with `head`, if the file is
/// other JSON. Each row should have `key`.
fn jq_filter(head: &[u8], key: &str) -> Option<String> {
    /// The most nested objects in which the rows are sought. Services wrap their rows in one or two.
    const MOST_WRAPPERS: usize = 4;
    let first_line = head.split(|&byte| byte == b'\n').next()?;
    let first_value = skip_value(&mut SliceLexer::new(head), MAX_DEPTH);
    let wrapped = look_up(head, key).is_none().then(|| path_to_rows(head, key, MOST_WRAPPERS));
    match (wrapped.flatten(), first_value) {
        (Some(path), _) => Some(format!("{path}[]")),
        (None, Ok(value)) if value != reading::trim(first_line) => Some(".".into()),
        _ => None,
    }
}

/// The path to the first array of objects that have `key`, in the object that `text` starts with.
fn path_to_rows(text: &[u8], key: &str, depth: usize) -> Option<String> {
    let depth = depth.checked_sub(1)?;
    let mut path = None;
    let _ = for_each_member(&mut SliceLexer::new(text), |name, lexer| {
        let rest = match lexer.ws_peek() {
            Some(b'[') => look_up(&lexer.as_slice()[1..], key).map(|_| String::new()),
            Some(b'{') => path_to_rows(lexer.as_slice(), key, depth),
            _ => None,
        };
        path = rest.map(|rest| jq_step(name) + &rest);
        if path.is_some() {
            Err(Expect::Eof.into())
        } else {
            skip_value(lexer, MAX_DEPTH).map(drop)
        }
    });
    path
}

/// The step to the member `name` in a filter that stands between a shell's single quotes.
fn jq_step(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(&name[..name.len().min(200)]);
    match name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_') && !name.is_empty() {
        true => format!(".{name}"),
        false => format!(".\"{}\"", name.replace('\'', "\\u0027")),
    }
}
