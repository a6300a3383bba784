//! Attributes and metadata on values, and the start of a function.

use seqopt_ir::*;

use super::memory::{ClaimsId, Grain, Pending, Piece, Place};
use super::objects::{Class, ObjectId};
use super::state::{Lanes, Right, SOURCE, TARGET};
use super::values::undef;
use super::{Prover, Step};
use crate::analysis::Looseness;
use crate::operations::in_range;
use crate::smt::{FALSE, TRUE, Term};
use crate::subject::Interface;
use crate::value::{OBJECT_BITS, Scalar};

fn has(sets: &[&Attributes], attribute: Attribute) -> bool {
    crate::analysis::any_has(sets, attribute)
}

/// Makes poison of the lanes that the attributes at one position do not allow.
pub fn confined(mut value: Lanes, sets: &[&Attributes], interface: &Interface, position: usize) -> Lanes {
    // With `byval`, the alignment is that of the copy.
    let align = sets.iter().filter(|_| !has(sets, Attribute::ByValue)).fold(1, |align, set| set.align.max(align));
    for lane in &mut value {
        let bits = lane.bits;
        let words =
            interface.promises.iter().filter(|(place, word)| *place == position && word.starts_with("nofpclass("));
        let ranges =
            interface.ranges.iter().filter(|(place, _)| *place == position).map(|&(_, range)| in_range(bits, range));
        let null = if has(sets, Attribute::NonNull) { bits.is(0) } else { FALSE };
        lane.poison |= null
            | !bits.is_aligned(align)
            | !Term::all(ranges)
            | Term::any(words.map(|(_, word)| Term::unknown(word, &[bits], 0)));
    }
    value
}

impl Prover<'_> {
    pub(super) fn enter_function(&mut self) -> Step {
        let source = self.code[SOURCE].subject;
        self.code.iter_mut().for_each(|code| code.arguments.clear());
        for (index, &ty) in source.function.parameter_types.iter().enumerate() {
            let lanes = self.lanes_of(SOURCE, ty);
            let mut value = self.supplied(lanes);
            if matches!(source.module.types[ty].kind, TypeKind::Pointer { .. }) {
                value[0].object = self.argument_object(index, value[0].bits);
            }
            if Looseness::is_loose_argument(source, index) {
                value.iter_mut().for_each(|lane| lane.undef = self.fresh(0));
            }
            for side in [SOURCE, TARGET] {
                let subject = self.code[side].subject;
                let attributes = &subject.module.attributes[subject.function.attributes.parameters[index]];
                if attributes.has(Attribute::ByValue) {
                    self.needs(side, !value[0].poison & value[0].bits.is_aligned(attributes.align.max(1)))?;
                }
                let value = self.promised(side, value.clone(), &[attributes], &subject.details.interface, index + 1)?;
                self.code[side].arguments.push(value);
            }
        }
        for side in [SOURCE, TARGET] {
            let slots: Vec<_> =
                self.objects.slots[side].iter().filter_map(|(inst, slot)| Some((inst, (*slot)?))).collect();
            slots.into_iter().try_for_each(|(inst, slot)| self.open_slot(side, inst, slot))?;
        }
        self.cuts.entry = self.logic.path;
        Ok(())
    }

    fn open_slot(&mut self, side: usize, inst: InstId, pointer: Scalar) -> Step {
        let Some(id) = ObjectId::of(pointer.object) else { return Err(self.unmodelled(side, inst)) };
        let (object, marked) = (self.objects[id], self.objects.marked.each_ref().map(|slots| slots.contains(&id)));
        let size = object
            .extent
            .map(|(_, size)| size)
            .filter(|&size| size < 1 << 28)
            .ok_or_else(|| self.unmodelled(side, inst))?;
        let lone = object.class == Class::Slot { lone: true };
        if marked[TARGET] && !marked[SOURCE] {
            self.state.dead.only_in_target.insert(id);
        }
        self.state.dead.in_target.extend(marked[TARGET].then_some(id));
        let value = if marked[side] { Scalar::poison(8) } else { undef(8) };
        let piece =
            Piece { place: Place::new(pointer, size), value, grain: Grain::Repeated, writer: self.fresh(OBJECT_BITS) };
        self.ledger.writers.insert(piece.writer, ClaimsId::default());
        match side {
            _ if size == 0 => {}
            _ if lone || (marked[TARGET] && !marked[SOURCE]) => {
                self.push(
                    side,
                    Pending {
                        piece,
                        claims: ClaimsId::default(),
                        blurred: false,
                        owed: false,
                        fenced: false,
                        author: inst,
                    },
                );
            }
            TARGET if !marked[TARGET] => self.remember(piece, FALSE, [true; 2], (side, inst)),
            _ => {}
        }
        self.assume(!pointer.bits.is(0))
    }

    /// Applies the attributes at one position of a call, or of the function itself.
    pub(super) fn promised(
        &mut self,
        side: usize,
        value: Lanes,
        sets: &[&Attributes],
        interface: &Interface,
        position: usize,
    ) -> Step<Lanes> {
        for lane in value.iter().filter(|_| has(sets, Attribute::NonNull)) {
            let extent = ObjectId::of(lane.object)
                .and_then(|id| self.objects[id].extent.filter(|_| self.objects[id].parameter.is_none()));
            if extent
                .is_some_and(|(start, size)| (lane.bits - start).value().is_some_and(|offset| offset <= size.into()))
            {
                self.assume(!lane.bits.is(0))?;
            }
        }
        let value = confined(value, sets, interface, position);
        let dereferenceable = sets.iter().fold(0, |bytes, set| set.dereferenceable.max(bytes));
        if dereferenceable > 0 {
            self.touch(
                side,
                value[0],
                dereferenceable.min(if side == SOURCE { 1 << 28 } else { 1 << 31 }),
                1,
                Right::Dereference,
            )?;
        }
        if has(sets, Attribute::NoUndef) || dereferenceable > 0 { self.defined(side, value) } else { Ok(value) }
    }

    fn defined(&mut self, side: usize, value: Lanes) -> Step<Lanes> {
        self.needs(side, !Term::any(value.iter().map(|lane| lane.undefined())))?;
        Ok(value.into_iter().map(|lane| Scalar { poison: FALSE, undef: FALSE, ..lane }).collect())
    }

    /// `subject` tells apart the accesses that the same metadata may be on.
    pub(super) fn promised_by_metadata(
        &mut self,
        side: usize,
        inst: InstId,
        mut value: Lanes,
        subject: Term,
    ) -> Step<Lanes> {
        for other in &self.code[side].version.claims[inst].others {
            let keys: Vec<Term> = value.iter().map(|lane| lane.bits).chain([subject]).collect();
            self.needs(side, Term::unknown(other, &keys, 0))?;
        }
        let Some(metadata) = self.code[side].subject.metadata(inst) else { return Ok(value) };
        for lane in &mut value {
            let ranges = metadata.range.iter().map(|&range| in_range(lane.bits, range));
            let in_range = if metadata.range.is_empty() { TRUE } else { Term::any(ranges) };
            let null = if metadata.nonnull { lane.bits.is(0) } else { FALSE };
            lane.poison |= null | !in_range | !lane.bits.is_aligned(metadata.align.max(1));
        }
        if metadata.noundef { self.defined(side, value) } else { Ok(value) }
    }
}
