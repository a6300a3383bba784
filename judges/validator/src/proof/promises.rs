//! Attributes and metadata on values, and the start of a function.

use seqopt_judges_ir::*;

use super::claim_table::ClaimsId;
use super::contents::{ByteRange, Grain, Pending, Piece};
use super::objects::Class;
use super::state::Right;
use super::terms::Lanes;
use super::terms::ObjectId;
use super::terms::undef;
use super::{Prover, Proving};
use super::{SOURCE, TARGET};
use crate::analysis::UndefFlow;
use crate::attributes::AttributesAt;
use crate::operations::{is_allowed, is_allowed_by_metadata, is_in_barred_class};
use crate::smt::{FALSE, Term};
use crate::value::{OBJECT_BITS, Scalar};

/// Makes poison of the lanes that the attributes at one position do not allow.
pub fn confined(mut value: Lanes, attributes: &AttributesAt) -> Lanes {
    for lane in &mut value {
        lane.poison |= !is_allowed(lane.bits, attributes) | is_in_barred_class(lane.bits, attributes);
    }
    value
}

impl Prover<'_> {
    pub(super) fn enter_function(&mut self) -> Proving {
        let source = self.code[SOURCE].subject;
        self.code.iter_mut().for_each(|code| code.arguments.clear());
        for (index, &ty) in source.function.parameter_types.iter().enumerate() {
            let lanes = self.lanes_of(SOURCE, ty);
            let mut value = self.supplied(lanes);
            if !UndefFlow::may_be_undef(source, index) {
                value.iter_mut().for_each(|lane| (lane.bits, lane.undef) = (self.fresh(lane.bits.width()), FALSE));
            }
            if matches!(source.module.types[ty].kind, TypeKind::Pointer { .. }) {
                value[0].object = self.argument_object(index, value[0].bits);
            }
            for side in [SOURCE, TARGET] {
                let attributes = self.code[side].subject.parameter(index);
                if attributes.is_copied() {
                    self.needs(side, !value[0].poison & value[0].bits.is_aligned(attributes.align()))?;
                }
                let value = self.promised(side, value.clone(), &attributes)?;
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

    fn open_slot(&mut self, side: usize, inst: InstId, pointer: Scalar) -> Proving {
        let Some(id) = ObjectId::of(pointer.object) else { return Err(self.unmodelled(side, inst)) };
        let (object, marked) = (self.objects[id], self.objects.marked.each_ref().map(|slots| slots.contains(&id)));
        let size = object
            .extent
            .map(|(_, size)| size)
            .filter(|&size| size < 1 << 28)
            .ok_or_else(|| self.unmodelled(side, inst))?;
        let unpaired = object.class == Class::Slot { unpaired: true };
        if marked[TARGET] && !marked[SOURCE] {
            self.state.dead.only_in_target.insert(id);
        }
        self.state.dead.in_target.extend(marked[TARGET].then_some(id));
        let value = if marked[side] { Scalar::poison(8) } else { undef(8) };
        let piece = Piece {
            place: ByteRange::new(pointer, size),
            value,
            grain: Grain::Repeated,
            writer: self.fresh(OBJECT_BITS),
        };
        self.claim_table.writers.insert(piece.writer, ClaimsId::default());
        match side {
            _ if size == 0 => {}
            _ if unpaired || (marked[TARGET] && !marked[SOURCE]) => {
                self.push(
                    side,
                    Pending {
                        piece,
                        claims: ClaimsId::default(),
                        clobbered: false,
                        released: false,
                        fenced: false,
                        author: inst,
                    },
                );
            }
            TARGET if !marked[TARGET] => _ = self.remember(piece, FALSE, [true; 2], (side, inst)),
            _ => {}
        }
        self.assume(!pointer.bits.is(0))
    }

    /// Applies the attributes at one position of a call, or of the function itself.
    pub(super) fn promised(&mut self, side: usize, value: Lanes, attributes: &AttributesAt) -> Proving<Lanes> {
        for lane in value.iter().filter(|_| attributes.has(Attribute::NonNull)) {
            let extent = ObjectId::of(lane.object)
                .and_then(|id| self.objects[id].extent.filter(|_| self.objects[id].parameter.is_none()));
            if extent
                .is_some_and(|(start, size)| (lane.bits - start).value().is_some_and(|offset| offset <= size.into()))
            {
                self.assume(!lane.bits.is(0))?;
            }
        }
        let value = confined(value, attributes);
        let dereferenceable = attributes.dereferenceable();
        if dereferenceable > 0 {
            self.touch(
                side,
                value[0],
                dereferenceable.min(if side == SOURCE { 1 << 28 } else { 1 << 31 }),
                1,
                Right::Dereference,
            )?;
        }
        if attributes.has(Attribute::NoUndef) || dereferenceable > 0 { self.defined(side, value) } else { Ok(value) }
    }

    fn defined(&mut self, side: usize, value: Lanes) -> Proving<Lanes> {
        self.needs(side, !Term::any(value.iter().map(|lane| lane.poison)))?;
        value.iter().try_for_each(|&lane| self.needs_defined_bits(side, lane))?;
        Ok(value.into_iter().map(|lane| Scalar { poison: FALSE, undef: FALSE, ..lane }).collect())
    }

    /// `subject` tells apart the accesses that the same metadata may be on.
    pub(super) fn promised_by_metadata(
        &mut self,
        side: usize,
        inst: InstId,
        mut value: Lanes,
        subject: Term,
    ) -> Proving<Lanes> {
        for other in &self.code[side].subject.details[inst].claims.others {
            let is_timed = matches!(other.0, NodeKind::Dereferenceable | NodeKind::DereferenceableOrNull);
            let epoch = is_timed.then_some(self.state.epoch);
            let keys: Vec<Term> = value.iter().map(|lane| lane.bits).chain([subject]).chain(epoch).collect();
            self.needs(side, Term::unknown(&format!("{other:?}"), &keys, 0))?;
        }
        let Some(metadata) = self.code[side].subject.metadata(inst) else { return Ok(value) };
        for lane in &mut value {
            lane.poison |= !is_allowed_by_metadata(lane.bits, metadata);
        }
        if metadata.noundef { self.defined(side, value) } else { Ok(value) }
    }
}
