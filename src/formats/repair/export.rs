//! Writing Re-Pair's files.

use super::RepairDialect;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use crate::formats::Lock;
use crate::formats::output::Staged;
use crate::index::Plan;
use crate::runtime::Job;
use crate::{Grammar, Result, Rule, Symbol};
use std::path::Path;

impl Grammar {
    /// Writes the text of `rule` as Re-Pair's files `NAME.R` and `NAME.C`: both, or on failure
    /// neither. Each is replaced as by [`save`](Self::save). Only the rules that the text uses are
    /// written, and they are renumbered. Re-Pair has no plain strings, so those become pairs.
    ///
    /// The char and big dialects hold only bytes. The int dialect numbers the rules after the
    /// largest symbol, and fails with [`Error::Limit`](crate::Error::Limit) if that passes 32 bits.
    pub fn export_repair(
        &self,
        rule: Rule,
        rules_path: impl AsRef<Path>,
        sequence_path: impl AsRef<Path>,
        dialect: RepairDialect,
    ) -> Result<()> {
        self.length(rule)?;
        let job = self.job();
        job.poll()?;
        let plan = Plan::new(&job, self.rules(), &[rule])?;
        let mut file = RulesFile::new(&job, &plan, dialect)?;
        let root = file.add_rules(&job, &plan)?.map(u32::to_le_bytes);
        let locks = Lock::take_both(&job, rules_path.as_ref(), sequence_path.as_ref())?;
        let rules = Staged::new(&job, &locks[0], &file.bytes)?;
        let sequence = Staged::new(&job, &locks[1], root.as_slice().as_flattened())?;
        rules.commit_with(&sequence)
    }
}

/// In a leaf, equal blocks of up to 2^`SHARED_LEVELS` symbols become one rule. Longer ones seldom recur.
const SHARED_LEVELS: usize = 3;

/// The file `NAME.R`, as it is written.
struct RulesFile {
    bytes: Vec<u8>,
    /// In the char dialect, the number of each byte. In the others a symbol is its own number.
    byte_numbers: Option<[u32; 256]>,
    alphabet: u64,
    pairs: u64,
    short_blocks: Map<[u32; 2], u32>,
}

impl RulesFile {
    /// Writes the alphabet.
    fn new(job: &Job, plan: &Plan, dialect: RepairDialect) -> Result<Self> {
        let (mut largest, mut map, mut numbers) = (None, Vec::new(), [u32::MAX; 256]);
        let mut meter = job.meter();
        for symbol in plan.strings().flat_map(|id| plan.nodes.string(id as u32).iter()) {
            largest = largest.max(Some(symbol));
            if let Some(number @ &mut u32::MAX) = numbers.get_mut(symbol as usize) {
                *number = map.len() as u32;
                map.push(symbol as u8);
            }
            meter.tick(1)?;
        }
        let (alphabet, byte_numbers) = match (dialect, largest) {
            (RepairDialect::Int, _) => (largest.map_or(0, |symbol| u64::from(symbol) + 1), None),
            (_, Some(symbol @ 256..)) => {
                fail!(
                    InvalidArgument,
                    "symbol {symbol} does not fit in a byte: use the int dialect"
                )
            }
            (RepairDialect::Char, _) => (map.len() as u64, Some(numbers)),
            (RepairDialect::Big, _) => (256, None),
        };
        let mut bytes = (alphabet as u32).to_le_bytes().to_vec();
        bytes.extend(map.iter().filter(|_| byte_numbers.is_some()));
        let file = Self { bytes, byte_numbers, alphabet, pairs: 0, short_blocks: Map::default() };
        file.check_room(plan.pairs().len() as u64).map(|()| file)
    }

    fn check_room(&self, pairs: u64) -> Result<()> {
        let alphabet = self.alphabet;
        if alphabet > u32::MAX.into() || alphabet + pairs > 1 << 32 {
            fail!(
                Limit,
                "Re-Pair's 32-bit numbers cannot hold an alphabet of {alphabet} and {pairs} rules"
            );
        }
        Ok(())
    }

    /// Returns the number of the plan's text, unless that is empty.
    fn add_rules(&mut self, job: &Job, plan: &Plan) -> Result<Option<u32>> {
        let (mut numbers, mut meter) = (fallible::filled(plan.nodes.len(), 0)?, job.meter());
        for id in plan.strings() {
            numbers[id] = self.add_string(plan.nodes.string(id as u32).iter())?;
            meter.tick(plan.nodes[id].len)?;
        }
        for id in plan.pairs() {
            let children = [plan.nodes[id].left, plan.nodes[id].right];
            numbers[id] = self.add_pair(children.map(|child| numbers[child as usize]))?;
            meter.tick(1)?;
        }
        Ok((plan.roots[0] != 0).then(|| numbers[plan.roots[0] as usize]))
    }

    /// Joins neighbours, level by level, until one rule is left.
    fn add_string(&mut self, symbols: impl Iterator<Item = Symbol>) -> Result<u32> {
        let number = |symbol| self.byte_numbers.as_ref().map_or(symbol, |of| of[symbol as usize]);
        let mut parts: Vec<_> = symbols.map(number).collect();
        for level in 0..parts.len().next_power_of_two().ilog2() as usize {
            for at in (0..parts.len()).step_by(2) {
                parts[at / 2] = match parts[at..] {
                    [left, right, ..] if level < SHARED_LEVELS => self.share_pair([left, right])?,
                    [left, right, ..] => self.add_pair([left, right])?,
                    _ => parts[at],
                };
            }
            parts.truncate(parts.len().div_ceil(2));
        }
        Ok(parts[0])
    }

    fn share_pair(&mut self, children: [u32; 2]) -> Result<u32> {
        if let Some(&known) = self.short_blocks.get(&children) {
            return Ok(known);
        }
        let number = self.add_pair(children)?;
        fallible::insert(&mut self.short_blocks, children, number).map(|()| number)
    }

    fn add_pair(&mut self, children: [u32; 2]) -> Result<u32> {
        self.pairs += 1;
        self.check_room(self.pairs)?;
        self.bytes.try_extend(children.map(u32::to_le_bytes).as_flattened())?;
        Ok((self.alphabet + self.pairs - 1) as u32)
    }
}
