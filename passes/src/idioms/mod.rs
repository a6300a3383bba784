//! Racy idioms. A program that races on a plain variable is undefined, so every edit is sound for it. But it may well
//! work with plain clang, which moves nothing across an atomic. These edits are withheld, so that it goes on working:
//!
//! | Idiom | Withheld |
//! | --- | --- |
//! | A flag that a loop tests | Keeping a value round a loop, if it is tested other than against the loop's progress |
//! | A seqlock, a mailbox, a retry | Keeping a value round a loop that [waits or listens](Activity) |
//! | A snapshot that a flag approves | Keeping a value round a loop that acquires, if it is stored or outlives the loop |
//! | A double-checked flag, a hazard pointer, a clock | Forwarding across a [pause](pauses), to a load that is tested or set against the first |
//! | An optimistic read, a count of waiters | Forwarding a loaded value, or a step from one, across a lock or an acquire that is minded |
//! | A request, a busy mark, a plain version | Removing a store that another thread has reason to look at |
//! | A heartbeat, a progress report | Sinking a store out of a loop that waits, or a store of a constant or of the loop's position |
//!
//! A variable that the loop itself stores on every turn is the loop's own, and the first three rows spare it, unless
//! it decides when the loop ends.

mod activity;
mod users;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle};

use crate::loops::Loops;
use crate::policy::Objection;
use crate::span::Span;
use activity::{Activity, blocks, pauses, reads_atomically};
use users::{Users, is_pure, is_test};

/// What is known of a function, each part worked out when it is first needed.
#[derive(Default)]
pub struct Survey {
    users: OnceCell<Users>,
    activities: RefCell<FxHashMap<BlockId, Rc<Activity>>>,
    fences_listen: OnceCell<bool>,
}

pub struct Idioms<'a> {
    pub facts: &'a Facts<'a>,
    pub loops: &'a Loops,
    pub survey: &'a Survey,
    pub fuel: &'a Fuel,
}

fn object_if(condition: bool, reason: &'static str) -> Result<(), Objection> {
    if condition { Err(Objection::Racy(reason)) } else { Ok(()) }
}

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
            return object_if(is_budget, "it may be a budget that another thread cuts short to end its loop");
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

    pub fn dead_store(&self, store: InstId, location: &Location, span: &Span) -> Result<(), Objection> {
        let (facts, body) = (self.facts, self.facts.body());
        let releases = |inst| facts.behaviour(inst).events.releases;
        let signals: Vec<InstId> = span.insts(body).filter(|&it| pauses(facts, it) || releases(it)).collect();
        if signals.is_empty() || !self.is_shared(location, store) {
            return Ok(());
        }
        let waits = signals.iter().any(|&inst| blocks(facts, inst))
            || any(span.entered_blocks().filter(|&it| self.loops.is_header(it)), |it| Ok(self.activity(it)?.waits))?;
        let is_work = |inst: InstId| {
            let shared = |pointer: Option<Value>| pointer.is_none_or(|it| !facts.is_private_at(facts.origin(it), inst));
            !signals.contains(&inst) && facts.touches(inst).iter().any(|touch| shared(touch.pointer))
        };
        let is_barrier = |&&inst: &&InstId| releases(inst) && matches!(body[inst].op, Op::Fence { .. });
        let brackets = signals.iter().filter(is_barrier).count() > 1 || span.insts(body).any(is_work);
        let is_zero = |inst| {
            matches!(self.stored(inst), Some(Value::Constant(it))
            if matches!(facts.module.constants[it].kind, ConstantKind::Int(0) | ConstantKind::Zero))
        };
        let toggles = location.size == Some(1) || is_zero(store) || span.ends.iter().any(|&cover| is_zero(cover));
        object_if(waits && (brackets || toggles), "it may be a request that another thread must see during the wait")?;
        let undoes = |&cover: &InstId| {
            let (first, second) = (self.stored(store), self.stored(cover));
            let are_constants = self.stores_constant(store) && self.stores_constant(cover);
            let base = |value: Option<Value>| value.map(|value| without_offset(facts, value));
            let is_state = toggles || signals.iter().any(|&inst| matches!(body[inst].op, Op::Call(_)));
            first != second && (is_zero(cover) || if are_constants { is_state } else { base(first) == base(second) })
        };
        let announces = signals.iter().any(|&inst| releases(inst));
        let marks = (announces && brackets) || span.ends.iter().any(undoes);
        object_if(marks, "it may be a version or a mark that tells other threads of work in progress")
    }

    pub fn redundant_store(&self, store: InstId, location: &Location, span: &Span) -> Result<(), Objection> {
        let listens = self.is_shared(location, store) && any(self.pauses(span), |inst| self.listens(inst))?;
        object_if(listens, "it may reset a flag that another thread set during a wait")
    }

    pub fn sink(&self, stores: &[InstId], location: &Location, header: BlockId) -> Result<(), Objection> {
        if !self.is_shared(location, stores[0]) {
            return Ok(());
        }
        let activity = self.activity(header)?;
        object_if(self.waits(&activity)?, "its loop waits, and the thread that ends it may watch this")?;
        let reports = |&store: &InstId| self.stored(store).is_some_and(|value| activity.is_position(self.facts, value));
        object_if(stores.iter().any(reports), "it may tell another thread how far its loop has come")?;
        object_if(
            stores.iter().all(|&store| self.stores_constant(store)),
            "it may be a flag that another thread awaits",
        )
    }

    fn users(&self) -> &Users {
        self.survey.users.get_or_init(|| Users::new(self.facts.body()))
    }

    fn activity(&self, header: BlockId) -> Result<Rc<Activity>, Obstacle> {
        if let Some(known) = self.survey.activities.borrow().get(&header) {
            return Ok(known.clone());
        }
        let cycle = self.loops.at(self.facts, header, self.fuel)?;
        let activity = Rc::new(Activity::new(self.facts, self.users(), cycle, self.fuel)?);
        self.survey.activities.borrow_mut().insert(header, activity.clone());
        Ok(activity)
    }

    /// Whether a loop waits, or one inside it does.
    fn waits(&self, activity: &Activity) -> Result<bool, Obstacle> {
        self.fuel.burn(activity.cycle.blocks.len())?;
        let headers = activity.cycle.blocks.iter().copied().filter(|&block| self.loops.is_header(block));
        any(headers, |header| Ok(self.activity(header)?.waits))
    }

    fn pauses(&self, span: &Span) -> impl Iterator<Item = InstId> {
        span.insts(self.facts.body()).filter(|&inst| pauses(self.facts, inst))
    }

    /// Whether `inst` acquires, and the function minds what it learns there.
    fn listens(&self, inst: InstId) -> Result<bool, Obstacle> {
        let facts = self.facts;
        match facts.body()[inst].op {
            _ if !facts.behaviour(inst).events.acquires => Ok(false),
            Op::Call(_) => Ok(true),
            Op::Fence { .. } => {
                if let Some(&known) = self.survey.fences_listen.get() {
                    return Ok(known);
                }
                let mut reads = facts.body().insts().filter(|&it| reads_atomically(facts, it)).peekable();
                // With no atomic to read, it can only be meant for plain reads.
                let listens = reads.peek().is_none() || any(reads, |it| self.is_minded(it))?;
                Ok(*self.survey.fences_listen.get_or_init(|| listens))
            }
            _ => self.is_minded(inst),
        }
    }

    /// A caller may test what is handed to it.
    fn is_minded(&self, read: InstId) -> Result<bool, Obstacle> {
        let computed = self.computed_from(read)?;
        let leaves = |inst| self.users().of(inst).any(|user| !is_pure(self.facts, user));
        Ok(computed.iter().any(|&inst| is_test(self.facts, inst) || leaves(inst)))
    }

    fn computed_from(&self, inst: InstId) -> Result<FxHashSet<InstId>, Obstacle> {
        self.users().flow(vec![inst], |user| is_pure(self.facts, user), self.fuel)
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

    /// Whether another thread could write the location at all.
    fn is_shared(&self, location: &Location, at: InstId) -> bool {
        !self.facts.is_private_at(location.origin, at) && !self.facts.is_immutable(location.origin)
    }

    fn stored(&self, inst: InstId) -> Option<Value> {
        let Op::Store { value, .. } = self.facts.body()[inst].op else { return None };
        Some(self.facts.resolve(value))
    }

    fn stores_constant(&self, inst: InstId) -> bool {
        matches!(self.stored(inst), Some(Value::Constant(_)))
    }

    fn stores_result(&self, inst: InstId) -> bool {
        self.stored(inst).is_some() && !self.stores_constant(inst)
    }
}

/// What `value` is made from, by adding or setting constant bits.
fn without_offset(facts: &Facts, mut value: Value) -> Value {
    const LONGEST_CHAIN: usize = 8;
    for _ in 0..LONGEST_CHAIN {
        let Value::Inst(inst) = facts.resolve(value) else { break };
        use BinaryOp::{Add, And, Or, Sub};
        let Op::Binary { operation: Add | Sub | Or | And, left, right: Value::Constant(_), .. } = facts.body()[inst].op
        else {
            break;
        };
        value = left;
    }
    facts.resolve(value)
}

fn any<T>(
    items: impl Iterator<Item = T>,
    mut holds: impl FnMut(T) -> Result<bool, Obstacle>,
) -> Result<bool, Obstacle> {
    items.map(&mut holds).find(|verdict| verdict != &Ok(false)).unwrap_or(Ok(false))
}
