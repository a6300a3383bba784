//! Events, which the two functions must meet in the same order, and what each does to memory.
//!
//! | At | A pending write of the source | One of the target | Obligations |
//! | --- | --- | --- | --- |
//! | a read of its place | is refused | is refused | |
//! | a write that may hit it | is clobbered | is clobbered | |
//! | an acquire, or a call that may not return | waits, unless it is released | waits | fall due |
//! | a release | becomes released | is refused, unless the source owes that place | |
//! | a release and then an acquire or a wait, a return, or unwinding | is refused | is refused | fall due |
//!
//! Only the first two rows touch memory that no other code can reach, except that a write to it may become `fenced`.

use seqopt_judges_ir::*;
use smallvec::smallvec;

use super::calls::same_assembly;
use super::claim_table::ClaimsId;
use super::contents::Reach;
use super::contents::{ByteRange, Pending};
use super::logic::Effort;
use super::objects::{Class, Object};
use super::state::Phase;
use super::terms::Lanes;
use super::terms::aligned_address;

use super::{Halt, Prover, Proving};
use super::{SOURCE, TARGET};
use crate::analysis::{Effects, LOCK_BYTES, is_ordering_assembly};
use crate::settings::Refinement;
use crate::smt::FALSE;
use crate::value::Scalar;

impl<'a> Prover<'a> {
    /// Both functions stand at an event.
    pub(super) fn events(&mut self) -> Proving {
        let leaves = |side: usize| {
            self.state.sides[side].phase == Phase::Unwinding || matches!(self.op(side), Op::Return(_) | Op::Resume(_))
        };
        match ([SOURCE, TARGET].map(leaves), self.op(SOURCE), self.op(TARGET)) {
            ([true, true], ..) => return self.leave(),
            _ if let Some(side) = self.lone_unordered_load()? => self.load_unordered(side)?,
            ([false, false], Op::Fence { ordering: old, scope }, Op::Fence { ordering: new, scope: new_scope })
                if self.may_order(*new, *old) && scope == new_scope =>
            {
                let effects = Effects::of_ordering(self.op(SOURCE));
                let reach = effects.hands_off.then_some(Reach::Shared);
                self.cross(&effects, reach.as_slice(), reach.as_slice())?;
                [SOURCE, TARGET].into_iter().for_each(|side| self.finish(side, None));
            }
            ([false, false], Op::Call(old), Op::Call(new)) if !is_ordering_assembly(new) || same_assembly(old, new) => {
                return self.call_together([old, new]);
            }
            ([_, false], _, Op::Fence { .. }) if self.may_add_fence() => self.finish(TARGET, None),
            ([_, false], _, Op::Call(new))
                if is_ordering_assembly(new) && new.kind != CallKind::Invoke && self.may_synchronise_more() =>
            {
                self.arguments(TARGET, new)?;
                self.complete(TARGET, Lanes::new())?
            }
            ([false, _], Op::Fence { .. }, _) if !self.rules.strict && self.repeats_neighbour() => {
                self.finish(SOURCE, None)
            }
            ([false, false], old, new) if old.access().is_some() && new.access().is_some() => self.atomics()?,
            ([false, false], &Op::Alloca { count: old, align, .. }, &Op::Alloca { count: new, .. })
                if self.same_operation() =>
            {
                let [old, new] = [self.scalar(SOURCE, old)?, self.scalar(TARGET, new)?];
                self.require_refinement(&[new], &[old])?;
                let name = format!("slot at {:?}", self.fresh(0));
                let bits = aligned_address(&name, self.code[SOURCE].subject.pointer_bits(), align);
                let slot = Scalar {
                    object: self.objects.named(name, || Object::of(Class::Slot { unpaired: false })),
                    ..Scalar::defined(bits)
                };
                self.escape(slot);
                [SOURCE, TARGET].into_iter().for_each(|side| self.finish(side, Some(smallvec![slot])));
            }
            ([false, false], Op::VaArg { .. }, _) if self.same_operation() => {
                let [old, new] = [SOURCE, TARGET].map(|side| self.operands(side, self.state.sides[side].at));
                let old = old?.concat();
                self.require_refinement(&new?.concat(), &old)?;
                old.into_iter().for_each(|lane| self.escape(lane));
                self.cross(&Effects::barrier(), &[Reach::Shared], &[Reach::Shared])?;
                let result = self.supplied(self.result_lanes(SOURCE));
                [SOURCE, TARGET].into_iter().for_each(|side| self.finish(side, Some(result.clone())));
            }
            _ => return Err(self.mismatch()),
        }
        self.park()
    }

    pub(super) fn result_lanes(&self, side: usize) -> &'a [crate::layout::Lane] {
        self.lanes_of(side, self.code[side].subject.body[self.state.sides[side].at].ty)
    }

    pub(super) fn mismatch(&self) -> Halt {
        Halt::Stuck(format!(
            "the source may run `{}` where the target runs `{}`",
            self.next_text(SOURCE),
            self.next_text(TARGET)
        ))
    }

    fn same_operation(&self) -> bool {
        let [old, new] = [SOURCE, TARGET].map(|side| self.code[side].subject.operation(self.state.sides[side].at));
        old == new
    }

    pub(super) fn reaches(&mut self, reach: &[Reach], place: ByteRange) -> bool {
        reach.iter().any(|&reach| match reach {
            Reach::Shared => !self.is_private(place.object),
            Reach::Errno => {
                let is_named = |class| {
                    matches!(
                        class,
                        Class::Slot { .. } | Class::Variable { declared: false, .. } | Class::Allocation { .. }
                    )
                };
                place.size <= 4 && !self.is_of(place.object, is_named)
            }
            Reach::Object(object) => self.may_share_object(object, place.object),
            // A lock may be smaller than its reach, and so lie in a smaller variable.
            Reach::Bytes(bytes) if bytes.size >= LOCK_BYTES && bytes.base != place.base => {
                self.may_share_object(bytes.object, place.object)
            }
            Reach::Bytes(bytes) => self.may_overlap(bytes, place),
        })
    }

    /// Drops the pending writes that `is_refused`, and notes a failure unless each is matched or silent.
    fn refuse_pending(&mut self, is_refused: impl Fn(&mut Self, usize, &Pending) -> bool) -> Proving {
        let refused = |this: &mut Self| {
            let all: Vec<_> = [SOURCE, TARGET]
                .into_iter()
                .flat_map(|side| this.state.sides[side].pending.iter().map(move |&it| (side, it)))
                .collect();
            all.into_iter().filter(|(side, write)| is_refused(this, *side, write)).collect::<Vec<_>>()
        };
        if self.counts() && !refused(self).is_empty() {
            self.match_writes(Effort::Full);
            self.drop_silent_writes(Effort::Full);
        }
        for (side, write) in refused(self) {
            let whose = ["source", "target"][side];
            self.fail(|this| {
                format!("the {whose}'s `{}` has no match by `{}`", this.text(side, write.author), this.next_text(side))
            })?;
            self.state.sides[side].pending.retain(|other| *other != write);
            self.overwrite_cells(write.piece.place, ClaimsId::default());
        }
        Ok(())
    }

    /// Lets an event pass. `reads` and `writes` stand for the areas of its `effects`.
    pub(super) fn cross(&mut self, effects: &Effects, reads: &[Reach], writes: &[Reach]) -> Proving {
        let simple = self.rules.refinement == Refinement::Simple;
        let blocks = effects.acquires || effects.may_stall || effects.may_unwind || effects.may_free || simple;
        let is_fence = effects.orders_earlier_writes;
        if effects.releases {
            self.match_before_release(is_fence);
        }
        for side in [SOURCE, TARGET] {
            self.claim_scopes(side, FALSE)?;
        }
        self.refuse_pending(|this, side, write| {
            let place = write.piece.place;
            let releases = effects.releases && (simple || (side == TARGET && !this.source_has_pending(place)));
            let unwinds = effects.may_unwind
                && !this.catches()
                && !this.is_of(place.object, |class| matches!(class, Class::Slot { .. }));
            this.reaches(reads, place)
                || unwinds
                || (blocks && write.released)
                || ((effects.releases_for_good() || releases) && !this.is_private(place.object))
        })?;
        if blocks {
            self.require_obligations()?;
        }
        let (reach, ended) = ([reads, writes].concat(), self.state.dead.only_in_target.clone());
        // Other threads may use a shared one at any time.
        let is_used = |id: super::terms::ObjectId| {
            !self.is_private(id.term())
                || reach.iter().any(|&reach| match reach {
                    Reach::Object(object) | Reach::Bytes(ByteRange { object, .. }) => {
                        self.may_share_object(object, id.term())
                    }
                    Reach::Shared | Reach::Errno => false,
                })
        };
        if ended.into_iter().any(is_used) {
            self.fail(|this| {
                format!("a slot whose lifetime the target has ended may be used at `{}`", this.next_text(TARGET))
            })?;
        }
        for side in [SOURCE, TARGET] {
            self.clobber(side, |this, place| this.reaches(writes, place));
        }
        for index in (0..self.state.sides[SOURCE].pending.len()).filter(|_| effects.releases) {
            let object = self.state.sides[SOURCE].pending[index].piece.place.object;
            let (shared, unpaired) = (!self.is_private(object), self.is_unpaired(object));
            let write = &mut self.state.sides[SOURCE].pending[index];
            (write.released, write.fenced) =
                (write.released || shared, write.fenced || (is_fence && !shared && !unpaired));
        }
        for mut cell in std::mem::take(&mut self.state.cells) {
            let place = cell.piece.place;
            let shared = (effects.acquires || effects.releases) && !self.is_private(place.object);
            if (shared && (effects.hands_off || (effects.acquires && cell.released))) || self.reaches(writes, place) {
                continue;
            }
            if shared && effects.acquires {
                cell.racy = self.logic.settled(cell.racy);
                cell.stale = cell.racy != FALSE;
            }
            cell.released |= shared && effects.releases;
            self.state.cells.push(cell);
        }
        if effects.releases || effects.may_free {
            self.state.epoch = self.fresh(32);
        }
        if effects.releases || effects.acquires || !writes.is_empty() {
            self.state.contents = self.fresh(32);
        }
        Ok(())
    }

    /// The last chance for a write of the source not to become released or fenced.
    fn match_before_release(&mut self, is_fence: bool) {
        let pending = self.state.sides[SOURCE].pending.clone();
        let mut objects =
            pending.iter().filter(|it| !it.released && !it.fenced && !it.clobbered).map(|it| it.piece.place.object);
        if objects.any(|object| !self.is_private(object) || (is_fence && !self.is_unpaired(object))) {
            let effort = if self.counts() { Effort::Full } else { Effort::Some };
            self.match_writes(effort);
            self.drop_silent_writes(effort.min(Effort::More));
        }
    }

    /// Whether the source has certainly written all of a place, and the target has not matched that.
    fn source_has_pending(&self, place: ByteRange) -> bool {
        let covers = |write: &Pending| {
            !write.clobbered && write.piece.place.overlap(place).is_some_and(|it| it.size == place.size)
        };
        self.state.sides[SOURCE].pending.iter().any(covers)
    }

    /// Whether the source goes on in this function if its current call unwinds.
    fn catches(&self) -> bool {
        let subject = self.code[SOURCE].subject;
        let is_invoke = matches!(self.op(SOURCE), Op::Call(call) if call.kind == CallKind::Invoke);
        let pad = subject.body.successors(self.block(SOURCE)).get(1).filter(|_| is_invoke);
        pad.is_some_and(|&pad| subject.body.insts_of(pad).any(|inst| subject.stops_every_exception(inst)))
            || subject.has(Attribute::NoUnwind)
    }

    fn leave(&mut self) -> Proving {
        let mut results = Vec::new();
        for side in [SOURCE, TARGET] {
            let (subject, at) = (self.code[side].subject, self.state.sides[side].at);
            let returns = self.state.sides[side].phase != Phase::Unwinding && matches!(self.op(side), Op::Return(_));
            self.needs(side, (!subject.has(if returns { Attribute::NoReturn } else { Attribute::NoUnwind })).into())?;
            let mut value: Lanes = match self.state.sides[side].phase {
                Phase::Unwinding => self.value(side, Value::Inst(at))?,
                _ => self.operands(side, at)?.concat().into(),
            };
            if returns {
                value = self.promised(side, value, &subject.result())?;
            }
            results.push((returns, value));
        }
        if results[SOURCE].0 != results[TARGET].0 {
            return Err(self.mismatch());
        }
        self.require_refinement(&results[TARGET].1, &results[SOURCE].1)?;
        results[TARGET].1.clone().into_iter().for_each(|lane| self.escape(lane));
        self.refuse_pending(|this, _, write| {
            let object = write.piece.place.object;
            let lost = this.is_of(object, |class| class == Class::Allocation { trusted: true })
                && this.is_private(object)
                && this
                    .state
                    .sides
                    .iter()
                    .flat_map(|side| &side.pending)
                    .all(|it| it.piece.value.object.value() == Some(0));
            write.released || !(lost || this.is_of(object, |class| matches!(class, Class::Slot { .. })))
        })?;
        self.require_obligations()
    }
}
