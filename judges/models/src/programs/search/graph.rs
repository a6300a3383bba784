//! An execution graph: its events in the order in which they were added, with their coherence orders and views.
//!
//! Everything is a flat array, so a copy is cheap. A *view* says how many events of each thread it includes.

use seqopt_judges_ir::Ordering;

use crate::arithmetic::Word;
use crate::programs::action::{Ending, Location, Purpose, ThreadId};

pub type EventId = u32;

/// No event. As a write, it is the initial one.
pub const NONE: EventId = EventId::MAX;

/// The source of a read whose value was fixed before its write was there. See [`super::buffering`].
pub const PINNED: EventId = NONE - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Read,
    Write,
    Fence,
    Choice,
    Allocate,
    Free(Ending),
    Spawn,
    Join,
    Detach,
    Finish,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub kind: Kind,
    pub ordering: Ordering,
    pub thread: u16,
    /// Its number in its thread.
    pub index: u16,
    /// A hash of all that its thread has done before it.
    pub path: u32,
    pub purpose: Purpose,
    /// [`NONE`] unless it is an access, an allocation or a free.
    pub location: Location,
    /// Where the accessed object is allocated and freed, or [`NONE`].
    pub life: Location,
    /// As in [`SharedCell`](crate::programs::action::SharedCell).
    pub protected_at: Option<u16>,
    pub value: Word,
    /// What it chose, or the thread that it spawns or detaches.
    pub choice: u32,
    /// The write that a read reads from, and the end of the thread that a join waits for.
    pub source: EventId,
    /// The event before it in its thread, or else the spawn.
    pub previous: EventId,
    /// The event of an equal thread that it has to follow. See [`super::symmetry`].
    pub twin: EventId,
    /// The one added before it at its location.
    pub earlier_here: EventId,
    /// The write just before this one in coherence order.
    pub overwrites: EventId,
    /// Grows along the coherence order. The initial write has 0.
    pub rank: u32,
    /// The thread's last release fence, this event included.
    pub release_fence: EventId,
    /// Whether it is a write that nothing may part from the one that it overwrites.
    pub is_update: bool,
    /// Whether it is a read that such a write is to follow.
    pub is_exchange: bool,
    /// Whether it is a store of what its thread last stored there.
    pub is_silent: bool,
    /// Whether it is a write that an earlier read was made to read from.
    pub has_revisited: bool,
}

#[derive(Clone, Copy)]
pub struct Lane {
    /// Its last event, or else its spawn.
    pub last: EventId,
    pub length: u16,
}

#[derive(Clone, Copy)]
struct Cell {
    last_added: EventId,
    latest_write: EventId,
}

const UNTOUCHED: Cell = Cell { last_added: NONE, latest_write: NONE };

/// The three views of an event.
#[derive(Clone, Copy)]
pub enum View {
    HappensBefore,
    /// What it comes after by program order and reads-from.
    Causes,
    /// What a thread gains by acquiring this write.
    Released,
}

#[derive(Clone)]
pub struct Graph {
    pub events: Vec<Event>,
    pub lanes: Vec<Lane>,
    /// Each event has three, after three empty ones for [`NONE`].
    views: Vec<u16>,
    cells: Vec<Cell>,
    /// Whether only updates continue a release sequence.
    is_cpp20: bool,
}

impl Event {
    pub fn new(kind: Kind, thread: ThreadId) -> Self {
        Self {
            kind,
            ordering: Ordering::NotAtomic,
            thread: thread as u16,
            index: 0,
            path: 0,
            purpose: Purpose::Memory,
            location: NONE,
            life: NONE,
            protected_at: None,
            value: Word::default(),
            choice: 0,
            source: NONE,
            previous: NONE,
            twin: NONE,
            earlier_here: NONE,
            overwrites: NONE,
            rank: 0,
            release_fence: NONE,
            is_update: false,
            is_exchange: false,
            is_silent: false,
            has_revisited: false,
        }
    }

    pub fn thread(&self) -> ThreadId {
        self.thread.into()
    }

    pub fn is_access(&self) -> bool {
        matches!(self.kind, Kind::Read | Kind::Write)
    }

    pub fn is_atomic(&self) -> bool {
        self.ordering != Ordering::NotAtomic
    }

    pub fn is_hidden(&self) -> bool {
        self.purpose != Purpose::Memory
    }

    pub fn is_in(&self, view: &[u16]) -> bool {
        self.index < view[self.thread()]
    }
}

impl std::ops::Index<EventId> for Graph {
    type Output = Event;

    fn index(&self, event: EventId) -> &Event {
        &self.events[event as usize]
    }
}

pub fn join(view: &mut [u16], other: &[u16]) {
    view.iter_mut().zip(other).for_each(|(own, &other)| *own = other.max(*own));
}

impl Graph {
    pub fn new(threads: usize, is_cpp20: bool) -> Self {
        let lanes = vec![Lane { last: NONE, length: 0 }; threads];
        Self { events: Vec::new(), lanes, views: vec![0; 3 * threads], cells: Vec::new(), is_cpp20 }
    }

    pub fn ids(&self) -> std::ops::Range<EventId> {
        0..self.events.len() as EventId
    }

    pub fn get(&self, event: EventId) -> Option<&Event> {
        self.events.get(event as usize)
    }

    fn view_start(&self, event: EventId, view: View) -> usize {
        (3 * if event >= PINNED { 0 } else { event as usize + 1 } + view as usize) * self.lanes.len()
    }

    pub fn view(&self, event: EventId, view: View) -> &[u16] {
        &self.views[self.view_start(event, view)..][..self.lanes.len()]
    }

    pub fn happens_before(&self, first: EventId, second: EventId) -> bool {
        self[first].is_in(self.view(second, View::HappensBefore))
    }

    fn cell(&self, location: Location) -> Cell {
        self.cells.get(location as usize).copied().unwrap_or(UNTOUCHED)
    }

    /// One more than the highest location in use.
    pub fn location_count(&self) -> usize {
        self.cells.len()
    }

    fn chain(&self, first: EventId, next: fn(&Event) -> EventId) -> impl Iterator<Item = (EventId, &Event)> {
        let with_event = |id| Some((id, self.get(id)?));
        std::iter::successors(with_event(first), move |(_, event)| with_event(next(event)))
    }

    /// The events at a location, last added first.
    pub fn at(&self, location: Location) -> impl Iterator<Item = (EventId, &Event)> {
        self.chain(self.cell(location).last_added, |event| event.earlier_here)
    }

    /// The writes to a location, against the coherence order. The initial one is not among them.
    pub fn writes(&self, location: Location) -> impl Iterator<Item = (EventId, &Event)> {
        self.chain(self.cell(location).latest_write, |event| event.overwrites)
    }

    pub fn latest_write(&self, location: Location) -> EventId {
        self.cell(location).latest_write
    }

    /// An event and those before it in its thread, backwards.
    pub fn thread_up_to(&self, last: EventId) -> impl Iterator<Item = (EventId, &Event)> {
        self.chain(last, |event| if event.index == 0 { NONE } else { event.previous })
    }

    /// Orders the accesses to a location as `eco` does: each write, and then its reads. A pinned read has none.
    pub fn key(&self, access: &Event) -> Option<u32> {
        match (access.kind, access.source) {
            (Kind::Write, _) => Some(2 * access.rank),
            (_, PINNED) => None,
            (_, source) => Some(2 * self.get(source).map_or(0, |write| write.rank) + 1),
        }
    }

    /// The rank of the latest write to `location` that happens before `event`, or that a read before it has read.
    pub fn floor(&self, location: Location, event: EventId) -> u32 {
        let view = self.view(event, View::HappensBefore);
        let seen = self.at(location).filter(|(_, access)| access.is_in(view));
        let ceiling = self.get(self.latest_write(location)).map_or(0, |write| write.rank);
        let mut floor = 0;
        for key in seen.filter_map(|(_, access)| self.key(access)) {
            floor = floor.max(key / 2);
            if floor == ceiling {
                break;
            }
        }
        floor
    }

    /// Adds an event to the end of its thread. A write goes just after the one that it `overwrites`.
    pub fn push(&mut self, mut event: Event) -> EventId {
        let (id, lane) = (self.events.len() as EventId, self.lanes[event.thread()]);
        (event.previous, event.index) = (lane.last, lane.length);
        let inherited = self.get(lane.last).filter(|_| event.index > 0).map_or(NONE, |last| last.release_fence);
        event.release_fence = if event.kind == Kind::Fence && event.ordering.releases() { id } else { inherited };
        if event.kind == Kind::Write {
            event.rank = self.get(event.overwrites).map_or(0, |write| write.rank) + 1;
        }
        self.append(event);
        if event.kind == Kind::Write {
            let mut later = std::mem::replace(&mut self.cells[event.location as usize].latest_write, id);
            if later != event.overwrites {
                self.cells[event.location as usize].latest_write = later;
            }
            while later != event.overwrites {
                let write = &mut self.events[later as usize];
                (write.rank, later) = (write.rank + 1, write.overwrites);
                if later == event.overwrites {
                    write.overwrites = id;
                }
            }
        }
        self.views.resize(self.views.len() + 3 * self.lanes.len(), 0);
        self.update_views(id);
        id
    }

    fn append(&mut self, mut event: Event) {
        let id = self.events.len() as EventId;
        self.lanes[event.thread()] = Lane { last: id, length: event.index + 1 };
        if event.kind == Kind::Spawn {
            self.lanes[event.choice as usize].last = id;
        } else if event.location != NONE {
            self.cells.resize(self.cells.len().max(event.location as usize + 1), UNTOUCHED);
            event.earlier_here = std::mem::replace(&mut self.cells[event.location as usize].last_added, id);
        }
        self.events.push(event);
    }

    /// Undoes the push of an access or a choice.
    pub fn pop(&mut self) {
        let id = self.events.len() as EventId - 1;
        let event = self[id];
        if event.kind == Kind::Write {
            let next = self.writes(event.location).find(|(_, write)| write.overwrites == id).map(|(next, _)| next);
            match next {
                Some(next) => self.events[next as usize].overwrites = event.overwrites,
                None => self.cells[event.location as usize].latest_write = event.overwrites,
            }
        }
        if event.is_access() {
            self.cells[event.location as usize].last_added = event.earlier_here;
        }
        self.lanes[event.thread()] = Lane { last: event.previous, length: event.index };
        self.views.truncate(self.views.len() - 3 * self.lanes.len());
        self.events.pop();
    }

    /// The part that `keeps` picks, which must hold all that its events refer to, and each event's number in it.
    pub fn restricted(&self, keeps: impl Fn(EventId, &Event) -> bool) -> (Self, Vec<EventId>) {
        let mut count = 0;
        let number = |id| if keeps(id, &self[id]) { (count, count += 1).0 } else { NONE };
        let numbers: Vec<EventId> = self.ids().map(number).collect();
        let renumber = |id: EventId| numbers.get(id as usize).copied().unwrap_or(id);
        let first_kept =
            |write| self.chain(write, |it| it.overwrites).map(|(id, _)| renumber(id)).find(|&id| id != NONE);

        let mut part = Self::new(self.lanes.len(), self.is_cpp20);
        part.events.reserve(self.events.len() + 1);
        part.views.reserve(self.views.len());
        part.cells = vec![UNTOUCHED; self.cells.len()];
        for (id, mut event) in self.ids().zip(self.events.iter().copied()).filter(|&(id, _)| renumber(id) != NONE) {
            for reference in [&mut event.source, &mut event.previous, &mut event.twin, &mut event.release_fence] {
                *reference = renumber(*reference);
            }
            if event.kind == Kind::Write {
                event.overwrites = first_kept(event.overwrites).unwrap_or(NONE);
                let latest = &mut part.cells[event.location as usize].latest_write;
                if part.events.get(*latest as usize).is_none_or(|latest| latest.rank < event.rank) {
                    *latest = renumber(id);
                }
            }
            part.append(event);
            part.views.extend(&self.views[self.view_start(id, View::HappensBefore)..][..3 * self.lanes.len()]);
        }
        (part, numbers)
    }

    fn absorb(&mut self, (event, view): (EventId, View), (other, others_view): (EventId, View)) {
        let (to, from) = (self.view_start(event, view), self.view_start(other, others_view));
        for thread in 0..self.lanes.len() {
            self.views[to + thread] = self.views[to + thread].max(self.views[from + thread]);
        }
    }

    /// Works out an event's views from those of the events that it follows, with RC11's `sw`. The program's fences
    /// give the library's accesses no more order than they have.
    pub fn update_views(&mut self, id: EventId) {
        use View::*;
        let (event, start, threads) = (self[id], self.view_start(id, HappensBefore), self.lanes.len());
        let before = self.view_start(event.previous, HappensBefore);
        self.views.copy_within(before..before + 2 * threads, start);
        self.views[start + 2 * threads..start + 3 * threads].fill(0);
        self.views[start + event.thread()] = event.index + 1;
        self.views[start + threads + event.thread()] = event.index + 1;
        for cause in [event.source, event.twin].into_iter().filter(|&cause| cause < PINNED) {
            self.absorb((id, Causes), (cause, Causes));
        }
        match event.kind {
            Kind::Join => self.absorb((id, HappensBefore), (event.source, HappensBefore)),
            Kind::Read if event.purpose == Purpose::SharedLock && event.ordering.acquires() => {
                let unlock = self.chain(event.source, |it| it.overwrites).find(|(_, it)| !it.is_update);
                self.absorb((id, HappensBefore), (unlock.map_or(NONE, |it| it.0), Released));
            }
            Kind::Read if event.ordering.acquires() => self.absorb((id, HappensBefore), (event.source, Released)),
            Kind::Fence if event.ordering.acquires() => {
                let earlier = self.thread_up_to(id).skip(1).map(|(_, earlier)| earlier);
                let since_fence = earlier.take_while(|it| it.kind != Kind::Fence || !it.ordering.acquires());
                let reads = since_fence.filter(|it| it.kind == Kind::Read && it.is_atomic() && !it.is_hidden());
                let sources: Vec<_> = reads.map(|it| it.source).collect();
                sources.into_iter().for_each(|source| self.absorb((id, HappensBefore), (source, Released)));
            }
            Kind::Write if event.is_atomic() => {
                let heads = |(_, it): &(_, &Event)| {
                    it.thread == event.thread && it.kind == Kind::Write && it.ordering.releases()
                };
                let reach = if self.is_cpp20 || event.is_hidden() { 1 } else { usize::MAX };
                let head = self.chain(id, |it| it.earlier_here).take(reach).find(heads).map_or(NONE, |(head, _)| head);
                self.absorb((id, Released), (head, HappensBefore));
                if !event.is_hidden() {
                    self.absorb((id, Released), (event.release_fence, HappensBefore));
                }
                if event.is_update {
                    self.absorb((id, Released), (event.overwrites, Released));
                }
            }
            _ => {}
        }
    }
}
