//! Explains a failed search. It is a near miss if every path would be settled, were it not for obstacles on the way.

use std::cell::Cell;

use seqopt_kernel::facts::Facts;
use seqopt_kernel::ir::{BlockId, InstId};
use seqopt_kernel::rules::{Fuel, Obstacle, Rule, Start, Step};

use crate::Finding;
use crate::search::search;

/// `settles` tells the instructions that would settle a path under the least need.
pub fn diagnose<R: Rule>(
    rule: &R,
    start: Start,
    settles: &dyn Fn(InstId) -> bool,
    fuel: &Fuel,
) -> Result<Finding, Obstacle> {
    let tolerant = Tolerant { rule, settles, raised_by: Cell::new(None), first: Cell::new(None) };
    search(&tolerant, start, fuel)?;
    tolerant.first.get().ok_or(Obstacle::Budget)
}

/// A rule that notes the first obstacle and walks on.
struct Tolerant<'a, R> {
    rule: &'a R,
    settles: &'a dyn Fn(InstId) -> bool,
    /// The acquire or release that last made the need grow.
    raised_by: Cell<Option<InstId>>,
    first: Cell<Option<Finding>>,
}

impl<R: Rule> Tolerant<'_, R> {
    fn note(&self, obstacle: Obstacle) {
        let needs_partner =
            matches!(obstacle, Obstacle::Acquire(_) | Obstacle::Release(_) | Obstacle::Stall(_) | Obstacle::Cycle(_));
        let finding = match (obstacle, self.raised_by.get()) {
            (Obstacle::Unheld, Some(acquire)) => {
                Finding::NearMiss { obstacle: Obstacle::Acquire(acquire), paired: None }
            }
            (_, paired) => Finding::NearMiss { obstacle, paired: paired.filter(|_| needs_partner) },
        };
        self.first.set(self.first.get().or(Some(finding)));
    }
}

impl<R: Rule> Rule for Tolerant<'_, R> {
    type Need = R::Need;
    const BACKWARDS: bool = R::BACKWARDS;

    fn facts(&self) -> &Facts<'_> {
        self.rule.facts()
    }

    fn step(&self, inst: InstId, need: R::Need) -> Result<Step<R::Need>, Obstacle> {
        match self.rule.step(inst, need) {
            Ok(Step::Onwards(_)) if (self.settles)(inst) => {
                self.note(Obstacle::Unheld);
                Ok(Step::Settled)
            }
            Ok(step) => {
                if matches!(step, Step::Onwards(next) if next > need) {
                    self.raised_by.set(Some(inst));
                }
                Ok(step)
            }
            Err(obstacle) => {
                self.note(obstacle);
                Ok(if (self.settles)(inst) { Step::Settled } else { Step::Onwards(R::Need::default()) })
            }
        }
    }

    fn leave(&self, block: BlockId) -> Result<(), Obstacle> {
        self.rule.leave(block)
    }

    fn cross(&self, block: BlockId, next: BlockId, need: R::Need) -> Result<Step<R::Need>, Obstacle> {
        self.rule.cross(block, next, need).or_else(|obstacle| {
            self.note(obstacle);
            self.rule.cross(block, next, R::Need::default())
        })
    }
}
