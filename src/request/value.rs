//! The value of one option, read from text or from numbers by the option's type.

use super::values;
use crate::error::fail;
use crate::fallible::{self, TryGrow, out_of_memory};
use crate::options::{OptionSpec, ValueType};
use crate::{Costs, Result};
use std::ffi::{OsStr, OsString};

/// What an option is set to. An option that repeats has the values of all its uses, one after another.
#[derive(Debug)]
pub(super) enum Value {
    Flag(bool),
    /// One number for each use, or two for a range, three for costs and four for a query.
    Numbers(Vec<u64>),
    Texts(Vec<OsString>),
}

impl Value {
    /// Reads the value as the tool takes it. Only a flag may have none.
    pub(super) fn parse(spec: &OptionSpec, given: Option<&OsStr>) -> Result<Self> {
        let Some(given) = given else {
            return match spec.value_type {
                ValueType::Flag => Ok(Self::Flag(true)),
                _ => fail!(InvalidArgument, "it needs a value"),
            };
        };
        if spec.value_type == ValueType::Bytes {
            return Self::text(given);
        }
        let Some(text) = given.to_str() else { fail!(InvalidArgument, "{given:?} is not UTF-8") };
        let numbers = match spec.value_type {
            ValueType::Text | ValueType::Bytes => return Self::text(given),
            ValueType::Flag => return flag(text).map(Self::Flag),
            ValueType::Number => vec![number(text)?],
            ValueType::Size => vec![values::size(text)?],
            ValueType::Costs => values::three_costs(text)?.map(u64::from).into(),
            ValueType::Range => {
                let range = values::range(text)?;
                vec![range.start, range.end]
            }
            ValueType::Query => {
                let (document, pattern) = values::query(text)?;
                vec![document.start, document.end, pattern.start, pattern.end]
            }
        };
        Ok(Self::Numbers(numbers))
    }

    /// Takes the numbers of one use of the option, or of any number of uses if the option repeats.
    pub(super) fn from_numbers(spec: &OptionSpec, numbers: &[u64]) -> Result<Self> {
        let per_use = match spec.value_type {
            ValueType::Flag | ValueType::Number | ValueType::Size => 1,
            ValueType::Range => 2,
            ValueType::Costs => 3,
            ValueType::Query => 4,
            ValueType::Text | ValueType::Bytes => fail!(InvalidArgument, "it takes text"),
        };
        let count = numbers.len();
        if count != per_use && !(spec.repeats && count.is_multiple_of(per_use)) {
            fail!(InvalidArgument, "it takes {per_use} of these numbers at a time, not {count}");
        }
        let is_backward = |ends: &[u64]| ends[0] > ends[1];
        match (spec.value_type, numbers) {
            (ValueType::Flag, &[bit @ (0 | 1)]) => Ok(Self::Flag(bit == 1)),
            (ValueType::Flag, _) => fail!(InvalidArgument, "a flag is 0 or 1"),
            (ValueType::Size, [0]) => fail!(InvalidArgument, "a size is a positive number"),
            (ValueType::Range | ValueType::Query, _) if numbers.chunks(2).any(is_backward) => {
                fail!(InvalidArgument, "a range ends before it starts")
            }
            _ => fallible::collect(numbers.iter().copied()).map(Self::Numbers),
        }
    }

    fn text(given: &OsStr) -> Result<Self> {
        let mut copy = OsString::new();
        copy.try_reserve_exact(given.len()).map_err(|_| out_of_memory::<u8>(given.len()))?;
        copy.push(given);
        Ok(Self::Texts(vec![copy]))
    }

    /// Adds the values of a later use of the same option.
    pub(super) fn append(&mut self, later: Self) -> Result<()> {
        match (self, later) {
            (Self::Numbers(numbers), Self::Numbers(more)) => numbers.try_extend(&more),
            (Self::Texts(texts), Self::Texts(more)) => {
                texts.make_room(more.len())?;
                texts.extend(more);
                Ok(())
            }
            _ => unreachable!("an option has one type, and no flag repeats"),
        }
    }
}

fn flag(text: &str) -> Result<bool> {
    text.parse().or_else(|_| fail!(InvalidArgument, "{text:?} is not true or false"))
}

fn number(text: &str) -> Result<u64> {
    text.parse().or_else(|_| fail!(InvalidArgument, "{text:?} is not a number below 2^64"))
}

/// The costs of an insertion, a deletion and a substitution.
pub(super) fn costs(numbers: [u64; 3]) -> Result<Costs> {
    let [Ok(insertion), Ok(deletion), Ok(substitution)] = numbers.map(u32::try_from) else {
        fail!(InvalidArgument, "a cost must be below 2^32");
    };
    Costs::new(insertion, deletion, substitution)
}
