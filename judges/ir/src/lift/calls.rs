//! Calls, branches and exception handling.

use llvm_sys::LLVMOpcode::{self, *};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMInlineAsmDialect, LLVMTailCallKind};
use seqopt_llvm::raw;

use super::{Lifter, lent_bytes, shim};
use crate::*;

impl Lifter {
    pub(super) fn control(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode) -> Option<Op> {
        if matches!(opcode, LLVMCall | LLVMInvoke | LLVMCallBr) {
            return Some(Op::Call(Box::new(self.call(inst, opcode)?)));
        }
        let values = raw::operands(inst).filter(|&operand| unsafe { LLVMValueIsBasicBlock(operand) } == 0);
        let mut operands: Vec<Value> = values.map(|operand| self.value(operand)).collect();
        let unwinds = || !unsafe { LLVMGetUnwindDest(inst) }.is_null();
        let funclet =
            |operation, operands: Vec<Value>, unwinds| Op::Funclet { operation, operands: operands.into(), unwinds };
        Some(match opcode {
            LLVMBr => operands.first().map_or(Op::Jump, |&condition| Op::Branch { condition }),
            LLVMSwitch => {
                let case = |index| self.value(unsafe { LLVMGetSwitchCaseValue(inst, index) });
                Op::Switch { value: operands[0], cases: (1..unsafe { LLVMGetNumSuccessors(inst) }).map(case).collect() }
            }
            LLVMIndirectBr => Op::IndirectBranch { address: operands[0] },
            LLVMRet => Op::Return(operands.pop()),
            LLVMUnreachable => Op::Unreachable,
            LLVMLandingPad => Op::LandingPad { cleanup: unsafe { LLVMIsCleanup(inst) } != 0, clauses: operands.into() },
            LLVMResume => Op::Resume(operands[0]),
            LLVMCatchSwitch => funclet(FuncletOp::CatchSwitch, operands, unwinds()),
            LLVMCleanupRet => funclet(FuncletOp::CleanupReturn, operands, unwinds()),
            LLVMCatchRet => funclet(FuncletOp::CatchReturn, operands, false),
            LLVMCatchPad | LLVMCleanupPad => {
                // LLVM has the enclosing pad last.
                operands.rotate_right(1);
                funclet(
                    if opcode == LLVMCatchPad { FuncletOp::CatchPad } else { FuncletOp::CleanupPad },
                    operands,
                    false,
                )
            }
            _ => return None,
        })
    }

    fn call(&mut self, inst: LLVMValueRef, opcode: LLVMOpcode) -> Option<Call> {
        let kind = match opcode {
            LLVMInvoke => CallKind::Invoke,
            LLVMCallBr => CallKind::CallBr,
            _ => match unsafe { LLVMGetTailCallKind(inst) } {
                LLVMTailCallKind::LLVMTailCallKindTail => CallKind::Tail,
                LLVMTailCallKind::LLVMTailCallKindMustTail => CallKind::MustTail,
                LLVMTailCallKind::LLVMTailCallKindNone | LLVMTailCallKind::LLVMTailCallKindNoTail => CallKind::Plain,
            },
        };
        let arguments = raw::operands(inst).take(unsafe { LLVMGetNumArgOperands(inst) } as usize);
        Some(Call {
            arguments: arguments.map(|argument| self.value(argument)).collect(),
            callee: self.callee(inst),
            signature: self.ty(unsafe { LLVMGetCalledFunctionType(inst) }),
            convention: unsafe { LLVMGetInstructionCallConv(inst) },
            attributes: self.attribute_list(raw::AttributeOwner::call(inst)),
            bundles: (0..unsafe { LLVMGetNumOperandBundles(inst) }).map(|index| self.bundle(inst, index)).collect(),
            kind,
            flags: shim::flags(inst)?,
        })
    }

    fn callee(&mut self, call: LLVMValueRef) -> Callee {
        let target = unsafe { LLVMGetCalledValue(call) };
        if !unsafe { LLVMIsAInlineAsm(target) }.is_null() {
            return Callee::Asm(self.assembly(target));
        }
        let pointer = self.value(target);
        match self.module.constant(pointer) {
            Some(&ConstantKind::Function(function))
                if unsafe { LLVMGetCalledFunctionType(call) == LLVMGlobalGetValueType(target) } =>
            {
                Callee::Direct(function)
            }
            _ => Callee::Indirect(pointer),
        }
    }

    fn assembly(&mut self, asm: LLVMValueRef) -> Assembly {
        unsafe {
            Assembly {
                template: self.exact_text(lent_bytes(|length: &mut usize| LLVMGetInlineAsmAsmString(asm, length))),
                constraints: self
                    .exact_text(lent_bytes(|length: &mut usize| LLVMGetInlineAsmConstraintString(asm, length))),
                side_effects: LLVMGetInlineAsmHasSideEffects(asm) != 0,
                aligns_stack: LLVMGetInlineAsmNeedsAlignedStack(asm) != 0,
                intel_dialect: LLVMGetInlineAsmDialect(asm) == LLVMInlineAsmDialect::LLVMInlineAsmDialectIntel,
                may_unwind: LLVMGetInlineAsmCanUnwind(asm) != 0,
            }
        }
    }

    fn bundle(&mut self, call: LLVMValueRef, index: u32) -> Bundle {
        let bundle = unsafe { LLVMGetOperandBundleAtIndex(call, index) };
        let name = lent_bytes(|length: &mut usize| unsafe { LLVMGetOperandBundleTag(bundle, length) });
        let operand = |index| self.value(unsafe { LLVMGetOperandBundleArgAtIndex(bundle, index) });
        let operands = (0..unsafe { LLVMGetNumOperandBundleArgs(bundle) }).map(operand).collect();
        unsafe { LLVMDisposeOperandBundle(bundle) };
        let tag = BundleTag::named(&String::from_utf8_lossy(&name)).unwrap_or_else(|| {
            self.unknown(format!("the operand bundle {}", Quoted(&name)), index);
            BundleTag::Ignore
        });
        Bundle { tag, operands }
    }
}
