//! The flat files of GenBank (with GenPept and DDBJ) and EMBL (with UniProt).
//!
//! A line starts with a keyword, or with spaces if it continues the last. Only the names, the
//! description and the sequence are read, so a record is never held whole.

use super::residues::Residues;
use super::{Part, TakeRecordPart};
use crate::Result;
use crate::error::{About, fail};
use crate::fallible::{self, TryGrow};
use crate::input::limits::SizeLimit;
use crate::input::reading::{self, Reading};
use crate::input::stream::Stream;

/// How far [`starts_record`] should see.
pub(super) const FIRST_LINE_LEN: usize = 80;

/// What the first line of a file of a GenBank release says, before the first record.
const RELEASE: &[u8] = b"Genetic Sequence Data Bank";

fn is_release(line: &[u8]) -> bool {
    memchr::memmem::find(&line[..line.len().min(FIRST_LINE_LEN)], RELEASE).is_some()
}

/// Whether a file that is known to hold sequences is a flat file.
pub(super) fn starts_record(head: &[u8]) -> bool {
    matches!(Reading::Words.tokens(head).next(), Some(b"LOCUS" | b"ID")) || is_release(head)
}

/// Whether any file that starts with `line` is a flat file: it must also state a length.
pub(super) fn is_first_line(line: &[u8]) -> bool {
    // Where a name is long, some programs leave out the space in `14 bp`.
    let is_unit = |word: &[u8]| match word {
        [.., b'0'..=b'9', b'b', b'p'] | [.., b'0'..=b'9', b'a', b'a'] => line.starts_with(b"LOCUS"),
        _ => matches!(word, b"bp" | b"aa" | b"BP." | b"AA."),
    };
    starts_record(line) && Reading::Words.tokens(line).any(is_unit) || is_release(line)
}

#[derive(Default)]
struct Record {
    /// From the `LOCUS` or `ID` line.
    locus: Vec<u8>,
    accession: Vec<u8>,
    /// The accession with its version, as in `MN908947.3`.
    version: Vec<u8>,
    description: Vec<u8>,
    section: Section,
    is_circular: bool,
    has_sequence: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Annotation,
    Description,
    Sequence,
}

/// `stream` is normalized, and starts on line number `first`.
pub(super) fn read(
    mut stream: Stream<'_>,
    first: u64,
    mut residues: Residues,
    take: TakeRecordPart<'_>,
) -> Result<()> {
    let (mut line, mut bases) = (Vec::new(), Vec::new());
    let mut record: Option<Record> = None;
    let mut in_preamble = is_release(stream.fill(FIRST_LINE_LEN)?);
    for number in first.. {
        stream.read_line(&mut line, SizeLimit::LONG_LINE).about(format_args!("line {number}"))?;
        if line.is_empty() {
            break;
        }
        let Some(word) = Reading::Words.tokens(&line).next() else { continue };
        let keyword = if line[0].is_ascii_whitespace() { b"" } else { word };
        if matches!(keyword, b"LOCUS" | b"ID" | b"ACCESSION" | b"AC" | b"VERSION" | b"SV") {
            // The names on these lines are copied.
            SizeLimit::HEADER.check(line.len()).about(format_args!("line {number}"))?;
            fallible::allow_for(2 * line.len())?;
        }
        match (&mut record, keyword) {
            (None, b"LOCUS" | b"ID") => (record, in_preamble) = (Some(Record::new(&line)), false),
            (None, _) if in_preamble => {}
            (None, _) => fail!(Format, "line {number}: a record must start with LOCUS or ID"),
            (Some(_), b"LOCUS" | b"ID") => {
                fail!(Format, "line {number}: the record before it does not end with //")
            }
            (Some(ended), b"//") => {
                let header = ended.header().about(format_args!("line {number}"))?;
                if ended.is_circular {
                    take(Part::Circular)?;
                }
                take(Part::End(&header))?;
                record = None;
            }
            (Some(Record { section: Section::Sequence, has_sequence, .. }), _) => {
                line.retain(|byte| !byte.is_ascii_digit() && !byte.is_ascii_whitespace());
                bases.clear();
                residues.observe(&line);
                residues.append(&line, &mut bases).about(format_args!("line {number}"))?;
                *has_sequence |= !bases.is_empty();
                take(Part::Bases(&bases))?;
            }
            (Some(record), _) => {
                let rest = &reading::trim(&line)[keyword.len()..];
                record.annotate(keyword, rest).about(format_args!("line {number}"))?
            }
        }
    }
    match record {
        Some(_) => fail!(Format, "truncated: the last record does not end with //"),
        None => Ok(()),
    }
}

/// The words of a line, without the `;` that EMBL puts after them.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    Reading::Words.tokens(line).map(|word| word.strip_suffix(b";").unwrap_or(word))
}

/// Editors and annotation tools write a placeholder where there is no accession.
fn is_name(word: &[u8]) -> bool {
    !matches!(word, b"." | b"unknown" | b"<unknown" | b"XXX")
}

impl Record {
    /// EMBL's first line has the version, as in `ID   X56734; SV 1; linear; …`.
    fn new(line: &[u8]) -> Self {
        let is_circular = words(line).skip(2).any(|word| word.eq_ignore_ascii_case(b"circular"));
        let mut words = words(line).skip(1);
        let locus = words.next().unwrap_or_default();
        let version = match (words.next(), words.next()) {
            (Some(b"SV"), Some(number @ [b'0'..=b'9', ..])) if is_name(locus) => {
                [locus, b".", number].concat()
            }
            _ => Vec::new(),
        };
        Self { locus: locus.to_vec(), version, is_circular, ..Self::default() }
    }

    fn annotate(&mut self, keyword: &[u8], rest: &[u8]) -> Result<()> {
        self.section = match keyword {
            b"" => self.section,
            b"DEFINITION" | b"DE" => Section::Description,
            b"ORIGIN" | b"SQ" => Section::Sequence,
            _ => Section::Annotation,
        };
        let name = || {
            let mut words = words(rest);
            let name = match words.next() {
                // A submission to ENA has no accession yet, and names its entry as `AC * _contig1`.
                Some(b"*") => words.next().map(|own| own.strip_prefix(b"_").unwrap_or(own)),
                first => first,
            };
            name.filter(|name| is_name(name)).unwrap_or_default().to_vec()
        };
        match keyword {
            b"ACCESSION" | b"AC" if self.accession.is_empty() => self.accession = name(),
            b"VERSION" | b"SV" => self.version = name(),
            _ if self.section == Section::Description => {
                SizeLimit::HEADER.check(self.description.len() + rest.len())?;
                self.description.try_push(b' ')?;
                self.description.try_extend(reading::trim(rest))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The header that the same record has in FASTA.
    fn header(&self) -> Result<Vec<u8>> {
        let names = [&self.version, &self.accession];
        let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or(&self.locus);
        if !self.has_sequence {
            fail!(
                Format,
                "record {} has no sequence: download it with one, or as FASTA",
                name.escape_ascii()
            );
        }
        let description = self.description.strip_suffix(b".").unwrap_or(&self.description);
        fallible::concat(&[name, description.trim_ascii_end()])
    }
}
