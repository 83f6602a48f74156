//! Walking through JSON without building it, so that only the wanted values cost memory.
//!
//! Strings need not be UTF-8, and `NaN` and `Infinity` are values, as Python writes them.

use hifijson::escape::Lex as _;
use hifijson::num::Lex as _;
use hifijson::str::Lex as _;
use hifijson::token::{Expect, Lex};
use hifijson::{Error, Read, SliceLexer};
use std::ops::Range;

/// The deepest nesting of values that is read. The limit protects the stack, since the walk recurses.
pub(super) const MAX_DEPTH: usize = 128;

const WORDS: [&[u8]; 6] = [b"null", b"true", b"false", b"NaN", b"Infinity", b"-Infinity"];

/// Passes over one value that is nested at most `depth` deep, and returns its text.
pub(super) fn skip_value<'a>(lexer: &mut SliceLexer<'a>, depth: usize) -> Result<&'a [u8], Error> {
    let first = lexer.ws_peek().ok_or(Expect::Value)?;
    let start = lexer.as_slice();
    let depth = depth.checked_sub(1).ok_or(Error::Depth)?;
    let skip_inner = |lexer: &mut SliceLexer<'a>| skip_value(lexer, depth).map(drop);
    match first {
        b'"' => lexer.discarded().str_ignore()?,
        b'[' => lexer.discarded().seq(b']', Lex::ws_peek, |_, lexer| skip_inner(lexer))?,
        b'{' => for_each_member(lexer, |_, lexer| skip_inner(lexer))?,
        _ if !first.is_ascii_digit() && WORDS.iter().any(|word| lexer.strip_prefix(word)) => {}
        b'0'..=b'9' | b'-' => _ = lexer.num_ignore().validate()?,
        _ => Err(Expect::Value)?,
    }
    Ok(&start[..start.len() - lexer.as_slice().len()])
}

/// Hands `take` each key of the object that `lexer` is at, with its escapes and without its quotes.
/// `take` must pass over the key's value.
pub(super) fn for_each_member<'a>(
    lexer: &mut SliceLexer<'a>,
    mut take: impl FnMut(&'a [u8], &mut SliceLexer<'a>) -> Result<(), Error>,
) -> Result<(), Error> {
    lexer.expect(Lex::ws_peek, b'{').ok_or(Expect::Value)?;
    lexer.seq(b'}', Lex::ws_peek, |next, lexer| {
        lexer.expect(|_| Some(next), b'"').ok_or(Expect::String)?;
        let start = lexer.as_slice();
        lexer.str_ignore()?;
        let key = &start[..start.len() - lexer.as_slice().len() - 1];
        lexer.expect(Lex::ws_peek, b':').ok_or(Expect::Colon)?;
        take(key, lexer)
    })
}

/// Hands `take` the parts of the text that the inside of a string stands for. That text is never longer.
/// Half a surrogate pair stands for nothing, so it stays as it is written.
pub(super) fn unescape(mut inside: &[u8], mut take: impl FnMut(&[u8])) {
    while let Some(at) = memchr::memchr(b'\\', inside) {
        take(&inside[..at]);
        let mut lexer = SliceLexer::new(&inside[at + 1..]);
        if let Some(Ok(character)) = lexer.take_next().map(|kind| lexer.escape(kind)) {
            take(character.encode_utf8(&mut [0; 4]).as_bytes());
            inside = lexer.as_slice();
        } else {
            take(b"\\");
            inside = &inside[at + 1..];
        }
    }
    take(inside);
}

/// The search of an object for a key, or for a path through nested objects such as `user.id`.
pub(super) struct KeySearch<'a> {
    key: &'a str,
    /// The path's first key and the rest, if the key has a dot.
    path: Option<(&'a str, &'a str)>,
    /// Where the value of the whole key lies in the object, and where that of the path's first key.
    of_key: Option<Range<usize>>,
    of_outer_key: Option<Range<usize>>,
}

impl<'a> KeySearch<'a> {
    pub(super) fn new(key: &'a str) -> Self {
        Self { key, path: key.split_once('.'), of_key: None, of_outer_key: None }
    }

    /// Runs all `searches` in one pass over `object`. After an error they hold what came before it.
    pub(super) fn run(searches: &mut [Self], object: &[u8]) -> Result<(), Error> {
        for search in &mut *searches {
            search.of_key = None;
            search.of_outer_key = None;
        }
        let mut lexer = SliceLexer::new(object);
        for_each_member(&mut lexer, |written, lexer| {
            let len = skip_value(lexer, MAX_DEPTH - 1)?.len();
            let end = object.len() - lexer.as_slice().len();
            let has_escapes = written.contains(&b'\\');
            let is = |key: &str| {
                if has_escapes { spells(written, key) } else { written == key.as_bytes() }
            };
            for search in &mut *searches {
                if is(search.key) {
                    search.of_key = Some(end - len..end);
                } else if search.path.is_some_and(|(outer, _)| is(outer)) {
                    search.of_outer_key = Some(end - len..end);
                }
            }
            Ok(())
        })?;
        lexer.ws_peek().map_or(Ok(()), |_| Err(Expect::Eof.into()))
    }

    /// The text of the value, in the `object` of the latest run.
    pub(super) fn value<'b>(&self, object: &'b [u8]) -> Option<&'b [u8]> {
        match &self.of_key {
            Some(range) => Some(&object[range.clone()]),
            None => look_up(&object[self.of_outer_key.clone()?], self.path?.1),
        }
    }
}

/// The text of the value of `key` in the object that `text` starts with, even if that is cut short later.
pub(super) fn look_up<'a>(text: &'a [u8], key: &str) -> Option<&'a [u8]> {
    let mut search = [KeySearch::new(key)];
    let _ = KeySearch::run(&mut search, text);
    search[0].value(text)
}

/// Whether the inside of a string stands for `key`.
fn spells(written: &[u8], key: &str) -> bool {
    let mut rest = Some(key.as_bytes());
    unescape(written, |part| rest = rest.and_then(|rest| rest.strip_prefix(part)));
    rest.is_some_and(<[u8]>::is_empty)
}
