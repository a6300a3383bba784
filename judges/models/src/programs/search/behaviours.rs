//! What each thread does after each sequence of replies, remembered as a tree.
//!
//! A program has far more executions than its threads have behaviours, so nearly every step is a look-up. The tree is
//! only a cache, and is dropped when it grows large.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::graph::{Event, EventId, Graph, Kind};
use crate::programs::action::*;
use crate::programs::machine::{Environment, NextAction, Thread};
use crate::programs::shortcut::Shortcut;
use crate::programs::world::{Fact, Stale};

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
    /// A hash of the replies that lead here. It is the same for equal threads.
    path: u32,
    fingerprint: Option<u64>,
    /// As [`Thread::kept_until`].
    kept_until: Option<u32>,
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
        if size_of_val(&self.nodes[..]) + self.derivations.bytes() > MAX_BYTES
            || !self.environment.takes(Shortcut::Cache)
        {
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
        let kept_until = thread.kept_until();
        let thread = Some(thread).filter(|_| !matches!(step.action, Action::Stop(_) | Action::Finish { .. }));
        self.state_bytes += thread.as_ref().map_or(0, |thread| thread.bytes());
        let (id, depth) = (self.nodes.len() as NodeId, parent.map_or(0, |(parent, _)| self.depth(parent) + 1));
        let path = FxBuildHasher.hash_one(parent.map(|(parent, it)| (self.path(parent), it.value, it.choice))) as u32;
        let (children, spawned, fingerprint) = Default::default();
        self.nodes.push(Node { step, thread, parent, depth, path, fingerprint, kept_until, children, spawned });
        self.leave_out_turn(id)?;
        Ok(id)
    }

    /// Stops the thread at a new node, if it could have got there in fewer turns.
    fn leave_out_turn(&mut self, id: NodeId) -> Result<(), Stale> {
        let stop = match self.needless_retry(id)? {
            None => self.undone_turn(id)?,
            retry => retry,
        };
        let node = &mut self.nodes[id as usize];
        let Some(stop) = stop.filter(|stop| stop.omitted_since() >= node.kept_until) else { return Ok(()) };
        if node.kept_until.is_none() && self.environment.world.knows(Fact::NeedsSpareTurn) {
            node.kept_until = Some(node.depth);
        } else {
            node.step.action = Action::Stop(stop);
        }
        node.thread = None;
        node.children.clear();
        Ok(())
    }

    pub fn path(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].path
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
        let fingerprint = match &self.nodes[id as usize] {
            &Node { fingerprint: Some(known), .. } => known,
            Node { thread: Some(thread), .. } => thread.fingerprint(program),
            _ => self.thread_at(id)?.fingerprint(program),
        };
        Ok(*self.nodes[id as usize].fingerprint.insert(fingerprint))
    }

    fn thread_at(&mut self, id: NodeId) -> Result<Box<Thread>, Stale> {
        let node = &mut self.nodes[id as usize];
        let has_one_reply =
            !matches!(node.step.action, Action::Read(_) | Action::Choose(..) | Action::Pick(..) | Action::Join { .. });
        if let Some(thread) = node.thread.take_if(|_| has_one_reply && node.parent.is_some()) {
            self.state_bytes = self.state_bytes.saturating_sub(thread.bytes());
            return Ok(thread);
        }
        let (mut replies, mut ancestor) = (Vec::new(), &self.nodes[id as usize]);
        while let (None, Some((parent, reply))) = (&ancestor.thread, ancestor.parent) {
            replies.push((reply, ancestor.kept_until == Some(ancestor.depth)));
            ancestor = &self.nodes[parent as usize];
        }
        let mut thread = ancestor.thread.clone().expect("a root that has children keeps its thread");
        for (reply, keeps_turn) in replies.into_iter().rev() {
            thread.advance(Some(reply), self.environment, &mut self.derivations)?;
            if keeps_turn {
                thread.keep_turn(self.environment.world);
            }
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

    /// How the thread stops, if after this event it waits or has failed an assumption.
    pub fn blocks_after(&mut self, graph: &Graph, node: NodeId, event: &Event) -> Result<Option<&Stop>, Stale> {
        let (read, mut next) = (self.read_at(node), self.after(node, reply_to(event))?);
        if read.is_some_and(|read| read.compares() && !event.is_exchange) {
            next = self.retry_after(graph, next)?.unwrap_or(next);
        }
        let Action::Stop(stop) = &self[next].action else { return Ok(None) };
        Ok(Some(stop).filter(|stop| match stop {
            // Only a whole execution shows who sees an undone turn, so the maximal branch must have that too.
            Stop::Wait { on: Waiting::Undone, .. } => read.is_some_and(|read| read.test == Test::ALWAYS),
            _ => matches!(stop, Stop::Wait { .. } | Stop::Retry { .. } | Stop::Excluded),
        }))
    }

    pub fn read_at(&self, node: NodeId) -> Option<Read> {
        if let Action::Read(read) = self[node].action { Some(read) } else { None }
    }

    pub fn write_at(&self, node: NodeId) -> Option<Write> {
        if let Action::Write(write) = self[node].action { Some(write) } else { None }
    }

    /// Its location, and whether it writes.
    pub fn access(&self, node: NodeId) -> Option<(Location, bool)> {
        match self[node].action {
            Action::Read(read) => Some((read.place.location, false)),
            Action::Write(write) => Some((write.place.location, true)),
            _ => None,
        }
    }

    pub fn is_same_access(&self, first: NodeId, second: NodeId) -> bool {
        self.access(first) == self.access(second)
            && match (&self[first].action, &self[second].action) {
                (Action::Read(a), Action::Read(b)) => (a.test, a.success, a.failure) == (b.test, b.success, b.failure),
                (Action::Write(a), Action::Write(b)) => (a.value, a.ordering, a.kind) == (b.value, b.ordering, b.kind),
                (Action::Fence(a), Action::Fence(b)) => a == b,
                _ => false,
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
                let root = self.add(Box::new(Thread::spawned(child, start)), None)?;
                self.nodes[root as usize].path = FxBuildHasher.hash_one((start.function, start.argument)) as u32;
                self.nodes[node as usize].spawned = Some(root);
            }
            replay.frontier[child] = self.nodes[node as usize].spawned;
        }
        replay.frontier[event.thread()] =
            if event.kind == Kind::Finish { None } else { Some(self.after(node, reply_to(event))?) };
        Ok(())
    }
}
