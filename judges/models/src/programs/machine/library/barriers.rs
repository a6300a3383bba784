//! Barriers.
//!
//! If no more threads use a barrier than must meet at it, the order in which they come makes no difference
//! (Kokologiannakis and Vafeiadis, "BAM: Efficient Model Checking for Barriers", NETYS 2021). Each then writes a cell of
//! its own and awaits those of the others, which gives one execution. Otherwise they count their arrivals in the state.

use seqopt_judges_ir::Ordering::{AcqRel, Acquire, Monotonic, Release};

use super::hidden::{Hidden, Primitive, with_purpose};
use super::*;
use crate::programs::symbols::parts;

/// `PTHREAD_BARRIER_SERIAL_THREAD`
const SERIAL_THREAD: u64 = u64::MAX;

/// The state has, from these bits on: how many must meet, how many have come, and how often it has been
/// initialised or destroyed.
const ARRIVALS: u32 = 32;
const GENERATION: u32 = 96;

fn count_of(state: u128) -> u32 {
    state as u32
}

fn arrivals_of(state: u128) -> u64 {
    (state >> ARRIVALS) as u64
}

fn after_destruction(state: u128) -> Option<u128> {
    arrivals_of(state).is_multiple_of(count_of(state).into()).then_some(((state >> GENERATION) + 1) << GENERATION)
}

fn result(is_serial: bool) -> Returned {
    Returned::One(Value { word: if is_serial { SERIAL_THREAD } else { 0 }.into(), sources: Derivations::FOREIGN })
}

impl Run<'_, '_> {
    pub(super) fn barriers(&mut self, &Invocation { name, arguments, is_used, .. }: &Invocation) -> Answer {
        let Some(("barrier", verb)) = parts(name) else { return Ok(None) };
        Ok(Some(match (verb, arguments) {
            ("init", &[barrier, _, count]) => match self.known(count, "counts from")? as u32 {
                0 => return Err(misuse("initialises a barrier for no threads")),
                count => {
                    let new = |old: u128| ((old >> GENERATION) + 1) << GENERATION | u128::from(count);
                    self.initialise(barrier, Primitive::BARRIER, new).map(|()| SUCCESS)?
                }
            },
            ("destroy", &[barrier]) => self.destroy(barrier, Primitive::BARRIER, after_destruction)?,
            ("wait", &[barrier]) => self.meet(barrier, is_used)?,
            _ => return Ok(None),
        }))
    }

    fn meet(&mut self, barrier: Value, is_used: bool) -> Result<Returned, Pause> {
        if self.environment.takes(Shortcut::Barriers) {
            let cell = self.state_of(barrier, Monotonic)?;
            let state = self.look(cell, Test::NEVER)?;
            self.check_use(barrier, Primitive::BARRIER, state)?;
            let (world, key) = (self.environment.world, (cell.1.location, (state.bits >> GENERATION) as u32));
            let first_state = state.bits & !(u128::from(u64::MAX) << ARRIVALS);
            if let Some(parties) = world.parties((key.0, first_state), count_of(state.bits), self.thread.id)? {
                if is_used {
                    world.learn(Fact::UsesSerialThread)?;
                }
                return self.meet_at_once(barrier, key, &parties, count_of(state.bits));
            }
        }
        self.meet_in_order(barrier)
    }

    /// The first of the parties chooses the one that is singled out.
    fn meet_at_once(
        &mut self,
        barrier: Value,
        key: (Location, u32),
        parties: &[ThreadId],
        count: u32,
    ) -> Result<Returned, Pause> {
        let own = self.thread.id;
        let round = self.thread.library.rounds.iter().find(|it| it.0 == key).map_or(0, |it| it.1);
        let arrival = |run: &Self, thread: u16, ordering| -> Hidden {
            run.hidden(Role::Arrival { thread, generation: key.1, round }, barrier.word.bits as u64, ordering)
        };
        let chooses = parties[0] == own && self.environment.world.knows(Fact::UsesSerialThread);
        let mut serial = if chooses { self.choose(parties.len() as u32, Choosing::SerialThread)?.into() } else { 0 };
        self.put(arrival(self, own as u16, Release), serial, WriteKind::Store)?;
        // With too few parties, it awaits one that never comes.
        let missing = (parties.len() < count as usize).then_some(u16::MAX);
        for other in parties.iter().filter(|&&party| party != own).map(|&party| party as u16).chain(missing) {
            let cell = self.while_inside(barrier, arrival(self, other, Acquire), Purpose::Awaited)?;
            serial |= self.look(cell, Test::NEVER)?.bits;
        }
        self.thread.library.rounds.retain(|it| it.0 != key);
        self.thread.library.rounds.push((key, round + 1));
        Ok(result(parties[serial as usize] == own))
    }

    /// To destroy a barrier waits for the threads that are still inside. To free it does not.
    fn while_inside(&mut self, barrier: Value, cell: Hidden, purpose: Purpose) -> Result<Hidden, Pause> {
        let (target, place) = with_purpose(cell, purpose);
        let life = self.state_of(barrier, Acquire)?.1.life.filter(|_| !self.program.mentions("barrier_destroy"));
        Ok((target, SharedCell { life, ..place }))
    }

    fn meet_in_order(&mut self, barrier: Value) -> Result<Returned, Pause> {
        let (target, place) = self.state_of(barrier, AcqRel)?;
        let old = self.change((target, place), |state| state + (1 << ARRIVALS))?;
        self.check_use(barrier, Primitive::BARRIER, old)?;
        let (arrived, since) = (arrivals_of(old.bits) + 1, self.next_action());
        let lacking = arrived.next_multiple_of(count_of(old.bits).max(1).into()) - arrived;
        // The last thread may destroy the barrier as soon as it is through.
        let cell = self.while_inside(barrier, (Target { ordering: Acquire, ..target }, place), Purpose::Lingering)?;
        if lacking > 0 && self.look(cell, Test::NEVER)?.bits >> ARRIVALS <= (old.bits >> ARRIVALS) + u128::from(lacking)
        {
            return Err(Stop::Wait { since, on: Waiting::Signal }.into());
        }
        Ok(result(lacking == 0))
    }
}
