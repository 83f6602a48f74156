//! Turning a written pattern into symbols, as the collection's text was.

use super::hit::Strand;
use crate::collection::case::either_case;
use crate::error::fail;
use crate::fallible::copy;
use crate::fallible::{self, TryGrow, gather};
use crate::input::alphabet::{GAPS, is_nucleotide};
use crate::input::{labels, lines, reading};
use crate::options::Key;
use crate::pattern::Complement;
use crate::request::SearchOptions;
use crate::request::pattern_notes::note_split_characters;
use crate::request::patterns::Text;
use crate::{
    Alphabet, Class, Collection, NoteKind, Pattern, PatternOptions, Reading, Result, Symbol,
};
use std::sync::Arc;

pub(super) struct Compiler<'a> {
    pub(super) collection: &'a Collection,
    pub(super) options: &'a SearchOptions,
    /// Whether the text is nucleotides, and patterns are taken letter for letter.
    is_literal_dna: bool,
    /// Whether the text is nucleotides, and its own ambiguity codes are ordinary symbols.
    is_plain_dna: bool,
    /// Whether all of the text is protein, which has ambiguity codes of its own.
    pub(super) is_protein: bool,
    /// The symbols that windows must not hold, on each strand.
    pub(super) excluded: [Vec<Symbol>; 2],
}

impl Collection {
    /// The symbols that a search would seek for `text` on the forward strand, to hand to a
    /// [`Matcher`](crate::Matcher) of this collection's grammar. One pattern must serve all the documents,
    /// so if any is protein, T and U are told apart.
    pub fn pattern(&self, text: impl AsRef<[u8]>, options: &SearchOptions) -> Result<Arc<Pattern>> {
        let bytes = fallible::collect(text.as_ref().iter().copied())?;
        Ok(Compiler::new(self, options)?.compile(&Text::unsplit(bytes))?.swap_remove(0).into())
    }
}

impl<'a> Compiler<'a> {
    /// Refuses options that mean nothing for the collection's reading.
    pub(super) fn new(collection: &'a Collection, options: &'a SearchOptions) -> Result<Self> {
        let source = collection.source();
        let reading = collection.reading();
        let spelling = options.spelling();
        let has_letters = reading.separator().is_empty();
        let has_codes = options.iupac || options.iupac_text;
        if !has_letters && (has_codes || options.both_strands) {
            fail!(
                InvalidArgument,
                "{source}: it is read as {reading}, so it has no IUPAC codes or strands"
            );
        }
        match options.separator.as_deref() {
            Some("") => fail!(InvalidArgument, "the separator is empty"),
            Some(_) if has_letters => fail!(
                InvalidArgument,
                "{source}: it is read as {reading}, and {} needs {}, lines, integers or table",
                spelling.of(Key::Separator),
                spelling.with(Key::As, Reading::Words)
            ),
            _ => {}
        }
        let protein = collection.first_of(Alphabet::Protein)?;
        if let (Some(document), true) = (protein, options.both_strands) {
            fail!(
                InvalidArgument,
                "{}: it holds protein, which has no other strand: if it is nucleotides, use {}",
                labels::escape(collection.file(document)?),
                spelling.with(Key::Alphabet, Alphabet::Dna)
            );
        }
        if options.prosite && !has_letters {
            fail!(
                InvalidArgument,
                "{source}: it is read as {reading}, and {} needs letters: use {}",
                spelling.of(Key::Prosite),
                spelling.of(Key::MaxGap)
            );
        }
        let is_plain_dna = !options.iupac_text && reading == Reading::Fasta && protein.is_none();
        let is_literal_dna = is_plain_dna && !has_codes;
        let mut compiler = Self {
            is_protein: protein.is_some() && !collection.is_mixed()?,
            collection,
            options,
            is_literal_dna,
            is_plain_dna,
            excluded: Default::default(),
        };
        compiler.excluded = compiler.excluded_symbols()?;
        Ok(compiler)
    }

    /// The pattern for the forward strand, and then that for the reverse strand if it is wanted.
    pub(super) fn compile(&self, text: &Text) -> Result<Vec<Pattern>> {
        if self.options.prosite && !text.is_split {
            return self.motifs(&text.bytes);
        }
        if self.collection.reading() == Reading::Bytes {
            let holds = |byte| self.collection.contents.holds(byte);
            note_split_characters(&text.bytes, holds, self.options)?;
        }
        self.constrain(text, self.strands(text, |bases| self.give_notes(bases))?)
    }

    /// The positions of `text` on each strand. In sequences, `note` sees the bases.
    pub(super) fn strands(
        &self,
        text: &Text,
        note: impl Fn(&[u8]) -> Result<()>,
    ) -> Result<Vec<Pattern>> {
        let reading = self.collection.reading();
        if !reading.separator().is_empty() {
            return Ok(vec![self.token_pattern(text)?]);
        }
        if text.is_split {
            fail!(InvalidArgument, "it is a list of tokens, but the text is read as {reading}");
        }
        let mut letters = &text.bytes;
        let mut bases = Vec::new();
        if reading == Reading::Fasta {
            reading::append_bases(letters, &mut bases)?;
            note(&bases)?;
            letters = &bases;
        }
        let mut patterns = vec![self.letter_pattern(letters)?];
        if self.options.both_strands {
            // The cause may be a stray file among sequences, for which a table's lines are the patterns.
            let other = reverse_complement(letters).map_err(|error| match reading {
                Reading::Fasta => error,
                _ => {
                    error.about(format_args!("for {}, read as {reading}", self.collection.source()))
                }
            })?;
            patterns.push(self.letter_pattern(&other)?);
        }
        Ok(patterns)
    }

    /// Computes ahead of time the facts about the collection that compiling the first pattern would need.
    pub(super) fn prepare(&self) -> Result<()> {
        self.collection.symbols_of_token(b"", self.options.ignore_case)?;
        if self.collection.reading() == Reading::Fasta {
            self.collection.contents.has_gaps();
            self.base_pattern(b"T")?;
        }
        Ok(())
    }

    /// Points out what would hide matches of `bases`.
    pub(super) fn give_notes(&self, bases: &[u8]) -> Result<()> {
        let notes = &self.options.notes;
        let has_codes = bases.iter().any(|base| !b"ACGTU".contains(base));
        if self.is_literal_dna
            && has_codes
            && bases.iter().all(is_nucleotide)
            && starts_as_bases(self.collection)?
        {
            let message = format!(
                "a pattern has letters other than A, C, G, T and U, which match only themselves: for \
                 ambiguity codes, use {}",
                notes.spelling.of(Key::Iupac)
            );
            notes.give(NoteKind::LiteralCodes, message)?;
        }
        let has_uracil = self.collection.contents.holds(b'U');
        if (bases.contains(&b'U') || has_uracil && bases.contains(&b'T'))
            && self.collection.is_mixed()?
        {
            let message = format!(
                "{}: it holds protein beside nucleotides, so T and U are told apart: search each \
                 kind by itself",
                self.collection.source()
            );
            notes.give(NoteKind::MixedAlphabets, message)?;
        }
        if self.collection.contents.has_gaps() && !bases.iter().any(|base| GAPS.contains(base)) {
            let message = format!(
                "{}: its sequences have gaps ('-' or '.'), which count as letters: to remove them, \
                 use {}",
                self.collection.source(),
                notes.spelling.of(Key::Ungap)
            );
            notes.give(NoteKind::Gaps, message)?;
        }
        Ok(())
    }

    fn letter_pattern(&self, text: &[u8]) -> Result<Pattern> {
        let SearchOptions { ignore_case, iupac, iupac_text, .. } = *self.options;
        let options = PatternOptions::new()
            .ignore_case(ignore_case)
            .iupac(iupac)
            .ambiguous_text(iupac_text)
            .protein(self.is_protein);
        // Without ambiguity codes the answers are the same either way.
        if self.is_literal_dna
            || self.is_plain_dna && text.iter().all(|base| b"ACGTU".contains(base))
        {
            return self.base_pattern(text);
        }
        if self.collection.reading() != Reading::Text {
            return Pattern::with_options(text, options);
        }
        let Ok(text) = str::from_utf8(text) else { fail!(Format, "it is not UTF-8") };
        let symbols = gather(text.chars().map(|character| Ok(character.into())))?;
        if ignore_case && !iupac && !iupac_text {
            return Pattern::from_classes(symbols.iter().map(either_case));
        }
        Pattern::with_options(&symbols, options)
    }

    /// The pattern for `bases`, in which T and U are the same base. That base is a class of two symbols
    /// only if the text has both letters, since plain symbols are sought faster.
    fn base_pattern(&self, bases: &[u8]) -> Result<Pattern> {
        const T_AND_U: [Symbol; 2] = [b'T' as Symbol, b'U' as Symbol];
        let spellings = match T_AND_U.map(|base| self.collection.contents.holds(base as u8)) {
            [_, false] => &T_AND_U[..1],
            [false, true] => &T_AND_U[1..],
            [true, true] => &T_AND_U[..],
        };
        let symbols = fallible::collect(bases.iter().map(|&base| Symbol::from(base)))?;
        Pattern::from_classes(
            symbols.chunks(1).map(|base| {
                Class::AnyOf(if T_AND_U.contains(&base[0]) { spellings } else { base })
            }),
        )
    }

    fn token_pattern(&self, text: &Text) -> Result<Pattern> {
        let tokens = self.split(text)?;
        if !text.is_split {
            self.collection.note_split_event(&tokens, self.options)?;
        }
        let mut symbols = Vec::new();
        // Where each step's symbols start, and where the last step's end.
        let mut bounds = vec![0];
        for step in text.steps(&tokens) {
            for token in step {
                match self.collection.reading() {
                    Reading::Integers => symbols.try_push(reading::integer(token)?)?,
                    _ => symbols.try_extend(self.symbols_of_token(token)?)?,
                }
            }
            bounds.try_push(symbols.len())?;
        }
        Pattern::from_classes(
            bounds.windows(2).map(|step| Class::AnyOf(&symbols[step[0]..step[1]])),
        )
    }

    pub(super) fn split<'t>(&self, text: &'t Text) -> Result<Vec<&'t [u8]>> {
        tokens_of(text, self.collection.reading(), self.options)
    }

    /// A token that the text lacks keeps its position, and matches nothing.
    fn symbols_of_token(&self, token: &[u8]) -> Result<&[Symbol]> {
        let contents = &self.collection.contents;
        let symbols = self.collection.symbols_of_token(token, self.options.ignore_case)?;
        if symbols.is_empty() && !token.is_ascii() && self.collection.has_stray_bytes() {
            let message = format!(
                "{}: some of it is not UTF-8, and matches only the same bytes: convert it with iconv",
                contents.source
            );
            self.options.notes.give(NoteKind::NotUtf8, message)?;
        }
        self.options.notes.record_token(token, contents.reading, !symbols.is_empty())?;
        if symbols.is_empty() && contents.reading == Reading::Table {
            self.options.notes.record_nearest(token, || self.collection.nearest_event(token))?;
        }
        Ok(symbols)
    }
}

/// The spelling of each symbol of a pattern, or of its reverse complement. The list is empty for a pattern
/// with gaps, whose symbols do not line up with those of its matches.
pub(super) fn symbols_of(
    text: &Text,
    strand: Strand,
    reading: Reading,
    options: &SearchOptions,
) -> Result<Vec<Vec<u8>>> {
    let mut letters = Vec::new();
    if options.has_gaps() {
        return Ok(Vec::new());
    } else if !reading.separator().is_empty() {
        return text.spell_steps(&tokens_of(text, reading, options)?);
    } else if reading == Reading::Fasta {
        reading::append_bases(&text.bytes, &mut letters)?;
    } else {
        letters = copy(&text.bytes)?;
    }
    if strand == Strand::Reverse {
        letters = reverse_complement(&letters)?;
    }
    let continues = |_: &u8, next: &u8| reading == Reading::Text && next >> 6 == 0b10;
    gather(letters.chunk_by(continues).map(copy))
}

/// The words, lines, integers or events of a pattern.
fn tokens_of<'t>(
    text: &'t Text,
    reading: Reading,
    options: &SearchOptions,
) -> Result<Vec<&'t [u8]>> {
    let Text { bytes, is_split, .. } = text;
    if *is_split {
        return gather(lines::entries(Some(bytes), b'\n').map(Ok));
    }
    let separator = options.separator.as_deref();
    let reading = match reading {
        // An event may hold spaces, so a separator takes their place.
        Reading::Table if separator.is_some() => Reading::Lines,
        reading => reading,
    };
    let separator = separator.unwrap_or("\n");
    let mut from = 0;
    let ends = memchr::memmem::find_iter(bytes, separator).chain([bytes.len()]);
    let fields = ends.map(|end| &bytes[std::mem::replace(&mut from, end + separator.len())..end]);
    gather(fields.flat_map(|field| reading.tokens(field)).map(Ok))
}

/// Whether nine in ten of the first letters are plain bases or N.
fn starts_as_bases(collection: &Collection) -> Result<bool> {
    let contents = &collection.contents;
    let Some(first) = contents.grammar.documents().next() else { return Ok(false) };
    let head = contents.symbols(first.rule, 0..contents.grammar.length(first.rule)?.min(1000))?;
    let bases = head.iter().filter(|&&symbol| b"ACGTUN-".map(Symbol::from).contains(&symbol));
    Ok(10 * bases.count() > 9 * head.len())
}

/// A pattern with a U and no T is RNA, and so is its complement.
fn reverse_complement(bases: &[u8]) -> Result<Vec<u8>> {
    let has = |base: u8| bases.iter().any(|other| other.eq_ignore_ascii_case(&base));
    let complement = Complement::of_sequence(has(b'T'), has(b'U'));
    if let Some(stray) = bases.iter().rfind(|&&base| complement.of(base.into()).is_none()) {
        let stray = stray.escape_ascii();
        fail!(InvalidArgument, "'{stray}' is not a nucleotide, so it has no other strand");
    }
    let mut symbols = fallible::collect(bases.iter().map(|&base| Symbol::from(base)))?;
    complement.reverse(&mut symbols);
    fallible::collect(symbols.into_iter().map(|base| base as u8))
}
