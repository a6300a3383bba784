//! The faults that take two events.
//!
//! | Events | Fault, unless |
//! | --- | --- |
//! | two accesses to a location, one of them a write and one plain | one happens before the other |
//! | an allocation and an access to the object | the allocation happens before the access |
//! | an access and the free of its object | the access happens before the free |
//! | an access and the retiring of its object | likewise, or a hazard pointer was set in time and protects the access |
//! | two frees of an object, or two joins or detachings of a thread | always |
//!
//! In the library, a plain access initialises or destroys something, so there a race is a misuse.

use super::graph::{Event, EventId, Graph, Kind, View};
use crate::programs::FaultKind;
use crate::programs::action::{Ending, Purpose};

#[derive(Clone, Copy)]
pub struct Conflict {
    pub kind: FaultKind,
    /// The one to blame comes last.
    pub events: [EventId; 2],
}

/// A fault that this event is part of.
pub fn of(graph: &Graph, id: EventId, allows_racy_reads: bool) -> Option<Conflict> {
    let event = &graph[id];
    let with = |kind, other| Conflict { kind, events: [other, id] };
    match event.kind {
        Kind::Read | Kind::Write => {
            let is_excused = |access: &Event| match access.purpose {
                Purpose::Memory => allows_racy_reads && access.kind == Kind::Read && !access.is_atomic(),
                purpose => purpose == Purpose::Lingering,
            };
            let kind = if event.is_hidden() { FaultKind::Misuse } else { FaultKind::Race };
            let view = graph.view(id, View::HappensBefore);
            let races = |&(other_id, other): &(EventId, &Event)| {
                let writes = event.kind == Kind::Write || other.kind == Kind::Write;
                let is_harmless = event.is_atomic() && other.is_atomic() || is_excused(event) || is_excused(other);
                !other.is_in(view) && writes && !is_harmless && !graph.happens_before(id, other_id)
            };
            let race = graph.at(event.location).find(races).map(|(other, _)| with(kind, other));
            graph.at(event.life).find_map(|(other, _)| outside_life(graph, id, other)).or(race)
        }
        Kind::Free { .. } => {
            let mut frees = graph.at(event.location).filter(|&(other, it)| other != id && it.kind != Kind::Allocate);
            let unborn = graph
                .at(event.location)
                .find(|&(other, it)| it.kind == Kind::Allocate && !graph.happens_before(other, id));
            let mut accesses = graph.ids().filter(|&access| graph[access].life == event.location);
            (frees.next().map(|(other, _)| with(FaultKind::DoubleFree, other)))
                .or(unborn.map(|(allocation, _)| with(FaultKind::Race, allocation)))
                .or_else(|| accesses.find_map(|access| outside_life(graph, access, id)))
        }
        Kind::Join | Kind::Detach => {
            let released = |event: &Event| match event.kind {
                Kind::Join => Some(graph[event.source].thread()),
                Kind::Detach => Some(event.choice as usize),
                _ => None,
            };
            let again = graph.ids().find(|&other| other != id && released(&graph[other]) == released(event));
            again.map(|other| with(FaultKind::Misuse, other))
        }
        _ => None,
    }
}

/// A hazard pointer comes too late if the retiring happens before it is set.
fn is_protected(graph: &Graph, access: EventId, retiring: EventId) -> bool {
    let Some(since) = graph[access].protected_at else { return false };
    let first = graph.thread_up_to(access).find(|(_, event)| event.index <= since);
    first.is_some_and(|(_, first)| !graph[retiring].is_in(graph.view(first.previous, View::HappensBefore)))
}

/// `end` is the allocation or the free of the object.
fn outside_life(graph: &Graph, access: EventId, end: EventId) -> Option<Conflict> {
    let follows = |first: EventId, second| graph[first].is_in(graph.view(second, View::Causes));
    let (kind, events) = match graph[end].kind {
        Kind::Allocate if graph.happens_before(end, access) => return None,
        Kind::Allocate => (FaultKind::Race, [end, access]),
        _ if graph.happens_before(access, end) => return None,
        // A thread may return once it has seen another's atomic access to its variable, as in a queue lock.
        Kind::Free(ending) if ending.is_automatic() && graph[access].is_atomic() && follows(access, end) => {
            return None;
        }
        Kind::Free(Ending::Retired) if is_protected(graph, access, end) => return None,
        _ if follows(access, end) => (FaultKind::Race, [access, end]),
        _ => (FaultKind::UseAfterFree, [end, access]),
    };
    Some(Conflict { kind, events })
}
