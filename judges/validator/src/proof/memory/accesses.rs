//! Plain loads, stores and transfers, and the target's right to make them.

use std::collections::BTreeSet;

use seqopt_judges_ir::*;

use crate::attributes::CallAttributes;
use crate::layout::Lane;
use crate::proof::contents::{ByteRange, Cell, Grain, Pending, Piece};
use crate::proof::logic::Effort;
use crate::proof::objects::{Class, Object};
use crate::proof::state::Witness;
use crate::proof::state::{Obligation, Right};
use crate::proof::terms::{ObjectId, undef, varies};
use crate::proof::{Prover, Proving};
use crate::proof::{SOURCE, TARGET};
use crate::smt::{FALSE, Linear, TRUE, Term};
use crate::value::{OBJECT_BITS, Scalar, padded};

impl<'a> Prover<'a> {
    pub(in crate::proof) fn load(&mut self, side: usize) -> Proving {
        let inst = self.state.sides[side].at;
        let Op::Load { access } = self.op(side) else { return Err(self.unmodelled(side, inst)) };
        let (pointer, (_, size)) = (self.scalar(side, access.pointer)?, self.memory_layout(side, access.ty)?);
        self.touch(side, pointer, size, access.align, Right::Read)?;
        self.claim_scopes(side, pointer.bits)?;
        let value = self.read_value(side, inst, pointer, access.ty)?;
        let value = self.promised_by_metadata(side, inst, value, pointer.bits)?;
        self.finish(side, Some(value));
        Ok(())
    }

    /// The source shows an access to be valid by making it. The target needs the same of the source, or of the object.
    pub(in crate::proof) fn touch(
        &mut self,
        side: usize,
        pointer: Scalar,
        size: u64,
        align: u64,
        right: Right,
    ) -> Proving {
        let place = ByteRange::new(pointer, size);
        self.needs(side, !pointer.poison & pointer.bits.is_aligned(align))?;
        if side == TARGET {
            self.oblige(Obligation::Access(place, right, pointer.undef));
            return Ok(());
        }
        let fact = self.validity(place, right);
        let (witness, inside) =
            (Witness { place, fact, epoch: self.state.epoch, right }, self.is_inside(place.object, pointer.bits));
        let known = self.witnesses.entry(place.base).or_default();
        known.extend((!known.iter().rev().take(64).any(|it| *it == witness)).then_some(witness));
        self.assume(fact & inside & !pointer.undef & !pointer.bits.is(0))?;
        self.discharge_obligations(Effort::Glance);
        Ok(())
    }

    fn validity(&self, place: ByteRange, right: Right) -> Term {
        Term::unknown(
            ["dereferenceable", "readable", "writable"][right as usize],
            &[place.address(), place.object, Term::constant(place.size, 64), self.state.epoch],
            0,
        )
    }

    pub(in crate::proof) fn oblige(&mut self, obligation: Obligation) {
        if !self.is_discharged(obligation, Effort::Glance)
            && !self.state.obligations.iter().any(|(known, _)| *known == obligation)
        {
            self.state.obligations.push((obligation, self.state.sides[TARGET].at));
        }
    }

    pub(in crate::proof) fn discharge_obligations(&mut self, effort: Effort) {
        let mut obligations = std::mem::take(&mut self.state.obligations);
        obligations.retain(|&(obligation, _)| !self.is_discharged(obligation, effort));
        self.state.obligations = obligations;
    }

    /// Notes a failure if an obligation is left.
    pub(in crate::proof) fn require_obligations(&mut self) -> Proving {
        for (obligation, inst) in std::mem::take(&mut self.state.obligations) {
            if self.counts() && !self.is_discharged(obligation, Effort::Full) {
                let fault = match obligation {
                    Obligation::Holds(_) => "have undefined behaviour",
                    Obligation::Defined { .. } => "need bits that are undefined",
                    Obligation::Access(_, Right::Write, _) => "write where the source does not",
                    Obligation::Access(..) => "read memory that is not valid",
                };
                self.fail(|this| format!("the target's `{}` may {fault}", this.text(TARGET, inst)))?;
            }
        }
        Ok(())
    }

    fn is_discharged(&mut self, obligation: Obligation, effort: Effort) -> bool {
        let (place, right, undef) = match obligation {
            Obligation::Holds(condition) => return self.logic.proves(condition, effort),
            Obligation::Defined { bits, undef } => return self.logic.proves(!(undef & varies(bits)), effort),
            Obligation::Access(place, Right::Read, undef) if self.may_read(place.object) => {
                (place, Right::Dereference, undef)
            }
            Obligation::Access(place, right, undef) => (place, right, undef),
        };
        let mut gaps = vec![place];
        let witnesses = self.witnesses.get(&place.base).into_iter().flatten().rev();
        let valid = witnesses
            .filter(|it| it.right >= right && it.epoch == self.state.epoch && it.place.overlap(place).is_some());
        let accessed =
            valid.filter(|it| it.place.object == place.object && self.logic.is_plain(it.fact)).map(|it| it.place);
        let written = self.state.sides[SOURCE]
            .pending
            .iter()
            .filter(|it| !it.released && !it.clobbered && it.piece.place.object == place.object);
        for known in written.map(|it| it.piece.place).chain(accessed) {
            gaps = gaps.into_iter().flat_map(|gap| gap.without(known)).collect();
            if gaps.is_empty() {
                return true;
            }
        }
        let accessed = if effort > Effort::Glance { self.has_right(place, right) } else { FALSE };
        // The source's own access has shown its address to be defined, but nothing else does.
        let goal = (self.is_free_to_access(place, right) | accessed) & !undef;
        (goal != FALSE && self.logic.proves(goal, effort))
            || (effort == Effort::Full && self.is_accessed_as_spelt_otherwise(place, right))
    }

    fn has_right(&self, place: ByteRange, right: Right) -> Term {
        Term::any(
            [Right::Dereference, Right::Read, Right::Write]
                .into_iter()
                .filter(|&it| it >= right)
                .map(|it| self.validity(place, it)),
        )
    }

    fn is_accessed_as_spelt_otherwise(&mut self, place: ByteRange, right: Right) -> bool {
        let cells = self.state.cells.iter().rev().filter(|cell| cell.used[SOURCE]).map(|cell| cell.piece.place);
        let alike = cells.filter(|it| it.size == place.size && it.base != place.base);
        let mut candidates: Vec<ByteRange> =
            alike.filter(|&it| self.logic.is_plain(self.has_right(it, right))).collect();
        candidates.retain(|it| self.may_share_object(it.object, place.object));
        candidates.sort_by_cached_key(|it| !self.sweeper.look_alike(it.address(), place.address()));
        candidates.into_iter().take(3).any(|it| {
            self.logic.proves_equal(it.address(), place.address(), Effort::Some)
                && self.logic.proves_equal(it.object, place.object, Effort::Some)
        })
    }

    /// Whether the target's attributes let it read the object.
    fn may_read(&mut self, object: Term) -> bool {
        let subject = self.code[TARGET].subject;
        let memory = subject.memory();
        let is_open = |index| !subject.parameter(index).bars(Use::Read) && !subject.parameter(index).initializes();
        self.objects.behind(object).into_iter().all(|id| match self.objects[id] {
            Object { class: Class::Slot { .. } | Class::Immutable | Class::Nothing, .. } => true,
            Object { parameter: Some(index), .. } => {
                is_open(index) && memory.is_none_or(|it| it.arguments.contains(Use::Read))
            }
            _ => memory.is_none_or(|it| it.other.contains(Use::Read)),
        })
    }

    /// When the target has a right that the source does not show.
    fn is_free_to_access(&mut self, place: ByteRange, right: Right) -> Term {
        let (subject, ids) = (self.code[TARGET].subject, self.objects.behind(place.object));
        let memory = subject.memory();
        // A slot may yet be published by a relaxed write, which orders only the writes before an earlier release.
        let may_be_fenced = right == Right::Write
            && self.state.epoch.value().is_none()
            && self.code[SOURCE].version.may_order_earlier_writes();
        let within = |id: ObjectId| {
            let (object, unshared) = (self.objects[id], !self.state.escaped.contains(&id));
            let is_writable = match (object.class, object.parameter.map(|index| subject.parameter(index))) {
                (Class::Slot { unpaired }, _) => unshared && (unpaired || !may_be_fenced),
                (Class::Unique { frozen: false }, Some(parameter)) => {
                    let allowed =
                        !parameter.bars(Use::Write) && memory.is_none_or(|it| it.arguments.contains(Use::Write));
                    unshared
                        && !may_be_fenced
                        && allowed
                        && object
                            .parameter
                            .is_some_and(|it| self.code[SOURCE].subject.parameter(it).has(Attribute::Writable))
                }
                _ => false,
            };
            let at_entry = object.parameter.filter(|_| self.state.epoch.value().is_some()).and_then(|index| {
                Some((
                    self.code[SOURCE].arguments.get(index)?[0].bits,
                    self.code[SOURCE].subject.parameter(index).dereferenceable(),
                ))
            });
            let extent = object
                .extent
                .or(at_entry)
                .filter(|_| right == Right::Dereference || (right == Right::Write && is_writable));
            let last = extent.and_then(|(start, size)| Some((start, size.checked_sub(place.size)?)));
            place.object.equals(id.term())
                & last.map_or(FALSE, |(start, last)| {
                    (place.address() - start).at_most(Term::constant(last, start.width()))
                })
        };
        Term::any(ids.into_iter().map(within))
    }

    /// Where the current write goes, and how many bytes it covers.
    fn destination(&mut self, side: usize) -> Proving<(Scalar, u64)> {
        match self.op(side) {
            Op::Store { access, .. } => {
                Ok((self.scalar(side, access.pointer)?, self.memory_layout(side, access.ty)?.1))
            }
            Op::Call(call) => {
                let pointer = self.scalar(side, call.arguments[0])?;
                let size = match call.arguments.get(2) {
                    Some(&length) => self.code[side].subject.module.unsigned(length).map(|length| length as u64),
                    None => ObjectId::of(pointer.object).and_then(|id| self.objects[id].extent).map(|(_, size)| size),
                };
                Ok((
                    pointer,
                    size.filter(|&size| size < 1 << 28)
                        .ok_or_else(|| self.unmodelled(side, self.state.sides[side].at))?,
                ))
            }
            _ => Err(self.unmodelled(side, self.state.sides[side].at)),
        }
    }

    pub(in crate::proof) fn writes_unpaired_slot(&mut self, side: usize) -> Proving<bool> {
        let (pointer, _) = self.destination(side)?;
        Ok(self.is_unpaired(pointer.object))
    }

    /// Whether the target's write goes where the source has one pending.
    pub(in crate::proof) fn target_catches_up(&mut self) -> Proving<bool> {
        let (pointer, size) = self.destination(TARGET)?;
        let place = ByteRange::new(pointer, size);
        Ok(self.state.sides[SOURCE].pending.iter().any(|write| write.piece.place.overlap(place).is_some()))
    }

    /// Runs both writes, if they go to the same place.
    pub(in crate::proof) fn write_together(&mut self) -> Proving<bool> {
        let [(old, old_size), (new, new_size)] = [self.destination(SOURCE)?, self.destination(TARGET)?];
        let path = self.logic.path;
        let same = old_size == new_size && self.may_share_object(old.object, new.object) && {
            !self.logic.assume(!old.poison) || self.logic.proves_equal(old.bits, new.bits, Effort::Some)
        };
        self.logic.enter(path);
        if same {
            let is_marker = [SOURCE, TARGET].map(|side| self.lifetime_marker(side));
            self.write(SOURCE, old, old_size)?;
            self.needs(TARGET, !new.poison & new.object.equals(old.object))?;
            self.write(TARGET, old, new_size)?;
            if let (Some(id), [Some(first), Some(second)]) = (ObjectId::of(old.object), is_marker)
                && first == second
            {
                self.state.dead.only_in_target.remove(&id);
            }
            self.match_writes(Effort::More);
        }
        Ok(same)
    }

    pub(in crate::proof) fn write_alone(&mut self, side: usize) -> Proving {
        let (pointer, size) = self.destination(side)?;
        if side == TARGET && self.lifetime_marker(side).is_none() {
            let may_be_dead =
                self.objects.behind(pointer.object).iter().any(|id| self.state.dead.in_target.contains(id));
            self.needs(side, (!may_be_dead).into())?;
        }
        self.write(side, pointer, size)?;
        if !self.is_unpaired(pointer.object) {
            self.match_writes(Effort::Some);
            self.drop_silent_writes(Effort::Glance);
        }
        Ok(())
    }

    /// Whether the current instruction starts a lifetime, if it is a marker.
    fn lifetime_marker(&self, side: usize) -> Option<bool> {
        let Op::Call(call) = self.op(side) else { return None };
        Some(self.code[side].subject.callee_name(call)?.strip_prefix("llvm.lifetime.")?.starts_with("start"))
    }

    fn write(&mut self, side: usize, pointer: Scalar, size: u64) -> Proving {
        let (inst, place) = (self.state.sides[side].at, ByteRange::new(pointer, size));
        let (claims, writer) = (self.claim_table.of[side][inst], self.fresh(OBJECT_BITS));
        let writer = Term::unknown(&format!("writer {claims:?}"), &[writer], OBJECT_BITS);
        self.claim_table.writers.insert(writer, claims);
        self.claim_scopes(side, pointer.bits)?;
        let repeated = |value| Piece { place, value, grain: Grain::Repeated, writer };
        let pieces = match (self.op(side), self.lifetime_marker(side)) {
            (Op::Call(call), Some(starts)) => {
                self.mark_lifetime(side, call, pointer, starts)?;
                vec![repeated(if starts { undef(8) } else { Scalar::poison(8) })]
            }
            (Op::Store { access, value }, _) => {
                self.touch_for_writing(side, pointer, size, access.align)?;
                let (layout, _) = self.memory_layout(side, access.ty)?;
                let lane = |(lane, value): (&Lane, Scalar)| {
                    let value = Scalar { bits: padded(value.bits), ..value };
                    Piece {
                        place: place.part(lane.offset, lane.bits.div_ceil(8).into()),
                        value,
                        grain: Grain::Whole,
                        writer,
                    }
                };
                let has_gaps = layout.lanes.iter().map(|lane| u64::from(lane.bits.div_ceil(8))).sum::<u64>() < size;
                has_gaps
                    .then(|| repeated(undef(8)))
                    .into_iter()
                    .chain(layout.lanes.iter().zip(self.value(side, *value)?).map(lane))
                    .collect()
            }
            (Op::Call(call), _) if size > 0 => {
                let attributes = CallAttributes::new(self.code[side].subject.module, call);
                let align = |index| attributes.parameter(index).align();
                let from = self.arguments(side, call)?[1][0];
                self.touch_for_writing(side, pointer, size, align(0))?;
                self.check_site(side, inst, call, &[pointer, from])?;
                match self.code[side].subject.callee_name(call).unwrap_or_default() {
                    name if name.starts_with("llvm.memset") => vec![repeated(from)],
                    name => self.copied(side, from, place, align(1), name.starts_with("llvm.memcpy"), writer)?,
                }
            }
            (Op::Call(call), _) => {
                // It touches nothing, but its attributes still bind.
                let arguments = self.arguments(side, call)?.concat();
                self.check_site(side, inst, call, &arguments)?;
                Vec::new()
            }
            _ => Vec::new(),
        };
        for piece in pieces.into_iter().filter(|piece| piece.place.size > 0) {
            self.push(side, Pending { piece, claims, clobbered: false, released: false, fenced: false, author: inst });
        }
        self.finish(side, None);
        Ok(())
    }

    fn touch_for_writing(&mut self, side: usize, pointer: Scalar, size: u64, align: u64) -> Proving {
        let has_ended =
            self.objects.behind(pointer.object).iter().any(|id| self.state.dead.only_in_target.contains(id));
        self.needs(side, (side == SOURCE || !has_ended).into())?;
        // The source has permission now, so it has had it since the last acquire.
        let place = ByteRange::new(pointer, size);
        let covered =
            |cell: &&Cell| side == SOURCE && !cell.stale && cell.piece.place.overlap(place) == Some(cell.piece.place);
        self.assume(!Term::any(self.state.cells.iter().filter(covered).map(|cell| cell.racy)))?;
        self.touch(side, pointer, size, align, Right::Write)
    }

    /// What a copy from `from` leaves at `to`.
    fn copied(
        &mut self,
        side: usize,
        from: Scalar,
        to: ByteRange,
        align: u64,
        apart: bool,
        writer: Term,
    ) -> Proving<Vec<Piece>> {
        let (inst, origin) = (self.state.sides[side].at, ByteRange::new(from, to.size));
        self.touch(side, from, to.size, align, Right::Read)?;
        if apart && self.may_overlap(origin, to) {
            let (distance, width) = (Linear::normal(to.address() - origin.address()), to.base.width());
            let overlap = distance.plus(to.size - 1).below(Term::constant(2 * to.size - 1, width));
            self.needs(side, distance.is(0) | !overlap)?;
        }
        // Claims speak of both ends of a copy.
        self.claim_scopes(side, from.bits)?;
        let pieces = self.read(side, inst, origin, self.claim_table.of[side][inst], 8);
        let moved = |piece: Piece| Piece {
            place: to.part((piece.place.offset - origin.offset) as u64, piece.place.size),
            writer,
            ..piece
        };
        Ok(pieces.into_iter().map(moved).collect())
    }

    fn mark_lifetime(&mut self, side: usize, call: &'a Call, pointer: Scalar, starts: bool) -> Proving {
        let inst = self.state.sides[side].at;
        let slot = ObjectId::of(pointer.object).filter(|&id| matches!(self.objects[id].class, Class::Slot { .. }));
        let acts = !self.arguments(side, call)?[0][0].poison;
        self.check_site(side, inst, call, &[])?;
        let Some(slot) = slot.filter(|_| acts == TRUE || self.logic.is_plain(acts)) else {
            return Err(self.unmodelled(side, inst));
        };
        let ends_early = if side == SOURCE { starts && self.objects.marked[TARGET].contains(&slot) } else { !starts };
        let note =
            |slots: &mut BTreeSet<ObjectId>, is_dead| if is_dead { slots.insert(slot) } else { slots.remove(&slot) };
        note(&mut self.state.dead.only_in_target, ends_early);
        if side == TARGET {
            note(&mut self.state.dead.in_target, !starts);
        }
        Ok(())
    }
}
