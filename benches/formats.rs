//! The size of `.slp` files, and how fast they are saved and loaded.

mod common;

use common::{Bench, TEXTS, Table, Text, rounded};
use slp_subseq::{Grammar, Rule};

const COLUMNS: [&str; 7] =
    ["text", "grammar", "rules", "bytes", "bytes a rule", "load, M rules/s", "encode, M rules/s"];

fn main() {
    Bench::new().table("file", &COLUMNS, |bench, table| {
        for name in TEXTS {
            let text = Text::named(name);
            measure(bench, table, [&text.name, "ours"], &text.grammar, text.root);
        }
        let text = Text::barely_compressible(40_000_000);
        measure(bench, table, [&text.name, "tree of 4-mers"], &text.grammar, text.root);
    });
}

fn measure(
    bench: &mut Bench,
    table: &mut Table,
    [text, maker]: [&str; 2],
    grammar: &Grammar,
    root: Rule,
) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("text.slp");
    grammar.save(&path).unwrap();
    let loaded = Grammar::load(&path).unwrap();
    assert_eq!(loaded.length(root).unwrap(), grammar.length(root).unwrap());
    assert!(loaded.to_bytes().unwrap() == std::fs::read(&path).unwrap());

    let (rules, bytes) = (grammar.rule_count() as f64, path.metadata().unwrap().len() as f64);
    let load = bench.time(&format!("load/{text}/{maker}"), || Grammar::load(&path).unwrap());
    let encode = bench.time(&format!("encode/{text}/{maker}"), || grammar.to_bytes().unwrap());
    table.row(&[
        text,
        maker,
        &rules.to_string(),
        &bytes.to_string(),
        &format!("{:.2}", bytes / rules),
        &rounded(rules / load / 1e6),
        &rounded(rules / encode / 1e6),
    ]);
}
