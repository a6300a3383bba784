//! Finds the weakest invariant under which a rule holds, by walking until every path is settled.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use seqopt_kernel::ir::{BlockId, InstId};
use seqopt_kernel::rules::{Fuel, Obstacle, Rule, Start, Step, neighbours, walk};

pub struct Region<Need> {
    /// The instruction that settles the walk in its first block, if one does.
    pub start_settled_by: Option<InstId>,
    /// By rising index.
    pub blocks: Vec<(BlockId, Visit<Need>)>,
    /// The edges that settle a path themselves, in the direction of the walk.
    pub settling_edges: Vec<(BlockId, BlockId)>,
}

#[derive(Clone, Copy)]
pub struct Visit<Need> {
    pub need: Need,
    pub settled_by: Option<InstId>,
}

impl<Need> Region<Need> {
    pub fn block_list(&self) -> Vec<BlockId> {
        self.blocks.iter().map(|&(block, _)| block).collect()
    }

    /// The instructions that settle a path.
    pub fn settlers(&self) -> impl Iterator<Item = InstId> {
        self.start_settled_by.into_iter().chain(self.blocks.iter().filter_map(|(_, visit)| visit.settled_by))
    }
}

/// Breadth first, so that a failing search meets a near obstacle early. A block is walked again only if its need grows.
pub fn search<R: Rule>(rule: &R, start: Start, fuel: &Fuel) -> Result<Region<R::Need>, Obstacle> {
    let mut region = Region { start_settled_by: None, blocks: Vec::new(), settling_edges: Vec::new() };
    let mut visits: FxHashMap<BlockId, Visit<R::Need>> = FxHashMap::default();
    let mut pending = VecDeque::new();
    let (mut from, mut visited) = (start, None);
    loop {
        let need = visited.map_or(R::Need::default(), |block| visits[&block].need);
        let end = walk(rule, from, need, fuel)?.end;
        match visited {
            Some(block) => drop(visits.insert(block, Visit { need, settled_by: end.ok() })),
            None => region.start_settled_by = end.ok(),
        }
        if let Err(need) = end {
            for next in neighbours(rule, from.block()) {
                match rule.cross(from.block(), next, need)? {
                    Step::Settled => region.settling_edges.push((from.block(), next)),
                    Step::Onwards(need) if visits.get(&next).is_none_or(|visit| visit.need < need) => {
                        visits.insert(next, Visit { need, settled_by: None });
                        pending.push_back(next);
                    }
                    Step::Onwards(_) => {}
                }
            }
        }
        let Some(next) = pending.pop_front() else { break };
        (from, visited) = (Start::Block(next), Some(next));
    }
    region.blocks = visits.into_iter().collect();
    region.blocks.sort_unstable_by_key(|&(block, _)| block);
    region.settling_edges.sort_unstable();
    region.settling_edges.dedup();
    Ok(region)
}
