//! Files of PROSITE motifs: a list, records under `>` headers, or the database's own `prosite.dat`.

use super::pattern_file::Take;
use super::reading;
use super::sequences;
use crate::Result;
use crate::fallible::TryGrow;

/// Hands `take` the motifs of the normalized `text` of `file`.
pub(super) fn read(text: &[u8], file: &str, take: Take<'_>) -> Result<()> {
    let lines = (1_u64..).zip(text.split(|&byte| byte == b'\n').map(reading::trim));
    let lines = lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..]));
    let is_database = lines.clone().any(|(_, line)| line.starts_with(b"PA   "));
    // The motif of a record may go on over many lines.
    let (mut name, mut motif, mut first_line) = (None, Vec::new(), 0);
    let mut give = |name: Option<&[u8]>, line: u64, motif: &[u8]| match motif {
        [] => Ok(()),
        _ => take(
            name.filter(|name| !name.is_empty()).unwrap_or(motif),
            format!("{file}: line {line}"),
            motif,
        ),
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
                give(name, number, motif)?;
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

/// A tab follows a name. So does a space, if no hyphen stands beside it.
fn split_name(line: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let parts = |at: usize| (reading::trim(&line[..at]), reading::trim(&line[at..]));
    let is_name = |&at: &usize| {
        let (name, motif) = parts(at);
        !name.iter().any(|byte| b"([{<".contains(byte))
            && !name.ends_with(b"-")
            && !motif.starts_with(b"-")
    };
    match memchr::memchr(b'\t', line).or(memchr::memchr(b' ', line).filter(is_name)).map(parts) {
        Some((name, motif)) => (Some(name), motif),
        None => (None, line),
    }
}
