//! Mutexes, spin locks, read-write locks, and what runs once.
//!
//! A lock's state is a hidden cell: 0 when free, [`EXCLUSIVE`] when one thread has it, or else the number of readers.
//! Taking it is one try. A run in which the thread waits and then gets the lock is one in which it tries later.

use seqopt_judges_ir::Ordering;

use super::*;
use crate::programs::code::split;
use crate::programs::symbols::{ATOMIC_PREFIX, parts};
use crate::programs::world::{Cell, Role};

const EXCLUSIVE: u128 = 1 << 31;

/// Where glibc keeps the type of a mutex.
const TYPE_OFFSET: u64 = 16;
const RECURSIVE: u128 = 1;
const CHECKING: u128 = 2;

const EPERM: u64 = 1;
const EBUSY: u64 = 16;
const EDEADLK: u64 = 35;
pub const ETIMEDOUT: u64 = 110;
const THRD_BUSY: u64 = 1;
pub const THRD_TIMEDOUT: u64 = 4;

#[derive(Clone, Copy)]
pub struct Held {
    pub address: u64,
    pub depth: u32,
    is_exclusive: bool,
    /// The number of the action that read the lock as free.
    since: u32,
    /// Whether the function that it guards has been called.
    has_called: bool,
}

impl Run<'_, '_> {
    pub(super) fn locks(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let (kind, verb) = parts(name).unwrap_or(("", name));
        let is_lock = matches!(kind, "mutex" | "mtx" | "spin" | "rwlock");
        Ok(Some(match (verb, arguments) {
            ("begin" | "end", []) if kind == "atomic" => self.section(verb == "begin").map(|()| SUCCESS)?,
            ("init", &[attribute]) if kind == "mutexattr" => {
                self.store(Target::plain(attribute, 4), 0.into()).map(|()| SUCCESS)?
            }
            ("settype", &[attribute, ty]) if kind == "mutexattr" => {
                // macOS numbers the two types the other way round.
                let swaps = self.program.triple.contains("apple") && matches!(ty.word.bits, RECURSIVE | CHECKING);
                let ty = if swaps { (3 - ty.word.bits as u64).into() } else { ty };
                self.store(Target::plain(attribute, 4), ty).map(|()| SUCCESS)?
            }
            ("init", &[lock, ..]) if is_lock => {
                let ty = match (kind, arguments) {
                    ("mtx", &[_, ty]) => Some(Value::from((ty.word.bits & RECURSIVE) as u64)),
                    ("mutex", &[_, attribute]) if attribute.word.bits != 0 => {
                        Some(self.load(Target::plain(attribute, 4))?)
                    }
                    _ => None,
                };
                self.reset(lock, 0)?;
                if let Some((ty, target)) = ty.zip(self.type_field(lock)?) {
                    self.store(target, ty)?;
                }
                SUCCESS
            }
            ("destroy", &[lock]) if is_lock => self.reset(lock, 0).map(|()| SUCCESS)?,
            ("unlock", &[lock]) if is_lock => match self.held(lock) {
                None if name == "pthread_mutex_unlock" && self.type_of(lock)? != 0 => number(EPERM),
                _ => self.unlock(lock).map(|()| SUCCESS)?,
            },
            (_, &[lock, ..]) if is_lock && let Some(style) = verb.strip_suffix("lock") => {
                let (is_exclusive, style) =
                    (!style.ends_with("rd"), style.trim_end_matches("rd").trim_end_matches("wr"));
                let refusal = match (style, kind) {
                    ("", _) => None,
                    ("try", "mtx") => Some(THRD_BUSY),
                    ("try", _) => Some(EBUSY),
                    ("timed", "mtx") => Some(THRD_TIMEDOUT),
                    ("timed" | "clock", _) => Some(ETIMEDOUT),
                    _ => return Ok(None),
                };
                let has_type = matches!(kind, "mutex" | "mtx") && !name.starts_with("__VERIFIER");
                let own = self.held(lock);
                match (own, if own.is_some() && has_type { self.type_of(lock)? } else { 0 }, refusal) {
                    (Some(own), RECURSIVE, _) => {
                        self.thread.library.held[own].depth += 1;
                        SUCCESS
                    }
                    (Some(_), CHECKING, None) => number(EDEADLK),
                    (.., None) => self.lock(lock, is_exclusive).map(|()| SUCCESS)?,
                    (.., Some(refusal)) => {
                        let taken = self.try_lock(lock, is_exclusive)?;
                        Returned::One(Value { word: if taken.word.bits == 0 { refusal } else { 0 }.into(), ..taken })
                    }
                }
            }
            ("pthread_once" | "call_once", &[flag, function]) => self.once(flag, function)?,
            // The guard of a static is a mutex whose first byte says whether the static is there.
            ("__cxa_guard_acquire", &[guard]) if self.held(guard).is_none() => {
                self.lock(guard, true).map(|()| Returned::Again)?
            }
            ("__cxa_guard_acquire", &[guard]) => {
                let is_there = self.load(Target { ordering: Ordering::Acquire, ..Target::plain(guard, 1) })?;
                if self.known(is_there, "tests")? == 0 { number(1) } else { self.unlock(guard).map(|()| SUCCESS)? }
            }
            ("__cxa_guard_release", &[guard]) => {
                self.store(Target { ordering: Ordering::Release, ..Target::plain(guard, 1) }, 1.into())?;
                self.unlock(guard).map(|()| SUCCESS)?
            }
            _ => return Ok(None),
        }))
    }

    /// All atomic sections share one recursive mutex, at the null address.
    pub fn section(&mut self, begins: bool) -> Result<(), Pause> {
        let nowhere = Value::default();
        match self.held(nowhere) {
            _ if !begins => self.unlock(nowhere)?,
            Some(own) => self.thread.library.held[own].depth += 1,
            None => self.lock(nowhere, true)?,
        }
        Ok(())
    }

    /// The hidden cell that goes with the object at `pointer`.
    pub(super) fn hidden(
        &mut self,
        pointer: Value,
        role: Role,
        ordering: Ordering,
    ) -> Result<(Target, SharedCell), Pause> {
        let (target, address) = (Target { ordering, ..Target::plain(pointer, 1) }, pointer.word.bits as u64);
        let is_nowhere =
            role == Role::Mailbox || pointer.word == Word::default() && self.program.mentions(ATOMIC_PREFIX);
        let life =
            if is_nowhere { None } else { self.region(Target { ordering: Ordering::Acquire, ..target }, true)?.life };
        let location = self.environment.world.tables().cells.number(Cell { address, size: 0, role });
        Ok((
            target,
            SharedCell {
                location,
                life,
                initial: Word::default(),
                is_hidden: true,
                protected_at: self.protected_at(address),
            },
        ))
    }

    /// A plain write, so that it races with any use that is not ordered with it.
    pub(super) fn reset(&mut self, object: Value, state: u64) -> Result<(), Pause> {
        let (target, place) = self.hidden(object, Role::State, Ordering::NotAtomic)?;
        self.write(target, place, state.into(), WriteKind::Store)
    }

    fn held(&self, lock: Value) -> Option<usize> {
        self.thread.library.held.iter().rposition(|held| u128::from(held.address) == lock.word.bits)
    }

    fn type_field(&mut self, mutex: Value) -> Result<Option<Target>, Pause> {
        let region = self.region(Target::plain(mutex, 1), false)?;
        Ok((split(region.address).1 + TYPE_OFFSET + 4 <= region.size)
            .then(|| Target::plain(mutex.plus(TYPE_OFFSET), 4)))
    }

    fn type_of(&mut self, mutex: Value) -> Result<u128, Pause> {
        self.type_field(mutex)?.map_or(Ok(0), |field| Ok(self.load(field)?.word.bits))
    }

    /// Only a thread that tries a lock can tell that another held it for a moment.
    fn write_lock(&mut self, (target, place): (Target, SharedCell), state: u128, kind: WriteKind) -> Result<(), Pause> {
        self.thread.history.is_locking = self.is_fresh() && !self.program.tries_locks;
        self.write(target, place, (state as u64).into(), kind)
    }

    /// Says whether it got the lock. These must be the last actions of the operation.
    fn try_lock(&mut self, lock: Value, is_exclusive: bool) -> Result<Value, Pause> {
        let (cell, since) = (self.hidden(lock, Role::State, Ordering::Acquire)?, self.next_action());
        let test = if is_exclusive { Test::ZERO } else { Test { mask: EXCLUSIVE, ..Test::ZERO } };
        let old = self.read(cell.0, cell.1, test)?;
        if old.succeeds {
            let state = if is_exclusive { EXCLUSIVE } else { old.value.word.bits + 1 };
            self.write_lock(cell, state, WriteKind::Update { computes: true })?;
            self.thread.library.held.push(Held {
                address: lock.word.bits as u64,
                depth: 1,
                is_exclusive,
                since,
                has_called: false,
            });
        }
        Ok(Value { word: u64::from(old.succeeds).into(), ..old.value })
    }

    pub(super) fn lock(&mut self, lock: Value, is_exclusive: bool) -> Result<(), Pause> {
        let since = self.next_action();
        match self.try_lock(lock, is_exclusive)?.word.bits {
            0 => Err(Stop::Wait { since, on: Waiting::Lock }.into()),
            _ => Ok(()),
        }
    }

    /// Likewise.
    pub(super) fn unlock(&mut self, lock: Value) -> Result<(), Pause> {
        let cell = self.hidden(lock, Role::State, Ordering::Release)?;
        let index =
            self.held(lock).ok_or_else(|| fault(FaultKind::Misuse, "gives back a lock that it does not hold"))?;
        let held = self.thread.library.held[index];
        if held.depth > 1 {
            self.thread.library.held[index].depth -= 1;
            return Ok(());
        } else if held.is_exclusive {
            self.write_lock(cell, 0, WriteKind::Store)?;
        } else {
            let readers = self.read(cell.0, cell.1, Test::ALWAYS)?.value.word.bits;
            self.write_lock(cell, readers.wrapping_sub(1), WriteKind::Update { computes: true })?;
        }
        self.thread.library.held.remove(index);
        self.forget_turns_after(held.since);
        Ok(())
    }

    /// The call runs up to three times: to take the flag as a mutex, to call the function, and to give the flag back.
    fn once(&mut self, flag: Value, function: Value) -> Result<Returned, Pause> {
        let Some(index) = self.held(flag) else { return self.lock(flag, true).map(|()| Returned::Again) };
        let (target, done) = self.hidden(flag, Role::Done, Ordering::NotAtomic)?;
        if self.thread.library.held[index].has_called || self.read(target, done, Test::NEVER)?.value.word.bits != 0 {
            return self.unlock(flag).map(|()| SUCCESS);
        }
        self.write(target, done, 1.into(), WriteKind::Store)?;
        let function = self.known(function, "calls")? as u64;
        let proxy =
            self.program.function_at(function).map(|index| self.program.functions[index as usize].symbol.as_str());
        let function = if proxy == Some("__once_proxy") { self.once_call()? } else { function };
        self.enter(function, &[], true)?;
        self.thread.library.held[index].has_called = true;
        Ok(Returned::Again)
    }

    /// `std::call_once` leaves the function in a thread-local.
    fn once_call(&mut self) -> Result<u64, Pause> {
        let index = self.program.globals.iter().position(|global| global.variable.name.ends_with("__once_call"));
        let index = index.ok_or_else(|| unsupported("`__once_proxy` without `std::__once_call`"))?;
        let slot = self.localise(crate::programs::code::address_of(self.program.object_of_global(index)))?;
        Ok(self.load_word(slot)?.word.bits as u64)
    }
}
