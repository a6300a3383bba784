//! Instructions and intrinsics that only compute.

use seqopt_judges_ir::{Flags, GepStep, Inst, Op, Stride, Value};

use super::{Register, Run, Tracked, scalar};
use crate::arithmetic::intrinsics::Intrinsic;
use crate::arithmetic::{Binary, Cast};
use crate::memory::Stop;
use crate::memory::word::Word;
use crate::refusal;

impl Run<'_, '_> {
    pub(super) fn compute(&mut self, inst: &Inst) -> Result<Register, Stop> {
        Ok(match inst.op {
            Op::Gep { base, ref steps, .. } => self.offset(base, steps)?,
            Op::Binary { operation, left, right, flags } => self.binary(operation.into(), [left, right], flags)?,
            Op::Compare { predicate, left, right, flags } => {
                self.binary(Binary::Compare(predicate), [left, right], flags)?
            }
            Op::Cast { operation, value, flags } if matches!(operation.into(), Cast::Resize | Cast::SignExtend) => {
                let (from, value) = (self.width_of(value)?, self.operand(value)?);
                scalar(value.word.cast(operation.into(), flags, from, self.width(inst.ty)?), value.sources)
            }
            Op::Select { condition, if_true, if_false, .. } => {
                let (test, yes, no) = (self.operand(condition)?, self.operand(if_true)?, self.operand(if_false)?);
                scalar(test.word.select(yes.word, no.word), test.sources | yes.sources | no.sources)
            }
            // No aggregate but a pair ever gets into a register.
            Op::ExtractValue { aggregate, ref path } if let [index @ 0..2] = **path => {
                [self.register(aggregate)?[index as usize], Tracked::default()]
            }
            ref other => return Err(Stop::unsupported(refusal::of_operation(other))),
        })
    }

    fn binary(&mut self, operation: Binary, [left, right]: [Value; 2], flags: Flags) -> Result<Register, Stop> {
        let (width, left, right) = (self.width_of(left)?, self.operand(left)?, self.operand(right)?);
        let result = left.word.binary(operation, right.word, flags, width).unwrap_or_else(|| {
            self.flag("divides by zero, or overflows in a division");
            Word::undef(width)
        });
        Ok(scalar(result, left.sources | right.sources))
    }

    fn offset(&mut self, base: Value, steps: &[GepStep]) -> Result<Register, Stop> {
        let (width, mut address) = (self.width_of(base)?, self.operand(base)?);
        for &GepStep { index, stride } in steps {
            let bytes = match stride {
                Stride::Field(offset) => Word::new(offset, width),
                Stride::Elements(scale) => {
                    let (from, Tracked { word, sources }) = (self.width_of(index)?, self.operand(index)?);
                    address.sources |= sources;
                    let index = word.cast(Cast::SignExtend, Flags::new(), from, width);
                    index.modify(Binary::Mul, Word::new(scale, width), width)
                }
                Stride::Scalable => return Err(Stop::unsupported("a scalable vector")),
            };
            address.word = address.word.modify(Binary::Add, bytes, width);
        }
        Ok([address, Tracked::default()])
    }

    /// None for any other function.
    pub(super) fn intrinsic(&mut self, symbol: &str, arguments: &[Value]) -> Result<Option<Register>, Stop> {
        let Some(intrinsic) = Intrinsic::named(symbol).filter(|it| arguments.len() >= it.operands) else {
            return Ok(None);
        };
        let operands: Vec<Tracked> = arguments.iter().map(|&it| self.operand(it)).collect::<Result<_, _>>()?;
        let (width, sources) = (self.width_of(arguments[0])?, operands.iter().fold(0, |all, it| all | it.sources));
        let numbers: Vec<_> = operands.iter().map(|operand| operand.word.number()).collect();
        let [result, overflows] = intrinsic.apply(&numbers, width).map(Word::from);
        let result = result.truncate(self.width(self.inst().ty).unwrap_or(width));
        let is_pending = operands.iter().any(|operand| operand.word.pending);
        // The least or the greatest of two addresses is an address.
        let pointer = operands.iter().any(|operand| operand.word == Word::address(result.bits));
        let halves = if is_pending { [Word::PENDING; 2] } else { [Word { pointer, ..result }, overflows] };
        Ok(Some(halves.map(|word| Tracked { word, sources })))
    }
}
