//! The values to try for `__VERIFIER_nondet_int` and its like.
//!
//! The constants that the value is compared with cut its range into intervals. A short interval is tried in full.
//! In a long one a few values stand in for the rest, which is exact until the program does something else with one.

use std::collections::BTreeSet;

use llvm_sys::LLVMOpcode::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use seqopt_llvm::raw;

use crate::programs::word::{Word, mask};

/// The longest interval that is tried in full, and the longest period of remainders.
const SMALL: u128 = 64;

pub struct Range {
    pub values: Vec<Word>,
    pub stand_ins: Vec<Word>,
    /// The instructions that may tell a stand-in from the values that it stands for.
    pub telling: Vec<LLVMValueRef>,
}

/// The values of `call`, from 0 to `largest` as unsigned numbers of `width` bits.
pub fn of(call: LLVMValueRef, width: u32, largest: u128) -> Range {
    let mut starts = BTreeSet::from([0, 1 << (width - 1)]);
    let (mut open, mut telling, mut period) = (vec![(call, 0u128)], Vec::new(), 1u128);
    while let Some((value, offset)) = open.pop() {
        for user in raw::users(value) {
            let constant = raw::operands(user).find_map(raw::integer);
            let divisor = raw::operands(user).nth(1).and_then(raw::integer).filter(|&by| by != 0 && by <= SMALL);
            let mut single_out =
                |at: u128| starts.extend([at, at.wrapping_add(1)].map(|at| at.wrapping_sub(offset) & mask(width)));
            match (unsafe { LLVMGetInstructionOpcode(user) }, constant, divisor) {
                (LLVMZExt | LLVMSExt, ..) => open.push((user, offset)),
                // An optimiser tests a range by one addition and one comparison.
                (LLVMAdd, Some(constant), _)
                    if raw::users(user).all(|it| !unsafe { LLVMIsAICmpInst(it) }.is_null()) =>
                {
                    [0, 1 << (width - 1)]
                        .into_iter()
                        .for_each(|wraps_at: u128| single_out(wraps_at.wrapping_sub(constant)));
                    open.push((user, offset.wrapping_add(constant)));
                }
                (LLVMICmp, Some(constant), _) => single_out(constant),
                (LLVMSwitch, ..) => (1..unsafe { LLVMGetNumSuccessors(user) })
                    .filter_map(|case| raw::integer(unsafe { LLVMGetSwitchCaseValue(user, case) }))
                    .for_each(single_out),
                (LLVMURem | LLVMSRem, _, Some(by)) if multiple(period, by) <= SMALL => period = multiple(period, by),
                (LLVMAnd, _, Some(bits)) if multiple(period, (bits + 1).next_power_of_two()) <= SMALL => {
                    period = multiple(period, (bits + 1).next_power_of_two());
                }
                _ => telling.push(user),
            }
        }
    }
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
