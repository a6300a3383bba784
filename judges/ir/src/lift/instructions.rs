//! Function bodies.

use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMIntPredicate};
use seqopt_llvm::raw;

use super::{Lifter, Numbering, shim};
use crate::*;

impl Lifter {
    /// `numbering` has named the parameters.
    pub(super) fn body(&mut self, function: LLVMValueRef, mut numbering: Numbering) -> Body {
        let arguments = raw::parameters(function).zip((0..).map(Value::Argument));
        let insts = raw::blocks(function).flat_map(raw::instructions).zip((0..).map(|it| Value::Inst(InstId(it))));
        self.locals = arguments.chain(insts).collect();
        self.blocks = raw::blocks(function).zip((0..).map(BlockId)).collect();
        let mut body = Body::default();
        for handle in raw::blocks(function) {
            let targets = raw::targets(unsafe { LLVMGetBasicBlockTerminator(handle) });
            let name = numbering.name(unsafe { LLVMBasicBlockAsValue(handle) });
            let block = body.add_block(name, targets.map(|target| self.blocks[&target]).collect());
            for handle in raw::instructions(handle) {
                body.append(block, self.instruction(handle, &mut numbering));
            }
        }
        body.variables
            .extend(self.locals.iter().filter_map(|(handle, &value)| Some((value, self.debug.variable(*handle)?))));
        body
    }

    fn instruction(&mut self, inst: LLVMValueRef, numbering: &mut Numbering) -> Inst {
        let (opcode, ty) = (unsafe { LLVMGetInstructionOpcode(inst) }, self.type_of(inst));
        let op =
            self.computation(inst, opcode).or_else(|| self.memory(inst, opcode)).or_else(|| self.control(inst, opcode));
        let op = op.unwrap_or_else(|| {
            self.unknowns.push(Unknown::incomparable(format!("the instruction {opcode:?}")));
            Op::Unreachable
        });
        if shim::flags(inst) != Some(op.flags()) {
            self.unknowns.push(Unknown::incomparable("a flag"));
        }
        let metadata = self.metadata(inst);
        let op = match self.take_unknown() {
            Some(unknown) => Op::Unknown(Box::new(UnknownOp { unknown, rest: op })),
            None => op,
        };
        let name = if ty == TypeId::VOID { Name::None } else { numbering.name(inst) };
        Inst { op, ty, metadata, name, location: self.location(inst) }
    }

    fn operand(&mut self, user: LLVMValueRef, index: u32) -> Value {
        self.value(raw::operand(user, index))
    }

    /// An instruction or a constant expression whose result follows from its operands.
    pub(super) fn computation(&mut self, user: LLVMValueRef, opcode: LLVMOpcode) -> Option<Op> {
        let flags = shim::flags(user)?;
        let mut operand = |index| self.operand(user, index);
        let path =
            || unsafe { std::slice::from_raw_parts(LLVMGetIndices(user), LLVMGetNumIndices(user) as usize) }.into();
        let is_instruction = !unsafe { LLVMIsAInstruction(user) }.is_null();
        Some(match opcode {
            _ if let Some(operation) = binary_operation(opcode) => {
                Op::Binary { operation, left: operand(0), right: operand(1), flags }
            }
            _ if let Some(operation) = cast_operation(opcode) => Op::Cast { operation, value: operand(0), flags },
            LLVMGetElementPtr => self.gep(user, flags)?,
            _ if !is_instruction => return None,
            _ if let Some(operation) = float_operation(opcode) => {
                Op::FloatBinary { operation, left: operand(0), right: operand(1), flags }
            }
            LLVMICmp => {
                let number = unsafe { LLVMGetICmpPredicate(user) } as usize - LLVMIntPredicate::LLVMIntEQ as usize;
                Op::Compare { predicate: Predicate::ALL[number], left: operand(0), right: operand(1), flags }
            }
            LLVMFCmp => {
                let predicate = FloatPredicate::ALL[unsafe { LLVMGetFCmpPredicate(user) } as usize];
                Op::FloatCompare { predicate, left: operand(0), right: operand(1), flags }
            }
            LLVMFNeg => Op::FloatNegate { value: operand(0), flags },
            LLVMFreeze => Op::Freeze(operand(0)),
            LLVMSelect => Op::Select { condition: operand(0), if_true: operand(1), if_false: operand(2), flags },
            LLVMExtractValue => Op::ExtractValue { aggregate: operand(0), path: path() },
            LLVMInsertValue => Op::InsertValue { aggregate: operand(0), value: operand(1), path: path() },
            LLVMExtractElement => Op::ExtractElement { vector: operand(0), index: operand(1) },
            LLVMInsertElement => Op::InsertElement { vector: operand(0), value: operand(1), index: operand(2) },
            LLVMShuffleVector => {
                let lane = |index| u32::try_from(unsafe { LLVMGetMaskValue(user, index) }).ok();
                let mask = (0..unsafe { LLVMGetNumMaskElements(user) }).map(lane).collect();
                Op::Shuffle { first: operand(0), second: operand(1), mask }
            }
            LLVMPHI => {
                let incoming = raw::incoming(user).map(|(block, value)| (self.blocks[&block], self.value(value)));
                Op::Phi { incoming: incoming.collect(), flags }
            }
            _ => return None,
        })
    }

    fn gep(&mut self, gep: LLVMValueRef, flags: Flags) -> Option<Op> {
        let source = self.ty(unsafe { LLVMGetGEPSourceElementType(gep) });
        let (mut ty, mut steps) = (source, Vec::new());
        for index in raw::operands(gep).skip(1) {
            let (index, module) = (self.value(index), &self.module);
            let stride = match module.types[ty].kind {
                _ if steps.is_empty() => module.types[ty].stride.map(Stride::Elements),
                TypeKind::Struct { .. } => {
                    // A vector of pointers names its field by a vector of equal numbers.
                    let field = match module.constant(index)? {
                        ConstantKind::Aggregate(lanes) => module.unsigned(Value::Constant(lanes[0]))?,
                        ConstantKind::Zero => 0,
                        _ => module.unsigned(index)?,
                    };
                    let (is_fixed, (offset, member)) =
                        (module.types[ty].size.is_some(), module.types.member(ty, field as u64)?);
                    ty = member;
                    is_fixed.then_some(Stride::Field(offset))
                }
                TypeKind::Array { element, .. } => {
                    ty = element;
                    module.types[ty].stride.map(Stride::Elements)
                }
                TypeKind::Vector { element, .. } => {
                    ty = element;
                    module.types[ty].size.map(Stride::Elements)
                }
                _ => return None,
            };
            steps.push(GepStep { index, stride: stride.unwrap_or(Stride::Scalable) });
        }
        Some(Op::Gep { source, base: self.operand(gep, 0), steps: steps.into(), flags, in_range: shim::in_range(gep) })
    }

    fn memory(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode) -> Option<Op> {
        Some(match opcode {
            LLVMAlloca => {
                self.note_oddity(inst);
                let (allocated, count) = (self.ty(unsafe { LLVMGetAllocatedType(inst) }), self.operand(inst, 0));
                let size = self.module.types[allocated].stride.zip(self.module.unsigned(count));
                let size = size.and_then(|(stride, count)| stride.checked_mul(count.try_into().ok()?));
                Op::Alloca { allocated, count, size, align: shim::align(inst)? }
            }
            LLVMLoad => Op::Load { access: self.access(inst, 0, inst)? },
            LLVMStore => {
                Op::Store { access: self.access(inst, 1, raw::operand(inst, 0))?, value: self.operand(inst, 0) }
            }
            LLVMAtomicRMW => Op::Rmw {
                access: self.access(inst, 0, inst)?,
                operation: *RmwOp::ALL.get(unsafe { LLVMGetAtomicRMWBinOp(inst) } as usize)?,
                value: self.operand(inst, 1),
            },
            LLVMAtomicCmpXchg => Op::CmpXchg {
                access: self.access(inst, 0, raw::operand(inst, 1))?,
                expected: self.operand(inst, 1),
                new: self.operand(inst, 2),
                failure: ordering(unsafe { LLVMGetCmpXchgFailureOrdering(inst) }),
                weak: unsafe { LLVMGetWeak(inst) } != 0,
            },
            LLVMFence => Op::Fence { ordering: ordering(unsafe { LLVMGetOrdering(inst) }), scope: self.scope(inst) },
            LLVMVAArg => Op::VaArg { list: self.operand(inst, 0) },
            _ => return None,
        })
    }

    /// `sample` is any value of the type in memory.
    fn access(&mut self, inst: LLVMValueRef, pointer_operand: u32, sample: LLVMValueRef) -> Option<Access> {
        let is_exchange = !unsafe { LLVMIsAAtomicCmpXchgInst(inst) }.is_null();
        Some(Access {
            pointer: self.operand(inst, pointer_operand),
            ty: self.type_of(sample),
            align: shim::align(inst)?,
            ordering: ordering(unsafe {
                if is_exchange { LLVMGetCmpXchgSuccessOrdering(inst) } else { LLVMGetOrdering(inst) }
            }),
            scope: self.scope(inst),
            volatile: unsafe { LLVMGetVolatile(inst) } != 0,
        })
    }

    fn scope(&mut self, inst: LLVMValueRef) -> SyncScope {
        let name = self.exact_text(shim::scope_name(inst));
        self.module.sync_scope(&name)
    }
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

/// The operation at the place that `opcode` has among `opcodes`.
fn parallel<T: Copy>(opcodes: &[LLVMOpcode], operations: &[T], opcode: LLVMOpcode) -> Option<T> {
    Some(operations[opcodes.iter().position(|&it| it == opcode)?])
}

#[rustfmt::skip]
fn binary_operation(opcode: LLVMOpcode) -> Option<BinaryOp> {
    let opcodes = [
        LLVMAdd, LLVMSub, LLVMMul, LLVMUDiv, LLVMSDiv, LLVMURem, LLVMSRem, LLVMShl, LLVMLShr, LLVMAShr, LLVMAnd, LLVMOr, LLVMXor,
    ];
    parallel(&opcodes, BinaryOp::ALL, opcode)
}

fn float_operation(opcode: LLVMOpcode) -> Option<FloatOp> {
    parallel(&[LLVMFAdd, LLVMFSub, LLVMFMul, LLVMFDiv, LLVMFRem], FloatOp::ALL, opcode)
}

#[rustfmt::skip]
fn cast_operation(opcode: LLVMOpcode) -> Option<CastOp> {
    let opcodes = [
        LLVMTrunc, LLVMZExt, LLVMSExt, LLVMPtrToInt, LLVMPtrToAddr, LLVMIntToPtr, LLVMBitCast, LLVMAddrSpaceCast,
        LLVMFPTrunc, LLVMFPExt, LLVMFPToUI, LLVMFPToSI, LLVMUIToFP, LLVMSIToFP,
    ];
    parallel(&opcodes, CastOp::ALL, opcode)
}
