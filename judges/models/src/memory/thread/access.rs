//! Accesses. Those to private and constant objects happen at once, and those to shared objects become actions.

use seqopt_judges_ir::{self as ir, Ordering, RmwOp, SyncScope, Value};

use super::{Pause, Register, Run, Tracked, scalar};
use crate::arithmetic::Binary;
use crate::memory::Stop;
use crate::memory::action::{Access, AccessKind, Action, Dependencies, Reply, Sources};
use crate::memory::layout::{Location, Origin, Sharing};
use crate::memory::word::Word;

const MAX_PRIVATE_BYTES: usize = 1 << 18;

/// The bytes that an instruction touches, and how.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub pointer: Tracked,
    pub size: u64,
    pub ordering: Ordering,
}

impl Run<'_, '_> {
    pub(super) fn alloca(&mut self, size: Option<u64>) -> Result<Register, Pause> {
        let size = size.ok_or_else(|| Stop::unsupported("an alloca of variable size"))?;
        let address = self.allocate(size, false)?;
        self.frame_mut().stack.push((address, size));
        Ok(scalar(Word::address(address), 0))
    }

    pub(super) fn allocate(&mut self, size: u64, zeroed: bool) -> Result<u64, Stop> {
        let origin = Origin::Allocated { thread: self.thread.index, serial: self.thread.allocations, size, zeroed };
        self.thread.allocations += 1;
        self.environment.layout.address_of(origin)
    }

    pub(super) fn load(&mut self, access: &ir::Access) -> Result<Register, Pause> {
        let (target, width) = self.target(access)?;
        let bytes = self.read(target)?;
        let Tracked { word, sources } = self.pack(&bytes);
        if word.truncate(width).undef != 0 && self.metadata().is_some_and(|metadata| metadata.noundef) {
            self.flag("loads undef where `!noundef` rules it out");
        }
        Ok(scalar(word.truncate(width), sources))
    }

    pub(super) fn store(&mut self, access: &ir::Access, value: Value) -> Result<Register, Pause> {
        let ((target, _), value) = (self.target(access)?, self.operand(value)?);
        self.write(target, &self.unpack(value, target.size))?;
        Ok(Register::default())
    }

    pub(super) fn modify(&mut self, access: &ir::Access, operation: RmwOp, value: Value) -> Result<Register, Pause> {
        let Some(operation) = Binary::of_update(operation).filter(|operation| !operation.is_on_floats()) else {
            return Err(Stop::unsupported("a floating-point, wrapping or saturating atomicrmw").into());
        };
        let ((target, _), operand) = (self.target(access)?, self.operand(value)?);
        let kind = AccessKind::Modify { operation, operand: operand.word };
        let (reply, sources) =
            self.update(target, kind, Dependencies { data: operand.sources, ..Default::default() })?;
        Ok(scalar(reply.value, sources))
    }

    pub(super) fn compare_exchange(
        &mut self,
        access: &ir::Access,
        expected: Value,
        new: Value,
        failure: Ordering,
        weak: bool,
    ) -> Result<Register, Pause> {
        let ((target, _), expected, new) = (self.target(access)?, self.operand(expected)?, self.operand(new)?);
        let kind = AccessKind::CompareExchange { expected: expected.word, new: new.word, failure, weak };
        let dependencies = Dependencies { data: new.sources, expected: expected.sources, ..Default::default() };
        let (reply, sources) = self.update(target, kind, dependencies)?;
        let guessed = reply.value.pending || expected.word.pending;
        let wrote = if guessed { Word::PENDING } else { Word::truth(reply.writes) };
        let wrote = Tracked { word: wrote, sources: sources | expected.sources };
        Ok([Tracked { word: reply.value, sources }, wrote])
    }

    /// A volatile access counts as it would without `volatile`, and an unordered one as monotonic.
    fn target(&mut self, access: &ir::Access) -> Result<(Target, u32), Stop> {
        if access.scope == SyncScope::SingleThread {
            return Err(Stop::unsupported("an access in `singlethread` scope"));
        }
        let width = self.width(access.ty)?;
        let ordering = if access.ordering == Ordering::Unordered { Ordering::Monotonic } else { access.ordering };
        Ok((Target { pointer: self.operand(access.pointer)?, size: width.div_ceil(8).into(), ordering }, width))
    }

    /// The shared locations that make up the target, or None if it is not shared.
    fn resolve(&mut self, target: Target, writes: bool) -> Result<Option<Vec<Location>>, Pause> {
        let Target { pointer, size, ordering } = target;
        let address = self.known(pointer, "accesses memory through undef")?;
        self.burn(size / 8)?;
        match self.environment.layout.sharing(address, size, self.thread.index)? {
            None => Err(self.stuck("accesses memory outside every object")),
            Some(Sharing::Constant) if writes => Err(self.stuck("writes to a constant")),
            // The models must see every atomic: its barriers order other accesses, even if no other thread comes here.
            Some(Sharing::Private(_)) if ordering != Ordering::NotAtomic => {
                Err(self.environment.layout.share(address).into())
            }
            Some(Sharing::Constant | Sharing::Private(_)) => {
                // Hardware keeps later writes behind an access until it knows that access's address.
                self.depend_on(pointer.sources);
                Ok(None)
            }
            Some(Sharing::Shared) => {
                let locations = self.environment.layout.divide(address, size)?;
                if locations.len() > 1 && ordering != Ordering::NotAtomic {
                    let name = self.environment.layout.name(locations[0]);
                    return Err(Stop::unsupported(format!("a mix of sizes in atomic accesses to {name}")).into());
                }
                Ok(Some(locations))
            }
        }
    }

    /// The bits of a value that the thread cannot go on without.
    pub(super) fn known(&mut self, value: Tracked, if_undef: &'static str) -> Result<u64, Pause> {
        match value.word {
            Word { pending: true, .. } => Err(Pause::at(Action::Wait)),
            Word { undef: 0, bits, .. } => Ok(bits),
            _ => Err(self.stuck(if_undef)),
        }
    }

    pub(super) fn read(&mut self, target: Target) -> Result<Vec<Tracked>, Pause> {
        let mut bytes = Vec::new();
        let Some(locations) = self.resolve(target, false)? else {
            for address in (target.pointer.word.bits..).take(target.size as usize) {
                let byte = match self.thread.private.get(&address) {
                    Some(&byte) => byte,
                    None => Tracked { word: self.environment.layout.initial_byte(address)?, sources: 0 },
                };
                bytes.push(Tracked { sources: byte.sources | target.pointer.sources, ..byte });
            }
            return Ok(bytes);
        };
        for location in locations {
            let (reply, sources) = self.perform(target, location, AccessKind::Read, Dependencies::default())?;
            let size = self.environment.layout.cells[location].size;
            bytes.extend(self.unpack(Tracked { word: reply.value, sources }, size));
        }
        Ok(bytes)
    }

    pub(super) fn write(&mut self, target: Target, mut bytes: &[Tracked]) -> Result<(), Pause> {
        let Some(locations) = self.resolve(target, true)? else {
            // A load that takes these bytes has to wait for the store's address too.
            let stored = bytes.iter().map(|&byte| Tracked { sources: byte.sources | target.pointer.sources, ..byte });
            self.thread.private.extend((target.pointer.word.bits..).zip(stored));
            if self.thread.private.len() > MAX_PRIVATE_BYTES {
                return Err(Stop::too_large(format!("{MAX_PRIVATE_BYTES} bytes of one thread's own memory")).into());
            }
            return Ok(());
        };
        for location in locations {
            let part;
            (part, bytes) = bytes.split_at(self.environment.layout.cells[location].size as usize);
            let Tracked { word, sources: data } = self.pack(part);
            self.perform(target, location, AccessKind::Write(word), Dependencies { data, ..Default::default() })?;
        }
        Ok(())
    }

    pub(super) fn update(
        &mut self,
        target: Target,
        kind: AccessKind,
        dependencies: Dependencies,
    ) -> Result<(Reply, Sources), Pause> {
        let locations = self.resolve(target, true)?.expect("an object that gets an atomic write is shared");
        self.perform(target, locations[0], kind, dependencies)
    }

    fn perform(
        &mut self,
        target: Target,
        location: Location,
        kind: AccessKind,
        dependencies: Dependencies,
    ) -> Result<(Reply, Sources), Pause> {
        let tagged = self.metadata().is_some_and(|metadata| metadata.strong);
        let width = 8 * self.environment.layout.cells[location].size as u32;
        let access = Access { location, width, ordering: target.ordering, tagged, kind };
        self.ask(Action::Access(access), Dependencies { address: target.pointer.sources, ..dependencies })
    }

    fn pack(&self, bytes: &[Tracked]) -> Tracked {
        let word = Word::from_bytes(bytes.iter().map(|byte| byte.word), self.environment.module.layout.big_endian);
        Tracked { word, sources: bytes.iter().fold(0, |sources, byte| sources | byte.sources) }
    }

    pub(super) fn unpack(&self, value: Tracked, size: u64) -> Vec<Tracked> {
        value
            .word
            .bytes(size, self.environment.module.layout.big_endian)
            .map(|word| Tracked { word, ..value })
            .collect()
    }
}
