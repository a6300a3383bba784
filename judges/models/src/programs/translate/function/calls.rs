//! Calls and inline asm.

use cranelift_entity::EntityRef;
use seqopt_judges_ir::{self as ir, Assembly, Callee, InstId, Ordering, Value};

use super::{Refusal, Translator};
use crate::programs::code::{Call, Op, Operand, address_of};
use crate::programs::symbols::declared_callee;

/// Intrinsics that do nothing when they run, by the start of their names.
const IDLE_INTRINSICS: &str = "llvm.lifetime. llvm.dbg. llvm.donothing llvm.sideeffect llvm.prefetch \
    llvm.experimental.noalias. llvm.invariant. llvm.va_end llvm.aarch64.hint llvm.x86.sse2.pause llvm.var.annotation";

impl Translator<'_, '_> {
    pub(super) fn call(&mut self, inst: InstId, call: &ir::Call) -> Result<(), Refusal> {
        let (result, name) = (Value::Inst(inst), declared_callee(self.unit.module, call).unwrap_or_default());
        let (to, result_widths) = (self.register(result)?, self.widths(result)?);
        if let Some(range) = self.choices.get(&inst) {
            self.emit(Op::Choose { to, values: range.values.clone().into(), width: result_widths[0] });
            return Ok(());
        } else if IDLE_INTRINSICS.split(' ').any(|start| name.starts_with(start)) {
            return Ok(());
        }
        let arguments: Vec<_> = call.arguments.iter().map(|&value| self.operands(value)).collect::<Result<_, _>>()?;
        let callee = match &call.callee {
            Callee::Asm(assembly) => return self.inline_asm(inst, assembly, &arguments.concat()),
            Callee::Direct(function) => self.constant(address_of(1 + function.index() as u32).into()),
            Callee::Indirect(pointer) => self.operand(*pointer)?,
        };
        let widths = call.arguments.first().map(|&first| self.widths(first)).transpose()?;
        let (width, variable) = (widths.and_then(|it| it.first().copied()).unwrap_or(0), self.variable(result));
        let (is_used, has_landing_pad) = (!self.users[inst].is_empty(), call.kind == ir::CallKind::Invoke);
        let call = |arguments, to, result_widths| {
            Op::Call(Box::new(Call { callee, arguments, width, to, result_widths, variable, is_used, has_landing_pad }))
        };
        if name.starts_with("llvm.") && self.unit.module.types[self.body[inst].ty].is_vector() {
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
    fn inline_asm(&mut self, inst: InstId, assembly: &Assembly, arguments: &[Operand]) -> Result<(), Refusal> {
        let Assembly { template, constraints, .. } = assembly;
        let words: Vec<&str> = template.split([';', ' ', '\t', '\n']).filter(|word| !word.is_empty()).collect();
        let to = self.register(Value::Inst(inst))?;
        let op = match (&words[..], arguments, self.widths(Value::Inst(inst))?.len()) {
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
