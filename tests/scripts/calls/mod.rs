//! Runs a script of C calls, valid or not, and checks every status and answer against a model.

mod amplicons;
mod c;
mod collections;
mod gaps;
mod searches;
mod sets;
mod texts;

use crate::tape::Tape;
use searches::{Found, Searcher};
use texts::Texts;

const MAX_CALLS: usize = 80;

/// Returns how many answers were compared with a reference.
pub fn run(script: &[u8]) -> usize {
    let tape = &mut Tape(script);
    let mut texts = Texts::new();
    let mut searchers = vec![Searcher::new(&texts)];
    let mut results: Vec<Found> = Vec::new();
    let mut checked = 0;
    for _ in 0..MAX_CALLS {
        if tape.0.is_empty() {
            break;
        }
        // Mostly the newest, which sees the most rules.
        let index = searchers.len() - 1 - tape.below(4).saturating_sub(2).min(searchers.len() - 1);
        match tape.byte() % 36 {
            0..10 => texts.grow(tape),
            10 => texts.reload(),
            11..14 => {
                searchers.push(Searcher::new(&texts));
                searchers.last_mut().unwrap().set_pattern(tape, &texts);
            }
            14 => searchers.push(searchers[index].clone()),
            15 if searchers.len() > 1 => drop(searchers.remove(index)),
            15..18 => searchers[index].set_pattern(tape, &texts),
            18..21 => searchers[index].set_option(tape),
            21..24 => checked += searchers[index].check_scores(tape, &texts),
            24 => checked += searchers[index].check_semilocal(tape, &texts),
            25 => checked += collections::check(tape, &texts),
            26 => checked += sets::check(tape, &texts),
            27..31 => results.extend(searchers[index].find(tape, &texts)),
            31 => checked += results.pop().map_or(0, |found| found.check(tape)),
            32 => checked += amplicons::check(tape),
            _ => checked += gaps::check(tape, &texts),
        }
    }
    // Results outlive everything that they came from.
    drop((texts, searchers));
    checked + results.into_iter().map(|found| found.check(tape)).sum::<usize>()
}
