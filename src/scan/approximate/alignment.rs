//! Aligning the pattern with one window: wavefronts forwards, then a trace back through them.

use super::model::Weights;
use super::wavefront::{self, DistanceMatrix, Slide, Wavefront};
use crate::fallible::bytes_of;
use crate::pattern::Letter;
use crate::runtime::{Buffer, Job, Meter};
use crate::{Costs, Pattern, Result};
use std::fmt::{self, Write};

/// One wavefront in so many is kept on the way forwards, and the trace computes the others again.
const KEPT_INTERVAL: usize = if cfg!(test) { 3 } else { 128 };

/// How the pattern lines up with a window of a text. It is displayed as its CIGAR string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alignment {
    cigar: String,
    edits: u64,
}

impl Alignment {
    /// The alignment that had this [`cigar`](Self::cigar) and these [`edits`](Self::edits).
    pub(crate) fn from_parts(cigar: String, edits: u64) -> Self {
        Self { cigar, edits }
    }

    /// That of a gapped match: one run of `=` over the whole window, the symbols in gaps included.
    pub(crate) fn exact(len: u64) -> Self {
        Self { cigar: format!("{len}="), edits: 0 }
    }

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

/// Aligns the pattern with all of `text`. With substitutions only, the two have the same length.
pub(crate) fn align(
    job: &Job,
    pattern: &Pattern,
    costs: Costs,
    text: &[Letter],
) -> Result<Alignment> {
    let (rows, weights) = (pattern.len(), Weights::new(costs));
    let accepts = |row, column: usize| pattern.accepts_letter(row, text[column]);
    let slide = |from| wavefront::matches_in_a_row(accepts, from);
    let mut aligner =
        Aligner::new(job, DistanceMatrix { rows, columns: text.len(), weights, slide })?;
    let distance = aligner.run_forwards()?;
    let cigar = write_cigar(job, &aligner.trace_back(distance)?)?;
    Ok(Alignment { cigar, edits: distance as u64 * weights.unit })
}

/// Like [`align`], for a text whose distance is known to be `edits`. If substitutions alone cost that,
/// the trace would never leave the diagonal, so no wavefront is needed.
pub(crate) fn align_within(
    job: &Job,
    pattern: &Pattern,
    costs: Costs,
    text: &[Letter],
    edits: u64,
) -> Result<Alignment> {
    let (mut runs, mut cost) = (Buffer::<(char, usize)>::new(job), 0);
    for (row, &letter) in text.iter().enumerate().rev().filter(|_| text.len() == pattern.len()) {
        let operation = if pattern.accepts_letter(row, letter) { '=' } else { 'X' };
        cost += u64::from(operation == 'X') * u64::from(costs.substitution());
        match runs.last_mut() {
            Some(run) if run.0 == operation => run.1 += 1,
            _ => runs.push((operation, 1))?,
        }
    }
    if runs.is_empty() || cost != edits {
        return align(job, pattern, costs, text);
    }
    Ok(Alignment { cigar: write_cigar(job, &runs)?, edits })
}

/// `runs` are in reverse order.
fn write_cigar(job: &Job, runs: &[(char, usize)]) -> Result<String> {
    let len = runs.iter().map(|run| run.1.ilog10() as usize + 2).sum();
    let mut cigar =
        String::from_utf8(Buffer::with_capacity(job, len)?.into_vec()).unwrap_or_default();
    for (operation, count) in runs.iter().rev() {
        write!(cigar, "{count}{operation}").expect("a string takes any text");
    }
    Ok(cigar)
}

struct Aligner<'a, F> {
    job: &'a Job,
    meter: Meter<'a>,
    grid: DistanceMatrix<F>,
    /// The diagonal of the last cell.
    goal: isize,
    /// An upper bound on the distance: the gap that the lengths force, and a substitution
    /// everywhere else.
    ceiling: usize,
    /// Each wavefront at its distance. One that is not kept is empty.
    wavefronts: Buffer<Wavefront>,
    /// How many wavefronts in a row it takes to compute the next.
    depth: usize,
}

impl<'a, F: Fn(Slide) -> usize> Aligner<'a, F> {
    fn new(job: &'a Job, grid: DistanceMatrix<F>) -> Result<Self> {
        let DistanceMatrix { rows, columns, weights, .. } = grid;
        let gap = rows.saturating_sub(columns) * weights.insertion
            + columns.saturating_sub(rows) * weights.deletion;
        job.require(bytes_of::<Wavefront>(gap))?;
        Ok(Self {
            job,
            meter: job.meter(),
            grid,
            goal: columns as isize - rows as isize,
            ceiling: gap + rows.min(columns) * weights.substitution,
            wavefronts: Buffer::new(job),
            depth: weights.heaviest(),
        })
    }

    /// Returns the distance of the last cell.
    fn run_forwards(&mut self) -> Result<usize> {
        let mut distance = 0;
        loop {
            if distance == self.wavefronts.len() {
                // The length stays a power of two, as `DistanceMatrix::advance` needs.
                self.wavefronts.extend((0..distance.max(8)).map(|_| Wavefront::new(self.job)))?;
            }
            self.compute(distance)?;
            if self.wavefronts[distance].holds(self.grid.rows, self.goal) {
                return Ok(distance);
            }
            if let Some(old) = distance.checked_sub(self.depth)
                && old % self.period() >= self.depth
            {
                self.wavefronts[old] = Wavefront::new(self.job);
            }
            distance += 1;
        }
    }

    /// The first `depth` wavefronts of every period are kept.
    fn period(&self) -> usize {
        KEPT_INTERVAL * self.depth
    }

    fn compute(&mut self, distance: usize) -> Result<()> {
        let weights = self.grid.weights;
        let reached = wavefront::reachable(weights, distance);
        let useful = wavefront::leading_to(weights, self.goal..=self.goal, self.ceiling - distance);
        let diagonals = *reached.start().max(useful.start())..=*reached.end().min(useful.end());
        self.grid.advance(&mut self.meter, &mut self.wavefronts, distance, diagonals).map(drop)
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
        if self.wavefronts[distance].is_empty() {
            let first = distance - distance % self.period() + self.depth;
            (first..=distance).try_for_each(|distance| self.compute(distance))?;
        }
        Ok(self.wavefronts[distance].holds(row, diagonal))
    }

    /// The runs of operations, last first.
    fn trace_back(&mut self, mut distance: usize) -> Result<Buffer<(char, usize)>> {
        let DistanceMatrix { rows: mut row, columns: mut column, weights, .. } = self.grid;
        let mut runs = Buffer::<(char, usize)>::new(self.job);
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
            self.wavefronts[distance..][..weight].fill_with(|| Wavefront::new(self.job));
            match runs.last_mut() {
                Some(run) if run.0 == operation => run.1 += 1,
                _ => runs.push((operation, 1))?,
            }
            self.meter.tick(1)?;
        }
        Ok(runs)
    }
}
