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
//! it decides when the loop ends, or a loop that waits tests it.

mod activity;
mod loads;
mod stores;
mod users;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use seqopt_kernel::facts::{Facts, Location};
use seqopt_kernel::ir::*;
use seqopt_kernel::rules::{Fuel, Obstacle};

use crate::loops::Loops;
use crate::policy::Objection;
use crate::span::Span;
use activity::{Activity, pauses, reads_atomically};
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
