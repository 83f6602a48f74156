//! What a grammar keeps beside its rules: named documents, and metadata.

use super::{Grammar, Rule};
use crate::Result;
use crate::error::fail;
use crate::fallible::{self, Map, TryGrow};
use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

/// A named rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Document<'a> {
    /// The document's name, which other documents may share.
    pub name: &'a str,
    /// The document's text.
    pub rule: Rule,
}

/// A string stored with a final NUL at an address that never changes, so that C can borrow it.
#[derive(PartialEq, Eq)]
struct StoredName(String);

impl StoredName {
    fn new(name: &str) -> Result<Self> {
        Grammar::check_name(name)?;
        let mut stored = String::new();
        fallible::grow_string(&mut stored, name.len() + 1)?;
        stored.push_str(name);
        stored.push('\0');
        Ok(Self(stored))
    }

    fn as_str(&self) -> &str {
        &self.0[..self.0.len() - 1]
    }
}

impl Borrow<str> for StoredName {
    fn borrow(&self) -> &str {
        self.as_str()
    }
}

impl Hash for StoredName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

#[derive(Default)]
pub(super) struct Catalog {
    documents: Vec<(StoredName, Rule)>,
    /// In the order in which the keys were first set.
    metadata: Vec<(StoredName, Vec<u8>)>,
    metadata_index: Map<StoredName, usize>,
}

impl Catalog {
    pub(super) fn truncate(&mut self, documents: usize) {
        self.documents.truncate(documents);
    }
}

/// The strings that these methods lend are followed in memory by a NUL, which the C interface
/// relies on.
impl Grammar {
    /// The most bytes in a document's name or a metadata key: 1 MiB.
    pub const MAX_NAME_LEN: usize = 1 << 20;

    pub(crate) fn check_name(name: &str) -> Result<()> {
        if name.len() > Self::MAX_NAME_LEN {
            fail!(
                Limit,
                "a name of {} bytes passes the limit of {}",
                name.len(),
                Self::MAX_NAME_LEN
            );
        }
        if let Some(at) = name.find('\0') {
            fail!(InvalidArgument, "a name cannot hold a NUL, and this one has one at byte {at}");
        }
        Ok(())
    }

    /// Names `rule` as the next document. Names need not be unique, and cannot hold a NUL.
    pub fn add_document(&mut self, name: &str, rule: Rule) -> Result<()> {
        self.length(rule)?;
        self.catalog.documents.try_push((StoredName::new(name)?, rule))
    }

    /// Frees the old name, so it is only for a grammar that has lent none to C.
    pub(crate) fn rename_document(&mut self, index: usize, name: &str) -> Result<()> {
        self.catalog.documents[index].0 = StoredName::new(name)?;
        Ok(())
    }

    /// The number of documents.
    pub fn document_count(&self) -> usize {
        self.catalog.documents.len()
    }

    /// The document at `index`, counting in the order in which they were added.
    pub fn document(&self, index: usize) -> Result<Document<'_>> {
        match self.catalog.documents.get(index) {
            Some((name, rule)) => Ok(Document { name: name.as_str(), rule: *rule }),
            None => fail!(
                InvalidArgument,
                "document {index} is unknown: the grammar has {}",
                self.document_count()
            ),
        }
    }

    /// The documents, in the order in which they were added.
    pub fn documents(&self) -> impl ExactSizeIterator<Item = Document<'_>> {
        self.catalog
            .documents
            .iter()
            .map(|(name, rule)| Document { name: name.as_str(), rule: *rule })
    }

    /// Stores `value` under `key`, in place of any earlier value. Metadata is saved with the
    /// grammar. Keys that start with `slp-subseq.` say how a collection was read, and the
    /// library ignores all others.
    pub fn set_metadata(&mut self, key: &str, value: &[u8]) -> Result<()> {
        let (name, value) = (StoredName::new(key)?, fallible::collect(value.iter().copied())?);
        let Catalog { metadata, metadata_index, .. } = &mut self.catalog;
        if let Some(&index) = metadata_index.get(key) {
            metadata[index].1 = value;
        } else {
            metadata.make_room(1)?;
            fallible::insert(metadata_index, StoredName::new(key)?, metadata.len())?;
            metadata.push((name, value));
        }
        Ok(())
    }

    /// The value stored under `key`, if any.
    pub fn metadata(&self, key: &str) -> Option<&[u8]> {
        self.catalog.metadata_index.get(key).map(|&index| self.catalog.metadata[index].1.as_slice())
    }

    /// Every key and value, in the order in which the keys were first set.
    pub fn metadata_entries(&self) -> impl ExactSizeIterator<Item = (&str, &[u8])> {
        self.catalog.metadata.iter().map(|(key, value)| (key.as_str(), value.as_slice()))
    }
}
