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
//! The failed turn may only read, fence, and store what nothing reads. The load may be no stronger than the read
//! of `v`, or the execution without the retry would have more order, and could hide a race.

use seqopt_judges_ir::Ordering;

use super::behaviours::{Behaviours, NodeId};
use super::graph::Graph;
use crate::programs::action::*;
use crate::programs::shortcut::Shortcut;
use crate::programs::world::Stale;

/// An action and its reply.
type Taken = (NodeId, Reply);

struct Retry {
    load: NodeId,
    /// The reply to the last read of its location.
    read: Reply,
    rest: Vec<Taken>,
    /// As in [`Stop::Retry`].
    overwritten: u32,
}

impl Behaviours<'_> {
    /// How to stop a thread at a compare-exchange that is a needless retry.
    pub fn needless_retry(&mut self, retry: NodeId) -> Result<Option<Stop>, Stale> {
        let Some(Retry { load, read, rest, overwritten }) = self.split_retry(retry) else { return Ok(None) };
        let (mut direct, until) =
            (self.after(load, Reply { value: read.value, choice: 0 })?, self.depth(retry) - rest.len() as u32);
        for (node, reply) in rest {
            if !self.is_same_access(node, direct) {
                return Ok(None);
            }
            direct = self.after(direct, reply)?;
        }
        let is_same = self.is_same_access(retry, direct) && self.fingerprint(retry)? == self.fingerprint(direct)?;
        Ok(is_same.then(|| Stop::Retry { since: self.depth(load), until, overwritten }))
    }

    fn split_retry(&self, retry: NodeId) -> Option<Retry> {
        let compares = |read: &Read| read.compares() && self.environment.takes(Shortcut::Retries);
        let location = self.read_at(retry).filter(compares)?.place.location;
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
        let mut overwritten = 0;
        for (offset, &(node, _)) in taken[last..=first].iter().rev().enumerate() {
            let Some(store) = self.write_at(node) else { continue };
            let mut accesses = rest.iter().filter_map(|&(later, _)| Some((later, self.access(later)?.0)));
            let next = accesses.find(|access| access.1 == store.place.location).and_then(|it| self.write_at(it.0));
            // Another thread could read such a store only in a race, which it then has with the later one too.
            if [Some(store), next].iter().all(|it| it.is_some_and(|it| it.ordering == Ordering::NotAtomic)) {
                overwritten |= 1 << offset;
            } else if !store.is_silent && !self.environment.may_be_dead(&store) {
                return None;
            }
        }
        (is_no_stronger && has_moved).then_some(Retry { load: taken[first].0, read: taken[last].1, rest, overwritten })
    }

    fn is_droppable(&self, node: NodeId, reply: Reply) -> bool {
        match self[node].action {
            Action::Read(read) => !read.succeeds(reply) && read.place.purpose != Purpose::Awaited,
            Action::Write(write) => write.kind == WriteKind::Store && !write.place.is_hidden(),
            Action::Fence(_) => true,
            _ => false,
        }
    }

    /// The needless retry that only plain accesses part a node from. The execution without the retry has those
    /// too, so it shows any race among them. Until then, each reads the latest value.
    pub fn retry_after(&mut self, graph: &Graph, mut node: NodeId) -> Result<Option<NodeId>, Stale> {
        let (mut written, start) = (Vec::new(), self.depth(node));
        for _ in 0..MAX_TURN {
            let value = match self[node].action {
                // Accesses before `until` belong to the lost turn alone.
                Action::Stop(Stop::Retry { until, .. }) if until <= start => return Ok(Some(node)),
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
        Ok(None)
    }
}
