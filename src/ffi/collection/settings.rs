//! The table of options: each one's name, the calls that take it, and what it sets.

use crate::error::{About, fail};
use crate::fallible::TryGrow;
use crate::{
    Alphabet, Costs, Progress, ReadOptions, Reading, Report, Result, SearchOptions, values,
};
use std::ffi::OsStr;
use std::ops::Range;
use std::path::PathBuf;

/// A call that takes options. Searches are named as the tool's commands are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Call {
    Open,
    Inputs,
    Build,
    Save,
    List,
    PatternFile,
    Find,
    Windows,
    Amplicons,
    Contains,
    Lcs,
    Semilocal,
}
use Call::*;

const FILES: &[Call] = &[Open, Inputs];
const READERS: &[Call] = &[Open, Inputs, Build];
const SEARCHES: &[Call] = &[Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const MATCHES: &[Call] = &[Find, Windows, Amplicons];
const SITES: &[Call] = &[Find, Amplicons];
const THREADED: &[Call] =
    &[Open, Inputs, Build, Save, Find, Windows, Amplicons, Contains, Lcs, Semilocal];
const TABLES: &[Call] = &[List, Find, Windows, Amplicons, Contains, Lcs, Semilocal];

impl Call {
    pub(super) fn search(command: &str) -> Result<Self> {
        let Some(&call) = SEARCHES.iter().find(|call| call.name() == command) else {
            let names: Vec<_> = SEARCHES.iter().map(|call| call.name()).collect();
            fail!(InvalidArgument, "command {command:?} is not one of {}", names.join(", "));
        };
        Ok(call)
    }

    fn name(self) -> &'static str {
        match self {
            Open => "opening a collection",
            Inputs => "listing inputs",
            Build => "a collection from memory",
            Save => "saving or extracting",
            List => "listing documents",
            PatternFile => "reading a pattern file",
            Find => "find",
            Windows => "windows",
            Amplicons => "amplicons",
            Contains => "contains",
            Lcs => "lcs",
            Semilocal => "semilocal",
        }
    }
}

/// What an option sets.
enum Target {
    Read(fn(ReadOptions, Value<'_>) -> Result<ReadOptions>),
    Search(fn(SearchOptions, Value<'_>) -> Result<SearchOptions>),
    Own(fn(&mut Settings, Value<'_>) -> Result<()>),
    /// A flag that is asked for by name, with [`Settings::has`].
    Flag,
}
use Target::*;

/// One option a line.
#[rustfmt::skip]
const OPTIONS: &[(&str, &[Call], Target)] = &[
    ("as", READERS, Own(|s, v| v.text()?.parse().map(|reading| s.reading = Some(reading)))),
    ("alphabet", READERS, Read(|o, v| Ok(o.alphabet(v.text()?.parse::<Alphabet>()?)))),
    ("ungap", READERS, Read(|o, v| Ok(o.ungap(v.flag()?)))),
    ("compress", READERS, Read(|o, v| Ok(o.compress(v.flag()?)))),
    ("raw", &[Open, Inputs, PatternFile], Read(|o, v| Ok(o.raw(v.flag()?)))),
    ("full-names", FILES, Read(|o, v| Ok(o.full_names(v.flag()?)))),
    ("per-line", FILES, Read(|o, v| Ok(o.per_line(v.flag()?)))),
    ("event", FILES, Read(|o, v| Ok(o.event_column(Some(v.text()?))))),
    ("session", FILES, Read(|o, v| Ok(o.session_column(Some(v.text()?))))),
    ("shard", &[Open], Own(|s, v| values::range(v.text()?).map(|bytes| s.shard = Some(bytes)))),
    ("shard-size", &[Inputs], Own(|s, v| v.size().map(|bytes| s.shard_size = Some(bytes)))),

    ("threads", THREADED, Own(|s, v| v.number().map(|count| s.threads = Some(count as usize)))),
    ("whole-file", &[PatternFile], Flag),

    ("document", TABLES, Own(|s, v| s.documents.try_push(v.text()?.into()))),
    ("with-file", TABLES, Flag),
    ("with-indices", TABLES, Flag),
    ("limit", TABLES, Own(|s, v| v.number().map(|rows| s.limit = Some(rows)))),

    ("ignore-case", SEARCHES, Search(|o, v| Ok(o.ignore_case(v.flag()?)))),
    ("iupac", SEARCHES, Search(|o, v| Ok(o.iupac(v.flag()?)))),
    ("iupac-text", SEARCHES, Search(|o, v| Ok(o.iupac_text(v.flag()?)))),
    ("both-strands", SEARCHES, Flag),
    ("separator", SEARCHES, Search(|o, v| Ok(o.separator(Some(v.text()?))))),
    ("memory-limit", SEARCHES, Search(|o, v| Ok(o.memory_limit(v.size()?)))),
    ("strategies", SEARCHES, Search(|o, v| Ok(o.strategies(v.text()?)))),
    ("explain", SEARCHES, Search(|o, v| Ok(o.explain(v.flag()?)))),

    ("count", MATCHES, Flag),
    ("summary", MATCHES, Flag),
    ("documents-with-match", MATCHES, Flag),
    ("documents-without-match", MATCHES, Flag),
    ("line-numbers", MATCHES, Flag),
    ("max-count", MATCHES, Search(|o, v| Ok(o.max_count(v.number()?)))),
    ("max-text", MATCHES, Own(|s, v| v.number().map(|len| s.max_text = Some(len)))),

    ("max-edits", SITES, Search(|o, v| Ok(o.max_edits(v.number()?)))),
    ("costs", SITES, Search(|o, v| Ok(o.costs(values::costs(v.text()?)?)))),
    ("substitutions-only", SITES, Flag),
    ("all-ends", &[Find], Flag),
    ("best-of-runs", &[Find], Flag),
    ("best", &[Find], Flag),
    ("prefer-substitutions", &[Find], Flag),
    ("max-n", SITES, Search(|o, v| Ok(o.max_n(v.number()?)))),
    ("cigar", &[Find], Flag),
    ("variants", &[Find], Flag),
    ("max-gap", &[Find], Search(|o, v| Ok(o.max_gap(v.number()?)))),
    ("prosite", &[Find], Flag),

    ("within", &[Windows], Own(|s, v| v.number().map(|len| s.bound = Some(len)))),
    ("width", &[Windows], Own(|s, v| v.number().map(|len| s.bound = Some(len)))),
    ("positions", &[Windows], Flag),
    ("without", &[Windows], Search(|o, v| Ok(o.without(v.given()?.as_encoded_bytes())))),
    ("without-token", &[Windows], Search(|o, v| Ok(o.without_token(v.given()?.as_encoded_bytes())))),

    ("max-length", &[Amplicons], Own(|s, v| v.number().map(|len| s.bound = Some(len)))),

    ("similarity", &[Lcs], Flag),

    ("query", &[Semilocal], Own(|s, v| s.queries.try_push(values::query(v.text()?)?))),
    #[cfg(feature = "readers")]
    ("query-file", &[Semilocal], Own(|s, v| v.given().map(|path| s.query_file = Some(path.into())))),
];

/// At most one option of each group may be set.
const RIVALS: &[&[&str]] = &[
    &["costs", "substitutions-only"],
    &["all-ends", "best-of-runs", "best"],
    &["within", "width"],
    &[
        "count",
        "summary",
        "variants",
        "documents-with-match",
        "documents-without-match",
        "cigar",
        "positions",
    ],
    &[
        "count",
        "summary",
        "variants",
        "documents-with-match",
        "documents-without-match",
        "line-numbers",
    ],
    &["summary", "variants", "with-file"],
];

/// An option's value. A flag needs none.
#[derive(Clone, Copy)]
struct Value<'a>(Option<&'a OsStr>);

impl<'a> Value<'a> {
    fn given(self) -> Result<&'a OsStr> {
        let Some(value) = self.0 else { fail!(InvalidArgument, "it needs a value") };
        Ok(value)
    }

    fn text(self) -> Result<&'a str> {
        let value = self.given()?;
        let Some(text) = value.to_str() else { fail!(InvalidArgument, "{value:?} is not UTF-8") };
        Ok(text)
    }

    fn number(self) -> Result<u64> {
        let text = self.text()?;
        text.parse().or_else(|_| fail!(InvalidArgument, "{text:?} is not a number below 2^64"))
    }

    fn size(self) -> Result<u64> {
        values::size(self.text()?)
    }

    fn flag(self) -> Result<bool> {
        let Some(value) = self.0 else { return Ok(true) };
        let Ok(flag) = self.text()?.parse() else {
            fail!(InvalidArgument, "{value:?} is not true or false");
        };
        Ok(flag)
    }
}

#[derive(Clone, Default)]
pub(super) struct Settings {
    /// The places in [`OPTIONS`] of the options that are set.
    given: Vec<usize>,
    search: SearchOptions,
    read: ReadOptions,
    threads: Option<usize>,
    pub(super) reading: Option<Reading>,
    pub(super) shard: Option<Range<u64>>,
    pub(super) shard_size: Option<u64>,
    pub(super) progress: Option<Progress>,
    pub(super) documents: Vec<String>,
    pub(super) limit: Option<u64>,
    pub(super) max_text: Option<u64>,
    /// The value of `within`, `width` or `max-length`.
    pub(super) bound: Option<u64>,
    pub(super) queries: Vec<(Range<u64>, Range<u64>)>,
    pub(super) query_file: Option<PathBuf>,
}

impl Settings {
    pub(super) fn set(&mut self, name: &str, value: Option<&OsStr>) -> Result<()> {
        let Some(place) = OPTIONS.iter().position(|option| option.0 == name) else {
            fail!(InvalidArgument, "option {name:?} is unknown");
        };
        let (value, target) = (Value(value), &OPTIONS[place].2);
        let is_set = match target {
            Read(set) => set(self.read.clone(), value).map(|read| self.read = read).and(Ok(true)),
            Search(set) => {
                set(self.search.clone(), value).map(|search| self.search = search).and(Ok(true))
            }
            Own(set) => set(self, value).and(Ok(true)),
            Flag => value.flag(),
        };
        let is_set = is_set.about(format_args!("option {name}"))?;
        self.given.retain(|&other| other != place);
        self.given.extend(is_set.then_some(place));
        Ok(())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        debug_assert!(OPTIONS.iter().any(|option| option.0 == name), "{name} is not an option");
        self.given.iter().any(|&place| OPTIONS[place].0 == name)
    }

    /// Fails if an option is not for `call`, or cannot go with another.
    pub(super) fn check(&self, call: Call) -> Result<()> {
        for (name, calls, _) in self.given.iter().map(|&place| &OPTIONS[place]) {
            if !calls.contains(&call) {
                fail!(InvalidArgument, "{} does not take the option {name}", call.name());
            }
        }
        for group in RIVALS {
            let mut given = group.iter().filter(|name| self.has(name));
            if let (Some(one), Some(other)) = (given.next(), given.next()) {
                fail!(InvalidArgument, "--{one} cannot be used with --{other}");
            }
        }
        Ok(())
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.unwrap_or(1)
    }

    pub(super) fn read_options(&self) -> ReadOptions {
        self.read
            .clone()
            .reading(self.reading)
            .threads(self.threads())
            .progress(self.progress.clone())
    }

    pub(super) fn search_options(&self) -> SearchOptions {
        let mut options = self
            .search
            .clone()
            .threads(self.threads())
            .both_strands(self.has("both-strands"))
            .prosite(self.has("prosite"))
            .prefer_substitutions(self.has("prefer-substitutions"));
        if self.has("substitutions-only") {
            options = options.costs(Costs::SUBSTITUTIONS_ONLY);
        }
        let reports = [
            ("all-ends", Report::AllEnds),
            ("best-of-runs", Report::BestOfRuns),
            ("best", Report::Best),
        ];
        let report = reports.into_iter().find(|(name, _)| self.has(name));
        options.report(report.map(|(_, report)| report).unwrap_or_default())
    }
}
