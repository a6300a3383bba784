//! The operations on defined scalars, from LangRef. None is poison.

use super::syntax::{Instruction, Type};
use super::values::{Bits, Run, require};

fn signed(bits: Bits, width: u32) -> i128 {
    (bits as i128) << (128 - width) >> (128 - width)
}

fn wrap(number: i128, width: u32) -> Bits {
    number as Bits & ((1 << width) - 1)
}

fn fits_unsigned(number: i128, width: u32) -> bool {
    wrap(number, width) as i128 == number
}

fn fits_signed(number: i128, width: u32) -> bool {
    signed(number as Bits, width) == number
}

pub fn evaluate(instruction: &Instruction, operands: &[Bits]) -> Run<Option<Bits>> {
    let (from, to) = (instruction.form.operands[0], instruction.form.result);
    if from.is_float() || to.is_float() {
        return Ok(float(instruction, operands));
    }
    integer(instruction.form.opcode, operands, from.bits(), to.bits(), |flag| instruction.has(flag))
}

/// `width` is that of the operands, and `to` that of the result.
pub fn integer(opcode: &str, operands: &[Bits], width: u32, to: u32, has: impl Fn(&str) -> bool) -> Run<Option<Bits>> {
    // A pointer counts as its address.
    let operand = |index: usize| operands.get(index).map_or(0, |&bits| wrap(bits as i128, width));
    let [a, b, c] = [0, 1, 2].map(|index| operand(index) as i128);
    let [sa, sb] = [0, 1].map(|index| signed(operand(index), width));
    let (bits, top) = (i128::from(width), 1 << (width - 1));
    let unless = |poison: bool, number: i128| (!poison).then(|| wrap(number, to));
    let wrapping = |unsigned: i128, signed: i128| {
        unless((has("nuw") && !fits_unsigned(unsigned, to)) || (has("nsw") && !fits_signed(signed, to)), unsigned)
    };
    let inexact = |remainder: i128| has("exact") && remainder != 0;
    if matches!(opcode, "udiv" | "urem" | "sdiv" | "srem") {
        require(b != 0 && !(opcode.starts_with('s') && (sa, sb) == (-top, -1)))?;
    }
    if let Some(predicate) = opcode.strip_prefix("icmp ") {
        let order = if predicate.starts_with('s') { sa.cmp(&sb) } else { a.cmp(&b) };
        return Ok(unless(has("samesign") && (sa < 0) != (sb < 0), holds(predicate, order).into()));
    }
    Ok(match opcode {
        "add" | "uadd.with.overflow" | "sadd.with.overflow" => wrapping(a + b, sa + sb),
        "sub" | "usub.with.overflow" => wrapping(a - b, sa - sb),
        "mul" | "smul.with.overflow" => wrapping(a * b, sa * sb),
        "shl" | "lshr" | "ashr" if b >= bits => None,
        "shl" => wrapping(a << b, sa << b),
        "lshr" => unless(inexact(a % (1 << b)), a >> b),
        "ashr" => unless(inexact(a % (1 << b)), sa >> b),
        "udiv" => unless(inexact(a % b), a / b),
        "sdiv" => unless(inexact(sa % sb), sa / sb),
        "or" => unless(has("disjoint") && a & b != 0, a | b),
        "trunc" => wrapping(a, sa),
        "zext" => unless(has("nneg") && sa < 0, a),
        "abs" => unless(has("true") && sa == -top, sa.abs()),
        "ctlz" => unless(has("true") && a == 0, i128::from(a.leading_zeros() - (128 - width))),
        "cttz" => unless(has("true") && a == 0, a.trailing_zeros().min(width).into()),
        _ => unless(
            false,
            match opcode {
                "urem" => a % b,
                "srem" => sa % sb,
                "and" => a & b,
                "xor" => a ^ b,
                "xchg" => b,
                "sext" => sa,
                "ptrtoint" => a,
                "umin" => a.min(b),
                "umax" => a.max(b),
                "smin" => sa.min(sb),
                "smax" => sa.max(sb),
                "uadd.sat" => (a + b).min(2 * top - 1),
                "usub.sat" => (a - b).max(0),
                "sadd.sat" => (sa + sb).clamp(-top, top - 1),
                "ssub.sat" => (sa - sb).clamp(-top, top - 1),
                "ctpop" => a.count_ones().into(),
                "bitreverse" => ((a as u128).reverse_bits() >> (128 - width)) as i128,
                "fshl" => (a << bits | b) << (c % bits) >> bits,
                "fshr" => (a << bits | b) >> (c % bits),
                _ => unreachable!("{opcode} is no operation on integers"),
            },
        ),
    })
}

/// By the predicate's last two letters.
fn holds(predicate: &str, order: std::cmp::Ordering) -> bool {
    match &predicate[predicate.len() - 2..] {
        "eq" => order.is_eq(),
        "ne" => order.is_ne(),
        "lt" => order.is_lt(),
        "le" => order.is_le(),
        "gt" => order.is_gt(),
        "ge" => order.is_ge(),
        "rd" => true,
        _ => unreachable!("{predicate} is no predicate"),
    }
}

/// Whether a flag makes this operand or result poison.
pub fn is_ruled_out(instruction: &Instruction, number: f64) -> bool {
    (instruction.has("nnan") && number.is_nan()) || (instruction.has("ninf") && number.is_infinite())
}

/// All NaNs are one, since no form shows the bits of a float. A `double` is wide enough to round a `float` rightly.
fn float(instruction: &Instruction, operands: &[Bits]) -> Option<Bits> {
    let (opcode, from, to) = (instruction.form.opcode, instruction.form.operands[0], instruction.form.result);
    let [a, b] = [operands[0], operands[operands.len() - 1]].map(|bits| f64::from_bits(bits as u64));
    if from.is_float() && (is_ruled_out(instruction, a) || is_ruled_out(instruction, b)) {
        return None;
    }
    if let Some(predicate) = opcode.strip_prefix("fcmp ") {
        return Some(a.partial_cmp(&b).map_or(predicate.starts_with('u'), |order| holds(predicate, order)).into());
    }
    let (whole, as_signed) = (a as i128, signed(operands[0], from.bits()));
    let exact = match opcode {
        "fptoui" => return (!a.is_nan() && fits_unsigned(whole, to.bits())).then(|| wrap(whole, to.bits())),
        "fptosi" => return (!a.is_nan() && fits_signed(whole, to.bits())).then(|| wrap(whole, to.bits())),
        "uitofp" if instruction.has("nneg") && as_signed < 0 => return None,
        "uitofp" => operands[0] as f64,
        "sitofp" => as_signed as f64,
        "fadd" => a + b,
        "fsub" => a - b,
        "fmul" => a * b,
        "fdiv" => a / b,
        "frem" => a % b,
        "fneg" => -a,
        "fabs" => a.abs(),
        "fpext" | "fptrunc" => a,
        _ => unreachable!("{opcode} is no operation on floats"),
    };
    let rounded = if to == Type::Float { f64::from(exact as f32) } else { exact };
    let result = if rounded.is_nan() { f64::NAN } else { rounded };
    (!is_ruled_out(instruction, result)).then_some(result.to_bits().into())
}
