//! When to give up: by the clock, or by a count of work, which does not depend on the machine's load.

use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Limit {
    pub deadline: Instant,
    /// The units that are left. Each copy of a limit counts its own.
    pub work: Option<u64>,
}

pub const OUT_OF_WORK: &str = "reached the limit on work";

impl Limit {
    pub fn from_now(timeout: Duration, work: Option<u64>) -> Self {
        Self { deadline: Instant::now() + timeout, work }
    }

    /// One that ends after this share of the time that is left.
    pub fn share(self, share: f64) -> Self {
        Self::from_now(self.deadline.saturating_duration_since(Instant::now()).mul_f64(share), self.work)
    }

    pub fn is_late(self) -> bool {
        Instant::now() > self.deadline
    }

    /// Fails with the reason, from the first time that it does.
    pub fn spend(&mut self, units: u64) -> Result<(), String> {
        self.work = self.work.map(|left| left.saturating_sub(units));
        match self.work {
            Some(0) => Err(OUT_OF_WORK.to_owned()),
            _ if self.is_late() => Err("timed out".to_owned()),
            _ => Ok(()),
        }
    }
}
