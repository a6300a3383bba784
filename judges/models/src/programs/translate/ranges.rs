//! The values to try for `__VERIFIER_nondet_int` and its like.
//!
//! The constants that the value is compared with cut its range into intervals. A short interval is tried in full.
//! In a long one a few values stand in for the rest, which is exact until the program does something else with one.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use seqopt_judges_ir::{BinaryOp, Body, CastOp, InstId, Module, Op, TypeKind};

use crate::arithmetic::{Word, mask};
use crate::programs::symbols::declared_callee;

/// The longest interval that is tried in full, and the longest period of remainders.
const SMALL: u128 = 64;

pub struct Range {
    pub values: Vec<Word>,
    pub stand_ins: Vec<Word>,
    /// The instructions that may tell a stand-in from the values that it stands for.
    pub telling: Vec<InstId>,
}

/// What the program does with a value.
struct Uses {
    /// Where the intervals start.
    starts: BTreeSet<u128>,
    /// That of the remainders that it takes.
    period: u128,
    telling: Vec<InstId>,
}

/// What `call` chooses from, if it gives an arbitrary integer.
pub fn of_call(module: &Module, body: &Body, users: &SecondaryMap<InstId, Vec<InstId>>, call: InstId) -> Option<Range> {
    let TypeKind::Int { bits: width @ ..=128 } = module.types[body[call].ty].kind else { return None };
    let largest = match declared_callee(module, body[call].op.call()?)? {
        "__VERIFIER_nondet_bool" | "__VERIFIER_nondet__Bool" => 1,
        "rand" | "rand_r" | "random" | "lrand48" => mask(31.min(width)),
        name if name.starts_with("__VERIFIER_nondet_") => mask(width),
        _ => return None,
    };
    Some(pick(uses(module, body, users, call, width), width, largest))
}

fn uses(module: &Module, body: &Body, users: &SecondaryMap<InstId, Vec<InstId>>, call: InstId, width: u32) -> Uses {
    use BinaryOp::{Add, And, SRem, URem};
    let mut starts = BTreeSet::from([0, 1 << (width - 1)]);
    let (mut open, mut telling, mut period) = (vec![(call, 0u128)], Vec::new(), 1u128);
    let compares = |&user: &InstId| matches!(body[user].op, Op::Compare { .. });
    while let Some((value, offset)) = open.pop() {
        for &user in &users[value] {
            let constants: Vec<_> = body[user].op.operands().into_iter().map(|it| module.unsigned(it)).collect();
            let divisor = constants.get(1).copied().flatten().filter(|&by| by != 0 && by <= SMALL);
            let mut single_out =
                |at: u128| starts.extend([at, at.wrapping_add(1)].map(|at| at.wrapping_sub(offset) & mask(width)));
            match (&body[user].op, constants.iter().find_map(|&it| it), divisor) {
                (Op::Cast { operation: CastOp::ZExt | CastOp::SExt, .. }, ..) => open.push((user, offset)),
                // An optimiser tests a range by one addition and one comparison.
                (Op::Binary { operation: Add, .. }, Some(constant), _) if users[user].iter().all(compares) => {
                    [0, 1u128 << (width - 1)].into_iter().for_each(|wraps| single_out(wraps.wrapping_sub(constant)));
                    open.push((user, offset.wrapping_add(constant)));
                }
                (Op::Compare { .. } | Op::Switch { .. }, Some(_), _) => {
                    constants.into_iter().flatten().for_each(single_out)
                }
                (Op::Binary { operation: URem | SRem, .. }, _, Some(by)) if multiple(period, by) <= SMALL => {
                    period = multiple(period, by);
                }
                (Op::Binary { operation: And, .. }, _, Some(bits))
                    if multiple(period, (bits + 1).next_power_of_two()) <= SMALL =>
                {
                    period = multiple(period, (bits + 1).next_power_of_two());
                }
                _ => telling.push(user),
            }
        }
    }
    Uses { starts, period, telling }
}

/// The values to try, from 0 to `largest` as unsigned numbers of `width` bits.
fn pick(Uses { starts, period, telling }: Uses, width: u32, largest: u128) -> Range {
    // Arithmetic is likely to go wrong at the ends of an interval, and next to zero.
    let samples = if telling.is_empty() { period } else { period.max(3) };
    let starts: Vec<u128> = starts.into_iter().filter(|&start| start <= largest).collect();
    let ends = starts.iter().skip(1).map(|next| next - 1).chain([largest]);
    let (mut values, mut stand_ins) = (Vec::new(), Vec::new());
    for (&first, last) in starts.iter().zip(ends) {
        if last - first < if telling.is_empty() { samples } else { SMALL } {
            values.extend(first..=last);
            continue;
        }
        let (low, high) = (first..=first + samples - 1, last - samples + 1..=last);
        let is_negative = first >> (width - 1) != 0;
        let (near, far) = if is_negative { (high, first) } else { (low, last) };
        let picked: Vec<u128> = near.chain(Some(far).filter(|_| !telling.is_empty())).collect();
        values.extend(&picked);
        stand_ins.extend(picked);
    }
    let words = |values: Vec<u128>| values.into_iter().map(|value| Word::new(value, width)).collect();
    Range { values: words(values), stand_ins: words(stand_ins), telling }
}

/// The least common multiple.
fn multiple(a: u128, b: u128) -> u128 {
    (1..=b).map(|times| times * a).find(|product| product % b == 0).unwrap_or(a * b)
}
