//! A function's loops, and the values that it depends on.

use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_llvm::raw;

use super::EdgeKind;

pub struct Flow {
    /// Every cycle has one of these, even where loops do not nest.
    back_edges: FxHashSet<(LLVMBasicBlockRef, LLVMBasicBlockRef)>,
    /// For each, the values from before the loop that are still to be used.
    headers: FxHashMap<LLVMBasicBlockRef, Vec<LLVMValueRef>>,
    /// What an access, a call or a branch uses, be it by way of arithmetic. A count of spins that feeds only itself is
    /// not among them, so it does not make one turn differ from the next.
    needed: FxHashSet<LLVMValueRef>,
}

fn successors(block: LLVMBasicBlockRef) -> impl Iterator<Item = LLVMBasicBlockRef> {
    raw::targets(unsafe { LLVMGetBasicBlockTerminator(block) })
}

impl Flow {
    pub fn of(function: LLVMValueRef) -> Self {
        let mut back_edges = FxHashSet::default();
        let mut seen: FxHashSet<_> = raw::blocks(function).take(1).collect();
        let mut on_path = seen.clone();
        let mut path: Vec<_> = seen.iter().map(|&entry| (entry, successors(entry))).collect();
        while let Some((block, onward)) = path.last_mut() {
            match onward.next() {
                Some(next) if on_path.contains(&next) => _ = back_edges.insert((*block, next)),
                Some(next) if seen.insert(next) => {
                    on_path.insert(next);
                    path.push((next, successors(next)));
                }
                Some(_) => {}
                None => {
                    on_path.remove(block);
                    path.pop();
                }
            }
        }

        let only_computes = |&inst: &LLVMValueRef| {
            matches!(
                unsafe { LLVMGetInstructionOpcode(inst) },
                LLVMPHI | LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMAnd | LLVMZExt | LLVMSExt | LLVMTrunc
            )
        };
        let instructions = raw::blocks(function).flat_map(raw::instructions);
        let mut open: Vec<_> = instructions.filter(|inst| !only_computes(inst)).collect();
        let mut needed: FxHashSet<_> = open.iter().copied().collect();
        while let Some(user) = open.pop() {
            let used = raw::operands(user).filter(|&operand| !unsafe { LLVMIsAInstruction(operand) }.is_null());
            open.extend(used.filter(|&operand| needed.insert(operand)));
        }
        let mut flow =
            Self { headers: back_edges.iter().map(|&(_, header)| (header, Vec::new())).collect(), back_edges, needed };
        if !flow.headers.is_empty() {
            flow.find_live_values(function);
        }
        flow
    }

    /// Walks back from each use of a value to its definition.
    fn find_live_values(&mut self, function: LLVMValueRef) {
        let mut predecessors: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for block in raw::blocks(function) {
            successors(block).for_each(|next| predecessors.entry(next).or_default().push(block));
        }
        let entry = unsafe { LLVMGetEntryBasicBlock(function) };
        let defined = raw::blocks(function).flat_map(|block| raw::instructions(block).map(move |inst| (inst, block)));
        for (value, home) in raw::parameters(function).map(|parameter| (parameter, entry)).chain(defined) {
            let (mut open, mut seen) = (Vec::new(), FxHashSet::default());
            for user in raw::users(value) {
                match raw::non_null(unsafe { LLVMIsAPHINode(user) }) {
                    Some(phi) => open.extend(raw::incoming(phi).filter(|it| it.1 == value).map(|it| it.0)),
                    None => open.push(unsafe { LLVMGetInstructionParent(user) }),
                }
            }
            while let Some(block) = open.pop() {
                if block != home && seen.insert(block) {
                    self.headers.get_mut(&block).into_iter().for_each(|live| live.push(value));
                    open.extend(predecessors.get(&block).into_iter().flatten());
                }
            }
        }
    }

    pub fn live_at(&self, header: LLVMBasicBlockRef) -> Vec<LLVMValueRef> {
        self.headers.get(&header).cloned().unwrap_or_default()
    }

    pub fn kind(&self, from: LLVMBasicBlockRef, to: LLVMBasicBlockRef) -> EdgeKind {
        match (self.back_edges.contains(&(from, to)), self.headers.contains_key(&to)) {
            (true, _) => EdgeKind::TurnsBack,
            (false, true) => EdgeKind::EntersLoop,
            (false, false) => EdgeKind::Forward,
        }
    }

    pub fn needs(&self, inst: LLVMValueRef) -> bool {
        self.needed.contains(&inst)
    }
}
