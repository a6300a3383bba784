//! PS-na: Cho et al., "Sequential Reasoning for Optimizing Compilers under Weak Memory Concurrency" (PLDI 2022),
//! Figure 5, with the fences, read-modify-writes, splitting and reservations of its Coq model.
//!
//! | Step          | Rule                                                                                           |
//! | ------------- | ---------------------------------------------------------------------------------------------- |
//! | Promise       | a message enters memory ahead of its relaxed write, and any thread may read it                 |
//! | Atomic write  | adds a message, or splits one of the thread's promises, or fulfils one                         |
//! | Plain write   | adds a message, and fulfils the thread's promises before it, whatever their values             |
//! | Release       | from then on, only a plain write can fulfil the promises (to its location) that are open       |
//! | seq_cst fence | needs all promises fulfilled                                                                   |
//! | Plain read    | leaves the thread's view as it is                                                              |
//! | Race          | with a message beyond the view, if either is plain: a read gives undef, a write is undefined   |
//!
//! The paper's valueless message is a message's `plain` flag here. Promised, it is the plain promise of PS-IR.

use seqopt_judges_ir::Ordering;

use super::demand::{self, Memo, MessagePromises};
use super::promising::{Promising, PromisingMachine, Slot, racy_read};
use super::views::View;
use super::vrc11::{Demand, Message};
use super::{Access, Action, Configuration, Effect, Location, Machine, Move, Search, Stop, Timestamp, Word};
use crate::memory::action::AccessKind;
use crate::memory::threads::Users;

#[derive(Clone, Hash)]
pub struct Psna(Promising);

/// How a write gets its message.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Add,
    /// It takes the front of the thread's promise that comes next, and the rest stays promised.
    Split,
    Fulfil,
}

impl Machine for Psna {
    type Memo = Memo;

    fn new(threads: usize) -> Self {
        Self(Promising::new(threads))
    }

    fn access(&self, thread: usize, access: &Access, initial: Word) -> Vec<Effect<Self>> {
        let (Self(state), location) = (self, access.location);
        let races = state.views.races(thread, access) || state.is_promised_by_another(location, thread);
        let only_reads = matches!(access.kind, AccessKind::Read);
        let mut effects = Vec::from_iter((races && only_reads).then(|| racy_read(self, access)));
        for (at, reply) in state.views.choices(thread, access, initial) {
            let effect = |machine| Effect::new(machine, reply, Some(at), races && !only_reads);
            let is_unreadable = |message: &Message| message.is_promised_by(thread) || message.demand == Demand::Hidden;
            if access.reads() && state.views.message(location, at).is_some_and(is_unreadable) {
                continue;
            }
            let mut read = self.clone();
            let taken = if access.is_plain() { View::default() } else { read.0.views.read(thread, access, at, reply) };
            if !reply.writes {
                effects.push(effect(read));
                continue;
            }
            if access.write_ordering().releases() {
                read.leave_to_plain_writes(thread, location);
            }
            for way in read.ways(thread, (location, at), access.reads()) {
                let mut next = read.clone();
                if way != Way::Fulfil {
                    next.0.views.make_room(location, at + 1);
                }
                let message = next.0.views.write(thread, access, at, reply, taken.clone());
                if next.place(message, (location, at), way) {
                    if access.is_plain() {
                        next.fulfil_up_to(thread, (location, at));
                    }
                    effects.push(Effect { fulfils: way == Way::Fulfil, ..effect(next) });
                }
            }
        }
        effects.retain(|effect| effect.machine.can_reach_promises(thread));
        effects
    }

    fn fence(&self, thread: usize, ordering: Ordering) -> Option<Self> {
        if ordering == Ordering::SeqCst && self.0.has_promises(thread) {
            return None;
        }
        let mut next = self.clone();
        next.0.views = self.0.views.fence(thread, ordering)?;
        for location in self.0.views.locations().filter(|_| ordering.releases()) {
            next.leave_to_plain_writes(thread, location);
        }
        next.can_reach_promises(thread).then_some(next)
    }

    fn latest(&self, location: Location) -> Option<Word> {
        self.0.views.latest(location)
    }

    /// A write or a fence only gives the other threads more to choose from. But a thread that goes on to read the
    /// location can certify a promise with its write at one timestamp, and then make the write at another.
    fn may_go_first(from: &Configuration<Self>, thread: usize, search: &Search) -> bool {
        !from.machine.0.has_promises(thread)
            && match search.threads.nodes[from.threads[thread]].action {
                Action::Access(access) => !search.threads.may_read(from.threads[thread], access.location),
                Action::Fence(ordering) => ordering != Ordering::SeqCst,
                _ => false,
            }
    }

    fn moves(
        from: &Configuration<Self>,
        thread: usize,
        search: &mut Search,
        memo: &mut Memo,
    ) -> Result<Vec<Move<Self>>, Stop> {
        demand::moves(from, thread, search, memo)
    }
}

impl Psna {
    /// The ways to put a message into `slot`. That of a read-modify-write must be `adjacent` to the one before.
    fn ways(&self, thread: usize, slot @ (location, at): Slot, adjacent: bool) -> impl Iterator<Item = Way> + use<> {
        let Self(state) = self;
        let adds = state.views.has_room(location, at) && !(adjacent && state.is_reserved_by_another(slot, thread));
        let next = state.views.message(location, at + 1);
        let is_own = next.is_some_and(|next| next.is_promised_by(thread) && (next.adjacent || !adjacent));
        [(Way::Add, adds), (Way::Split, is_own), (Way::Fulfil, is_own)]
            .into_iter()
            .filter_map(|(way, open)| open.then_some(way))
    }

    /// Unless it fulfils, the message needs room made first. False if it cannot fulfil.
    fn place(&mut self, mut message: Message, slot @ (location, at): Slot, way: Way) -> bool {
        let messages = self.0.views.messages_mut(location);
        if way != Way::Add {
            let promise = &mut messages[usize::from(at)];
            message.adjacent = std::mem::replace(&mut promise.adjacent, true);
            if way == Way::Fulfil {
                // LOWER: the value may become undef, and the view smaller.
                let (promised, written) = (promise.value, message.value);
                let has_value = (promised.undef | promised.bits ^ written.bits) & !written.undef == 0;
                let fits = has_value && message.view.is_within(&promise.view) && !promise.plain && !message.plain;
                *promise = message;
                return fits;
            }
        }
        messages.insert(at.into(), message);
        self.0.note_message(slot);
        true
    }

    /// MEMORY: NA-WRITE, for the messages before the last.
    fn fulfil_up_to(&mut self, thread: usize, (location, at): Slot) {
        self.0.fulfil_plain_promise(location, thread);
        let earlier = self.0.views.messages_mut(location)[..at.into()].iter_mut();
        for promise in earlier.filter(|message| message.is_promised_by(thread)) {
            (promise.view, promise.plain, promise.promiser) = (View::default(), true, None);
        }
    }

    /// Lowers the views of the thread's promises to ⊥, as a release demands.
    fn leave_to_plain_writes(&mut self, thread: usize, location: Location) {
        if self.0.views.messages(location).iter().any(|message| message.is_promised_by(thread)) {
            let messages = self.0.views.messages_mut(location).iter_mut();
            for promise in messages.filter(|message| message.is_promised_by(thread)) {
                (promise.view, promise.plain) = (View::default(), true);
            }
        }
    }

    /// Whether all the thread's promises are still beyond its view.
    fn can_reach_promises(&self, thread: usize) -> bool {
        let views = &self.0.views;
        let behind = |location| &views.messages(location)[..views.views(thread).current.at(location).into()];
        !views.locations().flat_map(behind).any(|message| message.is_promised_by(thread))
    }
}

impl MessagePromises for Psna {
    /// Only a thread that `updates` the location gains by promising a message adjacent to the one before.
    fn promise(&self, thread: usize, location: Location, value: Word, updates: bool) -> Vec<(Self, Timestamp)> {
        let (views, mut promises) = (&self.0.views, Vec::new());
        let places = views.ahead_of(thread, location).flat_map(|at| [(at, false), (at, true)]);
        for (at, adjacent) in places.filter(|&(_, adjacent)| updates || !adjacent) {
            let mut view = views.views(thread).released_at(location).clone();
            views.message(location, at).filter(|_| adjacent).into_iter().for_each(|read| view.join(&read.view));
            let (promiser, demand) = (Some(thread as u8), Demand::Settled);
            let promise = Message { value, view, plain: false, adjacent, promiser, demand };
            for way in self.ways(thread, (location, at), adjacent).filter(|&way| way != Way::Fulfil) {
                let mut next = self.clone();
                next.0.views.make_room(location, at + 1);
                next.place(promise.clone(), (location, at), way);
                promises.push((next, at));
            }
        }
        promises
    }
}

impl PromisingMachine for Psna {
    fn state(&self) -> &Promising {
        &self.0
    }

    fn state_mut(&mut self) -> &mut Promising {
        &mut self.0
    }

    fn may_promise(users: &Users) -> bool {
        users.writers != 0
    }
}
