//! Sequential consistency: one memory, in which every read takes the latest write. Nothing is a race.

use std::collections::BTreeMap;

use seqopt_judges_ir::Ordering;

use super::{Access, Effect, Location, Machine, Reply, Timestamp, Word};

#[derive(Clone, Default, Hash)]
pub struct Sc {
    memory: BTreeMap<Location, Word>,
}

impl Machine for Sc {
    type Memo = ();

    fn new(_threads: usize) -> Self {
        Self::default()
    }

    fn access(&self, _thread: usize, access: &Access, initial: Word) -> Vec<Effect<Self>> {
        let old = self.latest(access.location).unwrap_or(initial);
        let effect = |reply: Reply| {
            let mut machine = self.clone();
            if reply.writes {
                machine.memory.insert(access.location, access.written(old));
            }
            Effect::new(machine, reply, Some(Timestamp::MAX), false)
        };
        access.replies(old).map(effect).collect()
    }

    fn fence(&self, _thread: usize, _ordering: Ordering) -> Option<Self> {
        Some(self.clone())
    }

    fn latest(&self, location: Location) -> Option<Word> {
        self.memory.get(&location).copied()
    }
}
