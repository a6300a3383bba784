//! vRC11, the in-order source model of Lee et al., "Putting Weak Memory in Order via a Promising Intermediate
//! Representation" (PLDI 2023), Figure 4, with the read-modify-writes, fences and release sequences of its full form.
//!
//! Memory keeps every write as a message. A thread's view says, for each location, which message it has got to.

use std::hash::Hash;
use std::rc::Rc;

use cranelift_entity::EntityRef;
use seqopt_judges_ir::Ordering;

use super::views::{ThreadViews, View};
use super::{Access, Effect, Location, Machine, Reply, Timestamp, Word};

#[derive(Clone, Hash)]
pub struct Vrc11 {
    /// The messages of each location, from timestamp 1 on.
    memory: Vec<Rc<Vec<Message>>>,
    threads: Vec<Rc<ThreadViews>>,
    /// What the seq_cst fences so far have seen.
    sc: View,
}

#[derive(Clone, Hash)]
pub struct Message {
    pub value: Word,
    /// What a thread gains by acquiring it.
    pub view: View,
    pub plain: bool,
    /// Whether nothing may come between it and the message before, as when a read-modify-write wrote it.
    pub adjacent: bool,
    /// In PS-na, the thread that has promised it and has yet to write it.
    pub promiser: Option<u8>,
    pub demand: Demand,
}

/// A mark that the search of PS-na puts on a promise. It is no part of the model.
#[derive(Clone, Copy, PartialEq, Hash)]
pub enum Demand {
    Settled,
    /// No other thread has needed it yet.
    Fresh,
    /// Nothing reads it or races with it.
    Hidden,
}

impl Message {
    pub fn is_promised_by(&self, thread: usize) -> bool {
        self.promiser.map(usize::from) == Some(thread)
    }
}

impl Machine for Vrc11 {
    type Memo = ();

    fn new(threads: usize) -> Self {
        Self { memory: Vec::new(), threads: (0..threads).map(|_| Rc::default()).collect(), sc: View::default() }
    }

    /// An access may read any message from the thread's view on, and may write just after any such message.
    fn access(&self, thread: usize, access: &Access, initial: Word) -> Vec<Effect<Self>> {
        let races = self.races(thread, access);
        let effect = |(at, reply): (Timestamp, Reply)| {
            let mut machine = self.clone();
            let taken = machine.read(thread, access, at, reply);
            if reply.writes {
                machine.make_room(access.location, at + 1);
                let message = machine.write(thread, access, at, reply, taken);
                machine.messages_mut(access.location).insert(at.into(), message);
            }
            Effect::new(machine, reply, Some(at), races)
        };
        let fits = |&(at, reply): &(Timestamp, Reply)| !reply.writes || self.has_room(access.location, at);
        self.choices(thread, access, initial).filter(fits).map(effect).collect()
    }

    fn fence(&self, thread: usize, ordering: Ordering) -> Option<Self> {
        let mut machine = self.clone();
        let views = Rc::make_mut(&mut machine.threads[thread]);
        if ordering.acquires() {
            views.current.join(&std::mem::take(&mut views.acquirable));
        }
        if ordering == Ordering::SeqCst {
            machine.sc.join(&views.current);
            views.current = machine.sc.clone();
        }
        if ordering.releases() {
            views.fenced = views.current.clone();
            views.released.clear();
        }
        Some(machine)
    }

    fn latest(&self, location: Location) -> Option<Word> {
        self.messages(location).last().map(|message| message.value)
    }
}

impl Vrc11 {
    /// An access races with another thread's message beyond the thread's view, if either of the two is plain.
    pub fn races(&self, thread: usize, access: &Access) -> bool {
        let seen = self.threads[thread].current.at(access.location);
        let mut unseen = self.messages(access.location)[seen.into()..].iter();
        unseen.any(|message| {
            (message.plain || access.is_plain()) && !message.is_promised_by(thread) && message.demand != Demand::Hidden
        })
    }

    /// Each timestamp from the thread's view on, with the replies that `access` can get there.
    pub fn choices(&self, thread: usize, access: &Access, initial: Word) -> impl Iterator<Item = (Timestamp, Reply)> {
        self.ahead_of(thread, access.location).flat_map(move |at| {
            let old = self.message(access.location, at).map_or(initial, |message| message.value);
            access.replies(old).map(move |reply| (at, reply))
        })
    }

    pub fn ahead_of(&self, thread: usize, location: Location) -> impl Iterator<Item = Timestamp> {
        self.threads[thread].current.at(location)..=self.messages(location).len() as Timestamp
    }

    /// Whether a new message can come just after `at`.
    pub fn has_room(&self, location: Location, at: Timestamp) -> bool {
        self.message(location, at + 1).is_none_or(|next| !next.adjacent)
    }

    /// Moves the thread's views as `access` reads at `at`, if it reads. Gives the view of the message.
    pub fn read(&mut self, thread: usize, access: &Access, at: Timestamp, reply: Reply) -> View {
        if !access.reads() {
            return View::default();
        }
        let taken = self.message(access.location, at).map(|message| message.view.clone()).unwrap_or_default();
        Rc::make_mut(&mut self.threads[thread]).read(access.location, at, &taken, access.read_ordering(reply.writes));
        taken
    }

    /// Moves the thread's views as `access` writes just after `at`, and gives the message. A read-modify-write passes
    /// on the view that it has `taken`.
    pub fn write(&mut self, thread: usize, access: &Access, at: Timestamp, reply: Reply, taken: View) -> Message {
        let (location, views) = (access.location, Rc::make_mut(&mut self.threads[thread]));
        views.current.raise(location, at + 1);
        if access.write_ordering().releases() {
            views.released.insert(location, views.current.clone());
        }
        let mut view = taken;
        if !access.is_plain() {
            view.join(views.released_at(location));
        }
        let value = access.written(reply.value);
        Message {
            value,
            view,
            plain: access.is_plain(),
            adjacent: access.reads(),
            promiser: None,
            demand: Demand::Settled,
        }
    }

    /// Timestamps are dense in the paper. Here they are positions, so later ones move up.
    pub fn make_room(&mut self, location: Location, at: Timestamp) {
        self.memory.resize_with(self.memory.len().max(location.index() + 1), Rc::default);
        if usize::from(at) > self.messages(location).len() {
            return;
        }
        let of_messages = self.memory.iter_mut().flat_map(Rc::make_mut).map(|message| &mut message.view);
        let of_threads = self.threads.iter_mut().map(Rc::make_mut).flat_map(|views| {
            [&mut views.current, &mut views.acquirable, &mut views.fenced]
                .into_iter()
                .chain(views.released.values_mut())
        });
        for view in of_messages.chain(of_threads).chain([&mut self.sc]).filter(|view| view.at(location) >= at) {
            view.raise(location, view.at(location) + 1);
        }
    }

    pub fn messages(&self, location: Location) -> &[Message] {
        self.memory.get(location.index()).map_or(&[], |messages| messages)
    }

    /// None for the initial message, and beyond the last.
    pub fn message(&self, location: Location, at: Timestamp) -> Option<&Message> {
        self.messages(location).get(usize::from(at.checked_sub(1)?))
    }

    /// The location must have a message, or room for one.
    pub fn messages_mut(&mut self, location: Location) -> &mut Vec<Message> {
        Rc::make_mut(&mut self.memory[location.index()])
    }

    pub fn locations(&self) -> impl Iterator<Item = Location> + use<> {
        (0..self.memory.len()).map(Location::new)
    }

    pub fn views(&self, thread: usize) -> &ThreadViews {
        &self.threads[thread]
    }

    /// All that matters to `thread` while it runs alone.
    pub fn seen_by(&self, thread: usize) -> impl Hash {
        (&self.memory, &self.threads[thread], &self.sc)
    }
}
