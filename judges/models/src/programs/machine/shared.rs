//! Accesses to shared objects, as actions on cells.

use seqopt_judges_ir::Ordering;

use super::objects::{Region, Target};
use super::*;
use crate::arithmetic::mask;
use crate::programs::code::split;
use crate::programs::world::CHUNK;

/// How often in a row one weak compare-exchange of a loop may fail without cause.
const MAX_SPURIOUS_FAILURES: u32 = 2;

/// The part of an access that falls in one cell. All numbers count bits.
#[derive(Clone, Copy)]
pub struct Piece {
    pub place: SharedCell,
    pub in_cell: u32,
    pub in_access: u32,
    pub width: u32,
    pub is_whole_cell: bool,
}

/// The read of a load or of a read-modify-write.
pub struct Loaded {
    /// The whole cell.
    pub value: Value,
    pub succeeds: bool,
    pub choice: u32,
}

impl Run<'_, '_> {
    fn pieces(&mut self, target: Target, region: Region) -> Result<Vec<Piece>, Pause> {
        let (first, end) = (region.address, region.address + target.size());
        let (atomic, boundary) = (target.ordering != Ordering::NotAtomic, (first + 1).next_multiple_of(CHUNK).min(end));
        if atomic && boundary < end {
            return Err(unsupported("a misaligned atomic access"));
        }
        self.check_ordering(target.ordering)?;
        let (mut pieces, protected_at) = (Vec::new(), self.protected_at(first));
        for (start, stop) in [(first, boundary), (boundary, end)].into_iter().filter(|(start, stop)| start < stop) {
            let site = if self.environment.takes(Shortcut::Sizes) { region.site } else { start };
            for (location, cell) in self.environment.world.divide(site, start, stop - start, atomic)? {
                let initial = region.initial(cell.address, cell.size);
                let (from, to) = (start.max(cell.address), stop.min(cell.address + cell.size));
                let (life, size, purpose) = (region.life, cell.size as u8, Purpose::Memory);
                pieces.push(Piece {
                    place: SharedCell { location, life, initial, size, purpose, protected_at },
                    in_cell: 8 * (from - cell.address) as u32,
                    in_access: 8 * (from - first) as u32,
                    width: 8 * (to - from) as u32,
                    is_whole_cell: to - from == cell.size,
                });
            }
        }
        Ok(pieces)
    }

    fn check_ordering(&self, ordering: Ordering) -> Result<(), Pause> {
        match self.environment.lacks_seq_cst.filter(|_| ordering == Ordering::SeqCst) {
            Some(model) => Err(Stop::Unsupported(format!("{model} has no seq_cst accesses; use --model rc11")).into()),
            None => Ok(()),
        }
    }

    pub fn load_shared(&mut self, target: Target, region: Region) -> Result<Value, Pause> {
        let mut whole = Value::default();
        for piece in self.pieces(target, region)? {
            let cell = self.read(target, piece.place, Test::NEVER)?.value;
            if !piece.is_whole_cell {
                self.tell_address(cell.word)?;
            }
            let word = whole.word.with_field(piece.in_access, piece.width, cell.word.field(piece.in_cell, piece.width));
            whole = self.derived(word.field(0, target.width), &[whole, cell]);
        }
        Ok(whole)
    }

    pub fn store_shared(&mut self, target: Target, region: Region, value: Value) -> Result<(), Pause> {
        for piece in self.pieces(target, region)? {
            if piece.width < 64 && target.width >= 64 {
                self.tell_address(value.word)?;
            }
            let part = Value { word: value.word.field(piece.in_access, piece.width), ..value };
            if piece.is_whole_cell {
                self.write(target, piece.place, part, WriteKind::Store)?;
                continue;
            }
            // A store to part of a cell keeps the rest.
            let (ordering, test, kind) = match target.ordering {
                Ordering::NotAtomic => (Ordering::NotAtomic, Test::NEVER, WriteKind::Store),
                _ => (Ordering::Monotonic, Test::ALWAYS, WriteKind::Update { computes: false }),
            };
            if kind != WriteKind::Store && !self.environment.is_interleaving {
                self.doubt("stores to part of an atomic, which runs as a read-modify-write of the whole");
            }
            let old = self.read(Target { ordering, ..target }, piece.place, test)?.value;
            self.write_part(target, piece, old, part, kind)?;
        }
        Ok(())
    }

    pub fn only_piece(&mut self, target: Target) -> Result<Piece, Pause> {
        let region = self.region(target, true)?;
        let piece = self.pieces(target, region)?[0];
        // libstdc++ loads both counts of a `shared_ptr` at once, and relies on their acting as one.
        let is_count =
            self.program.habits.has_shared_pointers && target.width == 32 && [8, 12].contains(&split(region.address).1);
        if !(piece.is_whole_cell || self.environment.is_interleaving || is_count) {
            self.doubt("updates part of a wider atomic, which runs as a read-modify-write of the whole");
        }
        Ok(piece)
    }

    pub fn modify(&mut self, target: Target, operation: Binary, operand: Value) -> Result<Value, Pause> {
        let piece = self.only_piece(target)?;
        let cell = self.read(target, piece.place, Test::ALWAYS)?.value;
        let old = Value { word: cell.word.field(piece.in_cell, target.width), ..cell };
        let new = Value { word: self.binary(operation, old, operand, target.width)?.word, ..operand };
        self.write_part(target, piece, cell, new, WriteKind::Update { computes: operation != Binary::Second })?;
        Ok(old)
    }

    /// Gives the old value, and whether it was replaced.
    pub fn compare_exchange(
        &mut self,
        target: Target,
        [expected, new]: [Value; 2],
        failure: Ordering,
        weak: bool,
    ) -> Result<[Value; 2], Pause> {
        let piece = self.only_piece(target)?;
        self.check_ordering(failure)?;
        let (shift, width) = (piece.in_cell, target.width);
        let test = Test { mask: mask(width) << shift, expected: expected.word.bits << shift, equal: true };
        let site = self.site();
        let may_fail = weak && self.thread.history.spurious_failures(site) < MAX_SPURIOUS_FAILURES;
        let ways = if may_fail { Ways::Weak } else { Ways::One };
        let read = Read { place: piece.place, test, success: target.ordering, failure, ways, tagged: target.tagged };
        let Loaded { value: cell, succeeds, .. } = self.perform(read, target.pointer, expected.sources)?;
        let old = Value { word: cell.word.field(shift, width), ..cell };
        // Padding is uninitialised on both sides, if the expected value is a copy.
        if old.word.undef != expected.word.undef
            && (old.word.bits ^ expected.word.bits) & !(old.word.undef | expected.word.undef) == 0
            || old.word.undef == mask(width)
        {
            return Err(fault(FaultKind::Uninitialised, "compares an uninitialised value in a compare-exchange"));
        }
        if succeeds {
            self.write_part(target, piece, cell, new, WriteKind::Update { computes: false })?;
        }
        let seen = Some(old.word).filter(|_| !succeeds);
        self.thread.history.note_exchange(site, piece.place.location, seen, old.word == expected.word);
        Ok([old, self.derived(u64::from(succeeds).into(), &[old, expected])])
    }

    fn write_part(
        &mut self,
        target: Target,
        piece: Piece,
        cell: Value,
        part: Value,
        kind: WriteKind,
    ) -> Result<(), Pause> {
        let word = cell.word.with_field(piece.in_cell, piece.width, part.word);
        self.write(target, piece.place, Value { word, ..part }, kind)
    }

    /// A failed test reads as weakly as the target's kind of access can.
    pub fn read(&mut self, target: Target, place: SharedCell, test: Test) -> Result<Loaded, Pause> {
        let failure = if test == Test::NEVER { target.ordering } else { Ordering::Monotonic };
        let read = Read { place, test, success: target.ordering, failure, ways: Ways::One, tagged: target.tagged };
        self.perform(read, target.pointer, 0)
    }

    pub fn perform(&mut self, read: Read, pointer: Value, expected: Sources) -> Result<Loaded, Pause> {
        let number = self.next_action();
        let dependencies = Dependencies { address: pointer.sources, expected, ..Dependencies::default() };
        let reply = self.ask(Action::Read(read), dependencies)?;
        if self.is_fresh() && read.success != Ordering::NotAtomic {
            self.thread.history.note_read(&read, reply, number);
        }
        let value = Value { word: reply.value, sources: self.derivations.read(number) };
        Ok(Loaded { value, succeeds: read.succeeds(reply), choice: reply.choice })
    }

    pub fn write(&mut self, target: Target, place: SharedCell, value: Value, kind: WriteKind) -> Result<(), Pause> {
        let ordering = match target.ordering {
            Ordering::Acquire => Ordering::Monotonic,
            Ordering::AcqRel => Ordering::Release,
            ordering => ordering,
        };
        let is_silent = self.environment.takes(Shortcut::SilentWrites)
            && match kind {
                WriteKind::Update { .. } => self.thread.replies[self.replied - 1].value == value.word,
                WriteKind::Store => {
                    self.thread.history.last_stored(place.location) == Some((value.word, ordering))
                        && !self.environment.world.tables().contended.contains(&place.location)
                }
            };
        let write = Write { place, ordering, value: value.word, kind, tagged: target.tagged, is_silent };
        let dependencies = Dependencies { address: target.pointer.sources, data: value.sources, ..Default::default() };
        self.ask(Action::Write(write), dependencies).map(drop)
    }
}
