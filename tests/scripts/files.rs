//! What must hold when any bytes are read as an input, as a file of patterns, or as a motif.

use crate::tape::Tape;
use slp_subseq::{
    Collection, CollectionBuilder, Error, Found, Hit, Patterns, Progress, ReadOptions, Reading,
    Result, Results, SearchOptions,
};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const NAMES: [&str; 8] =
    ["in", "in.fa", "in.fq", "in.gb", "in.csv", "in.jsonl", "in.tar", "in.zip"];
const READINGS: [Reading; 7] = [
    Reading::Bytes,
    Reading::Fasta,
    Reading::Text,
    Reading::Words,
    Reading::Lines,
    Reading::Integers,
    Reading::Table,
];
const MAX_COMPARED_LEN: u64 = 10_000;

/// A few bytes can unpack to terabytes, so long work is cancelled.
fn impatient() -> Option<Progress> {
    let reports = AtomicU32::new(0);
    let report = move |_, _| match reports.fetch_add(1, Relaxed) {
        ..60 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    Some(Progress::new(report))
}

/// Each document's name, its length and its start.
fn documents(collection: &Collection) -> Vec<(Vec<u8>, u64, Vec<u32>)> {
    let document = |index| {
        let len = collection.length(index).unwrap();
        let mut head = vec![0; len.min(MAX_COMPARED_LEN) as usize];
        collection
            .grammar()
            .extract(collection.document(index).unwrap().rule, 0, &mut head)
            .unwrap();
        (collection.name(index).unwrap().to_vec(), len, head)
    };
    (0..collection.document_count().min(1000)).map(document).collect()
}

/// Three bytes choose a name and options, and the rest is the file. It is refused with a message, or
/// gives the same documents compressed, plain and saved. Returns whether it was read.
pub fn input(script: &[u8]) -> bool {
    let (tape, folder) = (&mut Tape(script), tempfile::tempdir().unwrap());
    let (path, saved) =
        (folder.path().join(NAMES[tape.below(NAMES.len())]), folder.path().join("saved.slp"));
    let (reading, flags) = (READINGS.get(tape.below(12)).copied(), tape.byte());
    let is_table = reading == Some(Reading::Table);
    let options = ReadOptions::new()
        .reading(reading)
        .ungap(flags & 1 == 1)
        .full_names(flags & 2 == 2)
        .per_line(flags & 4 == 4)
        .event_column(is_table.then_some("event"))
        .session_column((is_table && flags & 8 == 8).then_some("user.id"));
    std::fs::write(&path, tape.0).unwrap();
    let read = |compress| {
        Collection::pack([&path], &options.clone().compress(compress).progress(impatient()))
    };
    match [true, false].map(read) {
        [Err(Error::Cancelled), _] | [_, Err(Error::Cancelled)] => false,
        [Ok(mut packed), Ok(plain)] => {
            let expected = documents(&plain);
            assert!(documents(&packed) == expected);
            packed.set_progress(None);
            std::fs::write(&saved, packed.to_bytes().unwrap()).unwrap();
            assert!(documents(&Collection::load(&saved).unwrap()) == expected);
            true
        }
        [one, other] => {
            assert_eq!(one.unwrap_err().to_string(), other.unwrap_err().to_string());
            false
        }
    }
}

/// One byte chooses a search, and the rest is its file of patterns or its motif. It is refused with a
/// message, or two strategies give the same rows. Returns whether they did.
pub fn patterns(script: &[u8]) -> bool {
    let (tape, folder) = (&mut Tape(script), tempfile::tempdir().unwrap());
    let (kind, path, mut patterns) =
        (tape.below(6), folder.path().join("patterns"), Patterns::new());
    let reading = if kind == 0 { Reading::Words } else { Reading::Fasta };
    let mut builder = CollectionBuilder::new(reading, &ReadOptions::new());
    builder.add_text("one", "TTGATTACA GGG NRA CCTTGAGTT ".repeat(8)).unwrap();
    builder.add_text("two", "ACGT").unwrap();
    let collection = builder.finish().unwrap();
    std::fs::write(&path, tape.0).unwrap();
    let added = match kind {
        5 => patterns.push("motif", tape.0),
        _ => patterns.push_file(&path, &ReadOptions::new().progress(impatient())),
    };
    let rows = |strategies| -> Result<Vec<Hit>> {
        let options = SearchOptions::new()
            .strategies(strategies)
            .both_strands(kind >= 4)
            .prosite(kind >= 3)
            .max_count(50);
        let results: Results<Found> = match kind {
            2 => collection.amplicons(&patterns, 100, &options),
            _ => collection.find(&patterns, &options),
        }?;
        results.rows().take(1000).collect()
    };
    added.is_ok() && {
        let [one, other] =
            ["expand", "contexts"].map(|name| rows(name).map_err(|error| error.to_string()));
        assert_eq!(one, other);
        one.is_ok()
    }
}
