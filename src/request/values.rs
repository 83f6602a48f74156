//! The values of options as text, as the tool and the C interface take them.

use crate::error::fail;
use crate::{Costs, Result, UNBOUNDED};
use std::ops::Range;

/// `START..END`, where either may be left out.
pub fn range(text: &str) -> Result<Range<u64>> {
    let Some((start, end)) = text.split_once("..") else {
        fail!(InvalidArgument, "a range is written START..END");
    };
    let position = |text: &str, default| match text.trim() {
        "" => Ok(default),
        text => text.parse().or_else(|_| fail!(InvalidArgument, "{text:?} is not a position")),
    };
    let (start, end) = (position(start, 0)?, position(end, UNBOUNDED)?);
    if start > end {
        fail!(InvalidArgument, "the range {text} ends before it starts");
    }
    Ok(start..end)
}

/// A semi-local query: a [`range`] of the document, a comma, and one of the pattern.
pub fn query(text: &str) -> Result<(Range<u64>, Range<u64>)> {
    let Some((document, pattern)) = text.split_once(',') else {
        fail!(InvalidArgument, "a query is two ranges, as in ..100,5..");
    };
    Ok((range(document)?, range(pattern)?))
}

/// A number of bytes, such as `512M` or `1.5GiB`.
pub fn size(text: &str) -> Result<u64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => fail!(InvalidArgument, "the unit must be K, M, G or T"),
    };
    match number.trim().parse::<f64>() {
        Ok(number) if number > 0.0 => Ok((number * (1_u64 << shift) as f64) as u64),
        _ => fail!(InvalidArgument, "a size is a positive number"),
    }
}

/// `INSERTION,DELETION,SUBSTITUTION`.
pub fn costs(text: &str) -> Result<Costs> {
    let [insertion, deletion, substitution] = three_costs(text)?;
    Costs::new(insertion, deletion, substitution)
}

pub(super) fn three_costs(text: &str) -> Result<[u32; 3]> {
    let costs: Result<Vec<u32>, _> = text.split(',').map(|cost| cost.trim().parse()).collect();
    let Ok(&[insertion, deletion, substitution]) = costs.as_deref() else {
        fail!(InvalidArgument, "three whole numbers are needed, as in 2,2,1");
    };
    Ok([insertion, deletion, substitution])
}
