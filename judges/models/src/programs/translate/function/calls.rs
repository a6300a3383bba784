//! Calls, inline asm, and the functions that choose a value.

use llvm_sys::LLVMTypeKind::{LLVMIntegerTypeKind, LLVMVectorTypeKind};
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_llvm::raw;

use super::constants::{Constants, Refusal};
use super::ranges::{self, Range};
use super::translate::Translator;
use super::*;
use crate::programs::word::mask;

/// Intrinsics that do nothing when they run, by the start of their names.
const IDLE_INTRINSICS: &str = "llvm.lifetime. llvm.dbg. llvm.assume llvm.donothing llvm.sideeffect llvm.prefetch \
    llvm.experimental.noalias. llvm.invariant. llvm.va_end llvm.aarch64.hint llvm.x86.sse2.pause llvm.var.annotation";

/// A symbol without the decoration that macOS gives some, as in `"\01_pthread_join"`.
pub fn canonical(symbol: &str) -> String {
    symbol.strip_prefix("\u{1}_").map_or(symbol, |rest| rest.split('$').next().unwrap_or(rest)).to_owned()
}

fn declared_callee(inst: LLVMValueRef) -> Option<String> {
    unsafe {
        raw::non_null(LLVMIsACallInst(inst)).or(raw::non_null(LLVMIsAInvokeInst(inst)))?;
        let callee = raw::non_null(LLVMIsAFunction(LLVMGetCalledValue(inst)))?;
        (LLVMIsDeclaration(callee) != 0).then(|| raw::name(callee))
    }
}

/// What `inst` chooses from, if it is a call that gives an arbitrary integer.
pub fn choice(constants: &Constants, inst: LLVMValueRef) -> Option<Range> {
    let (name, ty) = (declared_callee(inst)?, unsafe { LLVMTypeOf(inst) });
    let width = constants.scalar_width(ty).filter(|_| unsafe { LLVMGetTypeKind(ty) } == LLVMIntegerTypeKind)?;
    let largest = match name.as_str() {
        "__VERIFIER_nondet_bool" | "__VERIFIER_nondet__Bool" => 1,
        "rand" | "rand_r" | "random" | "lrand48" => mask(31.min(width)),
        _ if name.starts_with("__VERIFIER_nondet_") => mask(width),
        _ => return None,
    };
    Some(ranges::of(inst, width, largest))
}

impl Translator<'_> {
    pub fn call(&mut self, inst: LLVMValueRef) -> Result<(), Refusal> {
        let (callee, to) = (unsafe { LLVMGetCalledValue(inst) }, self.result(inst)?);
        let name = declared_callee(inst).unwrap_or_default();
        if let Some(range) = self.choices.get(&inst) {
            self.emit(Op::Choose { to, values: range.values.clone().into(), width: self.widths(inst)?[0] });
            return Ok(());
        } else if IDLE_INTRINSICS.split(' ').any(|start| name.starts_with(start)) {
            return Ok(());
        }
        let values: Vec<_> = raw::operands(inst).take(unsafe { LLVMGetNumArgOperands(inst) } as usize).collect();
        let arguments: Vec<_> = values.iter().map(|&value| self.operands(value)).collect::<Result<_, _>>()?;
        if !unsafe { LLVMIsAInlineAsm(callee) }.is_null() {
            return self.inline_asm(inst, &arguments.concat());
        }
        let width = values.first().map(|&first| self.widths(first)).transpose()?.and_then(|it| it.first().copied());
        let (callee, width, result_widths) = (self.operand(callee)?, width.unwrap_or(0), self.widths(inst)?);
        let variable = self.unit.namer.allocation(inst);
        let call = |arguments, to, result_widths| {
            Op::Call(Box::new(Call { callee, arguments, width, to, result_widths, variable }))
        };
        if name.starts_with("llvm.") && unsafe { LLVMGetTypeKind(LLVMTypeOf(inst)) } == LLVMVectorTypeKind {
            for (lane, &lane_width) in result_widths.iter().enumerate() {
                let lanes = arguments.iter().filter_map(|lanes| lanes.get(lane).or(lanes.first()).copied());
                self.emit(call(lanes.collect(), to + lane as u32, vec![lane_width]));
            }
        } else if name.starts_with("llvm.") && arguments.iter().any(|leaves| leaves.len() != 1) {
            return Err(format!("a call to {name}"));
        } else {
            self.emit(call(arguments.concat(), to, result_widths));
        }
        Ok(())
    }

    /// Knows lowering's fake branch, barriers, and asm that does nothing.
    fn inline_asm(&mut self, inst: LLVMValueRef, arguments: &[Operand]) -> Result<(), Refusal> {
        let asm = unsafe { LLVMGetCalledValue(inst) };
        let template = raw::lent_string(|length| unsafe { LLVMGetInlineAsmAsmString(asm, length) });
        let constraints = raw::lent_string(|length| unsafe { LLVMGetInlineAsmConstraintString(asm, length) });
        let words: Vec<&str> = template.split([';', ' ', '\t', '\n']).filter(|word| !word.is_empty()).collect();
        let to = self.result(inst)?;
        let op = match (&words[..], arguments, self.widths(inst)?.len()) {
            ([], &[from], 1) if constraints.split(',').take(2).eq(["=r", "0"]) => Op::Move { to, from },
            ([] | ["nop" | "pause" | "yield" | "isb"] | ["rep", "nop"], _, 0) => return Ok(()),
            (["cbnz", _, ".+4"] | ["cmpw" | "cmpd", _, "bne-", "7,.+4"], &[value], 0) => Op::DependOn(value),
            (["mfence" | "sync"] | ["dmb", "ish" | "sy"], _, 0) => Op::Fence(Ordering::SeqCst),
            (["lwsync"], _, 0) => Op::Fence(Ordering::AcqRel),
            (["dmb", "ishld" | "ld"], _, 0) => Op::Fence(Ordering::Acquire),
            _ => return Err(format!("the inline asm {template:?}")),
        };
        self.emit(op);
        Ok(())
    }
}
