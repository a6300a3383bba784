//! What runs once: `pthread_once`, `call_once`, and the guards of statics.
//!
//! Only the call that did the work synchronises with the others. They write nothing, so they do not order each other.

use seqopt_judges_ir::Ordering::{Acquire, Monotonic, Release};

use super::hidden::Hidden;
use super::*;
use crate::programs::code::address_of;

const RUNNING: u128 = 1;
const DONE: u128 = 2;

impl Run<'_, '_> {
    pub(super) fn once(&mut self, &Invocation { name, arguments, .. }: &Invocation) -> Answer {
        Ok(Some(match (name, arguments) {
            ("pthread_once" | "call_once", &[flag, function]) => self.call_once(flag, function)?,
            ("__cxa_guard_acquire", &[guard]) => {
                let cell = self.state_of(guard, Acquire)?;
                Returned::One(Value { word: u64::from(self.is_first(cell)?).into(), sources: Derivations::FOREIGN })
            }
            // The compiler's own test reads the guard's first byte.
            ("__cxa_guard_release", &[guard]) => {
                self.store(Target { ordering: Release, ..Target::plain(guard, 1) }, 1.into())?;
                let cell = self.state_of(guard, Release)?;
                self.put(cell, DONE, WriteKind::Store).map(|()| SUCCESS)?
            }
            _ => return Ok(None),
        }))
    }

    /// Waits while another thread does the work.
    fn is_first(&mut self, (target, place): Hidden) -> Result<bool, Pause> {
        let since = self.next_action();
        let read =
            Read { place, test: Test::ZERO, success: Monotonic, failure: Acquire, ways: Ways::One, tagged: false };
        let old = self.perform(read, target.pointer, 0)?;
        self.depend_on(old.value);
        match old.value.word {
            Word { undef: 1.., .. } if !place.is_hidden() => Err(misuse("uses a once flag that is not initialised")),
            _ if old.succeeds => {
                self.put((Target { ordering: Monotonic, ..target }, place), RUNNING, UPDATE).map(|()| true)
            }
            Word { bits: RUNNING, .. } => Err(Stop::Wait { since, on: Waiting::Lock }.into()),
            _ => Ok(false),
        }
    }

    /// The flag is the program's own memory, which it may set afresh. The call runs again after the function.
    fn call_once(&mut self, flag: Value, function: Value) -> Result<Returned, Pause> {
        // On macOS a signature comes first.
        let flag = flag.plus(if self.program.triple.contains("apple") { 8 } else { 0 });
        let target = Target { ordering: Release, ..Target::plain(flag, 4) };
        let (cell, own) = ((target, self.only_piece(target)?.place), (flag.word.bits as u64, self.thread.frames.len()));
        if self.thread.library.running_once.last() == Some(&own) {
            self.put(cell, DONE, WriteKind::Store)?;
            self.thread.library.running_once.pop();
            return Ok(SUCCESS);
        } else if !self.is_first(cell)? {
            return Ok(SUCCESS);
        }
        let function = self.known(function, "calls")? as u64;
        let proxy =
            self.program.function_at(function).map(|index| self.program.functions[index as usize].symbol.as_str());
        let function = if proxy == Some("__once_proxy") { self.once_call()? } else { function };
        self.enter(function, &[], true)?;
        self.thread.library.running_once.push(own);
        Ok(Returned::Again)
    }

    /// `std::call_once` leaves the function in a thread-local.
    fn once_call(&mut self) -> Result<u64, Pause> {
        let index = self.program.globals.iter().position(|global| global.variable.name.ends_with("__once_call"));
        let index = index.ok_or_else(|| unsupported("`__once_proxy` without `std::__once_call`"))?;
        let slot = self.localise(address_of(self.program.object_of_global(index)))?;
        Ok(self.load_word(slot)?.word.bits as u64)
    }
}
