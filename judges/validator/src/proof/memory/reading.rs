//! What a function reads: its own pending writes, and otherwise the shared memory.

use seqopt_judges_ir::*;

use crate::layout::{Lane, Layout};

use crate::proof::claim_table::ClaimsId;
use crate::proof::contents::{ByteRange, Cell, Grain, Pending, Piece};
use crate::proof::logic::Effort;
use crate::proof::objects::Class;
use crate::proof::terms::Lanes;
use crate::proof::terms::ObjectId;
use crate::proof::terms::{guessed_object, is_arbitrary, undef};
use crate::proof::{Prover, Proving, SOURCE, TARGET};
use crate::smt::{FALSE, Kind, Linear, TRUE, Term};
use crate::subject::final_contents;
use crate::value::{OBJECT_BITS, Scalar, padded};

/// Beyond this many cells the oldest are forgotten.
const MAX_CELLS: usize = 160;

/// A load from a constant at an index that varies is a choice between at most this many entries.
const MAX_TABLE: u64 = 64;

impl<'a> Prover<'a> {
    pub(in crate::proof) fn big_endian(&self) -> bool {
        self.code[0].subject.module.layout.big_endian
    }

    /// The layout and the size of a type that an access may have.
    pub(in crate::proof) fn memory_layout(&self, side: usize, ty: TypeId) -> Proving<(&'a Layout, u64)> {
        let subject = self.code[side].subject;
        let layout = subject.layouts.get(&ty).filter(|layout| !layout.packed_bits);
        layout.zip(subject.module.types[ty].size).ok_or_else(|| self.unmodelled(side, self.state.sides[side].at))
    }

    /// Whether two places with different bases may share a byte.
    pub(in crate::proof) fn may_overlap(&mut self, a: ByteRange, b: ByteRange) -> bool {
        if a.base == b.base {
            return a.overlap(b).is_some();
        }
        let too_large = |this: &Self, place: ByteRange, other: ByteRange| {
            let object = ObjectId::of(other.object).map(|id| this.objects[id]);
            let exact = object.filter(|it| {
                matches!(it.class, Class::Slot { .. } | Class::Variable { declared: false, sectioned: false, .. })
            });
            exact.and_then(|object| object.extent).is_some_and(|(_, size)| place.size > size)
        };
        if !self.may_share_object(a.object, b.object) || too_large(self, a, b) || too_large(self, b, a) {
            return false;
        }
        // Fields of different elements of an array keep their distance modulo the stride.
        let Linear { multiples, constant } = Linear::difference(a.address(), b.address());
        let zeroes =
            multiples.iter().map(|(term, factor)| factor.trailing_zeros() + term.known().zeros.trailing_ones());
        let stride = 1u128 << zeroes.fold(a.base.width(), u32::min);
        constant % stride < b.size.into() || stride - constant % stride < a.size.into()
    }

    /// The value of a load, without the promises of its metadata.
    pub(in crate::proof) fn read_value(
        &mut self,
        side: usize,
        inst: InstId,
        pointer: Scalar,
        ty: TypeId,
    ) -> Proving<Lanes> {
        let (layout, size) = self.memory_layout(side, ty)?;
        let (place, claims) = (ByteRange::new(pointer, size), self.claim_table.of[side][inst]);
        let place = self.as_other_side_spells(side, place);
        let lane = |lane: &Lane| {
            let part = place.part(lane.offset, lane.bits.div_ceil(8).into());
            self.read_lane(side, inst, part, claims, lane, 2)
        };
        Ok(layout.lanes.iter().map(lane).collect())
    }

    fn read_lane(
        &mut self,
        side: usize,
        inst: InstId,
        place: ByteRange,
        claims: ClaimsId,
        lane: &Lane,
        depth: u32,
    ) -> Scalar {
        // A load through a choice between known objects is a choice between loads.
        if let (Some([condition, a, b]), Some([same, x, y])) =
            (place.base.parts(Kind::Ite), place.object.parts(Kind::Ite))
            && condition == same
            && depth > 0
            && self.is_of(place.object, |class| {
                matches!(class, Class::Slot { .. } | Class::Variable { .. } | Class::Immutable)
            })
        {
            let [a, b] = [(a, x), (b, y)].map(|(base, object)| {
                let arm = ByteRange::new(Scalar { object, ..Scalar::defined(base.plus(place.offset)) }, place.size);
                self.read_lane(side, inst, arm, claims, lane, depth - 1)
            });
            return Scalar::pick(condition, a, b);
        }
        let mut value = self.entry_of_constant(place).unwrap_or_else(|| {
            let pieces = self.read(side, inst, place, claims, 16);
            self.joined(pieces)
        });
        if !lane.bits.is_multiple_of(8) {
            // LLVM leaves open what such a load gives unless a store of the same type wrote it.
            let bits = value.bits.extract(0, lane.bits);
            let foreign = !value.bits.equals(padded(bits)) & Term::unknown("foreign", &[value.bits], 0);
            value = Scalar { bits: is_arbitrary(value).pick(undef(lane.bits).bits, bits), ..value }
                .poison_if(foreign & !is_arbitrary(value));
        }
        let is_integer = value.object.is(0);
        let object = match lane.pointer {
            true if self.objects.behind(value.object).contains(&ObjectId::INTEGER) && is_arbitrary(value) != TRUE => {
                is_integer.pick(guessed_object(value.bits), value.object)
            }
            true => value.object,
            false => {
                self.escape(value);
                ObjectId::INTEGER.term()
            }
        };
        Scalar { object, ..value }
    }

    /// One value from adjacent pieces.
    fn joined(&mut self, pieces: Vec<Piece>) -> Scalar {
        let mut values: Vec<Scalar> = pieces.into_iter().map(|piece| piece.spelt_out().value).collect();
        if self.big_endian() {
            values.reverse();
        }
        let join = |low: Scalar, high: Scalar| {
            [low, high].into_iter().for_each(|part| self.escape(part));
            let bits = high.bits.concat(low.bits);
            let bits = (is_arbitrary(low) & is_arbitrary(high)).pick(undef(bits.width()).bits, bits);
            Scalar { poison: low.poison | high.poison, undef: low.undef | high.undef, ..Scalar::defined(bits) }
        };
        values.into_iter().reduce(join).expect("a lane has bytes")
    }

    /// The place of an access that only the other side has made, if that is provably the same.
    fn as_other_side_spells(&mut self, side: usize, place: ByteRange) -> ByteRange {
        let known = |it: ByteRange| it.overlap(place).is_some();
        if self.state.cells.iter().any(|cell| known(cell.piece.place))
            || self.state.sides[side].pending.iter().any(|it| known(it.piece.place))
        {
            return place;
        }
        let unmatched = self
            .state
            .cells
            .iter()
            .rev()
            .filter(|cell| !cell.used[side] && cell.used[1 - side])
            .map(|cell| cell.piece.place);
        let alike = unmatched.filter(|it| it.size == place.size && it.base != place.base);
        let mut candidates: Vec<ByteRange> =
            alike.filter(|it| it.object == place.object || side == TARGET).take(6).collect();
        candidates.retain(|it| self.may_share_object(it.object, place.object));
        let equal = candidates
            .into_iter()
            .take(3)
            .find(|it| self.logic.proves_equal(it.address(), place.address(), Effort::Some));
        equal.unwrap_or(place)
    }

    /// The contents of a place, in order. What is not known yet comes in pieces of at most `grain` bytes.
    pub(in crate::proof) fn read(
        &mut self,
        side: usize,
        inst: InstId,
        place: ByteRange,
        claims: ClaimsId,
        grain: u64,
    ) -> Vec<Piece> {
        let (mut pieces, mut gaps) = (Vec::new(), vec![place]);
        let pending = self.state.sides[side].pending.clone();
        for write in pending.iter().filter(|write| !write.clobbered) {
            if let Some(part) = place.overlap(write.piece.place) {
                let mut piece = self.sliced(write.piece, part);
                piece.value.poison |= self.claim_table.spoils(claims, piece.writer);
                pieces.push(piece);
                gaps = gaps.into_iter().flat_map(|gap| gap.without(part)).collect();
            }
        }
        for gap in gaps {
            let hits: Vec<_> = pending.iter().filter(|write| self.may_overlap(write.piece.place, gap)).collect();
            if hits.iter().all(|write| self.is_ruled_out(side, claims, write)) {
                let hazard = Term::any(hits.iter().map(|write| self.hazard(side, write, gap)));
                let shared = self.read_shared(side, inst, gap, claims, grain);
                pieces.extend(shared.into_iter().map(|piece| Piece { value: piece.value.poison_if(hazard), ..piece }));
            } else {
                hits.iter().for_each(|write| self.escape(write.piece.value));
                pieces.extend(self.unknown_pieces(gap, grain));
            }
        }
        pieces.sort_by_key(|piece| piece.place.offset);
        pieces
    }

    /// Whether a load counts as poison where it meets a pending write. The target's may always, which helps where its
    /// store has lost the tag of the source's.
    fn is_ruled_out(&self, side: usize, load: ClaimsId, write: &Pending) -> bool {
        let twins =
            self.state.sides[SOURCE].pending.iter().filter(|it| side == TARGET && it.piece.place == write.piece.place);
        twins.chain([write]).any(|it| self.claim_table.rules_out(load, it.claims))
    }

    /// When a load is poison, as it meets a pending write that its claims rule out.
    fn hazard(&mut self, side: usize, write: &Pending, read: ByteRange) -> Term {
        let written = write.piece.place;
        // The source's poison may be left out. It is needed only to excuse the target's.
        let is_needed = self.state.sides[TARGET].pending.iter().any(|it| it.piece.place == written);
        if write.clobbered || !is_needed {
            return if side == TARGET { self.fresh(0) } else { FALSE };
        }
        let [written, read] = [written, read].map(|place| [place.address(), Term::constant(place.size, 64)]);
        Term::unknown("overlap", &[written, read].concat(), 0)
    }

    /// A part of a pointer is an integer, from which other code may make the pointer again.
    pub(super) fn sliced(&mut self, piece: Piece, part: ByteRange) -> Piece {
        if part.size != piece.place.size {
            self.escape(piece.value);
        }
        piece.slice(part, self.big_endian())
    }

    fn unknown_pieces(&mut self, place: ByteRange, grain: u64) -> Vec<Piece> {
        let piece = |from: u64| {
            let place = place.part(from, grain.min(place.size - from));
            let (bits, pointer) = (8 * place.size as u32, 8 * place.size == u64::from(place.base.width()));
            Piece {
                place,
                value: self.supplied(&[Lane { offset: 0, bits, pointer }])[0],
                grain: Grain::Partial,
                writer: self.fresh(OBJECT_BITS),
            }
        };
        (0..place.size).step_by(grain as usize).map(piece).collect()
    }

    pub(super) fn read_shared(
        &mut self,
        side: usize,
        inst: InstId,
        place: ByteRange,
        claims: ClaimsId,
        grain: u64,
    ) -> Vec<Piece> {
        let (mut gaps, mut old) = (vec![place], None);
        for mut cell in
            self.state.cells.extract_if(.., |cell| cell.piece.place.overlap(place).is_some()).collect::<Vec<_>>()
        {
            if cell.racy != FALSE && self.logic.is_plain(!cell.racy) {
                (cell.racy, cell.stale) = (FALSE, false);
            }
            if !cell.crossed.iter().all(|&write| self.claim_table.rules_out(claims, write)) {
                continue;
            }
            if std::mem::take(&mut cell.released) {
                (cell.racy, cell.ignores_race) = (cell.racy | self.fresh(0), true);
            }
            if cell.piece.grain != Grain::Repeated && std::mem::take(&mut cell.maybe_hit) {
                cell.piece.value.poison |= self.fresh(0);
                cell.piece.grain = Grain::Partial;
            }
            if cell.stale {
                old = Some(cell).filter(|cell| self.thorough && side == TARGET && cell.piece.place == place);
                continue;
            }
            if cell.ignores_race && cell.racy != FALSE {
                self.meet_race(side, inst, place, &mut cell);
            }
            gaps = gaps.into_iter().flat_map(|gap| gap.without(cell.piece.place)).collect();
            cell.used[side] = true;
            self.state.cells.push(cell);
        }
        // A load that sinks below an acquire gets a member of the earlier value. Only the target is told so: the source's
        // later load may be defined where its earlier one was not.
        if let Some(old) = old.filter(|_| place.size <= grain) {
            let known = self.view(&Cell { ignores_race: false, ..old.clone() }, place, claims).spelt_out();
            let new = self.unknown_pieces(place, grain)[0];
            let is_new = old.racy & old.ignores_race.into();
            return vec![Piece { value: Scalar::pick(is_new, new.value, known.value), ..new }];
        }
        for mut piece in gaps.into_iter().flat_map(|gap| self.unknown_pieces(gap, grain)).collect::<Vec<_>>() {
            let racy = if self.is_private(place.object) { FALSE } else { self.fresh(0) };
            piece.value.undef |= racy;
            self.remember(piece, racy, [side == SOURCE, side == TARGET], (side, inst)).ignores_race = false;
        }
        let cells: Vec<Cell> =
            self.state.cells.iter().filter(|cell| cell.piece.place.overlap(place).is_some()).cloned().collect();
        let views =
            cells.iter().filter_map(|cell| Some(self.view(cell, place.overlap(cell.piece.place)?, claims))).collect();
        let excess = self.state.cells.len().saturating_sub(MAX_CELLS);
        self.state.cells.drain(..excess);
        views
    }

    /// A load reads a cell whose bytes may have become racy. The source keeps the old bits, as forwarding does, unless
    /// an earlier pass has seen the target read them again.
    fn meet_race(&mut self, side: usize, inst: InstId, place: ByteRange, cell: &mut Cell) {
        if side == SOURCE && !self.choices.reading_anew.contains(&inst) {
            return self.choices.kept_old_bits.push((cell.racy, inst));
        }
        self.note_read_anew(cell.racy);
        // One byte cannot stand for a fill that races in part, so only the bytes read are kept.
        if let Some(part) = cell.piece.place.overlap(place).filter(|_| cell.piece.grain == Grain::Repeated) {
            let part = part.part(0, part.size.min(16));
            (cell.racy, cell.piece) = (cell.piece.on_part(cell.racy, part), self.sliced(cell.piece, part).spelt_out());
        }
        let value = &mut cell.piece.value;
        value.bits = cell.racy.pick(self.fresh_member(value.bits.width()), value.bits);
        value.undef |= cell.racy;
        (cell.ignores_race, cell.atomic) = (false, false);
    }

    pub(in crate::proof) fn remember(
        &mut self,
        piece: Piece,
        racy: Term,
        used: [bool; 2],
        author: (usize, InstId),
    ) -> &mut Cell {
        let (released, atomic, stale, crossed, maybe_hit) = Default::default();
        let ignores_race = racy != FALSE;
        self.state.cells.push_mut(Cell {
            piece,
            racy,
            released,
            ignores_race,
            atomic,
            stale,
            crossed,
            maybe_hit,
            used,
            author,
        })
    }

    /// What a load with these claims gives for a part of a cell.
    pub(super) fn view(&mut self, cell: &Cell, part: ByteRange, claims: ClaimsId) -> Piece {
        let mut piece = self.sliced(cell.piece, part);
        let mut lost = cell.piece.on_part(self.claim_table.spoils(claims, piece.writer), part);
        if cell.ignores_race {
            piece.value.undef |= cell.piece.on_part(cell.racy, part);
        }
        // One byte stands for all of a fill, so it cannot say which of them a write may have hit.
        if cell.maybe_hit {
            lost |= Term::unknown("hit", &[part.address(), Term::constant(part.size, 64), self.state.contents], 0);
        }
        if lost != FALSE {
            piece = if part.size <= 16 { Piece { grain: Grain::Partial, ..piece.spelt_out() } } else { piece };
            piece.value.poison |= lost;
        }
        piece
    }

    /// A lane of a constant whose initialiser is final.
    fn entry_of_constant(&mut self, place: ByteRange) -> Option<Scalar> {
        let object = self.objects[ObjectId::of(place.object)?];
        let ((side, global), (start, size)) = (object.global?, object.extent?);
        let module = self.code[side].subject.module;
        let (initializer, offset) = (final_contents(&module.globals[global])?, place.address() - start);
        if let Some(offset) = offset.value() {
            return self.part_of_constant(side, initializer, offset.try_into().ok()?, place.size);
        }
        let stride = 1 << offset.known().zeros.trailing_ones().min(32);
        let offsets =
            (0..=size.checked_sub(place.size).filter(|last| last / stride < MAX_TABLE)?).step_by(stride as usize);
        // Any other offset is undefined behaviour.
        let entries = offsets.map(|at| Some((at, self.part_of_constant(side, initializer, at, place.size)?)));
        let entries = entries.collect::<Option<Vec<_>>>()?;
        Some(entries[1..].iter().fold(entries[0].1, |rest, &(at, entry)| Scalar::pick(offset.is(at), entry, rest)))
    }

    fn part_of_constant(&mut self, side: usize, mut id: ConstId, mut offset: u64, size: u64) -> Option<Scalar> {
        let module = self.code[side].subject.module;
        let width = 8 * size as u32;
        loop {
            let (constant, ty) = (&module.constants[id], &module.types[module.constants[id].ty]);
            let room = ty.size?.checked_sub(offset.checked_add(size)?)?;
            return match &constant.kind {
                ConstantKind::Aggregate(_) => {
                    (id, offset) = module.member_at(id, offset)?;
                    continue;
                }
                ConstantKind::Zero => Some(Scalar::defined(Term::constant(0, width))),
                ConstantKind::Int(bits) if ty.scalar_bits()? % 8 == 0 => Some(Scalar::defined(Term::bits(
                    bits >> (8 * if module.layout.big_endian { room } else { offset }),
                    width,
                ))),
                ConstantKind::Global(_) | ConstantKind::Function(_) if ty.size == Some(size) => {
                    self.constant(side, id).ok().map(|lanes| lanes[0])
                }
                _ => None,
            };
        }
    }
}
