//! Views: how far a thread, or a message, has got in the writes to each location.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::{Location, Timestamp};

#[derive(Clone, Default, Hash)]
pub struct ThreadViews {
    pub current: View,
    /// What an acquire fence would add: the views of the messages that atomic reads took.
    pub acquirable: View,
    /// The view at the last release fence.
    pub fenced: View,
    /// The view at the last release write since then, for each location. It heads a release sequence.
    pub released: BTreeMap<Location, View>,
}

impl ThreadViews {
    pub fn read(&mut self, location: Location, at: Timestamp, view: &View, ordering: Ordering) {
        self.current.raise(location, at);
        if ordering.acquires() {
            self.current.join(view);
        } else if ordering != Ordering::NotAtomic {
            self.acquirable.join(view);
        }
    }

    /// What a relaxed write to `location` passes on.
    pub fn released_at(&self, location: Location) -> &View {
        self.released.get(&location).unwrap_or(&self.fenced)
    }
}

/// A timestamp for each location. Zeroes at the end are left out, so equal views have equal hashes.
#[derive(Clone, Default, Hash)]
pub struct View(SmallVec<[Timestamp; 8]>);

impl View {
    pub fn at(&self, location: Location) -> Timestamp {
        self.0.get(location.index()).copied().unwrap_or(0)
    }

    pub fn raise(&mut self, location: Location, to: Timestamp) {
        if to > self.at(location) {
            self.0.resize(self.0.len().max(location.index() + 1), 0);
            self.0[location.index()] = to;
        }
    }

    pub fn join(&mut self, other: &Self) {
        other.0.iter().enumerate().for_each(|(index, &at)| self.raise(Location::new(index), at));
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().enumerate().all(|(index, &at)| at <= other.at(Location::new(index)))
    }
}
