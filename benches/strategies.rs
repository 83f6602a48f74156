//! Each strategy and filter against its absence, on the work that suits it best.

mod common;

use common::testing::searches::{Answer, Search};
use common::{ABSENT, Bench, Split, Table, Text, documents, duration, ratio};
use fastrand::Rng;
use slp_subseq::{Costs, Grammar, Matcher, Rule};

/// How many matches of each text are compared, beside their number.
const MATCHES_COMPARED: usize = 1000;

struct Workload<'a> {
    name: String,
    grammar: &'a Grammar,
    texts: &'a [Rule],
    search: Search,
    pattern: Vec<u8>,
    is_first_query: bool,
}

impl<'a> Workload<'a> {
    fn new(text: &'a Text, search: Search, pattern: &[u8]) -> Self {
        let bound = match search {
            Search::Approximate(Costs::LEVENSHTEIN, k) => format!(", k = {k}"),
            Search::Approximate(_, k) => format!(", {k} substitutions"),
            _ => String::new(),
        };
        Self {
            name: format!("{}, n = {}{bound}", text.name, pattern.len()),
            grammar: &text.grammar,
            texts: std::slice::from_ref(&text.root),
            search,
            pattern: pattern.to_vec(),
            is_first_query: matches!(search, Search::Prefixes | Search::Lcs),
        }
    }

    fn noting(self, note: &str) -> Self {
        Self { name: format!("{}, {note}", self.name), ..self }
    }

    fn first_query(self) -> Self {
        Self { is_first_query: true, ..self.noting("first query") }
    }

    fn in_documents(self, texts: &'a [Rule]) -> Self {
        Self { texts, ..self.noting(&format!("{} documents", texts.len())) }
    }

    /// Changes the middle of the pattern, so that no text contains it.
    fn with_absent_symbol(mut self) -> Self {
        let middle = self.pattern.len() / 2;
        self.pattern[middle] = ABSENT;
        self.noting("one symbol absent")
    }

    fn run(&self, matcher: &mut Matcher, switches: &str) -> Answer {
        if self.is_first_query {
            *matcher = Matcher::new(self.grammar);
        }
        matcher.set_strategies(switches).unwrap();
        matcher.set_pattern_bytes(&self.pattern).unwrap();
        self.search.run(matcher, self.texts).unwrap()
    }

    /// Adds the row of `name`. It has no gain unless the automatic choice uses it for this work.
    fn compare(&self, bench: &mut Bench, table: &mut Table, name: &str) {
        let [with, without] = [String::new(), format!("no-{name}")].map(|switches| {
            let mut matcher = Matcher::new(self.grammar);
            let label = format!("{name} {} {switches}", self.name);
            let mut answer = None;
            let seconds = bench.time(&label, || answer = Some(self.run(&mut matcher, &switches)));
            let used = matcher.explanation().unwrap();
            let used: Vec<_> = [used.strategy()].into_iter().chain(used.filters()).collect();
            (seconds, used, answer.unwrap().digest(MATCHES_COMPARED))
        });
        assert!(with.2 == without.2, "{}: the answer depends on {name}", self.name);
        table.row(&[
            format!("`{name}`"),
            self.name.clone(),
            duration(with.0),
            duration(without.0),
            if with.1.contains(&name) { ratio(without.0 / with.0) } else { "not chosen".into() },
            without.1.join(" + "),
        ]);
    }
}

/// The texts that the tables share.
struct Texts {
    ncov418: Split,
    cov: Text,
    commonmark: Split,
    psl100: Split,
    dense: Text,
    tandem_repeat: Text,
    form_letters: (Text, Vec<Rule>),
}

type Rows<'a> = Vec<(&'static str, Workload<'a>)>;

fn excerpt(text: &Text, search: Search, n: usize) -> Workload<'_> {
    Workload::new(text, search, text.excerpt(&mut Rng::with_seed(n as u64), n))
}

fn windows(texts: &Texts) -> Rows<'_> {
    let on = |text, n| {
        Workload::new(text, Search::MinimalWindows(4 * n as u64), &Text::thinned_excerpt(text, n))
    };
    vec![
        ("packed", on(&texts.cov, 16).first_query()),
        ("packed", on(&texts.cov, 60)),
        ("lanes", on(&texts.cov, 4)),
        ("lanes", on(&texts.psl100.text, 4)),
        ("tables", on(&texts.cov, 255)),
        ("prefilter", on(&texts.commonmark.text, 64)),
        ("prefilter", on(&texts.psl100.text, 255)),
        ("descent", on(&texts.ncov418.text, 1000)),
        ("descent", on(&texts.cov, 10_000)),
        ("lane-scan", on(&texts.dense, 16).first_query()),
        ("expand", on(&texts.dense, 64).first_query()),
        ("expand", on(&texts.dense, 255).first_query()),
    ]
}

/// A tandem repeat of a million bases, in which about one base in 5,000 is changed.
fn tandem_repeat() -> Text {
    let mut rng = Rng::with_seed(6);
    let mut bases: Vec<_> = b"TTAGGG".iter().copied().cycle().take(1_000_000).collect();
    (0..200).for_each(|_| bases[rng.usize(..1_000_000)] = b'C');
    let mut grammar = Grammar::new();
    let root = grammar.add_bytes(&bases).unwrap();
    Text::new("tandem repeat", grammar, root)
}

fn approximate(texts: &Texts) -> Rows<'_> {
    let on = |text, n, k| excerpt(text, Search::Approximate(Costs::LEVENSHTEIN, k), n);
    let without_gaps =
        |text, n, k| excerpt(text, Search::Approximate(Costs::SUBSTITUTIONS_ONLY, k), n);
    vec![
        ("contexts", on(&texts.cov, 24, 3)),
        ("prefilter", on(&texts.cov, 24, 2).first_query()),
        ("prefilter", on(&texts.psl100.text, 24, 2).first_query()),
        ("expand", on(&texts.dense, 23, 6).first_query()),
        ("seeds", on(&texts.cov, 20, 1)),
        ("seeds", on(&texts.psl100.text, 150, 10)),
        ("q-grams", on(&texts.cov, 1000, 10)),
        ("q-grams", on(&texts.psl100.text, 1000, 30)),
        ("myers-lanes", on(&texts.cov, 23, 6)),
        ("myers-lanes", on(&texts.cov, 100, 20)),
        ("mismatches", without_gaps(&texts.cov, 20, 3)),
        ("mismatches", without_gaps(&texts.cov, 23, 6)),
        ("periods", on(&texts.tandem_repeat, 1000, 3)),
        ("periods", on(&texts.tandem_repeat, 30_000, 3)),
    ]
}

fn prefixes(texts: &Texts) -> Rows<'_> {
    vec![
        ("descent", excerpt(&texts.dense, Search::Prefixes, 16)),
        ("letter-sets", excerpt(&texts.psl100.text, Search::Prefixes, 1024).with_absent_symbol()),
    ]
}

/// A thousand documents, each a heading of its own and then the same 200 kB of prose.
fn form_letters() -> (Text, Vec<Rule>) {
    let (mut grammar, mut prose) = (Grammar::new(), Vec::new());
    documents::prose(200_000)(&mut prose);
    let body = grammar.add_bytes(&prose).unwrap();
    let add = |number| {
        let heading = grammar.add_bytes(format!("{number}. ").as_bytes()).unwrap();
        grammar.add_concat(heading, body).unwrap()
    };
    let letters = (0..1000).map(add).collect();
    (Text::new("form letters", grammar, body), letters)
}

fn lcs(texts: &Texts) -> Rows<'_> {
    let on = |text, n| excerpt(text, Search::Lcs, n);
    let Texts { ncov418: genomes, commonmark, psl100, form_letters, .. } = texts;
    let genome = Workload::new(&genomes.text, Search::Lcs, genomes.documents().next().unwrap());
    vec![
        ("descent", on(&texts.cov, 100_000)),
        ("expand", on(&texts.dense, 256)),
        ("letter-sets", on(&psl100.text, 1024).with_absent_symbol()),
        ("seaweed", on(&form_letters.0, 1024).with_absent_symbol().in_documents(&form_letters.1)),
        ("band", genome.in_documents(&genomes.rules[..20])),
        ("checkpoints", reversed(commonmark, 1024)),
        ("checkpoints", reversed(psl100, 1024)),
    ]
}

/// LCS scores of every document, for a pattern that they do not simply contain.
fn reversed(split: &Split, n: usize) -> Workload<'_> {
    let pattern = split.reversed_excerpt(&mut Rng::with_seed(n as u64), n);
    Workload::new(&split.text, Search::Lcs, &pattern).noting("reversed").in_documents(&split.rules)
}

fn main() {
    let texts = Texts {
        ncov418: Split::new("ncov418"),
        cov: Text::named("cov"),
        commonmark: Split::new("commonmark"),
        psl100: Split::new("psl100"),
        dense: Text::barely_compressible(1 << 21),
        tandem_repeat: tandem_repeat(),
        form_letters: form_letters(),
    };
    let mut bench = Bench::new();
    for (key, rows) in [
        ("strategies-windows", windows(&texts)),
        ("strategies-approximate", approximate(&texts)),
        ("strategies-prefixes", prefixes(&texts)),
        ("strategies-lcs", lcs(&texts)),
    ] {
        let columns = ["name", "work", "with", "without", "gain", "what runs instead"];
        bench.table(key, &columns, |bench, table| {
            rows.iter().for_each(|(name, workload)| workload.compare(bench, table, name));
        });
    }
}
