//! Predecessors, block order and cycles.

use cranelift_entity::SecondaryMap;

use crate::ir::*;

#[derive(Default)]
pub struct Cfg {
    /// One entry for each edge, from unreachable blocks too.
    predecessors: SecondaryMap<BlockId, BlockList>,
    places: SecondaryMap<BlockId, Option<Place>>,
    reverse_postorder: Vec<BlockId>,
}

/// Where a reachable block lies.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// Rises in reverse postorder. Even, unless the block splits an edge.
    pub order: u32,
    /// Its strongly connected component. No edge leads to a lower one.
    pub component: u32,
    pub in_cycle: bool,
}

impl Cfg {
    pub(crate) fn new(body: &Body) -> Self {
        let mut reverse_postorder =
            postorder(body.block_count(), [Body::ENTRY], |block| body.successors(block).iter().copied());
        reverse_postorder.reverse();
        let mut cfg = Self { reverse_postorder, ..Self::default() };
        cfg.predecessors.resize(body.block_count());
        cfg.places.resize(body.block_count());
        for block in body.blocks() {
            for &successor in body.successors(block) {
                cfg.predecessors[successor].push(block);
            }
        }
        cfg.place_blocks();
        cfg
    }

    /// Kosaraju's algorithm: in reverse postorder, each block takes what reaches it and is not yet taken.
    fn place_blocks(&mut self) {
        let mut untaken: SecondaryMap<BlockId, Option<u32>> = SecondaryMap::new();
        for (&block, index) in self.reverse_postorder.iter().zip(0..) {
            untaken[block] = Some(2 * index);
        }
        let mut pending = Vec::new();
        for (&root, component) in self.reverse_postorder.iter().zip(0..) {
            let in_cycle = self.predecessors[root].iter().any(|&block| untaken[block].is_some());
            pending.push(root);
            while let Some(block) = pending.pop() {
                if let Some(order) = untaken[block].take() {
                    self.places[block] = Some(Place { order, component, in_cycle });
                    pending.extend(self.predecessors(block));
                }
            }
        }
    }

    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block]
    }

    /// None for an unreachable block.
    pub fn place(&self, block: BlockId) -> Option<Place> {
        self.places[block]
    }

    /// The reachable blocks, without those that split an edge in the current step.
    pub fn reverse_postorder(&self) -> &[BlockId] {
        &self.reverse_postorder
    }

    /// The same blocks, one component after another.
    pub(super) fn by_component(&self) -> Vec<(BlockId, Place)> {
        let mut blocks: Vec<_> = self.reverse_postorder.iter().filter_map(|&b| Some((b, self.place(b)?))).collect();
        blocks.sort_by_key(|(_, place)| place.component);
        blocks
    }

    /// Whether an edge goes against the order. Every cycle has such an edge.
    pub fn retreats(&self, from: BlockId, to: BlockId) -> bool {
        let order = |block| self.place(block).map(|place| place.order);
        order(to) <= order(from)
    }

    pub(super) fn split_edge(&mut self, from: BlockId, middle: BlockId, to: BlockId) {
        let (moved, mut kept): (BlockList, BlockList) =
            self.predecessors[to].iter().copied().partition(|&block| block == from);
        kept.push(middle);
        self.predecessors[to] = kept;
        self.predecessors[middle] = moved;
        self.places[middle] = self.place(from).map(|place| Place { order: place.order + 1, ..place });
    }
}

/// The nodes that `roots` reach, each after those that it leads to, cycles aside.
pub(crate) fn postorder<Node: cranelift_entity::EntityRef, Edges: Iterator<Item = Node>>(
    node_count: usize,
    roots: impl IntoIterator<Item = Node>,
    edges: impl Fn(Node) -> Edges,
) -> Vec<Node> {
    let mut seen = vec![false; node_count];
    let mut is_new = |node: Node| !std::mem::replace(&mut seen[node.index()], true);
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for root in roots {
        if is_new(root) {
            path.push((root, edges(root)));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&next| is_new(next)) {
                Some(next) => path.push((next, edges(next))),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order
}
