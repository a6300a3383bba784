//! A write is pending until the other function makes one that matches, or it turns out to change nothing.

use crate::proof::Prover;
use crate::proof::claim_table::ClaimsId;
use crate::proof::contents::{ByteRange, Cell, Grain, Pending, Piece};
use crate::proof::logic::Effort;
use crate::proof::terms::is_arbitrary;
use crate::proof::{SOURCE, TARGET};
use crate::smt::{FALSE, TRUE};
use crate::verdict::Assumption;

/// A cell that has crossed more kinds of write than this is forgotten.
const MAX_CROSSED: usize = 48;

impl Prover<'_> {
    pub(in crate::proof) fn push(&mut self, side: usize, write: Pending) {
        self.overwrite_pending(side, write.piece.place);
        self.state.sides[side].pending.push(write);
    }

    /// Drops a side's pending writes where `place` covers them, and clobbers those that it may hit.
    pub(in crate::proof) fn overwrite_pending(&mut self, side: usize, place: ByteRange) {
        self.remove_pending(side, place);
        self.clobber(side, |this, other| this.may_overlap(other, place));
    }

    pub(in crate::proof) fn clobber(&mut self, side: usize, mut is_hit: impl FnMut(&mut Self, ByteRange) -> bool) {
        for index in 0..self.state.sides[side].pending.len() {
            let piece = self.state.sides[side].pending[index].piece;
            if is_hit(self, piece.place) {
                self.state.sides[side].pending[index].clobbered = true;
                self.escape(piece.value);
            }
        }
    }

    fn remove_pending(&mut self, side: usize, place: ByteRange) {
        let hit: Vec<_> =
            self.state.sides[side].pending.extract_if(.., |it| it.piece.place.overlap(place).is_some()).collect();
        for write in hit {
            for rest in write.piece.place.without(place) {
                let piece = self.sliced(write.piece, rest);
                self.state.sides[side].pending.push(Pending { piece, ..write });
            }
        }
    }

    /// Splits a side's pending writes at the ends of `other`, which a state that is to be merged with this one has.
    pub(in crate::proof) fn mirror(&mut self, side: usize, other: &Pending) {
        let place = other.piece.place;
        let straddles =
            |it: &mut Pending| it.piece.place.overlap(place).is_some_and(|part| part.size < it.piece.place.size);
        for write in self.state.sides[side].pending.extract_if(.., straddles).collect::<Vec<_>>() {
            for part in write.piece.place.overlap(place).into_iter().chain(write.piece.place.without(place)) {
                let piece = self.sliced(write.piece, part);
                self.state.sides[side].pending.push(Pending { piece, ..write });
            }
        }
    }

    /// Updates the cells for a write by both sides.
    pub(in crate::proof) fn overwrite_cells(&mut self, place: ByteRange, claims: ClaimsId) {
        for mut cell in std::mem::take(&mut self.state.cells) {
            if cell.piece.place.base == place.base {
                for rest in cell.piece.place.without(place) {
                    let (piece, racy) = (
                        self.sliced(cell.piece, rest),
                        if cell.stale { cell.racy } else { cell.piece.on_part(cell.racy, rest) },
                    );
                    self.state.cells.push(Cell { piece, racy, ..cell.clone() });
                }
                continue;
            }
            if self.may_overlap(cell.piece.place, place) {
                if !self.claim_table.may_be_ruled_out(claims) || cell.crossed.len() == MAX_CROSSED {
                    continue;
                }
                cell.maybe_hit = true;
                if let Err(index) = cell.crossed.binary_search(&claims) {
                    cell.crossed.insert(index, claims);
                }
            }
            self.state.cells.push(cell);
        }
        self.state.contents = self.fresh(32);
    }

    /// Whether the target may leave `new` where the source leaves `old`.
    fn piece_refines(&mut self, new: Piece, old: Piece, effort: Effort) -> bool {
        let (new, old) = match (new.grain, old.grain) {
            (Grain::Repeated, Grain::Repeated) => (new, old),
            _ => (new.spelt_out(), old.spelt_out()),
        };
        // Poison somewhere in the source's bytes excuses only that very poison.
        let is_partial = old.grain == Grain::Partial
            && old.place.size > 1
            && !(new.grain == Grain::Partial && new.value.bits == old.value.bits);
        let value = if is_partial { crate::value::Scalar { poison: FALSE, ..old.value } } else { old.value };
        self.refines(new.value, value, effort)
    }

    /// Makes shared every pending write of the target that the source has matched.
    pub(in crate::proof) fn match_writes(&mut self, effort: Effort) {
        for new in self.state.sides[TARGET].pending.clone().into_iter().filter(|write| !write.clobbered) {
            let olds =
                self.state.sides[SOURCE].pending.iter().filter(|old| !old.clobbered && !old.released && !old.fenced);
            let olds: Vec<_> = olds.filter_map(|old| Some((*old, old.piece.place.overlap(new.piece.place)?))).collect();
            for (old, part) in olds {
                let (ours, theirs) = (self.sliced(old.piece, part), self.sliced(new.piece, part));
                if self.claim_table.implies(old.claims, new.claims) && self.piece_refines(theirs, ours, effort) {
                    // The source's bits keep later terms alike, and the target's poison says more.
                    let piece = if ours.value.bits == theirs.value.bits || is_arbitrary(ours.value) != FALSE {
                        theirs
                    } else {
                        ours
                    };
                    self.commit(Pending { piece: Piece { writer: ours.writer, ..piece }, ..old });
                }
            }
        }
    }

    /// Takes the place from the pending writes of both sides, and gives the shared memory these contents.
    pub(in crate::proof) fn commit(&mut self, write: Pending) {
        let place = write.piece.place;
        [SOURCE, TARGET].into_iter().for_each(|side| self.remove_pending(side, place));
        self.overwrite_cells(place, write.claims);
        self.escape(write.piece.value);
        self.remember(write.piece, FALSE, [true; 2], (SOURCE, write.author));
    }

    /// Drops the pending writes that leave what the shared memory already holds.
    pub(in crate::proof) fn drop_silent_writes(&mut self, effort: Effort) {
        for side in [SOURCE, TARGET] {
            for write in self.state.sides[side].pending.clone() {
                let place = write.piece.place;
                // A released write no longer shows a permission, and may be the excuse for one of the target's.
                if write.clobbered || write.released || self.is_unpaired(place.object) {
                    continue;
                }
                let is_poison =
                    side == SOURCE && write.piece.grain != Grain::Partial && write.piece.value.poison == TRUE;
                if is_poison || self.is_silent(side, write, effort) {
                    self.state.sides[side].pending.retain(|other| *other != write);
                }
            }
        }
    }

    fn is_silent(&mut self, side: usize, write: Pending, effort: Effort) -> bool {
        let place = write.piece.place;
        let is_exact = |cell: &Cell| cell.crossed.is_empty() && !(side == SOURCE && cell.maybe_hit);
        let usable = |cell: &&Cell| is_exact(cell) && cell.piece.place.overlap(place).is_some();
        let cells: Vec<_> = self.state.cells.iter().filter(usable).cloned().collect();
        let covered: u64 = cells.iter().filter_map(|cell| cell.piece.place.overlap(place)).map(|part| part.size).sum();
        let mut is_spread = false;
        let silent = covered == place.size
            && cells.iter().all(|cell| {
                let Some(part) =
                    place.overlap(cell.piece.place).filter(|_| !cell.stale || self.logic.is_plain(!cell.racy))
                else {
                    return false;
                };
                let (held, written) = (self.sliced(cell.piece, part), self.sliced(write.piece, part));
                // LLVM lets a value be loaded from private memory and stored back, though that spreads any poison.
                let spreads = side == TARGET && held.grain == Grain::Partial && self.is_private(place.object);
                is_spread |= spreads && part.size > 1;
                let held = if spreads { Piece { grain: Grain::Whole, ..held } } else { held };
                let (new, old) = if side == SOURCE { (held, written) } else { (written, held) };
                self.piece_refines(new, old, effort)
            });
        let keeps_type = |cell: &Cell| self.claim_table.writers.get(&cell.piece.writer) == Some(&write.claims);
        let is_retyped = self.claim_table.has_tags() && !cells.iter().all(keeps_type);
        self.assumptions.extend((silent && is_retyped).then_some(Assumption::IdleStoreKeepsType));
        self.assumptions.extend((silent && is_spread).then_some(Assumption::PoisonFillsValue));
        for cell in self.state.cells.iter_mut().filter(|cell| silent && side == SOURCE && cell.piece.place == place) {
            (cell.racy, cell.released, cell.stale) = (FALSE, false, false);
            // The source's store has spread any poison over all the bytes, so the target's may.
            if (write.piece.grain, cell.piece.grain) == (Grain::Whole, Grain::Partial) {
                cell.piece.grain = Grain::Whole;
            }
        }
        silent
    }
}
