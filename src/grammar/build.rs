//! Rules made of other rules: repeats, slices and sequences.

use super::{Grammar, MAX_TEXT_LEN, Node, Rule};
use crate::Result;
use crate::error::fail;
use crate::fallible::TryGrow;
use std::ops::Range;

impl Grammar {
    /// A rule that expands to `rule` `times` over. Adds O(log `times`) rules.
    pub fn add_repeat(&mut self, rule: Rule, times: u64) -> Result<Rule> {
        let len = self.length(rule)?;
        if len.checked_mul(times).is_none_or(|total| total > MAX_TEXT_LEN) {
            fail!(
                Overflow,
                "{times} repeats of {len} symbols pass the limit of 2^63 - 1 for a text"
            );
        }
        self.transaction(|grammar| {
            let mut repeated = Rule::EMPTY;
            for bit in (0..u64::BITS - times.leading_zeros()).rev() {
                repeated = grammar.add_concat(repeated, repeated)?;
                if times >> bit & 1 == 1 {
                    repeated = grammar.add_concat(repeated, rule)?;
                }
            }
            Ok(repeated)
        })
    }

    /// A rule that expands to part of `rule`. Adds O(height) rules, and is no higher than `rule`.
    pub fn add_slice(&mut self, rule: Rule, range: Range<u64>) -> Result<Rule> {
        self.rules().check_range(rule, &range)?;
        if range.is_empty() {
            return Ok(Rule::EMPTY);
        }
        let (mut rule, Range { mut start, mut end }) = (rule, range);
        while end - start < self.rules()[rule.index()].len {
            let Some((left, right, split)) = self.halves(rule) else {
                return self.add_part_of_leaf(rule, start..end);
            };
            if end <= split {
                rule = left;
            } else if start >= split {
                (rule, start, end) = (right, start - split, end - split);
            } else {
                return self.transaction(|grammar| {
                    let head = grammar.add_suffix(left, start)?;
                    let tail = grammar.add_prefix(right, end - split)?;
                    grammar.add_concat(head, tail)
                });
            }
        }
        Ok(rule)
    }

    /// A rule that expands to `rules` one after another, as a balanced tree.
    pub fn add_sequence(&mut self, rules: &[Rule]) -> Result<Rule> {
        self.transaction(|grammar| grammar.add_tree(rules))
    }

    /// Recurses on the logarithm of the count only.
    fn add_tree(&mut self, rules: &[Rule]) -> Result<Rule> {
        match *rules {
            [] => Ok(Rule::EMPTY),
            [rule] => self.length(rule).map(|_| rule),
            _ => {
                let (left, right) = rules.split_at(rules.len() / 2);
                let (left, right) = (self.add_tree(left)?, self.add_tree(right)?);
                self.add_concat(left, right)
            }
        }
    }

    /// The children of `rule` and the left one's length, if it is a pair.
    fn halves(&self, rule: Rule) -> Option<(Rule, Rule, u64)> {
        let node @ Node { left, right, .. } = self.rules()[rule.index()];
        node.is_pair().then(|| (Rule(left), Rule(right), self.rules()[left as usize].len))
    }

    /// `rule` from `start` on, which lies inside it.
    fn add_suffix(&mut self, mut rule: Rule, mut start: u64) -> Result<Rule> {
        let mut kept = Vec::new();
        while start > 0 {
            let Some((left, right, split)) = self.halves(rule) else {
                rule = self.add_part_of_leaf(rule, start..self.length(rule)?)?;
                break;
            };
            if start < split {
                kept.try_push(right)?;
                rule = left;
            } else {
                (rule, start) = (right, start - split);
            }
        }
        kept.into_iter().rev().try_fold(rule, |suffix, right| self.add_concat(suffix, right))
    }

    /// `rule` up to `end`, which is positive.
    fn add_prefix(&mut self, mut rule: Rule, mut end: u64) -> Result<Rule> {
        let mut kept = Vec::new();
        while end < self.rules()[rule.index()].len {
            let Some((left, right, split)) = self.halves(rule) else {
                rule = self.add_part_of_leaf(rule, 0..end)?;
                break;
            };
            if end > split {
                kept.try_push(left)?;
                (rule, end) = (right, end - split);
            } else {
                rule = left;
            }
        }
        kept.into_iter().rev().try_fold(rule, |prefix, left| self.add_concat(left, prefix))
    }
}
