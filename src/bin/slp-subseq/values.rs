//! Values of options that clap does not parse by itself.

use anyhow::{Context, Result, bail, ensure};
use slp_subseq::{Costs, Grammar, Matcher, UNBOUNDED};
use std::ops::Range;

/// `START..END`, where either may be left out.
pub fn range(text: &str) -> Result<Range<u64>> {
    let (start, end) = text.split_once("..").context("a range is written START..END")?;
    let position = |text: &str, default| match text.trim() {
        "" => Ok(default),
        text => text.parse().with_context(|| format!("{text:?} is not a position")),
    };
    let (start, end) = (position(start, 0)?, position(end, UNBOUNDED)?);
    ensure!(start <= end, "the range {text} ends before it starts");
    Ok(start..end)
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
        _ => bail!("the unit must be K, M, G or T"),
    };
    let number = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0);
    Ok((number.context("a size is a positive number")? * (1_u64 << shift) as f64) as u64)
}

/// `INSERTION,DELETION,SUBSTITUTION`.
pub fn costs(text: &str) -> Result<Costs> {
    let costs: Result<Vec<u32>, _> = text.split(',').map(|cost| cost.trim().parse()).collect();
    let Ok(&[insertion, deletion, substitution]) = costs.as_deref() else {
        bail!("three whole numbers are needed, as in 2,2,1")
    };
    Ok(Costs::new(insertion, deletion, substitution)?)
}

/// Names of strategies and filters, checked before any input is read.
pub fn strategies(list: &str) -> Result<String> {
    Matcher::new(&Grammar::new()).set_strategies(list)?;
    Ok(list.into())
}
