//! Which of two places in a thread's code comes first, with calls inlined and loops unrolled.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use seqopt_judges_ir::Module;

use super::{Frame, Thread};

impl Thread {
    /// Whether this state stands in `S1` and `other` in `S2` of some `S1; S2`. The arms of a branch are not so ordered.
    /// It is also false where only the next turn's test leads from inside a loop to `other`.
    pub fn is_sequenced_before(&self, other: &Self, module: &Module) -> bool {
        let mut frames = self.frames.iter().zip(&other.frames);
        let parting = frames.find(|(one, other)| one.at != other.at || one.turns_against(other).next().is_some());
        parting.is_some_and(|(one, other)| one.function == other.function && one.is_before(other, module))
    }
}

impl Frame {
    /// How the turns compare, for each loop that both are in at different turns.
    fn turns_against(&self, other: &Self) -> impl Iterator<Item = Ordering> {
        let shared = self.loops.iter().filter_map(|(header, turns)| Some((turns, other.loops.get(header)?)));
        shared.map(|(own, others)| own.total().cmp(&others.total())).filter(|order| order.is_ne())
    }

    fn is_before(&self, other: &Self, module: &Module) -> bool {
        if self.turns_against(other).next().is_some() {
            return self.turns_against(other).all(Ordering::is_lt);
        }
        let Some(body) = module.functions[self.function].body.known() else { return false };
        let (from, to) = (body.block_of(self.at), body.block_of(other.at));
        if from == to {
            return body.insts_of(from).skip_while(|&inst| inst != self.at).any(|inst| inst == other.at);
        }
        // A path may not start another turn: `other` may be in an arm that left the loop in this one.
        let mut seen: FxHashSet<_> = self.loops.keys().copied().collect();
        let mut open = vec![from];
        while let Some(block) = open.pop() {
            if block == to {
                return true;
            }
            open.extend(body.successors(block).iter().filter(|&&next| seen.insert(next)));
        }
        false
    }
}
