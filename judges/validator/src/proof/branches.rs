//! Branches: following one whose outcome is known, and forking the state at one whose outcome is not.

use super::logic::Effort;
use super::roles::Role;
use super::state::Phase;
use super::walk::Stop;
use super::{Halt, Prover, Proving};
use super::{SOURCE, TARGET};
use crate::operations::changes_floats;
use crate::smt::{FALSE, TRUE, Term};
use crate::value::Scalar;
use seqopt_judges_ir::*;

/// A larger switch is decided only at a glance.
const MAX_SOLVED_OUTCOMES: usize = 12;

impl<'a> Prover<'a> {
    pub(super) fn jump(&mut self, side: usize, next: BlockId) -> Proving {
        let (subject, from) = (self.code[side].subject, self.block(side));
        let (mut phis, mut first) = (Vec::new(), None);
        for inst in subject.body.insts_of(next) {
            let Op::Phi { incoming, flags } = &subject.body[inst].op else {
                first = Some(inst);
                break;
            };
            if changes_floats(*flags) {
                return Err(self.unmodelled(side, inst));
            }
            let &(_, value) = incoming.iter().find(|(block, _)| *block == from).expect("the module verifies");
            phis.push((inst, self.value(side, value)?));
        }
        let (shape, at) = (&self.code[side].flow.blocks[next], &mut self.state.sides[side]);
        let joins = shape.predecessors.len() > 1;
        let promises = subject.must_progress(at.at) && shape.is_header;
        let kept =
            at.progress.promised.filter(|&(first, last)| side == SOURCE && (first..=last).contains(&shape.place));
        at.progress.promised = kept.or(promises.then(|| (shape.place, shape.end - 1)));
        at.progress.visit((shape.place, shape.place));
        at.values.extend(phis);
        (at.at, at.phase) =
            (first.expect("a block has a terminator"), if joins { Phase::Joining } else { Phase::Running });
        self.state.source_moved |= side == SOURCE;
        Ok(())
    }

    /// Each successor, with the condition for taking it.
    pub(super) fn outcomes(&mut self, side: usize) -> Proving<Vec<(Term, BlockId)>> {
        let successors = self.code[side].subject.body.successors(self.block(side));
        let (Op::Branch { condition: value } | Op::Switch { value, .. }) = self.op(side) else {
            return Ok(vec![(TRUE, successors[0])]);
        };
        let value = self.scalar(side, *value)?;
        self.needs(side, !value.poison)?;
        let conditions = match self.op(side) {
            Op::Switch { cases, .. } => {
                let matches = cases
                    .iter()
                    .map(|&case| Ok(value.bits.equals(self.scalar(side, case)?.bits)))
                    .collect::<Proving<Vec<_>>>()?;
                [!Term::any(matches.iter().copied())].into_iter().chain(matches).collect()
            }
            _ => vec![value.bits.is(1), !value.bits.is(1)],
        };
        let mut outcomes: Vec<(Term, BlockId)> = Vec::new();
        for (&next, condition) in successors.iter().zip(conditions) {
            match outcomes.iter_mut().find(|(_, known)| *known == next) {
                Some((taken, _)) => *taken |= condition,
                None => outcomes.push((condition, next)),
            }
        }
        // An outcome that follows from the path holds for every member of a set. If it tells the value, that is defined.
        let is_switch = matches!(self.op(side), Op::Switch { .. });
        let tells_value = |&(taken, next): &(Term, BlockId)| {
            let is_alone = successors.iter().filter(|&&it| it == next).count() == 1;
            taken & (is_alone && !(is_switch && next == successors[0])).into()
        };
        let may_tell =
            side == TARGET && value.bits.origins() & self.choices.pinned == 0 && outcomes.len() <= MAX_SOLVED_OUTCOMES;
        let is_told = if may_tell { Term::any(outcomes.iter().map(tells_value)) } else { FALSE };
        self.needs_defined_bits(side, Scalar { undef: value.undef & !is_told, ..value })?;
        Ok(outcomes)
    }

    /// Takes the target's branch, if the solver can tell which way it goes.
    pub(super) fn solve_branch(&mut self, effort: Effort) -> Proving<bool> {
        let mut outcomes = self.outcomes(TARGET)?;
        outcomes.retain(|(taken, _)| self.logic.glance(*taken) != Some(false));
        outcomes.truncate(MAX_SOLVED_OUTCOMES);
        for effort in [Effort::Some, effort] {
            if let Some(&(taken, next)) = outcomes.iter().find(|(taken, _)| self.logic.proves(*taken, effort)) {
                self.assume(taken)?;
                return self.jump(TARGET, next).map(|()| true);
            }
        }
        Ok(false)
    }

    pub(super) fn fork(&mut self, side: usize) -> Proving {
        let outcomes = self.outcomes(side)?;
        if let (TARGET, Op::Branch { condition: value } | Op::Switch { value, .. }) = (side, self.op(side)) {
            let value = self.scalar(side, *value)?;
            self.needs_defined_bits(side, value)?;
        }
        let follower = (self.stop(TARGET) == Stop::At(Role::Branch)).then(|| self.outcomes(TARGET)).transpose()?;
        let start = self.snapshot();
        for (taken, next) in outcomes {
            self.check_budget().map_err(Halt::Stuck)?;
            self.resume(start.clone());
            self.attempt(|this| {
                if this.logic.glance(taken) == Some(false) || !this.logic.decide(taken) {
                    return Ok(());
                }
                let alike = side == SOURCE && follower.iter().flatten().any(|(same, _)| this.logic.is_plain(*same));
                if !alike && this.logic.proves(FALSE, Effort::Some) {
                    return Ok(());
                }
                this.jump(side, next)?;
                if !alike && side == SOURCE {
                    this.run(SOURCE, false)?;
                    while this.stop(TARGET) == Stop::At(Role::Branch) && this.solve_branch(Effort::Some)? {
                        this.run(TARGET, false)?;
                    }
                }
                this.park()
            });
        }
        Ok(())
    }
}
