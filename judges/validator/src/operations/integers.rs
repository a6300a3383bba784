//! Arithmetic on integers and addresses, with its poison.

use seqopt_judges_ir::*;

use crate::attributes::AttributesAt;
use crate::smt::{FALSE, TRUE, Term};
use crate::value::Scalar;

/// An operation that treats each lane alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lanewise {
    Binary(BinaryOp, Flags),
    Compare(Predicate, Flags),
    Cast(CastOp, Flags),
    Select,
}

impl Lanewise {
    pub fn of(op: &Op) -> Option<Self> {
        use CastOp::*;
        match *op {
            Op::Binary { operation, flags, .. } => Some(Self::Binary(operation, flags)),
            Op::Compare { predicate, flags, .. } => Some(Self::Compare(predicate, flags)),
            Op::Cast { operation: operation @ (Trunc | ZExt | SExt | PtrToInt | IntToPtr), flags, .. } => {
                Some(Self::Cast(operation, flags))
            }
            Op::Select { flags, .. } if flags.is_empty() => Some(Self::Select),
            _ => None,
        }
    }

    /// The result of `width` bits. But for `select`, the poison of the operands is left to the caller.
    pub fn apply(self, operands: &[Scalar], width: u32) -> Scalar {
        let (a, b) = (operands[0].bits, operands[operands.len() - 1].bits);
        match self {
            Self::Binary(operation, flags) => binary(operation, a, b, flags),
            Self::Compare(predicate, flags) => {
                let mixed = if flags.is_empty() { FALSE } else { !a.negative().equals(b.negative()) };
                Scalar::defined(holds(predicate, a, b).to_bit()).poison_if(mixed)
            }
            Self::Cast(operation, flags) => {
                let bits = if operation == CastOp::SExt { a.resize_signed(width) } else { a.resize(width) };
                let breaks = |flag| match flag {
                    Flag::NoUnsignedWrap => !bits.resize(a.width()).equals(a),
                    Flag::NoSignedWrap => !bits.resize_signed(a.width()).equals(a),
                    _ => a.negative(),
                };
                Scalar::defined(bits).poison_if(Term::any(flags.iter().map(breaks)))
            }
            Self::Select => Scalar::pick(a.is(1), operands[1], operands[2]),
        }
    }
}

/// Whether a division by a defined `b` has undefined behaviour. None for any other operation.
pub fn traps(operation: BinaryOp, a: Scalar, b: Scalar) -> Option<Term> {
    match operation {
        BinaryOp::UDiv | BinaryOp::URem => Some(b.bits.is(0)),
        BinaryOp::SDiv | BinaryOp::SRem => Some(b.bits.is(0) | (b.bits.is(-1) & (a.poison | is_least(a.bits)))),
        _ => None,
    }
}

/// Whether an addition, a subtraction or a multiplication overflows.
pub fn overflows(operation: BinaryOp, a: Term, b: Term, signed: bool) -> Term {
    let (result, width) = (a.binary(operation, b), a.width());
    let flipped = !result.negative().equals(a.negative());
    match (operation, signed) {
        (BinaryOp::Add, _) if a.value() == Some(0) || b.value() == Some(0) => FALSE,
        (BinaryOp::Add, false) => result.below(a),
        (BinaryOp::Add, true) => a.negative().equals(b.negative()) & flipped,
        (BinaryOp::Sub, false) => a.below(b),
        (BinaryOp::Sub, true) => !a.negative().equals(b.negative()) & flipped,
        _ if width > 1 && b.value() == Some(1) => FALSE,
        _ if let Some(by) = b.value().filter(|by| by.is_power_of_two() && by.ilog2() + 1 < width) => {
            let back = if signed { BinaryOp::AShr } else { BinaryOp::LShr };
            !result.binary(back, Term::constant(by.ilog2(), width)).equals(a)
        }
        _ if width <= 64 => {
            let widen = |term: Term| if signed { term.resize_signed(2 * width) } else { term.resize(2 * width) };
            !widen(a).binary(operation, widen(b)).equals(widen(result))
        }
        (_, false) => !b.is(0) & !result.binary(BinaryOp::UDiv, b).equals(a),
        (_, true) => !b.is(0) & (!result.binary(BinaryOp::SDiv, b).equals(a) | (is_least(a) & b.is(-1))),
    }
}

pub fn is_least(term: Term) -> Term {
    term.equals(Term::bits(1 << (term.width() - 1), term.width()))
}

pub fn holds(predicate: Predicate, a: Term, b: Term) -> Term {
    match predicate {
        Predicate::Eq => a.equals(b),
        Predicate::Ne => !a.equals(b),
        Predicate::Ult => a.below(b),
        Predicate::Ugt => b.below(a),
        Predicate::Ule => !b.below(a),
        Predicate::Uge => !a.below(b),
        Predicate::Slt => a.less(b),
        Predicate::Sgt => b.less(a),
        Predicate::Sle => !b.less(a),
        Predicate::Sge => !a.less(b),
    }
}

fn binary(operation: BinaryOp, a: Term, b: Term, flags: Flags) -> Scalar {
    use BinaryOp::*;
    let result = a.binary(operation, b);
    let breaks = |flag| match (flag, operation) {
        (Flag::NoUnsignedWrap, Shl) => !result.binary(LShr, b).equals(a),
        (Flag::NoSignedWrap, Shl) => !result.binary(AShr, b).equals(a),
        (Flag::NoUnsignedWrap | Flag::NoSignedWrap, _) => overflows(operation, a, b, flag == Flag::NoSignedWrap),
        (Flag::Exact, UDiv) => !a.binary(URem, b).is(0),
        (Flag::Exact, SDiv) => !a.binary(SRem, b).is(0),
        (Flag::Exact, _) => !result.binary(Shl, b).equals(a),
        (Flag::Disjoint, _) => !a.binary(And, b).is(0),
        _ => FALSE,
    };
    let too_far = Term::from(matches!(operation, Shl | LShr | AShr)) & !b.below(Term::constant(a.width(), a.width()));
    Scalar::defined(result).poison_if(too_far | Term::any(flags.iter().map(breaks)))
}

/// Each index of a `getelementptr` that gives one pointer, with its scale. `operands` are the base and the indices.
pub fn scaled_indices(steps: &[GepStep], operands: &[Scalar]) -> Option<Vec<(Term, u64)>> {
    let term = |(step, index): (&GepStep, &Scalar)| match step.stride {
        Stride::Field(offset) => Some((Term::constant(offset, operands[0].bits.width()), 1)),
        Stride::Elements(scale) => Some((index.bits, scale)),
        Stride::Scalable => None,
    };
    steps.iter().zip(&operands[1..]).map(term).collect()
}

/// `getelementptr`, with each index and its scale. `inside` tells whether an address lies in the object or at its end.
pub fn offset(base: Scalar, indices: &[(Term, u64)], flags: Flags, mut inside: impl FnMut(Term) -> Term) -> Scalar {
    let width = base.bits.width();
    let [signed, unsigned, bounded] =
        [Flag::NoSignedWrap, Flag::NoUnsignedWrap, Flag::InBounds].map(|it| flags.contains(it));
    let wraps = |operation, a, b| {
        let ways = [(signed, true), (unsigned, false)].into_iter().filter(|&(promised, _)| promised);
        Term::any(ways.map(|(_, signed)| overflows(operation, a, b, signed)))
    };
    let mut inside = |address| if bounded { inside(address) } else { TRUE };
    let (mut total, mut poison, mut moves, mut stays_inside) =
        (Term::constant(0, width), FALSE, FALSE, inside(base.bits));
    for &(wide, scale) in indices {
        let (index, scale) = (wide.resize_signed(width), Term::constant(scale, width));
        if wide.width() > width {
            poison |= Term::from(signed) & !index.resize_signed(wide.width()).equals(wide);
            poison |= Term::from(unsigned) & !index.resize(wide.width()).equals(wide);
        }
        let (step, from) = (index.binary(BinaryOp::Mul, scale), base.bits + total);
        poison |= wraps(BinaryOp::Mul, index, scale) | wraps(BinaryOp::Add, total, step);
        total = total + step;
        let to = base.bits + total;
        // Staying inside an object already rules out wrapping round.
        if signed && !bounded {
            poison |= !to.below(from).equals(step.negative());
        }
        if unsigned {
            poison |= if bounded { step.negative() } else { to.below(from) };
        }
        moves |= !index.is(0);
        stays_inside &= inside(to);
    }
    Scalar { bits: base.bits + total, ..base }.poison_if(poison | (moves & !stays_inside))
}

/// What a read-modify-write writes.
pub fn modified(operation: RmwOp, old: Term, operand: Term) -> Option<Term> {
    let keep_if = |predicate| holds(predicate, old, operand).pick(old, operand);
    Some(match operation {
        RmwOp::Xchg => operand,
        RmwOp::Add => old + operand,
        RmwOp::Sub => old - operand,
        RmwOp::And => old.binary(BinaryOp::And, operand),
        RmwOp::Nand => old.binary(BinaryOp::And, operand).binary(BinaryOp::Xor, Term::constant(-1, old.width())),
        RmwOp::Or => old.binary(BinaryOp::Or, operand),
        RmwOp::Xor => old.binary(BinaryOp::Xor, operand),
        RmwOp::Max => keep_if(Predicate::Sgt),
        RmwOp::Min => keep_if(Predicate::Slt),
        RmwOp::UMax => keep_if(Predicate::Ugt),
        RmwOp::UMin => keep_if(Predicate::Ult),
        _ => return None,
    })
}

/// Whether `nonnull`, `align` and `range` allow a value. With `byval`, the alignment is that of the copy.
pub fn is_allowed(bits: Term, attributes: &AttributesAt) -> Term {
    let allows = |attribute: &Attribute| match *attribute {
        Attribute::NonNull => !bits.is(0),
        Attribute::Align(align) if !attributes.is_copied() => bits.is_aligned(align),
        Attribute::Range { low, high, .. } => in_range(bits, (low, high)),
        _ => TRUE,
    };
    Term::all(attributes.iter().map(allows))
}

/// Whether a float may be in a class that a `nofpclass` rules out. Which floats a class holds is left open.
pub fn is_in_barred_class(bits: Term, attributes: &AttributesAt) -> Term {
    let classes = attributes.iter().filter(|it| matches!(it, Attribute::NoFpClass(_)));
    Term::any(classes.map(|class| Term::unknown(&format!("{class:?}"), &[bits], 0)))
}

/// As `is_allowed`, for `!nonnull`, `!align` and `!range`.
pub fn is_allowed_by_metadata(bits: Term, metadata: &Metadata) -> Term {
    let in_range =
        Term::any(metadata.range.iter().map(|&range| in_range(bits, range))) | metadata.range.is_empty().into();
    !(Term::from(metadata.nonnull) & bits.is(0)) & bits.is_aligned(metadata.align.unwrap_or(1)) & in_range
}

fn in_range(bits: Term, (low, high): (u128, u128)) -> Term {
    let [low, high] = [low, high].map(|bound| Term::bits(bound, bits.width()));
    (bits - low).below(high - low)
}

/// What an unknown function of these values may depend on.
pub fn keys(operands: &[Scalar]) -> Vec<Term> {
    let parts = |lane: &Scalar| {
        let masked = |term: Term| lane.poison.pick(Term::constant(0, term.width()), term);
        [masked(lane.bits), masked(lane.object), lane.poison, masked(lane.undef)]
    };
    operands.iter().flat_map(parts).collect()
}
