//! An alias scope starts anew at each declaration. So an access of the target may claim one that recurs only in a turn in
//! which the source claims it too. Each side counts its declarations, and the count names the turn.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Prover, Proving};
use super::{SOURCE, TARGET};
use crate::smt::{Linear, Term};

pub const TURN_BITS: u32 = 64;

impl Prover<'_> {
    /// Counts the scopes that the current instruction declares, each by a weight of its own.
    pub(super) fn declare_scopes(&mut self, side: usize) {
        let at = &mut self.state.sides[side];
        let declared = &self.code[side].subject.details[at.at].claims.scopes;
        for scope in declared.iter().filter(|scope| self.claim_table.is_counted(scope)) {
            at.turn = at.turn.plus(FxBuildHasher.hash_one(scope) >> 16);
        }
    }

    /// `subject` tells apart the accesses of one turn.
    pub(super) fn claim_scopes(&mut self, side: usize, subject: Term) -> Proving {
        let at = &self.state.sides[side];
        let claims = &self.code[side].subject.details[at.at].claims;
        let claimed =
            claims.scopes.iter().map(|it| ("inside", it)).chain(claims.outside.iter().map(|it| ("outside", it)));
        let counted = claimed.filter(|(_, scope)| self.claim_table.is_counted(scope));
        let facts = counted.map(|claim| Term::unknown(&format!("claimed {claim:?}"), &[subject, at.turn], 0));
        self.needs(side, Term::all(facts))
    }

    /// How far the source's count is ahead, if that is certain.
    pub(super) fn lead_in_turns(&self) -> Option<u128> {
        Linear::normal(self.state.sides[SOURCE].turn - self.state.sides[TARGET].turn).value()
    }

    /// Keeps only the lead.
    pub(super) fn forget_turns(&mut self) {
        let (lead, turn) = (self.lead_in_turns(), self.fresh(TURN_BITS));
        self.state.sides[TARGET].turn = turn;
        self.state.sides[SOURCE].turn = lead.map_or_else(|| self.fresh(TURN_BITS), |lead| turn.plus(lead as u64));
    }
}
