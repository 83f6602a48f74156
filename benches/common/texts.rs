//! The texts that the benchmarks search: real ones, or made-up ones of the same kind.

use super::{documents, testing};
use fastrand::Rng;
use slp_subseq::{Compressor, Grammar, RepairDialect, Rule};
use std::ops::Range;

pub const TEXTS: [&str; 4] = ["ncov418", "cov", "commonmark", "psl100"];
/// A byte that none of the texts holds.
pub const ABSENT: u8 = 1;

/// The name of one of [`TEXTS`], and its FASTA records or its versions. Without the real texts it is a
/// made-up collection of about the same size.
pub fn named_documents(name: &str) -> (String, Vec<Vec<u8>>) {
    let Some(dir) = testing::optional_data_dir() else {
        type Advance = Box<dyn FnMut(&mut Vec<u8>)>;
        let (kind, count, mut advance): (_, _, Advance) = match name {
            "ncov418" => ("genomes", 400, Box::new(documents::genomes(30_000, 2))),
            "cov" => ("genomes", 1000, Box::new(documents::genomes(30_000, 3))),
            "commonmark" => ("versions", 350, Box::new(documents::versions())),
            _ => ("versions", 500, Box::new(documents::versions())),
        };
        let mut document = Vec::new();
        let next = |_| {
            advance(&mut document);
            document.clone()
        };
        return (format!("{count} made-up {kind}"), (0..count).map(next).collect());
    };
    let plain = Text::by_repair(name).plain;
    let lengths: Vec<usize> = match std::fs::read_to_string(dir.join(format!("{name}.lengths"))) {
        Ok(lines) => lines.lines().map(|line| line.parse().unwrap()).collect(),
        Err(_) => plain[1..].split(|&byte| byte == b'>').map(|it| it.len() + 1).collect(),
    };
    let mut rest = &plain[..];
    (name.into(), lengths.into_iter().map(|len| rest.split_off(..len).unwrap().to_vec()).collect())
}

/// A text as a grammar and expanded.
pub struct Text {
    pub name: String,
    pub grammar: Grammar,
    pub root: Rule,
    pub plain: Vec<u8>,
}

impl Text {
    pub fn new(name: &str, grammar: Grammar, root: Rule) -> Self {
        let mut plain = vec![0; grammar.length(root).unwrap() as usize];
        grammar.extract_bytes(root, 0, &mut plain).unwrap();
        Self { name: name.to_owned(), grammar, root, plain }
    }

    pub fn compressed(name: &str, plain: Vec<u8>) -> Self {
        let mut grammar = Grammar::new();
        let root = grammar.add_bytes(&plain).unwrap();
        Self { name: name.to_owned(), grammar, root, plain }
    }

    /// One of [`TEXTS`], from our own compressor.
    pub fn named(name: &str) -> Self {
        let (name, documents) = named_documents(name);
        Self::compressed(&name, documents.concat())
    }

    /// One of [`TEXTS`], with the grammar that Re-Pair gave it.
    pub fn by_repair(name: &str) -> Self {
        let dir = testing::optional_data_dir().expect("there are real texts");
        let (rules, sequence) = (dir.join(format!("{name}.R")), dir.join(format!("{name}.C")));
        let mut grammar = Grammar::new();
        let root = grammar.import_repair(rules, sequence, RepairDialect::Char).unwrap();
        Self::new(name, grammar, root)
    }

    /// Random DNA with about four symbols a rule: a balanced tree over random 4-mers.
    pub fn barely_compressible(len: usize) -> Self {
        let (mut grammar, mut rng) = (Grammar::new(), Rng::with_seed(4));
        let mut words: Vec<_> =
            b"ACGT".iter().map(|&base| grammar.add_terminal(base.into()).unwrap()).collect();
        for _ in 0..2 {
            let pairs = words.iter().flat_map(|&a| words.iter().map(move |&b| (a, b)));
            words = pairs.map(|(a, b)| grammar.add_concat(a, b).unwrap()).collect();
        }
        let sequence: Vec<_> = (0..len / 4).map(|_| words[rng.usize(..words.len())]).collect();
        let root = grammar.add_sequence(&sequence).unwrap();
        Self::new("random DNA", grammar, root)
    }

    /// Every second symbol of a random excerpt: the pattern of the window benchmarks.
    pub fn thinned_excerpt(&self, n: usize) -> Vec<u8> {
        self.thinned_excerpts(n).next().unwrap()
    }

    pub fn thinned_excerpts(&self, n: usize) -> impl Iterator<Item = Vec<u8>> {
        let mut rng = Rng::with_seed(n as u64);
        std::iter::repeat_with(move || {
            self.excerpt(&mut rng, 2 * n).iter().step_by(2).copied().collect()
        })
    }

    pub fn excerpt(&self, rng: &mut Rng, len: usize) -> &[u8] {
        &self.plain[rng.usize(..=self.plain.len() - len)..][..len]
    }
}

/// One of [`TEXTS`], packed as its documents. The root of `text` joins them all.
pub struct Split {
    pub text: Text,
    ranges: Vec<Range<usize>>,
    pub rules: Vec<Rule>,
}

impl Split {
    pub fn new(name: &str) -> Self {
        let ((name, documents), mut compressor, mut grammar) =
            (named_documents(name), Compressor::new(), Grammar::new());
        for document in &documents {
            compressor.write_bytes(document).and_then(|()| compressor.end_document("")).unwrap();
        }
        compressor.finish(&mut grammar).unwrap();
        let rules = Vec::from_iter(grammar.documents().map(|document| document.rule));
        let range =
            |end: &mut usize, text: &Vec<u8>| Some(std::mem::replace(end, *end + text.len())..*end);
        let (root, ranges) =
            (grammar.add_sequence(&rules).unwrap(), documents.iter().scan(0, range).collect());
        Self { text: Text { name, grammar, root, plain: documents.concat() }, ranges, rules }
    }

    pub fn documents(&self) -> impl Iterator<Item = &[u8]> {
        self.ranges.iter().map(|range| &self.text.plain[range.clone()])
    }

    pub fn reversed_excerpt(&self, rng: &mut Rng, len: usize) -> Vec<u8> {
        self.text.excerpt(rng, len).iter().rev().copied().collect()
    }
}
