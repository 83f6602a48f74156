//! The header of a table: where the wanted columns are, and whether a later record is a header too.

use super::list;
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::input::delimited::CsvRecord;
use crate::input::reading::{self, Reading};

pub(super) struct TableHeader {
    /// The place in a row of each wanted column.
    pub(super) places: Vec<usize>,
    /// The number of headings.
    pub(super) width: usize,
    /// The number of headings up to the last one that is not empty.
    pub(super) named_width: usize,
    /// The headings that are not empty, as [`fold`] writes them.
    names: Map<Vec<u8>, ()>,
    /// Room for one cell in that form.
    folded: Vec<u8>,
}

/// How the cells of a record compare with the headings of a header.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    /// The record is a row.
    None,
    /// The record has the same headings in some order, or only adds or only drops some.
    Same,
    /// The record has some of the headings, and other words in place of the rest.
    Similar,
}

/// A heading without the `#` that may comment it out.
#[inline]
fn bare(heading: &[u8]) -> &[u8] {
    heading.strip_prefix(b"#").map_or(heading, reading::trim)
}

/// Sets `folded` to the form in which two spellings of a heading are equal.
fn fold(heading: &[u8], folded: &mut Vec<u8>) -> Result<()> {
    folded.clear();
    folded.try_extend(bare(heading))?;
    folded.make_ascii_lowercase();
    Ok(())
}

/// Whether `heading` is `name`, perhaps in another case or after a `#`.
#[inline]
fn resembles(heading: &[u8], name: &str) -> bool {
    heading == name.as_bytes() || bare(heading).eq_ignore_ascii_case(name.as_bytes())
}

/// Whether a cell of `record` could be the heading `name`.
#[inline]
pub(super) fn has_heading(record: &CsvRecord<'_>, name: &str) -> bool {
    record.cells().any(|cell| resembles(cell, name))
}

impl TableHeader {
    /// The header whose headings are the cells of `record`, after the first `marks`.
    pub(super) fn new(record: &CsvRecord<'_>, marks: usize, columns: &[&str]) -> Result<Self> {
        let headings = fallible::collect(record.cells().skip(marks))?;
        let mut names = Map::default();
        for heading in headings.iter().filter(|heading| !bare(heading).is_empty()) {
            let mut name = Vec::new();
            fold(heading, &mut name)?;
            fallible::insert(&mut names, name, ())?;
        }
        let last_named = headings.iter().rposition(|heading| !heading.is_empty());
        Ok(Self {
            places: columns.iter().map(|name| place(&headings, name)).collect::<Result<_>>()?,
            width: headings.len(),
            named_width: last_named.map_or(0, |last| last + 1),
            names,
            folded: Vec::new(),
        })
    }

    /// Compares `record` with this header, to find the further headers that joined files have.
    #[inline]
    pub(super) fn compare(&mut self, record: &CsvRecord<'_>, columns: &[&str]) -> Result<Likeness> {
        let is_wanted = |cell| columns.iter().any(|name| resembles(cell, name));
        if record.cells().any(is_wanted) {
            self.compare_cells(record, columns)
        } else {
            Ok(Likeness::None)
        }
    }

    fn compare_cells(&mut self, record: &CsvRecord<'_>, columns: &[&str]) -> Result<Likeness> {
        let mut first_shared = None;
        let mut shares_two = false;
        let mut shared = 0;
        let mut others = 0;
        for cell in record.cells().filter(|cell| !bare(cell).is_empty()) {
            fold(cell, &mut self.folded)?;
            match self.names.get_key_value(&self.folded) {
                Some((name, ())) => {
                    shares_two |= *first_shared.get_or_insert(name) != name;
                    shared += 1;
                }
                // Times and ids start with a digit, and headings seldom do.
                None if cell[0].is_ascii_digit() => return Ok(Likeness::None),
                None => others += 1,
            }
        }
        Ok(if !shares_two {
            Likeness::None
        } else if others == 0 || shared == self.names.len() {
            Likeness::Same
        } else if shared > others || columns.iter().all(|name| has_heading(record, name)) {
            Likeness::Similar
        } else {
            Likeness::None
        })
    }
}

/// The place of the heading `name`, or else of the one that resembles it.
fn place(headings: &[&[u8]], name: &str) -> Result<usize> {
    let has_exact = headings.contains(&name.as_bytes());
    let is_it = |&place: &usize| match has_exact {
        true => headings[place] == name.as_bytes(),
        false => resembles(headings[place], name),
    };
    let mut places = (0..headings.len()).filter(is_it);
    match (places.next(), places.next()) {
        (Some(place), None) => Ok(place),
        (Some(_), Some(_)) => {
            fail!(Format, "more than one column is named {name:?}: rename the others")
        }
        (None, _) => {
            let is_name =
                |word: &[u8]| word.split(|&byte| byte == b'"').any(|part| resembles(part, name));
            let cure = match headings {
                [only] if Reading::Words.tokens(only).any(is_name) => {
                    ": separate the columns by tabs or commas, as R's write.csv does"
                }
                _ => "",
            };
            fail!(
                Format,
                "no column is named {name:?}: it has {}{cure}",
                list(headings.iter().copied())
            )
        }
    }
}
