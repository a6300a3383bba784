//! Scopes, and the placing of threads in them.

/// The IR has no scopes. In a module for a model that has them, a store to this variable comes just before each action
/// with a narrower scope than the system. It stores the scope's place in [`Scope::ALL`].
pub const MARKER: &str = "seqopt.scope";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Cta,
    Gpu,
    System,
}

impl Scope {
    pub const ALL: [Self; 3] = [Self::Cta, Self::Gpu, Self::System];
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
