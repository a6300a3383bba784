//! What a thread has done, as far as it tells one turn of a loop from another.

use seqopt_judges_ir::Ordering;

use super::*;

/// How many of a thread's latest stores, and of its latest atomic reads, are remembered.
const REMEMBERED: usize = 16;

#[derive(Clone, Default)]
pub struct History {
    /// The number of the first action after the last one that others can see.
    pub quiet_since: u32,
    /// Likewise, but for stores that are taken to be dead.
    pub dead_since: u32,
    /// The last read whose value a later one found changed, or that failed without cause.
    pub overtaken_at: Option<u32>,
    /// The last reading of a clock that could no longer move on.
    pub stopped_clock_at: Option<u32>,
    /// The end of the one turn that it has kept although it could be left out.
    pub kept_until: Option<u32>,
    /// How many atomic reads and choices it has made.
    pub observations: u32,
    /// How many branches it has taken on values that are not its own.
    pub foreign_branches: u32,
    /// How many compare-exchanges it has lost to a new value.
    pub losses: u32,
    last_loss: Option<(Location, Word)>,
    /// The site of its last compare-exchange, and how often in a row that has failed without cause.
    streak: (u64, u32),
    stores: Rc<Vec<(Location, (Word, Ordering))>>,
    /// Each with the number of its action, unless the thread has written there since.
    reads: Rc<Vec<(Location, (Word, u32))>>,
    /// Whether the next write takes or gives back a lock.
    pub is_locking: bool,
    /// How many turns `__VERIFIER_spin_end` has marked, and whether the last is yet to end.
    pub marks: u32,
    pub has_open_mark: bool,
}

/// Gives what was remembered of the location before.
fn remember<T: Clone>(list: &mut Rc<Vec<(Location, T)>>, location: Location, item: Option<T>) -> Option<T> {
    let list = Rc::make_mut(list);
    let earlier = list.iter().position(|it| it.0 == location).map(|index| list.remove(index).1);
    list.drain(..list.len().saturating_sub(REMEMBERED));
    list.extend(item.map(|item| (location, item)));
    earlier
}

impl History {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.stores[..]) + size_of_val(&self.reads[..])
    }

    /// The mark belongs to the first loop that turns back, of those that are running.
    pub fn mark_turn(&mut self) {
        (self.marks, self.has_open_mark) = (self.marks.wrapping_add(1), true);
    }

    /// False if it has kept one already.
    pub fn keep_turn(&mut self, next_action: u32) -> bool {
        if self.kept_until.is_some() {
            return false;
        }
        (self.kept_until, self.quiet_since, self.dead_since) = (Some(next_action), next_action, next_action);
        true
    }

    /// None if its last write there was an update, whose release sequence a store would end.
    pub fn last_stored(&self, location: Location) -> Option<(Word, Ordering)> {
        self.stores.iter().find(|store| store.0 == location).map(|store| store.1)
    }

    pub fn spurious_failures(&self, site: u64) -> u32 {
        if self.streak.0 == site { self.streak.1 } else { 0 }
    }

    /// `seen` is what a compare-exchange read, if it failed.
    pub fn note_exchange(&mut self, site: u64, location: Location, seen: Option<Word>, was_expected: bool) {
        self.streak = (site, if seen.is_some() && was_expected { self.spurious_failures(site) + 1 } else { 0 });
        if let Some(seen) = seen.filter(|_| !was_expected) {
            self.losses += u32::from(self.last_loss.replace((location, seen)) != Some((location, seen)));
        }
    }

    pub fn note_read(&mut self, read: &Read, reply: Reply, number: u32) {
        let earlier = remember(&mut self.reads, read.place.location, Some((reply.value, number)));
        let changed = earlier.filter(|earlier| earlier.0 != reply.value).map(|earlier| earlier.1);
        let failed = (read.ways == Ways::Weak && reply.choice != 0).then_some(number);
        self.overtaken_at = self.overtaken_at.max(changed).max(failed);
    }
}

impl Run<'_, '_> {
    /// Called once for each action.
    pub fn note(&mut self, action: &Action) {
        let (history, next) = (&mut self.thread.history, self.thread.actions + 1);
        match action {
            Action::Read(Read { success: Ordering::NotAtomic, .. }) | Action::Fence(_) => {}
            Action::Read(_) | Action::Choose(..) | Action::Pick(..) => history.observations += 1,
            Action::Write(write) => {
                let (location, is_store) = (write.place.location, write.kind == WriteKind::Store);
                remember(&mut history.reads, location, None);
                remember(&mut history.stores, location, is_store.then_some((write.value, write.ordering)));
                if std::mem::take(&mut history.is_locking) || write.is_silent {
                    return;
                }
                history.quiet_since = next;
                if !self.environment.may_be_dead(write) {
                    history.dead_since = next;
                }
            }
            _ => (history.quiet_since, history.dead_since) = (next, next),
        }
    }
}

impl Environment<'_> {
    /// Whether, for all that is known, nothing could read this write if it were part of a lost turn.
    pub fn may_be_dead(&self, write: &Write) -> bool {
        self.takes(Shortcut::DeadStores)
            && write.kind == WriteKind::Store
            && !write.place.is_hidden()
            && !self.world.tables().observed.contains(&write.place.location)
    }
}
