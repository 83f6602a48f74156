//! Writes `shop.slp`, the made-up log of the README: trillions of events in under 2 kB.
//!
//! Run it with `cargo run --example shop`.

use slp_subseq::{Grammar, Result, Rule, Symbol};

/// A symbol is the number of its word here.
const EVENTS: [&str; 6] = ["login", "view", "add", "pay", "error", "logout"];
const SESSIONS: [&[Symbol]; 6] = [
    &[0, 1, 1, 5],
    &[0, 1, 2, 3, 5],
    &[0, 1, 2, 1, 2, 3, 5],
    &[0, 2, 4, 3, 5],
    &[0, 1, 2, 4, 4, 5],
    &[0, 4, 0, 1, 2, 5],
];

fn main() -> Result<()> {
    let (mut grammar, mut rng) = (Grammar::new(), fastrand::Rng::with_seed(1));
    let mut spans: Vec<Rule> =
        SESSIONS.iter().map(|session| grammar.add_symbols(session)).collect::<Result<_>>()?;
    // Each round makes spans of eight random shorter ones, so the log has repeats but no period.
    for _ in 0..13 {
        let mut longer = || {
            let parts: [Rule; 8] = std::array::from_fn(|_| spans[rng.usize(..spans.len())]);
            grammar.add_sequence(&parts)
        };
        spans = (0..12).map(|_| longer()).collect::<Result<_>>()?;
    }
    grammar.add_document("shop", spans[0])?;
    grammar.set_metadata("slp-subseq.reading", b"words")?;
    grammar.set_metadata("slp-subseq.tokens", (EVENTS.join("\n") + "\n").as_bytes())?;
    grammar.save("shop.slp")
}
