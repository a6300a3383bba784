//! Checks that nothing goes missing with the turns that the search leaves out.
//!
//! The search runs such a turn and then stops the thread, so it sees what others do *meanwhile*. It never sees the turn
//! together with what others do *because of* the thread's later actions. Each worker therefore notes what the turns
//! did, and what could have met them. The two are compared after a round, and a match starts it again.
//!
//! | The turn has | Some execution has | From then on |
//! | --- | --- | --- |
//! | an access | a conflicting one, or a free, that the thread's later actions cause but do not happen before | Each thread keeps one such turn, which is all that a race takes |
//! | a store that is taken to be dead | a read that no later store of that thread hides it from | Stores there are not dead |
//! | a store of the value that it last stored | another thread's write that may come in between | Stores there are not silent |
//! | an update that it undoes | a load, caused as in the first row, that may still see it | Updates there are not undone |
//!
//! A place in a thread is known by its [`Event::path`]. Two places with one hash only make a match more likely.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::{Event, EventId, Graph, Kind, NONE, View};
use crate::programs::action::*;
use crate::programs::world::{Fact, Stale, World};

type Path = u32;

#[derive(Default)]
pub struct Omissions {
    /// By the first read or choice of a turn.
    touches: FxHashMap<(Path, Location), Touch>,
    /// By each read or choice that may be such a one.
    exposures: FxHashMap<(Path, Location), Exposure>,
    /// What comes before each store that is taken to be dead.
    dead: FxHashSet<(Location, Anchor)>,
    /// The last store of a thread that a read cannot look behind.
    hiding: FxHashSet<(Location, Path)>,
    silent: FxHashSet<Location>,
    disturbed: FxHashSet<Location>,
    /// By location.
    uses: Vec<Uses>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Anchor {
    Start(ThreadId),
    Store(Path),
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// One bit for each thread, all of whose stores some read can see.
    open_threads: u128,
    has_atomic_write: bool,
}

/// What turns do to a cell, or to the object whose life it is.
#[derive(Clone, Copy)]
struct Touch {
    /// The fewest plain writes to the cell that came before one of them.
    writes_before: u32,
    writes: bool,
    is_plain: bool,
    is_unprotected: bool,
    is_undone: bool,
}

/// What others do there, because of the rest of the thread.
#[derive(Clone, Copy, Default)]
struct Exposure {
    /// The highest number of a plain write among those to the cell, from 1.
    write: u32,
    reads_plainly: bool,
    loads: bool,
    ends_scope: bool,
    retires: bool,
}

impl Touch {
    fn merge(&mut self, other: Self) {
        self.writes_before = self.writes_before.min(other.writes_before);
        self.writes |= other.writes;
        self.is_plain |= other.is_plain;
        self.is_unprotected |= other.is_unprotected;
        self.is_undone |= other.is_undone;
    }

    /// By the rules of [`super::conflicts`].
    fn conflicts(self, exposure: Exposure) -> bool {
        exposure.write > self.writes_before
            || exposure.reads_plainly && self.writes
            || exposure.ends_scope && self.is_plain
            || exposure.retires && self.is_unprotected
    }
}

impl Exposure {
    fn merge(&mut self, other: Self) {
        self.write = self.write.max(other.write);
        self.reads_plainly |= other.reads_plainly;
        self.loads |= other.loads;
        self.ends_scope |= other.ends_scope;
        self.retires |= other.retires;
    }
}

/// What comes before it is the same in the turn that is kept.
fn can_start_turn(event: &Event) -> bool {
    event.kind == Kind::Choice || event.kind == Kind::Read && event.is_atomic()
}

fn is_store(event: &Event) -> bool {
    event.kind == Kind::Write && !event.is_update && !event.is_hidden()
}

/// Whether an access is to an object whose address its thread has had no way to pass on.
fn is_unpublished(graph: &Graph, id: EventId) -> bool {
    let life = graph[id].life;
    let is_kept = |it: &Event| it.kind != Kind::Spawn && (it.kind != Kind::Write || it.life == life);
    let mut earlier = graph.thread_up_to(id).map(|(_, it)| it).take_while(|it| is_kept(it));
    life != NONE && earlier.any(|it| it.kind == Kind::Allocate && it.location == life)
}

fn plain_writes(graph: &Graph, location: Location, up_to: EventId) -> u32 {
    let before = graph.view(up_to, View::HappensBefore);
    graph.writes(location).filter(|(_, write)| !write.is_atomic() && write.is_in(before)).count() as u32
}

impl Omissions {
    fn uses(&mut self, location: Location) -> &mut Uses {
        self.uses.resize(self.uses.len().max(location as usize + 1), Uses::default());
        &mut self.uses[location as usize]
    }

    /// `thread` is about to read.
    pub fn note_read(&mut self, graph: &Graph, thread: ThreadId, place: SharedCell) {
        let is_alone = graph.lanes[1..].iter().all(|lane| lane.last == NONE);
        let (mut open, view) =
            (if is_alone { 1 } else { u128::MAX }, graph.view(graph.lanes[thread].last, View::HappensBefore));
        for (_, store) in graph.writes(place.location).filter(|(_, write)| is_store(write) && write.is_in(view)) {
            if open >> store.thread & 1 != 0 {
                open ^= 1 << store.thread;
                self.hiding.insert((place.location, store.path));
            }
        }
        self.uses(place.location).open_threads |= open;
    }

    /// `undone` has the locations in which some turn undoes its updates.
    pub fn note_event(&mut self, graph: &Graph, id: EventId, undone: &FxHashSet<Location>) {
        let (event, none) = (&graph[id], Exposure::default());
        if event.kind == Kind::Write {
            self.uses(event.location).has_atomic_write |= event.is_atomic();
            self.note_disturbance(graph, id);
        }
        let (before, causes) = (graph.view(id, View::HappensBefore), graph.view(id, View::Causes));
        let exposure = match event.kind {
            Kind::Read if event.is_atomic() && (event.is_exchange || !undone.contains(&event.location)) => return,
            Kind::Write if event.is_atomic() => return,
            _ if before == causes || is_unpublished(graph, id) => return,
            Kind::Read => Exposure { loads: event.is_atomic(), reads_plainly: !event.is_atomic(), ..none },
            Kind::Write => Exposure { write: plain_writes(graph, event.location, id), ..none },
            Kind::Free(Ending::Freed) => Exposure { write: u32::MAX, ..none },
            Kind::Free(ending) => {
                Exposure { ends_scope: ending.is_automatic(), retires: !ending.is_automatic(), ..none }
            }
            _ => return,
        };
        // Coherence keeps a load from all that comes before the write that it reads.
        let read_rank = graph.get(event.source).filter(|_| exposure.loads).map_or(0, |write| write.rank);
        let is_passed = |it: &Event| it.kind == Kind::Write && it.location == event.location && it.rank <= read_rank;
        for thread in (0..graph.lanes.len()).filter(|&thread| before[thread] < causes[thread]) {
            let events = graph.thread_up_to(graph.lanes[thread].last).map(|(_, it)| it);
            let unordered = events.take_while(|it| !it.is_in(before) && !is_passed(it));
            for start in unordered.filter(|it| it.is_in(causes) && can_start_turn(it)) {
                self.exposures.entry((start.path, event.location)).or_default().merge(exposure);
            }
        }
    }

    /// Whether this write, or one before it, may come between a silent store and the store that it repeats.
    fn note_disturbance(&mut self, graph: &Graph, id: EventId) {
        let write = &graph[id];
        let repeated = || graph.at(write.location).skip(1).find(|(_, it)| it.thread == write.thread && is_store(it));
        let mut others =
            graph.writes(write.location).filter(|(_, it)| it.thread != write.thread && it.value != write.value);
        if others.any(|(other_id, other)| {
            other.is_silent && !graph.happens_before(other_id, id)
                || write.is_silent && repeated().is_none_or(|(first, _)| !graph.happens_before(other_id, first))
        }) {
            self.disturbed.insert(write.location);
        }
    }

    /// The graph has all of the thread's last turn, but for plain accesses that the next try makes too.
    pub fn note_turn(&mut self, graph: &Graph, thread: ThreadId, stop: &Stop) {
        let (since, until, overwritten, is_undone) = match *stop {
            Stop::Wait { on: Waiting::MarkedSpin, .. } => return,
            Stop::Wait { since, on } => (since, u32::MAX, 0, on == Waiting::Undone),
            Stop::Retry { since, until, overwritten } => (since, until, overwritten, false),
            _ => return,
        };
        let last = graph.lanes[thread].last;
        let events = graph.thread_up_to(last).map(|(_, it)| it).take_while(|it| it.thread() == thread);
        let turn: SmallVec<[&Event; 16]> = events.take_while(|it| u32::from(it.index) >= since).collect();
        let mut start: Option<&Event> = None;
        for &event in turn.iter().rev().take_while(|it| u32::from(it.index) < until) {
            if overwritten.unbounded_shr(u32::from(event.index) - since) & 1 != 0 {
                continue;
            } else if is_store(event) && !is_undone {
                self.note_store(graph, event, since);
            }
            match start {
                None => start = Some(event).filter(|it| can_start_turn(it)),
                Some(start) if event.is_access() => self.note_touch(graph, start, event, is_undone),
                Some(_) => {}
            }
        }
    }

    fn note_store(&mut self, graph: &Graph, store: &Event, since: u32) {
        if store.is_silent {
            self.silent.insert(store.location);
            return;
        }
        let is_earlier = |it: &Event| is_store(it) && it.thread == store.thread && u32::from(it.index) < since;
        let earlier =
            graph.writes(store.location).filter(|(_, it)| is_earlier(it)).map(|(_, it)| Anchor::Store(it.path));
        self.dead.extend(earlier.chain([Anchor::Start(store.thread())]).map(|anchor| (store.location, anchor)));
    }

    fn note_touch(&mut self, graph: &Graph, start: &Event, event: &Event, is_undone: bool) {
        let writes = event.kind == Kind::Write;
        if event.location == start.location && event.is_atomic() && !writes {
            return;
        }
        let writes_before = plain_writes(graph, event.location, graph.lanes[event.thread()].last);
        let (is_plain, is_unprotected) = (!event.is_atomic(), event.protected_at.is_none());
        let touch = Touch { writes_before, writes, is_plain, is_unprotected, is_undone: is_undone && writes };
        for location in [event.location, event.life].into_iter().filter(|&location| location != NONE) {
            self.touches.entry((start.path, location)).or_insert(touch).merge(touch);
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other.touches.into_iter().for_each(|(key, touch)| self.touches.entry(key).or_insert(touch).merge(touch));
        other.exposures.into_iter().for_each(|(key, exposure)| self.exposures.entry(key).or_default().merge(exposure));
        self.dead.extend(other.dead);
        self.hiding.extend(other.hiding);
        self.silent.extend(other.silent);
        self.disturbed.extend(other.disturbed);
        for (location, uses) in (0..).zip(other.uses) {
            let own = self.uses(location);
            own.open_threads |= uses.open_threads;
            own.has_atomic_write |= uses.has_atomic_write;
        }
    }

    /// `is_shown` says whether a final state has a location's value.
    pub fn check(&self, world: &World, is_shown: impl Fn(Location) -> bool) -> Result<(), Stale> {
        let uses = |location: Location| self.uses.get(location as usize).copied().unwrap_or_default();
        let is_readable = |&&(location, anchor): &&(Location, Anchor)| match anchor {
            Anchor::Start(thread) => uses(location).open_threads >> thread & 1 != 0 || is_shown(location),
            Anchor::Store(path) => self.hiding.contains(&(location, path)),
        };
        let observed: FxHashSet<Location> = self.dead.iter().filter(is_readable).map(|dead| dead.0).collect();
        let contended: Vec<Location> = self.silent.intersection(&self.disturbed).copied().collect();
        let pairs =
            || self.touches.iter().map(|(key, &it)| (key.1, it, self.exposures.get(key).copied().unwrap_or_default()));
        let seen: FxHashSet<Location> =
            pairs().filter(|(_, touch, it)| touch.is_undone && it.loads).map(|it| it.0).collect();
        if !(observed.is_empty() && contended.is_empty() && seen.is_empty()) {
            log::debug!(
                "the search starts again: cells {observed:?} are observed, {contended:?} contended, {seen:?} seen"
            );
            let mut tables = world.tables();
            tables.observed.extend(observed);
            tables.contended.extend(contended);
            tables.not_undoable.extend(seen);
            return Err(world.outdate());
        }
        // The writes of turns spoil the count, since other executions lack them.
        let spoilt: FxHashSet<Location> = pairs().filter(|(_, it, _)| it.writes).map(|it| it.0).collect();
        let may_race = |(location, mut touch, exposure): (_, Touch, _)| {
            touch.writes_before *= u32::from(!spoilt.contains(&location));
            touch.conflicts(exposure) || touch.is_plain && uses(location).has_atomic_write
        };
        if pairs().any(may_race) { world.learn(Fact::NeedsSpareTurn) } else { Ok(()) }
    }
}
