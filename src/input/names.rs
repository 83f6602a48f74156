//! What a file's name says about it.

use super::oligos::is_among;
use super::reading::Reading;
use super::sequences::Format;
use crate::Result;
use crate::error::fail;

const COMPRESSED: &str = "gz gzip bgz bgzf xz zst zstd bz2 bzip2 tgz txz tzst tbz tbz2";
const TAR: &str = "tar tgz txz tzst tbz tbz2 taz";
const SEQUENCES: &str = "fa fasta fas fna ffn faa frn fsa fsa_nt fsa_aa mfa mfasta mpfa afa afasta \
                         tfa a2m a3m fq fastq gbk gbff genbank gpff embl";
/// Other kinds of file have these too.
const MAYBE_SEQUENCES: &str = "aa aln cdna cds contigs dna fnn fst fsta gb gbf gp mfna nt nuc pep pfa \
                               prot rna scaffolds scafseq seq seqs";
/// The extensions of the reports, tables and annotation that come with a download.
const DESCRIPTIONS: &str = "md json jsonl xml html yaml yml csv tsv gff gff3 gtf bed vcf md5 pdf";
/// The extensions of the indexes of samtools, seqkit, pyfastx, Picard, BWA, Bowtie, HISAT2, minimap2 and
/// BLAST.
const INDEXES: &str = "fai gzi fxi dict amb bwt pac ebwt bt2 bt2l ht2 mmi nhr nin nsq phr pin psq";
/// More extensions of the indexes of BWA and BLAST, which other kinds of file have too.
const MAYBE_INDEXES: &str = "ann sa ndb njs nog nos not ntf nto pdb pjs pog pos pot ptf pto";

/// Whether `base` is the name of a save's temporary file or lock, or that under which NFS keeps a
/// replaced file while it is open. Such a file can be a whole second copy of a `.slp`.
fn is_left_by_a_save(base: &[u8]) -> bool {
    let is_numbers =
        |text: &[u8]| text.iter().all(|byte| byte.is_ascii_hexdigit() || *byte == b'-');
    let of_save = base
        .strip_prefix(b".slp-")
        .and_then(|rest| rest.strip_suffix(b".tmp").or(rest.strip_suffix(b".lock")));
    let of_nfs = base.strip_prefix(b".nfs").filter(|rest| rest.len() >= 16);
    of_save.or(of_nfs).is_some_and(is_numbers)
}

/// A file's name, with or without folders before it.
#[derive(Clone, Copy)]
pub(super) struct Name<'a>(pub(super) &'a [u8]);

impl<'a> Name<'a> {
    /// The name without its folders.
    fn base(self) -> &'a [u8] {
        self.0.rsplit(|&byte| byte == b'/').next().unwrap_or_default()
    }

    /// The extension with its dot, and those of the compressors after it: `.fna.gz`.
    pub(super) fn extensions(self) -> &'a [u8] {
        let base = self.base();
        let unpacked =
            std::iter::successors(Some(Self(base)), |name| name.strip(COMPRESSED)).last();
        let dot = unpacked.and_then(|name| memchr::memrchr(b'.', name.0));
        dot.map_or(b"", |dot| &base[dot..])
    }

    /// The name without its extension, if that is one of the words of `extensions` in any case.
    fn strip(self, extensions: &str) -> Option<Self> {
        let dot = memchr::memrchr(b'.', self.0)?;
        let is_it = |extension: &str| self.0[dot + 1..].eq_ignore_ascii_case(extension.as_bytes());
        extensions.split(' ').any(is_it).then(|| Self(&self.0[..dot]))
    }

    pub(super) fn has_extension(self, extensions: &str) -> bool {
        self.strip(extensions).is_some()
    }

    /// Like [`has_extension`](Self::has_extension), for the name that it would have if unpacked.
    fn holds(mut self, extensions: &str) -> bool {
        while !self.has_extension(extensions) {
            let Some(inner) = self.strip(COMPRESSED).or(self.strip("z")) else { return false };
            self = inner;
        }
        true
    }

    pub(super) fn is_compressed(self) -> bool {
        self.has_extension(COMPRESSED)
    }

    pub(super) fn is_tar(self) -> bool {
        self.holds(TAR)
    }

    pub(super) fn is_archive(self) -> bool {
        self.is_tar() || self.holds("zip")
    }

    pub(super) fn is_sequences(self) -> bool {
        self.holds(SEQUENCES)
    }

    /// Whether the name is used for sequences, though perhaps for other files too. A final `.txt` is
    /// ignored, since editors and browsers add one.
    fn may_be_sequences(self) -> bool {
        let stem = self.strip("txt").unwrap_or(self);
        stem.holds(MAYBE_SEQUENCES) || stem.is_sequences()
    }

    /// Whether the name is that of a README, a list of checksums, a report or the like.
    pub(super) fn describes_data(self) -> bool {
        let mut words = self.base().split(|byte| !byte.is_ascii_alphanumeric());
        let is_telling =
            |word| is_among(word, "readme license md5sum md5checksums checksums manifest report");
        self.holds(DESCRIPTIONS) || words.any(is_telling)
    }

    pub(super) fn is_table(self) -> bool {
        self.holds("csv tsv jsonl ndjson")
    }

    /// The reading of a file that starts with `head`, and that the caller said nothing about.
    pub(super) fn reading(self, head: &[u8]) -> Reading {
        match Format::of(head) {
            _ if self.is_sequences() => Reading::Fasta,
            Some((Format::Flat, _)) => Reading::Fasta,
            Some(_) if self.may_be_sequences() => Reading::Fasta,
            // Editors of plasmids write a first line that states no length.
            None if self.may_be_sequences() && head.starts_with(b"LOCUS") => Reading::Fasta,
            _ => Reading::Bytes,
        }
    }

    /// The file of sequences that it is the index of, as `a.fa` is for `a.fa.fai` and `a.fa.1.bt2`.
    pub(super) fn indexed(self) -> Option<Self> {
        let stem = self.strip(INDEXES).or(self.strip(MAYBE_INDEXES))?;
        let stem = stem.strip("1 2 3 4 5 6 7 8 00 01 seqkit").unwrap_or(stem);
        let stem = stem.strip("rev").unwrap_or(stem);
        (stem.is_sequences() || stem.holds(MAYBE_SEQUENCES)).then_some(stem)
    }

    /// Whether a folder or an archive is read without it: it is an index of sequences, or what a
    /// file manager or a save leaves behind.
    pub(super) fn is_clutter(self, is_beside_sequences: bool) -> bool {
        matches!(self.base(), b".DS_Store" | b"Thumbs.db" | b"desktop.ini" | [b'.', b'_', ..])
            || is_left_by_a_save(self.base())
            || self.is_git_object()
            || self.indexed().is_some()
            || is_beside_sequences && self.has_extension(INDEXES)
    }

    /// Whether the path is that of a loose object in a git repository. Such files are zlib, so without
    /// this test a checked-out project would give an error for each.
    fn is_git_object(self) -> bool {
        let mut parts = self.0.rsplit(|&byte| byte == b'/');
        let mut next_is_hex = |lens: &[usize]| {
            let part = parts.next().unwrap_or_default();
            lens.contains(&part.len()) && part.iter().all(u8::is_ascii_hexdigit)
        };
        next_is_hex(&[38, 62]) && next_is_hex(&[2]) && parts.next() == Some(b"objects")
    }

    /// Refuses a spreadsheet's own format where a table is wanted.
    pub(super) fn check_table(self) -> Result<()> {
        if self.has_extension("xlsx xlsm xlsb xls ods numbers") {
            fail!(Format, "it is a workbook: save its sheet as CSV");
        }
        Ok(())
    }
}
