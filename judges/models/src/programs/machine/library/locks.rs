//! Mutexes, spin locks and read-write locks.
//!
//! A lock's state is 0 when free, [`EXCLUSIVE`] when one thread has it, or else the number of readers. Taking it is one
//! try. A run in which the thread waits and then gets the lock is one in which it tries later.

use seqopt_judges_ir::Ordering;

use super::hidden::{Hidden, Primitive, if_idle, with_purpose};
use super::*;
use crate::programs::code::split;
use crate::programs::symbols::parts;

const EXCLUSIVE: u128 = 1 << 31;

/// Where glibc keeps the type of a mutex.
const TYPE_OFFSET: u64 = 16;
const RECURSIVE: u128 = 1;
const CHECKING: u128 = 2;

/// Where it keeps the kind of a read-write lock.
const FLAGS_OFFSET: u64 = 48;
const PREFERS_WRITERS: u128 = 2;

const EPERM: u64 = 1;
const EBUSY: u64 = 16;
const EDEADLK: u64 = 35;
const THRD_BUSY: u64 = 1;

#[derive(Clone, Copy)]
pub struct Held {
    pub address: u64,
    pub depth: u32,
    is_exclusive: bool,
    /// The number of the action that read the lock as free.
    since: u32,
}

/// One way to take one lock.
#[derive(Clone, Copy)]
pub struct Claim {
    /// None for the one that all atomic sections share.
    lock: Option<(Value, Primitive)>,
    is_exclusive: bool,
    ways: Ways,
}

impl Claim {
    pub fn of_mutex(mutex: Value) -> Self {
        Self { lock: Some((mutex, Primitive::MUTEX)), is_exclusive: true, ways: Ways::One }
    }
}

impl Run<'_, '_> {
    pub(super) fn locks(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        let Some((kind, verb)) = parts(name) else { return Ok(None) };
        let primitive = Primitive::named(kind).filter(|_| matches!(kind, "mutex" | "mtx" | "spin" | "rwlock"));
        let has_type = matches!(kind, "mutex" | "mtx") && !name.starts_with("__VERIFIER");
        Ok(Some(match (verb, arguments, primitive) {
            ("begin" | "end", [], _) if kind == "atomic" => self.section(verb == "begin").map(|()| SUCCESS)?,
            ("init", &[attribute], _) if kind == "mutexattr" => {
                self.store(Target::plain(attribute, 4), 0.into()).map(|()| SUCCESS)?
            }
            ("settype", &[attribute, ty], _) if kind == "mutexattr" => {
                // macOS numbers the two types the other way round.
                let swaps = self.program.triple.contains("apple") && matches!(ty.word.bits, RECURSIVE | CHECKING);
                let ty = if swaps { (3 - ty.word.bits as u64).into() } else { ty };
                self.store(Target::plain(attribute, 4), ty).map(|()| SUCCESS)?
            }
            ("init", &[lock, ..], Some(primitive)) => {
                let ty = match (kind, arguments) {
                    ("mtx", &[_, ty]) => ty.word.bits & RECURSIVE,
                    ("mutex", &[_, attribute]) if has_type && attribute.word.bits != 0 => self.attribute(attribute)?,
                    _ => 0,
                };
                self.initialise(lock, primitive, |_| 0)?;
                if let Some(field) = self.field(lock, TYPE_OFFSET)?.filter(|_| has_type) {
                    self.store(field, state(ty))?;
                }
                SUCCESS
            }
            ("destroy", &[lock], Some(primitive)) => self.destroy(lock, primitive, if_idle)?,
            ("unlock", &[lock], Some(_)) => match self.held(lock) {
                None if name == "pthread_mutex_unlock" && !self.is_for_cpp() && self.type_of(lock)? != 0 => {
                    number(EPERM)
                }
                Some(own) if self.is_in_other_mode(self.thread.library.held[own]) => {
                    return Err(misuse("gives back a lock in another mode than it holds it in"));
                }
                _ => self.unlock(Some(lock)).map(|()| SUCCESS)?,
            },
            (_, &[lock, ..], Some(primitive)) if let Some(style) = verb.strip_suffix("lock") => {
                if let &[_, .., time] = arguments {
                    self.check_time(time)?;
                }
                return self.take((lock, primitive), kind, style, has_type);
            }
            _ => return Ok(None),
        }))
    }

    /// `style` is what comes before `lock` in the function's name, such as `tryrd`.
    fn take(&mut self, lock: (Value, Primitive), kind: &str, style: &str, has_type: bool) -> Answer {
        let (is_exclusive, style) = (!style.ends_with("rd"), style.trim_end_matches("rd").trim_end_matches("wr"));
        // C lets `mtx_trylock` fail without cause. POSIX does not.
        let (refusal, ways) = match (style, kind) {
            ("", _) => (None, Ways::One),
            ("try", "mtx") => (Some(THRD_BUSY), Ways::Weak),
            ("try", _) => (Some(EBUSY), Ways::One),
            ("timed", "mtx") => (Some(THRD_TIMEDOUT), Ways::One),
            ("timed" | "clock", _) => (Some(ETIMEDOUT), Ways::One),
            _ => return Ok(None),
        };
        let (own, claim) = (self.held(lock.0), Claim { lock: Some(lock), is_exclusive, ways });
        Ok(Some(match (own, if own.is_some() && has_type { self.type_of(lock.0)? } else { 0 }, refusal) {
            (Some(own), RECURSIVE, _) => {
                self.thread.library.held[own].depth += 1;
                SUCCESS
            }
            (Some(_), ..) if self.is_for_cpp() && (refusal.is_some() || !is_exclusive) => {
                return Err(misuse("takes a lock that it holds already, which C++ does not allow"));
            }
            (Some(_), CHECKING, None) => number(EDEADLK),
            (Some(_), ..) if !is_exclusive && self.word_at(lock.0, FLAGS_OFFSET)? == PREFERS_WRITERS => {
                return Err(misuse(
                    "reads twice under a lock that prefers writers, so that one of them may deadlock it",
                ));
            }
            (.., None) => self.lock(claim).map(|()| SUCCESS)?,
            (.., Some(refusal)) => {
                let taken = self.try_lock(claim)?;
                if taken.word.bits == 0 && style != "try" {
                    self.time_out()?;
                }
                Returned::One(Value { word: if taken.word.bits == 0 { refusal } else { 0 }.into(), ..taken })
            }
        }))
    }

    /// All atomic sections share one recursive mutex, at the null address.
    pub fn section(&mut self, begins: bool) -> Result<(), Pause> {
        match self.held(Value::default()) {
            _ if !begins => self.unlock(None)?,
            Some(own) => self.thread.library.held[own].depth += 1,
            None => self.lock(Claim { lock: None, is_exclusive: true, ways: Ways::One })?,
        }
        Ok(())
    }

    /// The first word of a set of attributes.
    pub(super) fn attribute(&mut self, attributes: Value) -> Result<u128, Pause> {
        match self.load(Target::plain(attributes, 4))?.word {
            Word { bits, undef: 0 } => Ok(bits),
            _ => Err(misuse("uses attributes that are not initialised, or are destroyed")),
        }
    }

    fn held(&self, lock: Value) -> Option<usize> {
        self.thread.library.held.iter().rposition(|held| u128::from(held.address) == lock.word.bits)
    }

    /// Whether one of the innermost `depth` functions has one of these in its symbol.
    fn is_called_from(&self, depth: usize, parts: &[&str]) -> bool {
        let mut symbols = self.thread.frames.iter().rev().take(depth).map(|frame| &self.function(frame).symbol);
        symbols.any(|symbol| parts.iter().any(|part| symbol.contains(part)))
    }

    /// Whether libstdc++ makes the call for one of its mutexes, as far as that has not been inlined.
    fn is_for_cpp(&self) -> bool {
        self.is_called_from(1, &["__gthread_", "__glibcxx_rwlock_"])
    }

    /// Whether C++ code asks to give back a lock in another mode than it holds it in.
    fn is_in_other_mode(&self, held: Held) -> bool {
        self.is_called_from(1, &["__glibcxx_rwlock_"])
            && self.is_called_from(3, &["unlock_shared"]) == held.is_exclusive
    }

    /// Fails if the thread holds a lock in the object that it is about to free.
    pub(super) fn check_not_held(&self, object: Value) -> Result<(), Pause> {
        let is_inside = |held: &Held| held.address != 0 && split(held.address).0 == split(object.word.bits as u64).0;
        if self.thread.library.held.iter().any(is_inside) { Err(misuse("frees a lock that it holds")) } else { Ok(()) }
    }

    /// None if the object is too small for glibc's layout.
    fn field(&mut self, lock: Value, offset: u64) -> Result<Option<Target>, Pause> {
        let region = self.region(Target::plain(lock, 1), false)?;
        Ok((split(region.address).1 + offset + 4 <= region.size).then(|| Target::plain(lock.plus(offset), 4)))
    }

    fn word_at(&mut self, lock: Value, offset: u64) -> Result<u128, Pause> {
        self.field(lock, offset)?.map_or(Ok(0), |field| Ok(self.load(field)?.word.bits))
    }

    fn type_of(&mut self, mutex: Value) -> Result<u128, Pause> {
        self.word_at(mutex, TYPE_OFFSET)
    }

    fn lock_cell(&mut self, lock: Option<Value>, ordering: Ordering) -> Result<Hidden, Pause> {
        match lock {
            Some(lock) => self.state_of(lock, ordering),
            None => Ok(self.hidden(Role::State, 0, ordering)),
        }
    }

    /// Only a thread that tries a lock can tell that another held it for a moment.
    fn write_lock(&mut self, cell: Hidden, state: u128, kind: WriteKind) -> Result<(), Pause> {
        let is_idle = self.environment.takes(Shortcut::IdleLocks) && !self.program.habits.tries_locks;
        self.thread.history.is_locking = self.is_fresh() && is_idle;
        self.put(cell, state, kind)
    }

    /// Says whether it got the lock. These must be the last actions of the operation.
    fn try_lock(&mut self, Claim { lock, is_exclusive, ways }: Claim) -> Result<Value, Pause> {
        // So that it races with whatever overwrites the lock.
        lock.map_or(Ok(()), |(lock, _)| self.touch(lock, 4))?;
        let (cell, since) = (self.lock_cell(lock.map(|it| it.0), Ordering::Acquire)?, self.next_action());
        let (test, (target, place)) = match is_exclusive {
            true => (Test::ZERO, cell),
            false => (Test { mask: EXCLUSIVE, ..Test::ZERO }, with_purpose(cell, Purpose::SharedLock)),
        };
        let read = Read { place, test, success: Ordering::Acquire, failure: Ordering::Monotonic, ways, tagged: false };
        let old = self.perform(read, target.pointer, 0)?;
        if old.succeeds {
            self.write_lock(cell, if is_exclusive { EXCLUSIVE } else { old.value.word.bits + 1 }, UPDATE)?;
            lock.map_or(Ok(()), |(lock, primitive)| self.check_use(lock, primitive, old.value.word))?;
            let address = target.pointer.word.bits as u64;
            self.thread.library.held.push(Held { address, depth: 1, is_exclusive, since });
        }
        Ok(Value { word: u64::from(old.succeeds).into(), ..old.value })
    }

    pub(super) fn lock(&mut self, claim: Claim) -> Result<(), Pause> {
        match self.try_lock(claim)?.word.bits {
            0 => Err(Stop::Wait { since: self.next_action() - 1, on: Waiting::Lock }.into()),
            _ => Ok(()),
        }
    }

    /// Likewise.
    pub(super) fn unlock(&mut self, lock: Option<Value>) -> Result<(), Pause> {
        let cell = self.lock_cell(lock, Ordering::Release)?;
        let index = self.held(cell.0.pointer).ok_or_else(|| misuse("gives back a lock that it does not hold"))?;
        let held = self.thread.library.held[index];
        if held.depth > 1 {
            self.thread.library.held[index].depth -= 1;
            return Ok(());
        } else if held.is_exclusive {
            self.write_lock(cell, 0, WriteKind::Store)?;
        } else {
            let readers = self.read(cell.0, cell.1, Test::ALWAYS)?.value.word.bits;
            self.write_lock(cell, readers.wrapping_sub(1), UPDATE)?;
        }
        self.thread.library.held.remove(index);
        self.forget_turns_after(held.since);
        Ok(())
    }
}
