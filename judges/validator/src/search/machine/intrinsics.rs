//! The intrinsics that are modelled exactly. The rest are calls like any other.

use seqopt_judges_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::attributes::CallAttributes;
use crate::operations::{integer_intrinsic, is_strict_intrinsic, parts};
use crate::search::memory::Change;
use crate::search::objects::is_stack;
use crate::search::trace::{LineEffect, TraceEntry};
use crate::search::world::any_byte;
use crate::smt::{FALSE, TRUE, Term};

use crate::value::{Pointer, Scalar};

/// A longer `memcpy` or `memset` is not taken apart into bytes.
const MAX_EXPANDED: u128 = 64;

impl Machine<'_, '_> {
    pub(super) fn spreads_poison(&self, name: &str) -> bool {
        let scalar = self.result_layout().is_ok_and(|layout| layout.lanes.len() == 1);
        scalar && is_strict_intrinsic(name)
    }

    /// None for a call that is not modelled here.
    pub(super) fn intrinsic(
        &mut self,
        call: &Call,
        attributes: &CallAttributes,
        arguments: &[Lanes],
    ) -> Modelled<Option<Lanes>> {
        let name = self.subject.callee_name(call).unwrap_or_default();
        if let ["masked", kind @ ("load" | "store"), ..] = parts(name)[..] {
            return self.masked(kind == "store", call, attributes, arguments).map(Some);
        }
        if !name.starts_with("llvm.") || arguments.iter().any(|argument| argument.len() != 1) {
            return Ok(None);
        }
        let operands = arguments.concat();
        let result = match (&parts(name)[..], &operands[..]) {
            (["assume"], &[condition]) => {
                self.undefined_if(self.is_undefined(condition) | condition.bits.is(0), "its assumption is false");
                if !call.bundles.is_empty() {
                    let lanes = call
                        .bundles
                        .iter()
                        .flat_map(|bundle| &bundle.operands)
                        .map(|&value| self.lanes(value))
                        .collect::<Modelled<Vec<_>>>()?
                        .concat();
                    let terms = lanes.iter().flat_map(|lane| [lane.bits, lane.object, lane.undefined()]).collect();
                    self.promise(format!("{:?}", self.subject.operation(self.inst)), terms);
                    self.doubt_if(TRUE, format!("what `{}` promises", self.text()));
                }
                Vec::new()
            }
            _ if !call.bundles.is_empty() => return Ok(None),
            (["expect", ..], &[value, ..]) | (["threadlocal", "address", ..], &[value]) => vec![value],
            (["lifetime", edge, ..], &[slot]) => {
                self.set_lifetime(slot, *edge == "start");
                Vec::new()
            }
            ([family, ..], &[_, from, length, _]) if self.subject.is_plain_transfer(call) => {
                self.transfer(family, call, attributes, from, length)?;
                Vec::new()
            }
            (parts, operands) => match integer_intrinsic(
                parts,
                &self.separated(operands, &Vec::from_iter(0..operands.len())),
                self.result_layout()?,
            ) {
                Some(exact) => self.strictly(name, operands, self.result_layout()?, exact),
                None => return Ok(None),
            },
        };
        self.promise_of_site(call, &operands);
        Ok(Some(result))
    }

    pub(super) fn promise_of_site(&mut self, call: &Call, operands: &[Scalar]) {
        if let Some(key) = self.subject.promise_of_site(self.inst, call) {
            self.promise(key, operands.iter().map(|lane| lane.bits).collect());
        }
        if self.subject.is_plain_transfer(call) && call.kind != CallKind::Plain {
            let on_stack =
                Term::any(operands.iter().map(|lane| is_stack(lane.object))) | self.subject.exposes_arguments().into();
            self.promise_if(on_stack, "a tail call that uses the stack", Vec::new());
        }
    }

    fn set_lifetime(&mut self, slot: Scalar, starts: bool) {
        if is_stack(slot.object) == TRUE {
            // An attribute such as `nonnull` can make the operand poison, and the marker then does nothing.
            let (extent, acts) = (self.world.objects.extent(slot.object), !slot.poison);
            let start = Pointer { object: slot.object, address: extent.base };
            let byte = if starts { Scalar::undef(8) } else { Scalar::poison(8) };
            self.change(Change::Fill { start, length: acts.pick(extent.size, self.world.size(0)), byte });
            self.state.dead.insert(slot.object, acts.pick((!starts).into(), self.is_dead(slot.object)));
            self.run
                .steps
                .push(TraceEntry::Write(self.state.path & acts & self.world.probe.object.equals(slot.object)));
        }
    }

    /// `memcpy`, `memmove` or `memset`. `from` is the origin, or the byte to set.
    fn transfer(
        &mut self,
        family: &str,
        call: &Call,
        attributes: &CallAttributes,
        from: Scalar,
        length: Scalar,
    ) -> Modelled<()> {
        if length.bits.width() > self.world.pointer_bits {
            return Err(format!("`{}`", self.text()));
        }
        self.undefined_if(self.is_undefined(length), "its length is undefined");
        let length = length.bits.resize(self.world.pointer_bits);
        let align = |index| attributes.parameter(index).align();
        let to = self.touch(call.arguments[0], length, align(0), Use::Write.into(), true)?;
        let origin = match family {
            "memset" => None,
            _ => Some(self.touch(call.arguments[1], length, align(1), Use::Read.into(), true)?),
        };
        if let Some(origin) = origin.filter(|_| family == "memcpy") {
            let overlap = to.start.within(origin.start, length) | origin.start.within(to.start, length);
            self.undefined_if(overlap & !to.start.address.equals(origin.start.address), "its operands overlap");
        }
        let has_gaps = self.subject.has_node(self.inst, NodeKind::TbaaStruct);
        self.doubt_if(has_gaps.into(), "the padding bytes of a structure");
        let dead = origin.map_or(FALSE, |origin| self.is_dead(origin.start.object));
        self.doubt_if(dead, "a copy from a slot outside its lifetime");
        if let Some(size) = length.value().filter(|&size| size <= MAX_EXPANDED) {
            let bytes = match origin {
                None => vec![from; size as usize],
                Some(origin) => {
                    let cells = self.world.memory.cells(self.state.memory, origin.start, origin.align, size as u64);
                    cells
                        .into_iter()
                        .zip(0..)
                        .map(|(cell, index)| self.read(cell, origin.start.plus(index)).poison_if(dead))
                        .collect()
                }
            };
            self.write(&to, bytes);
        } else {
            // A race needs just one byte. Counterexamples have no race at all, as a source would have to avoid every one.
            let witness = any_byte("racy byte", self.world.pointer_bits);
            let racy = witness.within(to.start, length) & !self.world.memory.cell(self.state.memory, witness).permitted;
            self.doubt_if(!self.world.memory.calm, format!("a race in `{}`", self.text()));
            self.undefined_if(racy, "it writes without permission");
            let fill = Change::Fill { start: to.start, length, byte: from };
            self.change(origin.map_or(fill, |origin| Change::Copy { start: to.start, length, from: origin.start }));
            self.mark_written(to.start, length);
        }
        self.record(TRUE, LineEffect::Wrote(Vec::new()));
        Ok(())
    }
}
