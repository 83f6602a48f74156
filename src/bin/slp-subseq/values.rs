//! Values of options that clap does not parse by itself.

use anyhow::{Context, Error, Result, bail, ensure};
use slp_subseq::Costs;
use std::ops::Range;
use std::str::FromStr;

/// `START..END`, where either may be left out.
#[derive(Clone, Copy)]
pub struct Span {
    start: u64,
    end: Option<u64>,
}

impl Span {
    /// The positions that it stands for in a pattern of `len` symbols.
    pub fn within(self, len: u64) -> Result<Range<u64>> {
        let furthest = self.end.unwrap_or(self.start);
        ensure!(furthest <= len, "position {furthest} is past the pattern's length of {len}");
        Ok(self.start..self.end.unwrap_or(len))
    }

    /// The part of it that lies among `len` symbols. Documents differ in length, so none is refused.
    pub fn clamped(self, len: u64) -> Range<u64> {
        self.start.min(len)..self.end.unwrap_or(len).min(len)
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (start, end) = text.split_once("..").context("a range is written START..END")?;
        let position = |text: &str| match text.trim() {
            "" => Ok(None),
            text => text.parse().map(Some).with_context(|| format!("{text:?} is not a position")),
        };
        let (start, end) = (position(start)?.unwrap_or(0), position(end)?);
        ensure!(end.is_none_or(|end| start <= end), "the range {text} ends before it starts");
        Ok(Self { start, end })
    }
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
