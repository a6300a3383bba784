//! PS-IR, the IR model of Lee et al. (PLDI 2023), Figure 5: vRC11 with promises, and with undef for racy reads.
//!
//! A thread may promise a plain write to a location, and other threads' reads then race with the promise.

use seqopt_judges_ir::Ordering;

use super::promising::{Certified, Promising, PromisingMachine, certify, plain_promises, racy_read};
use super::{Access, Configuration, Effect, Location, Machine, Move, Search, Stop, Word};
use crate::memory::action::AccessKind;
use crate::memory::threads::Users;

#[derive(Clone, Hash)]
pub struct Psir(Promising);

impl Machine for Psir {
    type Memo = Certified;

    fn new(threads: usize) -> Self {
        Self(Promising::new(threads))
    }

    fn access(&self, thread: usize, access: &Access, initial: Word) -> Vec<Effect<Self>> {
        let (Self(state), location) = (self, access.location);
        let races =
            state.views.races(thread, access) || state.is_promised_by_another(location, thread) && access.reads();
        let only_reads = matches!(access.kind, AccessKind::Read);
        let mut effects = Vec::from_iter((races && only_reads).then(|| racy_read(self, access)));
        for Effect { machine: views, reply, at, .. } in state.views.access(thread, access, initial) {
            let slot = at.filter(|_| reply.writes).map(|at| (location, at));
            if access.reads() && slot.is_some_and(|slot| state.is_reserved_by_another(slot, thread)) {
                continue;
            }
            let mut next = state.clone();
            next.views = views;
            slot.into_iter().for_each(|slot| next.note_message(slot));
            if reply.writes && access.is_plain() {
                next.fulfil_plain_promise(location, thread);
            }
            effects.push(Effect::new(Self(next), reply, at, races && !only_reads));
        }
        effects
    }

    /// No promise crosses a seq_cst fence.
    fn fence(&self, thread: usize, ordering: Ordering) -> Option<Self> {
        if ordering == Ordering::SeqCst && self.0.has_promises(thread) {
            return None;
        }
        let mut next = self.clone();
        next.0.views = self.0.views.fence(thread, ordering)?;
        Some(next)
    }

    fn latest(&self, location: Location) -> Option<Word> {
        self.0.views.latest(location)
    }

    fn moves(
        from: &Configuration<Self>,
        thread: usize,
        search: &mut Search,
        memo: &mut Certified,
    ) -> Result<Vec<Move<Self>>, Stop> {
        let mut steps = from.thread_steps(thread, &mut search.threads)?;
        steps.extend(plain_promises(from, thread, search));
        certify(steps, thread, search, memo)
    }
}

impl PromisingMachine for Psir {
    fn state(&self) -> &Promising {
        &self.0
    }

    fn state_mut(&mut self) -> &mut Promising {
        &mut self.0
    }

    fn may_promise(users: &Users) -> bool {
        users.plain_writers != 0
    }
}
