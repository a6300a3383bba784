//! What a search learns about a program, and all its executions share: objects, cells and threads.
//!
//! It starts from the cheapest guess: that an allocation is private to its thread, and that memory is accessed in
//! whole words. When an access refutes a guess, the world is *stale*, and the search starts again with what it knows.

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::action::{Location, ThreadId};
use super::code::{Line, OFFSET_BITS, Program, split};

/// The widest cell, in bytes. Cells never cross a multiple of it.
pub const CHUNK: u64 = 16;

/// The size to name an object by, rather than its first field.
pub const WHOLE: u64 = 1 << OFFSET_BITS;

/// Addresses stay below 2^47, so that programs can tag them.
pub const MAX_OBJECTS: usize = 1 << (47 - OFFSET_BITS);

/// How many objects the threads may allocate, in all executions together. Each takes up to a kilobyte here.
pub const MAX_ALLOCATED: u32 = 250_000;

#[derive(Default)]
pub struct World {
    tables: Mutex<Tables>,
    stale: AtomicBool,
    /// One bit for each [`Fact`].
    facts: AtomicU8,
}

/// What the search takes to be false of a program, until it sees otherwise.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    HasExitHandlers,
    /// It looks at which thread a barrier singles out.
    UsesSerialThread,
    /// It does something with the address of a thread's object that depends on the number.
    TellsAddresses,
    /// An access in a turn that is left out could be part of a fault, so each thread must keep one such turn.
    NeedsSpareTurn,
}

#[derive(Default)]
pub struct Tables {
    /// Those that threads allocate. Their numbers follow those of the globals.
    objects: Table<Object>,
    pub cells: Table<Cell>,
    /// The parent of each thread after `main`, and how many it had spawned before.
    pub threads: Table<(ThreadId, u32)>,
    /// For each key of thread-specific data, who made it and its destructor.
    pub keys: Table<(ThreadId, u32, u64)>,
    shared_sites: FxHashSet<u64>,
    /// By address.
    chunks: FxHashMap<u64, Chunk>,
    /// By site and offset, where the accesses to any of its objects start or end.
    site_cuts: FxHashMap<(u64, u64), u32>,
    /// The threads that have come to each barrier, by its cell and the state that it was initialised to.
    parties: FxHashMap<(Location, u128), Vec<ThreadId>>,
    /// The functions whose threads cannot stand in for each other.
    pub asymmetric: FxHashSet<u64>,
    /// The cells in which a loop's stores are not idle, since other threads come between them.
    pub contended: FxHashSet<Location>,
    /// Those in which a lost turn's stores are not dead, since something could read them.
    pub observed: FxHashSet<Location>,
    /// Those in which some turn undoes its updates, and those of them in which another thread can tell.
    pub undone: FxHashSet<Location>,
    pub not_undoable: FxHashSet<Location>,
    /// The cells that have a plain read, and those in which a wait leaves out a write. No cell may be both.
    plainly_read: FxHashSet<Location>,
    omitted_writes: FxHashSet<Location>,
    /// Why the search may have missed an execution, apart from the bounds.
    pub doubt: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Object {
    pub owner: ThreadId,
    /// Stands for the calls that led to the allocation. Guesses are made for a site as a whole.
    pub site: u64,
    pub serial: u32,
    pub size: u64,
    pub kind: ObjectKind,
    pub variable: u32,
    pub line: Line,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ObjectKind {
    Stack,
    Heap {
        zeroed: bool,
        allocator: Allocator,
    },
    /// A thread's copy of the global with this number.
    ThreadLocal(u32),
    Errno,
    /// The library's own memory, which starts as zero and is never freed.
    Library,
}

/// Each has its own way to free an object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Allocator {
    Malloc,
    New,
    NewArray,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub address: u64,
    pub size: u64,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Memory,
    /// The state of the mutex or the like at the address. It is kept apart, since each C library lays it out its own way.
    State,
    /// The mutex that the waiters on the condition variable at the address have given up.
    Binding,
    /// Says that a thread has come to the barrier at the address.
    Arrival {
        thread: u16,
        generation: u32,
        round: u32,
    },
    /// The allocation and the freeing of the object.
    Life,
    /// Where the thread whose number is the address gets its wake-up.
    Mailbox,
    /// How many exit handlers there are, and who runs them.
    Handlers,
    /// The exit handler whose number is the address.
    Handler,
    /// Whether the key whose number is the address has been deleted.
    Key,
    Clock,
}

impl Role {
    /// Whether the address is that of an object.
    pub fn is_in_object(self) -> bool {
        matches!(self, Self::Memory | Self::State | Self::Binding | Self::Arrival { .. } | Self::Life)
    }
}

/// One bit for each byte.
#[derive(Clone, Copy, Default)]
struct Chunk {
    /// Where some access starts, or has ended.
    cuts: u32,
    /// Inside an atomic access, which must stay in one piece.
    joined: u32,
    used: u32,
}

impl Chunk {
    fn starts(self) -> u32 {
        (self.cuts | 1 | 1 << 8 | 1 << CHUNK) & !self.joined
    }
}

/// Numbers its items in the order in which they first appear.
pub struct Table<T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + Hash> Table<T> {
    pub fn number(&mut self, item: T) -> u32 {
        match self.numbers.entry(item) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                self.items.push(item);
                *unknown.insert(self.items.len() as u32 - 1)
            }
        }
    }
}

/// The work so far rests on a guess that is wrong.
pub struct Stale;

impl World {
    pub fn tables(&self) -> MutexGuard<'_, Tables> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn outdate(&self) -> Stale {
        self.stale.store(true, Relaxed);
        Stale
    }

    pub fn is_stale(&self) -> bool {
        self.stale.load(Relaxed)
    }

    pub fn refresh(&self) {
        self.stale.store(false, Relaxed);
        self.tables().chunks.values_mut().for_each(|chunk| chunk.used = 0);
    }

    pub fn knows(&self, fact: Fact) -> bool {
        self.facts.load(Relaxed) >> fact as u8 & 1 != 0
    }

    pub fn learn(&self, fact: Fact) -> Result<(), Stale> {
        if self.knows(fact) {
            return Ok(());
        }
        log::debug!("the search starts again: {fact:?}");
        let stale = self.outdate();
        self.facts.fetch_or(1 << fact as u8, Relaxed);
        Err(stale)
    }

    /// The threads that use a barrier for `count`. None if there are more, so that it matters who comes first.
    pub fn parties(
        &self,
        barrier: (Location, u128),
        count: u32,
        own: ThreadId,
    ) -> Result<Option<Vec<ThreadId>>, Stale> {
        let mut tables = self.tables();
        let parties = tables.parties.entry(barrier).or_default();
        if parties.len() > count as usize {
            return Ok(None);
        } else if !parties.contains(&own) {
            parties.push(own);
            return Err(self.outdate());
        }
        Ok(Some(parties.clone()))
    }

    pub fn share(&self, site: u64) -> Stale {
        let stale = self.outdate();
        self.tables().shared_sites.insert(site);
        stale
    }

    /// Whether a wait may leave out a write of the value that is there already. A plain read could race with it.
    pub fn omit_write(&self, location: Location) -> bool {
        let mut tables = self.tables();
        let may = !tables.plainly_read.contains(&location);
        tables.omitted_writes.extend(may.then_some(location));
        may
    }

    pub fn note_plain_read(&self, location: Location) -> Result<(), Stale> {
        let mut tables = self.tables();
        tables.plainly_read.insert(location);
        if tables.omitted_writes.remove(&location) { Err(self.outdate()) } else { Ok(()) }
    }

    pub fn doubt(&self, reason: impl FnOnce() -> String) {
        self.tables().doubt.get_or_insert_with(reason);
    }

    /// The cells that hold `size` bytes, which lie in one chunk of an object from `site`. A cell is wider than the
    /// access only if an atomic access to this very object needs it so.
    pub fn divide(&self, site: u64, address: u64, size: u64, atomic: bool) -> Result<Vec<(Location, Cell)>, Stale> {
        let (base, first) = (address - address % CHUNK, (address % CHUNK) as u32);
        let end = first + size as u32;
        let mut tables = self.tables();
        let site_cuts = tables.site_cuts.entry((site, split(base).1)).or_default();
        *site_cuts |= 1 << first | 1 << end;
        let likely = *site_cuts;
        let chunk = tables.chunks.entry(base).or_default();
        chunk.cuts |= if chunk.used == 0 { likely } else { 0 };
        let before = *chunk;
        chunk.cuts |= 1 << first | 1 << end;
        chunk.joined |= if atomic { (1 << end) - (2 << first) } else { 0 };
        let starts = chunk.starts();
        let (added, removed) = (starts & !before.starts(), before.starts() & !starts);
        if added & before.used != 0 || removed & (before.used | before.used << 1) != 0 {
            return Err(self.outdate());
        }
        let mut start = (starts & ((2 << first) - 1)).ilog2();
        let mut cells = Vec::new();
        while start < end {
            let size = (starts >> start >> 1).trailing_zeros() + 1;
            chunk.used |= ((1 << size) - 1) << start;
            cells.push(Cell { address: base + u64::from(start), size: size.into(), role: Role::Memory });
            start += size;
        }
        Ok(cells.into_iter().map(|cell| (tables.cells.number(cell), cell)).collect())
    }
}

impl Tables {
    pub fn is_shared(&self, site: u64) -> bool {
        self.shared_sites.contains(&site)
    }

    /// None if there are too many objects.
    pub fn number_of(&mut self, program: &Program, object: Object) -> Option<u32> {
        let index = Some(self.objects.number(object)).filter(|&index| index < MAX_ALLOCATED)?;
        Some(program.object_of_global(program.globals.len()) + index).filter(|&number| (number as usize) < MAX_OBJECTS)
    }

    pub fn object(&self, program: &Program, number: u32) -> Option<Object> {
        self.objects.items.get(number.checked_sub(program.object_of_global(program.globals.len()))? as usize).copied()
    }

    /// The allocated object that an address points into, whatever tag it has in its top bits.
    pub fn pointee(&self, program: &Program, address: u64) -> Option<Object> {
        self.object(program, (address >> OFFSET_BITS) as u32 % MAX_OBJECTS as u32)
    }

    /// What people call `size` bytes at an address.
    pub fn name(&self, program: &Program, address: u64, size: u64) -> Option<String> {
        let (number, offset) = split(address);
        let names = &program.names;
        let of_global = |number| {
            let global = program.global(number)?;
            Some(global.variable.name.clone() + &names.path(&global.variable, global.size, offset, size))
        };
        let Some(object) = self.object(program, number) else {
            let function = program.function_at(address).map(|index| program.functions[index as usize].name.clone());
            return function.or_else(|| of_global(number));
        };
        let variable = &names.variables[object.variable as usize];
        let path = names.path(variable, object.size, offset, size);
        // Several objects may come from one line, so each carries its thread and its number in that thread.
        let mark = format!("{}.{}", object.owner, object.serial & u32::MAX >> 1);
        Some(match (object.kind, variable.name.as_str()) {
            (ObjectKind::ThreadLocal(global), _) => format!("{}@{}", of_global(global)?, object.owner),
            (ObjectKind::Errno, _) => format!("errno@{}", object.owner),
            (ObjectKind::Heap { .. }, "") => format!("heap#{mark}{path}"),
            (ObjectKind::Heap { .. }, name) if path.starts_with('.') => format!("{name}#{mark}->{}", &path[1..]),
            (ObjectKind::Heap { .. }, name) => format!("{name}#{mark}{path}"),
            (_, "") => format!("stack#{mark}{path}"),
            (_, name) if object.owner == 0 => format!("{name}{path}"),
            (_, name) => format!("{name}@{}{path}", object.owner),
        })
    }
}
