//! Register pressure: how many values of each class are live across each instruction.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle};

use super::registers::{Class, Registers};

/// The work allowed for each instruction. A function that needs more has far more live values than registers.
const WORK_PER_INSTRUCTION: u64 = 64;

pub struct Pressure {
    across: SecondaryMap<InstId, [u8; 2]>,
    /// Each block's values are in order.
    live_out: SecondaryMap<BlockId, Vec<Value>>,
    /// The most that any instruction has across it, and that any call has.
    most: [u8; 2],
    most_across_call: [u8; 2],
}

impl Pressure {
    pub fn new(facts: &Facts, registers: &Registers) -> Self {
        let fuel = Fuel::new(WORK_PER_INSTRUCTION * facts.body().inst_count() as u64);
        let (live_out, full) = live_out(facts, &fuel).map_or((SecondaryMap::new(), u8::MAX), |known| (known, 0));
        let mut pressure = Self {
            across: SecondaryMap::with_default([full; 2]),
            live_out,
            most: [full; 2],
            most_across_call: [full; 2],
        };
        for &block in facts.cfg().reverse_postorder().iter().filter(|_| full == 0) {
            pressure.count(facts, registers, block);
        }
        pressure
    }

    fn count(&mut self, facts: &Facts, registers: &Registers, block: BlockId) {
        let body = facts.body();
        let class = |value| Class::of(facts, facts.module.type_of(facts.function, body, value)) as usize;
        let (mut live, mut counts) = (FxHashSet::from_iter(self.live_out[block].iter().copied()), [0usize; 2]);
        live.iter().for_each(|&value| counts[class(value)] += 1);
        for inst in std::iter::successors(body.last(block), |&inst| body.previous(inst)) {
            if live.remove(&Value::Inst(inst)) {
                counts[class(Value::Inst(inst))] -= 1;
            }
            self.across[inst] = counts.map(|count| count.try_into().unwrap_or(u8::MAX));
            self.note(inst, registers.is_call(facts, inst));
            if !matches!(body[inst].op, Op::Phi(_)) {
                for_each_register_read(facts, inst, |value, _| counts[class(value)] += usize::from(live.insert(value)));
            }
        }
    }

    fn note(&mut self, inst: InstId, is_call: bool) {
        let raised = |most: [u8; 2]| [0, 1].map(|class| most[class].max(self.across[inst][class]));
        self.most = raised(self.most);
        if is_call {
            self.most_across_call = raised(self.most_across_call);
        }
    }

    pub fn most(&self, class: Class) -> u8 {
        self.most[class as usize]
    }

    pub fn across(&self, inst: InstId, class: Class) -> u8 {
        self.across[inst][class as usize]
    }

    pub fn most_across_call(&self, class: Class) -> u8 {
        self.most_across_call[class as usize]
    }

    pub fn is_live_out(&self, block: BlockId, value: Value) -> bool {
        self.live_out[block].binary_search(&value).is_ok()
    }

    /// One more value now lives across `inst`.
    pub fn raise(&mut self, inst: InstId, class: Class, is_call: bool) {
        self.across[inst][class as usize] = self.across(inst, class).saturating_add(1);
        self.note(inst, is_call);
    }
}

/// The value whose register serves for `value`, if it needs one. A constant offset goes into the instruction that uses it.
pub fn holder(facts: &Facts, mut value: Value) -> Option<Value> {
    const LONGEST_CHAIN: usize = 8;
    let is_constant =
        |step: &GepStep| !matches!(step, GepStep::Index { index: Value::Inst(_) | Value::Argument(_), .. });
    for _ in 0..LONGEST_CHAIN {
        value = facts.resolve(value);
        match value {
            Value::Constant(_) => return None,
            Value::Argument(_) => break,
            Value::Inst(inst) => match &facts.body()[inst].op {
                Op::Alloca { size: Some(_), .. } => return None,
                Op::Gep { base, steps, .. } if steps.iter().all(is_constant) => value = *base,
                _ => break,
            },
        }
    }
    Some(value)
}

pub fn reads(facts: &Facts, inst: InstId, holder: Value) -> bool {
    let mut found = false;
    for_each_register_read(facts, inst, |value, _| found |= value == holder);
    found
}

/// Visits the values that `inst` needs in registers. A phi needs each at the end of a block, which is given too.
fn for_each_register_read(facts: &Facts, inst: InstId, mut visit: impl FnMut(Value, Option<BlockId>)) {
    let mut read = |value, from| holder(facts, value).into_iter().for_each(|holder| visit(holder, from));
    match &facts.body()[inst].op {
        Op::Phi(incoming) => incoming.iter().for_each(|&(from, value)| read(value, Some(from))),
        _ if holder(facts, Value::Inst(inst)) != Some(Value::Inst(inst)) => {}
        op => op.for_each_operand(|value| read(value, None)),
    }
}

/// Walks back from each use of a value to its definition.
fn live_out(facts: &Facts, fuel: &Fuel) -> Result<SecondaryMap<BlockId, Vec<Value>>, Obstacle> {
    let (body, cfg) = (facts.body(), facts.cfg());
    // A value, a block, and whether it is needed at that block's end or only at its start.
    let mut needs: Vec<(Value, BlockId, bool)> = Vec::new();
    for &block in cfg.reverse_postorder() {
        for inst in body.insts_of(block) {
            for_each_register_read(facts, inst, |value, from| match from {
                Some(from) => needs.push((value, from, true)),
                None => needs.extend((!facts.defines(block, value)).then_some((value, block, false))),
            });
        }
    }
    needs.sort_unstable();
    needs.dedup();
    let (mut live_out, mut pending) = (SecondaryMap::<BlockId, Vec<Value>>::new(), Vec::new());
    for (value, block, at_end) in needs {
        pending.extend_from_slice(if at_end { std::slice::from_ref(&block) } else { cfg.predecessors(block) });
        while let Some(block) = pending.pop() {
            fuel.burn(1)?;
            if live_out[block].last() != Some(&value) && cfg.place(block).is_some() {
                live_out[block].push(value);
                pending.extend(cfg.predecessors(block).iter().filter(|_| !facts.defines(block, value)));
            }
        }
    }
    Ok(live_out)
}
