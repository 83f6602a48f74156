//! What the heading of a column says that the column holds.

use crate::input::oligos::{Role, is_among, split_trailing};

/// What the heading of a column says that the column holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Heading {
    Name,
    Oligos(Role),
    Sequence,
    /// A word such as "primer", which stands over names as often as over sequences.
    Vague,
}

impl Heading {
    /// What `cell` says as a heading. Its words decide in the order of the variants, so "sequence
    /// name" is a name.
    pub(super) fn of(cell: &[u8]) -> Option<Self> {
        // Among other capitals, as in the peptide `MLV SEQ KAT`, a word is there by chance.
        if cell.iter().all(|&byte| byte.is_ascii_uppercase() || byte == b' ') {
            return Self::of_all(cell);
        }
        words(cell).filter_map(Self::of_word).min()
    }

    /// Like [`of`](Self::of), but every word of the cell must be a word of headings. So the name
    /// `probe_1` is no heading.
    pub(super) fn of_all(cell: &[u8]) -> Option<Self> {
        words(before_remark(cell)).map(Self::of_word).min().flatten()
    }

    /// Like [`of`](Self::of), for a cell that is known to be in a header. So `F`, `R2` and
    /// `FwdPrimer` count too, which elsewhere may be names or peptides.
    pub(super) fn in_header(cell: &[u8]) -> Option<Self> {
        let role = match words(cell).any(|word| is_among(word, "anti")) {
            true => Some(Role::Right),
            false => words(before_remark(cell)).filter_map(role_in_word).min(),
        };
        match Self::of(cell) {
            Some(Self::Name) => Some(Self::Name),
            heading => role.map(Self::Oligos).or(heading),
        }
    }

    fn of_word(word: &[u8]) -> Option<Self> {
        Some(match &word.to_ascii_lowercase()[..] {
            b"name" | b"names" | b"id" | b"label" | b"primername" | b"seqid" => Self::Name,
            b"forward" | b"fwd" | b"fw" | b"left" | b"sense" => Self::Oligos(Role::Left),
            b"reverse" | b"rev" | b"right" | b"antisense" => Self::Oligos(Role::Right),
            b"probe" | b"probes" => Self::Oligos(Role::Probe),
            b"seq" | b"seqs" | b"sequence" | b"sequences" | b"primerseq" | b"bases" => {
                Self::Sequence
            }
            b"primer" | b"primers" | b"oligo" | b"oligos" | b"pattern" | b"patterns"
            | b"peptide" | b"peptides" | b"motif" | b"epitope" | b"barcode" | b"guide" | b"dna"
            | b"rna" => Self::Vague,
            _ => return None,
        })
    }
}

/// Whether `cells` would head a column of left primers and one of right ones.
pub(super) fn has_both_primers(cells: &[Vec<u8>]) -> bool {
    let has =
        |role| cells.iter().any(|cell| Heading::in_header(cell) == Some(Heading::Oligos(role)));
    has(Role::Left) && has(Role::Right)
}

/// Whether a column of bases with this heading holds what primers amplify, and so no primers.
pub(super) fn is_product(cell: &[u8]) -> bool {
    words(cell).any(|word| is_among(word, "amplicon product template insert"))
}

/// Whether a column with this heading may say which oligos belong together.
pub(super) fn is_pair(cell: &[u8]) -> bool {
    words(cell).any(|word| is_among(word, "pair assay amplicon set target gene locus marker"))
}

/// The role of a word such as `Rv`, `F1` or `ReversePrimer`.
fn role_in_word(word: &[u8]) -> Option<Role> {
    let word = split_trailing(word, u8::is_ascii_digit).0.to_ascii_lowercase();
    let stems =
        ["", "primer", "seq", "sequence"].map(|ending| word.strip_suffix(ending.as_bytes()));
    // Over a column, "for" is the English word.
    stems.into_iter().flatten().filter(|stem| stem != b"for").find_map(Role::of_word)
}

fn before_remark(cell: &[u8]) -> &[u8] {
    cell.split(|&byte| byte == b'(').next().unwrap_or_default()
}

fn words(cell: &[u8]) -> impl Iterator<Item = &[u8]> {
    let text = cell.utf8_chunks().map(|chunk| chunk.valid());
    let words = text.flat_map(|text| text.split(|character: char| !character.is_alphanumeric()));
    words.filter(|word| !word.is_empty()).map(str::as_bytes)
}
