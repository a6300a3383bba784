//! The hidden cells of the library, and the life of a mutex or the like from its initialisation to its destruction.
//!
//! The state of such an object is kept apart from its memory, since each C library lays it out its own way. It starts
//! *fresh*, and is fresh again once it is destroyed. Whoever finds it so looks at the first word of its memory:
//!
//! | The word is | The object |
//! | --- | --- |
//! | uninitialised | was never initialised |
//! | [`DESTROYED`] | was destroyed |
//! | [`LIVE`] | is a copy of another |
//! | anything else | has had a static initialiser, if there is one for its kind |

use seqopt_judges_ir::Ordering;

use super::*;
use crate::programs::world::Cell;

/// The bit that is undefined in a fresh state.
const FRESH: u128 = 1 << 127;

const LIVE: u64 = 0x5e90_11fe;
const DESTROYED: u64 = 0x5e90_dead;

#[derive(Clone, Copy)]
pub struct Primitive {
    noun: &'static str,
    has_initialiser: bool,
}

impl Primitive {
    pub const MUTEX: Self = Self { noun: "mutex", has_initialiser: true };
    pub const CONDITION: Self = Self { noun: "condition variable", has_initialiser: true };
    pub const BARRIER: Self = Self { noun: "barrier", has_initialiser: false };
    pub const SEMAPHORE: Self = Self { noun: "semaphore", has_initialiser: false };
    const SPIN_LOCK: Self = Self { noun: "spin lock", has_initialiser: false };

    /// By the word that its functions' names have.
    pub fn named(kind: &str) -> Option<Self> {
        Some(match kind {
            "mutex" => Self::MUTEX,
            "mtx" => Self { has_initialiser: false, ..Self::MUTEX },
            "rwlock" => Self { noun: "read-write lock", has_initialiser: true },
            "spin" => Self::SPIN_LOCK,
            "cond" => Self::CONDITION,
            "cnd" => Self { has_initialiser: false, ..Self::CONDITION },
            _ => return None,
        })
    }

    /// A spin lock is an integer, which a final state would show.
    fn is_marked(self) -> bool {
        self.noun != Self::SPIN_LOCK.noun
    }
}

/// A hidden cell, and how to access it.
pub type Hidden = (Target, SharedCell);

pub fn with_purpose((target, place): Hidden, purpose: Purpose) -> Hidden {
    let life = place.life.filter(|_| !matches!(purpose, Purpose::Lingering | Purpose::Awaited));
    (target, SharedCell { purpose, life, ..place })
}

impl Run<'_, '_> {
    /// A cell that has no life of its own, and starts as zero.
    pub(super) fn hidden(&self, role: Role, address: u64, ordering: Ordering) -> Hidden {
        let location = self.environment.world.tables().cells.number(Cell { address, size: 0, role });
        let (initial, purpose) = (Word::default(), Purpose::State);
        let place = SharedCell { location, life: None, initial, size: 16, purpose, protected_at: None };
        (Target { ordering, ..Target::plain(Value::default(), 1) }, place)
    }

    /// The state of the object at `pointer`.
    pub(super) fn state_of(&mut self, pointer: Value, ordering: Ordering) -> Result<Hidden, Pause> {
        let target = Target { ordering, ..Target::plain(pointer, 1) };
        let objects::Region { address, life, .. } =
            self.region(Target { ordering: Ordering::Acquire, ..target }, true)?;
        let (initial, protected_at) = (Word { bits: 0, undef: FRESH }, self.protected_at(address));
        Ok((target, SharedCell { life, initial, protected_at, ..self.hidden(Role::State, address, ordering).1 }))
    }

    /// Reads a hidden cell, and makes what the thread does next depend on that.
    pub(super) fn look(&mut self, (target, place): Hidden, test: Test) -> Result<Word, Pause> {
        let value = self.read(target, place, test)?.value;
        self.depend_on(value);
        Ok(value.word)
    }

    pub(super) fn put(&mut self, (target, place): Hidden, bits: u128, kind: WriteKind) -> Result<(), Pause> {
        self.write(target, place, state(bits), kind)
    }

    /// Gives the old state.
    pub(super) fn change(&mut self, cell: Hidden, new: impl FnOnce(u128) -> u128) -> Result<Word, Pause> {
        let old = self.look(cell, Test::ALWAYS)?;
        self.put(cell, new(old.bits), UPDATE).map(|()| old)
    }

    fn mark_of(&mut self, object: Value, primitive: Primitive) -> Result<Word, Pause> {
        if primitive.is_marked() { Ok(self.load(Target::plain(object, 4))?.word) } else { Ok(Word::default()) }
    }

    fn mark(&mut self, object: Value, primitive: Primitive, mark: u64) -> Result<(), Pause> {
        if primitive.is_marked() { self.store(Target::plain(object, 4), mark.into()) } else { Ok(()) }
    }

    /// Fails unless an object whose state was `seen` may be used.
    pub(super) fn check_use(&mut self, object: Value, primitive: Primitive, seen: Word) -> Result<(), Pause> {
        if seen.undef == 0 {
            return Ok(());
        }
        let which = match self.mark_of(object, primitive)? {
            mark if mark == DESTROYED.into() => "has been destroyed",
            mark if mark == LIVE.into() => "is a copy of another",
            Word { undef: 0, .. } if primitive.has_initialiser => return Ok(()),
            _ => "is not initialised",
        };
        Err(misuse(format!("uses a {} that {which}", primitive.noun)))
    }

    /// Its accesses are plain, so that they conflict with any use that is not ordered with them. `new` is given the
    /// old state. Memory that has been overwritten since holds a new object.
    pub(super) fn initialise(
        &mut self,
        object: Value,
        primitive: Primitive,
        new: impl FnOnce(u128) -> u128,
    ) -> Result<(), Pause> {
        let cell = self.state_of(object, Ordering::NotAtomic)?;
        let old = self.look(cell, Test::NEVER)?;
        if old.undef == 0 && (!primitive.is_marked() || self.mark_of(object, primitive)? == LIVE.into()) {
            return Err(misuse(format!("initialises a {} twice", primitive.noun)));
        }
        self.put(cell, new(old.bits), WriteKind::Store)?;
        self.mark(object, primitive, LIVE)
    }

    /// `left` gives what remains of the state, or None if the object is in use.
    pub(super) fn destroy(
        &mut self,
        object: Value,
        primitive: Primitive,
        left: fn(u128) -> Option<u128>,
    ) -> Result<Returned, Pause> {
        // An update sees the latest state, which a waiter may have changed on its way out.
        let (target, place) = self.state_of(object, Ordering::Monotonic)?;
        let old = self.look((target, place), Test::ALWAYS)?;
        let new = Value { word: Word { bits: left(old.bits).unwrap_or(old.bits) & !FRESH, undef: FRESH }, sources: 0 };
        self.write(target, place, new, UPDATE)?;
        self.check_use(object, primitive, old)?;
        if left(old.bits).is_none() {
            return Err(misuse(format!("destroys a {} that is in use", primitive.noun)));
        }
        self.write(Target { ordering: Ordering::NotAtomic, ..target }, place, new, WriteKind::Store)?;
        self.mark(object, primitive, DESTROYED).map(|()| SUCCESS)
    }
}

/// For [`Run::destroy`], of an object whose state is 0 unless it is in use.
pub fn if_idle(state: u128) -> Option<u128> {
    (state == 0).then_some(0)
}
