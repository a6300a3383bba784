//! Masked loads and stores, which access only the lanes that their mask selects.

use seqopt_judges_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::attributes::CallAttributes;
use crate::layout::{Lane, Layout};
use crate::search::memory::Change;
use crate::search::trace::LineEffect;
use crate::smt::{TRUE, Term};
use crate::value::Scalar;

impl Machine<'_, '_> {
    /// The arguments are (value, pointer, mask) or (pointer, mask, value for the other lanes).
    pub(super) fn masked(
        &mut self,
        writes: bool,
        call: &Call,
        attributes: &CallAttributes,
        arguments: &[Lanes],
    ) -> Modelled<Lanes> {
        let [first, second, third] = arguments else { return Err(format!("`{}`", self.text())) };
        let (place, mask, value) = if writes { (1, third, first) } else { (0, second, third) };
        let (layout, _) = self.memory_layout(self.subject.type_of(call.arguments[if writes { 0 } else { 2 }]))?;
        let align = attributes.parameter(place).align();
        let (operand, uses) = (call.arguments[place], if writes { Use::Write } else { Use::Read });
        let open = Term::any(mask.iter().map(|&lane| self.is_undefined(lane)));
        self.doubt_if(open, "a mask that is undefined");
        self.undefined_if(open, "its mask is undefined");
        let mut result = Vec::new();
        for ((lane, selected), &value) in layout.lanes.iter().zip(mask).zip(value) {
            let (alone, size) =
                (Layout { lanes: vec![Lane { offset: 0, ..*lane }], ..Layout::default() }, u64::from(lane.bits / 8));
            let (path, selected, pointer) = (self.state.path, selected.bits.is(1), arguments[place][0]);
            self.state.path &= selected;
            let pointer = Scalar { bits: pointer.bits.plus(lane.offset), ..pointer };
            let align = 1 << (align | lane.offset).trailing_zeros();
            let at = self.touch_at(operand, pointer, self.world.size(size), align, uses.into(), true);
            let cells = self.world.memory.cells(self.state.memory, at.start, at.align, size);
            if writes {
                let bytes = self.encode(&alone, size, &[value]);
                self.undefined_if(Term::any(cells.iter().map(|cell| !cell.permitted)), "it writes without permission");
                self.change(Change::Store { start: at.start, align: at.align, bytes, when: selected });
                self.mark_written(at.start, selected.pick(at.length, self.world.size(0)));
                self.expose(value, selected);
            } else {
                let dead = self.is_dead(at.start.object);
                let bytes: Lanes = cells
                    .into_iter()
                    .zip(0..)
                    .map(|(cell, index)| self.read(cell, at.start.plus(index)).poison_if(dead))
                    .collect();
                result.push(Scalar::pick(selected, self.decode(&alone, &bytes)[0], value));
            }
            self.state.path = path;
        }
        self.record(TRUE, LineEffect::Wrote(if writes { value.clone() } else { result.clone() }));
        Ok(result)
    }
}
