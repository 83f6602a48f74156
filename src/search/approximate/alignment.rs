//! Aligning the pattern with one window: waves forwards, then a trace back through them.

use super::model::Weights;
use super::waves::{self, Grid, Slide, Wave};
use crate::error::fail;
use crate::fallible::bytes_of;
use crate::grammar::Reader;
use crate::pattern::Letter;
use crate::runtime::{Job, Meter};
use crate::search::Query;
use crate::{Costs, Result};
use std::fmt::{self, Write};
use std::ops::Range;

/// One wave in so many is kept on the way forwards, and the trace computes the others again.
const WAVES_PER_KEPT: usize = if cfg!(test) { 3 } else { 128 };
/// Symbols to spell between two ticks of the meter.
const READ_LEN: usize = 1 << 18;

/// How the pattern lines up with a window of a text. It is displayed as its CIGAR string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alignment {
    cigar: String,
    edits: u64,
}

impl Alignment {
    /// The extended CIGAR string, such as `3=1X2I4=`: runs of accepted symbols (`=`), substitutions
    /// (`X`), pattern symbols that the text lacks (`I`), and text symbols that the pattern lacks
    /// (`D`).
    pub fn cigar(&self) -> &str {
        &self.cigar
    }

    /// The total cost of the edits.
    pub fn edits(&self) -> u64 {
        self.edits
    }
}

impl fmt::Display for Alignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.cigar)
    }
}

/// Aligns the pattern with `window` of the query's one text.
pub(crate) fn align(query: &Query<'_>, costs: Costs, window: Range<u64>) -> Result<Alignment> {
    let (job, pattern, weights) = (query.job, query.pattern, Weights::new(costs));
    query.rules.check_range(query.texts[0], &window)?;
    let (rows, len) = (pattern.len(), window.end - window.start);
    if costs.insertion().is_none() && len != rows as u64 {
        fail!(
            InvalidArgument,
            "substitutions alone cannot align a window of {len} symbols with a pattern of {rows}"
        );
    }
    let text = spell(query, window)?;
    let accepts = |row, column: usize| pattern.accepts_letter(row, text[column]);
    let slide = |from| waves::matches_in_a_row(accepts, from);
    let mut aligner = Aligner::new(job, Grid { rows, columns: text.len(), weights, slide })?;
    let distance = aligner.run_forwards()?;
    let cigar = write_cigar(job, &aligner.trace_back(distance)?)?;
    Ok(Alignment { cigar, edits: distance as u64 * weights.unit })
}

fn spell(query: &Query<'_>, window: Range<u64>) -> Result<Vec<Letter>> {
    let len = usize::try_from(window.end - window.start).unwrap_or(usize::MAX);
    let mut text = query.job.with_capacity(len)?;
    let mut reader = Reader::new(query.job, query.rules);
    reader.seek(query.texts[0].number(), window.start)?;
    while text.len() < len {
        let done = text.len();
        text.resize(len.min(done + READ_LEN), 0);
        reader.read(&mut text[done..], |symbol| query.pattern.letter(symbol))?;
        query.job.poll()?;
    }
    Ok(text)
}

/// `runs` are in reverse order.
fn write_cigar(job: &Job, runs: &[(char, usize)]) -> Result<String> {
    let len = runs.iter().map(|run| run.1.ilog10() as usize + 2).sum();
    let mut cigar = String::from_utf8(job.with_capacity(len)?).unwrap_or_default();
    for (operation, count) in runs.iter().rev() {
        write!(cigar, "{count}{operation}").expect("a string takes any text");
    }
    Ok(cigar)
}

struct Aligner<'a, F> {
    job: &'a Job,
    meter: Meter<'a>,
    grid: Grid<F>,
    /// The diagonal of the last cell.
    goal: isize,
    /// The weight of some alignment. It keeps the waves narrow when the lengths differ greatly.
    ceiling: usize,
    /// Each wave at its distance. One that is not kept is empty.
    waves: Vec<Wave>,
    /// How many waves in a row it takes to compute the next.
    depth: usize,
}

impl<'a, F: Fn(Slide) -> usize> Aligner<'a, F> {
    fn new(job: &'a Job, grid: Grid<F>) -> Result<Self> {
        let Grid { rows, columns, weights, .. } = grid;
        let gap = rows.saturating_sub(columns) * weights.insertion
            + columns.saturating_sub(rows) * weights.deletion;
        job.require(bytes_of::<Wave>(gap))?;
        Ok(Self {
            job,
            meter: job.meter(),
            grid,
            goal: columns as isize - rows as isize,
            ceiling: gap + rows.min(columns) * weights.substitution,
            waves: Vec::new(),
            depth: weights.heaviest(),
        })
    }

    /// Returns the distance of the last cell.
    fn run_forwards(&mut self) -> Result<usize> {
        let mut distance = 0;
        loop {
            if distance == self.waves.len() {
                let more = distance.max(8);
                self.job.make_room(&mut self.waves, more)?;
                self.waves.resize_with(distance + more, Wave::default);
            }
            self.compute(distance)?;
            if self.waves[distance].holds(self.grid.rows, self.goal) {
                return Ok(distance);
            }
            if let Some(old) = distance.checked_sub(self.depth)
                && old % self.period() >= self.depth
            {
                self.waves[old].clear(self.job);
            }
            distance += 1;
        }
    }

    /// The first `depth` waves of every period are kept.
    fn period(&self) -> usize {
        WAVES_PER_KEPT * self.depth
    }

    fn compute(&mut self, distance: usize) -> Result<()> {
        let weights = self.grid.weights;
        let reached = waves::reachable(weights, distance);
        let useful = waves::leading_to(weights, self.goal..=self.goal, self.ceiling - distance);
        let diagonals = *reached.start().max(useful.start())..=*reached.end().min(useful.end());
        self.grid.advance(self.job, &mut self.meter, &mut self.waves, distance, diagonals).map(drop)
    }

    /// Whether the cell in `row` of `diagonal` is within `distance` less `weight`.
    fn holds(
        &mut self,
        row: usize,
        diagonal: isize,
        distance: usize,
        weight: usize,
    ) -> Result<bool> {
        let Some(distance) = distance.checked_sub(weight) else { return Ok(false) };
        if self.waves[distance].is_empty() {
            let first = distance - distance % self.period() + self.depth;
            (first..=distance).try_for_each(|distance| self.compute(distance))?;
        }
        Ok(self.waves[distance].holds(row, diagonal))
    }

    /// The runs of operations, last first.
    fn trace_back(&mut self, mut distance: usize) -> Result<Vec<(char, usize)>> {
        let Grid { rows: mut row, columns: mut column, weights, .. } = self.grid;
        let mut runs: Vec<(char, usize)> = Vec::new();
        while row + column > 0 {
            let (diagonal, inside) = (column as isize - row as isize, row > 0 && column > 0);
            let (operation, weight) = if inside && (self.grid.slide)((row - 1, column - 1, 1)) == 1
            {
                ('=', 0)
            } else if inside && self.holds(row - 1, diagonal, distance, weights.substitution)? {
                ('X', weights.substitution)
            } else if row > 0 && self.holds(row - 1, diagonal + 1, distance, weights.insertion)? {
                ('I', weights.insertion)
            } else {
                ('D', weights.deletion)
            };
            row -= usize::from(operation != 'D');
            column -= usize::from(operation != 'I');
            distance -= weight;
            self.waves[distance..][..weight].iter_mut().for_each(|wave| wave.clear(self.job));
            match runs.last_mut() {
                Some(run) if run.0 == operation => run.1 += 1,
                _ => self.job.push(&mut runs, (operation, 1))?,
            }
            self.meter.tick(1)?;
        }
        Ok(runs)
    }
}
