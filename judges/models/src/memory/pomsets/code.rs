//! The threads' code as the PwT models see it: each action with its scope.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use seqopt_ir::GlobalId;

use super::samples;
use crate::memory::Stop;
use crate::memory::action::{Access, AccessKind, Action, Reply};
use crate::memory::layout::Location;
use crate::memory::scopes::{self, Scope};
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
    marker: Option<GlobalId>,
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
        let marker = module.globals.iter().find(|(_, global)| global.name == scopes::MARKER).map(|(global, _)| global);
        Self { search, marker, met_any_value: false, samples: samples::of(module), sequenced: FxHashMap::default() }
    }

    pub fn start(&mut self) -> Result<Vec<Point>, Stop> {
        self.search.threads.start()?.into_iter().map(|node| self.past_marker(node)).collect()
    }

    pub fn next(&mut self, from: Point, reply: Reply) -> Result<Point, Stop> {
        let node = self.search.threads.next(from.node, reply)?;
        self.past_marker(node)
    }

    fn past_marker(&mut self, node: NodeId) -> Result<Point, Stop> {
        let threads = &mut self.search.threads;
        if let Some(marker) = self.marker
            && let Action::Access(Access { location, kind: AccessKind::Write(value), .. }) = threads.nodes[node].action
            && threads.layout.span(location).is_some_and(|span| span.global == marker)
        {
            let node = threads.next(node, Reply { writes: true, ..Reply::default() })?;
            return Ok(Point { node, scope: Scope::ALL[value.bits as usize % Scope::ALL.len()] });
        }
        Ok(Point { node, scope: Scope::System })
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
