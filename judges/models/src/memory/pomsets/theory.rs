//! What the PwT models differ in.

use super::clauses::Accept;
use super::pomset::{Label, Mode, Pomset};
use crate::memory::Stop;
use crate::memory::axiomatic::relation::Relation;
use crate::memory::layout::Location;

pub trait Theory {
    /// Looks for orders that satisfy the model's axioms, with each write in `last` the final one to its location.
    /// The order that dependencies belong to must pass `admits_dependencies`. Gives an order of the writes.
    fn order(&self, pomset: &Pomset, last: &[usize], admits_dependencies: Accept) -> Result<Option<Relation>, Stop>;

    /// Whether running `first` before `second` puts them in the order that dependencies belong to.
    fn delays(&self, _pomset: &Pomset, _first: usize, _second: usize) -> bool {
        false
    }

    fn mode(&self) -> Mode {
        |ordering| ordering
    }

    /// Whether a read with this label may be left out if nothing uses its value.
    fn may_drop(&self, read: &Label) -> bool {
        !read.mode.acquires()
    }

    /// Whether no two read-modify-writes can ever read one write.
    fn updates_exclude_each_other(&self) -> bool {
        true
    }

    /// The location of a race that has undefined behaviour.
    fn race(&self, _pomset: &Pomset) -> Option<Location> {
        None
    }
}
