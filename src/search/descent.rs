//! The greedy subsequence match, run down the rules of a text without expanding it.
//!
//! Each position of the pattern takes the next symbol that it accepts. Three things make that fast.
//! A rule that lacks the wanted letter is passed whole. A short rule or a leaf is matched as a plain string.
//! And the descent remembers what a costly rule did to a match that entered it with j positions, so
//! that the rule costs one look-up the next time. That bounds the work by O(rules) for each position.

use super::letter_sets::LetterSets;
use crate::grammar::{Direction, PIECE_PADDING, Reader, Rules};
use crate::runtime::{Buffer, Job, Table};
use crate::scan::Code;
use crate::scan::greedy::{self, Greedy};
use crate::{Pattern, Result};

/// Nanoseconds to look at one rule, and to match one position in a plain string.
pub(super) const VISIT_COST: u64 = 4;
pub(super) const POSITION_COST: u64 = 2;
/// A visit is remembered if its rule has at least `MIN_MEMO_LEN` symbols and it took at least
/// `MIN_MEMO_COST` nanoseconds, not counting the remembered visits inside it.
const MIN_MEMO_LEN: u64 = 256;
const MIN_MEMO_COST: u64 = 256;
const MAX_MEMO_ENTRIES: usize = 1 << 20;
/// A text this short can be read without a memo in seconds.
const MAX_READABLE_LEN: u64 = 1 << 28;
/// Marks the state of a match that wants only one more letter.
const LAST_LETTER: u32 = 1 << 31;
const _: () = assert!(greedy::MAX_LEN <= PIECE_PADDING);

/// A long rule that the descent is inside.
struct Visit {
    /// The rule, and the state of the match on entering it.
    key: (u32, u32),
    matched: usize,
    depth: usize,
    /// The descent's [`Descent::unsaved_cost`] on entering.
    cost: u64,
}

pub(super) struct Descent<'a, C> {
    job: &'a Job,
    pattern: &'a Pattern,
    sets: Option<&'a LetterSets<'a>>,
    reader: Reader<'a, C>,
    visits: Buffer<Visit>,
    /// How many more positions were matched on leaving a visit's rule.
    memo: Table<(u32, u32), u32>,
    /// The part of the cursor's cost that remembered visits would save.
    saved_cost: u64,
    /// Whether the match has advanced since the memo was last emptied. Emptying it at most once for
    /// each position keeps the O(rules) bound.
    may_forget: bool,
    /// Whether the text is short enough to finish with no memo, which may then be emptied at any time.
    is_short: bool,
    /// How many positions are matched. Going backward, they count from the pattern's end.
    pub(super) matched: usize,
    /// The descent gives up once it has spent more nanoseconds than this.
    pub(super) budget: u64,
}

impl<'a, C: Code> Descent<'a, C> {
    /// `C` holds every letter of the pattern, and `sets` are those of `rules`.
    pub(super) fn new(
        job: &'a Job,
        rules: &'a Rules,
        pattern: &'a Pattern,
        sets: Option<&'a LetterSets<'a>>,
        direction: Direction,
    ) -> Self {
        Self {
            job,
            pattern,
            sets,
            reader: Reader::new(job, rules, direction),
            visits: Buffer::new(job),
            memo: Table::new(job),
            saved_cost: 0,
            may_forget: false,
            is_short: false,
            matched: 0,
            budget: u64::MAX,
        }
    }

    pub(super) fn spent(&self) -> u64 {
        self.reader.cursor.spent()
    }

    pub(super) fn is_over_budget(&self) -> bool {
        self.spent() > self.budget
    }

    /// Starts a new match at `position` of `text`.
    pub(super) fn start(&mut self, text: u32, position: u64) -> Result<()> {
        self.matched = 0;
        self.is_short = self.reader.cursor.rules[text as usize].len <= MAX_READABLE_LEN;
        self.reader.cursor.seek(text, position)
    }

    /// Goes on from `position`, which [`advance`](Self::advance) returned.
    pub(super) fn resume(&mut self, position: u64) -> Result<()> {
        self.reader.cursor.skip_to(position)
    }

    /// Matches until `goal` positions are matched, and returns the position after the last of them.
    /// Returns `None` if that would be after `end`, or if the text or the budget runs out first.
    ///
    /// A descent's goal is either always the pattern's length, or always one more position.
    pub(super) fn advance(&mut self, goal: usize, end: u64) -> Result<Option<u64>> {
        let (pattern, direction) = (self.pattern, self.reader.cursor.direction);
        self.visits.clear();
        while self.reader.cursor.position() < end && !self.is_over_budget() {
            let (rule, node) = self.reader.cursor.peek();
            let position = direction.index(self.matched, pattern.len());
            self.reader.cursor.spend(VISIT_COST)?;
            if node.len == 0 {
                break;
            } else if self.sets.is_some_and(|sets| sets.lacks(rule, position)) {
                // Nothing in the rule can advance the match.
            } else if node.len <= greedy::MAX_LEN as u64 || !node.is_pair() {
                let letter = |symbol| C::truncating(pattern.letter(symbol).into());
                let (ahead, before) = (self.reader.cursor.ahead(), self.matched);
                let (len, mut part) = (ahead.min(greedy::MAX_LEN as u64) as usize, None);
                let letters = if node.len == len as u64 {
                    self.reader.piece(rule, letter)?.first_chunk().expect("it is padded")
                } else {
                    let part = part.insert([C::default(); greedy::MAX_LEN]);
                    self.reader.cursor.peek_symbols(len as u64).write(direction, part, letter);
                    self.reader.cursor.spend(len as u64)?;
                    part
                };
                let greedy = Greedy { pattern, direction, letters, len, matched: before, goal };
                let (matched, read) = self.job.isa.run(greedy);
                self.reader.cursor.spend(VISIT_COST + POSITION_COST * (matched - before) as u64)?;
                (self.matched, self.may_forget) = (matched, self.may_forget || matched > before);
                if matched == goal {
                    return Ok(
                        Some(self.reader.cursor.position() + read as u64).filter(|&at| at <= end)
                    );
                } else if ahead > len as u64 {
                    self.reader.cursor.take(len as u64);
                    continue;
                }
            } else if node.len < MIN_MEMO_LEN {
                self.reader.cursor.split()?;
                continue;
            } else {
                // One letter from the goal, only that letter matters, so positions share entries.
                let key = match pattern.literal() {
                    Some(letters) if self.matched + 1 == goal => {
                        (rule, LAST_LETTER | letters[position])
                    }
                    _ => (rule, self.matched as u32),
                };
                let Some(&gain) = self.memo.get(&key) else {
                    let (depth, cost) = (self.reader.cursor.depth(), self.unsaved_cost());
                    self.visits.push(Visit { key, matched: self.matched, depth, cost })?;
                    self.reader.cursor.split()?;
                    continue;
                };
                self.matched += gain as usize;
            }
            self.pass()?;
        }
        Ok(None)
    }

    fn unsaved_cost(&self) -> u64 {
        self.spent() - self.saved_cost
    }

    /// Passes the next rule, and ends the visits to the rules that end with it.
    #[inline]
    fn pass(&mut self) -> Result<()> {
        while let Some(&Visit { key, matched, depth, cost }) = self.visits.last()
            && depth == self.reader.cursor.depth()
        {
            self.visits.pop();
            let cost = self.unsaved_cost() - cost;
            if cost >= MIN_MEMO_COST {
                let is_full = self.memo.len() >= MAX_MEMO_ENTRIES || self.memo.is_full();
                if is_full && (std::mem::take(&mut self.may_forget) || self.is_short) {
                    self.memo.clear();
                }
                self.memo.insert(key, (self.matched - matched) as u32)?;
                self.saved_cost += cost;
            }
        }
        self.reader.cursor.pass();
        Ok(())
    }
}
