//! What an instruction can do, and what a call can: by its attributes, by its name, or by the summary of its callee.

use seqopt_judges_ir::*;

use super::library::{self, Library};
use crate::attributes::CallAttributes;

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
    /// Whether a later relaxed write may publish all that was written before, as after a release fence.
    pub orders_earlier_writes: bool,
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
            orders_earlier_writes: true,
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
            Op::Fence { scope: SyncScope::SingleThread, .. } => return Self::barrier(),
            _ if op.access().is_some_and(|access| access.volatile || access.scope == SyncScope::SingleThread) => {
                return Self { orders_earlier_writes: orders_earlier_writes(op), ..Self::barrier() };
            }
            Op::Fence { ordering, .. } => (ordering.acquires(), ordering.releases()),
            Op::Load { access } => (access.ordering.acquires(), false),
            Op::Store { access, .. } => (false, !access.is_plain()),
            Op::Rmw { access, .. } => (access.ordering.acquires(), true),
            Op::CmpXchg { access, failure, .. } => (access.ordering.acquires() || failure.acquires(), true),
            _ => (false, false),
        };
        Self { acquires, releases, orders_earlier_writes: orders_earlier_writes(op), ..Self::default() }
    }

    /// `summary` is that of the callee's body. `hosted` says whether library functions may be known by name.
    pub fn of_call(module: &Module, call: &Call, summary: Option<&Effects>, hosted: bool) -> Self {
        let attributes = CallAttributes::new(module, call);
        let library = library::classify(module, call, hosted);
        let mut effects = match (summary.filter(|_| call.bundles.is_empty()), library) {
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
        for (areas, used) in [(&mut effects.reads, Use::Read), (&mut effects.writes, Use::Write)] {
            areas.retain(|area| {
                let (Area::Object(Root::Argument(index)) | Area::Bytes(Root::Argument(index), ..)) = *area else {
                    return true;
                };
                !attributes.parameter(index as usize).bars(used)
            });
        }
        effects.may_stall &= !attributes.has(Attribute::WillReturn);
        effects.may_unwind &= !attributes.has(Attribute::NoUnwind);
        let copied = (0..call.arguments.len()).filter(|&index| attributes.parameter(index).is_copied());
        effects.reads.extend(copied.map(|index| Area::Object(Root::Argument(index as u32))));
        effects
    }

    fn of_attributes(module: &Module, call: &Call, attributes: &CallAttributes, unsynchronised: bool) -> Self {
        let memory = attributes.memory();
        let writes = memory.anywhere().contains(Use::Write);
        let intrinsic = matches!(call.callee, Callee::Direct(callee) if module.functions[callee].symbol.name.starts_with("llvm.mem"));
        let volatile = intrinsic && call.arguments.last().is_none_or(|&flag| module.unsigned(flag) != Some(0));
        // LLVM counts every ordered access as a write.
        let quiet =
            (attributes.has(Attribute::NoSync) || !writes || intrinsic || (unsynchronised && memory.other.is_empty()))
                && !volatile
                && call.bundles.is_empty()
                && !matches!(call.callee, Callee::Asm(Assembly { side_effects: true, .. }));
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
            orders_earlier_writes: !quiet && !unsynchronised,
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

/// Whether this is a fence or an atomic whose own ordering releases.
fn orders_earlier_writes(op: &Op) -> bool {
    match op {
        Op::Fence { ordering, .. } => ordering.releases(),
        Op::Load { .. } => false,
        _ => op.access().is_some_and(|access| access.ordering.releases()),
    }
}
