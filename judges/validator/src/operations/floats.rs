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

/// Whether a read-modify-write may leave its constant operand, whatever it reads: an infinity that wins, or a quiet NaN.
pub fn absorbs(operation: RmwOp, kind: FloatKind, constant: u128) -> bool {
    let fraction_bits = match kind {
        FloatKind::Half => 10,
        FloatKind::BFloat => 7,
        FloatKind::Float => 23,
        FloatKind::Double => 52,
        _ => return false,
    };
    let sign = 1u128 << (kind.bits() - 1);
    let infinity = sign - (1 << fraction_bits);
    let quiet_nan = infinity | 1 << (fraction_bits - 1);
    match operation {
        RmwOp::FMax => constant == infinity,
        RmwOp::FMin => constant == sign | infinity,
        RmwOp::FAdd | RmwOp::FSub => constant & quiet_nan == quiet_nan,
        _ => false,
    }
}
