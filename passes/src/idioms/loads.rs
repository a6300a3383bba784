//! The idioms that need a load to be made again.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use seqopt_kernel::facts::Location;
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::Obstacle;

use super::activity::{Activity, blocks, pauses};
use super::users::{is_pure, is_test};
use super::{Idioms, any, object_if, without_offset};
use crate::policy::Objection;
use crate::span::Span;

impl Idioms<'_> {
    pub fn forward(&self, load: InstId, location: &Location, span: &Span) -> Result<(), Objection> {
        let (facts, body) = (self.facts, self.facts.body());
        if !self.is_shared(location, load) {
            return Ok(());
        }
        let entered: FxHashSet<BlockId> = span.entered_blocks().collect();
        let (mut outermost, meets_itself) = (None, span.insts(body).any(|inst| inst == load));
        for header in self.loops.around(span.stretches[0].block).take_while(|header| entered.contains(header)) {
            let activity = self.activity(header)?;
            let mut inside = span.ends.iter().filter(|&&end| activity.cycle.holds(facts, end));
            self.keep_round(load, &activity, !meets_itself && inside.all(|&end| self.stores_result(end)))?;
            outermost = Some(activity);
        }
        // What the loop does has been judged, and so have its peeled turns.
        let first_copy = facts.function.body.as_ref().map_or(0, Body::inst_count);
        let is_judged = |inst: InstId| {
            outermost.as_ref().is_some_and(|it| it.cycle.holds(facts, inst) || inst.index() >= first_copy)
        };
        let crossed: Vec<InstId> = self.pauses(span).filter(|&inst| !is_judged(inst)).collect();
        if crossed.is_empty() {
            return Ok(());
        }
        let loads = || span.ends.iter().copied().filter(|&end| matches!(body[end].op, Op::Load { .. }));
        if outermost.is_none() {
            let is_answer = self.is_returned(load)? && any(loads(), |source| self.is_tested(source))?;
            object_if(is_answer || self.is_tested(load)?, "it may be a second look at a flag")?;
            object_if(
                any(loads(), |source| self.differ(source, load))?,
                "it may be a second reading of a clock or a version",
            )?;
        }
        let listens = || any(crossed.iter().copied(), |inst| self.listens(inst));
        if loads().next().is_some() || !span.introduced.is_empty() {
            object_if(listens()?, "it may repeat an optimistic read, after a lock or a wait")?;
        }
        if outermost.is_none() && span.ends.iter().any(|&end| self.counts(end, location)) {
            object_if(listens()?, "it may be a count that other threads change during a wait")?;
        }
        let is_default = span.ends.iter().any(|&end| self.stores_constant(end));
        let waits = crossed.iter().any(|&inst| self.waits_on_semaphore(inst));
        object_if(is_default && waits, "it may read the answer that a wait was for")
    }

    /// For a load that the loop at `header` would no longer make. `is_own` tells whether every turn stores a result there.
    pub fn hoist(&self, load: InstId, location: &Location, header: BlockId, is_own: bool) -> Result<(), Objection> {
        if !self.is_shared(location, load) {
            return Ok(());
        }
        self.keep_round(load, &*self.activity(header)?, is_own)
    }

    fn keep_round(&self, load: InstId, activity: &Activity, is_own: bool) -> Result<(), Objection> {
        let (facts, cycle) = (self.facts, &activity.cycle);
        if is_own {
            let is_budget = activity.positions.contains(&load) && cycle.insts(facts).any(|inst| pauses(facts, inst));
            object_if(is_budget, "it may be a budget that another thread cuts short to end its loop")?;
            let is_watched = (activity.listens || activity.waits) && self.is_tested(load)?;
            return object_if(is_watched, "it may be a watchdog's count, which another thread resets");
        }
        let is_still = |inst| cycle.holds(facts, inst) && is_pure(facts, inst) && !activity.progress.contains(&inst);
        let still = self.users().flow(vec![load], is_still, self.fuel)?;
        object_if(still.iter().any(|&inst| is_test(facts, inst)), "it may be a flag that its loop must see change")?;
        object_if(activity.listens || self.waits(activity)?, "its loop waits or retries, and may need a fresh value")?;
        let is_kept = |value: InstId, user: InstId| {
            !cycle.holds(facts, user)
                || matches!(facts.body()[user].op, Op::Store { value: stored, .. } if stored == Value::Inst(value))
        };
        let passes_on = |inst| {
            let (op, mut variables) = (&facts.body()[inst].op, 0);
            op.for_each_operand(|operand| variables += usize::from(!matches!(operand, Value::Constant(_))));
            is_still(inst) && (variables == 1 || matches!(op, Op::Phi(_) | Op::Select { .. }))
        };
        let copies = self.users().flow(vec![load], passes_on, self.fuel)?;
        let is_snapshot = copies.iter().any(|&value| self.users().of(value).any(|user| is_kept(value, user)));
        object_if(activity.acquires && is_snapshot, "it may be a snapshot that its loop takes until one is good")
    }

    fn is_tested(&self, inst: InstId) -> Result<bool, Obstacle> {
        Ok(self.computed_from(inst)?.into_iter().any(|inst| is_test(self.facts, inst)))
    }

    /// Whether the function takes the difference of two results.
    fn differ(&self, first: InstId, second: InstId) -> Result<bool, Obstacle> {
        let subtracts = |&inst: &InstId| {
            let op = &self.facts.body()[inst].op;
            matches!(
                op,
                Op::Binary { operation: BinaryOp::Sub | BinaryOp::Xor, .. } | Op::Opaque { opcode: "fsub", .. }
            )
        };
        Ok(first != second && self.computed_from(first)?.intersection(&self.computed_from(second)?).any(subtracts))
    }

    /// Whether `inst` stores what the location held, plus or minus a constant.
    fn counts(&self, inst: InstId, location: &Location) -> bool {
        let Some(Value::Inst(base)) = self.stored(inst).map(|it| without_offset(self.facts, it)) else { return false };
        matches!(self.facts.body()[base].op, Op::Load { access } if self.facts.is_same(location, &access))
    }

    fn is_returned(&self, inst: InstId) -> Result<bool, Obstacle> {
        let returns = |user| matches!(self.facts.body()[user].op, Op::Return(_));
        Ok(self.computed_from(inst)?.into_iter().any(|inst| self.users().of(inst).any(returns)))
    }

    fn waits_on_semaphore(&self, inst: InstId) -> bool {
        let facts = self.facts;
        let Op::Call(call) = &facts.body()[inst].op else { return false };
        blocks(facts, inst)
            && matches!(call.callee, Callee::Direct(callee) if facts.module.functions[callee].name.starts_with("sem_"))
    }

    fn stores_result(&self, inst: InstId) -> bool {
        self.stored(inst).is_some() && !self.stores_constant(inst)
    }
}
