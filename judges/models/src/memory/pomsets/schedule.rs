//! Finds dependencies that fit a model's order.
//!
//! More order only weakens preconditions (Lemma 3.7), so it is enough to look at total orders, in which a write depends
//! on every read before it. Events are placed one by one, and a write as soon as its precondition is a tautology.
//! That choice can be wrong only if two writes then get in each other's way, and only then are others tried.

use rustc_hash::FxHashSet;

use super::code::Code;
use super::pomset::Pomset;
use super::preconditions::{Order, Preconditions, Tautologies};
use super::theory::Theory;
use crate::memory::Stop;
use crate::memory::action::Event;
use crate::memory::axiomatic::relation::{Relation, Set, members};

pub struct Schedule {
    order: Order,
    pub tautologies: Tautologies,
}

impl Schedule {
    /// A total order that extends `within`, and in which every precondition is a tautology.
    pub fn find(
        code: &mut Code,
        pomset: &Pomset,
        theory: &dyn Theory,
        within: &Relation,
        tautologies: Tautologies,
    ) -> Result<Option<Self>, Stop> {
        let none = vec![0; pomset.events.len()];
        let order = Order { placed: pomset.initial(), before: none.clone(), depends_on: none };
        let preconditions = Preconditions { pomset, theory, tautologies };
        let (predecessors, failed) = (within.inverse(), FxHashSet::default());
        let mut placing = Placing { code, preconditions, predecessors, order, conflicts: 0, failed };
        Ok(placing.finish()?.then_some(Self { order: placing.order, tautologies }))
    }

    /// Each read and a write that depends on it, once every dependency that can go has gone.
    pub fn least_dependencies(
        &mut self,
        code: &mut Code,
        pomset: &Pomset,
        theory: &dyn Theory,
    ) -> Result<Vec<(usize, usize)>, Stop> {
        let preconditions = Preconditions { pomset, theory, tautologies: self.tautologies };
        let mut needed = Vec::new();
        for write in members(pomset.writes() & pomset.real_events() & !pomset.initial()) {
            let own = thread_of(pomset, write);
            for read in members(self.order.depends_on[write] & own & pomset.set(Event::is_read)) {
                self.order.depends_on[write] &= !(1 << read);
                if !preconditions.hold(code, own & pomset.writes(), &self.order, true)? {
                    self.order.depends_on[write] |= 1 << read;
                    needed.push((read, write));
                }
            }
        }
        Ok(needed)
    }
}

/// The real events of the thread of `event`.
fn thread_of(pomset: &Pomset, event: usize) -> Set {
    pomset.set(|other| other.thread == pomset.events[event].thread) & pomset.real_events()
}

struct Placing<'p, 's, 'a> {
    code: &'p mut Code<'s, 'a>,
    preconditions: Preconditions<'p>,
    predecessors: Relation,
    order: Order,
    /// How often a write could not be placed only because of earlier choices.
    conflicts: usize,
    /// Dead ends, each by the order within every thread.
    failed: FxHashSet<Vec<Set>>,
}

impl Placing<'_, '_, '_> {
    fn finish(&mut self) -> Result<bool, Stop> {
        let (pomset, placed, conflicts) = (self.preconditions.pomset, self.order.placed, self.conflicts);
        let left = pomset.real_events() & !placed;
        if left == 0 {
            return Ok(true);
        }
        if conflicts > 0 {
            self.code.search.visit(1, self.failed.len() * pomset.events.len() * size_of::<Set>())?;
            let within_thread = |event| self.order.before[event] & thread_of(pomset, event);
            if !self.failed.insert(members(placed).map(within_thread).chain([placed]).collect()) {
                self.conflicts += 1;
                return Ok(false);
            }
        }
        let ready: Set =
            members(left).filter(|&event| self.predecessors.row(event) & left == 0).map(|event| 1 << event).sum();
        let writes = pomset.writes();
        for event in members(ready & !writes).chain(members(ready & writes)) {
            (self.order.before[event], self.order.depends_on[event]) = (placed, placed);
            self.order.placed = placed | 1 << event;
            if writes >> event & 1 == 0 || self.is_justified(event)? {
                if self.finish()? {
                    return Ok(true);
                }
                if self.conflicts == conflicts {
                    break;
                }
            }
        }
        self.order.placed = placed;
        Ok(false)
    }

    /// Whether `write`, which was just placed, can be where it is.
    fn is_justified(&mut self, write: usize) -> Result<bool, Stop> {
        let Self { code, preconditions, order, .. } = self;
        let pomset = preconditions.pomset;
        if preconditions.follows_its_reads(write, order)
            || preconditions.hold(code, thread_of(pomset, write) & pomset.writes() & order.placed, order, true)?
        {
            return Ok(true);
        }
        self.conflicts += usize::from(preconditions.hold(code, 1 << write, order, false)?);
        Ok(false)
    }
}
