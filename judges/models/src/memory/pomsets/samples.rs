//! The values to try where a formula ranges over all values. One that falsifies it tends to be where a comparison flips.

use std::collections::BTreeSet;

use seqopt_judges_ir::{BinaryOp, Body, ConstantKind, Flags, Module, Op, TypeKind, Value};

use crate::memory::word::Word;

/// How many instructions a comparison is traced back through.
const MAX_DEPTH: u32 = 8;

/// The constants of the module, the ends of the ranges, what makes a comparison's sides equal, and the values next to those.
pub fn of(module: &Module) -> BTreeSet<u64> {
    let integers = module.constants.values().filter_map(|constant| match constant.kind {
        ConstantKind::Int(bits) => Some(bits as u64),
        _ => None,
    });
    let constants: BTreeSet<u64> = integers.chain([0]).collect();
    let mut found = constants.clone();
    for (_, _, body) in module.definitions() {
        let mut solver = Solver { module, body, found: &mut found };
        for inst in body.insts() {
            let Op::Compare { left, right, .. } = body[inst].op else { continue };
            for (side, other) in [(left, right), (right, left)] {
                match solver.constant(other, MAX_DEPTH) {
                    Some(goal) => solver.solve(side, goal, MAX_DEPTH),
                    None => constants.iter().for_each(|&goal| solver.solve(side, goal, MAX_DEPTH)),
                }
            }
        }
    }
    let landmarks = found.into_iter().chain([2, 1 << 31, 1 << 63, 0x5A3C_96E1_7B2D_48F6]);
    landmarks.flat_map(|bits| [-1, 0, 1].map(|step| bits.wrapping_add_signed(step))).collect()
}

struct Solver<'a> {
    module: &'a Module,
    body: &'a Body,
    found: &'a mut BTreeSet<u64>,
}

impl Solver<'_> {
    /// A litmus test computes even `-1`, so this folds.
    fn constant(&self, value: Value, depth: u32) -> Option<u64> {
        let Value::Inst(inst) = value else { return self.module.unsigned(value).map(|bits| bits as u64) };
        let (inst, depth) = (&self.body[inst], depth.checked_sub(1)?);
        let TypeKind::Int { bits: width @ ..=64 } = self.module.types[inst.ty].kind else { return None };
        let word = |value| self.constant(value, depth).map(|bits| Word::new(bits, width));
        match inst.op {
            Op::Binary { operation, left, right, .. } => {
                Some(word(left)?.binary(operation, word(right)?, Flags::new(), width)?.signed(width) as u64)
            }
            Op::Cast { value, .. } => self.constant(value, depth),
            _ => None,
        }
    }

    /// Finds what a read must give for `value` to be `goal`, or near it.
    fn solve(&mut self, value: Value, goal: u64, depth: u32) {
        let (Value::Inst(inst), Some(depth)) = (value, depth.checked_sub(1)) else { return };
        let inst = &self.body[inst];
        match inst.op {
            Op::Load { .. } | Op::Rmw { .. } | Op::ExtractValue { .. } => _ = self.found.insert(goal),
            Op::Binary { operation, left, right, .. } => {
                let TypeKind::Int { bits: width @ ..=64 } = self.module.types[inst.ty].kind else { return };
                let constant = |value| self.constant(value, depth).map(|bits| Word::new(bits, width));
                let goal = Word::new(goal, width);
                let undo = |from: Word, by| from.binary(inverse(operation)?, by, Flags::new(), width);
                let (unknown, solution) = match (constant(left), constant(right)) {
                    (Some(known), _) if operation == BinaryOp::Sub => {
                        (right, known.binary(operation, goal, Flags::new(), width))
                    }
                    (Some(known), _) => (right, undo(goal, known)),
                    (None, known) => (left, known.and_then(|known| undo(goal, known))),
                };
                self.solve(unknown, solution.unwrap_or(goal).signed(width) as u64, depth);
            }
            Op::Cast { value, .. } | Op::Freeze(value) => self.solve(value, goal, depth),
            // Halved, since a phi may have many operands, and may be one of its own.
            Op::Phi { .. } | Op::Select { .. } => {
                inst.op.for_each_operand(|operand| self.solve(operand, goal, depth / 2))
            }
            _ => {}
        }
    }
}

fn inverse(operation: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    Some(match operation {
        Add => Sub,
        Sub => Add,
        Mul => SDiv,
        UDiv | SDiv => Mul,
        Shl => AShr,
        LShr | AShr => Shl,
        Xor => Xor,
        And | Or | URem | SRem => return None,
    })
}
