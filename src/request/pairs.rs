//! Pairing primers, by their rows, their amplicons in a scheme, or their names.

use super::patterns::{Text, Written};
use crate::error::fail;
use crate::fallible::copy;
use crate::fallible::{self, Map, TryGrow};
use crate::input::labels;
use crate::input::oligos::{Membership, PairScope, Role};
use crate::options::Key;
use crate::{NoteKind, Notes, Result};
use std::ops::Range;

/// The most oligos that a note lists by name.
const MAX_NAMED: usize = 20;

pub(crate) struct Pairs {
    /// The primers that have a partner: for each pair the left ones, and then the right ones.
    pub(crate) primers: Vec<Written>,
    /// Each pair's name, in order of first appearance.
    pub(crate) names: Vec<Written>,
    /// For each pair, the numbers of its left primers and of its right ones.
    pub(crate) sides: Vec<[Range<usize>; 2]>,
}

impl Pairs {
    pub(crate) fn new(all: Vec<Written>, notes: &Notes) -> Result<Self> {
        let sets = Pairing::of(&all)?.sets;
        let mut unused = fallible::collect(all.into_iter().map(Some))?;
        let mut pairs = Self { primers: Vec::new(), names: Vec::new(), sides: Vec::new() };
        let mut probes = Vec::new();
        for set in sets {
            let mut take = |role, list: &mut Vec<Written>| {
                let start = list.len();
                let mut oligos = set.members(role).iter().filter_map(|&at| unused[at].take());
                oligos.try_for_each(|oligo| list.try_push(oligo)).map(|()| start..list.len())
            };
            let left = take(Role::Left, &mut pairs.primers)?;
            let right = take(Role::Right, &mut pairs.primers)?;
            take(Role::Probe, &mut probes)?;
            pairs.sides.try_push([left, right])?;
            let origin = format!("amplicon '{:.40}'", labels::escape(&set.name));
            let text = Text::unsplit(Vec::new());
            pairs.names.try_push(Written { name: set.name, origin, text, membership: None })?;
        }
        let unpaired = quote_names(unused.iter().flatten());
        let cure = format!(
            "name the two NAME_LEFT and NAME_RIGHT, or say what a table's columns hold, as in {}",
            notes.spelling.with(Key::PatternColumns, "name=1,left=2,right=3")
        );
        if !unpaired.is_empty() && pairs.names.is_empty() {
            fail!(InvalidArgument, "no two primers are a pair, among {unpaired}: {cure}");
        } else if !unpaired.is_empty() {
            let message = format!("no partner was found for {unpaired}: {cure}");
            notes.give(NoteKind::UnpairedPrimers, message)?;
        }
        if !probes.is_empty() {
            let message = format!(
                "probes are not checked in a search for amplicons, so a product may lack {}",
                quote_names(probes.iter())
            );
            notes.give(NoteKind::UncheckedProbes, message)?;
        }
        Ok(pairs)
    }
}

/// The names of the first `oligos` for a message, and the number of the others.
fn quote_names<'a>(oligos: impl Iterator<Item = &'a Written>) -> String {
    let mut names = oligos.map(|oligo| format!("'{:.80}'", labels::escape(&oligo.name)));
    let quoted = Vec::from_iter(names.by_ref().take(MAX_NAMED)).join(", ");
    match names.count() {
        0 => quoted,
        more => format!("{quoted} and {more} more"),
    }
}

/// The oligos of one PCR.
pub(super) struct OligoSet {
    pub(super) name: Vec<u8>,
    scope: PairScope,
    /// For each role, the numbers of the patterns that have it.
    members: [Vec<usize>; 3],
}

impl OligoSet {
    pub(super) fn members(&self, role: Role) -> &[usize] {
        &self.members[role as usize]
    }

    fn is_pair(&self) -> bool {
        !self.members(Role::Left).is_empty() && !self.members(Role::Right).is_empty()
    }
}

/// Which patterns belong together.
pub(super) struct Pairing {
    /// The sets that have both primers, in order of first appearance. No two have one name.
    pub(super) sets: Vec<OligoSet>,
    /// The role of each pattern, whether or not it has a partner.
    pub(super) roles: Vec<Option<Role>>,
}

impl Pairing {
    pub(super) fn of(patterns: &[Written]) -> Result<Self> {
        let mut pairing = Self::by_scope(patterns)?;
        pairing.join_halves()?;
        pairing.sets.retain(OligoSet::is_pair);
        pairing.make_names_distinct()?;
        Ok(pairing)
    }

    /// Gathers the patterns that agree in their pair's name and scope.
    fn by_scope(patterns: &[Written]) -> Result<Self> {
        let mut pairing =
            Self { sets: Vec::new(), roles: fallible::with_capacity(patterns.len())? };
        let mut set_numbers = Map::default();
        let mut name_counts = Map::default();
        for (index, pattern) in patterns.iter().enumerate() {
            let membership = match &pattern.membership {
                None if pattern.name != pattern.text.bytes => Membership::of_name(&pattern.name)?,
                stated => stated.clone(),
            };
            pairing.roles.push(membership.as_ref().map(|membership| membership.role));
            let Some(Membership { pair, scope, role }) = membership else { continue };
            // In `x_F`, `x_R`, `x_F`, `x_R`, each repeat of a name starts another pair.
            let repeats = match scope {
                PairScope::Series(_) => count(&mut name_counts, &pattern.name[..])?,
                _ => 1,
            };
            let key = (copy(&pair)?, scope.clone(), repeats);
            let number = set_numbers.get(&key).copied().unwrap_or(pairing.sets.len());
            if number == pairing.sets.len() {
                fallible::insert(&mut set_numbers, key, number)?;
                pairing.sets.try_push(OligoSet {
                    name: pair,
                    scope,
                    members: Default::default(),
                })?;
            }
            pairing.sets[number].members[role as usize].try_push(index)?;
        }
        Ok(pairing)
    }

    /// Merges each *half*, a set that lacks a primer, into the only pair of its name. If no pair has that
    /// name, the halves of that name merge with each other, so `x_F1` goes with `x_R2` where there is no
    /// `x_R1`. No pair spans two chromosomes.
    fn join_halves(&mut self) -> Result<()> {
        let is_half =
            |set: &OligoSet| !set.is_pair() && !matches!(set.scope, PairScope::Chromosome(_));
        let halves = fallible::collect(self.sets.iter().map(is_half))?;
        // For each name, the set that takes in the halves, unless several pairs could.
        let mut hosts = Map::<Vec<u8>, Option<usize>>::default();
        for (number, set) in self.sets.iter().enumerate().filter(|(_, set)| set.is_pair()) {
            let host = (!hosts.contains_key(&set.name)).then_some(number);
            fallible::insert(&mut hosts, copy(&set.name)?, host)?;
        }
        for number in (0..self.sets.len()).filter(|&number| halves[number]) {
            match hosts.get(&self.sets[number].name) {
                None => fallible::insert(&mut hosts, copy(&self.sets[number].name)?, Some(number))?,
                Some(None) => {}
                Some(&Some(host)) => {
                    let members = std::mem::take(&mut self.sets[number].members);
                    for (list, more) in self.sets[host].members.iter_mut().zip(members) {
                        list.try_extend(&more)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives each pair a name of its own. The first pair of a name keeps that name, and a later pair gains
    /// its chromosome or a number.
    fn make_names_distinct(&mut self) -> Result<()> {
        let mut name_counts = Map::default();
        for set in &mut self.sets {
            if set.name.is_empty() {
                set.name = b"pair".to_vec();
            }
            if let PairScope::Chromosome(chromosome) = &set.scope
                && name_counts.contains_key(&set.name)
            {
                set.name.try_push(b'@')?;
                set.name.try_extend(chromosome)?;
            }
            while let number @ 2.. = count(&mut name_counts, copy(&set.name)?)? {
                set.name.try_extend(format!("#{number}").as_bytes())?;
            }
        }
        Ok(())
    }
}

/// Counts one more occurrence of `key`, and returns how many there have been.
fn count<K: Eq + std::hash::Hash>(counts: &mut Map<K, usize>, key: K) -> Result<usize> {
    let count = counts.get(&key).map_or(1, |before| before + 1);
    fallible::insert(counts, key, count).map(|()| count)
}
