//! What a function can do, going by its body.
//!
//! Type tags in a callee are not used. LLVM drops a store that only changes the type of memory, so they do not tell what
//! the callee may read or write of its caller's.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use seqopt_judges_ir::*;

use super::effects::{Area, Effects, Root};
use crate::attributes::CallAttributes;
use crate::operations::only_computes;

/// A function that touches more places than this touches anything.
const MAX_AREAS: usize = 96;

/// The settings for which the code generator adds no access and no call that returns.
const INERT_SETTINGS: &str = "alloc-family approx-func-fp-math branch-target-enforcement denormal-fp-math no-builtins \
    no-infs-fp-math no-nans-fp-math no-signed-zeros-fp-math no-trapping-math sign-return-address sign-return-address-key \
    target-cpu target-features unsafe-fp-math";

/// Whether a function does no more for having this attribute.
fn is_inert(attribute: &Attribute) -> bool {
    use Attribute::*;
    match attribute {
        AllocKind(_)
        | AllocSize(..)
        | Convergent
        | Memory(_)
        | MustProgress
        | NoCallback
        | NoCreateUndefOrPoison
        | NoFree
        | NoRecurse
        | NoReturn
        | NoSync
        | NoUnwind
        | Speculatable
        | VScaleRange(..)
        | WillReturn => true,
        Instrumented(keyword) => ["ssp", "sspreq", "sspstrong"].contains(keyword),
        Setting(key, value) if &**key == "probe-stack" => &**value == "inline-asm",
        Setting(key, _) => key.starts_with("no-builtin-") || INERT_SETTINGS.split(' ').any(|inert| inert == &**key),
        _ => false,
    }
}

/// The body, if that very code is what runs: no linker can replace it, and the code generator adds nothing.
pub fn final_body(function: &Function) -> Option<&Body> {
    let is_final = function.symbol.binding == Binding::Exact && function.attributes.function.iter().all(is_inert);
    function.body.known().filter(|_| is_final)
}

pub type Summaries = SecondaryMap<FunctionId, Option<Effects>>;

/// Callees come first. A call that closes a cycle goes by its attributes.
pub fn summarise(module: &Module) -> Summaries {
    let (mut summaries, mut started) = (Summaries::new(), FxHashSet::default());
    let mut pending: Vec<_> = module.definitions().map(|(id, ..)| (id, false)).collect();
    while let Some((id, ready)) = pending.pop() {
        let function = &module.functions[id];
        let Some(body) = final_body(function) else { continue };
        if ready {
            summaries[id] = Summariser { module, function, body, summaries: &summaries }.summary();
        } else if started.insert(id) {
            pending.push((id, true));
            pending.extend(body.insts().filter_map(|inst| match &body[inst].op {
                Op::Call(call) if let Callee::Direct(callee) = call.callee => Some((callee, false)),
                _ => None,
            }));
        }
    }
    summaries
}

struct Summariser<'a> {
    module: &'a Module,
    function: &'a Function,
    body: &'a Body,
    summaries: &'a Summaries,
}

impl Summariser<'_> {
    fn summary(&self) -> Option<Effects> {
        let (body, flow) = (self.body, Flow::of(self.body)?);
        let (mut total, mut released, mut acquiring) = (Effects::default(), Vec::new(), FxHashSet::default());
        for &block in &flow.order {
            let mut has_released = false;
            for inst in body.insts_of(block) {
                let step = self.step(&body[inst].op)?;
                for (areas, new) in [(&mut total.reads, step.reads), (&mut total.writes, step.writes)] {
                    for area in new {
                        areas.extend((!areas.contains(&area) && areas.len() <= MAX_AREAS).then_some(area));
                    }
                }
                total.hands_off |= step.hands_off || (has_released && step.acquires);
                has_released |= step.releases;
                acquiring.extend(step.acquires.then_some(block));
                total.may_stall |= step.may_stall || flow.blocks[block].is_header;
                total.orders_earlier_writes |= step.orders_earlier_writes;
                total.may_unwind |= step.may_unwind;
                total.may_free |= step.may_free;
            }
            total.releases |= has_released;
            released.extend(body.successors(block).iter().filter(|_| has_released));
        }
        total.acquires = !acquiring.is_empty();
        total.hands_off |= reverse_postorder(body, &released, |_| true).iter().any(|it| acquiring.contains(it));
        for areas in [&mut total.reads, &mut total.writes] {
            // What it reaches by an unknown route may be what an argument points to.
            if areas.len() > MAX_AREAS || areas.contains(&Area::Shared) {
                let arguments =
                    (0..self.function.parameter_types.len() as u32).map(|index| Area::Object(Root::Argument(index)));
                *areas = arguments.chain([Area::Shared]).collect();
            }
        }
        (!self.function.variadic).then_some(total)
    }

    /// In terms of the function's own parameters.
    fn step(&self, op: &Op) -> Option<Effects> {
        let mut effects = Effects::of_ordering(op);
        match op {
            Op::Call(call) => {
                let attributes = CallAttributes::new(self.module, call);
                let (callee, name) = match call.callee {
                    Callee::Direct(callee) => {
                        let function = Some(&self.module.functions[callee]).filter(|it| it.body.unknown().is_none())?;
                        (self.summaries[callee].as_ref(), function.symbol.name.as_str())
                    }
                    _ => (None, ""),
                };
                if attributes.has(Attribute::ReturnsTwice) {
                    return None;
                }
                if !["llvm.assume", "llvm.lifetime.", "llvm.experimental.noalias."]
                    .iter()
                    .any(|it| name.starts_with(it))
                {
                    effects = Effects::of_call(self.module, call, callee, true);
                }
                for areas in [&mut effects.reads, &mut effects.writes] {
                    let own = |&area: &Area| match area {
                        Area::Object(Root::Argument(index)) => {
                            self.areas(*call.arguments.get(index as usize)?, None).into()
                        }
                        Area::Bytes(Root::Argument(index), offset, size) => {
                            self.areas(*call.arguments.get(index as usize)?, Some((offset, size))).into()
                        }
                        other => Some(vec![other]),
                    };
                    *areas = areas.iter().map(own).collect::<Option<Vec<_>>>()?.concat();
                }
            }
            Op::Resume(_) => effects.may_unwind = true,
            _ if let Some(access) = op.access() => {
                let areas = self.areas(access.pointer, self.module.types[access.ty].size.map(|size| (0, size)));
                effects.reads.extend(areas.iter().filter(|_| !matches!(op, Op::Store { .. })));
                effects.writes.extend(areas.iter().filter(|_| !matches!(op, Op::Load { .. })));
            }
            Op::Alloca { .. } | Op::Fence { .. } | Op::Phi { .. } | Op::Freeze(_) | Op::LandingPad { .. } => {}
            Op::Jump
            | Op::Branch { .. }
            | Op::Switch { .. }
            | Op::IndirectBranch { .. }
            | Op::Return(_)
            | Op::Unreachable => {}
            _ => only_computes(op).then_some(())?,
        }
        Some(effects)
    }

    /// Where an access at `pointer` may fall. The function's own slots and constants do not count.
    fn areas(&self, pointer: Value, span: Option<(i64, u64)>) -> Vec<Area> {
        let (module, mut areas, mut seen) = (self.module, Vec::new(), FxHashSet::default());
        if matches!(
            module.types[module.type_of(self.function, self.body, pointer)].kind,
            TypeKind::Int { .. } | TypeKind::Float(_)
        ) {
            return areas;
        }
        let mut pending = vec![(pointer, span)];
        while let Some((value, span)) = pending.pop() {
            let area = |root| span.map_or(Area::Object(root), |(offset, size)| Area::Bytes(root, offset, size));
            let moved =
                |by: Option<i64>| span.zip(by).and_then(|((offset, size), by)| Some((offset.checked_add(by)?, size)));
            match value {
                Value::Argument(index) => areas.push(area(Root::Argument(index))),
                Value::Constant(constant) => match module.constants[constant].kind {
                    ConstantKind::Global(global) if module.globals[global].constant => {}
                    ConstantKind::Global(global) => areas.push(area(Root::Global(global))),
                    _ if let Some(Offset { base, bytes, .. }) = module.offset(constant) => {
                        pending.push((Value::Constant(base), moved(Some(bytes))))
                    }
                    ConstantKind::Zero | ConstantKind::Undef | ConstantKind::Poison | ConstantKind::Function(_) => {}
                    _ => areas.push(Area::Shared),
                },
                Value::Inst(inst) => match &self.body[inst].op {
                    Op::Alloca { .. } => {}
                    Op::Gep { base, steps, .. } => pending.push((*base, moved(module.constant_distance(steps)))),
                    Op::Phi { .. } | Op::Select { .. } if !seen.insert(inst) => {}
                    Op::Phi { incoming, .. } => pending.extend(incoming.iter().map(|&(_, value)| (value, None))),
                    Op::Select { if_true, if_false, .. } => pending.extend([(*if_true, None), (*if_false, None)]),
                    Op::Call(call)
                        if let Callee::Direct(callee) = call.callee
                            && module.functions[callee].symbol.name.starts_with("llvm.threadlocal.address.") =>
                    {
                        pending.push((call.arguments[0], span));
                    }
                    _ => areas.push(Area::Shared),
                },
            }
        }
        areas
    }
}
