//! What a pass over a whole module may know of its internal symbols, and a judge of one function does not.

use seqopt_judges_ir::*;

use super::pointers::origin;
use super::surroundings::Version;
use crate::subject::global_behind;

/// Names such a fact about the source, if there is one.
pub fn known_to_module([source, target]: [&Version; 2]) -> Option<String> {
    let module = source.subject.module;
    if let Some(id) =
        source.subject.used_globals().find(|&id| source.surroundings.is_unexposed(id) && is_idle(module, id))
    {
        return Some(format!(
            "the internal {}, which nothing changes or nothing reads",
            module.globals[id].symbol.spelling
        ));
    }
    source.subject.function.symbol.is_local().then_some(())?;
    let calls_source = |op: &Op| op.call().is_some_and(|call| call.callee == Callee::Direct(source.id));
    let sites: Vec<_> = instructions(module).filter(|&(_, body, inst)| calls_source(&body[inst].op)).collect();
    let is_free = |index: usize| {
        let passed = |body: &Body, inst: InstId| body[inst].op.call()?.arguments.get(index).copied();
        sites.iter().any(|&(caller, body, inst)| passed(body, inst).is_some_and(|it| may_be_anything(caller, body, it)))
    };
    let gives_nothing = |op: &Op| matches!(op, Op::Return(Some(value)) if matches!(target.subject.module.constant(*value), Some(ConstantKind::Poison | ConstantKind::Undef)));
    let is_known =
        !(0..source.subject.function.parameter_types.len()).all(is_free) || target.subject.ops().any(gives_nothing);
    (!sites.is_empty() && is_known).then(|| "a call that the module does not make of this internal function".to_owned())
}

fn instructions(module: &Module) -> impl Iterator<Item = (&Function, &Body, InstId)> {
    module.definitions().flat_map(|(_, function, body)| body.insts().map(move |inst| (function, body, inst)))
}

fn may_be_anything(caller: &Function, body: &Body, value: Value) -> bool {
    match value {
        Value::Argument(_) => !caller.symbol.is_local(),
        Value::Inst(inst) => matches!(body[inst].op, Op::Load { .. }),
        Value::Constant(_) => false,
    }
}

/// Whether a variable that is only accessed always keeps its first value, or is never read.
fn is_idle(module: &Module, id: GlobalId) -> bool {
    let first = module.globals[id].initializer.known().map(|&it| module.constants[it].digest);
    let (mut is_read, mut is_changed) = (false, false);
    for (_, body, inst) in instructions(module) {
        let Some(access) = body[inst].op.access() else { continue };
        if matches!(origin(module, body, access.pointer).0, Value::Constant(base) if global_behind(module, base) == Some(id))
        {
            is_read |= access.volatile || !matches!(body[inst].op, Op::Store { .. });
            is_changed |= access.volatile
                || match body[inst].op {
                    Op::Load { .. } => false,
                    Op::Store { value: Value::Constant(value), .. } => Some(module.constants[value].digest) != first,
                    _ => true,
                };
        }
    }
    !is_read || !is_changed
}
