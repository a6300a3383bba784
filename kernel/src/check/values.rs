//! Checks the values in a forwarding invariant: each block passes on what its source or its predecessors give it.
//!
//! No dominator tree is needed. A value that every path into a block carries was defined on every such path.

use rustc_hash::{FxHashMap, FxHashSet};

use super::region::{crossed_atomic, sweep};
use super::{Fault, require};
use crate::certificate::{Known, Source};
use crate::facts::{Facts, Location};
use crate::ir::*;
use crate::rules::{Forwarding, Fuel, Start, Supply, neighbours};

/// A [`Source`] in a form in which equal values are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Carried {
    Supplied(Supply),
    Phi(BlockId),
    Introduced(usize),
}

/// What a checked invariant says about the value that `location` holds at an access.
pub(super) struct Flow {
    pub value: Carried,
    /// The accesses that settle a path.
    pub sources: Vec<(InstId, Carried)>,
    /// The new phis, with the value from each reachable predecessor.
    pub phis: Vec<(BlockId, FxHashMap<BlockId, Carried>)>,
    /// The blocks that the walk left at their beginning.
    pub traversed: FxHashSet<BlockId>,
    pub crossed_atomic: bool,
}

pub(super) struct Claim<'a> {
    pub access: InstId,
    pub start: Start,
    pub location: Location,
    pub value: Source,
    pub invariant: &'a [Known],
    /// The edges that get a load, with their positions.
    pub introduced: FxHashMap<(BlockId, BlockId), usize>,
}

impl Claim<'_> {
    pub fn check(&self, facts: &Facts, fuel: &Fuel) -> Result<Flow, Fault> {
        let named: FxHashSet<Source> = self.invariant.iter().map(|known| known.value).chain([self.value]).collect();
        let rule = Forwarding {
            facts,
            location: self.location,
            sources: &|inst| named.contains(&Source::Access(inst)),
            introduced: &|from, to| self.introduced.contains_key(&(from, to)),
        };
        let region = sweep(&rule, self.start, self.invariant.iter().map(|known| (known.block, known.state)), fuel)?;

        require(self.value != Source::Access(self.access), "an access cannot stand for itself")?;
        let value = self.carried(&rule, self.value)?;
        // Round a cycle the access itself may be the source, and then it gives what it is being shown to hold.
        let carried =
            |source| if source == Source::Access(self.access) { Ok(value) } else { self.carried(&rule, source) };
        let entered: FxHashSet<BlockId> = region[1..].iter().map(|(start, _)| start.block()).collect();
        let claims = self.invariant.iter().filter(|known| entered.contains(&known.block));
        let at_exit = claims.map(|known| Ok((known.block, carried(known.value)?)));
        let at_exit: FxHashMap<BlockId, Carried> = at_exit.collect::<Result<_, Fault>>()?;

        let crossed_atomic = crossed_atomic(&region);
        let mut flow =
            Flow { value, sources: Vec::new(), phis: Vec::new(), traversed: FxHashSet::default(), crossed_atomic };
        let (mut has_phi, mut used_edges) = (FxHashSet::default(), FxHashSet::default());
        for (start, walked) in region {
            let block = start.block();
            let claimed = if matches!(start, Start::Beside(..)) { value } else { at_exit[&block] };
            if let Ok(source) = walked.end {
                if carried(Source::Access(source))? != claimed {
                    return Err(Fault::WrongValue(block));
                }
                flow.sources.extend((source != self.access).then_some((source, claimed)));
                continue;
            }
            flow.traversed.insert(block);
            let mut incoming = neighbours(&rule, block).map(|from| match self.introduced.get(&(from, block)) {
                Some(&position) => {
                    used_edges.insert(position);
                    (from, Carried::Introduced(position))
                }
                None => (from, at_exit[&from]),
            });
            if claimed == Carried::Phi(block) {
                flow.phis.extend(has_phi.insert(block).then(|| (block, incoming.collect())));
            } else if incoming.any(|(_, value)| value != claimed) {
                return Err(Fault::WrongValue(block));
            }
        }
        require(used_edges.len() == self.introduced.len(), "an introduced load forwards to nothing")?;
        Ok(flow)
    }

    fn carried(&self, rule: &Forwarding, source: Source) -> Result<Carried, Fault> {
        Ok(match source {
            Source::Access(inst) => {
                let supply = rule.facts.body().block_of(inst).and_then(|_| rule.supply(inst));
                Carried::Supplied(supply.ok_or(Fault::NotASource(inst))?.0)
            }
            Source::Phi(block) => Carried::Phi(block),
            Source::Introduced(position) => Carried::Introduced(position as usize),
        })
    }
}
