//! TruSt: Kokologiannakis et al., "Truly Stateless, Optimal Dynamic Partial Order Reduction" (POPL 2022).
//!
//! A graph grows by the next event of its first thread that can run.
//!
//! | Event | Branches |
//! | --- | --- |
//! | read | one for each write that it can read from |
//! | write | one for each place in the coherence order, and one for each earlier read that it can *revisit* |
//!
//! A revisit makes the read take the new write, and deletes what was added after the read and is no cause of the write.
//! Many graphs would give the same result. Only the one in which the read and all that goes were added *maximally*
//! does, so each execution is reached once, and nothing needs to be remembered.

use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::behaviours::{Behaviours, NodeId, Replay};
use super::graph::{Event, EventId, Graph, Kind, NONE, PINNED, View, join};
use super::omissions::Omissions;
use super::{Halt, Round, conflicts, consistency};
use crate::arithmetic::Word;
use crate::memory::Model;
use crate::programs::action::*;
use crate::programs::shortcut::Shortcut;

/// One worker's share of a round.
pub struct Visitor<'a> {
    pub round: &'a Round<'a>,
    pub behaviours: Behaviours<'a>,
    /// That of the graph that is being visited.
    pub replay: Replay,
    /// The graphs that are yet to be visited.
    pub open: Vec<Graph>,
    pub omissions: Omissions,
}

impl Visitor<'_> {
    /// Extends a graph maximally to its end, and leaves the other branches open.
    pub fn visit(&mut self, graph: &mut Graph) -> Result<(), Halt> {
        self.behaviours.trim();
        self.behaviours.replay(graph, &mut self.replay)?;
        while let Some((thread, node)) = self.next_thread(graph)? {
            let Some(event) = self.branch(graph, thread, node)? else { return Ok(()) };
            let id = graph.push(event);
            if !self.is_harmless(graph, &[id])? {
                return Ok(());
            } else if self.open.len() as u64 > self.round.request.max_graphs {
                return Err(Halt::Exhausted);
            }
            self.behaviours.follow(&graph[id], &mut self.replay)?;
        }
        self.conclude(graph)
    }

    /// The write of a read-modify-write goes first.
    fn next_thread(&mut self, graph: &Graph) -> Result<Option<(ThreadId, NodeId)>, Halt> {
        let mut first = None;
        for thread in 0..graph.lanes.len() {
            let Some(node) = self.replay.frontier[thread] else { continue };
            match self.behaviours[node].action {
                Action::Write(Write { kind: WriteKind::Update { .. }, .. }) => return Ok(Some((thread, node))),
                _ if first.is_some() => {}
                Action::Stop(_) => {}
                Action::Join { thread: joined, .. } if end_of(graph, joined).is_none() => {}
                Action::Read(Read { place: SharedCell { purpose: Purpose::Awaited, location, .. }, .. })
                    if graph.latest_write(location) == NONE => {}
                _ => first = Some((thread, node)),
            }
        }
        Ok(first)
    }

    /// Opens the branches of the next event, and gives the maximal one if there is one.
    fn branch(&mut self, graph: &mut Graph, thread: ThreadId, node: NodeId) -> Result<Option<Event>, Halt> {
        let (twin, path) = (self.twin(graph, thread, node), self.behaviours.path(node));
        let of = |kind| Event { twin, path, ..Event::new(kind, thread) };
        let access = |kind, place: SharedCell| Event {
            location: place.location,
            life: place.life.unwrap_or(NONE),
            protected_at: place.protected_at,
            purpose: place.purpose,
            ..of(kind)
        };
        let mut options: SmallVec<[Event; 4]> = SmallVec::new();
        match self.behaviours[node].action {
            Action::Read(read) => {
                self.omissions.note_read(graph, thread, read.place);
                for (source, value) in self.sources(graph, thread, &read) {
                    let reading =
                        |choice| self.reading(access(Kind::Read, read.place), &read, source, Reply { value, choice });
                    options.extend((0..read.ways(value)).map(reading));
                }
            }
            Action::Write(write) => {
                let previous = graph.lanes[thread].last;
                let source = Some(previous).filter(|_| write.kind != WriteKind::Store).map(|read| graph[read].source);
                let mut event = Event {
                    ordering: self.strengthened(write.ordering, write.place),
                    is_silent: write.is_silent && write.kind == WriteKind::Store,
                    value: write.value,
                    ..access(Kind::Write, write.place)
                };
                (event.is_update, event.overwrites) =
                    source.filter(|&it| it != PINNED).map_or((false, NONE), |it| (true, it));
                self.revisit_reads(graph, &event)?;
                options.extend(placements(graph, &event, 0));
                if options.first().is_none_or(|first| first.overwrites != graph.latest_write(event.location)) {
                    return options.into_iter().try_for_each(|it| self.open_branch(graph, node, it)).map(|()| None);
                }
            }
            Action::Choose(ways, _) => options.extend((0..ways).map(|choice| Event { choice, ..of(Kind::Choice) })),
            Action::Pick(ref values, _) => {
                options.extend((0..values.len() as u32).map(|choice| Event { choice, ..of(Kind::Choice) }))
            }
            Action::Fence(ordering) => options.push(Event { ordering, ..of(Kind::Fence) }),
            Action::Allocate(location) => options.push(Event { location, ..of(Kind::Allocate) }),
            Action::Free { life, ending } => options.push(Event { location: life, ..of(Kind::Free(ending)) }),
            Action::Spawn(child, _) if child >= graph.lanes.len() => return Err(self.round.world.outdate().into()),
            Action::Spawn(child, _) => options.push(Event { choice: child as u32, ..of(Kind::Spawn) }),
            Action::Join { thread: joined, wants_result } => {
                let source = end_of(graph, joined).expect("a join is scheduled after the end of its thread");
                let value = if wants_result { graph[source].value } else { Default::default() };
                options.push(Event { source, value, ..of(Kind::Join) });
            }
            Action::Detach(child) => options.push(Event { choice: child as u32, ..of(Kind::Detach) }),
            Action::Finish { result, .. } => options.push(Event { value: result, ..of(Kind::Finish) }),
            Action::Stop(_) => unreachable!("a thread that has stopped is not scheduled"),
        }
        self.check_symmetry(graph, thread, node)?;
        options[1..].iter().rev().try_for_each(|&option| self.open_branch(graph, node, option))?;
        Ok(Some(options[0]))
    }

    /// Under sc every atomic of the program synchronises.
    fn strengthened(&self, ordering: Ordering, place: SharedCell) -> Ordering {
        if self.round.request.model == Model::Sc && ordering != Ordering::NotAtomic && !place.is_hidden() {
            Ordering::SeqCst
        } else {
            ordering
        }
    }

    fn reading(&self, event: Event, read: &Read, source: EventId, reply: Reply) -> Event {
        Event {
            source,
            value: reply.value,
            choice: reply.choice,
            ordering: self.strengthened(read.ordering(reply), read.place),
            is_exchange: read.succeeds(reply),
            ..event
        }
    }

    /// The writes that a thread can read from and their values, latest first.
    fn sources(&self, graph: &Graph, thread: ThreadId, read: &Read) -> SmallVec<[(EventId, Word); 4]> {
        let (lane, location) = (graph.lanes[thread], read.place.location);
        if let Some(pin) =
            self.round.pins.iter().find(|pin| pin.read == (thread, lane.length) && pin.location == location)
        {
            return SmallVec::from_elem((PINNED, pin.value()), 1);
        }
        let floor = if read.place.purpose == Purpose::Awaited { 1 } else { graph.floor(location, lane.last) };
        let writes = graph.writes(location).take_while(|(_, write)| write.rank >= floor);
        writes.map(|(id, write)| (id, write.value)).chain((floor == 0).then_some((NONE, read.place.initial))).collect()
    }

    /// Opens the branch of an event that is not maximal.
    fn open_branch(&mut self, graph: &mut Graph, node: NodeId, event: Event) -> Result<(), Halt> {
        let id = graph.push(event);
        let is_futile = event.kind != Kind::Write && self.is_futile(graph, node, &event)?;
        self.consider(graph, &[id], is_futile)?;
        graph.pop();
        Ok(())
    }

    /// A thread that blocks after an event that is not maximal stays blocked, since no revisit can undo that event. The
    /// branch is then futile: all that the other threads do there, they also do in the maximal branch.
    fn is_futile(&mut self, graph: &Graph, node: NodeId, event: &Event) -> Result<bool, Halt> {
        if !self.behaviours.environment.takes(Shortcut::Futility) {
            return Ok(false);
        }
        let Some(stop) = self.behaviours.blocks_after(graph, node, event)? else { return Ok(false) };
        self.omissions.note_turn(graph, event.thread(), stop);
        Ok(true)
    }

    fn consider(&mut self, graph: &Graph, added: &[EventId], is_futile: bool) -> Result<(), Halt> {
        let allows_racy_reads = self.round.request.allows_racy_reads;
        let matters = !is_futile || added.iter().any(|&id| conflicts::of(graph, id, allows_racy_reads).is_some());
        if matters
            && consistency::holds(graph, self.round.request.model)
            && self.is_harmless(graph, added)?
            && !is_futile
        {
            self.open.push(graph.clone());
        }
        Ok(())
    }

    fn revisit_reads(&mut self, graph: &Graph, write: &Event) -> Result<(), Halt> {
        let mut causes: SmallVec<[u16; 16]> = graph.view(graph.lanes[write.thread()].last, View::Causes).into();
        join(&mut causes, graph.view(write.twin, View::Causes));
        let is_candidate = |event: &Event| {
            event.kind == Kind::Read
                && event.location == write.location
                && event.source != PINNED
                && !event.is_in(&causes)
        };
        let Some((first, _)) = graph.at(write.location).filter(|(_, event)| is_candidate(event)).last() else {
            return Ok(());
        };
        let deleted = (first..graph.ids().end).rev().filter(|&id| !graph[id].is_in(&causes));
        for read in deleted.take_while(|&id| is_maximal(graph, id, &causes)).filter(|&id| is_candidate(&graph[id])) {
            self.revisit(graph, read, write, &causes)?;
        }
        Ok(())
    }

    fn revisit(&mut self, graph: &Graph, read_id: EventId, write: &Event, causes: &[u16]) -> Result<(), Halt> {
        let node = self.replay.nodes[read_id as usize];
        let Action::Read(read) = self.behaviours[node].action else { unreachable!("a read comes from a read") };
        // The read keeps its number, since nothing before it goes.
        let (mut graph, numbers) = graph.restricted(|id, event| id <= read_id || event.is_in(causes));
        let renumber = |id: EventId| numbers.get(id as usize).copied().unwrap_or(id);
        let write =
            Event { twin: renumber(write.twin), overwrites: renumber(write.overwrites), has_revisited: true, ..*write };
        for placed in placements(&graph, &write, graph.floor(write.location, graph[read_id].previous)) {
            let write_id = graph.push(placed);
            for choice in 0..read.ways(write.value) {
                let event = self.reading(graph[read_id], &read, write_id, Reply { value: write.value, choice });
                graph.events[read_id as usize] = event;
                graph.update_views(read_id);
                let is_maximal = choice == 0 && graph.latest_write(write.location) == write_id;
                let is_futile = !is_maximal && self.is_futile(&graph, node, &event)?;
                self.consider(&graph, &[write_id, read_id], is_futile)?;
            }
            graph.pop();
        }
        Ok(())
    }
}

pub fn end_of(graph: &Graph, thread: ThreadId) -> Option<EventId> {
    graph
        .lanes
        .get(thread)
        .map(|lane| lane.last)
        .filter(|&last| graph.get(last).is_some_and(|it| it.kind == Kind::Finish))
}

/// The write in each place that it can take in the coherence order, latest first, and not below `floor`.
fn placements(graph: &Graph, write: &Event, floor: u32) -> SmallVec<[Event; 4]> {
    let floor = floor.max(graph.floor(write.location, graph.lanes[write.thread()].last));
    let (mut places, mut has_room) = (SmallVec::new(), true);
    let earlier = graph.writes(write.location).map(|(id, it)| (id, it.rank, it.is_update)).chain([(NONE, 0, false)]);
    for (id, _, is_update) in earlier.take_while(|&(_, rank, _)| rank >= floor) {
        if has_room && (!write.is_update || write.overwrites == id) {
            places.push(Event { overwrites: id, ..*write });
        }
        has_room = !is_update;
    }
    places
}

/// Whether an event is the latest write, or reads from it, among those added before it and the `causes` of the new one.
fn is_maximal(graph: &Graph, id: EventId, causes: &[u16]) -> bool {
    let event = &graph[id];
    let latest = || {
        let mut previous = graph.writes(event.location).filter(|&(write, it)| write <= id || it.is_in(causes));
        previous.next().map_or(NONE, |(write, _)| write)
    };
    let is_read_earlier = || graph.at(event.location).any(|(read, it)| read < id && it.source == id);
    match event.kind {
        Kind::Read => event.choice == 0 && (event.source == PINNED || event.source == latest()),
        Kind::Write => id == latest() && !(event.has_revisited && is_read_earlier()),
        Kind::Choice => event.choice == 0,
        _ => true,
    }
}
