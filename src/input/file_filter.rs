//! Choosing among the files of folders and archives by globs.

use super::notes::NoteKind;
use super::options::ReadOptions;
use crate::Result;
use crate::error::fail;
use crate::options::Key;
use glob::{MatchOptions, Pattern};

/// The most globs that the braces of one may stand for.
const MAX_ALTERNATIVES: usize = 1024;

/// The compiled globs of [`ReadOptions::include`] and [`ReadOptions::exclude`].
pub(super) struct FileFilter {
    included: Vec<Glob>,
    excluded: Vec<Glob>,
}

/// The path of a file that lies in a folder or an archive.
#[derive(Clone, Copy)]
pub(super) struct InnerPath<'a> {
    pub(super) path: &'a [u8],
    /// The offsets in `path` at which a relative path starts: after the input that holds the file, and
    /// after each archive inside that input.
    pub(super) roots: &'a [usize],
}

impl FileFilter {
    pub(super) fn new(options: &ReadOptions) -> Result<Self> {
        Ok(Self { included: compile(&options.included)?, excluded: compile(&options.excluded)? })
    }

    /// Whether `file` is read. An archive is opened unless it is excluded, for its members' sake.
    pub(super) fn admits(&self, file: InnerPath<'_>, is_archive: bool) -> bool {
        let matches = |globs: &[Glob]| globs.iter().any(|glob| glob.matches(file));
        !matches(&self.excluded)
            && (is_archive || self.included.is_empty() || matches(&self.included))
    }
}

/// Says that the globs left nothing of a folder or an archive.
pub(super) fn note_nothing_chosen(input: &str, options: &ReadOptions) -> Result<()> {
    let [include, exclude] = [Key::Include, Key::Exclude].map(|key| options.spelling().of(key));
    let cause = match (options.included.is_empty(), options.excluded.is_empty()) {
        (true, _) => format!("{exclude} leaves"),
        (_, true) => format!("{include} chooses"),
        _ => format!("{include} and {exclude} leave"),
    };
    options.notes.give(NoteKind::Skipped, format!("{input}: {cause} none of its files"))
}

struct Glob {
    pattern: Pattern,
    subject: GlobSubject,
}

/// What a glob is matched against.
enum GlobSubject {
    /// The name of a file, or of an archive around it: the glob has no `/`.
    FileName,
    /// The name of any folder around a file: the glob's only `/` is at its end.
    FolderName,
    /// The path of a file or of a folder around it, from a root.
    Path,
}

fn compile(globs: &[String]) -> Result<Vec<Glob>> {
    let mut compiled = Vec::new();
    for glob in globs {
        for text in expand_braces(glob)? {
            let stem = text.trim_end_matches('/');
            let subject = match text.contains('/') {
                false => GlobSubject::FileName,
                true if stem.contains('/') => GlobSubject::Path,
                true => GlobSubject::FolderName,
            };
            match Pattern::new(stem.trim_start_matches("./")) {
                Ok(pattern) => compiled.push(Glob { pattern, subject }),
                Err(error) => fail!(InvalidArgument, "{glob:?} is not a glob: {}", error.msg),
            }
        }
    }
    Ok(compiled)
}

/// The globs that `glob` stands for: `*.fa` and `*.fq` for `*.{fa,fq}`.
fn expand_braces(glob: &str) -> Result<Vec<String>> {
    let mut expanded = vec![String::new()];
    let mut rest = glob;
    while let Some((before, after)) = rest.split_once('{')
        && let Some((choices, after)) = after.split_once('}')
    {
        if expanded.len() * choices.split(',').count() > MAX_ALTERNATIVES {
            fail!(Limit, "the braces of {glob:?} stand for more than {MAX_ALTERNATIVES} globs");
        }
        let extend =
            |start| choices.split(',').map(move |choice| format!("{start}{before}{choice}"));
        expanded = expanded.iter().flat_map(extend).collect();
        rest = after;
    }
    Ok(expanded.into_iter().map(|start| start + rest).collect())
}

impl Glob {
    fn matches(&self, InnerPath { path, roots }: InnerPath<'_>) -> bool {
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let is_match =
            |text: &[u8]| self.pattern.matches_with(&String::from_utf8_lossy(text), options);
        let is_slash = |byte: &u8| *byte == b'/';
        match self.subject {
            GlobSubject::FileName => {
                let mut ends = roots[1..].iter().map(|root| root - 1).chain([path.len()]);
                ends.any(|end| path[..end].rsplit(is_slash).next().is_some_and(is_match))
            }
            GlobSubject::FolderName => path[roots[0]..].rsplit(is_slash).skip(1).any(is_match),
            GlobSubject::Path => {
                let whole = path.strip_prefix(b"./").unwrap_or(path);
                roots.iter().map(|&root| &path[root..]).chain([whole]).any(|path| {
                    let mut ends = memchr::memchr_iter(b'/', path).chain([path.len()]);
                    ends.any(|end| is_match(&path[..end]))
                })
            }
        }
    }
}
