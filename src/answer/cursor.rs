//! A cursor over the matches of one search in one text.

use crate::fallible::TryGrow;
use crate::{Match, Matches, Result};

/// How many matches are read at a time: enough to hide the O(height) of each read.
const PAGE_LEN: u64 = if cfg!(test) { 3 } else { 1024 };

#[derive(Clone, Default)]
pub(super) struct MatchCursor {
    /// The matches that were read and not yet passed, the next one last.
    page: Vec<Match>,
    read: u64,
    /// Whether the last match has been read into the page.
    has_read_all: bool,
}

impl MatchCursor {
    /// Makes this a cursor at the start of another text. The page keeps its memory.
    pub(super) fn rewind(&mut self) {
        self.page.clear();
        self.read = 0;
        self.has_read_all = false;
    }

    /// The next match. At most `wanted` more will be asked for.
    #[inline]
    pub(super) fn peek(
        &mut self,
        matches: &Matches,
        text: usize,
        wanted: u64,
    ) -> Result<Option<Match>> {
        if self.page.is_empty() && !self.has_read_all {
            self.read_page(matches, text, wanted)?;
        }
        Ok(self.page.last().copied())
    }

    fn read_page(&mut self, matches: &Matches, text: usize, wanted: u64) -> Result<()> {
        let count = matches.count(text)?;
        if let len @ 1.. = (count - self.read).min(wanted).min(PAGE_LEN) as usize {
            self.page.make_room(len)?;
            self.page.resize(len, Match::default());
            self.read += matches.read(text, self.read, &mut self.page)? as u64;
            self.page.reverse();
        }
        self.has_read_all = self.read == count;
        Ok(())
    }

    /// Passes the match that [`peek`](Self::peek) gave.
    pub(super) fn pass(&mut self) -> Option<Match> {
        self.page.pop()
    }

    /// Passes all matches that end before `end`, however many, and gives the next.
    pub(super) fn skip_to(
        &mut self,
        matches: &Matches,
        text: usize,
        end: u64,
    ) -> Result<Option<Match>> {
        loop {
            let next = self.peek(matches, text, u64::MAX)?;
            if next.is_none_or(|next| next.end >= end) {
                return Ok(next);
            }
            self.pass();
            let mut stop = matches.count(text)?;
            while self.page.is_empty() && stop - self.read > PAGE_LEN {
                let middle = self.read.midpoint(stop);
                match matches.get(text, middle)?.is_some_and(|found| found.end < end) {
                    true => self.read = middle + 1,
                    false => stop = middle,
                }
            }
        }
    }
}
