//! The threads as automata, built on demand: a search holds only small indices, and no code runs twice.

use std::hash::{Hash, Hasher};

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use seqopt_judges_ir::Ordering;
use xxhash_rust::xxh3::xxh3_128;

use super::action::{Access, AccessKind, Action, Dependencies, Ending, Reply};
use super::layout::{Layout, Location};
use super::scopes::Scope;
use super::thread::{Environment, FUEL, Facts, Thread};
use super::{AnyModel, Error, Limits, Model, Program, Stop};

const MAX_THREADS: usize = 64;

/// What the threads' states, the outcomes and the states that wait for their turn may take together.
const MAX_BYTES: usize = 512 << 20;

/// The longest run of one thread, and the longest where dependencies are tracked.
const MAX_ACTIONS: usize = 1000;
const MAX_TRACKED_ACTIONS: usize = 127;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NodeId(u32);
entity_impl!(NodeId, "node ");

/// A thread that has paused.
pub struct Node {
    pub thread: Thread,
    pub action: Action,
    pub dependencies: Dependencies,
    /// That of the action.
    pub scope: Scope,
    /// How many actions led here.
    depth: usize,
}

/// The threads that were seen to use a location, as sets of bits.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Users {
    pub readers: u64,
    pub writers: u64,
    pub plain_writers: u64,
    pub atomic_writers: u64,
    pub updaters: u64,
}

pub struct Threads<'a> {
    program: &'a Program<'a>,
    model: AnyModel,
    loop_bound: u32,
    pub layout: Layout<'a>,
    facts: Facts,
    fuel: u64,
    pub nodes: PrimaryMap<NodeId, Node>,
    by_fingerprint: FxHashMap<u128, NodeId>,
    edges: FxHashMap<(NodeId, Reply), NodeId>,
    pub users: SecondaryMap<Location, Users>,
    /// What [`Self::learn_reads_ahead`] last found for each node, as a set of [`bit_of`].
    reads_ahead: Vec<u128>,
    pub fingerprinter: Fingerprinter,
    /// Roughly what the nodes and edges take.
    bytes: usize,
}

impl<'a> Threads<'a> {
    pub fn new(program: &'a Program<'a>, layout: Layout<'a>, model: impl Into<AnyModel>, limits: Limits) -> Self {
        let (facts, nodes, by_fingerprint, edges, users, fingerprinter) = Default::default();
        let (loop_bound, fuel, bytes) = (limits.loop_bound, FUEL, 0);
        Self {
            program,
            model: model.into(),
            loop_bound,
            layout,
            facts,
            fuel,
            nodes,
            by_fingerprint,
            edges,
            users,
            reads_ahead: Vec::new(),
            fingerprinter,
            bytes,
        }
    }

    pub fn clear(&mut self) {
        (self.nodes, self.by_fingerprint, self.edges, self.users, self.reads_ahead, self.bytes) = Default::default();
    }

    /// Each thread at its first action.
    pub fn start(&mut self) -> Result<Vec<NodeId>, Stop> {
        let Program { module, threads, .. } = *self.program;
        if threads.len() > MAX_THREADS {
            return Err(Stop::too_large(format!("{MAX_THREADS} threads")));
        }
        let start = |(index, &function)| self.advance(Thread::new(index, module, function)?, None, 0);
        threads.iter().enumerate().map(start).collect()
    }

    pub fn next(&mut self, node: NodeId, reply: Reply) -> Result<NodeId, Stop> {
        if let Some(&next) = self.edges.get(&(node, reply)) {
            return Ok(next);
        }
        let Node { thread, depth, .. } = &self.nodes[node];
        let limit = if self.tracks() { MAX_TRACKED_ACTIONS } else { MAX_ACTIONS };
        if *depth >= limit {
            return Err(Stop::too_large(format!("{limit} accesses in one thread")));
        }
        let next = self.advance(thread.clone(), Some(reply), depth + 1)?;
        self.edges.insert((node, reply), next);
        self.bytes += 2 * size_of::<(NodeId, Reply, NodeId)>();
        Ok(next)
    }

    /// Fails if the nodes and `other_bytes` are too much together.
    pub fn check_memory(&self, other_bytes: usize) -> Result<(), Stop> {
        if self.bytes + other_bytes > MAX_BYTES {
            return Err(Stop::too_large(format!("{} MiB of states", MAX_BYTES >> 20)));
        }
        Ok(())
    }

    pub fn ending(&self, node: NodeId) -> Option<Ending> {
        let Action::End(ending) = self.nodes[node].action else { return None };
        Some(ending)
    }

    /// Whether the thread at `node` may yet read `location`, as far as the search has seen.
    pub fn may_read(&self, node: NodeId, location: Location) -> bool {
        let ever =
            || self.ending(node).is_none() && self.users[location].readers >> self.nodes[node].thread.index & 1 != 0;
        self.reads_ahead.get(node.index()).map_or_else(ever, |ahead| ahead & bit_of(location) != 0)
    }

    /// Sharpens [`Self::may_read`] by the edges so far. Says whether it has been denying a read that is there.
    pub fn learn_reads_ahead(&mut self) -> bool {
        let own = |node: &Node| match node.action {
            Action::Access(access) if access.reads() => bit_of(access.location),
            _ => 0,
        };
        let mut ahead: Vec<u128> = self.nodes.values().map(own).collect();
        let mut edges: Vec<(usize, usize)> =
            self.edges.iter().map(|((from, _), to)| (from.index(), to.index())).collect();
        edges.sort_unstable_by(|first, second| second.cmp(first));
        while edges.iter().any(|&(from, to)| ahead[to] & !ahead[from] != 0) {
            edges.iter().for_each(|&(from, to)| ahead[from] |= ahead[to]);
        }
        let before = std::mem::replace(&mut self.reads_ahead, ahead);
        !self.reads_ahead.starts_with(&before)
    }

    fn tracks(&self) -> bool {
        matches!(self.model, AnyModel::Basic(model) if !matches!(model, Model::Sc | Model::Vrc11 | Model::Psir))
    }

    fn advance(&mut self, mut thread: Thread, reply: Option<Reply>, depth: usize) -> Result<NodeId, Stop> {
        self.check_memory(0)?;
        let (module, loop_bound, tracks) = (self.program.module, self.loop_bound, self.tracks());
        let Self { layout, facts, fuel, .. } = self;
        let environment = Environment { module, layout, facts, loop_bound, tracks, fuel };
        let (action, dependencies) = thread.advance(reply, environment)?;
        if let Action::Access(access) = action {
            self.admit(thread.index, &access)?;
        }
        let ending = if let Action::End(ending) = action { Some(ending) } else { None };
        let (fingerprint, size) = self.fingerprinter.of(&(&thread, ending));
        Ok(*self.by_fingerprint.entry(fingerprint).or_insert_with(|| {
            self.bytes += 3 * size + 4 * size_of::<Node>();
            self.nodes.push(Node { scope: thread.scope(module), thread, action, dependencies, depth })
        }))
    }

    fn admit(&mut self, thread: usize, access: &Access) -> Result<(), Stop> {
        let seq_cst = [access.ordering, access.read_ordering(false)].contains(&Ordering::SeqCst);
        if seq_cst && matches!(self.model, AnyModel::Basic(Model::Vrc11 | Model::Psir) | AnyModel::Psna) {
            let (model, location) = (self.model, self.layout.name(access.location));
            return Err(Stop::Failed(Error::Unsupported(format!(
                "{model} does not support seq_cst accesses, only seq_cst fences, \
                 and thread {thread} makes one to {location}; rc11 supports them"
            ))));
        }
        let (users, bit) = (&mut self.users[access.location], 1 << thread);
        let writes = !matches!(access.kind, AccessKind::Read);
        users.readers |= bit * u64::from(access.reads());
        users.writers |= bit * u64::from(writes);
        users.plain_writers |= bit * u64::from(writes && access.is_plain());
        users.atomic_writers |= bit * u64::from(writes && !access.is_plain());
        users.updaters |= bit * u64::from(writes && access.reads());
        Ok(())
    }
}

/// The later locations share a bit.
fn bit_of(location: Location) -> u128 {
    1 << location.index().min(127)
}

/// Reduces states to 128 bits, so that a search need not keep them.
#[derive(Default)]
pub struct Fingerprinter(Vec<u8>);

impl Fingerprinter {
    /// The fingerprint, and how many bytes went into it.
    pub fn of(&mut self, state: &impl Hash) -> (u128, usize) {
        self.0.clear();
        state.hash(self);
        (xxh3_128(&self.0), self.0.len())
    }
}

impl Hasher for Fingerprinter {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxh3_128(&self.0) as u64
    }
}
