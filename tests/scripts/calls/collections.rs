//! A collection of some of a script's texts, and the rows that a search of it should give.

use super::c::{self, Handle, expect, get, valid_if};
use super::texts::Texts;
use crate::common::{PlainPattern, naive};
use crate::tape::Tape;
use slp_subseq::{Costs, Match, Symbol};
use std::ffi::{CStr, CString};

pub fn options(list: &[(&CStr, &str)]) -> Handle<c::Options> {
    let options = get(|out| c::slp_options_new(out)).unwrap();
    for &(name, value) in list {
        let value = CString::new(value).unwrap();
        // SAFETY: both are C strings.
        expect(unsafe { c::slp_options_set(&options, name.as_ptr(), value.as_ptr()) }, c::OK);
    }
    options
}

fn collection(documents: &[Vec<Symbol>]) -> Handle<c::Collection> {
    let builder = get(|out| c::slp_builder_new(&options(&[(c"as", "integers")]), out)).unwrap();
    for text in documents {
        // SAFETY: the name is a C string, and `text` has the stated length.
        let status = unsafe {
            c::slp_builder_add_integers(&builder, c"".as_ptr(), text.as_ptr(), text.len())
        };
        expect(status, c::OK);
    }
    get(|out| c::slp_builder_finish(&builder, out)).unwrap()
}

fn written(patterns: &[Vec<Symbol>]) -> Handle<c::Patterns> {
    let list = get(|out| c::slp_patterns_new(out)).unwrap();
    for pattern in patterns {
        let text: String = pattern.iter().map(|symbol| format!("{symbol} ")).collect();
        // SAFETY: the name may be null, and `text` has the stated length.
        let status =
            unsafe { c::slp_patterns_add(&list, std::ptr::null(), text.as_ptr(), text.len()) };
        expect(status, c::OK);
    }
    list
}

/// Each row's pattern, document, start and end, read in pages of any size.
pub fn read(rows: &c::Rows, tape: &mut Tape<'_>) -> Vec<[u64; 4]> {
    let mut all = Vec::new();
    while let len @ 1.. = get(|len| c::slp_rows_next_page(rows, 1 + tape.below(200), len)) {
        // SAFETY: the name is a C string, and a column has a value for each row of the page.
        let columns = [c"pattern_index", c"document_index", c"start", c"end"].map(|name| unsafe {
            let values = get(|values| c::slp_rows_integers(rows, name.as_ptr(), values));
            std::slice::from_raw_parts(values, len)
        });
        all.extend((0..len).map(|row| columns.map(|column| column[row])));
    }
    all
}

/// Returns how many answers were compared with a reference.
pub fn check(tape: &mut Tape<'_>, texts: &Texts) -> usize {
    let documents: Vec<_> = (0..tape.below(4)).filter_map(|_| texts.pick(tape).plain).collect();
    let patterns: Vec<_> = (0..tape.below(3)).map(|_| tape.symbols(6)).collect();
    let (is_find, max_count) = (tape.byte() < 128, tape.number(20));
    let (command, bound_name) =
        if is_find { (c"find", c"max-edits") } else { (c"windows", c"within") };
    let bound = tape.number(if is_find { 2 } else { 20 });
    let options = options(&[
        (c"with-indices", "true"),
        (c"max-count", &max_count.to_string()),
        (bound_name, &bound.to_string()),
    ]);
    let (collection, list, mut rows) = (collection(&documents), written(&patterns), None);
    // SAFETY: the command is a C string.
    let status = unsafe {
        c::slp_collection_search(&collection, command.as_ptr(), &list, &options, &mut rows)
    };
    drop((collection, list, options));
    let least_len = if is_find { bound.saturating_add(1) } else { 1 };
    if !expect(status, valid_if(patterns.iter().all(|one| one.len() as u64 >= least_len))) {
        return 0;
    }
    let mut expected = Vec::new();
    for (pattern, symbols) in (0..).zip(&patterns) {
        let plain = PlainPattern::literal(symbols);
        for (document, text) in (0..).zip(&documents) {
            let matches = match is_find {
                true => naive::sites(&naive::approximate(&plain, text, Costs::LEVENSHTEIN, bound)),
                false => naive::windows(&plain, text, false, bound),
            };
            let row = |Match { start, end, .. }| [pattern, document, start, end];
            expected.extend(matches.into_iter().take(max_count as usize).map(row));
        }
    }
    assert_eq!(read(&rows.unwrap(), tape), expected);
    documents.len() * patterns.len()
}
