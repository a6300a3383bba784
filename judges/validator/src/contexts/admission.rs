//! Which pairs can be put in a context. `explore` does not see a broken promise, so the source must make none that a
//! context could break, or that its own code might.

use std::collections::BTreeSet;

use seqopt_judges_ir::*;

use super::places::{OBJECT_BYTES, SharedPlace};
use crate::analysis::{Leaks, Version, is_open_declaration, origin};
use crate::attributes::{AttributesAt, CallAttributes, is_checked_or_idle};
use crate::subject::Subject;

/// With its callees.
const MAX_INSTS: usize = 400;

/// The declared functions that `explore` runs exactly, by prefix.
const EXACT: &str = "malloc calloc llvm.lifetime. llvm.mem llvm.expect. llvm.umin. llvm.umax. llvm.smin. llvm.smax.";

pub struct Admitted {
    /// For each side, the function and all that it may call.
    pub functions: [BTreeSet<FunctionId>; 2],
    /// Whether the source's loops only wait or retry.
    pub only_waits: bool,
    /// Whether `explore` gives the source's unordered accesses all their freedom even beside another thread.
    pub may_share: bool,
}

impl Admitted {
    pub fn of(versions @ [source, _]: [&Version; 2]) -> Option<Self> {
        let functions = [reachable(versions[0])?, reachable(versions[1])?];
        let (subject, module) = (&source.subject, source.subject.module);
        let bodies = |side: usize| {
            let module = versions[side].subject.module;
            functions[side]
                .iter()
                .filter_map(move |&id| Some((&module.functions[id], module.functions[id].body.known()?)))
        };
        let ops = |side| bodies(side).flat_map(|(_, body)| body.insts().map(move |inst| &body[inst].op));
        let is_atomic = |op: &Op| {
            matches!(op, Op::Fence { .. }) || op.access().is_some_and(|it| it.ordering != Ordering::NotAtomic)
        };
        let is_fit = ops(0).chain(ops(1)).any(is_atomic)
            && bodies(0).all(|(function, body)| keeps_promises(module, function, body))
            && !(0..subject.function.parameter_types.len()).any(|index| Leaks::may_break_captures(subject, index))
            && !mixes_types(subject);
        let unordered = ops(0).filter(|op| op.access().is_some_and(|it| it.ordering == Ordering::Unordered)).count();
        let only_waits = bodies(0).all(|(function, body)| only_waits(function, body));
        let may_share = unordered == 0
            || (functions[0].len() == 1
                && only_reads_unordered(subject, usize::MAX)
                && versions.iter().any(|it| only_reads_unordered(&it.subject, 1)));
        is_fit.then_some(Self { functions, only_waits, may_share })
    }
}

/// None if there is too much code, or some whose outcome depends on more than the memory model.
fn reachable(version: &Version) -> Option<BTreeSet<FunctionId>> {
    let (module, mut found, mut pending, mut size) = (version.subject.module, BTreeSet::new(), vec![version.id], 0);
    while let Some(id) = pending.pop() {
        let Some(body) = found.insert(id).then(|| module.functions[id].body.known()).flatten() else { continue };
        size += body.inst_count();
        for op in body.insts().map(|inst| &body[inst].op) {
            let is_computed = |it: Value| matches!(module.constant(it), Some(ConstantKind::Expression(op)) if !matches!(**op, Op::Gep { .. }));
            match op {
                _ if size > MAX_INSTS || op.operands().into_iter().any(is_computed) => return None,
                Op::Call(call) if let Callee::Direct(callee) = call.callee => pending.push(callee),
                Op::Call(_) | Op::Unknown(_) | Op::Cast { operation: CastOp::PtrToInt | CastOp::PtrToAddr, .. } => {
                    return None;
                }
                Op::Fence { scope: SyncScope::Target(_), .. } => return None,
                _ if op.access().is_some_and(|access| access.scope != SyncScope::System) => return None,
                _ => {}
            }
        }
    }
    Some(found)
}

/// Whether an attribute on a value holds in every context, or its breach shows as an undefined outcome.
fn suits_value(attribute: &Attribute) -> bool {
    use Attribute::*;
    matches!(attribute, NoUndef | SignExtend | ZeroExtend | InRegister | Captures(_))
}

fn keeps_promises(module: &Module, function: &Function, body: &Body) -> bool {
    use Attribute::*;
    let attributes = &function.attributes;
    let suits_parameter = |it: &Attribute| {
        suits_value(it)
            || matches!(
                it,
                NoAlias
                    | NonNull
                    | ReadNone
                    | ReadOnly
                    | WriteOnly
                    | Align(..=OBJECT_BYTES)
                    | Dereferenceable(..=OBJECT_BYTES)
            )
    };
    attributes.function.iter().all(|it| is_checked_or_idle(it) && *it != NoReturn)
        && attributes.result.iter().all(|it| suits_value(it) || *it == NoAlias)
        && attributes.parameters.iter().flat_map(Attributes::iter).all(suits_parameter)
        && body.insts().all(|inst| makes_no_claim(&body[inst]) && is_allowed(module, function, body, &body[inst].op))
}

fn makes_no_claim(inst: &Inst) -> bool {
    inst.metadata.as_deref().is_none_or(|it| {
        !it.nonnull
            && it.align.is_none()
            && it.range.is_empty()
            && it.nodes.iter().all(|(kind, _)| *kind == NodeKind::Tbaa)
    })
}

/// Whether the function's attributes let it run this.
fn is_allowed(module: &Module, function: &Function, body: &Body, op: &Op) -> bool {
    let (own, parameters) = (AttributesAt::of(&function.attributes.function), &function.attributes.parameters);
    let may_use_others = |uses: Uses| own.memory().is_none_or(|it| uses.is_subset(it.other));
    let may_synchronise = !own.has(Attribute::NoSync);
    match op {
        Op::Fence { .. } => may_synchronise && may_use_others(Uses::all()),
        Op::Call(call) if let Callee::Direct(callee) = call.callee => {
            let callee = &module.functions[callee];
            let is_plain = || {
                call.attributes
                    .sets()
                    .flat_map(Attributes::iter)
                    .all(|it| suits_value(it) || *it == Attribute::NoUnwind)
            };
            let is_stand_in = || {
                CallAttributes::new(module, call).result().iter().all(suits_value)
                    && is_open_declaration(module, callee)
            };
            match callee.body {
                Definition::Declared if EXACT.split(' ').any(|it| callee.symbol.name.starts_with(it)) => true,
                Definition::Declared => {
                    is_plain()
                        && is_stand_in()
                        && own.memory().is_none()
                        && may_synchronise
                        && !callee.attributes.function.has(Attribute::NoReturn)
                }
                _ => is_plain() && may_synchronise && may_use_others(Uses::all()) && callee.body.known().is_some(),
            }
        }
        _ if let Some(access) = op.access() => {
            let uses = match op {
                Op::Load { .. } => Use::Read.into(),
                Op::Store { .. } => Use::Write.into(),
                _ => Uses::all(),
            };
            let is_relaxed = access.ordering <= Ordering::Monotonic
                && !matches!(op, Op::CmpXchg { failure: Ordering::Acquire | Ordering::SeqCst, .. });
            (may_synchronise || is_relaxed)
                && match origin(module, body, access.pointer).0 {
                    Value::Argument(index) => {
                        own.memory().is_none_or(|it| uses.is_subset(it.arguments))
                            && !uses.iter().any(|used| AttributesAt::of(&parameters[index as usize]).bars(used))
                    }
                    Value::Inst(inst) if matches!(body[inst].op, Op::Alloca { .. }) => true,
                    _ => may_use_others(uses),
                }
        }
        _ => true,
    }
}

/// Whether two accesses whose tags keep them apart may be to one place.
fn mixes_types(subject: &Subject) -> bool {
    let tagged = |inst| {
        Some((
            subject.claims(inst).tag.as_ref()?,
            origin(subject.module, subject.body, subject.body[inst].op.access()?.pointer),
        ))
    };
    let accesses: Vec<_> = subject.body.insts().filter_map(tagged).collect();
    accesses.iter().any(|(tag, place)| accesses.iter().any(|(other, there)| place == there && tag.is_apart(other)))
}

/// Whether each unordered access is a load that runs once, of a place that only up to `most` such loads use, with no fence
/// about. Coherence and synchronisation then take nothing from one load, nor from several that read the same.
fn only_reads_unordered(subject: &Subject, most: usize) -> bool {
    let (module, body) = (subject.module, subject.body);
    let is_alone = |place: SharedPlace| {
        let may_overlap = |it: &&Access| SharedPlace::of(module, body, it).is_none_or(|it| it.overlaps(&place));
        let others: Vec<_> = subject.ops().filter_map(Op::access).filter(may_overlap).collect();
        others.len() <= most && others.iter().all(|it| it.ordering == Ordering::Unordered)
    };
    Flow::of(body).is_some_and(|flow| flow.blocks.values().all(|block| !block.is_header))
        && subject.ops().all(|op| match op {
            Op::Fence { .. } => false,
            Op::Load { access } if access.ordering == Ordering::Unordered => {
                SharedPlace::of(module, body, access).is_some_and(is_alone)
            }
            _ => op.access().is_none_or(|access| access.ordering != Ordering::Unordered),
        })
}

/// Whether a turn of a loop leaves nothing behind but what it has read, so that more turns give no more outcomes.
fn only_waits(function: &Function, body: &Body) -> bool {
    let Some(flow) = Flow::of(body) else { return false };
    let is_in_loop = |inst: InstId| flow.blocks[body.block_of(inst)].depth > 0;
    let is_read = |value: Value| match value {
        Value::Inst(inst) if is_in_loop(inst) => matches!(body[inst].op, Op::Load { .. } | Op::ExtractValue { .. }),
        _ => true,
    };
    body.insts().filter(|&inst| is_in_loop(inst)).all(|inst| match &body[inst].op {
        _ if function.attributes.function.has(Attribute::WillReturn) => false,
        Op::Phi { incoming, .. } => incoming.iter().all(|&(_, value)| is_read(value)),
        Op::ExtractValue { aggregate: Value::Inst(pair), .. } => matches!(body[*pair].op, Op::CmpXchg { .. }),
        Op::Rmw { operation, value, .. } => *operation == RmwOp::Xchg && matches!(value, Value::Constant(_)),
        Op::CmpXchg { .. } => ends_loop_on_success(body, &flow, inst),
        Op::Store { .. } | Op::Call(_) => false,
        _ => true,
    })
}

fn ends_loop_on_success(body: &Body, flow: &Flow, exchange: InstId) -> bool {
    let block = body.block_of(exchange);
    let Op::Branch { condition: Value::Inst(flag) } = body[body.terminator(block)].op else { return false };
    matches!(&body[flag].op, Op::ExtractValue { aggregate, path } if *aggregate == Value::Inst(exchange) && **path == [1])
        && flow.blocks[body.successors(block)[0]].depth == 0
}
