//! The calls that take options.

use crate::Result;
use crate::error::fail;

/// A call of the library that takes options. Searches are named as the tool's commands are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Call {
    /// Reading files into a collection, or appending them to a `.slp`.
    Open,
    /// Listing the files that would be read, or their shards.
    Inputs,
    /// Making a collection of documents that are in memory.
    Build,
    /// Saving a collection, or extracting text from it.
    Save,
    /// Choosing some of a collection's documents.
    Select,
    /// Building a collection's indexes ahead of its first search.
    Prepare,
    /// Adding up the totals of several searches.
    Merge,
    /// Reading a file of patterns.
    PatternFile,
    /// Listing a collection's documents.
    List,
    /// Listing patterns and primer pairs as they were read.
    Patterns,
    /// Finding exact, approximate or gapped matches.
    Find,
    /// Finding the windows that hold a pattern as a subsequence.
    Windows,
    /// Finding what pairs of primers would amplify.
    Amplicons,
    /// Testing whether each document holds a pattern as a subsequence.
    Contains,
    /// Scoring each document by a longest common subsequence.
    Lcs,
    /// Scoring parts of each document against parts of a pattern.
    Semilocal,
}

impl Call {
    /// The calls that search a collection for patterns.
    pub const SEARCHES: [Self; 6] =
        [Self::Find, Self::Windows, Self::Amplicons, Self::Contains, Self::Lcs, Self::Semilocal];

    /// The search that the tool's `command` runs.
    pub fn search(command: &str) -> Result<Self> {
        let Some(call) = Self::SEARCHES.into_iter().find(|call| call.name() == command) else {
            let names = Self::SEARCHES.map(Self::name).join(", ");
            fail!(InvalidArgument, "command {command:?} is not one of {names}");
        };
        Ok(call)
    }

    /// The call's name in lower case, such as `find` or `pattern-file`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Inputs => "inputs",
            Self::Build => "build",
            Self::Save => "save",
            Self::Select => "select",
            Self::Prepare => "prepare",
            Self::Merge => "merge",
            Self::PatternFile => "pattern-file",
            Self::List => "list",
            Self::Patterns => "patterns",
            Self::Find => "find",
            Self::Windows => "windows",
            Self::Amplicons => "amplicons",
            Self::Contains => "contains",
            Self::Lcs => "lcs",
            Self::Semilocal => "semilocal",
        }
    }

    /// The call as the subject of a sentence.
    pub(super) fn subject(self) -> &'static str {
        match self {
            Self::Open => "opening a collection",
            Self::Inputs => "listing inputs",
            Self::Build => "a collection from memory",
            Self::Save => "saving or extracting",
            Self::Select => "choosing documents",
            Self::Prepare => "building indexes",
            Self::Merge => "merging totals",
            Self::PatternFile => "reading a pattern file",
            Self::List => "listing documents",
            Self::Patterns => "listing patterns",
            search => search.name(),
        }
    }
}
