//! What the interpreter works out from the code beforehand: loops, lifetimes of registers, and values worth trying.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_ir::*;

use crate::memory::word::Word;

/// A `freeze` with at most this many undef bits takes every value.
const MAX_FROZEN_BITS: u32 = 4;

#[derive(Default)]
pub struct Facts(FxHashMap<FunctionId, FunctionFacts>);

impl Facts {
    pub(super) fn of(&mut self, module: &Module, function: FunctionId) -> &FunctionFacts {
        let body = module.functions[function].body.as_ref();
        self.0.entry(function).or_insert_with(|| body.map(FunctionFacts::new).unwrap_or_default())
    }
}

#[derive(Default)]
pub(super) struct FunctionFacts {
    /// The last use of each result whose uses all follow it in its own block.
    last_use: FxHashMap<InstId, InstId>,
    used_elsewhere: FxHashSet<InstId>,
    back_edges: FxHashSet<(BlockId, BlockId)>,
    /// The blocks of each loop, by its header.
    loops: FxHashMap<BlockId, FxHashSet<BlockId>>,
}

impl FunctionFacts {
    fn new(body: &Body) -> Self {
        let mut facts = Self { back_edges: back_edges(body), ..Self::default() };
        for user in body.insts() {
            body[user].op.for_each_operand(|operand| match operand {
                Value::Inst(used) if used < user && body.block_of(used) == body.block_of(user) => {
                    facts.last_use.insert(used, user);
                    if matches!(body[user].op, Op::Phi(_)) {
                        facts.used_elsewhere.insert(used);
                    }
                }
                Value::Inst(used) => _ = facts.used_elsewhere.insert(used),
                Value::Argument(_) | Value::Constant(_) => {}
            });
        }
        let mut predecessors: SecondaryMap<BlockId, Vec<BlockId>> = SecondaryMap::new();
        for block in body.blocks() {
            body.successors(block).iter().for_each(|&target| predecessors[target].push(block));
        }
        for &(latch, header) in &facts.back_edges {
            let members = facts.loops.entry(header).or_default();
            members.insert(header);
            let mut open = vec![latch];
            while let Some(block) = open.pop() {
                if members.insert(block) {
                    open.extend(&predecessors[block]);
                }
            }
        }
        facts
    }

    /// Whether a thread that stands before `at` may yet use `register`.
    pub fn may_use(&self, register: InstId, at: InstId) -> bool {
        self.used_elsewhere.contains(&register)
            || register < at && self.last_use.get(&register).is_some_and(|&last| at <= last)
    }

    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.back_edges.contains(&(from, to))
    }

    pub fn in_loop(&self, header: BlockId, block: BlockId) -> bool {
        self.loops.get(&header).is_some_and(|members| members.contains(&block))
    }
}

/// The edges that close a cycle in a depth-first walk. Every cycle has one, reducible or not.
fn back_edges(body: &Body) -> FxHashSet<(BlockId, BlockId)> {
    let mut edges = FxHashSet::default();
    let mut on_path = FxHashMap::from_iter([(Body::ENTRY, true)]);
    let mut path = vec![(Body::ENTRY, body.successors(Body::ENTRY).iter())];
    while let Some((block, targets)) = path.last_mut() {
        let block = *block;
        match targets.next().map(|&target| (target, on_path.get(&target).copied())) {
            Some((target, Some(true))) => _ = edges.insert((block, target)),
            Some((_, Some(false))) => {}
            Some((target, None)) => {
                on_path.insert(target, true);
                path.push((target, body.successors(target).iter()));
            }
            None => {
                on_path.insert(block, false);
                path.pop();
            }
        }
    }
    edges
}

/// The values to try for a `freeze` of `word`, and whether they are all that there are.
///
/// Where there are too many, they are 0, 1, and those next to a constant that the module compares something with.
pub(super) fn refinements(module: &Module, word: Word, width: u32) -> (Vec<Word>, bool) {
    let complete = word.undef.count_ones() <= MAX_FROZEN_BITS;
    let mut samples = BTreeSet::from([0, 1]);
    if complete {
        samples.extend(std::iter::successors(Some(word.undef), |&bits| Some(bits.checked_sub(1)? & word.undef)));
    } else {
        for (_, function, body) in module.definitions() {
            for inst in body.insts().filter(|&inst| matches!(body[inst].op, Op::Compare { .. } | Op::Switch { .. })) {
                body[inst].op.for_each_operand(|operand| {
                    let same_width = module.types[module.type_of(function, body, operand)].kind;
                    if let Some(bits) = module.unsigned(operand).filter(|_| same_width == TypeKind::Int { bits: width })
                    {
                        samples.extend([-1, 0, 1].map(|step| (bits as u64).wrapping_add_signed(step)));
                    }
                });
            }
        }
    }
    let distinct: BTreeSet<u64> = samples.into_iter().map(|sample| sample & word.undef).collect();
    (distinct.into_iter().map(|sample| word.freeze(sample)).collect(), complete)
}
