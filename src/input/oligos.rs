//! The part that an oligo has in a PCR, and how its name says so.

use crate::{Result, fallible};

/// The part that an oligo has in a PCR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    Left,
    Right,
    Probe,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Left, Self::Right, Self::Probe];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Probe => "probe",
        }
    }

    /// The ending that the ARTIC schemes give to the name of such an oligo.
    pub(super) fn suffix(self) -> &'static str {
        match self {
            Self::Left => "_LEFT",
            Self::Right => "_RIGHT",
            Self::Probe => "_PROBE",
        }
    }

    /// The role that `word` stands for, in any case.
    pub(super) fn of_word(word: &[u8]) -> Option<Self> {
        const WORDS: [(Role, &str); 3] = [
            (Role::Left, "left l forward f fw fwd for forw sense"),
            (Role::Right, "right reverse r rv rev rvs antisense"),
            (Role::Probe, "probe p pr prb taqman"),
        ];
        WORDS.into_iter().find(|(_, words)| is_among(word, words)).map(|(role, _)| role)
    }
}

/// Whether `word` is one of the space-separated `words`, in any case.
pub(super) fn is_among(word: &[u8], words: &str) -> bool {
    words.as_bytes().split(|&byte| byte == b' ').any(|known| word.eq_ignore_ascii_case(known))
}

/// The pair that an oligo belongs to, and its role there.
#[derive(Clone, Debug)]
pub(crate) struct Membership {
    pub(crate) pair: Vec<u8>,
    pub(crate) scope: PairScope,
    pub(crate) role: Role,
}

/// What tells a pair from other pairs of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PairScope {
    /// Nothing: all the oligos of a side are alternatives, as with `x_LEFT` and `x_LEFT_alt1`.
    Name,
    /// The number after the role, which is 2 for `x_F2` and 0 for `x_F`.
    Series(u64),
    /// The file and line of a table's row, and which of that row's pairs is meant.
    Row { origin: String, place: usize },
    /// The chromosome in a `primer.bed`.
    Chromosome(Vec<u8>),
}

impl Membership {
    /// What the name of an oligo says, if it has a word for a role.
    pub(crate) fn of_name(name: &[u8]) -> Result<Option<Self>> {
        let parts = NameParts::artic(name)
            .or_else(|| NameParts::with_role_last(name))
            .or_else(|| NameParts::with_role_first(name));
        let Some(NameParts { stem, role, scope }) = parts else { return Ok(None) };
        Ok(Some(Self { pair: fallible::collect(stem.iter().copied())?, scope, role }))
    }

    /// What a cell such as `left`, `R2` or `Forward primer` says. The pair has no name.
    pub(super) fn of_role_word(cell: &[u8]) -> Result<Option<Self>> {
        let is_only_role = |named: &Self| named.pair.is_empty() || is_among(&named.pair, "primer");
        Ok(Self::of_name(cell)?.filter(is_only_role))
    }
}

/// An oligo's name, cut at the word for its role.
struct NameParts<'a> {
    stem: &'a [u8],
    role: Role,
    scope: PairScope,
}

impl<'a> NameParts<'a> {
    /// Reads `STEM_LEFT` and `STEM_RIGHT`, with any suffix for an alternative.
    fn artic(name: &'a [u8]) -> Option<Self> {
        memchr::memrchr_iter(b'_', name).find_map(|at| {
            let word = name[at + 1..].split(|byte| !byte.is_ascii_alphabetic()).next()?;
            let role = Role::of_word(word).filter(|_| is_among(word, "left right"))?;
            Some(Self { stem: &name[..at], role, scope: PairScope::Name })
        })
    }

    /// Reads names such as `N1-F`, `E_Sarbeco_R2`, `N1P`, `actbFwd` and `N1 forward primer`.
    fn with_role_last(name: &'a [u8]) -> Option<Self> {
        let mut rest = name;
        loop {
            let (before_digits, digits) = split_trailing(trim_joints(rest), u8::is_ascii_digit);
            let (before, word) =
                split_trailing(trim_joints(before_digits), u8::is_ascii_alphabetic);
            if is_among(word, "alt v mod new primer") {
                rest = before;
                continue;
            }
            let ending = last_capitalised(word);
            let word_start = before.len() + word.len() - ending.len();
            let (stem, role) = match Role::of_word(word) {
                Some(role) => (before, role),
                None => (&name[..word_start], Role::of_word(ending)?),
            };
            let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
            let scope = PairScope::Series(number.unwrap_or(0));
            return Some(match (role, trim_joints(stem)) {
                (Role::Left, stem) if ends_with_anti(stem) => {
                    Self { stem: trim_joints(&stem[..stem.len() - 4]), role: Role::Right, scope }
                }
                (role, stem) => Self { stem, role, scope },
            });
        }
    }

    /// Reads names such as `Fwd_GAPDH`.
    fn with_role_first(name: &'a [u8]) -> Option<Self> {
        let end = name.iter().position(is_joint)?;
        let role = Role::of_word(&name[..end])?;
        Some(Self { stem: &name[end + 1..], role, scope: PairScope::Series(0) })
    }
}

fn is_joint(byte: &u8) -> bool {
    b"_-. ()".contains(byte)
}

fn trim_joints(text: &[u8]) -> &[u8] {
    split_trailing(text, is_joint).0
}

/// Whether `stem` is what is left of a name such as `GAPDH anti-sense`.
fn ends_with_anti(stem: &[u8]) -> bool {
    is_among(split_trailing(stem, u8::is_ascii_alphabetic).1, "anti")
}

/// `text` without the bytes at its end that pass `test`, and those bytes.
pub(super) fn split_trailing(text: &[u8], test: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().rposition(|byte| !test(byte)).map_or(0, |last| last + 1))
}

/// The end of `word` from the last capital that follows a small letter: `Fwd` for `actbFwd`.
fn last_capitalised(word: &[u8]) -> &[u8] {
    let is_start = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
    word.windows(2).rposition(is_start).map_or(&[], |at| &word[at + 1..])
}
