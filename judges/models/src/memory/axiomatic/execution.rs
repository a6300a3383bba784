//! Execution graphs, and the relations that all axiomatic models start from.

use std::collections::BTreeMap;

use seqopt_judges_ir::Ordering;

use super::relation::{Relation, Set, members};
use super::sets::Bits;
use crate::arithmetic::Binary;
use crate::memory::action::{AccessKind, Event};
use crate::memory::drawing::Drawing;

/// While a search builds it, `rf` and `co` may lack pairs. No model accepts a graph after refusing a part of it.
pub struct Execution<S = Set> {
    pub events: Vec<Event>,
    /// Whether only tagged writes are strong.
    pub lowered: bool,
    /// Program order.
    pub po: Relation<S>,
    /// Reads-from.
    pub rf: Relation<S>,
    /// Coherence order.
    pub co: Relation<S>,
    /// From the read of a read-modify-write to its write.
    pub rmw: Relation<S>,
    pub addr: Relation<S>,
    pub data: Relation<S>,
    /// To every event after a branch that depends on the read.
    pub ctrl: Relation<S>,
    /// To the read of a compare-exchange, from the reads that its expected value derives from.
    pub expected: Relation<S>,
    /// Accesses to the same location.
    pub loc: Relation<S>,
    /// Events of the same thread.
    pub int: Relation<S>,
}

impl<S: Bits> Execution<S> {
    /// The graph with just the relations that follow from the events themselves.
    pub fn unrelated(events: Vec<Event>, lowered: bool) -> Self {
        let int: Relation<S> = alike(events.iter().map(|event| event.thread));
        let loc = alike(events.iter().map(|event| event.location));
        let mut so_far = S::EMPTY;
        let po = Relation::from_rows((0..events.len()).map(|event| {
            so_far.insert(event);
            int.row(event) & !so_far
        }));
        let [rf, co, rmw, addr, data, ctrl, expected] = std::array::from_fn(|_| Relation::empty(events.len()));
        Self { events, lowered, po, rf, co, rmw, addr, data, ctrl, expected, loc, int }
    }

    pub fn set(&self, belongs: impl Fn(&Event) -> bool) -> S {
        (0..self.events.len()).filter(|&event| belongs(&self.events[event])).fold(S::EMPTY, S::with)
    }

    pub fn reads(&self) -> S {
        self.set(Event::is_read)
    }

    pub fn writes(&self) -> S {
        self.set(Event::is_write)
    }

    pub fn fences(&self, kind: impl Fn(Ordering) -> bool) -> S {
        self.set(|event| event.is_fence() && kind(event.ordering))
    }

    /// From-read: from a read to the writes that overwrite what it read.
    pub fn fr(&self) -> Relation<S> {
        self.rf.inverse().then(&self.co)
    }

    pub fn external(&self, relation: &Relation<S>) -> Relation<S> {
        relation - &self.int
    }

    /// `po; [fences]; po`
    pub fn across(&self, fences: S) -> Relation<S> {
        self.po.to(fences).then(&self.po)
    }

    /// The reads of compare-exchanges.
    pub fn comparing(&self) -> S {
        let compares = |kind| matches!(kind, AccessKind::CompareExchange { .. });
        self.set(|event| event.is_read() && event.access.is_some_and(|access| compares(access.kind)))
    }

    /// `data`, and the dependency of a read-modify-write's new value on the old.
    pub fn data_with_updates(&self) -> Relation<S> {
        let computes = |kind| matches!(kind, AccessKind::Modify { operation, .. } if operation != Binary::Second);
        self.rmw.to(self.set(|event| event.access.is_some_and(|access| computes(access.kind)))) | &self.data
    }

    /// Each location on its own is sequentially consistent.
    pub fn is_coherent(&self, fr: &Relation<S>) -> bool {
        (&self.po & &self.loc | &self.rf | &self.co | fr).is_acyclic()
    }

    /// No write comes between the two halves of a read-modify-write.
    pub fn is_atomic(&self, fr: &Relation<S>) -> bool {
        (fr.then(&self.co) & &self.rmw).is_empty()
    }

    /// The strong-store rule, `[R]; po; [S]`. The tag on a read-modify-write also stands in for its fake branch.
    pub fn strong_order(&self) -> Relation<S> {
        let tagged = self.set(|event| event.access.is_some_and(|access| access.tagged));
        let strong = if self.lowered { tagged } else { self.set(|event| event.ordering == Ordering::Monotonic) };
        let load_to_store = self.po.from(self.reads()).to(self.writes());
        load_to_store.to(strong) | load_to_store.from(tagged)
    }

    pub fn draw(&self) -> Drawing {
        let first_write = |read| members(self.ctrl.row(read) & self.writes()).next().map(|write| (read, write, "ctrl"));
        let dependencies = (self.addr.pairs().map(|(read, user)| (read, user, "addr")))
            .chain(self.data.pairs().map(|(read, user)| (read, user, "data")))
            .chain((0..self.events.len()).filter_map(first_write));
        Drawing {
            events: self.events.clone(),
            reads_from: self.rf.pairs().collect(),
            coherence: (&self.co - self.co.then(&self.co)).pairs().collect(),
            dependencies: dependencies.collect(),
        }
    }
}

/// Relates the events that have the same key.
fn alike<S: Bits, Key: Ord>(keys: impl Iterator<Item = Option<Key>> + Clone) -> Relation<S> {
    let mut classes: BTreeMap<Key, S> = BTreeMap::new();
    for (event, key) in keys.clone().enumerate() {
        key.into_iter().for_each(|key| classes.entry(key).or_insert(S::EMPTY).insert(event));
    }
    Relation::from_rows(keys.map(|key| key.map_or(S::EMPTY, |key| classes[&key])))
}
