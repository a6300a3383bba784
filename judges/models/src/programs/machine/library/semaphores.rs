//! Semaphores, whose state is their count.

use seqopt_judges_ir::Ordering::{Acquire, Release};

use super::hidden::Primitive;
use super::*;

const EAGAIN: u64 = 11;

impl Run<'_, '_> {
    pub(super) fn semaphores(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            ("sem_init", &[semaphore, _, count]) => {
                let count = self.known(count, "counts from")?;
                self.initialise(semaphore, Primitive::SEMAPHORE, |_| count).map(|()| SUCCESS)?
            }
            // A thread that waits has made a read that conflicts with this.
            ("sem_destroy", &[semaphore]) => self.destroy(semaphore, Primitive::SEMAPHORE, |_| Some(0))?,
            ("sem_post", &[semaphore]) => {
                let cell = self.state_of(semaphore, Release)?;
                let old = self.change(cell, |count| count + 1)?;
                self.check_use(semaphore, Primitive::SEMAPHORE, old).map(|()| SUCCESS)?
            }
            ("sem_wait", &[semaphore]) => self.decrement(semaphore, None)?,
            ("sem_trywait", &[semaphore]) => self.decrement(semaphore, Some(EAGAIN))?,
            ("sem_timedwait" | "sem_clockwait", &[semaphore, .., time]) => {
                self.check_time(time).and_then(|()| self.decrement(semaphore, Some(ETIMEDOUT)))?
            }
            _ => return Ok(None),
        }))
    }

    /// With a `refusal`, it fails with that error rather than wait.
    fn decrement(&mut self, semaphore: Value, refusal: Option<u64>) -> Result<Returned, Pause> {
        let (cell, since) = (self.state_of(semaphore, Acquire)?, self.next_action());
        let count = self.look(cell, Test { equal: false, ..Test::ZERO })?;
        if count.bits != 0 {
            self.put(cell, count.bits - 1, UPDATE)?;
            return Ok(Returned::One(Value { word: Word::default(), sources: Derivations::FOREIGN }));
        }
        self.check_use(semaphore, Primitive::SEMAPHORE, count)?;
        let (error, errno) = (refusal.ok_or(Stop::Wait { since, on: Waiting::Signal })?, self.errno()?);
        self.store(Target::plain(errno, 4), error.into())?;
        if error == ETIMEDOUT {
            self.time_out()?;
        }
        Ok(Returned::One(Value { word: u64::MAX.into(), sources: Derivations::FOREIGN }))
    }
}
