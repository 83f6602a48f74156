//! `Collection`, through the Rust interface. `tests/cli` covers the forms that files take.

#[path = "collection/alphabets.rs"]
mod alphabets;
#[path = "collection/limits.rs"]
mod limits;
#[cfg(unix)]
#[path = "formats/stall.rs"]
mod stall;
#[path = "collection/subsets.rs"]
mod subsets;

use Strand::{Forward, Reverse};
use slp_subseq::{
    Alphabet, Collection, CollectionBuilder, Collections, Error, Found, Grammar, Hit, Input,
    NoteKind, Notes, Patterns, Progress, ReadOptions, Reading, Report, Result, Results,
    SearchOptions, Stage, Strand, UNBOUNDED,
};
use std::fmt::Debug;
use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use tempfile::{TempDir, tempdir};

const GENOMES: &str = ">one first\nTTGATTAC\nAGG\n>two\nTTGATCACAGG\n>three\nCCTGTAATCAA\n";

fn write(folder: &TempDir, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    path
}

fn read(text: &str, reading: Reading) -> Collection {
    let folder = tempdir().unwrap();
    Collection::pack([write(&folder, "text", text)], &ReadOptions::new().reading(reading)).unwrap()
}

fn patterns(texts: &[&str]) -> Patterns {
    Patterns::of(texts).unwrap()
}

fn rows(results: Result<Results<Found>>) -> Vec<(usize, usize, Strand, u64, u64, u64)> {
    let row = |hit: Hit| (hit.pattern, hit.document, hit.strand, hit.start, hit.end, hit.edits);
    results.unwrap().rows().map(|hit| row(hit.unwrap())).collect()
}

fn extract(collection: &Collection, document: usize, range: Range<u64>) -> String {
    let pieces = collection.extract(document, range).unwrap();
    String::from_utf8(pieces.flat_map(Result::unwrap).collect()).unwrap()
}

fn cancel() -> Option<Progress> {
    Some(Progress::new(|_, _| ControlFlow::Break(())))
}

#[track_caller]
fn assert_fails<T: Debug>(outcome: Result<T>, variant: &str, words: &str) {
    let error = outcome.unwrap_err();
    let (debug, message) = (format!("{error:?}"), error.to_string());
    assert!(debug.starts_with(variant) && message.contains(words), "{debug}");
}

#[test]
fn rows_come_by_pattern_then_document_then_end() {
    let (genomes, both) = (read(GENOMES, Reading::Fasta), SearchOptions::new().both_strands(true));
    assert_eq!(
        rows(genomes.find(&patterns(&["gattaca", "GATC"]), &both)),
        [
            (0, 0, Forward, 2, 9, 0),
            (0, 2, Reverse, 2, 9, 0),
            (1, 1, Forward, 2, 6, 0),
            (1, 1, Reverse, 2, 6, 0)
        ]
    );
    assert_eq!(
        rows(genomes.find(&patterns(&["GATTACA"]), &both.report(Report::Best))),
        [(0, 0, Forward, 2, 9, 0), (0, 1, Forward, 2, 9, 1), (0, 2, Reverse, 2, 9, 0)]
    );
}

#[test]
fn strands_merge_across_pages() {
    let mut random = fastrand::Rng::with_seed(1);
    let bases: String =
        (0..50_000).map(|_| random.choice("ACGT".chars().collect::<Vec<_>>()).unwrap()).collect();
    let strand = |start: usize| match &bases[start..start + 2] {
        "AC" => Some(Forward),
        "GT" => Some(Reverse),
        _ => None,
    };
    let row = |start| Some((0, 0, strand(start)?, start as u64, start as u64 + 2, 0));
    let expected: Vec<_> = (0..bases.len() - 1).filter_map(row).collect();
    let (text, both) = (read(&bases, Reading::Bytes), SearchOptions::new().both_strands(true));
    assert_eq!(rows(text.find(&patterns(&["AC"]), &both)), expected);
    assert_eq!(rows(text.find(&patterns(&["AC"]), &both.max_count(2500))), expected[..2500]);
}

#[test]
fn results_are_lazy_and_outlive_their_collection() {
    let mut grammar = Grammar::new();
    let unit = grammar.add_bytes(b"ab").unwrap();
    let text = grammar.add_repeat(unit, 1 << 60).unwrap();
    grammar.add_document("huge", text).unwrap();
    let huge = Collection::new(grammar).unwrap();
    let mut results = huge.find(&patterns(&["ba"]), &SearchOptions::new()).unwrap();
    let refused = huge.find(&patterns(&["ba", ""]), &SearchOptions::new());
    assert_fails(refused, "InvalidArgument", "the grammar: pattern '': ");
    let mut pieces = huge.extract(0, 1..1 << 61).unwrap();
    drop(huge);
    assert!(pieces.next().unwrap().unwrap().starts_with(b"baba"));
    let found = results.next().unwrap().unwrap();
    assert_eq!(found.count(0).unwrap(), (1 << 60) - 1);
    let hit = found.hits(0).nth(2000).unwrap().unwrap();
    assert_eq!((hit.start, found.text(&hit, 9).unwrap()), (4001, b"ba".into()));
    assert_eq!(found.alignment(&hit).unwrap().cigar(), "2=");
    assert_eq!(found.positions(&hit).unwrap(), [4001, 4002]);
    assert!(results.next().is_none());
}

#[test]
fn threads_share_a_collection() {
    fn is_shared<T: Send + Sync>() {}
    fn is_sent<T: Send>() {}
    is_shared::<(Collection, Patterns, SearchOptions, ReadOptions, Found)>();
    is_sent::<(Results<Found>, Collections)>();
    let log = read("Open read close OPEN close", Reading::Words);
    let options = SearchOptions::new().ignore_case(true);
    let search = || rows(log.minimal_windows(&patterns(&["open CLOSE"]), UNBOUNDED, &options));
    std::thread::scope(|scope| {
        for thread in [(); 3].map(|()| scope.spawn(search)) {
            assert_eq!(
                thread.join().unwrap(),
                [(0, 0, Forward, 0, 3, 0), (0, 0, Forward, 3, 5, 0)]
            );
        }
    });
}

#[test]
fn case_is_folded_in_every_script() {
    // The last two are in Adlam, the last script that has cases.
    let (text, options) =
        (read("Σσς Kk\u{212A} iIı 1 𞤡𞥃", Reading::Text), SearchOptions::new().ignore_case(true));
    let found = text.find(&patterns(&["ς", "k", "I", "ı", "1", "𞥃"]), &options).unwrap();
    let counts: Vec<_> = found.map(|found| found.unwrap().count(0).unwrap()).collect();
    assert_eq!(counts, [3, 3, 2, 1, 1, 2]);
}

#[test]
fn every_semilocal_query_agrees_with_the_plain_lcs() {
    let (text, pattern) = ("baabcbca", "abcaba");
    let ranges = |len| (0..=len).flat_map(move |start| (start..=len).map(move |end| start..end));
    let queries: Vec<_> = ranges(8).flat_map(|a| ranges(6).map(move |b| (a.clone(), b))).collect();
    let (collection, options) = (read(text, Reading::Bytes), SearchOptions::new());
    let saved = collection.to_bytes().unwrap();
    let scores = collection.semilocal(&patterns(&[pattern, pattern]), &queries, &options).unwrap();
    let scores: Vec<_> = scores.rows().map(Result::unwrap).collect();
    assert_eq!(scores.len(), 2 * queries.len());
    for (score, (a, b)) in scores.iter().zip(queries.iter().cycle()) {
        let mut row = vec![0; (b.end - b.start) as usize + 1];
        for x in text[a.start as usize..a.end as usize].bytes() {
            let above = row.clone();
            for (j, y) in pattern[b.start as usize..b.end as usize].bytes().enumerate() {
                row[j + 1] = (above[j] + u64::from(x == y)).max(above[j + 1]).max(row[j]);
            }
        }
        assert_eq!(
            (&score.text_range, &score.pattern_range, Some(&score.length)),
            (a, b, row.last())
        );
    }
    assert_eq!(collection.to_bytes().unwrap(), saved);
}

#[test]
fn a_saved_collection_remembers_how_it_was_read() {
    let (folder, log) = (tempdir().unwrap(), read("log in\nbuy\nlog out\n", Reading::Lines));
    let path = folder.path().join("saved");
    log.save(&path).unwrap();
    for again in [Collection::load(&path), Collection::open(&path)].map(Result::unwrap) {
        assert_eq!(
            (again.reading(), extract(&again, 0, 1..3)),
            (Reading::Lines, "buy\nlog out".into())
        );
        let options = SearchOptions::new().separator(Some(";"));
        let mut scores =
            again.prefixes(&patterns(&["buy;log out;log in"]), &options).unwrap().rows();
        assert_eq!(scores.next().unwrap().unwrap().length, 2);
    }
    let genomes = read(GENOMES, Reading::Fasta);
    assert_eq!(genomes.description(0).unwrap(), b"first");
    let one = genomes.select(|name| name == "three").unwrap();
    assert_eq!((one.document_count(), extract(&one, 0, 0..3)), (1, "CCT".into()));
    assert_fails(one.save(&path), "InvalidArgument", "leaves out documents");
}

#[test]
fn a_walk_goes_on_after_a_bad_file_and_a_pack_does_not() {
    let folder = tempdir().unwrap();
    for (name, contents) in
        [("a.fa", GENOMES), ("b.fa", ">b\nAC\n>c\nA!\n"), ("c.fq", "@d\nA\n+\nI"), ("d", "")]
    {
        write(&folder, name, contents);
    }
    let mut walk = Collection::walk([&folder], &ReadOptions::new()).unwrap();
    assert_fails(walk.next().unwrap(), "Format", "b.fa: line 4");
    let sizes: Vec<_> = walk.map(|next| next.unwrap().document_count()).collect();
    assert_eq!(sizes, [4, 1]);
    assert_fails(Collection::open(&folder), "Format", "b.fa: line 4");
    assert_fails(Collection::open(folder.path().join("missing")), "Io", "missing");
}

#[test]
fn a_pattern_file_is_read_as_the_collection_was() {
    let (folder, mut primers) = (tempdir().unwrap(), Patterns::new());
    primers.push("mine", "ATCAC").unwrap();
    primers.push_file(write(&folder, "table", "wild\tGATTACA\n"), &ReadOptions::new()).unwrap();
    for (reading, name) in [(Reading::Fasta, "wild"), (Reading::Bytes, "wild\tGATTACA")] {
        let results = read(GENOMES, reading).lcs(&primers, &SearchOptions::new()).unwrap().rows();
        assert_eq!(
            (results.pattern_count(), results.pattern_name(1).unwrap()),
            (2, name.as_bytes())
        );
    }
}

#[test]
fn notes_are_given_once_and_missing_tokens_wait_for_every_collection() {
    let given = Arc::new(Mutex::new(Vec::new()));
    let list = given.clone();
    let notes = Notes::new(move |note| list.lock().unwrap().push(note.clone()));
    let (folder, options) = (tempdir().unwrap(), SearchOptions::new().notes(notes.clone()));
    let path = write(&folder, "unnamed", ">one\nGATTACAGATT\n");
    Collection::pack([&path, &path], &ReadOptions::new().notes(notes.clone())).unwrap();
    for log in ["open", "close"] {
        rows(read(log, Reading::Words).find(&patterns(&["open clse close"]), &options));
    }
    notes.finish().unwrap();
    let given = given.lock().unwrap();
    let kinds: Vec<_> = given.iter().map(|note| note.kind).collect();
    assert_eq!(kinds, [NoteKind::OtherReading(Reading::Fasta), NoteKind::MissingTokens]);
    assert_eq!(given[1].message, "\"clse\" never occurs in the input");
}

#[test]
fn misuse_is_an_error() {
    let (genomes, options) = (read(GENOMES, Reading::Fasta), SearchOptions::new());
    let (list, reversed) = (patterns(&["GAT"]), Range { start: 2, end: 1 });
    assert_fails(genomes.document(3), "InvalidArgument", "document 3");
    for range in [0..12, reversed.clone()] {
        assert_fails(genomes.extract(0, range).map(drop), "InvalidArgument", "its 11 symbols");
    }
    assert_fails(
        genomes.semilocal(&list, &[(reversed, 0..1)], &options),
        "InvalidArgument",
        "2..1",
    );
    assert_fails(
        genomes.find(&list, &options.clone().separator(Some(""))),
        "InvalidArgument",
        "empty",
    );
    let found = genomes.find(&list, &options).unwrap().next().unwrap().unwrap();
    assert_fails(found.hits(3).next().unwrap(), "InvalidArgument", "document 3");
    let mut hit = found.hits(0).next().unwrap().unwrap();
    hit.strand = Reverse;
    assert_fails(found.alignment(&hit), "InvalidArgument", "not a hit");
}

#[test]
fn every_stage_can_be_cancelled() {
    let (folder, mut genomes) = (tempdir().unwrap(), read(GENOMES, Reading::Fasta));
    let path = write(&folder, "genomes.slp", genomes.to_bytes().unwrap());
    for stage in [Stage::Reading, Stage::Loading, Stage::Expanding, Stage::Compressing] {
        let options = ReadOptions::new().stage_progress(stage, cancel());
        assert_fails(Collection::pack([&path, &path], &options), "Cancelled", "");
    }
    let results = genomes.find(&patterns(&["A"]), &SearchOptions::new().progress(cancel()));
    assert_fails(results.unwrap().rows().next().unwrap(), "Cancelled", "");
    genomes.set_progress(cancel());
    assert_fails(genomes.save(&path), "Cancelled", "");
}

#[test]
#[cfg(unix)]
fn a_stalled_pipe_can_be_cancelled_under_any_reader() {
    let fastq = "@read\nGATTACA\n+\nIIIIIII\n".repeat(100).into_bytes();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    gzip.write_all(&fastq).unwrap();
    let (xz, zstd) = (liblzma::encode_all(&fastq[..], 1), zstd::encode_all(&fastq[..], 1));
    let starts = [gzip.finish().unwrap(), xz.unwrap(), zstd.unwrap(), fastq];
    // With `None` the pipe has no writer at all.
    for start in starts.into_iter().map(Some).chain([None]) {
        let folder = tempdir().unwrap();
        let pipe = stall::fifo(&folder.path().join("pipe.fq"));
        let _writer = start.map(|start| stall::write(&pipe, &start[..start.len() - 5]));
        let inputs = [pipe, write(&folder, "genomes.fa", GENOMES)];
        let options = ReadOptions::new().stage_progress(Stage::Reading, Some(stall::patience()));
        let mut walk = Collection::walk(inputs, &options).unwrap();
        let outcome = std::thread::spawn(move || (walk.next(), walk.next())).join().unwrap();
        assert!(matches!(outcome, (Some(Err(Error::Cancelled)), None)), "{outcome:?}");
    }
}

#[test]
fn documents_in_memory_take_any_reading() {
    for (reading, text, extracted) in [
        (Reading::Bytes, "a\r\nb", "a\r\nb"),
        (Reading::Text, "é\r\nb", "é\r\nb"),
        (Reading::Fasta, "ga t-\nta", "GATTA"),
        (Reading::Words, " a\nb ", "a b"),
        (Reading::Lines, "a b\n\n c", "a b\nc"),
        (Reading::Integers, "5,22 011", "5 22 11"),
        (Reading::Table, "a  b", "a b"),
    ] {
        let mut builder = CollectionBuilder::new(reading, &ReadOptions::new().ungap(true));
        builder.add_text("one", text).unwrap();
        let collection = builder.finish().unwrap();
        assert_eq!(extract(&collection, 0, 0..collection.length(0).unwrap()), extracted);
    }
    let mut builder = CollectionBuilder::new(Reading::Integers, &ReadOptions::new());
    builder.add_integers("b", &[5, 70_000]).unwrap();
    assert_fails(builder.add_tokens("bad", ["1", "x"]), "Format", "document bad: \"x\" is not");
    assert_fails(builder.add_tokens("bad", ["1\n"]), "InvalidArgument", "line feed");
    builder.add_tokens(b"\\x41\xF4", ["9"]).unwrap();
    builder.add_integers("b", &[]).unwrap();
    let saved = builder.finish().unwrap().to_bytes().unwrap();
    let numbers = Collection::new(Grammar::from_bytes(&saved).unwrap()).unwrap();
    assert_eq!(
        (extract(&numbers, 0, 0..2), extract(&numbers, 1, 0..1)),
        ("5 70000".into(), "9".into())
    );
    for (name, documents) in [(&b"b"[..], &[0, 2][..]), (b"\\x41\xF4", &[1]), (b"bad", &[])] {
        assert_eq!(numbers.documents_named(name).unwrap(), documents);
    }
    let mut bytes = CollectionBuilder::new(Reading::Bytes, &ReadOptions::new());
    assert_fails(
        bytes.add_integers("n", &[1]),
        "InvalidArgument",
        "bytes cannot be given as tokens",
    );
    assert_eq!(bytes.finish().unwrap().document_count(), 0);
}

fn labels(collection: &Collection) -> Vec<(Vec<u8>, Vec<u8>, String)> {
    let label = |index| {
        let text = extract(collection, index, 0..collection.length(index)?);
        Ok::<_, Error>((collection.file(index)?.to_vec(), collection.name(index)?.to_vec(), text))
    };
    (0..collection.document_count()).map(|index| label(index).unwrap()).collect()
}

#[test]
fn documents_remember_their_files() {
    let folder = tempdir().unwrap();
    let paths = [write(&folder, "a b\n.fa", GENOMES), write(&folder, "c.fa", ">one\nA\n")];
    let [a, c] = paths.each_ref().map(|path| path.as_os_str().as_encoded_bytes());
    for (reading, files) in [(Reading::Fasta, vec![a, a, a, c]), (Reading::Words, vec![a, c])] {
        let packed = Collection::pack(&paths, &ReadOptions::new().reading(reading)).unwrap();
        let saved = write(&folder, "saved.slp", packed.to_bytes().unwrap());
        let twice = Collection::pack([&saved, &saved], &ReadOptions::new()).unwrap();
        let found: Vec<_> = labels(&twice).into_iter().map(|label| label.0).collect();
        assert_eq!(found, files.repeat(2));
    }
    let old = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version1.slp");
    assert_eq!(Collection::open(old).unwrap().file(0).unwrap(), old.as_bytes());
}

#[test]
fn a_refused_document_leaves_no_trace() {
    let saved = |has_refusals| {
        let mut builder = CollectionBuilder::new(Reading::Words, &ReadOptions::new());
        builder.add_text("first", "open close").unwrap();
        if has_refusals {
            assert!(builder.add_tokens("bad token", ["secret", "two\nlines"]).is_err());
            let too_long = "x".repeat(Grammar::MAX_NAME_LEN + 1);
            assert!(builder.add_text(&too_long, "private words").is_err());
            assert!(builder.add_integers(&too_long, &[1234]).is_err());
        }
        builder.add_text("last", "open read").unwrap();
        builder.finish().unwrap().to_bytes().unwrap()
    };
    assert_eq!(saved(true), saved(false));
}

#[test]
fn shards_hold_every_record_once() {
    let (folder, options) = (tempdir().unwrap(), ReadOptions::new());
    let text = format!("\u{FEFF}# a > b\n\n{GENOMES}>a>b\n>last\nAC").replace('\n', "\r\n");
    let path = write(&folder, "a.fa", &text);
    write(&folder, "b.fq", "@d\nA\n+\n>\n@e\nA\n+\n>\n");
    let whole = labels(&Collection::open(&folder).unwrap());
    for len in 0..=text.len() as u64 {
        let shards = Collection::shards([&folder], Some(len), &options).unwrap();
        let read = |shard: &Input| {
            let again = Input::from(shard.path().unwrap()).with_range(shard.range());
            labels(&Collection::open(again).unwrap())
        };
        assert_eq!(shards.iter().flat_map(read).collect::<Vec<_>>(), whole, "{len}");
        assert!(len > 1 || shards.len() == 6);
    }
    assert_eq!(Collection::shards([&path], None, &options).unwrap()[0].range(), None);
}

#[test]
fn files_of_both_alphabets_can_be_searched_apart() {
    let (folder, kinds) = (tempdir().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let paths = [write(&folder, "r.fa", ">r\nGAU\n>s\nA\n"), write(&folder, "p.fa", ">p\nMEGAU\n")];
    let (mixed, list) = (Collection::pack(paths, &ReadOptions::new()).unwrap(), kinds.clone());
    let options =
        SearchOptions::new().notes(Notes::new(move |note| list.lock().unwrap().push(note.kind)));
    let describe = |part: &Collection| {
        let matches = rows(part.find(&patterns(&["GAT"]), &options)).len();
        (part.alphabet().unwrap().unwrap(), part.document_count(), matches)
    };
    let parts = Vec::from_iter(mixed.split_by_alphabet().unwrap().iter().map(describe));
    assert_eq!(parts, [(Alphabet::Dna, 2, 1), (Alphabet::Protein, 1, 0)]);
    assert_eq!(describe(&mixed), (Alphabet::Protein, 3, 1));
    assert_eq!(*kinds.lock().unwrap(), []);
    mixed.pattern("GAT", &options).unwrap();
    assert_eq!(*kinds.lock().unwrap(), [NoteKind::MixedAlphabets]);
}

#[test]
fn a_pattern_of_tokens_is_not_split_again() {
    let (mut list, options) = (Patterns::new(), SearchOptions::new().separator(Some(",")));
    list.push_tokens("visit", ["log in", "1,2", "7"]).unwrap();
    let mut builder = CollectionBuilder::new(Reading::Words, &ReadOptions::new());
    builder.add_integers("numbers", &[7]).unwrap();
    builder.add_tokens("events", ["log", "log in", "1,2", "7"]).unwrap();
    let scores = builder.finish().unwrap().lcs(&list, &options).unwrap().rows();
    assert_eq!(Vec::from_iter(scores.map(|score| score.unwrap().length)), [1, 3]);
    let letters = read("log in", Reading::Bytes).find(&list, &SearchOptions::new());
    assert_fails(
        letters.and_then(|results| results.rows().next().unwrap()),
        "InvalidArgument",
        "a list of tokens",
    );
}
