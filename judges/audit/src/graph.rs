//! Control flow between single instructions, of the IR or of machine code.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

type Edges = Vec<SmallVec<[usize; 2]>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

#[derive(Clone, Default)]
pub struct Graph {
    pub entry: usize,
    /// Follows every return.
    pub exit: usize,
    successors: Edges,
    predecessors: Edges,
    /// The nodes that the entry reaches, in reverse postorder.
    order: Vec<usize>,
    live: Vec<bool>,
}

impl Graph {
    /// Edges from nodes that cannot be reached are left out.
    pub fn new(size: usize, entry: usize, exit: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let empty = vec![SmallVec::new(); size];
        let mut graph = Self { entry, exit, successors: empty.clone(), predecessors: empty, ..Self::default() };
        edges.into_iter().for_each(|(from, to)| graph.successors[from].push(to));
        for targets in graph.successors.iter_mut().filter(|targets| targets.len() > 1) {
            targets.sort_unstable();
            targets.dedup();
        }
        graph.order = graph.reverse_postorder(Direction::Forward);
        graph.live = vec![false; size];
        for &node in &graph.order {
            graph.live[node] = true;
            graph.successors[node].iter().for_each(|&next| graph.predecessors[next].push(node));
        }
        graph
    }

    pub fn len(&self) -> usize {
        self.successors.len()
    }

    pub fn is_live(&self, node: usize) -> bool {
        self.live[node]
    }

    pub fn start(&self, direction: Direction) -> usize {
        if direction == Direction::Forward { self.entry } else { self.exit }
    }

    pub fn next(&self, node: usize, direction: Direction) -> &[usize] {
        if direction == Direction::Forward { &self.successors[node] } else { &self.predecessors[node] }
    }

    /// The nodes that follow `node` with no choice of way. It ends when it comes round again.
    pub fn line(&self, node: usize, direction: Direction) -> impl Iterator<Item = usize> + Clone {
        let only = move |&node: &usize| match self.next(node, direction) {
            &[next] => Some(next),
            _ => None,
        };
        std::iter::successors(only(&node), only).take_while(move |&next| next != node).take(self.len())
    }

    pub fn reverse_postorder(&self, direction: Direction) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.len()]);
        let mut stack = vec![(self.start(direction), 0)];
        seen[self.start(direction)] = true;
        while let Some((node, tried)) = stack.pop() {
            let Some(&next) = self.next(node, direction).get(tried) else {
                order.push(node);
                continue;
            };
            stack.push((node, tried + 1));
            if !std::mem::replace(&mut seen[next], true) {
                stack.push((next, 0));
            }
        }
        order.reverse();
        order
    }

    /// Makes 64 searches at once, one a bit. Gives the bits that arrive at each node: they leave from `seeds`, and do
    /// not pass a node that has them in `stops`.
    pub fn spread(&self, direction: Direction, seeds: &[u64], stops: Option<&[u64]>) -> Vec<u64> {
        let mut arrived = vec![0; self.len()];
        loop {
            let mut changed = false;
            for step in 0..self.order.len() {
                let node = self.order[if direction == Direction::Forward { step } else { self.order.len() - 1 - step }];
                let leaving = seeds[node] | arrived[node] & !stops.map_or(0, |stops| stops[node]);
                for &next in self.next(node, direction) {
                    changed |= leaving & !arrived[next] != 0;
                    arrived[next] |= leaving;
                }
            }
            if !changed {
                return arrived;
            }
        }
    }

    /// For each node, one node of its strongly connected component, by Kosaraju's method.
    pub fn components(&self) -> Vec<Option<usize>> {
        let mut components = vec![None; self.len()];
        for &root in &self.order {
            let mut pending = vec![root];
            while let Some(node) = pending.pop() {
                if components[node].is_none() {
                    components[node] = Some(root);
                    pending.extend(&self.predecessors[node]);
                }
            }
        }
        components
    }

    /// The nodes that paths from `from` come to first, of those that are not `open`.
    pub fn frontier(&self, from: usize, open: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut seen, mut pending, mut frontier) = (FxHashSet::default(), vec![from], Vec::new());
        while let Some(node) = pending.pop() {
            for &next in self.successors[node].iter().filter(|&&next| seen.insert(next)) {
                if open(next) { &mut pending } else { &mut frontier }.push(next);
            }
        }
        frontier
    }

    /// Whether paths from `from` come to `to`, with no way out of the function and no loop before it.
    pub fn inevitably_leads(&self, from: usize, to: usize) -> bool {
        // False while the node is on the stack.
        let mut finished = FxHashMap::from_iter([(from, false)]);
        let (mut stack, mut arrives) = (vec![(from, 0)], false);
        while let Some((node, tried)) = stack.pop() {
            let Some(&next) = self.successors[node].get(tried) else {
                finished.insert(node, true);
                continue;
            };
            stack.push((node, tried + 1));
            match finished.get(&next) {
                _ if next == to => arrives = true,
                None if next != self.exit => {
                    finished.insert(next, false);
                    stack.push((next, 0));
                }
                Some(true) => {}
                _ => return false,
            }
        }
        arrives
    }

    /// A shortest path from `from` to a node that is `wanted`, with both ends, through nodes that are `open`.
    pub fn path(
        &self,
        from: usize,
        direction: Direction,
        open: impl Fn(usize) -> bool,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut parents = FxHashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            for &next in self.next(node, direction) {
                if wanted(next) {
                    let mut path = vec![next];
                    path.extend(std::iter::successors(Some(node), |node| parents.get(node).copied()));
                    path.reverse();
                    return Some(path);
                }
                if next != from && !parents.contains_key(&next) && open(next) {
                    parents.insert(next, node);
                    queue.push_back(next);
                }
            }
        }
        None
    }
}

/// A graph's dominators in one direction, by the method of Cooper, Harvey and Kennedy.
pub struct Dominators {
    pub order: Vec<usize>,
    pub rank: Vec<Option<usize>>,
    pub parent: Vec<Option<usize>>,
}

impl Dominators {
    pub fn of(graph: &Graph, direction: Direction) -> Self {
        let order = graph.reverse_postorder(direction);
        let mut tree = Self { rank: vec![None; graph.len()], parent: vec![None; graph.len()], order };
        tree.order.iter().enumerate().for_each(|(rank, &node)| tree.rank[node] = Some(rank));
        tree.parent[graph.start(direction)] = Some(graph.start(direction));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &node in &tree.order[1..] {
                let parent = tree.common(graph.next(node, direction.opposite()).iter().copied());
                changed |= std::mem::replace(&mut tree.parent[node], parent) != parent;
            }
        }
        tree
    }

    /// For each node, whether every path to `goal` passes it. If there is no such path, it is true of all.
    pub fn of_node(&self, goal: usize) -> Vec<bool> {
        let mut dominates = vec![self.parent[goal].is_none(); self.parent.len()];
        let above = |&node: &usize| self.parent[node].filter(|&parent| parent != node);
        std::iter::successors(Some(goal), above).for_each(|node| dominates[node] = true);
        dominates
    }

    /// The last node that dominates all those of `nodes` that are in the tree.
    pub fn common(&self, nodes: impl Iterator<Item = usize>) -> Option<usize> {
        nodes.filter(|&node| self.parent[node].is_some()).reduce(|mut one, mut other| {
            while one != other {
                let later = if self.rank[one] > self.rank[other] { &mut one } else { &mut other };
                *later = self.parent[*later].unwrap_or(self.order[0]);
            }
            one
        })
    }
}
