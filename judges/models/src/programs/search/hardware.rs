//! Puts a graph to the axioms of Armv8 or Power, the same ones that judge litmus tests.
//!
//! A spawn is a release write that its thread first acquires, and the end of a thread one that the join acquires.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use seqopt_judges_ir::Ordering;

use super::behaviours::{Behaviours, Replay};
use super::graph::{EventId, Graph, Kind, NONE};
use crate::arithmetic::Binary;
use crate::memory::action::{Access, AccessKind, Event, EventKind};
use crate::memory::axiomatic::{Armv8, Axioms, Bits, Execution, Power, Wide};
use crate::memory::layout::Location;
use crate::memory::word::Word;
use crate::memory::{Mapping, Model};
use crate::programs::action::{Action, Test, WriteKind};
use crate::programs::world::Stale;

pub const MAX_EVENTS: usize = Wide::<16>::CAPACITY;

/// The events of an execution, and where those of the graph are among them.
struct Translation<'a> {
    graph: &'a Graph,
    behaviours: &'a Behaviours<'a>,
    replay: Replay,
    events: Vec<Event>,
    numbers: Vec<usize>,
    initial_writes: FxHashMap<usize, usize>,
    reads_from: Vec<(EventId, usize)>,
}

/// None if the graph is too large.
pub fn allows(
    graph: &Graph,
    model: Model,
    mapping: Mapping,
    behaviours: &mut Behaviours,
) -> Result<Option<bool>, Stale> {
    let mut replay = Replay::default();
    behaviours.replay(graph, &mut replay)?;
    let (events, initial_writes, reads_from) = Default::default();
    let numbers = vec![0; graph.events.len()];
    let mut translation = Translation { graph, behaviours, replay, events, numbers, initial_writes, reads_from };
    for id in translation.replay.lanes.concat() {
        translation.add(id);
    }
    Ok(match translation.events.len() {
        ..=128 => Some(translation.judge::<u128>(model, mapping)),
        129..=384 => Some(translation.judge::<Wide<3>>(model, mapping)),
        385..=MAX_EVENTS => Some(translation.judge::<Wide<16>>(model, mapping)),
        _ => None,
    })
}

impl Translation<'_> {
    fn action(&self, id: EventId) -> &Action {
        &self.behaviours[self.replay.nodes[id as usize]].action
    }

    fn add(&mut self, id: EventId) {
        let (event, zero) = (&self.graph[id], Word::default());
        // A spawn and the end of a thread have locations of their own, after the real ones.
        let own_location = |id: EventId| self.graph.location_count() + id as usize;
        let (spawn, source, here) = (own_location(event.previous), own_location(event.source), own_location(id));
        if event.index == 0 && event.previous != NONE {
            self.access(
                event.thread(),
                spawn,
                Ordering::Acquire,
                (AccessKind::Read, Ordering::Acquire, false),
                EventKind::Read,
            );
            self.reads_from.push((event.previous, self.events.len() - 1));
        }
        let (location, ordering, instruction, kind) = match event.kind {
            Kind::Read => (event.location as usize, event.ordering, self.instruction(id), EventKind::Read),
            Kind::Write => (event.location as usize, event.ordering, self.instruction(id), EventKind::Write),
            Kind::Join => (source, Ordering::Acquire, (AccessKind::Read, Ordering::Acquire, false), EventKind::Read),
            Kind::Spawn | Kind::Finish => {
                (here, Ordering::Release, (AccessKind::Write(zero), Ordering::Release, false), EventKind::Write)
            }
            Kind::Fence => {
                let (thread, ordering) = (Some(event.thread()), event.ordering);
                return self.events.push(Event {
                    thread,
                    kind: EventKind::Fence,
                    location: None,
                    ordering,
                    value: zero,
                    access: None,
                });
            }
            Kind::Choice | Kind::Allocate | Kind::Free { .. } | Kind::Detach => return,
        };
        self.access(event.thread(), location, ordering, instruction, kind);
        self.numbers[id as usize] = self.events.len() - 1;
        if kind == EventKind::Read {
            self.reads_from.push((event.source, self.events.len() - 1));
        }
    }

    /// The kind, the ordering and the tag of the instruction that an access is part of. The axioms look at no values.
    fn instruction(&self, id: EventId) -> (AccessKind, Ordering, bool) {
        let (event, zero) = (&self.graph[id], Word::default());
        match self.action(id) {
            Action::Write(write) if write.kind == WriteKind::Store => {
                (AccessKind::Write(zero), write.ordering, write.tagged)
            }
            Action::Read(read) => {
                let next =
                    self.replay.lanes[event.thread()].get(usize::from(event.index) + 1).map(|&next| self.action(next));
                let computes =
                    matches!(next, Some(Action::Write(write)) if write.kind == WriteKind::Update { computes: true });
                let kind = match read.test {
                    Test::NEVER => AccessKind::Read,
                    Test::ALWAYS => AccessKind::Modify {
                        operation: if computes { Binary::Add } else { Binary::Second },
                        operand: zero,
                    },
                    _ => AccessKind::CompareExchange { expected: zero, new: zero, failure: read.failure, weak: false },
                };
                (kind, read.success, read.tagged)
            }
            _ => self.instruction(event.previous),
        }
    }

    fn access(
        &mut self,
        thread: usize,
        at: usize,
        ordering: Ordering,
        instruction: (AccessKind, Ordering, bool),
        kind: EventKind,
    ) {
        let (location, value) = (Location::new(at), Word::default());
        if !self.initial_writes.contains_key(&at) {
            self.initial_writes.insert(at, self.events.len());
            self.events.push(Event::initial(location, value));
        }
        let access = Access { location, width: 0, ordering: instruction.1, tagged: instruction.2, kind: instruction.0 };
        self.events.push(Event {
            thread: Some(thread),
            kind,
            location: Some(location),
            ordering,
            value,
            access: Some(access),
        });
    }

    fn judge<S: Bits>(&self, model: Model, mapping: Mapping) -> bool {
        let (graph, number) = (self.graph, |id: EventId| self.numbers[id as usize]);
        let mut x: Execution<S> =
            Execution::unrelated(self.events.clone(), self.behaviours.environment.program.lowered);
        let initial = |event: usize| self.events[event].location.map_or(0, |it| self.initial_writes[&it.index()]);
        for &(write, read) in &self.reads_from {
            x.rf.add(if write == NONE { initial(read) } else { number(write) }, read);
        }
        for (id, event) in graph.ids().zip(&graph.events) {
            let (own, is_write) = (number(id), event.kind == Kind::Write);
            if matches!(event.kind, Kind::Write | Kind::Spawn | Kind::Finish) {
                x.co.add(initial(own), own);
                graph
                    .writes(event.location)
                    .filter(|(_, it)| it.rank < event.rank)
                    .for_each(|(it, _)| x.co.add(number(it), own));
            }
            if event.is_update {
                x.rmw.add(number(event.previous), own);
            }
            if event.is_access() {
                let on = self.behaviours[self.replay.nodes[id as usize]].dependencies;
                let control = [on.control, if is_write { on.earlier_addresses } else { 0 }];
                let relations = [
                    (&mut x.addr, [on.address, 0]),
                    (&mut x.data, [on.data, 0]),
                    (&mut x.expected, [on.expected, 0]),
                    (&mut x.ctrl, control),
                ];
                for (relation, sets) in relations {
                    let reads = self.behaviours.derivations.members(&sets).into_iter();
                    reads.for_each(|read| relation.add(number(self.replay.lanes[event.thread()][read as usize]), own));
                }
            }
        }
        match model {
            Model::Armv8 | Model::Armv8S => Armv8 { strong: model == Model::Armv8S, mapping }.allow(&x),
            _ => Power { strong: model == Model::PowerS }.allow(&x),
        }
    }
}
