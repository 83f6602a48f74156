//! The table of options. `CONTRIBUTING.md` says what else a new option needs.
//!
//! The options that only say how the tool prints, such as `--format`, are declared in the tool.

use super::call::Call::{self, *};
use super::spec::{Conflict, OptionChoice, OptionSpec, ValueType};
use super::spelling::Spelling;
use crate::Result;
use crate::error::fail;
use ValueType::{Bytes, Number, Size, Text};

const FILES: &[Call] = &[Open, Inputs];
const READERS: &[Call] = &[Open, Inputs, Build];
const SEARCHES: &[Call] = &Call::SEARCHES;
const MATCHES: &[Call] = &[Find, Windows, Amplicons];
const TOTALS: &[Call] = &[Find, Windows, Amplicons, Merge];
const SITES: &[Call] = &[Find, Amplicons];
const EDITORS: &[Call] = &[Prepare, Find, Amplicons];
const SELECTORS: &[Call] = &[Select, List, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const TABLES: &[Call] = &[List, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const PAGED: &[Call] = &[List, Merge, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const INDEXERS: &[Call] = &[Prepare, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const THREADED: &[Call] =
    &[Open, Inputs, Build, Save, Prepare, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const EVERY_CALL: &[Call] = &[
    Open,
    Inputs,
    Build,
    Save,
    Select,
    Prepare,
    Merge,
    PatternFile,
    List,
    Patterns,
    Find,
    Windows,
    Amplicons,
    Contains,
    Lcs,
    Semilocal,
];

// The sections of the tool's help.
const OWN: &str = "";
const PATTERN: &str = "Pattern";
const INPUT: &str = "Input";
const OUTPUT: &str = "Output";
const RESOURCES: &str = "Resources";

const fn choice(name: &'static str, help: &'static str) -> OptionChoice {
    OptionChoice { name, alias: None, help }
}

const READINGS: &[OptionChoice] = &[
    choice("bytes", "Each byte, as it is"),
    choice("text", "Each character of UTF-8 or UTF-16 text, with every line ended by a line feed"),
    OptionChoice {
        alias: Some("fastq"),
        ..choice("fasta", "Each base of FASTA, FASTQ, GenBank or EMBL; a record is a document")
    },
    choice("words", "Each word between white space"),
    choice("lines", "Each line that is not blank, without the white space around it"),
    choice("integers", "Each decimal number below 2^32, between white space or commas"),
    choice("table", "Each row's --event, in CSV, TSV or JSON Lines"),
];
const ALPHABETS: &[OptionChoice] =
    &[OptionChoice { alias: Some("rna"), ..choice("dna", "") }, choice("protein", "")];
const QUOTINGS: &[OptionChoice] = &[
    choice("rfc4180", "It opens a cell that may hold delimiters and line ends"),
    choice("none", "It is text, and every line is a row"),
];
const SPELLINGS: &[OptionChoice] = &[
    choice("flags", "As the tool does: --as fasta"),
    choice("keywords", "As Python does: `reading='fasta'`"),
];

const fn conflict(with: &'static [Key]) -> Conflict {
    Conflict { with, reason: None }
}

/// The reports that take the place of a row for each match.
const OTHER_REPORTS: Conflict = conflict(&[
    Key::Count,
    Key::Summary,
    Key::Variants,
    Key::DocumentsWithMatch,
    Key::DocumentsWithoutMatch,
]);
const OTHER_THINNINGS: Conflict = conflict(&[Key::AllEnds, Key::BestOfRuns, Key::Best]);
const FILE_COLUMN: Conflict = conflict(&[Key::WithFile]);
const EDITS: Conflict = Conflict {
    with: &[Key::MaxEdits, Key::SubstitutionsOnly, Key::Costs, Key::MaxN, Key::Best],
    reason: Some(gaps_allow_no_edits),
};
const OTHER_GAPS: Conflict =
    Conflict { with: &[Key::Prosite], reason: Some(|_| "write the gaps as x(0,N)".into()) };

fn gaps_allow_no_edits(spelling: Spelling) -> String {
    format!("{} and {} allow no edits", spelling.of(Key::MaxGap), spelling.of(Key::Prosite))
}

/// Declares the enum of keys and the table together, so that a key is its option's index.
macro_rules! options {
    ($($key:ident = $spec:expr;)*) => {
        /// An option, as the library's code names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Key {
            $($key,)*
        }

        const KEYS: &[Key] = &[$(Key::$key,)*];
        static TABLE: &[OptionSpec] = &[$($spec,)*];
    };
}

impl Key {
    pub(crate) fn named(name: &str) -> Result<Self> {
        let Some(&key) = KEYS.iter().find(|key| key.spec().name == name) else {
            fail!(InvalidArgument, "option {name:?} is unknown");
        };
        Ok(key)
    }

    pub(crate) fn spec(self) -> &'static OptionSpec {
        &TABLE[self as usize]
    }
}

impl OptionSpec {
    /// Every option, in the order of the tool's help.
    pub fn all() -> &'static [Self] {
        TABLE
    }
}

const fn option(name: &'static str, calls: &'static [Call]) -> OptionSpec {
    OptionSpec::new(name, calls)
}

options! {
    MaxEdits = option("max-edits", EDITORS).letter('k').takes(Number, "N")
        .says(OWN, "The most edits in a match, or their total cost [default: 0; with --best, no bound]");
    SubstitutionsOnly = option("substitutions-only", EDITORS)
        .rules_out(&[conflict(&[Key::Costs])])
        .says(OWN, "Allow no insertions or deletions (Hamming distance)");
    Costs = option("costs", EDITORS).takes(ValueType::Costs, "I,D,S")
        .says(OWN, "The costs of an insertion, a deletion and a substitution [default: 1,1,1]");
    MaxN = option("max-n", SITES).takes(Number, "N")
        .needs(Key::IupacText, "counts the text's ambiguity codes")
        .says(OWN, "With --iupac-text, keep only the matches that hold at most N ambiguity codes of the text");
    AllEnds = option("all-ends", &[Find]).rules_out(&[OTHER_THINNINGS])
        .says(OWN, "With -k, print a match for every end, not just one for each site");
    BestOfRuns = option("best-of-runs", &[Find]).rules_out(&[OTHER_THINNINGS])
        .says(OWN, "With -k, print only the best match of each run of consecutive ends");
    Best = option("best", &[Find]).rules_out(&[OTHER_THINNINGS])
        .says(OWN, "Print only the best match in each document");
    PreferSubstitutions = option("prefer-substitutions", &[Find])
        .says(OWN, "Show a match without gaps where that costs the same");
    MaxGap = option("max-gap", &[Find]).takes(Number, "N").rules_out(&[OTHER_GAPS, EDITS])
        .says(OWN, "Find the pattern's symbols in order, with at most N others between neighbours");
    Prosite = option("prosite", &[Find, Patterns]).rules_out(&[EDITS])
        .says(OWN, "Read patterns as PROSITE motifs, such as 'C-x(2,4)-[DE]-{P}'");
    Cigar = option("cigar", &[Find]).rules_out(&[OTHER_REPORTS])
        .says(OWN, "Add each match's alignment, as an extended CIGAR string");
    Variants = option("variants", &[Find, Merge]).rules_out(&[OTHER_REPORTS, FILE_COLUMN])
        .says(OWN, "Print each distinct text that a pattern matches, with its documents and matches over all the inputs");

    Within = option("within", &[Windows]).takes(Number, "N")
        .rules_out(&[conflict(&[Key::Width])])
        .says(OWN, "Keep the minimal windows of at most N symbols [default: of any length]");
    Width = option("width", &[Windows]).takes(Number, "N")
        .says(OWN, "Print every window of exactly N symbols that holds the pattern, minimal or not");
    Without = option("without", &[Windows]).takes(Bytes, "SYMBOLS").repeated()
        .says(OWN, "Keep only the windows that hold none of these symbols, written as a pattern is");
    WithoutToken = option("without-token", &[Windows]).takes(Bytes, "TOKEN").repeated().not_in_tool()
        .says(OWN, "Like --without, for one word, line or event that is taken as it is");
    Positions = option("positions", &[Windows]).rules_out(&[OTHER_REPORTS])
        .says(OWN, "Add the leftmost positions of the pattern's symbols in each window");

    MaxLength = option("max-length", &[Amplicons]).takes(Number, "N")
        .says(OWN, "The most bases in a product, its primers included [default: 3000]");

    Similarity = option("similarity", &[Lcs])
        .says(OWN, "Add each document's length, and 2 * LCS / (length + pattern length)");

    Query = option("query", &[Semilocal]).in_python("queries")
        .takes(ValueType::Query, "TEXT_RANGE,PATTERN_RANGE").repeated()
        .says(OWN, "A range of the document and one of the pattern, such as '..100,5..'");
    QueryFile = option("query-file", &[Semilocal]).takes(Bytes, "FILE")
        .says(OWN, "A file of queries, one a line");

    WholeFile = option("whole-file", &[PatternFile])
        .says(PATTERN, "Take all of each pattern file as one pattern, unless it holds sequence records");
    PatternColumns = option("pattern-columns", &[PatternFile]).takes(Text, "ROLE=COLUMN,...")
        .says(PATTERN, "What the columns of a table of primers hold, as in name=Gene,forward=Fw,reverse=3");
    IgnoreCase = option("ignore-case", SEARCHES).letter('i')
        .says(PATTERN, "Match letters of either case");
    Iupac = option("iupac", SEARCHES)
        .says(PATTERN, "Read the pattern as IUPAC nucleotide codes, so that R matches A or G");
    IupacText = option("iupac-text", SEARCHES)
        .says(PATTERN, "Read the text as IUPAC codes too, so that its N matches any base");
    BothStrands = option("both-strands", SEARCHES).letter('b')
        .says(PATTERN, "Also search for the reverse complement; positions stay on the forward strand");
    Separator = option("separator", SEARCHES).letter('s').takes(Text, "TEXT")
        .says(PATTERN, "What separates the words, lines or integers of a pattern [default: as in the text]");

    As = option("as", &[Open, Inputs, Build, Patterns]).in_python("reading")
        .takes(Text, "READING").one_of(READINGS)
        .says(INPUT, "What one symbol is [default: as a .slp records; fasta for names like .fa and .fq; else bytes]");
    PerLine = option("per-line", FILES)
        .says(INPUT, "Make each line that is not blank a document, named FILE:LINE");
    Event = option("event", FILES).takes(Text, "COLUMN")
        .says(INPUT, "Read tables, whose events are in this column or JSON key");
    Session = option("session", FILES).takes(Text, "COLUMN")
        .says(INPUT, "With --event, the column or JSON key that names each row's document");
    Quoting = option("quoting", FILES).takes(Text, "QUOTING").one_of(QUOTINGS)
        .says(INPUT, "With --event, what a quote at the start of a cell means [default: as the rows show]");
    Alphabet = option("alphabet", READERS).takes(Text, "ALPHABET").one_of(ALPHABETS)
        .says(INPUT, "What the letters of sequences are [default: protein if a file's first letters show it]");
    Ungap = option("ungap", READERS)
        .says(INPUT, "Remove the gaps of aligned sequences");
    StrayAsN = option("stray-as-n", FILES)
        .says(INPUT, "Read a character that no sequence can hold as N, and do not refuse the file");
    FullNames = option("full-names", FILES)
        .says(INPUT, "Name a sequence by its whole header, not by the first word");
    Raw = option("raw", &[Open, Inputs, PatternFile])
        .says(INPUT, "Read each file's bytes as they are stored, without unpacking it");
    IgnoreEndMarker = option("ignore-end-marker", FILES)
        .says(INPUT, "Read BGZF files and tar archives that lack their end marker");
    Include = option("include", FILES).takes(Text, "GLOB").repeated()
        .says(INPUT, "Of the files in folders and archives, read only those that match");
    Exclude = option("exclude", FILES).takes(Text, "GLOB").repeated()
        .says(INPUT, "Of the files in folders and archives, leave out those that match");
    Compress = option("compress", READERS).not_in_tool()
        .says(INPUT, "Compress the text, as is the default; with false, keep it plain");
    Shard = option("shard", &[Open]).takes(ValueType::Range, "START..END").not_in_tool()
        .says(INPUT, "Read only these bytes of a plain FASTA file");
    ShardSize = option("shard-size", &[Inputs]).takes(Size, "SIZE").not_in_tool()
        .says(INPUT, "Cut plain FASTA files between records into parts of about this size");
    Document = option("document", SELECTORS).letter('d').in_python("documents")
        .takes(Text, "NAME").repeated()
        .says(INPUT, "Use only the documents of this name");
    DocumentLines = option("document-lines", SELECTORS).takes(Text, "NAMES").repeated().not_in_tool()
        .says(INPUT, "Like --document for each line of this text, to give many names in one call");
    DocumentIndex = option("document-index", SELECTORS).in_python("document_indices")
        .takes(Number, "N").repeated().not_in_tool()
        .says(INPUT, "Use only the document at this index, beside those that are named");

    WithFile = option("with-file", TABLES)
        .says(OUTPUT, "Add a first column, with the file that each document was read from");
    WithIndices = option("with-indices", PAGED).not_in_tool()
        .says(OUTPUT, "Add first columns, with the indices of each row's document and pattern");
    Limit = option("limit", PAGED).takes(Number, "N")
        .says(OUTPUT, "Stop after N rows in all");
    Count = option("count", MATCHES).letter('c').rules_out(&[OTHER_REPORTS])
        .says(OUTPUT, "Print how many matches each document has");
    Summary = option("summary", TOTALS).rules_out(&[OTHER_REPORTS, FILE_COLUMN])
        .says(OUTPUT, "Print how many documents each pattern matches, and how often, over all the inputs");
    DocumentsWithMatch = option("documents-with-match", MATCHES).letter('l')
        .rules_out(&[OTHER_REPORTS])
        .says(OUTPUT, "Print only the documents that have a match");
    DocumentsWithoutMatch = option("documents-without-match", MATCHES).letter('L')
        .rules_out(&[OTHER_REPORTS])
        .says(OUTPUT, "Print only the documents that have no match");
    MaxCount = option("max-count", MATCHES).letter('m').takes(Number, "N")
        .says(OUTPUT, "Take at most N matches of a pattern from each document");
    MaxText = option("max-text", MATCHES).takes(Number, "N")
        .says(OUTPUT, "Cut the matched text after N symbols; 0 leaves the column out [default: 200]");
    LineNumbers = option("line-numbers", MATCHES).rules_out(&[OTHER_REPORTS])
        .says(OUTPUT, "Add the line on which each match starts, counted from 1");
    Spell = option("spelling", EVERY_CALL).takes(Text, "SPELLING").one_of(SPELLINGS).not_in_tool()
        .says(OUTPUT, "How errors and notes write the options that they name [default: flags]");

    Threads = option("threads", THREADED).letter('j').takes(Number, "N")
        .says(RESOURCES, "Threads to use; 0 means all cores [default: 0 in the tool, and else 1]");
    MemoryLimit = option("memory-limit", INDEXERS).takes(Size, "SIZE")
        .says(RESOURCES, "The memory that each search may use beside the grammar, such as 512M [default: 4G]");
    Explain = option("explain", SEARCHES)
        .says(RESOURCES, "Tell which strategy and filters each search used, and how much memory");
    Strategies = option("strategies", INDEXERS).takes(Text, "LIST")
        .says(RESOURCES, "Force strategies and filters, or switch them off, as in contexts,no-seeds");
}
