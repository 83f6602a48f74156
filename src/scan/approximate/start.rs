//! Finding the window of a match from its end: that of the latest start, or one without gaps.

use super::model::{Model, Weights};
use super::myers::Myers;
use super::wavefront::{self, DistanceMatrix, Wavefront};
use crate::grammar::Direction;
use crate::pattern::{Letter, Masks};
use crate::runtime::{Buffer, Job, Meter};
use crate::{Pattern, Result};
use std::ops::Range;

pub(crate) struct StartSearch<'a> {
    job: &'a Job,
    meter: Meter<'a>,
    pattern: &'a Pattern,
    weights: Weights,
    ring: Buffer<Wavefront>,
    /// The backward masks, built when Myers' columns first run.
    masks: Option<Masks<'a>>,
}

impl<'a> StartSearch<'a> {
    pub(crate) fn new(job: &'a Job, pattern: &'a Pattern, model: &Model) -> Result<Self> {
        let (weights, ring) = (model.weights, wavefront::ring(job, model.weights)?);
        Ok(Self { job, meter: job.meter(), pattern, weights, ring, masks: None })
    }

    /// The length of the longest match of this cost.
    pub(crate) fn longest_match(&self, edits: u64) -> u64 {
        self.pattern.len() as u64 + edits / self.weights.unit / self.weights.deletion as u64
    }

    /// The length of the shortest suffix of `text` that costs at most `edits`. There must be one.
    pub(crate) fn match_len(&mut self, text: &[Letter], edits: u64) -> Result<usize> {
        let Self { job, pattern, weights, .. } = *self;
        let (rows, columns, weight) = (pattern.len(), text.len(), (edits / weights.unit) as usize);
        // Takes the cheaper method: Myers' columns cost n steps of 2k/64 words, and wavefronts
        // about k^2 cells.
        let (n, k) = (rows as f64, weight as f64);
        if weights.heaviest() == 1 && n * (2.0 + k / 32.0) < 2.0 * k * k {
            let masks = match &mut self.masks {
                Some(masks) => masks,
                none => none.insert(Masks::new(job, pattern, Direction::Backward)?),
            };
            return Myers { masks, len: rows, edits: weight }.shortest_suffix(job, text);
        }
        let accepts =
            |row, column| pattern.accepts_letter(rows - 1 - row, text[columns - 1 - column]);
        let slide = |from| wavefront::matches_in_a_row(accepts, from);
        let (grid, meter) = (DistanceMatrix { rows, columns, weights, slide }, &mut self.meter);
        for distance in 0..weight {
            grid.advance(meter, &mut self.ring, distance, wavefront::reachable(weights, distance))?;
        }
        let mut diagonals = wavefront::reachable(weights, weight);
        let last = grid.advance(meter, &mut self.ring, weight, diagonals.clone())?;
        let diagonal = diagonals.find(|&diagonal| last.holds(rows, diagonal));
        Ok(rows.wrapping_add_signed(diagonal.expect("a match has a start")))
    }

    /// The window in `text` of the match that ends at `site`. With `gapless_codes` it is the first
    /// without gaps that holds at most so many ambiguity codes, if its stretch has one in `text`.
    pub(crate) fn window(
        &mut self,
        text: &[Letter],
        site: usize,
        edits: u64,
        gapless_codes: Option<u64>,
    ) -> Result<Range<usize>> {
        if let Some(max_codes) = gapless_codes
            && let Some(end) = self.gapless_end(text, site, edits, max_codes)?
        {
            return Ok(end - self.pattern.len()..end);
        }
        Ok(site - self.match_len(&text[..site], edits)?..site)
    }

    /// The end of the first window of `text` that costs `edits` in substitutions alone, holds at most
    /// `max_codes` ambiguity codes, and ends in the stretch that starts at `site`.
    fn gapless_end(
        &mut self,
        text: &[Letter],
        site: usize,
        edits: u64,
        max_codes: u64,
    ) -> Result<Option<usize>> {
        let Self { pattern, weights, .. } = *self;
        let (rows, weight) = (pattern.len(), (edits / weights.unit) as usize);
        for end in site.max(rows)..=text.len() {
            let (mut mismatches, mut codes) = (0, 0);
            for (row, &letter) in text[end - rows..end].iter().enumerate() {
                mismatches += usize::from(!pattern.accepts_letter(row, letter));
                codes += u64::from(pattern.is_ambiguity_code(letter));
            }
            if mismatches * weights.substitution == weight && codes <= max_codes {
                let is_in_stretch = end == site || end < self.stretch_stop(text, site, weight)?;
                return Ok(is_in_stretch.then_some(end));
            }
            self.meter.tick(rows as u64)?;
        }
        Ok(None)
    }

    /// The first end of `text` from `site` on whose distance is above `weight`, or one past the last.
    /// A site's stretch is followed by a greater distance, so the ends before that are all in it.
    fn stretch_stop(&mut self, text: &[Letter], site: usize, weight: usize) -> Result<usize> {
        let Self { pattern, weights, .. } = *self;
        let (rows, columns) = (pattern.len(), text.len());
        let accepts = |row, column: usize| pattern.accepts_letter(row, text[column]);
        let slide = |from| wavefront::matches_in_a_row(accepts, from);
        let (grid, meter) = (DistanceMatrix { rows, columns, weights, slide }, &mut self.meter);
        let goals = site as isize - rows as isize..=columns as isize - rows as isize;
        for distance in 0..weight {
            let diagonals = wavefront::leading_to(weights, goals.clone(), weight - distance);
            grid.advance(meter, &mut self.ring, distance, diagonals)?;
        }
        let last = grid.advance(meter, &mut self.ring, weight, goals.clone())?;
        Ok(site + goals.take_while(|&goal| last.holds(rows, goal)).count())
    }
}
