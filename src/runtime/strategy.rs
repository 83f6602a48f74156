//! The names of the strategies and filters, the caller's switches for them, and what a search used.

use crate::Result;
use crate::error::fail;
use std::fmt;

/// A strategy answers a search by itself. A filter only saves a strategy some work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// One pass for a batch of a set's patterns. This variant comes first, so that an explanation names
    /// it even if a few patterns needed another strategy.
    Set,
    Contexts,
    Descent,
    Expand,
    Lanes,
    LetterSets,
    Packed,
    Prefilter,
    Seams,
    Seaweed,
    Tables,
    // The filters.
    Band,
    Checkpoints,
    LaneScan,
    Mismatches,
    MyersLanes,
    Periods,
    QGrams,
    Seeds,
    /// A search for each pattern of a set. The switches and the explanation are about those searches,
    /// so this strategy is always allowed and has no name.
    Each,
}

/// In the order of [`Strategy`].
const NAMES: [&str; 19] = [
    "set",
    "contexts",
    "descent",
    "expand",
    "lanes",
    "letter-sets",
    "packed",
    "prefilter",
    "seams",
    "seaweed",
    "tables",
    "band",
    "checkpoints",
    "lane-scan",
    "mismatches",
    "myers-lanes",
    "periods",
    "q-grams",
    "seeds",
];
const FIRST_FILTER: usize = Strategy::Band as usize;

impl Strategy {
    pub(super) fn bit(self) -> u32 {
        1 << self as u32
    }

    pub(crate) fn name(self) -> &'static str {
        NAMES.get(self as usize).copied().unwrap_or_default()
    }
}

/// Two sets of strategies and filters: those that are forced, and those that are switched off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Switches {
    forced: u32,
    off: u32,
}

impl Switches {
    /// Reads a list such as `contexts,no-seeds`.
    pub(crate) fn parse(list: &str) -> Result<Self> {
        let mut switches = Self::default();
        for word in list.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let (name, set) = match word.strip_prefix("no-") {
                Some(name) => (name, &mut switches.off),
                None => (word, &mut switches.forced),
            };
            let Some(index) = NAMES.iter().position(|&known| known == name) else {
                fail!(InvalidArgument, "strategy {name:?} is not one of {}", NAMES.join(", "));
            };
            *set |= 1 << index;
        }
        Ok(switches)
    }

    pub(crate) fn force(self, strategy: Strategy) -> Self {
        Self { forced: self.forced | strategy.bit(), ..self }
    }

    pub(crate) fn is_forced(self, strategy: Strategy) -> bool {
        self.forced & !self.off & strategy.bit() != 0
    }

    pub(crate) fn forces_a_strategy(self) -> bool {
        (self.forced & !self.off).trailing_zeros() < FIRST_FILTER as u32
    }

    pub(crate) fn is_off(self, strategy: Strategy) -> bool {
        self.off & strategy.bit() != 0
    }
}

/// How a search was answered. It is displayed as, say, `contexts + seeds, 52816 bytes`.
///
/// The names are those that [`Matcher::set_strategies`](crate::Matcher::set_strategies) takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Explanation {
    used: u32,
    peak_bytes: u64,
}

impl Explanation {
    pub(super) fn new(used: u32, peak_bytes: u64) -> Self {
        Self { used, peak_bytes }
    }

    /// The strategy that gave the answer, or `"none"` if the search needed none: when every text is
    /// too short to match, say.
    pub fn strategy(self) -> &'static str {
        NAMES[..FIRST_FILTER].get(self.used.trailing_zeros() as usize).unwrap_or(&"none")
    }

    /// The filters that ran.
    pub fn filters(self) -> impl Iterator<Item = &'static str> {
        let ran = (FIRST_FILTER..NAMES.len()).filter(move |index| self.used >> index & 1 == 1);
        ran.map(|index| NAMES[index])
    }

    /// The most memory in use at once, counted as the memory limit counts it.
    pub fn peak_bytes(self) -> u64 {
        self.peak_bytes
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.strategy())?;
        self.filters().try_for_each(|filter| write!(f, " + {filter}"))?;
        write!(f, ", {} bytes", self.peak_bytes)
    }
}
