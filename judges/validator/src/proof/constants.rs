//! Constants, which are equal terms in both functions whatever module they come from.

use super::state::Lanes;
use super::values::{guessed_object, undef, unknown_function};
use super::{Prover, Step};
use crate::smt::Term;
use crate::subject::{Lane, Literal};
use crate::value::Scalar;
use seqopt_ir::*;
use smallvec::smallvec;

impl<'a> Prover<'a> {
    pub(super) fn constant(&mut self, side: usize, id: ConstId) -> Step<Lanes> {
        let subject = self.code[side].subject;
        let (constant, at) = (&subject.module.constants[id], self.state.sides[side].at);
        let lanes = self.lanes_of(side, constant.ty);
        let known = |bits, lane: &Lane| {
            let number = Scalar::defined(Term::bits(bits, lane.bits));
            if lane.pointer { Scalar { object: guessed_object(number.bits), ..number } } else { number }
        };
        Ok(match constant.kind {
            ConstantKind::Int(bits) => smallvec![Scalar::defined(Term::bits(bits, lanes[0].bits))],
            ConstantKind::Zero => lanes.iter().map(|lane| known(0, lane)).collect(),
            ConstantKind::Undef => lanes.iter().map(|lane| undef(lane.bits)).collect(),
            ConstantKind::Poison => lanes.iter().map(|lane| Scalar::poison(lane.bits)).collect(),
            ConstantKind::Global(global) => smallvec![self.global(side, global)],
            ConstantKind::Function(function) => smallvec![self.function_pointer(side, function)],
            ConstantKind::Offset { base, bytes, flags } => {
                let base = self.constant(side, base)?[0];
                smallvec![self.offset(base, &[(Term::constant(bytes, base.bits.width()), 1)], flags)]
            }
            ConstantKind::Aggregate(_) | ConstantKind::Opaque => {
                let literals = subject.details.literals.get(&id).ok_or_else(|| self.unmodelled(side, at))?;
                let literal = |(literal, lane): (&Literal, &Lane)| match literal {
                    Literal::Bits(bits) => known(*bits, lane),
                    Literal::Undef => undef(lane.bits),
                    Literal::Poison => Scalar::poison(lane.bits),
                    Literal::Expression(text) => self.expression(side, text, lane),
                };
                literals.iter().zip(lanes).map(literal).collect()
            }
        })
    }

    /// A constant that is known only by its text.
    fn expression(&mut self, side: usize, text: &str, lane: &Lane) -> Scalar {
        let inside = |start, end| text.strip_prefix(start)?.strip_suffix(end);
        let symbols = self.code[side].subject.symbols;
        let name = inside("i64 ptrtoint (ptr ", " to i64)").unwrap_or(text);
        let pointer =
            match (inside("ptr inttoptr (i64 ", " to ptr)").and_then(|number| number.parse::<i64>().ok()), name) {
                (Some(number), _) => {
                    let bits = Term::constant(number, lane.bits);
                    Some(Scalar { object: guessed_object(bits), ..Scalar::defined(bits) })
                }
                _ if let Some((id, _)) = symbols
                    .globals
                    .iter()
                    .take(self.code[side].subject.module.globals.len())
                    .find(|(_, it)| *it == name) =>
                {
                    Some(self.global(side, id))
                }
                _ => {
                    symbols.functions.iter().find(|(_, it)| *it == name).map(|(id, _)| self.function_pointer(side, id))
                }
            };
        match pointer {
            Some(pointer) if lane.pointer => pointer,
            Some(pointer) => Scalar::defined(pointer.bits.resize(lane.bits)),
            None => unknown_function(text, &[], std::slice::from_ref(lane))[0],
        }
    }
}
