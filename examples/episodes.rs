//! Finds "open, write, close within five events" in a log of seven billion events.
//!
//! Run it with `cargo run --example episodes`.

use slp_subseq::{Grammar, Matcher, Pattern, Result, Symbol};

const OPEN: Symbol = 0;
const READ: Symbol = 1;
const WRITE: Symbol = 2;
const CLOSE: Symbol = 3;

fn main() -> Result<()> {
    let mut grammar = Grammar::new();
    let routine = grammar.add_symbols(&[OPEN, READ, CLOSE, OPEN, READ, WRITE, CLOSE])?;
    let log = grammar.add_repeat(routine, 1_000_000_000)?;

    let mut matcher = Matcher::new(&grammar);
    matcher.set_pattern(Pattern::from_symbols(&[OPEN, WRITE, CLOSE])?);
    let found = matcher.minimal_windows(&[log], 5)?;

    println!("{} episodes", found.count(0)?);
    for episode in found.iter(0).take(3) {
        let episode = episode?;
        println!("events {:?}", matcher.positions(log, episode.start..episode.end)?);
    }
    Ok(())
}
