//! A wrong rewrite would be a wrong verdict, so random terms are checked against plain arithmetic on bytes.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use seqopt_judges_ir::BinaryOp;

use super::{Assignment, Term};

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
