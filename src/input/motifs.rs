//! Files of PROSITE motifs: a list, records under `>` headers, or the database's own `prosite.dat`.

use super::pattern_file::{FilePattern, TakePattern};
use super::reading;
use super::sequences;
use crate::Result;
use crate::fallible::TryGrow;

const HEADINGS: [&[u8]; 3] = [b"motif", b"pattern", b"prosite"];

/// Hands `take` the motifs of the normalized `text` of `file`.
pub(super) fn read(text: &[u8], file: &str, take: TakePattern<'_>) -> Result<()> {
    let lines = (1_u64..).zip(text.split(|&byte| byte == b'\n').map(reading::trim));
    let lines = lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..]));
    let is_database = lines.clone().any(|(_, line)| line.starts_with(b"PA   "));
    // The motif of a record may go on over many lines.
    let (mut name, mut motif, mut first_line) = (None, Vec::new(), 0);
    let mut give = |name: Option<&[u8]>, line: u64, motif: &[u8]| match motif {
        [] => Ok(()),
        _ => take(FilePattern::new(
            name.filter(|name| !name.is_empty()).unwrap_or(motif),
            format!("{file}: line {line}"),
            motif,
        )),
    };
    for (number, line) in lines {
        let (heading, part) = match (is_database, line) {
            (true, [b'I', b'D', b' ', rest @ ..] | [b'A', b'C', b' ', rest @ ..]) => {
                (reading::trim(rest).split(|&byte| byte == b';').next(), &[][..])
            }
            (true, [b'P', b'A', b' ', rest @ ..]) => (None, reading::trim(rest)),
            (true, _) => continue,
            (false, [b'>', header @ ..]) => (Some(sequences::split_header(header).0), &[][..]),
            (false, _) if name.is_some() => (None, line),
            (false, _) => {
                let (name, motif) = split_name(line);
                if !HEADINGS.iter().any(|heading| motif.eq_ignore_ascii_case(heading)) {
                    give(name, number, motif)?;
                }
                continue;
            }
        };
        if heading.is_some() {
            give(std::mem::replace(&mut name, heading), first_line, &std::mem::take(&mut motif))?;
        } else if motif.is_empty() {
            first_line = number;
        }
        motif.try_extend(part)?;
    }
    give(name, first_line, &motif)
}

/// Whether `text` has what only a motif would: a bracket, an anchor, or a hyphen after each letter.
fn has_syntax(text: &[u8]) -> bool {
    let is_letter = |part: &[u8]| matches!(reading::trim(part), [] | [b'A'..=b'Z' | b'a'..=b'z']);
    text.iter().any(|byte| b"([{<>".contains(byte))
        || text.contains(&b'-') && text.split(|byte| b"-.".contains(byte)).all(is_letter)
}

/// The name and the motif of a line. The motif is a cell that looks like one, or else the second.
/// Without tabs, it goes from such a word to the end of the line, since a motif may hold spaces.
fn split_name(line: &[u8]) -> (Option<&[u8]>, &[u8]) {
    if line.contains(&b'\t') {
        let cells =
            || line.split(|&byte| byte == b'\t').map(reading::trim).filter(|cell| !cell.is_empty());
        // A name may have brackets too, so a later cell is preferred.
        let later = cells().skip(1).position(has_syntax).map(|at| at + 1);
        let place = later.unwrap_or(usize::from(!cells().next().is_some_and(has_syntax)));
        return (cells().nth(usize::from(place == 0)), cells().nth(place).unwrap_or_default());
    }
    let starts = || [0].into_iter().chain(memchr::memchr_iter(b' ', line).map(|space| space + 1));
    let word = |at: usize| line[at..].split(|&byte| byte == b' ').next().unwrap_or_default();
    let starts_motif = |&at: &usize| match word(at) {
        // A letter is a name only before a motif that is written with hyphens and no spaces.
        [letter] if letter.is_ascii_alphabetic() => {
            !matches!(word((at + 2).min(line.len())), [first, rest @ ..] if *first != b'-' && rest.contains(&b'-'))
        }
        word => has_syntax(word),
    };
    match starts().find(starts_motif).or(starts().nth(1)) {
        Some(at @ 1..) => (Some(reading::trim(&line[..at])), reading::trim(&line[at..])),
        _ => (None, line),
    }
}
