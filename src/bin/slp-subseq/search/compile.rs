//! Turning a written pattern into symbols, the way the collection's text was.

use crate::HashMap;
use crate::collection::Collection;
use crate::input::fasta;
use crate::output::console;
use crate::reading::{self, Reading};
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use slp_subseq::{Class, Pattern, PatternOptions, Symbol};
use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

#[derive(Args)]
#[command(next_help_heading = "Pattern")]
pub struct Matching {
    /// Match letters of either case
    #[arg(short, long)]
    ignore_case: bool,
    /// Read the pattern as IUPAC nucleotide codes, so that R matches A or G
    #[arg(long)]
    iupac: bool,
    /// Read the text as IUPAC codes too, so that its N matches any base
    #[arg(long)]
    iupac_text: bool,
    /// Also search for the reverse complement; positions stay on the forward strand
    #[arg(short, long)]
    pub both_strands: bool,
    /// What separates the words, lines or integers of a pattern [default: as in the text]
    #[arg(short, long, value_name = "TEXT", value_parser = NonEmptyStringValueParser::new())]
    separator: Option<String>,
}

/// A pattern as it reads on one strand.
pub struct Strand {
    pub sign: &'static str,
    pub pattern: Arc<Pattern>,
}

pub struct Compiler<'a> {
    matching: &'a Matching,
    reading: Reading,
    /// Whether the text starts as DNA does, and the pattern is taken letter for letter.
    is_literal_dna: bool,
    /// The symbols of each token, or of all the tokens that differ from it only in case.
    tokens: HashMap<String, Vec<Symbol>>,
}

impl<'a> Compiler<'a> {
    pub fn new(matching: &'a Matching, collection: &Collection) -> Result<Self> {
        let Collection { source, reading, .. } = collection;
        let has_letters = reading.separator().is_empty();
        ensure!(
            has_letters || !(matching.iupac || matching.iupac_text || matching.both_strands),
            "{source}: it is read as {reading}, which have no IUPAC codes or strands"
        );
        ensure!(
            !has_letters || matching.separator.is_none(),
            "{source}: it is read as {reading}, and --separator needs --as words, lines or integers"
        );
        let is_literal_dna = !matching.iupac && !matching.iupac_text && starts_as_dna(collection)?;
        let mut compiler =
            Self { matching, reading: *reading, is_literal_dna, tokens: HashMap::default() };
        for (symbol, token) in (0..).zip(&collection.tokens) {
            let key = compiler.key(token).into_owned();
            compiler.tokens.entry(key).or_default().push(symbol);
        }
        Ok(compiler)
    }

    /// The pattern for each strand. `look_up` is told of each token and whether the text has it.
    pub fn compile(&self, text: &[u8], look_up: impl FnMut(&str, bool)) -> Result<Vec<Strand>> {
        let mut bases = Vec::new();
        let text = if self.reading == Reading::Fasta {
            fasta::append_bases(text, &mut bases)?;
            &bases
        } else {
            text
        };
        if self.is_literal_dna && text.iter().any(|base| !b"ACGT".contains(base)) {
            console::note(
                "a pattern has letters other than A, C, G and T, which match only themselves: \
                 for U or ambiguity codes, use --iupac",
            );
        }
        let mut patterns = vec![("+", self.pattern(text, look_up)?)];
        if self.matching.both_strands {
            patterns.push(("-", self.pattern(&reverse_complement(text)?, |_, _| {})?));
        }
        Ok(patterns
            .into_iter()
            .map(|(sign, found)| Strand { sign, pattern: found.into() })
            .collect())
    }

    fn pattern(&self, text: &[u8], mut look_up: impl FnMut(&str, bool)) -> Result<Pattern> {
        let Matching { ignore_case, iupac, iupac_text, .. } = *self.matching;
        let options =
            PatternOptions::new().ignore_case(ignore_case).iupac(iupac).ambiguous_text(iupac_text);
        let utf8 = || str::from_utf8(text).ok().context("it is not UTF-8");
        Ok(match self.reading {
            Reading::Bytes | Reading::Fasta => Pattern::with_options(text, options),
            Reading::Text => {
                let symbols: Vec<_> = utf8()?.chars().map(Symbol::from).collect();
                if ignore_case && !iupac && !iupac_text {
                    Pattern::from_classes(symbols.iter().map(either_case))
                } else {
                    Pattern::with_options(&symbols, options)
                }
            }
            Reading::Integers => {
                let symbols: Result<Vec<_>> = self.split(utf8()?).map(reading::integer).collect();
                Pattern::from_symbols(&symbols?)
            }
            // A token that the text lacks keeps its position, and matches nothing.
            Reading::Words | Reading::Lines => {
                Pattern::from_classes(self.split(utf8()?).map(|token| {
                    let symbols = self.tokens.get(self.key(token).as_ref());
                    look_up(token, symbols.is_some());
                    Class::AnyOf(symbols.map_or(&[], Vec::as_slice))
                }))
            }
        }?)
    }

    fn split<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> {
        let fields = text.split(self.matching.separator.as_deref().unwrap_or("\n"));
        fields
            .flat_map(|field| field.split(|character| self.reading.separates(character)))
            .filter_map(reading::token)
    }

    fn key<'t>(&self, token: &'t str) -> Cow<'t, str> {
        if self.matching.ignore_case { token.chars().map(fold).collect() } else { token.into() }
    }
}

fn starts_as_dna(collection: &Collection) -> Result<bool> {
    let first = collection.grammar.documents().next();
    let Some(first) = first.filter(|_| collection.reading == Reading::Fasta) else {
        return Ok(false);
    };
    let head =
        collection.symbols(first.rule, 0..collection.grammar.length(first.rule)?.min(1000))?;
    let bases = head.iter().filter(|&&symbol| b"ACGTN".map(Symbol::from).contains(&symbol));
    Ok(10 * bases.count() > 9 * head.len())
}

/// One character for all the cases of a letter, by the mappings that keep it one character.
fn fold(character: char) -> char {
    fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 { mapped.next() } else { None }
    }
    // The dotless i shares its capital with i, but is another letter.
    let upper = single(character.to_uppercase()).filter(|_| character != 'ı').unwrap_or(character);
    single(upper.to_lowercase()).unwrap_or(character)
}

fn either_case(symbol: &Symbol) -> Class<'_> {
    /// No letter from here on has cases.
    const UNCASED: char = '\u{20000}';
    static CASES: LazyLock<HashMap<char, Vec<Symbol>>> = LazyLock::new(|| {
        let mut cases = HashMap::<char, Vec<Symbol>>::default();
        for (character, folded) in ('A'..UNCASED).map(|character| (character, fold(character))) {
            if folded != character {
                cases.entry(folded).or_insert_with(|| vec![folded.into()]).push(character.into());
            }
        }
        cases
    });
    let cases = char::from_u32(*symbol).and_then(|character| CASES.get(&fold(character)));
    Class::AnyOf(cases.map_or(std::slice::from_ref(symbol), Vec::as_slice))
}

/// A pattern with a U and no T is RNA, and so is its complement.
fn reverse_complement(bases: &[u8]) -> Result<Vec<u8>> {
    let has = |base: u8| bases.iter().any(|other| other.eq_ignore_ascii_case(&base));
    let is_rna = has(b'U') && !has(b'T');
    let complement = |&base: &u8| {
        let upper = match base.to_ascii_uppercase() {
            b'U' => b'A',
            b'A' if is_rna => b'U',
            code if b"ACGTRYSWKMBDHVN-.".contains(&code) => needletail::sequence::complement(code),
            _ => bail!("'{}' is not a nucleotide, so it has no other strand", base.escape_ascii()),
        };
        Ok(if base.is_ascii_lowercase() { upper.to_ascii_lowercase() } else { upper })
    };
    bases.iter().rev().map(complement).collect()
}
