//! The axioms that the search does not keep by construction.
//!
//! It offers a read only coherent writes, keeps read-modify-writes together, and never closes a cycle in `po ∪ rf`.
//! What is left is one order for each model, which must be acyclic:
//!
//! | Model | Order |
//! | --- | --- |
//! | sc | `po ∪ rf ∪ co ∪ fr` |
//! | rc11 | `psc`, as in [`Rc11`](crate::memory::axiomatic::Rc11), but from views |
//! | vrc11 | `psc`, and `(po ∪ rf)+` between seq_cst fences |
//!
//! Hardware allows no more than rc11 where `po ∪ rf` is acyclic, so it is searched as rc11 and judged afterwards.

use seqopt_judges_ir::Ordering::SeqCst;

use super::graph::{Event, EventId, Graph, Kind, NONE, View, join};
use crate::memory::Model;

pub fn holds(graph: &Graph, model: Model) -> bool {
    let is_ordered = |event: &&Event| event.ordering == SeqCst;
    match model {
        Model::Sc => interleaves(graph),
        _ if graph.events.iter().filter(is_ordered).nth(1).is_none() => true,
        _ => partial_sc_is_acyclic(graph, matches!(model, Model::Vrc11 | Model::Psir)),
    }
}

fn by_thread(graph: &Graph, picks: impl Fn(&Event) -> bool) -> Vec<Vec<EventId>> {
    let mut lanes: Vec<_> = graph.lanes.iter().map(|lane| Vec::with_capacity(lane.length.into())).collect();
    graph.ids().filter(|&id| picks(&graph[id])).for_each(|id| lanes[graph[id].thread()].push(id));
    lanes
}

/// Whether all events can be taken, each lane's in order. `take` is shown what is left, and says if it takes the event.
fn drains(lanes: &[Vec<EventId>], mut take: impl FnMut(EventId, &[&[EventId]]) -> bool) -> bool {
    let mut left: Vec<&[EventId]> = lanes.iter().map(Vec::as_slice).collect();
    let mut moved = true;
    while std::mem::take(&mut moved) {
        for thread in 0..left.len() {
            while let Some((_, rest)) = left[thread].split_first().filter(|&(&first, _)| take(first, &left)) {
                (left[thread], moved) = (rest, true);
            }
        }
    }
    left.iter().all(|lane| lane.is_empty())
}

fn interleaves(graph: &Graph) -> bool {
    // The initial writes come after the events.
    let slot = |write: EventId, access: &Event| {
        if write == NONE { graph.events.len() + access.location as usize } else { write as usize }
    };
    let mut readers = vec![0u32; graph.events.len() + graph.location_count()];
    graph.events.iter().filter(|event| event.kind == Kind::Read).for_each(|read| readers[slot(read.source, read)] += 1);
    let mut done = vec![false; graph.events.len()];
    drains(&by_thread(graph, |_| true), |id, _| {
        let event = &graph[id];
        let follows =
            [event.previous, event.source, event.overwrites].iter().all(|&it| it == NONE || done[it as usize]);
        if !follows || event.kind == Kind::Write && readers[slot(event.overwrites, event)] > 0 {
            return false;
        } else if event.kind == Kind::Read {
            readers[slot(event.source, event)] -= 1;
        }
        done[id as usize] = true;
        true
    })
}

/// What comes before one seq_cst event in `psc`: the seq_cst events in one view, and the seq_cst fences in another.
struct Before<'a> {
    graph: &'a Graph,
    lanes: &'a [Vec<EventId>],
    events: &'a mut [u16],
    fences: &'a mut [u16],
}

fn partial_sc_is_acyclic(graph: &Graph, orders_causes: bool) -> bool {
    let (lanes, threads) = (by_thread(graph, |_| true), graph.lanes.len());
    let ordered = by_thread(graph, |event| event.ordering == SeqCst);
    let has_fences = ordered.iter().flatten().any(|&id| graph[id].kind == Kind::Fence);
    let mut views = vec![0; 2 * threads * graph.events.len()];
    for &id in ordered.iter().flatten() {
        let (events, fences) = views[2 * threads * id as usize..][..2 * threads].split_at_mut(threads);
        let mut before = Before { graph, lanes: &lanes, events, fences };
        if graph[id].kind == Kind::Fence { before.fence(id, orders_causes) } else { before.access(id, has_fences) }
    }
    drains(&ordered, |id, left| {
        let (events, fences) = views[2 * threads * id as usize..][..2 * threads].split_at(threads);
        let others = left.iter().enumerate().filter(|&(thread, _)| thread != graph[id].thread());
        others.map(|(_, lane)| lane.iter().map(|&other| &graph[other])).all(|lane| {
            let mut near = lane.take_while(|other| other.is_in(events) || other.is_in(fences));
            !near.any(|other| other.is_in(events) || other.kind == Kind::Fence)
        })
    })
}

impl Before<'_> {
    fn include(&mut self, event: &Event) {
        if event.ordering == SeqCst {
            self.events[event.thread()] = self.events[event.thread()].max(event.index + 1);
        }
    }

    /// The last event before this one in program order that is not at its location.
    fn elsewhere(&self, id: EventId) -> EventId {
        let location = self.graph[id].location;
        let mut earlier = std::iter::successors(Some(id), |&id| Some(self.graph.get(id)?.previous)).skip(1);
        earlier
            .find(|&id| location == NONE || self.graph.get(id).is_none_or(|it| it.location != location))
            .unwrap_or(NONE)
    }

    fn access(&mut self, id: EventId, has_fences: bool) {
        let (graph, access) = (self.graph, &self.graph[id]);
        // po≠loc; hb; po≠loc
        for (thread, &count) in graph.view(self.elsewhere(id), View::HappensBefore).iter().enumerate() {
            let last = usize::from(count).checked_sub(1).map(|last| self.elsewhere(self.lanes[thread][last]));
            let last = last.and_then(|last| graph.get(last)).filter(|last| last.thread() == thread);
            self.events[thread] = last.map_or(0, |last| last.index + 1);
        }
        join(self.fences, graph.view(access.previous, View::HappensBefore));
        // hb|loc ∪ co ∪ fr
        let (view, key) = (graph.view(id, View::HappensBefore), graph.key(access));
        for (other_id, other) in graph.at(access.location).filter(|&(other, _)| other != id) {
            if other.is_in(view) || access.kind == Kind::Write && graph.key(other).is_some_and(|it| Some(it) < key) {
                self.include(other);
                if has_fences {
                    join(self.fences, graph.view(other_id, View::HappensBefore));
                }
            }
        }
    }

    fn fence(&mut self, id: EventId, orders_causes: bool) {
        let (graph, view) = (self.graph, self.graph.view(id, View::HappensBefore));
        join(self.fences, graph.view(id, if orders_causes { View::Causes } else { View::HappensBefore }));
        for (thread, &count) in view.iter().enumerate().filter(|&(_, &count)| count > 0) {
            // po; hb?, and for the last event hb|loc; hb?
            self.events[thread] = count - 1;
            let last = self.lanes[thread][usize::from(count) - 1];
            let follows = |(other, event): (EventId, &Event)| {
                other != last && event.is_in(view) && graph.happens_before(last, other)
            };
            if graph.at(graph[last].location).any(follows) {
                self.include(&graph[last]);
            }
        }
        // For each location, the highest keys of a write and of any access that happen before the fence.
        let mut highest = vec![(0, 0); graph.location_count()];
        let accesses =
            || graph.ids().filter(|&id| graph[id].is_access()).filter_map(|id| Some((id, graph.key(&graph[id])?)));
        for (id, key) in accesses().filter(|&(id, _)| graph[id].is_in(view)) {
            let (write, any) = &mut highest[graph[id].location as usize];
            (*write, *any) = ((*write).max(if graph[id].kind == Kind::Write { key } else { 0 }), key.max(*any));
        }
        for (id, key) in accesses() {
            let (write, any) = highest[graph[id].location as usize];
            // (co ∪ fr); hb?
            if key < write {
                self.include(&graph[id]);
            }
            // hb; eco; hb
            if key < any {
                join(self.fences, graph.view(id, View::HappensBefore));
            }
        }
    }
}
