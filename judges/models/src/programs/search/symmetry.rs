//! Threads that are spawned one after the other, with one function and one argument, can stand in for each other.
//!
//! For as long as two such threads have had the same replies, the later one's next event is made to follow the earlier
//! one's, as if it read from it. Any execution can be renamed to fit that: sort the threads by when they act. So of the
//! `n!` orders in which equal threads can take a lock, the search visits one.
//!
//! The parent must not tell them apart, so it has to join them all before it does anything else. Nor may
//! the addresses of their objects, which `machine/addresses.rs` watches for.

use seqopt_judges_ir::Ordering;

use super::Halt;
use super::behaviours::NodeId;
use super::graph::{Event, EventId, Graph, Kind, NONE};
use super::visit::Visitor;
use crate::programs::action::{Action, Purpose, Reply, Start, ThreadId};

impl Visitor<'_> {
    /// The child that an event spawns, if its function may be symmetric.
    fn spawned_by(&self, event: EventId) -> Option<(ThreadId, Start)> {
        match self.behaviours[*self.replay.nodes.get(event as usize)?].action {
            Action::Spawn(child, start) if !self.round.asymmetric.as_ref()?.contains(&start.function) => {
                Some((child, start))
            }
            _ => None,
        }
    }

    /// The equal thread that was spawned just before the one that `spawn` starts.
    fn elder(&self, graph: &Graph, spawn: EventId) -> Option<ThreadId> {
        let (_, start) = self.spawned_by(spawn).filter(|_| graph[spawn].index > 0)?;
        self.spawned_by(graph[spawn].previous).filter(|earlier| earlier.1 == start).map(|(elder, _)| elder)
    }

    /// The event that a thread's next one has to follow.
    pub fn twin(&self, graph: &Graph, thread: ThreadId, node: NodeId) -> EventId {
        let lane = graph.lanes[thread];
        let elder = match graph.get(lane.last) {
            Some(last) if lane.length > 0 => {
                graph.get(last.twin).filter(|twin| alike(graph, last, twin)).map(Event::thread)
            }
            _ => self.elder(graph, lane.last),
        };
        // These cannot be moved to when the elder made them.
        let is_fixed = || match self.behaviours[node].action {
            Action::Read(read) => read.place.purpose == Purpose::Awaited,
            ref action => matches!(action, Action::Join { .. } | Action::Fence(Ordering::SeqCst)),
        };
        let twin =
            elder.filter(|_| !is_fixed()).and_then(|elder| self.replay.lanes[elder].get(usize::from(lane.length)));
        twin.copied().unwrap_or(NONE)
    }

    /// Starts again without symmetry for a function, if this action tells its threads apart.
    pub fn check_symmetry(&mut self, graph: &Graph, thread: ThreadId, mut node: NodeId) -> Result<(), Halt> {
        let (Action::Join { thread: target, .. } | Action::Detach(target)) = self.behaviours[node].action else {
            return Ok(());
        };
        let mut spawns = graph.ids().filter(|&id| graph[id].kind == Kind::Spawn);
        let Some(spawn) = spawns.find(|&id| graph[id].choice as usize == target) else { return Ok(()) };
        let Some((_, start)) = self.spawned_by(spawn) else { return Ok(()) };
        let (lane, at) = (&self.replay.lanes[graph[spawn].thread()], usize::from(graph[spawn].index));
        let equal = |&id: &EventId| self.spawned_by(id).filter(|other| other.1 == start).map(|(child, _)| child);
        let mut family: Vec<_> =
            lane[..at].iter().rev().map_while(equal).chain(lane[at..].iter().map_while(equal)).collect();
        if family.len() == 1 {
            return Ok(());
        }
        let own = self.replay.lanes[thread].iter().map(|&id| &graph[id]);
        own.filter(|event| event.kind == Kind::Join)
            .for_each(|join| family.retain(|&it| it != graph[join.source].thread()));
        while !family.is_empty() {
            match self.behaviours[node].action {
                Action::Join { thread: joined, wants_result: false } if graph[spawn].thread() == thread => {
                    family.retain(|&member| member != joined);
                    node = self.behaviours.after(node, Reply::default())?;
                }
                _ => {
                    self.round.world.tables().asymmetric.insert(start.function);
                    return Err(self.round.world.outdate().into());
                }
            }
        }
        Ok(())
    }
}

/// Whether two events leave their threads in the same state, but for the names of their own objects.
fn alike(graph: &Graph, event: &Event, twin: &Event) -> bool {
    let own_source = |read: &Event| graph.get(read.source).filter(|it| it.thread == read.thread).map(|it| it.index);
    let same_source = match own_source(event) {
        None => own_source(twin).is_none() && event.source == twin.source && event.location == twin.location,
        own => own == own_source(twin),
    };
    event.kind == twin.kind && event.choice == twin.choice && (event.kind != Kind::Read || same_source)
}
