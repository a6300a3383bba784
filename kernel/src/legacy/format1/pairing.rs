//! Where a format 1 certificate must have a compiler barrier. Today's rule sees more.

use rustc_hash::FxHashSet;

use crate::ir::*;
use crate::rules::lowering::{callee, is_compiler_barrier};

/// The atomic writes that may have a plain load on each side, and the RMWs that may have a plain store on each side.
pub fn exposed(module: &Module, function: &Function, body: &Body) -> FxHashSet<InstId> {
    let mut exposed = FxHashSet::default();
    if module.attributes[function.attributes.function].has(Attribute::OptNone) {
        return exposed;
    }
    for used in [Use::Read, Use::Write] {
        let mut places = body.insts().filter_map(|inst| plain_place(module, body, inst, used));
        if places.next().is_none_or(|first| places.all(|other| other == first)) {
            continue;
        }
        for block in body.blocks() {
            let (mut after_access, mut pending) = (block != Body::ENTRY, Vec::new());
            for inst in body.insts_of(block) {
                let must_hold_back = match &body[inst].op {
                    Op::Store { access, .. } => used == Use::Read && access.ordering != Ordering::NotAtomic,
                    op => matches!(op, Op::Rmw { .. } | Op::CmpXchg { .. }),
                };
                let candidate = (must_hold_back && after_access).then_some(inst);
                if is_compiler_barrier(&body[inst].op) {
                    after_access = false;
                    pending.clear();
                } else if plain_place(module, body, inst, used).is_some() {
                    after_access = true;
                    exposed.extend(pending.drain(..));
                }
                pending.extend(candidate);
            }
            exposed.extend(pending.into_iter().filter(|_| !body.successors(block).is_empty()));
        }
    }
    exposed
}

/// If `inst` may become a plain machine access of this kind, a value that tells its address from others.
fn plain_place(module: &Module, body: &Body, inst: InstId, used: Use) -> Option<Value> {
    use RmwOp::*;
    let is_plain =
        |access: &Access| !access.volatile && matches!(access.ordering, Ordering::NotAtomic | Ordering::Unordered);
    let is_wide = |access: &Access| access.ordering != Ordering::NotAtomic && module.types[access.ty].size > Some(8);
    match (&body[inst].op, used) {
        (Op::Load { access }, Use::Read) | (Op::Store { access, .. }, Use::Write) if is_plain(access) => {
            Some(access.pointer)
        }
        // These may become a compare-and-swap loop, which starts with a plain load.
        (Op::Rmw { access, operation: Nand | Max | Min | UMax | UMin | Other, .. }, Use::Read) => Some(access.pointer),
        (Op::Rmw { access, .. } | Op::Store { access, .. }, Use::Read) if is_wide(access) => Some(access.pointer),
        (Op::Call(call), _) => {
            let name = callee(module, call).map_or("", |callee| &callee.name);
            let by_value = |&parameter| module.attributes[parameter].has(Attribute::ByValue);
            let expands =
                ["llvm.mem", "llvm.masked.", "memcmp", "mempcpy", "bcmp"].iter().any(|start| name.starts_with(start));
            (expands || call.attributes.parameters.iter().any(by_value)).then_some(Value::Inst(inst))
        }
        _ => None,
    }
}
