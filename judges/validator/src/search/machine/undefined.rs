//! Undefined bits in a proof under LLVM's rules.
//!
//! A term stands for one member of a value's set, and the solver also picks a second. Where the two differ, the value
//! certainly has undefined bits. So the source has undefined behaviour only where it really has, and the target is
//! defined only if no choice shows otherwise.

use super::{Lanes, Machine};
use crate::operations::separate_uses;
use crate::search::memory::{Cell, racy_byte};
use crate::search::world::RacyRead;
use crate::smt::{FALSE, Term};
use crate::value::{Pointer, Remnant, Scalar};

impl Machine<'_, '_> {
    fn varies(&self, value: Scalar) -> Term {
        self.world.encoding.undefined_bits.map_or(FALSE, |_| !value.bits.equals(value.bits.second_choice()))
    }

    /// Whether a use that needs a defined value has undefined behaviour.
    pub(super) fn is_undefined(&self, value: Scalar) -> Term {
        value.undefined() | self.varies(value)
    }

    /// What a plain read of the cell at `at` gives.
    pub(super) fn read(&mut self, cell: Cell, at: Pointer) -> Scalar {
        let (encoding, is_source) = (self.world.encoding, self.target.is_some());
        let racy = match encoding.undefined_bits {
            Some(RacyRead::Earlier) if is_source => cell.byte,
            Some(choice) => {
                let any = racy_byte(at);
                self.world.objects.axioms.push(self.varies(any));
                let (granted, later) = self.world.memory.on_offer(at, self.step(), &self.exposed());
                Scalar::pick(granted & (is_source && choice == RacyRead::Later).into(), later, any)
            }
            None if !encoding.races_by_byte => return cell.read(),
            // To refute, the source may count on every outcome of a race, and the target need only have one.
            None if is_source => Scalar {
                remnant: Some(Remnant { holds: true.into(), certain: Term::constant(0, 8) }),
                ..Scalar::poison(8)
            },
            None => Scalar::defined(Term::unknown(&format!("race {}", self.run.footprints.len()), &[at.address], 8)),
        };
        Scalar::pick(cell.permitted, cell.byte, racy)
    }

    /// The operands of one operation, each with its own choice of undefined bits. The source lets them agree, unless the
    /// target tells some apart.
    pub(super) fn separated(&mut self, operands: &[Scalar], order: &[usize]) -> Lanes {
        let mut separate = operands.to_vec();
        if self.world.encoding.undefined_bits.is_some() && (self.target.is_none() || self.world.separates_uses) {
            separate_uses(&mut separate, order, |earlier, later| self.varies(earlier) & self.varies(later));
            self.world.separates_uses |= separate != operands;
        }
        separate
    }

    /// One member, the same for both runs.
    pub(super) fn settled(&mut self, value: Scalar) -> Scalar {
        let varies = self.varies(value);
        if varies == FALSE {
            return value;
        }
        let bits = Term::frozen(&[value.bits, value.bits.second_choice()], value.bits.width());
        self.world.objects.axioms.push(varies | bits.equals(value.bits));
        Scalar { bits, ..value }
    }
}
