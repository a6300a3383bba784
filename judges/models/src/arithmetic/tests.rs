//! The arithmetic against Rust's own, on every pair of bytes.

use seqopt_judges_ir::Flag::{Disjoint, Exact, NoSignedWrap, NoUnsignedWrap};

use super::intrinsics::Intrinsic;
use super::*;

fn pairs() -> impl Iterator<Item = (u8, u8)> {
    (0..=u8::MAX).flat_map(|a| (0..=u8::MAX).map(move |b| (a, b)))
}

fn word(byte: u8) -> Word {
    u64::from(byte).into()
}

#[test]
fn a_flag_gives_poison_exactly_where_the_checked_operation_fails() {
    for (a, b) in pairs() {
        let (signed_a, signed_b) = (a as i8, b as i8);
        let shifted = (b < 8).then(|| (u32::from(a) << b, i32::from(signed_a) << b));
        for (operation, flag, expected) in [
            (Binary::Add, NoUnsignedWrap, a.checked_add(b)),
            (Binary::Sub, NoUnsignedWrap, a.checked_sub(b)),
            (Binary::Mul, NoUnsignedWrap, a.checked_mul(b)),
            (Binary::Shl, NoUnsignedWrap, shifted.and_then(|it| it.0.try_into().ok())),
            (Binary::Add, NoSignedWrap, signed_a.checked_add(signed_b).map(i8::cast_unsigned)),
            (Binary::Sub, NoSignedWrap, signed_a.checked_sub(signed_b).map(i8::cast_unsigned)),
            (Binary::Mul, NoSignedWrap, signed_a.checked_mul(signed_b).map(i8::cast_unsigned)),
            (Binary::Shl, NoSignedWrap, shifted.and_then(|it| it.1.try_into().ok()).map(i8::cast_unsigned)),
            (Binary::LShr, Exact, a.checked_shr(b.into()).filter(|it| it << b == a)),
            (Binary::Or, Disjoint, a.checked_add(b).filter(|&sum| sum == a | b)),
        ] {
            let found = word(a).binary_with(operation, word(b), flag.into(), 8);
            assert_eq!(found, Some(expected.map_or(Word::undef(8), word)), "{operation:?} {flag:?} {a} {b}");
        }
    }
}

#[test]
fn intrinsics_compute_what_their_namesakes_do() {
    let signed = |(result, overflows): (i8, bool)| (result as u8, Some(overflows));
    let unsigned = |(result, overflows): (u8, bool)| (result, Some(overflows));
    for (a, b) in pairs() {
        let (signed_a, signed_b) = (a as i8, b as i8);
        for (name, (result, overflows)) in [
            ("llvm.sadd.sat.i8", (signed_a.saturating_add(signed_b) as u8, None)),
            ("llvm.ssub.sat.i8", (signed_a.saturating_sub(signed_b) as u8, None)),
            ("llvm.uadd.sat.i8", (a.saturating_add(b), None)),
            ("llvm.usub.sat.i8", (a.saturating_sub(b), None)),
            ("llvm.scmp.i8.i8", (signed_a.cmp(&signed_b) as u8, None)),
            ("llvm.smin.i8", (signed_a.min(signed_b) as u8, None)),
            ("llvm.smul.with.overflow.i8", signed(signed_a.overflowing_mul(signed_b))),
            ("llvm.usub.with.overflow.i8", unsigned(a.overflowing_sub(b))),
        ] {
            let [found, flag] = Intrinsic::named(name).unwrap().apply(&[word(a), word(b)], 8);
            assert_eq!(found.field(0, 8), word(result), "{name} {a} {b}");
            assert!(overflows.is_none_or(|overflows| flag == word(overflows.into())), "{name} {a} {b}");
        }
        let rotated = Intrinsic::named("llvm.fshr.i8").unwrap().apply(&[a, a, b].map(word), 8)[0];
        assert_eq!(rotated.field(0, 8), word(a.rotate_right(b.into())));
    }
}

#[test]
fn a_bit_that_is_not_undef_has_that_value_whatever_the_undef_bits_are() {
    use Binary::*;
    const UNDEF: u8 = 0b0010_0100;
    for (a, b) in pairs() {
        let vague = Word { bits: (a & !UNDEF).into(), undef: UNDEF.into() };
        for operation in [Add, Sub, Mul, Shl, AShr, And, Nand, Or, Xor, UMin, Compare(Predicate::Eq)] {
            let [summary, exact] = [vague, word(a)].map(|left| left.binary(operation, word(b), 8).unwrap());
            assert_eq!(exact.bits & !summary.undef, summary.bits, "{operation:?} {a} {b}");
        }
    }
}
