//! Load buffering: the executions of hardware in which `po ∪ rf` has a cycle, which TruSt never builds.
//!
//! Say that a read is a cause of a write to its location, yet nothing makes the hardware keep the two in order. Then
//! the read could take that write. The program is searched again with the read *pinned* to the write's value, as if
//! it were a constant. An execution of that search counts if the write does appear and the axioms allow the whole.
//! It may suggest a further pin in turn. Each set of pins costs one search, and only the sets are remembered.

use super::Halt;
use super::graph::{Event, EventId, Graph, Kind, NONE, PINNED, View};
use super::visit::Visitor;
use crate::arithmetic::Word;
use crate::memory::Model;
use crate::programs::action::*;

/// Events go by their thread and their number in it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pin {
    pub read: (ThreadId, u16),
    write: (ThreadId, u16),
    pub location: Location,
    value: (u128, u128),
}

impl Pin {
    pub fn value(&self) -> Word {
        Word { bits: self.value.0, undef: self.value.1 }
    }
}

impl Visitor<'_> {
    /// The graph in which the pinned reads have their writes, if those are there and the model allows it.
    pub fn without_pins(&mut self, pinned: &Graph) -> Result<Option<Graph>, Halt> {
        let event = |(thread, index): (ThreadId, u16)| self.replay.lanes[thread].get(usize::from(index)).copied();
        let edge = |pin: &Pin| {
            let fits = |it: &Event| it.kind == Kind::Write && it.location == pin.location && it.value == pin.value();
            event(pin.read)
                .filter(|&read| pinned[read].source == PINNED)
                .zip(event(pin.write).filter(|&it| fits(&pinned[it])))
        };
        let Some(edges) = self.round.pins.iter().map(edge).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let mut graph = pinned.clone();
        for (read, write) in edges {
            graph.events[read as usize].source = write;
            let next = self.replay.lanes[graph[read].thread()].get(usize::from(graph[read].index) + 1);
            if let Some(&update) =
                next.filter(|&&next| self.write_of(next).is_some_and(|it| it.kind != WriteKind::Store))
            {
                graph.events[update as usize].is_update = true;
            }
        }
        if !self.is_allowed(&graph)? {
            return Ok(None);
        }
        let sum = |graph: &Graph| -> u64 {
            let views = graph
                .ids()
                .flat_map(|id| [View::HappensBefore, View::Causes, View::Released].map(|it| graph.view(id, it)));
            views.flatten().map(|&count| u64::from(count)).sum()
        };
        let mut before = None;
        while before.replace(sum(&graph)) != before {
            graph.ids().for_each(|id| graph.update_views(id));
        }
        Ok(Some(graph))
    }

    fn write_of(&self, event: EventId) -> Option<&Write> {
        match &self.behaviours[self.replay.nodes[event as usize]].action {
            Action::Write(write) => Some(write),
            _ => None,
        }
    }

    /// `graph` is `searched` without its pins.
    pub fn find_pins(&self, searched: &Graph, graph: &Graph) {
        for (id, write) in graph.ids().zip(&graph.events).filter(|(_, it)| it.kind == Kind::Write && !it.is_hidden()) {
            let causes = searched.view(id, View::Causes);
            let reads = searched.at(write.location).filter(|&(read_id, read)| {
                read.kind == Kind::Read
                    && read.source != PINNED
                    && read.is_in(causes)
                    && !graph.happens_before(read_id, id)
            });
            let mut ordered = None;
            for (read_id, read) in reads {
                if !ordered.get_or_insert_with(|| self.ordered_before(graph, id))[read_id as usize] {
                    let mut pins = self.round.pins.to_vec();
                    pins.push(Pin {
                        read: (read.thread(), read.index),
                        write: (write.thread(), write.index),
                        location: write.location,
                        value: (write.value.bits, write.value.undef),
                    });
                    pins.sort();
                    self.round.findings().pins.insert(pins);
                }
            }
        }
    }

    /// Reads that both Armv8 and Power complete before other threads see the write. To miss some only costs time.
    fn ordered_before(&self, graph: &Graph, write: EventId) -> Vec<bool> {
        // A write that its own thread reads needs only its value. Any other must be committed.
        let mut seen = [vec![false; graph.events.len()], vec![false; graph.events.len()]];
        let mut open = vec![(write, true)];
        while let Some((id, commits)) = open.pop() {
            if id == NONE || std::mem::replace(&mut seen[usize::from(commits)][id as usize], true) {
                continue;
            }
            let (event, lane) = (&graph[id], &self.replay.lanes[graph[id].thread()]);
            let Dependencies { address, data, expected, control, earlier_addresses } =
                self.behaviours[self.replay.nodes[id as usize]].dependencies;
            let sets = if commits { [data, control, earlier_addresses] } else { [data, address, expected] };
            open.extend(
                self.behaviours.derivations.members(&sets).into_iter().map(|read| (lane[read as usize], false)),
            );
            if matches!(event.kind, Kind::Read | Kind::Join) {
                open.push((event.source, graph.get(event.source).is_some_and(|it| it.thread != event.thread)));
            } else if self.write_of(id).is_some_and(|write| write.kind == WriteKind::Update { computes: true }) {
                open.push((event.previous, false));
            }
            if commits {
                let mut is_fenced = event.kind != Kind::Write || event.ordering.releases() || self.is_strong(graph, id);
                for (earlier_id, earlier) in graph.thread_up_to(id).skip(1) {
                    is_fenced |= earlier.kind == Kind::Fence;
                    let stays_before = is_fenced || earlier.ordering.acquires() || earlier.location == event.location;
                    open.extend(
                        (earlier.kind == Kind::Join || earlier.kind == Kind::Read && stays_before)
                            .then_some((earlier_id, false)),
                    );
                }
                open.push((graph[lane[0]].previous, true));
            }
        }
        std::mem::take(&mut seen[0])
    }

    fn is_strong(&self, graph: &Graph, write: EventId) -> bool {
        let is_tagged = self.write_of(write).is_some_and(|write| write.tagged);
        matches!(self.round.request.model, Model::Armv8S | Model::PowerS)
            && if self.round.program.lowered { is_tagged } else { graph[write].is_atomic() }
    }
}
