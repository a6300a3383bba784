//! Condition variables, barriers and semaphores.
//!
//! A condition variable's state has a bit for each waiter. A signal takes out any one of them, and writes to that
//! thread's mailbox. A waiter that times out, or wakes without cause, takes its own bit out.

use seqopt_judges_ir::Ordering::{AcqRel, Acquire, Monotonic, Release};

use super::locks::{ETIMEDOUT, THRD_TIMEDOUT};
use super::*;
use crate::programs::symbols::parts;
use crate::programs::world::Role;

const UPDATE: WriteKind = WriteKind::Update { computes: true };

/// `PTHREAD_BARRIER_SERIAL_THREAD`
const SERIAL_THREAD: u64 = u64::MAX;

/// How far a wait on a condition variable has come.
const JOINING: u64 = 0;
const UNLOCKING: u64 = 1;
const SLEEPING: u64 = 2;
const TIMED_OUT: u64 = 4;

fn state(bits: u128) -> Value {
    Value { word: Word { bits, undef: 0 }, sources: 0 }
}

impl Run<'_, '_> {
    pub(super) fn conditions(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let member = name.strip_prefix("_ZNSt18condition_variable").map(|member| match member {
            "C1Ev" | "C2Ev" => "init",
            "D1Ev" | "D2Ev" => "destroy",
            "10notify_oneEv" => "signal",
            "10notify_allEv" => "broadcast",
            other => other,
        });
        let Some((kind, verb)) = member.map(|verb| ("cond", verb)).or(parts(name)) else { return Ok(None) };
        Ok(Some(match (kind, verb, arguments) {
            ("cond" | "cnd", "init", &[condition, ..]) => self.reset(condition, 0).map(|()| SUCCESS)?,
            ("cond" | "cnd" | "barrier" | "sem", "destroy", [_]) => SUCCESS,
            ("cond" | "cnd", "signal", &[condition]) => self.signal(condition, Ways::EachBit)?,
            ("cond" | "cnd", "broadcast" | "bcast", &[condition]) => self.signal(condition, Ways::One)?,
            ("cond" | "cnd", "wait", &[condition, mutex]) => self.wait(condition, mutex, None)?,
            ("cond", "timedwait" | "clockwait", &[condition, mutex, ..]) => {
                self.wait(condition, mutex, Some(ETIMEDOUT))?
            }
            ("cnd", "timedwait", &[condition, mutex, _]) => self.wait(condition, mutex, Some(THRD_TIMEDOUT))?,
            ("cond", "4waitERSt11unique_lockISt5mutexE", &[condition, guard]) => {
                let mutex = self.load_word(guard)?;
                self.wait(condition, mutex, None)?
            }
            ("barrier" | "sem", "init", &[object, _, count]) => {
                let count = self.known(count, "counts from")? as u64;
                self.reset(object, count).map(|()| SUCCESS)?
            }
            ("barrier", "wait", &[barrier]) => self.meet(barrier)?,
            ("sem", "post", &[semaphore]) => {
                let (target, place) = self.hidden(semaphore, Role::State, Release)?;
                let count = self.read(target, place, Test::ALWAYS)?.value.word.bits;
                self.write(target, place, state(count + 1), UPDATE).map(|()| SUCCESS)?
            }
            ("sem", "wait" | "trywait", &[semaphore]) => {
                let ((target, place), since) = (self.hidden(semaphore, Role::State, Acquire)?, self.next_action());
                let count = self.read(target, place, Test { equal: false, ..Test::ZERO })?.value;
                match self.known(count, "waits on")? {
                    0 if verb == "wait" => return Err(Stop::Wait { since, on: Waiting::Signal }.into()),
                    0 => number(u64::MAX),
                    count => self.write(target, place, state(count - 1), UPDATE).map(|()| SUCCESS)?,
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Wakes one waiter, or with [`Ways::One`] all.
    fn signal(&mut self, condition: Value, ways: Ways) -> Result<Returned, Pause> {
        let (target, place) = self.hidden(condition, Role::State, AcqRel)?;
        let read = Read { place, test: Test::ALWAYS, success: AcqRel, failure: Monotonic, ways, tagged: false };
        let old = self.perform(read, condition, 0)?;
        let waiters = self.known(old.value, "signals")?;
        let all = (0..u128::BITS).filter(|thread| waiters >> thread & 1 != 0);
        let woken: Vec<u32> =
            all.skip(old.choice as usize).take(if ways == Ways::One { usize::MAX } else { 1 }).collect();
        self.write(target, place, state(woken.iter().fold(waiters, |left, thread| left ^ 1 << thread)), UPDATE)?;
        for thread in woken {
            let (target, mailbox) = self.hidden(u64::from(thread).into(), Role::Mailbox, Release)?;
            self.write(target, mailbox, 1.into(), WriteKind::Store)?;
        }
        Ok(SUCCESS)
    }

    /// The call runs once for each stage. A thread wakes without cause at most once, since that is all it takes to
    /// find a wait that is not in a loop.
    fn wait(&mut self, condition: Value, mutex: Value, timeout: Option<u64>) -> Result<Returned, Pause> {
        let (bit, stage) = (1u128 << self.thread.id, self.thread.progress);
        match stage {
            JOINING => {
                let (target, place) = self.hidden(condition, Role::State, AcqRel)?;
                let waiters = self.read(target, place, Test::ALWAYS)?.value.word.bits;
                self.write(target, place, state(waiters | bit), UPDATE)?;
            }
            UNLOCKING => self.unlock(mutex)?,
            SLEEPING if (timeout.is_some() || !self.thread.library.woke_spuriously) && self.choose(2)? == 1 => {
                // The signal that it would miss may have come just before the condition variable's end.
                let (target, place) = self.hidden(condition, Role::State, AcqRel)?;
                let place = SharedCell { life: None, ..place };
                let old = self.read(target, place, Test { mask: bit, expected: bit, equal: true })?;
                if !old.succeeds {
                    return Err(Stop::Excluded.into());
                }
                self.write(target, place, state(old.value.word.bits ^ bit), UPDATE)?;
                let times_out = timeout.is_some() && (self.thread.library.woke_spuriously || self.choose(2)? == 0);
                self.thread.library.woke_spuriously |= !times_out;
                self.thread.library.timeouts += u64::from(times_out);
                self.thread.progress += u64::from(times_out);
            }
            SLEEPING => {
                let (target, mailbox) = self.hidden((self.thread.id as u64).into(), Role::Mailbox, Acquire)?;
                let since = self.next_action();
                if self.read(target, mailbox, Test::NEVER)?.value.word.bits == 0 {
                    return Err(timeout.map_or(Stop::Wait { since, on: Waiting::Signal }, |_| Stop::Excluded).into());
                }
                self.write(target, mailbox, 0.into(), WriteKind::Store)?;
            }
            _ => {
                self.lock(mutex, true)?;
                let status = timeout.filter(|_| stage == TIMED_OUT).unwrap_or(0);
                return Ok(Returned::One(Value { word: status.into(), sources: Derivations::FOREIGN }));
            }
        }
        self.thread.progress += 1;
        Ok(Returned::Again)
    }

    /// A barrier's state has the number that must meet in its low 32 bits, and above them how many have ever come.
    fn meet(&mut self, barrier: Value) -> Result<Returned, Pause> {
        let (target, place) = self.hidden(barrier, Role::State, AcqRel)?;
        let old = self.read(target, place, Test::ALWAYS)?.value;
        let old = self.known(old, "waits on")?;
        let (count, earlier) = (old & u128::from(u32::MAX), old >> 32);
        if count == 0 {
            return Err(fault(FaultKind::Misuse, "waits at a barrier that is not initialised"));
        }
        self.write(target, place, state(old + (1 << 32)), UPDATE)?;
        let (all, since) = ((earlier + 1).next_multiple_of(count), self.next_action());
        if earlier + 1 == all {
            return Ok(number(SERIAL_THREAD));
        }
        // The last thread may destroy the barrier as soon as it is through.
        let now = self.read(Target { ordering: Acquire, ..target }, SharedCell { life: None, ..place }, Test::NEVER)?;
        if now.value.word.bits >> 32 < all {
            Err(Stop::Wait { since, on: Waiting::Signal }.into())
        } else {
            Ok(SUCCESS)
        }
    }
}
