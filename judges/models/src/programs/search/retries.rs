//! The failed turn of a compare-exchange loop.
//!
//! Such a turn does change the thread: it now expects the value that it lost to. But the thread could have loaded that
//! value in the first place. If that puts it in the same state by the same accesses, the retry adds nothing:
//!
//! | Execution | The thread's actions |
//! | --- | --- |
//! | with a retry | load `u`; *the failed turn*; read `v`; *the rest*; compare-exchange |
//! | without | load `v`; *the rest*; compare-exchange |
//!
//! The failed turn may only read, fence, and store what the rest overwrites. The load may be no stronger than the read
//! of `v`, or the execution without the retry would have more order, and could hide a race.

use seqopt_judges_ir::Ordering;

use super::behaviours::{Behaviours, NodeId};
use super::graph::Graph;
use crate::programs::action::*;
use crate::programs::world::Stale;

/// An action and its reply.
type Taken = (NodeId, Reply);

impl Behaviours<'_> {
    fn read_at(&self, node: NodeId) -> Option<Read> {
        match self[node].action {
            Action::Read(read) => Some(read),
            _ => None,
        }
    }

    /// For a compare-exchange that is a needless retry, the number of the load that it started from.
    pub fn needless_since(&mut self, retry: NodeId) -> Result<Option<u32>, Stale> {
        let Some((load, read, rest)) = self.split_retry(retry) else { return Ok(None) };
        let mut direct = self.after(load, Reply { value: read.value, choice: 0 })?;
        for (node, reply) in rest {
            if !self.is_same_access(node, direct) {
                return Ok(None);
            }
            direct = self.after(direct, reply)?;
        }
        let is_same = self.is_same_access(retry, direct) && self.fingerprint(retry)? == self.fingerprint(direct)?;
        Ok(is_same.then(|| self.depth(load)))
    }

    /// The load, the reply to the last read of its location, and the rest in order.
    fn split_retry(&self, retry: NodeId) -> Option<(NodeId, Reply, Vec<Taken>)> {
        let location = self.read_at(retry).filter(Read::compares)?.place.location;
        let recent = self.history(retry).take(MAX_TURN as usize);
        let taken: Vec<Taken> = recent.take_while(|&(node, reply)| self.is_droppable(node, reply)).collect();
        let find = |from: usize, fits: &dyn Fn(&Read) -> bool| {
            let read = |at: usize| self.read_at(taken[at].0).filter(|it| it.place.location == location && fits(it));
            (from..taken.len()).find_map(|at| Some((at, read(at)?)))
        };
        let ((last, read), (lost, _)) = (find(0, &|_| true)?, find(0, &Read::compares)?);
        // An optimiser peels the first turn off the loop. A compare-exchange that would fail then serves as the load.
        let (first, load) = find(lost + 1, &|read| !read.succeeds(Reply { choice: 0, ..taken[last].1 }))?;

        let (weaker, stronger) = (load.failure, read.failure);
        let is_no_stronger = stronger != Ordering::NotAtomic
            && (weaker == stronger
                || weaker == Ordering::Monotonic
                || weaker == Ordering::Acquire && stronger.acquires());
        // Otherwise it may be waiting for ever, which the search must see.
        let has_moved = taken[first].1.value != taken[last].1.value || taken[lost].1.choice != 0;
        let rest: Vec<Taken> = taken[..last].iter().rev().copied().collect();
        let is_overwritten = |&(node, _): &Taken| {
            let Action::Write(store) = self[node].action else { return true };
            let mut accesses = rest.iter().filter_map(|&(later, _)| self.access(later));
            accesses.find(|access| access.0 == store.place.location).is_some_and(|(_, writes)| writes)
        };
        let is_needless = is_no_stronger && has_moved && taken[last..first].iter().all(is_overwritten);
        is_needless.then_some((taken[first].0, taken[last].1, rest))
    }

    /// Its location, and whether it writes.
    fn access(&self, node: NodeId) -> Option<(Location, bool)> {
        match self[node].action {
            Action::Read(read) => Some((read.place.location, false)),
            Action::Write(write) => Some((write.place.location, true)),
            _ => None,
        }
    }

    fn is_droppable(&self, node: NodeId, reply: Reply) -> bool {
        match self[node].action {
            Action::Read(read) => !read.succeeds(reply),
            Action::Write(Write { kind: WriteKind::Store, ordering, place, .. }) if !place.is_hidden => {
                // A node that the thread is yet to publish often has an atomic link.
                let is_unseen =
                    || place.life.is_some() && !self.environment.world.tables().contended.contains(&place.location);
                ordering == Ordering::NotAtomic || ordering == Ordering::Monotonic && is_unseen()
            }
            Action::Fence(_) => true,
            _ => false,
        }
    }

    fn is_same_access(&self, first: NodeId, second: NodeId) -> bool {
        self.access(first) == self.access(second)
            && match (&self[first].action, &self[second].action) {
                (Action::Read(a), Action::Read(b)) => (a.test, a.success, a.failure) == (b.test, b.success, b.failure),
                (Action::Write(a), Action::Write(b)) => (a.value, a.ordering, a.kind) == (b.value, b.ordering, b.kind),
                (Action::Fence(a), Action::Fence(b)) => a == b,
                _ => false,
            }
    }

    /// Whether only plain accesses lie between a node and a needless retry. The execution without the retry has those
    /// too, so it shows any race among them. Until then, each reads the latest value.
    pub fn retries_next(&mut self, graph: &Graph, mut node: NodeId) -> Result<bool, Stale> {
        let mut written = Vec::new();
        for _ in 0..MAX_TURN {
            let value = match self[node].action {
                Action::Stop(Stop::Retry { .. }) => return Ok(true),
                Action::Write(Write { ordering: Ordering::NotAtomic, place, value, .. }) => {
                    written.push((place.location, value));
                    Default::default()
                }
                Action::Read(Read { success: Ordering::NotAtomic, place, .. }) => {
                    let own = written.iter().rfind(|write| write.0 == place.location).map(|write| write.1);
                    own.or(graph.get(graph.latest_write(place.location)).map(|write| write.value))
                        .unwrap_or(place.initial)
                }
                _ => break,
            };
            node = self.after(node, Reply { value, choice: 0 })?;
        }
        Ok(false)
    }
}
