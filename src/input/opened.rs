//! Opening a file down to what it holds: documents, or an archive of more files.

use super::archive::Archive;
use super::decompress::{Layers, decompress};
use super::files::{Input, Watch};
use super::grammars::{expand, head_of, load_compress, load_pair, load_slp};
use super::listing::{self, InputFile};
use super::names::Name;
use super::reading::Reading;
use super::source::{Body, Source};
use super::stream::Stream;
use crate::Result;
use crate::error::{About, fail};
use crate::formats::Kind;
use std::path::{Path, PathBuf};

/// The bytes of a file, or of a member of an archive.
pub(super) struct Stored<'a> {
    /// For messages.
    pub(super) name: String,
    /// As its documents remember it.
    pub(super) file: Vec<u8>,
    pub(super) stream: Stream<'a>,
    pub(super) layers: Layers,
    /// The regular file that holds just these bytes, if there is one.
    pub(super) path: Option<PathBuf>,
}

/// What a file turns out to be inside its compressors.
pub(super) enum Opened<'a> {
    Source(Source<'a>),
    Archive(Archive, Stored<'a>),
}

impl<'a> Opened<'a> {
    pub(super) fn file(file: &InputFile, watch: &Watch) -> Result<Self> {
        let InputFile { input, size, is_pair, .. } = file;
        if let Some(rules) = input.path().filter(|_| *is_pair) {
            let stem = Input::from(rules.with_extension(""));
            let (name, options) = (stem.name(), &*watch.options);
            let body = Body::Grammar(load_pair(rules, &stem, options).about(&name)?);
            let source = Source::new(name.clone(), stem.raw_name().to_vec(), body, options);
            return source.map(Self::Source).about(name);
        }
        let (name, file) = (input.name(), input.raw_name().to_vec());
        let path = input.path().filter(|_| size.is_some() && input.range().is_none());
        let (stream, path) = (input.open_stored(watch)?, path.map(Path::to_owned));
        let stored = Stored { name: name.clone(), file, stream, layers: Layers::default(), path };
        Self::new(stored, watch).about(name)
    }

    pub(super) fn member(mut stored: Stored<'a>, watch: &Watch) -> Result<Self> {
        let name = stored.name.clone();
        if matches!(stored.file[..], [.., b'.', b'R' | b'C'])
            && listing::is_repair(stored.stream.peek(Kind::HEAD_LEN).about(&name)?)
        {
            fail!(
                Format,
                "{name}: a Re-Pair pair cannot be read inside an archive: unpack it first"
            );
        }
        Self::new(stored, watch).about(name)
    }

    fn new(stored: Stored<'a>, watch: &Watch) -> Result<Self> {
        // A file's result may be kept: its name, its error, or a grammar's fixed parts.
        crate::fallible::allow_for(1 << 13)?;
        let (Stored { name, file, mut stream, mut layers, path }, options) =
            (stored, &*watch.options);
        if options.reading == Some(Reading::Table) {
            Name(&file).check_table()?;
        }
        if options.raw {
            return Source::new(name, file, Body::Plain(stream), options).map(Self::Source);
        }
        stream = decompress(stream, Name(&file), &mut layers, watch)?;
        // A `.Z` is a grammar, unless it holds an archive or more compressed data.
        let mut is_named_z = file.ends_with(b".Z") && layers == Layers::default();
        while Kind::of(stream.peek(Kind::HEAD_LEN)?) == Some(Kind::Compress) || is_named_z {
            let contents = load_compress(stream, &name, &file, options)?;
            let text = contents.grammar.document(0)?.rule;
            let head = head_of(&contents)?;
            if Kind::of(&head).is_none() && Archive::of(&head, Name(&file)).is_none() {
                return Source::new(name, file, Body::Grammar(contents), options).map(Self::Source);
            }
            layers.add()?;
            stream = expand(contents, text, options.clone())?;
            stream = decompress(stream, Name(b""), &mut layers, watch)?;
            is_named_z = false;
        }
        let head = stream.peek(Archive::HEAD_LEN)?;
        if let Some(archive) = Archive::of(head, Name(&file)) {
            let path = path.filter(|_| layers == Layers::default());
            layers.add()?;
            return Ok(Self::Archive(archive, Stored { name, file, stream, layers, path }));
        }
        let is_slp = Kind::of(head) == Some(Kind::Slp) || file.ends_with(b".slp");
        let body = if is_slp {
            Body::Grammar(load_slp(stream, &name, options)?)
        } else {
            Body::Plain(stream)
        };
        Source::new(name, file, body, options).map(Self::Source)
    }
}
