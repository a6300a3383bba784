//! The loops of a function, and how they nest. This only steers LICM, so irreducible loops need not be exact.

use cranelift_entity::SecondaryMap;
use seqopt_kernel::facts::Cfg;
use seqopt_kernel::ir::BlockId;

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

    /// The headers of the loops that hold `block`, from the innermost outwards.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let innermost = if self.is_header[block] { Some(block) } else { self.enclosing[block] };
        std::iter::successors(innermost, |&header| self.enclosing[header])
    }
}
