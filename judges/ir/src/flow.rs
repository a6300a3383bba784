//! The shape of a function's control flow: an order in which each loop is contiguous, its loops, and dominance.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::{BlockId, Body, InstId};

/// Deeper nests are not taken apart.
const MAX_DEPTH: u32 = 64;

#[derive(Clone, Default)]
pub struct BlockShape {
    pub predecessors: Vec<BlockId>,
    /// Whether every cycle of some loop that is in no inner loop passes here.
    pub is_header: bool,
    /// How many loops it lies in.
    pub depth: u32,
    /// The header of the innermost of them.
    pub header: Option<BlockId>,
    /// Its place in the order, and for a header the place after its loop.
    pub place: usize,
    pub end: usize,
    /// For a header, that of the loop round its own.
    outer_header: Option<BlockId>,
    dominator: Option<BlockId>,
}

/// Every edge goes forwards in the order, or to a header. Loops may have several entries.
#[derive(Default)]
pub struct Flow {
    /// The reachable blocks.
    pub order: Vec<BlockId>,
    pub blocks: SecondaryMap<BlockId, BlockShape>,
    /// The place of each instruction in the order.
    pub ranks: SecondaryMap<InstId, u32>,
}

impl Flow {
    /// None if its loops nest too deeply.
    pub fn of(body: &Body) -> Option<Self> {
        let mut flow = Self::default();
        let reachable = reverse_postorder(body, &[Body::ENTRY], |_| true);
        for &block in &reachable {
            for &next in body.successors(block) {
                let predecessors = &mut flow.blocks[next].predecessors;
                predecessors.extend((predecessors.last() != Some(&block)).then_some(block));
            }
        }
        flow.arrange(body, &reachable, None, 0)?;
        for (inst, rank) in flow.order.iter().flat_map(|&block| body.insts_of(block)).zip(0..) {
            flow.ranks[inst] = rank;
        }
        flow.find_dominators(&reachable);
        Some(flow)
    }

    /// Lists the strongly connected parts of `blocks`, which are in reverse postorder, and each part likewise.
    fn arrange(&mut self, body: &Body, blocks: &[BlockId], header: Option<BlockId>, depth: u32) -> Option<()> {
        (depth < MAX_DEPTH).then_some(())?;
        let mut left: FxHashSet<BlockId> = blocks.iter().copied().collect();
        for &first in blocks {
            if !left.remove(&first) {
                continue;
            }
            let (mut members, mut pending) = (FxHashSet::default(), vec![first]);
            while let Some(block) = pending.pop() {
                for &earlier in self.blocks[block].predecessors.iter().filter(|&earlier| left.remove(earlier)) {
                    members.insert(earlier);
                    pending.push(earlier);
                }
            }
            let is_header = !members.is_empty() || body.successors(first).contains(&first);
            let shape = &mut self.blocks[first];
            (shape.is_header, shape.place, shape.outer_header) = (is_header, self.order.len(), header);
            (shape.header, shape.depth) = if is_header { (Some(first), depth + 1) } else { (header, depth) };
            self.order.push(first);
            let inner = reverse_postorder(body, body.successors(first), |block| members.contains(&block));
            if !inner.is_empty() {
                self.arrange(body, &inner, Some(first), depth + 1)?;
            }
            self.blocks[first].end = self.order.len();
        }
        Some(())
    }

    /// Cooper, Harvey and Kennedy's algorithm.
    fn find_dominators(&mut self, reverse_postorder: &[BlockId]) {
        let mut numbers = SecondaryMap::<BlockId, usize>::new();
        reverse_postorder.iter().enumerate().for_each(|(number, &block)| numbers[block] = number);
        self.blocks[Body::ENTRY].dominator = Some(Body::ENTRY);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &reverse_postorder[1..] {
                let known =
                    self.blocks[block].predecessors.iter().copied().filter(|&it| self.blocks[it].dominator.is_some());
                let dominator = known.reduce(|mut a, mut b| {
                    while a != b {
                        let later = if numbers[a] > numbers[b] { &mut a } else { &mut b };
                        *later = self.blocks[*later].dominator.unwrap_or(Body::ENTRY);
                    }
                    a
                });
                changed |= std::mem::replace(&mut self.blocks[block].dominator, dominator) != dominator;
            }
        }
    }

    /// The block itself and those that every path to it passes.
    pub fn dominators(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&block| self.blocks[block].dominator.filter(|_| block != Body::ENTRY))
    }

    /// Whether every path to `later` passes `earlier` first.
    pub fn comes_before(&self, body: &Body, earlier: InstId, later: InstId) -> bool {
        let (home, block) = (body.block_of(earlier), body.block_of(later));
        if home == block {
            self.ranks[earlier] < self.ranks[later]
        } else {
            self.dominators(block).any(|it| it == home)
        }
    }

    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.blocks[block].dominator.is_some()
    }

    /// Whether an edge from a reachable block starts another turn of a loop. Every cycle has such an edge.
    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.blocks[to].place <= self.blocks[from].place
    }

    /// Whether `block` lies in the loop of `header`, be it in an inner one.
    pub fn is_in_loop(&self, block: BlockId, header: BlockId) -> bool {
        self.is_reachable(block)
            && (self.blocks[header].place..self.blocks[header].end).contains(&self.blocks[block].place)
    }

    /// Whether each loop is entered only at its header.
    pub fn is_reducible(&self) -> bool {
        self.order.iter().all(|&block| {
            let shape = &self.blocks[block];
            let around = if shape.is_header { shape.outer_header } else { shape.header };
            around.is_none_or(|header| shape.predecessors.iter().all(|&from| self.is_in_loop(from, header)))
        })
    }

    /// The headers of the loops round a block, from the innermost outwards.
    pub fn headers(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(self.blocks[block].header, |&header| self.blocks[header].outer_header)
    }

    /// The blocks of the innermost loop round `block`.
    pub fn loop_of(&self, block: BlockId) -> &[BlockId] {
        self.blocks[block].header.map_or(&[], |header| &self.order[self.blocks[header].place..self.blocks[header].end])
    }
}

/// The blocks that are `within` and that `starts` reach through such blocks.
pub fn reverse_postorder(body: &Body, starts: &[BlockId], within: impl Fn(BlockId) -> bool) -> Vec<BlockId> {
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    let mut stack = vec![(None, starts.iter().rev())];
    while let Some((block, successors)) = stack.last_mut() {
        match successors.find(|&&next| within(next) && seen.insert(next)) {
            Some(&next) => stack.push((Some(next), body.successors(next).iter().rev())),
            None => {
                order.extend(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
