//! Constants, which are equal terms in both functions whatever module they come from.

use seqopt_judges_ir::*;
use smallvec::smallvec;

use super::terms::{Lanes, guessed_object, undef, unknown_function};
use super::{Prover, Proving};
use crate::layout::Lane;
use crate::smt::Term;
use crate::value::Scalar;

impl Prover<'_> {
    pub(super) fn constant(&mut self, side: usize, id: ConstId) -> Proving<Lanes> {
        let (subject, module) = (self.code[side].subject, self.code[side].subject.module);
        let (constant, lanes) = (&module.constants[id], self.lanes_of(side, module.constants[id].ty));
        Ok(match constant.kind {
            ConstantKind::Zero => lanes.iter().map(|lane| of_number(Term::bits(0, lane.bits), lane)).collect(),
            ConstantKind::Undef => lanes.iter().map(|lane| undef(lane.bits)).collect(),
            ConstantKind::Poison => lanes.iter().map(|lane| Scalar::poison(lane.bits)).collect(),
            ConstantKind::Global(global) => smallvec![self.global(side, global)],
            ConstantKind::Function(function) => smallvec![self.function_pointer(side, function)],
            _ if let Some(Offset { base, bytes, flags }) = module.offset(id) => {
                let base = self.constant(side, base)?[0];
                smallvec![self.offset(base, &[(Term::constant(bytes, base.bits.width()), 1)], flags)]
            }
            _ if !subject.layouts.contains_key(&constant.ty) => {
                return Err(self.unmodelled(side, self.state.sides[side].at));
            }
            ConstantKind::Int(bits) | ConstantKind::Float(bits) => {
                smallvec![Scalar::defined(Term::bits(bits, lanes[0].bits))]
            }
            ConstantKind::Aggregate(ref members) => {
                members.iter().map(|&member| self.constant(side, member)).collect::<Proving<Vec<_>>>()?.concat().into()
            }
            ConstantKind::Expression(ref op)
                if let Op::Cast {
                    operation: CastOp::PtrToInt | CastOp::IntToPtr,
                    value: Value::Constant(value),
                    ..
                } = **op
                    && let [lane] = lanes
                    && let ConstantKind::Int(_) | ConstantKind::Global(_) | ConstantKind::Function(_) =
                        module.constants[value].kind =>
            {
                smallvec![of_number(self.constant(side, value)?[0].bits.resize(lane.bits), lane)]
            }
            _ => unknown_function(&format!("{:?}", constant.digest), &[], lanes),
        })
    }
}

/// An integer, or the pointer that is made from it.
fn of_number(bits: Term, lane: &Lane) -> Scalar {
    let number = Scalar::defined(bits);
    if lane.pointer { Scalar { object: guessed_object(bits), ..number } } else { number }
}
