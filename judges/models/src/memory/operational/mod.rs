//! The search for operational models: every interleaving of the threads' steps on a machine, each state once.

mod demand;
mod promising;
mod psir;
mod psna;
mod sc;
mod views;
mod vrc11;
mod witness;

use std::hash::Hash;

use rustc_hash::FxHashSet;
use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::Stop;
use super::action::{Access, Action, Reply};
use super::layout::Location;
use super::search::Search;
use super::threads::{NodeId, Threads};
use super::word::Word;
pub use promising::explore_with_promises;
pub use psir::Psir;
pub use psna::Psna;
pub use sc::Sc;
pub use vrc11::Vrc11;

/// A state of this many bytes counts as one more, so that the limit on states also bounds the time.
const BYTES_PER_STATE: usize = 1024;

/// A write's place among the writes to its location. The initial one has 0.
pub type Timestamp = u16;

pub trait Machine: Clone + Hash {
    /// What `moves` remembers during a search.
    type Memo: Default;

    fn new(threads: usize) -> Self;

    /// Every way in which `thread` can make `access`, to a location that started as `initial`.
    fn access(&self, thread: usize, access: &Access, initial: Word) -> Vec<Effect<Self>>;

    /// None if the thread may not pass the fence now.
    fn fence(&self, thread: usize, ordering: Ordering) -> Option<Self>;

    /// None for a location that nothing has written.
    fn latest(&self, location: Location) -> Option<Word>;

    /// Whether nothing is lost if no other thread moves before this one.
    fn may_go_first(_from: &Configuration<Self>, _thread: usize, _search: &Search) -> bool {
        false
    }

    /// The machine steps of one thread.
    fn moves(
        from: &Configuration<Self>,
        thread: usize,
        search: &mut Search,
        _memo: &mut Self::Memo,
    ) -> Result<Vec<Move<Self>>, Stop> {
        from.thread_steps(thread, &mut search.threads)
    }
}

/// One way in which an access can go.
pub struct Effect<M> {
    pub machine: M,
    pub reply: Reply,
    /// The write that the access reads, and that its own write directly follows. None for a read that gives undef.
    pub at: Option<Timestamp>,
    /// Whether it is a race that has undefined behaviour.
    pub races: bool,
    /// Whether its write is a message that was promised, rather than a new one.
    pub fulfils: bool,
}

impl<M> Effect<M> {
    pub fn new(machine: M, reply: Reply, at: Option<Timestamp>, races: bool) -> Self {
        Self { machine, reply, at, races, fulfils: false }
    }
}

#[derive(Clone, Hash)]
pub struct Configuration<M> {
    threads: SmallVec<[NodeId; 4]>,
    machine: M,
}

#[derive(Clone)]
pub struct Move<M> {
    to: Configuration<M>,
    step: Transition,
    race: Option<Location>,
}

#[derive(Clone, Copy)]
enum Transition {
    /// A thread takes the action at `from`.
    Action { from: NodeId, reply: Reply, at: Option<Timestamp>, fulfils: bool },
    /// It promises a message just after `at`, or else a plain write.
    Promise { thread: usize, location: Location, at: Option<Timestamp> },
}

impl<M: Machine> Configuration<M> {
    /// The ways in which `thread` can take its next action.
    fn thread_steps(&self, thread: usize, threads: &mut Threads) -> Result<Vec<Move<M>>, Stop> {
        let from = self.threads[thread];
        let silent = |machine, choice| Effect::new(machine, Reply { choice, ..Reply::default() }, None, false);
        let (effects, location) = match threads.nodes[from].action {
            Action::Access(access) => {
                let initial = threads.layout.cells[access.location].initial;
                (self.machine.access(thread, &access, initial), Some(access.location))
            }
            Action::Fence(ordering) => {
                (self.machine.fence(thread, ordering).map(|machine| silent(machine, 0)).into_iter().collect(), None)
            }
            Action::Choose(ways) => ((0..ways).map(|choice| silent(self.machine.clone(), choice)).collect(), None),
            Action::Wait | Action::End(_) => (Vec::new(), None),
        };
        let advance = |Effect { machine, reply, at, races, fulfils }| {
            let mut to = Self { threads: self.threads.clone(), machine };
            to.threads[thread] = threads.next(from, reply)?;
            Ok(Move { to, step: Transition::Action { from, reply, at, fulfils }, race: location.filter(|_| races) })
        };
        effects.into_iter().map(advance).collect()
    }
}

/// A configuration that waits for its turn.
struct Open<M> {
    configuration: Configuration<M>,
    /// The length of the path to its predecessor, and the step from there.
    depth: usize,
    step: Option<Transition>,
    bytes: usize,
}

pub fn explore<M: Machine>(search: &mut Search) -> Result<(), Stop> {
    explore_within::<M>(search, usize::MAX)
}

/// Goes no further along a path than its promises allow.
fn explore_within<M: Machine>(search: &mut Search, most_promises: usize) -> Result<(), Stop> {
    let threads: SmallVec<_> = search.threads.start()?.into();
    threads.iter().for_each(|&node| search.note(node));
    let configuration = Configuration { machine: M::new(threads.len()), threads };
    let mut open = vec![Open { configuration, depth: 0, step: None, bytes: 0 }];
    let (mut seen, mut path, mut held) = (FxHashSet::default(), Vec::new(), 0);
    let mut memo = M::Memo::default();
    while let Some(Open { configuration, depth, step, bytes }) = open.pop() {
        held -= bytes;
        path.truncate(depth);
        path.extend(step);
        if search.all_returned(&configuration.threads) {
            let outcome = search.outcome(&configuration.threads, |location| configuration.machine.latest(location))?;
            search.record(outcome, |threads| witness::draw(&path, threads))?;
        }
        let promises = || path.iter().filter(|step| matches!(step, Transition::Promise { .. })).count();
        let may_promise = most_promises == usize::MAX || promises() < most_promises;
        let threads = 0..configuration.threads.len();
        let first = threads.clone().find(|&thread| M::may_go_first(&configuration, thread, search));
        for thread in first.map_or(threads, |thread| thread..thread + 1) {
            for Move { to, step, race } in M::moves(&configuration, thread, search, &mut memo)? {
                if !may_promise && matches!(step, Transition::Promise { .. }) {
                    continue;
                }
                race.into_iter().for_each(|location| search.note_race(location));
                let (fingerprint, size) = search.threads.fingerprinter.of(&to);
                if seen.insert(fingerprint) {
                    let bytes = 4 * size + size_of::<Open<M>>();
                    held += bytes;
                    search.visit(1 + (size / BYTES_PER_STATE) as u64, held)?;
                    search.note(to.threads[thread]);
                    open.push(Open { configuration: to, depth: path.len(), step: Some(step), bytes });
                }
            }
        }
    }
    Ok(())
}
