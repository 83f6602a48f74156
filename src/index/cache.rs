//! Keeping lists of texts, and so their indexes, between calls and across threads.

use super::slot::keep_latest;
use super::text_list::TextList;
use crate::grammar::Rules;
use crate::{Result, Rule, fallible};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// The number of recent lists of texts that are kept, so that a few lists can be searched in turn.
const TEXT_LISTS_KEPT: usize = 4;

/// The latest lists of texts that were searched in one snapshot of a grammar.
#[derive(Default)]
pub(crate) struct IndexCache {
    /// All the documents of a collection. No other list pushes this one out, or takes its memory.
    main: OnceLock<Arc<TextList>>,
    /// The other lists, the most recently used last.
    recent: Mutex<Vec<Arc<TextList>>>,
}

impl IndexCache {
    fn recent(&self) -> MutexGuard<'_, Vec<Arc<TextList>>> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The main list. The first call takes its rules from `texts`.
    pub(crate) fn main_list(
        &self,
        rules: &Rules,
        texts: impl FnOnce() -> Result<Vec<Rule>>,
    ) -> Result<Arc<TextList>> {
        fallible::get_or_build(&self.main, || TextList::new(rules, &texts()?)).cloned()
    }

    /// The list of these texts. A new list is not yet kept, since its search may need no index.
    pub(crate) fn list(&self, rules: &Rules, texts: &[Rule]) -> Result<Arc<TextList>> {
        let has_texts = |list: &&Arc<TextList>| list.texts == texts;
        let kept = self.main.get().into_iter().chain(&*self.recent()).find(has_texts).cloned();
        kept.map_or_else(|| TextList::new(rules, texts), Ok)
    }

    /// Keeps `list` as the most recent. Returns it, or an equal list that another thread kept first.
    pub(crate) fn keep(&self, list: &Arc<TextList>) -> Arc<TextList> {
        list.was_searched.store(true, Relaxed);
        if self.main.get().is_some_and(|main| Arc::ptr_eq(main, list)) {
            return list.clone();
        }
        let mut recent = self.recent();
        let is_equal = |kept: &Arc<TextList>| Arc::ptr_eq(kept, list) || kept.texts == list.texts;
        let kept = match recent.iter().position(is_equal) {
            Some(index) => recent.remove(index),
            None => list.clone(),
        };
        keep_latest(&mut recent, TEXT_LISTS_KEPT - 1, |_| false);
        recent.push(kept.clone());
        kept
    }

    /// Forgets the oldest indexes until the rest fit in `limit` bytes. A list whose search is still
    /// under way may fill the limit by itself, or each of its patterns would build the indexes anew.
    pub(crate) fn trim(&self, limit: u64) {
        let mut left = limit;
        let mut fits = |list: &TextList, is_in_use: bool| {
            let room = if is_in_use { limit } else { left };
            let bytes = list.trim(room);
            if bytes > room {
                list.clear();
                return false;
            }
            left = left.saturating_sub(bytes);
            true
        };
        if let Some(main) = self.main.get() {
            fits(main, true);
        }
        let mut recent = self.recent();
        for index in (0..recent.len()).rev() {
            if !fits(&recent[index], Arc::strong_count(&recent[index]) > 1) {
                recent.remove(index);
            }
        }
    }
}
