//! A function's code: blocks of instructions.

use std::ops::{Index, IndexMut};

use cranelift_entity::{Keys, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::{BlockId, Inst, InstId, Name, Value, Variable};

/// Most blocks have few neighbours, which then need no allocation.
pub type BlockList = smallvec::SmallVec<[BlockId; 4]>;

#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Each with its block, and its place in that.
    insts: PrimaryMap<InstId, (Inst, BlockId, u32)>,
    blocks: PrimaryMap<BlockId, Block>,
    /// What the source calls the object that an `alloca` makes, that a parameter points to, or that a call returns
    /// straight into a pointer variable. Only debug information tells.
    pub variables: FxHashMap<Value, Variable>,
}

#[derive(Clone, Debug)]
struct Block {
    name: Name,
    insts: Vec<InstId>,
    successors: BlockList,
}

impl Body {
    pub const ENTRY: BlockId = BlockId(0);

    pub fn blocks(&self) -> Keys<BlockId> {
        self.blocks.keys()
    }

    pub fn insts(&self) -> Keys<InstId> {
        self.insts.keys()
    }

    pub fn inst_count(&self) -> usize {
        self.insts.len()
    }

    /// The instructions of a block in order, from its phis to its terminator.
    pub fn insts_of(&self, block: BlockId) -> impl DoubleEndedIterator<Item = InstId> + ExactSizeIterator {
        self.blocks[block].insts.iter().copied()
    }

    /// The targets of the block's terminator, in its order and with its repeats.
    pub fn successors(&self, block: BlockId) -> &[BlockId] {
        &self.blocks[block].successors
    }

    pub fn block_name(&self, block: BlockId) -> &Name {
        &self.blocks[block].name
    }

    pub fn block_of(&self, inst: InstId) -> BlockId {
        self.insts[inst].1
    }

    pub fn first(&self, block: BlockId) -> InstId {
        self.blocks[block].insts[0]
    }

    pub fn terminator(&self, block: BlockId) -> InstId {
        *self.blocks[block].insts.last().expect("a block has a terminator")
    }

    /// The next instruction of the same block.
    pub fn next(&self, inst: InstId) -> Option<InstId> {
        let (_, block, place) = self.insts[inst];
        self.blocks[block].insts.get(place as usize + 1).copied()
    }

    pub fn previous(&self, inst: InstId) -> Option<InstId> {
        let (_, block, place) = self.insts[inst];
        Some(self.blocks[block].insts[place.checked_sub(1)? as usize])
    }

    /// For each instruction, those that use its result, once for each use.
    pub fn users(&self) -> SecondaryMap<InstId, Vec<InstId>> {
        let mut users = SecondaryMap::<InstId, Vec<InstId>>::new();
        for user in self.insts() {
            self[user].op.for_each_operand(|operand| {
                if let Value::Inst(used) = operand {
                    users[used].push(user);
                }
            });
        }
        users
    }

    pub fn add_block(&mut self, name: Name, successors: BlockList) -> BlockId {
        self.blocks.push(Block { name, insts: Vec::new(), successors })
    }

    pub fn successors_mut(&mut self, block: BlockId) -> &mut [BlockId] {
        &mut self.blocks[block].successors
    }

    pub fn append(&mut self, block: BlockId, inst: Inst) -> InstId {
        let id = self.insts.push((inst, block, self.blocks[block].insts.len() as u32));
        self.blocks[block].insts.push(id);
        id
    }
}

impl Index<InstId> for Body {
    type Output = Inst;

    fn index(&self, inst: InstId) -> &Inst {
        &self.insts[inst].0
    }
}

impl IndexMut<InstId> for Body {
    fn index_mut(&mut self, inst: InstId) -> &mut Inst {
        &mut self.insts[inst].0
    }
}
