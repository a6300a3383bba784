//! What is checked, and changed, for a module as a whole.

use std::collections::BTreeMap;

use super::callers::stale_attributes;
use super::{CheckedFunction, Checker, Fault, Refusal, Tally};
use crate::certificate::v2::{Pass, Unlowered};
use crate::change::{Accepted, Action};
use crate::ir::*;

#[non_exhaustive]
pub struct Conclusion {
    pub accepted: Accepted,
    /// One for each step.
    pub tallies: Vec<Tally>,
    /// By rising function and instruction.
    pub unlowered: Vec<UnloweredPlace>,
}

/// An instruction of the input at which a write may stay unlowered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnloweredPlace {
    pub function: FunctionId,
    pub inst: InstId,
    /// What the instruction is, as in "an exclusive-store intrinsic".
    pub what: &'static str,
}

impl Conclusion {
    /// The unlowered places as a certificate lists them.
    pub fn unlowered_list(&self, module: &Module) -> Vec<Unlowered> {
        let entry = |place: &UnloweredPlace| Unlowered {
            index: place.function,
            name: module.functions[place.function].name.clone(),
            instruction: place.inst,
        };
        self.unlowered.iter().map(entry).collect()
    }

    /// Checks that a certificate's own list has every place, in order. It may have more.
    pub fn confirm(&self, module: &Module, listed: &[Unlowered]) -> Result<(), Refusal> {
        let mut listed = listed.iter();
        let Some(missing) = self.unlowered_list(module).into_iter().find(|ours| !listed.any(|it| it == ours)) else {
            return Ok(());
        };
        let fault = Fault::Other("the list of unlowered places lacks one, or has it out of order");
        Err(Refusal { pass: Some(Pass::Lower), function: Some(missing.name), edit: None, fault })
    }
}

impl Checker<'_> {
    /// Checks that lowering left out no write in any function, and withdraws the attributes that edits made false.
    pub fn finish(&self, checked: Vec<CheckedFunction>) -> Result<Conclusion, Refusal> {
        let checked: BTreeMap<FunctionId, CheckedFunction> =
            checked.into_iter().map(|function| (function.id, function)).collect();
        if let Some((&id, fault)) = checked.iter().find_map(|(id, function)| Some((id, function.fault.clone()?))) {
            let function = Some(self.context.module.functions[id].name.clone());
            return Err(Refusal { pass: None, function, edit: None, fault });
        }
        let unlowered = self.unlowered_places(&checked)?;
        let mut tallies = vec![Tally::default(); self.passes.len()];
        for (step, &tally) in checked.values().flat_map(|function| function.tallies.iter().enumerate()) {
            tallies[step] += tally;
        }
        // These come first, so that the copies of a call lose its attributes too.
        let mut actions = self.withdrawals(&checked);
        for (id, function) in checked.into_iter().filter(|(_, function)| !function.changes.0.is_empty()) {
            actions.entry(id).or_default().extend(function.changes.0);
        }
        Ok(Conclusion { accepted: Accepted::new(actions.into_iter().collect()), tallies, unlowered })
    }

    fn withdrawals(&self, checked: &BTreeMap<FunctionId, CheckedFunction>) -> BTreeMap<FunctionId, Vec<Action>> {
        let module = self.context.module;
        let those = |holds: fn(&CheckedFunction) -> bool| checked.values().filter(move |it| holds(it)).map(|it| it.id);
        let has = |id: AttributesId, attribute| module.attributes[id].has(attribute);
        let mut actions: BTreeMap<FunctionId, Vec<Action>> = BTreeMap::new();

        let effects: Vec<_> = checked.values().map(|function| (function.id, &function.lowered.effects)).collect();
        for (id, action) in self.procedure.withdrawn_by_lowering(module, &effects) {
            actions.entry(id).or_default().push(action);
        }
        let initializes = |list: &AttributeList| list.parameters.iter().any(|&id| has(id, Attribute::Initializes));
        for (id, site) in stale_attributes(module, those(|it| it.breaks_initializes).collect(), initializes) {
            actions.entry(id).or_default().push(Action::DropInitializes(site));
        }
        actions
    }
}
