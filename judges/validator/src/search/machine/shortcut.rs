//! A shortcut for lockstep, where the target is the source with some loads and stores changed.
//!
//! After a forwarded load, every term of the source would differ from the target's. So wherever corresponding
//! instructions get different operands, the source goes on with the target's, and the solver must show that these
//! refine its own. That only takes behaviours away from the source, so it is sound whatever the correspondence.

use super::{Lanes, Machine};
use crate::smt::Term;

impl Machine<'_, '_> {
    /// Notes an operand of the current instruction, and gives the value to go on with.
    pub(super) fn follow_target(&mut self, value: Lanes) -> Lanes {
        if !self.world.encoding.lockstep {
            return value;
        }
        let index = self.run.operands[self.inst].len();
        self.run.operands[self.inst].push(value.clone());
        let partner = self.target.zip(self.world.partners[self.inst]);
        let fits = |theirs: &&Lanes| {
            theirs.iter().map(|lane| lane.bits.width()).eq(value.iter().map(|lane| lane.bits.width()))
        };
        let Some(theirs) = partner.and_then(|(target, inst)| target.operands[inst].get(index)).filter(fits) else {
            return value;
        };
        let refines =
            Term::all(theirs.iter().zip(&value).map(|(theirs, &ours)| theirs.refines(ours, self.world.proving())));
        self.run.misled |= self.guard() & !refines;
        theirs.clone()
    }
}
