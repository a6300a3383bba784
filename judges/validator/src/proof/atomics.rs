//! Atomic and volatile accesses. The target's may order more than the source's, and must write the same.

use super::events::Reach;
use super::memory::{Grain, Piece, Place};
use super::state::{Lanes, Right, SOURCE, TARGET};
use super::values::unknown_function;
use super::{Prover, Step};
use crate::analysis::{Effects, is_as_strong};
use crate::operations::modified;
use crate::smt::FALSE;
use crate::value::{OBJECT_BITS, Scalar};
use seqopt_ir::*;
use smallvec::smallvec;

impl<'a> Prover<'a> {
    /// More ordering only takes behaviours away, unless an attribute promises that there is none.
    pub(super) fn may_synchronise_more(&self) -> bool {
        !self.rules.strict && !self.code[TARGET].subject.has(Attribute::NoSync)
    }

    /// LLVM counts a fence as reading and writing all memory.
    pub(super) fn may_add_fence(&self) -> bool {
        let target = self.code[TARGET].subject;
        let memory = target.module.attributes[target.function.attributes.function].memory;
        self.may_synchronise_more() && memory.is_none_or(|it| it.other == Uses::all())
    }

    pub(super) fn may_order(&self, new: Ordering, old: Ordering) -> bool {
        new == old
            || (is_as_strong(new, old)
                && (self.may_synchronise_more() || (!self.rules.strict && new == Ordering::Monotonic)))
    }

    /// Whether the source's fence stands next to one that is at least as strong, and that the target has kept.
    pub(super) fn repeats_neighbour(&self) -> bool {
        let (subject, at) = (self.code[SOURCE].subject, self.state.sides[SOURCE].at);
        let ordering = |inst: InstId| match subject.body[inst].op {
            Op::Fence { ordering, .. }
                if crate::subject::sync_scope(&subject.details.insts[inst].operation).is_empty() =>
            {
                Some(ordering)
            }
            _ => None,
        };
        let [previous, own, next] =
            [subject.body.previous(at), Some(at), subject.body.next(at)].map(|inst| ordering(inst?));
        own.is_some_and(|own| {
            previous.is_some_and(|it| is_as_strong(it, own))
                || next.is_some_and(|it| it != own && is_as_strong(it, own))
        })
    }

    pub(super) fn atomics(&mut self) -> Step {
        let (ops, insts) =
            ([SOURCE, TARGET].map(|side| self.op(side)), self.state.sides.each_ref().map(|side| side.at));
        let [Some(old), Some(new)] = ops.map(Op::access) else { return Err(self.mismatch()) };
        let ((layout, size), (other, _)) = (self.memory_layout(SOURCE, old.ty)?, self.memory_layout(TARGET, new.ty)?);
        let volatility = old.volatile == new.volatile || (new.volatile && self.may_synchronise_more());
        let claims = [SOURCE, TARGET].map(|side| self.ledger.of[side][insts[side]]);
        if layout != other
            || !volatility
            || !self.may_order(new.ordering, old.ordering)
            || !self.same_scope()
            || !self.ledger.implies(claims[SOURCE], claims[TARGET])
        {
            return Err(self.mismatch());
        }
        let (operands, others) = (self.operands(SOURCE, insts[SOURCE])?, self.operands(TARGET, insts[TARGET])?);
        let (pointer, read) = (operands[0][0], self.supplied(&layout.lanes));
        let is_null = pointer.bits.is(0) & (!old.volatile).into();
        self.assume(!pointer.undefined() & pointer.bits.is_aligned(old.align()) & !is_null)?;
        self.needs(TARGET, pointer.bits.is_aligned(new.align()))?;
        self.require_refinement(&others[0], &operands[0])?;
        let (result, left) = match ops {
            [Op::Load { .. }, Op::Load { .. }] => (read.clone(), Some(read)),
            [Op::Store { .. }, Op::Store { .. }] => {
                self.require_refinement(&others[1], &operands[1])?;
                (Lanes::new(), Some(others[1].clone()))
            }
            [Op::Rmw { .. }, Op::Rmw { .. }] => {
                let [old, new] = [(SOURCE, &operands[1]), (TARGET, &others[1])]
                    .map(|(side, operand)| self.modified(side, &read, operand));
                self.require_refinement(&new, &old)?;
                (read, None)
            }
            [&Op::CmpXchg { failure, weak, .. }, &Op::CmpXchg { failure: new_failure, weak: new_weak, .. }]
                if self.may_order(new_failure, failure) && weak >= new_weak =>
            {
                self.assume(!operands[1][0].poison)?;
                self.require_refinement(&others[1..].concat(), &operands[1..].concat())?;
                let spurious = if new_weak { self.fresh(0) } else { FALSE };
                self.assume(!read[0].poison)?;
                let succeeds = read[0].bits.equals(operands[1][0].bits) & !spurious;
                (smallvec![read[0], Scalar::defined(succeeds.to_bit())], None)
            }
            _ => return Err(self.mismatch()),
        };
        operands[1..].concat().into_iter().chain(old.volatile.then_some(pointer)).for_each(|lane| self.escape(lane));
        self.access_atomically(
            Place::new(pointer, size),
            left.filter(|_| !old.volatile && old.ordering != Ordering::NotAtomic),
        )?;
        for side in [SOURCE, TARGET] {
            let result = self.promised_by_metadata(side, insts[side], result.clone(), pointer.bits)?;
            self.finish(side, Some(result));
        }
        Ok(())
    }

    /// What the current read-modify-write leaves, after reading `read`.
    fn modified(&self, side: usize, read: &[Scalar], operand: &[Scalar]) -> Lanes {
        match *self.op(side) {
            Op::Rmw { operation: RmwOp::Xchg, .. } => operand.into(),
            Op::Rmw { operation, .. } if let Some(bits) = modified(operation, read[0].bits, operand[0].bits) => {
                smallvec![Scalar::defined(bits).poison_if(read[0].poison | operand[0].poison)]
            }
            _ => unknown_function(
                &crate::subject::rmw_name(self.operation(side)),
                &[read, operand].concat(),
                self.result_lanes(side),
            ),
        }
    }

    /// A later plain load of the place gives `left`, or races.
    fn access_atomically(&mut self, place: Place, left: Option<Lanes>) -> Step {
        let (op, own, inst) = (self.op(SOURCE), Reach::Bytes(place), self.state.sides[SOURCE].at);
        let effects = Effects::of_ordering(op);
        let (shared, writes) = (effects.hands_off.then_some(Reach::Shared), !matches!(op, Op::Load { .. }));
        let touched: Vec<Reach> = shared.into_iter().chain([own]).collect();
        if !effects.hands_off {
            self.touch(
                SOURCE,
                Scalar { object: place.object, ..Scalar::defined(place.address()) },
                place.size,
                1,
                Right::Dereference,
            )?;
        }
        // `initializes` promises that the first write is a plain one.
        let initializes = self.code[TARGET].subject.has_on_a_parameter(Attribute::Initializes);
        // An atomic store does not race with an atomic load, so it cannot hide a value that has been released.
        let is_owed = self.state.sides[SOURCE]
            .pending
            .iter()
            .any(|it| (it.owed || it.fenced) && it.piece.place.overlap(place).is_some());
        if matches!(op, Op::Store { .. }) && !effects.hands_off && !initializes && !is_owed && !self.rules.strict {
            self.overwrite_pending(SOURCE, place);
        }
        self.cross(&effects, &touched, &touched[..touched.len() - usize::from(!writes)])?;
        // A read may end a race on its own place, as an acquire does.
        self.state
            .cells
            .retain(|cell| cell.piece.place.overlap(place).is_none() || (cell.racy == FALSE && !cell.released));
        if let Some(&[value]) = left.as_deref().filter(|lanes| u64::from(lanes[0].bits.width()) == 8 * place.size)
            && !self.state.cells.iter().any(|cell| cell.piece.place.overlap(place).is_some())
        {
            let (piece, racy) =
                (Piece { place, value, grain: Grain::Whole, writer: self.fresh(OBJECT_BITS) }, self.fresh(0));
            self.remember(piece, racy, [true; 2], (SOURCE, inst));
        }
        Ok(())
    }
}
