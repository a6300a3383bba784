//! No access has changed places with an atomic that it must stay on its side of.
//!
//! Blocks are copied, merged and reordered, so paths cannot be matched one to one. Instead each sign compares one fact
//! about an atomic A and an access P in the two graphs. The signs for a P that must follow A are below. With both graphs
//! reversed, the last four serve for a P that must precede A.
//!
//! | In the IR | In the machine code | Verdict |
//! | --- | --- | --- |
//! | A leads straight to P | P leads straight to A | moved |
//! | every path to P passes A | some path to P does not | moved |
//! | no path leads from P to A | one does | moved |
//! | P follows A in a loop | P precedes the loop, and never follows A | doubt |
//! | A comes first | every path to A passes P | doubt |
//!
//! The last two would also hold if the code generator had removed a path that cannot be taken.

mod merged;
mod paths;
mod straight;

use self::straight::Lines;
use super::{Breach, Judgement, Subject};
use crate::code::{Node, Role};
use crate::graph::Direction::{self, Backward, Forward};
use crate::isa::{Meaning, Side};
use crate::report::Fault;
use crate::source::{Event, Kind, Order};

const ABOVE_ACQUIRE: &str = "The later access was moved above the acquire, so it can miss or overwrite what another thread \
    did before it released.";
const BELOW_RELEASE: &str = "The earlier access was moved below the release, so it can happen after another thread has \
    acquired and gone on.";
const OUT_OF_FENCE: &str =
    "The atomic access was moved across the fence, so the fence no longer synchronises through it.";
const SEQUENTIAL: &str = "Two seq_cst accesses changed places, so threads can disagree on their order.";
const COHERENCE: &str =
    "Two atomic accesses to one location changed places, so its values can seem to go back in time.";
const LOAD_BELOW_WRITE: &str =
    "The load was moved below the atomic write, so it can read a value that the write caused.";
const WRITE_ABOVE_RMW: &str = "The write was moved above the RMW, so the RMW can read a value that the write caused.";
const PERHAPS_MOVED: &str = "an access may have been moved across";

/// Why `first` must stay before `second`, if it must.
fn reason(first: &Event, second: &Event, in_order: bool) -> Option<&'static str> {
    let is_fence = |event: &Event| event.kind == Kind::Fence;
    let is_ordered = |event: &Event| event.order >= Order::Relaxed;
    let writes_atomically = second.is_atomic() && second.writes && !second.is_single_thread;
    Some(match () {
        () if !first.is_shared() || !second.is_shared() || is_fence(first) && is_fence(second) => return None,
        () if first.acquires() => ABOVE_ACQUIRE,
        () if second.releases() => BELOW_RELEASE,
        () if is_fence(second) && is_ordered(first) && first.reads => OUT_OF_FENCE,
        () if is_fence(first) && is_ordered(second) && second.writes => OUT_OF_FENCE,
        () if first.is_sequential() && second.is_sequential() => SEQUENTIAL,
        () if is_ordered(first) && is_ordered(second) && first.address.is_some() && first.address == second.address => {
            COHERENCE
        }
        () if in_order && first.reads && writes_atomically => LOAD_BELOW_WRITE,
        () if in_order && first.is_rmw() && !first.is_single_thread && second.writes => WRITE_ABOVE_RMW,
        () => return None,
    })
}

pub(super) fn check(subject: &Subject, judgement: &mut Judgement) {
    let stays =
        |&mark: &usize| !subject.code.event(mark).is_movable_load() && subject.performers(mark).next().is_some();
    let anchors: Vec<usize> = subject.atomics().filter(stays).collect();
    let lines = Lines::of(subject);
    for (index, node) in subject.code.live_nodes().filter(|(_, node)| !node.is_auxiliary) {
        let is_anchor = |role: &&Role| role.marks.iter().any(|mark| anchors.binary_search(mark).is_ok());
        node.roles.iter().filter(is_anchor).for_each(|role| lines.check(index, role, judgement));
    }
    merged::check(subject, judgement);
    [Forward, Backward].into_iter().for_each(|direction| paths::check(subject, &anchors, direction, judgement));
}

impl Subject<'_> {
    /// Why the access `mark`, as `node` performs it, must stay where `direction` leads from `anchor`.
    fn ties(&self, anchor: usize, direction: Direction, mark: usize, node: &Node) -> Option<&'static str> {
        let (anchor_event, whole) = (self.code.event(anchor), self.code.event(mark));
        // One call may become both loads and stores.
        let part = Event { reads: whole.reads && node.reads, writes: whole.writes && node.writes, ..*whole };
        let (first, second) = if direction == Forward { (anchor_event, &part) } else { (&part, anchor_event) };
        reason(first, second, self.program.in_order).filter(|_| mark != anchor && anchor_event.is_atomic())
    }

    /// A fence that needs no barrier for it holds a plain load only before the atomics and calls that follow. LLVM does
    /// sink loads just below such fences, where no other thread can tell.
    fn stops_short(&self, anchor: usize, mark: usize, node: usize) -> bool {
        let (code, fence, load) = (self.code, self.code.event(anchor), self.code.event(mark));
        let is_free = fence.is_single_thread || code.architecture.keeps().has(Side::Read, Side::Write);
        let synchronises = |it: usize| {
            let is_atomic =
                code.nodes[it].is_shared() && code.nodes[it].marks().any(|mark| code.event(mark).is_atomic());
            is_atomic || code.nodes[it].meaning == Meaning::Call
        };
        fence.kind == Kind::Fence
            && load.is_movable_load()
            && is_free
            && code.flow.path(node, Backward, |it| !code.nodes[it].may_be(anchor), synchronises).is_none()
    }

    /// `anchor` and `access` are each a mark and a node. In the IR, `direction` leads from the one to the other.
    fn moved(
        &self,
        anchor: (usize, usize),
        direction: Direction,
        access: (usize, usize),
        explanation: &'static str,
    ) -> Option<Breach> {
        if direction == Backward && self.stops_short(anchor.0, access.0, access.1) {
            return None;
        }
        let (first, second) = if direction == Forward { (anchor, access) } else { (access, anchor) };
        let path = self.code.flow.path(second.1, Forward, |_| true, |node| node == first.1);
        Some(Breach {
            fault: Fault::Moved,
            explanation,
            parties: [first, second].map(|(mark, node)| self.party(mark, node)),
            path: self.spots(path.unwrap_or_else(|| vec![access.1])),
        })
    }
}
