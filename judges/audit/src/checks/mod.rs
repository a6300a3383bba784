//! The checks, one file each, and the module's machine code that they share.

mod calls;
mod dependencies;
mod duties;
mod exclusives;
mod movement;
mod obligation;
mod reuse;
mod rounds;
mod search;
mod summaries;
mod traversal;
mod wholeness;

use std::cell::OnceCell;

use crate::code::{Code, Node};
use crate::report::Fault;
use crate::source::Flow;

pub struct Program<'a> {
    /// By the function's index in the module.
    pub functions: Vec<Option<Code<'a>>>,
    pub result_registers: &'a str,
    pub in_order: bool,
    calls: summaries::Calls,
    /// For each function and node, whether a load that later writes need not wait for may come to it.
    loose_loads: Vec<OnceCell<Vec<bool>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    pub function: usize,
    pub node: usize,
}

/// One of the two accesses of a finding.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Party {
    pub function: usize,
    pub mark: Option<usize>,
    pub node: Option<usize>,
}

pub struct Breach {
    pub fault: Fault,
    pub explanation: &'static str,
    /// In the order that the IR has them.
    pub parties: [Party; 2],
    /// In the order that they run.
    pub path: Vec<Spot>,
}

#[derive(Default)]
pub struct Judgement {
    pub breaches: Vec<Breach>,
    /// What looks wrong but is not sure to be, and which event it concerns.
    pub doubts: Vec<(&'static str, usize)>,
}

/// One function under the checks.
struct Subject<'a> {
    program: &'a Program<'a>,
    function: usize,
    code: &'a Code<'a>,
    /// The IR's control flow.
    flow: &'a Flow,
    instances: Vec<smallvec::SmallVec<[usize; 2]>>,
}

impl<'a> Program<'a> {
    pub fn new(functions: Vec<Option<Code<'a>>>, result_registers: &'a str, in_order: bool) -> Self {
        let loose_loads = vec![OnceCell::new(); functions.len()];
        Self { functions, result_registers, in_order, calls: summaries::Calls::default(), loose_loads }
    }

    pub fn code(&self, function: usize) -> &Code<'a> {
        self.functions[function].as_ref().expect("a spot is in a function that has code")
    }

    pub fn node(&self, spot: Spot) -> &Node<'a> {
        &self.code(spot.function).nodes[spot.node]
    }

    pub fn check(&self, function: usize) -> Judgement {
        let (code, mut judgement) = (self.code(function), Judgement::default());
        if let Some(flow) = &code.source.flow {
            let subject = Subject { program: self, function, code, flow, instances: code.instances() };
            for check in [wholeness::check, exclusives::check, movement::check, reuse::check, duties::check] {
                check(&subject, &mut judgement);
            }
        }
        if self.in_order {
            duties::doubt_foreign_atomics(code, &mut judgement);
        }
        judgement
    }
}

impl Subject<'_> {
    fn spot(&self, node: usize) -> Spot {
        Spot { function: self.function, node }
    }

    fn party(&self, mark: usize, node: impl Into<Option<usize>>) -> Party {
        Party { function: self.function, mark: Some(mark), node: node.into() }
    }

    fn spots(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<Spot> {
        nodes.into_iter().map(|node| self.spot(node)).collect()
    }

    /// A finding about one access, which `path` shows.
    fn flawed(&self, mark: usize, fault: Fault, explanation: &'static str, path: Vec<usize>) -> Breach {
        let parties = [path.first(), path.last()].map(|node| self.party(mark, node.copied()));
        Breach { fault, explanation, parties, path: self.spots(path) }
    }

    /// The atomic accesses and fences that can run, and that another thread could notice.
    fn atomics(&self) -> impl Iterator<Item = usize> {
        let matters = |&mark: &usize| self.code.event(mark).is_atomic() && self.code.event(mark).is_shared();
        (0..self.instances.len()).filter(matters).filter(|&mark| self.flow.feasible.is_live(mark))
    }

    /// The nodes that may perform an event, without those that only prepare for it.
    fn performers(&self, mark: usize) -> impl Iterator<Item = usize> + Clone {
        self.instances[mark].iter().copied().filter(|&node| !self.code.nodes[node].is_auxiliary)
    }

    fn sure_performers(&self, mark: usize) -> impl Iterator<Item = usize> + Clone {
        self.performers(mark).filter(move |&node| self.code.nodes[node].is_surely(mark))
    }
}
