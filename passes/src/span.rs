//! The code that an edit reaches across.

use std::iter::successors;

use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Rule, Start};

use crate::search::Region;

/// The instructions of `block` between two others. None stands for the block's own start, or end.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub block: BlockId,
    after: Option<InstId>,
    before: Option<InstId>,
}

impl Stretch {
    pub fn whole(block: BlockId) -> Self {
        Self { block, after: None, before: None }
    }

    pub fn insts(self, body: &Body) -> impl Iterator<Item = InstId> {
        let first = self.after.map_or(body.first(self.block), |inst| body.next(inst));
        successors(first, |&inst| body.next(inst)).take_while(move |&inst| Some(inst) != self.before)
    }

    pub fn rest_of_block(self, body: &Body) -> impl Iterator<Item = InstId> {
        successors(self.before, |&inst| body.next(inst))
    }
}

pub struct Span {
    /// The first is beside the edited access.
    pub stretches: Vec<Stretch>,
    /// The accesses at which its paths end.
    pub ends: Vec<InstId>,
    /// The edges at which they end instead, as they get a load.
    pub introduced: Vec<(BlockId, BlockId)>,
}

impl Span {
    pub fn of<R: Rule>(_: &R, start: Start, region: &Region<R::Need>) -> Self {
        let stretch = |block, near, far| match R::BACKWARDS {
            true => Stretch { block, after: far, before: near },
            false => Stretch { block, after: near, before: far },
        };
        let beside = if let Start::Beside(_, inst) = start { Some(inst) } else { None };
        let rest = region.blocks.iter().map(|&(block, visit)| stretch(block, None, visit.settled_by));
        Self {
            stretches: [stretch(start.block(), beside, region.start_settled_by)].into_iter().chain(rest).collect(),
            ends: region.settlers().collect(),
            introduced: region.settling_edges.iter().map(|&(to, from)| (from, to)).collect(),
        }
    }

    pub fn insts(&self, body: &Body) -> impl Iterator<Item = InstId> {
        self.stretches.iter().flat_map(|stretch| stretch.insts(body))
    }

    /// The blocks whose start it reaches across.
    pub fn entered_blocks(&self) -> impl Iterator<Item = BlockId> {
        self.stretches.iter().filter(|stretch| stretch.after.is_none()).map(|stretch| stretch.block)
    }
}
