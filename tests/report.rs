//! The report engine through its Rust interface: fields, pages, and totals that travel as bytes.

use fastrand::Rng;
use slp_subseq::{
    Call, Cell, Collection, CollectionBuilder, Field, Notes, Options, Patterns, ReadOptions,
    Reading, Request, Rows, Summary,
};

fn options(list: &str) -> Options {
    let mut options = Options::new();
    for option in list.split_whitespace() {
        let (name, value) = option.split_once('=').unwrap_or((option, "true"));
        options.set(name, value).unwrap();
    }
    options
}

/// Sessions of random events, some of which hold a space.
fn sessions(rng: &mut Rng, count: usize) -> Collection {
    let mut builder = CollectionBuilder::new(Reading::Table, &ReadOptions::new());
    for _ in 0..count {
        let events = (0..rng.usize(..40)).map(|_| rng.choice(["log in", "look", "pay"]).unwrap());
        builder.add_tokens("session", Vec::from_iter(events)).unwrap();
    }
    builder.finish().unwrap()
}

fn episodes() -> Patterns {
    let mut patterns = Patterns::new();
    patterns.push_tokens("buys", ["log in", "look", "pay"]).unwrap();
    patterns.push_tokens("buys", ["pay", "pay", "pay"]).unwrap();
    patterns
}

fn find(collection: &Collection, options: &Options) -> Rows {
    let request = Request::new(Call::Find, options, Notes::default()).unwrap();
    request.rows(collection, &episodes(), &request.fields()).unwrap()
}

/// Each row as text, read in pages of `capacity`.
fn read(mut rows: Rows, capacity: usize) -> Vec<String> {
    let mut all = Vec::new();
    while let page = rows.next_page(capacity).unwrap()
        && !page.is_empty()
    {
        assert!(page.len() <= capacity);
        let cells =
            |row| Vec::from_iter(page.columns().iter().map(|column| column.get(row).unwrap()));
        all.extend((0..page.len()).map(|row| format!("{:?}", cells(row))));
    }
    all
}

#[test]
fn the_size_of_pages_and_a_limit_change_no_row() {
    let collection = sessions(&mut Rng::with_seed(1), 30);
    for report in ["cigar", "count", "documents-with-match", "summary", "variants"] {
        let list = format!("max-edits=1 with-indices {report}");
        let all = read(find(&collection, &options(&list)), usize::MAX);
        assert!(all.len() >= 2, "{report}");
        assert_eq!(read(find(&collection, &options(&list)), 1), all, "{report}");
        assert_eq!(read(find(&collection, &options(&format!("{list} limit=1"))), 3), all[..1]);
    }
}

#[test]
fn the_totals_of_shards_add_up_to_those_of_the_whole() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let whole = sessions(rng, 12);
        let search = options("max-edits=1 variants");
        let mut bytes = Vec::new();
        for shard in Vec::from_iter(0..12).chunks(rng.usize(1..=12)) {
            let mut rows = find(&whole.subset(shard).unwrap(), &search);
            bytes.extend(rows.totals().unwrap().to_bytes().unwrap());
        }
        let sum = Summary::from_bytes(&bytes).unwrap();
        assert_eq!(&sum, find(&whole, &search).totals().unwrap(), "seed {seed}");
        let merged = Rows::of_totals(sum, &options("variants")).unwrap();
        assert_eq!(read(merged, 7), read(find(&whole, &search), 7), "seed {seed}");
    }
}

#[test]
fn damaged_totals_are_refused_or_can_be_read_through() {
    let rng = &mut Rng::with_seed(1);
    let mut rows = find(&sessions(rng, 5), &options("max-edits=1 variants"));
    let bytes = rows.totals().unwrap().to_bytes().unwrap();
    for len in 1..bytes.len() {
        assert!(Summary::from_bytes(&bytes[..len]).is_err(), "{len} bytes");
        let mut changed = bytes.repeat(2);
        changed[len] = rng.u8(..);
        for row in Summary::from_bytes(&changed).unwrap_or_default().patterns() {
            let mut symbols = row.variants.iter().flat_map(|variant| variant.symbols());
            assert!(symbols.all(|symbol| symbol.len() < bytes.len()));
        }
    }
}

#[test]
fn callers_choose_their_fields_and_a_missing_one_is_named() {
    let collection = sessions(&mut Rng::with_seed(1), 30);
    let ask = |list, fields: &[Field]| {
        let options = options(list);
        let request = Request::new(Call::Find, &options, Notes::default()).unwrap();
        request.rows(&collection, &episodes(), fields).unwrap()
    };
    let mut rows = ask("", &[Field::TextSymbolLengths, Field::TextSymbols]);
    let page = rows.next_page(1).unwrap();
    assert_eq!(page.columns()[0].get(0), Some(Cell::List(&[6, 4, 3])));
    assert_eq!(page.columns()[1].get(0), Some(Cell::String(b"log inlookpay")));
    assert_eq!(page.columns()[1].get(1), None);

    for report in ["", "count", "summary"] {
        let mut rows = ask(report, &[Field::Pattern, Field::Lcs]);
        assert_eq!(rows.next_page(1).unwrap_err().to_string(), "this report has no column lcs");
        assert!(rows.next_page(1).unwrap_err().to_string().contains("an earlier page"));
    }
}
