//! Function bodies.

use cranelift_entity::EntityRef;
use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMAtomicRMWBinOp, LLVMIntPredicate, LLVMOpcode, LLVMTailCallKind};
use seqopt_ir::*;

use super::Lifter;
use super::constants::gep_flags;
use crate::{Listing, raw};

impl Lifter {
    pub fn body(&mut self, function: LLVMValueRef) -> Body {
        let listing = Listing::of(function);
        // Fresh maps, because clearing one that a huge function grew would cost its size for every later function.
        let arguments = raw::parameters(function).zip(0..).map(|(handle, index)| (handle, Value::Argument(index)));
        self.locals = listing.insts.iter().map(|(id, &handle)| (handle, Value::Inst(id))).chain(arguments).collect();
        self.blocks = listing.blocks.iter().map(|(id, &handle)| (handle, id)).collect();

        let mut body = Body::with_capacity(listing.blocks.len(), listing.insts.len());
        body.notes = self.notes(function);
        for &handle in listing.blocks.values() {
            let targets = raw::targets(unsafe { LLVMGetBasicBlockTerminator(handle) });
            let block = body.add_block(targets.map(|target| self.blocks[&target]).collect());
            for handle in raw::instructions(handle) {
                let ty = self.type_of(handle);
                let op = self.modelled(handle, ty).unwrap_or_else(|| self.opaque(handle));
                let id = body.insert(block, None, Inst { op, ty, metadata: self.metadata(handle) });
                debug_assert_eq!(listing.insts[id], handle, "instruction {} is out of order", id.index());
            }
            let weighted = body.last(block).zip(self.branch_weights(unsafe { LLVMGetBasicBlockTerminator(handle) }));
            body.notes.branch_weights.extend(weighted);
        }
        body
    }

    fn operand(&mut self, inst: LLVMValueRef, index: u32) -> Value {
        self.value(raw::operand(inst, index))
    }

    fn modelled(&mut self, inst: LLVMValueRef, ty: TypeId) -> Option<Op> {
        let opcode = unsafe { LLVMGetInstructionOpcode(inst) };
        let scalar = self.module.types[ty].kind != TypeKind::Composite;
        Some(match opcode {
            LLVMAlloca => self.alloca(inst),
            LLVMLoad => Op::Load { access: self.access(inst, 0, inst) },
            LLVMStore => {
                Op::Store { access: self.access(inst, 1, raw::operand(inst, 0)), value: self.operand(inst, 0) }
            }
            LLVMAtomicRMW => Op::Rmw {
                access: self.access(inst, 0, inst),
                operation: rmw_operation(unsafe { LLVMGetAtomicRMWBinOp(inst) }),
                value: self.operand(inst, 1),
            },
            LLVMAtomicCmpXchg => Op::CmpXchg {
                access: self.access(inst, 0, raw::operand(inst, 1)),
                expected: self.operand(inst, 1),
                new: self.operand(inst, 2),
                failure: ordering(unsafe { LLVMGetCmpXchgFailureOrdering(inst) }),
                weak: unsafe { LLVMGetWeak(inst) } != 0,
            },
            LLVMFence => Op::Fence {
                ordering: ordering(unsafe { LLVMGetOrdering(inst) }),
                single_thread: unsafe { LLVMIsAtomicSingleThread(inst) } != 0,
            },
            LLVMCall | LLVMInvoke | LLVMCallBr => Op::Call(Box::new(self.call(inst, opcode))),
            LLVMFreeze => Op::Freeze(self.operand(inst, 0)),
            LLVMPHI => {
                Op::Phi(raw::incoming(inst).map(|(block, value)| (self.blocks[&block], self.value(value))).collect())
            }
            LLVMGetElementPtr => {
                Op::Gep { steps: self.gep_steps(inst)?, base: self.operand(inst, 0), flags: gep_flags(inst) }
            }
            LLVMExtractValue if unsafe { LLVMGetNumIndices(inst) } == 1 => {
                Op::Extract { aggregate: self.operand(inst, 0), index: unsafe { *LLVMGetIndices(inst) } }
            }
            LLVMBr if unsafe { LLVMIsConditional(inst) } == 0 => Op::Jump,
            LLVMBr => Op::Branch { condition: self.value(unsafe { LLVMGetCondition(inst) }) },
            LLVMSwitch => Op::Switch {
                value: self.operand(inst, 0),
                cases: (1..unsafe { LLVMGetNumSuccessors(inst) })
                    .map(|case| self.value(unsafe { LLVMGetSwitchCaseValue(inst, case) }))
                    .collect(),
            },
            LLVMRet => Op::Return(raw::operands(inst).next().map(|value| self.value(value))),
            LLVMUnreachable => Op::Unreachable,
            _ if scalar => self.arithmetic(inst, opcode, ty)?,
            _ => return None,
        })
    }

    fn arithmetic(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode, ty: TypeId) -> Option<Op> {
        let flags = flags(inst, opcode);
        Some(match opcode {
            LLVMICmp => Op::Compare {
                predicate: predicate(unsafe { LLVMGetICmpPredicate(inst) }),
                left: self.operand(inst, 0),
                right: self.operand(inst, 1),
                flags,
            },
            // A select of floats may carry fast-math flags.
            LLVMSelect if self.module.types[ty].kind != TypeKind::Float => Op::Select {
                condition: self.operand(inst, 0),
                if_true: self.operand(inst, 1),
                if_false: self.operand(inst, 2),
            },
            _ => match cast_operation(opcode) {
                Some(operation) => Op::Cast { operation, value: self.operand(inst, 0), flags },
                None => {
                    let operation = binary_operation(opcode)?;
                    Op::Binary { operation, left: self.operand(inst, 0), right: self.operand(inst, 1), flags }
                }
            },
        })
    }

    fn opaque(&mut self, inst: LLVMValueRef) -> Op {
        let (opcode, pure) = describe(unsafe { LLVMGetInstructionOpcode(inst) });
        let values = raw::operands(inst).filter(|&operand| unsafe { LLVMValueIsBasicBlock(operand) } == 0);
        Op::Opaque { opcode, operands: values.map(|operand| self.value(operand)).collect(), pure }
    }

    fn alloca(&mut self, inst: LLVMValueRef) -> Op {
        let count = self.operand(inst, 0);
        let element = self.allocation_size(unsafe { LLVMGetAllocatedType(inst) });
        let size = element.and_then(|element| element.checked_mul(self.module.unsigned(count)?.try_into().ok()?));
        Op::Alloca { size, align: 1 << align_log2(inst), count }
    }

    /// `sample` is any value of the type in memory.
    fn access(&mut self, inst: LLVMValueRef, pointer_operand: u32, sample: LLVMValueRef) -> Access {
        let ordering = ordering(unsafe {
            if LLVMIsAAtomicCmpXchgInst(inst).is_null() {
                LLVMGetOrdering(inst)
            } else {
                LLVMGetCmpXchgSuccessOrdering(inst)
            }
        });
        Access {
            pointer: self.operand(inst, pointer_operand),
            ty: self.type_of(sample),
            align_log2: align_log2(inst),
            ordering,
            volatile: unsafe { LLVMGetVolatile(inst) } != 0,
            single_thread: ordering != Ordering::NotAtomic && unsafe { LLVMIsAtomicSingleThread(inst) } != 0,
        }
    }

    fn call(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode) -> Call {
        let count = unsafe { LLVMGetNumArgOperands(inst) };
        let bundles = (unsafe { LLVMGetNumOperandBundles(inst) } != 0).then(|| {
            let operands: Vec<_> = raw::operands(inst).skip(count as usize).collect();
            let before_callee = operands[..operands.len() - 1].iter().copied();
            let values = before_callee.filter(|&operand| unsafe { LLVMValueIsBasicBlock(operand) } == 0);
            values.map(|operand| self.value(operand)).collect()
        });
        let kind = match opcode {
            LLVMInvoke => CallKind::Invoke,
            LLVMCallBr => CallKind::CallBr,
            _ => match unsafe { LLVMGetTailCallKind(inst) } {
                LLVMTailCallKind::LLVMTailCallKindTail => CallKind::Tail,
                LLVMTailCallKind::LLVMTailCallKindMustTail => CallKind::MustTail,
                _ => CallKind::Plain,
            },
        };
        Call {
            callee: self.callee(inst),
            arguments: (0..count).map(|index| self.operand(inst, index)).collect(),
            attributes: self.attribute_list(raw::AttributeOwner::call(inst)),
            bundles,
            kind,
        }
    }

    fn callee(&mut self, call: LLVMValueRef) -> Callee {
        let target = unsafe { LLVMGetCalledValue(call) };
        if !unsafe { LLVMIsAInlineAsm(target) }.is_null() {
            return Callee::Asm {
                template: raw::lent_string(|length| unsafe { LLVMGetInlineAsmAsmString(target, length) }),
                constraints: raw::lent_string(|length| unsafe { LLVMGetInlineAsmConstraintString(target, length) }),
                side_effects: unsafe { LLVMGetInlineAsmHasSideEffects(target) } != 0,
            };
        }
        let value = self.value(target);
        if let Value::Constant(constant) = value
            && let ConstantKind::Function(function) = self.module.constants[constant].kind
            && unsafe { LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(target) }
        {
            return Callee::Direct(function);
        }
        Callee::Indirect(value)
    }
}

/// The greatest alignment, 2^32, reads as 0 in the C API, whose 32 trailing zeros are still right.
fn align_log2(inst: LLVMValueRef) -> u8 {
    unsafe { LLVMGetAlignment(inst) }.trailing_zeros() as u8
}

fn flags(inst: LLVMValueRef, opcode: LLVMOpcode) -> Flags {
    type Reader = unsafe extern "C" fn(LLVMValueRef) -> LLVMBool;
    let readers: &[(Flag, Reader)] = match opcode {
        LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMTrunc => {
            &[(Flag::NoUnsignedWrap, LLVMGetNUW), (Flag::NoSignedWrap, LLVMGetNSW)]
        }
        LLVMUDiv | LLVMSDiv | LLVMLShr | LLVMAShr => &[(Flag::Exact, LLVMGetExact)],
        LLVMOr => &[(Flag::Disjoint, LLVMGetIsDisjoint)],
        LLVMZExt => &[(Flag::NonNegative, LLVMGetNNeg)],
        LLVMICmp => &[(Flag::SameSign, LLVMGetICmpSameSign)],
        _ => &[],
    };
    readers.iter().filter(|(_, read)| unsafe { read(inst) } != 0).map(|&(flag, _)| flag).collect()
}

fn ordering(ordering: LLVMAtomicOrdering) -> Ordering {
    use LLVMAtomicOrdering::*;
    match ordering {
        LLVMAtomicOrderingNotAtomic => Ordering::NotAtomic,
        LLVMAtomicOrderingUnordered => Ordering::Unordered,
        LLVMAtomicOrderingMonotonic => Ordering::Monotonic,
        LLVMAtomicOrderingAcquire => Ordering::Acquire,
        LLVMAtomicOrderingRelease => Ordering::Release,
        LLVMAtomicOrderingAcquireRelease => Ordering::AcqRel,
        LLVMAtomicOrderingSequentiallyConsistent => Ordering::SeqCst,
    }
}

fn rmw_operation(operation: LLVMAtomicRMWBinOp) -> RmwOp {
    use LLVMAtomicRMWBinOp::*;
    match operation {
        LLVMAtomicRMWBinOpXchg => RmwOp::Xchg,
        LLVMAtomicRMWBinOpAdd => RmwOp::Add,
        LLVMAtomicRMWBinOpSub => RmwOp::Sub,
        LLVMAtomicRMWBinOpAnd => RmwOp::And,
        LLVMAtomicRMWBinOpNand => RmwOp::Nand,
        LLVMAtomicRMWBinOpOr => RmwOp::Or,
        LLVMAtomicRMWBinOpXor => RmwOp::Xor,
        LLVMAtomicRMWBinOpMax => RmwOp::Max,
        LLVMAtomicRMWBinOpMin => RmwOp::Min,
        LLVMAtomicRMWBinOpUMax => RmwOp::UMax,
        LLVMAtomicRMWBinOpUMin => RmwOp::UMin,
        _ => RmwOp::Other,
    }
}

fn predicate(predicate: LLVMIntPredicate) -> Predicate {
    use LLVMIntPredicate::*;
    match predicate {
        LLVMIntEQ => Predicate::Eq,
        LLVMIntNE => Predicate::Ne,
        LLVMIntUGT => Predicate::Ugt,
        LLVMIntUGE => Predicate::Uge,
        LLVMIntULT => Predicate::Ult,
        LLVMIntULE => Predicate::Ule,
        LLVMIntSGT => Predicate::Sgt,
        LLVMIntSGE => Predicate::Sge,
        LLVMIntSLT => Predicate::Slt,
        LLVMIntSLE => Predicate::Sle,
    }
}

fn binary_operation(opcode: LLVMOpcode) -> Option<BinaryOp> {
    Some(match opcode {
        LLVMAdd => BinaryOp::Add,
        LLVMSub => BinaryOp::Sub,
        LLVMMul => BinaryOp::Mul,
        LLVMUDiv => BinaryOp::UDiv,
        LLVMSDiv => BinaryOp::SDiv,
        LLVMURem => BinaryOp::URem,
        LLVMSRem => BinaryOp::SRem,
        LLVMShl => BinaryOp::Shl,
        LLVMLShr => BinaryOp::LShr,
        LLVMAShr => BinaryOp::AShr,
        LLVMAnd => BinaryOp::And,
        LLVMOr => BinaryOp::Or,
        LLVMXor => BinaryOp::Xor,
        _ => return None,
    })
}

fn cast_operation(opcode: LLVMOpcode) -> Option<CastOp> {
    Some(match opcode {
        LLVMTrunc => CastOp::Trunc,
        LLVMZExt => CastOp::ZExt,
        LLVMSExt => CastOp::SExt,
        LLVMPtrToInt => CastOp::PtrToInt,
        LLVMIntToPtr => CastOp::IntToPtr,
        _ => return None,
    })
}

/// What to call an opaque instruction, and whether it is pure. An opcode that is not listed is not.
fn describe(opcode: LLVMOpcode) -> (&'static str, bool) {
    match opcode {
        LLVMFNeg | LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMFRem | LLVMFCmp | LLVMFPToUI | LLVMFPToSI
        | LLVMUIToFP | LLVMSIToFP | LLVMFPTrunc | LLVMFPExt => ("floating-point arithmetic", true),
        LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector | LLVMICmp => ("vector arithmetic", true),
        _ if binary_operation(opcode).is_some() || cast_operation(opcode).is_some() => ("vector arithmetic", true),
        LLVMSelect => ("select", true),
        LLVMGetElementPtr => ("getelementptr", true),
        LLVMBitCast => ("bitcast", true),
        LLVMAddrSpaceCast => ("addrspacecast", true),
        LLVMPtrToAddr => ("ptrtoaddr", true),
        LLVMExtractValue => ("extractvalue", true),
        LLVMInsertValue => ("insertvalue", true),
        LLVMLandingPad => ("landingpad", true),
        LLVMIndirectBr => ("indirectbr", true),
        LLVMVAArg => ("va_arg", false),
        LLVMResume => ("resume", false),
        _ => ("exception handling", false),
    }
}
