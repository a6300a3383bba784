//! What each thread does after each sequence of replies, remembered as a tree.
//!
//! A program has far more executions than its threads have behaviours, so nearly every step is a look-up. The tree is
//! only a cache, and is dropped when it grows large.

use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::graph::{Event, EventId, Graph, Kind};
use crate::programs::action::*;
use crate::programs::machine::{Environment, NextAction, Thread};
use crate::programs::world::Stale;

/// Both for the nodes and for the threads' states in them.
const MAX_BYTES: usize = 32 << 20;

pub type NodeId = u32;

struct Node {
    step: NextAction,
    /// How the thread stands at that step. It can be worked out again from the parent's.
    thread: Option<Box<Thread>>,
    parent: Option<(NodeId, Reply)>,
    /// How many actions come before it.
    depth: u32,
    children: SmallVec<[(Reply, NodeId); 1]>,
    /// The root of the thread that a spawn starts.
    spawned: Option<NodeId>,
}

pub struct Behaviours<'a> {
    pub environment: Environment<'a>,
    pub derivations: Derivations,
    tracks: bool,
    /// The first is the root of `main`.
    nodes: Vec<Node>,
    state_bytes: usize,
}

/// Where the threads of one graph stand in the tree.
#[derive(Default)]
pub struct Replay {
    /// For each event, the node whose action it is.
    pub nodes: Vec<NodeId>,
    /// For each thread that has been spawned and has not finished, its next action.
    pub frontier: Vec<Option<NodeId>>,
    /// The events of each thread.
    pub lanes: Vec<Vec<EventId>>,
}

impl std::ops::Index<NodeId> for Behaviours<'_> {
    type Output = NextAction;

    fn index(&self, node: NodeId) -> &NextAction {
        &self.nodes[node as usize].step
    }
}

fn reply_to(event: &Event) -> Reply {
    match event.kind {
        Kind::Read | Kind::Choice | Kind::Join => Reply { value: event.value, choice: event.choice },
        _ => Reply::default(),
    }
}

impl<'a> Behaviours<'a> {
    pub fn new(environment: Environment<'a>, tracks: bool) -> Self {
        Self { environment, derivations: Derivations::new(tracks), tracks, nodes: Vec::new(), state_bytes: 0 }
    }

    /// No node's number may be in use.
    pub fn trim(&mut self) {
        if size_of_val(&self.nodes[..]) + self.derivations.bytes() > MAX_BYTES {
            *self = Self::new(self.environment, self.tracks);
        }
    }

    fn add(&mut self, mut thread: Box<Thread>, parent: Option<(NodeId, Reply)>) -> Result<NodeId, Stale> {
        let mut step = thread.advance(parent.map(|(_, reply)| reply), self.environment, &mut self.derivations)?;
        let world = self.environment.world;
        // A wait that ends by writing back what it has read, as in a test-and-set lock, may as well not write.
        if let Action::Write(Write { kind: WriteKind::Update { .. }, is_silent: true, place, .. }) = step.action {
            let next = thread.clone().advance(Some(Reply::default()), self.environment, &mut self.derivations)?;
            if matches!(next.action, Action::Stop(Stop::Wait { .. })) && world.omit_write(place.location) {
                step.action = next.action;
            }
        } else if let Action::Read(Read { success: Ordering::NotAtomic, place, .. }) = step.action {
            world.note_plain_read(place.location)?;
        }
        if self.state_bytes > MAX_BYTES {
            self.nodes.iter_mut().filter(|node| node.parent.is_some()).for_each(|node| node.thread = None);
            self.state_bytes = 0;
        }
        let thread = Some(thread).filter(|_| !matches!(step.action, Action::Stop(_) | Action::Finish { .. }));
        self.state_bytes += thread.as_ref().map_or(0, |thread| thread.bytes());
        let (id, depth) = (self.nodes.len() as NodeId, parent.map_or(0, |(parent, _)| self.depth(parent) + 1));
        self.nodes.push(Node { step, thread, parent, depth, children: SmallVec::new(), spawned: None });
        if let Some(since) = self.needless_since(id)? {
            let node = &mut self.nodes[id as usize];
            (node.step.action, node.thread) = (Action::Stop(Stop::Retry { since }), None);
        }
        Ok(id)
    }

    pub fn depth(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].depth
    }

    /// The actions that lead to a node and their replies, last first.
    pub fn history(&self, node: NodeId) -> impl Iterator<Item = (NodeId, Reply)> {
        std::iter::successors(self.nodes[node as usize].parent, |&(parent, _)| self.nodes[parent as usize].parent)
    }

    /// Stands for the whole state of the thread, as it is about to take the node's action.
    pub fn fingerprint(&mut self, id: NodeId) -> Result<u64, Stale> {
        let program = self.environment.program;
        match &self.nodes[id as usize].thread {
            Some(thread) => Ok(thread.fingerprint(program)),
            None => Ok(self.thread_at(id)?.fingerprint(program)),
        }
    }

    fn thread_at(&mut self, id: NodeId) -> Result<Box<Thread>, Stale> {
        let node = &mut self.nodes[id as usize];
        let has_one_reply =
            !matches!(node.step.action, Action::Read(_) | Action::Choose(_) | Action::Pick(..) | Action::Join { .. });
        if let Some(thread) = node.thread.take_if(|_| has_one_reply && node.parent.is_some()) {
            self.state_bytes = self.state_bytes.saturating_sub(thread.bytes());
            return Ok(thread);
        }
        let (mut replies, mut ancestor) = (Vec::new(), &self.nodes[id as usize]);
        while let (None, Some((parent, reply))) = (&ancestor.thread, ancestor.parent) {
            replies.push(reply);
            ancestor = &self.nodes[parent as usize];
        }
        let mut thread = ancestor.thread.clone().expect("a root that has children keeps its thread");
        for reply in replies.into_iter().rev() {
            thread.advance(Some(reply), self.environment, &mut self.derivations)?;
        }
        Ok(thread)
    }

    pub fn after(&mut self, node: NodeId, reply: Reply) -> Result<NodeId, Stale> {
        if let Some(&(_, child)) = self.nodes[node as usize].children.iter().find(|child| child.0 == reply) {
            return Ok(child);
        }
        let thread = self.thread_at(node)?;
        let child = self.add(thread, Some((node, reply)))?;
        self.nodes[node as usize].children.push((reply, child));
        Ok(child)
    }

    /// Whether the thread, after this event, waits or has failed an assumption.
    pub fn blocks_after(&mut self, graph: &Graph, node: NodeId, event: &Event) -> Result<bool, Stale> {
        let next = self.after(node, reply_to(event))?;
        match (&self[node].action, &self[next].action) {
            (_, Action::Stop(stop)) => Ok(matches!(stop, Stop::Wait { .. } | Stop::Retry { .. } | Stop::Excluded)),
            (Action::Read(read), _) if read.compares() && !read.succeeds(reply_to(event)) => {
                self.retries_next(graph, next)
            }
            _ => Ok(false),
        }
    }

    pub fn replay(&mut self, graph: &Graph, replay: &mut Replay) -> Result<(), Stale> {
        if self.nodes.is_empty() {
            self.add(Box::new(Thread::main(self.environment.program)), None)?;
        }
        replay.nodes.clear();
        replay.frontier.clear();
        replay.frontier.resize(graph.lanes.len(), None);
        replay.frontier[0] = Some(0);
        replay.lanes.resize_with(graph.lanes.len(), Vec::new);
        replay.lanes.iter_mut().for_each(Vec::clear);
        graph.events.iter().try_for_each(|event| self.follow(event, replay))
    }

    /// Moves a replay past the graph's next event.
    pub fn follow(&mut self, event: &Event, replay: &mut Replay) -> Result<(), Stale> {
        let node = replay.frontier[event.thread()].expect("an event comes from a running thread");
        replay.lanes[event.thread()].push(replay.nodes.len() as EventId);
        replay.nodes.push(node);
        if let Action::Spawn(child, start) = self[node].action {
            if self.nodes[node as usize].spawned.is_none() {
                self.nodes[node as usize].spawned = Some(self.add(Box::new(Thread::spawned(child, start)), None)?);
            }
            replay.frontier[child] = self.nodes[node as usize].spawned;
        }
        replay.frontier[event.thread()] =
            if event.kind == Kind::Finish { None } else { Some(self.after(node, reply_to(event))?) };
        Ok(())
    }
}
