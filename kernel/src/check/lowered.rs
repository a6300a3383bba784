//! What follows lowering: the check that it left nothing out, and the withdrawal of the attributes that it made false.
//!
//! | Attribute | Made false by | Goes from |
//! | --- | --- | --- |
//! | `nosync` | a higher ordering, or a fence | the function, all that may call it, and those calls |
//! | `memory`, `speculatable` | those, or an `asm` that clobbers memory | the same |
//! | `range` | a higher order for the atomics library | that argument, and the library function's parameter |
//!
//! The others stay true. What lowering adds returns, frees nothing, calls nothing and lets no pointer out, and it reads
//! only what the atomic beside it reads.

use std::collections::BTreeMap;

use super::callers::stale_attributes;
use super::lower::AddedEffects;
use super::{CheckedFunction, Checker, Fault, FunctionChecker, Refusal, UnloweredPlace};
use crate::certificate::Target;
use crate::certificate::v2::Pass;
use crate::change::{Action, Change};
use crate::facts::Touch;
use crate::ir::*;
use crate::rules::lowering::streaming::is_streaming;
use crate::rules::lowering::{Debt, LibraryWrite, is_atomic};

/// What lowering has left of one function.
#[derive(Default)]
pub(super) struct Lowered {
    unpaid: Option<InstId>,
    places: Vec<(InstId, &'static str)>,
    pub effects: AddedEffects,
}

impl FunctionChecker<'_> {
    pub(super) fn close_ledger(&mut self) -> Lowered {
        let Some(mapping) = self.mapping else { return Lowered::default() };
        // A certificate lists no step for a function that lowering does not edit.
        if self.step + 1 < self.passes.len() {
            self.begin_step(self.passes.len() - 1);
        }
        self.make_exchange_loops();
        Lowered {
            unpaid: self.facts.body().insts().find(|&inst| self.debt(inst) != Debt::default()),
            // x86-64 keeps every load before every later store.
            places: if mapping.target == Target::X86_64 { Vec::new() } else { self.places() },
            effects: std::mem::take(&mut self.ledger.effects),
        }
    }

    fn places(&self) -> Vec<(InstId, &'static str)> {
        let (facts, body) = (&self.facts, self.facts.body());
        let found =
            body.insts().filter_map(|inst| Some((inst, self.writers.place(facts.module, facts.function, body, inst)?)));
        // The copy of a place is the same place.
        let places =
            found.filter(|&(inst, _)| !self.is_unread_store(inst)).map(|(inst, what)| (self.originals.of(inst), what));
        places.collect::<BTreeMap<_, _>>().into_iter().collect()
    }

    /// Forwarding leaves such a store behind when it makes a call direct.
    fn is_unread_store(&self, inst: InstId) -> bool {
        let (facts, body) = (&self.facts, self.facts.body());
        let Op::Store { access, .. } = &body[inst].op else { return false };
        let origin = facts.origin(access.pointer);
        let reads_it =
            |touch: &Touch| touch.uses.contains(Use::Read) && touch.pointer.map(|it| facts.origin(it)) == Some(origin);
        facts.is_always_private(origin) && !body.insts().flat_map(|inst| facts.touches(inst)).any(reads_it)
    }
}

impl Checker<'_> {
    /// Fails if an instruction is still owed something.
    pub(super) fn unlowered_places(
        &self,
        checked: &BTreeMap<FunctionId, CheckedFunction>,
    ) -> Result<Vec<UnloweredPlace>, Refusal> {
        let (module, mut unlowered) = (self.context.module, Vec::new());
        for (id, function, body) in module.definitions().filter(|_| self.mapping.is_some()) {
            let is_concerned = |inst: InstId| {
                let op = &body[inst].op;
                is_atomic(op)
                    || is_streaming(module, &body[inst])
                    || matches!(op, Op::Call(call) if LibraryWrite::of(module, call).is_some())
                    || self.writers.place(module, function, body, inst).is_some()
            };
            let unedited;
            let lowered = match checked.get(&id) {
                Some(function) => &function.lowered,
                // Most functions need no facts for this.
                None if !body.insts().any(is_concerned) => continue,
                None => {
                    unedited = self.function(id).expect("a definition has a body").close_ledger();
                    &unedited
                }
            };
            let unlisted = || lowered.places.iter().find_map(|&(_, what)| self.procedure.admit_place(what).err());
            if let Some(fault) = lowered.unpaid.map(Fault::Unlowered).or_else(unlisted) {
                return Err(Refusal {
                    pass: Some(Pass::Lower),
                    function: Some(function.name.clone()),
                    edit: None,
                    fault,
                });
            }
            unlowered.extend(lowered.places.iter().map(|&(inst, what)| UnloweredPlace { function: id, inst, what }));
        }
        Ok(unlowered)
    }
}

/// Where `nosync` must go, given the functions that now synchronise.
pub(crate) fn stale_nosync(module: &Module, synchronising: Vec<FunctionId>) -> Vec<(FunctionId, Action)> {
    let places = stale_attributes(module, synchronising, |it| module.attributes[it.function].has(Attribute::NoSync));
    places.into_iter().map(|(id, site)| (id, Change::DropNoSync(site).into())).collect()
}

pub(super) fn withdrawals(module: &Module, effects: &[(FunctionId, &AddedEffects)]) -> Vec<(FunctionId, Action)> {
    let raised = || effects.iter().flat_map(|(_, effects)| effects.raised.iter().copied());
    let those = |holds: fn(&AddedEffects) -> bool| {
        let functions = effects.iter().filter(|(_, effects)| holds(effects)).map(|&(id, _)| id);
        functions.chain(raised().map(|(callee, _)| callee)).collect::<Vec<_>>()
    };
    let mut actions = stale_nosync(module, those(|effects| effects.synchronises));
    let limits_memory = |list: &AttributeList| {
        let attributes = &module.attributes[list.function];
        attributes.memory.is_some() || attributes.unmodelled.contains(&"speculatable")
    };
    let memory = stale_attributes(module, those(|effects| effects.uses_memory), limits_memory);
    actions.extend(memory.into_iter().map(|(id, site)| (id, Action::DropMemory(site))));
    let has_range = |&(callee, parameter): &(FunctionId, usize)| {
        let attributes = module.functions[callee].attributes.parameters.get(parameter);
        attributes.is_some_and(|&it| module.attributes[it].unmodelled.contains(&"range"))
    };
    actions.extend(raised().filter(has_range).map(|(callee, parameter)| (callee, Action::DropRange(parameter))));
    actions
}
