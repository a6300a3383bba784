//! A function's machine code as a graph, in which each access is tied to the IR's.

mod flow;
mod roles;

use smallvec::SmallVec;

use crate::graph::Graph;
use crate::isa::{Access, Architecture, Meaning, Orders, Side};
use crate::listing::{Listing, Origin, Text, registers};
use crate::source::{Event, Function};

pub struct Code<'a> {
    pub architecture: Architecture,
    pub source: &'a Function,
    pub nodes: Vec<Node<'a>>,
    pub flow: Graph,
    /// Why the code is not wholly understood.
    pub doubt: Option<String>,
    /// The code generator makes other code without the probe's marks.
    pub is_distorted: bool,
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

    pub fn may_be(&self, mark: usize) -> bool {
        self.marks().any(|it| it == mark)
    }

    pub fn is_surely(&self, mark: usize) -> bool {
        self.roles.iter().any(|role| role.only() == Some(mark))
    }
}

impl<'a> Code<'a> {
    pub fn new(listing: &'a Listing<'a>, text: &'a Text<'a>, source: &'a Function) -> Self {
        let (nodes, flow, doubt) = flow::build(listing, text);
        let mut code = Self { architecture: listing.architecture, source, nodes, flow, doubt, is_distorted: false };
        roles::assign(&mut code);
        code
    }

    pub fn event(&self, mark: usize) -> &'a Event {
        &self.source.events[mark]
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
