//! What the engines call the things that they cannot run, as phrases for "... is not supported".

use seqopt_judges_ir::{CastOp, Op};

pub fn of_operation(op: &Op) -> String {
    match op {
        Op::Unknown(op) => return op.unknown.what.clone(),
        Op::Cast { operation: operation @ (CastOp::BitCast | CastOp::AddrSpaceCast), .. } => operation.keyword(),
        Op::FloatBinary { .. } | Op::FloatCompare { .. } | Op::FloatNegate { .. } | Op::Cast { .. } => {
            "floating-point arithmetic"
        }
        Op::ExtractElement { .. } | Op::InsertElement { .. } | Op::Shuffle { .. } => "an operation on vectors",
        Op::ExtractValue { .. } | Op::InsertValue { .. } => "an operation on aggregates",
        Op::LandingPad { .. } | Op::Resume(_) | Op::Funclet { .. } => "exception handling",
        Op::IndirectBranch { .. } => "indirectbr",
        Op::VaArg { .. } => "va_arg",
        _ => "this form of instruction",
    }
    .to_owned()
}
