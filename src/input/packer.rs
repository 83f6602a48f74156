//! The one way from symbols to a grammar.

use super::alphabet::{Alphabet, GAPS};
use super::contents::{self, Contents, PER_LINE_KEY, PIECE_LEN, TOKENS_KEY};
use super::labels::{self, Label, LabelWriter};
use super::options::{ReadOptions, Stage};
use super::parts::{Parts, Receiver, Run};
use super::reading::{self, Reading};
use super::store::Store;
use crate::error::{About, fail};
use crate::fallible::{self, Map, TryGrow};
use crate::grammar::Symbols;
use crate::{Error, Result, Symbol};

/// A part is handed on once it has this many symbols: few enough to stay in the cache.
const PART_LEN: u64 = 1 << 20;
/// What a document counts for beside its symbols.
const DOCUMENT_OVERHEAD: u64 = 64;
/// A file is cut between two parts only after this many symbols, which are enough to show its alphabet.
const MIN_HEAD_LEN: u64 = 1 << 16;

/// Gathers files of one reading into one grammar.
pub(crate) struct Packer<'a> {
    pub(crate) reading: Reading,
    pub(crate) options: ReadOptions,
    /// The name of the first file that was read.
    pub(super) first: String,
    files: usize,
    /// As in [`Contents::unread_table`].
    pub(super) unread_table: Option<String>,
    store: Store,
    parts: Option<Parts<'a>>,
    /// The first document of the file that is being read, and the store's length before it.
    file_start: Option<(usize, u64)>,
    /// Whether the store has none of the current document yet.
    is_between_documents: bool,
    /// Symbols that wait to be written in bulk.
    pending: Vec<Symbol>,
    /// Bases without their gaps.
    ungapped: Vec<u8>,
    symbols: Map<Vec<u8>, Symbol>,
    /// A line for each symbol, as the metadata holds them.
    tokens: Vec<u8>,
    token_count: usize,
    labels: LabelWriter,
    /// The documents of the files that were read whole.
    pub(super) documents: Vec<usize>,
    /// For each file that was a grammar, the alphabet that it stated and whether it was per line.
    copied: Vec<(Option<Alphabet>, bool)>,
}

impl<'a> Packer<'a> {
    pub(crate) fn new(reading: Reading, options: &ReadOptions) -> Self {
        let mut store = Store::new(options.is_plain);
        store.set_threads(options.thread_count());
        Self {
            reading,
            options: options.clone(),
            first: String::new(),
            files: 0,
            unread_table: None,
            store,
            parts: None,
            file_start: None,
            is_between_documents: true,
            pending: Vec::new(),
            ungapped: Vec::new(),
            symbols: Map::default(),
            tokens: Vec::new(),
            token_count: 0,
            labels: LabelWriter::default(),
            documents: Vec::new(),
            copied: Vec::new(),
        }
    }

    /// A packer that does not compress, and hands its documents to `receiver` if they are many.
    pub(super) fn in_parts(
        reading: Reading,
        options: &ReadOptions,
        receiver: &'a dyn Receiver,
    ) -> Self {
        Self {
            parts: Some(Parts::new(receiver)),
            ..Self::new(reading, &options.clone().compress(false))
        }
    }

    /// A packer that adds to `old`, whose documents and symbols keep their numbers.
    pub(super) fn continuing(old: Contents, options: &ReadOptions) -> Result<Self> {
        let mut packer = Self::new(old.reading, options);
        for document in 0..old.grammar.document_count() {
            packer.labels.starts_run = old.labels.starts_run(document);
            packer.labels.push(old.label(document)?, |_| Ok(()))?;
        }
        for token in (0..).map_while(|symbol| old.tokens.get(symbol)) {
            packer.add_token(token)?;
        }
        packer.store = Store::sharing(old.grammar, options.watcher(Stage::Compressing))?;
        packer.store.set_threads(options.thread_count());
        Ok(Self { first: old.source, files: 1, documents: old.documents, ..packer })
    }

    /// Lets a second thread parse what is read, if the options allow one. Only for a packer that ends
    /// with the current call, and at the first failure.
    pub(super) fn overlap(&mut self) {
        if self.options.thread_count() > 1 {
            self.store.parse_aside();
        }
    }

    /// The number of documents in the run so far, good or bad.
    fn document_count(&self) -> usize {
        self.parts.as_ref().map_or(0, |parts| parts.first) + self.labels.len()
    }

    /// Notes that the documents from here on may be taken back together.
    pub(super) fn mark_boundary(&mut self) -> Result<()> {
        let next = self.document_count();
        self.parts.as_mut().map_or(Ok(()), |parts| parts.boundaries.try_push(next))
    }

    /// Runs `add` for one file. If it fails, none of the file's documents is used.
    pub(crate) fn add_file(
        &mut self,
        name: &str,
        add: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.hand_on_if_full()?;
        if self.files == 0 {
            name.clone_into(&mut self.first);
        }
        let before = self.document_count();
        self.file_start = Some((before, self.store.len));
        self.labels.starts_run = true;
        let outcome = add(self);
        self.file_start = None;
        if self.has_ended_early() {
            self.keep_file(before)?;
            return outcome;
        }
        if let Err(error) = outcome {
            self.parts.iter().for_each(|parts| parts.receiver.doubt_parts());
            // What was written so far must not join the next file's first document.
            self.end_document(Label { file: name.as_bytes(), ..Label::default() })?;
            return Err(error);
        }
        self.keep_file(before)
    }

    /// Counts the documents from `first` on, which are those of one file, as good.
    fn keep_file(&mut self, first: usize) -> Result<()> {
        let added = first..self.document_count();
        self.documents.make_room(added.len())?;
        self.documents.extend(added);
        self.files += 1;
        Ok(())
    }

    /// Appends bytes, or bases in upper case, to the current document.
    pub(crate) fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.begin_document()?;
        if self.options.ungap && self.reading == Reading::Fasta {
            self.ungapped.clear();
            self.ungapped.make_room(bytes.len())?;
            self.ungapped.extend(bytes.iter().filter(|byte| !GAPS.contains(byte)));
            return self.store.write(Symbols::Bytes(&self.ungapped));
        }
        self.store.write(Symbols::Bytes(bytes))
    }

    /// Appends a symbol to the current document, which must take no bytes.
    pub(crate) fn push(&mut self, symbol: Symbol) -> Result<()> {
        self.pending.try_push(symbol)?;
        if self.pending.len() < PIECE_LEN as usize { Ok(()) } else { self.write_pending() }
    }

    fn write_pending(&mut self) -> Result<()> {
        self.begin_document()?;
        self.store.write(Symbols::Wide(&self.pending))?;
        self.pending.clear();
        Ok(())
    }

    pub(crate) fn end_document(&mut self, label: Label<'_>) -> Result<()> {
        self.write_pending()?;
        self.is_between_documents = true;
        self.labels.push(label, |name| self.store.end_document(name))
    }

    /// A part ends only when more follows, so that an input of one long document stays whole.
    fn begin_document(&mut self) -> Result<()> {
        let has_head = self.file_start.is_none_or(|(_, len)| self.store.len - len >= MIN_HEAD_LEN);
        if std::mem::take(&mut self.is_between_documents)
            && (has_head || self.reading != Reading::Fasta)
        {
            self.hand_on_if_full()?;
        }
        Ok(())
    }

    /// Each part has a copy of all the tokens so far, so parts grow with those.
    fn hand_on_if_full(&mut self) -> Result<()> {
        let size = self.store.len + DOCUMENT_OVERHEAD * self.labels.len() as u64;
        if size < PART_LEN.max(2 * self.tokens.len() as u64) {
            return Ok(());
        }
        self.hand_on_and_ask()
    }

    /// Hands on the documents that are already read before a long file starts, since the receiver may
    /// need no more than those.
    pub(super) fn hand_on_before_long_file(&mut self, stored_len: Option<u64>) -> Result<()> {
        let may_end_early = self.parts.as_ref().is_some_and(|parts| parts.may_end_early);
        let is_long = stored_len.is_none_or(|len| len >= PART_LEN);
        if may_end_early && is_long && self.labels.len() > 0 {
            self.hand_on_and_ask()
        } else {
            Ok(())
        }
    }

    fn hand_on_and_ask(&mut self) -> Result<()> {
        self.hand_on()?;
        let has_enough = self.parts.as_ref().is_some_and(|parts| parts.receiver.has_enough());
        if has_enough { self.end_early() } else { Ok(()) }
    }

    /// Shows the receiver the start of a long document now and then. If that is enough for the receiver,
    /// the document ends here, with this `label`, and so does the input.
    #[inline]
    pub(super) fn offer_preview(&mut self, label: Label<'_>) -> Result<()> {
        let parts = self.parts.as_ref().filter(|parts| parts.may_end_early);
        let Some(parts) = parts.filter(|_| self.store.is_preview_due()) else { return Ok(()) };
        let receiver = parts.receiver;
        let mut grammar = self.store.preview(&labels::escape(label.name))?;
        grammar.set_metadata(TOKENS_KEY, &self.tokens)?;
        let source = labels::escape(label.file).into();
        if !receiver.has_enough_with(Contents::new(source, grammar, self.reading)?)? {
            return Ok(());
        }
        self.end_document(label)?;
        self.hand_on()?;
        self.end_early()
    }

    /// Stops the readers, once all that was read has been handed on.
    fn end_early(&mut self) -> Result<()> {
        self.parts.iter_mut().for_each(|parts| parts.has_ended_early = true);
        Err(Error::Cancelled)
    }

    /// Whether the receiver of the parts has had enough, and wants no more input.
    pub(super) fn has_ended_early(&self) -> bool {
        self.parts.as_ref().is_some_and(|parts| parts.has_ended_early)
    }

    fn hand_on(&mut self) -> Result<()> {
        let (end, is_alone) =
            (self.document_count(), self.files + usize::from(self.file_start.is_some()) == 1);
        let Some(mut parts) = self.parts.take() else { return Ok(()) };
        let open = self.file_start.map_or(end, |start| start.0).max(parts.first)..end;
        self.file_start = self.file_start.map(|(document, _)| (document, 0));
        let source = format!("{}{}", self.first, if is_alone { "" } else { " and later files" });
        let outcome = self.contents(source).and_then(|mut contents| {
            contents.continued_alphabet = parts.continued.take();
            if self.reading == Reading::Fasta && !open.is_empty() {
                parts.continued = Some(contents.alphabet(end - 1 - parts.first)?);
            }
            parts.boundaries.try_push(open.start)?;
            let good = &self.documents[self.documents.partition_point(|&old| old < parts.first)..];
            parts.hand_on(contents, good.iter().copied().chain(open))
        });
        self.parts = Some(parts);
        outcome.and_then(|()| self.store.reserve(2 * PART_LEN as usize))
    }

    /// The symbol of `token`, which must hold no line feed: its value if it is an integer, and
    /// otherwise its number in order of first appearance.
    pub(crate) fn symbol(&mut self, token: &[u8]) -> Result<Symbol> {
        if self.reading == Reading::Integers {
            return reading::integer(token);
        }
        if let Some(&symbol) = self.symbols.get(token) {
            return Ok(symbol);
        }
        self.add_token(token)
    }

    fn add_token(&mut self, token: &[u8]) -> Result<Symbol> {
        let Ok(symbol) = Symbol::try_from(self.token_count) else {
            fail!(Limit, "too many distinct tokens");
        };
        // Room is made first, so that a failure leaves the map and the list in step.
        self.tokens.make_room(token.len() + 1)?;
        fallible::insert(&mut self.symbols, fallible::copy(token)?, symbol)?;
        self.tokens.extend(token.iter().chain(b"\n"));
        self.token_count += 1;
        Ok(symbol)
    }

    /// Expands the documents of a grammar of the same reading.
    pub(super) fn copy(&mut self, from: &Contents) -> Result<()> {
        let mut bytes = Vec::new();
        for (index, document) in from.grammar.documents().enumerate() {
            let len = from.grammar.length(document.rule)?;
            for piece in contents::pieces(0..len) {
                self.options.report(Stage::Expanding, piece.start, len)?;
                if matches!(self.reading, Reading::Bytes | Reading::Fasta) {
                    bytes.clear();
                    from.expand(document.rule, 0, piece, &mut bytes)?;
                    self.write_bytes(&bytes)?;
                    continue;
                }
                for mut symbol in from.symbols(document.rule, piece)? {
                    if self.reading.has_tokens() {
                        symbol = self.symbol(from.token(symbol)?)?;
                    }
                    self.push(symbol)?;
                }
            }
            self.labels.starts_run |= from.labels.starts_run(index);
            self.end_document(from.label(index)?)?;
        }
        self.copied.try_push((from.stated_alphabet, from.is_per_line()))
    }

    /// Whether no file has been read whole.
    pub(super) fn is_empty(&self) -> bool {
        self.files == 0
    }

    /// The files together, or the end of their parts.
    pub(super) fn finish_run(mut self) -> Result<Run> {
        if self.parts.as_ref().is_none_or(|parts| parts.first == 0) {
            return self.finish(None).map(|contents| Run::Whole(contents.into()));
        }
        if !self.has_ended_early() {
            self.hand_on()?;
        }
        Ok(Run::Parts(self.documents, self.parts.map(|parts| parts.handed).unwrap_or_default()))
    }

    /// The files together.
    pub(crate) fn finish(mut self, source: Option<&str>) -> Result<Contents> {
        let source = match (source, self.files) {
            (Some(source), _) => source.into(),
            (_, 1) => self.first.clone(),
            (_, files) => format!("{files} files"),
        };
        self.symbols = Map::default();
        let mut contents = self.contents(source)?;
        contents.documents = self.documents;
        Ok(contents)
    }

    /// Takes all the documents out of the store.
    fn contents(&mut self, source: String) -> Result<Contents> {
        // What the files stated still holds if they all stated the same.
        let agreed = self.copied.first().filter(|&first| {
            self.copied.len() >= self.files && self.copied.iter().all(|other| other == first)
        });
        let (alphabet, per_line) = agreed.copied().unwrap_or_default();

        let mut grammar =
            self.store.finish(self.options.watcher(Stage::Compressing)).about(&source)?;
        std::mem::take(&mut self.labels).write(&mut grammar)?;
        if !self.tokens.is_empty() {
            grammar.set_metadata(TOKENS_KEY, &self.tokens)?;
        }
        if self.options.per_line || per_line {
            grammar.set_metadata(PER_LINE_KEY, b"")?;
        }
        self.options.record(self.reading, &mut grammar)?;
        let mut contents = Contents::new(source, grammar, self.reading)?;
        contents.unread_table = self.unread_table.clone();
        if let (Some(alphabet), Reading::Fasta) = (self.options.alphabet.or(alphabet), self.reading)
        {
            contents.state_alphabet(alphabet)?;
        }
        Ok(contents)
    }
}
