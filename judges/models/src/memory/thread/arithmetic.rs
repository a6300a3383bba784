//! The integer intrinsics that clang makes of ordinary arithmetic.

use seqopt_ir::{RmwOp, Value};

use super::{Register, Run, Tracked};
use crate::memory::Stop;
use crate::memory::word::Word;

/// Each by its name without `llvm.` and the types, and with how many of its arguments are numbers.
#[rustfmt::skip]
const INTRINSICS: &[(&str, usize)] = &[
    ("abs", 1), ("ctpop", 1), ("ctlz", 1), ("cttz", 1), ("bswap", 1), ("bitreverse", 1), ("fshl", 3), ("fshr", 3),
    ("smax", 2), ("smin", 2), ("umax", 2), ("umin", 2), ("scmp", 2), ("ucmp", 2),
    ("sadd.sat", 2), ("ssub.sat", 2), ("uadd.sat", 2), ("usub.sat", 2),
    ("sadd.with.overflow", 2), ("ssub.with.overflow", 2), ("smul.with.overflow", 2),
    ("uadd.with.overflow", 2), ("usub.with.overflow", 2), ("umul.with.overflow", 2),
];

impl Run<'_, '_> {
    /// None for any other function.
    pub(super) fn arithmetic(&mut self, function: &str, arguments: &[Value]) -> Result<Option<Register>, Stop> {
        let name = function.strip_prefix("llvm.").and_then(|rest| rest.split(".i").next());
        let Some(&(name, count)) = INTRINSICS.iter().find(|&&(known, _)| Some(known) == name) else { return Ok(None) };
        let (mut words, mut sources) = ([Word::default(); 3], 0);
        for (word, &argument) in words.iter_mut().zip(&arguments[..count]) {
            let operand = self.operand(argument)?;
            (*word, sources) = (operand.word, sources | operand.sources);
        }
        let width = self.width_of(arguments[0])?;
        let result_width = if name.ends_with("cmp") { self.width(self.inst().ty)? } else { width };
        let extreme = |operation| [words[0].modify(operation, words[1], width), Word::default()];
        let halves = match name {
            "smax" => extreme(RmwOp::Max),
            "smin" => extreme(RmwOp::Min),
            "umax" => extreme(RmwOp::UMax),
            "umin" => extreme(RmwOp::UMin),
            _ if words.iter().any(|word| word.pending) => [Word::PENDING; 2],
            _ if words.iter().any(|word| word.undef != 0) => [Word::undef(result_width), Word::undef(1)],
            _ => {
                let (result, overflows) = compute(name, words, width);
                [Word::new(result as u64, result_width), Word::truth(overflows)]
            }
        };
        Ok(Some(halves.map(|word| Tracked { word, sources })))
    }
}

/// The result, not yet cut to its width, and whether it overflows.
fn compute(name: &str, words: [Word; 3], width: u32) -> (i128, bool) {
    let (bits, unused, signed) = (words[0].bits, 64 - width, name.starts_with('s'));
    let [left, right, amount] =
        words.map(|word| if signed { word.signed(width).into() } else { i128::from(word.bits) });
    let (joined, shift) = (left << width | right, (amount % i128::from(width)) as u32);
    let exact = match name {
        "abs" => i128::from(words[0].signed(width)).abs(),
        "ctpop" => bits.count_ones().into(),
        "ctlz" => (bits.leading_zeros() - unused).into(),
        "cttz" => bits.trailing_zeros().min(width).into(),
        "bswap" => (bits.swap_bytes() >> unused).into(),
        "bitreverse" => (bits.reverse_bits() >> unused).into(),
        "fshl" => joined >> (width - shift),
        "fshr" => joined >> shift,
        "scmp" | "ucmp" => (left - right).signum(),
        _ if name.contains("add") => left + right,
        _ if name.contains("sub") => left - right,
        // A product beyond 127 bits wraps to a negative number, which is still out of range.
        _ => left.wrapping_mul(right),
    };
    let least = if signed { -1 << (width - 1) } else { 0 };
    let clamped = exact.clamp(least, least + (1 << width) - 1);
    (if name.ends_with("sat") { clamped } else { exact }, clamped != exact)
}
