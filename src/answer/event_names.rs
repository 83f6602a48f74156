//! Events as people write them in patterns: with spaces in them, or misspelt.

use crate::fallible::TryGrow;
use crate::input::labels;
use crate::options::Key;
use crate::{Collection, NoteKind, Reading, Result, SearchOptions};

/// The most words of a pattern that are tried as one event.
const MOST_WORDS: usize = 16;
/// The length in bytes of the longest missing token for which a similar event is suggested.
const MOST_COMPARED_LEN: usize = 64;

impl Collection {
    /// The greatest number of words in one token, if the reading splits patterns at spaces. Otherwise 1.
    fn most_words(&self) -> usize {
        match self.reading() {
            Reading::Table | Reading::Words => self.most_words_in_token(),
            _ => 1,
        }
    }

    /// What stands between the tokens of a match's text, so that the text reads back as a pattern.
    pub(crate) fn joiner<'a>(&self, options: &'a SearchOptions) -> &'a [u8] {
        let given = options.separator.as_deref().filter(|_| self.most_words() > 1);
        given.map_or(self.reading().separator(), str::as_bytes)
    }

    /// Gives a note if a pattern was split at spaces, and some consecutive `words` of it spell one event.
    pub(crate) fn note_split_event(&self, words: &[&[u8]], options: &SearchOptions) -> Result<()> {
        if options.separator.is_some() || self.reading() != Reading::Table {
            return Ok(());
        }
        let most_words = self.most_words().min(MOST_WORDS);
        let mut joined = Vec::new();
        for (first, word) in words.iter().enumerate() {
            joined.clear();
            joined.try_extend(word)?;
            for next in words[first..].iter().take(most_words).skip(1) {
                joined.try_push(b' ')?;
                joined.try_extend(next)?;
                if self.symbols_of_token(&joined, options.ignore_case)?.is_empty() {
                    continue;
                }
                let message = format!(
                    "{:?} is one event of the input, but its words are sought one by one: to keep them \
                     together, use {} and write commas between the events",
                    labels::excerpt(&joined),
                    options.notes.spelling.with(Key::Separator, ",")
                );
                return options.notes.give(NoteKind::SplitEvent, message);
            }
        }
        Ok(())
    }

    /// The event that a user who wrote `missing` may have meant, with the number of typing slips between
    /// the two. If only one word of an event is near `missing`, the event counts as that word plus one
    /// slip.
    pub(crate) fn nearest_event(&self, missing: &[u8]) -> Option<(usize, &[u8])> {
        let bound = (missing.len() / 3).min(2);
        let slips = |token: &[u8]| {
            let words = token.split(|&byte| byte == b' ').filter(|word| word.len() < token.len());
            let of_words = || words.filter_map(|word| slips_within(missing, word, bound)).min();
            slips_within(missing, token, bound).or_else(|| Some(of_words()? + 1))
        };
        self.contents.tokens.iter().filter_map(|token| Some((slips(token)?, token))).min()
    }
}

/// How many bytes must be added, dropped, changed or swapped with a neighbour to turn `one` into `other`,
/// if at most `bound`. Case counts for nothing.
fn slips_within(one: &[u8], other: &[u8], bound: usize) -> Option<usize> {
    if one.len().abs_diff(other.len()) > bound || one.len() > MOST_COMPARED_LEN {
        return None;
    }
    let same = one.iter().zip(other).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let [one, other] = [&one[same..], &other[same..]];
    if one.is_empty() || other.is_empty() {
        return Some(one.len() + other.len());
    }
    let left = bound.checked_sub(1)?;
    let is_swapped = matches!((one, other), ([a, b, ..], [c, d, ..])
        if a.eq_ignore_ascii_case(d) && b.eq_ignore_ascii_case(c));
    let steps = [(0, 1), (1, 0), (1, 1)].into_iter().chain(is_swapped.then_some((2, 2)));
    steps
        .filter_map(|step| slips_within(&one[step.0..], &other[step.1..], left))
        .min()
        .map(|rest| rest + 1)
}

#[cfg(test)]
mod tests {
    use super::slips_within;

    #[test]
    fn slips_are_the_optimal_string_alignment_distance() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut word = || Vec::from_iter((0..rng.usize(..7)).map(|_| b"abcA"[rng.usize(..4)]));
        for _ in 0..5000 {
            let [one, other] = [word(), word()];
            let distance = rapidfuzz::distance::osa::distance(
                one.to_ascii_lowercase(),
                other.to_ascii_lowercase(),
            );
            for bound in 0..=2 {
                assert_eq!(
                    slips_within(&one, &other, bound),
                    (distance <= bound).then_some(distance)
                );
            }
        }
    }
}
