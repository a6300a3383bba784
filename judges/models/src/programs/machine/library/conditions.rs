//! Condition variables.
//!
//! The state has a bit for each waiter. A signal takes out any one of them, and adds to that thread's mailbox. A waiter
//! that times out, or wakes without cause, takes its own bit out. All this is relaxed: only the mutex orders memory.

use seqopt_judges_ir::Ordering::{Monotonic, NotAtomic};

use super::hidden::{Primitive, if_idle, with_purpose};
use super::locks::Claim;
use super::*;
use crate::programs::symbols::parts;

/// How far a wait has come.
const JOINING: u64 = 0;
const UNLOCKING: u64 = 1;
const SLEEPING: u64 = 2;
const TIMED_OUT: u64 = 4;

impl Run<'_, '_> {
    pub(super) fn conditions(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let member = name.strip_prefix("_ZNSt18condition_variable").map(|member| match member {
            "C1Ev" | "C2Ev" => "construct",
            "D1Ev" | "D2Ev" => "destroy",
            "10notify_oneEv" => "signal",
            "10notify_allEv" => "broadcast",
            other => other,
        });
        let Some((kind @ ("cond" | "cnd"), verb)) = member.map(|verb| ("cond", verb)).or(parts(name)) else {
            return Ok(None);
        };
        let (Some(primitive), &[object, ref rest @ ..]) = (Primitive::named(kind), arguments) else { return Ok(None) };
        let condition = (object, primitive);
        Ok(Some(match (verb, rest) {
            ("init", _) => self.initialise(object, primitive, |_| 0).map(|()| SUCCESS)?,
            // C++ may reuse storage without a destructor.
            ("construct", []) => {
                let cell = self.state_of(object, NotAtomic)?;
                self.put(cell, 0, WriteKind::Store).map(|()| SUCCESS)?
            }
            ("destroy", []) => self.destroy(object, primitive, if_idle)?,
            ("signal", []) => self.signal(condition, Ways::EachBit)?,
            ("broadcast" | "bcast", []) => self.signal(condition, Ways::One)?,
            ("wait", &[mutex]) => self.wait(condition, mutex, None)?,
            ("timedwait" | "clockwait", &[mutex, .., time]) => {
                if self.thread.progress == JOINING {
                    self.check_time(time)?;
                }
                self.wait(condition, mutex, Some(if kind == "cnd" { THRD_TIMEDOUT } else { ETIMEDOUT }))?
            }
            ("4waitERSt11unique_lockISt5mutexE", &[guard]) => {
                let mutex = self.load_word(guard)?;
                self.wait(condition, mutex, None)?
            }
            _ => return Ok(None),
        }))
    }

    /// Wakes one waiter, or with [`Ways::One`] all.
    fn signal(&mut self, (condition, primitive): (Value, Primitive), ways: Ways) -> Result<Returned, Pause> {
        let (target, place) = self.state_of(condition, Monotonic)?;
        let read = Read { place, test: Test::ALWAYS, success: Monotonic, failure: Monotonic, ways, tagged: false };
        let old = self.perform(read, condition, 0)?;
        self.depend_on(old.value);
        let waiters = old.value.word.bits;
        let all = (0..u128::BITS).filter(|thread| waiters >> thread & 1 != 0);
        let woken: Vec<u32> =
            all.skip(old.choice as usize).take(if ways == Ways::One { usize::MAX } else { 1 }).collect();
        self.put((target, place), woken.iter().fold(waiters, |left, thread| left ^ 1 << thread), UPDATE)?;
        self.check_use(condition, primitive, old.value.word)?;
        for thread in woken {
            self.change(self.hidden(Role::Mailbox, thread.into(), Monotonic), |_| 1)?;
        }
        Ok(SUCCESS)
    }

    /// The call runs once for each stage. A thread wakes without cause at most once, since that is all it takes to
    /// find a wait that is not in a loop.
    fn wait(&mut self, condition: (Value, Primitive), mutex: Value, timeout: Option<u64>) -> Result<Returned, Pause> {
        let (bit, stage) = (1u128 << self.thread.id, self.thread.progress);
        let may_wake = timeout.is_some() || !self.thread.library.woke_spuriously;
        match stage {
            JOINING => {
                let cell = self.state_of(condition.0, Monotonic)?;
                let old = self.change(cell, |waiters| waiters | bit)?;
                self.check_use(condition.0, condition.1, old)?;
                let binding = self.hidden(Role::Binding, condition.0.word.bits as u64, Monotonic);
                if self.change(binding, |_| mutex.word.bits)?.bits != mutex.word.bits && old.bits != 0 {
                    return Err(misuse("waits on a condition variable with another mutex than its other waiters"));
                }
            }
            UNLOCKING => self.unlock(Some(mutex))?,
            SLEEPING if may_wake && self.choose(2, Choosing::WakeUp)? == 1 => {
                self.wake(condition.0, timeout.is_some())?
            }
            SLEEPING => {
                let (mailbox, since) =
                    (self.hidden(Role::Mailbox, self.thread.id as u64, Monotonic), self.next_action());
                if self.look(mailbox, Test { equal: false, ..Test::ZERO })?.bits == 0 {
                    return Err(timeout.map_or(Stop::Wait { since, on: Waiting::Signal }, |_| Stop::Excluded).into());
                }
                self.put(mailbox, 0, UPDATE)?;
            }
            _ => {
                self.lock(Claim::of_mutex(mutex))?;
                let status = timeout.filter(|_| stage == TIMED_OUT).unwrap_or(0);
                return Ok(Returned::One(Value { word: status.into(), sources: Derivations::FOREIGN }));
            }
        }
        self.thread.progress += 1;
        Ok(Returned::Again)
    }

    /// Ends a sleep that no signal has ended. The one that it would miss may have come just before the object's end.
    fn wake(&mut self, condition: Value, is_timed: bool) -> Result<(), Pause> {
        let (cell, bit) = (with_purpose(self.state_of(condition, Monotonic)?, Purpose::Lingering), 1 << self.thread.id);
        let waiters = self.look(cell, Test { mask: bit, expected: bit, equal: true })?.bits;
        if waiters & bit == 0 {
            return Err(Stop::Excluded.into());
        }
        self.put(cell, waiters ^ bit, UPDATE)?;
        if is_timed && (self.thread.library.woke_spuriously || self.choose(2, Choosing::WakeUp)? == 0) {
            self.time_out()?;
            self.thread.progress += 1;
        } else {
            self.thread.library.woke_spuriously = true;
        }
        Ok(())
    }
}
