//! Events in JSON Lines: an object on each line.

use super::{Columns, Take, list};
use crate::Result;
use crate::error::fail;
use crate::input::stream::Stream;
use crate::input::{reading, text};
use hifijson::SliceLexer;
use hifijson::token::Lex;
use hifijson::value::{self, Value};
use std::borrow::Cow;

/// The parser recurses, so the nesting of values is limited.
const MAX_DEPTH: usize = 128;

/// A number keeps its digits, however many.
type Json<'a> = Value<&'a str, Cow<'a, str>>;
type Object<'a> = [(Cow<'a, str>, Json<'a>)];

/// `stream` is normalized.
pub(super) fn read(stream: Stream<'_>, columns: Columns<'_>, take: Take<'_>) -> Result<()> {
    let mut unseen = Vec::from_iter([Some(columns.event), columns.session].into_iter().flatten());
    let mut first_keys = None;
    let take_line = |line: &[u8], number| {
        let line = reading::trim(line);
        if line.is_empty() {
            return Ok(());
        }
        let parse = |next, lexer: &mut _| value::parse_bounded(MAX_DEPTH, next, lexer);
        let object = match SliceLexer::new(line).exactly_one(Lex::ws_peek, parse) {
            Ok(Value::Object(object)) => object,
            Ok(_) => fail!(Format, "not a JSON object"),
            Err(cause) => fail!(Format, "not one whole JSON object, as JSON Lines needs: {cause}"),
        };
        first_keys.get_or_insert_with(|| list(object.iter().map(|(key, _)| key.as_bytes())));
        let mut field = |key: &str| {
            let Some(value) = look_up(&object, key) else { return Ok(&[][..]) };
            unseen.retain(|&other| other != key);
            let text: &str = match value {
                Value::Null => "",
                Value::Bool(true) => "true",
                Value::Bool(false) => "false",
                Value::Number((digits, _)) => digits,
                Value::String(text) => text,
                _ => fail!(Format, "the value of {key:?} is not a string or a number"),
            };
            Ok(reading::trim(text.as_bytes()))
        };
        take(number, field(columns.event)?, columns.session.map(field).transpose()?)
    };
    text::for_each_line(stream, |_| false, take_line)?;
    if let Some(key) = unseen.first() {
        let keys = first_keys.unwrap_or_default();
        fail!(Format, "no row has the key {key:?}: the first has {keys}");
    }
    Ok(())
}

/// The value of `key`, or of a path through nested objects such as `user.id`.
fn look_up<'a, 'b>(object: &'a Object<'b>, key: &str) -> Option<&'a Json<'b>> {
    let get = |key: &str| object.iter().rfind(|entry| entry.0 == key).map(|entry| &entry.1);
    get(key).or_else(|| {
        let (outer, inner) = key.split_once('.')?;
        let Value::Object(nested) = get(outer)? else { return None };
        look_up(nested, inner)
    })
}
