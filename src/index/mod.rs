//! The part of a grammar that some texts use, renumbered for one pass from children to parents.
//! Nothing here depends on a pattern, so a matcher and its clones build each plan once.

mod cache;
mod walk;

pub(crate) use cache::{Known, PlanCache};

use crate::Result;
use crate::grammar::Node;
use crate::runtime::Job;
use cache::Shelf;
use std::any::{Any, TypeId};
use std::ops::Range;
use std::sync::Arc;

/// A grammar of its own, with dense ids: 0 is the empty rule, then come the terminals, then the
/// pairs in depth-first order. The longer child is visited first, which keeps few rules alive at
/// once in a tree of any shape.
pub(crate) struct Plan {
    pub(crate) nodes: Vec<Node>,
    /// The id of each text, in the caller's order.
    pub(crate) roots: Vec<u32>,
    first_pair: usize,
    indexes: Shelf<TypeId, dyn Any + Send + Sync>,
}

impl Plan {
    /// A plan of `nodes`, laid out like this one's and with the same terminals, that has no texts.
    pub(crate) fn with_nodes(&self, nodes: Vec<Node>) -> Self {
        Self { nodes, roots: Vec::new(), first_pair: self.first_pair, indexes: Shelf::default() }
    }

    pub(crate) fn terminals(&self) -> Range<usize> {
        1..self.first_pair
    }

    pub(crate) fn pairs(&self) -> Range<usize> {
        self.first_pair..self.nodes.len()
    }

    /// The pattern-independent data of type `T` that an engine keeps about this plan, built on first
    /// use. Each call charges it to `job`, so `build` should free its temporaries through `job`.
    pub(crate) fn index<T: Any + Send + Sync>(
        &self,
        job: &Job,
        build: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = TypeId::of::<T>();
        let slot = self.indexes.slot(usize::MAX, |kept| *kept == key, || Ok(key))?;
        let index = slot.get_or_build(job, || Ok(Arc::new(build()?)))?;
        Ok(index.downcast().unwrap_or_else(|_| unreachable!("slots are keyed by type")))
    }
}
