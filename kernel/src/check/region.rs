//! Checks that an invariant is inductive, in one sweep over its blocks.

use rustc_hash::FxHashMap;

use super::Fault;
use crate::ir::*;
use crate::rules::{Fuel, Rule, Start, Step, Walk, neighbours, walk};

/// The walk from the start, then one for each block that it enters.
pub(crate) type Region<Need> = Vec<(Start, Walk<Need>)>;

/// Each block is walked once, with the need that the invariant claims for it.
/// A claim about a block that is never entered is passed over, so that a sharper fact may end a stored walk sooner.
pub(crate) fn sweep<R: Rule>(
    rule: &R,
    start: Start,
    invariant: impl ExactSizeIterator<Item = (BlockId, R::Need)>,
    fuel: &Fuel,
) -> Result<Region<R::Need>, Fault> {
    let claimed = invariant.len();
    fuel.burn(claimed)?;
    let mut claims: FxHashMap<BlockId, (R::Need, bool)> =
        invariant.map(|(block, need)| (block, (need, false))).collect();
    if claims.len() != claimed || !claims.keys().all(|&block| rule.facts().cfg().place(block).is_some()) {
        return Err(Fault::SpareBlock);
    }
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
    Ok(region)
}

pub(super) fn crossed_atomic<Need>(region: &Region<Need>) -> bool {
    region.iter().any(|(_, walked)| walked.crossed_atomic)
}
