//! Objects: allocating and freeing them, finding the one behind an address, and loads and stores.

use seqopt_judges_ir::Ordering;

use super::private::Byte;
use super::*;
use crate::programs::code::{Access, OFFSET_BITS, address_of, split};
use crate::programs::world::{Allocator, CHUNK, Cell, MAX_ALLOCATED, Object, ObjectKind, Role, WHOLE};

/// The bits that an operation touches, and how.
#[derive(Clone, Copy)]
pub struct Target {
    pub pointer: Value,
    pub width: u32,
    pub ordering: Ordering,
    pub tagged: bool,
}

/// Where a target lies.
#[derive(Clone, Copy)]
pub struct Region<'program> {
    pub address: u64,
    /// That of the whole object.
    pub size: u64,
    pub site: u64,
    pub life: Option<Location>,
    /// What the object starts as, with zeros after it. None if it is uninitialised.
    initial: Option<&'program [u8]>,
    is_shared: bool,
}

impl Target {
    pub fn plain(pointer: Value, size: u64) -> Self {
        Self { pointer, width: 8 * size as u32, ordering: Ordering::NotAtomic, tagged: false }
    }

    pub fn size(self) -> u64 {
        self.width.div_ceil(8).into()
    }
}

impl Value {
    pub fn plus(self, bytes: u64) -> Self {
        Self { word: Word { bits: (self.word.bits as u64).wrapping_add(bytes).into(), ..self.word }, ..self }
    }
}

impl Region<'_> {
    pub fn initial(&self, address: u64, size: u64) -> Word {
        let Some(bytes) = self.initial else { return Word::undef(8 * size as u32) };
        let known = bytes.iter().skip(split(address).1 as usize).take(size as usize);
        Word { bits: known.rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)), undef: 0 }
    }
}

impl<'program> Run<'_, 'program> {
    pub fn target(&self, &Access { address, offset, width, ordering, tagged }: &Access) -> Target {
        Target { pointer: self.get(address).plus(offset), width, ordering, tagged }
    }

    /// Numbers an object of this thread, and says whether it is shared.
    pub fn number(&mut self, object: Object) -> Result<(u32, bool), Pause> {
        if object.size >> OFFSET_BITS != 0 {
            return Err(unsupported(format!("an object of {} MiB or more", 1 << (OFFSET_BITS - 20))));
        }
        let number = self.environment.world.tables().number_of(self.program, object);
        Ok((number.ok_or_else(|| Stop::Limit(format!("{MAX_ALLOCATED} objects")))?, self.is_shared(object.site)))
    }

    pub fn is_shared(&self, site: u64) -> bool {
        !self.environment.takes(Shortcut::Privacy) || self.environment.world.tables().is_shared(site)
    }

    pub fn new_object(&self, kind: ObjectKind, size: u64, variable: u32) -> Object {
        let (owner, serial, line) = (self.thread.id, self.thread.allocations, self.position().line);
        Object { owner, site: mix(self.site(), size), serial, size, kind, variable, line }
    }

    pub fn life(&self, number: u32) -> Location {
        self.environment.world.tables().cells.number(Cell { address: address_of(number), size: 0, role: Role::Life })
    }

    /// This must be the last action of its operation.
    pub fn allocate(&mut self, object: Object) -> Result<u32, Pause> {
        let (number, is_shared) = self.number(object)?;
        if is_shared {
            self.ask(Action::Allocate(self.life(number)), Dependencies::default())?;
        } else {
            self.thread.memory.add(number, object);
        }
        self.thread.allocations += u32::from(is_shared || object.kind != ObjectKind::Stack);
        Ok(number)
    }

    pub fn allocate_on_heap(
        &mut self,
        size: u64,
        zeroed: bool,
        allocator: Allocator,
        variable: u32,
    ) -> Result<Value, Pause> {
        Ok(address_of(self.allocate(self.new_object(ObjectKind::Heap { zeroed, allocator }, size, variable))?).into())
    }

    /// An object that this thread has one of, from its start on.
    pub fn lasting_object(&mut self, kind: ObjectKind, key: u64, size: u64) -> Result<Value, Pause> {
        let (owner, site, line) = (self.thread.id, mix(key, size), Default::default());
        let object = Object { owner, site, serial: 0, size, kind, variable: 0, line };
        let (number, is_shared) = self.number(object)?;
        if !is_shared {
            self.thread.memory.add(number, object);
        } else if kind != ObjectKind::Library && !self.thread.shared_locals.contains(&number) {
            self.thread.shared_locals.push(number);
        }
        Ok(address_of(number).into())
    }

    /// This thread's version of an address in a thread-local.
    pub fn localise(&mut self, address: u64) -> Result<Value, Pause> {
        let (number, offset) = split(address);
        let global =
            self.program.global(number).ok_or_else(|| unsupported("arithmetic on a thread-local's address"))?;
        Ok(self.lasting_object(ObjectKind::ThreadLocal(number), number.into(), global.size)?.plus(offset))
    }

    /// The object that `free` or `realloc` is given.
    pub fn heap_object(&mut self, address: u64) -> Result<Object, Pause> {
        let (number, offset) = split(address);
        let object = self.environment.world.tables().object(self.program, number);
        let object = object.filter(|object| offset == 0 && matches!(object.kind, ObjectKind::Heap { .. }));
        object.ok_or_else(|| fault(FaultKind::InvalidFree, "frees something that is not the start of a heap object"))
    }

    /// `by` is the allocator that the function which frees it belongs to.
    pub fn free(&mut self, pointer: Value, by: Allocator) -> Result<(), Pause> {
        if let address @ 1.. = self.known(pointer, "frees")? as u64
            && matches!(self.heap_object(address)?.kind, ObjectKind::Heap { allocator, .. } if allocator != by)
        {
            let what = format!("frees {} in a way that does not match its allocation", self.name(address, WHOLE));
            return Err(fault(FaultKind::InvalidFree, what));
        }
        self.end_life(pointer, Ending::Freed)
    }

    pub fn end_life(&mut self, pointer: Value, ending: Ending) -> Result<(), Pause> {
        let address = self.known(pointer, "frees")? as u64;
        if address == 0 {
            return Ok(());
        }
        let (number, object) = (split(address).0, self.heap_object(address)?);
        if self.thread.memory.object(number).is_some() {
            if ending == Ending::Retired {
                // The thread's own hazard pointer may keep it alive, which only events can tell.
                return Err(self.environment.world.share(object.site).into());
            }
            self.thread.memory.remove(number);
        } else if self.is_shared(object.site) {
            self.ask(Action::Free { life: self.life(number), ending }, Dependencies::default())?;
        } else if object.owner == self.thread.id {
            return Err(fault(FaultKind::DoubleFree, format!("frees {} again", self.name(address, WHOLE))));
        } else {
            return Err(self.environment.world.share(object.site).into());
        }
        Ok(())
    }

    pub fn name(&self, address: u64, size: u64) -> String {
        self.environment.world.tables().name(self.program, address, size).unwrap_or_default()
    }

    pub fn region(&mut self, target: Target, writes: bool) -> Result<Region<'program>, Pause> {
        if target.pointer.word.undef != 0 {
            return Err(fault(FaultKind::Uninitialised, "accesses memory through an uninitialised pointer"));
        }
        let address = target.pointer.word.bits as u64;
        let (number, offset) = split(address);
        let invalid = |what: String| fault(FaultKind::InvalidAccess, what);
        let region = if let Some(global) = self.program.global(number) {
            let name = &global.variable.name;
            let initial = global.initial.as_deref().map_err(unsupported)?;
            if writes && global.is_constant {
                return Err(invalid(format!("writes to the constant {name}")));
            }
            let (size, site, is_shared) = (global.size, number.into(), !global.is_constant);
            Region { address, size, site, life: None, initial: Some(initial), is_shared }
        } else if number == 0 {
            return Err(invalid("accesses memory through a null pointer".into()));
        } else {
            self.allocated_region(target, address)?
                .ok_or_else(|| invalid("accesses memory outside every object".into()))?
        };
        if offset + target.size() > region.size {
            let name = self.name(address_of(number), WHOLE);
            return Err(invalid(format!("accesses memory outside {name}, which has {} bytes", region.size)));
        }
        self.thread.earlier_addresses = self.derivations.union(self.thread.earlier_addresses, target.pointer.sources);
        Ok(region)
    }

    fn allocated_region(&mut self, target: Target, address: u64) -> Result<Option<Region<'program>>, Pause> {
        let (number, world) = (split(address).0, self.environment.world);
        let private = self.thread.memory.object(number);
        let Some(object) = private.or_else(|| world.tables().object(self.program, number)) else { return Ok(None) };
        let is_shared = private.is_none() && self.is_shared(object.site);
        if !is_shared && private.is_none() && object.owner == self.thread.id {
            let what = format!("accesses {} after the end of its life", self.name(address, target.size()));
            return Err(fault(FaultKind::UseAfterFree, what));
        } else if !is_shared && (private.is_none() || target.ordering != Ordering::NotAtomic) {
            // The models must see every atomic: its barriers order other accesses, even if no other thread comes here.
            return Err(world.share(object.site).into());
        }
        if object.owner != self.thread.id && self.program.names.unmarked.binary_search(&object.variable).is_ok() {
            self.doubt("uses another's variable whose end the compiler has not marked, such as a compound literal");
        }
        let (initial, is_mortal) = match object.kind {
            ObjectKind::Stack | ObjectKind::Heap { zeroed: false, .. } => (None, true),
            ObjectKind::Heap { zeroed: true, .. } => (Some(&[][..]), true),
            ObjectKind::Errno => (Some(&[][..]), true),
            ObjectKind::Library => (Some(&[][..]), false),
            ObjectKind::ThreadLocal(global) => {
                let initial = self.program.global(global).and_then(|global| global.initial.as_deref().ok());
                (Some(initial.ok_or_else(|| unsupported("a thread-local whose value is not in the module"))?), true)
            }
        };
        let life = (is_shared && is_mortal).then(|| self.life(number));
        Ok(Some(Region { address, size: object.size, site: object.site, life, initial, is_shared }))
    }

    pub fn load(&mut self, target: Target) -> Result<Value, Pause> {
        let region = self.region(target, false)?;
        if region.is_shared {
            return self.load_shared(target, region);
        }
        if target.size() < 8 && self.watches_addresses() {
            self.tell_address(self.thread.memory.word_around(region.address))?;
        }
        let mut bytes = [None; CHUNK as usize];
        let bytes = &mut bytes[..target.size() as usize];
        self.thread.memory.read(region.address, bytes);
        let (mut word, mut sources, mut last) =
            (region.initial(region.address, target.size()), target.pointer.sources, 0);
        for (shift, byte) in (0..).step_by(8).zip(bytes).filter_map(|(shift, byte)| Some((shift, (*byte)?))) {
            word = word.with_field(shift, 8, Word { bits: byte.bits.into(), undef: byte.undef.into() });
            if std::mem::replace(&mut last, byte.sources) != byte.sources {
                sources = self.derivations.union(sources, byte.sources);
            }
        }
        Ok(Value { word: word.field(0, target.width), sources })
    }

    pub fn store(&mut self, target: Target, value: Value) -> Result<(), Pause> {
        let region = self.region(target, true)?;
        self.note_escape(value.word, region.address);
        if region.is_shared {
            return self.store_shared(target, region, value);
        }
        if self.thread.memory.is_full() {
            return Err(Stop::Limit(format!("{} MiB written to its own objects", private::MAX_BYTES >> 20)).into());
        }
        // A load that takes these bytes has to wait for the store's address too.
        let sources = self.derivations.union(value.sources, target.pointer.sources);
        let (bits, undef) = (value.word.bits.to_le_bytes(), value.word.undef.to_le_bytes());
        let bytes: [Byte; CHUNK as usize] =
            std::array::from_fn(|at| Byte { bits: bits[at], undef: undef[at], sources });
        self.thread.memory.write(region.address, &bytes[..target.size() as usize]);
        Ok(())
    }

    /// Moves the next few bytes, so that a long copy is not replayed from its start. True once there are none left.
    pub fn copy(&mut self, to: Value, from: Value, size: u64) -> Result<bool, Pause> {
        let Some((mut offset, count)) = self.next_piece(size) else { return Ok(true) };
        if (from.word.bits..from.word.bits + u128::from(size)).contains(&to.word.bits) {
            offset = size - offset - count;
        }
        let piece = self.load(Target::plain(from.plus(offset), count))?;
        self.store(Target::plain(to.plus(offset), count), piece)?;
        self.thread.progress += count;
        Ok(false)
    }

    /// Likewise.
    pub fn fill(&mut self, to: Value, byte: Value, size: u64) -> Result<bool, Pause> {
        let Some((offset, count)) = self.next_piece(size) else { return Ok(true) };
        let word = (0..count as u32).fold(Word::default(), |word, at| word.with_field(8 * at, 8, byte.word));
        self.store(Target::plain(to.plus(offset), count), Value { word, ..byte })?;
        self.thread.progress += count;
        Ok(false)
    }

    fn next_piece(&self, size: u64) -> Option<(u64, u64)> {
        let done = self.thread.progress;
        (done < size).then(|| (done, (size - done).min(8)))
    }
}
