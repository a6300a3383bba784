//! Checks that an invariant is inductive, in one sweep over its blocks.

use rustc_hash::FxHashMap;

use super::Fault;
use crate::ir::*;
use crate::rules::{Fuel, Rule, Start, Step, Walk, neighbours, walk};

/// The walk from the start, then one for each block of the invariant.
pub(super) type Region<Need> = Vec<(Start, Walk<Need>)>;

/// Each block is walked once, with the need that the invariant claims for it.
/// Every block of the invariant must be entered, so each lies on a path to or from the start.
pub(super) fn sweep<R: Rule>(
    rule: &R,
    start: Start,
    invariant: impl ExactSizeIterator<Item = (BlockId, R::Need)>,
    fuel: &Fuel,
) -> Result<Region<R::Need>, Fault> {
    let claimed = invariant.len();
    fuel.burn(claimed)?;
    let mut claims: FxHashMap<BlockId, (R::Need, bool)> =
        invariant.map(|(block, need)| (block, (need, false))).collect();
    let mut pending = vec![(start, R::Need::default())];
    let mut region = Vec::with_capacity(claimed + 1);
    while let Some((start, need)) = pending.pop() {
        let walked = walk(rule, start, need, fuel)?;
        region.push((start, walked));
        let Err(need) = walked.end else { continue };
        for next in neighbours(rule, start.block()) {
            let Step::Onwards(need) = rule.cross(start.block(), next, need)? else { continue };
            let (claim, entered) = claims.get_mut(&next).ok_or(Fault::MissingBlock(next))?;
            if *claim < need {
                return Err(Fault::TooWeak(next));
            }
            if !std::mem::replace(entered, true) {
                pending.push((Start::Block(next), *claim));
            }
        }
    }
    if region.len() == claimed + 1 { Ok(region) } else { Err(Fault::SpareBlock) }
}

pub(super) fn crossed_atomic<Need>(region: &Region<Need>) -> bool {
    region.iter().any(|(_, walked)| walked.crossed_atomic)
}
