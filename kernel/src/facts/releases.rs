//! Which functions of a module release by a plain instruction of x86-64, which a streaming store can pass.

use cranelift_entity::EntitySet;

use crate::ir::*;

/// The template of the `asm` that orders streaming stores.
pub const STORE_FENCE: &str = "sfence";

pub(crate) struct Releases {
    /// The functions that release, and have no barrier for streaming stores.
    pub unfenced: EntitySet<FunctionId>,
    /// Some function releases, and none has such a barrier. So the author has not thought of streaming stores.
    pub is_unguarded: bool,
}

impl Releases {
    pub fn of(module: &Module) -> Self {
        let (mut unfenced, mut has_barrier) = (EntitySet::new(), false);
        for (id, function) in module.functions.iter() {
            let ops = || function.body.iter().flat_map(|body| body.insts().map(move |inst| &body[inst].op));
            if ops().any(|op| is_store_fence(module, op)) {
                has_barrier = true;
            } else if ops().any(is_unlocked_release) {
                unfenced.insert(id);
            }
        }
        Self { is_unguarded: !has_barrier && unfenced.iter().next().is_some(), unfenced }
    }
}

/// RMWs are locked, and so is a seq_cst fence.
pub(crate) fn is_unlocked_release(op: &Op) -> bool {
    match op {
        Op::Fence { ordering, single_thread } => {
            ordering.releases() && (*ordering != Ordering::SeqCst || *single_thread)
        }
        Op::Store { access, .. } => access.ordering.releases(),
        _ => false,
    }
}

/// Whether `op` is an `sfence` or an `mfence`.
pub(crate) fn is_store_fence(module: &Module, op: &Op) -> bool {
    let Op::Call(call) = op else { return false };
    match &call.callee {
        Callee::Asm { template, side_effects: true, .. } => [STORE_FENCE, "mfence"].contains(&template.trim()),
        Callee::Direct(id) => ["llvm.x86.sse.sfence", "llvm.x86.sse2.mfence"].contains(&&*module.functions[*id].name),
        _ => false,
    }
}
