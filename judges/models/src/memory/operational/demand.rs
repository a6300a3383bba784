//! Which promises the search of PS-na tries, and when.
//!
//! A promise that could be made earlier can also be made later, since its thread has certified it all along and holds
//! the reservations for that. So it is enough to make one just before another thread first needs it: to read it, or to
//! certify a move of its own. Until then the promise is fresh, and only further promises may follow.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_judges_ir::{Module, Op, Ordering};

use super::promising::{self, Certified, PromisingMachine, Slot};
use super::vrc11::Demand;
use super::{Action, Configuration, Location, Move, Search, Stop, Timestamp, Transition, Word};
use crate::memory::Bound;

/// A machine with promises of messages.
pub trait MessagePromises: PromisingMachine {
    /// Each way in which `thread` can promise this value, and the timestamp that the promise then follows.
    fn promise(&self, thread: usize, location: Location, value: Word, updates: bool) -> Vec<(Self, Timestamp)>;
}

#[derive(Default)]
pub struct Memo {
    certified: Certified,
    /// The answers of [`writes_alone`].
    writes: FxHashMap<u128, Rc<[(Location, Word)]>>,
}

/// The certified steps and promises of `thread`.
pub fn moves<M: MessagePromises>(
    from: &Configuration<M>,
    thread: usize,
    search: &mut Search,
    memo: &mut Memo,
) -> Result<Vec<Move<M>>, Stop> {
    let owners: Vec<usize> = fresh(&from.machine).into_iter().map(|(_, owner)| owner).collect();
    let mut steps = relaxed_promises(from, thread, search, memo)?;
    if !owners.contains(&thread) {
        steps.extend(promising::plain_promises(from, thread, search));
        steps.extend(from.thread_steps(thread, &mut search.threads)?);
    }
    let mut moves = Vec::new();
    for mut step in steps {
        let fresh = fresh(&step.to.machine);
        fresh.iter().for_each(|&(promise, _)| mark(&mut step.to.machine, promise, Demand::Settled));
        for mut next in promising::certify(vec![step], thread, search, &mut memo.certified)? {
            let mut unused = Vec::new();
            for &(promise, owner) in &fresh {
                if owner == thread || !needs(&next, thread, promise, search, &mut memo.certified)? {
                    unused.push((promise, owner));
                }
            }
            let is_in_order = match next.step {
                // A thread starts to promise because of another's fresh promises, or for a third that may need both.
                Transition::Promise { location, at: Some(_), .. } => {
                    let share_a_reader = |&((other, _), owner): &(Slot, usize)| {
                        let reads_both =
                            |node| [location, other].iter().all(|&read| search.threads.may_read(node, read));
                        let mut third =
                            from.threads.iter().enumerate().filter(|&(third, _)| third != thread && third != owner);
                        owner == thread || third.any(|(_, &node)| reads_both(node))
                    };
                    owners.contains(&thread) || unused.len() < fresh.len() || unused.iter().all(share_a_reader)
                }
                _ => unused.is_empty(),
            };
            if is_in_order {
                search.bounds.extend(could_be_any(&next, thread, search).then_some(Bound::PromisedValues));
                unused.iter().for_each(|&(promise, _)| mark(&mut next.to.machine, promise, Demand::Fresh));
                moves.push(next);
            }
        }
    }
    Ok(moves)
}

/// Each fresh promise by its timestamp, with its thread.
fn fresh(machine: &impl PromisingMachine) -> Vec<(Slot, usize)> {
    let views = &machine.state().views;
    let of = |location| views.messages(location).iter().zip(1..).map(move |(message, at)| ((location, at), message));
    let marked = views.locations().flat_map(of).filter(|(_, message)| message.demand == Demand::Fresh);
    marked.filter_map(|(promise, message)| Some((promise, message.promiser?.into()))).collect()
}

fn mark(machine: &mut impl PromisingMachine, (location, at): Slot, demand: Demand) {
    machine.state_mut().views.messages_mut(location)[usize::from(at) - 1].demand = demand;
}

/// Whether `thread` could not have made its move without another's `promise`.
fn needs<M: PromisingMachine>(
    made: &Move<M>,
    thread: usize,
    promise: Slot,
    search: &mut Search,
    certified: &mut Certified,
) -> Result<bool, Stop> {
    let state = made.to.machine.state();
    let touches = match made.step {
        Transition::Action { from, at, .. } => match search.threads.nodes[from].action {
            Action::Access(access) => {
                access.reads() && access.location == promise.0 && at.is_none_or(|at| at == promise.1)
            }
            _ => false,
        },
        Transition::Promise { location, at, .. } => {
            at.is_some_and(|at| (location, at) == promise && !state.views.has_room(location, at))
        }
    };
    if touches || !state.has_promises(thread) || !search.threads.may_read(made.to.threads[thread], promise.0) {
        return Ok(touches);
    }
    let mut without = made.clone();
    mark(&mut without.to.machine, promise, Demand::Hidden);
    let others = promising::certify(vec![without], thread, search, certified)?;
    Ok(!others.iter().any(|other| other.to.machine.state().reserves_no_more_than(state)))
}

/// Undef, or a plain write, would certify the promise of any value.
fn could_be_any<M: PromisingMachine>(made: &Move<M>, thread: usize, search: &Search) -> bool {
    match made.step {
        Transition::Promise { location, at: Some(at), .. } => {
            made.to.machine.state().views.message(location, at + 1).is_some_and(|promise| !promise.value.is_known())
        }
        Transition::Promise { location, at: None, .. } => {
            search.threads.users[location].atomic_writers >> thread & 1 != 0
        }
        Transition::Action { .. } => false,
    }
}

/// The promises of a message that `thread` may make: of any write that it can make alone.
fn relaxed_promises<M: MessagePromises>(
    from: &Configuration<M>,
    thread: usize,
    search: &mut Search,
    memo: &mut Memo,
) -> Result<Vec<Move<M>>, Stop> {
    let is_useful = |location, search: &Search| {
        search.threads.users[location].atomic_writers >> thread & 1 != 0
            && promising::has_reader(from, thread, location, search)
    };
    if !search.threads.users.keys().any(|location| is_useful(location, search)) {
        return Ok(Vec::new());
    }
    let mut settled = from.clone();
    fresh(&from.machine).into_iter().for_each(|(promise, _)| mark(&mut settled.machine, promise, Demand::Settled));
    let key = promising::fingerprint_alone(&settled, thread, search);
    if let Entry::Vacant(unknown) = memo.writes.entry(key) {
        unknown.insert(writes_alone(settled, thread, search)?.into());
    }
    let mut moves = Vec::new();
    for &(location, value) in memo.writes[&key].iter().filter(|&&(location, _)| is_useful(location, search)) {
        let updates = search.threads.users[location].updaters >> thread & 1 != 0;
        for (mut machine, at) in from.machine.promise(thread, location, value, updates) {
            mark(&mut machine, (location, at + 1), Demand::Fresh);
            let to = Configuration { threads: from.threads.clone(), machine };
            moves.push(Move { to, step: Transition::Promise { thread, location, at: Some(at) }, race: None });
        }
    }
    Ok(moves)
}

/// The new messages of relaxed writes that `thread` can make when it runs alone, before any release fence.
/// A plain write, or one of undef, can fulfil a promise of any value, and stands for the constants that are stored.
/// None are left once it has a promise for each such write: undefined behaviour would certify any number of them.
fn writes_alone<M: PromisingMachine>(
    start: Configuration<M>,
    thread: usize,
    search: &mut Search,
) -> Result<Vec<(Location, Word)>, Stop> {
    let views = &start.machine.state().views;
    let messages = views.locations().flat_map(|location| views.messages(location));
    let (promised, mut most) = (messages.filter(|message| message.is_promised_by(thread)).count(), 0);
    let (mut open, mut seen, mut writes) = (vec![(start, 0)], FxHashSet::default(), Vec::new());
    while let Some((configuration, made)) = open.pop() {
        let action = search.threads.nodes[configuration.threads[thread]].action;
        if matches!(action, Action::Fence(ordering) if ordering.releases()) {
            continue;
        }
        for Move { to, step, .. } in configuration.thread_steps(thread, &mut search.threads)? {
            let mut made = made;
            if let (Action::Access(access), Transition::Action { reply, fulfils, .. }) = (action, step)
                && reply.writes
                && !access.write_ordering().releases()
            {
                let value = access.written(reply.value);
                let own = (!fulfils && !access.is_plain()).then_some(value);
                let others = (access.is_plain() || !value.is_known())
                    .then(|| stored_constants(search.program.module, access.width));
                for write in own.into_iter().chain(others.into_iter().flatten()).map(|value| (access.location, value)) {
                    writes.extend((!writes.contains(&write)).then_some(write));
                }
                made += 1;
                most = most.max(made);
            }
            let (fingerprint, size) = search.threads.fingerprinter.of(&to);
            if seen.insert(fingerprint) {
                search.visit(1, 4 * size * open.len())?;
                open.push((to, made));
            }
        }
    }
    Ok(if promised < most { writes } else { Vec::new() })
}

fn stored_constants(module: &Module, width: u32) -> impl Iterator<Item = Word> {
    let operations = module.definitions().flat_map(|(_, _, body)| body.insts().map(|inst| &body[inst].op));
    operations.filter_map(move |operation| match *operation {
        Op::Store { access, value } | Op::Rmw { access, value, .. } | Op::CmpXchg { access, new: value, .. }
            if access.ordering != Ordering::NotAtomic =>
        {
            module.unsigned(value).map(|bits| Word::new(bits as u64, width))
        }
        _ => None,
    })
}
