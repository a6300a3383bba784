//! The IR's control flow, without the branches that constants rule out. The code generator drops those too.
#![allow(unsafe_code)] // Each block calls LLVM's C API on handles of a live module.

use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::FxHashMap;
use seqopt_llvm::raw;

use super::Event;
use crate::graph::Direction::Forward;
use crate::graph::Graph;

/// `starts` has each block's first mark.
pub fn build(events: &[Event], starts: &FxHashMap<LLVMBasicBlockRef, usize>) -> Graph {
    let (entry, exit) = (events.len(), events.len() + 1);
    let mut edges = vec![(entry, 0)];
    for (mark, event) in events.iter().enumerate() {
        if events.get(mark + 1).is_some_and(|next| next.block == event.block) {
            edges.push((mark, mark + 1));
        } else if unsafe { LLVMGetInstructionOpcode(event.instruction) } == LLVMRet {
            edges.push((mark, exit));
        } else {
            let taken = constant_choice(event.instruction);
            let targets =
                (0..).zip(raw::targets(event.instruction)).filter(|(index, _)| taken.is_none_or(|it| it == *index));
            edges.extend(targets.map(|(_, target)| (mark, starts[&target])));
        }
    }
    Graph::new(exit + 1, entry, exit, edges)
}

pub fn find_roaming_rmws(events: &mut [Event], flow: &Graph) {
    for mark in 0..events.len() {
        let Some(address) = events[mark].address.filter(|_| events[mark].is_rmw()) else { continue };
        let computes = |it: usize| events.get(it).is_some_and(|event| event.instruction == address.base);
        let is_computed = !unsafe { LLVMIsAInstruction(address.base) }.is_null();
        events[mark].roams = is_computed && flow.path(mark, Forward, |_| true, computes).is_some();
    }
}

/// Which target a branch on a constant takes.
fn constant_choice(terminator: LLVMValueRef) -> Option<u32> {
    /// How many instructions deep a condition is folded.
    const DEPTH: u32 = 6;
    unsafe {
        match LLVMGetInstructionOpcode(terminator) {
            LLVMBr if LLVMIsConditional(terminator) != 0 => {
                Some(u32::from(LLVMIsNull(fold(LLVMGetCondition(terminator), DEPTH)?) != 0))
            }
            LLVMSwitch => {
                let value = fold(raw::operand(terminator, 0), DEPTH)?;
                let mut cases = 1..LLVMGetNumSuccessors(terminator);
                Some(cases.find(|&case| LLVMGetSwitchCaseValue(terminator, case) == value).unwrap_or(0))
            }
            _ => None,
        }
    }
}

/// The integer that `value` must be. Given constants, LLVM's builder makes a constant and no instruction.
fn fold(value: LLVMValueRef, depth: u32) -> Option<LLVMValueRef> {
    unsafe {
        if LLVMIsAInstruction(value).is_null() || depth == 0 {
            return raw::non_null(LLVMIsAConstantInt(value));
        }
        let operand = |index| fold(raw::operand(value, index), depth - 1);
        let opcode = LLVMGetInstructionOpcode(value);
        let (left, right) = match opcode {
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
