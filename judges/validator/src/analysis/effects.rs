//! What a call can do: by its attributes, by its name, or by the body of its callee.
//!
//! Type tags in a callee are not used. LLVM drops a store that only changes the type of memory, so they do not tell what
//! the callee may read or write of its caller's.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use seqopt_ir::*;

use super::library::{self, Library};
use super::{CallAttributes, Flow, Surroundings, any_has};

/// A function that touches more places than this touches anything.
const MAX_AREAS: usize = 96;

/// No lock or semaphore of glibc, musl or the BSDs is larger.
pub const LOCK_BYTES: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    Argument(u32),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    /// All that other code can reach.
    Shared,
    Errno,
    Object(Root),
    Bytes(Root, i64, u64),
}

#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub reads: Vec<Area>,
    pub writes: Vec<Area>,
    pub acquires: bool,
    pub releases: bool,
    /// A release, and an acquire after it.
    pub hands_off: bool,
    pub may_stall: bool,
    /// It is a lock, which waits before it writes.
    pub stalls_only_at_first: bool,
    pub may_unwind: bool,
    pub may_free: bool,
}

impl Effects {
    pub fn barrier() -> Self {
        let all = vec![Area::Shared];
        Self {
            reads: all.clone(),
            writes: all,
            acquires: true,
            releases: true,
            hands_off: true,
            may_free: true,
            ..Self::default()
        }
    }

    /// Whether other threads may see the memory, and its caller never get to overwrite it.
    pub fn releases_for_good(&self) -> bool {
        self.hands_off || (self.releases && self.may_stall && !self.stalls_only_at_first)
    }

    /// The steps of an atomic or a fence, without its own location. Every atomic write counts as a release.
    pub fn of_ordering(op: &Op) -> Self {
        let (acquires, releases) = match *op {
            Op::Fence { single_thread: true, .. } => return Self::barrier(),
            _ if op.access().is_some_and(|access| access.volatile || access.single_thread) => return Self::barrier(),
            Op::Fence { ordering, .. } => (ordering.acquires(), ordering.releases()),
            Op::Load { access } => (access.ordering.acquires(), false),
            Op::Store { access, .. } => (false, !access.is_plain()),
            Op::Rmw { access, .. } => (access.ordering.acquires(), true),
            Op::CmpXchg { access, failure, .. } => (access.ordering.acquires() || failure.acquires(), true),
            _ => (false, false),
        };
        Self { acquires, releases, ..Self::default() }
    }

    /// `summary` is that of the callee's body. `hosted` says whether library functions may be known by name.
    pub fn of_call(module: &Module, call: &Call, summary: Option<&Effects>, hosted: bool) -> Self {
        let attributes = CallAttributes::new(module, call);
        let library = library::classify(module, call, hosted);
        let mut effects = match (summary.filter(|_| call.bundles.is_none()), library) {
            (Some(summary), _) => summary.clone(),
            (_, Some(kind @ (Library::Lock | Library::Unlock))) => {
                let lock = vec![Area::Bytes(Root::Argument(0), 0, LOCK_BYTES), Area::Errno];
                let others = (1..call.arguments.len() as u32).map(|index| Area::Object(Root::Argument(index)));
                let (reads, locks) = (lock.iter().copied().chain(others).collect(), kind == Library::Lock);
                let waits = Self { may_stall: locks, stalls_only_at_first: true, ..Self::default() };
                Self { reads, writes: lock, acquires: locks, releases: true, ..waits }
            }
            _ => Self::of_attributes(module, call, &attributes, library.is_some()),
        };
        for (areas, barred) in [(&mut effects.reads, Attribute::WriteOnly), (&mut effects.writes, Attribute::ReadOnly)]
        {
            areas.retain(|area| {
                let (Area::Object(Root::Argument(index)) | Area::Bytes(Root::Argument(index), ..)) = *area else {
                    return true;
                };
                attributes
                    .parameter(index as usize)
                    .iter()
                    .all(|set| set.flags.is_disjoint(Attribute::ReadNone | barred))
            });
        }
        effects.may_stall &= !attributes.has(Attribute::WillReturn);
        effects.may_unwind &= !attributes.has(Attribute::NoUnwind);
        let copied =
            (0..call.arguments.len()).filter(|&index| any_has(&attributes.parameter(index), Attribute::ByValue));
        effects.reads.extend(copied.map(|index| Area::Object(Root::Argument(index as u32))));
        effects
    }

    fn of_attributes(module: &Module, call: &Call, attributes: &CallAttributes, unsynchronised: bool) -> Self {
        let memory = attributes.memory();
        let writes = (memory.arguments | memory.inaccessible | memory.other).contains(Use::Write);
        let intrinsic =
            matches!(call.callee, Callee::Direct(callee) if module.functions[callee].name.starts_with("llvm.mem"));
        let volatile = intrinsic && call.arguments.last().is_none_or(|&flag| module.unsigned(flag) != Some(0));
        // LLVM counts every ordered access as a write.
        let quiet =
            (attributes.has(Attribute::NoSync) || !writes || intrinsic || (unsynchronised && memory.other.is_empty()))
                && !volatile
                && call.bundles.is_none()
                && !matches!(call.callee, Callee::Asm { side_effects: true, .. });
        let areas = |used: Use| {
            let through = |_: &usize| !quiet || memory.arguments.contains(used);
            let length = call.arguments.get(2).and_then(|&length| module.unsigned(length)).filter(|_| intrinsic);
            let area = |index| match length.and_then(|length| u32::try_from(length).ok()) {
                Some(length) => Area::Bytes(Root::Argument(index as u32), 0, length.into()),
                None => Area::Object(Root::Argument(index as u32)),
            };
            let shared = (!quiet || memory.other.contains(used)).then_some(Area::Shared);
            (0..call.arguments.len()).filter(through).map(area).chain(shared).collect()
        };
        Self {
            reads: areas(Use::Read),
            writes: areas(Use::Write),
            acquires: !quiet,
            // `nosync` allows relaxed writes.
            releases: !quiet || (writes && !intrinsic && !unsynchronised),
            hands_off: !quiet,
            may_stall: true,
            stalls_only_at_first: false,
            may_unwind: true,
            may_free: writes && !attributes.has(Attribute::NoFree),
        }
    }
}

/// Whether `new` orders at least all that `old` does.
pub fn is_as_strong(new: Ordering, old: Ordering) -> bool {
    use Ordering::*;
    match (new, old) {
        _ if new == old => true,
        (_, NotAtomic | SeqCst) | (NotAtomic | Unordered, _) => false,
        _ => new.acquires() >= old.acquires() && new.releases() >= old.releases(),
    }
}

type Summaries = SecondaryMap<FunctionId, Option<Effects>>;

/// Callees come first. A call that closes a cycle goes by its attributes.
pub fn summarise(module: &Module, surroundings: &Surroundings) -> Summaries {
    let (mut summaries, mut started) = (Summaries::new(), FxHashSet::default());
    let mut pending: Vec<_> = module.definitions().map(|(id, ..)| (id, false)).collect();
    while let Some((id, ready)) = pending.pop() {
        let function = &module.functions[id];
        let trusted = function.linkage == Linkage::Exact && surroundings.uninstrumented.contains(&id);
        let Some(body) = function.body.as_ref().filter(|_| trusted) else { continue };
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
                total.may_unwind |= step.may_unwind;
                total.may_free |= step.may_free;
            }
            total.releases |= has_released;
            released.extend(body.successors(block).iter().filter(|_| has_released));
        }
        total.acquires = !acquiring.is_empty();
        total.hands_off |= super::reverse_postorder(body, &released, |_| true).iter().any(|it| acquiring.contains(it));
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
                        (self.summaries[callee].as_ref(), self.module.functions[callee].name.as_str())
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
            Op::Opaque { opcode: "resume", .. } => effects.may_unwind = true,
            Op::Opaque { pure: false, .. } => return None,
            _ if let Some(access) = op.access() => {
                let areas = self.areas(access.pointer, self.module.types[access.ty].size.map(|size| (0, size)));
                effects.reads.extend(areas.iter().filter(|_| !matches!(op, Op::Store { .. })));
                effects.writes.extend(areas.iter().filter(|_| !matches!(op, Op::Load { .. })));
            }
            _ => {}
        }
        Some(effects)
    }

    /// Where an access at `pointer` may fall. The function's own slots and constants do not count.
    fn areas(&self, pointer: Value, span: Option<(i64, u64)>) -> Vec<Area> {
        let (module, mut areas, mut seen) = (self.module, Vec::new(), FxHashSet::default());
        if matches!(
            module.types[module.type_of(self.function, self.body, pointer)].kind,
            TypeKind::Int { .. } | TypeKind::Float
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
                    ConstantKind::Offset { base, bytes, .. } => {
                        pending.push((Value::Constant(base), moved(Some(bytes))))
                    }
                    ConstantKind::Zero | ConstantKind::Undef | ConstantKind::Poison | ConstantKind::Function(_) => {}
                    _ => areas.push(Area::Shared),
                },
                Value::Inst(inst) => match &self.body[inst].op {
                    Op::Alloca { .. } => {}
                    Op::Gep { base, steps, .. } => {
                        let bytes = steps.iter().try_fold(0i64, |sum, step| match *step {
                            GepStep::Field(offset) => sum.checked_add(offset.try_into().ok()?),
                            GepStep::Index { index, scale } => {
                                sum.checked_add(module.signed(index)?.checked_mul(scale.into())?.try_into().ok()?)
                            }
                        });
                        pending.push((*base, moved(bytes)));
                    }
                    Op::Phi(_) | Op::Select { .. } if !seen.insert(inst) => {}
                    Op::Phi(incoming) => pending.extend(incoming.iter().map(|&(_, value)| (value, None))),
                    Op::Select { if_true, if_false, .. } => pending.extend([(*if_true, None), (*if_false, None)]),
                    Op::Call(call)
                        if let Callee::Direct(callee) = call.callee
                            && module.functions[callee].name.starts_with("llvm.threadlocal.address.") =>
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
