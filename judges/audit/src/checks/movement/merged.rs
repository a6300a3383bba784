//! A plain access with no instruction may be part of a neighbour's wider one, which keeps only the neighbour's mark.

use super::PERHAPS_MOVED;
use crate::checks::reuse::may_cover;
use crate::checks::{Judgement, Subject};
use crate::graph::Direction::{Backward, Forward};
use crate::source::Kind;

/// How many instructions of the IR on each side are searched for the neighbour.
const REACH: usize = 64;

pub fn check(subject: &Subject, judgement: &mut Judgement) {
    for (mark, access) in subject.code.source.events.iter().enumerate() {
        let is_made = access.kind == Kind::Store || access.kind == Kind::Load && access.is_used;
        if is_made && !access.is_atomic() && access.is_shared() && subject.instances[mark].is_empty() {
            // One host on the right side explains it.
            let crossings = hosts(subject, mark).map(|(other, node)| crossed(subject, mark, other, node));
            judgement.doubts.extend(crossings.reduce(Option::and).flatten().map(|anchor| (PERHAPS_MOVED, anchor)));
        }
    }
}

/// The like accesses of its block whose instructions are wide enough to include it, each with that instruction.
fn hosts<'a>(subject: &'a Subject, mark: usize) -> impl Iterator<Item = (usize, usize)> + 'a {
    let (code, access) = (subject.code, subject.code.event(mark));
    let near = mark.saturating_sub(REACH)..subject.instances.len().min(mark + REACH);
    let is_like = move |&other: &usize| code.event(other).block == access.block && code.event(other).is_like(access);
    let performed = near.filter(is_like).flat_map(|other| subject.performers(other).map(move |node| (other, node)));
    performed.filter(move |&(other, node)| {
        let (other, node) = (code.event(other), &code.nodes[node]);
        let bytes = node.access().and_then(|it| it.bytes).filter(|&bytes| bytes > other.bytes && node.roles.len() == 1);
        bytes.is_some_and(|bytes| may_cover(other, bytes, access))
    })
}

/// An atomic between the two accesses that `mark` has crossed, if `node` performs it.
fn crossed(subject: &Subject, mark: usize, other: usize, node: usize) -> Option<usize> {
    let code = subject.code;
    // From the atomic to the access.
    let direction = if mark > other { Forward } else { Backward };
    (mark.min(other) + 1..mark.max(other)).find(|&anchor| {
        let is_on_its_side = || code.flow.line(node, direction.opposite()).any(|it| code.nodes[it].may_be(anchor));
        subject.ties(anchor, direction, mark, &code.nodes[node]).is_some() && !is_on_its_side()
    })
}
