//! Plain loads and stores: a racy read gives the undefined value, and a racy write is undefined behaviour.

use seqopt_judges_ir::*;

use super::{Lanes, Machine, Modelled};
use crate::attributes::CallAttributes;
use crate::layout::{Lane, Layout};
use crate::search::memory::Change;
use crate::search::objects::{is_immutable, is_local, is_shared, is_stack};
use crate::search::trace::{Footprint, LineEffect, POSITION_BITS, TraceEntry};
use crate::search::world::World;
use crate::smt::{FALSE, TRUE, Term};
use crate::subject::Marker;
use crate::value::{Pointer, Scalar, no_object, padded};

impl<'a> Machine<'a, '_> {
    pub(super) fn load(&mut self, access: &Access) -> Modelled<Lanes> {
        let (layout, size) = self.memory_layout(access.ty)?;
        let at = self.touch(access.pointer, self.world.size(size), access.align, Use::Read.into(), true)?;
        let cells = self.world.memory.cells(self.state.memory, at.start, at.align, size);
        let dead = self.is_dead(at.start.object);
        let bytes: Lanes =
            cells.iter().zip(0..).map(|(&cell, index)| self.read(cell, at.start.plus(index)).poison_if(dead)).collect();
        let spoilt = self.is_spoilt(&at);
        let value: Lanes = self.decode(layout, &bytes).into_iter().map(|lane| lane.poison_if(spoilt)).collect();
        let racy = Term::any(cells.iter().map(|cell| !cell.permitted));
        // SEQ spoils all of a load that races in part, but LLVM lets the target keep the other bytes.
        let World { encoding, leeway, .. } = &self.world;
        if self.target.is_none() && !self.world.proving() && !encoding.races_by_byte && !leeway.strict {
            self.doubt_if(racy & Term::any(cells.iter().map(|cell| cell.permitted)), "a load that races in part");
        }
        let atomics = self.run.footprints.iter().filter(|earlier| !earlier.plain && !self.world.proving());
        let mixed = Term::any(atomics.map(|earlier| earlier.path & earlier.overlaps(&at)));
        self.doubt_if(mixed & !self.world.memory.calm, "a plain load of what an atomic has accessed");
        self.record(TRUE, LineEffect::Read { value: value.clone(), racy });
        Ok(self.promised_by_metadata(value))
    }

    pub(super) fn store(&mut self, access: &Access, value: Value) -> Modelled<Lanes> {
        let (layout, size) = self.memory_layout(access.ty)?;
        let value = self.lanes(value)?;
        let at = self.touch(access.pointer, self.world.size(size), access.align, Use::Write.into(), true)?;
        let bytes = self.encode(layout, size, &value);
        self.write(&at, bytes);
        self.record(TRUE, LineEffect::Wrote(value.clone()));
        if self.world.proving() {
            value.iter().for_each(|&lane| self.expose(lane, TRUE));
        } else if value.iter().any(|lane| is_local(lane.object) != FALSE) {
            self.pointer_stores.push(at);
        }
        Ok(Vec::new())
    }

    pub(super) fn write(&mut self, at: &Footprint, bytes: Lanes) {
        let cells = self.world.memory.cells(self.state.memory, at.start, at.align, bytes.len() as u64);
        self.undefined_if(Term::any(cells.iter().map(|cell| !cell.permitted)), "it writes without permission");
        self.change(Change::Store { start: at.start, align: at.align, bytes, when: TRUE });
        self.mark_written(at.start, at.length);
    }

    pub(super) fn mark_written(&mut self, start: Pointer, length: Term) {
        let probe = self.world.probe;
        let hit = probe.within(start, length);
        // No other thread can have seen a write to a slot that is still unexposed.
        self.state.written |= hit & (!is_stack(start.object) | self.exposed().contains(probe));
        self.run.steps.push(TraceEntry::Write(self.state.path & hit));
    }

    /// Exposes the local objects whose addresses are in memory that others can reach.
    pub(super) fn expose_published(&mut self, when: Term) {
        for at in self.pointer_stores.clone() {
            let held = self.world.memory.cells(self.state.memory, at.start, at.align, 1)[0].read();
            self.expose(held, when & at.path & !held.poison & self.exposed().contains(at.start));
        }
    }

    pub(super) fn memory_layout(&self, ty: TypeId) -> Modelled<(&'a Layout, u64)> {
        let layout = self.layout(ty)?;
        let size = self.subject.module.types[ty].size.filter(|&size| !layout.packed_bits && size <= 1024);
        Ok((layout, size.ok_or_else(|| format!("a type in `{}`", self.text()))?))
    }

    pub(super) fn is_dead(&self, object: Term) -> Term {
        Term::any(self.state.dead.iter().map(|(slot, &dead)| dead & slot.equals(object)))
    }

    /// Whether `length` bytes can be read without a fault.
    pub(super) fn is_dereferenceable(&mut self, pointer: Pointer, length: Term) -> Term {
        let inside = self.world.objects.in_bounds(pointer, length);
        if !self.world.proving() {
            return inside;
        }
        let death = Term::unknown("death", &[pointer.object], POSITION_BITS);
        inside & (self.world.objects.is_declared(pointer.object) | self.state.epoch.below(death))
    }

    /// In a counterexample, whether another thread has acquired a release of this one, and then freed the object.
    pub(super) fn is_freed(&self, object: Term) -> Term {
        let promises = |call: &Call| CallAttributes::new(self.subject.module, call).result().dereferenceable() > 0;
        if self.world.proving() || self.world.leeway.strict || self.state.epoch.value() == Some(0) {
            return FALSE;
        }
        let lasting = self.run.arguments.iter().zip(self.subject.parameters());
        let lasting = lasting.filter(|(_, it)| it.dereferenceable() > 0 || it.is_copied());
        let lasts = Term::any(lasting.map(|(argument, _)| argument[0].object.equals(object)))
            | self.subject.calls().any(promises).into();
        let death = Term::unknown("death", &[object], POSITION_BITS);
        is_shared(object)
            & !self.world.objects.is_declared(object)
            & !lasts
            & !death.is(0)
            & death.at_most(self.state.epoch)
    }

    /// Checks an access for every fault but a race. One of no bytes has none.
    pub(super) fn touch(
        &mut self,
        operand: Value,
        length: Term,
        align: u64,
        uses: Uses,
        plain: bool,
    ) -> Modelled<Footprint> {
        let pointer = self.scalar(operand)?;
        Ok(self.touch_at(operand, pointer, length, align, uses, plain))
    }

    /// As `touch`, at a `pointer` that is based on `operand`.
    pub(super) fn touch_at(
        &mut self,
        operand: Value,
        pointer: Scalar,
        length: Term,
        align: u64,
        uses: Uses,
        plain: bool,
    ) -> Footprint {
        let (start, real) = (pointer.pointer(), !length.is(0));
        let (reads, writes) = (uses.contains(Use::Read), uses.contains(Use::Write));
        self.undefined_if(real & self.is_undefined(pointer), "its pointer is undefined");
        let valid = self.is_dereferenceable(start, length);
        self.undefined_if(real & !valid, "its pointer is not dereferenceable");
        self.undefined_if(real & self.is_freed(start.object), "another thread has freed its memory");
        self.undefined_if(real & !start.address.is_aligned(align), "its pointer is misaligned");
        if writes {
            self.undefined_if(real & is_immutable(start.object), "it writes to a constant");
            self.undefined_if(real & self.is_dead(start.object), "it writes to a slot outside its lifetime");
        } else {
            let known = Term::any(self.world.memory.tables.iter().map(|(table, _)| table.object.equals(start.object)));
            self.doubt_if(
                is_immutable(start.object) & !known & (!self.only_names_callee()).into(),
                "the contents of a constant",
            );
        }
        self.doubt_unexposed(operand, start);
        self.check_memory_attributes(operand, start, real, uses);
        self.promise_metadata(vec![start.object, start.address, length, reads.into(), writes.into()]);
        let footprint = Footprint {
            path: self.state.path,
            position: self.state.position,
            inst: self.inst,
            start,
            length,
            align,
            reads,
            writes,
            plain,
        };
        self.run.footprints.push(footprint);
        footprint
    }

    /// Whether the current load has given callees whose bodies now stand in place of their calls, and has no other use.
    fn only_names_callee(&self) -> bool {
        let (subject, loaded) = (self.subject, Value::Inst(self.inst));
        subject.body.insts().all(|inst| match &subject.body[inst].op {
            Op::Call(call) if subject.details[inst].marker == Some(Marker::Entered) => {
                !call.arguments.contains(&loaded)
            }
            op => {
                let mut unused = true;
                op.for_each_operand(|operand| unused &= operand != loaded);
                unused
            }
        }) && matches!(subject.body[self.inst].op, Op::Load { .. })
            && subject.metadata(self.inst).is_none_or(|metadata| !metadata.noundef)
    }

    /// The offsets of a lane's bytes, least significant first.
    fn offsets(&self, lane: &Lane) -> Vec<usize> {
        let offsets = (0..lane.bits.div_ceil(8) as usize).map(|index| lane.offset as usize + index);
        if self.subject.module.layout.big_endian { offsets.rev().collect() } else { offsets.collect() }
    }

    pub(super) fn encode(&mut self, layout: &Layout, size: u64, value: &[Scalar]) -> Lanes {
        let mut bytes = vec![Scalar::undef(8); size as usize];
        let padded_out = layout.lanes.iter().map(|lane| u64::from(lane.bits.div_ceil(8))).sum::<u64>() < size;
        self.doubt_if(padded_out.into(), "the padding bytes of a structure");
        for (lane, &scalar) in layout.lanes.iter().zip(value) {
            let bits = padded(scalar.bits);
            let bits = (scalar.undef & scalar.bits.is(0)).pick(Term::constant(0, bits.width()), bits);
            for (index, offset) in self.offsets(lane).into_iter().enumerate() {
                let byte = |whole: Term| whole.resize(bits.width()).extract(8 * index as u32, 8);
                // Of a value that is `undef` in part, this byte may be defined.
                let is_hit = Term::unknown(&format!("byte {index} is undef"), &[scalar.bits], 0);
                let undef = scalar.undef & (Term::from(lane.bits <= 8) | scalar.bits.is(0) | is_hit);
                bytes[offset] =
                    Scalar { bits: byte(bits), undef, ..scalar }.with_remnant(&[scalar], |masks| Some(byte(masks[0])));
            }
            // The source may count on any padding, but the target need only have one.
            self.doubt_if((lane.bits % 8 != 0 && self.target.is_some()).into(), "the padding bits of an integer");
        }
        bytes
    }

    pub(super) fn decode(&mut self, layout: &Layout, bytes: &[Scalar]) -> Lanes {
        layout.lanes.iter().map(|lane| self.decode_lane(lane, bytes)).collect()
    }

    fn decode_lane(&mut self, lane: &Lane, bytes: &[Scalar]) -> Scalar {
        let bytes: Lanes = self.offsets(lane).into_iter().map(|offset| bytes[offset]).collect();
        let bits = bytes[1..].iter().fold(bytes[0].bits, |low, byte| byte.bits.concat(low));
        let one_object = Term::all(bytes.iter().map(|byte| byte.object.equals(bytes[0].object)));
        let value = Scalar {
            bits: bits.extract(0, lane.bits),
            object: if lane.pointer { one_object.pick(bytes[0].object, no_object()) } else { no_object() },
            poison: FALSE,
            undef: Term::all(bytes.iter().map(|byte| byte.undef)),
            remnant: None,
        };
        if !lane.pointer && !self.world.proving() {
            self.doubt_if(Term::any(bytes.iter().map(|byte| is_local(byte.object))), "where a local object lies");
        }
        let layout = Layout { lanes: vec![*lane], ..Layout::default() };
        let partly_undef = !value.undef & Term::any(bytes.iter().map(|byte| byte.undef));
        let mut value = self.unless_undef(partly_undef, "load", &bytes, &layout, vec![value])[0];
        if !lane.bits.is_multiple_of(8) {
            // LLVM leaves open what such a load gives unless a store of the same type wrote it.
            self.doubt_if(TRUE, "the padding bits of an integer");
            let foreign = Term::unknown(&format!("foreign i{}", lane.bits), &[bits], 0);
            value = value.poison_if(!value.undef & !bits.equals(padded(value.bits)) & foreign);
        }
        let value = value.poison_if(Term::any(bytes.iter().map(|byte| byte.poison)));
        self.doubt_stray(value, lane);
        let joined = |masks: &[Term]| masks.iter().copied().reduce(|low, mask| mask.concat(low));
        value.with_remnant(&bytes, |masks| joined(masks).filter(|mask| mask.width() == lane.bits && !lane.pointer))
    }
}
