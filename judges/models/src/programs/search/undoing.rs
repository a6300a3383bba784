//! A turn that undoes its own updates: it adds and then subtracts, or takes a lock of the program's own and gives it back.
//!
//! | Execution | The thread's actions |
//! | --- | --- |
//! | with the turn | update; *reads*; undo; *reads*; update |
//! | without | update |
//!
//! If the two leave the thread in the same state, the turn is a wait. Kokologiannakis, Ren and Vafeiadis call it a
//! zero-net-effect loop ("Dynamic Partial Order Reductions for Spinloops", FMCAD 2021).
//!
//! Other threads do see the value in between. So in each execution that stops at such a turn, whoever reads one must
//! be in a turn that is left out too, or must do just as it would without the turn. Otherwise the search starts again,
//! and runs all such turns at that location.

use seqopt_judges_ir::Ordering;
use smallvec::SmallVec;

use super::behaviours::{Behaviours, NodeId, Replay};
use super::graph::{Event, Graph, Kind};
use crate::arithmetic::{Word, mask};
use crate::programs::action::*;
use crate::programs::shortcut::Shortcut;
use crate::programs::world::Stale;

/// What a turn has done to one location so far.
struct Change {
    place: SharedCell,
    sum: u128,
    last: u128,
    /// Whether it has only updated, and first with acquire.
    has_acquired: bool,
}

/// Where a thread stands at the end of an execution.
#[derive(Clone, Copy, Default)]
pub struct Standing {
    /// The number of the first action of a turn that other executions leave out.
    pub omitted_since: Option<u32>,
    pub is_undone: bool,
    /// Whether it waits on an old value, so that another execution shows what it goes on to do.
    pub is_behind: bool,
}

fn difference(place: SharedCell, new: u128, old: u128) -> u128 {
    new.wrapping_sub(old) & mask(8 * u32::from(place.size))
}

impl Behaviours<'_> {
    /// How to stop a thread that has come to an update again.
    pub fn undone_turn(&mut self, node: NodeId) -> Result<Option<Stop>, Stale> {
        // If the first update comes before the loop, the states are the same only after the write.
        let (read, reply) = match self[node].action {
            _ if !self.environment.takes(Shortcut::Undoing) => return Ok(None),
            Action::Read(read) if read.test != Test::NEVER => (node, None),
            Action::Write(Write { kind: WriteKind::Update { .. }, .. }) => {
                self.history(node).next().map_or((node, None), |(read, reply)| (read, Some(reply)))
            }
            _ => return Ok(None),
        };
        let accesses = |&(node, _): &(NodeId, Reply)| {
            matches!(self[node].action, Action::Read(_) | Action::Write(_) | Action::Fence(_))
        };
        let recent: Vec<_> = self.history(read).take(MAX_TURN as usize).take_while(accesses).collect();
        for (at, &(start, _)) in recent.iter().enumerate() {
            let turn = self.is_same_access(start, read).then(|| self.undone_locations(&recent[..=at]));
            let Some(locations) = turn.flatten() else { continue };
            if self.is_same_from(start, node, reply)? {
                let mut tables = self.environment.world.tables();
                if locations.iter().any(|location| tables.not_undoable.contains(location)) {
                    continue;
                } else if locations.into_iter().filter(|&location| tables.undone.insert(location)).count() > 0 {
                    return Err(self.environment.world.outdate());
                }
                return Ok(Some(Stop::Wait { since: self.depth(start), on: Waiting::Undone }));
            }
        }
        Ok(None)
    }

    /// With a reply, `node` is the write of an update whose read had that reply.
    fn is_same_from(&mut self, mut start: NodeId, mut node: NodeId, reply: Option<Reply>) -> Result<bool, Stale> {
        if let Some(reply) = reply {
            start = self.after(start, reply)?;
            if !self.is_same_access(start, node) {
                return Ok(false);
            }
            (start, node) = (self.after(start, Reply::default())?, self.after(node, Reply::default())?);
        }
        Ok(self.fingerprint(start)? == self.fingerprint(node)?)
    }

    /// Those that a turn writes, if it leaves each as it was. The turn is given last action first.
    fn undone_locations(&self, turn: &[(NodeId, Reply)]) -> Option<SmallVec<[Location; 2]>> {
        let (mut changes, mut last_read) = (SmallVec::<[Change; 2]>::new(), None);
        for &(node, reply) in turn.iter().rev() {
            let Some(Write { place, ordering, value, kind, .. }) = self.write_at(node) else {
                last_read = self.read_at(node).map(|read| (read.ordering(reply), reply.value.bits));
                continue;
            };
            let known = changes.iter().position(|change| change.place.location == place.location);
            let (read_ordering, old) = match kind {
                WriteKind::Update { .. } => last_read?,
                // A store ends the release sequences of others, so it must pass on what they released.
                WriteKind::Store if changes[known?].has_acquired && ordering.releases() => {
                    (Ordering::Monotonic, changes[known?].last)
                }
                WriteKind::Store => return None,
            };
            if known.is_none() {
                changes.push(Change { place, sum: 0, last: 0, has_acquired: read_ordering.acquires() });
            }
            let index = known.unwrap_or(changes.len() - 1);
            let change = &mut changes[index];
            (change.sum, change.last) = (change.sum.wrapping_add(value.bits.wrapping_sub(old)), value.bits);
            change.has_acquired &= kind != WriteKind::Store;
        }
        let has_undone = changes.iter().all(|change| difference(change.place, change.sum, 0) == 0);
        let changes_something = turn.iter().any(|&(node, _)| self.write_at(node).is_some_and(|it| !it.is_silent));
        (has_undone && changes_something).then(|| changes.iter().map(|change| change.place.location).collect())
    }

    /// Starts again if some thread of a whole execution can tell that a turn was undone.
    pub fn check_undone(&mut self, graph: &Graph, replay: &Replay, standings: &[Standing]) -> Result<(), Stale> {
        let mut checked = SmallVec::<[Location; 2]>::new();
        for (lane, standing) in replay.lanes.iter().zip(standings).filter(|(_, standing)| standing.is_undone) {
            for &id in &lane[standing.omitted_since.unwrap_or(0) as usize..] {
                let Some(Write { place, .. }) = self.write_at(replay.nodes[id as usize]) else { continue };
                if !checked.contains(&place.location) && !self.is_unnoticed(graph, replay, standings, place)? {
                    let stale = self.environment.world.outdate();
                    self.environment.world.tables().not_undoable.insert(place.location);
                    return Err(stale);
                }
                checked.push(place.location);
            }
        }
        Ok(())
    }

    /// Follows the coherence order, with the `excess` that the turns which are left out have added so far.
    fn is_unnoticed(
        &mut self,
        graph: &Graph,
        replay: &Replay,
        standings: &[Standing],
        place: SharedCell,
    ) -> Result<bool, Stale> {
        let is_omitted =
            |it: &Event| standings[it.thread()].omitted_since.is_some_and(|since| u32::from(it.index) >= since);
        let writes: SmallVec<[_; 16]> = graph.writes(place.location).collect();
        let (mut excess, mut before) = (0, place.initial.bits);
        for &(id, write) in writes.iter().rev() {
            if is_omitted(write) {
                excess = difference(place, write.value.bits.wrapping_add(excess), before);
            } else if excess != 0 && !write.is_update {
                return Ok(false);
            }
            before = write.value.bits;
            let readers =
                graph.at(place.location).filter(|(_, it)| excess != 0 && it.kind == Kind::Read && it.source == id);
            for (read_id, read) in readers.filter(|(_, it)| !is_omitted(it) && !standings[it.thread()].is_behind) {
                let seen = Reply { value: read.value, choice: read.choice };
                let without = Reply { value: Word { bits: difference(place, before, excess), ..read.value }, ..seen };
                if self.outcome(replay.nodes[read_id as usize], seen)?
                    != self.outcome(replay.nodes[read_id as usize], without)?
                {
                    return Ok(false);
                }
            }
        }
        Ok(excess == 0)
    }

    /// What a read adds to its location, if it is part of an update, and the state of its thread afterwards.
    fn outcome(&mut self, read: NodeId, reply: Reply) -> Result<(Option<u128>, u64), Stale> {
        let mut next = self.after(read, reply)?;
        let update = self.write_at(next).filter(|write| write.kind != WriteKind::Store);
        if update.is_some() {
            next = self.after(next, Reply::default())?;
        }
        Ok((update.map(|it| difference(it.place, it.value.bits, reply.value.bits)), self.fingerprint(next)?))
    }
}
