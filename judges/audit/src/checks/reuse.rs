//! No load after an acquire has been replaced by an older value.
//!
//! A used load that has no instruction took its value from an access nearby. If the only one that could give it is
//! before an acquire, the load has in effect been moved above that acquire.
//!
//! | The value comes from | Wrong across |
//! | --- | --- |
//! | a load | an acquire |
//! | a store | a release, then an acquire; until the release, no other thread may write there |

use super::{Breach, Judgement, Subject};
use crate::graph::Direction::{Backward, Forward};
use crate::report::Fault;
use crate::source::{Event, Kind, Order};

const REUSED: &str = "The load has no instruction, and gets a value from before the acquire, so it can miss what another \
    thread wrote before it released.";
const PERHAPS_REUSED: &str = "a load has no instruction, and is either not needed or gets a value from before";

pub(super) fn check(subject: &Subject, judgement: &mut Judgement) {
    for (mark, load) in subject.code.source.events.iter().enumerate() {
        let is_plain_load = load.is_movable_load() && load.reads && load.is_used;
        if !is_plain_load
            || !subject.instances[mark].is_empty()
            || !subject.flow.feasible.is_live(mark)
            || subject.code.doubt.is_some()
        {
            continue;
        }
        let Some((supplier, acquire)) = stale_supplier(subject, mark) else { continue };
        // The supplier may itself have sunk below the acquire.
        let is_below = |node| subject.code.flow.line(node, Backward).any(|it| subject.code.nodes[it].may_be(acquire));
        if subject.performers(supplier).all(is_below) && !subject.flow.is_in_cycle(mark) {
            continue;
        }
        // What takes the load's place has its location, if it is anything.
        let is_copied = subject.code.live_nodes().any(|(_, node)| node.at() == Some(mark));
        if !load.is_surely_used && !is_copied {
            judgement.doubts.push((PERHAPS_REUSED, acquire));
            continue;
        }
        let [from, to] = [supplier, acquire].map(|mark| subject.performers(mark).next());
        let path = from.and_then(|from| subject.code.flow.path(from, Forward, |_| true, |node| Some(node) == to));
        judgement.breaches.push(Breach {
            fault: Fault::Moved,
            explanation: REUSED,
            parties: [subject.party(acquire, to), subject.party(mark, None)],
            path: subject.spots(path.unwrap_or_default()),
        });
    }
}

/// Whether an access of `bytes` that includes `other` could overlap `load`.
pub(super) fn may_cover(other: &Event, bytes: u32, load: &Event) -> bool {
    let Some((at, wanted)) = other.address.zip(load.address).filter(|(at, wanted)| at.base == wanted.base) else {
        return false;
    };
    let (distance, spare) =
        (i128::from(wanted.offset) - i128::from(at.offset), i128::from(bytes.saturating_sub(other.bytes)));
    -spare - i128::from(load.bytes) < distance && distance < i128::from(other.bytes) + spare
}

/// The access that supplies the load, and the acquire between them.
fn stale_supplier(subject: &Subject, mark: usize) -> Option<(usize, usize)> {
    let (events, load) = (&subject.code.source.events, subject.code.event(mark));
    let line =
        |direction| subject.flow.feasible.line(mark, direction).map_while(|other| Some((other, events.get(other)?)));
    let supplies = |other: usize| {
        let width = |node: usize| subject.code.nodes[node].access().map(|access| access.bytes.unwrap_or(u32::MAX));
        let is_own_width = |node: &usize| subject.code.nodes[*node].roles.len() > 1;
        let merged = subject.performers(other).filter(|node| !is_own_width(node)).filter_map(width).max();
        may_cover(&events[other], merged.unwrap_or(0), load)
    };
    if line(Forward)
        .take_while(|(_, event)| event.order <= Order::Unordered)
        .any(|(other, event)| event.kind == Kind::Load && supplies(other))
    {
        return None;
    }
    let (mut acquire, mut is_released) = (None, false);
    for (other, event) in line(Backward) {
        if event.kind == Kind::Call && event.writes {
            return None;
        }
        if supplies(other) {
            let is_stale = event.order <= Order::Unordered && (event.kind == Kind::Load || is_released);
            return acquire
                .filter(|_| is_stale && subject.performers(other).next().is_some())
                .map(|acquire| (other, acquire));
        }
        acquire = acquire.or((event.is_shared() && event.acquires()).then_some(other));
        is_released |= acquire.is_some() && event.is_shared() && event.releases();
    }
    None
}
