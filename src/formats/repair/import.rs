//! Reading Re-Pair's files. They hold no magic number or count, so everything is checked against
//! their sizes.

use super::RepairDialect;
use crate::error::fail;
use crate::fallible;
use crate::formats::input::{blame, read_file};
use crate::formats::magic::name_foreign_file;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule};
use std::fmt::Display;
use std::path::Path;

impl Grammar {
    /// Adds the grammar in Re-Pair's files `NAME.R` and `NAME.C`, and returns its text. The final
    /// sequence becomes a balanced tree. Files of another dialect are an
    /// [`Error::Format`](crate::Error::Format) that names it.
    ///
    /// ```no_run
    /// use slp_subseq::{Grammar, RepairDialect};
    ///
    /// let mut grammar = Grammar::new();
    /// let text = grammar.import_repair("genomes.R", "genomes.C", RepairDialect::Char)?;
    /// println!("{} symbols", grammar.length(text)?);
    /// # Ok::<(), slp_subseq::Error>(())
    /// ```
    pub fn import_repair(
        &mut self,
        rules_path: impl AsRef<Path>,
        sequence_path: impl AsRef<Path>,
        dialect: RepairDialect,
    ) -> Result<Rule> {
        Ok(self.import_pair([rules_path.as_ref(), sequence_path.as_ref()], Some(dialect))?.0)
    }

    /// Imports the rules and the sequence in `dialect`, or else in the one that the rules show.
    pub(crate) fn import_pair(
        &mut self,
        paths: [&Path; 2],
        dialect: Option<RepairDialect>,
    ) -> Result<(Rule, RepairDialect)> {
        self.import(|grammar, job| {
            let rules = read_file(job, paths[0], |_| Ok(()))?;
            let sequence = read_file(job, paths[1], |_| Ok(()))?;
            let dialect = dialect.unwrap_or_else(|| detect_dialect(&rules));
            let text =
                add_files(grammar, job, [&rules, &sequence], paths.map(Path::display), dialect)?;
            Ok((text, dialect))
        })
    }

    /// Like [`import_repair`](Self::import_repair), for the contents of the two files.
    pub fn import_repair_bytes(
        &mut self,
        rules: &[u8],
        sequence: &[u8],
        dialect: RepairDialect,
    ) -> Result<Rule> {
        let names = ["the Re-Pair rules", "the Re-Pair sequence"];
        self.import(|grammar, job| add_files(grammar, job, [rules, sequence], names, dialect))
    }
}

fn add_files(
    grammar: &mut Grammar,
    job: &Job,
    [rules, sequence]: [&[u8]; 2],
    [rules_name, sequence_name]: [impl Display; 2],
    dialect: RepairDialect,
) -> Result<Rule> {
    job.expect(rules.len() as u64 / 8 + sequence.len() as u64 / 2);
    let symbols = RepairNumbers::add(grammar, job, rules, dialect)
        .map_err(|error| name_foreign_file(error, rules))
        .map_err(blame(rules_name))?;
    symbols.add_text(grammar, job, sequence).map_err(blame(sequence_name))
}

/// What the numbers in the files stand for.
struct RepairNumbers<'a> {
    /// The numbers below this are terminals.
    alphabet: u32,
    map: Option<&'a [u8]>,
    /// The rule for each number from `alphabet` on.
    pairs: Vec<Rule>,
}

impl<'a> RepairNumbers<'a> {
    /// Adds the rules of a `.R` file to `grammar`.
    fn add(
        grammar: &mut Grammar,
        job: &Job,
        file: &'a [u8],
        dialect: RepairDialect,
    ) -> Result<Self> {
        let Some((header, body)) = file.split_first_chunk() else {
            fail!(Format, "truncated: {} bytes cannot hold the alphabet size", file.len());
        };
        let alphabet = u32::from_le_bytes(*header);
        let map = find_map(alphabet, body);
        check_dialect(dialect, alphabet, map.is_some(), file.len())?;
        let (numbers, _) = body[map.map_or(0, <[u8]>::len)..].as_chunks();
        let (pairs, _) = numbers.as_chunks::<2>();

        let mut symbols = Self { alphabet, map, pairs: fallible::with_capacity(pairs.len())? };
        grammar.reserve(pairs.len(), 0)?;
        let mut meter = job.meter();
        for (index, &[left, right]) in pairs.iter().enumerate() {
            let left = symbols.rule(grammar, left, "rule", index)?;
            let right = symbols.rule(grammar, right, "rule", index)?;
            symbols.pairs.push(grammar.add_concat(left, right)?);
            meter.tick(1)?;
        }
        Ok(symbols)
    }

    /// Adds the text of a `.C` file.
    fn add_text(&self, grammar: &mut Grammar, job: &Job, file: &[u8]) -> Result<Rule> {
        let (numbers, []) = file.as_chunks() else {
            fail!(Format, "truncated: {} bytes are not a whole number of symbols", file.len());
        };
        let mut sequence = fallible::with_capacity(numbers.len())?;
        let mut meter = job.meter();
        for (index, &number) in numbers.iter().enumerate() {
            sequence.push(self.rule(grammar, number, "entry", index)?);
            meter.tick(1)?;
        }
        grammar.add_long_sequence(&sequence, &mut meter)
    }

    /// The rule for a number, which the `item` at `index` uses.
    #[inline]
    fn rule(
        &self,
        grammar: &mut Grammar,
        number: [u8; 4],
        item: &str,
        index: usize,
    ) -> Result<Rule> {
        let number = u32::from_le_bytes(number);
        let Some(pair) = number.checked_sub(self.alphabet) else {
            return grammar
                .add_terminal(self.map.map_or(number, |map| map[number as usize].into()));
        };
        match self.pairs.get(pair as usize) {
            Some(&rule) => Ok(rule),
            None => fail!(
                Format,
                "{item} {index} uses symbol {number}, but only those below {} are defined",
                u64::from(self.alphabet) + self.pairs.len() as u64
            ),
        }
    }
}

/// The char dialect's map, if `body` starts with one. Rules cannot pass for a map: with an alphabet
/// this small, the first one repeats the byte 0.
fn find_map(alphabet: u32, body: &[u8]) -> Option<&[u8]> {
    let (map, pairs) = body.split_at_checked(alphabet as usize)?;
    let mut seen = [false; 256];
    let distinct = map.iter().all(|&byte| !std::mem::replace(&mut seen[usize::from(byte)], true));
    (distinct && !map.is_empty() && pairs.len().is_multiple_of(8)).then_some(map)
}

/// An alphabet of 256 without a map fits two dialects, and is taken for bytes.
fn detect_dialect(rules: &[u8]) -> RepairDialect {
    match rules.split_first_chunk().map(|(header, body)| (u32::from_le_bytes(*header), body)) {
        Some((alphabet @ 1.., body)) if find_map(alphabet, body).is_none() => {
            if alphabet == 256 {
                RepairDialect::Big
            } else {
                RepairDialect::Int
            }
        }
        _ => RepairDialect::Char,
    }
}

fn check_dialect(wanted: RepairDialect, alphabet: u32, has_map: bool, size: usize) -> Result<()> {
    use RepairDialect::{Big, Char, Int};
    if !has_map && size % 8 != 4 {
        fail!(
            Format,
            "truncated, or not Re-Pair rules: {size} bytes with an alphabet of {alphabet} fit no \
             dialect"
        );
    }
    let found = match (wanted, has_map, alphabet) {
        (Char, true, _) | (Int, false, _) | (Big, false, 256) | (_, _, 0) => return Ok(()),
        (_, true, _) => "a map, as in the char",
        (_, false, 256) => "no map, as in the big",
        (_, false, _) => "no map, as in the int",
    };
    let wanted = format!("{wanted:?}").to_lowercase();
    fail!(
        Format,
        "not in the {wanted} dialect: it has an alphabet of {alphabet} and {found} dialect"
    )
}
