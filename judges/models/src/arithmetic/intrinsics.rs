//! The integer intrinsics that compilers make of ordinary arithmetic.

use super::{Binary, Word, mask, sign_extend};

/// Each by its name without `llvm.` and the types, and with how many of its arguments are numbers.
#[rustfmt::skip]
const INTRINSICS: &[(&str, usize)] = &[
    ("abs", 1), ("ctpop", 1), ("ctlz", 1), ("cttz", 1), ("bswap", 1), ("bitreverse", 1), ("fshl", 3), ("fshr", 3),
    ("smax", 2), ("smin", 2), ("umax", 2), ("umin", 2), ("scmp", 2), ("ucmp", 2),
    ("sadd.sat", 2), ("ssub.sat", 2), ("uadd.sat", 2), ("usub.sat", 2),
    ("sadd.with.overflow", 2), ("ssub.with.overflow", 2), ("smul.with.overflow", 2),
    ("uadd.with.overflow", 2), ("usub.with.overflow", 2), ("umul.with.overflow", 2),
];

#[derive(Clone, Copy)]
pub struct Intrinsic {
    name: &'static str,
    /// How many of its arguments are numbers. One more may ask for poison at the edge of its range.
    pub operands: usize,
}

impl Intrinsic {
    /// By its whole symbol, such as `llvm.ctpop.i32`.
    pub fn named(symbol: &str) -> Option<Self> {
        let rest = symbol.strip_prefix("llvm.")?;
        let fits = |name: &str| rest.strip_prefix(name).is_some_and(|types| types.is_empty() || types.starts_with('.'));
        INTRINSICS.iter().find(|(name, _)| fits(name)).map(|&(name, operands)| Self { name, operands })
    }

    /// The result, for the caller to cut to its width, and whether it overflows. `width` is that of the arguments.
    pub fn apply(self, arguments: &[Word], width: u32) -> [Word; 2] {
        let operand = |index: usize| arguments.get(index).map_or(0, |word| word.bits);
        let (a, b, unused) = (operand(0), operand(1), 128 - width);
        let is_at_edge = match self.name {
            "abs" => a == 1 << (width - 1),
            "ctlz" | "cttz" => a == 0,
            _ => false,
        };
        if is_at_edge && b != 0 || arguments.iter().any(|word| word.undef != 0) {
            return [Word::undef(128), Word::undef(1)];
        }
        let extreme = |operation| Word::new(a, width).binary(operation, Word::new(b, width), width).unwrap_or_default();
        let bits = match self.name {
            "abs" => sign_extend(a, width).unsigned_abs(),
            "ctpop" => a.count_ones().into(),
            "ctlz" => (a.leading_zeros() - unused).into(),
            "cttz" => a.trailing_zeros().min(width).into(),
            "bswap" => a.swap_bytes() >> unused,
            "bitreverse" => a.reverse_bits() >> unused,
            "smax" => extreme(Binary::SMax).bits,
            "smin" => extreme(Binary::SMin).bits,
            "umax" => extreme(Binary::UMax).bits,
            "umin" => extreme(Binary::UMin).bits,
            "scmp" => sign_extend(a, width).cmp(&sign_extend(b, width)) as i128 as u128,
            "ucmp" => a.cmp(&b) as i128 as u128,
            "fshl" | "fshr" => {
                let by = (operand(2) % u128::from(width)) as u32;
                let left = if self.name == "fshl" { by } else { width - by };
                a.unbounded_shl(left) | b.unbounded_shr(width - left)
            }
            _ => return self.overflowing(Word::new(a, width), Word::new(b, width), width),
        };
        [Word::new(bits, 128), Word::default()]
    }

    fn overflowing(self, left: Word, right: Word, width: u32) -> [Word; 2] {
        use seqopt_judges_ir::Flag::{NoSignedWrap, NoUnsignedWrap};
        let is_signed = self.name.starts_with('s');
        let operation = match &self.name[1..4] {
            "add" => Binary::Add,
            "sub" => Binary::Sub,
            _ => Binary::Mul,
        };
        let overflows = left.breaks(if is_signed { NoSignedWrap } else { NoUnsignedWrap }, operation, right, width);
        let limit = match operation {
            _ if is_signed => (mask(width) >> 1) + u128::from(sign_extend(left.bits, width) < 0),
            Binary::Sub => 0,
            _ => mask(width),
        };
        let wrapped = left.binary(operation, right, width).unwrap_or_default();
        let result = if overflows && self.name.ends_with("sat") { Word::new(limit, width) } else { wrapped };
        [result, u64::from(overflows).into()]
    }
}
