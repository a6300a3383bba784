//! `freeze`. The target's may give anything that its operand allows, and the source's may choose to match it.

use super::logic::Effort;
use super::terms::{Lanes, is_arbitrary};
use super::{Prover, Proving, SOURCE, TARGET};
use crate::smt::{TRUE, Term};
use crate::value::Scalar;

/// How many of the target's latest choices the source tries.
const RECENT: usize = 4;

impl Prover<'_> {
    pub(super) fn freeze_together(&mut self) -> Proving {
        self.freeze_in_target(false)?;
        self.freeze_in_source()
    }

    pub(super) fn freeze_alone(&mut self, side: usize) -> Proving {
        match side {
            _ if self.rules.strict => Err(self.mismatch()),
            SOURCE => self.freeze_in_source(),
            _ => self.freeze_in_target(self.may_pin()),
        }
    }

    /// If it `pins`, it takes the member that the bits show, as the source may at each use with no `freeze`.
    fn freeze_in_target(&mut self, pins: bool) -> Proving {
        let value: Lanes = self.operands(TARGET, self.state.sides[TARGET].at)?.concat().into();
        let (inst, origins) =
            (self.state.sides[TARGET].at, value.iter().fold(0, |all, lane| all | lane.bits.origins()));
        // Two freezes of one value need not agree.
        let pins = pins && self.choices.pinners.iter().all(|&(other, taken)| other == inst || taken & origins == 0);
        if pins {
            self.choices.pinned |= origins;
            self.choices.pinners.push((inst, origins));
        }
        let lane = |&lane: &Scalar| {
            let (open, choice) = (if pins { lane.poison } else { lane.undefined() }, self.fresh(lane.bits.width()));
            Scalar { object: lane.object, ..Scalar::defined(self.logic.settled(open).pick(choice, lane.bits)) }
        };
        let result: Lanes = value.iter().map(lane).collect();
        self.choices.freezes.extend((!pins).then(|| [value, result.clone()]));
        self.finish(TARGET, Some(result));
        Ok(())
    }

    fn freeze_in_source(&mut self) -> Proving {
        let value = self.operands(SOURCE, self.state.sides[SOURCE].at)?.concat();
        let made: Vec<_> = self.choices.freezes.iter().rev().take(RECENT).cloned().collect();
        let matching =
            made.into_iter().find(|choice| choice.iter().any(|it| self.all_refine(it, &value, Effort::Some)));
        let lane = |&lane: &Scalar| {
            let (open, width) = (self.logic.settled(lane.undef), lane.bits.width());
            let choice = if is_arbitrary(lane) == TRUE { Term::constant(0, width) } else { self.fresh(width) };
            Scalar { object: lane.object, ..Scalar::defined(open.pick(choice, lane.bits)) }
        };
        let result = matching.map_or_else(|| value.iter().map(lane).collect(), |[_, result]| result);
        self.finish(SOURCE, Some(result));
        Ok(())
    }
}
