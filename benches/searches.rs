//! A criterion case for each search, on made-up texts. A saved baseline shows whether a change slows
//! any of them; see "Show that a change slows nothing" in `CONTRIBUTING.md`.
//!
//! A case repeats its search on one matcher or collection, so it finds the indexes built. The cases
//! named `first` build them every time.

#[expect(dead_code, reason = "the searches need only some of the generators")]
#[path = "common/documents.rs"]
mod documents;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, SamplingMode};
use fastrand::Rng;
use slp_subseq::{
    Collection, Compressor, Found, Grammar, MatchKind, Matcher, Matches, Pattern, PatternSet,
    Patterns, Report, Result, Results, Rule, SearchOptions,
};
use std::cell::RefCell;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

const PROBE_LEN: usize = 24;
const PANEL_SIZE: usize = 200;
const EPISODE_LEN: usize = 4;
const EPISODE_COUNT: usize = 20;
const AMPLICON_LEN: usize = 400;
const AMPLICON_COUNT: usize = 30;
const READ_LEN: usize = 100;
const RARE_PROBE_COUNT: usize = 1000;

/// Made-up documents, both compressed and plain.
struct Corpus {
    documents: Vec<Vec<u8>>,
    grammar: Grammar,
    texts: Vec<Rule>,
}

impl Corpus {
    /// `advance` turns each document into the next.
    fn new(count: usize, mut advance: impl FnMut(&mut Vec<u8>)) -> Self {
        let mut document = Vec::new();
        let mut documents = Vec::new();
        for _ in 0..count {
            advance(&mut document);
            documents.push(document.clone());
        }
        let grammar = compress(&documents).unwrap();
        let texts = grammar.documents().map(|document| document.rule).collect();
        Self { documents, grammar, texts }
    }

    /// Excerpts of random documents. Every run gives the same ones.
    fn excerpts(&self, len: usize) -> impl Iterator<Item = &[u8]> {
        let mut rng = Rng::with_seed(len as u64);
        let excerpt = move || {
            let document = &self.documents[rng.usize(..self.documents.len())];
            let start = rng.usize(..=document.len().saturating_sub(len));
            document.get(start..start + len)
        };
        std::iter::repeat_with(excerpt).flatten()
    }

    fn excerpt(&self, len: usize) -> Vec<u8> {
        self.excerpts(len).next().unwrap().to_vec()
    }

    /// Every second symbol of each excerpt, so that the texts hold it as a subsequence.
    fn episodes(&self, len: usize) -> impl Iterator<Item = Vec<u8>> {
        self.excerpts(2 * len).map(|excerpt| excerpt.iter().step_by(2).copied().collect())
    }

    fn episode(&self, len: usize) -> Vec<u8> {
        self.episodes(len).next().unwrap()
    }

    fn matcher(&self, pattern: &[u8]) -> Matcher {
        let mut matcher = Matcher::new(&self.grammar);
        matcher.set_pattern_bytes(pattern).unwrap();
        matcher
    }

    fn collection(&self) -> Collection {
        Collection::new(compress(&self.documents).unwrap()).unwrap()
    }
}

fn compress(documents: &[Vec<u8>]) -> Result<Grammar> {
    let mut compressor = Compressor::new();
    for (number, document) in documents.iter().enumerate() {
        compressor.write_bytes(document)?;
        compressor.end_document(&number.to_string())?;
    }
    let mut grammar = Grammar::new();
    compressor.finish(&mut grammar)?;
    Ok(grammar)
}

/// The cases whose names start with one word.
struct Cases<'a>(BenchmarkGroup<'a, WallTime>);

impl<'a> Cases<'a> {
    fn new(criterion: &'a mut Criterion, name: &str) -> Self {
        let mut group = criterion.benchmark_group(name);
        // Criterion's other mode needs hundreds of runs, and some searches take tens of milliseconds.
        group.sampling_mode(SamplingMode::Flat);
        Self(group)
    }

    fn add<T>(&mut self, name: &str, search: impl Fn() -> Result<T>) {
        self.0.bench_function(name, |bencher| bencher.iter(|| search().unwrap()));
    }

    /// A case whose search gets a new value from `prepare` every time, which is not timed.
    fn add_first<S, T>(
        &mut self,
        name: &str,
        prepare: impl Fn() -> S,
        search: impl Fn(&S) -> Result<T>,
    ) {
        self.0.bench_function(name, |bencher| {
            bencher.iter_batched_ref(&prepare, |new| search(new).unwrap(), BatchSize::PerIteration)
        });
    }
}

/// Reads every item, and returns their number. A case that finds nothing would measure little.
fn drain<T>(items: impl Iterator<Item = Result<T>>) -> Result<usize> {
    let mut count = 0;
    for item in items {
        black_box(item?);
        count += 1;
    }
    assert!(count > 0, "the search found nothing");
    Ok(count)
}

fn list(matches: Matches) -> Result<usize> {
    drain((0..matches.text_count()).flat_map(|text| matches.iter(text)))
}

fn rows(results: Results<Found>) -> Result<usize> {
    drain(results.rows())
}

fn subsequence_scores(criterion: &mut Criterion, genomes: &Corpus, versions: &Corpus) {
    let mut cases = Cases::new(criterion, "matcher");
    let mut passage = versions.excerpt(1000);
    passage.reverse();
    let matcher = versions.matcher(&passage);
    cases.add("prefixes", || matcher.prefixes(&versions.texts));

    let mut bases = genomes.excerpt(10_000);
    bases.reverse();
    let matcher = genomes.matcher(&bases);
    cases.add("lcs", || matcher.lcs(&genomes.texts[..4]));

    let matcher = versions.matcher(&passage);
    cases.add("semilocal", || matcher.semilocal(versions.texts[0]));
}

fn windows(criterion: &mut Criterion, versions: &Corpus, sessions: &Corpus) {
    let mut cases = Cases::new(criterion, "matcher");
    let texts = &versions.texts;
    let episode = versions.episode(8);
    let matcher = versions.matcher(&episode);
    cases.add("minimal_windows", || list(matcher.minimal_windows(texts, 32)?));
    cases.add("fixed_windows", || list(matcher.fixed_windows(texts, 32)?));
    cases.add_first(
        "minimal_windows_first",
        || versions.matcher(&episode),
        |matcher| matcher.minimal_windows(texts, 32),
    );

    let texts = &sessions.texts;
    let episode = sessions.episode(EPISODE_LEN);
    let mut matcher = sessions.matcher(&episode);
    cases.add("counts", || matcher.counts(texts, MatchKind::MinimalWindows, 20));

    let episodes = PatternSet::from_bytes(sessions.episodes(EPISODE_LEN).take(EPISODE_COUNT));
    let episodes = Arc::new(episodes.unwrap());
    cases.add("set_of_windows", || {
        matcher.search_set(episodes.clone(), texts, MatchKind::MinimalWindows, 20)
    });

    matcher.set_pattern(Pattern::from_bytes(&episode).unwrap().with_max_gap(3).unwrap());
    cases.add("gapped", || list(matcher.gapped(texts)?));
}

fn approximate_matches(criterion: &mut Criterion, genomes: &Corpus) {
    let mut cases = Cases::new(criterion, "matcher");
    let texts = &genomes.texts;
    let probe = genomes.excerpt(PROBE_LEN);
    let matcher = genomes.matcher(&probe);
    cases.add("approximate", || list(matcher.approximate(texts, 4)?));
    cases.add("sites", || list(matcher.approximate_sites(texts, 2)?));
    cases.add_first(
        "sites_first",
        || genomes.matcher(&probe),
        |matcher| matcher.approximate_sites(texts, 2),
    );

    let panel = PatternSet::from_bytes(genomes.excerpts(PROBE_LEN).take(PANEL_SIZE));
    let panel = Arc::new(panel.unwrap());
    let search = |matcher: &Matcher| matcher.search_set(panel.clone(), texts, MatchKind::Sites, 2);
    cases.add("set_of_sites", || search(&matcher));
    cases.add_first("set_of_sites_first", || genomes.matcher(&probe), search);
}

fn primer_pairs(genomes: &Corpus) -> Result<Patterns> {
    let complement = |base: &u8| match base {
        b'A' => b'T',
        b'C' => b'G',
        b'G' => b'C',
        _ => b'A',
    };
    let mut primers = Patterns::new();
    for (number, product) in genomes.excerpts(AMPLICON_LEN).take(AMPLICON_COUNT).enumerate() {
        let right: Vec<u8> = product.iter().rev().take(PROBE_LEN).map(complement).collect();
        primers.push(format!("{number}_LEFT"), &product[..PROBE_LEN])?;
        primers.push(format!("{number}_RIGHT"), right)?;
    }
    Ok(primers)
}

fn reports_on_genomes(criterion: &mut Criterion, genomes: &Corpus) {
    let mut cases = Cases::new(criterion, "genomes");
    let collection = genomes.collection();
    let options = SearchOptions::new().max_edits(2).both_strands(true);

    let probe = Patterns::of([genomes.excerpt(PROBE_LEN)]).unwrap();
    cases.add("rows_of_one", || rows(collection.find(&probe, &options)?));

    let panel = Patterns::of(genomes.excerpts(PROBE_LEN).take(PANEL_SIZE)).unwrap();
    let find = || collection.find(&panel, &options);
    cases.add("rows", || rows(find()?));
    cases.add("counts", || drain(find()?.counts()));
    cases.add("least_edits", || drain(find()?.least_edits()));
    cases.add("summary", || find()?.summary());
    cases.add("variants", || find()?.variants());

    let few = Patterns::of(genomes.excerpts(PROBE_LEN).take(10)).unwrap();
    let best = SearchOptions::new().report(Report::Best).both_strands(true);
    cases.add("best", || rows(collection.find(&few, &best)?));

    let primers = primer_pairs(genomes).unwrap();
    let options = SearchOptions::new().max_edits(2);
    cases.add("amplicons", || rows(collection.amplicons(&primers, 1000, &options)?));

    let passage = Patterns::of([genomes.excerpt(200)]).unwrap();
    cases.add("lcs", || drain(collection.lcs(&passage, &SearchOptions::new())?.rows()));
}

fn reports_on_sessions(criterion: &mut Criterion, sessions: &Corpus) {
    let mut cases = Cases::new(criterion, "sessions");
    let collection = sessions.collection();
    let episodes = Patterns::of(sessions.episodes(EPISODE_LEN).take(EPISODE_COUNT)).unwrap();
    let windows = || collection.minimal_windows(&episodes, 20, &SearchOptions::new());
    cases.add("rows", || rows(windows()?));
    cases.add("counts", || drain(windows()?.counts()));
    cases.add("summary", || windows()?.summary());
}

/// Draws `count` documents of `collection`, and other ones at each call.
fn drawer(collection: &Collection, count: usize) -> impl Fn() -> Vec<usize> {
    let rng = RefCell::new(Rng::with_seed(1));
    let documents = 0..collection.document_count();
    move || {
        let mut drawn = rng.borrow_mut().choose_multiple(documents.clone(), count);
        drawn.sort_unstable();
        drawn
    }
}

/// One search of all the documents, and of a new subset each time.
fn subsets<T>(
    criterion: &mut Criterion,
    name: &str,
    collection: &Collection,
    search: impl Fn(&Collection) -> Result<T>,
) {
    let mut cases = Cases::new(criterion, name);
    cases.add("all", || search(collection));

    let search_subset = |indices: &Vec<usize>| search(&collection.subset(indices)?);
    let draw_half = drawer(collection, collection.document_count() / 2);
    let draw_ten = drawer(collection, 10);
    cases.add_first("half", &draw_half, search_subset);
    cases.add_first("3%", drawer(collection, collection.document_count() / 33), search_subset);
    cases.add_first("ten", &draw_ten, search_subset);

    let draw_names = || Vec::from_iter(draw_half().iter().map(usize::to_string));
    cases.add_first("half_by_name", draw_names, |names| {
        let mut indices = Vec::new();
        for name in names {
            indices.extend(collection.documents_named(name)?);
        }
        search_subset(&indices)
    });

    let search_small_ones = || (0..6).for_each(|_| drop(search_subset(&draw_ten())));
    cases.add_first("all_after_small_ones", search_small_ones, |()| search(collection));
}

fn subsets_of_sessions(criterion: &mut Criterion, sessions: &Corpus) {
    let collection = sessions.collection();
    for count in [1, EPISODE_COUNT] {
        let episodes = Patterns::of(sessions.episodes(EPISODE_LEN).take(count)).unwrap();
        subsets(criterion, &format!("subsets/episodes_{count}"), &collection, |part| {
            part.minimal_windows(&episodes, 20, &SearchOptions::new())?.summary()
        });
    }
}

fn subsets_of_genomes(criterion: &mut Criterion, genomes: &Corpus) {
    let collection = genomes.collection();
    let options = SearchOptions::new().max_edits(2).both_strands(true);
    for count in [1, PANEL_SIZE] {
        let probes = Patterns::of(genomes.excerpts(PROBE_LEN).take(count)).unwrap();
        subsets(criterion, &format!("subsets/probes_{count}"), &collection, |part| {
            part.find(&probes, &options)?.summary()
        });
    }
}

/// Each probe is in one read of many, so its rows should cost about as much as its totals.
fn rare_matches(criterion: &mut Criterion) {
    let mut rng = Rng::with_seed(1);
    let reads = Corpus::new(50_000, |read| {
        *read = (0..READ_LEN).map(|_| b"ACGT"[rng.usize(..4)]).collect();
    });
    let collection = reads.collection();
    let probes = Patterns::of(reads.excerpts(PROBE_LEN).take(RARE_PROBE_COUNT)).unwrap();
    let options = SearchOptions::new().max_edits(1).both_strands(true);
    let find = || collection.find(&probes, &options);
    let mut cases = Cases::new(criterion, "reads");
    cases.add("summary", || find()?.summary());
    cases.add("rows", || rows(find()?));
    cases.add("documents", || drain(find()?.matching_documents()));
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(700))
        .measurement_time(Duration::from_secs(3))
        .noise_threshold(0.03)
        .configure_from_args();
    let genomes = Corpus::new(500, documents::genomes(30_000, 3));
    let versions = Corpus::new(100, documents::versions());
    let sessions = Corpus::new(10_000, documents::sessions());

    subsequence_scores(&mut criterion, &genomes, &versions);
    windows(&mut criterion, &versions, &sessions);
    approximate_matches(&mut criterion, &genomes);
    reports_on_genomes(&mut criterion, &genomes);
    reports_on_sessions(&mut criterion, &sessions);
    subsets_of_sessions(&mut criterion, &sessions);
    subsets_of_genomes(&mut criterion, &genomes);
    rare_matches(&mut criterion);
    criterion.final_summary();
}
