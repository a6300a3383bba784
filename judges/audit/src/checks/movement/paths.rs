//! The signs of movement that compare whole paths, for 64 anchors at a time.
//!
//! "After" and "start" are as the direction has them. Each set of anchors is a word, with one bit an anchor.

use super::PERHAPS_MOVED;
use crate::checks::{Judgement, Subject};
use crate::code::{Evidence, Role};
use crate::graph::{Direction, Dominators, Graph};
use crate::source::Kind;

/// For each node of one graph, the anchors that it can follow, can precede, and can be reached without.
struct Relations {
    after: Vec<u64>,
    before: Vec<u64>,
    avoiding: Vec<u64>,
}

impl Relations {
    /// The anchors that each node may be, and that it surely is.
    fn of(graph: &Graph, direction: Direction, perhaps: &[u64], surely: &[u64]) -> Self {
        let mut start = vec![0; graph.len()];
        start[graph.start(direction)] = u64::MAX;
        Self {
            after: graph.spread(direction, perhaps, None),
            before: graph.spread(direction.opposite(), surely, None),
            avoiding: graph.spread(direction, &start, Some(perhaps)),
        }
    }
}

struct Signs<'a> {
    subject: &'a Subject<'a>,
    anchors: &'a [usize],
    direction: Direction,
    source: Relations,
    machine: Relations,
    /// For each machine node, the anchors that it may perform.
    performs: Vec<u64>,
    /// For each machine node, the anchors that cannot be reached without it.
    dominates: Vec<u64>,
    /// The anchors that are in a loop of the machine code.
    repeated: u64,
}

pub fn check(subject: &Subject, anchors: &[usize], direction: Direction, judgement: &mut Judgement) {
    let [in_source, if_feasible] =
        [&subject.flow.whole, &subject.flow.feasible].map(|it| Dominators::of(it, direction));
    let dominators = Dominators::of(&subject.code.flow, direction);
    let untraced = untraced(subject);
    for anchors in anchors.chunks(u64::BITS as usize) {
        let signs = Signs::new(subject, anchors, direction, &dominators);
        for (index, node) in subject.code.live_nodes().filter(|(_, node)| node.is_shared()) {
            for role in node.roles.iter().filter(|role| role.evidence != Evidence::Guess) {
                signs.check_role(index, role, [&in_source, &if_feasible], judgement);
            }
        }
        untraced.iter().for_each(|&mark| signs.check_untraced(mark, judgement));
    }
}

/// The plain accesses that only instructions without marks can be performing.
fn untraced(subject: &Subject) -> Vec<usize> {
    let code = subject.code;
    let is_guessed = |mark: usize, node: usize| {
        code.nodes[node].roles.iter().all(|role| role.evidence == Evidence::Guess || !role.marks.contains(&mark))
    };
    let is_untraced = |&mark: &usize| {
        let (event, instances) = (code.event(mark), &subject.instances[mark]);
        let is_plain = !event.is_atomic() && (event.kind == Kind::Store || event.kind == Kind::Load && event.is_used);
        is_plain && !instances.is_empty() && instances.iter().all(|&node| is_guessed(mark, node))
    };
    (0..subject.instances.len()).filter(is_untraced).collect()
}

impl<'a> Signs<'a> {
    fn new(subject: &'a Subject, anchors: &'a [usize], direction: Direction, dominators: &Dominators) -> Self {
        let machine = &subject.code.flow;
        let (mut marks, mut performs) = (vec![0; subject.flow.whole.len()], vec![0; machine.len()]);
        let (mut surely, mut dominates) = (performs.clone(), performs.clone());
        for (bit, &anchor) in anchors.iter().enumerate() {
            marks[anchor] |= 1 << bit;
            subject.performers(anchor).for_each(|node| performs[node] |= 1 << bit);
            subject.sure_performers(anchor).for_each(|node| surely[node] |= 1 << bit);
            dominators.common(subject.performers(anchor)).into_iter().for_each(|node| dominates[node] |= 1 << bit);
        }
        for &node in dominators.order.iter().rev() {
            dominates[dominators.parent[node].unwrap_or(node)] |= dominates[node];
        }
        let source = Relations::of(&subject.flow.whole, direction, &marks, &marks);
        let machine = Relations::of(machine, direction, &performs, &surely);
        let repeated = surely.iter().zip(&machine.after).fold(0, |all, (is, follows)| all | is & follows);
        Self { subject, anchors, direction, source, machine, performs, dominates, repeated }
    }

    /// The anchors that `mark` has crossed, if `node` performs it.
    fn crossed(&self, mark: usize, node: usize) -> u64 {
        let (source, machine) = (&self.source, &self.machine);
        let signs = !source.avoiding[mark] & machine.avoiding[node] | !source.before[mark] & machine.before[node];
        source.after[mark] & signs & !self.performs[node]
    }

    /// The anchors whose loop it seems to have left.
    fn hoisted(&self, mark: usize, node: usize) -> u64 {
        let follows = self.subject.instances[mark].iter().fold(0, |all, &copy| all | self.machine.after[copy]);
        self.source.after[mark] & self.repeated & self.machine.before[node] & !follows
    }

    fn check_role(&self, node: usize, role: &Role, dominators: [&Dominators; 2], judgement: &mut Judgement) {
        let [in_source, if_feasible] = dominators;
        let ranks = &in_source.rank;
        let for_all = |sign: &dyn Fn(usize) -> u64| role.marks.iter().fold(u64::MAX, |all, &mark| all & sign(mark));
        let crossed = for_all(&|mark| self.crossed(mark, node));
        let hoisted = for_all(&|mark| self.hoisted(mark, node));
        let overtaken = for_all(&|mark| self.source.after[mark] & self.source.before[mark] & self.dominates[node]);
        for bit in bits((crossed | hoisted | overtaken) & !self.performs[node]) {
            let anchor = self.anchors[bit];
            let comes_later = |&mark: &usize| {
                let is_later = ranks[anchor].is_some() && ranks[anchor] < ranks[mark];
                is_later && if_feasible.common([mark, anchor].into_iter()) != Some(mark)
            };
            // If only the last round's value is used, a load that always follows the anchor may sink out of the loop.
            let comes_last = |&mark: &usize| {
                self.direction == Direction::Backward
                    && self.subject.code.event(mark).is_movable_load()
                    && ranks[anchor].is_some()
                    && in_source.common([mark, anchor].into_iter()) == Some(mark)
            };
            if role.marks.iter().any(|&mark| self.ties(bit, mark, node).is_none()) {
                continue;
            }
            if crossed >> bit & 1 == 1 {
                self.report(bit, role.marks[0], node, judgement);
            } else if hoisted >> bit & 1 == 1 && !role.marks.iter().all(comes_last)
                || role.marks.iter().all(comes_later)
            {
                let (text, sign) = (
                    self.subject.code.nodes[node].text,
                    if hoisted >> bit & 1 == 1 { "left the loop of" } else { "overtaken" },
                );
                log::debug!("`{text}` for {:?} may have {sign} {anchor}, going {:?}", role.marks, self.direction);
                judgement.doubts.push((PERHAPS_MOVED, anchor));
            }
        }
    }

    /// It has crossed whichever instruction performs it. That one of them does is sure only if they go through its
    /// pointer, and have room for all the accesses that they may perform: otherwise it may be dead, or part of a neighbour.
    fn check_untraced(&self, mark: usize, judgement: &mut Judgement) {
        let (code, nodes) = (self.subject.code, &self.subject.instances[mark]);
        let crossed = nodes.iter().fold(u64::MAX, |all, &node| all & self.crossed(mark, node));
        for bit in bits(crossed).filter(|&bit| self.ties(bit, mark, nodes[0]).is_some()) {
            let room: u32 = nodes.iter().filter_map(|&node| code.nodes[node].access()?.bytes).sum();
            let needed = code.nodes[nodes[0]].marks().map(|mark| code.event(mark).bytes).fold(0, u32::saturating_add);
            if room >= needed && nodes.iter().all(|&node| code.nodes[node].has_pointer_of(mark)) {
                self.report(bit, mark, nodes[0], judgement);
            } else {
                log::debug!("`{}` may be the untraced access {mark}", code.nodes[nodes[0]].text);
                judgement.doubts.push((PERHAPS_MOVED, self.anchors[bit]));
            }
        }
    }

    fn ties(&self, bit: usize, mark: usize, node: usize) -> Option<&'static str> {
        // LLVM hoists such loads out of loops, and they read the same wherever they are.
        let may_rise = self.direction == Direction::Forward && self.subject.code.event(mark).is_restricted;
        self.subject.ties(self.anchors[bit], self.direction, mark, &self.subject.code.nodes[node]).filter(|_| !may_rise)
    }

    fn report(&self, bit: usize, mark: usize, node: usize, judgement: &mut Judgement) {
        let (subject, anchor) = (self.subject, self.anchors[bit]);
        let path = subject.code.flow.path(node, self.direction, |_| true, |it| self.performs[it] >> bit & 1 == 1);
        let nearest = path.and_then(|path| path.last().copied()).or(subject.performers(anchor).next());
        if let (Some(anchor_node), Some(explanation)) = (nearest, self.ties(bit, mark, node)) {
            judgement.breaches.extend(subject.moved((anchor, anchor_node), self.direction, (mark, node), explanation));
        }
    }
}

fn bits(set: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
