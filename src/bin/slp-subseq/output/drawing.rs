//! The drawings of `--format pretty`, from the rows of matches and variants.

use super::pretty::{self, Block, Step};
use slp_subseq::{Call, Cell, Field, Page};

/// The fields that say what a row is about.
const SUBJECT: [Field; 4] = [Field::File, Field::RawDocument, Field::Pattern, Field::Strand];
const SYMBOL_FIELDS: [Field; 4] = [
    Field::PatternSymbols,
    Field::PatternSymbolLengths,
    Field::TextSymbols,
    Field::TextSymbolLengths,
];

/// The fields that [`of_variant`] needs.
pub const VARIANT_FIELDS: [Field; 10] = [
    Field::Pattern,
    Field::Edits,
    Field::Cigar,
    Field::Documents,
    Field::Matches,
    Field::PatternMatches,
    Field::PatternSymbols,
    Field::PatternSymbolLengths,
    Field::TextSymbols,
    Field::TextSymbolLengths,
];

/// The fields that [`of_match`] needs, for a report of `call` that would have the `usual` ones.
pub fn fields_of_match(call: Call, usual: &[Field]) -> Vec<Field> {
    let is_kept = |field: &Field| SUBJECT.contains(field) || *field == Field::Line;
    let mut fields = Vec::from_iter(usual.iter().copied().filter(is_kept));
    fields.extend([Field::Start, Field::End]);
    fields.extend((call != Call::Windows).then_some(Field::Edits));
    if usual.contains(&Field::Text) {
        fields.extend(SYMBOL_FIELDS);
        fields.extend((call == Call::Find).then_some(Field::Cigar));
        fields.extend((call == Call::Windows).then_some(Field::Positions));
    }
    fields
}

/// One row of a page, read by field. A field that the page lacks gives `None`, or no symbols.
struct PageRow<'a> {
    page: &'a Page,
    row: usize,
}

impl<'a> PageRow<'a> {
    fn cell(&self, field: Field) -> Option<Cell<'a>> {
        let mut columns = self.page.columns().iter();
        columns.find(|column| column.name() == field.name())?.get(self.row)
    }

    fn integer(&self, field: Field) -> Option<u64> {
        if let Cell::Integer(integer) = self.cell(field)? { Some(integer) } else { None }
    }

    fn string(&self, field: Field) -> Option<&'a [u8]> {
        if let Cell::String(string) = self.cell(field)? { Some(string) } else { None }
    }

    fn list(&self, field: Field) -> Option<&'a [u64]> {
        if let Cell::List(list) = self.cell(field)? { Some(list) } else { None }
    }

    /// The bytes of the field `joined`, cut into symbols of the given `lengths`.
    fn symbols(&self, joined: Field, lengths: Field) -> Vec<&'a [u8]> {
        let mut rest = self.string(joined).unwrap_or_default();
        let lengths = self.list(lengths).unwrap_or_default();
        lengths.iter().filter_map(|&len| rest.split_off(..len as usize)).collect()
    }

    /// Draws the pattern above the text. A pattern with gaps and a pair of primers line up with nothing,
    /// so only their text is shown.
    fn draw(&self, block: &mut Block, is_cut: bool) {
        let pattern = self.symbols(Field::PatternSymbols, Field::PatternSymbolLengths);
        let text = self.symbols(Field::TextSymbols, Field::TextSymbolLengths);
        if pattern.is_empty() {
            block.show(&text, is_cut);
        } else if let Some(positions) = self.list(Field::Positions) {
            let step = |at| positions.binary_search(&at).map_or(Step::Skipped, |_| Step::Equal);
            block.align(self.window().map(step), &pattern, &text);
        } else {
            let cigar = String::from_utf8_lossy(self.string(Field::Cigar).unwrap_or_default());
            block.align(pretty::steps_of_cigar(&cigar), &pattern, &text);
        }
    }

    fn window(&self) -> std::ops::Range<u64> {
        self.integer(Field::Start).unwrap_or(0)..self.integer(Field::End).unwrap_or(0)
    }
}

/// The drawing of a match whose text was cut after `max_text` symbols.
pub fn of_match(page: &Page, row: usize, max_text: u64) -> Block {
    let row = PageRow { page, row };
    let window = row.window();
    let mut details = vec![format!("{window:?}")];
    details.extend(row.integer(Field::Line).map(|line| format!("line {line}")));
    details.extend(row.integer(Field::Edits).map(|edits| pretty::amount(edits, "edit", "edits")));
    let mut heading = Vec::from_iter(SUBJECT.into_iter().filter_map(|field| row.string(field)));
    heading.extend(details.iter().map(String::as_bytes));
    let mut block = Block::new(&heading);
    if max_text > 0 {
        row.draw(&mut block, window.end - window.start > max_text);
    }
    block
}

/// The drawing of a variant, under a bar that shows its share of the pattern's matches.
pub fn of_variant(page: &Page, row: usize) -> Block {
    let row = PageRow { page, row };
    let number = |field| row.integer(field).unwrap_or(0);
    let totals = format!(
        "{}  {} in {}, {}",
        pretty::bar(number(Field::Matches) as f64 / number(Field::PatternMatches) as f64),
        pretty::amount(number(Field::Matches), "match", "matches"),
        pretty::amount(number(Field::Documents), "document", "documents"),
        pretty::amount(number(Field::Edits), "edit", "edits"),
    );
    let mut block =
        Block::new(&[row.string(Field::Pattern).unwrap_or_default(), totals.as_bytes()]);
    row.draw(&mut block, false);
    block
}
