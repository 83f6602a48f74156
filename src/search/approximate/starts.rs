//! Finding the latest start of a match when it is read, by running backwards from its end.

use super::masks::Masks;
use super::model::{Model, Weights};
use super::myers::Myers;
use super::waves::{self, Grid, Wave};
use crate::fallible::TryGrow;
use crate::grammar::{Node, Reader, Rules};
use crate::matches::StartFinder;
use crate::pattern::Letter;
use crate::runtime::Job;
use crate::search::Query;
use crate::{Match, Pattern, Result, Rule};
use std::ops::Range;
use std::sync::Arc;

/// Matches whose windows overlap are spelled together, while they end within this many symbols.
const MAX_CLUSTER_LEN: u64 = 1 << 16;

pub(super) struct Starts {
    rules: Rules,
    texts: Vec<Rule>,
    pattern: Arc<Pattern>,
    weights: Weights,
}

impl Starts {
    pub(super) fn new(query: &Query<'_>, model: &Model) -> Result<Self> {
        let mut texts = query.job.with_capacity(query.texts.len())?;
        texts.extend_from_slice(query.texts);
        let (rules, pattern) = (query.rules.clone(), query.pattern.clone());
        Ok(Self { rules, texts, pattern, weights: model.weights })
    }

    fn weight(&self, found: &Match) -> usize {
        (found.edits / self.weights.unit) as usize
    }

    fn has_gap_room(&self, found: &Match) -> bool {
        found.edits >= self.weights.lightest_gap() as u64 * self.weights.unit
    }

    /// Whether Myers' columns, in a band of 2k rows, take less time than k waves of up to 2k cells.
    fn columns_pay(&self, edits: usize, work_per_word: u64) -> bool {
        let (n, k) = (self.pattern.len() as f64, edits as f64);
        let words = (2.0 + k / 32.0) * work_per_word as f64;
        self.weights.heaviest() == 1 && n * words < 2.0 * k * k
    }

    /// The length of the shortest end of `text` that is within `weight` of the pattern.
    fn shortest(
        &self,
        job: &Job,
        ring: &mut [Wave],
        text: &[Letter],
        weight: usize,
    ) -> Result<u64> {
        let (rows, columns, weights) = (self.pattern.len(), text.len(), self.weights);
        let accepts =
            |row, column| self.pattern.accepts_letter(rows - 1 - row, text[columns - 1 - column]);
        let slide = |from| waves::matches_in_a_row(accepts, from);
        let (grid, mut meter) = (Grid { rows, columns, weights, slide }, job.meter());
        for distance in 0..weight {
            grid.advance(job, &mut meter, ring, distance, waves::reachable(weights, distance))?;
        }
        let mut diagonals = waves::reachable(weights, weight);
        let wave = grid.advance(job, &mut meter, ring, weight, diagonals.clone())?;
        let diagonal = diagonals.find(|&diagonal| wave.holds(rows, diagonal));
        Ok(rows.wrapping_add_signed(diagonal.expect("a match has a start")) as u64)
    }
}

impl StartFinder for Starts {
    fn find_starts(&self, text_index: usize, mut matches: &mut [Match]) -> Result<()> {
        let (job, len) = (Job::new(None), self.pattern.len() as u64);
        let mut ring = waves::ring(&job, self.weights)?;
        let mut cursor = Cursor::new(&job, &self.rules, self.texts[text_index]);
        let mut letters = Vec::new();
        let heaviest = matches.iter().map(|found| self.weight(found)).max().unwrap_or(0);
        let reach = len + (heaviest / self.weights.deletion) as u64;
        let masks = self.columns_pay(heaviest, 1).then(|| Masks::new(&job, &self.pattern));
        let masks = masks.transpose()?;
        while !matches.is_empty() {
            let cluster;
            (cluster, matches) = matches.split_at_mut(cluster_len(matches, reach));
            let first = cluster[0].end.saturating_sub(reach);
            if cluster.iter().any(|found| self.has_gap_room(found)) {
                cursor.spell(first..cluster[cluster.len() - 1].end, &self.pattern, &mut letters)?;
            }
            for found in cluster {
                if !self.has_gap_room(found) {
                    found.start -= len;
                    continue;
                }
                let (text, edits) = (&letters[..(found.end - first) as usize], self.weight(found));
                found.start -= match &masks {
                    Some(masks) if self.columns_pay(edits, masks.work_per_word()) => {
                        let myers = Myers { masks, len: len as usize, edits };
                        myers.shortest_suffix(&job, text)? as u64
                    }
                    _ => self.shortest(&job, &mut ring, text, edits)?,
                };
            }
        }
        Ok(())
    }
}

fn cluster_len(matches: &[Match], reach: u64) -> usize {
    let is_near = |pair: &&[Match]| {
        pair[1].end - pair[0].end <= reach && pair[1].end - matches[0].end <= MAX_CLUSTER_LEN
    };
    1 + matches.windows(2).take_while(is_near).count()
}

/// Spells ranges of one text. Between two it climbs only as far as it must, so that a page of
/// matches in a deep grammar pays for the depth once.
struct Cursor<'a> {
    nodes: &'a [Node],
    reader: Reader<'a>,
    /// A rule that holds the latest range, and where it starts.
    at: (u32, u64),
    ancestors: Vec<(u32, u64)>,
}

impl<'a> Cursor<'a> {
    fn new(job: &'a Job, nodes: &'a [Node], text: Rule) -> Self {
        Self {
            nodes,
            reader: Reader::new(job, nodes),
            at: (text.number(), 0),
            ancestors: Vec::new(),
        }
    }

    /// No range may start before an earlier one.
    fn spell(&mut self, range: Range<u64>, pattern: &Pattern, out: &mut Vec<Letter>) -> Result<()> {
        let (mut rule, mut start) = self.at;
        while start + self.nodes[rule as usize].len < range.end {
            (rule, start) = self.ancestors.pop().expect("the text holds its matches");
        }
        while let node = self.nodes[rule as usize]
            && node.is_pair()
        {
            let split = start + self.nodes[node.left as usize].len;
            if range.start >= split {
                (rule, start) = (node.right, split);
            } else if range.end <= split {
                self.ancestors.try_push((rule, start))?;
                rule = node.left;
            } else {
                break;
            }
        }
        self.at = (rule, start);
        let len = (range.end - range.start) as usize;
        out.clear();
        out.make_room(len)?;
        out.resize(len, 0);
        self.reader.seek(rule, range.start - start)?;
        self.reader.read(out, |symbol| pattern.letter(symbol)).map(drop)
    }
}
