//! The threads' code as the PwT models see it: each action with its scope.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::samples;
use crate::memory::Stop;
use crate::memory::action::{Action, Reply};
use crate::memory::layout::Location;
use crate::memory::scopes::Scope;
use crate::memory::search::Search;
use crate::memory::threads::NodeId;
use crate::memory::word::Word;

/// A thread before its next action.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Point {
    pub node: NodeId,
    pub scope: Scope,
}

pub struct Code<'s, 'a> {
    pub search: &'s mut Search<'a>,

    /// Whether a precondition had to hold for any value of a read.
    pub met_any_value: bool,
    /// What to try where a formula ranges over all values.
    samples: BTreeSet<u64>,
    /// The answers of [`Self::is_sequenced`].
    sequenced: FxHashMap<(NodeId, NodeId), bool>,
}

impl<'s, 'a> Code<'s, 'a> {
    pub fn new(search: &'s mut Search<'a>) -> Self {
        let module = search.program.module;
        Self { search, met_any_value: false, samples: samples::of(module), sequenced: FxHashMap::default() }
    }

    pub fn start(&mut self) -> Result<Vec<Point>, Stop> {
        Ok(self.search.threads.start()?.into_iter().map(|node| self.point(node)).collect())
    }

    pub fn next(&mut self, from: Point, reply: Reply) -> Result<Point, Stop> {
        let node = self.search.threads.next(from.node, reply)?;
        Ok(self.point(node))
    }

    fn point(&self, node: NodeId) -> Point {
        Point { node, scope: self.search.threads.nodes[node].scope }
    }

    pub fn action(&self, at: Point) -> Action {
        self.search.threads.nodes[at.node].action
    }

    pub fn has_ended(&self, at: Point) -> bool {
        self.search.threads.ending(at.node).is_some()
    }

    pub fn initial(&self, location: Location) -> Word {
        self.search.threads.layout.cells[location].initial
    }

    /// Whether the two are the sides of a `;` in one thread's code, even if no run has both.
    pub fn is_sequenced(&mut self, first: Point, second: Point) -> bool {
        let (module, nodes) = (self.search.program.module, &self.search.threads.nodes);
        let work_out = || nodes[first.node].thread.is_sequenced_before(&nodes[second.node].thread, module);
        *self.sequenced.entry((first.node, second.node)).or_insert_with(work_out)
    }

    pub fn samples(&self, width: u32) -> Vec<Word> {
        let distinct: BTreeSet<u64> = self.samples.iter().map(|&bits| Word::new(bits, width).bits).collect();
        distinct.into_iter().map(|bits| Word::new(bits, width)).collect()
    }

    /// Whether the thread goes on alike, whatever the read at `at` gives.
    pub fn ignores_value(&mut self, at: Point, width: u32) -> Result<bool, Stop> {
        let reading = |value| Reply { value, ..Reply::default() };
        Ok(self.next(at, reading(Word::undef(width)))? == self.next(at, reading(Word::default()))?)
    }
}

/// The replies to an action that is no access.
pub fn silent_replies(action: Action) -> impl Iterator<Item = Reply> {
    let ways = match action {
        Action::Choose(ways) => ways,
        Action::Fence(_) => 1,
        Action::Access(_) | Action::Wait | Action::End(_) => 0,
    };
    (0..ways).map(|choice| Reply { choice, ..Reply::default() })
}
