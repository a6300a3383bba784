//! Time. There is one clock, which stands still except that it jumps: at a timeout, and by choice when it is read.

use seqopt_judges_ir::Ordering::Monotonic;

use super::*;
use crate::programs::symbols::reads_clock;

/// Twelve days, which is past any likely deadline.
const JUMP_SECONDS: u64 = 1 << 20;

/// How often one thread may choose that the clock jumps.
pub const MAX_JUMPS: u32 = 2;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    jumps: u32,
    has_been_read: bool,
    /// Whether a timeout has moved it on since the thread last read it.
    has_timed_out: bool,
}

impl Run<'_, '_> {
    pub(super) fn clock(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        if !reads_clock(name) {
            return Ok(None);
        }
        let (own, cell) = (self.thread.library.clock, self.hidden(Role::Clock, 0, Monotonic));
        // A jump before `main` first looks makes no difference.
        let is_idle = own.has_timed_out || self.thread.id == 0 && self.thread.spawns == 0 && !own.has_been_read;
        let jumps = !is_idle && own.jumps < MAX_JUMPS && self.choose(2, Choosing::Time)? == 1;
        let at = self.next_action();
        let ticks =
            if jumps { self.change(cell, |ticks| ticks + 1)?.bits + 1 } else { self.look(cell, Test::NEVER)?.bits };
        let seconds = ticks as u64 * JUMP_SECONDS;
        let foreign = |bits: u64| Value { word: bits.into(), sources: Derivations::FOREIGN };
        let result = match (name, arguments) {
            ("clock_gettime", &[_, time]) | ("gettimeofday" | "timespec_get" | "time", &[time, ..]) => {
                if time.word.bits != 0 {
                    self.store(Target::plain(time, if name == "time" { 8 } else { 16 }), foreign(seconds))?;
                }
                if name == "time" { seconds } else { (name == "timespec_get").into() }
            }
            _ => seconds.wrapping_mul(1_000_000_000),
        };
        if own.jumps == MAX_JUMPS {
            self.thread.history.stopped_clock_at = Some(at);
        }
        self.thread.library.clock =
            Clock { jumps: own.jumps + u32::from(jumps), has_been_read: true, has_timed_out: false };
        Ok(Some(Returned::One(foreign(result))))
    }

    /// Reads a `timespec` that a call is given.
    pub(super) fn check_time(&mut self, time: Value) -> Result<(), Pause> {
        let (seconds, nanoseconds) = (self.load_word(time)?, self.load_word(time.plus(8))?);
        self.known(seconds, "waits until")?;
        match self.known(nanoseconds, "waits until")? {
            ..1_000_000_000 => Ok(()),
            _ => Err(misuse("gives a time whose nanoseconds are out of range")),
        }
    }

    /// These must be the last actions of the operation.
    pub(super) fn time_out(&mut self) -> Result<(), Pause> {
        if self.program.habits.reads_clock {
            self.change(self.hidden(Role::Clock, 0, Monotonic), |ticks| ticks + 1)?;
            self.thread.library.clock.has_timed_out = true;
        }
        Ok(())
    }
}

impl Clock {
    /// Stands for what it allows from here on.
    pub fn fingerprint(self) -> u64 {
        [self.jumps.into(), self.has_been_read.into(), self.has_timed_out.into()].into_iter().fold(0, mix)
    }
}
