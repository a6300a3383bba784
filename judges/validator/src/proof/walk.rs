//! Which function moves next. Any order is sound; this one keeps the two in step where they are alike.
//!
//! Each side runs alone through values, loads and branches whose outcome is known, and then stops. The first row that
//! fits says what happens:
//!
//! | Source | Target | Move |
//! | --- | --- | --- |
//! | at a join | | it goes on, with the target if that is at a like join; but a loop's header waits for the target's |
//! | at an unordered load that may repeat a value | at a branch or a loop's header | the source runs it |
//! | | at a loop's header | cut |
//! | | at a join | it goes on |
//! | at a write, query or freeze | at the same | both run it |
//! | | at a write that the source has made, a query or a freeze | it runs it |
//! | at a branch, write, query or freeze | | it runs it |
//! | at an event | at a branch or a write | the target runs it |
//! | at an event | at an event | they must match |

use seqopt_judges_ir::*;

use super::logic::Effort;
use super::roles::Role;
use super::state::{Phase, State};
use super::terms::Lanes;
use super::unordered::is_unordered_load;
use super::{Halt, Prover, Proving};
use super::{SOURCE, TARGET};
use crate::operations::traps;
use crate::smt::TRUE;

/// How often the two may stand at one pair of places in one pass. Only a loop that the target lacks needs many.
const MAX_VISITS: u32 = 80;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Join { header: bool, ways: usize },
    At(Role),
}

/// States are taken up in this order, so that all that can meet are there to be merged.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    /// A state that has gone back to a header waits for the end of the loop. Inner loops come first.
    due: (u32, std::cmp::Reverse<u32>),
    target: (u32, Phase),
    source: (u32, Phase),
}

impl Prover<'_> {
    /// One pass. Fails only if a budget is spent.
    pub(super) fn walk(&mut self) -> Result<(), String> {
        self.attempt(|this| this.enter_function().and_then(|()| this.park()));
        while let Some((turn, states)) = self.waiting.pop_first() {
            self.check_budget()?;
            let visits = self.visits.entry((turn.target.0, turn.source.0)).or_default();
            *visits += 1;
            if *visits > MAX_VISITS {
                self.failure.get_or_insert_with(|| "a loop of the source has no counterpart in the target".to_owned());
                break;
            }
            self.symbol =
                [turn.target.0, turn.source.0, *visits, 0].iter().fold(0, |name, &part| name << 32 | u128::from(part));
            for state in self.merged(states)? {
                self.check_budget()?;
                self.resume(state);
                self.attempt(Self::advance);
            }
        }
        self.check_budget()
    }

    /// Follows the current state as far as `steps` take it.
    pub(super) fn attempt(&mut self, steps: impl FnOnce(&mut Self) -> Proving) {
        if let Err(Halt::Stuck(reason)) = steps(self) {
            let _ = self.fail(|_| reason);
        }
    }

    pub(super) fn resume(&mut self, state: State) {
        self.logic.enter(state.path);
        self.state = state;
    }

    pub(super) fn snapshot(&self) -> State {
        State { path: self.logic.path, ..self.state.clone() }
    }

    /// Takes the state away, and leaves an empty one at the same place.
    pub(super) fn take_state(&mut self) -> State {
        let state = &mut self.state;
        let sides = state.sides.each_mut().map(|side| super::state::Side {
            values: std::mem::take(&mut side.values),
            pending: std::mem::take(&mut side.pending),
            ..*side
        });
        State {
            sides,
            path: self.logic.path,
            cells: std::mem::take(&mut state.cells),
            escaped: std::mem::take(&mut state.escaped),
            dead: std::mem::take(&mut state.dead),
            obligations: std::mem::take(&mut state.obligations),
            ..*state
        }
    }

    pub(super) fn block(&self, side: usize) -> BlockId {
        self.code[side].subject.body.block_of(self.state.sides[side].at)
    }

    pub(super) fn stop(&self, side: usize) -> Stop {
        let (code, at) = (&self.code[side], &self.state.sides[side]);
        let shape = &code.flow.blocks[self.block(side)];
        match at.phase {
            Phase::Joining => Stop::Join { header: shape.is_header, ways: shape.predecessors.len() },
            Phase::Running => Stop::At(code.roles[at.at]),
            Phase::Unwinding => Stop::At(Role::Event),
        }
    }

    pub(super) fn release(&mut self, side: usize) {
        if self.state.sides[side].phase == Phase::Joining {
            self.state.sides[side].phase = Phase::Running;
        }
    }

    fn advance(&mut self) -> Proving {
        use {Role::*, Stop::*};
        match [SOURCE, TARGET].map(|side| self.stop(side)) {
            [Join { header: false, ways }, target] => {
                self.release(SOURCE);
                if target == (Join { header: false, ways }) {
                    self.release(TARGET);
                }
            }
            [At(Event), Join { header: true, .. } | At(Branch)] if self.repeats_unordered_load()? => {
                self.load_unordered(SOURCE)?
            }
            [_, Join { header: true, .. }] => return self.cut(),
            [_, Join { .. }] => self.release(TARGET),
            [At(Write), At(Write)] if self.write_together()? => {}
            [At(Query), At(Query)] if self.query_together()? => {}
            [At(Freeze), At(Freeze)] => self.freeze_together()?,
            [_, At(Write)] if self.target_catches_up()? => self.write_alone(TARGET)?,
            [At(Branch | Write) | Join { .. }, At(Freeze)] | [At(Event | Query), At(Freeze)] => {
                self.freeze_alone(TARGET)?
            }
            [Join { .. }, At(Query)] => self.query_alone(TARGET)?,
            [Join { .. }, At(Event)] if is_unordered_load(self.op(TARGET)) && !self.rules.strict => {
                self.load_unordered(TARGET)?
            }
            [Join { .. }, _] => self.release(SOURCE),
            [At(Branch), _] => return self.fork(SOURCE),
            [At(Write), _] => self.write_alone(SOURCE)?,
            [At(Query), _] => self.query_alone(SOURCE)?,
            [At(Freeze), _] => self.freeze_alone(SOURCE)?,
            _ if matches!(self.op(SOURCE), Op::Unreachable) => return Err(Halt::Vacuous),
            [_, At(Branch)] if self.solve_branch(Effort::More)? => {}
            [_, At(Branch)] => return self.fork(TARGET),
            [_, At(Write)] => self.write_alone(TARGET)?,
            [_, At(Query)] => self.query_alone(TARGET)?,
            _ => return self.events(),
        }
        self.park()
    }

    /// Runs each side to its next stop, and leaves the state to wait for its turn.
    pub(super) fn park(&mut self) -> Proving {
        let before =
            (!self.loops_alike && self.code[SOURCE].flow.blocks[self.block(SOURCE)].depth > 0).then(|| self.snapshot());
        self.run(SOURCE, true)?;
        self.run(TARGET, true)?;
        // At the cut of a rotated loop the source must not have loaded ahead, as a cut forgets where it did.
        let is_at_header = |this: &Self, side| matches!(this.stop(side), Stop::Join { header: true, .. });
        if let Some(before) = before.filter(|_| is_at_header(self, TARGET) && !is_at_header(self, SOURCE)) {
            let ahead = self.take_state();
            self.resume(before);
            self.run(SOURCE, false)?;
            self.run(TARGET, true)?;
            if !is_at_header(self, TARGET) {
                self.resume(ahead);
            }
        }
        let [source, target] = [SOURCE, TARGET].map(|side| {
            let at = &self.state.sides[side];
            (self.code[side].flow.ranks[at.at], at.phase)
        });
        let mut due = (target.0, std::cmp::Reverse(u32::MAX));
        if matches!(self.stop(TARGET), Stop::Join { header: true, .. }) {
            if self.arrive()? {
                return Ok(());
            }
            let (code, header) = (&self.code[TARGET], self.block(TARGET));
            let last = code.flow.loop_of(header).last().map(|&block| code.subject.body.terminator(block));
            if let Some(last) = last.filter(|_| self.cuts.is_entered(header)) {
                due = (code.flow.ranks[last], std::cmp::Reverse(target.0));
            }
        }
        let state = self.take_state();
        self.waiting.entry(Turn { due, target, source }).or_default().push(state);
        Ok(())
    }

    pub(super) fn run(&mut self, side: usize, loads: bool) -> Proving {
        while let Stop::At(role) = self.stop(side) {
            let inst = self.state.sides[side].at;
            match role {
                Role::Given => self.finish(side, None),
                Role::Value => {
                    self.state.sides[side].values.remove(&inst);
                    self.guard(side, inst)?;
                    self.finish(side, None);
                }
                Role::Remark => self.remark(side)?,
                Role::Load if loads => self.load(side)?,
                Role::Write if self.writes_unpaired_slot(side)? => self.write_alone(side)?,
                Role::Branch => {
                    let outcomes = self.outcomes(side)?;
                    let Some(&(_, next)) = outcomes.iter().find(|(taken, _)| self.logic.is_plain(*taken)) else {
                        break;
                    };
                    self.jump(side, next)?;
                }
                Role::Event if side == SOURCE && matches!(self.op(side), Op::Unreachable) => return Err(Halt::Vacuous),
                _ => break,
            }
        }
        Ok(())
    }

    /// The undefined behaviour of an instruction that only computes, and the pointers that it lets out.
    fn guard(&mut self, side: usize, inst: InstId) -> Proving {
        let subject = self.code[side].subject;
        let op = &subject.body[inst].op;
        match op {
            Op::Call(call) => self.guard_call(side, inst, call)?,
            Op::Binary { operation, .. } if operation.divides() => {
                let operands = self.operands(side, inst)?;
                for (&a, &b) in operands[0].iter().zip(&operands[1]) {
                    let uses = self.separated(side, &[a, b]);
                    self.needs(side, !b.poison & !traps(*operation, uses[0], uses[1]).unwrap_or(TRUE))?;
                }
            }
            _ => {}
        }
        let is_followed = match op {
            Op::Alloca { .. } | Op::Call(_) => subject.claims(inst).others.is_empty(),
            _ if !self.is_modelled(side, inst) => false,
            Op::Gep { steps, .. } => {
                subject.module.types[subject.body[inst].ty].is_pointer()
                    && steps.iter().all(|it| it.stride != Stride::Scalable)
            }
            Op::Select { flags, .. } => flags.is_empty(),
            Op::Cast { operation, .. } => {
                matches!(operation, CastOp::Trunc | CastOp::ZExt | CastOp::SExt | CastOp::IntToPtr)
            }
            _ => matches!(op, Op::Binary { .. } | Op::Compare { .. } | Op::ExtractValue { .. }),
        };
        // What the model cannot follow gives a pointer to any object that has escaped.
        if !is_followed {
            self.operands(side, inst)?.concat().into_iter().for_each(|lane| self.escape(lane));
        }
        Ok(())
    }

    /// Goes on to the next instruction of the block.
    pub(super) fn finish(&mut self, side: usize, result: Option<Lanes>) {
        let (body, at) = (self.code[side].subject.body, &mut self.state.sides[side]);
        at.values.extend(result.map(|result| (at.at, result)));
        at.at = body.next(at.at).expect("a block ends with a terminator");
        self.state.source_moved |= side == SOURCE;
    }
}
