//! A function's machine code as a graph, in which each access is tied to the IR's.

mod flow;
mod roles;
mod routines;

use smallvec::SmallVec;

use crate::graph::Graph;
use crate::isa::{Access, Acquire, Architecture, Form, Meaning, Orders, Side, runtime};
use crate::listing::{Listing, Origin, Text, registers};
use crate::source::{Event, Function, Kind};

pub struct Code<'a> {
    pub architecture: Architecture,
    pub source: &'a Function,
    pub nodes: Vec<Node<'a>>,
    pub flow: Graph,
    /// Why the code is not wholly understood.
    pub doubt: Option<String>,
    /// The code generator makes other code without the probe's marks.
    pub is_distorted: bool,
    /// It has a store that x86 does not keep in order.
    pub streams: bool,
}

/// An instruction; or with no text the entry, the exit, the start of a block, or where a fence needed no instruction.
pub struct Node<'a> {
    pub text: &'a str,
    pub facts: &'a str,
    pub origin: Option<&'a Origin<'a>>,
    pub meaning: Meaning,
    /// One for each IR event that it performs: `ldp` has two.
    pub roles: SmallVec<[Role; 1]>,
    /// Whether it may read shared memory on the program's behalf, or call something that does.
    pub reads: bool,
    pub writes: bool,
    /// It has a role, but only prepares for the access that performs it, or is a fragment of that.
    pub is_auxiliary: bool,
    /// It is a call of libatomic, whose accesses are all of one operation.
    pub is_library: bool,
    pub callee: Option<usize>,
}

/// The marks of the events that an instruction may be performing. There are several where paths share their tails.
#[derive(Clone)]
pub struct Role {
    pub marks: SmallVec<[usize; 2]>,
    pub evidence: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// It may perform none of them.
    Guess,
    /// On each path it performs one of them, but the list may be too long.
    One,
    /// It also performs each of them on some path.
    Each,
}

impl Role {
    pub fn only(&self) -> Option<usize> {
        self.marks.first().copied().filter(|_| self.marks.len() == 1 && self.evidence == Evidence::Each)
    }
}

impl<'a> Node<'a> {
    fn new(text: &'a str, facts: &'a str, origin: Option<&'a Origin<'a>>, meaning: Meaning) -> Self {
        let (roles, callee) = (SmallVec::new(), None);
        Self {
            text,
            facts,
            origin,
            meaning,
            roles,
            reads: false,
            writes: false,
            is_auxiliary: false,
            is_library: false,
            callee,
        }
    }

    pub fn access(&self) -> Option<&Access> {
        match &self.meaning {
            Meaning::Access(access) => Some(access),
            _ => None,
        }
    }

    pub fn touches(&self, side: Side) -> bool {
        if side == Side::Read { self.reads } else { self.writes }
    }

    pub fn is_shared(&self) -> bool {
        self.reads || self.writes
    }

    /// What it orders as a barrier.
    pub fn orders(&self) -> Orders {
        match self.meaning {
            Meaning::Barrier(orders) => orders,
            Meaning::Access(access) if access.fences => Orders::ALL,
            _ => Orders::NONE,
        }
    }

    /// On AArch64, it waits for each earlier release, and all later accesses wait for it.
    pub fn follows_releases(&self) -> bool {
        self.access().is_some_and(|access| access.acquire == Acquire::Sequential && !access.acquires_nothing)
    }

    /// It stands for the unwinder, which is a call.
    pub fn is_landing_pad(&self) -> bool {
        self.meaning == Meaning::Call && self.text.is_empty()
    }

    /// Whether it sets a register that `other` sets.
    pub fn overwrites(&self, other: &Self) -> bool {
        let set = |node: &Self| registers(node.facts, '=').flatten();
        set(self).any(|unit| set(other).any(|it| it == unit))
    }

    pub fn at(&self) -> Option<usize> {
        self.origin?.at
    }

    pub fn marks(&self) -> impl Iterator<Item = usize> {
        self.roles.iter().flat_map(|role| role.marks.iter().copied())
    }

    /// Without those that are only a guess.
    pub fn traced_marks(&self) -> impl Iterator<Item = usize> {
        self.roles.iter().filter(|role| role.evidence != Evidence::Guess).flat_map(|role| role.marks.iter().copied())
    }

    pub fn may_be(&self, mark: usize) -> bool {
        self.marks().any(|it| it == mark)
    }

    /// Whether LLVM records that it goes through the pointer that the event has in the IR.
    pub fn has_pointer_of(&self, mark: usize) -> bool {
        self.origin.is_some_and(|origin| origin.memory.iter().any(|operand| operand.maybe.contains(&mark)))
    }

    pub fn is_surely(&self, mark: usize) -> bool {
        self.roles.iter().any(|role| role.only() == Some(mark))
    }
}

impl<'a> Code<'a> {
    pub fn new(listing: &'a Listing<'a>, text: &'a Text<'a>, source: &'a Function) -> Self {
        let (nodes, flow, doubt) = flow::build(listing, text);
        let streams = nodes.iter().any(|node| node.access().is_some_and(|access| access.streams));
        let architecture = listing.architecture;
        let mut code = Self { architecture, source, nodes, flow, doubt, is_distorted: false, streams };
        roles::assign(&mut code);
        code
    }

    pub fn event(&self, mark: usize) -> &'a Event {
        &self.source.events[mark]
    }

    /// Whether a path that goes on from `node` has made one of AArch64's releases. A comparison may fail, and so may a
    /// store-exclusive that is not tried again.
    pub fn surely_releases(&self, node: &Node) -> bool {
        let is_retried = || !node.roles.is_empty() && node.marks().all(|mark| self.event(mark).kind == Kind::Update);
        node.access().filter(|access| access.releases && !node.is_library).is_some_and(|access| match access.form {
            Form::Single | Form::Update => true,
            Form::StoreExclusive => is_retried(),
            _ => false,
        })
    }

    /// Whether `node` may be performing the atomic `mark`, for all that the notes say of it.
    pub fn may_hide(&self, node: usize, mark: usize) -> bool {
        let (node, event) = (&self.nodes[node], self.event(mark));
        match node.meaning {
            Meaning::Access(access) => {
                let is_traced = node.roles.iter().any(|role| role.evidence != Evidence::Guess);
                node.is_shared() && !is_traced && roles::performs(&access, event, self.architecture)
            }
            // A routine of unknown meaning, or a call through the value that is loaded.
            Meaning::Call => node.origin.is_some_and(|origin| {
                let is_made_up = origin.calls
                    && origin.callee_index.is_none()
                    && (!origin.callee.is_empty() || origin.at == Some(mark));
                is_made_up
                    && node.is_shared()
                    && !runtime::is_plain(origin.callee)
                    && origin.at.is_none_or(|at| at == mark)
                    || node.has_pointer_of(mark)
            }),
            _ => false,
        }
    }

    pub fn discarded_acquires(&self) -> usize {
        let discards = |node: &Node| node.is_shared() && node.access().is_some_and(|access| access.acquires_nothing);
        self.live_nodes().filter(|(_, node)| discards(node)).count()
    }

    pub fn is_trusted(&self) -> bool {
        self.doubt.is_none() && !self.is_distorted
    }

    pub fn live_nodes(&self) -> impl Iterator<Item = (usize, &Node<'a>)> {
        self.nodes.iter().enumerate().filter(|&(index, _)| self.flow.is_live(index))
    }

    /// For each mark, the nodes that may perform it or help to.
    pub fn instances(&self) -> Vec<SmallVec<[usize; 2]>> {
        let mut instances = vec![SmallVec::new(); self.source.events.len()];
        for (index, node) in self.live_nodes() {
            node.marks().for_each(|mark| instances[mark].push(index));
        }
        instances
    }

    /// Whether it is the entry or the exit, where the caller's accesses are.
    pub fn is_boundary(&self, node: usize) -> bool {
        node == self.flow.entry || node == self.flow.exit
    }
}
