//! Checks and replays the removal of a store.

use super::region::{crossed_atomic, sweep};
use super::values::{Carried, Claim};
use super::{Fault, FunctionChecker, require};
use crate::certificate::{Known, Overwritten, Source};
use crate::change::Change;
use crate::facts::Location;
use crate::ir::*;
use crate::rules::{Dead, Supply};

impl FunctionChecker<'_> {
    pub(super) fn dead_store(&mut self, store: InstId, invariant: &[Overwritten]) -> Result<bool, Fault> {
        let (start, location) = self.plain_access(store, Use::Write)?;
        let claims = invariant.iter().map(|claim| (claim.block, claim.state));
        let region = sweep(&Dead { facts: &self.facts, store, location }, start, claims, &self.fuel)?;
        self.procedure.mind_initializes(self, &location, &region)?;
        self.remove_store(store);
        Ok(crossed_atomic(&region))
    }

    /// A store can change the type of its bytes. So types do not tell other writes apart here, and the source must
    /// have the store's own type.
    pub(super) fn redundant_store(&mut self, store: InstId, value: Source, invariant: &[Known]) -> Result<bool, Fault> {
        let (start, location) = self.plain_access(store, Use::Write)?;
        let untyped = Location { tag: None, ..location };
        let claim = Claim { access: store, start, location: untyped, value, invariant, introduced: Default::default() };
        let flow = claim.check(&self.facts, &self.fuel)?;
        let holds_it = matches!(self.facts.body()[store].op, Op::Store { value, .. }
            if flow.value == Carried::Supplied(Supply::Whole(self.facts.resolve(value))));
        require(holds_it, "the location holds another value than the store writes")?;
        require(
            flow.sources.iter().all(|&(source, _)| self.facts.tag(source) == location.tag),
            "a source has another type",
        )?;
        require(
            flow.sources.iter().all(|&(source, _)| self.facts.keeps_type(source, store)),
            "the store may give its bytes a new type",
        )?;
        self.remove_store(store);
        Ok(flow.crossed_atomic)
    }

    fn remove_store(&mut self, store: InstId) {
        self.facts.remove(store);
        self.changes.push(Change::RemoveStore(store));
    }
}
