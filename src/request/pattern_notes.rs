//! Notes on patterns that are unlikely to be sought as their writer meant.

use super::search_options::{Report, SearchOptions};
use crate::options::Key;
use crate::{NoteKind, Reading, Result};

/// Gives a note if `pattern` has characters of several bytes, and a search of bytes with these
/// `options` would count or fold them wrongly. `holds` tells whether the text has a byte.
pub(crate) fn note_split_characters(
    pattern: &[u8],
    holds: impl Fn(u8) -> bool,
    options: &SearchOptions,
) -> Result<()> {
    let Some(text) = str::from_utf8(pattern).ok().filter(|text| !text.is_ascii()) else {
        return Ok(());
    };
    let may_occur = |other: char| other.encode_utf8(&mut [0; 4]).bytes().all(&holds);
    let may_miss = |letter: char| {
        let mut cases = letter.to_lowercase().chain(letter.to_uppercase());
        !letter.is_ascii()
            && cases.any(|other| other != letter && !other.is_ascii() && may_occur(other))
    };
    let has_edits = options.max_edits.map_or(options.report == Report::Best, |edits| edits > 0);
    let effect = if options.ignore_case && text.chars().any(may_miss) {
        "only ASCII letters match in either case"
    } else if has_edits || options.max_gap.is_some_and(|gap| gap > 0) {
        "one character counts as several symbols"
    } else {
        return Ok(());
    };
    let message = format!(
        "a pattern is not ASCII, and the input is read as bytes, so {effect}: to compare \
         characters, use {}",
        options.spelling().with(Key::As, Reading::Text)
    );
    options.notes.give(NoteKind::OtherReading(Reading::Text), message)
}

/// Gives a note if ambiguity codes make up more than half of a best match: `codes` of its `len` symbols.
pub(crate) fn note_masked_match(codes: u64, len: u64, options: &SearchOptions) -> Result<()> {
    if options.max_n.is_some() || 2 * codes <= len {
        return Ok(());
    }
    let message = format!(
        "a best match is mostly ambiguity codes, such as a run of N, which can hide a real site that \
         has edits: to allow only a few codes, use {}",
        options.spelling().with(Key::MaxN, 2)
    );
    options.notes.give(NoteKind::MaskedMatch, message)
}
