//! A load holds its permission if the program would have undefined behaviour without it.
//!
//! A racy load gives `undef` in its racy bytes, so one undefined byte must be enough. That rules out a comparison of a
//! wider value, which the other bytes may decide. And the use must be certain to run, with no acquire before it.

use smallvec::{SmallVec, smallvec};

use crate::facts::Facts;
use crate::ir::*;

/// How many instructions may lie between a load and its use.
const REACH: usize = 48;

pub fn is_demanded(facts: &Facts, load: InstId) -> bool {
    let body = facts.body();
    if facts.metadata(load).is_some_and(|metadata| metadata.noundef) {
        return true;
    } else if facts.module.types[body[load].ty].kind == TypeKind::Composite {
        return false;
    }
    let after = |&inst: &InstId| match body[inst].op {
        Op::Jump => body.first(*body.successors(body.block_of(inst)?).first()?),
        _ => body.next(inst),
    };
    let mut undefined: SmallVec<[Value; 4]> = smallvec![Value::Inst(load)];
    for inst in std::iter::successors(Some(load), after).skip(1).take_while(|&inst| inst != load).take(REACH) {
        let is_undefined = |value| undefined.contains(&facts.resolve(value));
        if needs_defined(facts, inst, is_undefined) {
            return true;
        }
        let behaviour = facts.behaviour(inst);
        if behaviour.events.acquires || behaviour.may_stall || behaviour.may_unwind {
            return false;
        }
        if stays_undefined(facts, load, inst, is_undefined) {
            undefined.push(Value::Inst(inst));
        }
    }
    false
}

fn needs_defined(facts: &Facts, inst: InstId, is_undefined: impl Fn(Value) -> bool) -> bool {
    match &facts.body()[inst].op {
        Op::Branch { condition: value } | Op::Switch { value, .. } => is_undefined(*value),
        Op::Return(Some(value)) => {
            is_undefined(*value) && facts.module.attributes[facts.function.attributes.result].has(Attribute::NoUndef)
        }
        Op::Call(call) => {
            let is_noundef = |index| facts.context.parameter_flags(call, index).contains(Attribute::NoUndef);
            matches!(call.callee, Callee::Indirect(target) if is_undefined(target))
                || call
                    .arguments
                    .iter()
                    .enumerate()
                    .any(|(index, &argument)| is_undefined(argument) && is_noundef(index))
        }
        op => op.access().is_some_and(|access| {
            is_undefined(access.pointer) && facts.module.types[access.ty].size.is_some_and(|size| size > 0)
        }),
    }
}

/// Whether the result varies with each byte of its one undefined operand.
fn stays_undefined(facts: &Facts, load: InstId, inst: InstId, is_undefined: impl Fn(Value) -> bool) -> bool {
    let (op, mut undefined_operands) = (&facts.body()[inst].op, 0);
    op.for_each_operand(|operand| undefined_operands += usize::from(is_undefined(operand)));
    let is_whole_byte = |value| facts.resolve(value) == Value::Inst(load) && facts.type_of(value).size == Some(1);
    undefined_operands == 1
        && match *op {
            Op::Binary { operation: BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor, .. } => true,
            Op::Cast { operation: CastOp::ZExt | CastOp::SExt, .. } => true,
            Op::Cast { operation: CastOp::Trunc, value, .. } => is_whole_byte(value),
            Op::Compare { predicate: Predicate::Eq | Predicate::Ne, left, right, .. } => {
                is_whole_byte(left) || is_whole_byte(right)
            }
            Op::Gep { base, ref steps, .. } => steps.iter().all(|step| match *step {
                GepStep::Index { index, scale } if is_undefined(index) => {
                    // No byte of the index may be shifted or cut off whole.
                    (1..256).contains(&scale)
                        && matches!(facts.type_of(index).kind, TypeKind::Int { bits } if bits <= facts.index_bits(base) && (bits % 8 == 0))
                }
                _ => true,
            }),
            _ => false,
        }
}
