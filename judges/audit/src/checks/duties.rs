//! The instructions make the processor keep each ordering.
//!
//! An ordering gives the instruction that performs it duties: pairs of a read or write before and a read or write after,
//! which must be kept in order on every path. Beyond the function, any access may come first or follow.
//!
//! | Ordering | Keeps in order | Unless the instruction |
//! | --- | --- | --- |
//! | acquire | its read, and all later accesses | acquires |
//! | release | all earlier accesses, and its write | releases |
//! | acquire fence | earlier atomic reads, and all later accesses | |
//! | release fence | all earlier accesses, and later atomic writes | |
//! | seq_cst fence | also earlier writes, and later reads | |
//! | seq_cst fence on Power | also earlier and later atomics of any kind, by a `sync` | |
//! | seq_cst on AArch64 | earlier seq_cst writes and its read; its write and later seq_cst reads | is `ldar`; is `stlr` |
//! | seq_cst on Power | earlier atomics and itself, by a `sync` | |
//! | seq_cst on x86 | its write, and later seq_cst reads | is locked |
//! | an RMW that x86 makes without a write | earlier writes, and later reads | is locked |
//! | in order, an atomic write | earlier loads, and its write | releases, or is strong |
//! | in order, an RMW | its read, and later writes | acquires, or is strong |
//!
//! Either side could pay for seq_cst. These are the sides that each ABI chose, so that other code can be linked in.

use super::obligation::{Beside, Counterpart, Duty, Outcomes, Reach};
use super::{Breach, Judgement, Party, Spot, Subject};
use crate::code::{Code, Evidence, Node};
use crate::graph::Direction::{Backward, Forward};
use crate::isa::Side::{self, Read, Write};
use crate::isa::{Access, Acquire, Architecture, Form, Meaning, Orders};
use crate::report::Fault;
use crate::source::{Event, Kind, Order};

const ACQUIRE: &str = "Nothing makes the later access wait for the acquire, so it can miss or overwrite what another \
    thread did before it released.";
const RELEASE: &str = "Nothing makes the release wait for the earlier access, so a thread that acquires can find that \
    access not yet done.";
const FENCE: &str =
    "No barrier keeps the accesses on the two sides of the fence in order, so the processor can swap them.";
const SEQUENTIAL: &str = "No full barrier separates these, so the later seq_cst access can pass the earlier one, and threads \
    can disagree on their order.";
const DISCARDED: &str = "The RMW discards its result, and `dmb ld` does not wait for such a read, so the fence does not \
    acquire through it.";
const IDLE: &str = "The RMW changes nothing and has become less than a full barrier, so an earlier write can still be unseen \
    by a thread whose RMW comes after it.";
const EARLIER_LOAD: &str =
    "The atomic write can pass the earlier load, so the load can read a value that the write caused.";
const LATER_WRITE: &str = "The later write can pass the RMW's read, so the RMW can read a value that the write caused.";
const UNTRACED: &str = "an access that cannot be traced to the IR is not ordered with";
const FOREIGN_ATOMIC: &str = "it is not known which ordering is meant by the atomic instruction of";

/// What an event asks of the processor.
#[derive(Clone, Copy, Default)]
struct Needs {
    acquire: Outcomes,
    release: bool,
    sequential: Outcomes,
    follow_loads: bool,
    precede_writes: bool,
}

impl Needs {
    fn of(event: &Event, in_order: bool) -> Self {
        if !event.is_atomic() || !event.is_shared() || event.is_single_thread {
            return Self::default();
        }
        let in_order = in_order && !event.is_strong;
        let when =
            |holds: &dyn Fn(Order) -> bool| Outcomes { success: holds(event.order), failure: holds(event.failure) };
        Self {
            acquire: when(&|order| order.acquires() && event.kind != Kind::Store),
            release: event.releases(),
            sequential: when(&|order| order == Order::SeqCst),
            follow_loads: in_order && event.writes,
            precede_writes: in_order && event.is_rmw(),
        }
    }

    fn meet(self, other: Self) -> Self {
        let both = |one: Outcomes, other: Outcomes| Outcomes {
            success: one.success && other.success,
            failure: one.failure && other.failure,
        };
        Self {
            acquire: both(self.acquire, other.acquire),
            release: self.release && other.release,
            sequential: both(self.sequential, other.sequential),
            follow_loads: self.follow_loads && other.follow_loads,
            precede_writes: self.precede_writes && other.precede_writes,
        }
    }
}

/// Each duty, and whether the instruction meets it by itself.
type Duties = Vec<(Duty, bool)>;

fn duty(beside: Beside, (earlier, later): (Side, Side), explanation: &'static str) -> Duty {
    Duty {
        beside,
        earlier,
        later,
        counterpart: Counterpart::Any,
        reach: Reach::Function,
        when: Outcomes::BOTH,
        explanation,
    }
}

fn of_fence(needs: Needs, orders: Orders, architecture: Architecture) -> Duties {
    let pairs = [
        ((Read, Read), needs.acquire.success, Counterpart::EarlierAtomic),
        ((Read, Write), needs.acquire.success, Counterpart::EarlierAtomic),
        ((Read, Write), needs.release, Counterpart::LaterAtomic),
        ((Write, Write), needs.release, Counterpart::LaterAtomic),
        ((Write, Read), needs.sequential.success, Counterpart::Any),
        // A write can reach Power's threads at different times, and only a `sync` waits until it has reached all.
        ((Write, Read), needs.sequential.success && architecture == Architecture::Power, Counterpart::EveryAtomic),
    ];
    let owed = |(pair, is_needed, counterpart): ((Side, Side), bool, Counterpart)| {
        is_needed.then(|| (Duty { counterpart, ..duty(Beside::Around, pair, FENCE) }, orders.has(pair.0, pair.1)))
    };
    pairs.into_iter().filter_map(owed).collect()
}

fn of_access(needs: Needs, node: &Node, access: &Access, architecture: Architecture) -> Duties {
    let acquires = access.acquire != Acquire::No || access.fences;
    let releases = access.releases || access.fences;
    let mut duties = of_sequential(needs.sequential, node, access, architecture);
    if node.reads && needs.acquire != Outcomes::default() {
        let after = |later| Duty { when: needs.acquire, ..duty(Beside::After, (Read, later), ACQUIRE) };
        duties.extend([Read, Write].map(|later| (after(later), acquires)));
    }
    if node.writes && needs.release {
        duties.extend([Read, Write].map(|earlier| (duty(Beside::Before, (earlier, Write), RELEASE), releases)));
    }
    if node.writes && needs.follow_loads && !needs.release {
        duties.push((Duty { reach: Reach::Module, ..duty(Beside::Before, (Read, Write), EARLIER_LOAD) }, releases));
    }
    if node.reads && needs.precede_writes && !needs.acquire.success {
        let when = Outcomes::SUCCESS;
        duties.push((Duty { reach: Reach::Module, when, ..duty(Beside::After, (Read, Write), LATER_WRITE) }, acquires));
    }
    duties
}

fn of_sequential(when: Outcomes, node: &Node, access: &Access, architecture: Architecture) -> Duties {
    // An exclusive pair that succeeds has in effect read when it writes.
    let is_decisive = match access.form {
        Form::LoadExclusive => when.failure && node.reads,
        Form::StoreExclusive => when.success,
        _ => when.success || when.failure,
    };
    let before = match architecture {
        Architecture::Power => Some((Counterpart::EveryAtomic, false)),
        Architecture::AArch64 if node.reads => Some((Counterpart::Sequential, access.acquire == Acquire::Sequential)),
        _ => None,
    };
    let is_waited_for = access.fences || access.releases && architecture == Architecture::AArch64 && !node.is_library;
    let after =
        (architecture != Architecture::Power && node.writes).then_some((Counterpart::Sequential, is_waited_for));
    let sides = [(Beside::Before, before.filter(|_| is_decisive)), (Beside::After, after.filter(|_| when.success))];
    let owed = |(beside, side): (Beside, Option<(Counterpart, bool)>)| {
        let (counterpart, is_met) = side?;
        Some((Duty { counterpart, ..duty(beside, (Write, Read), SEQUENTIAL) }, is_met || access.is_sequential))
    };
    sides.into_iter().filter_map(owed).collect()
}

impl Subject<'_> {
    fn duties(&self, node: usize, mark: usize, needs: Needs) -> Duties {
        let (node, event) = (&self.code.nodes[node], self.code.event(mark));
        let is_idle = |access: Option<&Access>| {
            event.is_idempotent
                && event.is_shared()
                && (!node.is_shared() || access.is_some_and(|it| it.form == Form::Single))
        };
        match node.access() {
            // x86 makes an RMW that changes nothing as a full fence, and then a load if its result is used.
            access if is_idle(access) && !event.is_single_thread => {
                let beside = if node.is_shared() { Beside::Before } else { Beside::Around };
                vec![(duty(beside, (Write, Read), IDLE), node.orders() == Orders::ALL)]
            }
            Some(access) if event.kind != Kind::Fence => of_access(needs, node, access, self.code.architecture),
            _ => of_fence(needs, node.orders(), self.code.architecture),
        }
    }

    /// Reports that `node` does not meet the duty, if so. An access of which the notes say nothing may be private.
    fn hold_to(&self, node: usize, mark: usize, duty: &Duty, judgement: &mut Judgement) {
        /// Each may have a path as long as the function, and the verdict is settled.
        const MOST_BREACHES: usize = 200;
        if judgement.breaches.len() >= MOST_BREACHES {
            return;
        }
        let Some(breach) = self.neglect(node, mark, duty) else { return };
        let is_untraced = |party: &Party| {
            let node = party.node.map(|node| &self.program.code(party.function).nodes[node]);
            node.is_some_and(|node| {
                node.access().is_some()
                    && node.roles.is_empty()
                    && node.origin.is_none_or(|it| it.memory.is_empty() && !it.is_inline_assembly())
            })
        };
        match breach.parties.iter().any(is_untraced) {
            true => judgement.doubts.push((UNTRACED, mark)),
            false => judgement.breaches.push(breach),
        }
    }

    fn neglect(&self, node: usize, mark: usize, duty: &Duty) -> Option<Breach> {
        let path = self.program.unordered_path(self.spot(node), mark, duty)?;
        let other = |spot: &Spot| Party { function: spot.function, mark: None, node: Some(spot.node) };
        let (own, first, last) = (self.party(mark, node), other(path.first()?), other(path.last()?));
        let parties = match duty.beside {
            Beside::Before => [first, own],
            Beside::After => [own, last],
            Beside::Around if duty.counterpart == Counterpart::LaterAtomic => [first, own],
            Beside::Around => [own, last],
        };
        let fault = if duty.reach == Reach::Module { Fault::LoadBuffering } else { Fault::Unenforced };
        Some(Breach { fault, explanation: duty.explanation, parties, path })
    }

    /// An event that only shares instructions with others must be served by one of them, on the paths that are its own.
    fn check_shared(&self, mark: usize, needs: Needs, judgement: &mut Judgement) {
        let owed =
            |node: usize| self.duties(node, mark, needs).into_iter().map(move |(duty, is_met)| (node, duty, is_met));
        let owed: Vec<_> = self.performers(mark).flat_map(owed).collect();
        let is_served = |(node, duty, is_met): &(usize, Duty, bool)| {
            *is_met
                || self.neglect(*node, mark, duty).is_none()
                || self.program.has_own_barrier(self.spot(*node), mark, duty) && !self.is_bare(*node, mark, duty)
        };
        for (node, duty, _) in &owed {
            if !owed.iter().filter(|(_, other, _)| other == duty).any(is_served) {
                self.hold_to(*node, mark, duty, judgement);
            }
        }
    }

    /// Whether straight code with no barrier joins `node` to the event's neighbour in its block. That path is the event's
    /// own, whatever barriers other paths have.
    fn is_bare(&self, node: usize, mark: usize, duty: &Duty) -> bool {
        let (code, direction) = (self.code, if duty.beside == Beside::Before { Backward } else { Forward });
        let events = &code.source.events;
        let in_block = |&it: &usize| events.get(it).is_some_and(|event| event.block == events[mark].block);
        let neighbour = self.flow.whole.line(mark, direction).take_while(in_block).find(|&it| events[it].is_shared());
        let is_open = |&it: &usize| {
            !code.nodes[it].orders().has(duty.earlier, duty.later) && code.nodes[it].meaning != Meaning::Refetch
        };
        let mut starts = neighbour.into_iter().flat_map(|neighbour| self.sure_performers(neighbour)).filter(is_open);
        starts.any(|start| {
            let mut line = code.flow.line(start, direction.opposite()).take_while(is_open);
            line.find(|&it| code.nodes[it].may_be(mark)) == Some(node)
        })
    }

    /// An acquire fence that is only `dmb ld`, after an RMW that keeps no result.
    fn check_discarded(&self, index: usize, mark: usize, judgement: &mut Judgement) {
        let code = self.code;
        let fence_of = |node: usize| {
            let is_acquire =
                |&it: &usize| code.event(it).kind == Kind::Fence && Needs::of(code.event(it), false).acquire.success;
            let role = code.nodes[node].roles.iter().find(|role| role.evidence != Evidence::Guess)?;
            role.marks.iter().copied().find(is_acquire).filter(|_| code.nodes[node].orders() == Orders::AFTER_READS)
        };
        let path = code.flow.path(
            index,
            Forward,
            |node| code.nodes[node].orders() != Orders::ALL,
            |node| fence_of(node).is_some(),
        );
        let Some((path, last)) = path.and_then(|path| path.last().copied().map(|last| (path, last))) else { return };
        let parties = [self.party(mark, index), Party { mark: fence_of(last), ..self.party(mark, last) }];
        judgement.breaches.push(Breach {
            fault: Fault::Unenforced,
            explanation: DISCARDED,
            parties,
            path: self.spots(path),
        });
    }
}

pub(super) fn check(subject: &Subject, judgement: &mut Judgement) {
    let code = subject.code;
    let needs = |mark: usize| Needs::of(code.event(mark), subject.program.in_order);
    for (index, node) in code.live_nodes().filter(|(_, node)| !node.is_auxiliary) {
        for role in node.roles.iter().filter(|role| role.evidence != Evidence::Guess) {
            let Some(common) = role.marks.iter().map(|&mark| needs(mark)).reduce(Needs::meet) else { continue };
            let mark = role.marks[0];
            for (duty, _) in subject.duties(index, mark, common).iter().filter(|(_, is_met)| !is_met) {
                subject.hold_to(index, mark, duty, judgement);
            }
            if node.reads && node.access().is_some_and(|access| access.discards) && code.event(mark).is_rmw() {
                subject.check_discarded(index, mark, judgement);
            }
        }
    }
    for mark in subject.atomics().filter(|&mark| subject.sure_performers(mark).next().is_none()) {
        subject.check_shared(mark, needs(mark), judgement);
    }
}

/// Inline assembly and a target's intrinsics can make atomic writes of which the IR says nothing.
pub(super) fn doubt_foreign_atomics(code: &Code, judgement: &mut Judgement) {
    let is_atomic_write =
        |access: &Access| access.writes && !access.fences && !matches!(access.form, Form::Single | Form::Divisible);
    let is_foreign = |node: &Node| node.access().is_some_and(is_atomic_write);
    let marks =
        code.live_nodes().filter(|(_, node)| is_foreign(node)).filter_map(|(_, node)| node.roles.first()?.only());
    judgement
        .doubts
        .extend(marks.filter(|&mark| code.event(mark).kind == Kind::Call).map(|mark| (FOREIGN_ATOMIC, mark)));
}
