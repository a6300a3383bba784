//! Format 2: today's facts and edits, with fewer protections from the code generator.

use std::iter::successors;

use cranelift_entity::EntityRef;

use crate::certificate::Target;
use crate::check::{Fault, FunctionChecker, Procedure, require};
use crate::facts::{Facts, Location};
use crate::ir::*;
use crate::rules::shapes::{divides_schedule, pads_to_split};

pub(super) struct Replay;

impl Procedure for Replay {
    fn reason_to_leave(&self, facts: &Facts) -> Option<&'static str> {
        facts.compares_noalias_with_variable().then_some("it compares a noalias argument with a variable")
    }

    /// It mended nothing, so it is refused where its edits left the very shape that goes wrong.
    fn mend_shapes(&self, checker: &mut FunctionChecker) -> Result<(), Fault> {
        let facts = &checker.facts;
        require(
            !pads_to_split(facts).any(|pad| has_new_twin_phi(facts, pad)),
            "a landing pad and the block that its invokes return to are left with equal phis",
        )?;
        // Nothing shows that x86-64's scheduler swaps them.
        let may_swap = Target::of_triple(&facts.module.triple) != Some(Target::X86_64);
        require(
            !(may_swap && flushes(checker).any(|store| may_be_retyped_at_once(facts, store))),
            "a sunk store keeps its tag beside a store that may give its bytes another type",
        )
    }
}

/// The stores that `sink` added. Each stands for one that is gone, which a peeled copy need not.
fn flushes(checker: &FunctionChecker) -> impl Iterator<Item = InstId> {
    let body = checker.facts.body();
    body.insts().filter(|&inst| {
        matches!(body[inst].op, Op::Store { .. }) && body.block_of(checker.originals.of(inst)).is_none()
    })
}

fn has_new_twin_phi(facts: &Facts, pad: BlockId) -> bool {
    let body = facts.body();
    let phis = |block| {
        body.insts_of(block).filter_map(|inst| {
            let Op::Phi(incoming) = &body[inst].op else { return None };
            let mut incoming: Vec<_> = incoming.iter().map(|&(from, value)| (from, facts.resolve(value))).collect();
            incoming.sort_unstable();
            Some((inst, incoming))
        })
    };
    let is_new = |phi: InstId| facts.function.body.as_ref().is_some_and(|input| phi.index() >= input.inst_count());
    let next = body.successors(facts.cfg().predecessors(pad)[0])[0];
    phis(pad).any(|(phi, values)| phis(next).any(|(twin, same)| same == values && (is_new(phi) || is_new(twin))))
}

/// Whether straight-line code leads to a store that only the tags tell apart from this one.
fn may_be_retyped_at_once(facts: &Facts, store: InstId) -> bool {
    let (body, Some(location)) = (facts.body(), facts.location(store)) else { return false };
    let after = |&inst: &InstId| match body[inst].op {
        Op::Jump => {
            let next = *body.successors(body.block_of(inst)?).first()?;
            body.first(next).filter(|_| facts.cfg().predecessors(next).len() == 1)
        }
        _ => body.next(inst),
    };
    let writes =
        |inst, location: &Location| facts.interference(inst, location, Use::Write.into()).uses.contains(Use::Write);
    let mut following = successors(Some(store), after).skip(1).take(256).take_while(|&it| !divides_schedule(facts, it));
    following.any(|inst| !writes(inst, &location) && writes(inst, &Location { tag: None, ..location }))
}
