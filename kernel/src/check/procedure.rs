//! The steps of the checker that decide what an edit replays to, beyond the edit itself.
//!
//! Each method is today's step. They form a trait so that an old certificate can replay to the output of its day.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::lower::AddedEffects;
use super::region::Region;
use super::{Fault, FunctionChecker, lowered};
use crate::certificate::v2::{Edit, Pass};
use crate::change::Action;
use crate::facts::{Facts, Location, Today};
use crate::ir::*;
use crate::rules::lowering::protection::Protection;
use crate::rules::lowering::{Debt, Mapping};
use crate::rules::{Deadness, shapes};

impl Procedure for Today {}

pub(crate) trait Procedure: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn has_pass(&self, _pass: Pass) -> bool {
        true
    }

    /// Why even a right edit could lead the code generator astray in this function.
    fn reason_to_leave(&self, facts: &Facts) -> Option<&'static str> {
        if facts.compares_noalias_with_variable() {
            Some("it compares a noalias argument with a variable")
        } else {
            shapes::asm_gotos(facts).next().map(|_| "it has an asm goto")
        }
    }

    /// Each of `sources` is about to stand in for `load`.
    fn mind_sources(
        &self,
        checker: &mut FunctionChecker,
        sources: &[InstId],
        load: InstId,
        location: &Location,
    ) -> Result<(), Fault> {
        sources.iter().for_each(|&source| checker.strip_source(source, load, location));
        Ok(())
    }

    /// A store is about to go, as `region` overwrites it.
    fn mind_initializes(
        &self,
        checker: &mut FunctionChecker,
        location: &Location,
        region: &Region<Deadness>,
    ) -> Result<(), Fault> {
        checker.note_broken_initializes(location, region);
        Ok(())
    }

    /// The last step for an edited function: it takes out the [shapes] that the code generator gets wrong.
    fn mend_shapes(&self, checker: &mut FunctionChecker) -> Result<(), Fault> {
        for goto in Vec::from_iter(shapes::asm_gotos(&checker.facts)) {
            checker.add_effect(Action::SplitFallThrough(goto));
        }
        let facts = &checker.facts;
        checker.changes.0.extend(shapes::stores_to_untag(facts).map(Action::DropTag));
        checker.changes.0.extend(shapes::pads_to_split(facts).map(Action::SplitLandingPad));
        Ok(())
    }

    /// What lowering still owes an instruction.
    fn debt(&self, checker: &FunctionChecker, mapping: &Mapping, inst: InstId) -> Debt {
        checker.owed(mapping, inst).0
    }

    /// What keeps the code generator's faults from an atomic. `is_branched` tells whether it gets a fake branch.
    fn protection(&self, checker: &FunctionChecker, mapping: &Mapping, inst: InstId, is_branched: bool) -> Protection {
        checker.ledger.survey.protection(mapping, &checker.facts, inst, is_branched)
    }

    /// Checks and makes a lowering edit of `inst`.
    fn lower(&self, checker: &mut FunctionChecker, mapping: Mapping, edit: &Edit, inst: InstId) -> Result<(), Fault> {
        checker.lower(mapping, edit, inst)
    }

    /// Later writes are about to wait for `load` only by a dependency on its value.
    fn mind_dependent_load(&self, checker: &mut FunctionChecker, load: InstId) -> Result<(), Fault> {
        checker.hide_dependent_load(load)
    }

    /// Whether a place of this kind may stay unlowered, since the user is told of it.
    fn admit_place(&self, _what: &'static str) -> Result<(), Fault> {
        Ok(())
    }

    /// The attributes that lowering made false.
    fn withdrawn_by_lowering(
        &self,
        module: &Module,
        effects: &[(FunctionId, &AddedEffects)],
    ) -> Vec<(FunctionId, Action)> {
        lowered::withdrawals(module, effects)
    }
}
