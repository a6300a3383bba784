//! Format 2: today's facts and edits, with fewer protections from the code generator.

use std::iter::successors;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use crate::certificate::Target;
use crate::check::{Fault, FunctionChecker, Procedure, require};
use crate::facts::{Facts, Location, Today};
use crate::ir::*;
use crate::rules::lowering::protection::Protection;
use crate::rules::lowering::{Mapping, callee};
use crate::rules::shapes::{divides_schedule, pads_to_split};

pub(super) struct Replay;

impl Procedure for Replay {
    fn reason_to_leave(&self, facts: &Facts) -> Option<&'static str> {
        facts.compares_noalias_with_variable().then_some("it compares a noalias argument with a variable")
    }

    fn protection(&self, checker: &FunctionChecker, mapping: &Mapping, inst: InstId, is_branched: bool) -> Protection {
        let today = Today.protection(checker, mapping, inst, is_branched);
        // It hid the operand of an `or` only if that was 0 as it stood.
        let facts = &checker.facts;
        let is_computed = |value| facts.module.unsigned(facts.resolve(value)).is_none();
        let hidden =
            today.hidden.filter(|_| !matches!(facts.body()[inst].op, Op::Rmw { value, .. } if is_computed(value)));
        Protection {
            hidden,
            keeps_result: false,
            exchange_loop: false,
            breaks_copy: false,
            barrier_last: false,
            is_exposed_stream: false,
            ..today
        }
    }

    /// It did not hide the value. That is wrong where Power's code generator loads it again, to convert it to a float.
    fn mind_dependent_load(&self, checker: &mut FunctionChecker, load: InstId) -> Result<(), Fault> {
        let facts = &checker.facts;
        let is_plain = facts.body()[load].op.access().is_some_and(|access| access.ordering == Ordering::NotAtomic);
        let is_power = Target::of_triple(&facts.module.triple) == Some(Target::Power);
        require(
            !(is_power && is_plain && is_converted(facts, load)),
            "a saving rests on a plain load that the code generator may make twice",
        )
    }

    /// It mended nothing, so it is refused where its edits left the very shape that goes wrong.
    fn mend_shapes(&self, checker: &mut FunctionChecker) -> Result<(), Fault> {
        if !checker.is_optimised() {
            return Ok(());
        }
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

/// The instructions that follow `first` with no choice of way, and no other way in.
fn straight_after<'a>(facts: &'a Facts, first: InstId) -> impl Iterator<Item = InstId> + 'a {
    let body = facts.body();
    let after = move |&inst: &InstId| match body[inst].op {
        Op::Jump => {
            let next = *body.successors(body.block_of(inst)?).first()?;
            body.first(next).filter(|_| facts.cfg().predecessors(next).len() == 1)
        }
        _ => body.next(inst),
    };
    successors(Some(first), after).skip(1)
}

/// Whether straight code converts the value to a float, as it was loaded or after steps that keep all its bits.
fn is_converted(facts: &Facts, load: InstId) -> bool {
    let bytes = |value| facts.type_of(value).size.unwrap_or(0);
    let loaded = bytes(Value::Inst(load));
    let keeps_all =
        |mask| facts.module.unsigned(facts.resolve(mask)).is_some_and(|it| u64::from(it.trailing_ones()) >= 8 * loaded);
    let mut copies = FxHashSet::from_iter([Value::Inst(load)]);
    straight_after(facts, load).any(|inst| {
        let (op, mut takes_it) = (&facts.body()[inst].op, false);
        op.for_each_operand(|operand| takes_it |= copies.contains(&facts.resolve(operand)));
        let is_copy = match *op {
            Op::Cast { .. } | Op::Freeze(_) | Op::Phi(_) => bytes(Value::Inst(inst)) >= loaded,
            Op::Binary { operation: BinaryOp::And, right, .. } => keeps_all(right),
            _ => false,
        };
        copies.extend((takes_it && is_copy).then_some(Value::Inst(inst)));
        let name = if let Op::Call(call) = op { callee(facts.module, call).map(|it| &it.name) } else { None };
        let converts = matches!(op, Op::Opaque { opcode: "floating-point arithmetic", .. })
            || name.is_some_and(|name| name.starts_with("llvm.experimental.constrained.") && name.contains("itofp"));
        takes_it && converts
    })
}

/// Whether straight-line code leads to a store that only the tags tell apart from this one.
fn may_be_retyped_at_once(facts: &Facts, store: InstId) -> bool {
    let Some(location) = facts.location(store) else { return false };
    let writes =
        |inst, location: &Location| facts.interference(inst, location, Use::Write.into()).uses.contains(Use::Write);
    let mut following = straight_after(facts, store).take(256).take_while(|&it| !divides_schedule(facts, it));
    following.any(|inst| !writes(inst, &location) && writes(inst, &Location { tag: None, ..location }))
}
