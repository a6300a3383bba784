//! The sign of movement that is exact within straight code: A leads straight to P in the IR, and P to A in the machine.

use rustc_hash::FxHashMap;

use super::PERHAPS_MOVED;
use crate::checks::{Judgement, Subject};
use crate::code::{Evidence, Role};
use crate::graph::Direction::{self, Backward, Forward};

/// The least and the greatest of some ranks. If one mark leads straight to another, it has the lower rank.
type Ranks = (usize, usize);

pub struct Lines<'a> {
    subject: &'a Subject<'a>,
    /// For each block of the IR that has one successor, that successor.
    only_successor: FxHashMap<usize, usize>,
    /// For each machine node, the ranks of its marks; and those of the straight code up to it, and from it on. So the
    /// code around an atomic is read only as far as something is out of order.
    own: Vec<Ranks>,
    up_to: Vec<Ranks>,
    onwards: Vec<Ranks>,
}

fn unite(one: Ranks, other: Ranks) -> Ranks {
    (one.0.min(other.0), one.1.max(other.1))
}

/// Each mark's rank. One in an endless loop with no branch has them all.
fn ranks(subject: &Subject) -> Vec<Ranks> {
    let flow = &subject.flow.feasible;
    let goes_on = |mark: usize| flow.next(mark, Forward).len() == 1;
    let mut ranks = vec![(0, usize::MAX); flow.len()];
    // From the last end of a line backwards, so that ranks follow the order of the text as far as they can.
    let mut pending: Vec<usize> = (0..flow.len()).filter(|&mark| !goes_on(mark)).collect();
    for rank in (0..flow.len()).rev() {
        let Some(mark) = pending.pop() else { break };
        ranks[mark] = (rank, rank);
        pending.extend(flow.next(mark, Backward).iter().filter(|&&it| goes_on(it)));
    }
    ranks
}

impl<'a> Lines<'a> {
    pub fn of(subject: &'a Subject<'a>) -> Self {
        let (events, code) = (&subject.code.source.events, subject.code);
        let jump = |mark: usize| match subject.flow.feasible.next(mark, Forward) {
            &[next] if events.get(next).is_some_and(|event| event.block == next) => Some((events[mark].block, next)),
            _ => None,
        };
        let ranks = ranks(subject);
        let own: Vec<_> =
            code.nodes.iter().map(|node| node.marks().map(|mark| ranks[mark]).fold((usize::MAX, 0), unite)).collect();
        let order = code.flow.reverse_postorder(Forward);
        let gather = |direction: Direction| {
            let (mut gathered, mut changed) = (own.clone(), true);
            while std::mem::take(&mut changed) {
                for step in 0..order.len() {
                    let node = order[if direction == Backward { step } else { order.len() - 1 - step }];
                    let &[next] = code.flow.next(node, direction) else { continue };
                    let united = unite(gathered[node], gathered[next]);
                    changed |= std::mem::replace(&mut gathered[node], united) != united;
                }
            }
            gathered
        };
        let (up_to, onwards) = (gather(Backward), gather(Forward));
        Self { subject, only_successor: (0..events.len()).filter_map(jump).collect(), own, up_to, onwards }
    }

    fn leads_straight(&self, from: usize, to: usize) -> bool {
        let [start, goal] = [from, to].map(|mark| self.subject.code.event(mark).block);
        let next = |block: &usize| self.only_successor.get(block).copied();
        start == goal && from < to
            || std::iter::successors(next(&start), next).take(self.only_successor.len()).any(|block| block == goal)
    }

    pub fn check(&self, anchor_node: usize, anchor: &Role, judgement: &mut Judgement) {
        let code = self.subject.code;
        let (least, greatest) = self.own[anchor_node];
        let before = code
            .flow
            .line(anchor_node, Backward)
            .take_while(|&node| code.flow.next(node, Forward).len() == 1 && self.up_to[node].1 >= least);
        let after = code.flow.line(anchor_node, Forward).take_while(|&node| self.onwards[node].0 <= greatest);
        // An access that is found before the anchor is wrong if it belongs after it.
        let neighbours = before.map(|node| (node, Forward)).chain(after.map(|node| (node, Backward)));
        for (node, belongs) in neighbours.filter(|&(node, _)| code.nodes[node].is_shared()) {
            for role in &code.nodes[node].roles {
                self.compare((anchor, anchor_node), belongs, (role, node), judgement);
            }
        }
    }

    fn compare(&self, anchor: (&Role, usize), belongs: Direction, access: (&Role, usize), judgement: &mut Judgement) {
        let subject = self.subject;
        let in_order = |anchor_part, access_part| {
            if belongs == Forward { (anchor_part, access_part) } else { (access_part, anchor_part) }
        };
        let fits_as_found = |mark: usize| {
            anchor
                .0
                .marks
                .iter()
                .map(|&it| in_order(it, mark))
                .any(|(first, second)| self.leads_straight(second, first))
        };
        let is_exact = access.0.evidence == Evidence::Each;
        for &mark in &access.0.marks {
            for &anchor_mark in &anchor.0.marks {
                let (first, second) = in_order(anchor_mark, mark);
                if !self.leads_straight(first, second) {
                    continue;
                }
                let Some(explanation) = subject.ties(anchor_mark, belongs, mark, &subject.code.nodes[access.1]) else {
                    continue;
                };
                let is_sure = access.0.only().is_some() && anchor.0.only().is_some();
                let is_innocent = match () {
                    () if is_sure => self.is_next_round(first, (second, in_order(anchor.1, access.1).1)),
                    () if is_exact => fits_as_found(mark),
                    () => access.0.marks.iter().any(|&other| fits_as_found(other)),
                };
                if is_innocent {
                } else if is_exact && anchor.0.evidence != Evidence::Guess {
                    judgement.breaches.extend(subject.moved(
                        (anchor_mark, anchor.1),
                        belongs,
                        (mark, access.1),
                        explanation,
                    ));
                } else {
                    log::debug!(
                        "`{}` may be {mark}, on the wrong side of {anchor_mark}",
                        subject.code.nodes[access.1].text
                    );
                    judgement.doubts.push((PERHAPS_MOVED, anchor_mark));
                }
            }
        }
    }

    /// In an endless loop, `second` also leads straight to the next round's `first`. Then only the way in tells. The
    /// code generator may be alone in seeing that the loop has no end.
    fn is_next_round(&self, first: usize, (second, second_node): (usize, usize)) -> bool {
        let (flow, code) = (self.subject.flow, self.subject.code);
        let is_endless = || code.flow.line(second_node, Forward).any(|it| code.flow.next(it, Forward) == [second_node]);
        let enters_at_second =
            || flow.whole.path(flow.whole.entry, Forward, |mark| mark != first, |mark| mark == second).is_some();
        let skips_first =
            || code.flow.path(code.flow.entry, Forward, |it| !code.nodes[it].may_be(first), |it| it == second_node);
        flow.share_cycle(first, second)
            && (flow.feasible.inevitably_leads(second, first) || is_endless())
            && (enters_at_second() || skips_first().is_none())
    }
}
