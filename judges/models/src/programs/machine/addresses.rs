//! Notices when a program tells threads apart by the addresses of their objects, which symmetry must not hide.
//!
//! Addresses are not marked, so a number that looks like one counts as one. That only costs time. These are the uses
//! that give the same result whichever thread owns the object:
//!
//! | Use | Example |
//! | --- | --- |
//! | the result still points into the object | an offset, a tag |
//! | the result has none of the object's number | a test of the alignment or of a tag |
//! | equality, or an order or a distance inside one object | a loop over an array |
//! | an order with a number that is below or above all addresses | a test for null or for an error code |

use seqopt_judges_ir::Predicate::{Eq, Ne};

use super::*;
use crate::arithmetic::Cast;
use crate::programs::code::OFFSET_BITS;
use crate::programs::world::MAX_OBJECTS;

/// The bits of an address that number its object.
const OBJECT: u64 = (MAX_OBJECTS as u64 - 1) << OFFSET_BITS;

fn objects(word: Word) -> [u64; 2] {
    [word.bits as u64 & OBJECT, (word.bits >> 64) as u64 & OBJECT]
}

impl Run<'_, '_> {
    pub fn watches_addresses(&self) -> bool {
        self.environment.takes(Shortcut::Symmetry) && !self.environment.world.knows(Fact::TellsAddresses)
    }

    /// What the thread does next may depend on the number of any object that `word` points into.
    pub fn tell_address(&self, word: Word) -> Result<(), Stale> {
        let world = self.environment.world;
        let is_telling =
            |object| object != 0 && world.tables().pointee(self.program, object).is_some_and(|it| it.owner != 0);
        if self.watches_addresses() && objects(word).into_iter().any(is_telling) {
            world.learn(Fact::TellsAddresses)?;
        }
        Ok(())
    }

    pub fn watch_operation(&self, operation: Binary, [left, right]: [Word; 2], result: Word) -> Result<(), Stale> {
        for (own, other) in [(left, right), (right, left)] {
            let is_kept = |object: u64| object == 0 || objects(result).contains(&object);
            let is_blind = match operation {
                Binary::Compare(Eq | Ne) => true,
                Binary::Compare(_) => {
                    objects(own) == objects(other)
                        || other.bits >> OFFSET_BITS == 0
                        || other.bits > u128::from(OBJECT) << 1
                }
                Binary::Sub if objects(own) == objects(other) => true,
                Binary::And if objects(other) == [0, 0] => true,
                Binary::LShr | Binary::AShr if other.bits > OBJECT.ilog2().into() && other.bits <= 64 => true,
                Binary::URem if other.bits.is_power_of_two() && other.bits <= 1 << OFFSET_BITS => true,
                _ => objects(own).into_iter().all(is_kept),
            };
            if !is_blind {
                self.tell_address(own)?;
            }
        }
        Ok(())
    }

    pub fn watch_cast(&self, cast: Cast, word: Word, to: u32) -> Result<(), Stale> {
        match cast {
            Cast::Resize | Cast::SignExtend if to <= OFFSET_BITS || to >= 64 => Ok(()),
            _ => self.tell_address(word),
        }
    }
}
