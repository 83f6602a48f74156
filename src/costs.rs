//! What each kind of edit costs in approximate matching.

/// The costs of the three kinds of edit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Costs {}
