//! What format 1 took on trust. Where the module shows that the trust was misplaced, the answer is today's.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use crate::facts::{Facts, Known, Origin, Premises, SMALLEST_ARENA, Today, direct, is_declared};
use crate::ir::*;

#[derive(Default)]
pub(crate) struct Trust {
    /// The constants that the module compares a pointer with, and the variables that they point into.
    compared: OnceLock<FxHashSet<ConstId>>,
}

impl Premises for Trust {
    /// It knew C11's mutexes too, and did not look at the result of POSIX's.
    fn classify(&self, module: &Module, function: &Function) -> Option<Known> {
        let posix = function.name.strip_prefix("pthread_mutex_");
        let Some(operation) = posix.or(function.name.strip_prefix("mtx_")).filter(|_| function.body.is_none()) else {
            return Today.classify(module, function);
        };
        let integer = module.types.iter().find(|(_, ty)| matches!(ty.kind, TypeKind::Int { .. }));
        let result_type = integer.filter(|_| posix.is_some()).map_or(function.result_type, |(id, _)| id);
        Today
            .classify(module, &Function { name: format!("pthread_mutex_{operation}"), result_type, ..function.clone() })
    }

    fn may_add_code(&self, notes: &Notes) -> bool {
        notes.added_code == AddedCode::Hook
    }

    fn may_be_preempted(&self, _: &Notes) -> bool {
        false
    }

    fn tag_for_callers(&self, in_callee: Option<TbaaTag>) -> Option<TbaaTag> {
        in_callee
    }

    fn may_retype(&self, _: &Facts, _: InstId) -> bool {
        false
    }

    fn allocates(&self, facts: &Facts, call: &Call) -> bool {
        facts.context.result_flags(call).contains(Attribute::NoAlias)
    }

    fn is_own_object(&self, parameter: &Attributes) -> bool {
        parameter.has(Attribute::NoAlias)
    }

    fn is_read_only(&self, _: &Facts, _: Origin, parameter: &Attributes) -> bool {
        parameter.flags.is_superset(Attribute::NoAlias | Attribute::ReadOnly)
    }

    fn may_stand_in(&self, facts: &Facts, pointer: Value) -> bool {
        facts.global(facts.origin(pointer)).is_some()
    }

    fn may_be_based_on_arguments(&self, _: Origin) -> bool {
        false
    }

    fn is_written_first(&self, _: &Attributes) -> bool {
        false
    }

    fn may_be_in(&self, facts: &Facts, variable: Origin, object: Origin, inst: InstId) -> bool {
        match object {
            Origin::Argument(index) if facts.parameter(index).has(Attribute::NoAlias) => {
                let compared = || self.compared.get_or_init(|| compared_constants(facts.module));
                !facts.is_private_at(object, inst) && matches!(variable, Origin::Global(it) if compared().contains(&it))
            }
            Origin::Heap(call) => facts.global(variable).is_some_and(|it| is_arena_of(facts, it, call)),
            _ => Today.may_be_in(facts, variable, object, inst),
        }
    }

    fn may_reach(&self, facts: &Facts, start: Origin, other: Origin) -> bool {
        let is_sizeless = || facts.global(start).is_some_and(|it| is_declared(it) && it.size == Some(0));
        (facts.is_marker(start) && (facts.is_placed(other) || facts.global(other).is_some_and(is_declared)))
            || (facts.is_placed(other) && is_sizeless())
    }

    fn looks_like_label(&self, declared: &Global) -> bool {
        let name = declared.name.trim_start_matches('\x01');
        name.starts_with("__start_") || name.starts_with("__stop_")
    }
}

fn compared_constants(module: &Module) -> FxHashSet<ConstId> {
    let ops = module.definitions().flat_map(|(.., body)| body.insts().map(|inst| &body[inst].op));
    let operands =
        ops.filter_map(|op| if let Op::Compare { left, right, .. } = *op { Some([left, right]) } else { None });
    let whole = |&part: &ConstId| match module.constants[part].kind {
        ConstantKind::Offset { base, .. } => Some(base),
        _ => None,
    };
    let constants = operands.flatten().filter_map(|it| if let Value::Constant(it) = it { Some(it) } else { None });
    constants.flat_map(|constant| std::iter::successors(Some(constant), whole)).collect()
}

/// Whether the allocator of `call` may be the program's own, and hand out parts of `arena`.
fn is_arena_of(facts: &Facts, arena: &Global, call: InstId) -> bool {
    let Op::Call(call) = &facts.body()[call].op else { return false };
    let Some(allocator) = direct(call).map(|id| &facts.module.functions[id]) else { return false };
    let is_replaceable = allocator.name.starts_with("_Znw") || allocator.name.starts_with("_Zna");
    !(1..SMALLEST_ARENA).contains(&arena.size.unwrap_or(0))
        && (allocator.body.is_some()
            || (is_replaceable && (is_declared(arena) || arena.size > Some(16 * SMALLEST_ARENA))))
}
