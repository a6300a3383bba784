//! The loops of a function, and how they nest. This only steers the passes, so irreducible loops need not be exact.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::facts::{Cfg, Facts, Location};
use seqopt_kernel::ir::{BlockId, InstId, Value};
use seqopt_kernel::rules::{Fuel, Obstacle, synchronises};

/// A loop with more levels of loops inside it than this is left alone.
const MAX_DEPTH: usize = 4;

/// So is one with more blocks: its turns are too long for a register to tell.
const MAX_BLOCKS: usize = 64;

pub struct Loop {
    pub header: BlockId,
    /// In reverse postorder.
    pub blocks: Vec<BlockId>,
    members: FxHashSet<BlockId>,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.members.contains(&block)
    }

    pub fn holds(&self, facts: &Facts, inst: InstId) -> bool {
        facts.body().block_of(inst).is_some_and(|block| self.contains(block))
    }

    /// Whether some way round the loop, from `start` back to it, passes none of the blocks that `avoided` names.
    pub fn can_return_without(
        &self,
        facts: &Facts,
        start: BlockId,
        avoided: impl Fn(BlockId) -> bool,
        fuel: &Fuel,
    ) -> Result<bool, Obstacle> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(block) = pending.pop() {
            fuel.burn(1)?;
            let next = facts.body().successors(block).iter().filter(|_| !avoided(block));
            pending.extend(next.filter(|&&next| self.contains(next) && seen.insert(next)));
        }
        Ok(seen.contains(&start))
    }

    pub fn insts(&self, facts: &Facts) -> impl Iterator<Item = InstId> {
        self.blocks.iter().flat_map(|&block| facts.body().insts_of(block))
    }

    pub fn is_invariant(&self, facts: &Facts, location: &Location) -> bool {
        !location.address.root.values().any(|value| matches!(value, Value::Inst(inst) if self.holds(facts, inst)))
    }
}

/// Whether `inst` synchronises, and yet an access may move across it. Elsewhere LLVM's passes have had their chance.
pub fn is_crossable(facts: &Facts, inst: InstId) -> bool {
    synchronises(facts, inst) && !facts.behaviour(inst).events.hands_off
}

pub struct Loops {
    /// The header of the nearest loop around each block; for a header, of the loop around its own.
    enclosing: SecondaryMap<BlockId, Option<BlockId>>,
    is_header: SecondaryMap<BlockId, bool>,
}

/// Whether `block` comes before the loop that `header` starts, given that it leads into that loop.
pub fn precedes(cfg: &Cfg, block: BlockId, header: BlockId) -> bool {
    let places = cfg.place(block).zip(cfg.place(header));
    places.is_none_or(|(block, header)| block.order < header.order || block.component != header.component)
}

impl Loops {
    /// Collapses loops into their headers, from the inside out.
    pub fn new(cfg: &Cfg) -> Self {
        let mut loops = Self { enclosing: SecondaryMap::new(), is_header: SecondaryMap::new() };
        let mut collapsed: SecondaryMap<BlockId, Option<BlockId>> = SecondaryMap::new();
        for &header in cfg.reverse_postorder().iter().rev() {
            let inside = |block: &&BlockId| !precedes(cfg, **block, header);
            let mut pending: Vec<BlockId> = cfg.predecessors(header).iter().filter(inside).copied().collect();
            loops.is_header[header] = !pending.is_empty();
            while let Some(mut block) = pending.pop() {
                while let Some(outer) = collapsed[block] {
                    collapsed[block] = Some(header);
                    block = outer;
                }
                if block != header {
                    collapsed[block] = Some(header);
                    loops.enclosing[block] = Some(header);
                    pending.extend(cfg.predecessors(block).iter().filter(inside));
                }
            }
        }
        loops
    }

    /// The loops that are entered only at their header, and hold an instruction that synchronises. Inner ones come first.
    pub fn synchronising(&self, facts: &Facts, fuel: &Fuel) -> Result<Vec<Loop>, Obstacle> {
        let (cfg, mut loops) = (facts.cfg(), FxHashMap::<BlockId, (Vec<BlockId>, bool)>::default());
        for &block in cfg.reverse_postorder().iter().filter(|&&block| self.around(block).next().is_some()) {
            let synchronises = facts.body().insts_of(block).any(|inst| is_crossable(facts, inst));
            for header in self.around(block).take(MAX_DEPTH) {
                fuel.burn(1)?;
                let (blocks, any) = loops.entry(header).or_default();
                blocks.push(block);
                *any |= synchronises;
            }
        }
        let wanted = cfg
            .reverse_postorder()
            .iter()
            .rev()
            .filter_map(|header| loops.remove(header).filter(|it| it.1 && it.0.len() <= MAX_BLOCKS));
        let natural = |(blocks, _): (Vec<BlockId>, bool)| {
            let found = Loop { header: blocks[0], members: blocks.iter().copied().collect(), blocks };
            let mut entries = found.blocks[1..].iter().flat_map(|&block| cfg.predecessors(block));
            entries.all(|&from| found.contains(from)).then_some(found)
        };
        Ok(wanted.filter_map(natural).collect())
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        self.is_header[block]
    }

    /// The loop that `header` starts, of whatever size.
    pub fn at(&self, facts: &Facts, header: BlockId, fuel: &Fuel) -> Result<Loop, Obstacle> {
        let (cfg, mut members, mut pending) = (facts.cfg(), FxHashSet::from_iter([header]), vec![header]);
        while let Some(block) = pending.pop() {
            fuel.burn(1)?;
            pending
                .extend(cfg.predecessors(block).iter().filter(|&&it| !precedes(cfg, it, header) && members.insert(it)));
        }
        let mut blocks = Vec::from_iter(members.iter().copied());
        blocks.sort_unstable_by_key(|&block| (cfg.place(block).map(|place| place.order), block));
        Ok(Loop { header, blocks, members })
    }

    /// The headers of the loops that hold `block`, from the innermost outwards.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let innermost = if self.is_header[block] { Some(block) } else { self.enclosing[block] };
        std::iter::successors(innermost, |&header| self.enclosing[header])
    }
}
