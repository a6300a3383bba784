//! The IR's control flow.
#![allow(unsafe_code)] // Each block calls LLVM's C API on handles of a live module.

use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::raw;

use super::Event;
use crate::graph::Direction::{Backward, Forward};
use crate::graph::Graph;

/// The code generator may drop a branch that a constant decides, or keep it.
pub struct Flow {
    /// Every edge. What holds on all of its paths holds of the machine code's too.
    pub whole: Graph,
    /// Without the edges that constants rule out.
    pub feasible: Graph,
    /// Those of `whole`.
    components: Vec<Option<usize>>,
}

impl Flow {
    pub fn is_in_cycle(&self, mark: usize) -> bool {
        self.whole.next(mark, Forward).iter().any(|&next| self.share_cycle(mark, next))
    }

    /// Whether each of two different marks leads to the other.
    pub fn share_cycle(&self, one: usize, other: usize) -> bool {
        self.components[one].is_some() && self.components[one] == self.components[other]
    }
}

/// `starts` has each block's first mark.
pub fn build(events: &[Event], starts: &FxHashMap<LLVMBasicBlockRef, usize>) -> Flow {
    /// Ruling an edge out may make a phi constant, and so decide another branch.
    const MOST_ROUNDS: usize = 8;
    let (entry, exit) = (events.len(), events.len() + 1);
    let is_last = |&mark: &usize| events.get(mark + 1).is_none_or(|next| next.block != events[mark].block);
    let ends: FxHashMap<_, _> = (0..events.len()).filter(is_last).map(|mark| (events[mark].block, mark)).collect();
    let graph = |choices: &FxHashMap<usize, u32>| {
        let mut edges = vec![(entry, 0)];
        for (mark, event) in events.iter().enumerate() {
            if !is_last(&mark) {
                edges.push((mark, mark + 1));
            } else if unsafe { LLVMGetInstructionOpcode(event.instruction) } == LLVMRet {
                edges.push((mark, exit));
            } else {
                let targets = (0..).zip(raw::targets(event.instruction));
                let taken = targets.filter(|(index, _)| choices.get(&mark).is_none_or(|choice| choice == index));
                edges.extend(taken.map(|(_, target)| (mark, starts[&target])));
            }
        }
        Graph::new(exit + 1, entry, exit, edges)
    };
    let mut choices = FxHashMap::default();
    let whole = graph(&choices);
    let mut feasible = whole.clone();
    for _ in 0..MOST_ROUNDS {
        let can_pass = |from, to| feasible.next(starts[&to], Backward).contains(&ends[&starts[&from]]);
        let (folder, known) = (Folder { can_pass: &can_pass }, choices.len());
        choices.extend(ends.values().filter_map(|&end| Some((end, folder.choice(events[end].instruction)?))));
        if choices.len() == known {
            break;
        }
        feasible = graph(&choices);
    }
    Flow { components: whole.components(), whole, feasible }
}

pub fn find_roaming_rmws(events: &mut [Event], flow: &Flow) {
    let in_cycles = events.iter().enumerate().filter(|&(mark, _)| flow.is_in_cycle(mark));
    let marks: FxHashMap<_, _> = in_cycles.map(|(mark, event)| (event.instruction, mark)).collect();
    for (mark, rmw) in events.iter_mut().enumerate().filter(|(_, event)| event.is_rmw()) {
        let base = rmw.address.and_then(|address| marks.get(&address.base));
        rmw.roams = base.is_some_and(|&base| flow.share_cycle(mark, base));
    }
}

struct Folder<'a> {
    /// Whether control may go from one block to the other.
    can_pass: &'a dyn Fn(LLVMBasicBlockRef, LLVMBasicBlockRef) -> bool,
}

impl Folder<'_> {
    /// Which target a branch on a constant takes.
    fn choice(&self, terminator: LLVMValueRef) -> Option<u32> {
        /// How many instructions deep a condition is folded.
        const DEPTH: u32 = 6;
        unsafe {
            match LLVMGetInstructionOpcode(terminator) {
                LLVMBr if LLVMIsConditional(terminator) != 0 => {
                    Some(u32::from(LLVMIsNull(self.fold(LLVMGetCondition(terminator), DEPTH)?) != 0))
                }
                LLVMSwitch => {
                    let value = self.fold(raw::operand(terminator, 0), DEPTH)?;
                    let mut cases = 1..LLVMGetNumSuccessors(terminator);
                    Some(cases.find(|&case| LLVMGetSwitchCaseValue(terminator, case) == value).unwrap_or(0))
                }
                _ => None,
            }
        }
    }

    /// The integer that `value` must be. Given constants, LLVM's builder makes a constant and no instruction.
    fn fold(&self, value: LLVMValueRef, depth: u32) -> Option<LLVMValueRef> {
        unsafe {
            if LLVMIsAInstruction(value).is_null() || depth == 0 {
                return raw::non_null(LLVMIsAConstantInt(value));
            }
            let operand = |index| self.fold(raw::operand(value, index), depth - 1);
            let opcode = LLVMGetInstructionOpcode(value);
            let (left, right) = match opcode {
                LLVMPHI => return self.fold_phi(value, depth - 1),
                LLVMTrunc | LLVMZExt | LLVMSExt => (operand(0)?, None),
                LLVMICmp | LLVMAdd | LLVMSub | LLVMMul | LLVMAnd | LLVMOr | LLVMXor | LLVMShl | LLVMLShr | LLVMAShr => {
                    (operand(0)?, Some(operand(1)?))
                }
                _ => return None,
            };
            let builder = LLVMCreateBuilderInContext(LLVMGetTypeContext(LLVMTypeOf(value)));
            let result = match right {
                None => LLVMBuildCast(builder, opcode, left, LLVMTypeOf(value), c"".as_ptr()),
                Some(right) if opcode == LLVMICmp => {
                    LLVMBuildICmp(builder, LLVMGetICmpPredicate(value), left, right, c"".as_ptr())
                }
                Some(right) => LLVMBuildBinOp(builder, opcode, left, right, c"".as_ptr()),
            };
            LLVMDisposeBuilder(builder);
            raw::non_null(LLVMIsAConstantInt(result))
        }
    }

    fn fold_phi(&self, phi: LLVMValueRef, depth: u32) -> Option<LLVMValueRef> {
        unsafe {
            let is_taken =
                |&index: &u32| (self.can_pass)(LLVMGetIncomingBlock(phi, index), LLVMGetInstructionParent(phi));
            let mut values =
                (0..LLVMCountIncoming(phi)).filter(is_taken).map(|it| self.fold(LLVMGetIncomingValue(phi, it), depth));
            let first = values.next()??;
            values.all(|value| value == Some(first)).then_some(first)
        }
    }
}
