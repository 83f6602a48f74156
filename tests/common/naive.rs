//! Each search, by its definition on the expanded text.

use super::PlainPattern;
use slp_subseq::{Costs, Match, Symbol};

pub fn prefix(pattern: &PlainPattern, text: &[Symbol]) -> u64 {
    let step = |at, &symbol| at + usize::from(at < pattern.len() && pattern.accepts(at, symbol));
    text.iter().fold(0, step) as u64
}

/// The LCS scores of `text` against each prefix of the pattern's `positions`.
pub fn lcs_row<'a>(
    pattern: &PlainPattern,
    positions: &[usize],
    text: impl Iterator<Item = &'a Symbol>,
) -> Vec<u64> {
    let mut row = vec![0; positions.len() + 1];
    let mut accepted = std::collections::HashMap::new();
    for &symbol in text {
        let matches = || positions.iter().map(|&at| pattern.accepts(at, symbol)).collect();
        let matches: &Vec<bool> = accepted.entry(symbol).or_insert_with(matches);
        let (mut diagonal, mut left) = (0, 0);
        for (cell, &is_match) in row[1..].iter_mut().zip(matches) {
            left = left.max(*cell).max(diagonal + u64::from(is_match));
            diagonal = std::mem::replace(cell, left);
        }
    }
    row
}

/// Fixed or minimal windows, from the end of the shortest matching window at each start.
pub fn windows(pattern: &PlainPattern, text: &[Symbol], fixed: bool, bound: u64) -> Vec<Match> {
    let end_from = |start: usize| {
        (0..pattern.len()).try_fold(start, |at, position| {
            (at..text.len()).find(|&i| pattern.accepts(position, text[i])).map(|i| i + 1)
        })
    };
    let ends: Vec<_> =
        (0..=text.len()).map(|start| end_from(start).map(|end| end as u64)).collect();
    let window = |start: u64| {
        let end = ends[start as usize].filter(|end| end - start <= bound)?;
        let end = match fixed {
            true => start.checked_add(bound).filter(|&end| end <= text.len() as u64)?,
            false => (ends[start as usize + 1] != Some(end)).then_some(end)?,
        };
        Some(Match { start, end, edits: 0 })
    };
    (0..text.len() as u64).filter_map(window).collect()
}

/// Those of `windows` that hold no `excluded` symbol.
pub fn without(mut windows: Vec<Match>, text: &[Symbol], excluded: &[Symbol]) -> Vec<Match> {
    let places =
        Vec::from_iter((0..).zip(text).filter(|at| excluded.contains(at.1)).map(|at| at.0));
    let before = |position: u64| places.partition_point(|&place| place < position);
    windows.retain(|window| before(window.start) == before(window.end));
    windows
}

/// A match for each end, when each position matches from its least to its most symbols in a row.
/// A match must start, or end, at that edge of the text if `anchors` says so.
pub fn gapped(
    pattern: &PlainPattern,
    counts: &[[usize; 2]],
    anchors: [bool; 2],
    text: &[Symbol],
) -> Vec<Match> {
    // For each end, the latest start of a match of the positions so far.
    let mut starts =
        Vec::from_iter((0..=text.len()).map(|at| (at == 0 || !anchors[0]).then_some(at)));
    for (position, &[least, most]) in counts.iter().enumerate() {
        let latest = |end: usize| {
            let accepted = text[..end]
                .iter()
                .rev()
                .take(most)
                .take_while(|&&symbol| pattern.accepts(position, symbol));
            (least..=accepted.count()).filter_map(|count| starts[end - count]).max()
        };
        starts = (0..=text.len()).map(latest).collect();
    }
    let ends = (0..).zip(starts).filter(|&(end, _)| end == text.len() as u64 || !anchors[1]);
    ends.filter_map(|(end, start)| Some(Match { start: start? as u64, end, edits: 0 })).collect()
}

/// The cost of an edit that is not allowed.
pub const FORBIDDEN: u64 = 1 << 40;

pub fn weights(costs: Costs) -> [u64; 3] {
    [costs.insertion(), costs.deletion(), Some(costs.substitution())]
        .map(|cost| cost.map_or(FORBIDDEN, u64::from))
}

/// A cell holds its distance and its window's length, so the least cell has the latest start.
pub fn approximate(
    pattern: &PlainPattern,
    text: &[Symbol],
    costs: Costs,
    bound: u64,
) -> Vec<Match> {
    let [insertion, deletion, substitution] = weights(costs);
    let mut column: Vec<_> = (0..=pattern.len() as u64).map(|row| (row * insertion, 0)).collect();
    let mut found = Vec::new();
    for (&symbol, end) in text.iter().zip(1..) {
        let mut diagonal = column[0];
        for row in 1..column.len() {
            let (left, above) = (column[row], column[row - 1]);
            let mismatch = if pattern.accepts(row - 1, symbol) { 0 } else { substitution };
            column[row] = (diagonal.0 + mismatch, diagonal.1 + 1)
                .min((left.0 + deletion, left.1 + 1))
                .min((above.0 + insertion, above.1));
            diagonal = left;
        }
        let (edits, len) = column[pattern.len()];
        found.extend((edits <= bound).then(|| Match { start: end - len, end, edits }));
    }
    found
}

/// The sites among `ends`, which are all the matches of a search with gaps.
pub fn sites(ends: &[Match]) -> Vec<Match> {
    let mut sites = Vec::new();
    for run in ends.chunk_by(|a, b| a.end + 1 == b.end) {
        let stretches: Vec<_> = run.chunk_by(|a, b| a.edits == b.edits).collect();
        for (index, stretch) in stretches.iter().enumerate() {
            let near = &stretches[index.saturating_sub(1)..stretches.len().min(index + 2)];
            if stretch[0].edits == 0 {
                sites.extend(*stretch);
            } else if near.iter().all(|other| other[0].edits >= stretch[0].edits) {
                sites.push(stretch[0]);
            }
        }
    }
    sites
}

/// The CIGAR string and its cost.
pub fn alignment(pattern: &PlainPattern, text: &[Symbol], costs: Costs) -> (String, u64) {
    let [insertion, deletion, substitution] = weights(costs);
    let mut cells = vec![vec![(0, ' '); text.len() + 1]; pattern.len() + 1];
    for row in 0..=pattern.len() {
        for column in usize::from(row == 0)..=text.len() {
            let diagonal = (row > 0 && column > 0).then(|| {
                let before = cells[row - 1][column - 1].0;
                let accepted = pattern.accepts(row - 1, text[column - 1]);
                if accepted { (before, '=') } else { (before + substitution, 'X') }
            });
            let inserted = (row > 0).then(|| (cells[row - 1][column].0 + insertion, 'I'));
            let deleted = (column > 0).then(|| (cells[row][column - 1].0 + deletion, 'D'));
            let steps = [diagonal, inserted, deleted].into_iter().flatten();
            cells[row][column] = steps.min_by_key(|step| step.0).unwrap();
        }
    }
    let (mut row, mut column, mut steps) = (pattern.len(), text.len(), Vec::new());
    while row + column > 0 {
        let step = cells[row][column].1;
        (row, column) = (row - usize::from(step != 'D'), column - usize::from(step != 'I'));
        steps.push(step);
    }
    let runs = steps.chunk_by(|a, b| a == b).rev().map(|run| format!("{}{}", run.len(), run[0]));
    (runs.collect(), cells[pattern.len()][text.len()].0)
}
