//! Scalars of up to 128 bits, and LLVM's arithmetic on them, for both engines. Floating point is held as its bits.
//!
//! Each bit may be undef. That spreads through arithmetic, and matters only where a thread acts on it. Poison counts as
//! undef in every bit.

pub mod intrinsics;
mod operations;
#[cfg(test)]
mod tests;

use seqopt_judges_ir::{Flag, Flags, Predicate};

pub use operations::{Binary, Cast};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word {
    /// Zero beyond the width, and wherever `undef` is set.
    pub bits: u128,
    pub undef: u128,
}

pub fn mask(width: u32) -> u128 {
    u128::MAX.unbounded_shr(128 - width)
}

pub fn sign_extend(bits: u128, width: u32) -> i128 {
    (bits.unbounded_shl(128 - width) as i128).unbounded_shr(128 - width)
}

impl From<u64> for Word {
    fn from(bits: u64) -> Self {
        Self { bits: bits.into(), undef: 0 }
    }
}

impl Word {
    pub fn new(bits: u128, width: u32) -> Self {
        Self { bits: bits & mask(width), undef: 0 }
    }

    pub fn undef(width: u32) -> Self {
        Self { bits: 0, undef: mask(width) }
    }

    /// `width` is 32 or 64.
    pub fn of_float(value: f64, width: u32) -> Self {
        if width == 32 { u64::from((value as f32).to_bits()).into() } else { value.to_bits().into() }
    }

    pub fn float(self, width: u32) -> f64 {
        if width == 32 { f32::from_bits(self.bits as u32).into() } else { f64::from_bits(self.bits as u64) }
    }

    fn map(self, change: impl Fn(u128) -> u128) -> Self {
        Self { bits: change(self.bits), undef: change(self.undef) }
    }

    /// The `width` bits from `shift` on.
    pub fn field(self, shift: u32, width: u32) -> Self {
        self.map(|bits| bits >> shift & mask(width))
    }

    pub fn with_field(self, shift: u32, width: u32, part: Self) -> Self {
        let merge = |whole: u128, part: u128| whole & !(mask(width) << shift) | (part & mask(width)) << shift;
        Self { bits: merge(self.bits, part.bits), undef: merge(self.undef, part.undef) }
    }

    /// As [`Self::binary`], or poison if that breaks what one of the flags promises.
    pub fn binary_with(self, operation: Binary, other: Self, flags: Flags, width: u32) -> Option<Self> {
        let result = self.binary(operation, other, width)?;
        let result_width = if matches!(operation, Binary::Compare(_) | Binary::FCompare(_)) { 1 } else { width };
        let is_poison = flags.iter().any(|flag| self.breaks(flag, operation, other, width));
        Some(if is_poison { Self::undef(result_width) } else { result })
    }

    /// Undef bits count as zero here, which is one of their values.
    fn breaks(self, flag: Flag, operation: Binary, other: Self, width: u32) -> bool {
        use Binary::*;
        let (a, b) = (self.bits, other.bits);
        let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
        let unsigned_wraps = |exact: Option<u128>| exact.is_none_or(|exact| exact > mask(width));
        let signed_wraps = |exact: Option<i128>| exact.is_none_or(|exact| sign_extend(exact as u128, width) != exact);
        match (flag, operation) {
            (_, Shl | LShr | AShr) if b >= width.into() => true,
            (Flag::NoUnsignedWrap, Add) => unsigned_wraps(a.checked_add(b)),
            (Flag::NoUnsignedWrap, Sub) => a < b,
            (Flag::NoUnsignedWrap, Mul) => unsigned_wraps(a.checked_mul(b)),
            (Flag::NoUnsignedWrap, Shl) => (a << b & mask(width)) >> b != a,
            (Flag::NoSignedWrap, Add) => signed_wraps(signed_a.checked_add(signed_b)),
            (Flag::NoSignedWrap, Sub) => signed_wraps(signed_a.checked_sub(signed_b)),
            (Flag::NoSignedWrap, Mul) => signed_wraps(signed_a.checked_mul(signed_b)),
            (Flag::NoSignedWrap, Shl) => sign_extend(a << b, width) >> b != signed_a,
            (Flag::Exact, UDiv) => a % b != 0,
            (Flag::Exact, SDiv) => signed_a % signed_b != 0,
            (Flag::Exact, LShr | AShr) => a & mask(b as u32) != 0,
            (Flag::Disjoint, Or) => a & b != 0,
            (Flag::SameSign, Compare(_)) => (signed_a < 0) != (signed_b < 0),
            _ => false,
        }
    }

    /// None for a division that has undefined behaviour.
    pub fn binary(self, operation: Binary, other: Self, width: u32) -> Option<Self> {
        use Binary::*;
        let (a, b, either) = (self.bits, other.bits, self.undef | other.undef);
        let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
        let float = |apply: fn(f64, f64) -> f64| Self::of_float(apply(self.float(width), other.float(width)), width);
        let all = if either == 0 { 0 } else { u128::MAX };
        // A carry goes only upwards.
        let upwards = either | either.wrapping_neg();
        let overflows = signed_b == -1 && a == 1 << (width - 1);
        let (bits, undef) = match operation {
            Add => (a.wrapping_add(b), upwards),
            Sub => (a.wrapping_sub(b), upwards),
            Mul => (a.wrapping_mul(b), upwards),
            UDiv | SDiv | URem | SRem if b == 0 || other.undef != 0 => return None,
            SDiv | SRem if overflows => return None,
            UDiv => (a / b, all),
            URem => (a % b, all),
            SDiv => ((signed_a / signed_b) as u128, all),
            SRem => ((signed_a % signed_b) as u128, all),
            Shl | LShr | AShr if other.undef != 0 || b >= width.into() => (0, u128::MAX),
            Shl => (a << b, self.undef << b),
            LShr => (a >> b, self.undef >> b),
            AShr => ((signed_a >> b) as u128, (sign_extend(self.undef, width) >> b) as u128),
            And => (a & b, either & (a | self.undef) & (b | other.undef)),
            Nand => (!(a & b), either & (a | self.undef) & (b | other.undef)),
            Or => (a | b, either & !(a | b)),
            Xor => (a ^ b, either),
            SMin => (signed_a.min(signed_b) as u128, all),
            SMax => (signed_a.max(signed_b) as u128, all),
            UMin => (a.min(b), all),
            UMax => (a.max(b), all),
            Second => (b, other.undef),
            FAdd => (float(|a, b| a + b).bits, all),
            FSub => (float(|a, b| a - b).bits, all),
            FMul => (float(|a, b| a * b).bits, all),
            FDiv => (float(|a, b| a / b).bits, all),
            FRem => (float(|a, b| a % b).bits, all),
            FMin => (float(f64::min).bits, all),
            FMax => (float(f64::max).bits, all),
            Compare(predicate) => return Some(self.compare(predicate, other, width)),
            FCompare(accepted) => {
                let order = self.float(width).partial_cmp(&other.float(width));
                let case = order.map_or(8, |order| [4, 1, 2][(order as i8 + 1) as usize]);
                (u128::from(accepted as u8 & case != 0), all & 1)
            }
        };
        Some(Self { bits: bits & !undef, undef }.field(0, width))
    }

    pub fn compare(self, predicate: Predicate, other: Self, width: u32) -> Self {
        use Predicate::*;
        let (a, b, either) = (self.bits, other.bits, self.undef | other.undef);
        let (signed_a, signed_b) = (sign_extend(a, width), sign_extend(b, width));
        let plainly_differ = matches!(predicate, Eq | Ne) && (a ^ b) & !either != 0;
        let holds = match predicate {
            _ if either != 0 && !plainly_differ => return Self::undef(1),
            Eq => a == b,
            Ne => a != b,
            Ugt => a > b,
            Uge => a >= b,
            Ult => a < b,
            Ule => a <= b,
            Sgt => signed_a > signed_b,
            Sge => signed_a >= signed_b,
            Slt => signed_a < signed_b,
            Sle => signed_a <= signed_b,
        };
        u64::from(holds).into()
    }

    /// `self` is the condition. If it is undef, so is each bit in which the two may differ.
    pub fn select(self, if_true: Self, if_false: Self) -> Self {
        if self.undef == 0 {
            return if self.bits != 0 { if_true } else { if_false };
        }
        let undef = if_true.undef | if_false.undef | (if_true.bits ^ if_false.bits);
        Self { bits: if_true.bits & !undef, undef }
    }

    /// As [`Self::cast`], or poison if that breaks what one of the flags promises.
    pub fn cast_with(self, cast: Cast, flags: Flags, from: u32, to: u32) -> Self {
        let result = self.cast(cast, from, to);
        let breaks = |flag| match flag {
            Flag::NoUnsignedWrap => result.bits != self.bits,
            Flag::NoSignedWrap => sign_extend(result.bits, to) != sign_extend(self.bits, from),
            Flag::NonNegative => sign_extend(self.bits, from) < 0,
            _ => false,
        };
        if self.undef == 0 && flags.iter().any(breaks) { Self::undef(to) } else { result }
    }

    pub fn cast(self, cast: Cast, from: u32, to: u32) -> Self {
        let whole = || self.float(from).trunc();
        match cast {
            Cast::Resize => self.field(0, to),
            Cast::SignExtend => self.map(|bits| sign_extend(bits, from) as u128 & mask(to)),
            _ if self.undef != 0 => Self::undef(to),
            Cast::FloatToFloat => Self::of_float(self.float(from), to),
            Cast::FloatToSigned if (-power_of_two(to - 1)..power_of_two(to - 1)).contains(&whole()) => {
                Self::new(whole() as i128 as u128, to)
            }
            Cast::FloatToUnsigned if (0.0..power_of_two(to)).contains(&whole()) => Self::new(whole() as u128, to),
            Cast::FloatToSigned | Cast::FloatToUnsigned => Self::undef(to),
            // By way of a double, these would round twice.
            Cast::SignedToFloat if to == 32 => Self::of_float((sign_extend(self.bits, from) as f32).into(), to),
            Cast::UnsignedToFloat if to == 32 => Self::of_float((self.bits as f32).into(), to),
            Cast::SignedToFloat => Self::of_float(sign_extend(self.bits, from) as f64, to),
            Cast::UnsignedToFloat => Self::of_float(self.bits as f64, to),
        }
    }
}

fn power_of_two(exponent: u32) -> f64 {
    2f64.powi(exponent as i32)
}
