//! Unordered loads that only one function makes.
//!
//! Such a load may read any write that happens-before does not hide, and it orders nothing.
//! So the source's may give what any atomic access has last read or left there, unless an acquire or a write has passed.

use seqopt_judges_ir::*;

use super::contents::{ByteRange, Grain, Piece};
use super::logic::Effort;
use super::state::{Phase, Right};
use super::terms::Lanes;
use super::{Prover, Proving, SOURCE, TARGET};
use crate::value::OBJECT_BITS;

pub fn is_unordered_load(op: &Op) -> bool {
    matches!(
        op,
        Op::Load { access: Access { ordering: Ordering::Unordered, volatile: false, scope: SyncScope::System, .. } }
    )
}

impl Prover<'_> {
    /// The side that stands at an unordered load, if the other does not load the same.
    pub(super) fn lone_unordered_load(&mut self) -> Proving<Option<usize>> {
        let is_there = |side: usize| self.state.sides[side].phase == Phase::Running && is_unordered_load(self.op(side));
        let Some(side) = [SOURCE, TARGET].into_iter().find(|&side| is_there(side) && !self.rules.strict) else {
            return Ok(None);
        };
        let [Op::Load { access: old }, Op::Load { access: new }] = [SOURCE, TARGET].map(|side| self.op(side)) else {
            return Ok(Some(side));
        };
        let pointers = [self.scalar(SOURCE, old.pointer)?, self.scalar(TARGET, new.pointer)?];
        let is_matched = side == SOURCE && self.refines(pointers[TARGET], pointers[SOURCE], Effort::More);
        // The source's waits for a value that the target may be about to read.
        let is_new = is_unordered_load(self.op(TARGET)) && !is_matched && !self.repeats_unordered_load()?;
        Ok((!is_matched).then_some(if is_new { TARGET } else { side }))
    }

    /// Whether the source stands at an unordered load that need not read again.
    pub(super) fn repeats_unordered_load(&mut self) -> Proving<bool> {
        let op = self.op(SOURCE);
        let Some(access) = op.access().filter(|_| is_unordered_load(op) && !self.rules.strict) else {
            return Ok(false);
        };
        let place = ByteRange::new(self.scalar(SOURCE, access.pointer)?, self.memory_layout(SOURCE, access.ty)?.1);
        Ok(self.last_value(place).is_some())
    }

    /// What the source's current load may give without reading again.
    fn last_value(&mut self, place: ByteRange) -> Option<Piece> {
        let claims = self.claim_table.of[SOURCE][self.state.sides[SOURCE].at];
        let cell = self
            .state
            .cells
            .iter()
            .find(|cell| cell.piece.place == place && !cell.stale && cell.suits_atomic_load())?;
        let is_current = cell.crossed.iter().all(|&write| self.claim_table.rules_out(claims, write));
        (is_current && place.size <= 16).then(|| cell.piece.spelt_out())
    }

    pub(super) fn load_unordered(&mut self, side: usize) -> Proving {
        let (inst, op) = (self.state.sides[side].at, self.op(side));
        let access = op.access().ok_or_else(|| self.mismatch())?;
        let (pointer, (layout, size)) = (self.scalar(side, access.pointer)?, self.memory_layout(side, access.ty)?);
        let (place, claims) = (ByteRange::new(pointer, size), self.claim_table.of[side][inst]);
        let pending: Vec<_> = self.state.sides.iter().flat_map(|side| side.pending.clone()).collect();
        if layout.lanes.len() != 1 || pending.iter().any(|it| self.may_overlap(it.piece.place, place)) {
            return Err(self.mismatch());
        }
        self.touch(side, pointer, size, access.align, Right::Read)?;
        let is_pointer = layout.lanes[0].pointer;
        let fits = |it: &Piece| side == SOURCE && is_pointer != (it.value.object.value() == Some(0));
        let piece = self.last_value(place).filter(fits).unwrap_or_else(|| {
            self.state.cells.retain(|cell| cell.piece.place.overlap(place).is_none());
            let (value, writer, racy) = (self.supplied(&layout.lanes)[0], self.fresh(OBJECT_BITS), self.fresh(0));
            let cell =
                self.remember(Piece { place, value, grain: Grain::Partial, writer }, racy, [true; 2], (side, inst));
            cell.atomic = true;
            cell.piece
        });
        let value: Lanes = [piece.value.poison_if(self.claim_table.spoils(claims, piece.writer))].into();
        let value = self.promised_by_metadata(side, inst, value, pointer.bits)?;
        self.finish(side, Some(value));
        Ok(())
    }
}
