//! Turning a written pattern into symbols, as the collection's text was.

use super::case::either_case;
use super::documents::Collection;
use super::options::SearchOptions;
use crate::error::fail;
use crate::fallible::{self, TryGrow};
use crate::input::reading;
use crate::{Class, NoteKind, Pattern, PatternOptions, Reading, Result, Symbol};
use std::sync::Arc;

pub(super) struct Compiler {
    pub(super) collection: Collection,
    pub(super) options: SearchOptions,
    /// Whether the text starts as DNA does, and patterns are taken letter for letter.
    is_literal_dna: bool,
}

impl Compiler {
    /// Refuses options that mean nothing for the collection's reading.
    pub(super) fn new(collection: &Collection, options: &SearchOptions) -> Result<Self> {
        let (source, reading) = (collection.source(), collection.reading());
        let (has_letters, has_codes) =
            (reading.separator().is_empty(), options.iupac || options.iupac_text);
        if !has_letters && (has_codes || options.both_strands) {
            fail!(
                InvalidArgument,
                "{source}: it is read as {reading}, which have no IUPAC codes or strands"
            );
        }
        match options.separator.as_deref() {
            Some("") => fail!(InvalidArgument, "the separator is empty"),
            Some(_) if has_letters => fail!(
                InvalidArgument,
                "{source}: it is read as {reading}, and --separator needs --as words, lines or \
                 integers"
            ),
            _ => {}
        }
        let is_literal_dna = !has_codes && starts_as_dna(collection)?;
        Ok(Self { collection: collection.clone(), options: options.clone(), is_literal_dna })
    }

    /// The pattern for the forward strand, and then that for the reverse strand if it is wanted.
    pub(super) fn compile(&self, text: &[u8]) -> Result<Vec<Arc<Pattern>>> {
        let mut bases = Vec::new();
        let text = match self.collection.reading() {
            Reading::Fasta => reading::append_bases(text, &mut bases).map(|()| &bases[..])?,
            _ => text,
        };
        if self.is_literal_dna && text.iter().any(|base| !b"ACGT".contains(base)) {
            let message = "a pattern has letters other than A, C, G and T, which match only \
                           themselves: for U or ambiguity codes, use --iupac";
            self.options.notes.give(NoteKind::LiteralCodes, message.into())?;
        }
        let mut patterns = vec![self.pattern(text)?.into()];
        if self.options.both_strands {
            patterns.push(self.pattern(&reverse_complement(text)?)?.into());
        }
        Ok(patterns)
    }

    fn pattern(&self, text: &[u8]) -> Result<Pattern> {
        let SearchOptions { ignore_case, iupac, iupac_text, .. } = self.options;
        let options =
            PatternOptions::new().ignore_case(ignore_case).iupac(iupac).ambiguous_text(iupac_text);
        let utf8 = || str::from_utf8(text).or_else(|_| fail!(Format, "it is not UTF-8"));
        match self.collection.reading() {
            Reading::Bytes | Reading::Fasta => Pattern::with_options(text, options),
            Reading::Text => {
                let symbols = gather(utf8()?.chars().map(|character| Ok(character.into())))?;
                if ignore_case && !iupac && !iupac_text {
                    return Pattern::from_classes(symbols.iter().map(either_case));
                }
                Pattern::with_options(&symbols, options)
            }
            Reading::Integers => {
                Pattern::from_symbols(&gather(self.split(utf8()?).map(reading::integer))?)
            }
            Reading::Words | Reading::Lines => {
                Pattern::from_classes(gather(self.split(utf8()?).map(|token| self.class(token)))?)
            }
        }
    }

    fn split<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> {
        let fields = text.split(self.options.separator.as_deref().unwrap_or("\n"));
        fields
            .flat_map(|field| {
                field.split(|character| self.collection.reading().separates(character))
            })
            .filter_map(reading::token)
    }

    /// A token that the text lacks keeps its position, and matches nothing.
    fn class(&self, token: &str) -> Result<Class<'_>> {
        let Collection { tokens, contents, .. } = &self.collection;
        let symbols = tokens.symbols(&contents.tokens, token, self.options.ignore_case)?;
        self.options.notes.record_token(token, contents.reading, !symbols.is_empty())?;
        Ok(Class::AnyOf(symbols))
    }
}

/// Collects results, fallibly.
pub(super) fn gather<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut items = fallible::with_capacity(results.size_hint().0)?;
    for item in results {
        items.try_push(item?)?;
    }
    Ok(items)
}

fn starts_as_dna(Collection { contents, .. }: &Collection) -> Result<bool> {
    let first = contents.grammar.documents().next();
    let Some(first) = first.filter(|_| contents.reading == Reading::Fasta) else {
        return Ok(false);
    };
    let head = contents.symbols(first.rule, 0..contents.grammar.length(first.rule)?.min(1000))?;
    let bases = head.iter().filter(|&&symbol| b"ACGTN".map(Symbol::from).contains(&symbol));
    Ok(10 * bases.count() > 9 * head.len())
}

/// A pattern with a U and no T is RNA, and so is its complement.
fn reverse_complement(bases: &[u8]) -> Result<Vec<u8>> {
    const CODES: &[u8] = b"ACGTURYSWKMBDHVN-.";
    const DNA: &[u8] = b"TGCAAYRSWMKVHDBN-.";
    const RNA: &[u8] = b"UGCAAYRSWMKVHDBN-.";
    let has = |base: u8| bases.iter().any(|other| other.eq_ignore_ascii_case(&base));
    let complements = if has(b'U') && !has(b'T') { RNA } else { DNA };
    gather(bases.iter().rev().map(|base| {
        let Some(code) = CODES.iter().position(|code| code.eq_ignore_ascii_case(base)) else {
            let base = base.escape_ascii();
            fail!(InvalidArgument, "'{base}' is not a nucleotide, so it has no other strand");
        };
        let upper = complements[code];
        Ok(if base.is_ascii_lowercase() { upper.to_ascii_lowercase() } else { upper })
    }))
}
