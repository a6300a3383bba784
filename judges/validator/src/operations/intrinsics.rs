//! Intrinsics on integers.

use seqopt_judges_ir::{BinaryOp, Predicate};

use super::integers::{holds, is_least, overflows};
use crate::layout::Layout;
use crate::smt::Term;
use crate::value::Scalar;

/// Intrinsics that are not modelled, but on scalars give poison if any argument is poison.
const STRICT: &str = "ceil copysign fabs floor fma fmuladd rint round sqrt trunc";

/// What follows `llvm.`, as dotted parts.
pub fn parts(name: &str) -> Vec<&str> {
    name.strip_prefix("llvm.").map_or(Vec::new(), |rest| rest.split('.').collect())
}

pub fn is_strict_intrinsic(name: &str) -> bool {
    parts(name).first().is_some_and(|family| STRICT.split(' ').any(|known| known == *family))
}

/// The result on defined operands.
pub fn integer_intrinsic(parts: &[&str], operands: &[Scalar], result: &Layout) -> Option<Vec<Scalar>> {
    let (a, b) = (operands.first()?.bits, operands.last()?.bits);
    let width = a.width();
    let keep_if = |predicate| holds(predicate, a, b).pick(a, b);
    let bits = match parts {
        ["umin", _] => keep_if(Predicate::Ult),
        ["umax", _] => keep_if(Predicate::Ugt),
        ["smin", _] => keep_if(Predicate::Slt),
        ["smax", _] => keep_if(Predicate::Sgt),
        ["bswap", _] => (0..width).step_by(8).map(|low| a.extract(low, 8)).reduce(Term::concat)?,
        ["ctpop", _] => (0..width).map(|bit| a.extract(bit, 1).resize(width)).reduce(|sum, bit| sum + bit)?,
        ["bitreverse", _] => (0..width).map(|bit| a.extract(bit, 1)).reduce(Term::concat)?,
        [name @ ("ctlz" | "cttz"), _] => {
            let zeroes = (0..width).rev().fold(Term::constant(width, width), |more, count| {
                let bit = if *name == "cttz" { count } else { width - 1 - count };
                a.bit(bit).pick(Term::constant(count, width), more)
            });
            return Some(vec![Scalar::defined(zeroes).poison_if(b.is(1) & a.is(0))]);
        }
        [name @ ("fshl" | "fshr"), _] => {
            let whole = Term::constant(width, width);
            let by = b.binary(BinaryOp::URem, whole);
            let left = if *name == "fshl" { by } else { whole - by };
            a.binary(BinaryOp::Shl, left).binary(BinaryOp::Or, operands[1].bits.binary(BinaryOp::LShr, whole - left))
        }
        [name @ ("ucmp" | "scmp"), _, _] => {
            let less = holds(if *name == "ucmp" { Predicate::Ult } else { Predicate::Slt }, a, b);
            let width = result.lanes.first()?.bits;
            less.pick(Term::constant(-1, width), (!a.equals(b)).to_bit().resize(width))
        }
        [name @ ("uadd" | "usub" | "sadd" | "ssub"), "sat", _] => {
            let operation = if name.ends_with("add") { BinaryOp::Add } else { BinaryOp::Sub };
            let least = Term::bits(1 << (width - 1), width);
            let limit = match *name {
                "uadd" => Term::constant(-1, width),
                "usub" => Term::constant(0, width),
                _ => a.negative().pick(least, least.plus(-1)),
            };
            overflows(operation, a, b, name.starts_with('s')).pick(limit, a.binary(operation, b))
        }
        ["abs", _] => {
            let magnitude = a.negative().pick(Term::constant(0, width) - a, a);
            return Some(vec![Scalar::defined(magnitude).poison_if(b.is(1) & is_least(a))]);
        }
        [name, "with", "overflow", _] => {
            let operation = match name.get(1..)? {
                "add" => BinaryOp::Add,
                "sub" => BinaryOp::Sub,
                "mul" => BinaryOp::Mul,
                _ => return None,
            };
            let overflow = overflows(operation, a, b, name.starts_with('s'));
            return Some(vec![Scalar::defined(a.binary(operation, b)), Scalar::defined(overflow.to_bit())]);
        }
        _ => return None,
    };
    Some(vec![Scalar::defined(bits)])
}
