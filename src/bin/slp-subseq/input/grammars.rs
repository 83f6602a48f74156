//! Inputs that are grammars already: a `.slp`, a Re-Pair pair or a `.Z`.

use super::archive::{self, Place};
use super::files::InputFile;
use super::stream::{Stream, generate, peek};
use crate::collection::{self, Collection};
use crate::output::{console, progress};
use crate::reading::{Reading, has_extension};
use anyhow::{Result, bail};
use slp_subseq::{Error, Grammar, RepairDialect, Rule};
use std::io::{self, Read};
use std::path::Path;

/// Enough of the magic number to know a `.slp`, even one that was mangled as text.
pub const SLP_MAGIC: &[u8] = b"\x89SLP";

pub enum Contents {
    Plain(Stream<'static>),
    Grammar(Box<Collection>),
}

/// Opens a file. A grammar gets the reading that its symbols have, which need not be `asked`.
pub fn open(file: &InputFile, place: Place, asked: Option<Reading>) -> Result<Contents> {
    let mut grammar = Grammar::new();
    grammar.set_progress(progress::watch("loading"));
    let reading = if file.is_repair {
        let (text, dialect) = import_repair(&mut grammar, &file.path)?;
        grammar.add_document(&file.name, text)?;
        unstated_reading(dialect == RepairDialect::Int, asked)
    } else {
        let (head, stream) = peek(archive::open(&file.path, place)?, SLP_MAGIC.len() as u64)?;
        if head == SLP_MAGIC || has_extension(&file.path, &["slp"]) {
            grammar = Grammar::from_bytes(&read_all(stream)?)?;
            if grammar.document_count() == 0 {
                console::note(&format!("{}: it holds no documents", file.name));
            }
            match Collection::stated_reading(&grammar)? {
                Some(reading) => reading,
                None => unstated_reading(has_wide_symbols(&grammar), asked),
            }
        } else if head.starts_with(b"\x1F\x9D") || has_extension(&file.path, &["Z"]) {
            let text = grammar.import_compress_bytes(&read_all(stream)?)?;
            grammar.add_document(&file.name, text)?;
            Reading::Bytes
        } else {
            return Ok(Contents::Plain(stream));
        }
    };
    if reading != Reading::Bytes
        && let Some(asked) = asked.filter(|&asked| asked != reading)
    {
        bail!("it holds {reading}, so it cannot be read --as {asked}");
    }
    Ok(Contents::Grammar(Box::new(Collection::new(&file.name, grammar, reading)?)))
}

/// The bytes of one text, expanded as they are read.
pub fn expand(grammar: &Grammar, text: Rule) -> Result<Stream<'_>> {
    let len = grammar.length(text)?;
    let mut pieces = collection::pieces(0..len);
    Ok(generate(move |out| {
        let Some(piece) = pieces.next() else { return Ok(false) };
        progress::report("expanding", piece.start, len);
        out.resize((piece.end - piece.start) as usize, 0);
        grammar.extract_bytes(text, piece.start, out).map(|()| true).map_err(io::Error::other)
    }))
}

pub fn read_all(mut stream: Stream<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unstated_reading(is_wide: bool, asked: Option<Reading>) -> Reading {
    match (is_wide, asked) {
        (true, Some(Reading::Text)) => Reading::Text,
        (true, _) | (_, Some(Reading::Integers)) => Reading::Integers,
        (false, _) => Reading::Bytes,
    }
}

fn has_wide_symbols(grammar: &Grammar) -> bool {
    (0..grammar.rule_count() as u32).map(Rule::new).any(|rule| {
        matches!(grammar.length(rule), Ok(1)) && grammar.extract_bytes(rule, 0, &mut [0]).is_err()
    })
}

/// The library refuses a wrong dialect at once, so each is tried.
fn import_repair(grammar: &mut Grammar, rules: &Path) -> Result<(Rule, RepairDialect)> {
    let mut import = |dialect| {
        grammar.import_repair(rules, rules.with_extension("C"), dialect).map(|text| (text, dialect))
    };
    for dialect in [RepairDialect::Char, RepairDialect::Big] {
        match import(dialect) {
            Err(Error::Format(cause)) if cause.contains("dialect: it has an alphabet") => {}
            outcome => return Ok(outcome?),
        }
    }
    Ok(import(RepairDialect::Int)?)
}
