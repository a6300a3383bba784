//! Branches, the loop bound, and entering and leaving functions.

use seqopt_judges_ir::*;

use super::{Frame, Pause, Register, Run, Tracked};
use crate::memory::action::{Action, Ending};

/// How often a loop that only counts may turn back, unless the loop bound is higher.
const MAX_COUNTING_TURNS: u32 = 10_000;

const MAX_CALL_DEPTH: usize = 64;

/// How often a running loop has turned back.
#[derive(Clone, Copy, Default, Hash)]
pub struct Turns {
    bounded: u32,
    counting: u32,
    /// Whether the current turn has branched on a value that the thread worked out alone.
    own_branch: bool,
    /// Whether it has branched on a value from shared memory or from a choice.
    foreign_branch: bool,
}

impl Turns {
    pub(super) fn total(self) -> u32 {
        self.bounded + self.counting
    }

    /// Ends a turn, and says whether another may start. A turn "only counts" if all its branches are the thread's own.
    fn turn_back(&mut self, bound: u32) -> bool {
        let counts = self.own_branch && !self.foreign_branch;
        *if counts { &mut self.counting } else { &mut self.bounded } += 1;
        (self.own_branch, self.foreign_branch) = (false, false);
        self.bounded <= bound && self.counting <= bound.max(MAX_COUNTING_TURNS)
    }
}

impl Run<'_, '_> {
    pub(super) fn branch(&mut self, condition: Value) -> Result<(), Pause> {
        let condition = self.operand(condition)?;
        self.take_way(condition, 2, usize::from(condition.word.bits == 0))
    }

    pub(super) fn switch(&mut self, value: Value, cases: &[Value]) -> Result<(), Pause> {
        let value = self.operand(value)?;
        let matches = |&case| self.environment.module.unsigned(case) == Some(value.word.bits.into());
        let way = cases.iter().position(matches).map_or(0, |case| case + 1);
        self.take_way(value, cases.len() + 1, way)
    }

    /// Goes to successor `way`, or to any of `ways` if `tested` is undef.
    fn take_way(&mut self, tested: Tracked, ways: usize, mut way: usize) -> Result<(), Pause> {
        if tested.word.pending {
            return Err(Pause::at(Action::Wait));
        }
        if tested.word.undef != 0 {
            self.flag("branches on undef");
            way = self.choose(ways)?;
        }
        self.depend_on(tested.sources);
        for turns in self.thread.frames.iter_mut().flat_map(|frame| frame.loops.values_mut()) {
            let own = tested.sources == 0 && tested.word.undef == 0;
            *if own { &mut turns.own_branch } else { &mut turns.foreign_branch } = true;
        }
        self.jump(way)
    }

    pub(super) fn jump(&mut self, way: usize) -> Result<(), Pause> {
        let body = self.body();
        let from = body.block_of(self.frame().at);
        let to = body.successors(from)[way];
        self.count_turn(from, to)?;
        let mut merged = Vec::new();
        for inst in body.insts_of(to) {
            let Op::Phi { incoming, .. } = &body[inst].op else {
                self.frame_mut().at = inst;
                break;
            };
            if let Some(&(_, value)) = incoming.iter().find(|&&(block, _)| block == from) {
                merged.push((inst, self.register(value)?));
            }
        }
        self.frame_mut().registers.extend(merged);
        Ok(())
    }

    fn count_turn(&mut self, from: BlockId, to: BlockId) -> Result<(), Pause> {
        let frame = self.thread.frames.last_mut().expect("a running thread has a frame");
        let flow = &self.environment.facts.of(self.environment.module, frame.function)?.flow;
        frame.loops.retain(|&header, _| flow.is_in_loop(to, header));
        if flow.is_back_edge(from, to) {
            if !frame.loops.entry(to).or_default().turn_back(self.environment.loop_bound) {
                return Err(Pause::at(Action::End(Ending::Cut)));
            }
        } else if flow.blocks[to].is_header {
            frame.loops.insert(to, Turns::default());
        }
        Ok(())
    }

    pub(super) fn enter(&mut self, function: FunctionId, arguments: Vec<Register>) -> Result<(), Pause> {
        if self.thread.frames.len() >= MAX_CALL_DEPTH {
            return Err(Pause::at(Action::End(Ending::Cut)));
        }
        self.thread.frames.push(Frame::new(self.environment.module, function, arguments)?);
        Ok(())
    }

    pub(super) fn leave(&mut self, value: Option<Value>) -> Result<(), Pause> {
        let result = value.map(|value| self.register(value)).transpose()?.unwrap_or_default();
        for (address, size) in self.thread.frames.pop().into_iter().flat_map(|frame| frame.stack) {
            self.thread.private.extract_if(address..address + size, |_, _| true).for_each(drop);
        }
        if self.thread.frames.is_empty() {
            self.thread.result = result[0].word;
            return Err(Pause::at(Action::End(Ending::Returned)));
        }
        self.complete(result)
    }
}
