//! Whether a loop works through something of its own, or waits for another thread.

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle, synchronises};

use super::users::{Users, is_pure};
use crate::loops::Loop;

/// How many instructions may lie between a counter and its next value.
const LONGEST_STEP: u32 = 32;

pub struct Activity {
    pub cycle: Loop,
    /// What depends on a counter or cursor that advances on every turn.
    pub progress: FxHashSet<InstId>,
    /// The counters and cursors themselves on which an exit depends.
    pub positions: Vec<InstId>,
    pub acquires: bool,
    /// It pauses, and no exit depends on its progress.
    pub waits: bool,
    /// It does more with what other threads say than stop: it locks, retries, validates or reacts.
    pub listens: bool,
}

/// Whether `inst` synchronises, in a way that an access may move across.
fn is_synchronisation(facts: &Facts, inst: InstId) -> bool {
    let events = facts.behaviour(inst).events;
    (synchronises(facts, inst) || events.acquires) && !events.hands_off
}

/// Whether time may pass at `inst`, with plain clang keeping every access on its side: it synchronises, or is a call that writes.
pub fn pauses(facts: &Facts, inst: InstId) -> bool {
    let is_real = |call: &Call| matches!(call.callee, Callee::Direct(it) if !facts.module.functions[it].name.starts_with("llvm."));
    let writes = || facts.touches(inst).iter().any(|touch| touch.uses.contains(Use::Write));
    is_synchronisation(facts, inst) || matches!(&facts.body()[inst].op, Op::Call(call) if is_real(call) && writes())
}

/// Whether `inst` is a call that may wait for another thread.
pub fn blocks(facts: &Facts, inst: InstId) -> bool {
    let behaviour = facts.behaviour(inst);
    behaviour.events.acquires && behaviour.may_stall && !behaviour.events.hands_off
}

pub fn reads_atomically(facts: &Facts, inst: InstId) -> bool {
    facts.touches(inst).iter().any(|touch| touch.atomic && touch.uses.contains(Use::Read))
}

impl Activity {
    pub fn new(facts: &Facts, users: &Users, cycle: Loop, fuel: &Fuel) -> Result<Self, Obstacle> {
        fuel.burn(cycle.insts(facts).count())?;
        let body = facts.body();
        let is_inside = |inst| cycle.holds(facts, inst);
        let (mut progress, mut positions) = (FxHashSet::default(), Vec::new());
        for counter in counters(facts, &cycle, fuel)? {
            let dependents = users.flow(vec![counter], is_inside, fuel)?;
            positions.extend(dependents.iter().any(|&inst| is_exit(facts, &cycle, inst)).then_some(counter));
            progress.extend(dependents);
        }
        let synchronisation: Vec<InstId> = cycle.insts(facts).filter(|&it| is_synchronisation(facts, it)).collect();
        let waits = positions.is_empty() && cycle.insts(facts).any(|inst| pauses(facts, inst));
        let acquires = synchronisation.iter().any(|&inst| facts.behaviour(inst).events.acquires);

        let reads = synchronisation.iter().copied().filter(|&inst| reads_atomically(facts, inst));
        let heard = users.flow(reads.collect(), |user| is_inside(user) && is_pure(facts, user), fuel)?;
        // An acquire with no atomic to read can only be meant for plain reads.
        let listens = (acquires && heard.is_empty())
            || synchronisation.iter().any(|&inst| locks_or_validates(facts, inst))
            || heard.iter().any(|&inst| match body[inst].op {
                Op::Branch { .. } | Op::Switch { .. } => acquires && !is_exit(facts, &cycle, inst),
                // Two readings of a version meet.
                Op::Compare { left, right, .. }
                | Op::Binary { operation: BinaryOp::Xor | BinaryOp::Sub, left, right, .. } => {
                    [left, right].iter().all(|&it| !matches!(facts.resolve(it), Value::Constant(_)))
                }
                _ => false,
            });
        Ok(Self { progress, positions, acquires, waits, listens, cycle })
    }

    /// Whether `value` tells how far the loop has come, and nothing else.
    pub fn is_position(&self, facts: &Facts, value: Value) -> bool {
        let (mut pending, mut found) = (vec![value], false);
        for _ in 0..LONGEST_STEP {
            match pending.pop().map(|value| facts.resolve(value)) {
                None => return found,
                Some(Value::Inst(inst)) if self.positions.contains(&inst) => found = true,
                Some(Value::Inst(inst)) if self.cycle.holds(facts, inst) => match &facts.body()[inst].op {
                    op if matches!(op, Op::Phi(_)) || !is_pure(facts, inst) => return false,
                    op => op.for_each_operand(|operand| pending.push(operand)),
                },
                Some(_) => {}
            }
        }
        false
    }
}

fn locks_or_validates(facts: &Facts, inst: InstId) -> bool {
    let behaviour = facts.behaviour(inst);
    match &facts.body()[inst].op {
        Op::CmpXchg { .. } => true,
        Op::Rmw { .. } => behaviour.events.acquires,
        // A callee that is given a number may compare it with a version.
        Op::Call(call) => {
            let is_number = |&argument: &Value| matches!(facts.type_of(argument).kind, TypeKind::Int { .. });
            blocks(facts, inst)
                || (behaviour.events.acquires && behaviour.events.releases)
                || (reads_atomically(facts, inst) && call.arguments.iter().any(is_number))
        }
        _ => false,
    }
}

fn is_exit(facts: &Facts, cycle: &Loop, inst: InstId) -> bool {
    let body = facts.body();
    let leaves = |&to: &BlockId| !cycle.contains(to) && !is_dead_end(body, to);
    matches!(body[inst].op, Op::Branch { .. } | Op::Switch { .. })
        && body.block_of(inst).is_some_and(|block| body.successors(block).iter().any(leaves))
}

/// A failed assertion or bounds check is not how a loop means to end.
fn is_dead_end(body: &Body, block: BlockId) -> bool {
    body.last(block).is_some_and(|last| matches!(body[last].op, Op::Unreachable))
}

/// The phis and the loads of a counter or cursor that advances on every turn.
fn counters(facts: &Facts, cycle: &Loop, fuel: &Fuel) -> Result<Vec<InstId>, Obstacle> {
    let (body, mut counters, mut loads) = (facts.body(), Vec::new(), FxHashMap::default());
    let advances = |counter, next| Steps { facts, cycle, counter, left: LONGEST_STEP }.to(next) == Some(true);
    for inst in cycle.insts(facts) {
        let location = || facts.location(inst).filter(|location| cycle.is_invariant(facts, location));
        match &body[inst].op {
            Op::Phi(incoming) if body.block_of(inst) == Some(cycle.header) => {
                let mut next = incoming.iter().filter(|&&(from, _)| cycle.contains(from));
                counters.extend(next.all(|&(_, next)| advances(inst, next)).then_some(inst));
            }
            Op::Load { .. } => loads.extend(location().map(|location| (location.address, inst))),
            &Op::Store { value, .. } => {
                if let Some(&load) = location().and_then(|location| loads.get(&location.address))
                    && advances(load, value)
                    && !cycle.can_return_without(
                        facts,
                        cycle.header,
                        |block| body.block_of(inst) == Some(block),
                        fuel,
                    )?
                {
                    counters.push(load);
                }
            }
            _ => {}
        }
    }
    Ok(counters)
}

/// Follows a value back to the counter that it comes from.
struct Steps<'a> {
    facts: &'a Facts<'a>,
    cycle: &'a Loop,
    counter: InstId,
    left: u32,
}

impl Steps<'_> {
    /// Whether `value` is read plainly from one place on every turn, as a stride or a record's size is.
    fn is_setting(&self, value: Value) -> bool {
        let Value::Inst(inst) = self.facts.resolve(value) else { return false };
        match self.facts.body()[inst].op {
            Op::Cast { value: Value::Inst(narrow), .. } => self.is_fixed_load(narrow),
            _ => self.is_fixed_load(inst),
        }
    }

    fn is_fixed_load(&self, inst: InstId) -> bool {
        matches!(self.facts.body()[inst].op, Op::Load { access } if access.is_plain())
            && self.facts.location(inst).is_some_and(|location| self.cycle.is_invariant(self.facts, &location))
            && inst != self.counter
    }

    /// None unless `value` comes from the counter on every path. Else whether each path has a step on it.
    fn to(&mut self, value: Value) -> Option<bool> {
        let Value::Inst(inst) = value else { return None };
        self.left = self.left.checked_sub(1)?;
        let (facts, cycle) = (self.facts, self.cycle);
        let is_fixed = |value| match facts.resolve(value) {
            Value::Inst(inst) => !cycle.holds(facts, inst),
            _ => true,
        };
        let is_stride = |value| is_fixed(value) || self.is_setting(value);
        let is_fixed_step = |step: &GepStep| !matches!(*step, GepStep::Index { index, .. } if !is_fixed(index));
        match facts.body()[inst].op {
            _ if inst == self.counter => Some(false),
            Op::Copy(value) | Op::Cast { value, .. } | Op::Freeze(value) => self.to(value),
            Op::Binary { left, right, .. } if is_fixed(right) => self.to(left).map(|_| true),
            Op::Binary { operation: BinaryOp::Add, left, right, .. } if is_stride(left) => self.to(right).map(|_| true),
            Op::Binary { operation: BinaryOp::Add, left, right, .. } if is_stride(right) => self.to(left).map(|_| true),
            Op::Opaque { opcode: "fadd", ref operands, .. } if operands.iter().any(|&it| is_fixed(it)) => {
                self.to(*operands.iter().find(|&&it| !is_fixed(it))?).map(|_| true)
            }
            Op::Gep { base, ref steps, .. } if steps.iter().all(is_fixed_step) => self.to(base).map(|_| true),
            // The next node of a list.
            Op::Load { access } if access.is_plain() => self.to(access.pointer).map(|_| true),
            Op::Phi(ref incoming) => incoming.iter().try_fold(true, |all, &(_, value)| Some(self.to(value)? && all)),
            _ => None,
        }
    }
}
