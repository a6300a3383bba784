//! Floating point is not computed. Each operation is an unknown function of one lane of each operand.

use seqopt_judges_ir::*;

use crate::subject::Subject;

pub struct Floating {
    /// Equal for operations that give equal results.
    pub name: String,
    pub commutes: bool,
    /// Whether it may give poison for operands that are none.
    pub may_make_poison: bool,
}

/// Whether these flags let a value change as it passes.
pub fn changes_floats(flags: Flags) -> bool {
    !flags.is_disjoint(Flag::NoNans | Flag::NoInfinities | Flag::NoSignedZeros)
}

impl Floating {
    pub fn of(subject: &Subject, inst: InstId) -> Option<Self> {
        use CastOp::*;
        let op = &subject.body[inst].op;
        let (name, overflows) = match *op {
            Op::FloatBinary { operation, .. } => (operation.to_string(), false),
            Op::FloatCompare { predicate, .. } => (format!("fcmp {predicate}"), false),
            Op::FloatNegate { .. } => ("fneg".to_owned(), false),
            Op::Cast { operation: operation @ (FpTrunc | FpExt | UiToFp | SiToFp), .. } => {
                (operation.to_string(), false)
            }
            Op::Cast { operation: operation @ (FpToUi | FpToSi), .. } => (operation.to_string(), true),
            _ => return None,
        };
        let types =
            [subject.type_of(op.operands()[0]), subject.body[inst].ty].map(|ty| subject.module.types.element(ty));
        let named = Self::named(subject, inst, &format!("{name} {types:?}"));
        let commutes = matches!(op, Op::FloatBinary { operation: FloatOp::Add | FloatOp::Mul, .. });
        Some(Self { commutes, may_make_poison: named.may_make_poison || overflows, ..named })
    }

    /// The operation `name`, with the flags and the metadata of an instruction.
    pub fn named(subject: &Subject, inst: InstId, name: &str) -> Self {
        let flags = subject.body[inst].op.flags();
        let only_round =
            Flag::Reassociate | Flag::NoSignedZeros | Flag::Reciprocal | Flag::Contract | Flag::Approximate;
        let name = format!("{name} {flags:?} {:?}", subject.claims(inst).others);
        Self { name, commutes: false, may_make_poison: !flags.is_subset(only_round) }
    }
}
