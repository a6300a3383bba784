//! Scopes, and the placing of threads in them.

use seqopt_judges_ir::{Function, Module, Op, SyncScope};

/// The names of the AMDGPU, NVPTX and SPIR-V targets. AMDGPU's `one-as` orders only one address space, and the
/// models have only one.
const NAMES: &[(&str, Scope)] = &[
    ("workgroup", Scope::Cta),
    ("workgroup-one-as", Scope::Cta),
    ("block", Scope::Cta),
    ("cta", Scope::Cta),
    ("agent", Scope::Gpu),
    ("agent-one-as", Scope::Gpu),
    ("device", Scope::Gpu),
    ("gpu", Scope::Gpu),
    ("one-as", Scope::System),
    ("sys", Scope::System),
    ("system", Scope::System),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Cta,
    Gpu,
    System,
}

impl Scope {
    /// None if the instruction has a scope that is not among the three. `singlethread` is dealt with where it runs.
    pub fn of(module: &Module, op: &Op) -> Option<Self> {
        match *op {
            Op::Fence { scope, .. } => Self::named(module, scope),
            _ => op.access().map_or(Some(Self::System), |access| Self::named(module, access.scope)),
        }
    }

    pub fn named(module: &Module, scope: SyncScope) -> Option<Self> {
        let SyncScope::Target(_) = scope else { return Some(Self::System) };
        NAMES.iter().find(|(name, _)| *name == module.scope_name(scope)).map(|&(_, scope)| scope)
    }
}

/// Each atomic whose scope is not the system's, by its function.
pub fn narrower(module: &Module) -> impl Iterator<Item = (&Function, Option<Scope>)> {
    let scopes = module.definitions().flat_map(move |(_, function, body)| {
        body.insts().map(move |inst| (function, Scope::of(module, &body[inst].op)))
    });
    scopes.filter(|&(_, scope)| scope != Some(Scope::System))
}

/// Which threads are in one cta, and which on one gpu. By default they are on one gpu, each in a cta of its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// For each thread, the number of its cta and that of its gpu.
    pub(crate) homes: Vec<(usize, usize)>,
}

impl Placement {
    pub(crate) fn share(&self, scope: Scope, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|thread| self.homes.get(thread).copied().unwrap_or((thread, 0)));
        match scope {
            Scope::Cta => one.0 == other.0,
            Scope::Gpu => one.1 == other.1,
            Scope::System => true,
        }
    }
}
