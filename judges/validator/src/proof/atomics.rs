//! Atomic and volatile accesses. The target's may order more than the source's, and must write the same.

use super::contents::Reach;
use super::contents::{ByteRange, Grain, Piece};
use super::state::Right;
use super::terms::Lanes;
use super::terms::{unknown_function, varies};
use super::unordered::is_unordered_load;
use super::{Prover, Proving};
use super::{SOURCE, TARGET};
use crate::analysis::{Effects, is_as_strong};
use crate::operations::{absorbs, modified};
use crate::smt::{FALSE, Term};
use crate::value::{OBJECT_BITS, Scalar};
use seqopt_judges_ir::*;
use smallvec::smallvec;

impl<'a> Prover<'a> {
    /// More ordering only takes behaviours away, unless an attribute promises that there is none. LLVM counts it as a write.
    pub(super) fn may_synchronise_more(&self) -> bool {
        let subject = self.code[TARGET].subject;
        let may_write = subject.memory().is_none_or(|it| it.anywhere().contains(Use::Write));
        !self.rules.strict && !subject.has(Attribute::NoSync) && may_write
    }

    /// LLVM counts a fence as reading and writing all memory.
    pub(super) fn may_add_fence(&self) -> bool {
        let memory = self.code[TARGET].subject.memory();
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
            Op::Fence { ordering, scope: SyncScope::System } => Some(ordering),
            _ => None,
        };
        let [previous, own, next] =
            [subject.body.previous(at), Some(at), subject.body.next(at)].map(|inst| ordering(inst?));
        own.is_some_and(|own| {
            previous.is_some_and(|it| is_as_strong(it, own))
                || next.is_some_and(|it| it != own && is_as_strong(it, own))
        })
    }

    pub(super) fn atomics(&mut self) -> Proving {
        let (ops, insts) =
            ([SOURCE, TARGET].map(|side| self.op(side)), self.state.sides.each_ref().map(|side| side.at));
        let [Some(old), Some(new)] = ops.map(Op::access) else { return Err(self.mismatch()) };
        let ((layout, size), (other, _)) = (self.memory_layout(SOURCE, old.ty)?, self.memory_layout(TARGET, new.ty)?);
        let volatility = old.volatile == new.volatile || (new.volatile && self.may_synchronise_more());
        let claims = [SOURCE, TARGET].map(|side| self.claim_table.of[side][insts[side]]);
        if layout != other
            || !volatility
            || !self.may_order(new.ordering, old.ordering)
            || old.scope != new.scope
            || !self.claim_table.implies(claims[SOURCE], claims[TARGET])
        {
            return Err(self.mismatch());
        }
        let (operands, others) = (self.operands(SOURCE, insts[SOURCE])?, self.operands(TARGET, insts[TARGET])?);
        let (pointer, read) = (operands[0][0], self.supplied(&layout.lanes));
        let is_null = pointer.bits.is(0) & (!old.volatile).into();
        self.assume(!pointer.undefined() & pointer.bits.is_aligned(old.align) & !is_null)?;
        self.needs(TARGET, pointer.bits.is_aligned(new.align))?;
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
                // Undefined bits leave the outcome open, but there is one.
                let equal = read[0].bits.equals(operands[1][0].bits);
                let is_open = (read[0].undef | operands[1][0].undef) & varies(equal.to_bit());
                let succeeds = is_open.pick(self.fresh(0), equal) & !spurious;
                (smallvec![read[0], Scalar::defined(succeeds.to_bit())], None)
            }
            _ => return Err(self.mismatch()),
        };
        operands[1..].concat().into_iter().chain(old.volatile.then_some(pointer)).for_each(|lane| self.escape(lane));
        let writer = self.fresh(OBJECT_BITS);
        self.access_atomically(
            ByteRange::new(pointer, size),
            writer,
            left.filter(|_| !old.volatile && old.ordering != Ordering::NotAtomic),
        )?;
        for side in [SOURCE, TARGET] {
            let spoilt =
                if let Op::Load { .. } = ops[side] { self.claim_table.spoils(claims[side], writer) } else { FALSE };
            let result = result.iter().map(|lane| lane.poison_if(spoilt)).collect();
            let result = self.promised_by_metadata(side, insts[side], result, pointer.bits)?;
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
            Op::Rmw { operation, ref access, .. } => {
                let (subject, mut operand) = (self.code[side].subject, Lanes::from(operand));
                let mut operation = operation;
                if let TypeKind::Float(kind) = subject.module.types[access.ty].kind
                    && let Some(constant) = operand[0].bits.value()
                {
                    let is_exchanged = matches!(self.op(TARGET), Op::Rmw { operation: RmwOp::Xchg, .. });
                    if is_exchanged && absorbs(operation, kind, constant) {
                        return operand;
                    } else if operation == RmwOp::FSub {
                        (operation, operand[0].bits) =
                            (RmwOp::FAdd, Term::bits(constant ^ 1 << (kind.bits() - 1), kind.bits()));
                    }
                }
                let name = subject.rmw_name(access, operation);
                unknown_function(&name, &[read, &operand].concat(), self.result_lanes(side))
            }
            _ => unreachable!("the caller has matched a read-modify-write"),
        }
    }

    /// A later plain load of the place gives `left`, or races. `writer` names the write that has left it.
    fn access_atomically(&mut self, place: ByteRange, writer: Term, left: Option<Lanes>) -> Proving {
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
        let initializes = self.code[TARGET].subject.parameters().any(|it| it.initializes());
        // An atomic store does not race with an atomic load, so it cannot hide a value that has been released.
        let is_released = self.state.sides[SOURCE]
            .pending
            .iter()
            .any(|it| (it.released || it.fenced) && it.piece.place.overlap(place).is_some());
        if matches!(op, Op::Store { .. }) && !effects.hands_off && !initializes && !is_released && !self.rules.strict {
            self.overwrite_pending(SOURCE, place);
        }
        self.cross(&effects, &touched, &touched[..touched.len() - usize::from(!writes)])?;
        // A read may end a race on its own place, as an acquire does.
        self.state.cells.retain(|cell| {
            cell.piece.place.overlap(place).is_none()
                || (cell.racy == FALSE && !cell.released && !is_unordered_load(op))
        });
        if let Some(&[value]) = left.as_deref().filter(|lanes| u64::from(lanes[0].bits.width()) == 8 * place.size)
            && !self.state.cells.iter().any(|cell| cell.piece.place.overlap(place).is_some())
        {
            let (piece, racy) = (Piece { place, value, grain: Grain::Whole, writer }, self.fresh(0));
            self.remember(piece, racy, [true; 2], (SOURCE, inst)).atomic = true;
        }
        Ok(())
    }
}
