//! A wrong rewrite would be a wrong verdict, so random terms are checked against plain arithmetic on bytes.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use seqopt_judges_ir::BinaryOp;

use super::{Assignment, Circuit, Term};

/// Terms with the values that they should have.
struct Pool {
    bytes: Vec<(Term, u8)>,
    truths: Vec<(Term, bool)>,
}

impl Pool {
    fn grow(&mut self, operation: u8, picks: [usize; 3]) {
        let [(a, x), (b, y), (c, z)] = picks.map(|pick| self.bytes[pick % self.bytes.len()]);
        let [(p, i), (q, j), (r, k)] = picks.map(|pick| self.truths[pick % self.truths.len()]);
        let shift = picks[2] as u32 % 8;
        match operation {
            0 => self.bytes.push((a + b, x.wrapping_add(y))),
            1 => self.bytes.push((a - b, x.wrapping_sub(y))),
            2 => self.bytes.push((a.binary(BinaryOp::Mul, b), x.wrapping_mul(y))),
            3 => self.bytes.push((a.binary(BinaryOp::And, b), x & y)),
            4 => self.bytes.push((a.binary(BinaryOp::Or, b), x | y)),
            5 => self.bytes.push((a.binary(BinaryOp::AShr, b), (x as i8 >> y.min(7)) as u8)),
            6 => self.bytes.push((p.pick(b, c), if i { y } else { z })),
            7 => self.bytes.push((a.concat(b).extract(shift, 8), (u16::from_be_bytes([x, y]) >> shift) as u8)),
            8 => self.bytes.push((a.extract(4, 4).concat(b.low_bits(4)), x & 0xf0 | y & 0x0f)),
            9 => self.bytes.push((a.extract(0, 4).resize_signed(8), ((x << 4) as i8 >> 4) as u8)),
            10 => self.bytes.push((
                p.pick(a, b).concat(p.pick(b, c)).extract(4, 8),
                if i { x << 4 | y >> 4 } else { y << 4 | z >> 4 },
            )),
            11 => self.truths.push((a.equals(b), x == y)),
            12 => self.truths.push((a.below(b), x < y)),
            13 => self.truths.push((a.less(b), (x as i8) < y as i8)),
            14 => self.truths.push((a.is_aligned(1 << shift), x.trailing_zeros() >= shift)),
            15 => self.truths.push((p & !q, i && !j)),
            16 => self.truths.push(((p & q) | (r & !q), if j { i } else { k })),
            17 => self.truths.push((p.pick(q, r), if i { j } else { k })),
            _ => self.truths.push((p.equals(q), i == j)),
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn rewriting_keeps_every_value(
        values in prop::array::uniform4(prop_oneof![0..4u8, any::<u8>()]),
        steps in prop::collection::vec((0..19u8, prop::array::uniform3(0..1000usize)), 1..40),
    ) {
        Term::forget_all();
        let unknowns = [0, 1].map(|index| (Term::unknown(&index.to_string(), &[], 8), values[index]));
        let constants = [2, 3].map(|index| (Term::constant(values[index], 8), values[index]));
        let mut assignment = Assignment::new(unknowns.map(|(term, value)| (term, value.into())));
        let odd = (unknowns[0].0.bit(0), values[0] % 2 == 1);
        let mut pool = Pool { bytes: [unknowns, constants].concat(), truths: vec![odd, (true.into(), true)] };
        steps.into_iter().for_each(|(operation, picks)| pool.grow(operation, picks));
        for (term, value) in pool.bytes {
            prop_assert_eq!(assignment.value(term), u128::from(value));
        }
        for (term, truth) in pool.truths {
            prop_assert_eq!(assignment.holds(term), truth);
        }
    }
}

/// What SMT-LIB says an operation gives on numbers of at most 16 bits.
fn plain_arithmetic(operation: BinaryOp, x: i64, y: i64, width: u32) -> i64 {
    let signed = |it: i64| it << (64 - width) >> (64 - width);
    let result = match operation {
        BinaryOp::Add => x + y,
        BinaryOp::Sub => x - y,
        BinaryOp::Mul => x * y,
        BinaryOp::UDiv => x.checked_div(y).unwrap_or(-1),
        BinaryOp::SDiv => signed(x).checked_div(signed(y)).unwrap_or(if signed(x) < 0 { 1 } else { -1 }),
        BinaryOp::URem => x.checked_rem(y).unwrap_or(x),
        BinaryOp::SRem => signed(x).checked_rem(signed(y)).unwrap_or(x),
        BinaryOp::Shl => x << y.min(32),
        BinaryOp::LShr => x >> y.min(32),
        BinaryOp::AShr => signed(x) >> y.min(32),
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
    };
    result & ((1 << width) - 1)
}

/// Whether the gates let `claim` come out true, and whether false, once the inputs are fixed.
fn outcomes_of_gates(inputs: Term, claim: Term) -> [Option<bool>; 2] {
    [true, false].map(|truth| {
        let (mut circuit, mut terms) = (Circuit::new(u32::MAX), [inputs, claim].map(|it| it.cone(|_| false)).concat());
        terms.sort_unstable();
        terms.dedup();
        terms.into_iter().for_each(|term| circuit.define(term));
        circuit.assert(inputs, true);
        circuit.assert(claim, truth);
        circuit.solve()
    })
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn gates_compute_each_operation(
        operation in prop::sample::select(BinaryOp::ALL),
        width in 1..=16u32,
        values in prop::array::uniform2(prop_oneof![-2..20i64, any::<i64>()]),
        is_constant in any::<[bool; 2]>(),
    ) {
        Term::forget_all();
        let values = values.map(|value| value & ((1 << width) - 1));
        let [a, b] = [0, 1].map(|index| match is_constant[index] {
            true => Term::constant(values[index], width),
            false => Term::unknown(&index.to_string(), &[], width),
        });
        let claim = a.binary(operation, b).is(plain_arithmetic(operation, values[0], values[1], width));
        prop_assert_eq!(outcomes_of_gates(a.is(values[0]) & b.is(values[1]), claim), [Some(true), Some(false)]);
    }

    #[test]
    fn gates_compute_whole_terms(
        values in prop::array::uniform2(prop_oneof![0..4u8, any::<u8>()]),
        steps in prop::collection::vec((0..19u8, prop::array::uniform3(0..1000usize)), 1..20),
    ) {
        Term::forget_all();
        let [(a, x), (b, y)] = [0, 1].map(|index| (Term::unknown(&index.to_string(), &[], 8), values[index]));
        let mut pool = Pool { bytes: vec![(a, x), (b, y)], truths: vec![(a.bit(0), x % 2 == 1), (true.into(), true)] };
        steps.into_iter().for_each(|(operation, picks)| pool.grow(operation, picks));
        let bytes = pool.bytes.iter().map(|&(term, value)| term.is(value));
        let claim = Term::all(bytes.chain(pool.truths.iter().map(|&(term, truth)| term.equals(truth.into()))));
        prop_assert_eq!(outcomes_of_gates(a.is(x) & b.is(y), claim), [Some(true), Some(false)]);
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_second_choice_is_the_same_computation_on_other_members(
        [first, second, defined] in any::<[u8; 3]>(),
        steps in prop::collection::vec((0..19u8, prop::array::uniform3(0..1000usize)), 1..30),
    ) {
        Term::forget_all();
        let (member, other) = (Term::member("member", &[], 8, 0), Term::unknown("defined", &[], 8));
        let values = [(member, first), (member.second_choice(), second), (other, defined)];
        let mut assignment = Assignment::new(values.map(|(term, value)| (term, value.into())));
        let mut pool = Pool { bytes: vec![(member, second), (other, defined)], truths: vec![(true.into(), true)] };
        steps.into_iter().for_each(|(operation, picks)| pool.grow(operation, picks));
        for (term, value) in pool.bytes {
            prop_assert_eq!(assignment.value(term.second_choice()), u128::from(value));
        }
    }
}
