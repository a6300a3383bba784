//! What PS-IR and PS-na share: promises of plain writes, certification, and reservations.
//!
//! After each of its steps a thread must certify its promises: running alone, it can make all those writes. Such a run
//! may rely on a read-modify-write only if the thread reserves its place, which no other thread can then take. Other
//! writes need no reservation, as timestamps are dense: a sliver of any gap will do, and that is in nobody's way.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Access, Action, Configuration, Effect, Location, Machine, Move, Reply, Search, Stop, Transition};
use super::{Timestamp, Vrc11, Word};
use crate::memory::action::Ending;
use crate::memory::threads::Users;

/// The place just after a message.
pub type Slot = (Location, Timestamp);

#[derive(Clone, Hash)]
pub struct Promising {
    pub views: Vrc11,
    /// Who has promised a plain write to each location.
    pub plain_promises: BTreeMap<Location, usize>,
    /// Who has reserved each slot.
    reservations: BTreeMap<Slot, usize>,
}

/// The answers of [`certifications`], by what they depend on.
pub type Certified = FxHashMap<u128, Rc<[BTreeSet<Slot>]>>;

pub trait PromisingMachine: Machine {
    fn state(&self) -> &Promising;

    fn state_mut(&mut self) -> &mut Promising;

    /// Whether a location with these users may get a promise.
    fn may_promise(users: &Users) -> bool;
}

impl Promising {
    pub fn new(threads: usize) -> Self {
        Self { views: Vrc11::new(threads), plain_promises: BTreeMap::new(), reservations: BTreeMap::new() }
    }

    pub fn has_promises(&self, thread: usize) -> bool {
        let mut messages = self.views.locations().flat_map(|location| self.views.messages(location));
        self.plain_promises.values().any(|&by| by == thread) || messages.any(|message| message.is_promised_by(thread))
    }

    pub fn is_promised_by_another(&self, location: Location, thread: usize) -> bool {
        self.plain_promises.get(&location).is_some_and(|&by| by != thread)
    }

    pub fn is_reserved_by_another(&self, slot: Slot, thread: usize) -> bool {
        self.reservations.get(&slot).is_some_and(|&by| by != thread)
    }

    pub fn reserves_no_more_than(&self, other: &Self) -> bool {
        self.reservations.keys().all(|slot| other.reservations.contains_key(slot))
    }

    /// Brings the rest up to date with a new message in `slot`.
    pub fn note_message(&mut self, slot: Slot) {
        let moved = |(location, at): Slot| (location, at + Timestamp::from(location == slot.0 && slot.1 < at));
        self.reservations = self.reservations.iter().map(|(&reserved, &by)| (moved(reserved), by)).collect();
    }

    pub fn fulfil_plain_promise(&mut self, location: Location, thread: usize) {
        if !self.is_promised_by_another(location, thread) {
            self.plain_promises.remove(&location);
        }
    }
}

/// A racy read gives undef, and changes nothing.
pub fn racy_read<M: Clone>(machine: &M, access: &Access) -> Effect<M> {
    Effect::new(machine.clone(), Reply { value: Word::undef(access.width), ..Reply::default() }, None, false)
}

/// A promise changes nothing unless another thread reads its location, so only those are made. Which they are comes
/// out in the search, which therefore repeats until it learns no more.
pub fn explore_with_promises<M: PromisingMachine>(search: &mut Search) -> Result<(), Stop> {
    let contended = |search: &Search| -> Vec<_> {
        let users = search.threads.users.iter().map(|(location, &users)| (location, users));
        let shared = users.filter(|(_, users)| users.readers != 0 && (users.writers | users.readers).count_ones() > 1);
        shared.filter(|(_, users)| M::may_promise(users)).collect()
    };
    // A search without promises learns most of it cheaply. The next two keep a witness from having needless promises.
    for most_promises in 0..if search.draws() { 3 } else { 1 } {
        super::explore_within::<M>(search, most_promises)?;
    }
    search.threads.learn_reads_ahead();
    let mut before = contended(search);
    while !before.is_empty() {
        super::explore::<M>(search)?;
        let has_learnt = search.threads.learn_reads_ahead() || contended(search) != before;
        before = if has_learnt { contended(search) } else { Vec::new() };
    }
    Ok(())
}

/// Whether a thread other than `thread` may yet read the location.
pub fn has_reader<M>(from: &Configuration<M>, thread: usize, location: Location, search: &Search) -> bool {
    from.threads.iter().enumerate().any(|(other, &node)| other != thread && search.threads.may_read(node, location))
}

/// The promises of a plain write that `thread` may make, to a location that nobody has promised.
pub fn plain_promises<M: PromisingMachine>(from: &Configuration<M>, thread: usize, search: &Search) -> Vec<Move<M>> {
    let useful = search.threads.users.iter().filter(|&(location, users)| {
        users.plain_writers >> thread & 1 != 0
            && search.threads.ending(from.threads[thread]).is_none()
            && has_reader(from, thread, location, search)
            && !from.machine.state().plain_promises.contains_key(&location)
    });
    let promise = |(location, _)| {
        let mut to = from.clone();
        to.machine.state_mut().plain_promises.insert(location, thread);
        Move { to, step: Transition::Promise { thread, location, at: None }, race: None }
    };
    useful.map(promise).collect()
}

/// Those of `steps` that `thread` can certify, each with the reservations for one certification.
pub fn certify<M: PromisingMachine>(
    steps: Vec<Move<M>>,
    thread: usize,
    search: &mut Search,
    certified: &mut Certified,
) -> Result<Vec<Move<M>>, Stop> {
    let mut moves = Vec::new();
    for Move { mut to, step, race } in steps {
        to.machine.state_mut().reservations.retain(|_, by| *by != thread);
        // A race counts even if the thread cannot certify afterwards.
        race.into_iter().for_each(|location| search.note_race(location));
        if !to.machine.state().has_promises(thread) {
            moves.push(Move { to, step, race });
            continue;
        }
        let key = fingerprint_alone(&to, thread, search);
        if let Entry::Vacant(unknown) = certified.entry(key) {
            unknown.insert(certifications(&to, thread, search)?.into());
        }
        for slots in certified[&key].iter() {
            let mut to = to.clone();
            to.machine.state_mut().reservations.extend(slots.iter().map(|&slot| (slot, thread)));
            moves.push(Move { to, step, race });
        }
    }
    Ok(moves)
}

/// The same for all configurations in which `thread` runs alike when it runs alone.
pub fn fingerprint_alone<M: PromisingMachine>(of: &Configuration<M>, thread: usize, search: &mut Search) -> u128 {
    let Promising { views, plain_promises, reservations } = of.machine.state();
    search.threads.fingerprinter.of(&(of.threads[thread], views.seen_by(thread), plain_promises, reservations)).0
}

/// The least sets of reservations with which `thread`, running alone, fulfils its promises or has undefined behaviour.
fn certifications<M: PromisingMachine>(
    start: &Configuration<M>,
    thread: usize,
    search: &mut Search,
) -> Result<Vec<BTreeSet<Slot>>, Stop> {
    let mut found: Vec<BTreeSet<Slot>> = Vec::new();
    let mut seen = FxHashSet::default();
    // A configuration, the slots of `start` that it took by read-modify-writes, and all the slots that it wrote into.
    let mut open = vec![(start.clone(), BTreeSet::new(), Vec::<Slot>::new(), false)];
    while let Some((configuration, reserved, written, raced)) = open.pop() {
        let node = &search.threads.nodes[configuration.threads[thread]];
        let action = node.action;
        let fails = raced || node.thread.undefined.is_some();
        if found.iter().any(|smaller| smaller.is_subset(&reserved)) {
            continue;
        }
        if fails || !configuration.machine.state().has_promises(thread) {
            found.retain(|larger| !reserved.is_subset(larger));
            found.push(reserved);
            continue;
        }
        let (fingerprint, size) = search.threads.fingerprinter.of(&(&configuration, &reserved, &written));
        if !seen.insert(fingerprint) {
            continue;
        }
        search.visit(1, 4 * size * open.len())?;
        if matches!(action, Action::End(Ending::Cut | Ending::Aborted)) {
            search.note(configuration.threads[thread]);
        }
        for Move { to, step, race } in configuration.thread_steps(thread, &mut search.threads)? {
            let (mut reserved, mut written) = (reserved.clone(), written.clone());
            if let (Action::Access(access), Transition::Action { reply, at: Some(at), fulfils: false, .. }) =
                (action, step)
                && reply.writes
            {
                reserved.extend(before_writes((access.location, at), &written).filter(|_| access.reads()));
                written.push((access.location, at));
            }
            open.push((to, reserved, written, race.is_some()));
        }
    }
    Ok(found)
}

/// What `slot` was before these writes. None if it follows one of them: such a slot is the thread's own anyway.
fn before_writes(slot: Slot, written: &[Slot]) -> Option<Slot> {
    written.iter().rev().try_fold(slot, |(location, at), &(other, after)| match at {
        _ if other != location || at <= after => Some((location, at)),
        _ if at == after + 1 => None,
        _ => Some((location, at - 1)),
    })
}
