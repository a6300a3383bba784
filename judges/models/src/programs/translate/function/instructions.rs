//! Each instruction as operations on scalars. One on vectors runs lane by lane.

use std::ops::Range;

use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAtomicRMWBinOp, LLVMTypeKind};
use seqopt_llvm::raw;

use super::constants::{Refusal, Stride};
use super::translate::Translator;
use super::*;

impl Translator<'_> {
    pub fn instruction(&mut self, inst: LLVMValueRef) -> Result<(), Refusal> {
        let opcode = unsafe { LLVMGetInstructionOpcode(inst) };
        let operand = |index| raw::operand(inst, index);
        let (to, widths) = (self.result(inst)?, self.widths(inst)?);
        let op = match opcode {
            LLVMPHI => return Ok(()),
            LLVMICmp => return self.lanes(inst, Binary::Compare(unsafe { LLVMGetICmpPredicate(inst) })),
            LLVMFCmp => return self.lanes(inst, Binary::FCompare(unsafe { LLVMGetFCmpPredicate(inst) } as u8)),
            _ if let Some(operation) = binary_of(opcode) => return self.lanes(inst, operation),
            LLVMBitCast if self.widths(operand(0))? != widths => return self.repack(inst),
            _ if let Some(cast) = cast_of(opcode) => {
                let (values, from) = (self.operands(operand(0))?, self.widths(operand(0))?);
                return self.each(to, values, |to, lane, value| Op::Cast {
                    to,
                    cast,
                    widths: (from[lane], widths[lane]),
                    from: value,
                });
            }
            LLVMFNeg => {
                let (values, width) = (self.operands(operand(0))?, widths[0]);
                let right = self.constant(Word::new(1 << (width - 1), width));
                return self.each(to, values, |to, _, left| Op::Binary {
                    to,
                    operation: Binary::Xor,
                    width,
                    left,
                    right,
                });
            }
            LLVMFreeze => {
                let values = self.operands(operand(0))?;
                return self.each(to, values, |to, _, from| Op::Freeze { to, from });
            }
            LLVMSelect => {
                let (tests, yes, no) =
                    (self.operands(operand(0))?, self.operands(operand(1))?, self.operands(operand(2))?);
                return self.each(to, yes, |to, lane, if_true| Op::Select {
                    to,
                    condition: tests[lane % tests.len()],
                    if_true,
                    if_false: no[lane],
                    width: widths[lane],
                });
            }
            LLVMExtractValue | LLVMInsertValue | LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector => {
                let values = self.rearranged(inst, opcode)?;
                return self.each(to, values, |to, _, from| Op::Move { to, from });
            }
            LLVMGetElementPtr => {
                let mut indices = Vec::new();
                for stride in self.unit.constants.strides(inst)? {
                    indices.push(match stride {
                        Stride::Field(offset) => (self.constant(offset.into()), 64, 1),
                        Stride::Scaled(index, scale) => (self.operand(index)?, self.widths(index)?[0], scale),
                    });
                }
                Op::Offset { to, base: self.operand(operand(0))?, indices: indices.into() }
            }
            LLVMAlloca => {
                let size = self.unit.constants.size(unsafe { LLVMGetAllocatedType(inst) });
                Op::Alloca { to, size, count: self.operand(operand(0))?, variable: self.unit.namer.allocation(inst) }
            }
            LLVMLoad => {
                let accesses = self.accesses(inst, operand(0), inst)?;
                return self.each(to, accesses, |to, _, access| Op::Load { to, access });
            }
            LLVMStore => {
                let (accesses, values) = (self.accesses(inst, operand(1), operand(0))?, self.operands(operand(0))?);
                return self.each(to, accesses, |_, lane, access| Op::Store { access, value: values[lane] });
            }
            LLVMAtomicRMW => Op::Modify {
                to,
                access: self.accesses(inst, operand(0), inst)?[0],
                operation: modification_of(unsafe { LLVMGetAtomicRMWBinOp(inst) })?,
                value: self.operand(operand(1))?,
            },
            LLVMAtomicCmpXchg => Op::CompareExchange {
                to,
                access: self.accesses(inst, operand(0), operand(1))?[0],
                expected: self.operand(operand(1))?,
                new: self.operand(operand(2))?,
                failure: ordering_of(unsafe { LLVMGetCmpXchgFailureOrdering(inst) }),
                weak: unsafe { LLVMGetWeak(inst) } != 0,
            },
            LLVMFence if unsafe { LLVMIsAtomicSingleThread(inst) } != 0 => return Ok(()),
            LLVMFence => Op::Fence(ordering_of(unsafe { LLVMGetOrdering(inst) })),
            LLVMCall => return self.call(inst),
            // Nothing unwinds, since a throw is refused.
            LLVMInvoke => self.call(inst).and_then(|()| self.edge(inst, 0)).map(Op::Jump)?,
            LLVMBr if unsafe { LLVMIsConditional(inst) } == 0 => Op::Jump(self.edge(inst, 0)?),
            LLVMBr => Op::Switch {
                value: self.operand(unsafe { LLVMGetCondition(inst) })?,
                cases: [(1, self.edge(inst, 0)?)].into(),
                otherwise: self.edge(inst, 1)?,
            },
            LLVMSwitch => {
                let (value, mut cases) = (self.operand(operand(0))?, Vec::new());
                for case in 1..unsafe { LLVMGetNumSuccessors(inst) } {
                    let label = self.unit.constants.scalar(unsafe { LLVMGetSwitchCaseValue(inst, case) })?;
                    cases.push((label.bits, self.edge(inst, case)?));
                }
                Op::Switch { value, cases: cases.into(), otherwise: self.edge(inst, 0)? }
            }
            LLVMRet => {
                let values = raw::operands(inst).next().map(|value| self.operands(value)).transpose()?;
                Op::Return(values.unwrap_or_default().into())
            }
            LLVMUnreachable => Op::Unreachable,
            _ => return Err(format!("the instruction {}", format!("{opcode:?}")["LLVM".len()..].to_lowercase())),
        };
        self.emit(op);
        Ok(())
    }

    /// Emits an operation for each lane, which is given its register and its number.
    fn each<T>(&mut self, to: Register, lanes: Vec<T>, op: impl Fn(Register, usize, T) -> Op) -> Result<(), Refusal> {
        lanes.into_iter().enumerate().for_each(|(lane, item)| self.emit(op(to + lane as u32, lane, item)));
        Ok(())
    }

    fn lanes(&mut self, inst: LLVMValueRef, operation: Binary) -> Result<(), Refusal> {
        let (to, width) = (self.result(inst)?, self.widths(raw::operand(inst, 0))?[0]);
        let (left, right) = (self.operands(raw::operand(inst, 0))?, self.operands(raw::operand(inst, 1))?);
        self.each(to, left, |to, lane, left| Op::Binary { to, operation, width, left, right: right[lane] })
    }

    /// One access for each leaf of `value`.
    fn accesses(
        &mut self,
        inst: LLVMValueRef,
        pointer: LLVMValueRef,
        value: LLVMValueRef,
    ) -> Result<Vec<Access>, Refusal> {
        let is_exchange = !unsafe { LLVMIsAAtomicCmpXchgInst(inst) }.is_null();
        let ordering = ordering_of(unsafe {
            if is_exchange { LLVMGetCmpXchgSuccessOrdering(inst) } else { LLVMGetOrdering(inst) }
        });
        let ty = unsafe { LLVMTypeOf(value) };
        let leaves = self.unit.constants.leaves(ty)?;
        let is_vector = unsafe { LLVMGetTypeKind(ty) } == LLVMTypeKind::LLVMVectorTypeKind;
        if is_vector && (ordering != Ordering::NotAtomic || !leaves[0].width.is_power_of_two() || leaves[0].width < 8) {
            return Err("an access to a vector that is atomic or packed".into());
        } else if ordering != Ordering::NotAtomic && unsafe { LLVMIsAtomicSingleThread(inst) } != 0 {
            return Err("an access in `singlethread` scope".into());
        }
        let (address, tagged) = (self.operand(pointer)?, !unsafe { LLVMGetMetadata(inst, self.unit.strong) }.is_null());
        self.unit.has_tags |= tagged;
        Ok(leaves
            .iter()
            .map(|leaf| Access { address, offset: leaf.offset, width: leaf.width, ordering, tagged })
            .collect())
    }

    /// The leaves of the result of an instruction that only moves them about.
    fn rearranged(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode) -> Result<Vec<Operand>, Refusal> {
        let mut values = self.operands(raw::operand(inst, 0))?;
        let lane = |position| {
            let lane = raw::integer(raw::operand(inst, position)).filter(|&lane| lane < values.len() as u128);
            lane.map(|lane| lane as usize..lane as usize + 1).ok_or("a vector lane that is not constant")
        };
        let part = match opcode {
            LLVMExtractValue | LLVMInsertValue => self.member_leaves(inst)?,
            LLVMExtractElement => lane(1)?,
            LLVMInsertElement => lane(2)?,
            _ => {
                values.extend(self.operands(raw::operand(inst, 1))?);
                let undef = self.constant(Word::undef(self.widths(inst)?[0]));
                let picks =
                    (0..unsafe { LLVMGetNumMaskElements(inst) }).map(|at| unsafe { LLVMGetMaskValue(inst, at) });
                return Ok(picks.map(|pick| usize::try_from(pick).map_or(undef, |pick| values[pick])).collect());
            }
        };
        if matches!(opcode, LLVMExtractValue | LLVMExtractElement) {
            return Ok(values[part].to_vec());
        }
        values.splice(part, self.operands(raw::operand(inst, 1))?);
        Ok(values)
    }

    fn member_leaves(&self, inst: LLVMValueRef) -> Result<Range<usize>, Refusal> {
        let constants = &self.unit.constants;
        let (mut ty, mut first) = (unsafe { LLVMTypeOf(raw::operand(inst, 0)) }, 0);
        for &index in unsafe { std::slice::from_raw_parts(LLVMGetIndices(inst), LLVMGetNumIndices(inst) as usize) } {
            for earlier in 0..index {
                first += constants.leaves(constants.member(ty, earlier.into()).1)?.len();
            }
            ty = constants.member(ty, index.into()).1;
        }
        Ok(first..first + constants.leaves(ty)?.len())
    }

    /// A bitcast that changes the lanes. It goes by way of one integer.
    fn repack(&mut self, inst: LLVMValueRef) -> Result<(), Refusal> {
        let (from, into) = (self.widths(raw::operand(inst, 0))?, self.widths(inst)?);
        if from.iter().sum::<u32>() > 128 {
            return Err("a bitcast of more than 128 bits".into());
        }
        let (whole, to) = (self.fresh(1), self.result(inst)?);
        let zero = self.constant(Word::default());
        self.emit(Op::Move { to: whole, from: zero });
        let step =
            |operation, right| Op::Binary { to: whole, operation, width: 128, left: Operand::Register(whole), right };
        let [from_width, into_width] = [from[0], into[0]].map(|width| self.constant(u64::from(width % 128).into()));
        for lane in self.operands(raw::operand(inst, 0))?.into_iter().rev() {
            self.emit(step(Binary::Shl, from_width));
            self.emit(step(Binary::Or, lane));
        }
        for (to, &width) in (to..).zip(&into) {
            self.emit(Op::Cast { to, cast: Cast::Resize, widths: (128, width), from: Operand::Register(whole) });
            self.emit(step(Binary::LShr, into_width));
        }
        Ok(())
    }
}

pub fn binary_of(opcode: LLVMOpcode) -> Option<Binary> {
    Some(match opcode {
        LLVMAdd => Binary::Add,
        LLVMSub => Binary::Sub,
        LLVMMul => Binary::Mul,
        LLVMUDiv => Binary::UDiv,
        LLVMSDiv => Binary::SDiv,
        LLVMURem => Binary::URem,
        LLVMSRem => Binary::SRem,
        LLVMShl => Binary::Shl,
        LLVMLShr => Binary::LShr,
        LLVMAShr => Binary::AShr,
        LLVMAnd => Binary::And,
        LLVMOr => Binary::Or,
        LLVMXor => Binary::Xor,
        LLVMFAdd => Binary::FAdd,
        LLVMFSub => Binary::FSub,
        LLVMFMul => Binary::FMul,
        LLVMFDiv => Binary::FDiv,
        LLVMFRem => Binary::FRem,
        _ => return None,
    })
}

fn cast_of(opcode: LLVMOpcode) -> Option<Cast> {
    Some(match opcode {
        LLVMTrunc | LLVMZExt | LLVMPtrToInt | LLVMPtrToAddr | LLVMIntToPtr | LLVMBitCast | LLVMAddrSpaceCast => {
            Cast::Resize
        }
        LLVMSExt => Cast::SignExtend,
        LLVMFPTrunc | LLVMFPExt => Cast::FloatToFloat,
        LLVMFPToSI => Cast::FloatToSigned,
        LLVMFPToUI => Cast::FloatToUnsigned,
        LLVMSIToFP => Cast::SignedToFloat,
        LLVMUIToFP => Cast::UnsignedToFloat,
        _ => return None,
    })
}

fn modification_of(operation: LLVMAtomicRMWBinOp) -> Result<Binary, Refusal> {
    use LLVMAtomicRMWBinOp::*;
    Ok(match operation {
        LLVMAtomicRMWBinOpXchg => Binary::Second,
        LLVMAtomicRMWBinOpAdd => Binary::Add,
        LLVMAtomicRMWBinOpSub => Binary::Sub,
        LLVMAtomicRMWBinOpAnd => Binary::And,
        LLVMAtomicRMWBinOpNand => Binary::Nand,
        LLVMAtomicRMWBinOpOr => Binary::Or,
        LLVMAtomicRMWBinOpXor => Binary::Xor,
        LLVMAtomicRMWBinOpMax => Binary::SMax,
        LLVMAtomicRMWBinOpMin => Binary::SMin,
        LLVMAtomicRMWBinOpUMax => Binary::UMax,
        LLVMAtomicRMWBinOpUMin => Binary::UMin,
        LLVMAtomicRMWBinOpFAdd => Binary::FAdd,
        LLVMAtomicRMWBinOpFSub => Binary::FSub,
        LLVMAtomicRMWBinOpFMax => Binary::FMax,
        LLVMAtomicRMWBinOpFMin => Binary::FMin,
        _ => return Err("a wrapping, saturating or NaN-propagating atomicrmw".into()),
    })
}

fn ordering_of(ordering: LLVMAtomicOrdering) -> Ordering {
    use LLVMAtomicOrdering::*;
    match ordering {
        LLVMAtomicOrderingNotAtomic => Ordering::NotAtomic,
        LLVMAtomicOrderingUnordered | LLVMAtomicOrderingMonotonic => Ordering::Monotonic,
        LLVMAtomicOrderingAcquire => Ordering::Acquire,
        LLVMAtomicOrderingRelease => Ordering::Release,
        LLVMAtomicOrderingAcquireRelease => Ordering::AcqRel,
        LLVMAtomicOrderingSequentiallyConsistent => Ordering::SeqCst,
    }
}
